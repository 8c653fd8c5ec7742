"""The rows of a region as doubles: what the float solver sees, and a rigorous quick filter."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import floating
from .effort import Effort
from .floating import ABSENT, Proposal
from .frame import Floats, Frame
from .rows import Row

# The solver works on rows tightened by this much, so that its point is truly inside them.
_MARGIN = 2.0**-33
FAR = 2.0**24  # Further than this many units, doubles no longer resolve the set.
_ROWS_PER_STATE, _SPARE_ROWS = 3, 16  # Rows added in a round: a few more than a corner needs.
_SHORT_TABLE = 400  # With about this many rows or fewer, a working set saves nothing.

_Slots = slice | NDArray[np.intp]
Solver = Callable[[Floats, Floats, Floats], Proposal | None]  # Takes G, upper and lower.


class FloatTable:
    """Rows in a frame's units. If `paired`, each row also stands for its mirror image."""

    def __init__(self, frame: Frame, paired: bool, effort: Effort) -> None:
        self.frame, self.paired, self.effort = frame, paired, effort
        self.rows: list[Row] = []
        self._slots: dict[Row, int] = {}
        self._G, self._g = np.zeros((32, len(frame.exponents))), np.zeros(32)
        self._written = 0  # Later rows reach the arrays together, when those are next read.
        self._flat = False
        self._recent: list[int] = []  # The slots that held the last answers in place.
        self._shape: NDArray[np.floating[Any]] = np.empty(0)
        self._shaped_at = 0  # The number of rows when the shape was measured.

    def __contains__(self, row: Row) -> bool:
        return row in self._slots or (self.paired and row.opposite in self._slots)

    def add(self, row: Row) -> None:
        self._slots[row] = len(self.rows)
        self.rows.append(row)

    def drop(self, row: Row) -> None:
        """The last row takes the place of the one that goes."""
        slot = self._slots.pop(row)
        if self.rows[-1] is not row:
            G, g = self.arrays()
            self.rows[slot], G[slot], g[slot] = self.rows[-1], G[-1], g[-1]
            self._slots[self.rows[slot]] = slot
        self.rows.pop()
        self._written = min(self._written, len(self.rows))

    def reframe(self, frame: Frame) -> None:
        self.frame, self._flat = frame, False
        self._written = self._shaped_at = 0

    def arrays(self) -> tuple[Floats, Floats]:
        """G and g of `rows`, as G y <= g. They are valid until the table changes."""
        m, done = len(self.rows), self._written
        if m > done:
            if m >= len(self._g):  # One slot stays free for a question.
                self._G = np.resize(self._G, (2 * m, self._G.shape[1]))
                self._g = np.resize(self._g, 2 * m)
            lines = np.array([self.frame.cut(row).floats for row in self.rows[done:]])
            self._G[done:m], self._g[done:m], self._written = lines[:, :-1], lines[:, -1], m
        return self._G[:m], self._g[:m]

    def _solve(
        self,
        solver: Solver,
        c: Floats,
        ends: tuple[float, float],
        margin: float = _MARGIN,
        enough: float = -math.inf,
    ) -> Proposal | None:
        """Solve on the rows, tightened by the margin, and on one more that keeps c·y in `ends`.

        Few rows matter to one answer. So a long table is solved on a working set, which grows
        by the rows that the last answer broke most (Clarkson's method). It stops early if c·y
        falls below `enough`: the multipliers then prove that much, though y may break other rows.
        """
        self.effort.floating += 1
        m, batch = len(self.arrays()[1]), _SPARE_ROWS + _ROWS_PER_STATE * len(c)
        self._G[m] = c
        if m <= _SHORT_TABLE + 3 * batch:
            return self._solve_on(slice(m + 1), solver, ends, margin)
        slots = np.append(self._likely_slots(c, batch), m)
        while proposal := self._solve_on(slots, solver, ends, margin):
            broken = np.empty(0, np.intp)
            if c @ proposal.y >= enough:
                slacks = self.slacks(proposal.y)
                slacks[slots[:-1]] = margin
                broken = np.flatnonzero(slacks < margin / 2 - floating.TOLERANCE)
            if not len(broken):
                active = slots[proposal.active].tolist()
                self._recent = [*dict.fromkeys(active + self._recent)][: 2 * batch]
                return proposal._replace(active=active)
            slots = np.append(broken[_largest(-slacks[broken], batch)], slots)
        return None

    def _solve_on(
        self, slots: _Slots, solver: Solver, ends: tuple[float, float], margin: float
    ) -> Proposal | None:
        upper = self._g[slots] - margin
        lower = -upper if self.paired else np.full(len(upper), -ABSENT)
        lower[-1], upper[-1] = ends
        return solver(self._G[slots], upper, lower)

    def _likely_slots(self, c: Floats, count: int) -> NDArray[np.intp]:
        """The rows of recent answers, and those that a ray towards the likely answer meets first.

        The ray aims at the highest point of an ellipsoid that has about the shape of the set.
        """
        G, g = self.arrays()
        distances = np.maximum(g, _MARGIN)
        if not self._shaped_at / 2 < len(g) < self._shaped_at * 2:
            steep = G / distances[:, None]
            self._shape, self._shaped_at = np.linalg.pinv(steep.T @ steep), len(g)
        steepest = _largest(self._values(self._shape @ c) / distances, count)
        return np.array([*{*steepest.tolist(), *(i for i in self._recent if i < len(g))}])

    def maximize(self, c: Floats, cap: float, enough: float = -math.inf) -> Proposal | None:
        """Propose max c·y, or any bound on it below `enough`. The cap keeps the program bounded."""
        solver, ends = partial(floating.maximize, c), (-ABSENT, cap)
        proposal = None if self._flat else self._solve(solver, c, ends, _MARGIN, enough)
        roomy = proposal or (not self._flat and np.all(self.arrays()[1] > 2 * _MARGIN))
        if not roomy:  # Tightening leaves nothing of a flat set.
            proposal = self._solve(solver, c, ends, 0.0, enough)
            self._flat = self._flat or (proposal is not None and self._is_flat())
        return proposal

    def toward(self, c: Floats) -> Proposal | None:
        """Propose a point that is nearly highest along c, in a set of about the frame's size."""
        if self._flat:
            return None
        return self._solve(partial(floating.toward, c), c, (-ABSENT, ABSENT))

    def beyond(self, row: Row) -> Floats | None:
        """Propose a point of the rows that is just beyond another row."""
        if self._flat:
            return None
        *a, b = self.frame.cut(row).floats
        proposal = self._solve(floating.nearest, np.array(a), (b + _MARGIN, ABSENT))
        return None if proposal is None else proposal.y

    def _is_flat(self) -> bool:
        proposal = self.deepest_point()
        return proposal is not None and bool(proposal.y[-1] < 2 * _MARGIN)

    def deepest_point(self) -> Proposal | None:
        """As floating.deepest_point. Mirror images follow the rows in its numbering."""
        G, g = self.arrays()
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
        proposal = self._solve(partial(floating.maximize, c), c, (-ABSENT, FAR), 0.0)
        return float(c @ proposal.y) if proposal and c @ proposal.y < FAR / 2 else None

    def crosses_within(self, row: Row, distance: float) -> bool:
        """Whether this row or one of the table crosses an axis so near to the origin."""
        lines = abs(np.vstack([np.column_stack(self.arrays()), self.frame.cut(row).floats]))
        return bool(np.any(lines[:, -1] < distance * lines[:, :-1].max(axis=1)))

    def error(self, y: Floats) -> float:
        """More than any slack computed in doubles at y, or near it, can be off.

        Entries are at most 1 and within 2^-52 of the true ones, a sum of n products adds
        n 2^-53 |y|, and making the point exact moves each coordinate by at most 2^-51.
        """
        return (len(y) + 4) * 2.0**-50 * (1 + sum(map(abs, y.tolist())))

    def _values(self, y: Floats) -> Floats:
        """a·y for each row, or for its mirror image if that is larger."""
        values: Floats = self.arrays()[0].dot(y)
        return np.abs(values, out=values) if self.paired else values

    def slacks(self, y: Floats) -> Floats:
        values = self._values(y)
        return self._g[: len(values)] - values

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
        (G, g), error = self.arrays(), self.error(y)
        finite = math.isfinite(error)
        values = G @ y if finite else np.zeros(len(g))
        limits = g - error if finite else values
        yield from (self.rows[slot] for slot in np.flatnonzero(values >= limits))
        if self.paired:
            yield from (self.rows[slot].mirror() for slot in np.flatnonzero(-values >= limits))


def _largest(values: Floats, count: int) -> NDArray[np.intp]:
    """The places of the largest values. A sample first rules out most of a long array."""
    if len(values) <= count:
        return np.arange(len(values))
    if len(values) < 64 * count:
        return values.argpartition(-count)[-count:]
    places = np.flatnonzero(values >= np.partition(values[::16], -count)[-count])
    return places[values[places].argpartition(-count)[-count:]]
