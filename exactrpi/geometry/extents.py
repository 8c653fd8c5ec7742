"""Rigorous bounds on many linear functions over one set of constraints."""

import math
import sys
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from gmpy2 import mpq

from ..core import rational
from ..core.arrays import Array, as_vector, exact, floats
from ..core.rational import Vector
from ..lp.batched import FloatPolytope
from ..lp.effort import Effort
from ..lp.region import Region
from ..lp.rows import Infeasible, Row

_FEW_STATES = 8  # Up to here an exact linear program takes about a millisecond.
# In units of a typical offset. An optimum within a factor of 1,000 of the wall counts as none.
_WALL, _UNBOUNDED_WITHIN = 2.0**30, 1000
_NOISE, _TIGHT = 1e-13, 1e-9  # The rounding in a weight, and in an optimum, with room to spare.


class Extents:
    """The set of the rows (a, b), each meaning a·x <= b. A box needs no linear program."""

    def __init__(self, rows: Sequence[tuple[Vector, Fraction]], size: int) -> None:
        self._rows, self._size = rows, size
        self._known: dict[Vector, Fraction | float] = {}
        self._ends: dict[tuple[int, bool], Fraction] = {}  # By state, and whether it is the upper.
        self._others = []
        for a, b in rows:
            match [(k, v) for k, v in enumerate(a) if v]:
                case [(k, v)]:
                    self._ends[k, v > 0] = min(b / abs(v), self._ends.get((k, v > 0), b / abs(v)))
                case _:
                    self._others.append((a, b))

    def about(self, normal: Array, origin: Any) -> Fraction | float:
        """A tight bound on |normal·x - origin|: perhaps inf, and 0 if the set is empty."""
        middle = rational.fraction(origin)
        above, below = self._support(as_vector(normal)), self._support(as_vector(-normal))
        return max(above - middle, below + middle, Fraction(0))

    @cached_property
    def _region(self) -> Region | None:
        """None if the set is empty."""
        region = Region((Row.of(a, b) for a, b in self._rows), self._size, Effort())
        try:
            region.inside()
        except Infeasible:
            return None
        return region

    def _support(self, a: Vector) -> Fraction | float:
        if a not in self._known:
            self._known[a] = self._solved(a)
        return self._known[a]

    def _solved(self, a: Vector) -> Fraction | float:
        if self._region is None:
            return -math.inf
        for k, upper in ((k, v > 0) for k, v in enumerate(a) if v):
            if (k, upper) not in self._ends:  # Perhaps no row opposes a move along this axis.
                if not any(c[k] > 0 if upper else c[k] < 0 for c, _ in self._others):
                    return math.inf
        if not self._others:
            return self._in_box(a)
        if self._size > _FEW_STATES and (bound := self._from_floats(a)) is not None:
            return bound
        row = Row.of(a, Fraction(0))
        optimum = self._region.maximize(row.a)
        return rational.fraction(optimum.point.value(row.a), row.base) if optimum else math.inf

    def _in_box(self, a: Vector | Array) -> Fraction | float:
        """The largest a·x under the bounds on single states."""
        terms = ((abs(v), self._ends.get((k, v > 0))) for k, v in enumerate(a) if v)
        total = mpq(0)
        for size, end in terms:
            if end is None:
                return math.inf
            total += mpq(size) * mpq(end)
        return rational.fraction(total)

    @cached_property
    def _polytope(self) -> tuple[FloatPolytope, Array, float]:
        """The set in floats, with each row's length, and the unit of x."""
        lines = floats([(*a, b) for a, b in self._rows])
        lengths = np.maximum(abs(lines[:, :-1]).max(axis=1), sys.float_info.min)
        lines /= lengths[:, None]
        unit = float(np.median(abs(lines[:, -1]))) or 1.0
        lines[:, -1] /= unit
        polytope = FloatPolytope(self._size, False, Effort(), _WALL)
        polytope.add(lines)
        return polytope, lengths, unit

    def _from_floats(self, a: Vector) -> Fraction | float | None:
        """An upper bound that floats find to be tight, or None. Infinity is always one."""
        with np.errstate(all="ignore"):
            (polytope, lengths, unit), c = self._polytope, floats(a)
            length = abs(c).max()
            (value,), _, (rows,), (weights,) = polytope.maximize(c[None] / length)
            used = (weights > _NOISE) & (rows >= 0)
            weights = weights[used] * length / lengths[rows[used]]
        if not (math.isfinite(value) and np.isfinite(weights).all()):
            return None
        if value > _WALL / _UNBOUNDED_WITHIN:
            return self._in_box(a) if self._in_box(a) == math.inf else None
        rest, height = exact(a), mpq(0)
        for i, weight in zip(rows[used], map(mpq, weights), strict=True):
            rest, height = rest - weight * self._lines[i, :-1], height + weight * self._lines[i, -1]
        bounds = [b for normal, b in self._rows if normal == a]
        bound = min([*bounds, self._in_box(a), rational.fraction(height) + self._in_box(rest)])
        if bound == math.inf and self._radii is not None:
            bound = rational.fraction(height + abs(rest) @ self._radii)
        return bound if bound <= (value + _TIGHT * (1 + abs(value))) * length * unit else None

    @cached_property
    def _lines(self) -> Array:
        return exact([(*a, b) for a, b in self._rows])

    @cached_property
    def _radii(self) -> Array | None:
        """A proven box around the set."""
        assert self._region is not None
        self._region.enclose()
        box = self._region.box
        return exact([mpq(2) ** e for e in box.exponents]) if box else None
