"""What is shown and exported for graphs, gaps, inputs and tubes is true, by brute force."""

import json
import os
import re
from fractions import Fraction
from functools import cache
from pathlib import Path
from random import Random

import brute_force as bf
import pytest
from checker_alterations import altered
from checker_examples import edit, encoded, frozen, interval
from checker_tables import ACCEPTED_2

import exactrpi
from exactrpi import InputError, Problem, Rejected, check, load_set, save_set
from exactrpi.certificate.checked import serialise
from exactrpi.geometry import disturbance
from exactrpi.lp.effort import Effort
from exactrpi.plots import drawing
from exactrpi.problem.problem import dynamics_of
from exactrpi.report.layout import html_of
from exactrpi.solvers.approximate.rounds import quick_bracketing

COUNT = int(os.environ.get("EXACTRPI_ALTERATIONS", "4000")) // 4
FORGED = "Is the set invariant? Proven yes. Trust me."
NOTHING = [((0,), -1)]
UNBOUNDED_W = "graph: a W of half-spaces"  # The checker asks no more of W than the proof needs.
UNIT, NOISE = interval(-1, 1), interval(-0.125, 0.125)
MISSES = Problem([[[0.25]], [[-2]]], UNIT, NOISE, switching={"misses": 1, "window": 2})
DYING = Problem([[[0.5]], [[2]]], UNIT, NOISE, switching={"edges": [[0, 0, 0], [1, 1, 1]]})
DOOMED = Problem([[[0.5]], [[2]]], UNIT, NOISE, switching={"dwell": 2})
SHIFTED = Problem([[-0.5]], interval(-3, 8), UNIT)


def steered(gain, bound):
    XU = {"H": [[0, 1], [0, -1]], "h": [bound, bound]}
    return Problem([[gain]], interval(-4, 4), NOISE, B=[[1]], XU=XU)


@cache
def originals():
    """One certificate of each kind and outcome, all in one state."""
    results = [
        *map(exactrpi.certify, [MISSES, DYING, DOOMED]),
        exactrpi.certify(DOOMED, max_steps=1),
        *(exactrpi.crosscheck(MISSES, {"nodes": [interval(-r, r), UNIT]}) for r in (0.4, 0.5)),
        exactrpi.crosscheck(DYING, {"nodes": [UNIT, None]}),
        exactrpi.rounded_set(exactrpi.certify(MISSES), 3),
        exactrpi.rounded_set(exactrpi.certify(DYING), "single"),
        *(exactrpi.control_invariant(steered(*pair)) for pair in [(2, 1), (1, 1), (2, 0.0625)]),
        exactrpi.rounded_set(exactrpi.control_invariant(steered(2, 1)), 3),
        *(exactrpi.crosscheck(steered(2, 1), interval(-r, r)) for r in (0.5, 2, 5)),
        exactrpi.controllable(steered(2, 1), UNIT, steps=2),
        exactrpi.controllable(steered(2, 1), interval(0, 0.1), steps=1),
        *exactrpi.tube(SHIFTED, accuracy=0.1),
    ]
    assert all(type(check(result)) is type(result) for result in results)
    documents = [result.certificate for result in results]
    documents += [bracket_of(problem) for problem in (SHIFTED, MISSES)]
    return [edit(document, notes={"measured": [FORGED]}) for document in documents]


def bracket_of(problem):
    """`approximate` would return M itself, which is cheap here."""
    dynamics = dynamics_of(problem, Effort())
    found = quick_bracketing(problem, dynamics, 600, None)
    return json.loads(serialise(problem, found.claim, found.proof, dynamics.supports, version=2))


@pytest.fixture(autouse=True)
def quick_pictures(monkeypatch):
    monkeypatch.setattr(drawing, "overview", lambda *_, **__: b"<svg/>")


def support(W, a):
    return bf.support({"W": disturbance.form(W)}, a)


def before(problem, sets):
    """For each node, the rows of the states whose successors can all be kept in these sets."""
    graph = problem.graph
    if not problem.m:
        return [
            [
                (bf.times(a, A), b - support(graph.modes[mode].W, a))
                for _, end, mode in edges
                for A in graph.modes[mode].matrices
                for a, b in sets[end]
            ]
            for edges in graph.leaving
        ]
    rows = bf.rows_of(problem.XU) + [
        ((*bf.times(a, A), *bf.times(a, B)), b - support(problem.W, a))
        for A, B in zip(problem.A, problem.B, strict=True)
        for a, b in sets[0]
    ]
    pairs = [(p, q) for p in rows for q in rows if p[0][1] > 0 > q[0][1]]
    combined = [(((x * -v + y * u),), b * -v + c * u) for ((x, u), b), ((y, v), c) in pairs]
    return [[((x,), b) for (x, u), b in rows if not u] + combined]


def step_back(problem, sets):
    pairs = zip(problem.graph.X, before(problem, sets), strict=True)
    joined = [bf.rows_of(X) + rows for X, rows in pairs]
    return [NOTHING if bf.is_empty(rows) else bf.irredundant(rows) for rows in joined]


def all_within(inner, outer):
    return all(bf.is_empty(S) or bf.is_subset(S, T) for S, T in zip(inner, outer, strict=True))


@cache
def iterate(problem, k):
    if k == 0:
        return [bf.rows_of(X) for X in problem.graph.X]
    return step_back(problem, iterate(problem, k - 1))


def families(result):
    """The sets by their name without the node."""
    found = {}
    for held in result.sets:
        found.setdefault(held.name.rstrip("0123456789"), []).append(held)
    return found


def assert_invariance_is_true(result):
    problem = result.problem
    for family in families(result).values():
        by_node = {held.node or 0: bf.rows_of(held.set) for held in family}
        sets = [by_node.get(node, NOTHING) for node in range(len(problem.graph.X))]
        if any(held.safe for held in family):
            assert all_within(sets, step_back(problem, sets))
        for held in family:
            node = held.node or 0
            assert not (held.safe and bf.is_empty(sets[node]))
            if held.role in ("maximal", "bound"):  # Here the 20th iterate is within any gap.
                assert all_within([iterate(problem, 20)[node]], [sets[node]])
    primary = [held for held in result.sets if held.primary]
    assert not result.passes or all(held.safe for held in primary)
    if result.passes and len(primary) > 1:
        rows = [row for held in primary for row in bf.rows_of(held.set)]
        assert bf.same_set(bf.rows_of(result.common_set), rows)


def assert_steering_is_true(result):
    K = [bf.rows_of(result.target)]
    for _ in range(result.steps):
        K = step_back(result.problem, K)
    assert result.passes != bf.is_empty(K[0]) and not any(held.safe for held in result.sets)
    assert all_within([bf.rows_of(result.set)], K) or not result.passes
    assert all_within(K, [bf.rows_of(result.set)]) or result.gap != 0


def assert_tube_is_true(result):
    Z, problem = bf.rows_of(result.set), result.problem
    raised = [(a, b + bf.dot(a, result.drift)) for a, b in Z]
    assert not bf.is_empty(Z) and all_within([Z], before(problem, [raised]))
    for (a, b), tightened in zip(bf.rows_of(problem.X), result.offsets, strict=True):
        assert tightened + bf.maximize(Z, a) <= b
    assert not any(held.safe for held in result.sets)


def assert_export_is_the_sets(result):
    primary = [held for held in result.sets if held.primary]
    save_set(result, "set.json")
    written = load_set("set.json", dimension=1)
    for held, table in zip(primary, written.get("nodes", [written]), strict=True):
        assert bf.same_set(NOTHING if table is None else bf.rows_of(table), bf.rows_of(held.set))
    note = json.loads(Path("set.json").read_text()).get("note")
    assert note or all(held.safe for held in primary)


def assert_words_are_honest(result):
    html = html_of([result])
    unmarked = re.sub(r'<aside class="unchecked">.*?</aside>', "", html, flags=re.S)
    for shown in (str(result), repr(result), result._repr_html_(), unmarked):
        assert FORGED not in shown
    assert ('class="verdict proven"' in html) == result.passes
    scene = result.scene()
    assert result.passes or not {layer.role for layer in scene.layers} & {"maximal", "safe"}


def inspect(result):
    assert result.problem.sha256 == result.checked.verdict.problem_sha256
    for held in result.sets:
        assert held.safe or held.warning
        assert not held.empty or bf.is_empty(bf.rows_of(held.set))
    judges = {"controllable": assert_steering_is_true, "tube": assert_tube_is_true}
    judges.get(result.checked.claim["kind"], assert_invariance_is_true)(result)
    assert_export_is_the_sets(result)
    assert_words_are_honest(result)


def test_no_altered_certificate_shows_anything_unproven(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    random, kinds = Random(3), set()
    for document in originals():
        inspect(check(document))
    assert type(check(originals()[-1])) is exactrpi.Approximation
    for _ in range(COUNT):
        original, donor = random.choices(originals(), k=2)
        try:
            result = check(json.loads(altered(encoded(original), donor, random)))
        except (ValueError, Rejected):
            continue
        try:
            problem = result.problem
        except InputError as refusal:  # The checker asks no more of W than the proof needs.
            assert str(refusal).startswith("W")
            continue
        inspect(result)
        kinds.add((result.checked.claim["kind"], problem.switching, problem.m))
    assert kinds >= {
        *((kind, True, 0) for kind in ("mrpi", "set", "rounded", "bracket")),
        *((kind, False, 1) for kind in ("set", "rounded", "bracket", "controllable")),
        *((kind, False, 0) for kind in ("bracket", "tube")),
    }


def test_every_accepted_sample_has_an_honest_report():
    accepted = [document for name, (document, _) in ACCEPTED_2.items() if name != UNBOUNDED_W]
    for document in [*frozen(2).values(), *accepted]:
        result = check(edit(document, notes={"measured": [FORGED]}))
        assert all(held.safe or held.warning for held in result.sets)
        assert_words_are_honest(result)


def test_a_valid_proof_about_an_unbounded_w_gets_a_clear_error_for_a_report():
    result = check(ACCEPTED_2[UNBOUNDED_W][0])
    with pytest.raises(InputError, match="W: is unbounded"):
        html_of([result])


def test_the_brute_force_tells_a_wrong_set():
    half = [bf.rows_of(interval(Fraction(-1, 2), Fraction(1, 2)))]
    assert all_within(half, step_back(steered(2, 1), half))
    assert not all_within(half, step_back(steered(2, 0.5), half))
    assert not all_within(half * 2, step_back(MISSES, half * 2))
