"""What the bounds on R imply: margins to the constraints, to the disturbance, and to the index."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq

from .. import rational
from ..certificate import encode
from ..lp.effort import Effort
from ..problem import Problem
from ..rational import Ratio
from ..sets.dynamics import Dynamics
from ..tree.search import Search
from .reach import Enclosure, Reach


class Bounded(NamedTuple):
    """The iterate X_step lies in the box with these radii."""

    step: int
    radii: Sequence[Ratio]
    proof: dict[str, Any]


def bounded_iterate(problem: Problem, dynamics: Dynamics, effort: Effort) -> Bounded | None:
    """The first bounded iterate, sought up to X_n. Later ones are rarely the first."""
    for k in range(problem.n + 1):
        search = Search(dynamics, dynamics.rows(problem.X.H, problem.X.h), effort).run(k, 5000)
        if search.status == "empty" or search.steps < k:
            return None
        search.region.enclose()
        if box := search.region.box:
            proof = {"expanded": search.tree.expanded, "box": encode.box(box, search.tree.number)}
            return Bounded(k, [mpq(2) ** e for e in box.exponents], proof)
    return None


class Margins(NamedTuple):
    """Bounds computed in exact arithmetic. The certificate does not cover them."""

    constraints: tuple[Enclosure, ...]  # b - h_R(a) for each row of X.
    disturbance: tuple[Fraction | float | None, Fraction | float]
    index_bound: int | None


def margins(
    problem: Problem, reach: Reach, bounded: Bounded | None, nonempty: bool | None
) -> Margins:
    h = problem.X.h
    supports = reach.enclose(problem.X.H, h)
    if nonempty:  # Then R is in X, by Theorem 4.
        supports = [Enclosure(e.lower, min(e.upper, b)) for e, b in zip(supports, h, strict=True)]
    return _from_supports(problem, reach, bounded, supports)


def rough_margins(problem: Problem, reach: Reach, bounded: Bounded | None) -> Margins:
    """As `margins`, but no tighter than it takes to show that R is strictly inside X."""
    H, h = problem.X.H, problem.X.h
    if min(h, default=0) > 0:
        supports = [Enclosure(-(top := rational.fraction(reach.crude(a))), top) for a in H]
        doubtful = [i for i, b in enumerate(h) if supports[i].upper >= b]
        if doubtful and len(set(problem.A)) == 1:
            accuracy = mpq(min(h[i] for i in doubtful)) / 100
            closer = reach.estimates([H[i] for i in doubtful], accuracy)
            for i, support in zip(doubtful, closer, strict=True):
                supports[i] = support
        if all(support.upper < b for support, b in zip(supports, h, strict=True)):
            return _from_supports(problem, reach, bounded, supports)
    return margins(problem, reach, bounded, None)


def _from_supports(
    problem: Problem, reach: Reach, bounded: Bounded | None, supports: Sequence[Enclosure]
) -> Margins:
    H, h = problem.X.H, problem.X.h
    room = tuple(Enclosure(b - e.upper, b - e.lower) for e, b in zip(supports, h, strict=True))
    tested = [(a, e.lower) for a, e, b in zip(H, room, h, strict=True) if any(a) or b < 0]
    interior = all(gap > 0 for _, gap in tested)
    bound = _index_bound(reach, bounded, tested) if bounded and interior else None
    return Margins(room, _largest_factor(supports, h), bound)


def _largest_factor(supports: Sequence[Enclosure], h: Sequence[Fraction]) -> tuple[Any, Any]:
    """αW leaves M nonempty exactly if α h_R(a) <= b for each row. None: no α is known to."""
    rows = list(zip(supports, h, strict=True))
    low = min((b / e.upper for e, b in rows if e.upper > 0), default=math.inf)
    high = min((b / e.lower for e, b in rows if e.lower > 0), default=math.inf)
    works = low >= 0 and all(b >= 0 or (e.upper < 0 and low >= b / e.upper) for e, b in rows)
    return low if works else None, max(high, Fraction(0))


def _index_bound(reach: Reach, bounded: Bounded, rows: Sequence[tuple[Any, Fraction]]) -> int:
    """Theorem 5's q - 1. After q steps a state is within rate^q · gauge · L of a point of R."""
    L = reach.contraction
    distance = L.gauge([u + v for u, v in zip(bounded.radii, reach.radii, strict=True)])
    ratios = (distance * rational.box_support(a, L.radii) / mpq(gap) for a, gap in rows)
    precision = 64 + 2 * L.rate.denominator.bit_length()
    with gmpy2.context(precision=precision, round=gmpy2.RoundUp):
        needed = gmpy2.log(mpfr(max([mpq(1), *ratios])))
        q = int(gmpy2.ceil(needed / -gmpy2.log(mpfr(mpq(L.rate)))))
    return max(q - 1, bounded.step)


def describe(problem: Problem, found: Margins) -> list[str]:
    lines = ["Margin of each constraint to R, b - h_R(a):"]
    width = max(map(len, problem.constraints), default=0)
    for name, margin, b in zip(problem.constraints, found.constraints, problem.X.h, strict=True):
        remark = ""
        if margin.upper < 0:
            remark = "  (R breaks it)"
        elif margin.lower <= 0 and margin.upper - margin.lower <= abs(b) / 10**9:
            remark = "  (R touches it, to this accuracy)"
        lines.append(f"  {name:{min(width, 40)}}  {margin}{remark}")
    low, high = found.disturbance
    factor = "Disturbance margin: the largest factor on W that leaves M nonempty"
    most = "infinity" if isinstance(high, float) else rational.brief(high, 6, 1)
    if low is None:
        lines.append(f"{factor}, if any does, is at most {most}.")
    elif isinstance(low, float):
        lines.append("Disturbance margin: M stays nonempty however much W is scaled up.")
    else:
        lines.append(f"{factor} is {rational.brief(low, 6, -1)} to {most}.")
    if found.index_bound is not None:
        lines.append(f"By Theorem 5, the determination index is at most {found.index_bound}.")
    return lines
