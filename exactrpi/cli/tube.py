"""`exactrpi tube`"""

import math
import os
from argparse import ArgumentParser, Namespace
from fractions import Fraction
from typing import Any

from ..core import files, rational
from ..core.deadline import dispensable
from ..core.errors import InputError, NotDecided, printable
from ..solvers.stability.minimal_set import read_accuracy
from ..solvers.tube.design import (
    DEFAULT_ACCURACY,
    STALE_FILE,
    TERMINAL_FILE,
    TUBE_FILE,
    TubeDesign,
    tube,
)
from .console import Reply, gentle_interrupt, note, status_line
from .options import add_binary, add_time_limit, count, read_problem


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("problem", metavar="PROBLEM", help="a stable closed loop; it needs no constraints")
    add_binary(parser)
    add("-o", "--output", metavar="FOLDER", help=f"write {TUBE_FILE} and {TERMINAL_FILE} here")
    text = "how far the tube may exceed the minimal set, as a share of its width (default 0.01)"
    add("--accuracy", default=DEFAULT_ACCURACY, metavar="E", help=text)
    text = "plan with the middle model, and count the plant's mismatch as a disturbance"
    add("--unknown-plant", action="store_true", help=text)
    add("--max-facets", type=count, metavar="N", help="the most rows that the tube may have")
    add("--single", action="store_true", help="use numbers that single precision holds exactly")
    text = "go no further than X_K for the terminal set (default 1000)"
    add("--max-steps", type=count, default=1000, metavar="K", help=text)
    add_time_limit(parser)


def run(options: Namespace) -> Reply:
    folder, accuracy = options.output, read_accuracy(options.accuracy)
    earlier = [] if folder is None else _earlier_files(folder, options.problem)
    problem = read_problem(options.problem, options.binary, require_constraints=False)
    with gentle_interrupt() as stop:
        try:
            with status_line() as show, dispensable():
                design = tube(
                    problem,
                    accuracy=accuracy,
                    unknown_plant=options.unknown_plant,
                    max_facets=options.max_facets,
                    precision="single" if options.single else "double",
                    max_steps=options.max_steps,
                    time_limit=options.deadline.time_limit(),
                    progress=lambda step, rows: show(f"step {step}, {rows} rows"),
                    stop=stop,
                )
        except NotDecided:
            if earlier:
                note(f"nothing is written: the certificates in {folder} are from an earlier run")
            raise
        paths = [] if folder is None else design.save(folder)
    lines = str(design).split("\n")
    if design.terminal is None and TERMINAL_FILE in earlier:
        lines.append(f"The {TERMINAL_FILE} of an earlier run is renamed to {STALE_FILE}.")
    lines += [f"Certificate: {path}" for path in paths] or ["Add -o FOLDER to keep the results."]
    return Reply(design.exit_status, _summary(design) | {"certificates": paths}, lines)


def _earlier_files(folder: str, problem: str) -> list[str]:
    """The certificates that the folder holds already. Refuses, before the work, a bad folder."""
    if not os.path.isdir(folder):
        if not folder or os.path.lexists(folder):
            raise InputError(f"{printable(folder) or '-o'}: is not a folder, but must name one")
        files.check_folder(folder)
        return []
    names = (TUBE_FILE, TERMINAL_FILE)
    files.check_outputs([os.path.join(folder, name) for name in (*names, STALE_FILE)], [problem])
    return [name for name in names if os.path.exists(os.path.join(folder, name))]


def _summary(design: TubeDesign) -> dict[str, Any]:
    result, terminal = design.tube, design.terminal
    constraints = [
        {
            "name": row.name,
            "signal": row.signal,
            "normal": rational.texts(row.normal),
            "original": rational.text(row.original),
            "offset": rational.text(row.offset),
            "text": row.text,
        }
        for row in design.tightened
    ]
    return {
        "tightened": [*map(_float_below, result.offsets if result.tightened else ())],
        "constraints": constraints,
        "rows": len(result.h),
        "accuracy": None if design.accuracy == math.inf else rational.to_float(design.accuracy),
        "every_direction": design.all_round,
        "unconfirmed": ["accuracy", "every_direction", "shortfalls"],
        "terminal": terminal
        and {key: getattr(terminal, key, None) for key in ("status", "index", "facets")},
        "nominal_model": result.nominal_model
        and {key: rational.texts(value) for key, value in result.nominal_model.items()},
        "cautions": list(result.cautions),
        "shortfalls": list(design.shortfalls),
        "name": result.problem.name,
        "problem_sha256": result.checked.verdict.problem_sha256,
    }


def _float_below(value: Fraction) -> float | str:
    """A double that is at most the value, or the exact text of a value beyond their range."""
    if not abs(near := rational.to_float(value)) < 1e300:
        return rational.text(value)
    return near if near <= value else math.nextafter(near, -math.inf)
