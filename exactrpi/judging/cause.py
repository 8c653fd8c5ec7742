"""What in a problem keeps the iteration from ending, or the guarantee that it does end."""

from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from ..core.errors import NotDecided, printable
from ..core.rational import brief
from ..geometry import disturbance
from ..lp.effort import Effort
from ..problem.problem import Problem, dynamics_of
from ..solvers.stability.growth import NEAR_ONE, Growth, estimated_rate
from ..solvers.stability.instability import describe_instability
from ..solvers.stability.margins import bounded_iterate, rough_margins
from ..solvers.stability.rates import stability
from ..solvers.stability.reachable_support import Interval, Reach

_R = "R, the set of states that the disturbance reaches,"
_NO_PROMISE = "No theorem promises that the iteration ends."
_SLOW = 0.98  # A mode that keeps this much a step takes hundreds of steps to die out.


class Cause(NamedTuple):
    """Advice, which is no part of a certificate.

    If the iteration `ends`, higher limits give an answer; `step_bound` steps are then enough,
    where that is known. If it is `hopeless`, a safe set with an interior is unlikely to exist.
    """

    text: str
    ends: bool = False
    step_bound: int | None = None
    hopeless: bool = False


def evident_cause(problem: Problem, effort: Effort) -> Cause | None:
    """The causes that take next to no time to find."""
    if problem.m:
        return None
    if unstable := describe_instability(problem, effort):
        return Cause(f"{unstable} {_NO_PROMISE}", hopeless=True)
    if not problem.switching and _undisturbed(problem):  # Then R is the origin, if it is stable.
        margin, name = _tightest(problem, [Interval(b, b) for b in problem.X.h])
        if margin.upper <= 0 and estimated_rate(problem.A, effort) < 1 - NEAR_ONE:
            return _qualified(problem, _about_origin(margin, name))
    return None


def find_cause(problem: Problem, effort: Effort, seconds: float) -> Cause | None:
    """The cause, or None if it is not found in about so many seconds."""
    if problem.m:
        return None
    cause = None
    with suppress(NotDecided), effort.limited(seconds):
        if unstable := describe_instability(problem, effort):
            return Cause(f"{unstable} {_NO_PROMISE}", hopeless=True)
        dynamics = dynamics_of(problem, effort)
        cause = evident_cause(problem, effort)
        growth, L = rates = stability(dynamics, effort)
        if L and rates.stable and problem.switching:
            cause = _qualified(problem, _stable_on_graph(L.rate, problem.has_modes))
        elif L and rates.stable:
            cause = _qualified(problem, _stable(problem, Reach(dynamics, L, effort)))
        elif not (cause or effort.expired()):
            cause = _qualified(problem, _open_stability(growth, L.rate if L else None))
    return cause


def _qualified(problem: Problem, cause: Cause) -> Cause:
    if problem.exactness == "exact":
        return cause
    return cause._replace(text=f"For the plant's enclosure: {cause.text}")


def _open_stability(growth: Growth | None, upper: Fraction | None) -> Cause:
    low = brief(growth.rate, 7, -1) if growth else 0
    high = brief(upper, 7, 1) if upper else "infinity"
    return Cause(
        f"Stability is not decided: the joint spectral radius is between {low} and {high}."
    )


def _stable_on_graph(rate: Fraction, has_modes: bool) -> Cause:
    return Cause(
        f"The loop is stable{' on every path that the graph allows' * has_modes}: in the long run "
        f"the state keeps at most {brief(rate, 7, 1)} of its size a step. Higher limits should "
        "then end the iteration, unless X is unbounded or the disturbance just reaches its edge."
    )


def estimated_cause(problem: Problem) -> Cause | None:
    """For when nothing exact was found in time: what makes a stable loop slow to settle."""
    if problem.switching or problem.m:  # A graph or an input can tame unstable matrices.
        return None
    if (rate := estimated_rate(problem.A, Effort(time_limit=0.2))) > 1:
        return None
    reasons = []
    if rate > _SLOW:
        reasons.append(f"Its slowest mode keeps about {rate:.6g} of its size a step.")
    if len(problem.A) > 1:
        reasons.append(f"With {len(problem.A)} vertex matrices, the rows can multiply every step.")
    if not reasons:
        return None
    return Cause(" ".join(["Floating-point estimates show no growth in the loop.", *reasons]))


def _undisturbed(problem: Problem) -> bool:
    return disturbance.none(problem.n) == problem.W


def _tightest(problem: Problem, margins: list[Interval]) -> tuple[Interval, str]:
    """The margin and the name of the constraint that R breaks, touches or comes nearest to."""
    entries = zip(margins, problem.constraints, problem.X.H, strict=True)
    return min(
        ((margin, printable(name)) for margin, name, normal in entries if any(normal)),
        key=lambda entry: (entry[0].upper >= 0, entry[0].lower > 0, entry[0].upper),
        default=(Interval(Fraction(1), Fraction(1)), ""),
    )


def _about_origin(margin: Interval, name: str) -> Cause:
    if margin.upper < 0:
        text = (
            f"Every trajectory tends to the origin, which breaks {name}, so M is empty. "
            "Write X in deviations from the operating point."
        )
        return Cause(text, ends=True, hopeless=True)
    text = (
        f"Every trajectory tends to the origin, which lies on the boundary of X, at {name}. Then "
        "the iteration need not end. Loosen that constraint, or write X in deviations from an "
        "operating point inside it."
    )
    return Cause(text, hopeless=True)


def _stable(problem: Problem, reach: Reach) -> Cause:
    bounded = bounded_iterate(problem, reach.dynamics, reach.effort)
    found = rough_margins(problem, reach, bounded)
    inside = f"The loop is stable and {_R} is strictly inside X"
    if _undisturbed(problem):
        inside = "The loop is stable and the origin is strictly inside X"
    if (bound := found.index_bound) is not None:
        return Cause(f"{inside}, so Theorem 5 guarantees an end by step {bound}.", True, bound)
    margin, name = _tightest(problem, list(found.constraints))
    if margin.lower > 0:
        return Cause(
            f"{inside}, but no iterate up to X_{problem.n} is found to be bounded, so Theorem 5 "
            "promises no end. Add bounds on the free states."
        )
    if _undisturbed(problem):
        return _about_origin(margin, name)
    if margin.upper < 0:
        text = (
            f"The disturbance alone breaks {name} in the long run: {_R} leaves it a margin of "
            f"{margin}. So M is empty, by Theorem 4."
        )
        return Cause(text, ends=True, hopeless=True)
    return Cause(
        f"{_R} touches the boundary of X, as far as can be told: the margin of {name} is "
        f"{margin}. Then the iteration need not end; a smaller W or a larger X would settle it."
    )
