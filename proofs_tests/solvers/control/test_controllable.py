"""N-step controllable sets against published areas and cddlib."""

from fractions import Fraction

import pytest
from plants import (
    CART,
    WHOLE_PLANE,
    doubling,
    has_input,
    limited,
    predecessor,
    random_plant,
    scalar,
)
from problems import ROOT, cube

from exactrpi import InputError, NotDecided, Polyhedron, Problem, certify, controllable, load
from exactrpi.solvers.control import control_system

TARGET = {"lower": ["-0.75", "-0.25"], "upper": ["0.75", "0.25"]}


def double_integrator(W):
    return Problem([[1, 0.1], [0, 1]], WHOLE_PLANE, W, B=[[0.005], [0.1]], XU=limited(2))


@pytest.mark.parametrize(
    ("size", "area"), [("0", "14.070"), ("0.2", "10.296"), ("0.4", "7.069"), ("0.8", "2.257")]
)
def test_the_areas_that_pycvxset_publishes(size, area):
    w = Fraction(size)
    problem = double_integrator({"vertices": [[w / 200, w / 10], [-w / 200, -w / 10]]})
    result = controllable(problem, TARGET, 20)
    assert result.gap == 0 and round(result.set.area(), 3) == Fraction(area)


@pytest.mark.parametrize("seed", range(5))
def test_the_stages_are_those_of_cddlib(seed):
    problem = random_plant(seed)
    result = controllable(problem, cube(problem.n, "1/2"), 2)
    for target, stage in zip(result.stages, result.stages[1:], strict=False):
        assert stage.equals(predecessor(problem, target))
    assert result.exit_status == int(result.set.is_empty())


def test_long_numbers_give_way_to_a_proven_gap(monkeypatch):
    exact = controllable(doubling(), doubling().X, 8)
    monkeypatch.setattr(
        control_system, "MAX_BITS", 200
    )  # So that the exact set is there to compare.
    near = controllable(doubling(), doubling().X, 8, gap="1e-4")
    assert exact.gap == 0 < near.gap <= Fraction(1, 10**4) and "numbers grew" in str(near)
    assert exact.set.contains(near.set) and near.sets[0].set.contains(exact.set)


def test_a_round_disturbance():
    problem = double_integrator({"center": [0, 0], "generators": [[0.01, 0], [0, 0.01]], "p": 2})
    result = controllable(problem, TARGET, 3)
    assert 0 < result.gap <= Fraction(1, 100) and result.exit_status == 0
    assert all(has_input(problem, x, result.stages[-2]) for x in result.set.vertices())
    assert controllable(problem, TARGET, 3, gap=0).exit_status == 3
    assert controllable(problem, cube(2, "0.001"), 3).outcome == "EMPTY"


def test_a_point_as_target_is_reached_by_the_steering_inputs():
    result = controllable(double_integrator(None), {"vertices": [[0, 0]]}, 4)
    x = result.set.vertices()[0]
    for left in range(4, 0, -1):
        (u,) = result.steering_inputs(x, left).vertices()[0]
        x = (x[0] + x[1] / 10 + u / 200, x[1] + u / 10)
    assert x == (0, 0)


def test_the_feasible_region_of_a_certified_terminal_set():
    M, plant = certify(load(ROOT / "examples" / "open_loop.toml")), load(CART)
    result = controllable(plant, M, 2)
    assert result.target.equals(M.set) and result.set.contains(M.set)
    assert not any(held.safe for held in result.sets) and result.checked.verdict.gate("safe") == 3


def test_a_certificate_that_proves_no_set_is_no_target(four_vertex):
    with pytest.raises(InputError, match="NOT DECIDED"):
        controllable(load(CART), certify(four_vertex, max_steps=0), 1)
    with pytest.raises(InputError, match="2 states"):
        controllable(scalar(1), certify(four_vertex), 1)


def test_limits_and_bad_arguments():
    assert controllable(scalar(1), Polyhedron([[0]], [-1]), 2).exit_status == 1
    with pytest.raises(NotDecided):
        controllable(scalar(1), cube(1), 2, time_limit=0)
    with pytest.raises(InputError, match="steps"):
        controllable(scalar(1), cube(1), 0)
    with pytest.raises(InputError, match="target"):
        controllable(scalar(1), cube(2), 1)
