"""`exactrpi certify`"""

import os
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import Any

from .. import files
from ..errors import InputError
from ..formats.problem_file import load
from ..maximal.certify import certify
from ..maximal.result import Result
from ..problem import Problem
from .certify_common import certificate_in, solver_options, summary
from .console import Reply, gentle_interrupt, status_line
from .options import add_solving, count

_SECONDS_TO_EXPLAIN, _SECONDS_AFTER_LIMIT = 6.0, 1.5


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("problems", nargs="+", metavar="PROBLEM")
    add_solving(parser, "write the certificate here; for several problems, a folder")
    add = parser.add_argument
    add("--max-rows", type=count, default=100_000, metavar="N", help="row limit (default 100000)")
    add("--exact-only", action="store_true", help="solve every linear program with cddlib")
    methods = ["standard", "self-restricted", "incremental"]
    add("--method", choices=methods, help="run one of the paper's three iterations")
    add("--reduce", metavar="HOW", help="none, duplicates, periodic:K, threshold:M or full")
    add("--start", metavar="SET", help="iterate from this set instead of X (Theorem 2)")
    add("--inner", metavar="CERT", help="if undetermined, write an inner set's certificate here")
    add("--jobs", type=count, default=1, metavar="N", help="processes for several problems")


def run(options: Namespace) -> Reply:
    if len(options.problems) > 1:
        from .certify_many import run_many

        return run_many(options)
    (path,), output = options.problems, options.output
    if output and os.path.isdir(output):
        output = certificate_in(output, path)
    files.check_outputs(filter(None, [output, options.inner]), filter(None, [path, options.start]))
    problem, begun = load(path, binary=options.binary), time.monotonic()
    if options.start:
        return _from_start(problem, options, output)
    with gentle_interrupt() as stop:
        with status_line() as show:
            result = certify(
                problem,
                **solver_options(options),
                progress=lambda step, rows: show(f"step {step}, {rows} rows"),
                stop=stop,
            )
        if output:
            result.save(output)
        data, lines, lps = summary(result), list(result.checked.verdict.lines), result.lp_counts
        work = (
            f"The proof passed the checker. {time.monotonic() - begun:.2f} s; linear programs: "
            f"{lps.floating} in floats ({lps.basis} redone exactly), {lps.cddlib} by cddlib."
        )
        if result.rows is not None:
            lines.append(f"The {options.method or 'standard'} method holds {result.rows} rows.")
        if result.reason:
            lines.append(f"No more is claimed, because {result.reason}.")
        if result.status != "determined" and not stop():
            lines += _explanation(result, options, data, stop)
    saved = f"Certificate: {output}" if output else "Add -o FILE to keep the certificate."
    return Reply(result.exit_status, data | {"certificate": output}, [*lines, work, saved])


def _explanation(
    result: Result, options: Namespace, data: dict[str, Any], stop: Callable[[], bool]
) -> list[str]:
    from ..diagnosis.explain import explain

    limit = _SECONDS_TO_EXPLAIN if options.time_limit is None else _SECONDS_AFTER_LIMIT
    why = explain(result, time_limit=limit, stop=stop)
    data["explanation"], lines = why.text, [f"Why: {why.text}"]
    if why.counterexample:
        data["counterexample"] = why.counterexample.to_dict()
    if why.inner:
        rows = len(why.inner.set.h)
        data["inner"] = {"rows": rows, "certificate": options.inner}
        where = "add --inner FILE to keep its certificate"
        if options.inner:
            why.inner.save(options.inner)
            where = f"its certificate is {options.inner}"
        size = "a single point" if why.inner_is_point else f"{rows} rows"
        lines.append(f"A proven invariant set inside M is at hand ({size}); {where}.")
    elif options.inner:
        lines.append(f"No invariant set inside M was found, so {options.inner} is not written.")
    return lines


def _from_start(problem: Problem, options: Namespace, output: str | None) -> Reply:
    from ..formats.set_file import load_set
    from ..judging.candidate import polyhedron_from
    from ..judging.descent import certify_from
    from .crosscheck import reply

    if options.exact_only or options.inner:
        raise InputError("--start does not go with --exact-only or --inner")
    table = load_set(options.start, dimension=problem.n, binary=options.binary)
    given = {
        key: v
        for key, v in solver_options(options).items()
        if v is not None and key != "exact_only"
    }
    descent = certify_from(problem, polyhedron_from(table, problem.n), **given)
    status, data, lines, _ = reply(descent.verdict, output)
    first = f"The iteration from the given set stands still after {descent.steps} steps."
    return Reply(status, data | {"steps": descent.steps}, [first, *lines])
