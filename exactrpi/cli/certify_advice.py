"""What `exactrpi certify` adds after an empty or undetermined run: the cause, and what to do."""

import shlex
from argparse import Namespace
from contextlib import suppress
from typing import Any

from ..checker import MAX_DEPTH, MAX_ROWS
from ..diagnosis import explain
from ..diagnosis.cause import Cause, find_cause
from ..errors import Stopped
from ..judging.result import CrossCheck
from ..lp.effort import Effort
from ..maximal.result import Result
from ..tree.search import DEFAULT_MAX_ROWS, DEFAULT_MAX_STEPS
from .clock import Clock
from .watch import Watch

_SECONDS = 6.0
_SECONDS_ASIDE = 1.5  # For an inner set that nobody asked for, where M itself is within reach.
_LIMITS = ("--max-steps", "--max-rows", "--time-limit")


def advise(
    result: Result, options: Namespace, watch: Watch, clock: Clock
) -> tuple[dict[str, Any], list[str]]:
    """More keys for the JSON object, and more lines of text."""
    seconds, problem = min(_SECONDS, 0.8 * clock.left()), result.problem
    effort = Effort(False, seconds, watch.interrupted)
    if result.status == "empty":
        why = explain.Explanation("The time limit left no time to look for the cause.")
        with suppress(Stopped), clock.enforced():
            why = explain.explain_empty(result, effort)
        example = {"counterexample": why.counterexample.to_dict()} if why.counterexample else {}
        return {"explanation": why.text} | example, [f"Why: {why.text}"]

    cause, inner = watch.cause, None
    with suppress(Stopped), clock.enforced():
        found = find_cause(problem, effort, 0.7 * seconds)
        cause = found or cause or explain.fallback(problem)
        aside = explain.higher_limits_help(result, cause) and not options.inner
        with effort.limited(_SECONDS_ASIDE if aside else seconds):
            inner = explain.inner_set(problem, found.reach if found else None, effort)
    cause = cause or explain.NO_CAUSE
    data: dict[str, Any] = {"explanation": explain.advice(result, cause)}
    lines = [f"Why: {data['explanation']}"]
    if explain.higher_limits_help(result, cause):
        data["command"] = _finishing_command(result, cause, options)
        lines.append(f"To finish it, run: {data['command']}")
        if len(problem.A) > 1:
            lines.append(
                "With several vertex matrices the rows can multiply every step. If they outgrow "
                "that run too, `exactrpi approximate` gives a smaller safe set."
            )
    if inner:
        data["inner"] = {"rows": len(inner.set.h), "certificate": options.inner}
        lines.append(_offer(inner, options.inner))
    elif options.inner:
        lines.append(f"No invariant set inside M was found, so {options.inner} is not written.")
    return data, lines


def _offer(inner: CrossCheck, path: str | None) -> str:
    where = "add --inner FILE to keep its certificate"
    if path:
        inner.save(path)
        where = f"its certificate is {path}"
    is_point = explain.Explanation("", None, inner).inner_is_point
    size = "a single point" if is_point else f"{len(inner.set.h)} rows"
    return f"A proven invariant set inside M is at hand ({size}); {where}."


def _finishing_command(result: Result, cause: Cause, options: Namespace) -> str:
    """The user's own command, without a time limit and with other limits that cannot bind."""
    problem, steps = result.problem, max(cause.step_bound or MAX_DEPTH, options.max_steps)
    if "steps" in result.reason:
        steps = max(steps, options.max_steps + 1)
    rows = MAX_ROWS
    if len(problem.A) == 1 and not (options.method or options.reduce):  # One child a row.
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
