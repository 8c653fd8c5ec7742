"""The maximal control-invariant set against known answers, cddlib, and closed loops."""

import pickle
from fractions import Fraction
from itertools import count

import brute_force as bf
import pytest
from plants import (
    CART,
    UNSTABLE,
    WHOLE_PLANE,
    doubling,
    has_input,
    is_control_invariant,
    limited,
    predecessor,
    published,
    random_plant,
    scalar,
)
from problems import cube

from exactrpi import InputError, Polyhedron, Problem, certify, check, control_invariant, load
from exactrpi.certificate.answer import NotProven
from exactrpi.solvers.control import control_system


@pytest.fixture(scope="module")
def cart():
    return control_invariant(load(CART))


def outer_bound(result):
    return result.sets[0].set


@pytest.mark.parametrize(
    ("name", "index", "facets"), [("double-integrator", 6, 14), ("truck5", 8, 36), ("lane4", 8, 90)]
)
def test_published_problems(name, index, facets):
    result = control_invariant(published(name)).require("maximal")
    assert (result.status, result.index, result.facets) == ("determined", index, facets)


def test_emptiness_is_proven_at_its_least_step():
    form = published("double-integrator").to_dict() | {"W": cube(2, "0.6")}
    result = control_invariant(Problem(**form))
    assert (result.status, result.index, result.exit_status) == ("empty", 10, 1)
    nothing = Problem([[1]], {"H": [[1], [-1]], "h": [0, -1]}, B=[[1]])
    assert control_invariant(nothing).index == 0


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 6, 7, 8, 9, 11])
def test_the_iterates_are_those_of_cddlib(seed):
    problem = random_plant(seed)
    result, iterate = control_invariant(problem, max_steps=3), problem.X
    for step in range(4):
        following = predecessor(problem, iterate)
        if following.contains(iterate):
            assert result.index == step and result.set.equals(iterate)
            return
        iterate = following
    assert result.index is None
    if result.passes:
        assert iterate.contains(result.set) and is_control_invariant(problem, result.set)
    elif result.status == "undetermined":
        assert result.set.contains(iterate)


@pytest.mark.parametrize("gain", [(2, 3), (3, 2), (5, 4), (10, 5)])
def test_it_contains_the_maximal_set_of_every_gain(cart, gain):
    plant = cart.problem
    A = [
        [
            [a - b * k for a, k in zip(line, gain, strict=True)]
            for line, (b,) in zip(A, B, strict=True)
        ]
        for A, B in zip(plant.A, plant.B, strict=True)
    ]
    forces = Polyhedron([gain, [-k for k in gain]], [2, 2])
    M = certify(Problem(A, plant.X.intersection(forces), plant.to_dict()["W"])).require("maximal")
    C = cart.set
    assert C.contains(M.set) and not M.set.contains(C)


def test_without_an_effective_input_it_is_M(four_vertex):
    result = control_invariant(Problem(**four_vertex.to_dict(), B=[[0], [0]], XU=limited(2)))
    M = certify(four_vertex)
    assert result.set.equals(M.set) and (result.index, result.facets) == (M.index, M.facets)


def test_one_input_must_serve_every_vertex():
    """Either matrix alone can be cancelled. Together they leave |x⁺| = 2 |x|."""
    both = Problem([[[2]], [[-2]]], cube(1), cube(1, "0.1"), B=[[1]])
    assert control_invariant(both).status == "empty"


@pytest.mark.parametrize("gap", ["0.01", "1e-5"])
def test_a_bracket_holds_the_known_limit(gap):
    result = control_invariant(scalar(2), gap=gap)
    C = Polyhedron.box([-1], [1])
    assert (result.status, result.index, result.exit_status) == ("bracketed", None, 0)
    assert 0 < result.gap <= Fraction(gap)
    assert C.contains(result.set) and outer_bound(result).contains(C)


def test_a_bracket_with_two_inputs():
    """Along x1 = x2 the growth is 1.2, which inputs of 0.1 hold only up to x1 + x2 = 1."""
    result = control_invariant(published("hexagon"), gap="0.1", max_steps=20)
    C = result.problem.X.intersection(Polyhedron([[1, 1], [-1, -1]], [1, 1]))
    assert result.gap <= Fraction(1, 10)
    assert C.contains(result.set) and outer_bound(result).contains(C)


def test_the_center_is_inside_a_set_that_lacks_the_origin():
    XU = {"H": [[0, 1], [0, -1]], "h": [-100, 102]}  # C is [100, 102].
    result = control_invariant(Problem([[2]], {"lower": [0], "upper": [500]}, B=[[1]], XU=XU))
    assert result.exit_status == 0 and 100 < result.center[0] < 102
    assert outer_bound(result).contains(Polyhedron.box([100], [102]))


def test_an_unbounded_set():
    result = control_invariant(
        Problem([[1, 1], [0, 2]], WHOLE_PLANE | {"upper": ["inf", 5]}, B=[[0], [1]], XU=limited(2))
    )
    assert result.exit_status == 0 and [10**9, -(10**9)] in result.set
    assert [0, "0.98"] in result.set and [0, "1.001"] not in result.set


def test_numbers_stay_short_with_several_vertices(monkeypatch):
    monkeypatch.setattr(control_system, "MAX_BITS", 500)  # Only to be quick.
    result = control_invariant(problem := doubling(), gap="0.1")
    assert "numbers grew" in result.reason and result.gap <= Fraction(1, 10)
    assert is_control_invariant(problem, result.set)
    stated = [step["row"] for step in result.certificate["proof"]["outer"] if "row" in step]
    assert len(stated) > 20 and max(len(str(v)) for row in stated for v in row) < 30


@pytest.mark.parametrize(
    "W",
    [
        {"center": [0, 0], "generators": [["0.1", 0], [0, "0.1"]], "p": 2},
        {"H": [[1, 1], [-1, 0], [0, -1]], "h": ["0.1"] * 3},
    ],
)
def test_other_forms_of_W(W):
    problem = Problem(**published("double-integrator").to_dict(), W=W)
    result = control_invariant(problem)
    assert result.exit_status == 0 and is_control_invariant(problem, result.set)
    assert all(not result.safe_inputs(x).is_empty() for x in result.set.vertices())


def test_a_set_without_room_gives_its_resting_state():
    result = control_invariant(Problem([[99]], cube(1), B=[[0]]), max_steps=30)
    assert (result.status, result.gap, result.exit_status) == ("bracketed", None, 3)
    assert result.set.vertices() == ((0,),) and result.passes


def test_a_gap_of_zero_is_not_met_by_a_bracket():
    result = control_invariant(scalar(2), gap=0, max_steps=20)
    assert result.passes and result.exit_status == 3 and check(result).exit_status == 0


def test_a_set_with_too_many_facets_for_a_proof_is_not_claimed(monkeypatch):
    monkeypatch.setattr(control_system, "MAX_PAIRS", 20)
    result = control_invariant(published("double-integrator"))
    assert result.exit_status == 3 and "sums of rows" in result.reason


@pytest.mark.parametrize("polls", [0, 3, 40, 400])
def test_an_interrupted_run_keeps_what_is_proven(polls):
    ticks = count()
    result = control_invariant(load(UNSTABLE), stop=lambda: next(ticks) >= polls)
    assert (result.status, result.exit_status, result.index) == ("undetermined", 3, None)
    assert "interrupted" in result.reason and [0, 0] in result.set
    with pytest.raises(NotProven):
        result.safe_inputs([0, 0])


def test_safe_inputs_are_exact(cart):
    result, problem = cart, cart.problem
    for x in [*result.set.vertices()[::5], (0, 0)]:
        (low,), (high,) = (ends := result.safe_inputs(x).vertices())[0], ends[-1]
        for u, safe in ((low, True), (high, True), (low - 1e-9, False), (high + 1e-9, False)):
            u = Fraction(u)
            successors = [
                bf.plus(bf.plus(bf.apply(A, x), bf.apply(B, [u])), w)
                for A, B in zip(problem.A, problem.B, strict=True)
                for w in bf.disturbance_vertices(problem.to_dict())
            ]
            assert (abs(u) <= 2 and all(y in result.set for y in successors)) == safe
    doomed = (Fraction(1, 2), Fraction(1))
    assert result.safe_inputs(doomed).is_empty() and not has_input(problem, doomed, result.set)


def test_the_index_is_labelled_and_is_not_taken_from_a_file():
    result = control_invariant(published("double-integrator"))
    proven, unconfirmed = str(result).split("Not confirmed by the checker:")
    assert "index" in unconfirmed and "index" not in proven
    assert check(result.certificate).index is None and "index" not in str(check(result.certificate))
    assert pickle.loads(pickle.dumps(result)).index == 6


def test_bad_arguments(four_vertex):
    with pytest.raises(InputError, match="free inputs"):
        control_invariant(four_vertex)
    with pytest.raises(InputError, match="gap"):
        control_invariant(scalar(2), gap=-1)
    with pytest.raises(InputError, match="state"):
        control_invariant(scalar(1)).safe_inputs([0, 0])
