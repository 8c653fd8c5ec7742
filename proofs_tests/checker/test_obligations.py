"""The accept and reject tables, and the words of a verdict."""

import hashlib

import pytest
from checker_examples import (
    DRIFT,
    ELLIPSOID,
    LINE,
    OUTER,
    POLYTOPE,
    THEOREM_5,
    analysed,
    edit,
    encoded,
    ends,
    interval,
    on_line,
    rounded,
)
from checker_tables import ACCEPTED, ACCEPTED_2, REJECTED, REJECTED_2

from exactrpi import checker


def lines(document):
    return checker.check(encoded(document)).lines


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


def test_the_fingerprint_is_the_specified_one():
    canonical = b'{"A":[[["-1/2"]]],"X":{"lower":["-inf"],"upper":["1f/a"]}}'
    problem = {"name": "any", "X": interval("-inf", "3.10"), "A": [[["-5e-1"]]], "units": ["m"]}
    assert checker.fingerprint(checker.Reader(1), problem) == hashlib.sha256(canonical).hexdigest()


def test_the_verdict_names_the_problem_and_the_set():
    document = edit(on_line(interval(-3, 4)), problem__name="line")
    problem, S = (
        checker.fingerprint(checker.Reader(1), v) for v in (LINE["problem"], interval(-3, 4))
    )
    assert checker.check(encoded(document)).problem_sha256 == problem
    assert lines(document)[:3] == [
        'Problem "line": states 1, matrices 1, constraints 2',
        f"Problem SHA-256: {problem}",
        f"Set SHA-256: {S}",
    ]


@pytest.mark.parametrize(
    ("document", "starts"),
    [
        (
            LINE,
            [
                "Proven: M = X_1.",
                "Proven: the determination index is exactly 1.",
                "Proven: M has an irredundant description with 2 rows.",
            ],
        ),
        (edit(LINE, claim__index=None, claim__facets=None), ["Proven: M = X_1."]),
        (
            DRIFT,
            ["Proven: M is EMPTY, because X_2 is.", "Proven: the determination index is exactly 2"],
        ),
        (OUTER, ["NOT DECIDED. Proven only: M lies inside X_1"]),
        (
            rounded("0.5", [24]),
            ["Set SHA-256", "Proven: the set is nonempty, inside X and invariant"],
        ),
        (
            ends(-3, 5, {"invariant": 1}, admissible=True, invariant=False, close="1/7"),
            [
                "Set SHA-256",
                "Is the set inside X? Proven yes.",
                "Is the set invariant? Proven NO.",
                "Is the set equal to M? Not decided.",
                "Is the set nonempty? Not decided.",
                "Proven: the set is within 1/7 of M",
            ],
        ),
        (
            edit(THEOREM_5, claim__origin=None, claim__rate_lower="0.4", proof__growth=[0]),
            [
                "Is the family uniformly exponentially stable? Proven yes.",
                "Is M nonempty? Proven yes.",
                "Is the origin in M? Not decided.",
                "Is M finitely determined? Proven yes.",
                "Proven: the joint spectral radius is at least 0.4.",
                "Proven: the joint spectral radius is at most 3/5.",
            ],
        ),
    ],
)
def test_the_verdict_states_the_claim_and_no_more(document, starts):
    pairs = zip(lines(document)[2:], starts, strict=True)
    assert [line[: len(start)] for line, start in pairs] == starts


@pytest.mark.parametrize(
    ("document", "counts"),
    [
        (LINE, {"closure": 2, "nonempty": 1, "index": 1, "facets": 2}),
        (POLYTOPE, {"closure": 2, "contraction": 1}),
        (ELLIPSOID, {"contraction": 1, "ellipsoid": 1}),
        (analysed({"growth": [0]}, rate_lower="1/2"), {"growth": 1}),
        (ends(-3, 4, {"run": None}, nonempty=True), {"hull": 2, "nonempty": 1}),
    ],
)
def test_the_verdict_counts_the_steps(document, counts):
    assert checker.check(encoded(document)).obligations == counts


@pytest.mark.parametrize("gap", ["\n", "\r", "\x1b[2K", "\u2028", "\u202e", "\x7f", " " * 200])
def test_a_name_cannot_forge_a_line_of_the_verdict(gap):
    first = lines(edit(OUTER, problem__name=f"x{gap}Proven: M = X_1."))[0]
    assert first.isascii() and first.isprintable()
    assert "Proven" not in first[70:] and len(first) < 120


def test_a_rejection_is_one_short_printable_line():
    with pytest.raises(checker.Rejected) as caught:
        checker.check(encoded(edit(LINE, claim__status="\nThe certificate is valid.\u202e" * 99)))
    message = str(caught.value)
    assert message.isascii() and message.isprintable() and len(message) < 200
