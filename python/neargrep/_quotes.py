"""Where a quote is in a text."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, AnyStr, Generic

from . import _native
from ._options import Readings

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Location(Generic[AnyStr]):
    """The passage of a text that is closest to a quote.

    Attributes:
        start, end: Where it is in the text. Of several that are as close, it is the first.
        text: The passage as it stands there.
        cost: The fewest insertions, deletions, substitutions and swaps that turn the quote into it.
        similarity: One less the cost over the length of the quote.
        differences: Each run of words that differ, as quoted and as found. One of the two may be empty.
        is_ambiguous: Whether another place is as close.
    """

    start: int
    end: int
    text: AnyStr
    cost: int
    similarity: float
    differences: list[tuple[str, str]]
    is_ambiguous: bool

    def span(self) -> tuple[int, int]:
        """Its start and its end."""
        return self.start, self.end


def locate(
    quote: str,
    text: AnyStr,
    *,
    min_similarity: float = 0.75,
    wrapped: bool = True,
    **readings: Unpack[Readings],
) -> Location[AnyStr] | None:
    """The passage of `text` that is closest to `quote`, or `None` if it is below `min_similarity`.

    Case, typography and line breaks cost nothing, unless `ignore_case`, `ignore_typography` or `wrapped`
    is false. `Readings` lists what else can be forgiven. An empty quote is nowhere.

    >>> locate("the frist day", "On the first\\nday.").text
    'the first\\nday'
    """
    return locate_all([quote], text, min_similarity=min_similarity, wrapped=wrapped, **readings)[0]


def locate_all(
    quotes: Iterable[str],
    text: AnyStr,
    *,
    min_similarity: float = 0.75,
    wrapped: bool = True,
    **readings: Unpack[Readings],
) -> list[Location[AnyStr] | None]:
    """What `locate` gives for each of `quotes`, in less time, as `text` is prepared only once."""
    if isinstance(quotes, str):
        raise TypeError("locate_all takes a list of quotes; for one, use locate")
    forgiven = {"ignore_case": True, "ignore_typography": True, **readings}
    places = _native.locate_all(list(quotes), text, min_similarity, wrapped, forgiven)
    return [
        None if place is None else Location(place[0], place[1], text[place[0] : place[1]], *place[2:])
        for place in places
    ]
