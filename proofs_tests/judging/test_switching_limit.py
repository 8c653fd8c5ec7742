"""The least dwell time and the most misses, against a scan of all values."""

import json
from fractions import Fraction
from functools import partial
from pathlib import Path

import pytest
from problems import cube

from exactrpi import InputError, Problem, certify, check, closed_loop
from exactrpi.design.rebuilding import with_switching
from exactrpi.judging.margin import trial
from exactrpi.judging.margin.switching_limit import switching_limit

SHEARS = [[[0.5, 2], [0, 0.5]], [[0.5, 0], [2, 0.5]]]
DWELLING = Problem(SHEARS, cube(2), cube(2, "0.01"), switching={"dwell": 1})


def lossy(miss, hit=0.5, window=5):
    rule = {"misses": 0, "window": window}
    return Problem([[[hit]], [[miss]]], cube(1), cube(1, "0.02"), switching=rule)


@pytest.mark.parametrize("miss", [0.9, 1.1, 1.5, 3, 40])
def test_the_most_misses_are_those_of_a_scan(miss):
    problem = lossy(miss)
    safe = [certify(with_switching(problem, misses=m)).passes for m in range(6)]
    found = switching_limit(problem)
    assert safe == [m <= found.value for m in range(6)] and found.exit_status == 0
    assert (found.empty is None) == all(safe)


def test_the_least_dwell_time_has_a_certificate_on_each_side():
    found = switching_limit(DWELLING)
    assert (found.safe.value, found.empty.value) == (found.value, found.value - 1)
    for side, outcome in ((found.safe, "PROVEN"), (found.empty, "EMPTY")):
        about = with_switching(DWELLING, dwell=side.value)
        assert check(side.result.certificate, about).outcome == outcome


def test_no_value_may_do():
    assert switching_limit(lossy(0.5, hit=2)).exit_status == 1
    found = switching_limit(
        Problem([[[0.5]], [[2]]], cube(1), cube(1, 0.1), switching={"dwell": 1})
    )
    assert (found.value, found.empty_mode.value, found.exit_status) == (None, 1, 1)


@pytest.mark.parametrize("limits", [{"max_dwell": 2}, {"time_limit": 0}, {"stop": lambda: True}])
def test_a_search_that_is_cut_short_claims_no_value(limits):
    found = switching_limit(DWELLING, **limits)
    assert (found.value, found.safe, found.exit_status) == (None, None, 3)
    assert str(found).startswith("NOT DECIDED")


def test_approximate_serves_where_certify_does_not_end(monkeypatch):
    expected = switching_limit(DWELLING).value
    monkeypatch.setattr(trial, "certify", partial(certify, max_steps=0))
    assert switching_limit(DWELLING).value == expected


def test_a_graph_that_is_too_large_leaves_its_side_open(monkeypatch):
    monkeypatch.setattr("exactrpi.problem.switching.MAX_NODES", 6)
    found = switching_limit(lossy(Fraction(3, 2)))
    assert (found.value, found.safe.value, found.empty.value) == (None, 1, 4)
    assert set(found.undecided) == {2, 3} and "more than 6 nodes" in str(found)


def test_constraints_may_depend_on_the_next_mode():
    law = {"K": [[[0.5]], [[0.9]]], "feedback": "u = -Kx", "switching": {"dwell": 3}}
    problem = closed_loop([[1]], B=[[1]], X=cube(1, 9), U=cube(1), W=cube(1, 0.1), **law)
    assert switching_limit(problem).value == 1


def test_listed_edges_have_no_number_to_vary():
    for rule in (None, {"edges": [[0, 0, 0]]}):
        with pytest.raises(InputError, match="a number to vary"):
            switching_limit(Problem([[[0.5]]], cube(1), switching=rule))


def test_the_command_writes_both_sides(command):
    Path("p.json").write_text(json.dumps(lossy(1.5).design))
    status, data, _ = command("switching-limit", "p.json", "-o", "sides", "--json")
    assert (status, data["value"], data["undecided"]) == (0, 2, [])
    for side, gate in (("safe", 0), ("empty", 1)):
        assert command("check", data[side]["certificate"], "--require", "safe")[0] == gate
