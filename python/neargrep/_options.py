"""The keyword arguments that several functions share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypedDict

Metric = Literal["typo", "levenshtein", "indel", "hamming"]
"""The name of a set of edits that each cost 1. All other edits are forbidden.

- `"typo"`: insertions, deletions, substitutions, and swaps of two neighbours.
- `"levenshtein"`: insertions, deletions and substitutions.
- `"indel"`: insertions and deletions.
- `"hamming"`: substitutions.
"""


class Costs(TypedDict, total=False):
    """Costs that override the metric for some kinds of edit. A cost of `None` forbids that edit.

    Attributes:
        insert: The cost of an extra character in the text.
        delete: The cost of a character of the pattern that the text lacks.
        substitute: The cost of a character that differs.
        swap: The cost of two neighbours that have changed places.
    """

    insert: int | None
    delete: int | None
    substitute: int | None
    swap: int | None


class Readings(TypedDict, total=False):
    """Keyword arguments that make some differences cost nothing, by rewriting the pattern and the text alike.

    Each does what the command-line flag of the same name does. Offsets still index the original text.

    Attributes:
        ignore_case: Upper and lower case are equal.
        ignore_accents: Letters lose their accents.
        ignore_typography: Ligatures, curly quotes, dashes and the like equal their plain forms.
        ignore_separators: `_`, `-`, spaces and tabs are ignored.
        ignore_numbers: Any number equals any other.
        ignore_ansi: Terminal escape sequences, such as colours, are ignored.
        unescape: JSON's escapes equal the characters that they stand for.
        loose: Case, accents, typography, separators and terminal escape sequences are all ignored.
        letters_only: Like `loose`, and everything but letters and digits is ignored.
        same: Groups of characters that are equal, such as `["0O", "1Il"]`.
        skip: Regexes whose matches are ignored.
    """

    ignore_case: bool
    ignore_accents: bool
    ignore_typography: bool
    ignore_separators: bool
    ignore_numbers: bool
    ignore_ansi: bool
    unescape: bool
    loose: bool
    letters_only: bool
    same: Sequence[str]
    skip: Sequence[str]


class PatternOptions(Readings, total=False):
    """The keyword arguments of `compile`."""

    max_errors: int | str | None
    metric: Metric
    costs: Costs | None
    regex: bool
    whole_word: bool
    whole_line: bool


@dataclass(frozen=True)
class Options:
    """The options of a compiled pattern. The native module reads these fields by name."""

    max_errors: int | str | None
    metric: Metric
    costs: dict[str, object]
    regex: bool
    whole_word: bool
    whole_line: bool
    readings: dict[str, object]
