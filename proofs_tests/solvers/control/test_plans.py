"""`control-invariant --horizon`: the states that have a plan."""

import json
from fractions import Fraction

import pytest
from plants import is_control_invariant

import exactrpi
from exactrpi import InputError, NotDecided, Polyhedron, Problem
from exactrpi.cli import main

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


def test_a_long_horizon_reaches_C_and_contains_is_exact():
    C = exactrpi.control_invariant(PLANTS["plain"])
    short, long = (exactrpi.control_invariant(PLANTS["plain"], horizon=N) for N in (1, 12))
    assert not all(x in short for x in C.set.vertices())
    for x in C.set.vertices():
        assert x in long and [v * (1 + Fraction(1, 10**30)) for v in x] not in long
        strongest = long.plans_at(x).support([1, *[0] * long.later])
        assert [strongest] in C.safe_inputs(x)


def test_what_needs_rows_in_the_states_is_refused():
    result = exactrpi.control_invariant(PLANTS["plain"], horizon=2)
    uses = [lambda r: r.set, lambda r: r.safe_inputs([0, 0]), exactrpi.rounded_set]
    uses.append(lambda r: exactrpi.controllable(r.problem, r, 1))
    for use in [*uses, lambda r: r.scene(), lambda r: r.to_arrays()]:
        with pytest.raises(InputError, match="no rows in the states alone"):
            use(result)
    assert result.checked.verdict.gate("maximal") == 3


@pytest.mark.parametrize("asked", [{"horizon": 0}, {"horizon": 999}, {"horizon": 2, "gap": 0}])
def test_a_bad_request(asked):
    with pytest.raises(InputError, match="horizon"):
        exactrpi.control_invariant(PLANTS["plain"], **asked)


def test_plants_that_get_no_plans():
    with pytest.raises(InputError, match="starting region"):
        exactrpi.control_invariant(Problem(CART, X, B=PUSH, XU=U, initial=SMALL), horizon=2)
    with pytest.raises(NotDecided, match="no safe set"):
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
    assert main(["export", "C.json", "-o", "plans.h"]) == 2
    assert main(["export", "C.json", "-o", "rounded.json", "--rounded"]) == 2
    assert main(["plot", "C.json", "-o", "plans.svg"]) == 2
    assert main(["report", "C.json", "-o", "report.html"]) == 0
    assert "states that have a plan" in (tmp_path / "report.html").read_text(encoding="utf-8")
