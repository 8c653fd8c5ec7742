"""`exactrpi margin`"""

import os
from argparse import ArgumentParser, Namespace
from fractions import Fraction
from typing import Any

from ..core import files, rational
from ..judging.margin.margin import margin
from ..judging.margin.result import Margin
from ..judging.margin.search import DEFAULT_SECONDS
from .console import Reply, gentle_interrupt, status_line
from .options import add_binary, add_time_limit, read_problem


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("problem", metavar="DESIGN")
    text = "W, noise, a parameter's name, sample_time, delay, dwell, misses or burst"
    add("--vary", required=True, metavar="WHAT", help=text)
    add("-o", "--output", metavar="FOLDER", help="write the certificate of each side here")
    add_time_limit(parser, DEFAULT_SECONDS)
    add_binary(parser)


def run(options: Namespace) -> Reply:
    if (folder := options.output) is not None:
        files.check_folder(folder)
    problem = read_problem(options.problem, options.binary)
    if folder is not None:
        files.make_folder(folder)
    with gentle_interrupt() as stop:
        with status_line() as show:
            found = margin(
                problem,
                options.vary,
                time_limit=options.deadline.time_limit(),
                progress=lambda value: show(f"trying {options.vary} at {rational.text(value)}"),
                stop=stop,
            )
        paths, lines = {}, ["Add -o FOLDER to keep the certificates."]
        if folder is not None:
            paths = {key: os.path.join(folder, name) for key, name in found.file_names().items()}
            files.check_outputs(set(paths.values()), [options.problem])
            lines = [f"Certificate: {path}" for path in found.save(folder)]
    data = _summary(found) | {"certificates": paths}
    return Reply(found.exit_status, data, [*str(found).split("\n"), *lines])


def _number(value: int | Fraction) -> int | float | str:
    """A JSON number if that spells the value exactly, and otherwise text."""
    if isinstance(value, int):
        return value
    near = rational.to_float(value)
    return near if abs(near) < 1e300 and Fraction(repr(near)) == value else rational.text(value)


def _summary(found: Margin) -> dict[str, Any]:
    data: dict[str, Any] = {"vary": found.vary}
    for key, side in (("safe", found.safe), ("unsafe", found.unsafe)):
        data[key] = side and _number(side.value)
        data[f"{key}_with"] = side and found.quantity.words(side.value)
    return data | {
        "unsafe_because": found.unsafe_because,
        "unsafe_mode": found.unsafe_mode and found.unsafe_mode.value,
        "safe_as_written": found.safe_as_written,
        "monotone": found.monotone,
        "undecided": [{"value": _number(v), "reason": why} for v, why in found.undecided.items()],
    }
