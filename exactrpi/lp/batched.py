"""Many float LPs over one polytope at once. The answers are proposals: nothing here is trusted.

A solver's set-up dominates when thousands of objectives meet thousands of rows. So a dual simplex
runs on all objectives together, where finding the worst row of each is one matrix product.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import floating
from .effort import Effort
from .frame import Floats

Indices = NDArray[np.intp]
_FEASIBLE, _LEAST_PIVOT, _DUAL_SLIP = 1e-10, 1e-9, 1e-13  # Each is well above rounding.
_CACHED_ENTRIES, _BATCH_ENTRIES = 60_000, 400_000  # To fit the L2 cache, and a few MB.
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

    def __len__(self) -> int:
        return len(self._g) - 2 * self.n

    def add(self, lines: Floats) -> None:
        self._G, self._g = np.vstack([self._G, lines[:, :-1]]), np.append(self._g, lines[:, -1])

    def clear(self, rows: Indices) -> None:
        """Turn these rows into 0 <= 1, so that the others keep their numbers."""
        self._G[rows + 2 * self.n], self._g[rows + 2 * self.n] = 0.0, 1.0

    def maximize(
        self,
        objectives: Floats,
        enough: Floats | None = None,
        start: Indices | None = None,
        without: Indices | None = None,
    ) -> Maxima:
        """Propose the maximum of each objective.

        One whose bound falls to `enough` may stop short of it. `start` has the rows of an
        earlier answer to the same objective, and `without` a row for each to ignore.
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
            bases = _Bases(self._G, objectives[part], None if start is None else start[part])
            if self.paired:
                bases.mirror_negative_rows()
            ignored = None if without is None else without[part] + 2 * n
            found.put(part, self._pivot(bases, enough[part], ignored))
        return found

    def _solve_one(self, c: Floats, without: int | None, found: Maxima, i: int) -> None:
        self.effort.poll()
        upper = self._g.copy()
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

    def _pivot(self, bases: "_Bases", enough: Floats, ignored: Indices | None) -> Maxima:
        live, points = np.arange(len(enough)), np.zeros(bases.weights.shape)
        seems_empty = np.zeros(len(enough), bool)
        columns = np.ascontiguousarray(self._G.T)
        for left in range(100 + 20 * self.n, -1, -1):
            self.effort.poll()
            offsets = self._g[bases.rows]
            y = np.einsum("bij,bj->bi", bases.inverse, offsets)
            worst = self._worst_rows(y, columns, None if ignored is None else ignored[live])
            heights = np.einsum("bi,bi->b", self._G[worst], y)
            signs = np.where(heights < 0, -1.0, 1.0) if self.paired else np.ones(len(y))
            shares = np.einsum("bi,bij->bj", self._G[worst] * signs[:, None], bases.inverse)
            done = signs * heights <= self._g[worst] + _FEASIBLE
            empty = ~done & (shares.max(axis=1) <= _LEAST_PIVOT)
            done |= empty | (np.einsum("bi,bi->b", bases.weights, offsets) <= enough[live])
            done |= not left
            if done.any():
                points[live[done]], seems_empty[live[empty]] = y[done], True
                bases.retire(done, live[done])
                if done.all():
                    break
                live, worst, signs, shares = (v[~done] for v in (live, worst, signs, shares))
            bases.exchange(worst, signs, shares)
        rows, weights, miss = bases.answers()
        value = np.nan_to_num(np.einsum("bi,bi->b", abs(weights), self._g[rows]) + miss, nan=np.inf)
        return Maxima(np.where(seems_empty, -np.inf, value), points, rows - 2 * self.n, weights)

    def _worst_rows(self, y: Floats, columns: Floats, ignored: Indices | None) -> Indices:
        worst, size = np.empty(len(y), np.intp), max(8, _CACHED_ENTRIES // len(self._g))
        for first in range(0, len(y), size):
            part = slice(first, first + size)
            excess = y[part] @ columns
            if self.paired:
                np.abs(excess, out=excess)
            excess -= self._g
            if ignored is not None:
                excess[np.arange(len(excess)), ignored[part]] = -np.inf
            worst[part] = excess.argmax(axis=1)
        return worst


class _Bases:
    """For each objective, n signed rows of G and nonnegative weights that sum them to it."""

    def __init__(self, G: Floats, objectives: Floats, start: Indices | None) -> None:
        n = G.shape[1]
        self.G, self.objectives = G, objectives
        self.rows = np.arange(n) + n * (objectives < 0)  # The walls that face the objective.
        self.inverse = G[self.rows]
        self.signs = np.ones(objectives.shape)
        if start is not None:
            usable = np.flatnonzero(np.linalg.slogdet(G[start + 2 * n])[0])
            self.rows[usable] = start[usable] + 2 * n
            self.inverse[usable] = np.linalg.inv(G[self.rows[usable]])
        self.weights = np.einsum("bi,bij->bj", objectives, self.inverse)
        self._final: list[Any] = [
            np.empty_like(v) for v in (self.rows, self.inverse, self.signs, self.weights)
        ]

    def mirror_negative_rows(self) -> None:
        """Where each row stands for its mirror image too, any weight can be made positive."""
        self.signs = np.where(self.weights < 0, -1.0, 1.0)
        self.inverse *= self.signs[:, None, :]
        self.weights *= self.signs

    def retire(self, which: NDArray[np.bool_], places: Indices) -> None:
        """Set these bases aside as the answers to the objectives at these places."""
        parts = self.rows, self.inverse, self.signs, self.weights
        for final, part in zip(self._final, parts, strict=True):
            final[places] = part[which]
        self.rows, self.inverse, self.signs, self.weights = (part[~which] for part in parts)

    def exchange(self, entering: Indices, signs: Floats, shares: Floats) -> None:
        """Bring in a row each. Of the rows that could leave, the largest pivot does (Harris)."""
        pivots, every = np.maximum(shares, _LEAST_PIVOT), np.arange(len(shares))
        ratios = np.where(shares > _LEAST_PIVOT, self.weights / pivots, np.inf)
        longest = (ratios + _DUAL_SLIP / pivots).min(axis=1, keepdims=True)
        leaving = np.where(ratios <= longest, shares, 0.0).argmax(axis=1)
        step = ratios[every, leaving]
        self.weights = np.maximum(self.weights - step[:, None] * shares, 0.0)
        self.weights[every, leaving] = step
        column = self.inverse[every, :, leaving] / pivots[every, leaving, None]
        self.inverse -= column[:, :, None] * shares[:, None, :]
        self.inverse[every, :, leaving] = column
        self.rows[every, leaving], self.signs[every, leaving] = entering, signs

    def answers(self) -> tuple[Indices, Floats, Floats]:
        """The rows, their signed weights after one correction, and by how much those still miss."""
        rows, inverse, signs, weights = self._final
        normals = self.G[rows] * signs[:, :, None]
        miss = self.objectives - np.einsum("bi,bij->bj", weights, normals)
        weights = np.maximum(weights + np.einsum("bi,bij->bj", miss, inverse), 0.0)
        miss = self.objectives - np.einsum("bi,bij->bj", weights, normals)
        return rows, weights * signs, abs(miss).sum(axis=1)
