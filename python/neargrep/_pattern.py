"""Compiled patterns, with methods like those of `re`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, AnyStr, Generic

from . import _native
from ._options import Costs, Metric, Options, Readings

if TYPE_CHECKING:
    from typing_extensions import Unpack

# A hit as the native module returns it: start, end, cost, and the index of its pattern.
Span = tuple[int, int, int, int]


@dataclass(frozen=True)
class Hit(Generic[AnyStr]):
    """A part of a text that matches a pattern within its budget.

    Attributes:
        start, end: The offsets of the hit in the searched text: characters in a `str`, bytes in `bytes`.
        text: The hit as it appears in the searched text.
        cost: The lowest cost of editing the pattern into the hit, which is 0 for an exact match.
        pattern: The index in `Pattern.patterns` of the pattern that matched.
    """

    start: int
    end: int
    text: AnyStr
    cost: int
    pattern: int

    def span(self) -> tuple[int, int]:
        """Returns `(start, end)`."""
        return self.start, self.end


def hits_in(text: AnyStr, spans: Iterable[Span]) -> Iterator[Hit[AnyStr]]:
    return (Hit(start, end, text[start:end], cost, pattern) for start, end, cost, pattern in spans)


class Pattern:
    """One or more compiled patterns, as `compile` returns them.

    The methods search a `str`, or `bytes` in UTF-8. Hits are never empty, do not overlap, and stay within a
    line. A `Pattern` can be pickled, and shared between threads.
    """

    def __init__(self, patterns: tuple[str, ...], options: Options) -> None:
        self._patterns = patterns
        self._options = options
        self._matcher = _native.Matcher(patterns, options)

    @property
    def patterns(self) -> tuple[str, ...]:
        """The patterns that were given to `compile`."""
        return self._patterns

    def search(self, text: AnyStr) -> Hit[AnyStr] | None:
        """Returns the first hit in `text`, or `None` if there is none."""
        return next(self.finditer(text), None)

    def finditer(self, text: AnyStr) -> Iterator[Hit[AnyStr]]:
        """Returns an iterator over the hits in `text`, from left to right.

        The iterator is lazy: the text is searched in steps, as more hits are asked for.
        """
        return hits_in(text, (span for step in self._matcher.hits(text) for span in step))

    def findall(self, text: AnyStr) -> list[AnyStr]:
        """Returns the text of each hit in `text`, from left to right."""
        return [hit.text for hit in self.finditer(text)]

    def sub(self, repl: AnyStr | Callable[[Hit[AnyStr]], AnyStr], text: AnyStr, count: int = 0) -> AnyStr:
        """Returns `text` with its hits replaced.

        Args:
            repl: The replacement, or a function that returns it for each `Hit`. Unlike in `re`, backslashes
                and group references have no special meaning.
            text: The text to search.
            count: The highest number of hits to replace, from the left. The default, 0, replaces all.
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
    """Compiles a pattern, or a list of patterns that are searched for together in one pass.

    Args:
        pattern: A pattern or a list of them. Each is literal text unless `regex` is true.
        max_errors: The budget, which is the highest cost of a hit: a number, or a share of the pattern's
            length such as `"20%"`. The default is 0 for a pattern of up to 3 characters, 1 for up to 8, 2 for
            up to 23, and an eighth of the length for a longer one.
        metric: Which edits are allowed, each at a cost of 1; see `Metric`.
        costs: Costs that override the metric, such as `{"substitute": 2, "swap": None}`; see `Costs`.
        regex: Whether the patterns are regexes, in the syntax of Rust's `regex` crate.
        whole_word: Whether a hit must have no word character right before or after it.
        whole_line: Whether a hit must be a whole line.
        readings: Differences that cost nothing, such as `ignore_case=True`; see `Readings`.

    Raises:
        ValueError: If a pattern or an option is not valid.

    >>> compile("receive").findall("we recieve what they receve")
    ['recieve', 'receve']
    """
    given = [pattern] if isinstance(pattern, (str, bytes)) else pattern
    patterns = tuple(one.decode() if isinstance(one, bytes) else one for one in given)
    options = Options(max_errors, metric, dict(costs or {}), regex, whole_word, whole_line, dict(readings))
    return Pattern(patterns, options)
