"""The proved checker and the Python checker agree, or differ for a reason that is listed here.

EXACTRPI_COMPARISONS sets the number of altered certificates, and `pytest -s` shows the counts.
"""

import json
import os
import re
import subprocess
from collections import Counter
from itertools import accumulate, islice
from random import Random

from checker_alterations import altered
from checker_examples import edit, encoded, frozen
from checker_tables import ACCEPTED, ACCEPTED_2, ACCEPTED_3, REJECTED, REJECTED_2, REJECTED_3

from exactrpi import checker
from exactrpi.certificate import verified

COUNT = int(os.environ.get("EXACTRPI_COMPARISONS", "4000"))
VALID = [document for document, _ in (ACCEPTED | ACCEPTED_2 | ACCEPTED_3).values()]
INVALID = [*REJECTED.values(), *REJECTED_2.values(), *REJECTED_3.values()]
SAMPLES = [*frozen().values(), *frozen(2).values(), *frozen(3).values()]

CONFIRMED, REJECTED_BY_BOTH = "confirmed whole by both", "rejected by both"
PARTLY = "valid, and no theorem covers all of it"
UNSEEN = "invalid, and no theorem covers all of it"
TRIMMED = "true, and rejected by the Python checker only because of `trim`"
BUDGET = "true, and beyond the Python checker's limits"


def second_opinions(program, batch):
    """The program's exit status and output for each certificate."""
    text = b"".join(b"%d\n%b" % (len(data), data) for data in batch)
    done = subprocess.run([program, "--batch"], input=text, capture_output=True, check=True)
    answers = re.findall(r"(?ms)(.*?)^Exit status: (\d)\n", done.stdout.decode())
    return [(int(status), output) for output, status in answers]


def beyond_the_theorems(data):
    document = json.loads(data)
    W, claim = document["problem"].get("W", {}), document["claim"]
    norms = [form["p"] for form in (W if isinstance(W, list) else [W]) if "p" in form]
    other_ball = any(p != "inf" and checker.Reader(1).number(p) not in (1, 2) for p in norms)
    return other_ball or claim["kind"] == "analysis" or claim.get("rate_upper") is not None


def untrimmed(data):
    return encoded(json.loads(data, object_hook=lambda d: {k: d[k] for k in d if k != "trim"}))


def outcome(data, status, output):
    """How the two verdicts relate. A difference without a listed reason fails the test."""
    whole = output.startswith("CONFIRMED.")
    if status != 4:
        assert whole != beyond_the_theorems(data), (output, data)
        assert whole or status == 3, (output, data)
    try:
        verdict = checker.check(data)
    except checker.Rejected as rejection:
        if not whole:
            return REJECTED_BY_BOTH if status == 4 else UNSEEN
        if str(rejection).startswith("limits: "):
            return BUDGET
        assert b'"trim"' in data, (rejection, data)
        verified.compare(status, output, checker.check(untrimmed(data)))
        return TRIMMED
    assert status != 4, (output, data)
    return CONFIRMED if verified.compare(status, output, verdict).whole else PARTLY


def outcomes(program, certificates):
    counts = Counter()
    while batch := [*islice(certificates, 5000)]:
        for data, opinion in zip(batch, second_opinions(program, batch), strict=True):
            counts[outcome(data, *opinion)] += 1
    print("", *(f"{count:9,} {name}" for name, count in counts.most_common()), sep="\n")
    return counts


def test_the_accept_tables(program):
    assert set(outcomes(program, map(encoded, VALID))) == {CONFIRMED, PARTLY}


def test_the_reject_tables(program):
    counts = outcomes(program, (encoded(document) for document, _ in INVALID))
    assert counts[REJECTED_BY_BOTH] > len(INVALID) // 2
    assert not counts[CONFIRMED]


def test_the_frozen_samples(program):
    assert set(outcomes(program, map(encoded, SAMPLES))) == {CONFIRMED, PARTLY}


def alterations(count):
    by_solver = [edit(document, notes=None) for document in SAMPLES]
    near_misses = [document for document, why in INVALID if not why.startswith("format")]
    originals = [(d, encoded(d)) for d in (*VALID, *VALID, *by_solver, *by_solver, *near_misses)]
    # Each gets about the same time, except that an analysis has little to compare.
    shares = [(1 if d["claim"]["kind"] == "analysis" else 5) / len(data) for d, data in originals]
    random, weights = Random(2), [*accumulate(shares)]
    for _ in range(count):
        (_, data), (donor, _) = random.choices(originals, cum_weights=weights, k=2)
        yield altered(data, donor, random)


def test_altered_certificates(program):
    counts = outcomes(program, alterations(COUNT))
    assert counts[CONFIRMED] > COUNT // 40
    assert counts[REJECTED_BY_BOTH] > COUNT // 2
