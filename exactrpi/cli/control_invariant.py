"""`exactrpi control-invariant`"""

from argparse import ArgumentParser, Namespace

from ..certificate.bracket import percent
from ..core import files, rational
from ..core.rational import read_share
from ..solvers.control.gap import DEFAULT_GAP
from ..solvers.control.invariant import control_invariant
from .console import Reply, gentle_interrupt, status_line
from .options import add_solving, check_extension, read_problem


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("problem", metavar="PROBLEM", help="it has B and no gain K")
    add_solving(parser)
    text = "the gap to meet if the iteration does not end (default 0.01)"
    parser.add_argument("--gap", default=DEFAULT_GAP, metavar="G", help=text)


def run(options: Namespace) -> Reply:
    output, wanted = options.output, read_share(options.gap, "gap")
    files.check_outputs(filter(None, [output]), [options.problem])
    check_extension(output)
    problem = read_problem(options.problem, options.binary)
    with gentle_interrupt() as stop:
        with status_line() as show:
            result = control_invariant(
                problem,
                gap=wanted,
                max_steps=options.max_steps,
                time_limit=options.deadline.time_limit(),
                progress=lambda step, rows: show(f"step {step}, {rows} rows"),
                stop=stop,
            )
        if output:
            result.save(output)
    data = {key: getattr(result, key) for key in ("status", "index", "facets", "rows", "reason")}
    data["exactness"] = result.exactness
    data |= {
        "gap": None if result.gap is None else rational.to_float(result.gap),
        "center": result.center and rational.texts(result.center),
        "unconfirmed": ["index", "reason"],
        "name": problem.name,
        "problem_sha256": result.checked.verdict.problem_sha256,
        "certificate": output,
    }
    lines = str(result).split("\n")
    if result.status == "bracketed" and result.exit_status:
        lines.append(f"The set is safe, but the gap of {percent(wanted)} is NOT met.")
    lines.append(f"Certificate: {output}" if output else "Add -o FILE to keep the certificate.")
    return Reply(result.exit_status, data, lines)
