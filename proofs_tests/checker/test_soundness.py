"""Whatever is done to a certificate, the checker rejects it or its claim is true.

EXACTRPI_ALTERATIONS sets the number of alterations, and `pytest -s` shows the counts.
"""

import json
import os
from collections import Counter
from random import Random

import pytest
from checker_alterations import altered, weakened
from checker_examples import edit, encoded, frozen
from checker_oracle import gate_holds, holds
from checker_tables import ACCEPTED, ACCEPTED_2, ACCEPTED_3, REJECTED, REJECTED_2, REJECTED_3

from exactrpi import checker

COUNT = int(os.environ.get("EXACTRPI_ALTERATIONS", "3000"))
KINDS = {"mrpi", "set", "rounded", "analysis", "bracket", "controllable", "tube"}


def sources(accepted, rejected, version):
    """Certificates worked out by hand, those of the solvers, and near misses."""
    return (
        [document for document, _ in accepted.values()],
        [edit(document, notes=None) for document in frozen(version).values()],
        [document for document, why in rejected.values() if not why.startswith("format")],
    )


BY_HAND, BY_SOLVER, NEAR_MISSES = sources(ACCEPTED, REJECTED, 1)
BY_HAND_2, BY_SOLVER_2, NEAR_MISSES_2 = sources(ACCEPTED_2, REJECTED_2, 2)
BY_HAND_3, BY_SOLVER_3, NEAR_MISSES_3 = sources(ACCEPTED_3, REJECTED_3, 3)
TABLES_3 = [encoded(document) for document, _ in (REJECTED_3 | ACCEPTED_3).values()]
TABLES_2 = [encoded(document) for document, _ in (REJECTED_2 | ACCEPTED_2).values()]


def alterations(groups, count):
    random = Random(1)
    for _ in range(count):
        original, donor = random.choices(random.choice(groups), k=2)
        yield altered(encoded(original), donor, random)


def accepted(module, files):
    """The documents that this checker accepts, with its verdicts. Other errors escape."""
    for data in files:
        try:
            verdict = module.check(data)
        except module.Rejected:
            continue
        yield json.loads(data), verdict


def false_ones(pairs):
    return (d for d, verdict in pairs if not (holds(d) and gate_holds(d, verdict)))


def test_the_oracle_confirms_the_valid_certificates():
    documents = BY_HAND + BY_SOLVER + BY_HAND_2 + BY_SOLVER_2 + BY_HAND_3 + BY_SOLVER_3
    assert [*false_ones((d, checker.check(encoded(d))) for d in documents)] == []


def test_no_false_claim_is_accepted():
    groups = [BY_HAND, BY_SOLVER, BY_HAND_2, BY_HAND_2, BY_SOLVER_2, NEAR_MISSES + NEAR_MISSES_2]
    pairs = [*accepted(checker, alterations(groups, COUNT))]
    false = [*false_ones(pairs)]
    kinds = Counter(document["claim"]["kind"] for document, _ in pairs)
    print(f"\ntried {COUNT}, accepted {len(pairs)}, falsely accepted {len(false)}: {kinds}")
    assert not false, json.dumps(false[0])
    assert set(kinds) == KINDS and len(pairs) > COUNT // 20
    assert {verdict.gate("maximal") for _, verdict in pairs} == {0, 1, 3}
    assert {"B", "switching"} <= {key for document, _ in pairs for key in document["problem"]}


def test_no_false_claim_of_format_3_is_accepted():
    pairs = [*accepted(checker, alterations([BY_HAND_3, BY_SOLVER_3, NEAR_MISSES_3], COUNT // 3))]
    assert not (false := [*false_ones(pairs)]), json.dumps(false[0])
    assert {verdict.initial for _, verdict in pairs} == {True, False, None}
    assert {"plans", "ellipsoid"} <= {document["claim"]["kind"] for document, _ in pairs}


@pytest.mark.parametrize(
    ("demand", "weaker", "group"),
    [
        ("require(slack >= 0,", "require(True,", BY_HAND),
        ("if residual := dot(factors, column):", "if False:", BY_HAND),
        ("require(same(claim[key], value),", "require(True,", BY_HAND),
        ("require(excused,", "require(True,", BY_HAND),
        ("row.excess(point) > 0", "False", BY_HAND),
        ("require(moves and len(c) > 1,", "require(moves,", BY_HAND),
        ("dominates(u, forms[move.start], v, image)", "True", BY_HAND),
        ("value is None or proven.get((name, value))", "True", BY_HAND),
        ('check_inclusion(system, rows, targets, proof["gap"], "gap", width)', "pass", BY_HAND_2),
        ("system.check_nodes(claim, proof, run)", "pass", BY_HAND_2),
        ('check_inclusion(self, start, rows, proof["inclusion"], obligation)', "pass", BY_HAND_2),
        ('system.check_step(Z, shifted, proof["invariant"], "invariant")', "pass", BY_HAND_2),
    ],
    ids=range(12),
)
def test_alterations_catch_a_weakened_checker(demand, weaker, group):
    weak = weakened(demand, weaker)
    assert any(false_ones(accepted(weak, alterations([group], 5000))))


@pytest.mark.parametrize(
    ("demand", "weaker"),
    [
        (
            'derivation.add(len(rows) - 1, step, boxes, "outer")',
            "derivation.known.add(len(rows) - 1)",
        ),
        ('system.check_inside(centers, S, "gap")', "pass"),
        ('check_claimed(claim, status="determined" if gap == 0 else "bracketed")', "pass"),
        ("nonempty={point.node for point in points}, inner=S)", "nonempty=nodes, inner=bound)"),
        ("require(read == written,", "require(True,"),
        ("(row.name, move.edge)", "row.name"),
        ("require(cyclic,", "require(True,"),
        ("require(len(covers) == system.nodes,", "require(True,"),
        ('if "empty" in proof and not system.switching:', 'if "empty" in proof:'),
        ("require(not any(row.a[n:]),", "require(True,"),
        ("Row(both.a[:-1], both.low, both.high)", "Row(both.a[:-1], both.high, both.high)"),
        (".derive(part, covered, obligation)", ""),
        ('check_inclusion(system, S, system.X, part["admissible"], "admissible")', "pass"),
        ('check_inclusion(system, pairs, rows, part["maximal"], "maximal", width)', "pass"),
        ('check_inclusion(system, bounds[-1], outer, proof["gap"], "gap")', "pass"),
        ("[*a, b - t] for", "[*a, b] for"),
        # These make only the status of the gate false.
        ("safe = False if run.empty else True", "safe = True"),
        ("(holds and everywhere) or None", "holds or None"),
        ('run.status == "determined" or None, warnings', "True, warnings"),
        ("return Outcome(0)  #", "return Outcome(0, True)  #"),
        (" and min(tightened, default=0) >= 0", ""),
        ("not any(drift) and ", ""),
    ],
    ids=range(22),
)
def test_the_oracle_catches_a_weakened_checker_on_the_tables(demand, weaker):
    """Random changes seldom build these forgeries, so the tables hold them."""
    weak = weakened(demand, weaker)
    assert any(false_ones(accepted(weak, TABLES_2)))


@pytest.mark.parametrize(
    ("demand", "weaker"),
    [
        ('check_inclusion(system, region, M.inner, evidence["inclusion"], "initial")', "pass"),
        ('(evidence["point"], region, "initial")', '(evidence["point"], [], "initial")'),
        ('check_outside(system, points, rows, "initial")', "pass"),
        ('points, M.rows, "initial")', 'points, M.inner or M.rows, "initial")'),
        (" if not any(row.a[system.n :])", ""),
        ("[self.initial] if self.has_region else []", "[]"),
        ("require(child.high < 0,", "require(child.high <= 0,"),
        ('[row], evidence["inclusion"], "runaway"', '[], {"boxes": [], "covers": []}, "runaway"'),
        ("require(child.low >= 0,", "require(True,"),
        ('plans, limits, proof["admissible"]', 'plans, [], {"boxes": [], "covers": []}'),
        ('check_inclusion(system, plans, shifted, proof["invariant"], "invariant", width)', "pass"),
        ('check_inclusion(system, region, rows, evidence["inclusion"], "initial")', "pass"),
        ("require(own >= 0 and small,", "require(own >= 0,"),
        ("require(own >= 0 and small,", "require(small,"),
        ("fits = room >= 0 and ", "fits = "),
        ('by != "ball" or (p and p <= 2)', "True"),
        ('check_inclusion(system, rows, box, proof["inclusion"], "within")', "pass"),
        ('check_hull(system, rows, vertices, listed(proof["hull"]))', "pass"),
        ("require(self.contains(point),", "require(True,"),
        ("E.check_holds if safe else None", "E.check_holds"),
        ('self.check_image([], pieces, proof, "initial")', "pass"),
    ],
    ids=range(21),
)
def test_the_oracle_catches_a_weakened_rule_of_format_3(demand, weaker):
    assert any(false_ones(accepted(weakened(demand, weaker), TABLES_3)))
