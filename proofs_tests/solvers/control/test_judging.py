"""`crosscheck` and rounding for problems with inputs."""

from fractions import Fraction

import brute_force as bf
import pytest
from plants import (
    UNSTABLE,
    has_input,
    is_control_invariant,
    published,
    random_plant,
    scalar,
)
from problems import ROOT, cube

import exactrpi
from exactrpi import NotDecided, Polyhedron, Problem, control_invariant, crosscheck, load
from exactrpi.judging import control


def assert_no_input_helps(verdict):
    stuck = verdict.counterexamples["invariant"]
    assert stuck.state in verdict.set and not has_input(verdict.problem, stuck.state, verdict.set)
    weights = [demand.weight for demand in stuck.demands]
    normals = zip(*(demand.normal for demand in stuck.demands), strict=True)
    assert min(weights) > 0 and not any(bf.dot(weights, column) for column in normals)
    assert bf.dot(weights, [demand.offset for demand in stuck.demands]) < 0


def test_the_set_that_mpt3_expects_is_not_control_invariant():
    S = exactrpi.load_set(ROOT / "examples" / "unstable-plant-mpt3.json")
    verdict = crosscheck(load(UNSTABLE), S, max_steps=5)
    assert (verdict.admissible, verdict.invariant, verdict.exit_status) == (True, False, 1)
    assert_no_input_helps(verdict)


@pytest.mark.parametrize("seed", range(9))
def test_verdicts_agree_with_the_vertices(seed):
    problem = random_plant(seed)
    S = Polyhedron.box(**cube(problem.n, ["1/4", 1, 2][seed % 3]))
    verdict = crosscheck(problem, {"vertices": S.vertices()} if seed % 2 else S, max_steps=1)
    assert verdict.admissible == problem.X.contains(S)
    assert verdict.invariant == all(has_input(problem, x, S) for x in S.vertices())
    if not verdict.invariant:
        assert_no_input_helps(verdict)


@pytest.mark.parametrize("seed", range(9))
def test_trying_corners_first_changes_no_verdict(seed, monkeypatch):
    problem = random_plant(seed)
    S = Polyhedron.box(**cube(problem.n, ["1/4", 1, 2][seed % 3]))
    monkeypatch.setattr(control, "_FEW_PAIRS", -1)
    verdict = crosscheck(problem, {"vertices": S.vertices()} if seed % 2 else S, max_steps=0)
    assert verdict.invariant == all(has_input(problem, x, S) for x in S.vertices())
    if not verdict.invariant:
        assert_no_input_helps(verdict)


def test_a_set_with_many_rows_is_refuted_without_an_elimination(monkeypatch):
    slopes = [Fraction(k, 40) for k in range(-40, 40)]
    H = [[sign * (1 - t * t), sign * 2 * t] for t in slopes for sign in (1, -1)]
    disc = Polyhedron(H, [1 + t * t for t in slopes for _ in range(2)])
    U = {"H": [[0, 0, 1], [0, 0, -1]], "h": ["1/10"] * 2}
    problem = Problem([[[1, 1], [0, 1]], [[1, 2], [0, 1]]], cube(2, 2), B=[[0], [1]], XU=U)
    monkeypatch.delattr(control, "obstacles")
    assert_no_input_helps(crosscheck(problem, disc, max_steps=0))


def test_the_comparison_with_C():
    problem = published("double-integrator")
    C = control_invariant(problem).set
    verdict = crosscheck(problem, C, index=7)
    assert (verdict.maximal, verdict.excess, verdict.index_matches) == (True, 0, False)
    assert verdict.maximal_set.equals(C) and not verdict.safe_inputs([5, 0]).is_empty()
    swollen = crosscheck(problem, Polyhedron(C.H, [b + b / 10**9 for b in C.h]), tolerance="1e-6")
    assert swollen.close and not swollen.passes
    small = crosscheck(problem, {"vertices": [[0, 0], [1, 0]]})
    assert small.passes and small.maximal is False
    assert small.counterexamples["maximal"].states[0] in C


@pytest.mark.parametrize(("radius", "maximal"), [("0.5", False), (1, None), ("1.001", False)])
def test_the_comparison_with_a_bracket(radius, maximal):
    verdict = crosscheck(scalar(2), cube(1, radius), max_steps=15)
    assert (verdict.passes, verdict.maximal) == (Fraction(radius) <= 1, maximal)
    assert verdict.maximal_set is None


def test_a_set_where_no_state_has_an_input_and_an_empty_set():
    verdict = crosscheck(scalar(1, W=cube(1, 2)), cube(1))
    assert_no_input_helps(verdict)
    assert crosscheck(scalar(1), {"H": [[1], [-1]], "h": [0, -1]}).outcome == "EMPTY"


@pytest.mark.parametrize(("precision", "loss"), [("double", 1e-9), ("single", 1e-4), (4, 0.1)])
def test_a_rounded_set_is_control_invariant_as_floats(precision, loss):
    result = control_invariant(problem := published("double-integrator"))
    rounded = exactrpi.rounded_set(result, precision)
    H, h = rounded.to_arrays()
    assert is_control_invariant(problem, Polyhedron(H.astype(float), h.astype(float), binary=True))
    assert result.set.contains(rounded.set) and rounded.loss < loss
    assert not rounded.safe_inputs([0, 0]).is_empty()


def test_rounding_with_a_mixed_constraint_and_without_a_set():
    XU = {"H": [["1/3", 1], [0, -1]], "h": [1, 1]}  # C is [-3/4, 1], in the limit.
    problem = Problem([[2]], cube(1, 5), B=[[1]], XU=XU)
    assert is_control_invariant(problem, exactrpi.rounded_set(control_invariant(problem)).set)
    with pytest.raises(NotDecided, match="no safe set"):
        exactrpi.rounded_set(control_invariant(scalar(2, W=cube(1, 9))))
