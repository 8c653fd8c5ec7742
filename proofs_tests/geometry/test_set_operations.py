"""The public set operations against the brute force, on empty, flat and unbounded sets too."""

import math
import pickle
from fractions import Fraction

import brute_force as bf
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactrpi import InputError, Polyhedron, image, pontryagin_difference, predecessor
from exactrpi.strategies import points, polyhedra, problems

SQUARE = Polyhedron.box([-1, -1], [1, 1])
EMPTY = Polyhedron.box([1, 0], [0, 0])
PLANE = Polyhedron([], [], dimension=2)


def in_one_space(*makers):
    return st.sampled_from([2, 3, 1]).flatmap(lambda n: st.tuples(*(make(n) for make in makers)))


def systems(n):
    return problems(dimension=n)


@given(in_one_space(polyhedra, polyhedra, points))
def test_intersection_inclusion_and_emptiness(drawn):
    S, T, x = drawn
    both, left, right = S.intersection(T), bf.rows_of(S), bf.rows_of(T)
    assert (x in both) == (bf.satisfies(left, x) and bf.satisfies(right, x))
    assert both.is_empty() == bf.is_empty(left + right)
    assert S.contains(T) == bf.is_subset(right, left)
    assert both.equals(T) == bf.is_subset(right, left)
    assert S.contains(both)


@given(in_one_space(polyhedra, polyhedra, points))
def test_support_reduction_and_vertices(drawn):
    S, T, direction = drawn
    both = S.intersection(T)
    rows, n = bf.rows_of(both), both.dimension
    assert both.support(direction) == bf.maximize(rows, direction)
    reduced = bf.rows_of(both.reduced())
    assert bf.same_set(reduced, rows)
    assert bf.irredundant(reduced) == reduced
    axes = bf.rows_of({"lower": [0] * n, "upper": [0] * n})
    assert both.is_bounded() == all(bf.maximize(rows, a) < math.inf for a, _ in axes)
    if both.is_bounded():
        assert sorted(both.vertices()) == bf.vertices(rows, n)
        assert both.is_empty() or Polyhedron.from_vertices(both.vertices()).equals(both)


@given(in_one_space(polyhedra, systems, points))
def test_preimage_difference_and_predecessor_point_by_point(drawn):
    S, problem, x = drawn
    form, rows = problem.to_dict(), bf.rows_of(S)
    assert (x in S.preimage(problem.A[0])) == bf.satisfies(rows, bf.apply(problem.A[0], x))
    difference, before = pontryagin_difference(S, problem.W), predecessor(S, problem.A, problem.W)
    for y in (x, *bf.vertices(bf.rows_of(difference), problem.n)[:3]):
        shifted = (bf.plus(y, w) for w in bf.disturbance_vertices(form))
        assert (y in difference) == all(bf.satisfies(rows, z) for z in shifted)
    assert (x in before) == all(bf.satisfies(rows, z) for z in bf.reachable(form, x, 1))
    assert bf.same_set(bf.rows_of(before), bf.predecessor(form, rows))


@given(in_one_space(polyhedra, systems, points))
def test_the_image_has_the_support_function_of_F(drawn):
    S, problem, direction = drawn
    form, found = problem.to_dict(), image(S, problem.A, problem.W)
    for a in (direction, *found.H[:6]):
        reach = max(bf.maximize(bf.rows_of(S), bf.times(a, A)) for A in bf.matrices(form))
        assert bf.maximize(bf.rows_of(found), a) == reach + bf.support(form, a)


def test_differences_far_below_any_tolerance_count():
    wider = Polyhedron.box([-1, -1], [1, 1 + Fraction(1, 10**400)])
    assert wider.contains(SQUARE)
    assert not SQUARE.contains(wider)
    assert not pontryagin_difference(SQUARE, SQUARE).is_empty()
    assert pontryagin_difference(SQUARE, wider).is_empty()


def test_the_empty_set_and_the_whole_space():
    assert (EMPTY.support([1, 0]), PLANE.support([1, 0])) == (-math.inf, math.inf)
    assert (EMPTY.vertices(), EMPTY.area(), EMPTY.is_bounded()) == ((), 0, True)
    assert PLANE.contains(EMPTY)
    assert not EMPTY.contains(PLANE)
    assert predecessor(PLANE, [[1, 2], [3, 4]], SQUARE).equals(PLANE)
    assert image(EMPTY, [[0, 0], [0, 0]]).is_empty()
    assert image(PLANE, [[1, 2], [3, 4]]).equals(PLANE)
    assert image(PLANE, [[1, 1], [0, 0]]).equals(Polyhedron.box(["-inf", 0], ["inf", 0]))
    assert image(PLANE, [[0, 0], [0, 0]], SQUARE).equals(SQUARE)


def test_a_preimage_may_change_the_dimension():
    assert SQUARE.preimage([[1], [4]]).equals(Polyhedron.box([-0.25], [0.25]))
    assert PLANE.preimage([[1, 0, 0], [0, 1, 0]]).dimension == 3


def test_area_and_the_order_of_vertices():
    assert SQUARE.vertices() == ((-1, -1), (1, -1), (1, 1), (-1, 1))
    assert Polyhedron.from_vertices([[0, 0], ["1/3", 0], [0, 1], [0.1, 0.1]]).area() == Fraction(
        1, 6
    )
    assert Polyhedron.box([0, 0], [1, 0]).area() == 0


def test_a_set_is_immutable_and_survives_pickling():
    with pytest.raises(AttributeError, match="cannot be changed"):
        SQUARE.h = ()
    before = predecessor(SQUARE, [[0.5, 0.1], [0, 0.3]])
    assert bf.rows_of(pickle.loads(pickle.dumps(before))) == bf.rows_of(before)


ROUND = {"center": [0, 0], "generators": [[1, 1], [0, 1]], "p": 2}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Polyhedron([], []), "dimension must be given"),
        (lambda: Polyhedron([], [], dimension=-1), "dimension: must be"),
        (lambda: Polyhedron([[1, 0]], [1, 2]), "set.h: has 2 entries"),
        (lambda: Polyhedron.from_vertices([]), "at least one point"),
        (lambda: SQUARE.contains([0]), "point: has 1 entries"),
        (lambda: SQUARE.intersection(Polyhedron.box([0], [1])), "2 and 1 dimensions"),
        (lambda: SQUARE.equals({"lower": [0]}), "expected a Polyhedron"),
        (lambda: SQUARE.preimage([[1, 0]]), "has 1 rows, expected 2"),
        (lambda: SQUARE.preimage([[], []]), "A: has no columns"),
        (lambda: PLANE.vertices(), "unbounded"),
        (lambda: Polyhedron.box([0], [1]).area(), "needs 2 dimensions"),
        (lambda: Polyhedron.box([0], ["1e400"]).to_arrays(), "range of doubles"),
        (lambda: predecessor(SQUARE, [[1]]), "expected a square matrix, 2 by 2"),
        (lambda: predecessor({"lower": [0], "upper": [1]}, [[1]]), "S: expected a Polyhedron"),
        (lambda: pontryagin_difference(SQUARE, PLANE), "W: is unbounded"),
        (lambda: pontryagin_difference(SQUARE, EMPTY), "W: is empty"),
        (lambda: pontryagin_difference(pontryagin_difference(SQUARE, ROUND), None), "inner or"),
        (lambda: image(SQUARE, [[1, 0], [0, 1]], ROUND), "W: is round"),
    ],
)
def test_bad_input_names_its_place_and_cause(call, message):
    with pytest.raises(InputError, match=message):
        call()
