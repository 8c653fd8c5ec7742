"""Matrices that are known only within an error, in fixed-point arithmetic that rounds outwards."""

import math
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array

_BITS = 128  # Far finer than the rounding of a sampled matrix, which is about 2^-33 or less.
_SQUARINGS = 26  # The 2^26-th power shows a rate to seven digits.
ONE = 1 << _BITS
_floor = np.frompyfunc(math.floor, 1, 1)


class IntervalMatrix(NamedTuple):
    """The matrices within `radius` of `middle`, entry by entry. Both count units of 1 / ONE."""

    middle: Array
    radius: Array

    @classmethod
    def around(cls, middle: Array, radius: Array | None = None) -> "IntervalMatrix":
        """One that holds every matrix within the radius of these exact numbers."""
        radius = 0 * middle if radius is None else radius
        return cls(_floor(middle * ONE), _floor(radius * ONE) + 2)

    def times(self, right: "IntervalMatrix") -> "IntervalMatrix":
        (A, a), (B, b) = self, right
        return IntervalMatrix((A @ B) >> _BITS, ((abs(A) @ b + a @ (abs(B) + b)) >> _BITS) + 2)

    def squares(self) -> Iterator["IntervalMatrix"]:
        """The powers 1, 2, 4 and so on, until the error swamps them."""
        power = self
        for _ in range(_SQUARINGS):
            yield power
            middle, radius = power
            if radius.max() > abs(middle).max() + ONE or radius.max() >> 3 * _BITS:
                return
            power = power.times(power)


def product_of(factors: Sequence[IntervalMatrix]) -> IntervalMatrix:
    """The product of factors that are listed in the order in which they act."""
    return reduce(lambda product, factor: factor.times(product), factors)
