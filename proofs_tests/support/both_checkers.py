"""Give both checkers the same bytes, and name how their verdicts relate."""

import json
import re
import subprocess
from collections import Counter
from itertools import islice

from checker_examples import encoded

from exactrpi import checker
from exactrpi.certificate import verified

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
        if str(rejection).endswith(checker.IN_THE_DESIGN) and "Design SHA-256" in output:
            assert str(rejection).startswith("limits: "), (rejection, data)
        if not whole:
            return REJECTED_BY_BOTH if status == 4 else UNSEEN
        if str(rejection).startswith("limits: "):
            return BUDGET
        assert b'"trim"' in data, (rejection, data)
        verified.compare(status, output, checker.check(untrimmed(data)))
        return TRIMMED
    assert status != 4, (output, data)
    if verdict.design_sha256 and "Design SHA-256" in output:
        reading = checker.design_lines(json.loads(data)["design"])
        assert output.splitlines()[1 : 1 + len(reading)] == reading, data
    return CONFIRMED if verified.compare(status, output, verdict).whole else PARTLY


def outcomes(program, certificates):
    counts = Counter()
    while batch := [*islice(certificates, 5000)]:
        for data, opinion in zip(batch, second_opinions(program, batch), strict=True):
            counts[outcome(data, *opinion)] += 1
    print("", *(f"{count:9,} {name}" for name, count in counts.most_common()), sep="\n")
    return counts
