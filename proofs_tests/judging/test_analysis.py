"""`analyze` and `explain` on known cases, and never at odds with `certify`."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from problems import (
    FOUR_VERTEX,
    JUST_EMPTY,
    JUST_INVARIANT,
    ROTATION,
    UNSTABLE_PRODUCT,
    assert_replays,
    case,
    cube,
)

from exactrpi import MinimalSet, NotDecided, Problem, analyze, certify, check, explain, load
from exactrpi.strategies import POLYHEDRAL, ROUND, problems

HAIR = Fraction(1, 10**30)
HALF_PLANE = Problem([[0.5, 0], [0, 0.9]], {"H": [[1, 1]], "h": [1]}, cube(2, "0.01"))
TOUCHING = Problem([[0.5, 0], [0, 0.9]], {"H": [[1, 1], [-1, 0], [0, -1]], "h": [0, 1, 1]})


@pytest.mark.parametrize(
    ("problem", "facts", "status"),
    [
        (load(FOUR_VERTEX), (True, True, True), 0),
        (case("lane-lpv4"), (True, True, True), 0),
        (case("tube-mpc"), (True, True, True), 0),
        (case("limon2008-tracking"), (False, True, True), 1),
        (UNSTABLE_PRODUCT, (False, False, True), 1),
        (ROTATION, (False, True, None), 1),
        (JUST_EMPTY, (True, False, True), 1),
        (JUST_INVARIANT, (True, True, True), 0),
        (HALF_PLANE, (True, True, None), 3),
        (Problem([[1 - HAIR]], cube(1)), (True, True, True), 0),
        (Problem([[1 + HAIR]], cube(1)), (False, True, None), 1),
        (Problem([[1 - HAIR, 1], [0, 1 - HAIR]], {"H": [[0, 1]], "h": [1]}), (True, True, True), 0),
        (Problem([[0.5, "1e400"], ["1e-402", 0.5]], {"H": [], "h": []}), (True, True, True), 0),
    ],
)
def test_known_facts(problem, facts, status):
    found = analyze(problem, max_steps=100)
    assert (found.stable, found.nonempty, found.finitely_determined) == facts
    assert found.exit_status == check(found.certificate, problem).exit_status == status


def test_stability_without_a_common_quadratic_lyapunov_function():
    # Ando and Shih's pair has the joint spectral radius 1, but no quadratic bound below √2.
    family = 0.9 * np.array([[[1, 0], [1, 0]], [[0, 1], [0, -1]]])
    found = analyze(Problem(family, cube(2), cube(2, "0.01")))
    assert found.stable and "polytope" in found.certificate["proof"]
    assert found.joint_spectral_radius == (Fraction("0.9"), Fraction("0.91"))
    assert certify(found.problem).index <= found.index_bound


def test_theorem_5_is_certified_where_the_iteration_is_cut_short(four_vertex):
    for problem, evidence in ((four_vertex, "inner"), (case("chain2"), "ellipsoid")):
        found = analyze(problem, max_steps=1)
        assert found.finitely_determined and {evidence, "bounded"} <= set(
            found.certificate["proof"]
        )


def test_emptiness_beyond_the_usual_step_limit_is_followed_up():
    problem = Problem([[0.999]], cube(1), cube(1, "0.0013"))
    assert certify(problem).status == "undetermined"
    assert analyze(problem).nonempty is False


def test_R_touches_the_boundary():
    found = analyze(JUST_INVARIANT)
    assert all(m.lower == 0 < m.upper < 1e-9 for m in found.margins)
    assert "R touches it" in str(found) and found.index_bound is None


@settings(max_examples=settings().max_examples // 2)
@given(problems(disturbances=POLYHEDRAL + ROUND))
def test_analyze_agrees_with_certify_and_with_float_spectra(problem):
    found, result = (
        analyze(problem, max_steps=2, time_limit=5),
        certify(problem, max_steps=12, max_rows=3000),
    )
    assert (
        found.nonempty in (None, result.status == "determined") or result.status == "undetermined"
    )
    lower, upper = found.joint_spectral_radius
    matrices = np.array(problem.A, dtype=float)
    products = [A @ B for A, B in product(matrices, repeat=2)]
    assert lower <= max(np.linalg.norm(P, 2) for P in products) ** 0.5 + 1e-9
    assert upper is None or max(abs(np.linalg.eigvals(products)).flat) ** 0.5 <= upper + 1e-3


def test_the_support_of_R_meets_the_requested_accuracy(four_vertex):
    lower, upper = MinimalSet(four_vertex).support([1, 0], "1e-6")
    assert Fraction("0.863727") < lower <= upper <= lower + Fraction(1, 10**6)
    disc = {"center": [0, 0], "generators": [[1, 0], [0, 1]], "p": 2}
    lower, upper = MinimalSet(Problem([[0.5, 0], [0, 0.5]], cube(2), disc)).support([1, 1], "1e-30")
    assert lower**2 < 8 < upper**2 and upper - lower <= HAIR


def test_an_outer_approximation_of_R_for_tube_mpc():
    R = MinimalSet(problem := case("tube-mpc"))
    outer = R.outer("0.01")
    for a in problem.X.H[:4:2]:
        least = R.support(a).lower
        assert least <= outer.set.support(a) <= least * Fraction(1021, 1000)


def test_R_needs_stability():
    with pytest.raises(NotDecided, match="not stable"):
        MinimalSet(ROTATION).support([1, 0])


@pytest.mark.parametrize(
    ("problem", "words", "has_inner"),
    [
        (ROTATION, "eigenvalue on the unit circle", True),
        (UNSTABLE_PRODUCT, "the product of A", False),
        (load(FOUR_VERTEX), "Theorem 5 guarantees an end", True),
        (HALF_PLANE, "no iterate up to X_2 is found to be bounded", True),
        (TOUCHING, "the origin, which lies on the boundary of X", True),
        (Problem([[0.99]], cube(1), cube(1, "0.011")), "breaks x1 <= 1 in the long run", False),
    ],
)
def test_why_a_run_did_not_end(problem, words, has_inner):
    why = explain(certify(problem, max_steps=3), time_limit=60)
    assert words in why.text
    assert (why.inner is not None) == has_inner


@pytest.mark.parametrize("problem", [JUST_EMPTY, UNSTABLE_PRODUCT])
def test_why_a_set_is_empty(problem):
    result = certify(problem)
    why = explain(result)
    assert_replays(problem, why.counterexample)
    assert len(why.counterexample.matrices) == result.index and why.counterexample.row in why.text


def test_contradictory_constraints_are_named():
    problem = Problem(
        [[0.5]], {"H": [[1], [1], [-1]], "h": [5, 1, -2]}, constraints=["a", "low", "high"]
    )
    assert explain(certify(problem)).text == "X itself is empty: no state satisfies low, high."
