"""The options for searching logs, and the conversion of their times."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta, timezone
from typing import Union

Time = Union[str, datetime, date, timedelta]

_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)


@dataclass(frozen=True)
class Logs:
    """Which log entries and fields a search of files looks at.

    An entry starts at a line that has a time or a level of its own, and other lines belong to the entry
    above. A time is a `datetime`, a `date`, a `timedelta` back from now, or text such as `"2031-05-04 09:30"`
    or `"2 hours ago"`. A time with no zone is local.

    Attributes:
        since: The earliest time of an entry.
        until: The latest time of an entry. A date includes all of that day.
        level: The least level of an entry: trace, debug, info, warn, error or fatal.
        entries: Whether whole entries are searched and returned, in place of lines.
        sort_by_time: Whether the results of all files are merged by their times.
        field: The only field of JSON lines or logfmt, or the only column of a table, that is searched.
        conditions: Conditions on fields that must all hold, such as `"http.status>=500"`.
        new_since: A time from which on only the lines of a kind that the logs did not have before are kept.
    """

    since: Time | None = None
    until: Time | None = None
    level: str | None = None
    entries: bool = False
    sort_by_time: bool = False
    field: str | None = None
    conditions: str | Iterable[str] = ()
    new_since: Time | None = None


def native_options(logs: Logs) -> dict[str, object]:
    """Returns `logs` as the extension takes it."""
    times = {name: getattr(logs, name) for name in ("since", "until", "new_since")}
    conditions = [logs.conditions] if isinstance(logs.conditions, str) else list(logs.conditions)
    as_text = {name: None if time is None else time_as_text(time) for name, time in times.items()}
    return {**vars(logs), **as_text, "conditions": conditions}


def time_as_text(time: Time) -> str:
    if isinstance(time, timedelta):
        time = datetime.now(timezone.utc) - time
    return time.isoformat() if isinstance(time, date) else time


def from_microseconds(microseconds: int) -> datetime:
    """Returns the time in UTC that lies this long after the start of 1970."""
    return _EPOCH + timedelta(microseconds=microseconds)
