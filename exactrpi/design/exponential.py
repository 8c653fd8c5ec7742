"""A rigorous enclosure of exp(Z), for Z multi-affine in some parameters.

The exponential is computed on a grid of the parameters. Between the points it differs from
their linear interpolation by at most one eighth of its second derivative across a cell, summed
over the parameters. Values and derivatives are carried together through scaling and squaring,
in integers that count units of 2^-bits, and every bound is rounded up. No float takes part, so
every machine gets the same enclosure.
"""

import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from ..core.arrays import Array, exact, identity, rounded, zeros
from ..core.errors import InputError
from .series import paths

_BITS = 192  # The result needs 50, and squaring loses some for each halving.
_MAX_HALVINGS, _MAX_GROWTH_BITS = 64, 400  # No plant that is sampled sensibly comes near these.
_LARGE = 16  # Below this size, a loop over the rows costs more than it saves.
_floor = np.frompyfunc(math.floor, 1, 1)


class Exponentials(NamedTuple):
    """Each exp(Z) is within `error`, entry by entry, of a point in the hull of `points`."""

    points: Array
    rounding: Array
    curvature: tuple[Array, ...]  # For each parameter. It falls with the square of its pieces.

    @property
    def error(self) -> Array:
        return np.asarray(sum(self.curvature, self.rounding))


def grid_size(ends: Sequence[int], pieces: Sequence[int]) -> int:
    return math.prod(math.comb(s - 1 + k, k) for s, k in zip(ends, pieces, strict=True))


def enclose(corners: Array, pieces: Sequence[int]) -> Exponentials:
    """Enclose exp(Z) for every Z that mixes the corners.

    Parameters
    ----------
    corners
        Square matrices in the last two axes. Each axis before them lists the two ends of a
        parameter's range, or the vertices of a polytope.
    pieces
        For each of those axes, into how many parts its edges are cut.
    """
    grid = _grid(corners, pieces)
    widths = [_cell_width(corners, axis, count) for axis, count in enumerate(pieces)]
    listed = corners.reshape(-1, *corners.shape[-2:])
    points, radius, curvature = _square_up(listed, grid, widths)
    size = len(radius)
    if not paths(listed).diagonal().any():  # A chain of integrators: the series ends.
        return Exponentials(_finite_series(grid), zeros(size, size), curvature)
    # Short numbers keep the search fast. The identity is left out, to suit fast sampling too.
    digits = 10 if any(part.any() for part in curvature) else 15
    change = points - identity(size)
    short = rounded(np.where(abs(change) < mpq(1, 10**30), mpq(0), change), digits)
    return Exponentials(short + identity(size), radius + abs(short - change).max(axis=0), curvature)


def _grid(corners: Array, pieces: Sequence[int]) -> Array:
    """The mixtures whose weights along each axis are multiples of 1/pieces, as one list."""
    for axis, count in enumerate(pieces):
        ends = np.moveaxis(corners, axis, 0)
        choices = itertools.combinations_with_replacement(range(len(ends)), count)
        corners = np.stack([ends[list(choice)].sum(axis=0) / count for choice in choices], axis)
    return corners.reshape(-1, *corners.shape[-2:])


def _cell_width(corners: Array, axis: int, count: int) -> Array:
    """How far each entry can vary along this axis within one cell of the grid.

    The vertices of a cell of Kuhn's triangulation differ by sums of the steps from one listed
    vertex to the next, each divided by `count`.
    """
    whole = corners.max(axis=axis) - corners.min(axis=axis)
    steps = abs(np.diff(corners, axis=axis)).sum(axis=axis) / count
    return np.asarray(np.minimum(whole, steps).reshape(-1, *corners.shape[-2:]).max(axis=0))


def _finite_series(grid: Array) -> Array:
    total, term, order = identity(grid.shape[-1]) + grid, grid, 1
    while term.any():
        order += 1
        term = term @ grid / order
        total = total + term
    return np.asarray(total)


def _product(left: Array, right: Array) -> Array:
    """left @ right. In large matrices it pays to leave out the terms that are zero."""
    if left.shape[-1] < _LARGE:
        return np.asarray(left @ right)
    if left.ndim > 2:
        return np.stack([*map(_product, left, right)])
    product, filled = np.zeros((len(left), right.shape[1]), dtype=object), (right != 0).any(axis=1)
    for i, used in enumerate((left != 0) & filled):
        if used.any():
            product[i] = left[i, used] @ right[used]
    return product


def _taylor(small: Array, bits: int) -> Array:
    """exp of matrices with row sums of at most 1/16, wrong by at most 4·size + 1 units.

    Each of Horner's steps adds at most 3·size units to a row's error and divides the earlier
    error by 16. The terms that are left out come to less than one unit.
    """
    order = next(t for t in itertools.count(1) if 16**t * math.factorial(t) >> bits)
    one = np.identity(small.shape[-1], dtype=object) << bits
    # The rows of the held signals are zero, and need no work.
    live = np.flatnonzero((small != 0).any(axis=-1).reshape(-1, len(one)).any(axis=0))
    units, total = _floor(small[..., live, :] * 2**bits), one + np.zeros_like(small)
    for t in range(order, 0, -1):
        total[..., live, :] = one[live] + _product(units, total) // (t << bits)
    return np.asarray(total)


def halvings_for(largest: Array) -> int:
    """How often matrices with entries of these sizes are halved, for row sums of at most 1/16."""
    norm: int = math.ceil(largest.sum(axis=1).max())
    return 4 + norm.bit_length()


def _square_up(
    corners: Array, grid: Array, widths: list[Array]
) -> tuple[Array, Array, tuple[Array, ...]]:
    """exp at the grid's points, a bound on their error, and each axis's interpolation error."""
    largest = abs(corners).max(axis=0)
    halvings = halvings_for(largest)
    if halvings > _MAX_HALVINGS:
        raise InputError("sample_time: times the plant's entries, it is too large to work with")
    bits, scale, size = _BITS + 4 * halvings, mpq(1, 2**halvings), len(largest)

    def up(*factors: Any) -> Any:
        """An upper bound on a product of nonnegative matrices."""
        result = factors[0]
        for factor in factors[1:]:
            result = -(-_product(result, factor) >> bits)
        return result

    # Outside the paths every entry is that of the identity, and is computed without error.
    inexact = paths(corners).astype(int).astype(object)
    radius = (4 * size + 1) * inexact
    values = _taylor(grid * scale, bits)
    ceiling = bound = abs(values[0]) + radius
    if widths:
        # Both bound |exp(Z)| for all Z. The first holds at every earlier time too, as the
        # derivatives need; the second keeps the signs on the diagonal, so that it can decay.
        ceiling = _taylor(largest * scale, bits) + radius
        metzler = np.where(np.identity(size, dtype=bool), corners.max(axis=0), largest)
        bound = _taylor(metzler * scale, bits) + radius
    steps = [-_floor(-width * scale * 2**bits) for width in widths]
    slopes = [up(ceiling, step, ceiling) for step in steps]
    bends = [up(slope, step, ceiling) for slope, step in zip(slopes, steps, strict=True)]
    for _ in range(halvings):
        reached = abs(values).max(axis=0)
        bound = np.minimum(bound, reached + radius + sum(-(-bend // 8) for bend in bends))
        if bound.max() >> bits + _MAX_GROWTH_BITS:
            raise InputError(
                "sample_time: over one sample the plant grows, or depends on its parameters, "
                "too strongly to be enclosed; shorten the sample time or narrow the ranges"
            )
        bends = [
            up(bend, bound) + 2 * up(slope, slope) + up(bound, bend)
            for slope, bend in zip(slopes, bends, strict=True)
        ]
        slopes = [up(slope, bound) + up(bound, slope) for slope in slopes]
        radius = up(radius, reached) + up(reached + radius, radius) + inexact
        values, bound = _product(values, values) >> bits, up(bound, bound)
    unit = mpq(1, 2**bits)
    return exact(values) * unit, radius * unit, tuple(bend * (unit / 8) for bend in bends)
