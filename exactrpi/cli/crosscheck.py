"""`exactrpi crosscheck`"""

import sys
from argparse import Namespace

from .. import files
from ..analysis.crosscheck import crosscheck
from ..analysis.judged import CrossCheck
from ..formats.problem_file import load
from ..formats.set_file import load_set
from .console import Reply, gentle_interrupt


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
    data |= {"remarks": verdict._note("measured"), "certificate": output}
    saved = [f"Certificate: {output}"] if output else []
    return Reply(verdict.exit_status, data, [*str(verdict).split("\n"), *saved])
