"""The paper's results on stability and on R as properties, each side by another route."""

from fractions import Fraction

import brute_force as bf
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from exactrpi import InputError, MinimalSet, Problem, analyze, certify, contraction_test
from exactrpi.strategies import points, problems

SMALL = {"dimension": (1, 2), "matrices": (1, 2)}
BOUNDED = ["box", "polytope"]
fewer = settings(max_examples=settings().max_examples // 2)


def reach_of(form, k, a):
    return max(bf.dot(a, x) for x in bf.reachable(form, [0] * bf.dimension(form), k))


@fewer
@given(problems(**SMALL), st.integers(0, 3), st.data())
def test_reachable_sets_are_the_ends_of_trajectories(problem, k, data):
    a = data.draw(points(problem.n))
    value = reach_of(problem.to_dict(), k, a)
    assert MinimalSet(problem).reachable_support(k, a) == (value, value)


@fewer
@given(problems(**SMALL, stable=True, constraints=BOUNDED), st.data())
def test_proposition_2_R_is_the_least_closed_invariant_set(problem, data):
    """It knows R only through bounds, and compares it with two invariant sets."""
    R, form, accuracy = MinimalSet(problem), problem.to_dict(), Fraction(1, 1000)
    a = data.draw(points(problem.n))
    lower, upper = R.support(a, accuracy)
    assert upper - lower <= accuracy
    # Invariant: R's support in one direction follows from those one step earlier.
    earlier = [R.support(bf.times(a, A), accuracy) for A in bf.matrices(form)]
    push = bf.support(form, a)
    assert (
        max(e.lower for e in earlier) + push <= upper
        and lower <= max(e.upper for e in earlier) + push
    )
    # Least: it is inside other invariant sets.
    status, _, M = bf.last_iterate(form, 4)
    assert status != "determined" or lower <= bf.maximize(M, a)
    outer = bf.rows_of(R.outer("1/10").set)
    assert bf.is_invariant(form, outer) and lower <= bf.maximize(outer, a)


@fewer
@given(problems(**SMALL, stable=True, constraints=[*BOUNDED, "arbitrary"]))
def test_theorem_4_M_is_nonempty_exactly_if_R_is_in_X(problem):
    """It knows R to 1e-3, and with several matrices only the inner bounds test the theorem.

    The outer bounds then rest on the theorem itself.
    """
    status = certify(problem, max_steps=60, max_rows=3000).status
    assume(status != "undetermined")
    R = MinimalSet(problem)
    supports = [(R.support(a, "1e-3"), b) for a, b in bf.rows_of(problem.X)]
    if status == "determined":
        assert all(support.lower <= b for support, b in supports)
    else:
        assert any(support.upper > b for support, b in supports)


@fewer
@given(problems(**SMALL))
def test_corollary_6_the_origin_is_in_M_exactly_if_every_R_k_is_in_X(problem):
    """It stops at step 3."""
    form = problem.to_dict()
    status, k, _ = bf.last_iterate(form, 3)
    assume(status != "undetermined")
    stays = all(reach_of(form, j, a) <= b for j in range(k + 2) for a, b in bf.rows_of(problem.X))
    assert analyze(problem).contains_origin is stays


@fewer
@given(problems(**SMALL, stable=True), st.booleans())
def test_corollary_7_a_contractive_set_gives_an_invariant_one(problem, found):
    """L is always a polyhedron."""
    form, box = problem.to_dict(), {"lower": [-1] * problem.n, "upper": [1] * problem.n}
    try:
        test = contraction_test(problem, None if found else box)
    except InputError:
        assert max(sum(map(abs, line)) for A in problem.A for line in A) >= 1
        return
    rows = bf.rows_of(test.verdict.set)
    assert bf.is_invariant(form, rows)
    assert test.holds == bf.is_subset(rows, bf.rows_of(problem.X))
    assert not test.holds or bf.is_subset(rows, bf.iterate(form, 2))
    R = MinimalSet(problem)
    assert all(R.support(a, "1e-2").lower <= b for a, b in rows[:2])


@fewer
@given(
    problems(
        dimension=2,
        matrices=(1, 2),
        stable=True,
        constraints=["unbounded", "arbitrary"],
        symmetric=True,
    )
)
def test_theorem_5_a_bounded_iterate_and_room_around_R_bound_the_index(problem):
    """It looks for a bounded iterate only up to X_n, for n states."""
    found = analyze(problem, max_steps=0)
    assume(found.index_bound is not None)
    assert not bf.is_empty(rows := bf.iterate(problem.to_dict(), 2))
    assert all(bf.maximize(rows, a) < float("inf") for a in ([1, 0], [-1, 0], [0, 1], [0, -1]))
    assert certify(problem, max_steps=found.index_bound).status == "determined"
    assert found.finitely_determined is True


@fewer
@given(problems(**SMALL, stable=True, constraints=BOUNDED))
def test_corollary_8_a_compact_X_needs_only_the_room(problem):
    """It does not measure how loose the bound on the index is."""
    found = analyze(problem, max_steps=0)
    assume(all(margin.lower > 0 for margin in found.margins))
    assert found.finitely_determined is True
    assert certify(problem).index <= found.index_bound


@fewer
@given(problems(**SMALL, stable=True, constraints=BOUNDED, disturbances=["box"]))
def test_the_disturbance_margin_separates_empty_from_nonempty(problem):
    low, high = analyze(problem).disturbance_margin
    assume(high < 1000)

    def status(factor):
        W = {key: [factor * v for v in values] for key, values in vars(problem.W).items()}
        return certify(Problem(problem.A, problem.X, W)).status

    assert status(low.limit_denominator(10**6) * Fraction(9, 10)) == "determined"
    assert status(high.limit_denominator(10**6) * Fraction(11, 10)) == "empty"
