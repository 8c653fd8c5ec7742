"""Why a run ended empty or undetermined, in a sentence or two."""

from collections.abc import Callable
from numbers import Real
from typing import NamedTuple

from ..certificate import encode
from ..certificate.held_set import node_title, present
from ..certificate.trajectory import Counterexample, root_names
from ..checker import MAX_ROWS
from ..core.errors import check_type, printable
from ..core.labels import listing
from ..lp.effort import Effort
from ..problem.dynamics import ancestry
from ..problem.problem import Problem
from ..solvers.maximal.result import Result
from ..solvers.stability.instability import describe_instability
from .cause import Cause, estimated_cause, find_cause
from .counterexample import exit_from_X
from .inner_set import SECONDS_IF_HOPELESS, inner_set
from .result import CrossCheck

NO_CAUSE = Cause("No cause was found in the time allowed; `analyze` takes longer and may find one.")


class Explanation(NamedTuple):
    """`text` is advice, and is not part of any certificate. `inner` has its own certificate."""

    text: str
    counterexample: Counterexample | None = None
    inner: CrossCheck | None = None

    @property
    def inner_is_point(self) -> bool:
        held = self.inner.sets if self.inner else ()
        S = next((one.set.outer for one in held if not one.empty), None)
        return S is not None and not S.has_interior() and S.is_point()

    def __str__(self) -> str:
        return self.text


def explain(
    result: Result, *, time_limit: float = 5.0, stop: Callable[[], bool] | None = None
) -> Explanation:
    """Say why M is empty or why the iteration did not end, in about `time_limit` seconds at most.

    With switching, it also says why the sets of some nodes are empty. For an undetermined
    result, `inner` is a proven invariant set inside M if one is found.

    Parameters
    ----------
    result : Result
    time_limit, stop
        As in `certify`.

    Returns
    -------
    Explanation

    Raises
    ------
    InputError
        If an argument is malformed.

    References
    ----------
    Wang and Axehill, Theorems 4 and 5.

    Examples
    --------
    >>> slow = Problem([[0.9, 0.3], [-0.3, 0.9]], {"lower": [-1, -1], "upper": [1, 1]})
    >>> "Theorem 5 guarantees an end" in explain(certify(slow, max_steps=1)).text
    True
    """
    check_type(result, Result, "result")
    check_type(time_limit, Real, "time_limit")
    effort = Effort(False, time_limit, stop)
    if result.status == "empty" or (result.status == "determined" and not result.set_passes):
        return explain_empty(result, effort)
    if result.status == "determined":
        whose = "" if result.exactness == "exact" else " for the enclosure"
        return Explanation(f"The iteration{whose} ends at step {result.steps}.")
    seconds = float(time_limit)
    cause = find_cause(result.problem, effort, seconds / 2) or fallback(result.problem)
    seconds = min(seconds / 2, SECONDS_IF_HOPELESS) if cause.hopeless else seconds / 2
    return Explanation(advice(result, cause), None, inner_set(result.problem, effort, seconds))


def fallback(problem: Problem) -> Cause:
    """What can be said when `find_cause` has found nothing."""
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


def explain_empty(result: Result, effort: Effort) -> Explanation:
    """An unstable loop comes first, because the constraint that it breaks is only a symptom."""
    why = why_empty(result)
    unstable = (
        describe_instability(result.designed or result.problem, effort) if result.steps else None
    )
    return why._replace(text=f"{unstable} {why.text}") if unstable else why


def why_empty(result: Result) -> Explanation:
    """Everything here is read off the certificate, and the trajectory is replayed exactly."""
    problem, rows, proof = result.problem, result.tree.named, result.checked.proof
    names, empty = root_names(problem), present(problem, proof["empty"])
    used = {i for _, cover in empty for i in cover["from"]}
    roots = sorted({rows.index(ancestry(rows[i])[-1]) for i in used})
    culprits = listing([*dict.fromkeys(printable(names[i]) for i in roots)])
    if result.steps == 0 and not problem.switching:
        added = ", with the bounds that were added," * (result.exactness == "bounded")
        return Explanation(f"X itself{added} is empty: no state satisfies {culprits}.")
    start, way = "From every state", "some sequence"
    if len(problem.graph.names) > 1:
        titles = [node_title(problem.graph.names, node) for node, _ in empty]
        start += f" at {'every node' if result.status == 'empty' else listing(titles)}"
        way = "some path of the graph"
    text = f"{start}, {way} breaks one of [{culprits}] within {result.steps} steps."
    example = None
    if result.index and result.status == "empty":
        (node, entry), *_ = present(problem, proof["index"])
        example = exit_from_X(result.checked.dynamics, encode.read_point(entry), rows, names, node)
    if result.exactness != "exact":
        text = f"In the enclosure, {text[0].lower()}{text[1:]}"
    if example:
        example = example.about(result.designed or problem, result.exactness)
        text += f" Even for a state that holds out longest: {example}."
    return Explanation(text, example)
