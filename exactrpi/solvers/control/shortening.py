"""Rows of short decimals in place of long ones, on the safe side or on the outer side.

With several vertex matrices, each step doubles the length of the exact numbers and adds nearly
equal facets. Moving each new row by a small share of the set's width stops both.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from gmpy2 import mpq

from ...core import rational
from ...core.rational import Ratio
from ...geometry.overhang import Shape
from ...lp import exact
from ...lp.region import Optimum, Region
from ...lp.rows import Cover, Row
from .control_system import ControlSystem
from .row_origins import RowOrigins

_ROUNDING = mpq(1, 8)  # The part of a row's move that rounding may use.
_TOUCHING = mpq(1, 2**12)  # Of a move. Floats may not tell less room than this from none.


class Span(NamedTuple):
    """Short bounds on one state over a set, and the exact covers of their two rows."""

    least: Ratio
    most: Ratio
    lower: Cover
    upper: Cover


def _unit(value: Ratio) -> Ratio:
    """The largest power of ten that is at most this."""
    return mpq(10) ** rational.decade(rational.fraction(value))


def cover_from(row: Row, premises: Sequence[Row], plant: ControlSystem) -> Cover | None:
    """The exact cover of a row from premises with independent normals, if it has one."""
    return exact.confirmed(exact.combination(row, premises, plant.effort))


def spans(plant: ControlSystem, region: Region) -> list[Span | None]:
    """For each state its span over a nonempty region, or None if it has no bound on some side."""

    def side(axis: Sequence[int], top: Optimum, unit: Ratio) -> tuple[Ratio, Cover | None]:
        value = top.point.value(axis)
        bound = math.ceil(value / unit) * unit if unit else value
        return bound, cover_from(plant.row(axis, bound), top.cover.premises, plant)

    def span(k: int) -> Span | None:
        up, down = ([sign * (i == k) for i in range(plant.n)] for sign in (1, -1))
        if not (top := region.maximize(up)) or not (bottom := region.maximize(down)):
            return None
        spread = top.point.value(up) + bottom.point.value(down)
        unit = _unit(spread / 10) if spread else 0
        (most, upper), (depth, lower) = side(up, top, unit), side(down, bottom, unit)
        return Span(-depth, most, lower, upper) if lower and upper else None

    return [span(k) for k in range(plant.n)]


class _Short(NamedTuple):
    """A short normal that is within `least` and `most` of a row's normal over `scale`."""

    normal: list[Ratio]
    scale: Ratio
    least: Ratio
    most: Ratio
    sides: list[Row]  # The bounds on the states that give `most`.


def _short_normal(row: Row, bounds: Sequence[Span | None], error: Ratio) -> _Short:
    """The coefficient of a state without bounds cannot be rounded, so one of those is made 1."""
    sizes = [
        abs(v) * (span.most - span.least) if span else math.inf if v else 0
        for v, span in zip(row.a, bounds, strict=True)
    ]
    pivot = max(range(len(sizes)), key=lambda k: (sizes[k], abs(row.a[k])))
    scale = abs(row.a[pivot])
    normal, least, most, sides = [mpq(v, scale) for v in row.a], mpq(0), mpq(0), []
    for k, span in enumerate(bounds):
        if span and sizes[k] and k != pivot:
            unit = _unit(error / (scale * len(bounds) * (span.most - span.least)))
            change = round(normal[k] / unit) * unit - normal[k]
            normal[k] += change
            least += min(change * span.least, change * span.most)
            most += max(change * span.least, change * span.most)
            sides.append((span.upper if change > 0 else span.lower).row)
    return _Short(normal, scale, least, most, sides)


class Inward:
    """Tightens a row by a share of the ruler's width. The set must end up inside the ruler.

    A row moves at most halfway to the `kept` set, which lies in the ruler, and so never cuts it.
    """

    def __init__(
        self, plant: ControlSystem, ruler: Shape, share: Ratio, kept: Shape | None = None
    ) -> None:
        self.plant, self.ruler, self.share, self.kept = plant, ruler, share, kept
        self._bounds = spans(plant, ruler.region)

    def __call__(self, row: Row) -> Row:
        if not any(row.a):
            return self.plant.canonical(row.a, row.low)
        move = self.share * self.ruler.width(row)
        if self.kept and (top := self.kept.highest(row.a)) is not None:
            if row.low - top < move * _TOUCHING:
                return self.plant.canonical(row.a, row.low)
            move = min(move, (row.low - top) / 2)
        short = _short_normal(row, self._bounds, move * _ROUNDING)
        offset = (row.low - move) / short.scale + short.least
        unit = _unit(move * _ROUNDING / short.scale)
        return self.plant.row(short.normal, math.floor(offset / unit) * unit)


class Outward:
    """Loosens a row slightly, or does without it if it cuts less than a share of a width.

    `current` is the set that the rows cut. `origins` gets the reason for each row. Normals are
    rounded only after `bound_by`.
    """

    def __init__(
        self,
        plant: ControlSystem,
        ruler: Shape,
        share: Ratio,
        current: Shape,
        origins: RowOrigins | None = None,
    ) -> None:
        self.plant, self.ruler, self.share = plant, ruler, share
        self.current, self.origins = current, origins
        self._bounds: list[Span | None] = [None] * plant.n

    def bound_by(self, region: Region) -> None:
        """Take the bounds on the states, which rounding needs, from this region."""
        self._bounds = spans(self.plant, region)
        if self.origins:
            for span in filter(None, self._bounds):
                self.origins.add(span.lower)
                self.origins.add(span.upper)

    def __call__(self, row: Row) -> Row | None:
        if not any(row.a):
            return row
        move, top = self.share * self.ruler.width(row), self.current.highest(row.a)
        if top is not None and top - row.high < move:
            return None
        short = _short_normal(row, self._bounds, move * _ROUNDING)
        offset = mpq(row.high, short.scale) + short.most
        unit = _unit(move * _ROUNDING / short.scale)
        loosened = self.plant.row(short.normal, math.ceil(offset / unit) * unit)
        if self.origins is None:
            return loosened
        cover = cover_from(loosened, [row, *short.sides], self.plant)
        return self.origins.add(cover) if cover else row
