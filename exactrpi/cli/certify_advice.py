"""What `exactrpi certify` adds after a run that leaves no safe set: the cause, and what to do."""

import shlex
from argparse import Namespace
from contextlib import suppress
from fractions import Fraction
from typing import Any

from ..checker import MAX_DEPTH, MAX_ROWS
from ..core.deadline import Deadline, dispensable
from ..core.errors import Stopped
from ..judging import explain
from ..judging.cause import Cause, find_cause
from ..judging.inner_set import SECONDS_IF_HOPELESS, inner_set
from ..judging.result import CrossCheck
from ..lp.effort import Effort
from ..solvers.maximal.result import Result
from ..solvers.maximal.tree_search import DEFAULT_MAX_ROWS, DEFAULT_MAX_STEPS
from .cause_finder import CauseFinder
from .suggestions import approximating_command

_SECONDS = 4.5  # For the cause. A user waits that long after a failed run.
_SECONDS_FOR_INNER, _SECONDS_ASIDE = 30.0, 4.0  # With --inner it is the goal, else a hint.
_GAP, _GAP_ASIDE = Fraction(1, 100), Fraction(1, 5)  # A hint need only show that a safe set exists.
_LIMITS = ("--max-steps", "--max-rows", "--time-limit")


def advise(
    result: Result, options: Namespace, watch: CauseFinder
) -> tuple[dict[str, Any], list[str]]:
    """More keys for the JSON object, and more lines of text."""
    overtime = Deadline()  # It ends with the command, a little after the time limit.
    seconds, problem = min(_SECONDS, 0.8 * overtime.left()), result.problem
    effort = Effort(False, seconds, watch.interrupted)
    if result.status != "undetermined":
        why = explain.Explanation("The time limit left no time to look for the cause.")
        with suppress(Stopped), dispensable():
            why = explain.explain_empty(result, effort)
        example = {"counterexample": why.counterexample.to_dict()} if why.counterexample else {}
        return {"explanation": why.text} | example, [f"Why: {why.text}"]

    cause = watch.cause
    with suppress(Stopped), dispensable():
        cause = find_cause(problem, effort, 0.7 * seconds) or cause or explain.fallback(problem)
    cause = cause or explain.NO_CAUSE
    data: dict[str, Any] = {"explanation": explain.advice(result, cause)}
    lines = [f"Why: {data['explanation']}"]
    if explain.higher_limits_help(result, cause):
        data["command"] = _finishing_command(result, cause, options)
        lines.append(f"To finish it, run: {data['command']}")
    inner = None
    seconds, gap = (_SECONDS_FOR_INNER, _GAP) if options.inner else (_SECONDS_ASIDE, _GAP_ASIDE)
    if cause.hopeless:
        seconds = min(seconds, _SECONDS if options.inner else SECONDS_IF_HOPELESS)
    with suppress(Stopped), dispensable():
        effort = Effort(stop=watch.interrupted)
        inner = inner_set(problem, effort, min(seconds, 0.7 * overtime.left()), gap)
    is_point = explain.Explanation("", None, inner).inner_is_point
    if inner:
        rows = sum(len(held.set.h) for held in inner.sets if not held.empty)
        data["inner"] = {"rows": rows, "certificate": options.inner}
        lines.append(_offer(inner, "a single point" if is_point else f"{rows} rows", options.inner))
    elif options.inner:
        lines.append(f"No invariant set inside M was found, so {options.inner} is not written.")
    if (inner and not is_point) or not cause.hopeless:
        (path,) = options.problems
        data["approximate"] = approximating_command(path, options.binary, "-o", "safe.cert.json")
        lines.append(f"For a safe set with a proven distance from M, run: {data['approximate']}")
    return data, lines


def _offer(inner: CrossCheck, size: str, path: str | None) -> str:
    where = "add --inner FILE to keep such a set"
    if path:
        inner.save(path)
        where = f"its certificate is {path}"
    size += ", and EMPTY at some nodes" * (not inner.passes)
    return f"A proven invariant set inside M is at hand ({size}); {where}."


def _finishing_command(result: Result, cause: Cause, options: Namespace) -> str:
    """The user's own command, without a time limit and with other limits that cannot bind."""
    problem, steps = result.problem, max(cause.step_bound or MAX_DEPTH, options.max_steps)
    if "steps" in result.reason:
        steps = max(steps, options.max_steps + 1)
    rows = MAX_ROWS
    if len(problem.A) == 1 and not (
        problem.switching or options.method or options.reduce
    ):  # One child a row.
        rows = min(rows, len(problem.X.h) * (steps + 2))
    rows = max(rows, options.max_rows)
    limits = ["--max-steps", str(steps)] * (steps != DEFAULT_MAX_STEPS)
    limits += ["--max-rows", str(rows)] * (rows != DEFAULT_MAX_ROWS)
    words = iter(options.words)
    kept: list[str] = []
    for word in words:
        if word == "--":  # Only file names follow.
            return shlex.join(["exactrpi", *kept, *limits, word, *words])
        if word in _LIMITS:
            next(words)
        elif word.partition("=")[0] not in _LIMITS:
            kept.append(word)
    return shlex.join(["exactrpi", *kept, *limits])
