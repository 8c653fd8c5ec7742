"""The reduction agrees with a simulation of the loop that shares no code with it."""

import random
import warnings
from fractions import Fraction

import numpy as np
from deployed_loop import DeployedLoop
from hypothesis import given, settings
from hypothesis import strategies as st

from exactrpi import InputWarning, Polyhedron, closed_loop
from exactrpi.design.rebuilding import confirmed
from exactrpi.geometry import disturbance
from exactrpi.strategies import designs


def reduced(design):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        return closed_loop(**design)


def support(W, direction):
    if isinstance(W, disturbance.Ball):
        return direction @ W.center + abs(direction @ np.array(W.generators)).sum()
    return max(direction @ w for w in disturbance.vertices(W))


def furthest_step(problem, missed, state, u, direction):
    """The furthest that the problem's next state can be along the direction."""
    if problem.m:
        pairs = zip(problem.A, problem.B, strict=True)
        moved = max(direction @ (np.array(A) @ state + np.array(B) @ u) for A, B in pairs)
        return moved + support(problem.W, direction)
    graph = problem.graph
    modes = [graph.modes[edge.mode] for edge in graph.leaving[0] if edge.end == missed]
    return max(
        direction @ np.array(A) @ state + support(mode.W, direction)
        for mode in modes
        for A in mode.matrices
    )


def is_allowed(problem, state, u, own=True):
    """Whether the constraints of the first node hold: the user's own, or all of them."""
    X = problem.graph.X[0]
    added = sum(origin.is_added for origin in problem.reduction.origins[0]) * own
    if problem.m:
        H, h, last = problem.XU.H, problem.XU.h, len(problem.XU.h) - added
        return X.contains(state) and Polyhedron(H[:last], h[:last]).contains([*state, *u])
    return Polyhedron(X.H[: len(X.h) - added], X.h[: len(X.h) - added]).contains(state)


def trials(loop, seed, count):
    """States and free inputs of all sizes, with a direction for each."""
    rng, size = random.Random(seed), sum(loop.sizes)
    for _ in range(count):
        scale = rng.choice([Fraction(1, 400), Fraction(1, 80), Fraction(1, 16), Fraction(1, 4)])
        values = np.array([scale * rng.randint(-8, 8) for _ in range(size + 1)])
        yield (
            values[:-1],
            values[-1:],
            np.array([Fraction(rng.randint(-3, 3)) for _ in range(size)]),
        )


@settings(max_examples=120)
@given(designs(), st.integers(0, 999))
def test_a_discrete_loop_has_the_very_steps_and_limits_of_its_problem(design, seed):
    problem, loop = reduced(design), DeployedLoop(design)
    assert problem.n == sum(loop.sizes)
    assert confirmed(problem.design, problem) is not None
    for state, u, direction in trials(loop, seed, 3):
        worst = []
        for missed in range(2 if loop.on_miss else 1):
            runs = [loop.step(state, J, *s, missed, u) for J in loop.Js for s in loop.signals()]
            reached = max(direction @ following for following, _ in runs)
            assert reached == furthest_step(problem, missed, state, u, direction)
            worst += [broken for _, broken in runs]
        assert is_allowed(problem, state, u) == (max(worst) <= 0)


@settings(max_examples=40)
@given(designs(continuous=True), st.integers(0, 999))
def test_every_step_of_a_sampled_loop_is_one_of_its_problem(design, seed):
    problem, loop = reduced(design | {"max_vertices": 3}), DeployedLoop(design)
    assert confirmed(problem.design, problem) is not None
    J = loop.Js[0] + (loop.Js[-1] - loop.Js[0]) * Fraction(seed, 999)
    for state, u, direction in trials(loop, seed, 3):
        for missed in (
            range(2 if loop.on_miss else 1) if is_allowed(problem, state, u, False) else ()
        ):
            runs = [loop.step(state, J, *signals, missed, u) for signals in loop.signals()]
            assert max(broken for _, broken in runs) <= 0
            reached = max(direction @ following for following, _ in runs)
            # The simulation's exponential is in doubles.
            assert reached <= furthest_step(problem, missed, state, u, direction) + Fraction(
                1, 10**12
            )
