"""`exactrpi crosscheck`"""

import sys
from argparse import ArgumentParser, Namespace

from .. import files
from ..formats.problem_file import load
from ..formats.set_file import load_set
from ..judging.crosscheck import crosscheck
from ..judging.result import CrossCheck
from .console import Reply, gentle_interrupt
from .options import add_solving, count


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("problem", metavar="PROBLEM")
    add("set", metavar="SET")
    add_solving(parser)
    add("--tolerance", metavar="T", help="also exit 0 if within this share of M's widths")
    add("--index", type=count, metavar="K", help="the index that the other tool reported")


def run(options: Namespace) -> Reply:
    files.check_outputs(filter(None, [options.output]), [options.problem, options.set])
    problem = load(options.problem, binary=options.binary)
    S = load_set(options.set, dimension=problem.n, binary=options.binary)
    given = {
        key: getattr(options, key) for key in ("tolerance", "index", "max_steps", "time_limit")
    }
    with gentle_interrupt() as stop:
        return reply(crosscheck(problem, S, stop=stop, **given), options.output)


def reply(verdict: CrossCheck, output: str | None) -> Reply:
    if output:
        verdict.save(output)
    keys = ["admissible", "invariant", "maximal", "nonempty", "close"]
    keys += ["missing_facets", "redundant_rows", "index_matches"]
    data = {key: getattr(verdict, key) for key in keys}
    for key in ("excess", "deficit"):  # JSON has no infinity.
        data[key] = (amount := getattr(verdict, key)) and min(amount, sys.float_info.max)
    data["counterexamples"] = {key: c.to_dict() for key, c in verdict.counterexamples.items()}
    data |= {"remarks": verdict.checked.note("measured"), "certificate": output}
    saved = [f"Certificate: {output}"] if output else []
    return Reply(verdict.exit_status, data, [*str(verdict).split("\n"), *saved])
