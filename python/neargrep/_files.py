"""Searches files, archives and documents."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from . import _native
from ._logs import Logs, Time, from_microseconds, native_options, time_as_text
from ._options import PatternOptions, Readings
from ._pattern import Hit, Pattern, compile, hits_in

if TYPE_CHECKING:
    from typing_extensions import Unpack

_Row = TypeVar("_Row")
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Line:
    """A matching line, as `search_files` yields it.

    With `wrapped=True` a hit may run across lines, and one `Line` then holds all the lines that it joins.

    Attributes:
        path: The file that holds the line.
        members: The names that lead to the line within the file, outermost first: members of archives, and
            a page, slide or sheet. It is empty for a plain file.
        number: The line number, from 1, within the file or its innermost member.
        text: The line without its terminator. Each byte that cannot be decoded becomes U+FFFD.
        cost: The lowest cost of a match in the line.
        hits: The hits in the line, with offsets into `text`.
        time: The time of the line's log entry, in UTC. It is `None` if the entry has none, or if no option of
            `Logs` asks about times, levels or entries.
        level: The level of that entry, or `None` in the same cases.
    """

    path: Path
    members: tuple[str, ...]
    number: int
    text: str
    cost: int
    hits: list[Hit[str]]
    time: datetime | None = None
    level: str | None = None


def search_files(
    pattern: Pattern | str | Iterable[str],
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    *,
    globs: Iterable[str] = (),
    hidden: bool = False,
    wrapped: bool = False,
    logs: Logs | None = None,
    on_error: Callable[[Exception], object] | None = None,
    **options: Unpack[PatternOptions],
) -> Generator[Line, None, None]:
    """Returns an iterator over the matching lines in files and folders.

    Folders are searched recursively, in order of name, leaving out what `.gitignore` and similar files
    exclude. Compressed files, archives, office files and PDFs are searched as the text that they hold. The
    search runs only a little ahead of the iterator, and stops when the iterator is closed or dropped.

    Args:
        pattern: A compiled `Pattern`, or a pattern or list of patterns to pass to `compile`.
        paths: A file or folder, or a list of them.
        globs: Globs that choose which files of a folder are searched. A glob that starts with `!` excludes
            files instead.
        hidden: Whether the hidden files of a folder are searched.
        wrapped: Whether a hit may run across lines.
        logs: The times, levels and fields of logs to search. The empty pattern selects every line.
        on_error: A function that is called with the error of each file that cannot be searched in full.
        options: The keyword arguments of `compile`. They are not allowed with a compiled `Pattern`.

    Raises:
        OSError: If a file cannot be searched in full and there is no `on_error`. The iterator raises the
            first such error after all other files have been searched, and issues the others as warnings.
            A log that lacks the times or levels that `logs` asks about is such a file.
        ValueError: If an option is not valid, or if no record has a field that `logs` names.
    """
    request = _request(pattern, paths, globs, hidden, wrapped, logs, options)
    return _collect(request and _native.Results.lines(request), _line, on_error)


@dataclass(frozen=True)
class Place:
    """A part of a file that is close to a quote, as `locate_in_files` returns it.

    Attributes:
        path, members: The file that holds the place, and the names that lead to it there; see `Line`.
        first_line, last_line: The numbers, from 1, of the lines in which the place starts and ends.
        text: The place as it stands in the file, without white space at its ends.
        cost: The fewest edits that turn the quote into the place, with white space left out of both.
        similarity: `1 - cost / length`, where `length` counts the characters of the longer of the two.
        differences: A pair `(quoted, found)` for each run of words that differ. One of the two is empty if
            words were added or left out.
    """

    path: Path
    members: tuple[str, ...]
    first_line: int
    last_line: int
    text: str
    cost: int
    similarity: float
    differences: list[tuple[str, str]]


def locate_in_files(
    quote: str,
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    *,
    globs: Iterable[str] = (),
    hidden: bool = False,
    max_errors: int | str | None = None,
    on_error: Callable[[Exception], object] | None = None,
    **readings: Unpack[Readings],
) -> list[Place]:
    """Returns the place in files and folders that is closest to `quote`, and all that are about as close.

    The quote may have any number of lines. White space, wrapping and typography cost nothing. The list is
    empty if no place is close, and has several places if the quote does not tell them apart.

    Args:
        quote: The text to look for, such as a block of code that may have been edited since.
        max_errors: The highest cost at which a place is close: a number, or a share such as `"20%"`. By
            default, about two of every five characters may differ, and more if the place has only grown.
        readings: Other differences that cost nothing; see `Readings`.

    The other arguments and the errors are those of `search_files`.
    """
    request = _request("", paths, globs, hidden, False, None, {})
    results = request and _native.Results.places(request, quote, max_errors, readings)
    return list(_collect(results, _place, on_error))


def histogram(
    pattern: Pattern | str | Iterable[str],
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    step: timedelta | None = None,
    *,
    globs: Iterable[str] = (),
    logs: Logs | None = None,
    on_error: Callable[[Exception], object] | None = None,
    **options: Unpack[PatternOptions],
) -> list[tuple[datetime, int]]:
    """Returns the start, in UTC, and the number of matching lines of each step of time.

    The steps run from the first match to the last, and start at round times of the local clock. Without a
    `step`, a round one is chosen. The other arguments and the errors are those of `search_files`.
    """
    request = _request(pattern, paths, globs, False, False, logs, options)
    seconds = None if step is None else step.total_seconds()
    results = request and _native.Results.steps(request, seconds)
    return list(_collect(results, lambda row: (from_microseconds(row[0]), row[1]), on_error))


@dataclass(frozen=True)
class Change:
    """An event of a log that has started, stopped, or become much more or less common.

    Attributes:
        kind: `"new"`, `"more"`, `"fewer"` or `"gone"`.
        before: The number of the event's lines before the time.
        now: The number of its lines from that time on.
        level: How serious the event is, by its own level and by its text.
        text: What its lines have in common, with `*` for what varies.
    """

    kind: str
    before: int
    now: int
    level: str
    text: str


def changes(
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    time: Time,
    *,
    globs: Iterable[str] = (),
    logs: Logs | None = None,
    on_error: Callable[[Exception], object] | None = None,
) -> list[Change]:
    """Returns how the events of logs have changed since `time`, with the failures first.

    An event is a group of lines that differ only in their values. The other arguments and the errors are
    those of `search_files`.
    """
    request = _request("", paths, globs, False, False, logs, {})
    results = request and _native.Results.changes(request, time_as_text(time))
    return list(_collect(results, lambda row: Change(*row), on_error))


def _request(
    pattern: Pattern | str | Iterable[str],
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    globs: Iterable[str],
    hidden: bool,
    wrapped: bool,
    logs: Logs | None,
    options: PatternOptions,
) -> _native._Request | None:
    """Returns the arguments as the extension takes them, or `None` if there is nothing to search."""
    if not isinstance(pattern, Pattern):
        pattern = compile(pattern, **options)
    elif options:
        raise TypeError(f"the pattern is compiled already, so {', '.join(options)} cannot apply to it")
    given = [paths] if isinstance(paths, (str, bytes, os.PathLike)) else paths
    names = [os.fsdecode(path) for path in given]
    globs = [globs] if isinstance(globs, str) else list(globs)
    # With no path at all, the library would search the current folder.
    if not names:
        return None
    return pattern._matcher, names, globs, hidden, wrapped, native_options(logs or Logs())


def _line(row: _native._Line) -> Line:
    path, members, number, text, cost, spans, microseconds, level = row
    time = None if microseconds is None else from_microseconds(microseconds)
    return Line(Path(path), tuple(members), number, text, cost, list(hits_in(text, spans)), time, level)


def _place(row: tuple[_native._Line, float, list[tuple[str, str]]]) -> Place:
    (path, members, number, lines, _, [(start, end, cost, _)], _, _), similarity, differences = row
    first, last = (number + lines.count("\n", 0, offset) for offset in (start, end))
    return Place(Path(path), tuple(members), first, last, lines[start:end], cost, similarity, differences)


def _collect(
    results: Iterator[_Row | Exception] | None,
    convert: Callable[[_Row], _Result],
    on_error: Callable[[Exception], object] | None,
) -> Generator[_Result, None, None]:
    """Yields each converted result, and deals with the warnings and errors among them."""
    first_error = None
    try:
        for result in results or ():
            if not isinstance(result, Exception):
                yield convert(result)
            elif isinstance(result, Warning):
                warnings.warn(result, stacklevel=2)
            elif on_error is not None:
                on_error(result)
            elif first_error is None:
                first_error = result
            else:
                warnings.warn(str(result), stacklevel=2)
    finally:
        # Dropping the native iterator cancels the search. Do it now, as a traceback may keep this frame
        # alive for a long time.
        del results
    if first_error is not None:
        raise first_error
