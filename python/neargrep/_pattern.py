"""Patterns with the habits of `re`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, AnyStr, Generic

from . import _native
from ._options import Costs, Metric, Options, Readings

if TYPE_CHECKING:
    from typing_extensions import Unpack

Span = tuple[int, int, int, int]


@dataclass(frozen=True)
class Hit(Generic[AnyStr]):
    """A part of a text that matches a pattern within its budget.

    Attributes:
        start, end: Where it is in the text.
        text: The part as it stands there.
        cost: The least cost of editing the pattern into it.
        pattern: The index of its pattern, in a list of them.
    """

    start: int
    end: int
    text: AnyStr
    cost: int
    pattern: int

    def span(self) -> tuple[int, int]:
        """Its start and its end."""
        return self.start, self.end


def hits_in(text: AnyStr, spans: Iterable[Span]) -> Iterator[Hit[AnyStr]]:
    return (Hit(start, end, text[start:end], cost, pattern) for start, end, cost, pattern in spans)


class Pattern:
    """What `compile` makes. It can be pickled, and shared between threads.

    Its methods take a `str`, or `bytes` in UTF-8. Hits are not empty, do not overlap, and stay within a line.
    """

    def __init__(self, patterns: tuple[str, ...], options: Options) -> None:
        self._patterns = patterns
        self._options = options
        self._matcher = _native.Matcher(patterns, options)

    @property
    def patterns(self) -> tuple[str, ...]:
        """What it was compiled from."""
        return self._patterns

    def search(self, text: AnyStr) -> Hit[AnyStr] | None:
        """The first hit in `text`, if there is one."""
        return next(self.finditer(text), None)

    def finditer(self, text: AnyStr) -> Iterator[Hit[AnyStr]]:
        """The hits from left to right. The text is searched only as far as they are asked for."""
        return hits_in(text, (span for step in self._matcher.hits(text) for span in step))

    def findall(self, text: AnyStr) -> list[AnyStr]:
        """The text of each hit."""
        return [hit.text for hit in self.finditer(text)]

    def sub(self, repl: AnyStr | Callable[[Hit[AnyStr]], AnyStr], text: AnyStr, count: int = 0) -> AnyStr:
        """`text` with its hits replaced, or only the first `count` of them.

        `repl` is taken as it is, with no escapes, or is a function of the hit.
        """
        if count < 0:
            raise ValueError(f"count must not be negative, but is {count}")
        parts = []
        done = 0
        for hit in islice(self.finditer(text), count or None):
            parts.append(text[done : hit.start])
            parts.append(repl(hit) if callable(repl) else repl)
            done = hit.end
        parts.append(text[done:])
        return text[:0].join(parts)

    def __reduce__(self) -> tuple[type[Pattern], tuple[tuple[str, ...], Options]]:
        return Pattern, (self._patterns, self._options)

    def __repr__(self) -> str:
        count = len(self._patterns)
        return f"<neargrep.Pattern {repr(self._patterns[0]) if count == 1 else f'of {count} patterns'}>"


def compile(
    pattern: str | bytes | Iterable[str | bytes],
    *,
    max_errors: int | str | None = None,
    metric: Metric = "typo",
    costs: Costs | None = None,
    regex: bool = False,
    whole_word: bool = False,
    whole_line: bool = False,
    **readings: Unpack[Readings],
) -> Pattern:
    """Compiles literal text, or a list of patterns that are sought in one pass.

    Args:
        max_errors: The highest cost of a hit, or a share of the pattern's length such as `"20%"`. By default
            it is 0 up to 3 characters, 1 up to 8, 2 up to 23, and then an eighth of the length.
        metric: The edits that cost 1. The others are forbidden.
        costs: Other costs for some edits, such as `{"substitute": 2, "swap": None}`.
        regex: Whether the patterns are regexes, in the syntax of Rust's `regex` crate.
        whole_word, whole_line: Whether a hit must have no word character, or nothing, beside it.
        readings: The differences that cost nothing; see `Readings`.

    Raises:
        ValueError: If a pattern or an option is not valid.

    >>> compile("receive").findall("we recieve what they receve")
    ['recieve', 'receve']
    """
    given = [pattern] if isinstance(pattern, (str, bytes)) else pattern
    patterns = tuple(one.decode() if isinstance(one, bytes) else one for one in given)
    options = Options(max_errors, metric, dict(costs or {}), regex, whole_word, whole_line, dict(readings))
    return Pattern(patterns, options)
