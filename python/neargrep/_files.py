"""The search of files, archives and documents."""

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
    """A line that matches. In a wrapped search it is all the lines that a hit ties together.

    Attributes:
        path: Its file.
        members: The way to it within that: the members of archives, and a page, slide or sheet.
        number: Its number there, from 1.
        text: The line without its end. A byte that cannot be decoded is U+FFFD.
        cost: The cost of its cheapest match.
        hits: Its hits, with offsets into `text`.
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
    """The lines that match, in the files of `paths` and in the folders' files in order of name.

    Compressed files, archives, office files and PDFs are searched as their text. In a folder, what
    `.gitignore` and its like name is left out. The search keeps only a little ahead of the iterator, and
    ends when that is closed or dropped.

    Args:
        globs: Choose the files of a folder, or leave some out if they start with `!`.
        hidden: Whether the hidden files of a folder are searched.
        wrapped: Whether a hit may run across lines.
        on_error: Gets the error of each file that cannot be searched in full.
        options: Those of `compile`, if `pattern` has not been compiled.

    Raises:
        OSError: Without `on_error`, for the first such file, once all the others have been searched. Any
            further ones are warnings.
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
        # A traceback may keep this frame for long, and the search must not go on meanwhile.
        del results
    if first_error is not None:
        raise first_error
