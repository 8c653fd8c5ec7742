"""A coarse tube comes first, and `max_facets` caps a tube's rows."""

from fractions import Fraction

import pytest
from problems import ROOT, cube

import exactrpi
from exactrpi import InputError, MinimalSet, NotDecided, Problem, tube
from exactrpi.solvers.tube.search import TubeSearch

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
    assert design.exit_status == 3 and design.accuracy == 4 and "NOT 0.01" in str(design)
    assert design.set.support([1]) >= Fraction(100, 3)


def test_a_flat_R_gets_a_coarse_tube_that_is_not_called_accurate(monkeypatch):
    monkeypatch.setattr(TubeSearch, "find", refuse)
    W = {"lower": [-0.1, 0], "upper": [0.1, 0]}
    design = tube(Problem([[0.5, 0.1], [0, 0.5]], cube(2), W), accuracy=1)
    assert design.exit_status == 3 and "in each state" in str(design)


def test_a_coarse_tube_without_room_decides_nothing(monkeypatch):
    monkeypatch.setattr(TubeSearch, "find", refuse)
    monkeypatch.setattr("exactrpi.solvers.tube.ladder.Ladder._refine", lambda *_: None)
    design = tube(Problem([[0.5]], {"lower": [-3], "upper": [3]}, [-1, 1]))
    assert not design.tube.fits and design.exit_status == 3
