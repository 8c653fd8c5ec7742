"""Bound a set's excess and deficit from a safe set I with I ⊆ M ⊆ c + (1 + gap)(I − c)."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ..certificate.bracket import percent
from ..core import rational
from ..core.rational import Ratio, to_float
from ..geometry.overhang import ROUNDING, Shape
from ..lp.rows import Point, Row
from ..solvers.approximate.proving import Bracketing
from .candidate import Candidate, Nodewise
from .result import Comparison, Range


class Findings(NamedTuple):
    """`left_out` is the evidence that a safe set is not M, if there is any."""

    measured: Comparison
    lines: list[str]
    left_out: Any


def measure_by_bracket(S: Candidate, bracket: Bracketing, safe: bool, name: str) -> Findings:
    """The bounds are measured in floats, as excess and deficit are. `safe` sets have no excess."""
    inner, outer = (Nodewise(rows, S.dynamics, S.effort) for rows in (bracket.inner, bracket.outer))
    left_out = answer.proof if safe and (answer := inner.implies(S.rows)).holds is False else None
    if bracket.claim["gap"] is None:
        line = f"A safe set was found, but no bound on how much larger {name} is."
        return Findings(Comparison(), [line], left_out)
    gap = rational.number(bracket.claim["gap"], "gap")
    stretch = float(1 + gap)  # M is at most this much wider than the safe set.
    excess = (0.0, 0.0) if safe else _excess(S.parts, inner, bracket.claim["center"], stretch)
    deficit = (
        inner.overhang(S.rows, inner).amount / stretch,
        outer.overhang(S.rows, inner).amount,
    )
    lines = [
        f"A safe set within {percent(gap)} of {name} stands in for it.",
        f"Measured: the excess is {_between(excess)} and the deficit {_between(deficit)}, "
        f"as shares of {name}'s widths.",
    ]
    if excess[0] > ROUNDING:
        lines.append(f"Measured: WRONG SET. It sticks out of {name}.")
    return Findings(Comparison(excess_bounds=excess, deficit_bounds=deficit), lines, left_out)


def _between(bounds: Range) -> str:
    if math.isinf(bounds[0]):
        return "infinite"
    lower = rational.brief(Fraction(bounds[0]), 2, -1)
    if math.isinf(bounds[1]):
        return f"at least {lower}"
    return f"from {lower} to {rational.brief(Fraction(bounds[1]), 2, 1)}" if bounds[1] else "0"


def _excess(S: Nodewise, inner: Nodewise, centers: Any, stretch: float) -> Range:
    found = [(0.0, 0.0)]
    for shape, safe, center in zip(
        S.shapes, inner.shapes, centers if S.dynamics.switching else [centers], strict=True
    ):
        if shape.point and center is None:  # M is empty here.
            return math.inf, math.inf
        if shape.point:
            c = Point.of(rational.vector(center, "center"))
            found.append(_excess_at_node(shape, safe, c, stretch))
    return max(lower for lower, _ in found), max(upper for _, upper in found)


def _excess_at_node(S: Shape, inner: Shape, c: Point, stretch: float) -> Range:
    """M's facets are unknown, so the bounds come from two factors that do not need them.

    Let γ be the least with S − c ⊆ γ(M − c), and σ with c − M ⊆ σ(M − c). S passes each facet by
    at most γ − 1 times the facet's distance from c, and one by just that. M's width across the
    facet is between 1 + 1/σ and 1 + σ times that distance.
    """
    gamma = _factor(inner.rows, c, lambda a: _above(S, a, c))
    if gamma <= 1:
        return 0.0, 0.0
    if not any(c.x) and all(inner.has(row.mirror()) for row in inner.rows):
        sigma = stretch
    else:
        sigma = stretch * _factor(inner.rows, c, lambda a: _above(inner, [-v for v in a], c))
    if math.isinf(sigma):  # No share of an infinite width can be given.
        return 0.0, math.inf
    return max(0.0, gamma / stretch - 1) / (1 + sigma), (gamma - 1) / (1 + 1 / sigma)


def _above(shape: Shape, a: Sequence[int], c: Point) -> Ratio:
    top = shape.highest(a)
    return None if top is None else top - c.value(a)


def _factor(rows: Sequence[Row], c: Point, reach: Callable[[Sequence[int]], Ratio]) -> float:
    """How far the rows must be stretched about c to hold a set that has this reach beyond c."""
    largest = 0.0
    for row in rows:
        extent, room = reach(row.a), row.low - c.value(row.a)
        if extent is None or (extent > 0 and not room):
            return math.inf
        largest = max(largest, to_float(extent / room) if room else 0.0)
    return largest
