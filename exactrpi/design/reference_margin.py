"""The steady-state margin of a reference that never changes.

If the steady state of some reference touches a constraint, the search for the maximal set need
not end. So the reference is kept a little inside such values. Floats choose the bounds, and
nothing rests on that: they become constraints, and the answer says so.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ..core import rational
from ..core.arrays import Array, as_vector, exact, floats
from ..core.rational import Vector
from ..geometry.disturbance import Disturbance, bounding_box, none
from ..geometry.polyhedron import Polyhedron
from .control_law import Law, LoopStep
from .design import Constraint

_MARGIN = Fraction(1, 100)  # Of half the range of references, as is usual for governors.
_TOUCHING = Fraction(1, 10**5)  # Of the same. Ten times the error of six digits.
_DIGITS = 6  # The later ones depend on the machine.
_MOST_STEPS, _DECAYED = 20_000, 1e-9  # The response of a slow loop is summed in under a second.


def margin_rows(
    law: Law, steps: Sequence[tuple[Disturbance | None, LoopStep]], rows: Sequence[Constraint]
) -> list[tuple[Vector, Fraction]]:
    """Rows on the reference that keep every steady state off the constraints, if any are needed."""
    at, reference = law.layout, law.design.reference
    assert reference is not None
    size, own = len(reference.C), [(row.normal, row.offset) for row in reference.limits]
    others = [row for row in rows if row.origin.kind != "range"]
    steady = [*dict.fromkeys(row for W, step in steps for row in _steady(law, W, step, others))]
    typed, allowed = (_polyhedron(part, size) for part in (own, own + steady))
    if not steady or not allowed.has_interior():
        return []
    needed = []
    for g, b in steady:
        width = allowed.support(g) + allowed.support([-v for v in g])
        scale = Fraction(width) / 2 if width < math.inf else abs(b) or Fraction(1)
        if typed.support(g) > b - _TOUCHING * scale:
            needed.append((g, rational.significant(b - _MARGIN * scale, _DIGITS, -1)))
    if not needed:
        return []
    kept = _polyhedron(needed, size).reduced()
    normals = at.form(at.reference, exact(kept.H))[:, at.state]
    return list(zip(map(as_vector, normals), kept.h, strict=True))


def _polyhedron(rows: Sequence[tuple[Vector, Fraction]], size: int) -> Polyhedron:
    return Polyhedron([a for a, _ in rows], [b for _, b in rows], dimension=size)


def _steady(
    law: Law, W: Disturbance | None, step: LoopStep, rows: Sequence[Constraint]
) -> list[tuple[Vector, Fraction]]:
    """Roughly, what the rows ask of the reference once this vertex has settled."""
    r, H = law.layout.reference, floats([row.normal for row in rows]).reshape(-1, len(step.A))
    loop = floats(step.A)
    A = loop[: r.start, : r.start]
    if not (rows and np.isfinite(loop).all() and abs(np.linalg.eigvals(A)).max() < 1):
        return []
    boxes = [bounding_box(S) for S in (W or none(1), *(S for _, S in law.design.outside))]
    lower, upper = (
        floats(sum(ends, ())) for ends in zip(*(vars(S).values() for S in boxes), strict=True)
    )
    E = np.hstack([floats(step.E), floats(step.G)])[: r.start]
    gains = np.linalg.solve(np.identity(r.start) - A.T, H[:, : r.start].T).T
    slopes = gains @ loop[: r.start, r] + H[:, r]
    room = floats([row.offset for row in rows]) - _response(
        H[:, : r.start], A, E * (upper - lower) / 2
    )
    room -= gains @ (floats(step.constant)[: r.start] + E @ (lower + upper) / 2)
    # A slope that is only what rounding leaves of its terms is zero.
    slopes[abs(slopes) <= _DECAYED * (abs(gains) @ abs(loop[: r.start, r]) + abs(H[:, r]))] = 0
    lines = [line / abs(line[:-1]).max() for line in np.c_[slopes, room] if line[:-1].any()]
    short = [
        [Fraction(f"{v:.{_DIGITS}g}") for v in line] for line in lines if np.isfinite(line).all()
    ]
    return [(tuple(line[:-1]), line[-1]) for line in short]


def _response(H: Array, A: Array, generators: Array) -> Array:
    """How far a disturbance with these generators can push each row from rest."""
    total, small = np.zeros(len(H)), _DECAYED * abs(H).max()
    for _ in range(_MOST_STEPS if generators.any() else 0):
        total += abs(H @ generators).sum(axis=1)
        H = H @ A
        if abs(H).max() <= small:
            break
    return total
