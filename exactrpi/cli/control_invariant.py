"""`exactrpi control-invariant`"""

from argparse import ArgumentParser, Namespace

from ..certificate.bracket import percent
from ..core.rational import read_share
from ..solvers.control.gap import DEFAULT_GAP
from ..solvers.control.invariant import control_invariant
from .console import Reply
from .options import (
    add_solving,
    check_certificate_output,
    gap_and_center,
    identity_of,
    read_problem,
    saved_line,
    solved,
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("problem", metavar="PROBLEM", help="it has B and no gain K")
    add_solving(parser)
    text = "the gap to meet if the iteration does not end (default 0.01)"
    parser.add_argument("--gap", default=DEFAULT_GAP, metavar="G", help=text)


def run(options: Namespace) -> Reply:
    wanted = read_share(options.gap, "gap")
    check_certificate_output(options, options.problem)
    problem = read_problem(options.problem, options.binary)
    result = solved(control_invariant, options, problem, gap=wanted, max_steps=options.max_steps)
    data = {key: getattr(result, key) for key in ("status", "index", "facets", "rows", "reason")}
    data |= gap_and_center(result) | identity_of(result, options.output)
    lines = str(result).split("\n")
    if result.status == "bracketed" and (result.gap is None or result.gap > wanted):
        lines.append(f"The set is safe, but the gap of {percent(wanted)} is NOT met.")
    if result.explanation:
        data["explanation"] = result.explanation
        lines.append(f"Why: {result.explanation}")
    lines.append(saved_line(options.output))
    return Reply(result.exit_status, data | {"unconfirmed": ["index", "reason"]}, lines)
