"""A float search for the switching that drives the state furthest in given directions."""

import numpy as np

from ...core import rational
from ...lp.effort import Effort
from ...lp.frame import Floats, Frame
from ...lp.rows import Row
from ...problem.dynamics import Dynamics
from .growth import balanced

_SWEEPS, _SAMPLES, _SCOUTS, _CLOUD = 10, 60, 24, 500


def worst_words(dynamics: Dynamics, rows: list[Row], steps: int, effort: Effort) -> list[list[int]]:
    """For each row, matrix numbers from the last step backwards. Any word gives a valid bound.

    A cloud of reached states stands in for R. Each sweep carries the directions backwards,
    picking at each step the matrix that takes the cloud furthest along them. It then runs
    these choices forwards, and the states met on the way improve the cloud.
    """
    exponents, A = balanced(dynamics.matrices)
    random, n = np.random.default_rng(0), dynamics.n
    W = _sample_of_W(dynamics, exponents, random)
    wanted = np.array([Frame(exponents).direction(row.a) for row in rows])
    count, cloud = len(rows) + _SCOUTS, W
    words, everyone = np.zeros((steps, count), dtype=int), np.arange(count)
    states = np.zeros((steps + 1, count, n))  # states[t] is the state t steps before the end.
    directions, best, found = np.zeros((steps, count, n)), np.full(len(rows), -np.inf), words.copy()
    for _ in range(_SWEEPS):
        effort.poll()
        direction = np.vstack([wanted, random.standard_normal((_SCOUTS, n))])
        for t in range(steps):
            directions[t], options = direction, direction @ A
            own = (options * states[t + 1]).sum(axis=2)
            words[t] = np.maximum((options @ cloud.T).max(axis=2), own).argmax(axis=0)
            direction = options[words[t], everyone]
        for t in reversed(range(steps)):
            push = W[(directions[t] @ W.T).argmax(axis=1)]
            states[t] = np.einsum("bik,bk->bi", A[words[t]], states[t + 1]) + push
        values = (wanted * states[0, : len(rows)]).sum(axis=1)
        better = (values > best).nonzero()[0]
        best[better], found[:, better] = values[better], words[:, better]
        pool = np.vstack([cloud, states[: steps // 3 + 1].reshape(-1, n)])
        probes = random.permutation(directions[: steps // 8 + 1].reshape(-1, n))[:_CLOUD]
        cloud = pool[np.unique([(pool @ probe).argmax() for probe in (*wanted, *probes)])]
    return [found[:, i].tolist() for i in range(len(rows))]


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
