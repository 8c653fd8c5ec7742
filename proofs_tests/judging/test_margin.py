"""Margins, against values that are known in closed form or by a scan."""

import json
import math
from fractions import Fraction
from pathlib import Path

import pytest
from problems import cube

from exactrpi import (
    InputError,
    NotProven,
    Problem,
    analyze,
    certify,
    check,
    closed_loop,
    margin,
    switching_limit,
)
from exactrpi.design.rebuilding import with_switching
from exactrpi.report.margins import are_sides_of_one_margin, margins_html

LAW = {"feedback": "u = -Kx"}
TANK = {"A": [[0.9]], "B": [[0.1]], "K": [[4]], "setpoint": [2], "X": (1.9, 10), **LAW}
INTEGRATOR = {"A": [[0]], "B": [[1]], "time": "continuous", "sample_time": 0.5, "X": (-1, 1)}
SHEARS = [[[0.5, 2], [0, 0.5]], [[0.5, 0], [2, 0.5]]]
STRIP = {"lower": [-1, "-inf"], "upper": [1, "inf"]}


def sides(found):
    return tuple(side and side.value for side in (found.safe, found.unsafe))


def brackets(found, limit):
    safe, unsafe = sides(found)
    return safe <= limit <= unsafe <= safe * Fraction(101, 100) and found.exit_status == 0


@pytest.mark.parametrize("size", ["0.04", "0.0003", "0.07", "31"])
def test_the_factor_scales_W_and_not_the_setpoint(size):
    found = margin(closed_loop(**TANK, W=cube(1, size)), "W")
    assert brackets(found, Fraction("0.05") / Fraction(size))
    assert found.safe_as_written == (Fraction(size) <= Fraction("0.05"))
    for side, outcome in ((found.safe, "PROVEN"), (found.unsafe, "EMPTY")):
        about = closed_loop(**TANK, W=cube(1, side.value * Fraction(size)))
        assert check(side.result.certificate, about).outcome == outcome


@pytest.mark.parametrize(
    "W",
    [
        {"vertices": [[-0.05], [0.1]]},
        {"H": [[1], [-1]], "h": [0.1, 0.05]},
        {"center": [0], "generators": [[0.1]], "p": 2},
    ],
)
def test_every_form_of_W_is_scaled(W):
    found = margin(Problem([[0.7]], cube(1), W), "W")
    assert brackets(found, 3) and found.monotone


def test_a_W_without_zero_settles_no_other_value():
    found = margin(Problem([[0.5]], {"lower": [1], "upper": [4]}, (0.5, 1)), "W")
    assert brackets(found, 2) and not found.monotone and "No other value" in str(found)
    too_small = margin(Problem([[0.5]], {"lower": [1], "upper": [4]}, (0.05, 0.1)), "W")
    assert (too_small.safe, too_small.exit_status) == (None, 3)


def test_a_parameter_s_range_grows_about_its_middle():
    found = margin(closed_loop([["a"]], parameters={"a": [0.4, 0.6]}, X=(-1, 1)), "a")
    assert sides(found) == (5, Fraction("5.05")) and found.unsafe_because == "unstable"
    assert "0 <= a <= 1." in str(found) and "-0.005 <= a <= 1.005" in str(found)


def test_a_parameter_with_a_reserved_name_can_be_reached():
    problem = closed_loop([["delay"]], parameters={"delay": [0.4, 0.6]}, X=(-1, 1))
    assert margin(problem, "parameters.delay").value == 5


@pytest.mark.parametrize(
    ("A", "is_unsafe"),
    [([[2, 0], [0, 0.5]], True), ([[0.5, 1], [0, 2]], True), ([[0.5, 0], [1, 2]], False)],
)
def test_instability_counts_only_if_the_constraints_see_it(A, is_unsafe):
    found = margin(Problem(A, STRIP, cube(2, "0.01")), "W")
    assert (found.exit_status, found.safe_as_written) == ((1, False) if is_unsafe else (0, True))


def test_a_free_integrator_does_not_hide_an_instability():
    problem = closed_loop([["a", 0], [1, 1]], parameters={"a": [0.4, 0.6]}, X=STRIP)
    assert margin(problem, "a").unsafe_because == "unstable"


def test_a_flat_M_is_not_safe():
    line = {"lower": [-1, 0], "upper": [1, 0]}
    W = {"lower": [-0.1, 0], "upper": [0.1, 0]}
    found = margin(Problem([[0.5, 0], [0, 0.5]], line, W), "W")
    assert (found.unsafe_because, found.exit_status, found.outcome) == ("flat", 1, "REFUTED")


def test_the_sample_time_varies_under_a_fixed_gain():
    problem = closed_loop(**INTEGRATOR, lqr={"Q": [1], "R": 1})
    found = margin(problem, "sample_time")
    assert brackets(found, 2 / Fraction(problem.design["K"][0][0]))
    assert not found.monotone and "not designed anew" in str(found)
    assert check(found.safe.result.certificate).designed.design["K"] == problem.design["K"]


def test_a_failing_enclosure_is_not_called_unsafe():
    plant = {"time": "continuous", "sample_time": 1, "max_vertices": 2, "X": (-1, 1)}
    with pytest.warns(match="coarse"):
        problem = closed_loop([["-a"]], parameters={"a": [1, 2.5]}, W=(-0.5, 0.5), **plant)
    found = margin(problem, "W")
    assert found.safe.value < 2 < found.unsafe.value and found.exit_status == 3
    assert all("only the enclosure" in why for why in found.undecided.values())
    assert math.isclose(found.unsafe.value, 2, rel_tol=0.1)


def test_a_step_that_only_encloses_the_plant_proves_no_instability():
    problem = closed_loop([["a - a*a"]], parameters={"a": [0.25, 0.75]}, X=(-1, 1))
    found = margin(problem, "a")  # a - a² is -1 at 4.47 times this range, and never above 1/4.
    assert found.safe.value < 4.48 and 4.47 < found.unsafe.value < 4.6
    assert "only the enclosure of the plant is proven to be unstable" in str(found)
    wide = closed_loop([["a - a*a"]], parameters={"a": [-0.25, 1.25]}, X=(-1, 1))
    assert analyze(wide, max_steps=1).stable is None


def test_the_noise_is_scaled():
    design = {"sensor": {"noise": (-0.1, 0.1)}, "X": (-1, 1), **LAW}
    found = margin(closed_loop([[1]], [[1]], [[0.5]], **design), "noise")
    assert brackets(found, 10) and "the noise -1 <= v <= 1." in str(found)


def test_the_delay_claims_only_its_two_values():
    found = margin(closed_loop([[1]], [[1]], [[0.5]], X=(-1, 1), **LAW), "delay")
    assert sides(found) == (2, 3) and "need not be monotone in the delay" in str(found)
    free = margin(Problem([[1]], cube(1), cube(1, 0.3), B=[[1]]), "delay")
    assert sides(free) == (2, 3)


def test_a_starting_region_must_stay_safe():
    problem = Problem([[0, 1], [0, 0]], cube(2), cube(2, 0.1), initial=cube(2, 0.8))
    found = margin(problem, "W")
    assert brackets(found, 2) and found.unsafe_because == "initial"
    assert (found.safe.result.initial, found.unsafe.result.initial) == (True, False)
    assert "starting region" in margins_html([check(found.unsafe.result.certificate)])


def test_a_start_that_never_excites_an_instability_is_not_called_unsafe():
    problem = closed_loop([["a"]], parameters={"a": [1.5, 2]}, X=(-1, 1), initial=(0, 0))
    assert margin(problem, "a", time_limit=0.5).unsafe is None


def test_the_dwell_time_counts_the_starting_region():
    modes = [[[0, 2], [0, 0]], [[0, 0], [2, 0]]]
    problem = Problem(modes, cube(2), switching={"dwell": 3}, initial=cube(2, 0.1))
    found = margin(problem, "dwell")
    assert sides(found) == (2, 1) and found.unsafe.result.initial is False
    hopeless = Problem(modes, cube(2), switching={"dwell": 3}, initial=cube(2, 0.9))
    assert margin(hopeless, "dwell").exit_status == 1
    with pytest.raises(InputError, match="margin --vary dwell"):
        switching_limit(problem)


def test_free_inputs_use_the_control_invariant_set():
    found = margin(closed_loop([[1]], [[1]], X=(-5, 5), U=(-1, 1), W=(-0.25, 0.25)), "W")
    assert found.safe.value == 4 and found.safe.result.problem.m == 1


@pytest.mark.parametrize("rule", [{"burst": 1}, {"burst": 9}, {"misses": 5, "window": 6}])
def test_the_most_misses_are_those_of_a_scan(rule):
    problem = Problem([[[0.2]], [[1.5]]], cube(1), cube(1, "0.02"), switching=rule)
    name = next(iter(rule))
    safe = [certify(with_switching(problem, **{name: m})).passes for m in range(7)]
    found = margin(problem, name)
    assert safe == [m <= found.value for m in range(7)] and found.unsafe_because == "empty"


def test_an_unstable_dwell_time_is_unsafe_without_a_disturbance():
    found = margin(Problem(SHEARS, cube(2), switching={"dwell": 1}), "dwell")
    assert found.unsafe.value == found.value - 1 and found.unsafe.result.stable is False
    hopeless = margin(Problem([[[0.5]], [[2]]], cube(1), switching={"dwell": 1}), "dwell")
    assert (hopeless.unsafe_mode.value, hopeless.exit_status) == (1, 1)


def test_the_gate_asks_for_the_design_as_it_is_written():
    assert margin(closed_loop(**TANK, W=(-0.04, 0.04)), "W").require("safe")
    with pytest.raises(NotProven, match="UNSAFE"):
        margin(closed_loop(**TANK, W=(-0.4, 0.4)), "W").require("safe")


def test_an_interrupted_search_keeps_its_bracket():
    tried = []
    problem = closed_loop(**TANK, W=(-0.04, 0.04))
    found = margin(problem, "W", progress=tried.append, stop=lambda: len(tried) > 3)
    assert found.safe.value < Fraction("1.25") < found.unsafe.value
    assert (found.value, found.exit_status) == (None, 3) and "interrupted" in str(found)
    assert sides(margin(problem, "W", time_limit=0)) == (None, None)


@pytest.mark.parametrize("vary", ["W", "noise", "sample_time", "delay", "dwell", "a", "b", 3, None])
def test_a_quantity_that_the_design_lacks_is_refused(vary):
    with pytest.raises(InputError, match="vary: "):
        margin(closed_loop([["a"]], parameters={"a": 0.5}, X=(-1, 1)), vary)


def test_the_command_writes_each_side(command):
    Path("p.json").write_text(json.dumps(TANK | {"W": [-0.04, 0.04]}))
    status, data, _ = command("margin", "p.json", "--vary", "W", "-o", "sides", "--json")
    assert (status, data["safe"], data["unsafe"]) == (0, 1.25, 1.26)
    assert data["safe_with"] == "-0.05 <= w <= 0.05"
    for side, gate in (("safe", 0), ("unsafe", 1), ("as_written", 0)):
        assert command("check", data["certificates"][side], "--require", "safe")[0] == gate


def test_the_report_states_only_what_the_certificates_prove():
    found = margin(closed_loop(**TANK, W=(-0.04, 0.04)), "W")
    safe, unsafe = (side.result.certificate for side in (found.safe, found.unsafe))
    safe["notes"]["margin"]["value"] = "7"
    html = margins_html([check(safe), check(unsafe)])
    assert "-0.05 &lt;= w &lt;= 0.05" in html and "0.0504" in html and "7" not in html
    assert "Every smaller multiple of W than the safe one" in html
    assert are_sides_of_one_margin(check(safe), check(unsafe))
    other = margin(closed_loop(**TANK | {"K": [[5]]}, W=(-0.04, 0.04)), "W").unsafe.result
    assert "UNSAFE" not in margins_html([check(safe), other])
    safe["notes"]["design"]["W"]["upper"] = ["9"]
    assert margins_html([check(safe)]) == margins_html([found.as_written.result]) == ""


def test_the_report_confirms_an_instability_again():
    found = margin(Problem(SHEARS, cube(2), switching={"dwell": 1}), "dwell")
    html = margins_html([check(side.result.certificate) for side in (found.safe, found.unsafe)])
    assert f"dwell time of {found.value - 1} steps. The loop is unstable" in html
