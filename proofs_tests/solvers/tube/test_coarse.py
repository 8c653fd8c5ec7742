"""A coarse tube comes first, and `max_facets` caps a tube's rows."""

from fractions import Fraction

import numpy as np
import pytest
from problems import ROOT, cube

import exactrpi
from exactrpi import InputError, MinimalSet, NotDecided, Problem, tube
from exactrpi.lp.effort import Effort
from exactrpi.solvers.stability.rates import Stability
from exactrpi.solvers.tube.search import TubeSearch, tube_without_a_rate

CART = ROOT / "examples" / "tube.toml"
TURN = [[0.7, 0.4], [-0.4, 0.7]]
LOPSIDED = {"lower": [-0.01, 0.01], "upper": [0.03, 0.02]}


def refuse(*_):
    raise NotDecided("out of reach")


@pytest.mark.parametrize("precision", ["double", "single"])
def test_a_capped_tube_has_the_accuracy_that_it_states(precision):
    problem = Problem(TURN, cube(2), LOPSIDED)
    design = tube(problem, max_facets=12, accuracy="0.25", precision=precision)
    assert design.rows <= 12 and design.exit_status == 3 and not design.all_round
    assert design.tube.numbers in (precision, "single") and design.terminal.passes
    R = MinimalSet(problem)
    for a in ([1, 0], [0, 1], [-1, 0], [0, -1]):
        near, far = R.support(a), R.support([-v for v in a])
        excess = design.set.support(a) - near.lower
        assert 0 <= excess <= design.accuracy * (near.lower + far.lower)


def test_a_cap_that_the_tube_meets_changes_nothing():
    problem = exactrpi.load(CART)
    assert tube(problem, max_facets=500).tube.certificate == tube(problem).tube.certificate


def test_a_cap_that_no_tube_meets_gives_none(command):
    status, _, errors = command("tube", CART, "--max-facets", "2")
    assert status == 3 and "only 2 are allowed" in errors
    with pytest.raises(NotDecided, match="only 3 are allowed"):
        tube(Problem(TURN, cube(2)), max_facets=3)
    with pytest.raises(InputError, match="max_facets"):
        tube(Problem(TURN, cube(2)), max_facets=0)


def test_an_interruption_leaves_the_coarse_tube(monkeypatch):
    interrupted = []
    monkeypatch.setattr(TubeSearch, "find", lambda *_: refuse(interrupted.append(True)))
    problem = Problem([[[0.97]], [[0.9]]], {"upper": [100]}, [-1, 1])
    design = tube(problem, stop=lambda: bool(interrupted))
    assert design.exit_status == 3 and design.accuracy < 1 and not design.all_round
    assert design.set.support([1]) >= Fraction(100, 3)


def test_a_flat_R_gets_a_coarse_tube_that_is_not_called_accurate(monkeypatch):
    monkeypatch.setattr(TubeSearch, "find", refuse)
    W = {"lower": [-0.1, 0], "upper": [0.1, 0]}
    design = tube(Problem([[0.5, 0.1], [0, 0.5]], cube(2), W), accuracy=1)
    assert design.exit_status == 3 and "in each state" in str(design)


def test_a_coarse_tube_without_room_decides_nothing(monkeypatch):
    monkeypatch.setattr(TubeSearch, "find", refuse)
    monkeypatch.setattr("exactrpi.solvers.tube.ladder.Ladder._refine", lambda *_: None)
    design = tube(Problem([[0.5]], {"lower": [-2.0001], "upper": [2.0001]}, [-1, 1]))
    assert not design.tube.fits and design.exit_status == 3 and "does NOT fit" in str(design)


def turn(size, angle):
    return size * np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])


@pytest.mark.parametrize(
    "A",
    [
        [turn(0.999, 0.7), turn(0.999, 0.6)],
        [turn(0.99999, 1e-4), turn(0.99999, 1.1e-4)],
        [0.99 * np.eye(5) + 0.01 * np.eye(5, k=1)],
        [[[0.9, 1e6], [0, 0.98]], [[0.9, 2e6], [0, 0.97]]],
        [[[0, 1.9], [0, 0]], [[0, 0], [0.5, 0]]],
    ],
    ids=["lightly damped", "sampled fast", "defective", "badly scaled", "nilpotent vertices"],
)
def test_a_template_is_a_tube_with_few_rows(A):
    problem = Problem(np.array(A), [-1, 1], [-1e-6, 2e-6])
    found = tube_without_a_rate(problem, "double", Effort(), {}, 200)
    assert found.checked.claim["kind"] == "tube" and found.checked.claim["rate_upper"] is None


def test_a_tube_needs_no_proof_of_stability(command, monkeypatch):
    monkeypatch.setattr("exactrpi.solvers.tube.design.stability", lambda *_: Stability(None, None))
    status, reply, _ = command("tube", CART, "-o", "cart", "--json")
    assert status == 3 and reply["accuracy"] is None and "unknown" in reply["shortfalls"][0]
    assert command("check", "cart/tube.cert.json")[0] == 0
    with pytest.raises(NotDecided, match="not proven stable"):
        tube(Problem([[[0, 2], [0, 0]], [[0, 0], [0.6, 0]]], cube(2), [-0.1, 0.1]))
