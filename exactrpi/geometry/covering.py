"""Cover many rows at once: floats propose for all of them together, and each is confirmed."""

from collections.abc import Sequence

import numpy as np

from ..lp import exact
from ..lp.batched import Maxima, Polytope
from ..lp.frame import Floats
from ..lp.region import Region, Witness
from ..lp.rows import Cover, Row

_SLACK, _ROOM = 1e-14, 1e-9
_AT_ONCE = 200_000


def settle_all(region: Region, rows: Sequence[Row]) -> list[Cover | Witness | None]:
    """As `region.settle` for each row, up to the first that is not covered. May raise Infeasible.

    It pays where nearly all rows are covered with some slack, and the region is enclosed.
    """
    twins = {row.key(): row for row in region.rows() if row.low == row.high and row.bits() < 4096}
    verdicts: list[Cover | Witness | None] = []
    for row, cover in zip(rows, short_covers(region, rows), strict=True):
        if cover is None and (twin := twins.get(row.key())):
            cover = exact.confirmed(exact.combination(row, [twin], region.effort))
        verdicts.append(cover or region.settle(row))
        if not isinstance(verdicts[-1], Cover):
            break
    return verdicts


def short_covers(region: Region, rows: Sequence[Row]) -> list[Cover | None]:
    """For each row a confirmed short cover, or None where floats find none."""
    frame, held, box = region.table.frame, region.table.rows, region.box
    if box is None or not rows or not held:
        return [None] * len(rows)
    lines = np.column_stack(region.table.arrays())
    targets = np.array([frame.cut(row).floats for row in rows])
    limits = targets[:, -1] - _SLACK
    found = _by_one_row(lines, targets[:, :-1], region.paired)
    rest = np.flatnonzero(found.value > limits)
    polytope = Polytope(region.n, region.paired, region.effort, wall=2.0)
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
