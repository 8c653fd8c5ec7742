"""Estimates that guide the sampling: how far the safe states reach, and what an error costs.

Nothing rests on them. A bound chosen here becomes a constraint, so it holds on every safe set.
The floats are Python's own, in object arrays, because BLAS rounds differently on each machine.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from .. import rational
from ..sets.polyhedron import Polyhedron
from .arrays import Array, exact
from .constraints import Constraint
from .control_law import Step

_DOUBLINGS, _HUGE = 16, 1e12
_HORIZON = 20  # For how many steps an error is counted where no loop decays.


def floats(values: Any) -> Array:
    return np.asarray(np.frompyfunc(rational.to_float, 1, 1)(np.array(values, dtype=object)))


def extent(S: Polyhedron, normal: Array, origin: Any) -> Fraction | float:
    """The largest |normal·x - origin| on the set: perhaps inf, and 0 if the set is empty."""
    middle = rational.fraction(origin)
    return max(S.support(normal) - middle, S.support(-normal) + middle, Fraction(0))


def _doubled(M: Array) -> Iterator[Array]:
    """M, M², M⁴ and so on, while the numbers stay moderate."""
    for _ in range(_DOUBLINGS):
        if not abs(M).max() < _HUGE:
            return
        yield M
        M = M @ M


def staying(rows: Sequence[Constraint], step: Step) -> Polyhedron:
    """Roughly, the states from which this vertex alone keeps to the rows."""
    n = len(step.A)
    M = floats([*((*a, c) for a, c in zip(step.A, step.constant, strict=True)), [0] * n + [1]])
    tables = [floats([(*row.normal, -row.offset) for row in rows]).reshape(-1, n + 1)]
    for _ in range(n):
        tables.append(tables[-1] @ M)
    tables += [tables[0] @ power for power in _doubled(M)]
    lines = [
        [float(f"{v:.8g}") for v in line]
        for table in tables
        for line in table
        if abs(line[:n]).max() > 1 / _HUGE and all(abs(v) < _HUGE for v in line)
    ]
    return Polyhedron([line[:n] for line in lines], [-line[n] for line in lines], dimension=n)


def accumulated(normals: Array, steps: Sequence[Step]) -> Array:
    """Roughly, how far a lasting error of 1 in each state moves each normal."""
    first, sums = floats(normals), []
    for step in steps:
        total, last = abs(first), abs(first)
        for k, power in enumerate(_doubled(floats(step.A))):
            last = abs(first @ power)
            total = total + 2**k * last
        if last.max() < 1e-3 * abs(first).max() and math.isfinite(total.max()):
            sums.append(total)
    estimate = np.max(sums, axis=0) if sums else _HORIZON * abs(first)
    return exact(np.minimum(estimate, _HUGE**2))
