"""`exactrpi approximate`"""

import math
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import Any

from ..certificate.bracket import gap_in_words
from ..certificate.ellipsoid import CertifiedEllipsoid
from ..core.deadline import Deadline
from ..core.errors import NotDecided, printable
from ..core.labels import listing
from ..core.rational import brief, read_share, texts
from ..problem.problem import Problem
from ..solvers.approximate.approximate import DEFAULT_SECONDS, SHAPES, approximate
from ..solvers.approximate.result import Approximation
from ..solvers.approximate.rounds import ELLIPSOID_ADVICE, FEW_STATES
from .console import UNDECIDED, Reply, note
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
from .suggestions import approximating_command

_SECONDS_UNADVISED = 3.0


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("problem", metavar="PROBLEM")
    add("--gap", metavar="G", help="the largest gap to accept, as 0.05 or 5%%; uses few facets")
    add("--max-facets", type=count, metavar="N", help="the best set with at most N rows")
    text = "an ellipsoid suits plants with many states (default: polytope)"
    add("--shape", choices=SHAPES, default="polytope", help=text)
    add("-o", "--output", metavar="CERT", help="write the certificate here")
    add_time_limit(parser, DEFAULT_SECONDS)
    add_binary(parser)


def run(options: Namespace) -> Reply:
    check_certificate_output(options, options.problem)
    gap = None if options.gap is None else read_share(options.gap, "--gap")
    problem, most = read_problem(options.problem, options.binary), options.max_facets
    given = {"gap": gap, "max_facets": most, "shape": options.shape, "progress": _progress}
    advice = f"An ellipsoid needs no rows. For one, run: {_ellipsoid_command(options)}"
    try:
        result = solved(_advising, options, problem, advice, **given)
    except NotDecided as why:
        if ELLIPSOID_ADVICE not in str(why):
            raise
        raise NotDecided(str(why).replace(ELLIPSOID_ADVICE, advice)) from None
    checked = f"The proof passed the checker. {options.deadline.elapsed():.2f} s."
    if isinstance(result, CertifiedEllipsoid):
        return _ellipsoid_reply(result, checked, options.output)
    # A full stop after the command would be pasted with it.
    words = [line.replace(f"{ELLIPSOID_ADVICE}.", advice) for line in _in_words(result)]
    lines = [*result.lines, *words, checked, saved_line(options.output)]
    data = {key: getattr(result, key) for key in ("status", "rows", "meets_request")}
    data["reason"] = result.reason.replace(ELLIPSOID_ADVICE, advice)
    data |= gap_and_center(result) | identity_of(result, options.output)
    status = 0 if result.meets_request else UNDECIDED
    if result.judges_region and result.exit_status:
        status = result.exit_status
    return Reply(status, data, lines)


def _ellipsoid_command(options: Namespace) -> str:
    output = [f"--output={options.output}"] if options.output else []
    return approximating_command(options.problem, options.binary, "--shape", "ellipsoid", *output)


def _advising(
    problem: Problem,
    advice: str,
    *,
    stop: Callable[[], bool],
    progress: Callable[[int, float], None],
    **request: Any,
) -> Approximation | CertifiedEllipsoid:
    """`approximate`, with the advice on standard error if a first polytope is slow to come."""
    pending = request["shape"] == "polytope" and problem.n > FEW_STATES and not problem.switching
    wait = Deadline()

    def polled() -> bool:
        nonlocal pending
        if pending and wait.elapsed() >= _SECONDS_UNADVISED:
            pending = False
            note(
                f"still searching, but {problem.n} states may be too many for a polytope. {advice}"
            )
        return stop()

    def found(rows: int, gap: float) -> None:
        nonlocal pending
        pending = False
        progress(rows, gap)

    result: Approximation | CertifiedEllipsoid
    result = approximate(problem, stop=polled, progress=found, **request)
    return result


def _ellipsoid_reply(result: CertifiedEllipsoid, checked: str, output: str | None) -> Reply:
    lines = [*result.lines, *_extents(result)]
    if result.judges_region and result.checked.verdict.initial is None:
        lines.append("No safe ellipsoid was found that holds the starting region. A polytope may.")
    data = {"status": "bracketed", "rows": None, "meets_request": True, "reason": "", "gap": None}
    about = {"shape": "ellipsoid", "center": texts(result.center), **identity_of(result, output)}
    return Reply(result.exit_status, data | about, [*lines, checked, saved_line(output)])


def _extents(result: CertifiedEllipsoid) -> list[str]:
    """How large the set is, in the user's units."""
    S, problem = result.ellipsoid, result.problem
    spans = [
        printable(f"{name} {brief(c, 4) + ' ' if c else ''}±{brief(radius, 3)} {unit}".rstrip())
        for name, unit, c, radius in zip(
            problem.states, problem.units, S.center, S.radii, strict=True
        )
    ]
    return [
        f"It spans about: {listing(spans, 12)}.",
        "Nothing is proven about how much larger the set of all safe states is.",
    ]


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
