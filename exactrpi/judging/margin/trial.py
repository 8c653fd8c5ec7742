"""Deciding whether the design is safe with one value of the quantity."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Literal, NamedTuple

from ...certificate import flatness
from ...certificate.checked import respelt, seal, serialise
from ...certificate.claims import Claim
from ...certificate.document import Certified
from ...core import rational
from ...core.arrays import as_matrix, zeros
from ...core.deadline import Deadline
from ...core.errors import NotDecided
from ...lp.effort import Effort
from ...problem.dynamics import Dynamics
from ...problem.problem import Problem, dynamics_of
from ...solvers.approximate.approximate import approximate
from ...solvers.control.invariant import control_invariant
from ...solvers.maximal.certify import certify
from ...solvers.stability.detectability import constraints_see_growth
from ...solvers.stability.growth import fastest_growth, promising_cycles
from ..analyze import Analysis

Ground = Literal["safe", "empty", "flat", "unstable", "initial"]
Solver = Callable[..., Certified]

_COARSE_GAP = Fraction(1, 10)  # Any safe set decides a value, and a coarse one comes soonest.
_ANY_GAP = Fraction(10**6)  # With this, the search for a safe set ends at the first one.
_QUICK_STEPS, _QUICK_ROWS = 300, 3000  # A tree of this size takes a second at most.
_ONLY_THE_ENCLOSURE = "only the enclosure of the plant is proven to "
_UNSAFE_START = "be unsafe from the starting region"


class Decision(NamedTuple):
    """A certified result, and the ground on which it decides a value."""

    result: Certified
    ground: Ground


class OnlyTheEnclosure(NotDecided):
    """The enclosure fails and the plant may not, so more time will not help."""


def ground_of(result: Certified, effort: Effort) -> Ground | None:
    """Why the result proves the design safe or unsafe, or None if it does neither.

    Safe means that `initial` is, or else that each node has a safe set with an interior.
    """
    problem, claim = result.designed or result.problem, result.checked.claim
    if claim["kind"] == "analysis":
        rate = rational.number(respelt(claim["rate_lower"]) or 0, "rate")
        if rate <= 1 or problem.initial is not None or problem.exactness != result.exactness:
            return None
        seen = constraints_see_growth(problem, result.checked.proof["growth"], rate, effort)
        return "unstable" if seen else None
    if claim["kind"] not in ("mrpi", "bracket") or result.outcome == "NOT DECIDED":
        return None
    if problem.initial is not None:
        return "safe" if result.passes else "empty" if result.outcome == "EMPTY" else "initial"
    if not result.passes:
        return "empty" if claim["kind"] == "mrpi" or claim["status"] == "empty" else None
    if flatness.is_ruled_out(problem, claim):
        return "safe"
    sets = [held.set for held in result.sets if held.primary]
    if all(S.inner.has_interior() for S in sets):
        return "safe"
    is_maximal = claim["status"] == "determined" and result.exactness == "exact"
    return "flat" if is_maximal and not all(S.outer.has_interior() for S in sets) else None


def decide_safety(problem: Problem, deadline: Deadline, share: float) -> Decision:
    """Decide as `ground_of` does. Each solver gets this share of the time. Raises NotDecided."""
    effort = Effort(False, deadline.time_limit(), deadline.stop)
    solvers: list[Solver] = [partial(approximate, gap=_ANY_GAP), certify]
    if problem.m:
        solvers = [partial(control_invariant, gap=_COARSE_GAP)]
    elif problem.initial is not None:
        solvers = [approximate, certify]  # Without a gap, it aims at the starting region.
    elif found := _instability(problem, effort.portion(share)):
        return found
    return _first_finding(problem, solvers, partial(ground_of, effort=effort), deadline, share)


def decide_emptiness(problem: Problem, deadline: Deadline, share: float) -> Decision:
    """As `decide_safety`, but any nonempty safe set will do, and only an empty M is unsafe."""

    def ground(result: Certified) -> Ground | None:
        if result.passes:
            return "safe"
        is_maximal = result.checked.claim["kind"] == "mrpi"
        return "empty" if is_maximal and result.outcome != "NOT DECIDED" else None

    solvers: list[Solver] = [certify, partial(approximate, gap=_COARSE_GAP)]
    return _first_finding(problem, solvers, ground, deadline, share)


def emptiness(problem: Problem, deadline: Deadline, share: float, quick: bool) -> Decision | None:
    """A proof that M is empty, if the iteration finds one."""
    limits = {"max_steps": _QUICK_STEPS, "max_rows": _QUICK_ROWS} if quick else {}
    with suppress(NotDecided):
        solver: Solver = partial(certify, time_limit=deadline.time_limit(share), stop=deadline.stop)
        if (result := solver(problem, **limits)).outcome == "EMPTY":
            return Decision(result, "empty")
    return None


def _first_finding(
    problem: Problem,
    solvers: Sequence[Solver],
    ground: Callable[[Certified], Ground | None],
    deadline: Deadline,
    share: float,
) -> Decision:
    reasons = []
    for solver in solvers:
        try:
            result = solver(problem, time_limit=deadline.time_limit(share), stop=deadline.stop)
        except NotDecided as why:
            reasons.append(str(why))
            continue
        if found := ground(result):
            return Decision(result, found)
        claim = result.checked.claim
        if claim["status"] in ("determined", "empty") and result.exactness != "exact":
            lack = "have no safe set" + " with an interior" * result.passes
            failure = _UNSAFE_START if problem.initial is not None else lack
            raise OnlyTheEnclosure(_ONLY_THE_ENCLOSURE + failure)
        reasons.append(_shortfall(result))
    raise NotDecided("; and ".join(dict.fromkeys(reasons)))


def _shortfall(result: Certified) -> str:
    if result.checked.verdict.initial is False:
        return _ONLY_THE_ENCLOSURE + _UNSAFE_START
    if result.judges_region and result.set_passes:
        return "the safe set that was found is not shown to hold the starting region"
    if result.checked.claim["status"] == "undetermined":
        return f"the iteration did not end, because {getattr(result, 'reason', '')}"
    if result.passes:
        return "the safe set that was found has no interior"
    return "the safe set that was found is empty at some nodes"


def _instability(problem: Problem, effort: Effort) -> Decision | None:
    """A finding for a loop whose growth rules out a safe set with an interior, or None.

    Raises OnlyTheEnclosure if that holds for the enclosure alone, where no search can succeed.
    """
    dynamics, is_hopeless = dynamics_of(problem, effort), False
    with suppress(NotDecided):
        growth = _growth_certificate(problem, _real_steps(problem, dynamics), effort)
        if growth and ground_of(growth, effort):
            return Decision(growth, "unstable")
        if problem.exactness != "exact":
            enclosure = Problem(**problem.to_dict())
            growth = _growth_certificate(enclosure, dynamics, effort)
            is_hopeless = bool(growth and ground_of(growth, effort))
    if not is_hopeless:
        return None
    if found := emptiness(problem, effort, 1.0, quick=True):
        return found
    raise OnlyTheEnclosure(_ONLY_THE_ENCLOSURE + "be unstable")


def _real_steps(problem: Problem, dynamics: Dynamics) -> Dynamics:
    """The dynamics with zeros for each matrix that only helps to enclose the plant."""
    if problem.reduction is None:
        return dynamics
    pairs = zip(dynamics.matrices, problem.reduction.by_matrix, strict=True)
    nothing = as_matrix(zeros(problem.n, problem.n))
    matrices = [A if cases[0].real else nothing for A, (_, cases) in pairs]
    return Dynamics(matrices, dynamics.supports, dynamics.moves if dynamics.switching else None)


def _growth_certificate(problem: Problem, searched: Dynamics, effort: Effort) -> Analysis | None:
    """An analysis that claims only growth, along a cycle of the searched steps, if one grows."""
    dynamics = dynamics_of(problem, effort)
    cycles = promising_cycles(searched, effort)
    if not cycles or cycles[0][0] <= 1:
        return None
    if (growth := fastest_growth(dynamics, cycles, effort)) is None or growth.rate <= 1:
        return None
    claim: Claim = {"kind": "analysis", "stable": False, "rate_lower": rational.text(growth.rate)}
    claim |= {"nonempty": None, "finitely_determined": None, "origin": None, "rate_upper": None}
    data = serialise(problem, claim, {"growth": growth.moves}, dynamics.supports)
    return Analysis(seal(data), problem)
