"""Cover many rows at once: floats propose for all of them together, and each is confirmed."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..core.rational import Integer
from ..lp import exact
from ..lp.batched import FloatPolytope, Maxima
from ..lp.effort import Effort
from ..lp.frame import Floats, Frame
from ..lp.region import Region, Witness
from ..lp.rows import Cover, Row

# In a cut's units: the rounding of a short cover, and the further slack at which an LP may stop.
_SLACK, _ROOM = 1e-14, 1e-9
_AT_ONCE = 200_000  # Entries of one matrix product, which then stays in the processor's cache.
_FIRST_BATCH = 256  # Batches double from here, so that a row that fails early is found early.
_MARK_BITS = 80  # Rows that agree in more leading bits than doubles have are nearly always equal.
FLOAT_RESOLUTION = (
    1e-12  # In a cut's units: far above the error of `gap`, and below what an LP can see.
)


class NearestRow(NamedTuple):
    """`factor` times `row` is nearly the given row, which the region passes by at most `gap`."""

    row: Row
    factor: float
    gap: float  # In the units of the given row's cut.
    distance: float  # Between the normals, in the same units.


class NearestRows:
    """Finds the row of a boxed region whose normal is closest to a given one."""

    def __init__(self, region: Region) -> None:
        self._region = region
        self._frame: Frame | None = None

    def _prepare(self, frame: Frame) -> None:
        self._frame, self._rows = frame, self._region.rows()
        self._found: dict[Row, NearestRow] = {}
        self._lines = np.array([frame.cut(row).floats for row in self._rows])
        self._lengths = np.maximum(np.linalg.norm(self._lines[:, :-1], axis=1), 1e-30)
        self._units = self._lines[:, :-1] / self._lengths[:, None]

    def nearest(self, row: Row) -> NearestRow | None:
        frame = self._region.frame
        if self._region.box is None:
            return None
        if frame is not self._frame:
            self._prepare(frame)
        if row not in self._found:
            self._found[row] = self._search(np.array(frame.cut(row).floats))
        return self._found[row]

    def _search(self, line: Floats) -> NearestRow:
        along = self._units @ line[:-1]
        # Cosines cannot tell apart normals that agree to eight digits, so compare those in full.
        close = np.flatnonzero(along >= along.max() - 1e-14)[:32]
        factors = np.maximum(along[close], 0) / self._lengths[close]
        differences = factors[:, None] * self._lines[close] - line
        distances = abs(differences[:, :-1]).sum(axis=1)
        gaps = distances + differences[:, -1] + factors * 2.0**-50
        k = int(gaps.argmin())
        return NearestRow(
            self._rows[close[k]], float(factors[k]), float(gaps[k]), float(distances[k])
        )

    def gap(self, row: Row) -> float:
        return near.gap if (near := self.nearest(row)) else math.inf

    def settle(self, row: Row) -> Cover | Witness | None:
        """By the nearest row, or else by a float LP, unless the two are too close for one."""
        region, near = self._region, self.nearest(row)
        region.effort.poll()
        if near and near.gap <= 0:
            if cover := region.frame.short_cover(row, [near.row], [near.factor], region.box):
                return cover
        if near and max(near.distance, abs(near.gap)) < FLOAT_RESOLUTION:
            return None
        return region.settle_quickly(row)


class Multiples:
    """Finds a positive multiple of a row among some rows, without a gcd for each of them.

    Two irrational offsets may differ though their intervals agree, so such rows have none.
    """

    def __init__(self, rows: Iterable[Row]) -> None:
        self._marked: dict[tuple[Integer, ...], list[Row]] = {}
        for row in rows:
            self.add(row)

    def add(self, row: Row) -> None:
        self._marked.setdefault(_mark(row), []).append(row)

    def remove(self, row: Row) -> None:
        self._marked[_mark(row)].remove(row)

    def of(self, row: Row) -> Row | None:
        alike = self._marked.get(_mark(row), []) if row.low == row.high else []
        return next((other for other in reversed(alike) if other.key() == row.key()), None)

    def cover(self, row: Row, effort: Effort) -> Cover | None:
        other = self.of(row)
        return exact.confirmed(exact.combination(row, [other], effort)) if other else None


def _mark(row: Row) -> tuple[Integer, ...]:
    """Leading digits, which the positive multiples of a row share."""
    numbers, _ = row.leading()
    largest = max(map(abs, numbers)) or 1
    return tuple((v << _MARK_BITS) // largest for v in numbers)


def cover_rows(region: Region, rows: Sequence[Row]) -> list[Cover] | Witness:
    """A cover for each row that no irrational tie leaves open, or else a point that breaks one.

    The region should be enclosed. Dear LPs come last, since a later row may fail cheaply. May
    raise Infeasible.
    """
    multiples, nearest = Multiples(region.rows()), NearestRows(region)
    covers: dict[Row, Cover | None] = {}
    start = 0
    while batch := rows[start : 2 * start + _FIRST_BATCH]:
        start += len(batch)
        for row, short in zip(batch, short_covers(region, batch), strict=True):
            verdict = short or multiples.cover(row, region.effort) or nearest.settle(row)
            if isinstance(verdict, Witness):
                return verdict
            covers[row] = verdict
    for row in [row for row, cover in covers.items() if cover is None]:
        if isinstance(verdict := region.settle(row), Witness):
            return verdict
        covers[row] = verdict
    return [*filter(None, covers.values())]


def short_covers(region: Region, rows: Sequence[Row]) -> list[Cover | None]:
    """For each row a confirmed short cover, or None where floats find none."""
    frame, held, box = region.frame, region.held, region.box
    if box is None or not rows or not held:
        return [None] * len(rows)
    lines = region.float_lines()
    targets = np.array([frame.cut(row).floats for row in rows])
    limits = targets[:, -1] - _SLACK
    found = _by_one_row(lines, targets[:, :-1], region.paired)
    rest = np.flatnonzero(found.value > limits)
    polytope = FloatPolytope(region.n, region.paired, region.effort, wall=2.0)
    polytope.add(lines)
    found.put(rest, polytope.maximize(targets[rest, :-1], enough=limits[rest] - _ROOM))
    # What the walls carry is left to the box, which is no larger.
    multipliers = np.where(found.rows >= 0, found.weights, 0.0)
    scales, weights, clear = frame.rounded_covers(targets, held, found.rows.clip(0), multipliers)
    covers: list[Cover | None] = []
    for k, (row, places) in enumerate(zip(rows, found.rows.tolist(), strict=True)):
        region.effort.poll()
        values = (weights if clear[k] else multipliers)[k].tolist()
        terms = [(i, v) for i, v in zip(places, values, strict=True) if v]
        premises = [held[i] if v > 0 else held[i].mirror() for i, v in terms]
        sizes = [abs(v) for _, v in terms]
        if clear[k]:
            covers.append(Cover(row, int(scales[k]), premises, sizes, box))
        else:
            covers.append(frame.short_cover(row, premises, sizes, box))
    return covers


def _by_one_row(lines: Floats, objectives: Floats, paired: bool) -> Maxima:
    """Bounds in the unit cube from the most nearly parallel row alone. They take no LP."""
    found, normals = Maxima.blank(*objectives.shape), lines[:, :-1]
    squares = np.maximum((normals**2).sum(axis=1), 1e-300)
    directions, size = (normals / np.sqrt(squares)[:, None]).T, 1 + _AT_ONCE // len(lines)
    for first in range(0, len(objectives), size):
        alike = objectives[first : first + size] @ directions
        found.rows[first : first + size, 0] = (abs(alike) if paired else alike).argmax(axis=1)
    best = found.rows[:, 0]
    weights = np.einsum("bi,bi->b", objectives, normals[best]) / squares[best]
    found.weights[:, 0] = weights = weights if paired else np.maximum(weights, 0.0)
    misses = abs(objectives - weights[:, None] * normals[best]).sum(axis=1)
    found.value[:] = abs(weights) * lines[best, -1] + misses
    return found
