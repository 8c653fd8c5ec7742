"""An ellipsoid's projection or slice on one or two states, as a polygon. It proves nothing."""

import math
from collections.abc import Sequence

import gmpy2
from gmpy2 import mpfr, mpq

from ..core.arrays import Array, as_vector, exact, identity, solve_semidefinite
from ..core.rational import Vector
from .scene import Quadric

_CORNERS = 180  # The polygon then looks smooth.


def ellipse_points(S: Quadric, axes: Sequence[int], at: Vector | None) -> list[Vector]:
    """Points on the outline of the projection, or of the slice through `at` if that has any."""
    kept, center = list(axes), exact(S.center)
    if at is None:
        return _around(center[kept], S.inverse[kept][:, kept])
    P, z = exact(S.P), exact(at) - center
    z[kept] = mpq(0)
    inverse = solve_semidefinite(P[kept][:, kept], identity(len(kept)))
    z[kept] = -inverse @ (P[kept] @ z)
    room = 1 - z @ P @ z
    return _around((center + z)[kept], room * inverse) if room >= 0 else []


def _around(center: Array, shape: Array) -> list[Vector]:
    """The image of the unit circle under the Cholesky factor of the shape."""
    first = mpq(gmpy2.sqrt(mpfr(shape[0, 0])))
    if len(center) == 1 or not first:
        return [as_vector(center - first), as_vector(center + first)]
    second = mpq(gmpy2.sqrt(mpfr(shape[1, 1] - shape[0, 1] ** 2 / shape[0, 0])))
    factor = exact([[first, 0], [shape[0, 1] / first, second]])
    angles = (2 * math.pi * k / _CORNERS for k in range(_CORNERS))
    return [as_vector(center + factor @ exact([math.cos(t), math.sin(t)])) for t in angles]
