"""Fit a table's units to its set, and prove that the set lies in their unit cube."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .floating import MANY_STATES
from .frame import Frame
from .rows import BoundingBox, Cover, Row
from .table import FAR, FloatTable

_NEAR = 16  # A rough maximiser within this 1-norm misses its side by less than 1%.
Side = tuple[int, int]  # The state, and the sign of its bound.


class _SideBound(NamedTuple):
    """How far the set reaches towards a side, and the rows that stop it, in the units of then."""

    extent: float
    premises: list[Row]
    multipliers: list[float]
    scales: list[int]  # For each multiplier, the exponent that it carries from those units.


class BoxProver:
    """Finds boxes for one table. Each side takes one linear program."""

    def __init__(self, table: FloatTable) -> None:
        self._table, n = table, len(table.frame.exponents)
        self._sides = [(k, sign) for k in range(n) for sign in ((1,) if table.paired else (1, -1))]
        self._open = 0  # The side that had no bound last time is the likeliest to have none now.

    def fit(self) -> BoundingBox | None:
        """Enlarge the units until their cube holds the set, if floats find a bound on each side."""
        table, reaches = self._table, dict[Side, _SideBound]()
        exponents = list(units := table.frame.exponents)
        for side in self._sides[self._open :] + self._sides[: self._open]:
            reach = self._reach(side, FAR, roughly=len(units) >= MANY_STATES)
            if reach is None or reach.extent > FAR / 2:
                self._open = self._sides.index(side)
                return None
            k, reaches[side] = side[0], reach
            growth = math.frexp(max(reach.extent * 1.01, 0.5))[1]
            exponents[k] = max(exponents[k], units[k] + growth)
        self._move_to(exponents)
        return self._completed({side: self._cover(side, reaches[side]) for side in self._sides})

    def prove(self, exponents: Sequence[int]) -> BoundingBox | None:
        """Move to these units, and prove their cube."""
        self._move_to(exponents)
        return self._completed(dict.fromkeys(self._sides))

    def renew(self, box: BoundingBox) -> BoundingBox | None:
        """Prove the same box from the rows now in the table. Sides that still hold are kept."""
        self._move_to(box.exponents)
        covers = box.covers[:: 1 + self._table.paired]
        return self._completed(
            {
                side: cover if all(row in self._table for row in cover.premises) else None
                for side, cover in zip(self._sides, covers, strict=True)
            }
        )

    def _move_to(self, exponents: Sequence[int]) -> None:
        if tuple(exponents) != self._table.frame.exponents:
            self._table.reframe(Frame(exponents))

    def _completed(self, known: dict[Side, Cover | None]) -> BoundingBox | None:
        covers = []
        for side in self._sides:
            if (cover := known[side] or self._cover(side, self._reach(side, 2.0))) is None:
                return None
            covers += [cover, cover.mirror()] if self._table.paired else [cover]
        return BoundingBox(self._table.frame.exponents, covers)

    def _scales(self, k: int, premises: Sequence[Row]) -> list[int]:
        frame = self._table.frame
        return [frame.cut(row).shift - frame.exponents[k] for row in premises]

    def _reach(self, side: Side, cap: float, roughly: bool = False) -> _SideBound | None:
        table, (k, sign) = self._table, side
        table.effort.poll()
        axis = np.zeros(len(table.frame.exponents))
        axis[k] = sign
        proposal = table.toward(axis) if roughly else None
        if proposal is None or abs(proposal.y).sum() > _NEAR:
            proposal = table.maximize(axis, cap)
        if proposal is None:
            return None
        premises, multipliers = table.premises(proposal)
        return _SideBound(sign * proposal.y[k], premises, multipliers, self._scales(k, premises))

    def _cover(self, side: Side, reach: _SideBound | None) -> Cover | None:
        if reach is None:
            return None
        frame, scales = self._table.frame, self._scales(side[0], reach.premises)
        terms = zip(reach.multipliers, reach.scales, scales, strict=True)
        multipliers = [math.ldexp(v, now - before) for v, before, now in terms]
        return frame.short_cover(frame.side(*side), reach.premises, multipliers, None)
