"""Rows, points and covers in integers. The scalings follow docs/certificate.md."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from operator import mul
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpq, mpz

from ..rational import Integer, Ratio, Vector, fraction, over_common_denominator


def dot(u: Iterable[Integer], v: Iterable[Integer]) -> Integer:
    return sum(map(mul, u, v))


class Row:
    """a·x <= b with low <= b <= high, in integers. Rows are compared by identity.

    The integers are `base * unit` times the numbers that a user would write. A row of the
    tree also knows its `parent` and the number of the `matrix` that led to it.
    """

    __slots__ = ("a", "base", "cut", "depth", "high", "low", "matrix", "parent", "twin", "unit")

    def __init__(
        self,
        a: Sequence[Integer],
        low: Integer,
        high: Integer,
        base: Ratio = 1,
        unit: Integer = 1,
        parent: "Row | None" = None,
        matrix: int = -1,
    ) -> None:
        self.a, self.low, self.high, self.base, self.unit = a, low, high, base, unit
        self.parent, self.matrix = parent, matrix
        self.depth: int = 0 if parent is None else parent.depth + 1
        self.twin: Row | None = None
        self.cut: Any = None  # The last frame's short form of this row.

    @classmethod
    def of(cls, a: Sequence[Fraction], b: Fraction, grain: Integer = 1) -> "Row":
        """The row whose entries are coprime integers, times the grain."""
        (line,), d = over_common_denominator([[*a, b]])
        divisor = gmpy2.gcd(*line) or 1
        *normal, offset = (v // divisor * grain for v in line)
        return cls(normal, offset, offset, mpq(d * grain, divisor))

    def mirror(self) -> "Row":
        """-a·x <= b, which a centrally symmetric problem has as well."""
        if self.twin is None:
            self.twin = Row([-v for v in self.a], self.low, self.high, self.base, self.unit)
            self.twin.twin, self.twin.depth, self.twin.matrix = self, self.depth, self.matrix
        return self.twin

    def moved(self, amount: Ratio) -> "Row":
        """The row with its offset raised by an amount in the row's own integer scale."""
        d, top = amount.denominator, amount.numerator
        a = [d * v for v in self.a]
        return Row(a, d * self.low + top, d * self.high + top, self.base, self.unit * d)

    def normal(self) -> Vector:
        return tuple(fraction(v, self.base * self.unit) for v in self.a)

    def offset(self, upper: bool = False) -> Fraction:
        return fraction(self.high if upper else self.low, self.base * self.unit)

    def key(self) -> tuple[Integer, ...]:
        """Equal for rows that are positive multiples of each other."""
        divisor = gmpy2.gcd(*self.a, self.low, self.high) or 1
        return tuple(v // divisor for v in (*self.a, self.low, self.high))

    def bits(self) -> int:
        return int(max(v.bit_length() for v in (*self.a, self.low)))


class Point(NamedTuple):
    """The point x / d. With d = 0 it is a direction."""

    d: Integer
    x: Sequence[Integer]

    @classmethod
    def of(cls, coordinates: Sequence[Any]) -> "Point":
        d = gmpy2.lcm(mpz(1), *(v.denominator for v in coordinates))
        return cls(d, [v.numerator * (d // v.denominator) for v in coordinates])

    def excess(self, row: Row, upper: bool = False) -> Integer:
        """Positive where the point is beyond the row's lower (or upper) offset."""
        return dot(row.a, self.x) - (row.high if upper else row.low) * self.d

    def value(self, a: Sequence[Integer]) -> Ratio:
        return mpq(dot(a, self.x), self.d)

    def mirror(self) -> "Point":
        return Point(self.d, [-v for v in self.x])

    def coordinates(self) -> Vector:
        return tuple(fraction(v, self.d) for v in self.x)


class Cover(NamedTuple):
    """scale · row follows from the weighted premises: exactly, or cut short inside a box."""

    row: Row
    scale: Integer
    premises: Sequence[Row]
    weights: Sequence[Integer]
    box: "Box | None" = None
    tied: bool = False  # The row touches the set: the cover has no slack.

    def mirror(self) -> "Cover":
        return self._replace(row=self.row.mirror(), premises=[r.mirror() for r in self.premises])


class Box:
    """|x_k| <= 2^e_k, with one cover for each of its 2n sides."""

    def __init__(self, exponents: Sequence[int], covers: Sequence[Cover]) -> None:
        self.exponents, self.covers = exponents, covers


class Infeasible(Exception):
    """The rows have no common point. The cover combines them into 0 <= -1."""

    def __init__(self, cover: Cover) -> None:
        super().__init__("the rows have no common point")
        self.cover = cover


def impossible(n: int) -> Row:
    return Row([0] * n, -1, -1)
