"""A center of a set, the gap from it to an outer set, and the points that show its facets."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from gmpy2 import mpq

from ...certificate import encode
from ...certificate.bracket import stretched
from ...core import rational
from ...core.rational import Ratio, Vector
from ...geometry.covering import Multiples
from ...geometry.overhang import Shape
from ...geometry.projection.redundancy import Pruner
from ...lp.region import Region
from ...lp.rows import Cover, Point, Row
from .control_system import ControlSystem
from .shortening import cover_from

DEFAULT_GAP = Fraction(1, 100)  # Less than a plant's data are usually known to.
# About the default gap, and what doubles resolve.
FIRST_SHARE, LEAST_SHARE = mpq(1, 64), mpq(1, 2**40)


def next_share(share: Ratio, reached: Fraction | None, wanted: Fraction) -> Ratio:
    """By how much to move rows in the next try. The gap is about proportional to that."""
    if not reached:
        return share / 16
    factor = min(mpq(wanted / reached) * mpq(3, 4), mpq(2, 3))
    return mpq(rational.significant(rational.fraction(share * max(factor, mpq(1, 64))), 2))


class IrredundantRows(NamedTuple):
    """Irredundant rows of a nonempty set, each with a point that breaks it alone."""

    rows: list[Row]
    points: list[Any] | None

    @classmethod
    def of(cls, plant: ControlSystem, rows: Sequence[Row]) -> "IrredundantRows":
        pruner = Pruner(Region(rows, plant.n, plant.effort))
        witnesses = pruner.tidy()
        points = [encode.point(w.point()) for row in pruner.rows if (w := witnesses[row])]
        return cls(pruner.rows, points if len(points) == len(pruner.rows) else None)

    @property
    def proven(self) -> int | None:
        return None if self.points is None else len(self.rows)


def center_of(plant: ControlSystem, rows: Sequence[Row]) -> Vector:
    """The origin if it is in the interior, and else a point deep inside the nonempty set."""
    if all(row.low > 0 for row in rows):
        return (Fraction(0),) * plant.n
    shape = Shape(rows, plant.n, plant.effort)
    # A row has slack at the mean of the points furthest from the rows, if it has any at all.
    ends = [end for row in rows if (end := shape.extreme([-v for v in row.a]))]
    ends = ends or [*filter(None, [shape.point])]
    mean = [sum(mpq(end.x[k], end.d) for end in ends) / len(ends) for k in range(plant.n)]
    candidates = [tuple(map(rational.fraction, mean))]
    if deepest := shape.region.deepest_point():
        candidates.append(deepest.coordinates())
    for center in candidates:
        for digits in (3, 6, 12, 24):
            short = tuple(rational.significant(v, digits) for v in center)
            near, exact = Point.of(short), Point.of(center)
            if all(2 * near.excess(r) * exact.d < exact.excess(r) * near.d <= 0 for r in rows):
                return short
    return candidates[0]


class Gap(NamedTuple):
    """An outer set lies in c + (1 + size)(S - c). There is an exact cover for each such row."""

    size: Fraction
    covers: list[Cover]


def gap_to(
    plant: ControlSystem, S: Sequence[Row], center: Vector, outer: Sequence[Row], least: Ratio = 0
) -> Gap | None:
    """The least gap, rounded up to three digits. None if no stretching of S holds the outer set."""
    point, region = Point.of(center), Region.enclosed(outer, plant.n, plant.effort)
    multiples, reasons = Multiples(outer), list[Sequence[Row]]()
    for row in S:
        if same := multiples.of(row):  # Such a maximum is degenerate, and slow to find.
            reasons.append([same])
            continue
        if (top := region.maximize(row.a)) is None:
            return None
        reasons.append(top.cover.premises)
        beyond, room = top.point.value(row.a) - row.low, row.low - point.value(row.a)
        if beyond > 0:
            if not room:
                return None
            least = max(least, beyond / room)
    size = rational.significant(rational.fraction(least), 3, 1)
    pairs = zip(stretched(S, center, size), reasons, strict=True)
    covers = [cover for row, premises in pairs if (cover := cover_from(row, premises, plant))]
    return Gap(size, covers) if len(covers) == len(S) else None
