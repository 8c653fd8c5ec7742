"""The search for a large invariant ellipsoid {z : zᵀQ⁻¹z <= 1}, in floats."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.deadline import Deadline
from ...core.errors import NotDecided, Stopped
from ...lp.frame import Floats
from . import sdp
from .multipliers import Image, least_multipliers, suffice

# Shares of the contraction 1 − ρ² that go to the disturbance. The first suits most plants.
_SHARES = (0.35, 0.15, 0.6, 0.05, 0.8, 0.01)
_LEAST_SHARE = 0.002  # Without a disturbance, the contraction only has to outweigh the rounding.
_WIDEST = 1000  # Times a state's own scale. It bounds the ellipsoid where X does not.
_GAIN = 0.01  # In the mean logarithm of the axes. A smaller one is not worth another program.
_MOST_STEPS, _BALANCING_STEPS, _REPAIRS = 12, 15, 10


class Sized(NamedTuple):
    """A Q that touches a row, the mean logarithm of its axes, and the images that it lacks."""

    Q: Floats
    size: float
    lacking: list[int]


class ShapeSearch:
    """Finds ever larger Q that hold all images and have a Q aᵀ <= 1 for each of the rows.

    Attributes
    ----------
    found : list of Sized
        The larger ones come later.
    hurried : bool
        Whether a program was left out, or cut short, for its time or its size.
    """

    def __init__(self, images: Sequence[Image], rows: Floats, deadline: Deadline) -> None:
        self.images, self.deadline, self.n = images, deadline, rows.shape[1]
        self.found: list[Sized] = []
        self.hurried, self._active = False, list[int]()
        matrices = np.array([image.A for image in images if image.A is not None])
        self._middle = matrices.mean(axis=0)
        radii = abs(np.linalg.eigvals([*matrices, self._middle])).max(axis=1)
        if not (radius := radii.max()) < 1 - 1e-12:
            raise NotDecided(
                f"a matrix of the loop has an eigenvalue of size {radius:.6g}, and an ellipsoid "
                "needs every matrix to contract"
            )
        self._contraction = 1 - radius**2
        self._pushed = max(
            (image.blocks for image in images if image.A is not None),
            key=lambda blocks: sum(map(np.linalg.norm, blocks)),
        )
        self._shares = _SHARES if self._pushed else (_LEAST_SHARE, 0.15)
        self.rows = np.vstack([rows, np.diag(1 / (_WIDEST * self._scales(rows)))])

    def _scales(self, rows: Floats) -> Floats:
        """For each state, the most that the images or the rows suggest for it, or else 1."""
        A = self._middle / np.sqrt(1 - self._contraction / 2)
        seen = np.diag(_lyapunov(A.T, rows.T @ rows))
        limits = np.where(seen > 0, 1 / np.sqrt(seen + 1e-300), 0)
        blocks = [block for image in self.images for block in image.blocks]
        spread = np.hstack([np.zeros((self.n, 1)), *blocks])
        scales = np.maximum(limits, np.sqrt(np.diag(_lyapunov(A, spread @ spread.T))))
        return np.where(scales > 0, scales, 1)

    def _reaches(self, Q: Array) -> Floats:
        return np.asarray(np.einsum("ij,ij->i", self.rows @ Q, self.rows))

    def _judge(self, Q: Floats) -> Sized:
        """Scale Q until it touches a row, and keep it if it is the best. Raises LinAlgError."""
        Q = (Q + Q.T) / (2 * self._reaches(Q).max())
        T, sums, weights = np.linalg.cholesky(Q), {}, np.zeros(0)
        inverse = np.linalg.inv(T)
        for k, image in enumerate(self.images):
            self.deadline.poll()
            terms = [term for term in image.in_basis(T, inverse).terms if term.any()]
            if terms and not suffice(terms, weights):
                weights = least_multipliers(terms).weights
                sums[k] = weights.sum()
        lacking = sorted((k for k in sums if not sums[k] < 1), key=lambda k: -sums[k])
        sized = Sized(Q, np.log(np.diag(T)).mean(), lacking)
        if not lacking and (not self.found or sized.size > self.found[-1].size):
            self.found.append(sized)
        return sized

    def _from_lyapunov(self, share: float) -> Floats:
        """For the middle matrix: what the disturbance reaches, plus a shape that fits the rows."""
        room = share * self._contraction
        A, weights = self._middle / np.sqrt(1 - room), np.ones(len(self.rows))
        for _ in range(_BALANCING_STEPS):  # Rows that bind gain weight, until many of them do.
            free = np.linalg.inv(_lyapunov(A.T, self.rows.T * weights @ self.rows))
            reaches = self._reaches(free)
            weights = np.maximum(weights * np.sqrt(reaches / reaches.max()), 1e-4)
            weights /= weights.max()
        if not self._pushed:
            return np.asarray(free)
        seen = _lyapunov(A.T, self.rows.T @ self.rows)
        sizes = np.array([np.trace(G.T @ seen @ G) ** 0.5 for G in self._pushed])
        push = sum(G @ G.T / size for G, size in zip(self._pushed, sizes, strict=True))
        reached = _lyapunov(A, 1.02 * push * sizes.sum() / room)
        spare = np.maximum(1 - self._reaches(reached), 1e-2) / reaches
        return np.asarray(reached + spare.min() * free)

    def _repaired(self, start: Sized, share: float) -> Sized:
        """Add to Lyapunov's equation whatever the other matrices lack in contraction."""
        last, root = start, np.sqrt(1 - share * self._contraction)
        for _ in range(_REPAIRS):
            matrices = [A / root for k in last.lacking[:8] if (A := self.images[k].A) is not None]
            T = np.linalg.cholesky(last.Q)
            inverse, N = np.linalg.inv(T), np.zeros_like(T)
            for A in (inverse @ A @ T for A in matrices):
                values, vectors = np.linalg.eigh(A @ A.T - np.eye(self.n))
                N += vectors * np.maximum(values + self._contraction / 20, 0) @ vectors.T
            if not N.any():
                break
            last = self._judge(last.Q + _lyapunov(self._middle / root, T @ N @ T.T))
            if not last.lacking:
                return last
        return start

    def run(self) -> None:
        """Search until no step gains much, or until the deadline."""
        try:
            self._search()
        except Stopped:
            self.hurried = True

    def _search(self) -> None:
        starts = {}
        for share in self._shares:
            with suppress(np.linalg.LinAlgError):
                starts[share] = self._judge(self._from_lyapunov(share))
        for share in starts:
            with suppress(np.linalg.LinAlgError):
                if not self.found:
                    starts[share] = self._repaired(starts[share], share)
        order = sorted(
            starts, key=lambda v: (1, 0.0) if starts[v].lacking else (0, -starts[v].size)
        )
        shares, tried = self._shares, set[float]()
        for share in order:
            tried.add(share)
            self._newton(share, starts[share])
            if self.found or self.hurried:
                break
        else:
            return
        for side in (sorted(shares)[::-1], sorted(shares)):  # Smaller shares, then larger ones.
            for other in side[side.index(share) + 1 :]:
                if self.hurried or other in tried:
                    break
                last = self.found[-1]
                self._newton(other, last)
                if self.found[-1].size < last.size + _GAIN:
                    break

    def _newton(self, share: float, last: Sized) -> None:
        """Steps at one rate of contraction. An image joins the program once it is found lacking."""
        for _ in range(_MOST_STEPS + min(len(self.images), 20)):
            joining = [k for k in last.lacking if k not in self._active][: 2 if self.n < 25 else 1]
            active = [*self._active, *joining] or [0]
            if not sdp.is_affordable(self.n, len(active), self.deadline.left()):
                self.hurried = True
                return
            self._active, T = active, np.linalg.cholesky(last.Q)
            images = [self.images[k].in_basis(T, np.linalg.inv(T)) for k in active]
            step = sdp.newton_step(images, self.rows @ T, share * self._contraction, self.deadline)
            self.deadline.poll()
            if step is None or (new := self._along(last, T @ step @ T.T)) is None:
                return
            if new.lacking:
                if set(new.lacking) <= set(active) and set(last.lacking) <= set(active):
                    return
            elif not last.lacking and new.size < last.size + _GAIN:
                return
            last = new

    def _along(self, last: Sized, Q: Floats) -> Sized | None:
        """The next iterate. Part of the step is tried too, as Q may be flat or lack an image."""
        tried = []
        for share in (1, 0.8, 0.4):
            with suppress(np.linalg.LinAlgError):
                tried.append(self._judge(share * Q + (1 - share) * last.Q))
            if tried and not tried[-1].lacking and (last.lacking or tried[-1].size > last.size):
                break
        if tried and (last.lacking or tried[0].lacking):
            return tried[0]
        return max(tried, key=lambda sized: sized.size, default=None)


def _lyapunov(A: Floats, N: Floats) -> Floats:
    """Σ Aᵏ N Aᵏᵀ. Unlike a Schur method, doubling is not harmed by the units of the states."""
    for _ in range(60):
        if not A.any():
            break
        N, A = N + A @ N @ A.T, A @ A
    return N
