"""Continuous plants: the enclosure against exponentials of 60 digits, and what it costs."""

import itertools
import random
from fractions import Fraction as F

import mpmath
import numpy as np
import pytest

from exactrpi import InputError, certify, closed_loop, crosscheck
from exactrpi.core.arrays import exact
from exactrpi.core.errors import InputWarning
from exactrpi.design.exponential import enclose
from exactrpi.geometry.support import Support
from exactrpi.lp.effort import Effort


def box(*radii):
    return {"lower": [-r for r in radii], "upper": list(radii)}


def expm(Z):
    with mpmath.workdps(60):
        rows = [[mpmath.mpf(int(v.numerator)) / int(v.denominator) for v in row] for row in Z]
        return exact(
            [[F(str(v)) for v in row] for row in mpmath.expm(mpmath.matrix(rows)).tolist()]
        )


NOISE = F(1, 10**50)  # Of the reference.
SPINNING = {
    "A": [[-0.2, "w"], ["-w", -0.2]],
    "parameters": {"w": [1, 3]},
    "X": box(1, 1),
    "time": "continuous",
    "sample_time": 0.5,
}
SPRING = {
    "A": [[0, 1], ["-k", -0.2]],
    "B": [[0], ["b"]],
    "K": [[1, 2]],
    "feedback": "u = -Kx",
    "parameters": {"k": [0.5, 2], "b": [1, 1.2]},
    "X": box(1, 1),
    "time": "continuous",
    "sample_time": 0.4,
}


@pytest.mark.parametrize(
    "Z",
    [
        [[0, 7], [-7, 0]],
        [[-900, 1], [0, -1]],
        [[3, 10**6], [0, 2]],
        [[F(1, 10**9), 1], [F(-1, 10**12), 0]],
        [[0, 1, 0], [0, 0, 1], [0, 0, 0]],
    ],
)
def test_one_exponential_is_enclosed_tightly(Z):
    found, true = enclose(exact(Z), []), expm(exact(Z))
    assert (abs(found.points[0] - true) <= found.error + NOISE).all()
    assert (found.error <= (1 + abs(true)) / 10**14).all()


@pytest.mark.parametrize("seed", range(6))
def test_the_exponential_is_near_the_interpolation_in_every_cell(seed):
    draw = random.Random(seed)
    corners = exact([F(draw.randint(-15, 15), 10) for _ in range(36)]).reshape(2, 2, 3, 3)
    pieces = [draw.randint(1, 5), draw.randint(1, 5)]
    found = enclose(corners, pieces)
    points = found.points.reshape(pieces[0] + 1, pieces[1] + 1, 3, 3)

    def mixed(square, s, t):
        first, second = (1 - s) * square[0] + s * square[1]
        return (1 - t) * first + t * second

    for _ in range(4):
        i, j = (draw.randrange(count) for count in pieces)
        s, t = F(draw.randint(3, 7), 10), F(draw.randint(3, 7), 10)
        true = expm(mixed(corners, (i + s) / pieces[0], (j + t) / pieces[1]))
        assert (abs(true - mixed(points[i : i + 2, j : j + 2], s, t)) <= found.error).all()


def test_the_bound_between_points_is_nearly_attained():
    found = enclose(exact([[[0]], [[F(1, 10)]]]), [2])
    gap = (found.points[1] + found.points[2]) / 2 - expm([[F(3, 40)]])
    assert gap[0, 0] <= found.error[0, 0] <= F(11, 10) * gap[0, 0]


@pytest.mark.parametrize("pieces", [1, 3])
def test_a_list_of_vertices_is_enclosed_inside_its_hull(pieces):
    draw = random.Random(pieces)
    corners = exact([F(draw.randint(-9, 9), 20) for _ in range(16)]).reshape(4, 2, 2)
    found = enclose(corners, [pieces])
    for _ in range(8):
        weights = [draw.randint(0, 5) + F(1, 9) for _ in corners]
        true = expm(sum(w * Z for w, Z in zip(weights, corners, strict=True)) / sum(weights))
        for signs in itertools.product((-1, 0, 1), repeat=4):
            a = np.array(signs, dtype=object).reshape(2, 2)
            reach = max((a * point).sum() for point in found.points) + (abs(a) * found.error).sum()
            assert (a * true).sum() <= reach


def follows(problem, x, successor):
    """Whether no direction among 24 separates the successor from what the problem allows."""
    for a in itertools.product(range(-2, 3), repeat=2):
        reach = max(
            exact(a) @ exact(A) @ x + Support(mode.W, Effort()).bounds(list(map(F, a)))[1]
            for mode in problem.graph.modes
            for A in mode.matrices
        )
        if exact(a) @ successor > reach + NOISE:
            return False
    return True


@pytest.mark.parametrize(
    ("extra", "w"),
    [
        ({}, (0, 0)),
        ({"W": {"lower": [-0.1, 0], "upper": [0.1, 0.3]}}, ("-0.1", "0.3")),
        ({"W": {"vertices": [[0.1, 0], [0, 0.2], [0, 0]]}}, (0, "0.2")),
        ({"W": {"center": [0, 0], "generators": np.eye(2), "p": 2}}, ("0.6", "-0.8")),
        ({"W": {"center": [0, 0], "generators": np.eye(2), "p": 1.5}}, (0, 1)),
        ({"W": {"center": [0, 0], "generators": np.eye(2), "p": 1}}, (1, 0)),
        ({"f": [0.1, -0.3]}, ("0.1", "-0.3")),
        ({"setpoint": [0.5, 0]}, (0, 0)),
    ],
)
def test_every_true_step_is_a_step_of_the_problem(extra, w):
    with pytest.warns(InputWarning, match="coarse"):
        problem = closed_loop(**SPRING | extra | {"sample_time": 0.9}, max_vertices=4)
    setpoint, hold = exact(problem.loop.setpoint), exact(problem.loop.hold)
    for k, b in [(F(5, 4), F(1)), (F(2), F(6, 5)), (F(1), F(11, 10))]:
        plant = [[0, 1, 0, F(w[0])], [-k, F(-1, 5), b, F(w[1])], [0] * 4, [0] * 4]
        step = expm(exact(plant) * F(9, 10))[:2]
        for x in map(exact, [(1, 1), (1, -1), (-1, 0), (0, 0)]):
            u = hold - exact([[1, 2]]) @ (x - setpoint)
            assert follows(problem, x, step @ np.concatenate([x, u, [1]]))


def test_the_set_holds_between_the_ends_and_loses_little():
    def sampled(*speeds):
        matrices = [expm(exact([[F(-1, 10), w / 2], [-w / 2, F(-1, 10)]])) for w in speeds]
        return closed_loop(np.array(matrices).astype(float), X=SPINNING["X"])

    grid = sampled(*(1 + F(k, 7) for k in range(15)))
    found = certify(closed_loop(**SPINNING)).set
    assert crosscheck(grid, found).invariant
    assert found.area() > F(99, 100) * certify(grid).set.area()
    assert not crosscheck(grid, certify(sampled(F(1), F(3))).set).invariant


def test_a_chain_of_integrators_is_sampled_exactly():
    shared = {"K": [[2, 3]], "feedback": "u = -Kx", "U": box(1), "W": box(0.1)}
    flow = {"A": [[0, 1], [0, 0]], "B": [0, 1], "E": [0, 1], "time": "continuous"}
    steps = {"A": [[1, 0.1], [0, 1]], "B": [0.005, 0.1], "E": [0.005, 0.1]}
    assert closed_loop(**flow, **shared, sample_time=0.1) == closed_loop(**steps, **shared)


def test_states_without_a_bound_get_one_that_does_not_bind():
    problem = closed_loop(**SPRING | {"X": None}, U=box(1))
    kinds = [origin.kind for origin in problem.loop.origins]
    assert kinds == ["U"] * 2 + ["sampling"] * 4
    assert "constraints were added: x1 <= " in problem.summary[-1]
    found = certify(problem).set
    assert all(found.support(a) < b for a, b in zip(problem.X.H[2:], problem.X.h[2:], strict=True))


def test_a_state_that_the_error_does_not_depend_on_stays_unbounded():
    X = {"lower": ["-inf", -1], "upper": ["inf", 1]}
    problem = closed_loop([[0, 1], [0, -1]], X=X, time="continuous", sample_time=0.1)
    assert certify(problem).set.contains([10**30, 1])


def test_free_inputs_are_sampled_too():
    problem = closed_loop(-1, 1, X=box(1), U=box(2), time="continuous", sample_time=1)
    decay = expm([[F(-1)]])[0, 0]
    error = abs(problem.A[0][0][0] - decay) + 2 * abs(problem.B[0][0][0] - 1 + decay)
    assert 0 < error <= problem.W.upper[0] < 1e-14


def test_the_assumptions_are_stated():
    text = " ".join(closed_loop(**SPINNING).summary)
    assert "constant over a sample, and constraints hold at the samples" in text
    assert "says whether it is about the plant or the enclosure" in text


def test_a_continuous_system_of_python_control():
    control = pytest.importorskip("control")
    loop = {"K": [[1, 2]], "feedback": "u = -Kx", "X": box(1, 1), "sample_time": 0.1}
    A, B = [[0, 1], [-1, -0.2]], [[0], [1]]
    plant = control.ss(A, B, [[1, 0]], 0)
    assert closed_loop(plant, **loop) == closed_loop(A, B, time="continuous", **loop)
    with pytest.raises(InputError, match="but the system is continuous"):
        closed_loop(plant, time="discrete", **loop)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sample_time": None}, "needs 'sample_time'"),
        ({"time": None}, "sample_time: needs 'time'"),
        ({"time": "real"}, "expected 'continuous' or 'discrete'"),
        ({"sample_time": 0}, "must be above 0"),
        ({"sample_time": 1e30}, "too large"),
        ({"sample_time": 1e4}, "too strongly"),
        ({"K": [["k", 2]]}, "K: varies together with A"),
        ({"max_vertices": 5000}, "the limit is 4096"),
    ],
)
def test_bad_plants(change, message):
    with pytest.raises(InputError, match=message):
        closed_loop(**SPRING | change)
