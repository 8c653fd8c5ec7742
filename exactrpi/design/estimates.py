"""Estimates that guide the sampling: how far the safe states reach, and what an error costs.

Nothing rests on them. A bound chosen here becomes a constraint, so it holds on every safe set.
Products are summed term by term, because BLAS rounds differently on each machine.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

import numpy as np

from ..core import rational
from ..core.arrays import Array, exact, floats
from ..lp.batched import FloatPolytope
from ..lp.effort import Effort
from .control_law import LoopStep
from .design import Constraint

_DOUBLINGS, _HUGE = 16, 1e12  # 65,536 steps outlast a slow loop, and beyond 1e12 floats lose it.
_HORIZON = 20  # Steps for which an error counts if no loop decays: a typical settling time.
_WALL = 10**6  # `far` in the units of the linear programs, whose tolerances suit sizes near 1.
_DIGITS = 6  # Of an estimate. The later ones depend on the machine.


def _times(left: Array, right: Array) -> Array:
    total = np.zeros((len(left), right.shape[1]))
    with np.errstate(all="ignore"):
        for column, row in zip(left.T, right, strict=True):
            total += column[:, None] * row
    return total


def _doubled(M: Array) -> Iterator[Array]:
    """M, M², M⁴ and so on, while the numbers stay moderate."""
    for _ in range(_DOUBLINGS):
        if not abs(M).max() < _HUGE:
            return
        yield M
        M = _times(M, M)


def staying(
    rows: Sequence[Constraint], step: LoopStep, middle: Array, states: Iterable[int], far: Fraction
) -> dict[int, Fraction]:
    """Roughly, how far from the middle these states reach if this vertex alone keeps to the rows.

    The answer is `far` or more where there is no bound, and 0 where no state keeps to them.
    """
    n, states = len(step.A), list(states)
    M = floats([*((*a, c) for a, c in zip(step.A, step.constant, strict=True)), [0] * n + [1]])
    tables = [floats([(*row.normal, -row.offset) for row in rows]).reshape(-1, n + 1)]
    for _ in range(n):
        tables.append(_times(tables[-1], M))
    lines = np.vstack([*tables, *(_times(tables[0], power) for power in _doubled(M))])
    sizes = abs(lines[:, :n]).max(axis=1)
    usable = (sizes > 1 / _HUGE) & (abs(lines) < _HUGE).all(axis=1)
    lines = lines[usable] / sizes[usable, None]
    unit = rational.to_float(far / _WALL)
    if not 1 / _HUGE**2 < unit < _HUGE**2:
        return dict.fromkeys(states, far)
    offsets = -(lines[:, n] + lines[:, :n] @ floats(middle)) / unit
    polytope = FloatPolytope(n, False, Effort(), wall=2.0 * _WALL)
    polytope.add(np.column_stack([lines[:, :n], offsets]))
    axes = np.identity(n)[states]
    with np.errstate(all="ignore"):
        values = polytope.maximize(np.vstack([axes, -axes])).value.reshape(2, -1).max(axis=0)
    values = np.clip(np.nan_to_num(values, nan=math.inf), 0, 2 * _WALL) * unit
    return {k: Fraction(f"{value:.{_DIGITS}g}") for k, value in zip(states, values, strict=True)}


def accumulated(normals: Array, steps: Sequence[LoopStep]) -> Array:
    """Roughly, how far a lasting error of 1 in each state moves each normal."""
    first, sums = floats(normals), []
    for step in steps:
        total, last = abs(first), abs(first)
        for k, power in enumerate(_doubled(floats(step.A))):
            last = abs(_times(first, power))
            total = total + 2**k * last
        if last.max() < 1e-3 * abs(first).max() and math.isfinite(total.max()):
            sums.append(total)
    estimate = np.max(sums, axis=0) if sums else _HORIZON * abs(first)
    return exact(np.minimum(estimate, _HUGE**2))
