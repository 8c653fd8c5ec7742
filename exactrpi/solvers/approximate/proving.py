"""Turn a draft into a `bracket` claim and its proof. Every step is confirmed in integers."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from gmpy2 import mpq

from ...certificate.bracket import bound_claim, bracket_claim, set_form, stretched
from ...certificate.checked import Checked, seal, serialise
from ...certificate.claims import Claim, Proof
from ...certificate.inclusion import all_rows, prove_safe, with_mirrors
from ...certificate.outer_derivation import OuterRows
from ...certificate.starting_region import StartingRegion
from ...core import rational
from ...core.errors import NotDecided, Stopped
from ...core.rational import Vector
from ...lp.effort import Effort
from ...lp.rows import Cover, Point, Row
from ...problem.dynamics import Dynamics
from ...problem.problem import Problem, dynamics_of
from ..maximal.initial import RegionJudge
from .outer_bound import OuterBound
from .search.draft import Draft

_GAP_DIGITS = 3  # Rounding up to these costs the gap at most 1% of itself.
_GAP_SLACK = 1e-8  # Lets short covers prove the gap.


class Parts(NamedTuple):
    """The rows of S and its center at each node, or None where it is empty."""

    sets: list[list[Row] | None]
    centers: list[Vector | None]


class Bracketing(NamedTuple):
    """A `bracket` claim with its proof, which the checker has yet to see.

    `inner` are the rows of S. `outer` are those that the proof shows M to satisfy: S stretched
    by the gap, or the roots if there is none. Both are in the checker's order and scaling.
    """

    claim: Claim
    proof: Proof
    inner: list[Row]
    outer: list[Row]


def proven(
    problem: Problem,
    draft: Draft,
    effort: Effort,
    wanted: Fraction | None = None,
    judge: RegionJudge | None = None,
) -> Checked:
    """The checked certificate of a draft. Raises NotDecided if the floats were wrong about it."""

    def written(draft: Draft) -> bytes:
        dynamics = dynamics_of(problem, effort)
        claim, proof, *_ = bracketing(problem, draft, dynamics, effort, wanted)
        (judge or RegionJudge(problem, effort)).answer_bracket(claim, proof, dynamics)
        return serialise(problem, claim, proof, dynamics.supports, version=2)

    data = written(draft)
    try:
        return seal(data)
    except NotDecided:  # Long chains of outer rows can pass the checker's limits.
        if draft.gap == math.inf:
            raise
    return seal(written(draft._replace(gap=math.inf)))


def proven_without_set(problem: Problem, judge: RegionJudge) -> Checked:
    """The checked certificate of a verdict on the starting region, with X as the outer bound."""
    dynamics = dynamics_of(problem, Effort())
    roots, targets = (dynamics.roots(problem.graph.X) for _ in range(2))
    covers = [Cover(row, 1, [root], [1]) for row, root in zip(targets, roots, strict=True)]
    forms = [set_form([row for row in roots if row.node == v]) for v in range(dynamics.nodes)]
    claim = bound_claim({"nodes": forms} if problem.switching else forms[0])
    proof = OuterRows(roots, problem.switching).proof(targets, covers)
    judge.answer_bracket(claim, proof, dynamics)
    return seal(serialise(problem, claim, proof, dynamics.supports))


def stretch_to_hold(problem: Problem, draft: Draft, effort: Effort) -> float:
    """About the gap by which the draft must be stretched to hold the starting region.

    It is 0 or less if the draft seems to hold it as it is, or if there is no region.
    """
    if problem.initial is None:
        return 0.0
    starts, factors = StartingRegion(problem.initial, effort), [0.0]
    for rows, center in zip(*_exact(draft, dynamics_of(problem, effort)), strict=True):
        if rows is None or center is None:
            return math.inf
        for row in rows:
            reach, middle = starts.rough_reach(row), Point.of(center).value(row.a)
            if reach is None or row.low <= middle:
                return math.inf
            factors.append(float((reach - middle) / (row.low - middle)))
    return max(factors) - 1


def bracketing(
    problem: Problem,
    draft: Draft,
    dynamics: Dynamics,
    effort: Effort,
    wanted: Fraction | None = None,
) -> Bracketing:
    """A gap that cannot be proven is left out. One within `wanted` is not rounded beyond it."""
    parts, paired = _exact(draft, dynamics), draft.outer_tree.model.paired
    proof = prove_safe(problem, dynamics, parts.sets, effort, paired)
    for rows, center in zip(*parts, strict=True):
        if rows and center and max(map(Point.of(center).excess, rows)) > 0:
            raise NotDecided("the center that floats found is not in the set")
    gap, outer = None, dynamics.roots(problem.graph.X)
    if draft.gap < math.inf:
        stated = _stated(draft.gap, wanted)
        targets = _stretched(parts, stated, problem.n, paired)
        try:
            proof |= OuterBound(problem, dynamics, draft, effort).prove(targets)
            gap, outer = stated, targets
        except Stopped:
            raise
        except NotDecided:
            pass
    claim = bracket_claim(*parts, gap, problem.switching)
    return Bracketing(claim, proof, all_rows(parts.sets, problem.n), outer)


def _stated(measured: float, wanted: Fraction | None) -> Fraction:
    least = Fraction(max(measured, 0.0) * (1 + 1e-6) + _GAP_SLACK)
    gap = rational.significant(least, _GAP_DIGITS, 1)
    return wanted if wanted is not None and least <= wanted < gap else gap


def _exact(draft: Draft, dynamics: Dynamics) -> Parts:
    """The draft in the user's coordinates, with coprime integers in each row."""
    model = draft.outer_tree.model
    units = [Fraction(2) ** e for e in model.frame.exponents]
    lines: list[list[Sequence[Any]]] = [[] for _ in draft.empty]
    factors = [*(1 / mpq(unit) for unit in units), mpq(1)]
    for line, node in zip(draft.lines.tolist(), draft.nodes.tolist(), strict=True):
        *a, b = (mpq(v) * factor for v, factor in zip(line, factors, strict=True))
        row = Row.of(a, b)
        lines[node].append((row.a, row.low))
    sets: list[list[Row] | None] = []
    for node, part in enumerate(lines):
        rows = dynamics.rows(tuple(a for a, _ in part), [b for _, b in part], node)
        sets.append(None if draft.empty[node] else with_mirrors(rows) if model.paired else rows)
    centers = [
        None if empty else tuple(Fraction(v) * unit for v, unit in zip(y, units, strict=True))
        for y, empty in zip(draft.centers.tolist(), draft.empty, strict=True)
    ]
    return Parts(sets, centers)


def _stretched(parts: Parts, gap: Fraction, n: int, paired: bool) -> list[Row]:
    sets: list[list[Row] | None] = []
    for rows, center in zip(*parts, strict=True):
        if rows is None or center is None:
            sets.append(None)
        elif paired:
            sets.append(with_mirrors(stretched(rows[::2], center, gap)))
        else:
            sets.append(stretched(rows, center, gap))
    return all_rows(sets, n)
