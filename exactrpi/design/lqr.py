"""A gain from LQR weights. It is found in floats, and is plain data from then on."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..core import rational
from ..core.arrays import Array, as_matrix, exact, floats, identity
from ..core.errors import InputError, shown
from ..core.rational import Matrix
from ..geometry import forms

DIGITS = 12  # The later ones differ from machine to machine.
_MAX_DOUBLINGS = 60  # A horizon of 2^60 steps outlasts any mode that doubles see decay.
_SINGULAR = 1e-14  # The eigenvalue 0 comes out of doubles as up to a few times 1e-16.


def weights(table: Any, n: int, m: int, binary: bool, place: str = "lqr") -> tuple[Matrix, Matrix]:
    """Q and R, each given as a matrix, as its diagonal or as a multiple of the identity."""
    if not isinstance(table, Mapping):
        raise InputError(f"{place}: expected the weights {{Q, R}}, found {shown(table)}")
    forms.form_of(table, [("Q", "R")], place)
    Q, R = (
        _weight(table["Q"], f"{place}.Q", n, binary),
        _weight(table["R"], f"{place}.R", m, binary),
    )
    return as_matrix(Q), as_matrix(R)


def _weight(value: Any, place: str, size: int, binary: bool) -> Array:
    if rational.nesting(value) >= 2:
        M = exact(rational.matrix(value, place, None, binary))
        if M.shape == (size, size):
            return M
        if 1 not in M.shape:
            raise InputError(f"{place}: is {len(M)} by {len(M[0])}, expected {size} by {size}")
    single = len(rational.flat_entries(value, place)) == 1
    return identity(size) * exact(rational.vector(value, place, 1 if single else size, binary))


def gain(A: Array, B: Array, Q: Array, R: Array) -> Array:
    """The K for which u = -Kx minimises the sum of x'Qx + u'Ru along x⁺ = A x + B u."""
    A, B, Q, R = map(floats, (A, B, Q, R))
    with np.errstate(all="ignore"):
        check_weight(Q, "lqr.Q", definite=False)
        check_weight(R, "lqr.R", definite=True)
        try:
            P = _riccati(A, B @ np.linalg.solve(R, B.T), Q)
            K = np.linalg.solve(R + B.T @ P @ B, B.T @ P @ A)
            stable = abs(np.linalg.eigvals(A - B @ K)).max() < 1
        except np.linalg.LinAlgError:
            stable = False
    if not stable:
        raise InputError(
            "lqr: found no stabilising gain. The input must reach every mode that is not stable, "
            "and Q must weigh each of them"
        )
    # The last digits differ from machine to machine, and so does the noise in place of a zero.
    K[abs(K) < 1e-14 * abs(K).max(axis=1, keepdims=True)] = 0
    return exact([[rational.number(f"{v:.{DIGITS}g}", "K") for v in line] for line in K])


def check_weight(M: Array, place: str, definite: bool) -> None:
    noise = 1e-10 * abs(M).max()
    if not np.isfinite(M).all() or abs(M - M.T).max() > noise:
        raise InputError(f"{place}: must be symmetric, and within the range of doubles")
    # In units where the diagonal is 1, a singular weight shows whatever the scales are.
    scales = np.sqrt(np.where(M.diagonal() > 0, M.diagonal(), 1.0))
    singular = definite and not np.linalg.eigvalsh(M / scales / scales[:, None]).min() > _SINGULAR
    if singular or np.linalg.eigvalsh(M).min() < -noise:
        raise InputError(f"{place}: must be positive {'definite' if definite else 'semidefinite'}")


def _riccati(A: Array, G: Array, P: Array) -> Array:
    """The doubling algorithm: after k rounds, P is the cost of a horizon of 2^k steps."""
    for _ in range(_MAX_DOUBLINGS):
        mixed = np.identity(len(A)) + G @ P
        step, spread = np.linalg.solve(mixed, A), np.linalg.solve(mixed, G)
        A, G, P, before = A @ step, G + A @ spread @ A.T, P + A.T @ P @ step, P
        if np.array_equal(P, before):
            break
    return P
