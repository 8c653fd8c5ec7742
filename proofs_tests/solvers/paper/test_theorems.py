"""The results of Wang and Axehill as properties. The two sides of each take different routes.

The package gives one side. The other comes from `brute_force`, or from simulated trajectories.
"""

from collections import Counter
from fractions import Fraction
from itertools import product

import brute_force as bf
from hypothesis import assume, given
from hypothesis import strategies as st

from exactrpi import InputError, Polyhedron, Problem, certify, image, iterations, predecessor
from exactrpi.geometry import disturbance
from exactrpi.solvers.maximal.paper.recursion import METHODS, STOPPING_TESTS
from exactrpi.strategies import points, polyhedra, problems

STEPS = 3
SMALL = {"dimension": (1, 2), "matrices": (1, 2)}
methods = st.sampled_from(METHODS)
shares = st.fractions(0, 1, max_denominator=7)


def determined(problem):
    result = certify(problem, max_steps=6)
    assume(result.status == "determined")
    return result


def steps_of(problem, method="standard", **options):
    """X_0 to X_STEPS unreduced, going on past a fixed point or an empty set."""
    return list(iterations(problem, method, reduce="none", updates=STEPS + 1, **options))


def polyhedron(rows, n):
    return Polyhedron([a for a, _ in rows], [b for _, b in rows], dimension=n)


def opposite(S):
    return [(tuple(-v for v in a), b) for a, b in bf.rows_of(S)]


def mix(share, x, y):
    return tuple(share * u + (1 - share) * v for u, v in zip(x, y, strict=True))


def safe_at(form, x, k):
    """Whether every trajectory from x is in X at time k, by simulation."""
    return all(bf.satisfies(bf.rows_of(form["X"]), state) for state in bf.reachable(form, x, k))


def safe_until(form, x, k):
    return all(safe_at(form, x, j) for j in range(k + 1))


def corners(S):
    """The vertices of a large bounded part of the set."""
    return S.intersection(Polyhedron.box([-9] * S.dimension, [9] * S.dimension)).vertices()


@given(problems(dimension=(1, 2)), st.data())
def test_theorem_1_M_is_the_greatest_fixed_point(problem, data):
    """It compares M only with the invariant sets of tighter constraints."""
    M, form = determined(problem).set, problem.to_dict()
    rows = bf.rows_of(M)
    assert bf.same_set(rows, bf.predecessor(form, rows) + bf.rows_of(form["X"]))
    assert M.contains(image(M, problem.A, problem.W))
    # The invariant sets of tighter constraints are other post-fixed points.
    tighter = problem.X.intersection(data.draw(polyhedra(problem.n)))
    other = certify(Problem(problem.A, tighter, problem.W), max_steps=STEPS)
    assert other.status == "undetermined" or bf.is_subset(bf.rows_of(other.set), rows)


@given(problems(**SMALL, constraints=["box", "polytope", "flat"]))
def test_corollary_1_M_is_compact_and_keeps_its_boundary(problem):
    """For closedness, it only simulates two steps from M's vertices."""
    result = determined(problem)
    assert result.set.is_bounded()
    for vertex in result.set.vertices()[:3]:
        assert safe_until(problem.to_dict(), vertex, 2)


@given(problems(**SMALL), shares, st.data())
def test_corollary_2_M_is_convex(problem, share, data):
    form, result = problem.to_dict(), determined(problem)
    assume(result.index <= 2)
    candidates = [*corners(result.set)[:3], data.draw(points(problem.n))]
    safe = [x for x in candidates if safe_until(form, x, result.index)]
    x, y, *_ = data.draw(st.permutations(safe)) * 2
    assert mix(share, x, y) in result.set
    assert safe_until(form, mix(share, x, y), result.index)


@given(problems(symmetric=True))
def test_corollary_3_M_is_symmetric(problem):
    # The default search relies on this symmetry, so the set comes from a method that does not.
    *_, step = iterations(problem, max_steps=6)
    assume(step.holds)
    assert bf.same_set(bf.rows_of(step.iterate), opposite(step.iterate))


@given(problems(), st.sampled_from([Fraction(3), Fraction(2, 7), Fraction(10) ** 30]))
def test_corollary_4_M_scales_with_X_and_W(problem, alpha):
    """The factors are rational."""

    def times(factor, S):
        return [(a, factor * b) for a, b in bf.rows_of(S)]

    def M(X, W):
        result = certify(Problem(problem.A, X, W), max_steps=STEPS)
        return result.set, (result.status, result.index)

    larger = polyhedron(times(alpha, problem.X), problem.n)
    for inner_W, outer_W in (
        (problem.W, disturbance.scaled(problem.W, alpha)),
        (disturbance.scaled(problem.W, 1 / alpha), problem.W),
    ):
        (small, claim), (large, same) = M(problem.X, inner_W), M(larger, outer_W)
        assert claim == same
        assert bf.same_set(bf.rows_of(large), times(alpha, small))


@given(problems(**SMALL, stable=True), methods, st.data())
def test_theorem_2_any_admissible_start_descends_to_M(problem, method, data):
    """It takes finitely many steps, from a P that lies between two iterates."""
    form, result = problem.to_dict(), determined(problem)
    M = bf.rows_of(result.set)
    # X_1 cut by some rows of X_2 contains M, and also X_2, which contains its predecessor.
    extra = data.draw(st.lists(st.sampled_from(bf.iterate(form, 2) or [None]), max_size=3))
    rows = bf.iterate(form, data.draw(st.sampled_from([1, 2]))) + list(filter(None, extra))
    for step in iterations(problem, method, start=polyhedron(rows, problem.n)):
        held = bf.rows_of(step.iterate)
        assert bf.is_subset(M, held)
        assert bf.same_set(held, rows)
        rows = bf.predecessor(form, held) + bf.rows_of(form["X"])
        assert bf.is_subset(rows, held)
    assert step.k <= result.index
    assert bf.same_set(held, M)


@given(problems(**SMALL), st.data())
def test_theorem_2_premises_are_verified(problem, data):
    form, P = problem.to_dict(), data.draw(polyhedra(problem.n))
    P = P.intersection(problem.X) if data.draw(st.booleans()) else P
    rows, X = bf.rows_of(P), bf.rows_of(form["X"])
    try:
        accepted = next(iterations(problem, start=P)).k == 0
    except InputError:
        accepted = False
    assert accepted == (
        bf.is_subset(rows, X) and bf.is_subset(bf.predecessor(form, rows) + X, rows)
    )


@given(problems(**SMALL), st.data())
def test_trajectory_characterisation_of_X_k_and_Y_k(problem, data):
    form, steps = problem.to_dict(), steps_of(problem, "incremental")
    k = data.draw(st.sampled_from([2, 1]))
    X_k, Y_k = steps[k].iterate, steps[k - 1].auxiliary
    edge = list(corners(X_k)[:2])
    beyond = [tuple(v * (1 + Fraction(1, 10**20)) for v in x) for x in edge]
    for x in [data.draw(points(problem.n)), *edge, *beyond]:
        assert (x in X_k) == safe_until(form, x, k)
        assert (x in Y_k) == safe_at(form, x, k)


@given(problems(matrices=(1, 2)), st.sampled_from(["none", "duplicates", "full"]))
def test_proposition_1_three_iterations_give_one_sequence(problem, reduce):
    """It stops at step 2. examples/paper_study.py goes to step 5."""
    runs = [iterations(problem, method, reduce=reduce, max_steps=2) for method in METHODS]
    for k, steps in enumerate(zip(*runs, strict=True)):
        expected = bf.iterate(problem.to_dict(), k)
        assert all(bf.same_set(bf.rows_of(step.iterate), expected) for step in steps)


@given(problems(**SMALL), methods)
def test_corollary_5_the_sequence_descends_to_M(problem, method):
    """It does not reach the limit where M is not finitely determined."""
    sets = [bf.rows_of(step.iterate) for step in steps_of(problem, method)]
    result = certify(problem, max_steps=6)
    bound = bf.rows_of(result.set)
    for k, rows in enumerate(sets):
        assert bf.is_subset(bound, rows)
        assert k == 0 or bf.is_subset(rows, sets[k - 1])
        assert bf.is_subset(rows, bound) == (result.steps <= k)


@given(problems(**SMALL, symmetric=True))
def test_corollary_5_each_X_k_and_Y_k_is_symmetric(problem):
    for step in steps_of(problem, "incremental")[:STEPS]:
        for S in (step.iterate, step.auxiliary):
            assert bf.same_set(bf.rows_of(S), opposite(S))


@given(problems(matrices=(1, 2)), methods)
def test_theorem_3_the_stopping_tests_first_hold_at_the_index(problem, method):
    """It stops at step 3."""
    index = bf.solve(problem.to_dict(), STEPS).index
    expected = [index is not None and k >= index for k in range(STEPS + 1)]
    for stopping in STOPPING_TESTS:
        assert [step.holds for step in steps_of(problem, method, stopping=stopping)] == expected


@given(problems(dimension=(1, 2), matrices=(2, 3)), shares, shares)
def test_corollary_9_matrices_inside_the_hull_add_nothing(problem, share, other):
    """It only samples the matrices between the vertices."""

    def between(share, A, B):
        return [mix(share, a, b) for a, b in zip(A, B, strict=True)]

    inside = between(other, between(share, *problem.A[:2]), problem.A[-1])
    form = Problem([inside, problem.A[0]], problem.X, problem.W).to_dict()
    for step in iterations(problem, max_steps=1):
        rows = bf.rows_of(step.iterate)
        bar = predecessor(step.iterate, problem.A, problem.W)
        assert step.empty or bf.same_set(bf.rows_of(step.auxiliary), bf.rows_of(bar))
        assert bf.is_subset(bf.rows_of(bar), bf.predecessor(form, rows))
    for step in iterations(problem, "incremental", reduce="none", updates=2):
        assert bf.is_subset(bf.rows_of(step.auxiliary), bf.at_time(form, step.k + 1))


@given(problems(dimension=(1, 2)))
def test_growth_formulas(problem):
    m, s = len(problem.X.h), len(problem.A)
    geometric = [m * (s ** (k + 1) - 1) // (s - 1) if s > 1 else (k + 1) * m for k in range(3)]
    expected = (geometric, [m * (s + 1) ** k for k in range(3)], geometric)
    for method, sizes in zip(METHODS, expected, strict=True):
        steps = list(iterations(problem, method, reduce="none", updates=3))
        assert [len(step.iterate.H) for step in steps] == sizes
        if sizes is geometric:  # They are the rows of the matrix sequences, each once.
            assert rays(bf.rows_of(steps[2].iterate)) == rays(bf.iterate(problem.to_dict(), 2))


def rays(rows):
    """How often each row occurs, up to a positive factor."""
    lines = [(*a, b) for a, b in rows]
    return Counter(tuple(v / (max(map(abs, line)) or 1) for v in line) for line in lines)


@given(problems(dimension=(1, 2)))
def test_table_1_operation_counts(problem):
    m, s = len(problem.X.h), len(problem.A)
    for method, reduce in product(METHODS, ("none", "full")):
        for step in iterations(problem, method, reduce=reduce, updates=2):
            k, m_k = step.k, len(step.iterate.H)
            new = m * s ** (k + 1)
            table = {
                "standard": (s * m_k + m, m_k, s * m_k),
                "self-restricted": ((s + 1) * m_k, m_k, s * m_k),
                "incremental": (m_k + new, (k + 1) * new, new),
            }
            assert step.counts == table[method]
