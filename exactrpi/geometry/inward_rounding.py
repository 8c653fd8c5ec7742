"""Numbers that a double or a single holds exactly, and constraints rounded inwards to them."""

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import chain
from typing import Literal

import gmpy2

from ..core import rational
from ..core.errors import InputError, shown
from ..core.rational import Vector
from ..lp.frame import Frame
from ..lp.rows import Row
from . import forms
from .number_formats import Format, nearest
from .polyhedron import Polyhedron

Precision = Literal["double", "single"]
_BITS, _LARGEST_EXPONENT = {"double": 53, "single": 24}, {"double": 1000, "single": 120}


def check_precision(precision: object) -> None:
    if precision not in ("double", "single"):
        raise InputError(f'precision: expected "double" or "single", found {shown(precision)}')


def exact_format(precision: Precision) -> Format:
    """Numbers are written with all their digits, so that text and binary are one number."""
    bits = _BITS[precision]
    return Format(lambda value: nearest(value, bits), (), Fraction(1, 2**bits))


def rounded_down(value: Fraction, precision: Precision) -> Fraction:
    """The largest number with this type's digits that is at most the value."""
    with gmpy2.context(round=gmpy2.RoundDown):
        return nearest(value, _BITS[precision])


def fits(values: Iterable[Fraction], precision: Precision) -> bool:
    """Whether this type holds all of the numbers exactly."""
    bits, limit = _BITS[precision], Fraction(2) ** _LARGEST_EXPONENT[precision]
    return all(1 / limit < abs(v) < limit and nearest(v, bits) == v for v in values if v)


def rounded_inwards(S: Polyhedron, precision: Precision) -> Polyhedron | None:
    """A subset of S with numbers of this type, or None if none is found.

    Rounding turns a row a·x <= b into c·x <= b. Where all rounded rows hold, (a - c)·x has a
    largest value, and taking that off b restores the row. In an unbounded set it may have none.
    The rows are then scaled to integers, and if those are too long, a distant box is added.
    """
    lines = [(*a, b) for a, b in zip(S.H, S.h, strict=True)]
    n, distance = S.dimension, _BITS[precision] // 3
    radii = tuple(
        Fraction(2) ** (e + distance) for e in Frame.guess(S.integer_rows, n, False).exponents
    )
    box = [(*a, b) for a, b in zip(*forms.box_rows(tuple(-r for r in radii), radii), strict=True)]
    tries = (lines, [*map(_in_integers, lines)], lines + box)
    return next(filter(None, (_inwards(rows, n, precision) for rows in tries)), None)


def _inwards(lines: list[Vector], n: int, precision: Precision) -> Polyhedron | None:
    H = [tuple(nearest(v, _BITS[precision]) for v in line[:-1]) for line in lines]
    turned, h = Polyhedron(H, [line[-1] for line in lines], dimension=n), []
    for (*a, b), c in zip(lines, H, strict=True):
        error = [u - v for u, v in zip(a, c, strict=True)]
        worst = max(turned.support(error), 0) if any(error) else 0
        if worst == math.inf:
            return None
        h.append(rounded_down(b - Fraction(worst), precision))
    return Polyhedron(H, h, dimension=n) if fits(chain(h, *H), precision) else None


def _in_integers(line: Vector) -> Vector:
    """The same row, scaled so that its normal is integers over a power of two."""
    row = Row.of(line[:-1], Fraction(0))
    unit = 2 ** int(max(abs(v).bit_length() for v in row.a))
    return tuple(v * rational.fraction(row.base, unit) for v in line)
