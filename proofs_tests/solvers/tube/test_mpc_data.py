"""One export holds all that a tube MPC needs, and says what is proven of it."""

import json
import tomllib
from fractions import Fraction

import numpy as np
import pytest
from problems import ROOT
from scipy.io import loadmat
from scipy.linalg import solve_discrete_are

from exactrpi import InputError, NotDecided, Polyhedron, Problem, closed_loop, crosscheck, tube

CART = ROOT / "examples" / "tube.toml"
SCALAR = {"A": 1, "B": 1, "K": 0.5, "feedback": "u = -Kx", "X": [-4, 4], "W": [-0.25, 0.25]}


def data_of(weights=None, **changes):
    return tube(closed_loop(**SCALAR | changes)).mpc_data(weights)


def test_every_format_holds_the_same_doubles(command):
    for name in ("cart/a.npz", "a.mat", "a.json"):
        words = ["--export", name, "--weights", "[1 0; 0 2]", "0.1", "--accuracy", "0.2"]
        assert command("tube", CART, "-o", "cart", *words)[0] == 0
    with np.load("cart/a.npz") as data, open("a.json") as file:
        mat, text = loadmat("a.mat"), json.load(file)
        for key, value in data.items():
            assert np.array_equal(np.ravel(mat[key]), value.ravel()) and text[key] == value.tolist()
        assert mat["XU_H"].shape == (0, 3) and mat["z_ref"].tolist() == [[4], [0]]
        assert data["Q"].tolist() == [[1, 0], [0, 2]] and "NOT PROVEN: the cost" in text["note"]
        assert "the rounding of" not in text["note"]


def test_the_sets_are_invariant_and_within_the_limits_as_the_doubles_that_they_are():
    data = tube(closed_loop(**tomllib.loads(CART.read_text())), accuracy=0.2).mpc_data()
    A, B, K, rest = (data[key] for key in ("A", "B", "K_terminal", "z_ref"))

    def exactly(H, h):
        return Polyhedron([[*map(Fraction, a)] for a in H], [*map(Fraction, h)])

    shift = [*map(Fraction, data["U_H"] @ K @ rest)]
    H = np.vstack([data["X_H"], -data["U_H"] @ K])
    h = [*data["X_h"], *(Fraction(b) - v for b, v in zip(data["U_h"], shift, strict=True))]
    nominal = Problem(A - B @ K, exactly(H, h), {"vertices": [B @ K @ rest]})
    verdict = crosscheck(nominal, exactly(data["terminal_H"], data["terminal_h"]))
    assert verdict.invariant and verdict.admissible
    Z = exactly(data["Z_H"], data["Z_h"])
    assert Fraction(data["X_h"][0]) + Z.support(data["X_H"][0]) <= Fraction("4.25")


def test_the_gains_are_those_of_u_equals_minus_K_x():
    data = data_of(K=-0.5, feedback="u = Kx", f=0.25, setpoint=[1], terminal={"K": -0.75})
    assert [data[key].item() for key in ("K", "K_terminal", "f", "v_ref")] == [
        0.5,
        0.75,
        0.25,
        -0.25,
    ]
    assert data["P"].item() == pytest.approx((1 + 0.75**2) / (1 - 0.25**2))


def test_an_observer_and_the_cost_of_a_terminal_lqr():
    sensor, terminal = {"C": 2, "noise": [-0.1, 0.1]}, {"lqr": {"Q": 3, "R": 2}}
    data = data_of(sensor=sensor, observer={"L": 0.4}, terminal=terminal)
    assert data["P"] == pytest.approx(solve_discrete_are(1, 1, 3, 2))
    assert data["Z_H"].shape[1] == 2 and data["terminal_H"].shape[1] == 1
    assert "the rounding of K_terminal, L " in str(data["note"]) and data["sensor_C"] == 2


def test_a_gain_on_a_sensor_and_limits_on_an_output():
    data = data_of(K=0.25, sensor={"C": 2}, C=0.5, D=2, Y={"upper": [3]})
    assert data["K"] == 0.25 and data["K_terminal"] == 0.5
    assert data["XU_H"].tolist() == [[0.5, 2]] and 2.74 < data["XU_h"][0] <= 2.75


def test_an_uncertain_plant_is_exported_only_as_an_unknown_one():
    problem = closed_loop(**SCALAR | {"B": "g", "U": [-2, 2]}, parameters={"g": [0.9, 1.1]})
    with pytest.raises(InputError, match="unknown-plant"):
        tube(problem).mpc_data()
    data = tube(problem, unknown_plant=True).mpc_data()
    assert data["B"] == 1 and "only while" in str(data["note"])


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        ({"dU": [-3, 3]}, InputError, "dU:"),
        ({"weights": {"Q": -1, "R": 1}}, InputError, "weights.Q"),
        ({"X": [-0.4, 0.4]}, NotDecided, "no room"),
        ({"X": [1, 4]}, NotDecided, "no terminal set"),
    ],
)
def test_what_is_not_exported(changes, error, words):
    with pytest.raises(error, match=words):
        data_of(**changes)


def test_the_command_leaves_an_earlier_export_and_says_so(command, tmp_path):
    (tmp_path / "tight.json").write_text(json.dumps(SCALAR | {"X": [-0.4, 0.4]}))
    (tmp_path / "old.mat").write_text("earlier")
    status, text, _ = command("tube", "tight.json", "--export", "old.mat")
    assert status == 1 and "old.mat is from an earlier run" in text
    assert (tmp_path / "old.mat").read_text() == "earlier"
    for name in ("tight.json", "a.csv", "nowhere/a.mat", "out/tube.cert.json"):
        assert command("tube", "tight.json", "-o", "out", "--export", name)[0] == 2


def test_no_tube_claims_the_constraints_between_the_samples():
    with pytest.raises(InputError, match="only at the samples"):
        data_of(A=0, time="continuous", sample_time=0.5, between_samples=True)
