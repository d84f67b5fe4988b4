# Type stubs for the Rust extension in `python/src`. It is private: use the functions of `neargrep` instead.

from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from typing import TypeVar

from ._options import Options
from ._pattern import Span

class Hits(Iterator[list[Span]]):
    def __next__(self) -> list[Span]: ...

class Matcher:
    def __new__(cls, patterns: Sequence[str], options: Options) -> Matcher: ...
    def hits(self, text: str | bytes) -> Hits: ...

_Request = tuple[Matcher, Sequence[str], Sequence[str], bool, bool, Mapping[str, object]]
_Line = tuple[PathLike[str], list[str], int, str, int, list[Span], int | None, str | None]
_Row = TypeVar("_Row", covariant=True)

class Results(Iterator[_Row | Exception]):
    @staticmethod
    def lines(request: _Request) -> Results[_Line]: ...
    @staticmethod
    def places(
        request: _Request, quote: str, max_errors: int | str | None, readings: Mapping[str, object]
    ) -> Results[tuple[_Line, float, list[tuple[str, str]]]]: ...
    @staticmethod
    def steps(request: _Request, seconds: float | None) -> Results[tuple[int, int]]: ...
    @staticmethod
    def changes(request: _Request, time: str) -> Results[tuple[str, int, int, str, str]]: ...
    def __next__(self) -> _Row | Exception: ...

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
