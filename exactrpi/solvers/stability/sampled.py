"""Bounds on the growth rate of a sampled plant, from those of the matrices that enclose it.

The true matrix is a mixture of the problem's plus an error. The problem counts that error as a
disturbance, which is right within X but says nothing about stability.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from gmpy2 import mpq

from ...core import rational
from ...core.arrays import Array, exact
from ...design.reduction import Reduction
from ...lp.effort import Effort
from .rates import Ellipsoid, Polytope

_BITS = 128  # Far finer than the rounding of a sampled matrix, which is about 2^-33 or less.
_SQUARINGS = 26  # The trace of the 2^26-th power shows a rate to seven digits.
_floor = np.frompyfunc(math.floor, 1, 1)


def rate_above(reduction: Reduction, L: Ellipsoid | Polytope) -> Fraction:
    """An upper bound on the plant's rate, from a set that the problem's matrices contract.

    A state in L lies in the box of its radii, so the error adds at most the gauge of the slope
    times that box.
    """
    errors = [exact(mode.error.slope) @ exact(L.radii) for mode in reduction.modes if mode.error]
    if not (added := max((L.gauge(list(error)) for error in errors), default=0)):
        return L.rate
    rate = L.rate + rational.fraction(added)
    short = rational.significant(rate, 7, 1)
    return rate if rate < 1 <= short else short


def rate_below(
    reduction: Reduction, word: Sequence[int], rate: Fraction, effort: Effort
) -> Fraction:
    """A lower bound on the plant's rate, near one that this product of matrices has. Perhaps 0."""
    steps = [reduction.by_matrix[j] for j in word]
    slopes = [exact(m.rounding.slope) if m.rounding else None for m, _ in steps]
    if not any(slope is not None and slope.any() for slope in slopes):
        return rate
    matrices = [exact(cases[0].step.A) for _, cases in steps]
    tries = [rational.significant(rate * (1 - Fraction(1, 10**k)), 7, -1) for k in (6, 3)]
    for lower in sorted({*tries, *[Fraction(1)] * (rate > 1)}, reverse=True):
        factors = [
            (A / mpq(lower), (0 * A if slope is None else slope) / mpq(lower))
            for A, slope in zip(matrices, slopes, strict=True)
        ]
        if _expands(factors, effort):
            return lower
    return Fraction(0)


def _expands(factors: Sequence[tuple[Array, Array]], effort: Effort) -> bool:
    """Whether every product of these intervals (middle, radius) has an eigenvalue beyond 1 in size.

    The trace of a power is at most n in size if there is none. Numbers count units of 2^-_BITS.
    """
    n = len(factors[0][0])
    product = np.identity(n, dtype=object) << _BITS, np.zeros((n, n), dtype=object)
    for middle, radius in factors:
        product = _times((_floor(middle * 2**_BITS), _floor(radius * 2**_BITS) + 2), product)
    for _ in range(_SQUARINGS):
        effort.poll()
        middle, radius = product
        if abs(middle.trace()) - radius.trace() > n << _BITS:
            return True
        if radius.max() > abs(middle).max() + (1 << _BITS) or radius.max() >> 3 * _BITS:
            break
        product = _times(product, product)
    return False


def _times(left: tuple[Array, Array], right: tuple[Array, Array]) -> tuple[Array, Array]:
    (A, a), (B, b) = left, right
    return (A @ B) >> _BITS, ((abs(A) @ b + a @ (abs(B) + b)) >> _BITS) + 2
