"""Verdicts on given sets against brute force, and every counterexample replayed."""

from fractions import Fraction
from math import inf

import brute_force as bf
import pytest
from hypothesis import given
from hypothesis import strategies as st
from problems import JUST_EMPTY, ROOT, ROTATION, assert_replays, case, cube

from exactrpi import InputError, Polyhedron, Problem, certify, check, crosscheck, load_set
from exactrpi.strategies import ROUND, polyhedra, problems

STEPS = 4
nudges = st.sampled_from([0, 0, 0, Fraction(1, 10**30), Fraction(-1, 10**30), Fraction(-1, 10)])


@st.composite
def judged_sets(draw, **options):
    """A problem with some set: an arbitrary one, or an iterate with its offsets nudged."""
    problem = draw(problems(**options))
    if draw(st.integers(0, 3)) == 0:
        return problem, draw(polyhedra(problem.n))
    S = certify(problem, max_steps=STEPS).set
    S = getattr(S, "inner", S)
    shift = draw(nudges)
    h = [b + (shift if draw(st.booleans()) else 0) for b in S.h]
    return problem, Polyhedron(S.H, h, dimension=problem.n)


def assert_counterexamples_are_real(problem, S, verdict):
    examples, X = verdict.counterexamples, bf.rows_of(problem.X)
    assert ("admissible" in examples) == (verdict.admissible is False)
    assert ("invariant" in examples) == (verdict.invariant is False)
    for kind, example in examples.items():
        assert_replays(problem, example)
        assert bf.satisfies(bf.rows_of(S), example.states[0]) == (kind != "maximal")
        left = X if kind in ("admissible", "outside") else bf.rows_of(S)
        assert not bf.satisfies(left, example.states[-1])


@given(judged_sets(matrices=(1, 2)), st.booleans())
def test_verdicts_agree_with_brute_force(drawn, by_vertices):
    problem, S = drawn
    form, rows = problem.to_dict(), bf.rows_of(S)
    by_vertices = by_vertices and S.is_bounded() and not S.is_empty()
    verdict = crosscheck(problem, {"vertices": S.vertices()} if by_vertices else S, max_steps=STEPS)
    status, _, M = bf.last_iterate(form, STEPS)
    assert verdict.admissible == bf.is_subset(rows, bf.rows_of(form["X"]))
    assert verdict.invariant == bf.is_invariant(form, rows)
    assert verdict.exit_status == (0 if verdict.admissible and verdict.invariant else 1)
    if status != "undetermined":
        assert verdict.maximal == bf.same_set(rows, M)
        assert bf.same_set(bf.rows_of(verdict.maximal_set), M)
        assert (verdict.excess == 0) == bf.is_subset(rows, M)
        assert (verdict.deficit == 0) == bf.is_subset(M, rows)
        assert ("outside" in verdict.counterexamples) == (verdict.excess > 0)
    assert_counterexamples_are_real(problem, S, verdict)


@given(judged_sets(dimension=2, matrices=(1, 2), disturbances=ROUND))
def test_counterexamples_stay_inside_a_round_W(drawn):
    problem, S = drawn
    assert_counterexamples_are_real(problem, S, crosscheck(problem, S, max_steps=STEPS))


def test_a_miss_by_rounding_reads_as_one(four_vertex):
    H, h = certify(four_vertex).set.to_arrays()
    verdict = crosscheck(four_vertex, {"H": H, "h": h * (1 + 1e-9)})
    assert (verdict.admissible, verdict.exit_status) == (False, 1)
    assert verdict.excess == pytest.approx(5e-10, rel=0.01) and verdict.deficit == 0
    assert "right up to rounding" in str(verdict) and "WRONG" not in str(verdict)
    assert "WRONG SET" in str(crosscheck(four_vertex, four_vertex.X))


def test_ampyc_is_right_on_chain2_to_about_1e_9():
    verdict = crosscheck(
        case("chain2"), load_set(ROOT / "proofs_tests/data/cases/chain2-ampyc.json")
    )
    assert 1e-10 < max(verdict.excess, verdict.deficit) < 1e-9
    assert verdict.missing_facets == verdict.redundant_rows == ()


@pytest.mark.parametrize("by_vertices", [False, True])
@pytest.mark.parametrize(("tolerance", "close"), [("0.0051", True), ("0.0049", False)])
def test_a_tolerance_changes_the_exit_status_and_no_verdict(
    four_vertex, tolerance, close, by_vertices
):
    M = certify(four_vertex).set
    S = Polyhedron(M.H, [b * Fraction(101, 100) for b in M.h])
    verdict = crosscheck(
        four_vertex, {"vertices": S.vertices()} if by_vertices else S, tolerance=tolerance
    )
    assert (verdict.close, verdict.admissible, verdict.maximal) == (close, False, False)
    assert verdict.exit_status == check(verdict.certificate).exit_status == (0 if close else 1)
    assert ("not proven invariant" in str(verdict)) == close
    assert "#1a7f37" not in verdict._repr_html_()


def test_the_figures_do_not_depend_on_units():
    def excess(unit):
        X = {"lower": [-unit, -1], "upper": [unit, 1]}
        return crosscheck(Problem([[0, 2 * unit], [0, 0]], X), X).excess

    assert [excess(1), excess(Fraction(1, 10**400))] == pytest.approx([0.5, 0.5], abs=1e-12)


def test_the_first_two_verdicts_do_not_need_M():
    point = crosscheck(ROTATION, {"vertices": [[0, 0]]}, max_steps=10)
    assert (point.admissible, point.invariant, point.maximal, point.excess) == (
        True,
        True,
        None,
        None,
    )
    square = crosscheck(ROTATION, cube(2), max_steps=10)
    assert (square.invariant, square.maximal) == (False, False)
    assert_replays(ROTATION, square.counterexamples["outside"])


def test_redundant_and_missing_rows_are_named(four_vertex):
    M = certify(four_vertex).set
    verdict = crosscheck(four_vertex, {"H": [[1, 1], *M.H[:-1]], "h": [9, *M.h[:-1]]}, index=5)
    assert (verdict.redundant_rows, verdict.missing_facets, verdict.index_matches) == (
        (0,),
        (23,),
        True,
    )


def test_every_state_is_too_much_where_M_is_empty():
    verdict = crosscheck(JUST_EMPTY, cube(1))
    assert (verdict.invariant, verdict.excess) == (False, inf)
    assert_replays(JUST_EMPTY, verdict.counterexamples["outside"])


def test_a_false_note_is_not_shown_as_a_counterexample(four_vertex):
    certificate = crosscheck(four_vertex, certify(four_vertex).set).certificate
    for note in (["5", "5"], ["x"], 7):
        certificate["notes"]["outside"] = note
        assert check(certificate).counterexamples == {}


@pytest.mark.parametrize(
    ("S", "options"), [(cube(3), {}), ({"vertices": []}, {}), (cube(2), {"tolerance": -1})]
)
def test_bad_input(four_vertex, S, options):
    with pytest.raises(InputError):
        crosscheck(four_vertex, S, **options)
