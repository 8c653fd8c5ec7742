"""A continuous plant between its samples, under a disturbance that varies within them.

The sample is cut into equal parts. In each, w acts almost as its mean over that part does, and x
stays near the line between the part's ends. Section 17 of the certificate format has both bounds.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ..core.arrays import Array, floats, identity, rounded, zeros
from ..core.errors import InputError, SolverFault
from . import series
from .exponential import Exponentials, enclose

MOST_PARTS = 256
_FEWEST_PARTS, _RATE = 4, 1 / 4  # At a higher rate over one part, the bounds lose their use.
_DIGITS = 10
# The checkers bound the same errors in their own way, and may find a little more.
_SLACK, _CURVATURE_SLACK = mpq(101, 100), mpq(5, 4)


class SampleParts(NamedTuple):
    """Matrices on (x, u, a w for each part, 1), about the setpoint.

    Attributes
    ----------
    points
        For each part and each point of the grid, the rows of x at the part's end.
    whole
        The last points, with their error.
    throughout
        How far x can be, at any time, from the hull of its start and the points.
    """

    points: Array
    whole: Exponentials
    throughout: Array


class Subdivision:
    """The bounds for one number of parts. `shares` are W's half-widths over the sizes of w."""

    def __init__(self, corners: Array, n: int, shares: Array, count: int) -> None:
        self.corners, self.n, self.q, self.count = corners / count, n, len(shares), count
        size = corners.shape[-1]
        self.N = N = abs(self.corners).reshape(-1, size, size).max(axis=0)
        self.G = G = series.growth_bound(N)
        if (identity(size) + N @ G > G).any():
            raise SolverFault("the bound on the plant's growth within a sample is wrong")
        half_range = np.concatenate([zeros(size - 1 - self.q), shares / 2, zeros(1)])
        self.variation = (G @ N @ N)[:n] * half_range
        # How far x leaves the line within a part, by its own curvature and by a change of w.
        self.bulge, self.kink = (N @ N @ G @ (identity(size) + N))[:n] / 4, N[:n] * half_range

    def loss(self, magnitudes: Array, lasting: Array, direct: Array) -> float:
        """An estimate of the largest share of a margin that the two errors take."""
        sizes = floats(magnitudes)
        per_step = floats(self.count * self.variation) @ sizes
        copies = np.ones(len(sizes))
        copies[-1 - self.q : -1] = self.count
        within = floats(self.bulge) @ (sizes * copies) + floats(self.kink) @ sizes
        return float((floats(lasting) @ per_step).max() + (floats(direct) @ within).max())

    def enclosed(self, ends: Sequence[int], pieces: Sequence[int]) -> SampleParts:
        n, q, step = self.n, self.q, enclose(self.corners, pieces)
        first = len(self.N) - 1 - q
        unit = identity(first + self.count * q + 1)
        L, L_rounding = step.points[:, :n], step.rounding[:n]
        L_error = L_rounding + _CURVATURE_SLACK * (step.error[:n] - L_rounding)
        L_size, L_changes = abs(L).max(axis=0), [*_changes(L, ends, pieces)]
        x, error, rounding = np.array([unit[:n]] * len(L)), 0 * unit[:n], 0 * unit[:n]
        points, errors, starts = [], [], []
        for i in range(self.count):
            held = np.vstack([unit[n:first], unit[first + i * q :][:q], unit[-1:]])
            R = np.array([np.vstack([M, held]) for M in x])
            R_size = abs(R).max(axis=0)
            R_error, R_rounding = (np.vstack([M, 0 * held]) for M in (error, rounding))
            products = np.array([*map(np.matmul, L, R)])
            x = unit[:n] + rounded(products - unit[:n], _DIGITS)
            lost = abs(x - products).max(axis=0)
            bent = (u @ v / 4 for u, v in zip(L_changes, _changes(R, ends, pieces), strict=True))
            error = L_size @ R_error + L_error @ (R_size + R_error) + self.variation @ abs(R[0])
            error = rounded(sum(bent, error + lost), 6, 1)
            rounding = rounded(
                L_size @ R_rounding + L_rounding @ (R_size + R_rounding) + lost, 6, 1
            )
            points.append(x)
            errors.append(error)
            starts.append(R_size + R_error)
        throughout = np.max(errors, axis=0) + self.bulge @ np.max(starts, axis=0)
        throughout += self.kink @ starts[0]
        whole = Exponentials(x, rounding, (_SLACK * error - rounding,))
        return SampleParts(np.array(points), whole, _SLACK * throughout)


def _changes(values: Array, ends: Sequence[int], pieces: Sequence[int]) -> Iterator[Array]:
    """For each axis of the grid, how far each entry varies along it within one cell."""
    counts = [k + 1 if s == 2 else s for s, k in zip(ends, pieces, strict=True)]
    grid = values.reshape(*counts, *values.shape[1:])
    for axis, s in enumerate(ends):
        spans = abs(np.diff(grid, axis=axis)) if s == 2 else grid.max(axis) - grid.min(axis)
        yield spans.reshape(-1, *values.shape[1:]).max(axis=0)


def counts_of_parts(corners: Array, most: int) -> Iterator[int]:
    """The numbers of parts to try, from the least that suits the plant's speed."""
    size = corners.shape[-1]
    rate = series.rate_of(abs(corners).reshape(-1, size, size).max(axis=0))
    counts = (_FEWEST_PARTS << k for k in itertools.count())
    count = next(count for count in counts if rate <= _RATE * count)
    if count > MOST_PARTS:
        raise InputError(
            f"between_samples: the plant's fastest dynamics take about 1/{rate:.0f} of a sample, "
            f"and the limit is 1/{MOST_PARTS * _RATE:.0f}. Leave them out of the model, or shorten "
            "sample_time"
        )
    yield count
    while (count := 2 * count) <= min(most, MOST_PARTS):
        yield count
