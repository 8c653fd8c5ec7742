"""An invariant set inside M, for when M itself is out of reach."""

from contextlib import suppress
from fractions import Fraction
from typing import Any

from .. import rational
from ..errors import NotDecided
from ..lp import exact
from ..lp.effort import Effort
from ..lp.frame import Frame
from ..lp.rows import Row
from ..maximal.certify import certify
from ..problem import Problem, dynamics_of
from ..sets import forms
from ..sets.polyhedron import Polyhedron
from ..stability.minimal import Reach
from ..tree.search import DEFAULT_MAX_STEPS
from .rounded import rounded_set

_MOST_ROWS, _STEPS_WITHOUT_ROOM = 20_000, 50


def inner_sets(problem: Problem, reach: Reach | None, effort: Effort) -> list[dict[str, Any]]:
    """Proposals for a nonempty admissible invariant set, the largest first."""
    found = []
    if reach:
        with suppress(NotDecided):
            found.append(_boxed(problem, reach, effort))
    return found + _equilibrium(problem, effort)


def _boxed(problem: Problem, reach: Reach, effort: Effort) -> dict[str, Any]:
    """M for X cut down to a large box around R, so that Theorem 5 applies.

    Each row of X also gives up a hundredth of its margin to R, so that none is touched.
    """
    (H, h), units = (
        (problem.X.H, problem.X.h),
        Frame.guess(problem.X.integer_rows, problem.n, False),
    )
    extents = reach.extents([*H, *reach.axes])
    margins = [b - extent.support.lower for extent, b in zip(extents, h, strict=False)]
    bounds = [
        b - rational.significant(max(m, Fraction(0)) / 100, 1)
        for m, b in zip(margins, h, strict=True)
    ]
    box = [
        rational.significant(max(abs(support.lower) + width, Fraction(2) ** (e + 2)), 2, 1)
        for (support, width), e in zip(extents[len(H) :], units.exponents * 2, strict=True)
    ]
    result = certify(
        Problem(problem.A, {"H": (*H, *reach.axes), "h": bounds + box}, problem.W),
        max_steps=DEFAULT_MAX_STEPS if min(margins, default=1) > 0 else _STEPS_WITHOUT_ROOM,
        max_rows=_MOST_ROWS,
        stop=effort.expired,
    )
    try:  # Rounding gives short rational numbers.
        inner = rounded_set(result, stop=effort.expired).set
    except NotDecided:
        if result.status != "determined" or not isinstance(result.set, Polyhedron):
            raise
        inner = result.set
    return {"H": inner.H, "h": inner.h}


def _equilibrium(problem: Problem, effort: Effort) -> list[dict[str, Any]]:
    """If W is one point: a state that every vertex leaves in place."""
    support, axes = dynamics_of(problem, effort).support, rational.identity(problem.n)
    w = tuple(support.bounds(a)[1] for a in axes)
    if w != tuple(-support.bounds([-v for v in a])[1] for a in axes):
        return []
    rows = [
        Row.of([u - v for u, v in zip(axis, line, strict=True)], b)
        for A in problem.A
        for axis, line, b in zip(axes, A, w, strict=True)
    ]
    point = exact.corner(rows, problem.n, effort)
    if point is None or not problem.X.contains(x := point.coordinates()):
        return []
    return [dict(zip("Hh", forms.box_rows(x, x), strict=True))]
