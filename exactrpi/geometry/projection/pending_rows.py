"""Settle a whole pool of rows against a region, with far fewer linear programs than rows.

The premises that cover one row also cover the rows that point in nearly the same direction. So
each cover that is found is tried on all waiting rows at once, in doubles with a rigorous bound.
"""

import math
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from ...checker import CUT_BITS
from ...core.rational import Integer
from ...lp import exact
from ...lp.frame import Floats
from ...lp.region import Region, Witness
from ...lp.rows import Cover, Row
from .fourier_motzkin import Places, Pool

Twins = dict[tuple[Integer, ...], Row]


def twins_of(rows: Iterable[Row]) -> Twins:
    """The rows by their keys. Two irrational offsets may differ though their intervals agree."""
    return {row.key(): row for row in rows if row.low == row.high}


def settle(region: Region, twins: Twins, row: Row) -> Cover | Witness | None:
    """As Region.settle, but a multiple of one of the region's rows needs no linear program."""
    twin = twins.get(row.key())
    cover = twin and exact.confirmed(exact.combination(row, [twin], region.effort))
    return cover or region.settle(row)


class Sweep:
    """The rows of a pool that are still waiting. Rows may join the region, but none may leave."""

    def __init__(self, region: Region, pool: Pool, skipped: Collection[int] = ()) -> None:
        self.region, self.pool = region, pool
        self.waiting: Places = np.delete(np.arange(len(pool)), list(skipped))
        self.refit()

    def refit(self) -> None:
        """Take over the region's present units and box."""
        self.frame, box = self.region.table.frame, self.region.box
        self.box = box if box and tuple(box.exponents) == self.frame.exponents else None
        self._lines = self.pool.floats(self.frame, self.waiting)

    def _retain(self, mask: np.ndarray) -> None:
        self.waiting, self._lines = self.waiting[mask], self._lines[mask]

    def remove(self, i: int) -> None:
        if i == self.waiting[0]:
            self.waiting, self._lines = self.waiting[1:], self._lines[1:]
        else:
            self._retain(self.waiting != i)

    def most_broken(self, witness: Witness) -> int:
        """The waiting row that the point is furthest beyond. The first one, if floats see none."""
        y = self.frame.floats(witness.point())
        normals, offsets = self._lines[:, :-1], self._lines[:, -1]
        with np.errstate(all="ignore"):
            distances = (normals @ y - offsets - 1e-12) / np.linalg.norm(normals, axis=1)
        distances[~(distances > 0)] = 0
        return int(self.waiting[distances.argmax()])

    def clear(self, premises: Sequence[Row]) -> tuple[Places, Floats]:
        """Remove the rows that these premises are proven to imply inside the box.

        Returns their places, and their multipliers for lines whose largest entry is 1.
        """
        if not self.box or not len(self.waiting):
            return self.waiting[:0], self._lines[:0]
        n, cuts = len(self.frame.exponents), [self.frame.cut(row) for row in premises]
        G = np.array([cut.floats[:-1] for cut in cuts]).reshape(-1, n)
        highs = np.array([math.ldexp(cut.high, -CUT_BITS) for cut in cuts])
        normals, lows = self._lines[:, :-1], self._lines[:, -1]
        with np.errstate(all="ignore"):
            weights = np.maximum(normals @ _inverse(G), 0)
            # Any weights >= 0 give a.y <= weights.highs + |a - weights G|_1 where |y_k| <= 1.
            bounds = weights @ highs + abs(normals - weights @ G).sum(axis=1)
            errors = (n + 2) ** 2 * 2.0**-46 * (1 + weights.sum(axis=1))
            implied = bounds + errors < lows
        places = self.waiting[implied]
        multipliers = weights[implied] / abs(self._lines[implied]).max(axis=1, keepdims=True)
        if len(places):
            self._retain(~implied)
        return places, multipliers


def _inverse(G: Floats) -> Floats:
    """A guess at the matrix that turns a normal into multipliers on the lines of G."""
    try:
        inverse = np.linalg.inv(G) if G.shape[0] == G.shape[1] else np.linalg.pinv(G)
    except np.linalg.LinAlgError:
        return np.zeros(G.T.shape)
    return np.asarray(inverse, float)


def cover_all(region: Region, pool: Pool, skipped: Collection[int] = ()) -> dict[int, Cover] | None:
    """A cover from the region's rows for each place in the pool, or None if one has none."""
    sweep, twins = Sweep(region, pool, skipped), twins_of(region.rows())
    covers: dict[int, Cover] = {}
    premises: Sequence[Row] = ()
    while len(sweep.waiting):
        places, multipliers = sweep.clear(premises)
        unsettled = []
        for i, line in zip(places.tolist(), multipliers.tolist(), strict=True):
            region.effort.poll()
            if cover := _short_cover(sweep, pool.row(i), premises, line):
                covers[i] = cover
            else:
                unsettled.append(i)
        if len(sweep.waiting):
            unsettled.append(int(sweep.waiting[0]))
            sweep.remove(unsettled[-1])
        for i in unsettled:
            verdict = settle(region, twins, pool.row(i))
            if not isinstance(verdict, Cover):
                return None
            covers[i], premises = verdict, verdict.premises
    return covers


def _short_cover(
    sweep: Sweep, row: Row, premises: Sequence[Row], multipliers: Sequence[float]
) -> Cover | None:
    size = max(map(abs, sweep.frame.cut(row).floats))
    used = [premise for premise, v in zip(premises, multipliers, strict=True) if v]
    return sweep.frame.short_cover(row, used, [size * v for v in multipliers if v], sweep.box)
