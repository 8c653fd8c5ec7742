"""A float search for the switching that drives the state furthest in given directions."""

import numpy as np

from .. import rational
from ..lp.effort import Effort
from ..lp.frame import Floats, Frame
from ..lp.rows import Row
from ..sets.dynamics import Dynamics
from .growth import balanced

_STARTS, _SWEEPS, _SAMPLES = 8, 6, 60


def worst_words(dynamics: Dynamics, rows: list[Row], steps: int, effort: Effort) -> list[list[int]]:
    """For each row, matrix numbers from the last step backwards. Any word gives a valid bound.

    Each sweep runs the state forwards, then carries the direction backwards and picks, step
    by step, the matrix and the disturbance that serve it best. That can only raise the value.
    """
    exponents, A = balanced(dynamics.matrices)
    random, n = np.random.default_rng(0), dynamics.n
    W = _sample_of_W(dynamics, exponents, random)
    targets = np.repeat([Frame(exponents).direction(row.a) for row in rows], _STARTS, axis=0)
    words = random.integers(dynamics.s, size=(steps, len(targets)))
    for j in range(min(dynamics.s, _STARTS - 2)):
        words[:, j::_STARTS] = j
    states, pushes = np.zeros((steps + 1, len(targets), n)), np.zeros((steps, len(targets), n))
    for _ in range(_SWEEPS):
        effort.poll()
        direction = targets
        for t in range(steps):  # states[t] is the state t steps before the end.
            pushes[t] = W[(direction @ W.T).argmax(axis=1)]
            options = np.einsum("bi,jik->bjk", direction, A)
            if states[t + 1].any():
                words[t] = np.einsum("bjk,bk->bj", options, states[t + 1]).argmax(axis=1)
            direction = options[range(len(targets)), words[t]]
        for t in reversed(range(steps)):
            states[t] = np.einsum("bik,bk->bi", A[words[t]], states[t + 1]) + pushes[t]
    best = (targets * states[0]).sum(axis=1).reshape(len(rows), _STARTS).argmax(axis=1)
    return [words[:, i * _STARTS + start].tolist() for i, start in enumerate(best)]


def _sample_of_W(dynamics: Dynamics, exponents: list[int], random: np.random.Generator) -> Floats:
    """Extreme points of W in the balanced units, scaled to a size near 1."""
    inverse = Frame([-e for e in exponents])
    points = set()
    for y in random.standard_normal((_SAMPLES, dynamics.n)):
        a = inverse.point(y).x
        points |= {dynamics.support.maximiser([sign * v for v in a], 16) for sign in (1, -1)}
    scaled = [inverse.unscaled(point).coordinates() for point in sorted(points)]
    size = max(abs(v) for point in scaled for v in point) or 1
    return np.array([[rational.to_float(v / size) for v in point] for point in scaled])
