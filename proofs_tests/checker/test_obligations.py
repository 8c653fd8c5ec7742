"""The accept and reject tables."""

import pytest
from checker_examples import (
    LINE,
    encoded,
)
from checker_tables import ACCEPTED, ACCEPTED_2, REJECTED, REJECTED_2

from exactrpi import checker


@pytest.mark.parametrize("name", ACCEPTED | ACCEPTED_2)
def test_accepts(name):
    document, status = (ACCEPTED | ACCEPTED_2)[name]
    verdict = checker.check(encoded(document))
    assert (verdict.exit_status, verdict.claim) == (status, document["claim"])


@pytest.mark.parametrize("name", REJECTED | REJECTED_2)
def test_rejects(name):
    document, expected = (REJECTED | REJECTED_2)[name]
    obligation, words = expected.split(": ", 1)
    with pytest.raises(checker.Rejected) as caught:
        checker.check(encoded(document))
    assert str(caught.value).startswith(f"{obligation}: ")
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (encoded(LINE).replace(b'"steps": 1', b'"steps": 0, "steps": 1'), "repeated"),
        (encoded(LINE).replace(b'"steps": 1', b'"steps": 0, "st\\u0065ps": 1'), "repeated"),
        (encoded(LINE) + b"{}", "Extra data"),
        (encoded(LINE)[:-1], "malformed"),
        (b"\xff" + encoded(LINE), "malformed"),
        (b"", "malformed"),
        (b"[]", "malformed"),
    ],
    ids=range(7),
)
def test_rejects_bad_json(data, words):
    with pytest.raises(checker.Rejected, match=f"^format: .*{words}"):
        checker.check(data)
