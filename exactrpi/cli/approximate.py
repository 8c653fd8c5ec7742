"""`exactrpi approximate`"""

import math
from argparse import ArgumentParser, Namespace

from ..certificate.bracket import gap_in_words
from ..core.rational import read_share
from ..solvers.approximate.approximate import DEFAULT_SECONDS, approximate
from ..solvers.approximate.result import Approximation
from .console import UNDECIDED, Reply
from .options import (
    add_binary,
    add_time_limit,
    check_certificate_output,
    count,
    gap_and_center,
    identity_of,
    read_problem,
    saved_line,
    solved,
)


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("problem", metavar="PROBLEM")
    add("--gap", metavar="G", help="the largest gap to accept, as 0.05 or 5%%; uses few facets")
    add("--max-facets", type=count, metavar="N", help="the best set with at most N rows")
    add("-o", "--output", metavar="CERT", help="write the certificate here")
    add_time_limit(parser, DEFAULT_SECONDS)
    add_binary(parser)


def run(options: Namespace) -> Reply:
    check_certificate_output(options, options.problem)
    gap = None if options.gap is None else read_share(options.gap, "--gap")
    problem, most = read_problem(options.problem, options.binary), options.max_facets
    result = solved(approximate, options, problem, gap=gap, max_facets=most, progress=_progress)
    checked = f"The proof passed the checker. {options.deadline.elapsed():.2f} s."
    lines = [*result.lines, *_in_words(result), checked, saved_line(options.output)]
    data = {key: getattr(result, key) for key in ("status", "rows", "meets_request", "reason")}
    data |= gap_and_center(result) | identity_of(result, options.output)
    status = 0 if result.meets_request else UNDECIDED
    if result.judges_region and result.exit_status:
        status = result.exit_status
    return Reply(status, data, lines)


def _progress(rows: int, gap: float) -> str:
    return f"{rows} rows" + (f", a gap of about {100 * gap:.3g}%" if gap < math.inf else "")


def _in_words(result: Approximation) -> list[str]:
    if result.status == "empty":
        whose = "M" if result.outcome == "EMPTY" else "the enclosure's M"
        return [f"No safe set was found: {whose} is proven empty. `exactrpi certify` shows why."]
    if result.status == "undetermined":
        return [f"There is no safe set in the certificate: {result.reason}."]
    gap = gap_in_words(result.gap, enclosed=result.exactness != "exact")
    lines = [f"The set has {result.rows} rows. {gap}"]
    if not result.meets_request:
        lines.append(f"The set is safe, but the request is NOT MET: {result.reason}.")
    elif result.reason:
        lines.append(f"Why: {result.reason}.")
    if result.judges_region and result.checked.verdict.initial is None:
        lines.append("The set does not hold the starting region. More time or more rows may help.")
    return lines
