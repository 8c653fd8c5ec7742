"""A dual simplex method in long floats, for the programs that doubles cannot resolve.

Its answers are proposals, as DAQP's are. Its numbers keep a fixed length however long the rows
are, so it costs milliseconds where rational pivots cost seconds.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpz
from numpy.typing import NDArray

from .rows import Point, Row
from .table import FloatTable

PRECISIONS = (512, 2048, 8192)  # A third of these bits resolve rows, and the rest absorb errors.
_FARTHEST_BITS = 400  # Doubles must be able to hold the starting corner.

Longs = NDArray[Any]


class Corner(NamedTuple):
    """Where the method ended.

    `point` is its corner, or None if `premises` seem to have no common point. Otherwise the
    `premises`, with these `multipliers`, hold the corner in place against the objective.
    `tight` has the n rows that meet there, among which may be sides of the starting cube.
    """

    point: Point | None
    premises: list[Row]
    multipliers: list[float]
    tight: list[Row]


def maximize(table: FloatTable, row: Row, start: Sequence[Row], bits: int) -> Corner | None:
    """Propose the highest corner along the row's normal, trying the rows `start` first.

    The rows are tightened a little, so that the point is truly inside them. Of a flat set that
    leaves nothing, and they are loosened instead. None means that the method went in circles.
    """
    with gmpy2.context(precision=bits):
        margin = mpfr(2) ** -(bits // 3)
        found = _Simplex(table, row, bits, margin).run(start)
        if found and found.point is None:
            return _Simplex(table, row, bits, -margin).run(found.premises)
        return found


class _Simplex:
    """Starts at the best corner of a huge cube, and swaps in one broken row at a time."""

    def __init__(self, table: FloatTable, row: Row, bits: int, margin: Any) -> None:
        self.table, self.bits, self.margin = table, bits, margin
        self.n = n = len(table.frame.exponents)
        self._lines: dict[Row, Longs] = {}
        self._zero = mpfr(2) ** -(bits // 2)
        # A nudge makes every multiplier positive, so that each swap lowers the objective.
        nudge = mpfr(2) ** -(bits * 9 // 20)
        c = [v + nudge * gmpy2.sqrt(k + mpfr(0.7)) for k, v in enumerate(self._line(row)[:-1])]
        self._signs = [1 if v > 0 else -1 for v in c]
        self._far_bits = min(bits // 5, _FARTHEST_BITS)
        self.basis: list[Row | None] = [None] * n  # None is a side of the cube.
        self.inverse = np.diag(np.array([mpfr(sign) for sign in self._signs]))
        self.multipliers = np.array([abs(v) for v in c])
        self.y = np.array([sign * mpfr(2) ** self._far_bits for sign in self._signs])

    def _line(self, row: Row) -> Longs:
        """The normal and the offset, in the scale of the row's cut and less the margin."""
        if row not in self._lines:
            line = self.table.frame.long_floats(row, self.bits)
            line[-1] -= self.margin
            self._lines[row] = np.array(line)
        return self._lines[row]

    def _worst(self, rows: Sequence[Row]) -> Row | None:
        """The row that the corner breaks most, if it breaks any."""
        point = np.append(self.y, -1)
        excess = {row: self._line(row).dot(point) for row in rows if row not in self.basis}
        worst = max(excess, key=excess.__getitem__, default=None)
        return worst if worst and excess[worst] > abs(self.margin) / 16 else None

    def _broken(self) -> Row | None:
        y = self.y.astype(float)
        return self.table.clearly_broken(y) or self._worst(list(self.table.doubtful(y)))

    def run(self, start: Sequence[Row]) -> Corner | None:
        for _ in range(100 + 40 * self.n):
            self.table.effort.poll()
            if (row := self._worst(start)) is None:
                start, row = (), self._broken()
            if row is None:
                return self._corner()
            parts = self._line(row)[:-1].dot(self.inverse)  # The row in terms of the basis.
            if not self._swap_in(row, parts):
                return Corner(None, [row, *self._weighted(-parts)], [], [])
        return None

    def _swap_in(self, row: Row, parts: Longs) -> bool:
        """Move to the row, and release the first row whose multiplier falls to 0, if any does."""
        ratios = {k: self.multipliers[k] / v for k, v in enumerate(parts) if v > self._zero}
        if not ratios:
            return False
        k, line = min(ratios, key=ratios.__getitem__), self._line(row)
        edge = self.inverse[:, k] / parts[k]
        self.y -= edge * (line[:-1].dot(self.y) - line[-1])
        self.inverse -= np.multiply.outer(edge, parts)
        self.multipliers -= parts * ratios[k]
        self.inverse[:, k], self.multipliers[k], self.basis[k] = edge, ratios[k], row
        return True

    def _weighted(self, weights: Longs) -> dict[Row, float]:
        """The rows of the basis whose weights are more than the nudge accounts for."""
        least = abs(self.margin) / 2**16
        pairs = zip(self.basis, weights, strict=True)
        return {row: float(v) for row, v in pairs if row and v > least}

    def _corner(self) -> Corner:
        frame, places = self.table.frame, self.bits // 3 + 16
        whole = [mpz(gmpy2.mul_2exp(v, places)) for v in self.y]
        tight = [
            row or frame.far_side(k, self._signs[k], self._far_bits)
            for k, row in enumerate(self.basis)
        ]
        weights = self._weighted(self.multipliers)
        return Corner(frame.dyadic(whole, places), [*weights], [*weights.values()], tight)
