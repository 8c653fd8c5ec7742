"""Keep only the rows that cut a region, with far fewer linear programs than rows.

The premises that cover one row also cover the rows that point in nearly the same direction. So
each cover that is found is tried on all waiting rows at once, in doubles with a rigorous bound.
"""

import math
from collections.abc import Callable, Collection, Sequence

import numpy as np

from ...checker import CUT_BITS
from ...lp.frame import Floats
from ...lp.region import Region, Witness
from ...lp.rows import Cover, Row
from ..covering import Multiples
from .fourier_motzkin import PairSums, Places

# For the row at a place among the sums: the row to keep in its stead, or None to do without it.
Keep = Callable[[int], Row | None]

_SPARE_ROWS = 6  # Old rows are tested again only once their number has grown by half, and by this.


class PendingRows:
    """The sums that are still waiting. Rows may join the region, but none may leave."""

    def __init__(self, region: Region, sums: PairSums) -> None:
        self.region, self.sums = region, sums
        self.waiting: Places = np.arange(len(sums))
        self.refit()

    def refit(self) -> None:
        """Take over the region's present units and box."""
        self.frame, box = self.region.frame, self.region.box
        self.box = box if box and tuple(box.exponents) == self.frame.exponents else None
        self._lines = self.sums.floats(self.frame, self.waiting)

    def _retain(self, mask: np.ndarray) -> None:
        self.waiting, self._lines = self.waiting[mask], self._lines[mask]

    def remove(self, i: int) -> None:
        if i == self.waiting[0]:
            self.waiting, self._lines = self.waiting[1:], self._lines[1:]
        else:
            self._retain(self.waiting != i)

    def most_broken(self, witness: Witness) -> int:
        """The waiting row that the point is furthest beyond. The first one, if floats see none."""
        y = self.frame.floats(witness.point())
        normals, offsets = self._lines[:, :-1], self._lines[:, -1]
        with np.errstate(all="ignore"):
            distances = (normals @ y - offsets - 1e-12) / np.linalg.norm(normals, axis=1)
        distances[~(distances > 0)] = 0
        return int(self.waiting[distances.argmax()])

    def clear(self, premises: Sequence[Row]) -> None:
        """Remove the rows that these premises are proven to imply inside the box."""
        if not self.box or not len(self.waiting):
            return
        n, cuts = len(self.frame.exponents), [self.frame.cut(row) for row in premises]
        G = np.array([cut.floats[:-1] for cut in cuts]).reshape(-1, n)
        highs = np.array([math.ldexp(cut.high, -CUT_BITS) for cut in cuts])
        normals, lows = self._lines[:, :-1], self._lines[:, -1]
        with np.errstate(all="ignore"):
            weights = np.maximum(normals @ _inverse(G), 0)
            # Any weights >= 0 give a.y <= weights.highs + |a - weights G|_1 where |y_k| <= 1.
            bounds = weights @ highs + abs(normals - weights @ G).sum(axis=1)
            errors = (n + 2) ** 2 * 2.0**-46 * (1 + weights.sum(axis=1))
            implied = bounds + errors < lows
        if implied.any():
            self._retain(~implied)


def _inverse(G: Floats) -> Floats:
    """A guess at the matrix that turns a normal into multipliers on the lines of G."""
    try:
        inverse = np.linalg.inv(G) if G.shape[0] == G.shape[1] else np.linalg.pinv(G)
    except np.linalg.LinAlgError:
        return np.zeros(G.T.shape)
    return np.asarray(inverse, float)


class Pruner:
    """The rows of a shrinking region. Its methods raise Infeasible once the region is empty.

    With `fixed`, the rows that the region has at the start are never dropped.
    """

    def __init__(self, region: Region, fixed: bool = False) -> None:
        self.region, self.rows = region, region.rows()
        self._fixed = set(self.rows if fixed else ())
        self._multiples = Multiples(self.rows)
        self._size_when_tidy = len(self.rows)

    def admit(self, sums: PairSums, keep: Keep) -> list[Row]:
        """Cut the region with the sums. Returns the rows that were added, and are all needed."""
        region, added = self.region, list[Row]()
        pending = PendingRows(region, sums)
        pending.clear(())
        while len(pending.waiting):
            i = int(pending.waiting[0])
            first = sums.row(i)
            verdict = self._multiples.cover(first, region.effort) or region.settle(first)
            if isinstance(verdict, Witness):
                i = pending.most_broken(verdict)  # That one is the likeliest to be a facet.
            pending.remove(i)
            if isinstance(verdict, Cover):
                pending.clear(verdict.premises)
            elif row := keep(i):
                added.append(row)
                self._add(row)
                if not pending.box and len(added).bit_count() == 1:
                    region.enclose()
                    pending.refit()
        return self._needed(added)

    def take(self, rows: Sequence[Row]) -> list[Row]:
        """As `admit`, for rows of which many are needed: all are added before any is tested."""
        added = []
        for row in rows:
            if self._multiples.of(row) is None:
                added.append(row)
                self._add(row)
        return self._needed(added)

    def _needed(self, added: list[Row]) -> list[Row]:
        if not added:
            return []
        self.region.inside()
        if len(self.rows) > 1.5 * self._size_when_tidy + _SPARE_ROWS or not self._size_when_tidy:
            self.tidy()
        else:
            if not self.region.box:
                self.region.enclose()
            self.prune(added)
        kept = set(self.rows)
        return [row for row in added if row in kept]

    def tidy(self) -> dict[Row, Witness | None]:
        """Drop every redundant row. Returns, for each row that stays, a point beyond it alone."""
        self.region.enclose()
        witnesses = self.prune([row for row in self.rows if row not in self._fixed])
        self._size_when_tidy = len(self.rows)
        return witnesses

    def _add(self, row: Row) -> None:
        self.region.add(row)
        self.rows.append(row)
        self._multiples.add(row)

    def prune(self, rows: Sequence[Row]) -> dict[Row, Witness | None]:
        """As `tidy`, but only these rows are tested, if the region still has them."""
        region, witnesses, held = self.region, dict[Row, Witness | None](), set(self.rows)
        rows = [row for row in rows if row in held]
        for row in reversed(rows):
            region.drop(row)
            verdict = region.quick_witness(row) or region.settle(row)
            if not isinstance(verdict, Cover):
                region.add(row)
                witnesses[row] = verdict
        self._forget(set(rows) - witnesses.keys())
        return witnesses

    def _forget(self, rows: Collection[Row]) -> None:
        self.rows = [row for row in self.rows if row not in rows]
        for row in rows:
            self._multiples.remove(row)
