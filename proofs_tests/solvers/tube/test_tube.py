"""Tubes against brute force: invariance, accuracy in every direction, and the user's own terms."""

import pickle
from fractions import Fraction

import brute_force as bf
import numpy as np
import pytest
from problems import ROOT, ROTATION, cube

import exactrpi
from exactrpi import InputError, MinimalSet, NotDecided, Polyhedron, Problem, closed_loop, tube
from exactrpi.geometry.inward_rounding import rounded_inwards
from exactrpi.geometry.number_formats import fits, rounded_down

NOTHING = {"H": [], "h": []}
TURN = [[0.6, 0.4], [-0.3, 0.5]]
TWIST = [[0.3, 0.3, 0.1], [-0.3, 0.4, 0], [0.15, -0.15, 0.3]]
CART = {"A": [[1, 0.5], [0, 1]], "B": [[0.125], [0.5]], "K": [[1, 1.5]], "feedback": "u = -Kx"}
DISC = {"center": [0, 0], "generators": [[1, 0], [0, 0.1]], "p": 2}


def support_of_R(A, push, directions):
    """The series h_W(d) + h_W(d A) + ..., in floats."""
    total = 0
    for _ in range(200):
        total, directions = total + push(directions), directions @ np.array(A, float)
    return total


def corners(points):
    return lambda directions: (directions @ np.array(points, float).T).max(axis=1)


def assert_invariant(result):
    """With the test oracle's own LP, on the numbers as doubles."""
    H, h = result.set.to_arrays()
    rows = [(tuple(map(Fraction, a)), Fraction(b)) for a, b in zip(H, h, strict=True)]
    form = result.problem.to_dict()
    for a, b in rows:
        push = bf.support(form, a) - bf.dot(a, result.drift)
        assert all(bf.maximize(rows, bf.times(a, A)) + push <= b for A in bf.matrices(form))


@pytest.mark.parametrize(
    ("A", "W", "push"),
    [
        ([[-0.5]], {"lower": [1], "upper": [3]}, corners([[1], [3]])),
        (TURN, cube(2), lambda d: abs(d).sum(axis=1)),
        (TURN, DISC, lambda d: np.hypot(d[:, 0], d[:, 1] / 10)),
        (TURN, DISC | {"p": 1}, corners([[1, 0], [-1, 0], [0, 0.1], [0, -0.1]])),
        (TURN, DISC | {"p": 3}, lambda d: np.linalg.norm(d * [1, 0.1], 1.5, axis=1)),
        (TURN, {"vertices": [[5, 1], [6, 3]]}, corners([[5, 1], [6, 3]])),
        (
            TURN,
            {"H": [[1, 1], [-1, 0], [0, -1]], "h": [1, 0, 0]},
            corners([[0, 0], [1, 0], [0, 1]]),
        ),
        ([[0.2, 0.3], [0.3, 0.2]], {"vertices": [[1, 1], [-1, -1]]}, corners([[1, 1], [-1, -1]])),
        (TWIST, cube(3), lambda d: abs(d).sum(axis=1)),
    ],
    ids=["bias", "box", "disc", "diamond", "3-norm", "segment", "triangle", "flat R", "3 states"],
)
def test_the_tube_meets_the_accuracy_in_every_direction(A, W, push):
    design = tube(Problem(A, NOTHING, W), accuracy="0.02")
    assert (design.exit_status, design.terminal, design.all_round) == (0, None, True)
    directions = np.random.default_rng(0).standard_normal((40, len(A)))
    directions[0, :2] = [1, -1][: len(A)]
    least, back = support_of_R(A, push, directions), support_of_R(A, push, -directions)
    found = np.array([float(design.set.support(d)) for d in directions])
    assert (least - 1e-12 <= found).all() and (found <= least + 0.02 * (least + back) + 1e-8).all()


def test_with_several_matrices_the_tube_is_tight_for_the_worst_switching():
    matrices = [[[0.3, 0.4], [-0.2, 0.1]], [[0.1, -0.4], [0.3, 0.2]]]
    problem = Problem(matrices, cube(2, 9), {"vertices": [[1, 0], [0, 1], [0, 0]]})
    design, R = tube(problem, accuracy="0.01"), MinimalSet(problem)
    assert design.exit_status == 0 and "same matrix" in str(design)
    assert_invariant(design.tube)
    for a in ([1, 2], [-3, 1], [0, -1]):
        least, back = (R.reachable_support(9, d).lower for d in (a, [-v for v in a]))
        assert least <= design.set.support(a) <= least + Fraction("0.012") * (least + back)


def test_above_three_states_it_is_tight_along_the_constraints_and_says_so():
    A = np.kron(np.diag([1, -0.5]), TURN).tolist()
    design = tube(Problem(A, {"H": [[1, 2, -1, 3]], "h": [30]}, cube(4)), accuracy="0.1")
    (least,) = support_of_R(A, lambda d: abs(d).sum(axis=1), np.array([[1.0, 2, -1, 3]]))
    assert least <= 30 - design.tightened[0].offset <= 1.01 * least
    assert not design.all_round and "along every constraint" in str(design)


def test_the_minimal_sets_outer_bound_is_as_tight():
    outer = MinimalSet(Problem(TURN, NOTHING, cube(2))).outer("0.01").set
    directions = np.random.default_rng(1).standard_normal((20, 2))
    least = support_of_R(TURN, lambda d: abs(d).sum(axis=1), directions)
    ratios = np.array([float(outer.support(d)) for d in directions]) / least
    assert ratios.min() >= 1 and ratios.max() <= 1.0101


def test_the_margins_of_a_car_that_follows_another():
    B = [[0.01249220827433373], [0.24976628466341863]]
    problem = closed_loop(
        A=[[1, 0.09990651386536747], [0, 0.9981308601328166]],
        B=B,
        E=B,
        K=[[3.344948088659767, 3.716326059461771]],
        feedback="u = -Kx",
        X={"H": [[-1, 0]], "h": [1]},
        U=cube(1),
        W=cube(1, "0.5"),
    )
    design = tube(problem)
    assert [round(float(row.offset), 6) for row in design.tightened] == [0.850521, *[0.413543] * 2]
    assert [row.signal for row in design.tightened] == ["X", "U", "U"]
    assert_invariant(design.tube)


@pytest.mark.parametrize("precision", ["double", "single"])
def test_a_setpoint_and_mixed_constraints_stay_in_the_users_terms(precision):
    problem = closed_loop(
        **CART,
        f=[0.025, 0.1],
        setpoint=[4, 0],
        W=cube(2, "0.01"),
        U=cube(1),
        XU={"F": [[0, 0.1]], "G": [[0.3]], "h": [0.25]},
        C=[[1, 1]],
        Y={"upper": [6]},
        inputs=["force"],
    )
    design = tube(problem, precision=precision)
    read = exactrpi.check(design.tube.certificate)
    assert read.tightened == design.tightened and read.is_about_nominal(design.terminal)
    assert any(read.drift) and read.numbers == precision
    assert_invariant(read)
    directions = {"U": [[-1, -1.5]], "Y": [[1, 1]], "XU": [[1, 0], [0, 1], [-1, -1.5]]}
    for row in read.tightened:
        use = read.set.support(bf.times(row.normal, bf.exact(directions[row.signal])))
        assert 0 <= row.original - use - row.offset < 1e-6 and fits([row.offset], precision)
    for held in read.sets[1:]:
        assert held.numbers == precision and read.constraints(held.name).contains(held.set)
    assert read.tightened[-1].text.startswith("0.1 x2 + 0.3 force <= 0.2")
    assert design.terminal.set.contains([4, 0])
    assert pickle.loads(pickle.dumps(design)).tightened == design.tightened


def test_an_edited_design_is_not_believed():
    certificate = tube(exactrpi.load(ROOT / "examples" / "tube.toml")).tube.certificate
    certificate["notes"]["design"]["U"]["upper"] = ["2"]
    assert {row.signal for row in exactrpi.check(certificate).tightened} == {"X"}
    certificate["claim"]["tightened"][0] = "4.05"
    with pytest.raises(exactrpi.Rejected, match="tightened"):
        exactrpi.check(certificate)


def test_without_disturbance_nothing_is_tightened():
    design = tube(Problem(TURN, cube(2, "0.1")))
    assert design.set.vertices() == ((0, 0),)
    assert {row.offset for row in design.tightened} == {Fraction(1, 10)}


def test_a_coarse_tube_still_fits_where_R_does():
    assert tube(Problem([[0.99]], cube(1, "100.001"), cube(1)), accuracy=1).exit_status == 0


def test_a_tube_that_cannot_fit_names_the_constraint():
    design = tube(Problem([[0.5]], {"lower": [-1], "upper": [9]}, cube(1)))
    assert (design.exit_status, design.terminal.status) == (1, "empty")
    assert "no tube would fit" in str(design) and "breaks x1 >= -1." in str(design)
    assert tube(Problem([[0.5]], cube(1), cube(1))).tube.outcome == "EMPTY"


def test_a_tube_without_0_warns():
    assert "not with z = x" in str(tube(Problem([[0.5]], NOTHING, {"lower": [1], "upper": [2]})))


def test_what_is_out_of_reach_gives_a_coarser_tube(monkeypatch):
    monkeypatch.setattr("exactrpi.geometry.convex_hull._MOST_FACETS", 12)
    problem = Problem(TURN, NOTHING, DISC)
    design = tube(problem, accuracy="0.001")
    assert design.exit_status == 3 and design.accuracy > 0.001 and "NOT 0.001" in str(design)
    with pytest.warns(exactrpi.InputWarning, match="only along the axes"):
        assert MinimalSet(problem).outer("0.001").status == "determined"


@pytest.mark.parametrize(
    ("problem", "options", "error", "words"),
    [
        (ROTATION, {}, NotDecided, "needs a stable loop"),
        (Problem(TURN, cube(2)), {"time_limit": 0}, NotDecided, "time limit"),
        (Problem(TURN, cube(2)), {"accuracy": 0}, InputError, "accuracy"),
        (Problem(TURN, cube(2)), {"precision": "half"}, InputError, "precision"),
        (Problem(TURN, cube(2), B=[[0], [1]]), {}, InputError, "needs the gain"),
        (Problem([TURN, TURN], cube(2), switching={"dwell": 2}), {}, InputError, "graph of modes"),
        (
            closed_loop(**CART, E=[[[0], [1]], [[1], [0]]], W=cube(1), X=cube(2)),
            {},
            InputError,
            "no one disturbance set",
        ),
        ("cart.toml", {}, InputError, "expected a Problem"),
    ],
)
def test_refusals_give_the_reason(problem, options, error, words):
    with pytest.raises(error, match=words):
        tube(problem, **options)


@pytest.mark.parametrize("precision", ["double", "single"])
def test_constraints_are_rounded_inwards(precision):
    for value in (Fraction(1, 10), Fraction(-1, 10), Fraction(1, 3)):
        assert 0 < value - rounded_down(value, precision) < 1e-7
    bounded = Polyhedron([[0.1, 0.7], [-0.3, 0.1], [0, -0.1]], [0.1, 0.1, 0.1])
    long = Polyhedron([[0.1, "0.7000000000000000001"]], [0.1])
    for S in (bounded, Polyhedron([[0.1, 0.7]], [0.1]), long):
        inner = rounded_inwards(S, precision)
        assert fits([v for line in (*inner.H, inner.h) for v in line], precision)
        assert S.contains(inner) and inner.support([1, 7]) > 1 - 1e-4
    assert rounded_inwards(Polyhedron([[1]], ["1e-400"]), precision) is None
