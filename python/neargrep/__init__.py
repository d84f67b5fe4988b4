"""Approximate search that never misses a match.

- `locate` and `locate_all` find where a quote is in a text, even if it is misquoted.
- `compile` makes a pattern that forgives typos, with methods like those of `re`.
- `search_files` searches files, archives and documents for such a pattern.
- `distance` and `align` compare two whole strings.

An *edit* inserts, deletes or substitutes a character, or swaps two neighbours. The *cost* of a match is the
total cost of its edits, each of which costs 1 by default. The *budget* is the highest cost allowed, and a
*hit* is a part of the text that matches within the budget.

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
