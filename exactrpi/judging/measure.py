"""How far one set sticks out of another, relative to widths. These figures decide nothing."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ..checker import CUT_BITS
from ..lp.effort import Effort
from ..lp.region import Region, Witness
from ..lp.rows import Infeasible, Point, Row
from ..rational import Integer, Ratio, box_support, to_float

_FLOAT_NOISE = 1e-9  # A row whose estimated gap is above minus this is tested exactly.
ROUNDING = 1e-6  # Rows and sets that agree to this are described as alike.


class Shape:
    """A set's extreme points: from floats where they are provably inside it, exact otherwise."""

    def __init__(
        self, rows: Sequence[Row], n: int, effort: Effort, vertices: Sequence[Point] = ()
    ) -> None:
        self.rows, self.n, self.effort, self.vertices = rows, n, effort, vertices
        self.region = Region.enclosed(rows, n, effort)
        try:
            self.point = vertices[0] if vertices else self.region.inside()
        except Infeasible:
            self.point = None

    def extreme(self, a: Sequence[Integer], exactly: bool = False) -> Point | None:
        """A point where a·x is (about) largest, or None if it has no bound."""
        table = self.region.table
        if self.vertices:
            return max(self.vertices, key=lambda vertex: vertex.value(a))
        if self.region.box and any(a) and not exactly:
            proposal = table.maximize(table.frame.direction(a), 2.0 * self.n)
            if proposal and table.holds(proposal.y):
                return table.frame.point(proposal.y)
        optimum = self.region.maximize(a)
        return optimum.point if optimum else None

    def highest(self, a: Sequence[Integer], exactly: bool = False) -> Ratio:
        """The largest a·x, or an estimate of it. None if it has no bound."""
        self.effort.poll()
        table = self.region.table
        if self.region.box and any(a) and not (exactly or self.vertices):
            if (value := table.estimate(table.frame.direction(a))) is not None:
                return mpq(value) * mpq(2) ** (table.frame.cut(Row(a, 0, 0)).shift + CUT_BITS)
        point = self.extreme(a, True)
        return None if point is None else point.value(a)

    def ends(self, a: Sequence[Integer]) -> list[Point]:
        return [end for end in (self.extreme(a), self.extreme([-v for v in a])) if end]

    def width(self, row: Row) -> Ratio:
        """The width along a row's normal. Where that is 0 or infinite, the states' sizes serve."""
        units = self.region.table.frame.exponents
        size = box_support(row.a, (mpq(2) ** e for e in units))
        for exactly, least in ((False, size / 10**6), (True, 0)):
            ends = [self.highest(a, exactly) for a in (row.a, [-v for v in row.a])]
            if None not in ends and sum(ends) > least:
                return sum(ends)
        return size or mpq(1)


class Overhang(NamedTuple):
    """The largest share of a width by which a set passes a row, and a point where it does."""

    amount: float
    point: Point | None = None


def overhang(shape: Shape, rows: Sequence[Row], reference: Shape) -> Overhang:
    """max over the rows of (h_shape(a) - b) / (the reference's width along a).

    The amount is 0 exactly if the shape satisfies the rows. Otherwise it is good to about 1e-12.
    """
    if shape.point is None:
        return Overhang(0.0)
    if reference.point is None:
        return Overhang(math.inf, shape.point)
    own, estimates = {row.key() for row in shape.rows}, []
    for row in rows:
        if row.key() not in own:
            width, top = reference.width(row), shape.highest(row.a)
            share = math.inf if top is None else to_float((top - row.high) / width)
            estimates.append((share, row, width))
    for share, row, width in sorted(estimates, key=lambda estimate: -estimate[0]):
        if share < -_FLOAT_NOISE:
            break
        point = shape.extreme(row.a)
        if not (point and point.excess(row, upper=True) > 0):
            verdict = None if shape.vertices else shape.region.settle(row)
            point = verdict.point() if isinstance(verdict, Witness) else None
        if point:
            shown = to_float((point.value(row.a) - row.high) / width)
            return Overhang(max(share, shown, math.ulp(0.0)), point)
    return Overhang(0.0)


def unmatched(reference: Shape, rows: Sequence[Row]) -> list[int]:
    """The numbers of the reference's rows that have no near twin among these rows."""

    def directions(some: Sequence[Row]) -> np.ndarray:
        lines = [reference.region.table.frame.cut(row).floats for row in some]
        table = np.array(lines).reshape(-1, reference.n + 1)
        scaled: np.ndarray = table / np.maximum(abs(table).max(axis=1, keepdims=True), 1e-300)
        return scaled

    theirs = directions(rows)
    return [
        i
        for i, line in enumerate(directions(reference.rows))
        if abs(theirs - line).max(axis=1).min(initial=math.inf) > ROUNDING
    ]
