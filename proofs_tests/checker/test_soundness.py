"""Whatever is done to a certificate, the checker rejects it or its claim is true.

EXACTRPI_ALTERATIONS sets the number of alterations, and `pytest -s` shows the counts.
"""

import json
import os
from pathlib import Path
from random import Random
from types import ModuleType

import pytest
from checker_alterations import altered
from checker_examples import LINE, edit, encoded, frozen
from checker_oracle import holds
from checker_tables import ACCEPTED, REJECTED

from exactrpi import checker

COUNT = int(os.environ.get("EXACTRPI_ALTERATIONS", "4000"))
BY_HAND = [document for document, _ in ACCEPTED.values()]
BY_SOLVER = [edit(document, notes=None) for document in frozen().values()]
NEAR_MISSES = [document for document, why in REJECTED.values() if not why.startswith("format")]


def accepted(module, groups, count):
    """The alterations that this checker accepts. Any error but Rejected escapes."""
    random = Random(1)
    for _ in range(count):
        original, donor = random.choices(random.choice(groups), k=2)
        data = altered(encoded(original), donor, random)
        try:
            module.check(data)
        except module.Rejected:
            continue
        yield json.loads(data)


def test_the_oracle_confirms_the_valid_certificates():
    assert [document for document in BY_HAND + BY_SOLVER if not holds(document)] == []


def test_no_false_claim_is_accepted():
    groups = [BY_HAND, BY_HAND, BY_SOLVER, BY_SOLVER, NEAR_MISSES]
    documents = [*accepted(checker, groups, COUNT)]
    false = [document for document in documents if not holds(document)]
    print(f"\ntried {COUNT}, accepted {len(documents)}, falsely accepted {len(false)}")
    assert not false, json.dumps(false[0])
    assert {d["claim"]["kind"] for d in documents} == {"mrpi", "set", "rounded", "analysis"}
    assert len(documents) > COUNT // 20


@pytest.mark.parametrize(
    ("demand", "weaker"),
    [
        ("require(slack >= 0,", "require(True,"),
        ("if residual := dot(factors, column):", "if False:"),
        ("require(same(claim[key], value),", "require(True,"),
        ("require(self.rows[i].depth >= depth,", "require(True,"),
        ("row.excess(point) > 0", "False"),
        ("require(moves and len(c) > 1,", "require(moves,"),
        ("dominates(u, forms[move.start], v, image)", "True"),
        ("value is None or proven.get((name, value))", "True"),
    ],
)
def test_a_weakened_checker_is_caught(demand, weaker):
    source = Path(checker.__file__).read_text(encoding="utf-8")
    assert source.count(demand) == 1
    exec(source.replace(demand, weaker), vars(weak := ModuleType("weak")))
    assert weak.check(encoded(LINE)).exit_status == 0
    assert not all(map(holds, accepted(weak, [BY_HAND], 5000)))
