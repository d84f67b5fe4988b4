"""Searches files, archives and documents."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from . import _native
from ._options import PatternOptions
from ._pattern import Hit, Pattern, compile, hits_in

if TYPE_CHECKING:
    from typing_extensions import Unpack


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
    """

    path: Path
    members: tuple[str, ...]
    number: int
    text: str
    cost: int
    hits: list[Hit[str]]


def search_files(
    pattern: Pattern | str | Iterable[str],
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    *,
    globs: Iterable[str] = (),
    hidden: bool = False,
    wrapped: bool = False,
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
        on_error: A function that is called with the error of each file that cannot be searched in full.
        options: The keyword arguments of `compile`. They are not allowed with a compiled `Pattern`.

    Raises:
        OSError: If a file cannot be searched in full and there is no `on_error`. The iterator raises the
            first such error after all other files have been searched, and issues the others as warnings.
    """
    if not isinstance(pattern, Pattern):
        pattern = compile(pattern, **options)
    elif options:
        raise TypeError(f"the pattern is compiled already, so {', '.join(options)} cannot apply to it")
    given = [paths] if isinstance(paths, (str, bytes, os.PathLike)) else paths
    names = [os.fsdecode(path) for path in given]
    globs = [globs] if isinstance(globs, str) else list(globs)
    # With no path at all, the library would search the current folder.
    results = _native.Lines(pattern._matcher, names, globs, hidden, wrapped) if names else None
    return _lines(results, on_error)


def _lines(
    results: _native.Lines | None, on_error: Callable[[Exception], object] | None
) -> Generator[Line, None, None]:
    first_error = None
    try:
        for result in results or ():
            if isinstance(result, tuple):
                path, members, number, text, cost, spans = result
                yield Line(Path(path), tuple(members), number, text, cost, list(hits_in(text, spans)))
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
