"""`exactrpi switching-limit`"""

import os
from argparse import ArgumentParser, Namespace
from typing import Any

from ..core import files
from ..judging.margin.quantity import DEFAULT_MAX_DWELL
from ..judging.margin.search import DEFAULT_SECONDS
from ..judging.margin.switching_limit import switching_limit
from .console import Reply, gentle_interrupt, status_line
from .options import add_binary, add_time_limit, count, read_problem


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("problem", metavar="PROBLEM")
    add("-o", "--output", metavar="FOLDER", help="write the certificate of each side here")
    text = f"the longest dwell time to try (default {DEFAULT_MAX_DWELL})"
    add("--max-dwell", type=count, default=DEFAULT_MAX_DWELL, metavar="D", help=text)
    add_time_limit(parser, DEFAULT_SECONDS)
    add_binary(parser)


def run(options: Namespace) -> Reply:
    if folder := options.output:
        files.check_folder(folder)
    problem = read_problem(options.problem, options.binary)
    if folder:
        files.make_folder(folder)
    with gentle_interrupt() as stop, status_line() as show:
        found = switching_limit(
            problem,
            max_dwell=options.max_dwell,
            time_limit=options.deadline.time_limit(),
            progress=lambda value: show(f"trying {value}"),
            stop=stop,
        )
    data: dict[str, Any] = {"rule": found.rule, "window": found.window, "value": found.value}
    data["undecided"] = [{"value": v, "reason": why} for v, why in found.undecided.items()]
    certificates: dict[files.PathLike, bytes] = {}
    for key, stem in (("safe", found.rule), ("empty", found.rule), ("empty_mode", "mode")):
        data[key] = None
        if side := getattr(found, key):
            path = folder and os.path.join(folder, f"{stem}-{side.value}.cert.json")
            data[key] = {"value": side.value, "status": side.result.status, "certificate": path}
            certificates |= {path: side.result.checked.data} if path else {}
    files.check_outputs(certificates, [options.problem])
    files.write(certificates)
    saved = [f"Certificate: {path}" for path in certificates]
    hint = [] if folder else ["Add -o FOLDER to keep the certificates."]
    return Reply(found.exit_status, data, [*str(found).split("\n"), *saved, *hint])
