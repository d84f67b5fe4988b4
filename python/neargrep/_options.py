"""The keyword arguments that several functions share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypedDict

Metric = Literal["typo", "levenshtein", "indel", "hamming"]
"""The edits that cost 1: all four, all but swaps, insertions and deletions, or substitutions."""


class Costs(TypedDict, total=False):
    """What some edits cost, whatever the metric says. `None` forbids one."""

    insert: int | None
    delete: int | None
    substitute: int | None
    swap: int | None


class Readings(TypedDict, total=False):
    """The differences that cost nothing. Each means what the command's flag of that name does.

    `same` lists groups of characters that are equal, such as `["0O", "1Il"]`. `skip` lists regexes whose
    matches vanish.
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
    """All that a pattern is compiled with."""

    max_errors: int | str | None
    metric: Metric
    costs: dict[str, object]
    regex: bool
    whole_word: bool
    whole_line: bool
    readings: dict[str, object]
