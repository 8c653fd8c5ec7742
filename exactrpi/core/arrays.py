"""NumPy arrays of exact rationals, for the block algebra of a model."""

from typing import Any, TypeAlias

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from . import rational
from .rational import Matrix, Vector

Array: TypeAlias = NDArray[Any]

_to_ratios = np.frompyfunc(mpq, 1, 1)


def exact(values: Any) -> Array:
    return np.asarray(_to_ratios(np.array(values, dtype=object)))


def floats(values: Any) -> Array:
    return np.array(np.frompyfunc(rational.to_float, 1, 1)(np.array(values, dtype=object)), float)


def zeros(*shape: int) -> Array:
    return np.full(shape, mpq(0), dtype=object)


def identity(n: int) -> Array:
    return exact(rational.identity(n))


def as_vector(values: Array) -> Vector:
    return tuple(map(rational.fraction, values))


def as_matrix(values: Array) -> Matrix:
    return tuple(map(as_vector, values))


def rounded(values: Array, digits: int, direction: int = 0) -> Array:
    """Each entry to some significant digits: down (-1), to the nearest (0) or up (1)."""
    flat = [rational.significant(v, digits, direction) for v in values.flat]
    return exact(flat).reshape(values.shape)


def solve_semidefinite(M: Array, right: Array) -> Array:
    """A solution Y of M Y = right. No rows are exchanged, since a zero pivot has a zero row."""
    table = np.column_stack([M, right])
    for k in range(len(M)):
        if table[k, k]:
            pivot_row = table[k] / table[k, k]
            table -= np.outer(table[:, k], pivot_row)
            table[k] = pivot_row
    return table[:, len(M) :]


def least_squares(M: Array, target: Array) -> Array:
    """The shortest u that brings M u nearest to the target. It is in the range of M'M."""
    gram = M.T @ M
    found = gram @ solve_semidefinite(gram @ gram, M.T @ target)
    return np.asarray(found if target.ndim == 2 else found[:, 0])


def rank(M: Array) -> int:
    """Elimination leaves a 1 on the diagonal for each pivot of M'M, and otherwise a 0."""
    gram = M.T @ M
    return int(solve_semidefinite(gram, gram).trace())
