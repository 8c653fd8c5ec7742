"""Why a run ended empty or undetermined, in a sentence or two."""

from collections.abc import Callable
from contextlib import suppress
from numbers import Real
from typing import NamedTuple

from ..certificate import encode
from ..checker import MAX_ROWS
from ..errors import NotDecided, check_type, printable
from ..judging.counterexample import Counterexample, exit_from_X
from ..judging.crosscheck import certify_safe
from ..judging.result import CrossCheck
from ..lp.effort import Effort
from ..maximal.result import Result
from ..problem import Problem
from ..rational import identity
from ..safe_sets.inner import inner_sets
from ..sets.dynamics import ancestry
from ..stability.minimal import Reach
from .cause import Cause, estimated_cause, find_cause
from .instability import describe_instability

NO_CAUSE = Cause("No cause was found in the time allowed; `analyze` takes longer and may find one.")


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

    Examples
    --------
    >>> slow = Problem([[0.9, 0.3], [-0.3, 0.9]], {"lower": [-1, -1], "upper": [1, 1]})
    >>> "Theorem 5 guarantees an end" in explain(certify(slow, max_steps=1)).text
    True
    """
    check_type(result, Result, "result")
    check_type(time_limit, Real, "time_limit")
    effort = Effort(False, time_limit, stop)
    if result.status == "determined":
        return Explanation(f"The iteration ends at step {result.steps}.")
    if result.status == "empty":
        return explain_empty(result, effort)
    cause = find_cause(result.problem, effort, time_limit * 0.7) or fallback(result.problem)
    return Explanation(advice(result, cause), None, inner_set(result.problem, cause.reach, effort))


def fallback(problem: Problem) -> Cause:
    """What can be said when `find_cause` has found nothing."""
    if problem.switching:
        return Cause("No cause is looked for in a problem with a graph of modes.")
    estimate = estimated_cause(problem)
    return Cause(f"{NO_CAUSE.text} {estimate.text}") if estimate else NO_CAUSE


def higher_limits_help(result: Result, cause: Cause) -> bool:
    """Whether the iteration is known to end, and the user can lift the limit that it met."""
    fixed = ("size limit", f"limit of {MAX_ROWS} rows", "checker's", "irrational tie")
    return cause.ends and not any(words in result.reason for words in fixed)


def advice(result: Result, cause: Cause) -> str:
    """The cause of an undetermined run, and what to do about the limit that it met."""
    if not cause.ends:
        return cause.text
    if not higher_limits_help(result, cause):
        return f"{cause.text} But its proof would be too large, and no option lifts that limit."
    if "rows" in result.reason:
        remedy = "a higher row limit"
    elif "steps" in result.reason:
        remedy = "a higher step limit"
    else:
        remedy = "more time" if result.reason else "to go on further"
    return f"{cause.text} To get there, the run needs {remedy}."


def inner_set(problem: Problem, reach: Reach | None, effort: Effort) -> CrossCheck | None:
    """A proven invariant set inside M, if one is found in time."""
    if problem.switching:
        return None
    with suppress(NotDecided):
        for S in inner_sets(problem, reach, effort):
            verdict = certify_safe(problem, S, effort)
            if verdict.nonempty and verdict.admissible and verdict.invariant:
                return verdict
    return None


def explain_empty(result: Result, effort: Effort) -> Explanation:
    """An unstable loop comes first, because the constraint that it breaks is only a symptom."""
    if result.problem.switching:
        return Explanation(f"From every state, some path leaves X within {result.steps} steps.")
    why = why_empty(result)
    unstable = describe_instability(result.problem, effort) if result.steps else None
    return why._replace(text=f"{unstable} {why.text}") if unstable else why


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
