"""`exactrpi approximate`, and what the other commands make of its certificate."""

import json
from fractions import Fraction
from pathlib import Path

import pytest
from problems import JUST_EMPTY, ROTATION, cube

from exactrpi import Problem
from exactrpi.cli import approximate as cli_approximate
from exactrpi.solvers.approximate import approximate as search
from exactrpi.solvers.approximate.search.forecast import Forecast

TURN = Problem([["0.99", "0.05"], ["-0.05", "0.99"]], cube(2))


def saved(problem):
    Path("problem.json").write_text(json.dumps(problem.to_dict()))
    return "problem.json"


def test_from_the_problem_to_a_header_a_report_and_a_plot(command):
    words = ("approximate", saved(TURN), "--gap", "20%", "--max-facets", 40, "-o", "c.json")
    status, data, _ = command(*words, "--json")
    claim = json.loads(Path("c.json").read_text())["claim"]
    assert (status, data["status"], data["center"]) == (0, "bracketed", ["0", "0"])
    assert data["rows"] == len(claim["set"]["h"]) <= 40
    assert 0 < Fraction(str(data["gap"])) == Fraction(claim["gap"]) <= Fraction(1, 5)
    assert command("check", "c.json", "--require", "safe")[0] == 0
    assert command("check", "c.json", "--require", "maximal")[0] == 3

    assert command("export", "c.json", "-o", "set.json")[0] == 0
    assert [*map(str, json.loads(Path("set.json").read_text())["h"])] == claim["set"]["h"]
    assert "OUTER BOUND" in command("export", "c.json", "-o", "outer.json", "--set", "outer")[1]
    assert command("export", "c.json", "-o", "set.h", "--single")[0] == 0
    assert json.loads(Path("set.h.cert.json").read_text())["claim"]["set"] == claim["set"]

    share = f"{100 * data['gap']:.3g}%"
    assert command("report", "c.json", "-o", "r.html")[0] == 0
    assert f"within {share} of the largest" in Path("r.html").read_text()
    assert command("plot", "c.json", "-o", "p.svg")[0] == 0


def test_a_request_that_is_not_met_exits_with_3_and_keeps_the_safe_set(command):
    status, out, _ = command("approximate", saved(TURN), "--max-facets", 3, "-o", "c.json")
    assert status == 3 and "NOT MET" in out
    assert command("check", "c.json", "--require", "safe")[0] == 0


def test_without_a_safe_set(command, monkeypatch):
    status, data, _ = command("approximate", saved(JUST_EMPTY), "-o", "empty.json", "--json")
    assert (status, data["status"], data["rows"], data["gap"]) == (3, "empty", 0, None)
    assert command("check", "empty.json")[0] == 1
    assert "M is proven empty" in command("approximate", "problem.json")[1]
    monkeypatch.setattr("exactrpi.solvers.approximate.search.closure._MOST_LOSS", 0.1)
    monkeypatch.setattr("exactrpi.solvers.approximate.approximate._MOST_STEPS", 5)
    status, _, errors = command("approximate", saved(ROTATION), "-o", "c.json")
    assert status == 3 and "turns without decaying" in errors and not Path("c.json").exists()


@pytest.mark.parametrize("option", ["--gap=-1", "--gap=five%", "--gap=nan", "--max-facets=0"])
def test_bad_options(option, command):
    assert command("approximate", saved(TURN), option)[0] == 2


@pytest.fixture
def no_polytope(monkeypatch):
    monkeypatch.setattr(search._Exact, "settles", lambda *_: False)
    monkeypatch.setattr(Forecast, "is_hopeless", lambda _: True)


def test_without_a_polytope_the_advice_names_the_users_file(command, no_polytope):
    Path(saved(TURN)).rename("my plant.json")
    status, _, err = command("approximate", "my plant.json", "--gap", "0.1", "-o", "c.json")
    assert status == 3 and err.count("ellipsoid needs no rows") == 1
    assert err.endswith("exactrpi approximate --shape ellipsoid --output=c.json 'my plant.json'\n")


def test_with_many_states_the_advice_comes_while_the_search_goes_on(command, monkeypatch):
    monkeypatch.setattr(cli_approximate, "_SECONDS_UNADVISED", 0.0)
    words = ("approximate", saved(TURN), "--gap", "0.2")
    assert command(*words)[2] == ""
    monkeypatch.setattr(cli_approximate, "FEW_STATES", 1)
    status, _, err = command(*words)
    assert status == 0 and err.count("still searching") == 1
    assert err.endswith("exactrpi approximate --shape ellipsoid problem.json\n")
