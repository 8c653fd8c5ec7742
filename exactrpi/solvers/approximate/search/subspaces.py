"""Subspaces that floats suggest, and bases of small integers that span them exactly."""

from fractions import Fraction
from math import lcm

import numpy as np

from ....lp.frame import Floats

_NOISE = 1e-11  # Rounding in a small decomposition, with room to spare.
_LARGEST_DENOMINATOR = 1000  # With larger ones, any number would pass for a ratio.


def null_space(matrix: Floats) -> Floats:
    """Orthonormal columns that span what the matrix takes to 0."""
    padded = np.vstack([matrix, np.zeros((matrix.shape[1],) * 2)])
    _, sizes, axes = np.linalg.svd(padded, full_matrices=False)
    basis: Floats = axes[sizes < _NOISE].T
    return basis


def integer_basis(lines: Floats) -> Floats:
    """Lines of small integers with the same span, or no lines if there seem to be none."""
    rest = lines.copy()
    for i in range(len(rest)):  # In echelon form, simple ratios show.
        k = abs(rest[i]).argmax()
        rest[i] /= rest[i, k]
        others = np.arange(len(rest)) != i
        rest[others] -= np.outer(rest[others, k], rest[i])
    for line in rest:
        ratios = [Fraction(v).limit_denominator(_LARGEST_DENOMINATOR) for v in line]
        scale = lcm(*(v.denominator for v in ratios))
        if scale > _LARGEST_DENOMINATOR**2 or abs(line - np.array(ratios, float)).max() > _NOISE:
            return rest[:0]
        line[:] = [v * scale for v in ratios]
    return rest


def split_by_sight(normals: Floats) -> tuple[Floats, Floats]:
    """An integer basis of these normals, and columns for the directions that none of them sees.

    If no such basis is found, the directions are only the states that no normal depends on.
    """
    n, sizes = normals.shape[1], abs(normals).max(axis=0, initial=0.0)
    seen = sizes > 0
    sizes[~seen] = 1.0
    hidden = np.linalg.qr(null_space(normals / sizes) / sizes[:, None])[0]
    if hidden.shape[1] > n - seen.sum():
        if len(visible := integer_basis(null_space(hidden.T).T)):
            return visible, hidden
    return np.eye(n)[seen], np.eye(n)[:, ~seen]
