"""Bounds on how fast solutions of dy/dt = Z y grow, and how long a series for them must be."""

import itertools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Array, exact, floats, rounded

_DIGITS, _SLACK = 4, 1.02  # The slack exceeds what rounding up to these digits adds.
_FLOOR = 1e-7 * math.pi  # It keeps tiny entries from underflow, and all entries off a tie.


def paths(matrices: Array) -> Array:
    """The entries in which some power of the matrices can differ from zero."""
    reached = np.asarray((matrices != 0).any(axis=0))
    for _ in range(len(reached).bit_length()):
        reached = reached | reached @ reached
    return reached


def rate_of(N: Array) -> float:
    """An estimate of the spectral radius of a nonnegative matrix. It is 0 if a power vanishes."""
    if not paths(N[None]).diagonal().any():
        return 0.0
    return float(abs(np.linalg.eigvals(floats(N))).max())


def growth_bound(N: Array) -> Array:
    """A short G with G >= I + N G, for N >= 0 whose spectral radius is at most about 1/2.

    It is zero wherever every power of N is. It comes from floats, so the caller must confirm it.
    """
    power, total = _SLACK * floats(N), np.identity(len(N)) + _FLOOR * paths(N[None])
    for _ in range(max(6, len(N).bit_length())):  # Sums of nonnegative terms keep every digit.
        total, power = total + power @ total, power @ power
    return rounded(exact(total), _DIGITS, 1)


def taylor_order(N: Array, G: Array, bits: int) -> int:
    """The least k at which no entry of G Nᵏ⁺¹ / k! exceeds 2^-bits."""
    step: NDArray[Any] = floats(N)
    tail, exponent = floats(G) @ step, 0.0
    for order in itertools.count():
        if not (size := tail.max()) or exponent + math.log2(size) <= -bits:
            return order
        tail, exponent = tail / size @ step / (order + 1), exponent + math.log2(size)
    raise AssertionError
