"""`exactrpi controllable`"""

import json
from argparse import ArgumentParser, Namespace
from typing import Any

from ..certificate.bracket import percent
from ..core import files, rational
from ..core.errors import InputError
from ..core.rational import read_share
from ..formats import tables
from ..formats.certificate_file import check
from ..problem.problem import Problem
from ..solvers.control.controllable import controllable
from ..solvers.control.gap import DEFAULT_GAP
from .console import Reply, gentle_interrupt, status_line
from .options import (
    add_binary,
    add_time_limit,
    add_variable,
    check_extension,
    count,
    read_problem,
    read_set,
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
    output, wanted = options.output, read_share(options.gap, "gap")
    files.check_outputs(filter(None, [output]), [options.problem, options.target])
    check_extension(output)
    problem = read_problem(options.problem, options.binary, require_constraints=False)
    target = _target(options, problem)
    with gentle_interrupt() as stop:
        with status_line() as show:
            result = controllable(
                problem,
                target,
                options.steps,
                gap=wanted,
                time_limit=options.deadline.time_limit(),
                progress=lambda step, rows: show(f"step {step}, {rows} rows"),
                stop=stop,
            )
        if output:
            result.save(output)
    data = {key: getattr(result, key) for key in ("nonempty", "steps", "facets", "exactness")}
    data |= {
        "gap": None if result.gap is None else rational.to_float(result.gap),
        "center": result.center and rational.texts(result.center),
        "remarks": result.remarks(),
        "problem_sha256": result.checked.verdict.problem_sha256,
        "certificate": output,
    }
    lines = str(result).split("\n")
    if result.nonempty and result.exit_status:
        lines.append(f"The gap of {percent(wanted)} is NOT met.")
    lines.append(f"Certificate: {output}" if output else "Add -o FILE to keep the certificate.")
    return Reply(result.exit_status, data, lines)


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
