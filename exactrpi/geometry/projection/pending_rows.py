"""Settle a whole pool of rows against a region, with far fewer linear programs than rows.

The premises that cover one row also cover the rows that point in nearly the same direction. So
each cover that is found is tried on all waiting rows at once, in doubles with a rigorous bound.
"""

import math
from collections.abc import Sequence

import numpy as np

from ...checker import CUT_BITS
from ...lp.frame import Floats
from ...lp.region import Region, Witness
from ...lp.rows import Row
from .fourier_motzkin import PairSums, Places


class PendingRows:
    """The rows of a pool that are still waiting. Rows may join the region, but none may leave."""

    def __init__(self, region: Region, pool: PairSums) -> None:
        self.region, self.pool = region, pool
        self.waiting: Places = np.arange(len(pool))
        self.refit()

    def refit(self) -> None:
        """Take over the region's present units and box."""
        self.frame, box = self.region.frame, self.region.box
        self.box = box if box and tuple(box.exponents) == self.frame.exponents else None
        self._lines = self.pool.floats(self.frame, self.waiting)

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
