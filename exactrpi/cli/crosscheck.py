"""`exactrpi crosscheck`"""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from typing import TYPE_CHECKING, Any, cast

from ..core import rational
from ..core.deadline import Deadline, dispensable
from ..core.errors import InputError, Stopped, printable
from ..geometry.ellipsoid import is_ellipsoid
from ..judging.crosscheck import crosscheck
from ..judging.result import CrossCheck
from ..problem.problem import Problem
from .cause_finder import CauseFinder
from .console import Reply, gentle_interrupt
from .options import (
    add_solving,
    add_variable,
    check_certificate_output,
    count,
    read_problem,
    read_set,
)

if TYPE_CHECKING:
    from ..judging.ellipsoid import EllipsoidCheck

_NO_CONSTRAINTS = (
    "The problem has NO constraints, so only invariance is judged, as for a tube. Nothing is "
    "proven about any limit."
)


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("problem", metavar="PROBLEM")
    add("set", metavar="SET")
    add_solving(parser)
    add_variable(parser)
    add("--tolerance", metavar="T", help="also exit 0 if within this share of M's widths")
    add("--index", type=count, metavar="K", help="the index that the other tool reported")
    add("--level", metavar="L", help="for an ellipsoid: judge (x - c)' P (x - c) <= L")


def run(options: Namespace) -> Reply:
    check_certificate_output(options, options.problem, options.set)
    given = {key: getattr(options, key) for key in ("tolerance", "index", "max_steps")}
    problem = read_problem(options.problem, options.binary, require_constraints=False)
    S = read_set(options.set, problem, options)
    if options.level is not None:
        if not is_ellipsoid(S):
            raise InputError("--level is for an ellipsoid, which a file gives by its matrix P")
        S["level"] = rational.number(options.level, "--level")
    with gentle_interrupt() as stop:
        limit = options.deadline.time_limit()
        watch = CauseFinder(problem, Deadline(limit, stop), thorough=False)
        verdict = crosscheck(problem, S, stop=watch.stop, time_limit=limit, **given)
        if is_ellipsoid(S):
            return _ellipsoid_reply(cast("EllipsoidCheck", verdict), options)
        found = reply(verdict, options.output)
    return found if _has_constraints(problem) else found._replace(lines=_as_tube(verdict, found))


def _ellipsoid_reply(verdict: "EllipsoidCheck", options: Namespace) -> Reply:
    if options.output:
        verdict.save(options.output)
    keys = ("admissible", "invariant", "has_safe_level", "exactness")
    data = {key: getattr(verdict, key) for key in keys}
    data["safe_level"] = verdict.safe_level and rational.text(verdict.safe_level)
    data["counterexamples"] = {key: run.to_dict() for key, run in verdict.counterexamples.items()}
    lines = str(verdict).split("\n")
    if options.level is not None:
        lines.insert(0, f"Judged at the level {printable(options.level)}, not the file's.")
    lines += [_NO_CONSTRAINTS] * (not _has_constraints(verdict.problem))
    lines += [f"Certificate: {options.output}"] * bool(options.output)
    return Reply(verdict.exit_status, data | {"certificate": options.output}, lines)


def _has_constraints(problem: Problem) -> bool:
    if problem.reduction:
        return problem.reduction.design.has_constraints
    return bool(problem.m) or any(X.h for X in problem.graph.X)


def _as_tube(verdict: CrossCheck, found: Reply) -> list[str]:
    """The lines of the reply, without the comparison with M, which is then everything."""
    lines = list(verdict.verdict.lines)
    if "invariant" in found.data["counterexamples"]:
        lines.append(f"Not invariant: {verdict.counterexamples['invariant']}.")
    lines.append(_NO_CONSTRAINTS)
    if path := found.data["certificate"]:
        lines.append(f"Certificate: {path}")
    return lines


def reply(verdict: CrossCheck, output: str | None) -> Reply:
    if output:
        verdict.save(output)
    keys = ["admissible", "invariant", "maximal", "nonempty", "close"]
    keys += ["missing_facets", "redundant_rows", "index_matches", "exactness"]
    data = {key: getattr(verdict, key) for key in keys}
    for key in ("excess", "deficit"):  # JSON has no infinity.
        data[key] = (amount := getattr(verdict, key)) and min(amount, sys.float_info.max)
        bounds = getattr(verdict, f"{key}_bounds")
        data[f"{key}_bounds"] = bounds and [min(v, sys.float_info.max) for v in bounds]
    examples: dict[str, Any] = {}
    lines = [*verdict.verdict.lines, "The time limit left no time for the details."]
    with suppress(Stopped), dispensable():  # Replaying a long trajectory exactly takes time.
        examples = {key: example.to_dict() for key, example in verdict.counterexamples.items()}
        lines = str(verdict).split("\n")
    data |= {"counterexamples": examples, "remarks": verdict.remarks(), "certificate": output}
    saved = [f"Certificate: {output}"] if output else []
    return Reply(verdict.exit_status, data, [*lines, *saved])
