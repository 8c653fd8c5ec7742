"""Finding and judging ellipsoids. Counterexamples are replayed, and safe sets are sampled."""

import sys
from fractions import Fraction as F

import numpy as np
import pytest

from exactrpi import InputError, NotDecided, Problem, approximate, check, closed_loop, crosscheck
from exactrpi.solvers.ellipsoid import sdp

pytest.importorskip("clarabel")

SHEAR, TURN = [[0.5, 0.3], [0, 0.6]], [[0.6, -0.3], [0.3, 0.6]]
DISC = {"P": [[1, 0], [0, 1]]}
G = [[0.05, 0.02], [0, 0.04]]
DISTURBANCES = [
    {"lower": [-0.05, 0.01], "upper": [0.1, 0.01]},
    {"vertices": [[0.05, 0], [0, 0.05], [-0.02, -0.03]]},
    {"H": [[1, 1], [-1, 0], [0, -1]], "h": [0.05, 0.03, 0.03]},
    {"H": [[2, 0], [-1, 0], [0, 1], [0, -1]], "h": [0.1, 0.05, 0.02, 0.03]},
    *({"center": [0.01, 0], "generators": G, "p": p} for p in (1, 1.5, 2, 3, "inf")),
]


def box(*radii):
    return {"lower": [-r for r in radii], "upper": list(radii)}


def found(problem, **options):
    return approximate(problem, shape="ellipsoid", **options)


def radii(result):
    return np.sqrt(np.diag(np.linalg.inv(np.array(result.P, float))))


def assert_steps_out(verdict):
    run = verdict.counterexamples["invariant"]
    (x, y), (w,), (j,) = run.states, run.disturbances, run.matrices
    assert list(np.array(verdict.problem.A[j]) @ x + w) == list(y)
    assert verdict.contains(x) and not verdict.contains(y) and run.violation > 0


@pytest.mark.parametrize("W", DISTURBANCES)
def test_every_form_of_W_is_proven_and_refuted(W):
    problem = Problem([SHEAR, TURN], box(1, 2), W)
    result = found(problem)
    assert check(result.certificate, problem, require="safe").P == result.P
    assert radii(result)[0] + abs(result.center[0]) == pytest.approx(1, abs=2e-3)
    small = crosscheck(problem, {"P": result.P, "center": result.center, "level": "0.001"})
    assert (small.admissible, small.invariant, small.exit_status) == (True, False, 1)
    assert_steps_out(small)
    assert 1 <= small.safe_level < 1.01 and small.at_safe_level.passes


def test_the_volume_is_nearly_the_largest_and_the_numbers_are_short():
    result = found(Problem(np.eye(3) / 2, box(1, 200, 0.003), box(0.01, 1, 0)))
    assert radii(result) == pytest.approx([1, 200, 0.003], rel=0.01)
    assert max(len(word.strip("-0.")) for line in result.checked.claim["P"] for word in line) < 8


def test_the_program_succeeds_where_lyapunovs_equation_does_not(monkeypatch):
    problem = Problem([SHEAR, TURN], box(1, 1), box(0.195, 0.195))
    assert found(problem).passes
    monkeypatch.setattr(sdp, "is_affordable", lambda *_: False)
    with pytest.raises(NotDecided, match="more time or memory"):
        found(problem)
    assert found(Problem([SHEAR, TURN], box(1, 1), box(0.04, 0.04))).passes


def test_a_setpoint_moves_the_center():
    X = {"lower": [999], "upper": [1003]}
    result = found(
        closed_loop([[1]], [[1]], K=[[0.5]], feedback="u = -Kx", X=X, W=box(0.1), setpoint=[1000])
    )
    assert result.center == (1000,) and [1000.99] in result and [998.99] not in result


def test_an_unbounded_X_and_a_graph():
    assert radii(found(Problem(np.eye(2) / 2, {"H": [[1, 0]], "h": [1]})))[1] > 100
    graph = {"edges": [[0, 1, 0], [1, 0, 1]]}
    modes = [[SHEAR], [TURN], [[[3, 0], [0, 3]]]]  # No edge has the last.
    problem = Problem(modes, [box(1, 1), box(0.5, 2)], box(0.01, 0.01), switching=graph)
    assert radii(found(problem)) == pytest.approx([0.5, 1], abs=0.15)
    verdict = crosscheck(problem, DISC)
    assert verdict.counterexamples["admissible"].nodes == (1,) and verdict.safe_level == F(1, 4)


@pytest.mark.parametrize(
    ("region", "initial", "status"),
    [
        (box(0.3, 0.3), True, 0),
        ({"vertices": [[0.9, 0.9], [-0.1, 0], [0, -0.1]]}, True, 0),  # Beyond the largest one.
        (box(0.9, 0.9), None, 3),
        (box(1.1, 0.1), False, 1),
    ],
)
def test_a_starting_region(region, initial, status):
    result = found(Problem(np.eye(2) / 2, box(1, 1), box(0.01, 0.01), initial=region))
    assert (result.initial, result.exit_status, result.set_passes) == (initial, status, True)


def test_a_region_is_refuted_without_an_ellipsoid():
    assert found(Problem([[2]], box(1), initial=box(0.1))).initial is False


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (Problem([[1]], box(1)), "eigenvalue of size 1"),
        (Problem([[0.5]], box(1), box(0.6)), "disturbance may be too large"),
        (Problem([[0.5]], {"lower": [0], "upper": [1]}), "not strictly within"),
        (Problem([[0.5]], box(F(1, 10**400))), "too large or too small"),
    ],
)
def test_a_failure_names_its_cause(problem, words):
    with pytest.raises(NotDecided, match=words):
        found(problem)


def test_bad_requests(monkeypatch):
    problem = Problem(SHEAR, box(1, 1))
    for options in ({"gap": 0.1}, {"max_facets": 9}):
        with pytest.raises(InputError, match="no gap and no facets"):
            found(problem, **options)
    with pytest.raises(InputError, match="shape: expected"):
        approximate(problem, shape="ball")
    with pytest.raises(InputError, match="tolerance"):
        crosscheck(problem, DISC, tolerance=0.1)
    with pytest.raises(InputError, match="closed loop"):
        crosscheck(Problem(SHEAR, box(1, 1), B=[[0], [1]]), DISC)
    with pytest.raises(NotDecided, match="more time"):
        found(problem, time_limit=0)
    monkeypatch.setitem(sys.modules, "clarabel", None)
    with pytest.raises(InputError, match=r"\[ellipsoid\]"):
        found(problem)
    assert crosscheck(problem, DISC).passes


@pytest.mark.parametrize(
    ("A", "W"), [([[0.6, -0.8], [0.8, 0.6]], None), (np.eye(2) / 2, box(0.3, 0.4))]
)
def test_a_set_without_any_room_is_proven_and_a_hair_more_is_refuted(A, W):
    assert crosscheck(Problem(A, box(1, 1), W), DISC).passes
    more = np.array(Problem(A, box(1, 1)).A[0]) * (1 + F(1, 10**10))
    verdict = crosscheck(Problem(more, box(1, 1), W), DISC)
    assert verdict.has_safe_level is False and "NO level is safe" in str(verdict)
    assert_steps_out(verdict)
    verdict = crosscheck(Problem(A, box(1, 1), W), DISC | {"level": 1 + F(1, 10**30)})
    assert verdict.admissible is False and verdict.safe_level == 1


def test_levels_without_constraints_and_about_a_center_outside_X():
    free = Problem([[0.5]], {"H": [[0]], "h": [1]}, box(3))
    assert crosscheck(free, {"P": [[1]]}).safe_level == 100
    outside = crosscheck(Problem([[0.5]], box(1)), {"P": [[1]], "center": [1]})
    assert outside.has_safe_level is False and outside.safe_level is None


def test_an_inverse_given_by_mistake_is_pointed_out():
    problem, Q = Problem([[0.5, 4], [0, 0.5]], box(10, 1)), [[100, 0], [0, 1]]
    assert "name it P_inverse" in str(crosscheck(problem, {"P": Q}))
    assert crosscheck(problem, {"P_inverse": Q}).passes


def test_only_the_plants_own_steps_refute_it():
    A, options = {"lower": [[-2]], "upper": [[-1]]}, {"time": "continuous", "sample_time": 0.5}
    problem = closed_loop(A, X=box(1), W=box(0.5), **options)
    verdict = check(crosscheck(problem, {"P": [[1]], "level": 0.24}).certificate)
    assert verdict.invariant is False and verdict.counterexamples["invariant"].w
    verdict = check(crosscheck(problem, {"P": [[1]], "level": 0.25}).certificate)
    assert verdict.checked.claim["invariant"] is False  # The plant itself just stays within ±0.5.
    assert (verdict.invariant, verdict.exit_status, verdict.outcome) == (None, 3, "NOT DECIDED")
    assert "enclosure" not in str(found(problem))
