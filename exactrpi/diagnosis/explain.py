"""Why a run ended empty or undetermined, in a sentence or two."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from ..certificate import encode
from ..errors import NotDecided, printable
from ..judging.counterexample import Counterexample, exit_from_X
from ..judging.crosscheck import certify_safe
from ..judging.result import CrossCheck
from ..lp.effort import Effort
from ..maximal.result import Result
from ..problem import Problem, dynamics_of
from ..rational import brief, identity
from ..safe_sets.inner import inner_sets
from ..sets.dynamics import Dynamics, ancestry
from ..stability.growth import Growth, Spectrum
from ..stability.margins import bounded_iterate, margins
from ..stability.minimal import Reach
from ..stability.rates import stability
from .analyze import product_name


class Explanation(NamedTuple):
    """`text` is advice, and is not part of any certificate. `inner` has its own certificate."""

    text: str
    counterexample: Counterexample | None = None
    inner: CrossCheck | None = None

    @property
    def inner_is_point(self) -> bool:
        S = self.inner.set if self.inner else None
        axes = identity(S.dimension) if S else ()
        return S is not None and all(S.support(a) == -S.support([-v for v in a]) for a in axes)

    def __str__(self) -> str:
        return self.text


def explain(
    result: Result, *, time_limit: float = 5.0, stop: Callable[[], bool] | None = None
) -> Explanation:
    """Say why M is empty or why the iteration did not end, in about `time_limit` seconds at most.

    For an undetermined result, `inner` is a proven invariant set inside M if one is found.
    """
    if result.status == "determined":
        return Explanation(f"The iteration ends at step {result.steps}.")
    if result.status == "empty":
        return why_empty(result)
    problem, effort = result.problem, Effort(False, time_limit, stop)
    dynamics, reach, inner = dynamics_of(problem, effort), None, None
    text = "No cause was found in the time allowed; `analyze` takes longer and may find one."
    with suppress(NotDecided):
        with effort.limited(time_limit / 2):
            growth, L = rates = stability(dynamics, effort)
            hurried = effort.expired()
        if growth and rates.stable is False:
            text = _unstable(dynamics, growth, effort)
        elif L and rates.stable:
            reach = Reach(dynamics, L, effort)
            with effort.limited(time_limit / 2):
                text = _stable(problem, reach, result.steps)
        elif not hurried:
            bounds = (
                f"{brief(growth.rate) if growth else 0} and {brief(L.rate) if L else 'infinity'}"
            )
            text = f"Stability is not decided: the joint spectral radius is between {bounds}."
    with suppress(NotDecided):
        verdicts = (certify_safe(problem, S, effort) for S in inner_sets(problem, reach, effort))
        inner = next((v for v in verdicts if v.nonempty and v.admissible and v.invariant), None)
    return Explanation(text, None, inner)


def why_empty(result: Result) -> Explanation:
    """Everything here is read off the certificate, and the trajectory is replayed exactly."""
    rows, proof, names = (
        result.tree.named,
        result.checked.document["proof"],
        result.problem.constraints,
    )
    roots = sorted({rows.index(ancestry(rows[i])[-1]) for i in proof["empty"]["from"]})
    culprits = ", ".join(printable(names[i]) for i in roots[:6]) + ", ..." * (len(roots) > 6)
    if result.steps == 0:
        return Explanation(f"X itself is empty: no state satisfies {culprits}.")
    text = (
        f"From every state, some sequence breaks one of [{culprits}] within {result.steps} steps."
    )
    example = None
    if result.index is not None:
        example = exit_from_X(
            result.checked.dynamics, encode.read_point(proof["index"]), rows, names
        )
    if example:
        text += f" Even for a state that holds out longest: {example}."
    return Explanation(text, example)


def _unstable(dynamics: Dynamics, growth: Growth, effort: Effort) -> str:
    name = product_name(growth)
    if growth.rate == 1 and Spectrum(dynamics, growth.word, effort).below(1 + Fraction(1, 10**12)):
        cause = f"{name} has an eigenvalue on the unit circle, or outside it by less than 1e-12"
    else:
        cause = (
            f"{name} is unstable, and grows by a factor of at least {brief(growth.rate, 7)} a step"
        )
    return f"The family is not stable: {cause}. So no theorem promises that the iteration ends."


def _stable(problem: Problem, reach: Reach, steps: int) -> str:
    bounded = bounded_iterate(problem, reach.dynamics, reach.effort)
    found = margins(problem, reach, bounded, None)
    if found.index_bound is not None:
        return (
            "The family is stable and R is strictly inside X, so Theorem 5 guarantees an end. "
            f"Raise the limits: {max(found.index_bound, steps + 1)} steps are enough."
        )
    rows = [
        entry
        for entry in zip(found.constraints, problem.constraints, problem.X.H, strict=True)
        if any(entry[2])
    ]
    margin, name, _ = min(
        rows, key=lambda entry: (entry[0].upper >= 0, entry[0].lower > 0, entry[0].upper)
    )
    name = printable(name)
    if margin.upper < 0:
        return (
            f"The disturbance alone breaks {name} in the long run: its margin to R is {margin}. "
            "So M is empty by Theorem 4; raise the limits to get a certificate for that."
        )
    if margin.lower <= 0:
        return (
            f"R touches the boundary of X, as far as can be told: the margin of {name} is "
            f"{margin}. Then the iteration need not end; a smaller W or a larger X would settle it."
        )
    return (
        f"The family is stable and R is strictly inside X, but no iterate up to X_{problem.n} is "
        "found to be bounded, so Theorem 5 promises no end. Add bounds on the free states."
    )
