"""A set's outline on one or two states, from support LPs. It proves nothing."""

from collections import deque
from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from typing import TypeAlias

from gmpy2 import mpq

from ..core.rational import Ratio, Vector, decade, fraction, significant, to_float
from ..lp.effort import Effort
from ..lp.region import Region
from ..lp.rows import Infeasible, Point, Row, dot

Span: TypeAlias = tuple[Ratio, Ratio]
Spot: TypeAlias = tuple[Ratio, ...]

_DETAIL = 2e-4  # Of the set's own width: less than a pixel.
_MOST_DIRECTIONS = 400  # More corners than this cannot be told apart in print.
_FAR, _NOISE, _THIN = 2.0**16, 1e-9, 2.0**-16  # In the units that the region has fitted.
_ZOOM = 16  # A set this many times smaller than the picture gets a closer view.


def width_of(rows: Sequence[Row], n: int) -> int:
    """The number of variables in the rows of a set of n states, which may have further ones."""
    return len(rows[0].a) if rows else n


def sliced(rows: Sequence[Row], axes: Sequence[int], at: Vector) -> list[Row]:
    """The rows on the chosen states alone, with the others fixed at their values in `at`.

    Variables beyond the states stay free, and follow the chosen states.
    """
    kept = [*axes, *range(len(at), width_of(rows, len(at)))]
    d, x = Point.of([0 if k in axes else v for k, v in enumerate(at)])
    offsets = (d * row.low - dot(row.a, x) for row in rows)
    return [Row([d * row.a[k] for k in kept], b, b) for row, b in zip(rows, offsets, strict=True)]


class Shadow:
    """The projection on some axes of a set given by rows, or by vertices if there are any.

    `ends` has the least and the largest value on each axis, with None for no bound. Emptiness
    is decided exactly, so that a very thin set is not drawn as an empty one.
    """

    def __init__(
        self, rows: Sequence[Row], n: int, axes: Sequence[int], vertices: Sequence[Vector] = ()
    ) -> None:
        self.rows, self.n, self.axes = [Row(row.a, row.low, row.low) for row in rows], n, axes
        self.corners = [tuple(mpq(v[k]) for k in axes) for v in vertices]
        self.region = Region.enclosed(self.rows, n, Effort())
        self.units = [mpq(2) ** self.region.frame.exponents[k] for k in axes]
        self.exact = False
        try:
            point = Point.of(vertices[0]) if vertices else self.region.inside()
        except Infeasible:
            point = None
        self.member = self._spot(point) if point else None
        self.ends = self._ends() if point else []
        for (low, high), unit in zip(self.ends, self.units, strict=False):
            self.exact |= None not in (low, high) and high - low < unit * mpq(_THIN)
        if self.exact:  # Float noise would pass for a width.
            self.ends = self._ends()

    def _spot(self, point: Point) -> Spot:
        return tuple(mpq(point.x[k], point.d) for k in self.axes)

    def _ends(self) -> list[Span]:
        def end(i: int, sign: int) -> Ratio | None:
            spot = self.extreme([mpq(sign * (i == k)) for k in range(len(self.axes))])
            return None if spot is None else spot[i]

        return [(end(i, -1), end(i, 1)) for i in range(len(self.axes))]

    def extreme(self, direction: Sequence[Ratio]) -> Spot | None:
        """About the farthest point in this direction, or None if there is no bound."""
        if self.corners:
            return max(self.corners, key=lambda corner: dot(corner, direction))
        weights = dict(zip(self.axes, Point.of(direction).x, strict=True))
        a = [weights.get(k, 0) for k in range(self.n)]
        if not self.exact and (point := self.region.rough_maximiser(a, _NOISE)):
            return self._spot(point)
        optimum = self.region.maximize(a)
        return self._spot(optimum.point) if optimum else None

    @property
    def bounded(self) -> bool:
        return all(None not in span for span in self.ends)

    def _within(self, window: Sequence[Span]) -> "Shadow":
        sides = [
            Row.of([Fraction(sign * (i == k)) for i in range(self.n)], fraction(sign * limit))
            for k, limits, ends in zip(self.axes, window, self.ends, strict=True)
            for sign, limit, end in zip((-1, 1), limits, ends, strict=True)
            if end is None or sign * end > sign * limit
        ]
        return Shadow(self.rows + sides, self.n, self.axes) if sides else self

    def outline(self, window: Sequence[Span]) -> list[Spot]:
        """The corners of the part in and around the window, counter-clockwise."""
        if self.member is None:
            return []
        wider = [(2 * low - high, 2 * high - low) for low, high in window]
        part = self if self.corners else self._within(wider)
        if part.member is None:
            return []
        if len(self.axes) == 1:
            return [(end,) for end in dict.fromkeys(part.ends[0])]
        return part.polygon()

    def polygon(self) -> list[Spot]:
        """Push each edge outwards along its normal, until none moves visibly."""
        widths = [high - low or mpq(1) for low, high in self.ends]
        spots: dict[complex, Spot] = {}

        def probe(direction: complex) -> complex:
            parts = (direction.real, direction.imag)
            spot = self.extreme([mpq(v) / w for v, w in zip(parts, widths, strict=True)])
            spot = spot or self.member or ()
            terms = zip(spot, self.ends, widths, strict=True)
            z = complex(*(to_float((v - low) / w) for v, (low, _), w in terms))
            spots[z] = spot
            return z

        # Slanted, because an axis would tie along the side of a box and give no corner.
        ring = [probe(complex(1, 0.318) * 1j**k) for k in range(4)]
        edges = deque(zip(ring, ring[1:] + ring[:1], strict=True))
        while edges and len(spots) < _MOST_DIRECTIONS:
            p, q = edges.popleft()
            if abs(q - p) > _DETAIL:
                normal = (q - p) / abs(q - p) * -1j
                if (((z := probe(normal)) - p) / normal).real > _DETAIL:
                    edges += [(p, z), (z, q)]
        return [spots[z] for z in _hull(list(spots))]


def central_point(rows: Sequence[Row], n: int) -> Vector:
    """A point of a nonempty set: the origin, or else one with few digits near its middle."""
    if all(row.low >= 0 for row in rows):
        return (Fraction(0),) * n
    if (width := width_of(rows, n)) > n:
        return central_point(rows, width)[:n]
    shadow = Shadow(rows, n, range(n))
    member = shadow.member or ()
    directions = [[mpq(sign * (i == k)) for k in range(n)] for i in range(n) for sign in (1, -1)]
    ends = [shadow.extreme(direction) or member for direction in directions]
    columns = list(zip(*ends, strict=True))
    middle = [(min(column) + max(column)) / 2 for column in columns]
    mean = [sum(column) / len(column) for column in columns]
    for centre, digits in product((middle, mean), (2, 4, 6)):
        point = Point.of([significant(fraction(v), digits) for v in centre])
        if all(point.excess(row) <= 0 for row in rows):
            return point.coordinates()
    return tuple(map(fraction, member))


def _hull(points: list[complex]) -> list[complex]:
    """Andrew's monotone chain, with points that noise alone sets apart merged."""
    merged = {(round(z.real, 7), round(z.imag, 7)): z for z in points}
    ordered = [merged[key] for key in sorted(merged)]

    def chain(line: list[complex]) -> list[complex]:
        kept: list[complex] = []
        for z in line:
            while (
                len(kept) > 1 and ((kept[-1] - kept[-2]).conjugate() * (z - kept[-2])).imag < 1e-8
            ):
                kept.pop()
            kept.append(z)
        return kept[:-1]

    return chain(ordered) + chain(ordered[::-1]) or ordered


def window(shadows: Sequence[Shadow], focus: Sequence[Shadow], spots: Sequence[Spot]) -> list[Span]:
    """The range to show on each axis: all sets, unless those in focus would then be specks."""
    spans = []
    for i in range(len(shadows[0].axes)):
        marks = [spot[i] for spot in spots]
        low, high = _range(shadows, i, marks)
        if any(shadow.member for shadow in focus):
            least, most = _range(focus, i, marks)
            if 0 < _ZOOM * (width := most - least) < high - low:
                low, high = max(low, least - width / 2), min(high, most + width / 2)
        # Doubles cannot show a range that is far smaller than its distance from 0.
        pad = max((high - low) / 14, abs(high) / 10**12) if high > low else abs(high) / 2 or mpq(1)
        spans.append((low - pad, high + pad))
    return spans


def _range(shadows: Sequence[Shadow], i: int, marks: list[Ratio]) -> Span:
    values = list(marks)
    for shadow in shadows:
        if shadow.member:
            known = [shadow.member[i], *(end for end in shadow.ends[i] if end is not None)]
            reach = max(2 * shadow.units[i], max(known) - min(known))
            low, high = shadow.ends[i]
            values.append(min(known) - reach if low is None else low)
            values.append(max(known) + reach if high is None else high)
    return min(values, default=mpq(0)), max(values, default=mpq(0))


def power_of_ten(span: Span) -> int:
    """The power of ten that an axis is drawn in: 0, unless doubles would be near their limits."""
    e = decade(fraction(max(map(abs, span))))
    return e if abs(e) > 100 else 0
