"""Gains from weights, setpoints, free inputs, and the design from which a problem is rebuilt."""

import json
import pickle
from fractions import Fraction as F

import numpy as np
import pytest

from exactrpi import InputError, Polyhedron, Problem, certify, closed_loop
from exactrpi.design.rebuilding import confirmed
from exactrpi.geometry.disturbance import Box, vertices

UNIT, SQUARE = {"lower": [-1], "upper": [1]}, {"lower": [-1, -1], "upper": [1, 1]}
PLANT = {"A": [[1, 0.1], [0, 1]], "B": [[0.005], [0.1]]}
CART = PLANT | {"K": [[2, 3]], "feedback": "u = -Kx"}


def test_the_lqr_gain_agrees_with_scipy_and_is_shown():
    linalg = pytest.importorskip("scipy.linalg")
    draw = np.random.default_rng(0)
    A, B, R = draw.normal(size=(4, 4)), draw.normal(size=(4, 2)), np.diag([2.0, 3.0])
    P = linalg.solve_discrete_are(A, B, np.eye(4), R)
    K = np.linalg.solve(R + B.T @ P @ B, B.T @ P @ A)
    problem = closed_loop(A, B, lqr={"Q": 1, "R": [2, 3]}, U=SQUARE)
    assert np.allclose(np.array(problem.design["K"], float), K, rtol=1e-9)
    assert problem == closed_loop(A, B, problem.design["K"], feedback="u = -Kx", U=SQUARE)
    assert f"K = [[{problem.design['K'][0][0]}, " in problem.summary[1]
    assert closed_loop(A, B, lqr={"Q": 1, "R": R}, feedback="u = Kx", U=SQUARE) == problem


def test_the_lqr_gain_is_that_of_the_sampled_central_plant():
    shared = {"lqr": {"Q": 1, "R": 1}, "U": UNIT}
    flow = {"A": [[0, 1], [0, 0]], "B": [0, "b"], "parameters": {"b": [0.5, 1.5]}}
    sampled = closed_loop(**flow, **shared, time="continuous", sample_time=0.1)
    assert sampled.loop.gains == closed_loop(**PLANT, **shared).loop.gains


def test_a_setpoint_moves_the_set():
    model = {"A": 0.5, "B": 2, "K": 0.1, "feedback": "u = -Kx"}
    problem = closed_loop(**model, setpoint=8, f=1, U={"lower": [1], "upper": [2]})
    assert (problem.loop.hold, problem.loop.constant) == ((F(3, 2),), (F(28, 5),))
    assert certify(problem).set.vertices() == ((3,), (13,))
    assert "u0 = [1.5]" in problem.summary[1]


def test_the_holding_input_is_the_shortest():
    problem = closed_loop(0, [[1, 2]], [[0], [0]], feedback="u = Kx", setpoint=5, X=UNIT)
    assert problem.loop.hold == (1, 2)


@pytest.mark.parametrize("W", [UNIT, {"vertices": [[-1], [1]]}, {"H": [[1], [-2]], "h": [1, 2]}])
def test_a_constant_goes_into_W(W):
    assert sorted(vertices(closed_loop(0.5, f=3, W=W, X=UNIT).W)) == [(2,), (4,)]


def test_a_constant_that_differs_by_vertex_gives_each_its_own_W():
    model = {"A": [[[0.4]], [[0.6]]], "B": 1, "K": 0, "feedback": "u = Kx", "X": UNIT}
    assert not closed_loop(**model, f=1).switching
    problem = closed_loop(**model | {"K": [[[0]], [[1]]]}, setpoint=2, pairing="independent")
    assert problem.graph.edges == ((0, 0, 0), (0, 0, 1))
    assert [mode.W for mode in problem.graph.modes] == [Box((1,), (1,)), Box((-1,), (-1,))]
    assert [len(mode.matrices) for mode in problem.graph.modes] == [2, 2]


def test_an_uncertain_E_stays_with_its_vertex():
    problem = closed_loop("p/4", E="p", W=UNIT, X=UNIT, parameters={"p": [1, 2]})
    found = [(mode.matrices[0][0][0], max(vertices(mode.W))) for mode in problem.graph.modes]
    assert found == [(F(1, 4), (1,)), (F(1, 2), (2,))]


def test_every_row_knows_its_origin():
    X, mixed = {"vertices": [[0, 0], [2, 0], [0, 1]]}, {"F": [[1, 0]], "G": [[2]], "h": [7]}
    problem = closed_loop(**CART, X=X, U={"upper": [4]}, XU=mixed, setpoint=[1, 0])
    assert [origin.kind for origin in problem.loop.origins] == ["X"] * 3 + ["U", "XU"]
    assert problem.loop.origins[-1][1:] == ((1, 0, 2), 7)
    assert (problem.X.H[3:], problem.X.h[3:]) == (((-2, -3), (-3, -6)), (2, 3))
    triangle = Polyhedron(problem.X.H[:3], problem.X.h[:3])
    assert triangle.equals(Polyhedron.from_vertices(X["vertices"]))


def test_the_loop_with_the_other_sign():
    other = closed_loop(**CART | {"feedback": "u = Kx"}, U=UNIT)
    assert pickle.loads(pickle.dumps(closed_loop(**CART, U=UNIT))).opposite_loop == other.A


def test_without_a_gain_the_inputs_stay_free():
    B = [[[0], [1]], [[0], [2]]]
    Y = {"C": [[1, 0]], "D": [[3]], "Y": {"upper": [5]}}
    problem = closed_loop(PLANT["A"], B, X=SQUARE, U=UNIT, inputs=["force"], **Y)
    assert (problem.m, len(problem.A), problem.B[1]) == (1, 2, ((0,), (2,)))
    assert (problem.XU.H, problem.XU.h) == (((0, 0, 1), (0, 0, -1), (1, 0, 3)), (1, 1, 5))
    assert Problem(**problem.to_dict()) == problem
    with pytest.raises(InputError, match=r"B: needs 'K'.*control-invariant"):
        certify(problem)


def test_constraints_may_be_left_out_on_request():
    assert closed_loop(**CART, W=SQUARE, require_constraints=False).X.H == ()


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (CART | {"lqr": {"Q": 1, "R": 1}}, "not both"),
        (PLANT | {"lqr": {"Q": 1}}, "'R' is missing"),
        (PLANT | {"lqr": {"Q": 1, "R": 0}}, "R: must be positive definite"),
        (PLANT | {"lqr": {"Q": [1, -1], "R": 1}}, "Q: must be positive semidefinite"),
        (PLANT | {"lqr": {"Q": [[1, 1], [0, 1]], "R": 1}}, "symmetric"),
        (PLANT | {"lqr": {"Q": np.eye(3), "R": 1}}, "is 3 by 3, expected 2 by 2"),
        ({"A": np.eye(2) * 2, "B": [1, 0], "lqr": {"Q": 1, "R": 1}}, "no stabilising gain"),
        (CART | {"setpoint": [0, 1]}, "no input holds.*'x1' still moves"),
        (PLANT | {"setpoint": [1, 0]}, "setpoint: needs 'K'"),
        (CART | {"f": [1, 2, 3]}, "f: is 3 by 1"),
        (CART | {"XU": {"F": [[1, 0]], "G": [[1], [1]], "h": [1]}}, "XU.G: has 2 rows"),
        (PLANT | {"switching": {"dwell": 2}}, "free inputs"),
    ],
)
def test_bad_designs(model, message):
    with pytest.raises(InputError, match=message):
        closed_loop(**model, X=SQUARE)


FULL = {
    "A": [[0, 1], ["-k", -0.2]],
    "B": np.array([0, 1.0]),
    "E": [0, 1],
    "parameters": {"k": (1, 2)},
    "lqr": {"Q": [1, 2], "R": 1},
    "X": Polyhedron.box([-1, -1], [1, 1]),
    "U": {"lb": [-np.inf], "ub": [0.1]},
    "W": UNIT,
    "time": "continuous",
    "sample_time": 0.1,
}


@pytest.mark.parametrize(
    "change", [{}, {"binary": True}, {"switching": {"misses": 1, "window": 3, "on_miss": "hold"}}]
)
def test_a_design_is_confirmed_after_a_trip_through_json(change):
    problem = closed_loop(**FULL | change)
    rebuilt = confirmed(json.loads(json.dumps(problem.design)), Problem(**problem.to_dict()))
    assert rebuilt.design == problem.design
    assert "That was not confirmed" in " ".join(rebuilt.reading)


def test_sympy_entries_are_recorded_without_rounding():
    k = pytest.importorskip("sympy").Symbol("k")
    problem = closed_loop([[(k - 0.1234567890123456) / 3]], parameters={k: [0, 1]}, X=UNIT)
    assert confirmed(json.loads(json.dumps(problem.design)), problem)


@pytest.mark.parametrize(
    "change",
    [
        {"K": [["1", "1"]]},
        {"sample_time": "0.1000001"},
        {"parameters": {"k": ["1", "2.1"]}},
        {"feedback": "u = Kx"},
        {"binary": True},
        {"lqr": "<script>"},
        {"A": None},
    ],
)
def test_an_altered_design_is_not_confirmed(change):
    problem = closed_loop(**FULL)
    assert confirmed(problem.design | change, problem) is None
    assert confirmed([change], problem) is None
