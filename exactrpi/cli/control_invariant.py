"""`exactrpi control-invariant`"""

import shlex
from argparse import ArgumentParser, Namespace
from fractions import Fraction
from typing import Any

from ..certificate.bracket import percent
from ..checker import MAX_STATES
from ..core.rational import read_share
from ..problem.problem import Problem
from ..solvers.control.gap import DEFAULT_GAP
from ..solvers.control.invariant import ControlInvariant, control_invariant
from ..solvers.control.plan_result import PlannedSet
from .console import Reply
from .options import (
    add_solving,
    check_certificate_output,
    count,
    gap_and_center,
    identity_of,
    read_problem,
    saved_line,
    solved,
)

_FAR = Fraction(1, 10)  # A set with a smaller gap leaves plans little to add.
_HORIZON = 15  # A dozen states take seconds with it.


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("problem", metavar="PROBLEM", help="it has B and no gain K")
    add_solving(parser)
    text = "the gap to meet if the iteration does not end (default 0.01)"
    parser.add_argument("--gap", default=DEFAULT_GAP, metavar="G", help=text)
    text = "for a large plant: the states from which a plan of N inputs leads into a gain's set"
    parser.add_argument("--horizon", type=count, metavar="N", help=text)


def run(options: Namespace) -> Reply:
    wanted = read_share(options.gap, "gap")
    check_certificate_output(options, options.problem)
    problem = read_problem(options.problem, options.binary)
    request = {"gap": wanted, "max_steps": options.max_steps, "horizon": options.horizon}
    result: ControlInvariant | PlannedSet = solved(control_invariant, options, problem, **request)
    if isinstance(result, PlannedSet):
        return _about_plans(result, options)
    data = {key: getattr(result, key) for key in ("status", "index", "facets", "rows", "reason")}
    data |= gap_and_center(result) | identity_of(result, options.output)
    lines = str(result).split("\n")
    if result.status == "bracketed" and (result.gap is None or result.gap > wanted):
        lines.append(f"The set is safe, but the gap of {percent(wanted)} is NOT met.")
    if _plans_may_help(result, wanted):
        command = f"exactrpi control-invariant {shlex.quote(options.problem)}"
        command += " --binary" * options.binary + f" --horizon {_advised_horizon(problem)}"
        lines.append(f"A set that is given by plans may be larger: {command}")
    if result.explanation:
        data["explanation"] = result.explanation
        lines.append(f"Why: {result.explanation}")
    lines.append(saved_line(options.output))
    return Reply(result.exit_status, data | {"unconfirmed": ["index", "reason"]}, lines)


def _plans_may_help(result: ControlInvariant, wanted: Fraction) -> bool:
    """Whether the set may be far from C, and a gain was found for plans to end in."""
    is_far = result.gap is None or result.gap > max(_FAR, wanted)
    return result.status == "bracketed" and is_far and result.gain_found


def _advised_horizon(problem: Problem) -> int:
    return max(1, min(_HORIZON, (MAX_STATES - problem.n) // problem.m))


def _about_plans(result: PlannedSet, options: Namespace) -> Reply:
    data: dict[str, Any] = dict.fromkeys(("index", "facets", "gap", "center"))
    data |= {key: getattr(result, key) for key in ("rows", "horizon", "reason")}
    data |= {"status": "planned", "measured_shares": result.shares and result.shares._asdict()}
    data |= identity_of(result, options.output)
    data["unconfirmed"] = ["horizon", "reason", "measured_shares"]
    return Reply(result.exit_status, data, [*str(result).split("\n"), saved_line(options.output)])
