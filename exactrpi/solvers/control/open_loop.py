"""Float LPs along rays: how far the plans reach, and how far any inputs could. They prove nothing.

A state of C has inputs that meet the limits against each fixed run of matrices and disturbances.
So one such run of some steps bounds C from outside.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...core.arrays import floats
from ...geometry.polyhedron import Polyhedron
from ...lp import floating
from ...lp.frame import Floats
from ...lp.rows import Point, Row
from .control_system import ControlSystem
from .feedback import Feedback

_VARIABLES, _LEAST_STEPS, _MOST_STEPS = 120, 10, 60  # An LP then takes hundredths of a second.
_ROUNDS = 2  # The second has the disturbances that are worst for the first one's multipliers.
_RAYS, _PUSHES = 20, 16


def float_rows(rows: Sequence[Row], width: int) -> tuple[Floats, Floats]:
    """The normals and offsets of rational rows."""
    table = floats([[*row.normal(), row.offset()] for row in rows]).reshape(-1, width + 1)
    return table[:, :-1], table[:, -1]


def _equilibrated(G: Floats) -> tuple[Floats, Floats, Floats]:
    """G with rows and columns of like sizes, and what its rows and its columns were divided by."""
    by_row, by_column = np.ones(len(G)), np.ones(G.shape[1])
    for _ in range(4):
        for axis, divisors in ((1, by_row), (0, by_column)):
            largest = abs(G / by_row[:, None] / by_column).max(axis=axis, initial=0)
            divisors *= np.where(largest > 0, largest, 1)
    return G / by_row[:, None] / by_column, by_row, by_column


def _furthest(along: Floats, others: Floats, room: Floats) -> tuple[float, Floats] | None:
    """The largest t for which some v has t·along + others·v <= room, and the multipliers."""
    G, by_row, by_column = _equilibrated(np.column_stack([along, others]))
    upper = room / by_row
    size = float(np.median(abs(upper))) or 1.0
    found = floating.maximize(np.eye(G.shape[1])[0], G, upper / size, 0 * upper - floating.ABSENT)
    if found is None:
        return None
    weights = np.zeros(len(G))
    weights[found.active] = found.multipliers
    return size * found.y[0] / by_column[0], weights / by_row


def _far_points(plant: ControlSystem) -> Floats:
    """Points of W that lie furthest along the axes, and in seeded random directions."""
    support, n = plant.dynamics.support, plant.n

    def furthest(directions: Floats) -> Floats:
        whole = (Point.of([*map(Fraction, a)]).x for a in (*directions, *-directions))
        return floats([support.maximiser([support.grain * v for v in a]) for a in whole])

    on_axes = furthest(np.eye(n))
    widths = np.ptp(on_axes, axis=0)
    directions = np.random.default_rng(0).normal(size=(_PUSHES, n)) / np.where(widths, widths, 1)
    return np.vstack([on_axes, furthest(directions)])


class RayBound(NamedTuple):
    """C ends within `reach` times the direction, at a row with this `normal`.

    That row sums the limits X and XU of all steps. `weights` has a line of factors for each step.
    """

    reach: float
    normal: Floats
    weights: Floats


class OpenLoop:
    """The mean model over some steps. The inputs are a gain's plus free ones, to keep powers small.

    Attributes
    ----------
    rest : array
        The state at which the gain holds the mean model, under a disturbance in the middle of W.
    """

    def __init__(self, plant: ControlSystem, feedback: Feedback, horizon: int) -> None:
        self.plant, n, m = plant, plant.n, plant.problem.m
        self.steps = max(min(_VARIABLES // m, _MOST_STEPS), _LEAST_STEPS, horizon + 1)
        mean, gain = floats(plant.matrices).mean(axis=0), floats(feedback.gain)
        B, offset = mean[:, n:], floats(feedback.offset)
        self._loop, self._drift = mean[:, :n] + B @ gain, B @ offset
        limits, offsets = float_rows(plant.lift(plant.X) + plant.XU, plant.width)
        self._limits = limits[:, :n] + limits[:, n:] @ gain
        self._offsets = offsets - limits[:, n:] @ offset
        self._pushes = _far_points(plant)
        self._middle = self._pushes.mean(axis=0)
        self.rest = np.linalg.lstsq(np.eye(n) - self._loop, self._drift + self._middle, None)[0]
        state, blocks = np.eye(n, n + self.steps * m), []
        for k in range(self.steps):
            own = slice(n + k * m, n + (k + 1) * m)
            blocks.append(self._limits @ state)
            blocks[-1][:, own] += limits[:, n:]
            state = self._loop @ state
            state[:, own] += B
        self._on_start, self._on_inputs = np.hsplit(np.vstack(blocks), [n])

    def _worst(self, normal: Floats) -> Floats:
        return np.asarray(self._pushes[(self._pushes @ normal).argmax()])

    def bound(self, direction: Floats) -> RayBound | None:
        """The least bound found on the ray from `rest`. None if there seems to be none."""
        pushes, best = [self._middle] * self.steps, None
        for _ in range(_ROUNDS):
            self.plant.effort.poll()
            state, room = self.rest, []
            for w in pushes:
                room.append(self._offsets - self._limits @ state)
                state = self._loop @ state + self._drift + w
            found = _furthest(self._on_start @ direction, self._on_inputs, np.concatenate(room))
            if found is None or (best and found[0] >= best.reach):
                break
            weights = found[1].reshape(self.steps, -1)
            normals = weights @ self._limits
            for k in reversed(range(self.steps - 1)):
                normals[k] += normals[k + 1] @ self._loop
            best = RayBound(found[0], normals[0], weights)
            pushes = [self._worst(a) if a.any() else self._middle for a in normals[1:]]
            pushes.append(self._middle)
        return best


class Shares(NamedTuple):
    """MEASURED, not proven: the set's reach as a share of that of an outer bound on C.

    The `rays` start where the gain holds the plant, in seeded random directions. The bound looks
    `steps` ahead and may be far larger than C, so the shares of C itself can only be higher.
    """

    median: float
    worst: float
    rays: int
    steps: int

    def __str__(self) -> str:
        return (
            f"Measured, NOT proven: along {self.rays} random rays, the set reaches "
            f"{self.median:.0%} of the way to an outer bound on C in the median, and "
            f"{self.worst:.0%} at worst. The bound looks {self.steps} steps ahead, and C may be "
            "smaller."
        )


def shares_of(plans: Polyhedron, loop: OpenLoop) -> Shares | None:
    """None if no ray has a bound on both sets."""
    n, (H, h) = loop.plant.n, plans.to_arrays()
    room = h - H[:, :n] @ loop.rest

    def reach(direction: Floats) -> float:
        loop.plant.effort.poll()
        found = _furthest(H[:, :n] @ direction, H[:, n:], room)
        return max(found[0], 0.0) if found else np.nan

    units = np.array([reach(axis) + reach(-axis) for axis in np.eye(n)])
    units[~(units > 0)] = 1
    shares = []
    for direction in np.random.default_rng(0).normal(size=(_RAYS, n)) * units:
        if (own := reach(direction)) >= 0 and (outer := loop.bound(direction)) and outer.reach > 0:
            shares.append(min(own / outer.reach, 1.0))
    if not shares:
        return None
    median, worst = (round(float(v), 2) for v in (np.median(shares), min(shares)))
    return Shares(median, worst, len(shares), loop.steps)
