"""States of R that lie furthest in given directions, found by running the system in doubles.

Whatever floats choose, a trajectory that starts in R stays there. So only the round-off of the
run matters, and `Extremes.round_off` bounds that.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ...core import rational
from ...core.arrays import floats
from ...core.errors import NotDecided, SolverFault
from ...core.rational import Matrix, Vector
from ...geometry import disturbance
from ...geometry.disturbance import Ball, Box, Disturbance
from ...lp import exact
from ...lp.effort import Effort
from ...lp.frame import Floats
from ...lp.rows import Row
from ...problem.dynamics import Dynamics

_LARGEST_STATE = 32  # In units. The bound on the round-off needs runs to stay within this.
_LONGEST_RUN, _BATCH_ENTRIES = 200_000, 5_000_000  # Steps for the slowest loop, and 40 MB.
_PROBES = {1: 8, 2: 128, 3: 400}  # By the number of states: enough to outline R.
_MOST_SWEEPS, _SETTLED, _MOST_KNOWN = 60, 1e-4, 2000  # R's extent need only be known to 0.01%.
_FORGOTTEN = 2.0**-40  # A direction that has shrunk to this no longer cares about the state.
_INSIDE = 1 - 2.0**-40  # Keeps a computed point of a round ball inside it.


class Pushes(NamedTuple):
    """W as center + Σ u_i generators[i], where u is in the unit ball of the p-norm.

    With `corners`, u instead picks one generator, and W is the hull of those points.
    """

    center: Vector
    generators: Matrix
    p: Fraction | None
    corners: bool = False

    @classmethod
    def of(cls, W: Disturbance) -> "Pushes":
        if isinstance(W, Box):
            W = disturbance.mapped(W, rational.identity(len(W.lower)))
        if isinstance(W, Ball):
            nothing = ((Fraction(0),) * len(W.center),)
            return cls(W.center, rational.transposed(W.generators) or nothing, W.p)
        points = list(dict.fromkeys(disturbance.vertices(W)))
        center = tuple(sum(column) / Fraction(len(points)) for column in zip(*points, strict=True))
        return cls(center, tuple(_minus(point, center) for point in points), None, True)

    def best(self, gains: Floats) -> Floats:
        """For each line of gains, the allowed u with the largest gains·u."""
        if self.corners or self.p == 1:
            choice, lines = np.zeros_like(gains), np.arange(len(gains))
            picked = (gains if self.corners else abs(gains)).argmax(axis=1)
            choice[lines, picked] = 1.0 if self.corners else np.sign(gains[lines, picked])
            return choice
        if self.p is None:
            return np.asarray(np.sign(gains))
        p = min(rational.to_float(self.p), 1e9)
        shares = abs(gains) / np.maximum(abs(gains).max(axis=1, keepdims=True), 1e-300)
        sizes = shares ** (1 / max(p - 1, 1e-9))
        lengths = np.maximum((sizes**p).sum(axis=1, keepdims=True), 1.0) ** (1 / p)
        return np.asarray(np.sign(gains) * sizes / lengths * _INSIDE)


def resting_state(matrices: Sequence[Matrix], push: Vector, effort: Effort) -> Vector:
    """The state that the mean of some stable matrices holds still under a constant push."""
    n, rows = len(push), []
    for k, axis in enumerate(rational.identity(n)):
        mean = [sum(A[k][i] for A in matrices) / Fraction(len(matrices)) for i in range(n)]
        rows.append(Row.of(_minus(axis, mean), push[k]))
    if (point := exact.corner(rows, n, effort)) is None:
        raise SolverFault("a stable matrix has the eigenvalue 1")
    return point.coordinates()


class Extremes:
    """Runs from `center`, a state of R, in the coordinates y with x = center + units · y.

    Attributes
    ----------
    round_off : Fraction
        No step of a run is off by more than this in any entry of y.
    """

    def __init__(self, dynamics: Dynamics, units: Vector, effort: Effort) -> None:
        """`units` are about R's largest distances from the origin."""
        self._dynamics, self._units, self._effort = dynamics, units, effort
        self._pushes = pushes = Pushes.of(dynamics.support.W)
        distinct = {A: j for j, A in enumerate(dynamics.matrices)}
        matrices, self._positions = list(distinct), list(distinct.values())
        self.center = center = resting_state(matrices, pushes.center, effort)
        scaled = [
            [[v * unit for v in column] for column, unit in zip(columns, units, strict=True)]
            for columns in map(rational.transposed, matrices)
        ]
        self._A = np.array([self._floats(columns).T for columns in scaled])
        self._G = self._floats(pushes.generators)
        rest = _minus(center, pushes.center)
        self._drift = self._floats([_minus(rational.apply(A, center), rest) for A in matrices])
        # Each entry of the next state is a sum of products of rounded numbers. Its error is at
        # most (terms + 2) 2^-53 times the sum of their sizes, to first order. Twice that is safe.
        pushed = abs(self._G).max(axis=0) if pushes.corners else abs(self._G).sum(axis=0)
        sizes = _LARGEST_STATE * abs(self._A).sum(axis=2) + abs(self._drift) + pushed
        terms = dynamics.n + 1 + (1 if pushes.corners else len(self._G))
        if not sizes.max() < 1e100:
            raise NotDecided("the problem's numbers differ too much in size for doubles")
        self.round_off = Fraction(max(float(sizes.max()), 1.0)) * (terms + 2) / 2**52
        self._steps = self._memory()
        self._stride = min(max(self._steps // 24, 8), 200)  # About the steps that halve a state.
        self._known = np.zeros((1, dynamics.n))  # States of R, for runs to start from.

    def _floats(self, points: Sequence[Sequence[Fraction]]) -> Floats:
        return floats([[v / unit for v, unit in zip(x, self._units, strict=True)] for x in points])

    def _memory(self) -> int:
        """About how many steps the slowest matrix takes to forget a state."""
        steps, powers = 1, self._A
        while abs(powers).max() > _FORGOTTEN and steps < _LONGEST_RUN:
            steps, powers = 2 * steps, powers @ powers
        return steps

    def furthest(self, directions: Floats, accuracy: float) -> Floats:
        """For each direction in y, the end of a run that goes nearly as far along it as any."""
        if len(self._A) > 1 and len(self._known) == 1:
            self._gather_known(directions)
        steps = self._steps if len(self._A) == 1 else 3 * self._stride
        width = max(steps * self._dynamics.n, len(self._A) * len(self._known))
        batch = max(16, _BATCH_ENTRIES // width)
        parts = [directions[k : k + batch] for k in range(0, len(directions), batch)]
        ends = np.vstack([self._run(part, steps, accuracy)[0] for part in parts])
        if len(self._A) > 1 and len(self._known) < _MOST_KNOWN:
            self._known = np.unique(np.vstack([self._known, ends]), axis=0)
        return ends

    def words(self, directions: Sequence[Vector], steps: int) -> list[list[int]]:
        """For each direction in x, matrices that drive the state far along it, the last first."""
        scaled = [[v * unit for v, unit in zip(a, self._units, strict=True)] for a in directions]
        wanted = floats([[v / (max(map(abs, a)) or 1) for v in a] for a in scaled])
        if len(self._known) == 1:
            self._gather_known(wanted)
        chosen = np.array(self._run(wanted, steps, 0.0)[2], int).reshape(-1, len(wanted))
        return [[self._positions[j] for j in word] for word in chosen.T]

    def _gather_known(self, wanted: Floats) -> None:
        """Extend runs from the known states of R until they stop spreading."""
        random, n = np.random.default_rng(0), self._dynamics.n
        count = _PROBES.get(n, max(_PROBES.values()))
        compass, carried = random.standard_normal((count, n)), wanted[:0]
        for _ in range(_MOST_SWEEPS):
            # Directions that are spread evenly for the scatter of those states find R's thin sides.
            moments = self._known.T @ self._known / len(self._known)
            sizes, axes = np.linalg.eigh(moments + 1e-12 * (np.trace(moments) or 1) * np.eye(n))
            probes = np.vstack([wanted, carried, compass @ (axes / np.sqrt(sizes) @ axes.T)])
            probes /= abs(probes).sum(axis=1, keepdims=True) + 1e-300
            before = (probes @ self._known.T).max(axis=1)
            ends, starts, _ = self._run(probes, self._stride, 0.0)
            pool = np.vstack([self._known, ends])
            # The runs along the wanted directions start from these, so they matter most.
            carried = starts[: min(len(wanted) + len(carried), count // 2)]
            heights = np.vstack([probes, carried]) @ pool.T
            self._known = pool[np.unique(heights.argmax(axis=1))]
            after = heights[: len(probes)].max(axis=1)
            if np.mean((after - before) / (after + _FORGOTTEN)) < _SETTLED:
                return

    def _run(
        self, directions: Floats, steps: int, accuracy: float
    ) -> tuple[Floats, Floats, list[Any]]:
        """Carry the directions backwards to choose the steps, then run those from known states.

        Returns the ends of the runs, the directions at their starts, and the matrices chosen.
        """
        past, gained, every = [], np.zeros(len(directions)), np.arange(len(directions))
        for _ in range(steps):
            self._effort.poll()
            if (abs(directions).sum(axis=1) <= accuracy * gained + _FORGOTTEN).all():
                break
            gains, options = directions @ self._G.T, directions @ self._A
            reached = (options @ self._known.T).max(axis=2) + self._drift @ directions.T
            matrices, choice = reached.argmax(axis=0), self._pushes.best(gains)
            past.append((matrices, choice @ self._G))
            gained += (gains * choice).sum(axis=1)
            directions = options[matrices, every]
        states = self._known[(directions @ self._known.T).argmax(axis=1)]
        for matrices, pushes in reversed(past):
            states = np.einsum("bij,bj->bi", self._A[matrices], states)
            states += self._drift[matrices] + pushes
            if not abs(states).max() <= _LARGEST_STATE:
                raise NotDecided("R is much larger than the search for its extent had found")
        return states, directions, [matrices for matrices, _ in past]


def _minus(u: Sequence[Fraction], v: Sequence[Fraction]) -> Vector:
    return tuple(p - q for p, q in zip(u, v, strict=True))
