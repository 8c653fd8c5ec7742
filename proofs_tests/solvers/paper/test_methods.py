"""The three iterations as a product: options, limits, certificates and the start from P."""

import itertools
from collections import deque
from unittest import mock

import brute_force as bf
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactrpi import (
    InputError,
    NotDecided,
    Polyhedron,
    Problem,
    SolverFault,
    certify,
    certify_from,
    checker,
    iterations,
)
from exactrpi.solvers.maximal.paper.primitives import Primitives
from exactrpi.solvers.maximal.paper.recursion import METHODS, STOPPING_TESTS, RowReduction
from exactrpi.strategies import problems

REDUCTIONS = ("none", "duplicates", "full", "periodic:2", "threshold:10")
SQUARE = {"lower": [-1, -1], "upper": [1, 1]}
SWAP = Problem([[0, 2], [0, 0]], SQUARE)
DOUBLING = Problem([[2]], {"lower": [-1], "upper": [1]})


def last(steps):
    return deque(steps, maxlen=1)[0]


@given(problems(), st.sampled_from(METHODS), st.sampled_from(REDUCTIONS), st.booleans())
def test_every_method_certifies_what_the_search_does(problem, method, reduce, exact_only):
    limit = 1 if exact_only else 3
    expected = certify(problem, max_steps=limit)
    result = certify(problem, method=method, reduce=reduce, max_steps=limit, exact_only=exact_only)
    assert (result.status, result.index) == (expected.status, expected.index)
    step = last(iterations(problem, method, reduce=reduce, max_steps=limit))
    assert (step.k, step.rows) == (expected.steps, result.rows)
    assert step.iterate.equals(expected.set)
    assert not (exact_only and result.lp_counts.floating)


@pytest.mark.parametrize(("method", "stopping"), list(itertools.product(METHODS, STOPPING_TESTS)))
def test_each_stopping_test_works_with_each_method(method, stopping):
    shift = Problem([[0, 2, 0], [0, 0, 2], [0, 0, 0]], {"lower": [-1] * 3, "upper": [1] * 3})
    steps = iterations(shift, method, stopping=stopping)
    assert [step.holds for step in steps] == [False, False, True]


def test_each_reduction_keeps_its_own_number_of_rows(four_vertex):
    def sizes(reduce):
        steps = iterations(four_vertex, "self-restricted", reduce=reduce, max_steps=3)
        return [step.rows for step in steps]

    full = sizes("full")
    assert full == [len(certify(four_vertex).iterate(k).vertices()) for k in range(4)]
    assert sizes("none") == [4, 20, 100, 500]
    assert sizes("duplicates") == [4, 20, 84, 340]
    assert sizes("periodic:2")[:3] == [4, 20, full[2]]
    assert sizes("periodic:2")[3] > full[3]
    assert sizes("threshold:84") == [4, 20, 84, full[3]]


def test_duplicates_include_positive_rescalings_only():
    problem = Problem([[2]], {"H": [[1], [3], [-1], [0]], "h": [1, 3, 1, 1]})
    step = last(iterations(problem, reduce="duplicates", max_steps=1))
    assert sorted(bf.rows_of(step.iterate)) == [((-2,), 1), ((-1,), 1), ((1,), 1), ((2,), 1)]


@pytest.mark.parametrize("method", METHODS)
def test_emptiness_ends_the_run_at_its_first_step(method):
    drift = Problem([[1]], {"lower": [0], "upper": [1]}, {"lower": [-0.2], "upper": [0.2]})
    steps = list(iterations(drift, method))
    assert [step.empty for step in steps] == [False, False, False, True]
    assert steps[-1].auxiliary is None
    result = certify(drift, method=method)
    assert (result.status, result.index) == ("empty", 3)
    untested = list(iterations(drift, method, reduce="none", updates=5))
    assert [(step.empty, step.holds) for step in untested[2:]] == [(None, False)] + [
        (None, True)
    ] * 2
    assert last(iterations(drift, method, updates=5)).empty


def test_no_constraints_need_no_step():
    free = Problem([[[2]], [[3]]], {"lower": ["-inf"], "upper": ["inf"]})
    for method in METHODS:
        result = certify(free, method=method)
        assert (result.status, result.index, result.rows) == ("determined", 0, 0)


@pytest.mark.parametrize("method", METHODS)
def test_the_step_limit_still_lets_that_index_through(method):
    assert certify(SWAP, method=method, max_steps=1).index == 1
    result = certify(SWAP, method=method, max_steps=0)
    assert (result.status, result.steps, result.exit_status) == ("undetermined", 0, 3)
    assert "limit of 0 steps" in result.reason


@pytest.mark.parametrize("method", METHODS)
def test_the_row_limit_stops_before_the_rows_are_formed(four_vertex, method):
    result = certify(four_vertex, method=method, reduce="none", max_rows=300)
    assert (result.status, result.steps) == ("undetermined", 2)
    assert "rows at step 3, above the limit of 300 rows" in result.reason
    assert result.set.equals(certify(four_vertex).iterate(2))
    with pytest.raises(NotDecided, match="limit of 300 rows"):
        list(iterations(four_vertex, method, reduce="none", max_rows=300))


def test_a_limit_at_the_fixed_point_claims_only_the_outer_bound():
    result = certify(SWAP, method="standard", reduce="none", max_rows=8)
    assert (result.status, result.steps, result.rows) == ("undetermined", 1, 8)
    assert checker.check(result.checked.data).exit_status == 3


def test_the_row_limit_also_bounds_a_reduced_run():
    result = certify(DOUBLING, method="standard", max_rows=20)
    assert result.status == "undetermined"
    assert "passed the limit of 20 rows" in result.reason


@pytest.mark.parametrize("method", METHODS)
def test_an_interrupt_at_any_moment_leaves_a_checked_claim(method):
    whole, seen = certify(SWAP), set()
    for stall in itertools.count(0, 3):
        calls = itertools.count()
        result = certify(SWAP, method=method, stop=lambda c=calls, p=stall: next(c) >= p)
        assert result.set.equals(whole.iterate(result.steps))
        seen.add((result.status, result.steps))
        if not result.reason:
            break
        assert "interrupted" in result.reason
    assert seen == {("undetermined", 0), ("undetermined", 1), ("determined", 1)}


def test_the_time_limit_and_progress(four_vertex):
    result = certify(four_vertex, method="incremental", time_limit=0)
    assert (result.status, result.reason) == ("undetermined", "the time limit passed")
    reports = set()
    certify(SWAP, method="standard", reduce="none", progress=lambda *report: reports.add(report))
    assert {(0, 4), (1, 8)} <= reports


@pytest.mark.parametrize(
    "fault",
    [
        mock.patch.object(Primitives, "is_subset", return_value=True),
        mock.patch.object(Primitives, "is_subset", return_value=False),
        mock.patch.object(Primitives, "is_empty", return_value=True),
    ],
)
def test_a_wrong_outcome_is_a_fault(fault):
    with fault, pytest.raises(SolverFault, match="row tree"):
        certify(SWAP, method="standard", max_steps=3)


@pytest.mark.parametrize("box", [([-1, -0.25], [1, 0.25]), ([-2, -0.5], [2, 0.5])])
def test_a_wrong_set_with_the_right_index_is_a_fault(box):
    wrong = mock.patch.object(RowReduction, "apply", return_value=Polyhedron.box(*box).integer_rows)
    with wrong, pytest.raises(SolverFault, match="determined at X_1"):
        certify(SWAP, method="standard")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "fast"}, "method: expected standard"),
        ({"stopping": "never"}, "stopping: expected consecutive"),
        ({"reduce": "periodic:0"}, "reduce: expected"),
        ({"reduce": "threshold"}, "reduce: expected"),
        ({"reduce": True}, "reduce: expected"),
        ({"updates": -1}, "updates: must be"),
        ({"max_steps": 1.5}, "max_steps: must be"),
        ({"start": SQUARE}, "start: expected a Polyhedron"),
        ({"start": Polyhedron.box([0], [1])}, "start: has 1 dimensions"),
        ({"start": Polyhedron.box([-1, -1], [1, "1.000000000000000000001"])}, "not inside X"),
        ({"start": Polyhedron.box([-1, -0.25], [1, 0.25])}, "its own robust predecessor"),
    ],
)
def test_bad_options_are_refused_before_the_first_step(options, message):
    with pytest.raises(InputError, match=message):
        iterations(SWAP, **options)


@pytest.mark.parametrize("method", METHODS)
def test_a_closer_start_takes_fewer_steps_to_the_maximal_set(four_vertex, method):
    whole = certify(four_vertex)
    descent = certify_from(four_vertex, whole.iterate(3), method=method)
    assert (descent.steps, descent.maximal, descent.verdict.invariant) == (2, True, True)
    assert descent.set.equals(whole.set)


def test_a_start_that_misses_part_of_M_is_refuted():
    still = Problem([[1]], {"lower": [-1], "upper": [1]})
    descent = certify_from(still, Polyhedron.box([0], [1]))
    assert (descent.verdict.invariant, descent.maximal) == (True, False)
    descent = certify_from(still, Polyhedron.box([1], [0]))
    assert descent.set.is_empty()
    assert descent.maximal is False


def test_a_start_without_a_fixed_point_claims_nothing():
    with pytest.raises(NotDecided, match="within 5 steps"):
        certify_from(DOUBLING, Polyhedron.box([-0.5], [0.5]), max_steps=5)
    disc = {"center": [0, 0], "generators": [[0.1, 0.1], [0, 0.1]], "p": 2}
    with pytest.raises(NotDecided, match="irrational offsets"):
        certify_from(Problem(SWAP.A, SQUARE, disc), SWAP.X)
