"""`exactrpi controllable`"""

import json
from argparse import ArgumentParser, Namespace
from typing import Any

from ..certificate.bracket import percent
from ..core import files
from ..core.errors import InputError
from ..core.rational import read_share
from ..formats import tables
from ..formats.certificate_file import check
from ..problem.problem import Problem
from ..solvers.control.controllable import controllable
from ..solvers.control.gap import DEFAULT_GAP
from .console import Reply
from .options import (
    add_binary,
    add_time_limit,
    add_variable,
    check_certificate_output,
    count,
    gap_and_center,
    identity_of,
    read_problem,
    read_set,
    saved_line,
    solved,
)


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("problem", metavar="PROBLEM", help="it has B and no gain K")
    add("target", metavar="TARGET", help="a set file, or a certificate, which is then checked")
    add("--steps", type=count, required=True, metavar="N", help="the horizon")
    add("-o", "--output", metavar="CERT", help="write the certificate here")
    text = "the gap to meet if the set cannot be written exactly (default 0.01)"
    add("--gap", default=DEFAULT_GAP, metavar="G", help=text)
    add_binary(parser)
    add_variable(parser)
    add_time_limit(parser)


def run(options: Namespace) -> Reply:
    wanted = read_share(options.gap, "gap")
    check_certificate_output(options, options.problem, options.target)
    problem = read_problem(options.problem, options.binary, require_constraints=False)
    target = _target(options, problem)
    result = solved(controllable, options, problem, target, options.steps, gap=wanted)
    data = {key: getattr(result, key) for key in ("nonempty", "steps", "facets")}
    data |= gap_and_center(result) | identity_of(result, options.output)
    lines = str(result).split("\n")
    if result.nonempty and result.exit_status:
        lines.append(f"The gap of {percent(wanted)} is NOT met.")
    lines.append(saved_line(options.output))
    return Reply(result.exit_status, data | {"remarks": result.remarks()}, lines)


def _target(options: Namespace, problem: Problem) -> Any:
    if not _is_certificate(options.target):
        return read_set(options.target, problem, options)
    if options.variable:
        raise InputError("--variable names a set in a set file, but the target is a certificate")
    return check(options.target)


def _is_certificate(path: str) -> bool:
    """A certificate may be larger than a set file, and may have any extension."""
    data = files.read(path)
    try:
        table = json.loads(data)
    except (ValueError, RecursionError):
        return b'"exactrpi-certificate"' in data[:200]  # It is damaged, which `check` will say.
    return isinstance(table, dict) and tables.is_certificate(table)
