"""Turn a draft into a `bracket` claim and its proof. Every step is confirmed in integers."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from .. import rational
from ..certificate.bracket import bracket_claim, stretched
from ..certificate.document import Checked, seal, serialise
from ..errors import NotDecided, Stopped
from ..lp.effort import Effort
from ..lp.rows import Row, impossible
from ..problem import Problem
from ..rational import Vector
from ..sets.dynamics import Dynamics
from .bounding import OuterBound
from .safety import prove_safe
from .search.draft import Draft

_GAP_DIGITS = 3
_GAP_SLACK = 1e-8  # Lets short covers prove the gap.


class Parts(NamedTuple):
    """The rows of S and its center at each node, or None where it is empty."""

    sets: list[list[Row] | None]
    centers: list[Vector | None]


def proven(
    problem: Problem, draft: Draft, effort: Effort, wanted: Fraction | None = None
) -> Checked:
    """The checked certificate of a draft. Raises NotDecided if the floats were wrong about it.

    A gap that cannot be proven is left out. One within `wanted` is not rounded beyond it.
    """
    if draft.gap < math.inf:
        try:
            return seal(_certificate(problem, draft, effort, _stated(draft.gap, wanted)))
        except Stopped:
            raise
        except NotDecided:
            pass
    return seal(_certificate(problem, draft, effort, None))


def _stated(measured: float, wanted: Fraction | None) -> Fraction:
    least = Fraction(measured * (1 + 1e-6) + _GAP_SLACK)
    gap = rational.significant(least, _GAP_DIGITS, 1)
    return wanted if wanted is not None and least <= wanted < gap else gap


def _certificate(problem: Problem, draft: Draft, effort: Effort, gap: Fraction | None) -> bytes:
    dynamics, paired = Dynamics.of(problem.graph, effort), draft.lineage.model.paired
    sets, centers = _exact(draft, dynamics)
    proof = {} if gap is None else _prove_gap(problem, draft, dynamics, Parts(sets, centers), gap)
    proof |= prove_safe(problem, dynamics, sets, centers, effort, paired)
    claim = bracket_claim(sets, centers, gap, problem.switching)
    return serialise(problem, claim, proof, dynamics.supports, version=2)


def _exact(draft: Draft, dynamics: Dynamics) -> Parts:
    """The draft in the user's coordinates, with coprime integers in each row."""
    model = draft.lineage.model
    units = [Fraction(2) ** e for e in model.frame.exponents]
    lines: list[list[Sequence[Any]]] = [[] for _ in draft.empty]
    for (*a, b), node in zip(draft.lines.tolist(), draft.nodes.tolist(), strict=True):
        row = Row.of([Fraction(v) / unit for v, unit in zip(a, units, strict=True)], Fraction(b))
        lines[node].append((row.a, row.low))
    sets: list[list[Row] | None] = []
    for node, part in enumerate(lines):
        rows = dynamics.rows(tuple(a for a, _ in part), [b for _, b in part], node)
        both = [twin for row in rows for twin in (row, row.mirror())] if model.paired else rows
        sets.append(None if draft.empty[node] else both)
    centers = [
        None if empty else tuple(Fraction(v) * unit for v, unit in zip(y, units, strict=True))
        for y, empty in zip(draft.centers.tolist(), draft.empty, strict=True)
    ]
    return Parts(sets, centers)


def _prove_gap(
    problem: Problem, draft: Draft, dynamics: Dynamics, parts: Parts, gap: Fraction
) -> dict[str, Any]:
    targets = []
    for node, (rows, center) in enumerate(zip(*parts, strict=True)):
        if rows is None or center is None:
            targets.append(impossible(problem.n, node))
        elif draft.lineage.model.paired:
            targets += [r for row in stretched(rows[::2], center, gap) for r in (row, row.mirror())]
        else:
            targets += stretched(rows, center, gap)
    return OuterBound(problem, dynamics, draft).prove(targets)
