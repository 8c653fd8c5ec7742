"""The bases of many dual simplex runs, which pivot together.

The last axis of each array is the objective's, so that NumPy's inner loops are long.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .frame import Floats

Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]
LEAST_PIVOT, _DUAL_SLIP = 1e-9, 1e-13  # Each is well above rounding.
_LARGEST_INVERSE = 1e7  # Beyond it, a basis's rounding errors would pass for pivots.


class Bases(NamedTuple):
    """For each objective, n rows of G or their mirror images, with these offsets.

    The first n lines of `tableau` are the inverse of those rows. The last has the nonnegative
    weights that sum them to the objective.
    """

    rows: Indices
    offsets: Floats
    tableau: Floats

    @classmethod
    def of(
        cls, G: Floats, g: Floats, objectives: Floats, paired: bool, start: Indices | None
    ) -> "Bases":
        """The rows of `start` where they can serve, and else the walls that face the objective.

        The walls are the first rows of G: the identity, and then its negative.
        """
        n = G.shape[1]
        rows = np.arange(n) + n * (objectives < 0)
        inverse = G[rows]
        if start is not None:
            given = np.flatnonzero(start.max(axis=1) >= 2 * n)
            inverted = _inverses(G[start[given]])
            weights = np.einsum("bi,bij->bj", objectives[given], inverted)
            usable = abs(inverted).max(axis=(1, 2)) < _LARGEST_INVERSE
            if paired:  # Each row stands for its mirror image too, so any weight can be positive.
                inverted *= np.where(weights < 0, -1.0, 1.0)[:, None, :]
            else:
                usable &= weights.min(axis=1) >= -LEAST_PIVOT
            rows[given[usable]], inverse[given[usable]] = start[given[usable]], inverted[usable]
        tableau = np.empty((n + 1, n, len(rows)))
        tableau[:n] = inverse.transpose(1, 2, 0)
        tableau[n] = np.maximum(np.einsum("bi,bij->jb", objectives, inverse), 0.0)
        rows = np.ascontiguousarray(rows.T)
        return cls(rows, g[rows], tableau)

    def take(self, places: Indices) -> "Bases":
        rows, offsets, tableau = self
        return Bases(rows.take(places, -1), offsets.take(places, -1), tableau.take(places, -1))

    def put(self, places: Indices, bases: "Bases") -> None:
        for mine, theirs in zip(self, bases, strict=True):
            mine[..., places] = theirs

    def corners(self) -> tuple[Floats, Floats]:
        """The point where each basis's rows meet, and the bound that it gives its objective."""
        products = np.einsum("ijb,jb->ib", self.tableau, self.offsets)
        return products[:-1], products[-1]

    def exchange(self, moving: Flags, entering: Indices, lines: Floats) -> Flags:
        """Bring a line into each moving basis. Returns those in which no row could leave for it.

        Of the rows that could leave, the one with the largest pivot does (Harris).
        """
        tableau, count = self.tableau, len(moving)
        shares, weights = np.einsum("ib,ijb->jb", lines[:-1], tableau[:-1]), tableau[-1]
        pivots = shares * (shares > LEAST_PIVOT)
        rate = (pivots / (weights + _DUAL_SLIP)).max(axis=0)
        pivots *= pivots >= (1 - 1e-15) * rate * weights
        leaving = pivots.argmax(axis=0) * count + np.arange(count)
        moved = moving & (rate > 0)
        flat = tableau.reshape(len(tableau), -1)
        column = flat.take(leaving, axis=1) / np.where(moved, shares.take(leaving), 1.0)
        tableau -= column[:, None, :] * (shares * moved)
        flat[:, leaving] = column
        np.maximum(weights, 0.0, out=weights)
        self.rows.put(leaving[moved], entering[moved])
        self.offsets.put(leaving[moved], lines[-1][moved])
        stuck: Flags = moving ^ moved
        return stuck

    def covers(self, G: Floats, objectives: Floats) -> tuple[Floats, Floats]:
        """The signed weights after one correction, and the bounds with what those still miss."""
        normals, inverse = G[self.rows.T], self.tableau[:-1].transpose(2, 0, 1)
        signs = np.where(np.einsum("bji,bij->bj", normals, inverse) < 0, -1.0, 1.0)
        weights = self.tableau[-1].T
        miss = objectives - np.einsum("bi,bij->bj", weights * signs, normals)
        weights = np.maximum(weights + np.einsum("bi,bij->bj", miss, inverse), 0.0)
        miss = objectives - np.einsum("bi,bij->bj", weights * signs, normals)
        bounds = np.einsum("bi,ib->b", weights, self.offsets) + abs(miss).sum(axis=1)
        return weights * signs, np.where(np.isnan(bounds), np.inf, bounds)


def _inverses(matrices: Floats) -> Floats:
    """The inverse of each matrix, or NaN where it is singular."""
    with suppress(np.linalg.LinAlgError):
        return np.asarray(np.linalg.inv(matrices), float)
    inverses, regular = np.full(matrices.shape, np.nan), np.linalg.slogdet(matrices)[0] != 0
    inverses[regular] = np.linalg.inv(matrices[regular])
    return inverses
