"""The rows that one elimination leaves. Most are redundant, so they are built only on demand."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ...checker import MAX_ROWS
from ...core.errors import NotDecided
from ...core.rational import Integer
from ...lp.frame import Floats, Frame
from ...lp.rows import Row

Places = NDArray[np.intp]


def shortened(row: Row) -> Row:
    """The row without its last variable."""
    return Row(row.a[:-1], row.low, row.high)


def lifted(row: Row, width: int) -> Row:
    """A new row, with zeros for further variables."""
    return Row([*row.a, *[0] * (width - len(row.a))], row.low, row.high, row.base, row.unit)


def count_pairs(rows: Sequence[Row]) -> int:
    """How many sums the elimination of the last variable makes."""
    return sum(row.a[-1] > 0 for row in rows) * sum(row.a[-1] < 0 for row in rows)


class PairSums:
    """Some single rows, and then sums of an upper and a lower bound on one further variable.

    Their order and their scaling are those of obligation 23 in docs/certificate.md.
    """

    def __init__(self, rows: Sequence[Row]) -> None:
        self._singles = self._origins = rows
        self._bounds: Sequence[Row] = ()
        self._upper = self._lower = np.zeros(0, np.intp)

    @classmethod
    def without_last(cls, new: Sequence[Row], old: Sequence[Row] = ()) -> Self:
        """What eliminating the last variable gives, except for what the old rows give alone."""
        free = [row for row in new if not row.a[-1]]
        sums = cls([*map(shortened, free)])
        sums._origins = free
        sums._bounds = bounds = [row for row in (*new, *old) if row.a[-1]]
        if (pairs := count_pairs(bounds)) - count_pairs(old) > MAX_ROWS:
            raise NotDecided(f"an elimination makes {pairs} rows, and the limit is {MAX_ROWS}")
        is_upper = np.array([row.a[-1] > 0 for row in bounds], bool)
        upper, lower = np.flatnonzero(is_upper), np.flatnonzero(~is_upper)
        fresh = len(new) - len(free)
        blocks = [(upper[upper < fresh], lower), (upper[upper >= fresh], lower[lower < fresh])]
        sums._upper = np.concatenate([np.repeat(p, len(q)) for p, q in blocks])
        sums._lower = np.concatenate([np.tile(q, len(p)) for p, q in blocks])
        return sums

    def __len__(self) -> int:
        return len(self._singles) + len(self._upper)

    def parts(self, i: int) -> list[tuple[Row, Integer]]:
        """The given rows, with their weights, whose sum is row i."""
        if (k := i - len(self._singles)) < 0:
            return [(self._origins[i], 1)]
        p, q = self._bounds[self._upper[k]], self._bounds[self._lower[k]]
        return [(p, -q.a[-1]), (q, p.a[-1])]

    def row(self, i: int) -> Row:
        """Row i. A sum is a new object each time."""
        if i < len(self._singles):
            return self._singles[i]
        (p, u), (q, v) = self.parts(i)
        a = [u * x + v * y for x, y in zip(p.a[:-1], q.a[:-1], strict=True)]
        low = u * p.low + v * q.low
        rational = p.low == p.high and q.low == q.high
        return Row(a, low, low if rational else u * p.high + v * q.high)

    def floats(self, frame: Frame, places: Places) -> Floats:
        """These rows as lines [a, low] in the frame's units, each times some positive number.

        No entry is above 2 in size, or further than 2^-49 from its true value.
        """
        width, first_sum = len(frame.exponents) + 1, len(self._singles)
        singles = [frame.cut(self._singles[i]).floats for i in places[places < first_sum]]
        cuts = [frame.cut(shortened(row)) for row in self._bounds]
        lines = np.array([cut.floats for cut in cuts]).reshape(-1, width)
        # A bound counts with 2^shift / |last coefficient|, which may be beyond any double.
        sizes = [abs(int(row.a[-1])) for row in self._bounds]
        mantissas = np.array([(1 << (v.bit_length() - 1)) / v for v in sizes])
        exponents = np.array(
            [cut.shift - v.bit_length() for cut, v in zip(cuts, sizes, strict=True)], int
        )
        sums = places[places >= first_sum] - first_sum
        p, q = self._upper[sums], self._lower[sums]
        top = np.maximum(exponents[p], exponents[q])
        halves = [np.ldexp(mantissas[k], exponents[k] - top)[:, None] * lines[k] for k in (p, q)]
        return np.vstack([np.array(singles).reshape(-1, width), halves[0] + halves[1]])
