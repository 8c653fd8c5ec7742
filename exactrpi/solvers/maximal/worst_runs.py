"""A beam search for deep rows that cut a starting region, where the whole tree is too large."""

import math
from collections.abc import Iterator, Sequence

from gmpy2 import mpfr

from ...certificate.starting_region import StartingRegion
from ...lp.rows import Row
from ...problem.dynamics import Dynamics

_WIDTHS = (
    1,
    4,
    32,
)  # The greedy line is quick and often right. Wider beams get the time left.
_DEEPEST = 2000  # The checker holds a line of this many rows whole within its memory.
_FADED = 1e-4  # Of a row's slack. Once the start matters less, only the disturbances still do.
_PATIENCE = 20  # Steps without a gain after which such a line has reached its limit.


def worst_rows(
    roots: Sequence[Row], dynamics: Dynamics, starts: StartingRegion
) -> Iterator[list[Row]]:
    """Batches of rows that floats find to cut the region. With one matrix it tries every row."""
    for width in _WIDTHS if dynamics.branches else _WIDTHS[:1]:
        beams = [_Beam(root, width) for root in roots]
        yield list(roots)
        for _ in range(_DEEPEST):
            if not (beams := [beam for beam in beams if beam.rows]):
                break
            if cutting := [row for beam in beams for row in beam.advance(dynamics, starts)]:
                yield cutting


class _Beam:
    """The descendants of one root, at one depth, that leave the region the least slack."""

    def __init__(self, root: Row, width: int) -> None:
        self.rows, self._width = [root], width
        self._least_offset, self._idle = math.inf, 0

    def advance(self, dynamics: Dynamics, starts: StartingRegion) -> list[Row]:
        """Go one step deeper. Returns the new rows that seem to cut the region."""
        children = [child for row in self.rows for child in dynamics.children(row)]
        measured = {row: _reach_and_offset(row, starts) for row in children}
        slack = {row: offset - reach for row, (reach, offset) in measured.items()}
        by_node: dict[int, list[Row]] = {}
        for row in sorted(children, key=slack.__getitem__):
            by_node.setdefault(row.node, []).append(row)
        self.rows = [row for rows in by_node.values() for row in rows[: self._width]]
        cutting = [row for row in self.rows if slack[row] < 0]
        if self.rows and self._has_settled([measured[row] for row in self.rows]):
            self.rows = []
        return cutting

    def _has_settled(self, measured: Sequence[tuple[float, float]]) -> bool:
        reach, offset = max(abs(r) for r, _ in measured), min(b for _, b in measured)
        margin = _FADED * abs(offset)
        if reach > margin or offset < self._least_offset - margin:
            self._least_offset, self._idle = min(offset, self._least_offset), 0
        else:
            self._idle += 1
        return self._idle >= _PATIENCE


def _reach_and_offset(row: Row, starts: StartingRegion) -> tuple[float, float]:
    """About the largest a·x over the region, and b, both in the units of the row's root."""
    unit, reach = mpfr(row.base) * row.unit, starts.rough_reach(row)
    return math.inf if reach is None else float(reach / unit), float(row.high / unit)
