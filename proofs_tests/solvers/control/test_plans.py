"""`control-invariant --horizon`: the states that have a plan."""

import json
from fractions import Fraction

import numpy as np
import pytest
from plants import is_control_invariant

import exactrpi
from exactrpi import InputError, NotDecided, Polyhedron, Problem
from exactrpi.cli import main
from exactrpi.plots.picture import Picture
from exactrpi.solvers.control import planning

U = {"H": [[0, 0, 1], [0, 0, -1]], "h": [1, 1]}
CART, PUSH = [[1, "1/2"], [0, 1]], [[0], ["1/2"]]
X, ASIDE = {"lower": [-5, -2], "upper": [5, 2]}, {"lower": [10, -2], "upper": [20, 2]}
SMALL = {"lower": ["-1/100"] * 2, "upper": ["1/100"] * 2}
TRIANGLE = {"H": [[1, 1], [-1, 0], [0, -1]], "h": ["1/50", 0, 0]}
DISC = {"center": [0, 0], "generators": [["1/100", 0], [0, "1/100"]], "p": 2}
PLANTS = {
    "plain": Problem(CART, X, B=PUSH, XU=U),
    "aside": Problem(CART, ASIDE, SMALL, B=PUSH, XU=U),
    "two inputs": Problem(CART, X, {"vertices": [[0, 0], [0, "1/10"]]}, B=[[1, 0], [0, 1]]),
    "half-spaces": Problem(CART, X, TRIANGLE, B=PUSH, XU=U),
    "two vertices": Problem([CART] * 2, X, SMALL, B=[PUSH, [[0], ["3/5"]]], XU=U),
    "round": Problem(CART, X, DISC, B=PUSH, XU=U),
}


@pytest.mark.parametrize("name", PLANTS)
def test_the_shadow_of_the_plans_is_control_invariant(name):
    plant = PLANTS[name]
    result = exactrpi.check(exactrpi.control_invariant(plant, horizon=2), plant, require="safe")
    shadow = result.plans.project([0, 1])
    assert shadow.has_interior() and plant.X.contains(shadow) and not result.flatness
    assert name == "round" or is_control_invariant(plant, shadow)
    own = exactrpi.control_invariant(plant, horizon=0)
    assert shadow.contains(own.plans.project([0, 1])) and not own.flatness


def test_a_long_horizon_reaches_C_and_contains_is_exact():
    C = exactrpi.control_invariant(PLANTS["plain"])
    short, long = (exactrpi.control_invariant(PLANTS["plain"], horizon=N) for N in (1, 12))
    assert short.shares.worst < 0.95 and long.shares[:2] == (1, 1) and "NOT proven" in str(long)
    assert not all(x in short for x in C.set.vertices())
    for x in C.set.vertices():
        assert x in long and [v * (1 + Fraction(1, 10**30)) for v in x] not in long
        strongest = long.plans_at(x).support([1, *[0] * long.later])
        assert [strongest] in long.safe_inputs(x) and C.safe_inputs(x).contains(long.safe_inputs(x))
    assert long.safe_inputs([5, 2]).is_empty()


def test_the_safe_inputs_of_two_inputs_start_plans():
    result = exactrpi.control_invariant(PLANTS["two inputs"], horizon=2)
    inputs = result.safe_inputs([4, 1])
    assert inputs.has_interior() and result.plans_at([4, 1]).project([0, 1]).contains(inputs)


def test_a_horizon_that_is_too_long_for_several_vertices_is_shortened(monkeypatch):
    monkeypatch.setattr(planning, "_MOST_SHIFTED_ROWS", 100)
    result = exactrpi.control_invariant(PLANTS["two vertices"], horizon=30).require("safe")
    assert result.later + 1 == result.horizon < 30
    assert f"The horizon is only {result.horizon}, because with 2 vertices" in str(result)


@pytest.mark.parametrize(
    ("name", "horizon", "precision"),
    [
        ("plain", 3, "single"),
        ("plain", 0, "double"),
        ("aside", 3, 5),
        ("two vertices", 2, "double"),
        ("half-spaces", 2, "single"),
    ],
)
def test_rounded_plans_are_proven_as_they_are_written(name, horizon, precision):
    plant = PLANTS[name]
    source = exactrpi.control_invariant(plant, horizon=horizon)
    rounded = exactrpi.check(exactrpi.rounded_set(source, precision).certificate, plant)
    assert rounded.passes and rounded.numbers in (
        ("exact",) if precision == 5 else (precision, "single")
    )
    plans = rounded.plans
    if precision == 5:
        assert all(float(f"{float(v):.5g}") == float(v) for a in (*plans.H, plans.h) for v in a)
        assert "NOT for the nearest doubles" in rounded.sets[0].warning
    else:
        H, h = rounded.to_arrays()
        assert [*map(Fraction, h.tolist())] == [*plans.h] and H.shape[1] == plans.dimension
    shadow = plans.project([0, 1])
    assert is_control_invariant(plant, shadow)
    assert shadow.area() > 0.95 * source.plans.project([0, 1]).area()


def test_a_measured_disturbance_needs_no_margin_for_rounding():
    W = {"lower": [0, "-1/10"], "upper": [0, "1/10"]}
    plant = Problem(
        [[1, 1], [0, 0]], W | {"lower": [-1, "-1/10"], "upper": [1, "1/10"]}, W, B=[[1], [0]], XU=U
    )
    rounded = exactrpi.rounded_set(exactrpi.control_invariant(plant, horizon=2), "single")
    assert rounded.numbers == "single" and [0, "1/10"] in rounded


@pytest.mark.parametrize(
    ("name", "lower", "upper", "verdict"),
    [
        ("plain", [-1, "-1/10"], [1, "1/10"], True),  # The gain alone serves.
        ("plain", [-2, -2], [2, 2], True),
        ("plain", [2, 2], [2, 2], True),
        ("plain", [0, 0], [6, 0], False),  # It leaves X.
        ("plain", [-3, -2], [3, 2], False),  # Braking from the speed 2 takes the way 2.5.
        ("round", [0, 0], ["5/2", 2], False),  # Only the disturbance makes it fail.
        ("two vertices", [0, 0], [3, 2], False),
    ],
)
def test_the_starting_region(name, lower, upper, verdict):
    start = {"lower": lower, "upper": upper}
    plant = Problem(**PLANTS[name].to_dict(), initial=start)
    result = exactrpi.check(exactrpi.control_invariant(plant, horizon=4).certificate, plant)
    assert (result.initial, result.exit_status) == (verdict, 0 if verdict else 1)
    if name == "plain" and upper == [2, 2]:  # It is in C, so the gain's set cannot refute it.
        assert exactrpi.control_invariant(plant, horizon=0).initial is None
        assert exactrpi.rounded_set(result).initial is True


def test_a_start_is_refuted_although_X_is_unbounded():
    wall, start = {"H": [[1, 0]], "h": [5]}, {"lower": [0, 0], "upper": [0, 4]}
    plant = Problem([[1, "1/3"], [0, 1]], wall, B=PUSH, XU=U, initial=start)
    assert exactrpi.control_invariant(plant, horizon=2).initial is False


def test_a_picture_shows_the_shadow_and_its_slices():
    chain = [[1, "1/2", 0], [0, 1, "1/2"], [0, 0, 1]]
    box, XU = (
        {"lower": [-5, -2, -1], "upper": [5, 2, 1]},
        {"H": [[0, 0, 0, 1], [0, 0, 0, -1]], "h": [1, 1]},
    )
    result = exactrpi.control_invariant(Problem(chain, box, B=[[0], [0], [1]], XU=XU), horizon=2)
    shadow = result.plans.project([0, 1, 2])
    for at in (None, [0, 0, "1/2"]):
        drawn, true = (Picture(S.scene(), None, at).outlines[-1] for S in (result, shadow))
        assert np.allclose(np.array(drawn, float), np.array(true, float), atol=1e-3)


def test_what_needs_rows_in_the_states_is_refused():
    result = exactrpi.control_invariant(PLANTS["plain"], horizon=2)
    uses = [lambda r: r.set, lambda r: r.H]
    uses.append(lambda r: exactrpi.controllable(r.problem, r, 1))
    for use in uses:
        with pytest.raises(InputError, match="no rows in the states alone"):
            use(result)
    with pytest.raises(NotDecided, match="doubles cannot hold"):
        result.to_arrays()
    assert result.checked.verdict.gate("maximal") == 3


@pytest.mark.parametrize("asked", [{"horizon": -1}, {"horizon": 999}, {"horizon": 2, "gap": 0}])
def test_a_bad_request(asked):
    with pytest.raises(InputError, match="horizon"):
        exactrpi.control_invariant(PLANTS["plain"], **asked)


def test_plants_that_get_no_plans():
    with pytest.raises(NotDecided, match="no gain was found"):
        exactrpi.control_invariant(Problem([[2, 0], [0, 2]], X, B=PUSH, XU=U), horizon=2)


def test_the_commands(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cart.json").write_text(json.dumps({"A": CART, "B": PUSH, "X": X, "XU": U}))
    assert main(["control-invariant", "cart.json", "--max-steps", "0"]) == 3
    assert "exactrpi control-invariant cart.json --horizon 15" in capsys.readouterr().out
    assert main(["control-invariant", "cart.json", "--horizon", "3", "-o", "C.json"]) == 0
    assert main(["check", "C.json", "--require", "safe", "--problem", "cart.json"]) == 0
    assert main(["export", "C.json", "-o", "plans.json"]) == 0
    table = json.loads((tmp_path / "plans.json").read_text())
    assert Polyhedron(table["H"], table["h"]).dimension == 5 and "SOME u and v" in table["note"]
    assert main(["export", "C.json", "-o", "plans.mat"]) == 2
    assert main(["export", "C.json", "-o", "plans.h", "--single"]) == 0
    header = (tmp_path / "plans.h").read_text()
    assert "EXACTRPI_STATES 5" in header and "whole vector" in header
    assert main(["check", "plans.h.cert.json", "--require", "safe"]) == 0
    assert main(["export", "C.json", "-o", "plans.npz", "--digits", "6"]) == 2
    assert main(["export", "C.json", "-o", "plans.smt2"]) == 0
    assert main(["report", "C.json", "-o", "report.html"]) == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "states that have a plan" in page and "Measured, NOT proven" in page and "<img" in page
