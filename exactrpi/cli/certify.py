"""`exactrpi certify`"""

import os
from argparse import ArgumentParser, Namespace
from typing import Any

from ..certificate.held_set import node_title
from ..core import files
from ..core.deadline import Deadline
from ..core.errors import InputError
from ..core.labels import counted
from ..problem.problem import Problem, require_plain
from ..solvers.maximal.certify import certify
from ..solvers.maximal.result import Result
from .cause_finder import CauseFinder
from .certify_common import certificate_in, solver_options, summary
from .console import Reply, gentle_interrupt, status_line
from .options import (
    add_solving,
    add_variable,
    check_extension,
    count,
    read_problem,
    read_set,
    saved_line,
)

_LISTED_NODES = 16  # More would push the verdict off a terminal's screen.


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("problems", nargs="+", metavar="PROBLEM")
    add_solving(parser, "write the certificate here; for several problems, a folder")
    add = parser.add_argument
    add("--max-rows", type=count, default=100_000, metavar="N", help="row limit (default 100000)")
    add("--inner", metavar="CERT", help="if undetermined, write a safe set's certificate here")
    add("--jobs", type=count, default=1, metavar="N", help="processes for several problems")
    theory = parser.add_argument_group("for testing the theory of Wang and Axehill")
    add, methods = theory.add_argument, ["standard", "self-restricted", "incremental"]
    add("--exact-only", action="store_true", help="solve every linear program with cddlib")
    add("--method", choices=methods, help="run one of the paper's three iterations")
    add("--reduce", metavar="HOW", help="none, duplicates, periodic:K, threshold:M or full")
    add("--start", metavar="SET", help="iterate from this set instead of X (Theorem 2)")
    add_variable(theory)


def run(options: Namespace) -> Reply:
    if options.variable and not options.start:
        raise InputError("--variable names a set in the file of --start, which is not given")
    if len(options.problems) > 1:
        from .certify_many import run_many

        return run_many(options)
    (path,), output = options.problems, options.output
    if output and os.path.isdir(output):
        output = certificate_in(output, path)
    files.check_outputs(filter(None, [output, options.inner]), filter(None, [path, options.start]))
    check_extension(output)
    check_extension(options.inner)
    problem = read_problem(path, options.binary)
    if options.start:
        return _from_start(problem, options, output)
    with gentle_interrupt() as stop:
        watch = CauseFinder(problem, Deadline(options.deadline.time_limit(), stop))
        with status_line() as show:
            result = certify(
                problem,
                **_solver_options(options),
                progress=lambda step, rows: show(f"step {step}, {rows} rows"),
                stop=watch.stop,
            )
        if output:
            result.save(output)
        data, lines, lps = summary(result), result.lines, result.lp_counts
        work = (
            f"The proof passed the checker. {options.deadline.elapsed():.2f} s; "
            f"linear programs: {lps.floating} in floats ({lps.basis} redone exactly), "
            f"{lps.cddlib} by cddlib."
        )
        if problem.has_modes:
            lines += _node_lines(result)
        if result.method_rows is not None:
            lines.append(
                f"The {options.method or 'standard'} method holds {result.method_rows} rows."
            )
        if result.reason:
            lines.append(f"No more is claimed, because {result.reason}.")
        if result.status == "undetermined" and result.initial is False and not options.inner:
            lines.append("`exactrpi approximate` finds how far the region would have to shrink.")
        elif not result.set_passes and not stop():
            from .certify_advice import advise  # A successful run does not wait for it to load.

            more, advice = advise(result, options, watch)
            data, lines = data | more, lines + advice
    return Reply(
        result.exit_status, data | {"certificate": output}, [*lines, work, saved_line(output)]
    )


def _node_lines(result: Result) -> list[str]:
    """Each node by its name, and how to get the set that is safe from all of them."""
    names, claim = result.problem.graph.names, result.checked.claim
    if result.status == "empty" or len(names) == 1:
        return []
    empty = "EMPTY" if result.verdict.safe is False else "EMPTY for the enclosure"
    counts, lines = result.node_facets or [None] * len(names), []
    for node, (nonempty, rows) in enumerate(zip(claim["nonempty"], counts, strict=True)):
        if nonempty is not None:
            size = "nonempty" if rows is None else counted(rows, "row")
            lines.append(f"  {node_title(names, node)}: {size if nonempty else empty}")
    if len(lines) > _LISTED_NODES:
        lines[_LISTED_NODES:] = [f"  and {len(lines) - _LISTED_NODES} more, which --json lists"]
    if claim["common"]:
        lines.append(
            "`exactrpi export --node NAME` writes one node's set, and `--common` the states that "
            "are safe whichever node the system starts in."
        )
    return lines


def _solver_options(options: Namespace) -> dict[str, Any]:
    return solver_options(options) | {"time_limit": options.deadline.time_limit()}


def _from_start(problem: Problem, options: Namespace, output: str | None) -> Reply:
    from ..geometry.given_set import polyhedron_from
    from ..judging.certify_from import certify_from
    from .crosscheck import reply

    require_plain(problem, "--start")
    if options.exact_only or options.inner:
        raise InputError("--start does not go with --exact-only or --inner")
    table = read_set(options.start, problem, options)
    given = {
        key: v
        for key, v in _solver_options(options).items()
        if v is not None and key != "exact_only"
    }
    descent = certify_from(problem, polyhedron_from(table, problem.n), **given)
    status, data, lines, _ = reply(descent.verdict, output)
    first = f"The iteration from the given set stands still after {descent.steps} steps."
    return Reply(status, data | {"steps": descent.steps}, [first, *lines])
