"""Cover many rows at once: floats propose for all of them together, and each is confirmed."""

from collections.abc import Sequence

import numpy as np

from . import exact
from .batched import Polytope
from .region import Region, Witness
from .rows import Cover, Row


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
    lines = np.array([frame.cut(row).floats for row in held])
    targets = np.array([frame.cut(row).floats for row in rows])
    polytope = Polytope(region.n, region.paired, region.effort, wall=2.0)
    polytope.add(lines)
    found = polytope.maximize(targets[:, :-1], enough=targets[:, -1] - 1e-9)
    covers = []
    for row, places, weights in zip(rows, found.rows.tolist(), found.weights.tolist(), strict=True):
        region.effort.poll()
        # What the walls carry is left to the box, which is no larger.
        terms = [(i, v) for i, v in zip(places, weights, strict=True) if i >= 0 and v]
        premises = [held[i] if v > 0 else held[i].mirror() for i, v in terms]
        covers.append(frame.short_cover(row, premises, [abs(v) for _, v in terms], box))
    return covers
