"""A subset of a polyhedron whose numbers are all doubles, or all singles."""

import math
from fractions import Fraction
from itertools import chain

from ..core import rational
from ..core.rational import Vector
from ..lp.frame import Frame
from ..lp.rows import Row
from . import forms
from .number_formats import BITS, Precision, fits, nearest, rounded_down
from .polyhedron import Polyhedron


def rounded_inwards(S: Polyhedron, precision: Precision) -> Polyhedron | None:
    """A subset of S with numbers of this type, or None if none is found.

    Rounding turns a row a·x <= b into c·x <= b. Where all rounded rows hold, (a - c)·x has a
    largest value, and taking that off b restores the row. In an unbounded set it may have none.
    The rows are then scaled to integers, and if those are too long, a distant box is added.
    """
    lines = [(*a, b) for a, b in zip(S.H, S.h, strict=True)]
    n, distance = S.dimension, BITS[precision] // 3
    radii = tuple(
        Fraction(2) ** (e + distance) for e in Frame.guess(S.integer_rows, n, False).exponents
    )
    box = [(*a, b) for a, b in zip(*forms.box_rows(tuple(-r for r in radii), radii), strict=True)]
    tries = (lines, [*map(_in_integers, lines)], lines + box)
    return next(filter(None, (_inwards(rows, n, precision) for rows in tries)), None)


def _inwards(lines: list[Vector], n: int, precision: Precision) -> Polyhedron | None:
    H = [tuple(nearest(v, BITS[precision]) for v in line[:-1]) for line in lines]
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
