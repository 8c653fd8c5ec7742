"""The rows of a region as doubles: what the float solver sees, and a rigorous quick filter."""

import math
from collections.abc import Iterator

import numpy as np

from . import floating
from .effort import Effort
from .floating import ABSENT, Proposal
from .frame import Floats, Frame
from .rows import Row

# The solver works on rows tightened by this much, so that its point is truly inside them.
_MARGIN = 2.0**-33


class FloatTable:
    """Rows in a frame's units. If `paired`, each row also stands for its mirror image."""

    def __init__(self, frame: Frame, paired: bool, effort: Effort) -> None:
        self.frame, self.paired, self.effort = frame, paired, effort
        self.rows: list[Row] = []
        self._slots: dict[Row, int] = {}
        self._allocate(32)
        self._flat = False

    def _allocate(self, capacity: int) -> None:
        self._G = np.zeros((capacity, len(self.frame.exponents)))
        self._g, self._upper = np.zeros(capacity), np.zeros(capacity)
        self._lower = np.full(capacity, -ABSENT)
        for slot, row in enumerate(self.rows):
            self._write(slot, self.frame.cut(row).floats)

    def _write(self, slot: int, floats: list[float]) -> None:
        self._G[slot] = floats[:-1]
        self._g[slot] = b = floats[-1]
        self._upper[slot] = b - _MARGIN
        if self.paired:
            self._lower[slot] = _MARGIN - b

    def add(self, row: Row) -> None:
        if len(self.rows) + 2 > len(self._g):  # One slot stays free for a cap.
            self._allocate(2 * len(self._g))
        self._slots[row] = len(self.rows)
        self._write(len(self.rows), self.frame.cut(row).floats)
        self.rows.append(row)

    def drop(self, row: Row) -> None:
        slot, last = self._slots.pop(row), self.rows.pop()
        if last is not row:
            self.rows[slot], self._slots[last] = last, slot
            self._write(slot, self.frame.cut(last).floats)

    def reframe(self, frame: Frame) -> None:
        self.frame, self._flat = frame, False
        self._allocate(len(self._g))

    def maximize(self, c: Floats, cap: float) -> Proposal | None:
        """Propose max c·y. The cap on c·y keeps the program bounded."""
        m = len(self.rows)
        self._G[m], self._upper[m], self._g[m], self._lower[m] = c, cap, cap, -ABSENT
        m += 1
        G, lower, proposal = self._G[:m], self._lower[:m], None
        if not self._flat:
            self.effort.floating += 1
            proposal = floating.maximize(c, G, self._upper[:m], lower)
        if proposal is None:  # Tightening leaves nothing of a flat set.
            self.effort.floating += 1
            proposal = floating.maximize(c, G, self._g[:m], lower - _MARGIN)
            self._flat = self._flat or (proposal is not None and self._is_flat())
        return proposal

    def beyond(self, row: Row) -> Floats | None:
        """Propose a point of the rows that is just beyond another row."""
        m, (*a, b) = len(self.rows), self.frame.cut(row).floats
        if self._flat:
            return None
        self._G[m], self._upper[m], self._lower[m] = a, ABSENT, b + _MARGIN
        self.effort.floating += 1
        proposal = floating.nearest(self._G[: m + 1], self._upper[: m + 1], self._lower[: m + 1])
        self._lower[m] = -ABSENT
        return None if proposal is None else proposal.y

    def _is_flat(self) -> bool:
        proposal = self.deepest_point()
        return proposal is not None and bool(proposal.y[-1] < 2 * _MARGIN)

    def deepest_point(self) -> Proposal | None:
        """As floating.deepest_point. Mirror images follow the rows in its numbering."""
        G, g = self._G[: len(self.rows)], self._g[: len(self.rows)]
        self.effort.floating += 1
        if self.paired:
            return floating.deepest_point(np.vstack([G, -G]), np.append(g, g))
        return floating.deepest_point(G, g)

    def premises(self, proposal: Proposal) -> tuple[list[Row], list[float]]:
        """The rows that hold a proposed maximiser in place, with their multipliers."""
        rows, multipliers = [], []
        for slot, v in zip(proposal.active, proposal.multipliers, strict=True):
            if slot < len(self.rows) and (v > 0 or self.paired):
                rows.append(self.rows[slot] if v > 0 else self.rows[slot].mirror())
                multipliers.append(abs(v))
        return rows, multipliers

    def estimate(self, c: Floats) -> float | None:
        """About max c·y over a bounded set, without the margin."""
        m = len(self.rows)
        self.effort.floating += 1
        proposal = floating.maximize(c, self._G[:m], self._g[:m], self._lower[:m] - _MARGIN)
        return None if proposal is None else float(c @ proposal.y)

    def error(self, y: Floats) -> float:
        """More than any slack computed in doubles at y, or near it, can be off.

        Entries are at most 1 and within 2^-52 of the true ones, a sum of n products adds
        n 2^-53 |y|, and making the point exact moves each coordinate by at most 2^-51.
        """
        return (len(y) + 4) * 2.0**-50 * (1 + sum(map(abs, y.tolist())))

    def slacks(self, y: Floats) -> Floats:
        m = len(self.rows)
        values = self._G[:m].dot(y)
        slacks: Floats = self._g[:m] - (abs(values) if self.paired else values)
        return slacks

    def holds(self, y: Floats) -> bool:
        """Whether the point is proven to satisfy every row."""
        return not self.rows or bool(self.slacks(y).min() > self.error(y))

    def clearly_broken(self, y: Floats) -> Row | None:
        """The row that y breaks most, if doubles can tell that it breaks any."""
        if not self.rows or not math.isfinite(error := self.error(y)):
            return None
        slacks = self.slacks(y)
        if slacks[slot := int(slacks.argmin())] >= -error:
            return None
        row = self.rows[slot]
        return row.mirror() if self.paired and self._G[slot].dot(y) < 0 else row

    def doubtful(self, y: Floats) -> Iterator[Row]:
        """The rows that are not proven to hold at y."""
        m, error = len(self.rows), self.error(y)
        finite = math.isfinite(error)
        values = self._G[:m].dot(y) if finite else np.zeros(m)
        limits = self._g[:m] - error if finite else values
        yield from (self.rows[slot] for slot in np.flatnonzero(values >= limits))
        if self.paired:
            yield from (self.rows[slot].mirror() for slot in np.flatnonzero(-values >= limits))
