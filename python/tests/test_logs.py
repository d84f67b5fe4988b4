from datetime import date, datetime, timedelta, timezone

import neargrep
import pytest
from neargrep import Change, Logs

NINE = datetime(2031, 5, 4, 9, tzinfo=timezone.utc)


@pytest.fixture
def logs(tmp_path):
    (tmp_path / "a.log").write_text(
        "2031-05-04T08:59:00Z INFO order 1 placed\n"
        "2031-05-04T09:02:00.5Z ERROR order 2 failed\n  at Pool.take: timout\n"
        "2031-05-04T09:02:30Z INFO order 3 placed\n"
    )
    (tmp_path / "b.jsonl").write_text('{"ts":"2031-05-04T09:00:00Z","level":"warn","msg":"timeout","n":7}\n')
    return tmp_path


def test_lines_are_chosen_and_merged_by_their_entries(logs):
    lines = neargrep.search_files("timeout", logs, logs=Logs(since=NINE, level="warn", sort_by_time=True))
    assert [(it.path.name, it.number, it.time - NINE, it.level) for it in lines] == [
        ("b.jsonl", 1, timedelta(0), "warn"),
        ("a.log", 3, timedelta(seconds=120.5), "error"),
    ]
    (entry,) = neargrep.search_files("Pool", logs, logs=Logs(entries=True, until=date(2031, 5, 6)))
    assert entry.text.splitlines()[0].endswith("order 2 failed")
    new = neargrep.search_files("order", logs, logs=Logs(new_since=NINE))
    assert [it.number for it in new] == [2]


def test_fields_are_searched_and_tested(logs):
    (line,) = neargrep.search_files("timeuot", logs, logs=Logs(field="msg", conditions="n>5"))
    assert (line.hits[0].text, line.time) == ("timeout", None)
    with pytest.raises(ValueError, match='did you mean "msg"'):
        list(neargrep.search_files("timeout", logs, logs=Logs(field="mesg")))


def test_logs_are_summed_up(logs):
    steps = neargrep.histogram("timeout", logs, timedelta(minutes=1))
    assert steps == [(NINE + timedelta(minutes=minute), count) for minute, count in enumerate([1, 0, 1])]
    text = "2031-05-04T09:02:00.5Z ERROR order 2 failed at Pool.take: timout"
    assert neargrep.changes(logs / "a.log", NINE, logs=Logs(entries=True)) == [
        Change("new", 0, 1, "error", text)
    ]


@pytest.mark.parametrize("bad", [Logs(since="03/04/2031"), Logs(level="loud"), Logs(conditions=["status"])])
def test_a_bad_option_is_refused_at_once(logs, bad):
    with pytest.raises(ValueError):
        neargrep.search_files("", logs, logs=bad)
