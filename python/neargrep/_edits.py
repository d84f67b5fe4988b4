"""The comparison of two whole strings."""

from __future__ import annotations

from dataclasses import dataclass

from . import _native
from ._options import Costs, Metric


@dataclass(frozen=True)
class Step:
    """One edit: `a[source]` becomes `b[target]`.

    Attributes:
        kind: `"insert"`, `"delete"`, `"substitute"` or `"swap"`.
    """

    kind: str
    source: slice
    target: slice


@dataclass(frozen=True)
class Alignment:
    """A cheapest way to edit one string into another. What lies between its steps is unchanged."""

    cost: int
    steps: list[Step]


def distance(a: str, b: str, *, metric: Metric = "levenshtein", costs: Costs | None = None) -> int:
    """The least cost of editing `a` into `b`. `metric` and `costs` are as for `compile`.

    Raises:
        ValueError: If the edits that are allowed cannot do it.

    >>> distance("kitten", "sitting")
    3
    """
    return _native.distance(a, b, metric, dict(costs or {}))


def align(a: str, b: str, *, metric: Metric = "levenshtein", costs: Costs | None = None) -> Alignment:
    """The edits behind the `distance`, from left to right.

    >>> [step.kind for step in align("kitten", "sitting").steps]
    ['substitute', 'substitute', 'insert']
    """
    cost, steps = _native.align(a, b, metric, dict(costs or {}))
    return Alignment(cost, [Step(step[0], slice(*step[1:3]), slice(*step[3:])) for step in steps])
