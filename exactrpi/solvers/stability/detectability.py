"""Whether the constraints see a cycle's growth, so that no safe set has an interior.

Let two states of M follow the cycle again and again, under the same disturbances. Their difference
d is then multiplied by the cycle's product P each time. Where X bounds c·x from both sides, c·d
must stay bounded. If some such c sees an eigenvector that grows, that fails for almost every d,
and so M has no interior. Growth alone is not enough: X may leave the growing state free.
"""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

import numpy as np
from gmpy2 import mpq

from ...core.arrays import Array, exact, floats, identity
from ...design.replay import own_constraints
from ...geometry.extents import Extents
from ...lp.effort import Effort
from ...problem.problem import Problem, dynamics_of
from .growth import steps_of
from .interval_matrix import ONE, IntervalMatrix, product_of
from .rates import rate_below

_UNSEEN = 1e-8  # A weaker singular value would magnify the rounding of a sampled plant too much.
_LARGEST = 2**900  # In units of 1 / ONE. Beyond this, the products leave the range of doubles.


def constraints_see_growth(
    problem: Problem, moves: Sequence[int], rate: Fraction, effort: Effort
) -> bool:
    """Whether the design is proven to have no safe set with an interior where this cycle starts.

    The problem's matrices must be known to grow at this rate along the cycle. For a sampled plant
    the rounding is charged, and only the user's own constraints count.
    """
    every = steps_of(dynamics_of(problem, effort))
    steps, reduction = [every[move] for move in moves], problem.reduction
    slopes: list[Array] = [0 * identity(problem.n)] * len(steps)
    if problem.exactness != "exact":
        if reduction is None:
            return False
        rate = rate_below(reduction, [step.matrix for step in steps], rate, effort)
        errors = (reduction.by_matrix[step.matrix][0].rounding for step in steps)
        slopes = [exact(error.slope) if error else slopes[0] for error in errors]
    if rate <= 1:
        return False
    factors = [
        IntervalMatrix.around(exact(problem.A[step.matrix]) / mpq(rate), slope / mpq(rate))
        for step, slope in zip(steps, slopes, strict=True)
    ]
    bounded = _bounded_normals(problem, {step.start for step in steps}, effort)
    if any(normals is None for normals in bounded.values()):
        return True
    rows = [bounded[step.start] for step in steps]
    return _is_detectable(factors, [C for C in rows if C is not None], effort)


def _bounded_normals(problem: Problem, nodes: set[int], effort: Effort) -> dict[int, Array | None]:
    """For each node, normals that its constraints bound from both sides. None if all are."""
    n, reduction = problem.n, problem.reduction
    by_set: dict[object, Array | None] = {}
    found = {}
    for node in nodes:
        effort.poll()
        X = own_constraints(reduction, problem, node) if reduction else problem.graph.X[node]
        if (rows := tuple(zip(X.H, X.h, strict=True))) not in by_set:
            extents = Extents(rows, n)
            normals = [exact(a) / mpq(max(map(abs, a))) for a in X.H if any(a)]
            two_sided = [a for a in normals if extents.about(a, 0) < np.inf]
            closed = all(extents.about(axis, 0) < np.inf for axis in identity(n))
            by_set[rows] = None if closed else np.array(two_sided, object).reshape(-1, n)
        found[node] = by_set[rows]
    return found


def _is_detectable(factors: list[IntervalMatrix], rows: list[Array], effort: Effort) -> bool:
    """Whether the rows, one array before each factor, see every eigenvalue of size 1 or more.

    Let O stack the rows times the products so far. If some G makes ‖P^k − G O‖ < 1, then an
    eigenvector with O d = 0 shrinks. Floats only propose G.
    """
    n = len(factors[0].middle)
    so_far, seen = IntervalMatrix.around(identity(n)), []
    for factor, C in [*zip(factors, rows, strict=True)] * n:
        effort.poll()
        if len(C):
            seen.append(IntervalMatrix.around(C).times(so_far))
        so_far = factor.times(so_far)
    if not seen:
        return False
    observed = IntervalMatrix(*map(np.vstack, zip(*seen, strict=True)))
    if abs(observed.middle).max() > _LARGEST:
        return False
    with suppress(np.linalg.LinAlgError):
        inverse = exact(np.linalg.pinv(floats(observed.middle * mpq(1, ONE)), _UNSEEN))
        middle, radius = IntervalMatrix.around(inverse).times(observed)
        unseen = IntervalMatrix(np.identity(n, dtype=object) * ONE - middle, radius)
        for power in product_of(factors).squares():
            effort.poll()
            middle, radius = power.times(unseen)
            if (abs(middle) + radius).sum(axis=1).max() < ONE:
                return True
    return False
