"""The number formats of a rounded set, and the margins that leave room for rounding."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq

from ..core import rational
from ..core.arrays import Array
from ..core.errors import InputError, NotDecided, shown
from ..core.rational import Integer, Ratio, Vector
from ..lp.effort import Effort
from ..lp.rows import Row
from .disturbance import Disturbance
from .polyhedron import Polyhedron
from .support import Support

Precision = Literal["double", "single"]
Numbers = Literal["exact", "double", "single"]
BITS = {"double": 53, "single": 24}
_LARGEST_EXPONENT = {53: 1000, 24: 120}  # Short of the types' ends, so that sums do not overflow.
MAX_ROUNDED_DIGITS = 40  # Quadruple precision has 34.
_WORKING_BITS = 192  # More than the longest format has.
_LEAST_MARGIN = Fraction(1, 2**40)  # Below this, floats could not confirm the slack.


class Format(NamedTuple):
    """How a number is written, the binary precisions to prove, and the error of one rounding."""

    decimal: Callable[[Ratio], Fraction]
    binary: tuple[int, ...]
    error: Fraction
    digits: int | None = None  # The most significant digits, if that is what was asked for.


def check_precision(precision: object) -> None:
    if precision not in ("double", "single"):
        raise InputError(f'precision: expected "double" or "single", found {shown(precision)}')


def exact_format(precision: Precision) -> Format:
    """Numbers are written with all their digits, so that text and binary are one number."""
    bits = BITS[precision]
    return Format(lambda value: nearest(value, bits), (), Fraction(1, 2**bits))


def rounded_down(value: Fraction, precision: Precision) -> Fraction:
    """The largest number with this type's digits that is at most the value."""
    with gmpy2.context(round=gmpy2.RoundDown):
        return nearest(value, BITS[precision])


def fits(values: Iterable[Fraction], precision: Precision) -> bool:
    """Whether this type holds all of the numbers exactly, well inside its range."""
    bits = BITS[precision]
    return all(
        bottom.bit_count() == 1
        and top.bit_length() - (top & -top).bit_length() < bits
        and abs(top.bit_length() - bottom.bit_length()) < _LARGEST_EXPONENT[bits]
        for top, bottom in (abs(v).as_integer_ratio() for v in values if v)
    )


def number_type(sets: Iterable[Polyhedron]) -> Numbers:
    """The shortest type that holds every number of these sets, or "exact" if neither does."""
    values = {v for S in sets for line in (*S.H, S.h) for v in line}
    return "single" if fits(values, "single") else "double" if fits(values, "double") else "exact"


def nearest(value: Ratio, bits: int) -> Fraction:
    """The nearest number with so many significant bits, in one rounding as the checker does."""
    return _fraction(mpfr(mpq(value.numerator, value.denominator), bits))


def binary(value: Ratio, bits: int) -> Fraction:
    """The nearest single or double. Raises NotDecided near the ends of the type's range."""
    return _fraction(_in_range(value, bits))


def _fraction(value: mpfr) -> Fraction:
    top, bottom = value.as_integer_ratio()
    return Fraction(int(top), int(bottom))


def _in_range(value: Ratio, bits: int) -> mpfr:
    rounded = mpfr(mpq(value.numerator, value.denominator), bits)
    if abs(gmpy2.get_exp(rounded)) > _LARGEST_EXPONENT[bits]:
        raise NotDecided("the set's numbers are outside the range of this floating-point type")
    return rounded


def number_format(precision: str | int) -> Format:
    if precision == "double":
        return Format(lambda v: _parsed(repr(float(_in_range(v, 53)))), (53,), Fraction(1, 2**53))
    if precision == "single":
        # Nine digits are so near the single that a detour through a double cannot change it.
        return Format(
            lambda v: _parsed(f"{float(_in_range(v, 24)):.8e}"), (24, 53), Fraction(1, 2**24)
        )
    if isinstance(precision, int) and not isinstance(precision, bool):
        if 1 <= (digits := precision) <= MAX_ROUNDED_DIGITS:
            return Format(
                lambda v: rational.fraction(rational.significant(v, digits)),
                (53,),
                Fraction(5, 10**digits),
                digits,
            )
    raise InputError(
        f'precision: expected "double", "single" or 1 to {MAX_ROUNDED_DIGITS} digits, '
        f"found {shown(precision)}"
    )


def _parsed(text: str) -> Fraction:
    return Fraction(*Decimal(text).as_integer_ratio())


def rounded_row(row: Row, units: Sequence[Ratio], form: Format, inward: Ratio = 0) -> Vector:
    """The row scaled to a largest coefficient of 1, rounded, and rid of negligible entries.

    `inward` is taken off the offset after the scaling.
    """
    with gmpy2.context(precision=_WORKING_BITS):
        *a, b, _ = map(mpfr, row.leading()[0])
        sizes = [abs(v) * unit for v, unit in zip(a, units, strict=True)]
        negligible = max(sizes) * mpq(form.error) / 1024
        a = [v if size > negligible else 0 for v, size in zip(a, sizes, strict=True)]
        top = max(map(abs, a))
        return tuple(map(form.decimal, [*(mpq(v / top) for v in a), mpq(b / top - inward)]))


def margins(form: Format) -> Iterator[Fraction]:
    """Ever wider margins for this format, as shares of each state's unit."""
    margin = max(Fraction(1, 2 ** (int(4 / form.error).bit_length())), _LEAST_MARGIN)
    for _ in range(10):
        yield margin
        margin *= 2 if margin > 1e-5 else 4


class Enlarged(Support):
    """The support of W plus a small box."""

    def __init__(self, W: Disturbance, effort: Effort, radii: Sequence[Ratio], bits: int) -> None:
        super().__init__(W, effort, bits)
        self.radii = radii

    def margin(self, a: Sequence[Integer]) -> Ratio:
        return rational.box_support(a, self.radii)

    def __call__(self, a: Sequence[Integer]) -> tuple[Ratio, Ratio]:
        value = super().__call__(a)[1] + self.margin(a)
        return value, value


def nearest_floats(rows: Sequence[Sequence[Fraction]], numbers: str) -> Array:
    """The nearest "single" or "double" floats. Going by way of a double would round twice."""
    bits = 32 if numbers == "single" else 64
    with gmpy2.ieee(bits):
        nearest = [[float(gmpy2.mpfr(gmpy2.mpq(v))) for v in row] for row in rows]
    floats = np.array(nearest, f"<f{bits // 8}")
    nonzero = sum(bool(v) for row in rows for v in row)
    if not np.isfinite(floats).all() or np.count_nonzero(floats) != nonzero:
        raise InputError(f"the set's numbers are outside the range of {numbers} precision")
    return floats
