"""`exactrpi approximate`"""

import math
from argparse import ArgumentParser, Namespace
from typing import Any

from ..certificate.bracket import gap_in_words
from ..core import files, rational
from ..core.rational import read_share
from ..solvers.approximate.approximate import DEFAULT_SECONDS, approximate
from ..solvers.approximate.result import Approximation
from .console import UNDECIDED, Reply, gentle_interrupt, status_line
from .options import add_binary, add_time_limit, check_extension, count, read_problem


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("problem", metavar="PROBLEM")
    add("--gap", metavar="G", help="the largest gap to accept, as 0.05 or 5%%; uses few facets")
    add("--max-facets", type=count, metavar="N", help="the best set with at most N rows")
    add("-o", "--output", metavar="CERT", help="write the certificate here")
    add_time_limit(parser, DEFAULT_SECONDS)
    add_binary(parser)


def run(options: Namespace) -> Reply:
    deadline, output = options.deadline, options.output
    files.check_outputs(filter(None, [output]), [options.problem])
    check_extension(output)
    gap = None if options.gap is None else read_share(options.gap, "--gap")
    problem = read_problem(options.problem, options.binary)
    with gentle_interrupt() as stop:
        with status_line() as show:
            result = approximate(
                problem,
                gap=gap,
                max_facets=options.max_facets,
                time_limit=deadline.time_limit(),
                progress=lambda rows, gap: show(_progress(rows, gap)),
                stop=stop,
            )
        if output:
            result.save(output)
    lines = [
        *result.verdict.lines,
        *_in_words(result),
        f"The proof passed the checker. {deadline.elapsed():.2f} s.",
        f"Certificate: {output}" if output else "Add -o FILE to keep the certificate.",
    ]
    status = 0 if result.meets_request else UNDECIDED
    return Reply(status, _summary(result) | {"certificate": output}, lines)


def _progress(rows: int, gap: float) -> str:
    return f"{rows} rows" + (f", a gap of about {100 * gap:.3g}%" if gap < math.inf else "")


def _in_words(result: Approximation) -> list[str]:
    if result.status == "empty":
        whose = "M" if result.outcome == "EMPTY" else "the enclosure's M"
        return [f"No safe set was found: {whose} is proven empty. `exactrpi certify` shows why."]
    gap = gap_in_words(result.gap, enclosed=result.exactness != "exact")
    lines = [f"The set has {result.rows} rows. {gap}"]
    if not result.meets_request:
        lines.append(f"The set is safe, but the request is NOT MET: {result.reason}.")
    elif result.reason:
        lines.append(f"Why: {result.reason}.")
    return lines


def _summary(result: Approximation) -> dict[str, Any]:
    centers = [center and rational.texts(center) for center in result.node_centers]
    # Twelve digits survive as a double, and rounding up keeps the gap a bound.
    gap = None if result.gap is None else float(rational.significant(result.gap, 12, 1))
    return {
        "status": result.status,
        "exactness": result.exactness,
        "rows": result.rows,
        "gap": gap,
        "center": centers if result.problem.switching else centers[0],
        "meets_request": result.meets_request,
        "reason": result.reason,
        "name": result.problem.name,
        "problem_sha256": result.checked.verdict.problem_sha256,
    }
