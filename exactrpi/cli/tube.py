"""`exactrpi tube`"""

import math
import os
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from ..core import files, rational
from ..core.deadline import dispensable
from ..core.errors import InputError, NotDecided, printable
from ..problem.problem import Problem
from ..solvers.stability.minimal_set import read_accuracy
from ..solvers.tube.design import (
    DEFAULT_ACCURACY,
    STALE_FILE,
    TERMINAL_FILE,
    TUBE_FILE,
    TubeDesign,
    tube,
)
from ..solvers.tube.mpc_data import check_suffix, cost_weights, planning_design
from ..solvers.tube.unknown_plant import middle_problem, uncertain_design
from .console import UNDECIDED, Reply, gentle_interrupt, note, status_line
from .options import add_binary, add_time_limit, count, read_problem

_BEFORE_THE_EXPORT = 0.8  # Of the time. The rest is for rounding the terminal set.


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("problem", metavar="PROBLEM", help="a stable closed loop; it needs no constraints")
    add_binary(parser)
    add("-o", "--output", metavar="FOLDER", help=f"write {TUBE_FILE} and {TERMINAL_FILE} here")
    text = "write all that a tube MPC needs to this .npz, .mat or .json file"
    add("--export", metavar="FILE", help=text)
    text = "the weights of its cost, such as 1 or '[1 0; 0 2]' (default: the design's lqr, or 1)"
    add("--weights", nargs=2, metavar=("Q", "R"), help=text)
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
    _check_export(options, problem)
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
                    time_limit=options.deadline.time_limit(
                        _BEFORE_THE_EXPORT if options.export else 1
                    ),
                    progress=lambda step, rows: show(f"step {step}, {rows} rows"),
                    stop=stop,
                )
        except NotDecided:
            if earlier:
                note(f"nothing is written: the certificates in {folder} are from an earlier run")
            if options.export and os.path.exists(options.export):
                note(f"nothing is exported: {options.export} is from an earlier run")
            raise
        paths = [] if folder is None else design.save(folder)
        failure = _export(design, options, stop) if options.export else None
    lines = str(design).split("\n")
    if design.terminal is None and TERMINAL_FILE in earlier:
        lines.append(f"The {TERMINAL_FILE} of an earlier run is renamed to {STALE_FILE}.")
    lines += [f"Certificate: {path}" for path in paths] or ["Add -o FOLDER to keep the results."]
    status, data = design.exit_status, _summary(design) | {"certificates": paths}
    if options.export:
        lines.append(failure or f"Wrote {options.export}. Its `note` says what is proven of it.")
        data |= {"export": None if failure else options.export, "export_failure": failure}
    return Reply(status or (UNDECIDED if failure else 0), data, lines)


def _weights(options: Namespace) -> dict[str, str] | None:
    return dict(zip("QR", options.weights, strict=True)) if options.weights else None


def _check_export(options: Namespace, problem: Problem) -> None:
    """Refuse, before the work, an export that cannot be made."""
    if options.export is None:
        if options.weights:
            raise InputError("--weights goes with --export")
        return
    check_suffix(options.export)
    folder, beside = options.output, os.path.dirname(os.path.abspath(options.export))
    in_folder = folder is not None and os.path.realpath(folder) == os.path.realpath(beside)
    if in_folder and os.path.basename(options.export) in (TUBE_FILE, TERMINAL_FILE):
        raise InputError(f"{printable(options.export)}: is a certificate's name; choose another")
    if os.path.isdir(beside) or not in_folder:  # Otherwise it is made with the certificates.
        files.check_outputs([options.export], [options.problem])
    if options.unknown_plant and not (problem.m or problem.has_modes):
        uncertain = uncertain_design(problem)
        problem = middle_problem(uncertain) if uncertain else problem
    cost_weights(planning_design(problem), _weights(options))


def _export(design: TubeDesign, options: Namespace, stop: Callable[[], bool]) -> str | None:
    """Write the file, or else return why not."""
    seconds = options.deadline.time_limit()
    try:
        with dispensable():
            # After a Ctrl-C that kept the tube, its export is still wanted.
            design.export(
                options.export, _weights(options), time_limit=seconds, stop=None if stop() else stop
            )
    except NotDecided as why:
        earlier = f" {options.export} is from an earlier run." * os.path.exists(options.export)
        return f"Nothing is exported: {why}.{earlier}"
    return None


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
