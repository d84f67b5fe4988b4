"""Approximate search that never misses a match.

`locate` and `locate_all` find quotes in a text. `compile` makes a pattern with the habits of `re`, and
`search_files` runs one over files, archives and documents. `distance` and `align` compare two strings.

Offsets index the text that was given: characters in a `str`, bytes in `bytes`. All functions release the
GIL while they work, and Ctrl-C interrupts them.
"""

from ._edits import Alignment, Step, align, distance
from ._files import Line, search_files
from ._options import Costs, Metric, Readings
from ._pattern import Hit, Pattern, compile
from ._quotes import Location, locate, locate_all

__all__ = [
    "Alignment",
    "Costs",
    "Hit",
    "Line",
    "Location",
    "Metric",
    "Pattern",
    "Readings",
    "Step",
    "align",
    "compile",
    "distance",
    "locate",
    "locate_all",
    "search_files",
]
