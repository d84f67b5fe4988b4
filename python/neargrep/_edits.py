"""The edit distance and the alignment of two whole strings."""

from __future__ import annotations

from dataclasses import dataclass

from . import _native
from ._options import Costs, Metric


@dataclass(frozen=True)
class Step:
    """One edit in the result of `align(a, b)`, which turns `a[source]` into `b[target]`.

    Attributes:
        kind: `"insert"`, `"delete"`, `"substitute"` or `"swap"`.
        source: The characters of `a` that are edited. The slice is empty for an insertion.
        target: The characters of `b` that take their place. The slice is empty for a deletion.
    """

    kind: str
    source: slice
    target: slice


@dataclass(frozen=True)
class Alignment:
    """A way to edit one string into another at the lowest cost.

    Attributes:
        cost: The total cost of the steps, which is the distance between the strings.
        steps: The edits from left to right. The characters between them are unchanged.
    """

    cost: int
    steps: list[Step]


def distance(a: str, b: str, *, metric: Metric = "levenshtein", costs: Costs | None = None) -> int:
    """Returns the lowest cost of editing `a` into `b`.

    `metric` and `costs` mean the same as for `compile`, but the default metric here is `"levenshtein"`, in
    which swapping two neighbours takes two edits.

    Raises:
        ValueError: If the allowed edits cannot turn `a` into `b`.

    >>> distance("kitten", "sitting")
    3
    """
    return _native.distance(a, b, metric, dict(costs or {}))


def align(a: str, b: str, *, metric: Metric = "levenshtein", costs: Costs | None = None) -> Alignment:
    """Returns the edits that turn `a` into `b` at the lowest cost, with that cost.

    The arguments and errors are those of `distance`.

    >>> [step.kind for step in align("kitten", "sitting").steps]
    ['substitute', 'substitute', 'insert']
    """
    cost, steps = _native.align(a, b, metric, dict(costs or {}))
    return Alignment(cost, [Step(step[0], slice(*step[1:3]), slice(*step[3:])) for step in steps])
