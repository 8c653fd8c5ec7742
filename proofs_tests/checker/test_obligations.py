"""The accept and reject tables."""

import pytest
from checker_examples import LINE, certificate, derived, edit, encoded, mrpi, table
from checker_tables import ACCEPTED, ACCEPTED_2, ACCEPTED_3, REJECTED, REJECTED_2, REJECTED_3
from checker_tables.common import in_turn

from exactrpi import checker


@pytest.mark.parametrize("name", ACCEPTED | ACCEPTED_2 | ACCEPTED_3)
def test_accepts(name):
    document, status = (ACCEPTED | ACCEPTED_2 | ACCEPTED_3)[name]
    verdict = checker.check(encoded(document))
    assert (verdict.exit_status, verdict.claim) == (status, document["claim"])


@pytest.mark.parametrize("name", REJECTED | REJECTED_2 | REJECTED_3)
def test_rejects(name):
    document, expected = (REJECTED | REJECTED_2 | REJECTED_3)[name]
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


@pytest.mark.parametrize("needless", [0, 1, 2])
def test_a_root_is_the_child_of_no_row(needless):
    """Of the roots x <= 1, -x <= 1 and x <= 2, the last is needless, wherever it stands."""
    H, h, points = [[1], [-1]], [1, 1], [[1, 2], [1, -2]]
    for entries, entry in ((H, [1]), (h, 2), (points, None)):
        entries.insert(needless, entry)
    proof = {
        "expanded": [0, 1, 2],
        "closure": in_turn(3, {}, {}, {}),
        "nonempty": [1, 0],
        "facets": {"rows": [0, 1, 2], "points": points} | derived(),
        "trim": {"whole": []},
    }
    document = certificate([[[0]]], table(H=H, h=h), None, mrpi("determined", 0, None, 3), proof)
    for version in (1, 2):
        with pytest.raises(checker.Rejected, match=f"^facets: .* row {needless} is needed"):
            checker.check(encoded(edit(document, format__version=version)))
