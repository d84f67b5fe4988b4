# Type stubs for the Rust extension in `python/src`. It is private: use the functions of `neargrep` instead.

from collections.abc import Iterator, Mapping, Sequence
from os import PathLike

from ._options import Options
from ._pattern import Span

class Hits(Iterator[list[Span]]):
    def __next__(self) -> list[Span]: ...

class Matcher:
    def __new__(cls, patterns: Sequence[str], options: Options) -> Matcher: ...
    def hits(self, text: str | bytes) -> Hits: ...

_Line = tuple[PathLike[str], list[str], int, str, int, list[Span]]

class Lines(Iterator[_Line | Exception]):
    def __new__(
        cls, matcher: Matcher, paths: Sequence[str], globs: Sequence[str], hidden: bool, wrapped: bool
    ) -> Lines: ...
    def __next__(self) -> _Line | Exception: ...

def locate_all(
    quotes: Sequence[str],
    text: str | bytes,
    min_similarity: float,
    wrapped: bool,
    readings: Mapping[str, object],
) -> list[tuple[int, int, int, float, list[tuple[str, str]], bool] | None]: ...
def distance(a: str, b: str, metric: str, costs: Mapping[str, object]) -> int: ...
def align(
    a: str, b: str, metric: str, costs: Mapping[str, object]
) -> tuple[int, list[tuple[str, int, int, int, int]]]: ...
