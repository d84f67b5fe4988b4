"""Finds where a quote is in a text, even if it is misquoted."""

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
    """The part of a text that is closest to a quote.

    Attributes:
        start, end: The offsets of the part in the text. If several parts are equally close, this is the
            first of them.
        text: The part as it appears in the text.
        cost: The fewest insertions, deletions, substitutions and swaps that turn the quote into the part.
        similarity: `1 - cost / length`, where `length` is the number of characters in the quote after the
            readings have rewritten it. An exact quote has a similarity of 1.
        differences: A pair `(quoted, found)` for each run of words that differ. One of the two is empty if
            words were added or left out.
        is_ambiguous: Whether another part of the text is equally close.
    """

    start: int
    end: int
    text: AnyStr
    cost: int
    similarity: float
    differences: list[tuple[str, str]]
    is_ambiguous: bool

    def span(self) -> tuple[int, int]:
        """Returns `(start, end)`."""
        return self.start, self.end


def locate(
    quote: str,
    text: AnyStr,
    *,
    min_similarity: float = 0.75,
    wrapped: bool = True,
    **readings: Unpack[Readings],
) -> Location[AnyStr] | None:
    """Returns the part of `text` that is closest to `quote`, or `None` if no part is similar enough.

    By default, differences in case, typography and line breaks cost nothing. An empty quote is never found.

    Args:
        quote: The words to look for.
        text: A `str`, or `bytes` in UTF-8.
        min_similarity: The lowest `Location.similarity` to accept, between 0 and 1.
        wrapped: Whether line breaks and runs of white space count as one space, and a word may be
            hyphenated across lines.
        readings: Other differences that cost nothing; see `Readings`. Here `ignore_case` and
            `ignore_typography` are true unless they are turned off.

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
    """Returns what `locate` would return for each of `quotes`, in the same order.

    This is faster than calling `locate` for each quote, because `text` is prepared only once.
    """
    if isinstance(quotes, str):
        raise TypeError("locate_all takes a list of quotes; for one, use locate")
    forgiven = {"ignore_case": True, "ignore_typography": True, **readings}
    places = _native.locate_all(list(quotes), text, min_similarity, wrapped, forgiven)
    return [
        None if place is None else Location(place[0], place[1], text[place[0] : place[1]], *place[2:])
        for place in places
    ]
