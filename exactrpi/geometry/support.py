"""The support function h_W(a) = max{a·w : w in W} on integer directions, exact or enclosed."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import gmpy2
from gmpy2 import mpfr, mpq, mpz

from ..checker import SupportCost
from ..core import rational
from ..core.errors import SolverFault
from ..core.rational import Integer, Ratio, Vector
from ..lp.effort import Effort
from ..lp.region import Optimum, Region
from ..lp.rows import Row, dot
from . import disturbance
from .disturbance import Ball, Box, Disturbance, Halfspaces, Hull

# Irrational values are enclosed to the first precision, and to the next ones after a tie.
PRECISIONS = (128, 512, 2048)


def precisions_for(W: Disturbance) -> tuple[int, ...]:
    """The precisions to try in turn. A rational support needs only one."""
    return PRECISIONS if disturbance.is_irrational(W) else PRECISIONS[:1]


class Support:
    """One computation's view of W. Directions must be multiples of `grain`."""

    def __init__(self, W: Disturbance, effort: Effort, bits: int = PRECISIONS[0]) -> None:
        self.W, self.bits, self.irrational = W, bits, disturbance.is_irrational(W)
        self.optima: dict[tuple[Integer, ...], Optimum] = {}  # What the checker needs for {H, h}.
        self.rows: list[Row] = []
        lines: Sequence[Vector] = ()
        match W:
            case Box(lower, upper):
                lines = (lower, upper)
            case Hull(vertices):
                lines = vertices
            case Ball(center, generators):
                lines = (center, *rational.transposed(generators))
            case Halfspaces(H, h):
                self.rows = list(map(Row.of, H, h))
                self._region = Region(self.rows, len(H[0]), effort)
        self._data, self.denominator = rational.over_common_denominator(lines)
        self._zero = bool(lines) and not any(map(any, lines))
        self.grain = self.denominator << bits if self.irrational else 1
        self.data_bits = max(
            v.bit_length() for line in [*self._data, [self.denominator]] for v in line
        )
        self.maximiser_bits = 0  # For {H, h}: the length of the longest point found so far.

    @property
    def cost(self) -> SupportCost:
        """What one value takes in the checker."""
        cost = SupportCost(len(self._data), int(self.data_bits) if self._data else 0)
        if self.irrational and isinstance(self.W, Ball) and self.W.p:
            return cost.with_norm(self.W.p / (self.W.p - 1), self.bits)
        return cost

    def __call__(self, a: Sequence[Integer]) -> tuple[Ratio, Ratio]:
        """Bounds below and above h_W(a). They are equal unless the value is irrational."""
        W, data = self.W, self._data
        if self._zero:
            return 0, 0
        if isinstance(W, Box):
            top = sum([v * (up if v > 0 else down) for v, down, up in zip(a, *data, strict=True)])
        elif isinstance(W, Hull):
            top = max(dot(a, line) for line in data)
        elif isinstance(W, Halfspaces):
            value = self._optimum(a).point.value(a)
            return value, value
        elif W.p is not None and W.p > 1:
            center, *z = (dot(a, line) // self.denominator for line in data)
            low, high = _norm(z, W.p / (W.p - 1), self.bits)
            return center + low, center + high
        else:
            z = [abs(dot(a, line)) for line in data[1:]]
            top = dot(a, data[0]) + (sum(z) if W.p is None else max(z, default=0))
        value = mpq(top, self.denominator)
        return value, value

    def bounds(self, direction: Sequence[Fraction]) -> tuple[Fraction, Fraction]:
        """The same for a rational direction."""
        row = Row.of(direction, Fraction(0), self.grain)
        low, high = self(row.a)
        return rational.fraction(low, row.base), rational.fraction(high, row.base)

    def _optimum(self, a: Sequence[Integer]) -> Optimum:
        divisor = gmpy2.gcd(*a) or 1
        key = tuple(v // divisor for v in a)
        if key not in self.optima:
            if (optimum := self._region.maximize(key)) is None:
                raise SolverFault("W was validated as bounded, but is not")
            self.optima[key] = optimum
            lengths = (v.bit_length() for v in (optimum.point.d, *optimum.point.x))
            self.maximiser_bits = max(self.maximiser_bits, *lengths)
        return self.optima[key]

    def maximiser(self, a: Sequence[Integer], bits: int = 64) -> Vector:
        """A point of W that attains h_W(a). For a round W it falls short by about 2^-bits."""
        W = self.W
        if isinstance(W, Box):
            return tuple(
                up if v > 0 else down for v, down, up in zip(a, W.lower, W.upper, strict=True)
            )
        if isinstance(W, Hull):
            return W.vertices[max(range(len(W.vertices)), key=lambda i: dot(a, self._data[i]))]
        if isinstance(W, Halfspaces):
            return self._optimum(a).point.coordinates()
        z = [dot(a, line) for line in self._data[1:]]
        u = [Fraction(gmpy2.sign(v)) for v in z]
        if W.p == 1 and z:
            largest = max(range(len(z)), key=lambda k: abs(z[k]))
            u = [v if k == largest else Fraction(0) for k, v in enumerate(u)]
        elif W.p is not None and sum(map(bool, z)) > 1:
            u = [sign * size for sign, size in zip(u, _unit_vector(z, W.p, bits), strict=True)]
        return tuple(
            c + rational.inner(line, u) for c, line in zip(W.center, W.generators, strict=True)
        )


def _working(q: Fraction, bits: int) -> Any:
    return gmpy2.context(precision=bits + 2 * q.numerator.bit_length() + 64)


def _norm(z: Sequence[Integer], q: Fraction, bits: int) -> tuple[Integer, Integer]:
    """Integers around the q-norm. They are never closer to it than the checker's are."""
    sizes = [abs(v) for v in z if v]
    if len(sizes) < 2:
        return sum(sizes), sum(sizes)
    if q == 2:
        root, rest = gmpy2.isqrt_rem(dot(sizes, sizes))
        return root, root + bool(rest)
    with _working(q, bits):
        top, power = max(sizes), mpfr(mpq(q))
        value = mpz(top * sum(mpfr(mpq(v, top)) ** power for v in sizes) ** (1 / power))
    margin = (value >> bits) + 3
    return value - margin, value + margin


def _unit_vector(z: Sequence[Integer], p: Fraction, bits: int) -> list[Fraction]:
    """The sizes of the u in B_p that maximises z·u, rounded down to short decimals."""
    with _working(p, bits):
        top, power = max(map(abs, z)), mpfr(mpq(p))
        sizes = [mpfr(mpq(abs(v), top)) ** mpfr(mpq(1 / (p - 1))) for v in z]
        length, unit = sum(v**power for v in sizes) ** (1 / power), 10 ** (bits * 3 // 10 + 1)
        return [Fraction(max(0, int(gmpy2.floor(v / length * unit)) - 1), unit) for v in sizes]
