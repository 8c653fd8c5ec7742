"""The highest of many exact points in a direction."""

from collections.abc import Sequence

import numpy as np

from ..core.rational import Integer
from ..lp.frame import Frame
from ..lp.rows import Point


class PointSet:
    """Floats rule out the points that are clearly lower, and integers compare the others."""

    def __init__(self, points: Sequence[Point]) -> None:
        self.points, n = points, len(points[0].x)
        sizes = [[v.bit_length() - point.d.bit_length() + 1 for v in point.x] for point in points]
        exponents = [
            max((s[k] for s, p in zip(sizes, points, strict=True) if p.x[k]), default=0)
            for k in range(n)
        ]
        self._frame = Frame(exponents)
        self._floats = np.array([self._frame.floats(point) for point in points])
        self._error = n * (n + 4) * 2.0**-50  # No coordinate and no entry of a direction passes 1.

    def highest(self, a: Sequence[Integer]) -> int:
        """The position of the first point at which a·x is largest."""
        values = self._floats @ self._frame.direction(a)
        near = np.flatnonzero(values >= values.max() - self._error).tolist()
        return int(max(near, key=lambda i: self.points[i].value(a)))
