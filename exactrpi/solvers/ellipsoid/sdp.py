"""One Newton step towards the largest invariant ellipsoid, as a semidefinite program for Clarabel.

The unknown is Q = P⁻¹, in coordinates where the last one is the identity. There log det Q is
−|Q − 2 I|²/2 plus a constant, to second order. The logarithm itself would need a cone of twice
the size, which takes 64 times the work.
"""

from collections.abc import Sequence
from importlib import import_module
from typing import Any

import numpy as np

from ...core.deadline import Deadline
from ...core.errors import InputError
from ...lp.frame import Floats
from .multipliers import Image

MARGIN = 2e-3  # Of the contraction. It leaves room for the solver's error and for rounding.
_MOST_ENTRIES = 3.3e6  # In the cones' dense blocks. Memory then stays under 1 GB.
_WORK_A_SECOND = 2.5e8  # Cubes of the unknowns, for each cone, that a slow core solves.


def require_clarabel() -> None:
    try:
        import_module("clarabel")
        import_module("scipy.sparse")
    except ImportError:
        raise InputError(
            "finding an ellipsoid needs Clarabel and SciPy, which are not both installed. "
            'In a clone of exactrpi, run: pip install ".[ellipsoid]"'
        ) from None


def is_affordable(n: int, cones: int, seconds: float) -> bool:
    unknowns = n * (n + 1) // 2
    return cones * unknowns**2 <= _MOST_ENTRIES and cones * unknowns**3 <= _WORK_A_SECOND * seconds


class _Packing:
    """Symmetric matrices as the vectors of Clarabel's cone, which keep inner products."""

    def __init__(self, n: int) -> None:
        self.n, (self.rows, self.columns) = n, np.tril_indices(n)
        self.scale = np.where(self.rows == self.columns, 1, 2**0.5)

    def pack(self, M: Floats) -> Floats:
        return np.asarray(M[self.rows, self.columns] * self.scale)

    def unpack(self, packed: Floats) -> Floats:
        M = np.zeros((self.n, self.n))
        M[self.rows, self.columns] = M[self.columns, self.rows] = packed / self.scale
        return M

    def congruence(self, A: Floats) -> Floats:
        """The matrix of the map from Q to A Q Aᵀ."""
        i, k = self.rows, self.columns
        both = A[i][:, i] * A[k][:, k] + A[i][:, k] * A[k][:, i]
        return np.asarray(both * np.outer(self.scale, self.scale) / 2)


def newton_step(
    images: Sequence[Image], rows: Floats, contraction: float, deadline: Deadline
) -> Floats | None:
    """A Q that holds these images and has a Q aᵀ <= 1 for each row a, or None if none is found.

    An image is held if Q ⪰ A Q Aᵀ/λ + Σ s_i G_i G_iᵀ with Σ 1/s_i <= 1 − λ. `contraction` is 1 − λ.
    """
    clarabel, sparse = import_module("clarabel"), import_module("scipy.sparse")
    packing = _Packing(rows.shape[1])
    size, others = len(packing.scale), sum(2 * len(image.blocks) for image in images)
    on_Q, on_others, offsets = [np.array([packing.pack(np.outer(a, a)) for a in rows])], [], []
    offsets.append(np.ones(len(rows)))
    cones = [clarabel.NonnegativeConeT(len(rows))]
    for image in images:
        room = 1.0 if image.A is None else contraction
        shrunk = (MARGIN - 1 / room) * np.eye(size)
        if image.A is not None:
            shrunk += packing.congruence(image.A) / ((1 - room) * room)
        lines, bounds = _multiplier_rows([block / room for block in image.blocks], packing)
        on_Q.append(sparse.vstack([shrunk, sparse.csr_matrix((len(lines) - size, size))]))
        on_others.append(lines)
        offsets.append(bounds)
        cones += [clarabel.PSDTriangleConeT(packing.n), clarabel.NonnegativeConeT(1)]
        cones += [clarabel.SecondOrderConeT(3)] * len(image.blocks)
    right = sparse.block_diag([np.zeros((len(rows), 0)), *on_others])
    matrix = sparse.hstack([sparse.vstack([*map(sparse.csr_matrix, on_Q)]), right], format="csc")
    matrix.eliminate_zeros()
    solver = clarabel.DefaultSolver(
        sparse.diags(np.r_[np.ones(size), np.zeros(others)], format="csc"),
        np.r_[-2 * packing.pack(np.eye(packing.n)), np.zeros(others)],
        matrix,
        np.concatenate(offsets),
        cones,
        _settings(clarabel),
    )
    solver.set_termination_callback(lambda _: deadline.expired())
    solution = solver.solve()
    Q = packing.unpack(np.array(solution.x[:size]))
    return Q if "Infeasible" not in str(solution.status) and np.isfinite(Q).all() else None


def _multiplier_rows(blocks: Sequence[Floats], packing: _Packing) -> tuple[Floats, Floats]:
    """An image's rows on its own unknowns s and u: its cone, Σ |G_i| u_i <= 1, and s_i u_i >= 1."""
    size, count = len(packing.scale), len(blocks)
    lines, bounds = np.zeros((size + 1 + 3 * count, 2 * count)), np.zeros(size + 1 + 3 * count)
    bounds[size], bounds[size + 3 :: 3] = 1, 2
    for i, block in enumerate(blocks):
        length, first = np.linalg.norm(block, 2), size + 1 + 3 * i
        lines[:size, 2 * i] = packing.pack(block @ block.T) / length
        lines[size, 2 * i + 1] = length
        lines[first : first + 2, 2 * i : 2 * i + 2] = [[-1, -1], [-1, 1]]
    return lines, bounds


def _settings(clarabel: Any) -> Any:
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_iter, settings.max_threads = False, 40, 1
    settings.chordal_decomposition_enable = False  # The cones are dense.
    settings.direct_solve_method = "faer"
    settings.tol_feas, settings.tol_gap_rel, settings.tol_gap_abs = 1e-5, 1e-3, 1e-3
    return settings
