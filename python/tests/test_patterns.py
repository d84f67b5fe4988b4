import multiprocessing
import random
import re

import neargrep
import pytest


def test_with_no_errors_it_agrees_with_re_over_many_steps():
    pick = random.Random(1)
    text = "".join(pick.choices(["né😀", "n", "語", "\n", "\r\n", " ", "\udc80"], k=60_000))
    for given, source in [(text, "né😀"), (text.encode(errors="surrogateescape"), "né😀".encode())]:
        ours, theirs = neargrep.compile(source, max_errors=0), re.compile(source)
        assert [hit.span() for hit in ours.finditer(given)] == [hit.span() for hit in theirs.finditer(given)]
        assert ours.sub(source[:1], given, count=500) == theirs.sub(source[:1], given, count=500)


def test_budgets_costs_regexes_and_lists():
    def found(pattern, text, **options):
        return neargrep.compile(pattern, **options).findall(text)

    assert found("receive", "recieve", metric="levenshtein") == []
    assert found("receive", "recieve", costs={"swap": None}, max_errors="30%") == ["recieve"]
    assert found(r"time(out)? \d+", "a tyme 12", regex=True, max_errors=1) == ["tyme 12"]
    assert found("cat", "concatenate a cart", max_errors=1, whole_word=True) == ["cart"]
    assert found("cat", "a cat\ncut", max_errors=1, whole_line=True) == ["cut"]
    assert [hit.pattern for hit in neargrep.compile(["apple", "pear"]).finditer("peer, aple")] == [1, 0]
    assert neargrep.compile("pear").sub(lambda hit: f"{hit.text}:{hit.cost}", "a peer") == "a peer:1"


def test_a_pattern_works_in_other_processes():
    pattern = neargrep.compile("receive", ignore_case=True, costs={"delete": None})
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        hits = pool.map(pattern.search, ["RECIEVE", "rceive"])
    assert hits == [neargrep.Hit(0, 7, "RECIEVE", 1, 0), None]


@pytest.mark.parametrize(
    "error, pattern, options",
    [
        (ValueError, "(", {"regex": True}),
        (ValueError, "a\nb", {}),
        (ValueError, b"\xff", {}),
        (ValueError, "a", {"max_errors": -1}),
        (ValueError, "a", {"max_errors": 10**30}),
        (ValueError, "a", {"max_errors": "some"}),
        (ValueError, "a", {"metric": "jaro"}),
        (ValueError, "a", {"costs": {"move": 1}}),
        (TypeError, "a", {"max_errors": 0.2}),
        (TypeError, 7, {}),
        (TypeError, [7], {}),
    ],
)
def test_bad_input_raises(error, pattern, options):
    with pytest.raises(error):
        neargrep.compile(pattern, **options)


def test_an_alignment_turns_one_string_into_the_other():
    pick = random.Random(3)
    for _ in range(200):
        a, b = ("".join(pick.choices("ab語😀", k=pick.randrange(30))) for _ in "ab")
        alignment = neargrep.align(a, b, metric="typo")
        edited = list(a)
        for step in reversed(alignment.steps):
            edited[step.source] = b[step.target]
        assert "".join(edited) == b
        assert alignment.cost == len(alignment.steps) == neargrep.distance(a, b, metric="typo")
    with pytest.raises(ValueError):
        neargrep.distance("a", "ab", metric="hamming")
