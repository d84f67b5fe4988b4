"""Approximate search that never misses a match.

- `locate` and `locate_all` find where a quote is in a text, even if it is misquoted.
- `locate_in_files` finds where a pasted block is in files, even if it has been edited.
- `compile` makes a pattern that forgives typos, with methods like those of `re`.
- `search_files` searches files, archives and documents for such a pattern.
- `Logs` narrows that search to times, levels and fields. `histogram` and `changes` sum logs up.
- `distance` and `align` compare two whole strings.

An *edit* inserts, deletes or substitutes a character, or swaps two neighbours. The *cost* of a match is the
total cost of its edits, each of which costs 1 by default. The *budget* is the highest cost allowed, and a
*hit* is a part of the text that matches within the budget.

Offsets index the text that was given: characters in a `str`, bytes in `bytes`. All functions release the
GIL while they work, and Ctrl-C interrupts them.
"""

from ._edits import Alignment, Step, align, distance
from ._files import Change, Line, Place, changes, histogram, locate_in_files, search_files
from ._logs import Logs
from ._options import Costs, Metric, Readings
from ._pattern import Hit, Pattern, compile
from ._quotes import Location, locate, locate_all

__all__ = [
    "Alignment",
    "Change",
    "Costs",
    "Hit",
    "Line",
    "Location",
    "Logs",
    "Metric",
    "Pattern",
    "Place",
    "Readings",
    "Step",
    "align",
    "changes",
    "compile",
    "distance",
    "histogram",
    "locate",
    "locate_all",
    "locate_in_files",
    "search_files",
]
