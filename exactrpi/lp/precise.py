"""A dual simplex method in long floats, for the programs that doubles cannot resolve.

Its answers are proposals, as DAQP's are. Its numbers keep a fixed length however long the rows
are, so it costs milliseconds where rational pivots cost seconds.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpz
from numpy.typing import NDArray

from .rows import Point, Row
from .table import FloatTable

# A third of these bits resolve rows, and the rest absorb errors.
PRECISIONS = (512, 2048, 8192, 32768)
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


class PreciseSolver:
    """Solves programs over one table. It keeps the rows' long floats, and its last corner."""

    def __init__(self, table: FloatTable) -> None:
        self._table = table
        self._frame = table.frame
        self._lines: dict[int, dict[Row, Longs]] = {}  # For each precision, in that frame.
        self._last: list[Row] = []

    def maximize(self, row: Row, near: Sequence[Row], bits: int, boxed: bool) -> Corner | None:
        """Propose the highest corner along the row's normal, trying the rows `near` it first.

        The rows are tightened a little, so that the point is truly inside them. Of a flat set that
        leaves nothing, and they are loosened instead. `boxed` says that the set is likely to lie
        in the frame's unit cube. None means that the method went in circles.
        """
        table = self._table
        if self._frame is not table.frame:
            self._frame, self._lines = table.frame, {}
        lines = self._lines.setdefault(bits, {})
        reach = 2 if boxed else min(bits // 5, _FARTHEST_BITS)
        with gmpy2.context(precision=bits):
            margin, start = mpfr(2) ** -(bits // 3), [*near, *(r for r in self._last if r in table)]
            found = _DualSimplex(table, lines, row, reach, margin).run(start)
            if found and found.point is None:
                found = _DualSimplex(table, lines, row, reach, -margin).run(found.premises)
        self._last = found.tight if found else []
        return found


class _DualSimplex:
    """Starts at the best corner of the cube |y_k| <= 2^reach, and swaps in broken rows."""

    def __init__(
        self, table: FloatTable, lines: dict[Row, Longs], row: Row, reach: int, margin: Any
    ) -> None:
        self.table, self._lines, self._reach, self.margin = table, lines, reach, margin
        self.bits = bits = gmpy2.get_context().precision
        self.n = n = len(table.frame.exponents)
        self._zero = mpfr(2) ** -(bits // 2)
        # A nudge makes every multiplier positive, so that each swap lowers the objective.
        nudge = mpfr(2) ** -(bits * 9 // 20)
        c = [v + nudge * gmpy2.sqrt(k + mpfr(0.7)) for k, v in enumerate(self._line(row)[:-1])]
        self._signs = [1 if v > 0 else -1 for v in c]
        self.basis: list[Row | None] = [None] * n  # None is a side of the cube.
        self.inverse = np.diag(np.array([mpfr(sign) for sign in self._signs]))
        self.multipliers = np.array([abs(v) for v in c])
        self.y = np.array([sign * mpfr(2) ** self._reach for sign in self._signs])

    def _line(self, row: Row) -> Longs:
        """The normal and the offset, in the scale of the row's cut."""
        if row not in self._lines:
            self._lines[row] = np.array(self.table.frame.long_floats(row, self.bits))
        return self._lines[row]

    def _broken(self, rows: Iterable[Row]) -> list[Row]:
        """Up to n rows that the corner breaks, the worst first."""
        point, allowed = np.append(self.y, -1), abs(self.margin) / 16 - self.margin
        excess = {row: self._line(row).dot(point) for row in rows if row not in self.basis}
        broken = [row for row, amount in excess.items() if amount > allowed]
        return sorted(broken, key=excess.__getitem__, reverse=True)[: self.n]

    def _broken_in_table(self) -> list[Row]:
        row = self.table.clearly_broken(y := self.y.astype(float))
        return [row] if row else self._broken(self.table.doubtful(y))

    def run(self, start: Sequence[Row]) -> Corner | None:
        suspects: list[Row] = []  # Measuring every doubtful row at each swap would take longest.
        for _ in range(100 + 40 * self.n):
            self.table.effort.poll()
            if not (broken := self._broken(start or suspects)):
                start, broken = (), self._broken_in_table()
            if not broken:
                return self._corner()
            row, *suspects = broken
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
        self.y -= edge * (line[:-1].dot(self.y) - line[-1] + self.margin)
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
            row or frame.far_side(k, self._signs[k], self._reach)
            for k, row in enumerate(self.basis)
        ]
        weights = self._weighted(self.multipliers)
        return Corner(frame.dyadic(whole, places), [*weights], [*weights.values()], tight)
