"""Quadratic proofs of contraction: P > 0 and rate² P - A'PA > 0 for every vertex A."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq

from .. import rational
from ..lp.effort import Effort
from ..lp.frame import Floats
from ..rational import Matrix, Ratio
from .growth import balanced

_NEWTON_STEPS, _NEWTON_WORK = 150, 2e10


def is_positive_definite(M: Sequence[Sequence[Ratio]], effort: Effort) -> bool:
    """An exact LDL' factorisation of a symmetric matrix has positive pivots only."""
    rest = [list(line) for line in M]
    while rest:
        effort.poll()
        (pivot, *head), *rest = rest
        if pivot <= 0:
            return False
        rest = [[v - r[0] / pivot * h for v, h in zip(r[1:], head, strict=True)] for r in rest]
    return True


def _exact(M: Matrix) -> np.ndarray:
    return np.array([[mpq(v) for v in line] for line in M], dtype=object)


def contracts(matrices: Sequence[Matrix], P: Matrix, rate: Fraction, effort: Effort) -> bool:
    Q = _exact(P)
    gaps = (mpq(rate) ** 2 * Q - A.T @ Q @ A for A in map(_exact, matrices))
    return is_positive_definite(Q.tolist(), effort) and all(
        is_positive_definite(gap.tolist(), effort) for gap in gaps
    )


def lyapunov(A: Matrix, rate: Fraction, closeness: int, effort: Effort) -> Matrix | None:
    """Propose P = sum of B'^k B^k with B = A / rate, for a rate about 2^-closeness above A's.

    The sum is taken by doubling, in as many bits as a nearly defective matrix can cost.
    """
    n, (exponents, _) = len(A), balanced([A])
    units = np.array([mpq(2) ** e for e in exponents], dtype=object)
    scaled = _exact(A) * units[None, :] / units[:, None] / mpq(rate)
    with gmpy2.context(precision=128 + 2 * min(n, 8) * closeness):
        B, P = scaled * mpfr(1), np.eye(n, dtype=int).astype(object) * mpfr(1)
        for _ in range(closeness + 40):
            effort.poll()
            P, B = P + B.T @ P @ B, B @ B
            if not 1e-6 < (size := abs(B).sum()) < mpfr("1e10000"):
                break
        if not size <= 1e-6:
            return None
        # P - B'PB is about the identity, so an error far below 1 in each entry does no harm.
        grid = int(1024 * n * (1 + abs(scaled).sum()) ** 2)
        whole = [[int(grid * P[min(i, k), max(i, k)]) for k in range(n)] for i in range(n)]
    return _in_user_units(whole, exponents)


def _in_user_units(P: Sequence[Sequence[Ratio]], exponents: Sequence[int]) -> Matrix:
    return tuple(
        tuple(rational.fraction(v, mpq(2) ** (e + f)) for v, f in zip(line, exponents, strict=True))
        for line, e in zip(P, exponents, strict=True)
    )


def common_forms(matrices: Sequence[Matrix], effort: Effort) -> Iterator[tuple[float, Matrix]]:
    """Proposals (rate, P) for several vertices, the best first."""
    exponents, floats = balanced(matrices)
    history = sorted(_method_of_centres(floats, effort), key=lambda entry: entry[0])
    for rate, T in history[:: max(1, len(history) // 6)]:
        P = T.T @ T
        yield rate, _in_user_units(((P + P.T) / 2).tolist(), exponents)


def _method_of_centres(A: Floats, effort: Effort) -> Iterator[tuple[float, Floats]]:
    """Minimise max ‖T A T⁻¹‖: Newton steps on a log-det barrier, each in the last step's basis."""
    s, n, _ = A.shape
    rows, columns = np.triu_indices(n)
    d, T, level = len(rows), np.eye(n), np.inf
    basis = np.zeros((d, n, n))
    basis[range(d), rows, columns] = basis[range(d), columns, rows] = 1
    trace = np.trace(basis, axis1=1, axis2=2)
    for _ in range(min(_NEWTON_STEPS, 1 + int(_NEWTON_WORK / (s * d * d * n * n + s * 2e5)))):
        if effort.expired() or not np.isfinite(A).all():
            return
        worst = float(np.linalg.norm(A, 2, axis=(1, 2)).max()) ** 2
        yield worst**0.5, T
        level = 2 * worst if level == np.inf else worst + 0.7 * (level - worst)
        if level - worst <= 1e-8 * worst or np.linalg.cond(T) > 1e6:
            return
        gradient, hessian = trace.copy(), np.diag(2 - trace)  # Those of the term log det P.
        try:
            for M in A:
                S = np.linalg.inv(np.linalg.cholesky(level * np.eye(n) - M.T @ M))
                G = S @ (level * basis - M.T @ basis @ M) @ S.T
                gradient += np.trace(G, axis1=1, axis2=2)
                hessian += G.reshape(d, -1) @ G.reshape(d, -1).T
            free, along = np.linalg.solve(hessian, np.array([gradient, trace]).T).T
            step = free - along * (trace @ free) / (trace @ along)  # The trace of P stays put.
            step /= 1 + abs(step @ gradient) ** 0.5
            R = np.linalg.cholesky(np.eye(n) + np.tensordot(step, basis, 1)).T
            T, A = R @ T, R @ A @ np.linalg.inv(R)
        except np.linalg.LinAlgError:
            return
