"""The figures, the counterexamples and the words of a cross-check show the real defect."""

from fractions import Fraction

import brute_force as bf
import numpy as np
import pytest
from problems import ROTATION, cube

from exactrpi import Polyhedron, Problem, certify, crosscheck


def widest(vertices, a):
    return max(bf.dot(a, v) for v in vertices)


def exact_overhang(S, outer, M):
    corners, reference = S.vertices(), M.vertices()
    shares = (
        (widest(corners, a) - b) / (widest(reference, a) + widest(reference, [-v for v in a]))
        for a, b in zip(outer.H, outer.h, strict=True)
    )
    return float(max(0, *shares))


@pytest.mark.parametrize("noise", [0, 1e-13, 1e-9, 1e-5, 1e-2])
def test_the_figures_are_those_of_exact_vertices(four_vertex, noise):
    M = certify(four_vertex).set
    H, h = M.to_arrays()
    S = Polyhedron(H + noise * np.random.default_rng(0).standard_normal(H.shape), h)
    verdict = crosscheck(four_vertex, S)
    assert verdict.excess == pytest.approx(exact_overhang(S, M, M), abs=3e-12)
    assert verdict.deficit == pytest.approx(exact_overhang(M, S, M), abs=3e-12)


def test_a_noisy_coefficient_does_not_spoil_the_figures():
    """Far from the origin, the 1e-16 suggests that x2 is of size 1e17."""
    X = {"H": [[1, 0], [-1, 1e-16], [0, 1], [0, -1], [0.5, 1]], "h": [20, -16, 1, 1, 10]}
    problem = Problem([[0.5, 0.1], [0, 0.5]], X, {"vertices": [[9, 0]]})
    M, S = certify(problem).set, Polyhedron(X["H"], [20, -16, 1, 0.9, 10.1])
    verdict = crosscheck(problem, S)
    assert verdict.excess == pytest.approx(exact_overhang(S, M, M), abs=1e-9)
    assert verdict.deficit == pytest.approx(exact_overhang(M, S, M), abs=1e-9)


@pytest.mark.parametrize("by_vertices", [False, True])
def test_the_worst_counterexample_is_shown_and_not_a_hairline(by_vertices):
    hair = Fraction(1, 10**15)
    problem = Problem([[1, 0, 0], [0, 0, "1.25"], [0, 0, 0]], cube(3), cube(3, hair))
    S = Polyhedron.box([-1 - hair, -1, -1], [1 + hair, 1, Fraction(11, 10)])
    given = {"vertices": S.vertices()} if by_vertices else S
    found = crosscheck(problem, given, max_steps=3).counterexamples
    violations = [float(found[key].violation) for key in ("admissible", "invariant", "outside")]
    assert violations == pytest.approx([0.1, 0.375, 0.375], abs=1e-6)


def test_a_leak_is_blamed_and_not_the_size():
    problem = Problem([[0.5]], cube(1, 10), cube(1))
    leaky = str(crosscheck(problem, cube(1, "1.998")))
    assert "WRONG SET. A step leaves it by 0.025% of its width." in leaky
    assert "smaller" not in leaky
    hairline = str(crosscheck(problem, cube(1, "1.999999999999")))
    assert "WRONG" not in hairline and "up to rounding" in hairline
    assert "WRONG SET. A step leaves it" in str(crosscheck(ROTATION, cube(2), max_steps=3))


def test_an_empty_set_fails_unless_M_is_empty():
    nothing = {"H": [[1, 0], [-1, 0]], "h": [-1, -1]}
    for problem in (Problem(np.eye(2) / 2, cube(2)), ROTATION):
        verdict = crosscheck(problem, nothing, max_steps=3, tolerance=100)
        assert (verdict.exit_status, verdict.close) == (1, False)
        assert "EMPTY" in str(verdict) and "not empty" not in str(verdict)
    doomed = crosscheck(Problem(np.eye(2) / 2, cube(2), cube(2, 3)), nothing)
    assert (doomed.exit_status, doomed.maximal) == (0, True)
