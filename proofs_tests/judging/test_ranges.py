"""The ranges of the signals, against sums of impulse responses and simulated runs."""

import json
import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from problems import cube

from exactrpi import Problem, analyze, check, closed_loop, write_report

FILTER = {
    "A": [[0.9379, -0.0381, -0.0414], [-0.0404, 0.968, -0.0179], [0.0142, -0.0197, 0.9823]],
    "E": [[0.0237], [0.0143], [0.0077]],
    "W": [-1, 1],
}
LAG = {"time": "continuous", "sample_time": 0.1, "W": (-1, 1), "require_constraints": False}


def ends(problem):
    return {entry.name: (entry.lower, entry.upper) for entry in analyze(problem).ranges}


def is_just_outside(found, lower, upper, slack=1e-9):
    return lower - slack <= found[0] <= lower and upper <= found[1] <= upper + slack


def test_a_filter_needs_no_constraints(command):
    Path("filter.json").write_text(json.dumps(FILTER))
    status, data, _ = command("analyze", "filter.json", "--json")
    A, E = np.array(FILTER["A"]), np.array(FILTER["E"])
    gains = sum(abs(np.linalg.matrix_power(A, k) @ E) for k in range(3000))
    found = np.array([entry["range"] for entry in data["ranges"]], float)
    assert status == 0 and "ranges" in data["unconfirmed"]
    assert np.allclose(found, gains * [-1, 1], rtol=1e-9)


def test_inputs_and_outputs_include_their_constants():
    law = {"feedback": "u = -Kx", "setpoint": [2], "C": [[10]], "Y": (0, 99)}
    found = ends(closed_loop([[0.9]], [[0.1]], [[4]], W=(-0.04, 0.04), **law))
    assert is_just_outside(found["x1"], Fraction("1.92"), Fraction("2.08"))
    assert is_just_outside(found["u1"], Fraction("1.68"), Fraction("2.32"))
    assert is_just_outside(found["y1"], Fraction("19.2"), Fraction("20.8"))


def test_noise_and_feedthrough_reach_the_signals_directly():
    parts = {"sensor": {"noise": (-0.1, 0.1)}, "C": [[1]], "F": [[3]], "W": (-1, 1)}
    law = {"feedback": "u = -Kx", "require_constraints": False, "initial": (-1, 1)}
    found = ends(closed_loop([[1]], [[1]], [[1]], **law, **parts))
    for name, size in (("x1", "1.1"), ("u1", "1.2"), ("y1", "4.1")):
        assert is_just_outside(found[name], -Fraction(size), Fraction(size))


def test_several_matrices_give_the_worst_case():
    found = ends(Problem([[[0.5]], [[-0.75]]], cube(1, 9), (0, 1)))
    assert is_just_outside(found["x1"], Fraction(-12, 7), Fraction(16, 7), 0.01)


def test_switching_counts_only_the_allowed_sequences():
    found = ends(Problem([[[0.2]], [[2]]], cube(1), cube(1), switching={"burst": 1}))
    assert is_just_outside(found["x1"], -5, 5, 0.01)


def test_a_constant_that_varies_is_covered():
    found = ends(closed_loop([[0.5]], f={"lower": [1], "upper": [2]}, X=(0, 9)))
    assert is_just_outside(found["x1"], 2, 4, 0.01)


@pytest.mark.parametrize("X", [None, (-9, 9), (-0.01, 0.01)])
def test_the_ranges_hold_for_a_sampled_plant_whatever_its_limits(X):
    found = ends(closed_loop([["-a"]], parameters={"a": [2, 3]}, X=X, **LAG))
    assert is_just_outside(found["x1"], -0.5, 0.5, 0.1)


def test_an_unstable_loop_has_no_ranges():
    found = analyze(Problem([[1]], cube(1)))
    assert found.ranges is None and "not proven stable" in found.ranges_reason in str(found)


def test_a_certificate_gives_the_same_ranges_in_its_report(tmp_path):
    found = analyze(closed_loop([[-2]], states=["<level>"], units=["m"], **LAG))
    (entry,) = check(found.certificate).ranges
    assert found.ranges == (entry,) and math.isclose(entry.upper, 0.5, rel_tol=1e-3)
    write_report(found, tmp_path / "report.html")
    html = (tmp_path / "report.html").read_text()
    assert f"&lt;level&gt;</td><td>{entry.texts()[0]}" in html and "not these bounds" in html


def test_an_enclosure_without_its_design_has_no_ranges():
    certificate = analyze(closed_loop([[-2]], **LAG)).certificate
    del certificate["notes"]["design"]
    assert check(certificate).ranges is None
