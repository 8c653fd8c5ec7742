"""What `exactrpi certify` does alike for one problem and for several."""

import os
from argparse import Namespace
from typing import Any

from ..solvers.maximal.result import Result
from .options import region_keys


def solver_options(options: Namespace) -> dict[str, Any]:
    keys = ("max_steps", "max_rows", "time_limit", "exact_only", "method", "reduce")
    return {key: getattr(options, key) for key in keys}


def certificate_in(folder: str, problem: str) -> str:
    return os.path.join(folder, os.path.splitext(os.path.basename(problem))[0] + ".cert.json")


def summary(result: Result) -> dict[str, Any]:
    data = {key: getattr(result, key) for key in ("status", "index", "facets", "steps", "reason")}
    data |= {"rows": result.method_rows} if result.method_rows is not None else {}
    data |= {"outcome": result.outcome, "exactness": result.exactness}
    if result.problem.switching:
        claim = result.checked.claim
        data |= {"nodes": list(result.problem.graph.names), "node_nonempty": claim["nonempty"]}
        data |= {key: claim[key] for key in ("node_facets", "common")}
    data |= region_keys(result)
    return data | {
        "name": result.problem.name,
        "problem_sha256": result.checked.verdict.problem_sha256,
        "lps": result.lp_counts._asdict(),
    }
