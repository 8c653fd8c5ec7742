"""The row of a region that is nearest to a given one. It often bounds that row without an LP."""

import math
from typing import NamedTuple

import numpy as np

from ..lp.frame import Floats, Frame
from ..lp.region import Region, Witness
from ..lp.rows import Cover, Row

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
