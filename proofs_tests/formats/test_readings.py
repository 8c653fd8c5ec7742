"""Input that has two readings, or one that used to be missed."""

import json
import warnings
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

import exactrpi
from exactrpi import InputError, InputWarning, Problem, closed_loop

BOX = {"lower": [-1, -1], "upper": [1, 1]}
LOOP = {"A": [[1, 0.1], [0, 1]], "B": [[0], [0.1]], "K": [[1, 2]], "feedback": "u = -Kx", "X": BOX}
LIMITED = LOOP | {"U": {"lower": [-1], "upper": [1]}}
CART = {key: LIMITED[key] for key in "ABXU"} | {
    "states": ["position", "speed"],
    "units": ["m", "m/s"],
}


def loaded(table):
    Path("design.json").write_text(json.dumps(table))
    return exactrpi.load("design.json")


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "change",
    [
        {"U": (-1, 1)},
        {"U": [-1, 1], "X": (-1, 1)},
        {"U": (np.array([-1]), np.array([1]))},
        {"U": {"lower": ["-2*umax"], "upper": "2*umax"}, "parameters": {"umax": 0.5}},
        {
            "A": "[1 0.1; 0 1]",
            "B": "[0, 1/10]'",
            "K": "[1 3 - 1]",
            "X": {"lower": "[-1 -1]", "upper": "[1; 1]"},
        },
        {"K": signal.StateSpace(np.zeros((0, 0)), np.zeros((0, 2)), np.zeros((1, 0)), [[1, 2]])},
    ],
)
def test_ordinary_spellings_give_the_same_problem(change):
    problem = closed_loop(**LIMITED | change)
    assert problem.sha256 == closed_loop(**LIMITED).sha256 == closed_loop(**problem.design).sha256


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"U": ["-u", "u"], "parameters": {"u": [1, 2]}}, r"U\[0\]: depends on 'u'"),
        ({"A": "[1 0.1; 0]"}, "row 2 .* has 1 entries"),
        ({"A": "[[1 0.1] [0 1]]"}, "not a matrix in MATLAB's notation"),
        ({"K": signal.StateSpace([[0]], [[1, 1]], [[1]], [[1, 2]], dt=1)}, "K: .* static gain"),
        ({"K": None, "B": np.eye(2), "U": None, "lqr": {"Q": 1, "R": [[1, 3], [3, 9]]}}, "lqr.R"),
    ],
)
def test_a_refusal_names_the_cause(change, words):
    with pytest.raises(InputError, match=words):
        closed_loop(**LIMITED | change)


def test_a_plain_problem_takes_matlab_s_notation():
    assert Problem("[0.5 0; 0 -0.5]", BOX) == Problem([[0.5, 0], [0, -0.5]], BOX)


def test_likely_slips_get_a_warning():
    with pytest.warns(InputWarning, match="B: is one row"):
        assert closed_loop(**LIMITED | {"B": [[0, 0.1]]}) == closed_loop(**LIMITED)
    with pytest.warns(InputWarning, match="no matrix uses 'p'"):
        closed_loop(**LIMITED, parameters={"p": [0, 1]})


def test_a_flat_G_tells_the_number_of_inputs():
    XU = {"F": [[1, 0], [-1, 0]], "G": [1, -1], "h": [1, 1]}
    with pytest.warns(InputWarning, match="B: was read as a list of 2"):
        problem = loaded({"A": LOOP["A"], "B": [[0, 0.1], [0, 0.2]], "X": BOX, "XU": XU})
    assert (problem.m, len(problem.B)) == (1, 2)


def test_a_stack_inside_a_mode_gets_a_warning():
    stack = [[[0.3, 0.4], [0, 0]], [[0, 0], [1.1, 0.2]]]
    with pytest.warns(InputWarning, match=r"A\[1\]: was read as a list of 2"):
        loaded({"A": [[[0.5, 0], [0, 0.5]], stack], "X": BOX, "switching": {"dwell": 2}})


def test_vectors_for_each_mode_get_a_warning_unless_the_inputs_are_counted():
    table = LOOP | {"B": [[1, 0], [0, 1]], "K": [[0.5, 0], [0, 0.5]], "switching": {"dwell": 2}}
    with pytest.warns(InputWarning, match="B and K: read with 2 inputs"):
        loaded(table)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        loaded(table | {"U": BOX})
        loaded({key: value for key, value in table.items() if key != "switching"})


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("set.csv", "speed,position\n4,1\n-4,1\n0,-1\n"),
        ("set.csv", "# Speed [m/s],Position (m)\n4,1\n-4,1\n0,-1\n"),
        ("set.csv", "speed,position\nm/s,m\n4,1\n-4,1\n0,-1\n"),
        ("set.csv", "Target,second try\nspeed,position\n4,1\n-4,1\n0,-1\n"),
        ("set.json", '{"states": ["speed", "position"], "vertices": [[4, 1], [-4, 1], [0, -1]]}'),
    ],
)
def test_named_columns_are_put_in_the_problem_s_order(name, text):
    Path(name).write_text(text)
    table = exactrpi.load_set(name, problem=closed_loop(**CART))
    assert table == {"vertices": ((1, 4), (1, -4), (-1, 0))}


@pytest.mark.parametrize(
    ("header", "words"),
    [("position [mm],speed,h", "'position' in 'mm'"), ("speed,place,h", "the same names")],
)
def test_other_names_and_units_are_refused(header, words):
    Path("set.csv").write_text(f"{header}\n1,0,1\n")
    with pytest.raises(InputError, match=words):
        exactrpi.load_set("set.csv", problem=closed_loop(**CART))


def test_a_result_as_a_target_is_matched_by_name():
    X = {"lower": [-0.4, -0.1], "upper": [0.4, 0.1]}
    target = exactrpi.certify(Problem(np.zeros((2, 2)), X, states=["speed", "position"]))
    found = exactrpi.controllable(closed_loop(**CART), target, 1)
    assert found.target.support([1, 0]) == Fraction(1, 10)


def test_pairs_of_bounds_get_a_warning_and_the_command_says_what_it_read(command):
    loaded(CART)
    Path("target.json").write_text("[[-0.1, 0.1], [-0.4, 0.4]]")
    _, data, _ = command("controllable", "design.json", "target.json", "--steps", 1, "--json")
    assert "span a segment" in data["warnings"][0]
    assert "2 points in (position, speed)" in data["read"][-1]


def test_shares_may_be_percentages():
    closed, free = closed_loop(**LIMITED, W=(-0.001, 0.001)), closed_loop(**CART)
    assert exactrpi.approximate(closed, gap="2%").gap <= 0.02
    assert exactrpi.tube(closed, accuracy="10 %").accuracy <= 0.1
    assert exactrpi.controllable(free, BOX, 1, gap="2%").gap <= 0.02
    assert exactrpi.crosscheck(closed, BOX, tolerance="5000%").close
