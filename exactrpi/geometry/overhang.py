"""How far one set sticks out of another, relative to widths. These figures decide nothing."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ..checker import CUT_BITS
from ..core.rational import Integer, Ratio, box_support, to_float
from ..lp.effort import Effort
from ..lp.frame import Floats, Frame
from ..lp.region import Region, Witness
from ..lp.rows import Infeasible, Point, Row, dot, shortened
from .covering import FLOAT_RESOLUTION, Multiples, NearestRows

_FLOAT_NOISE = 1e-9  # A row whose estimated gap is above minus this is tested exactly.
_LOOSE_BITS = 10  # A set that fills less than 2^-10 of a unit gets a smaller one.
_DIRECTIONS = 4  # A few random ones bound most widths from below, at two LPs each.
_ACCURACY = 1e-12  # A row that cannot raise a share by more than this is not measured.
ROUNDING = 1e-6  # Rows and sets that agree to this are described as alike.


class PointSet:
    """Floats rule out the points that are clearly lower, and integers compare the others."""

    def __init__(self, points: Sequence[Point]) -> None:
        self.points, n = points, len(points[0].x)
        sizes = [[v.bit_length() - point.d.bit_length() + 1 for v in point.x] for point in points]
        exponents = [
            max((s[k] for s, p in zip(sizes, points, strict=True) if p.x[k]), default=0)
            for k in range(n)
        ]
        self._frame = Frame(exponents)
        self._floats = np.array([self._frame.floats(point) for point in points])
        self._error = n * (n + 4) * 2.0**-50  # No coordinate and no entry of a direction passes 1.

    def highest(self, a: Sequence[Integer]) -> int:
        """The position of the first point at which a·x is largest."""
        values = self._floats @ self._frame.direction(a)
        near = np.flatnonzero(values >= values.max() - self._error).tolist()
        return int(max(near, key=lambda i: self.points[i].value(a)))


class Shape:
    """A set's extreme points: from floats where they are provably inside it, exact otherwise."""

    def __init__(
        self, rows: Sequence[Row], n: int, effort: Effort, vertices: Sequence[Point] = ()
    ) -> None:
        self.rows, self.n, self.effort, self.vertices = rows, n, effort, vertices

    @cached_property
    def region(self) -> Region:
        region = Region.enclosed(self.rows, self.n, self.effort)
        _tighten_units(region)
        return region

    @cached_property
    def nearest_rows(self) -> NearestRows:
        return NearestRows(self.region)

    @cached_property
    def vertex_set(self) -> PointSet:
        return PointSet(self.vertices)

    @cached_property
    def point(self) -> Point | None:
        """A point of the set, if there is one."""
        try:
            return self.vertices[0] if self.vertices else self.region.inside()
        except Infeasible:
            return None

    @cached_property
    def _multiples(self) -> Multiples:
        return Multiples(self.rows)

    def has(self, row: Row) -> bool:
        """Whether the row is a multiple of one of the set's own."""
        return self._multiples.of(row) is not None

    def unit(self, row: Row) -> Ratio:
        """What 1 in the floats of the row's cut stands for."""
        return mpq(2) ** (self.region.frame.cut(row).shift + CUT_BITS)

    def extreme(self, a: Sequence[Integer], exactly: bool = False) -> Point | None:
        """A point where a·x is (about) largest, or None if it has no bound."""
        if self.vertices:
            return self.vertices[self.vertex_set.highest(a)]
        if self.region.box and any(a) and not exactly and (point := self.region.rough_maximiser(a)):
            return point
        optimum = self.region.maximize(a)
        return optimum.point if optimum else None

    def highest(self, a: Sequence[Integer], exactly: bool = False) -> Ratio:
        """The largest a·x, or an estimate of it. None if it has no bound."""
        self.effort.poll()
        if self.region.box and any(a) and not (exactly or self.vertices):
            if (value := self.region.estimated_maximum(a)) is not None:
                return mpq(value) * self.unit(Row(a, 0, 0))
        point = self.extreme(a, True)
        return None if point is None else point.value(a)

    def ends(self, a: Sequence[Integer]) -> list[Point]:
        return [end for end in (self.extreme(a), self.extreme([-v for v in a])) if end]

    @cached_property
    def _samples(self) -> tuple[Frame, Floats]:
        """The ends in a few directions, in floats."""
        frame = self.region.frame
        inverse = Frame([-e for e in frame.exponents])
        directions = np.random.default_rng(0).uniform(-1, 1, (min(self.n, _DIRECTIONS), self.n))
        ends = [end for y in directions for end in self.ends(inverse.point(y).x)]
        return frame, np.array([frame.floats(end) for end in ends]).reshape(-1, self.n)

    def least_width(self, row: Row) -> Ratio:
        """A lower bound on `width` that takes no LP of its own. It may be 0."""
        if self.region.box is None or not len(self._samples[1]):
            return mpq(0)
        frame, samples = self._samples
        cut = frame.cut(row)
        spread = float(np.ptp(samples @ cut.floats[:-1])) - FLOAT_RESOLUTION
        return mpq(max(spread, 0.0)) * mpq(2) ** (cut.shift + CUT_BITS)

    def width(self, row: Row) -> Ratio:
        """The width along a row's normal. Where that is 0 or infinite, the states' sizes serve."""
        size = box_support(row.a, self.region.frame.units)
        for exactly, least in ((False, size / 10**6), (True, 0)):
            ends = [self.highest(a, exactly) for a in (row.a, [-v for v in row.a])]
            if None not in ends and sum(ends) > least:
                return sum(ends)
        return size or mpq(1)


def _tighten_units(region: Region) -> None:
    """A noisy coefficient can make a unit far too large, and every float estimate with it wrong."""
    if (box := region.box) is None:
        return
    frame, exponents = region.frame, list(box.exponents)
    for k in range(region.n):
        sides = box.covers[2 * k : 2 * k + 2]
        extents = (
            dot(side.weights, [frame.cut(row).high for row in side.premises]) // side.scale
            for side in sides
        )
        if max(map(abs, extents)) < 2 ** (CUT_BITS - _LOOSE_BITS):
            with suppress(Infeasible):
                ends = [region.maximize(side.row.a) for side in sides]
                if size := max(abs(mpq(end.point.x[k], end.point.d)) for end in ends if end):
                    exponents[k] = size.numerator.bit_length() - size.denominator.bit_length() + 2
    if exponents != list(box.exponents):
        region.box = region.prove_box(exponents)


class Overhang(NamedTuple):
    """The largest share of a width by which a set passes a row, and a point where it does."""

    amount: float
    point: Point | None = None
    node: int = 0


def overhang(
    shape: Shape, rows: Sequence[Row], reference: Shape, across: Sequence[Row] | None = None
) -> Overhang:
    """max over the rows of (h_shape(a) - b) / (the reference's width along a).

    The amount is 0 exactly if the shape satisfies the rows. Otherwise it is good to about 1e-12.
    With `across`, each width is taken along the normal of the row at the same place there.
    """
    if shape.point is None:
        return Overhang(0.0)
    if reference.point is None:
        return Overhang(math.inf, shape.point)
    for share, row, ruler in _suspects(shape, zip(rows, across or rows, strict=True), reference):
        if shape.has(row):
            continue
        point = shape.extreme(row.a)
        if not (point and point.excess(row, upper=True) > 0):
            verdict = None if shape.vertices else shape.region.settle(row)
            point = verdict.point() if isinstance(verdict, Witness) else None
        if point:
            shown = to_float((point.value(row.a) - row.high) / reference.width(ruler))
            return Overhang(max(share, shown, math.ulp(0.0)), point)
    return Overhang(0.0)


def _suspects(
    shape: Shape, rulers: Iterable[tuple[Row, Row]], reference: Shape
) -> list[tuple[float, Row, Row]]:
    """The rows that the shape may pass, the worst first, each with its share and its width's row.

    A share is 0 where a cheap bound shows that measuring it would not change the largest one.
    """

    def at_most(gap: Ratio, ruler: Row) -> float:
        if gap <= 0:
            return 0.0
        least = reference.least_width(ruler)
        return to_float(gap / least) if least else math.inf

    bounded = []
    for whole, across in rulers:
        shape.effort.poll()
        row, ruler = (shortened(whole),) * 2 if across is whole else (whole, across)
        if (gap := shape.nearest_rows.gap(row)) > -FLOAT_RESOLUTION:
            bound = at_most(mpq(gap) * shape.unit(row), ruler) if gap < math.inf else gap
            bounded.append((bound, row, ruler, whole, across))
    largest, suspects = 0.0, []
    for bound, row, ruler, whole, across in sorted(bounded, key=lambda entry: -entry[0]):
        share = 0.0
        if bound > largest + _ACCURACY and not shape.has(whole):
            if (top := shape.highest(row.a)) is None:
                share = math.inf
            elif (gap := top - row.high) < -_FLOAT_NOISE * shape.unit(row):
                continue
            elif at_most(gap, ruler) > largest + _ACCURACY:
                share = to_float(gap / (width := reference.width(ruler)))
                if share > max(largest, ROUNDING) and not _attained(shape, row, top, width):
                    top = shape.highest(row.a, exactly=True)
                    share = math.inf if top is None else to_float((top - row.high) / width)
        largest = max(largest, share)
        suspects.append((share, whole, across))
    return sorted(suspects, key=lambda entry: -entry[0])


def _attained(shape: Shape, row: Row, top: Ratio, width: Ratio) -> bool:
    """Whether a point of the shape bears out an estimate of its top."""
    point = shape.extreme(row.a)
    return point is not None and bool(top - point.value(row.a) <= ROUNDING * width / 10)


def unmatched(reference: Shape, rows: Sequence[Row]) -> list[int]:
    """The numbers of the reference's rows that have nothing like them among these rows."""

    def directions(some: Sequence[Row]) -> np.ndarray:
        lines = [reference.region.frame.cut(row).floats for row in some]
        table = np.array(lines).reshape(-1, reference.n + 1)
        scaled: np.ndarray = table / np.maximum(abs(table).max(axis=1, keepdims=True), 1e-300)
        return scaled

    theirs = directions(rows)
    return [
        i
        for i, line in enumerate(directions(reference.rows))
        if abs(theirs - line).max(axis=1).min(initial=math.inf) > ROUNDING
    ]
