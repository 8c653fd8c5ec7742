"""The safe set of a gain, which stands in where the iterations get nowhere."""

from fractions import Fraction

import pytest

import exactrpi
from exactrpi import Problem
from exactrpi.solvers.control import search

U = {"H": [[0, 0, 1], [0, 0, -1]], "h": [1, 1]}
CART = [[1, "1/2"], [0, 1]]
CENTERED, ASIDE = {"lower": [-5, -2], "upper": [5, 2]}, {"lower": [10, -2], "upper": [20, 2]}
PUSH = [[0], ["1/2"]]
# The spring needs a force to hold the cart aside, and that force acts differently at each vertex.
SPRING, PUSHES = [[1, "1/2"], ["-1/100", 1]], [PUSH, [[0], ["3/5"]]]
SMALL = {"lower": ["-1/100"] * 2, "upper": ["1/100"] * 2}
DISTURBANCES = [
    SMALL,
    {"vertices": [[0, 0], [0, "1/10"]]},
    {"H": [[1, 1], [-1, 0], [0, -1]], "h": ["1/50", 0, 0]},
    {"center": [0, 0], "generators": [["1/100", 0], [0, "1/100"]], "p": 2},
]
PLANTS = [
    Problem(CART, CENTERED, B=PUSH, XU=U),
    Problem(CART, ASIDE, B=[[1, 0], [0, 1]]),
    Problem([SPRING] * 2, ASIDE, SMALL, B=PUSHES, XU=U),
    *(Problem(SPRING, ASIDE, W, B=PUSH, XU=U) for W in DISTURBANCES),
]


@pytest.mark.parametrize("plant", PLANTS, ids=range(len(PLANTS)))
def test_a_run_without_steps_has_a_set_with_an_interior(plant):
    result = exactrpi.control_invariant(plant, max_steps=0)
    assert exactrpi.check(result.certificate, plant, require="safe").set.has_interior()
    assert all(not result.safe_inputs(x).is_empty() for x in result.set.vertices()[:4])


def test_the_gain_is_the_proof_and_the_gap_is_true():
    result = exactrpi.control_invariant(PLANTS[0], max_steps=0)
    assert "feedback" in result.certificate["proof"]["invariant"]
    assert (result.certificate["format"]["version"], result.exit_status) == (3, 3)
    for x in exactrpi.control_invariant(PLANTS[0]).set.vertices():
        assert [v / (1 + result.gap) for v in x] in result.set


def test_an_exact_answer_is_the_same_after_the_set_of_the_gain(monkeypatch):
    usual = exactrpi.control_invariant(PLANTS[0])
    monkeypatch.setattr(search, "_HEAD_START_SECONDS", 0)
    later = exactrpi.control_invariant(PLANTS[0])
    assert (later.status, later.index, later.H) == ("determined", usual.index, usual.H)
    assert later.gain_found


def test_an_interrupt_after_the_first_step_leaves_the_set_of_the_gain(monkeypatch):
    monkeypatch.setattr(search, "_HEAD_START_SECONDS", 0)
    steps = []
    result = exactrpi.control_invariant(
        PLANTS[0], progress=lambda *step: steps.append(step), stop=lambda: bool(steps)
    )
    assert result.set_passes and result.set.has_interior()


@pytest.mark.parametrize("gap", ["1/2", "1/100"])
def test_a_set_with_a_gap_holds_the_set_of_the_gain(gap):
    """The gain's set touches rows of C, which a tightening would move across it."""
    A, box = [[2, 0, 0], [0, "1/2", 1], [0, 0, "1/2"]], {"lower": [-5] * 3, "upper": [5] * 3}
    XU = {"H": [[0, 0, 0, 1], [0, 0, 0, -1]], "h": [1, 1]}
    plant = Problem(A, box, B=[[1], [0], [0]], XU=XU)
    own = exactrpi.control_invariant(plant, max_steps=0).set
    result = exactrpi.control_invariant(plant, gap=gap)
    assert result.status == "bracketed" and result.gap <= Fraction(gap)
    assert result.set.contains(own)


@pytest.mark.parametrize(("number", "precision"), [(0, "single"), (2, "double"), (6, 6)])
def test_the_set_of_a_gain_can_be_rounded(number, precision):
    source = exactrpi.control_invariant(PLANTS[number], max_steps=0)
    rounded = exactrpi.rounded_set(source, precision)
    assert exactrpi.check(rounded.certificate, PLANTS[number], require="safe").loss is None
    assert (
        rounded.loss < 0.01
        and "feedback" in rounded.certificate["proof"]["readings"][0]["invariant"]
    )


def test_a_plant_that_no_gain_stabilises_still_gets_its_resting_state():
    plant = Problem([[2, 0], [0, 2]], CENTERED, B=PUSH, XU=U)
    result = exactrpi.control_invariant(plant, max_steps=0)
    assert result.set_passes and not result.set.has_interior()


def test_the_set_of_the_gain_judges_a_starting_region():
    start = {"lower": [-Fraction(1, 10)] * 2, "upper": [Fraction(1, 10)] * 2}
    plant = Problem(CART, CENTERED, B=PUSH, XU=U, initial=start)
    assert exactrpi.control_invariant(plant, max_steps=0).initial is True
