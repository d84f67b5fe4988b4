import random

import neargrep
import pytest


def test_offsets_index_the_string_that_was_given():
    pick = random.Random(1)
    for _ in range(200):
        before = "".join(pick.choices("xé語😀\ud800\r\n ", k=pick.randrange(50))) + " "
        text = before + "The ﬁrst instal-\nment 😀 is due" + "."
        hit = neargrep.locate("the first instalment 😀 is deu", text)
        assert hit.span() == (len(before), len(text) - 1)
        assert hit.text == text[hit.start : hit.end]
        assert hit.differences == [("deu", "due")]


def test_bytes_have_byte_offsets():
    hit = neargrep.locate("the parcel", "é the parcel".encode())
    assert (hit.span(), hit.text) == ((3, 13), b"the parcel")


def test_each_quote_gets_the_answer_that_it_would_get_alone():
    pick = random.Random(2)
    text = " ".join(pick.choices(["alpha", "beta", "gamma", "delta\n", "epsilon"], k=2000))
    quotes = [text[at : at + 60].replace("l", "1", 2) for at in range(0, 9000, 300)] + ["", "zzzzzz"]
    found = neargrep.locate_all(iter(quotes), text)
    assert found == [neargrep.locate(quote, text) for quote in quotes]
    assert all(found[:-2]) and not any(found[-2:])


def test_keywords_choose_what_is_forgiven():
    text = "The  Café, at **noon**"
    assert neargrep.locate("the café", text).cost == 0
    assert neargrep.locate("the café", text, ignore_case=False).cost == 2
    assert neargrep.locate("the café", text, wrapped=False).cost == 1
    assert neargrep.locate("cafe at noon", text, letters_only=True).cost == 0
    assert neargrep.locate("at **n00n", text, same=["0o"]).cost == 0


def test_the_limit_on_similarity_is_inclusive():
    assert neargrep.locate("abcdefghij", "abcdeXghij", min_similarity=0.9).similarity == 0.9
    assert neargrep.locate("abcdefghij", "abcdeXghij", min_similarity=0.91) is None


@pytest.mark.parametrize(
    "error, arguments, keywords",
    [
        (TypeError, ("a", 7), {}),
        (TypeError, (None, "a"), {}),
        (TypeError, ("a", "a"), {"ignore_everything": True}),
        (TypeError, ("a", "a"), {"same": "0O"}),
        (ValueError, ("a", "a"), {"min_similarity": 75}),
        (ValueError, ("a", "a"), {"min_similarity": float("nan")}),
        (ValueError, ("a", "a"), {"skip": ["("]}),
        (ValueError, ("a" * 70_000, "a"), {}),
    ],
)
def test_bad_input_raises(error, arguments, keywords):
    with pytest.raises(error):
        neargrep.locate(*arguments, **keywords)
