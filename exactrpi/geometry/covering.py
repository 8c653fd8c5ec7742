"""Cover many rows at once: floats propose for all of them together, and each is confirmed."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..core.rational import Integer
from ..lp import exact
from ..lp.batched import FloatPolytope, Maxima
from ..lp.effort import Effort
from ..lp.frame import Floats
from ..lp.region import Region, Witness
from ..lp.rows import Cover, Row
from .nearest_row import NearestRows

# In a cut's units: the rounding of a short cover, and the further slack at which an LP may stop.
_SLACK, _ROOM = 1e-14, 1e-9
_AT_ONCE = 200_000  # Entries of one matrix product, which then stays in the processor's cache.
_FIRST_BATCH = 256  # Batches double from here, so that a row that fails early is found early.
_MARK_BITS = 80  # Rows that agree in more leading bits than doubles have are nearly always equal.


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
    covers = []
    for row, places, weights in zip(rows, found.rows.tolist(), found.weights.tolist(), strict=True):
        region.effort.poll()
        # What the walls carry is left to the box, which is no larger.
        terms = [(i, v) for i, v in zip(places, weights, strict=True) if i >= 0 and v]
        premises = [held[i] if v > 0 else held[i].mirror() for i, v in terms]
        covers.append(frame.short_cover(row, premises, [abs(v) for _, v in terms], box))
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
