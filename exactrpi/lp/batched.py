"""Many float LPs over one polytope at once. The answers are proposals: nothing here is trusted.

A solver's set-up dominates when thousands of objectives meet thousands of rows. So a dual simplex
runs on all objectives together, where finding the worst row of each is one matrix product.
"""

from typing import NamedTuple

import numpy as np

from . import floating
from .bases import Bases, Flags
from .bases import Indices as Indices
from .effort import Effort
from .frame import Floats
from .pricing import InOut, MostBroken, PriceList

_FEASIBLE = 1e-10  # Well above rounding.
_BATCH_ENTRIES = 200_000  # Of the inverses, to fit the L2 cache.
_IDLE_SHARE = 0.2  # Finished bases stay in a batch up to this share, as copying takes time too.
_MOST_STRAGGLERS = 60  # A pivot of so few bases takes hardly longer than that of one.
_BATCH_OVERHEAD = 30  # A batch costs at least as much as this many small calls of DAQP.


class Maxima(NamedTuple):
    """For each objective: a bound, a corner, and the n rows and weights that give the bound.

    A negative weight is that of a row's mirror image, and a negative row is a wall.
    The bound is -inf if the polytope seems to be empty.
    """

    value: Floats
    point: Floats
    rows: Indices
    weights: Floats

    @classmethod
    def blank(cls, count: int, n: int) -> "Maxima":
        rows = np.full((count, n), -1, np.intp)
        return cls(np.full(count, np.inf), np.zeros((count, n)), rows, np.zeros((count, n)))

    def put(self, places: Indices, found: "Maxima") -> None:
        for mine, theirs in zip(self, found, strict=True):
            mine[places] = theirs


class FloatPolytope:
    """Lines [a, b] that mean a·y <= b, or |a·y| <= b if `paired`, inside walls |y_k| <= wall."""

    def __init__(self, n: int, paired: bool, effort: Effort, wall: float = 2.0**10) -> None:
        self.n, self.paired, self.effort = n, paired, effort
        self._G, self._g = np.vstack([np.eye(n), -np.eye(n)]), np.full(2 * n, wall)
        self._present = np.ones(2 * n, bool)
        self._prices: PriceList | None = None

    def __len__(self) -> int:
        return len(self._g) - 2 * self.n

    def add(self, lines: Floats) -> None:
        self._G, self._g = np.vstack([self._G, lines[:, :-1]]), np.append(self._g, lines[:, -1])
        self._present, self._prices = np.append(self._present, np.ones(len(lines), bool)), None

    def restrict(self, present: Flags) -> None:
        """Let only these rows count from now on. All keep their numbers."""
        self._present[2 * self.n :], self._prices = present, None

    def maximize(
        self,
        objectives: Floats,
        enough: Floats | None = None,
        start: Indices | None = None,
        without: Indices | None = None,
        *,
        near: Floats | None = None,
        roughness: float = 0.0,
        stragglers: float = 0.0,
    ) -> Maxima:
        """Propose the maximum of each objective.

        Parameters
        ----------
        enough
            An objective whose bound falls to this may stop short of its maximum.
        start, near
            The rows and the point of an earlier answer to the same objective.
        without
            A row for each objective to ignore.
        roughness
            An objective may also stop at a point above `enough`, if its bound is then higher still
            by at most this multiple of the point's excess.
        stragglers
            This share of the objectives may be left unfinished, with a bound above `enough` and a
            feasible point below it.
        """
        count, n = objectives.shape
        self.effort.floating += count
        found, todo = Maxima.blank(count, n), np.arange(count)
        enough = np.full(count, -np.inf) if enough is None else enough
        if count * (1 + self._G.size / 1000) < _BATCH_OVERHEAD:
            for i in range(count):
                self._solve_one(objectives[i], None if without is None else without[i], found, i)
            todo = np.flatnonzero(found.value == np.inf)
        size = max(16, _BATCH_ENTRIES // n**2)
        for first in range(0, len(todo), size):
            part = todo[first : first + size]
            rows, ignored = (None if v is None else v[part] + 2 * n for v in (start, without))
            points = None if near is None else near[part]
            with np.errstate(all="ignore"):  # A zero objective, for one, has no ray.
                batch = self._solve(
                    objectives[part], enough[part], rows, ignored, points, roughness, stragglers
                )
            found.put(part, batch)
        return found

    def _solve_one(self, c: Floats, without: int | None, found: Maxima, i: int) -> None:
        self.effort.poll()
        upper = np.where(self._present, self._g, floating.ABSENT)
        if without is not None:
            upper[without + 2 * self.n] = floating.ABSENT
        lower = -upper if self.paired else np.full(len(upper), -floating.ABSENT)
        proposal = floating.maximize(c, self._G, upper, lower)
        if proposal is None or len(proposal.active) > self.n:
            return
        rows, weights = np.array(proposal.active, np.intp), np.array(proposal.multipliers)
        if abs(weights @ self._G[rows] - c).sum() <= _FEASIBLE * abs(c).sum():
            found.value[i], found.point[i] = abs(weights) @ self._g[rows], proposal.y
            found.rows[i, : len(rows)], found.weights[i, : len(rows)] = rows - 2 * self.n, weights

    def _solve(
        self,
        objectives: Floats,
        enough: Floats,
        start: Indices | None,
        ignored: Indices | None,
        near: Floats | None,
        roughness: float,
        stragglers: float,
    ) -> Maxima:
        if self._prices is None:
            self._prices = PriceList(self._G, self._g, self._present, self.paired)
        prices, every = self._prices, np.arange(len(enough))
        bases = Bases.of(self._G, self._g, objectives, self.paired, start)
        guesses = bases.corners()[0]
        if near is not None:
            guesses = np.where(np.einsum("bi,bi->b", near, objectives) > 0, near.T, guesses)
        if start is not None:
            # Moved out to the walls, an absent row says nothing, and the basis stays a basis.
            absent = self._is_absent(bases.rows, ignored)
            bases.offsets[absent] = self._g[0] * abs(self._G[bases.rows[absent]]).sum(axis=1)
        places = None if ignored is None else prices.places[ignored]
        beyond, points = np.zeros(len(every), bool), np.zeros(objectives.shape)
        if prices.surrounds_origin:
            rays = guesses / np.einsum("ib,bi->b", guesses, objectives)
            rule = InOut(prices, places, rays, enough, roughness)
            spared = min(int(stragglers * len(every)), _MOST_STRAGGLERS)
            _, witnesses, beyond = self._pivot(bases, every, enough, rule, spared)
            points = witnesses.T
            if roughness:
                reached = np.einsum("bi,bi->b", points, objectives)
                beyond |= (bases.corners()[1] - reached) / roughness < reached - enough
        undecided = np.flatnonzero(~beyond & ~(bases.corners()[1] <= enough))
        exact = MostBroken(prices, None if places is None else places[undecided])
        seems_empty = self._pivot(bases, undecided, enough, exact)[0]
        weights, bounds = bases.covers(self._G, objectives)
        rows = np.where(self._is_absent(bases.rows, ignored), -1, bases.rows - 2 * self.n)
        points = np.where(beyond[:, None], points, bases.corners()[0].T)
        return Maxima(np.where(seems_empty, -np.inf, bounds), points, rows.T, weights)

    def _is_absent(self, rows: Indices, ignored: Indices | None) -> Flags:
        absent = ~self._present[rows]
        return absent if ignored is None else absent | (rows == ignored)

    def _pivot(
        self, bases: Bases, live: Indices, enough: Floats, rule: InOut | MostBroken, spared: int = 0
    ) -> tuple[Flags, Floats, Flags]:
        """Improve the live bases until the rule settles all but so many `spared` ones.

        Returns those that find the polytope empty, the rule's feasible points, and the spared.
        """
        seems_empty, points = np.zeros(len(enough), bool), np.zeros((self.n, len(enough)))
        unfinished = np.zeros(len(enough), bool)
        batch, idle, enough = bases.take(live), np.zeros(len(live), bool), enough[live]
        for _ in range(100 + 20 * self.n if len(live) else 0):
            self.effort.poll()
            corners, bounds = batch.corners()
            choice = rule.choose(corners, bounds)
            idle |= choice.settled | (bounds <= enough)
            if (resting := np.count_nonzero(idle)) >= len(live) - spared:
                unfinished[live[~idle]] = True
                break
            stuck = batch.exchange(choice.broken & ~idle, choice.rows, choice.lines)
            seems_empty[live[stuck]] = True
            idle |= stuck
            if resting > _IDLE_SHARE * len(live) + 16:
                done, busy = np.flatnonzero(idle), np.flatnonzero(~idle)
                bases.put(live[done], batch.take(done))
                if isinstance(rule, InOut):
                    points[:, live] = rule.witnesses()
                rule.keep(busy)
                batch, live, idle, enough = batch.take(busy), live[busy], idle[busy], enough[busy]
        bases.put(live, batch)
        if isinstance(rule, InOut):
            points[:, live] = rule.witnesses()
        return seems_empty, points, unfinished
