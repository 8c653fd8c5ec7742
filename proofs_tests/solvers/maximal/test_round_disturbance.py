"""W = c + D·B_p with 1 < p < ∞: the offsets are irrational, and the claims are still exact."""

import pickle
from fractions import Fraction
from math import isqrt

import brute_force as bf
import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st

from exactrpi import (
    EnclosedPolyhedron,
    NotDecided,
    Polyhedron,
    Problem,
    certify,
    iterations,
    pontryagin_difference,
)
from exactrpi.solvers.maximal.paper.recursion import METHODS
from exactrpi.strategies import ROUND, problems

SQUARE = {"lower": [-1, -1], "upper": [1, 1]}
round_problems = problems(dimension=(1, 2), matrices=(1, 2), disturbances=ROUND)


def ball(p, generators=((0.1, 0.1), (0, 0.1)), center=(0, 0)):
    return {"center": center, "generators": generators, "p": p}


def sides(S):
    """The rows of a rational set inside S, and of one around it."""
    pair = (S.inner, S.outer) if isinstance(S, EnclosedPolyhedron) else (S, S)
    return map(bf.rows_of, pair)


@given(round_problems)
def test_the_claim_holds_between_the_brute_force_enclosures(problem):
    form, result = problem.to_dict(), certify(problem, max_steps=2)
    k, (inner, outer) = result.steps, sides(result.set)
    low, high = bf.iterate(form, k, "inner"), bf.iterate(form, k, "outer")
    assert bf.is_subset(inner, high)
    assert bf.is_subset(low, outer)
    if result.status == "empty":
        assert bf.is_empty(low)
    if result.status == "determined":
        assert not bf.is_empty(high)
        assert bf.is_subset(low, bf.at_time(form, k + 1, "outer"))
    if result.index:
        assert not bf.is_subset(bf.iterate(form, k - 1, "outer"), low)


@given(round_problems, st.sampled_from(METHODS), st.sampled_from(["none", "duplicates", "full"]))
def test_the_methods_agree_with_the_search(problem, method, reduce):
    expected = certify(problem, max_steps=3)
    result = certify(problem, method=method, reduce=reduce, max_steps=3)
    if "tie" not in expected.reason + result.reason:
        assert (result.status, result.index) == (expected.status, expected.index)
    assert bf.is_subset(next(sides(result.set)), list(sides(expected.set))[1])


@given(problems(dimension=2, matrices=(1, 2), disturbances=ROUND))
def test_closed_forms_lie_between_the_inner_and_the_outer_offsets(problem):
    S = list(iterations(problem, reduce="duplicates", max_steps=2))[-1].iterate
    assume(isinstance(S, EnclosedPolyhedron))
    for low, closed, high in list(zip(S.inner.h, S.h, S.outer.h, strict=True))[::3]:
        slack = Fraction(1, 10**70)  # Of the evaluation, and far below the intervals' width.
        assert low - slack <= Fraction(str(sympy.N(closed, 90))) <= high + slack


@pytest.mark.parametrize(
    ("p", "norm"), [(2, "sqrt(2)"), (3, "2**(2/3)"), ("3/2", "2**(1/3)"), ("7/3", "2**(4/7)")]
)
def test_offsets_in_closed_form(p, norm):
    S = pontryagin_difference(Polyhedron.box([-1, -1], [1, 1]), ball(p))
    assert sympy.simplify(S.h[0].doit() - (1 - sympy.sympify(norm) / 10)) == 0
    assert S.h[1] == sympy.Rational(9, 10)
    assert 0 < S.outer.h[0] - S.inner.h[0] < Fraction(1, 2**120)


def test_a_degenerate_ellipsoid_is_a_segment():
    A = [[0.5, 0.6], [-0.6, 0.5]]
    segment = certify(Problem(A, SQUARE, {"vertices": [[0.1, 0.05], [-0.1, -0.05]]}))
    result = certify(Problem(A, SQUARE, ball(2, [[0.1], [0.05]])))
    assert (result.index, result.facets) == (segment.index, segment.facets)
    assert result.index > 0
    assert result.set.equals(segment.set)


@pytest.mark.parametrize("method", [None, *METHODS])
@pytest.mark.parametrize("digits", [20, 100, 500])
def test_precision_is_refined_until_a_near_tie_is_settled(method, digits):
    # x⁺ = x/2 + w with |w| <= √2 keeps |x| <= b exactly if b >= √8.
    below = Fraction(isqrt(8 * 100**digits), 10**digits)
    W = ball(2, [[1, 1]], [0])
    for bound, fixed in ((below + Fraction(1, 10**digits), True), (below, False)):
        problem = Problem([[0.5]], {"lower": [-bound], "upper": [bound]}, W)
        assert (certify(problem, method=method, max_steps=0).status == "determined") == fixed
        assert [s.holds for s in iterations(problem, method or "standard", max_steps=0)] == [fixed]


@pytest.mark.parametrize("method", METHODS)
def test_equal_intervals_do_not_make_rows_repeats(method):
    # Two parents give 2 x_3 <= 1 - √2/10. Nothing but their intervals says that they agree.
    W = ball(2, [[0.1, 0.1], [0.1, 0.1], [0, 0]], [0, 0, 0])
    problem = Problem(
        [[0, 0, 2], [0, 0, 2], [0, 0, 0]], {"H": [[1, 0, 0], [0, 1, 0]], "h": [1, 1]}, W
    )
    _, step = iterations(problem, method, reduce="duplicates", updates=2)
    assert step.iterate.H.count((0, 0, 2)) == 2


@pytest.mark.parametrize("method", METHODS)
def test_a_row_with_the_same_parent_is_a_repeat(method):
    swap = [[0, 2], [0, 0]]
    problem = Problem([swap, swap], SQUARE, ball(2))
    assert certify(problem, method=method, reduce="none").index == 1
    _, step = iterations(problem, method, reduce="duplicates")
    assert (step.rows, step.holds) == (6, True)


def test_a_true_tie_stays_open_and_is_reported():
    W = ball("4/3", [[1] * 16], [0])  # Its radius is 16^(1/4) = 2, but only an enclosure is known.
    problem = Problem([[0.5]], {"lower": [-4], "upper": [4]}, W)
    for method in METHODS:
        assert [step.holds for step in iterations(problem, method, max_steps=1)] == [None, None]
    result = certify(problem, method="standard", max_steps=0)
    assert (result.status, result.index) == ("undetermined", None)
    assert "irrational tie" in result.reason


def test_an_enclosed_set_answers_only_what_it_can_prove():
    S = certify(Problem([[0, 2], [0, 0]], SQUARE, ball(2))).set
    low, high = S.support([0, 1])
    assert low < (1 - sympy.sqrt(2) / 10) / 2 < high
    assert [0, low] in S
    assert [0, high + Fraction(1, 10**60)] not in S
    assert S.contains(S.inner)
    smaller = pontryagin_difference(S.inner, ball(2))
    assert (S.contains(smaller), smaller.contains(S)) == (True, False)
    with pytest.raises(NotDecided, match="between the inner and the outer set"):
        S.contains([0, high])
    assert S.to_arrays()[0].shape == (4, 2)
    assert pickle.loads(pickle.dumps(S)).h == S.h


def test_a_deep_enclosed_set_survives_pickling():
    problem = Problem([[1]], {"lower": [-1], "upper": [1]}, ball(2, [["1e-4", "1e-4"]], [0]))
    S = list(iterations(problem, max_steps=400))[-1].iterate
    assert len(S.H) == 2
    assert pickle.loads(pickle.dumps(S)).inner.h == S.inner.h
