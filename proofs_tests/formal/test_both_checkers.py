"""The proved checker and the Python checker agree, or differ for a reason that is listed here.

EXACTRPI_COMPARISONS sets the number of altered certificates, and `pytest -s` shows the counts.
"""

import json
import os
import subprocess
from collections import Counter
from random import Random

import pytest
from checker_alterations import altered
from checker_examples import edit, encoded, frozen
from checker_tables import ACCEPTED, REJECTED

from exactrpi import checker
from exactrpi.certificate import verified

COUNT = int(os.environ.get("EXACTRPI_COMPARISONS", "3000"))
CONFIRMED, REJECTED_BY_BOTH = "confirmed whole by both", "rejected by both"
PARTLY = "valid, and no theorem covers all of it"
UNSEEN = "invalid, and the proved checker confirms only a part or nothing"
BUDGET = "true, but beyond the Python checker's limits or wrongly trimmed"


@pytest.fixture(scope="module")
def second_opinion(program):
    """A function from a certificate's bytes to the program's exit status and output."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([program, "--batch"], **pipes) as process:

        def ask(data):
            process.stdin.write(b"%d\n%b" % (len(data), data))
            process.stdin.flush()
            lines = []
            for line in process.stdout:
                if line.startswith(b"Exit status: "):
                    return int(line.split()[-1]), b"".join(lines).decode()
                lines.append(line)
            pytest.fail(f"the program stopped on {data!r}")

        yield ask


def beyond_the_theorems(data):
    document = json.loads(data)
    W, claim = document["problem"].get("W", {}), document["claim"]
    norms = [form["p"] for form in (W if isinstance(W, list) else [W]) if "p" in form]
    other_ball = any(p != "inf" and checker.Reader(1).number(p) not in (1, 2) for p in norms)
    return other_ball or claim["kind"] == "analysis" or claim.get("rate_upper") is not None


def outcome(second_opinion, data):
    """How the two verdicts relate. A difference without a listed reason fails the test."""
    status, output = second_opinion(data)
    if status != 4:
        whole = output.startswith("CONFIRMED.")
        assert whole != beyond_the_theorems(data), (output, data)
        assert whole or status == 3, (output, data)
    try:
        verdict = checker.check(data)
    except checker.Rejected as rejection:
        if status == 4:
            return REJECTED_BY_BOTH
        if not whole:
            return UNSEEN
        assert str(rejection).startswith(("limits: ", "trim: ")), (rejection, data)
        return BUDGET
    assert status != 4, (output, data)
    return CONFIRMED if verified.compare(status, output, verdict).whole else PARTLY


def outcomes(second_opinion, documents):
    counts = Counter(outcome(second_opinion, data) for data in documents)
    print("", *(f"{count:9,} {name}" for name, count in counts.most_common()), sep="\n")
    return counts


def test_the_accept_tables(second_opinion):
    counts = outcomes(second_opinion, (encoded(document) for document, _ in ACCEPTED.values()))
    assert set(counts) == {CONFIRMED, PARTLY}


def test_the_reject_tables(second_opinion):
    counts = outcomes(second_opinion, (encoded(document) for document, _ in REJECTED.values()))
    assert counts[REJECTED_BY_BOTH] > len(REJECTED) // 2
    assert not counts[CONFIRMED]


def test_the_frozen_samples(second_opinion):
    assert set(outcomes(second_opinion, map(encoded, frozen().values()))) == {CONFIRMED, PARTLY}


def test_altered_certificates(second_opinion):
    def covered(documents):
        return [document for document in documents if document["claim"]["kind"] != "analysis"]

    by_hand = [document for document, _ in ACCEPTED.values()]
    by_solver = [edit(document, notes=None) for document in frozen().values()]
    near_misses = [document for document, why in REJECTED.values() if not why.startswith("format")]
    groups = [by_hand, by_solver, *map(covered, (by_hand, by_solver, near_misses))]
    random = Random(2)

    def alteration():
        original, donor = random.choices(random.choice(groups), k=2)
        return altered(encoded(original), donor, random)

    counts = outcomes(second_opinion, (alteration() for _ in range(COUNT)))
    assert counts[CONFIRMED] > COUNT // 40
    assert counts[REJECTED_BY_BOTH] > COUNT // 2
