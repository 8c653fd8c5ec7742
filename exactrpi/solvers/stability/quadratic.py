"""Quadratic proofs of contraction: P > 0 and rate² P - A'PA > 0 for every vertex A.

On a graph each node has its own P, and a move needs rate² P_start - A' P_end A > 0.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq

from ...core import rational
from ...core.arrays import exact
from ...core.rational import Matrix, Ratio
from ...lp.effort import Effort
from ...lp.frame import Floats
from .growth import GraphStep, balanced

_NEWTON_STEPS, _NEWTON_WORK = 150, 2e10  # Enough to converge, and about ten seconds.
_MOST_UNKNOWNS = 2500  # On a graph. A Newton step solves a dense system in them.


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


def contracts(
    matrices: Sequence[Matrix],
    steps: Sequence[GraphStep],
    forms: Sequence[Matrix],
    rate: Fraction,
    effort: Effort,
) -> bool:
    A, P = [*map(exact, matrices)], [*map(exact, forms)]
    gaps = (mpq(rate) ** 2 * P[start] - A[j].T @ P[end] @ A[j] for j, start, end in steps)
    return all(is_positive_definite(M.tolist(), effort) for M in chain(P, gaps))


def lyapunov(A: Matrix, rate: Fraction, closeness: int, effort: Effort) -> Matrix | None:
    """Propose P = sum of B'^k B^k with B = A / rate, for a rate about 2^-closeness above A's.

    The sum is taken by doubling, in as many bits as a nearly defective matrix can cost.
    """
    n, (exponents, _) = len(A), balanced([A])
    units = np.array([mpq(2) ** e for e in exponents], dtype=object)
    scaled = exact(A) * units[None, :] / units[:, None] / mpq(rate)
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


def node_forms(
    matrices: Sequence[Matrix], steps: Sequence[GraphStep], effort: Effort
) -> Iterator[tuple[float, list[Matrix]]]:
    """Proposals of a rate and a P for each node, the best first."""
    exponents, floats = balanced(matrices)
    history = sorted(_method_of_centres(floats, steps, effort), key=lambda entry: entry[0])
    for rate, bases in history[:: max(1, len(history) // 6)]:
        forms = (T.T @ T for T in bases)
        yield rate, [_in_user_units(((P + P.T) / 2).tolist(), exponents) for P in forms]


def _method_of_centres(
    matrices: Floats, steps: Sequence[GraphStep], effort: Effort
) -> Iterator[tuple[float, Floats]]:
    """Minimise max ‖T_end A T_start⁻¹‖ by Newton steps on a log-det barrier.

    Each step is taken in the bases of the last, where every P is the identity.
    """
    which, starts, ends = np.array(steps).T
    A, nodes = matrices[which], 1 + int(starts.max())
    s, n, _ = A.shape
    rows, columns = np.triu_indices(n)
    d, T, level = len(rows), np.tile(np.eye(n), (nodes, 1, 1)), np.inf
    basis = np.zeros((d, n, n))
    basis[range(d), rows, columns] = basis[range(d), columns, rows] = 1
    trace = np.tile(np.trace(basis, axis1=1, axis2=2), nodes)
    work = s * d * d * n * n + s * 2e5 + (nodes > 1) * (nodes * d) ** 3 / 20
    for _ in range(min(_NEWTON_STEPS * min(nodes, 3), 1 + int(_NEWTON_WORK / work))):
        if effort.expired() or not np.isfinite(A).all():
            return
        worst = float(np.linalg.norm(A, 2, axis=(1, 2)).max()) ** 2
        yield worst**0.5, T
        level = 2 * worst if level == np.inf else worst + 0.7 * (level - worst)
        too_large = nodes > 1 and nodes * d > _MOST_UNKNOWNS
        if too_large or level - worst <= 1e-8 * worst or np.linalg.cond(T).max() > 1e6:
            return
        gradient, hessian = trace.copy(), np.diag(2 - trace)  # Those of the terms log det P.
        try:
            for M, start, end in zip(A, starts, ends, strict=True):
                _add_barrier(gradient, hessian, M, start, end, level, basis)
            free, along = np.linalg.solve(hessian, np.array([gradient, trace]).T).T
            step = free - along * (trace @ free) / (trace @ along)  # The sum of traces stays put.
            step /= 1 + abs(step @ gradient) ** 0.5
            forms = np.eye(n) + np.tensordot(step.reshape(nodes, d), basis, 1)
            R = np.linalg.cholesky(forms).transpose(0, 2, 1)
            T, A = R @ T, R[ends] @ A @ np.linalg.inv(R)[starts]
        except np.linalg.LinAlgError:
            return


def _add_barrier(
    gradient: Floats, hessian: Floats, M: Floats, start: int, end: int, level: float, basis: Floats
) -> None:
    """Add the derivatives of log det(level P_start - M' P_end M), where both are the identity."""
    d, n, _ = basis.shape
    S = np.linalg.inv(np.linalg.cholesky(level * np.eye(n) - M.T @ M))
    changes = {start: level * basis}
    changes[end] = changes.get(end, 0) - M.T @ basis @ M
    parts = [(slice(v * d, v * d + d), S @ change @ S.T) for v, change in changes.items()]
    for here, G in parts:
        gradient[here] += np.trace(G, axis1=1, axis2=2)
        for there, H in parts:
            hessian[here, there] += G.reshape(d, -1) @ H.reshape(d, -1).T
