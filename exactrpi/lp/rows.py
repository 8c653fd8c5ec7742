"""Rows, points and covers in integers. The scalings follow docs/certificate.md."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from operator import mul
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpq, mpz

from ..core.rational import Integer, Ratio, Vector, fraction, over_common_denominator

HEAD_BITS = 576  # What the checker keeps of a trimmed row, and 64 bits more.
_LONG_BITS = 8192  # Below this, a product with the whole row is as quick as shortening it.


def dot(u: Iterable[Integer], v: Iterable[Integer]) -> Integer:
    return sum(map(mul, u, v))


class Row:
    """a·x <= b with low <= b <= high, in integers. Rows are compared by identity.

    The integers are `base * unit` times the numbers that a user would write. A row of the
    tree also knows its `parent`, the number of the `matrix` and of the `edge` that led to it,
    and its `node`.
    """

    __slots__ = (
        *("a", "low", "high", "base", "unit"),
        *("parent", "matrix", "node", "edge", "depth", "opposite"),
        *("cut", "head"),
    )

    def __init__(
        self,
        a: Sequence[Integer],
        low: Integer,
        high: Integer,
        base: Ratio = 1,
        unit: Integer = 1,
        parent: "Row | None" = None,
        matrix: int = -1,
        node: int = 0,
        edge: int = 0,
    ) -> None:
        self.a, self.low, self.high, self.base, self.unit = a, low, high, base, unit
        self.parent, self.matrix, self.node, self.edge = parent, matrix, node, edge
        self.depth: int = 0 if parent is None else parent.depth + 1
        self.opposite: Row | None = None
        self.cut: Any = None  # The last frame's short form of this row.
        self.head: Head | None = None  # Set once the row has been trimmed.

    @classmethod
    def of(cls, a: Sequence[Fraction], b: Fraction, grain: Integer = 1, node: int = 0) -> "Row":
        """The row whose entries are coprime integers, times the grain."""
        (line,), d = over_common_denominator([[*a, b]])
        divisor = gmpy2.gcd(*line) or 1
        *normal, offset = (v // divisor * grain for v in line)
        return cls(normal, offset, offset, mpq(d * grain, divisor), node=node)

    def mirror(self) -> "Row":
        """-a·x <= b, which a centrally symmetric problem has as well."""
        if self.opposite is None:
            self.opposite = image = self._negated()
            image.opposite, image.depth, image.matrix, image.node = (
                self,
                self.depth,
                self.matrix,
                self.node,
            )
        return self.opposite

    def _negated(self) -> "Row":
        return _whole_mirror(self)

    def moved(self, amount: Ratio) -> "Row":
        """The row with its offset raised by an amount in the row's own integer scale."""
        d, top = amount.denominator, amount.numerator
        a, low, high = [d * v for v in self.a], d * self.low + top, d * self.high + top
        return Row(a, low, high, self.base, self.unit * d, node=self.node)

    def leading(self) -> tuple[Sequence[Integer], int]:
        """The numbers a, low and high over 2^shift, good to HEAD_BITS bits each, and the shift."""
        return ((*self.a, self.low, self.high), 0) if self.head is None else self.head[:2]

    def trim(self, rebuild: "Callable[[Row], Row]") -> None:
        """Keep only the leading bits, until the exact numbers are read again.

        `rebuild` must then give a row with those numbers. Floats and short covers never ask.
        """
        numbers, shift = self.leading()
        if self.head is None:
            shift = max(0, min((v.bit_length() for v in numbers if v), default=0) - HEAD_BITS)
            numbers = [gmpy2.t_div_2exp(v, shift) for v in numbers]
        self.head = Head(numbers, shift, rebuild)
        if type(self) is Row:
            del self.a, self.low, self.high, self.unit
            self.__class__ = _Trimmed
        if self.opposite and self.parent:
            self.opposite.trim(lambda _: _whole_mirror(self))

    @property
    def trimmed(self) -> bool:
        return type(self) is _Trimmed

    def normal(self) -> Vector:
        return tuple(fraction(v, self.base * self.unit) for v in self.a)

    def offset(self, upper: bool = False) -> Fraction:
        return fraction(self.high if upper else self.low, self.base * self.unit)

    def key(self) -> tuple[Integer, ...]:
        """Equal for rows that are positive multiples of each other."""
        divisor = gmpy2.gcd(*self.a, self.low, self.high) or 1
        return tuple(v // divisor for v in (*self.a, self.low, self.high))

    def bits(self) -> int:
        numbers, shift = self.leading()
        return int(max(v.bit_length() for v in numbers)) + shift


def _whole_mirror(row: Row) -> Row:
    return Row([-v for v in row.a], row.low, row.high, row.base, row.unit)


class Head(NamedTuple):
    """What a trimmed row keeps: see `Row.leading` and `Row.trim`."""

    numbers: Sequence[Integer]
    shift: int
    rebuild: Callable[[Row], Row]


class _Trimmed(Row):
    """A row without its exact numbers. Reading one brings all back, and makes it a Row again.

    It is a class of its own because `__getattr__` would slow every attribute of every row.
    """

    __slots__ = ()
    head: Head

    def __getattr__(self, name: str) -> Any:
        if name not in ("a", "low", "high", "unit"):
            raise AttributeError(name)
        whole = self.head.rebuild(self)
        self.a, self.low, self.high, self.unit = whole.a, whole.low, whole.high, whole.unit
        self.__class__ = Row  # type: ignore[assignment]
        return getattr(whole, name)

    def _negated(self) -> Row:
        *a, low, high = self.head.numbers
        image = Row((), 0, 0, self.base)
        image.head = self.head._replace(numbers=[*(-v for v in a), low, high])
        image.trim(lambda _: _whole_mirror(self))
        return image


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
    box: "BoundingBox | None" = None
    tied: bool = False  # The row touches the set: the cover has no slack.

    @property
    def short(self) -> bool:
        return self.box is not None and self.box is not NOWHERE

    def mirror(self) -> "Cover":
        return self._replace(row=self.row.mirror(), premises=[r.mirror() for r in self.premises])


class BoundingBox:
    """|x_k| <= 2^e_k, with one cover for each of its 2n sides."""

    def __init__(self, exponents: Sequence[int], covers: Sequence[Cover]) -> None:
        self.exponents, self.covers = exponents, covers


NOWHERE = BoundingBox((), ())  # As a cover's box: its premises give 0 <= -1, and so imply any row.


class Infeasible(Exception):
    """The rows have no common point. The cover combines them into 0 <= -1."""

    def __init__(self, cover: Cover) -> None:
        super().__init__("the rows have no common point")
        self.cover = cover


def impossible(n: int, node: int = 0) -> Row:
    return Row([0] * n, -1, -1, node=node)


def shortened(row: Row) -> Row:
    """The row or, if it is long, about a multiple of it. That serves estimates only."""
    if row.bits() <= _LONG_BITS:
        return row
    numbers, _ = row.leading()
    shift = max(0, min(v.bit_length() for v in numbers if v) - HEAD_BITS)
    *a, low, high = (v >> shift for v in numbers)
    return Row(a, low, high, node=row.node)
