"""Units for the states, and rows cut to short integers and doubles in those units."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq, mpz
from numpy.typing import NDArray

from ..checker import CUT_BITS
from ..core.rational import Integer, Ratio
from .rows import HEAD_BITS, BoundingBox, Cover, Point, Row, dot

Floats = NDArray[np.float64]
_UNIT = 2.0**-CUT_BITS
_POINT_BITS = 50  # Doubles hold a point of up to eight units with these bits exactly.


class Cut(NamedTuple):
    """A row divided by 2^shift in a frame's units and rounded down, so that it has 60 bits."""

    frame: "Frame"
    a: list[int]
    low: int
    high: int
    shift: int
    floats: list[float]  # a and low, scaled to at most 1.


class Frame:
    """The units x_k = 2^e_k y_k. Doubles only ever see y, so no scale can overflow them."""

    def __init__(self, exponents: Sequence[int]) -> None:
        self.exponents = tuple(exponents)
        self._padded = (*exponents, 0, 0)

    @classmethod
    def guess(cls, rows: Sequence[Row], n: int, paired: bool) -> "Frame":
        """Units from where the rows cross the axes: on each side, the nearest crossing."""
        sides: list[list[int | None]] = [[None, None, None] for _ in range(n)]
        for row in rows:
            *a, low, _ = row.leading()[0]
            length = low.bit_length()
            for v, side in zip(a, sides, strict=True):
                if v and length:
                    crossing = length - v.bit_length()
                    place = (paired or v > 0) if low > 0 else 2
                    if (old := side[place]) is None or crossing < old:
                        side[place] = crossing
        found = [max((e for e in side if e is not None), default=None) for side in sides]
        usual = max((e for e in found if e is not None), default=0)
        return cls([usual if e is None else e for e in found])

    def cut(self, row: Row) -> Cut:
        cut: Cut | None = row.cut
        if cut is None or cut.frame is not self:
            numbers, dropped = row.leading()
            terms = list(zip(numbers, self._padded, strict=True))
            t = max([v.bit_length() + e for v, e in terms if v], default=0) - CUT_BITS
            short = [int(v >> (t - e) if t >= e else v << (e - t)) for v, e in terms]
            high = short.pop() + 1
            floats = [v * _UNIT for v in short]
            cut = row.cut = Cut(self, short[:-1], short[-1], high, t + dropped, floats)
        return cut

    @property
    def units(self) -> list[Ratio]:
        return [mpq(2) ** e for e in self.exponents]

    def scaled(self, a: Sequence[Integer], b: Integer) -> list[Ratio]:
        """The exact line [a, b] in these units, with its largest entry near 1."""
        terms = list(zip((*a, b), self._padded, strict=False))
        t = max([v.bit_length() + e for v, e in terms if v], default=0)
        return [v * mpq(2) ** (e - t) for v, e in terms]

    def long_floats(self, row: Row, bits: int) -> list[Any]:
        """The normal and the lower offset as in the cut's `floats`, but with this many bits."""
        numbers, dropped = row.leading() if bits <= HEAD_BITS else ((*row.a, row.low, row.high), 0)
        t = self.cut(row).shift + CUT_BITS - dropped
        terms = zip(numbers[:-1], self._padded, strict=False)
        return [_times_power(mpfr(v, bits), e - t) for v, e in terms]

    def direction(self, a: Sequence[Integer]) -> Floats:
        return np.array(self.cut(Row(a, 0, 0)).floats[:-1])

    def unscaled(self, y: Sequence[Ratio]) -> Point:
        return Point.of([v * mpq(2) ** e for v, e in zip(y, self.exponents, strict=True)])

    def point(self, y: Floats) -> Point:
        """The point whose coordinates in these units are y, rounded to multiples of 2^-50."""
        whole = [mpz(round(math.ldexp(v, _POINT_BITS))) for v in y.tolist()]
        return self.dyadic(whole, _POINT_BITS)

    def dyadic(self, whole: Sequence[Integer], places: int) -> Point:
        """The point whose coordinates in these units are whole / 2^places."""
        least = min(places, *self.exponents)
        x = [v << (e - least) for v, e in zip(whole, self.exponents, strict=True)]
        return Point(mpz(1) << (places - least), x)

    def floats(self, point: Point) -> Floats:
        terms = zip(point.x, self.exponents, strict=True)
        return np.array([float(_quotient(v, point.d, e)) for v, e in terms])

    def relative_excess(self, row: Row, point: Point) -> Ratio:
        """How far the point is beyond the row, in the scale of the row's cut, to 64 bits."""
        return mpq(_quotient(point.excess(row), point.d or 1, self.cut(row).shift))

    def short_cover(
        self,
        row: Row,
        premises: Sequence[Row],
        multipliers: Sequence[float],
        box: BoundingBox | None,
    ) -> Cover | None:
        """Round float multipliers and confirm them in integers, inside this frame's unit cube.

        Without a box the row is a side of that cube, and has to bound the cube itself.
        """
        target, cuts = self.cut(row), [self.cut(premise) for premise in premises]
        if (largest := max([1.0, *multipliers])) >= 2.0**52:
            return None
        scale = 1 << (52 - math.frexp(largest)[1])
        weights = [int(scale * v) for v in multipliers]
        factors = [-scale, *weights]
        columns = zip(target.a, *[cut.a for cut in cuts], strict=True)
        # Twice the checker's rounding term and more, so that the mirrored cover holds too.
        spill = sum([abs(dot(factors, column)) for column in columns])
        spill += (2 * len(target.a) + 2) * (scale + sum(weights))
        bound = dot(weights, [cut.high for cut in cuts])
        if (bound if box else max(bound, 0)) + spill < scale * target.low:
            return Cover(row, scale, premises, weights, box)
        return None

    def rounded_covers(
        self, targets: Floats, rows: Sequence[Row], places: NDArray[np.intp], multipliers: Floats
    ) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.bool_]]:
        """The scales and weights of many `short_cover`s in a box, and which are sure to hold.

        The targets are the `floats` of cuts. A negative multiplier is that of a row's mirror image.
        A cover is sure if its slack in doubles passes a bound on all rounding errors.
        """
        n, cuts = len(self.exponents), [self.cut(row) for row in rows]
        normals = np.array([cut.floats[:-1] for cut in cuts])
        highs = np.array([cut.high * _UNIT for cut in cuts])
        largest = abs(multipliers).max(axis=1, initial=1.0)
        fits = largest < 2.0**51
        scales = np.ldexp(1.0, 52 - np.frexp(np.where(fits, largest, 1.0))[1])
        weights = np.trunc(np.where(fits[:, None], multipliers, 0.0) * scales[:, None])
        shares, residuals = weights / scales[:, None], -targets[:, :-1]
        for share, place in zip(shares.T, places.T, strict=True):
            residuals += share[:, None] * normals[place]
        bounds = (abs(shares) * highs[places]).sum(axis=1) + abs(residuals).sum(axis=1)
        # No entry of a cut passes 1. Each of the n + 1 sums errs by under (n + 3) 2^-53 of its
        # terms' sizes. The factor 8 allows for adding them up, and for what the cuts dropped.
        errors = 8 * (n + 1) * (n + 3) * 2.0**-53 * (1 + abs(shares).sum(axis=1))
        sure = fits & (bounds + errors < targets[:, -1])
        return scales.astype(np.int64), weights.astype(np.int64), sure

    def far_side(self, k: int, sign: int, bits: int) -> Row:
        """The row sign * y_k <= 2^bits."""
        n, e = len(self.exponents), self.exponents[k] + bits
        limit = mpz(1) << max(e, 0)
        return Row([sign * (i == k) << max(-e, 0) for i in range(n)], limit, limit)

    def side(self, k: int, sign: int) -> Row:
        """The side sign * x_k <= 2^e_k of the unit cube, with the cut that the checker uses."""
        n, row = len(self.exponents), self.far_side(k, sign, 0)
        floats = [float(sign * (i == k)) for i in range(n)]
        a = [int(v) << CUT_BITS for v in floats]
        row.cut = Cut(self, a, 1 << CUT_BITS, 1 << CUT_BITS, 0, [*floats, 1.0])
        return row


def _times_power(value: Any, exponent: int) -> Any:
    return gmpy2.mul_2exp(value, exponent) if exponent >= 0 else gmpy2.div_2exp(value, -exponent)


def _quotient(top: Integer, bottom: Integer, exponent: int) -> Any:
    """top / bottom / 2^exponent, within a relative 2^-62. A long fraction is slow to reduce."""
    with gmpy2.context(precision=64):
        return _times_power(mpfr(top) / mpfr(bottom), -exponent)
