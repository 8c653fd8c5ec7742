"""Rounded sets are admissible and invariant as decimals and in binary."""

from fractions import Fraction

import brute_force as bf
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from problems import JUST_EMPTY, JUST_INVARIANT, ROTATION, case, cube
from undecided import Attempts

from exactrpi import InputError, NotDecided, Problem, approximate, certify, crosscheck, rounded_set
from exactrpi.solvers.rounding import proposals
from exactrpi.solvers.rounding import rounded_set as module
from exactrpi.strategies import POLYHEDRAL, problems


def as_parsed(rows, kind):
    return [
        (tuple(Fraction(float(kind(float(v)))) for v in a), Fraction(float(kind(float(b)))))
        for a, b in rows
    ]


def test_every_reading_of_a_rounded_set_is_safe():
    attempts = Attempts()

    @given(
        problems(stable=True, disturbances=(*POLYHEDRAL, "ellipsoid")),
        st.sampled_from(["double", "single", 3, 6]),
    )
    def holds(problem, precision):
        M = certify(problem, max_steps=8)
        assume(M.passes and M.set.inner.has_interior())
        rounded = attempts.result(lambda: rounded_set(M, precision))
        form, written = problem.to_dict(), bf.rows_of(rounded)
        kinds = [np.float64] + [np.float32] * (precision == "single")
        for rows in [written, *(as_parsed(written, kind) for kind in kinds)]:
            assert not bf.is_empty(rows) and bf.is_subset(rows, bf.rows_of(form["X"]))
            assert bf.is_subset(
                rows, bf.predecessor(form, rows, "outer" if bf.is_round(form) else None)
            )
        if isinstance(precision, int):
            assert all(
                Fraction(f"{float(v):.{precision}g}") == v for a, b in written for v in (*a, b)
            )

    holds()
    attempts.assert_at_most(0.05)


@pytest.mark.parametrize("name", ["chain2", "kg1998-pendulum-00475", "lane-lpv4"])
def test_plain_rounding_breaks_invariance_and_ours_loses_little(name):
    result = certify(problem := case(name))
    H, h = result.set.to_arrays()
    assert crosscheck(problem, {"H": H, "h": h}, binary=True).invariant is False
    rounded = rounded_set(result)
    H, h = rounded.to_arrays()
    verdict = crosscheck(problem, {"H": H, "h": h}, binary=True)
    assert verdict.admissible and verdict.invariant
    assert 0 < rounded.loss < 1e-6 and verdict.deficit == pytest.approx(rounded.loss, rel=0.2)


def test_a_set_that_needs_no_rounding_needs_no_margin():
    rounded = rounded_set(certify(JUST_INVARIANT), "single")
    assert (rounded.h, rounded.loss, rounded.to_arrays()[0].dtype) == ((1, 1), 0, np.float32)


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (Problem([[0.5]], cube(1, "1/3"), cube(1, "1/6")), "no margin"),
        (Problem([[0.5]], cube(1, "1e-400")), "outside the range"),
        (JUST_EMPTY, "M is empty"),
    ],
)
def test_refusals(problem, cause):
    with pytest.raises(NotDecided, match=cause):
        rounded_set(certify(problem))


@pytest.mark.parametrize("precision", ["half", 0, 41, True])
def test_bad_precision(precision):
    with pytest.raises(InputError, match="precision"):
        rounded_set(certify(JUST_INVARIANT), precision)


TURN = Problem([["0.95", "0.2"], ["-0.2", "0.95"]], cube(2))
SLOW_TURN = Problem([["0.99", "0.05"], ["-0.05", "0.99"]], cube(2))


def assert_safe_as_floats(problem, rounded):
    H, h = rounded.to_arrays()
    verdict = crosscheck(problem, {"H": H, "h": h}, binary=True)
    assert verdict.nonempty and verdict.admissible and verdict.invariant


def test_without_ties_the_problem_is_not_solved_again(four_vertex, monkeypatch):
    monkeypatch.delattr(proposals, "enlarged_search")
    assert_safe_as_floats(four_vertex, rounded_set(certify(four_vertex), "single"))


def test_without_a_margin_it_falls_back_on_an_approximation(monkeypatch):
    monkeypatch.setattr(module, "proposals", lambda *_: ())
    rounded = rounded_set(certify(problem := case("limon2008-tracking")), "single")
    assert 0 < rounded.loss < 1e-3 and "gap of" in str(rounded)
    assert_safe_as_floats(problem, rounded)


def test_an_undetermined_M_falls_back_on_an_approximation(monkeypatch):
    rounded = rounded_set(certify(TURN, max_steps=1))
    assert rounded.loss is None
    assert_safe_as_floats(TURN, rounded)
    monkeypatch.setattr("exactrpi.solvers.approximate.search.closure._MOST_LOSS", 0.1)
    with pytest.raises(NotDecided, match=r"M is undetermined, and .* turns without decaying"):
        rounded_set(certify(ROTATION, max_steps=2))


def test_an_approximation_lends_its_set_and_its_proof(monkeypatch):
    found = approximate(SLOW_TURN, gap=0.2, max_facets=40)
    few_digits = rounded_set(found, 5)
    assert all(Fraction(f"{float(v):.5g}") == v for v in few_digits.h)
    assert_safe_as_floats(SLOW_TURN, few_digits)
    monkeypatch.delattr(module, "prove_safe")
    for precision in ("single", "double", 9):
        rounded = rounded_set(found, precision)
        assert found.gap > 0 and (rounded.H, rounded.h) == (found.H, found.h)


def test_a_switching_result_is_rounded_at_each_node():
    A = [TURN.A[0], [[2, 0], [0, 2]], [["0.5", "0.9"], [0, "0.5"]]]
    edges = [[0, 0, 0], [0, 2, 2], [2, 0, 0], [1, 1, 1], [1, 0, 0]]
    result = certify(Problem(A, cube(2), cube(2, "0.003"), switching={"edges": edges}))
    rounded = rounded_set(result, "single")
    assert [(held.node, held.safe) for held in rounded.sets] == [(0, True), (1, False), (2, True)]
    assert 0 < rounded.loss < 1e-4
    for S, M in zip(rounded.node_sets, result.sets, strict=True):
        assert M.empty or bf.is_subset(bf.rows_of(S), bf.rows_of(M.set))
