"""Rational terms in parameters, and constraints written as inequalities."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.spatial import ConvexHull

from exactrpi import InputError, analyze, certify, closed_loop, crosscheck

UNIT = {"lower": [-1], "upper": [1]}
RANGES = {"a": [1, 2], "b": [3, 5], "s": [-1, 2]}
pytestmark = pytest.mark.filterwarnings("ignore::exactrpi.InputWarning")


@pytest.mark.parametrize(
    ("text", "function", "is_exact"),
    [
        ("-b/a", lambda a, b, s: -b / a, True),
        ("1/(a*b)", lambda a, b, s: 1 / (a * b), True),
        ("a/(4 + 2*a)", lambda a, b, s: a / (4 + 2 * a), True),
        ("s/(a + b)", lambda a, b, s: s / (a + b), True),
        ("s^2 - b^3", lambda a, b, s: s**2 - b**3, True),
        ("1/(1/a + 1/b)", lambda a, b, s: 1 / (1 / a + 1 / b), True),
        ("a*b/a", lambda a, b, s: b, True),
        ("1/(1/(a + b))", lambda a, b, s: a + b, True),
        ("a + 1/a", lambda a, b, s: a + 1 / a, False),
        ("a/(a + b)", lambda a, b, s: a / (a + b), False),
        ("s*(1 - s)/(a + 1)^2", lambda a, b, s: s * (1 - s) / (a + 1) ** 2, False),
        ("1/(a^2 - a + 9)", lambda a, b, s: 1 / (a * a - a + 9), False),
    ],
)
def test_the_vertices_hold_every_value(text, function, is_exact):
    problem = closed_loop([[text]], X=UNIT, parameters=RANGES)
    vertices = [A[0][0] for A in problem.A]
    grids = [
        [low + Fraction(k * (high - low), 6) for k in range(7)] for low, high in RANGES.values()
    ]
    values = list(itertools.starmap(function, itertools.product(*grids)))
    assert min(vertices) <= min(values) and max(values) <= max(vertices)
    assert (problem.exactness == "exact") == is_exact
    if is_exact:
        assert (min(vertices), max(vertices)) == (min(values), max(values))
    for case in (case for case in problem.reduction.modes[0].cases if case.real):
        at = {name: Fraction(low) for name, (low, _) in RANGES.items()} | dict(case.setting)
        assert function(**at) == case.step.A[0][0]


def test_what_only_the_enclosure_does_is_not_said_of_the_plant():
    """p + 1/p is at most 2.5, but the enclosure reaches 3."""
    plant = {"A": [["0.35*(p + 1/p)"]], "parameters": {"p": [1, 2]}, "X": UNIT, "W": [-0.1, 0.1]}
    problem = closed_loop(**plant)
    assert "p, 1/p" in " ".join(problem.summary)
    result = certify(problem)
    assert result.status == "empty" and result.outcome == "NOT DECIDED"
    assert analyze(problem).stable is not False
    assert not crosscheck(problem, UNIT).counterexamples["invariant"].of_design
    assert certify(closed_loop(**plant | {"W": [-0.2, 0.2]})).outcome == "EMPTY"


def test_a_sampled_plant_is_enclosed_for_every_inertia():
    plant = {"A": [["-2/J"]], "B": [["1/J"]], "X": UNIT, "U": UNIT}
    problem = closed_loop(**plant, parameters={"J": [0.5, 2]}, time="continuous", sample_time=0.3)
    points = [
        (A[0][0], B[0][0] + w)
        for A, B in zip(problem.A, problem.B, strict=True)
        for (w,) in vars(problem.W).values()
    ]
    hull = ConvexHull(np.array(points, float))
    for J in np.linspace(0.5, 2, 31):
        assert (
            hull.equations @ [*expm(np.array([[-2, 1], [0, 0]]) * 0.3 / J)[0], 1]
        ).max() <= 1e-12


def test_the_middle_plant_has_the_middle_parameter():
    plant = {"A": [[1]], "B": [["1/J"]], "lqr": {"Q": 1, "R": 1}, "X": UNIT}
    gains = [closed_loop(**plant, parameters={"J": J}).design["K"] for J in ([1, 3], 2)]
    assert gains[0] == gains[1]


def test_a_range_may_be_an_expression():
    parameters = {"c": 2, "k": ["1/7.5", "c/4"]}
    problem = closed_loop([["k"]], X=UNIT, parameters=parameters)
    assert [A[0][0] for A in problem.A] == [Fraction(2, 15), Fraction(1, 2)]
    assert closed_loop(**problem.design) == problem


@pytest.mark.parametrize(
    ("text", "message"),
    [("1/s", "may be zero"), ("1/(b - 2*a)", "may be zero"), ("a^99", "at most 32")],
)
def test_terms_without_a_bound_are_refused(text, message):
    with pytest.raises(InputError, match=rf"A\[0\]\[0\]: .*{message}"):
        closed_loop([[text]], X=UNIT, parameters=RANGES)


CAR = {"A": np.eye(2) / 2, "states": ["gap", "own speed"], "parameters": {"T": 0.9}}


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("gap >= 2 + T*own speed", [(-1, "0.9", -2)]),
        ("-1 <= gap <= 1", [(-1, 0, 1), (1, 0, 1)]),
        ("3 ≥ (gap - own speed)/2", [("0.5", "-0.5", 3)]),
        ("abs(gap - 1) <= 2", [(1, 0, 3), (-1, 0, 1)]),
        ("|own speed| <= gap", [(-1, 1, 0), (-1, -1, 0)]),
        ("gap == 1e-1", [(1, 0, "0.1"), (-1, 0, "-0.1")]),
    ],
)
def test_inequalities(text, rows):
    problem = closed_loop(**CAR, X=[text])
    found = [(*a, b) for a, b in zip(problem.X.H, problem.X.h, strict=True)]
    assert found == [tuple(map(Fraction, row)) for row in rows]
    assert closed_loop(**problem.design) == problem


def test_each_set_has_its_own_names():
    plant = {"A": 0.5, "B": 1, "C": 2, "K": 0.1, "feedback": "u = -Kx", "outputs": ["level"]}
    sets = {"U": ["u1 <= 1"], "Y": ["level <= 2"], "XU": ["u1 + x1 <= 3"], "dU": ["u1 <= 4"]}
    names = ("u1 <= 1", "level <= 2", "u1 + x1 <= 3", "change of u1 <= 4")
    assert closed_loop(**plant | sets).constraints[:4] == names
    modes = closed_loop([[[0.5]], [[0.6]]], X=[["x1 <= 1"], ["x1 <= 2"]], switching={"dwell": 1})
    assert [X.h for X in modes.graph.X] == [(1,), (2,)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gap < 1", "write <= for <"),
        ("gap*gap <= 1", "must be linear"),
        ("1/gap <= 1", "must be linear"),
        ("abs(gap) >= 1", "only be bounded from above"),
        ("speed <= 1", "'speed' is not among the names"),
        ("1 <= 2", "does not depend on any signal"),
        ("gap <=", "found the end"),
        ("gap", "expected an inequality"),
        ("__import__('os') <= 1", "is called as a function"),
    ],
)
def test_bad_inequalities_name_their_place(text, message):
    with pytest.raises(InputError, match=rf"X\[1\]: .*{message}"):
        closed_loop(**CAR, X=["gap <= 9", text])
