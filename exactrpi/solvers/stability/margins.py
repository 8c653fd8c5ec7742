"""What the bounds on R imply: margins to the constraints, to the disturbance, and to the index."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq

from ...certificate import encode
from ...certificate.claims import BoundedProof
from ...core import rational
from ...core.arrays import as_vector, exact
from ...core.rational import Matrix, Ratio, Vector
from ...design.disturbance_cover import cover, cover_steps, image
from ...design.reduction import ReducedMode
from ...geometry.disturbance import Box, Disturbance
from ...geometry.support import Support
from ...lp.effort import Effort
from ...problem.dynamics import Dynamics
from ...problem.loop import FOR_BETWEEN
from ...problem.problem import Problem
from ..maximal.tree_search import TreeSearch
from .reachable_support import Interval, Reach


class Bounded(NamedTuple):
    """The iterate X_step lies in the box with these radii."""

    step: int
    radii: Sequence[Ratio]
    proof: BoundedProof


def bounded_iterate(problem: Problem, dynamics: Dynamics, effort: Effort) -> Bounded | None:
    """The first bounded iterate, sought up to X_n. Later ones are rarely the first."""
    for k in range(problem.n + 1):
        search = TreeSearch(dynamics, dynamics.rows(problem.X.H, problem.X.h), effort).run(k, 5000)
        if search.status == "empty" or search.steps < k:
            return None
        search.region.enclose()
        if box := search.region.box:
            covers = encode.box(box, search.tree.number)
            proof: BoundedProof = {"expanded": search.tree.expanded, "box": covers}
            return Bounded(k, [mpq(2) ** e for e in box.exponents], proof)
    return None


class Margins(NamedTuple):
    """Bounds computed in exact arithmetic. The certificate does not cover them."""

    constraints: tuple[Interval, ...]  # b - h_R(a) for each row of X.
    disturbance: tuple[Fraction | float | None, Fraction | float]
    index_bound: int | None


def margins(
    problem: Problem, reach: Reach, bounded: Bounded | None, nonempty: bool | None
) -> Margins:
    h = problem.X.h
    supports = reach.enclose(problem.X.H, h)
    if nonempty:  # Then R is in X, by Theorem 4.
        supports = [Interval(e.lower, min(e.upper, b)) for e, b in zip(supports, h, strict=True)]
    return _from_supports(problem, reach, bounded, supports)


def rough_margins(problem: Problem, reach: Reach, bounded: Bounded | None) -> Margins:
    """As `margins`, but no tighter than it takes to show that R is strictly inside X."""
    H, h = problem.X.H, problem.X.h
    if min(h, default=0) > 0:
        supports = [Interval(-(top := rational.fraction(reach.crude(a))), top) for a in H]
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
    problem: Problem, reach: Reach, bounded: Bounded | None, supports: Sequence[Interval]
) -> Margins:
    H, h = problem.X.H, problem.X.h
    room = tuple(Interval(b - e.upper, b - e.lower) for e, b in zip(supports, h, strict=True))
    tested = [(a, e.lower) for a, e, b in zip(H, room, h, strict=True) if any(a) or b < 0]
    interior = all(gap > 0 for _, gap in tested)
    bound = _index_bound(reach, bounded, tested) if bounded and interior else None
    return Margins(room, _largest_factor(supports, h, h), bound)


def _largest_factor(
    supports: Sequence[Interval], least: Sequence[Fraction], most: Sequence[Fraction]
) -> tuple[Any, Any]:
    """Bounds on the largest α with α h_R(a) <= b in each row, where least <= b <= most.

    Just then αW leaves M nonempty. The lower bound is None if no α is known to.
    """
    rows = list(zip(supports, least, strict=True))
    low = min((b / e.upper for e, b in rows if e.upper > 0), default=math.inf)
    tops = (b / e.lower for e, b in zip(supports, most, strict=True) if e.lower > 0)
    works = low >= 0 and all(b >= 0 or (e.upper < 0 and low >= b / e.upper) for e, b in rows)
    return low if works else None, max(min(tops, default=math.inf), Fraction(0))


def for_the_design(
    found: Margins, problem: Problem, reach: Reach, nonempty: bool | None
) -> Margins:
    """The margins with a factor on W as it was typed, and not on the rest of the problem's W.

    The state is the sum of a response to the typed disturbance, which scales, and a response to
    the constant term, the noise and the error of sampling, which does not.
    """
    reduction, (H, h) = problem.reduction, (problem.X.H, problem.X.h)
    if reduction is None:
        return found
    if reduction.design.between:  # The rows between the samples depend on W. `margin` varies them.
        return found._replace(disturbance=(Fraction(1) if nonempty else None, math.inf))
    (mode,), zero = reduction.modes, (Fraction(0),) * problem.n
    direct = [room.for_W for room in reduction.rooms[0]]  # The rows left room for F w.
    if problem.exactness == "exact" and not (reduction.has_constant or mode.outside or any(direct)):
        return found

    def response(W: Disturbance, matrices: Sequence[Matrix] = problem.A) -> Reach:
        dynamics = Dynamics(matrices, Support(W, reach.effort))
        return Reach(dynamics, reach.contraction, reach.effort)

    origin, constants = _constants(mode, reduction.center)
    h = tuple(b + d - rational.inner(a, origin) for a, b, d in zip(H, h, direct, strict=True))
    gains = {case.step.G: case.step for case in mode.cases}.values()
    rest = [step._replace(constant=constant) for step in gains for constant in constants]
    both_ways = (*H, *(tuple(-v for v in a) for a in H))
    fixed = response(cover_steps(None, mode.outside_sets, rest, exact(mode.remainder))).enclose(
        both_ways, h + h
    )
    least = tuple(b - e.upper for b, e in zip(h, fixed, strict=False))
    most = tuple(b + e.upper for b, e in zip(h, fixed[len(h) :], strict=True))
    if problem.exactness == "exact" and len(set(problem.A)) == 1:  # Then the two responses add up.
        most = tuple(b - e.lower for b, e in zip(h, fixed, strict=False))
    maps = [(E, zero) for E in dict.fromkeys(case.step.E for case in mode.cases)]
    growing = exact(mode.error.disturbance if mode.error else zero)
    typed = response(cover(mode.W, maps, growing)).enclose(H, least)
    if problem.exactness != "exact":  # Only the plant's own steps bound its response from below.
        radii = mode.rounding.disturbance if mode.rounding else zero
        rounding = response(Box(tuple(-r for r in radii), radii))
        taken = [case.step for case in mode.cases if case.real]
        steps = dict.fromkeys(taken[:1] + taken[-1:])
        real = [response(image(mode.W, E, zero), [A]).estimates(H) for A, E, *_ in steps]
        typed = [
            outer._replace(
                lower=max((e.lower for e in each), default=Fraction(0))
                - rational.fraction(rounding.crude(a))
            )
            for outer, a, *each in zip(typed, H, *real, strict=True)
        ]
    typed = [Interval(e.lower + d, e.upper + d) for e, d in zip(typed, direct, strict=True)]
    low, high = _largest_factor(typed, least, most)
    if nonempty and (low is None or low < 1):
        low = Fraction(1)
    bounded_above = problem.exactness != "bounded" and any(case.real for case in mode.cases)
    return found._replace(disturbance=(low, high if bounded_above else math.inf))


def _constants(mode: ReducedMode, setpoint: Vector) -> tuple[Vector, list[Vector]]:
    """An origin, and the constant terms about it. The setpoint serves if it leaves only one."""
    x, steps = exact(setpoint), [case.step for case in mode.cases]
    about = {as_vector(exact(A) @ x + exact(constant) - x) for A, *_, constant in steps}
    if len(about) == 1:
        return setpoint, [*about]
    return as_vector(0 * x), list(dict.fromkeys(step.constant for step in steps))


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
    if not problem.constraints:
        return []
    lines = ["Margin of each constraint to R, b - h_R(a):"]
    width = max(map(len, problem.constraints), default=0)
    rows = [*zip(problem.constraints, found.constraints, problem.X.h, strict=True)]
    between = [row for row in rows if row[0].endswith(FOR_BETWEEN)]
    least = {row[0]: row for row in sorted(between, key=lambda row: -row[1].lower)}
    for name, margin, b in [*(row for row in rows if row[0] not in least), *least.values()]:
        remark = ""
        if margin.upper < 0:
            remark = "  (R breaks it)"
        elif margin.lower <= 0 and margin.upper - margin.lower <= abs(b) / 10**9:
            remark = "  (R touches it, to this accuracy)"
        lines.append(f"  {name:{min(width, 40)}}  {margin}{remark}")
    low, high = found.disturbance
    title = "Disturbance margin" + " of the plant" * (problem.exactness != "exact")
    factor = f"{title}: the largest factor on W that leaves M nonempty"
    most = "infinity" if isinstance(high, float) else rational.brief(high, 6, 1)
    if low is None and isinstance(high, float):
        lines.append(f"{title}: no factor on W is known to leave M nonempty.")
    elif low is None:
        lines.append(f"{factor}, if any does, is at most {most}.")
    elif isinstance(low, float):
        lines.append(f"{title}: M stays nonempty however much W is scaled up.")
    elif isinstance(high, float):
        lines.append(f"{factor} is at least {rational.brief(low, 6, -1)}.")
    else:
        lines.append(f"{factor} is {rational.brief(low, 6, -1)} to {most}.")
    if found.index_bound is not None:
        lines.append(f"By Theorem 5, the determination index is at most {found.index_bound}.")
    return lines
