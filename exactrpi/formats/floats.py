"""Exact numbers as the floats that a file or a compiler holds."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import gmpy2
import numpy as np
from numpy.typing import NDArray

from ..core.errors import InputError


def nearest_floats(rows: Sequence[Sequence[Fraction]], numbers: str) -> NDArray[Any]:
    """The nearest "single" or "double" floats. Going by way of a double would round twice."""
    bits = 32 if numbers == "single" else 64
    with gmpy2.ieee(bits):
        nearest = [[float(gmpy2.mpfr(gmpy2.mpq(v))) for v in row] for row in rows]
    floats = np.array(nearest, f"<f{bits // 8}")
    nonzero = sum(bool(v) for row in rows for v in row)
    if not np.isfinite(floats).all() or np.count_nonzero(floats) != nonzero:
        raise InputError(f"the set's numbers are outside the range of {numbers} precision")
    return floats
