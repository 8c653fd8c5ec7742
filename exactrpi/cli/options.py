"""Options that several commands share, and the files that they name."""

import os
import warnings
from argparse import ArgumentParser, ArgumentTypeError, Namespace, _ArgumentGroup
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, TypeVar

from ..core import files, rational
from ..core.errors import InputError, InputWarning, shown
from .console import gentle_interrupt, status_line

if TYPE_CHECKING:
    from ..certificate.document import Certified
    from ..problem.problem import Problem

    Solved = TypeVar("Solved", bound=Certified)

_FORMATS = {
    "JSON": ".json",
    "HTML": ".html .htm",
    "PDF": ".pdf",
    "C source": ".h .c .hpp .cpp",
    "a table": ".csv .tsv .xls .xlsx .ods",
    "MATLAB data or code": ".mat .m",
    "NumPy data": ".npy .npz",
    "a cddlib file": ".ine .ext",
    "a picture": ".png .svg .jpg .jpeg .eps",
    "a document": ".doc .docx .odt .md .tex",
    "an archive": ".zip .gz .tar",
    "SMT-LIB": ".smt2",
    "TOML": ".toml",
    "YAML": ".yaml .yml",
    "XML": ".xml",
    "Python": ".py .pkl",
}
_FORMAT_OF = {suffix: name for name, suffixes in _FORMATS.items() for suffix in suffixes.split()}
_read: ContextVar[list[str]] = ContextVar("read")


def count(text: str) -> int:
    if (value := int(text)) < 0:
        raise ArgumentTypeError("must not be negative")
    return value


def seconds(text: str) -> float:
    if not (value := float(text)) >= 0:
        raise ArgumentTypeError("must be 0 or more seconds")
    return value


def add_binary(parser: ArgumentParser) -> None:
    text = "read the doubles of .mat and .npz files as their exact binary values"
    parser.add_argument("--binary", action="store_true", help=text)


def add_time_limit(parser: ArgumentParser, default: float | None = None) -> None:
    text = "end within about this time, and keep what is proven by then"
    text += f" (default {default:g})" if default else ""
    parser.add_argument("--time-limit", type=seconds, default=default, metavar="SECONDS", help=text)


def add_solving(parser: ArgumentParser, output: str = "write the certificate here") -> None:
    """The options of a command that reads a problem and iterates on it."""
    add_binary(parser)
    parser.add_argument("-o", "--output", metavar="CERT", help=output)
    text = "go no further than X_K (default 1000)"
    parser.add_argument("--max-steps", type=count, default=1000, metavar="K", help=text)
    add_time_limit(parser)


def add_variable(parser: "ArgumentParser | _ArgumentGroup") -> None:
    text = "which set to take from a file that holds several"
    parser.add_argument("--variable", metavar="NAME", help=text)


def check_extension(path: str | None, written: str = ".json") -> None:
    """Warn if an output's extension promises another format than the one that is written."""
    promised = _FORMAT_OF.get(os.path.splitext(path or "")[1].lower())
    if promised not in (None, _FORMAT_OF[written]):
        message = (
            f"{path}: the name promises {promised}, but the file will hold {_FORMAT_OF[written]}; "
            f"end it in {written}"
        )
        if written == ".json":
            message += ". `exactrpi export` writes a certificate's set in other formats"
        warnings.warn(message, InputWarning, stacklevel=2)


@contextmanager
def problems_read() -> Iterator[list[str]]:
    """Gather what `read_problem` reads, so that every command's reply can start with it."""
    lines: list[str] = []
    token = _read.set(lines)
    try:
        yield lines
    finally:
        _read.reset(token)


def read_problem(path: str, binary: bool = False, require_constraints: bool = True) -> "Problem":
    """Load a problem, and have the command say what it read."""
    from ..formats.problem_file import load  # `check` is quicker without it.

    problem = load(path, binary=binary, require_constraints=require_constraints)
    _read.get([]).extend(problem.summary)
    return problem


def read_set(path: str, problem: "Problem", options: Namespace) -> dict[str, Any]:
    """Load a set of the problem's states, and have the command say how it was read."""
    from ..formats.set_file import read_set_file

    variable = getattr(options, "variable", None)
    table, sentence = read_set_file(path, None, options.binary, variable, problem)
    _read.get([]).append(sentence)
    return table


def add_view(parser: ArgumentParser, at_help: str) -> None:
    text = "the two states to show (default: the first two)"
    parser.add_argument("--states", nargs=2, metavar="NAME", help=text)
    parser.add_argument("--at", nargs="*", metavar="NAME=VALUE", help=at_help)


def view(options: Namespace) -> dict[str, Any]:
    """The arguments `states` and `at` of a function that draws."""
    at = None if options.at is None else dict(map(_assignment, options.at))
    if at is not None and len(at) < len(options.at):
        raise InputError("--at: a state is given twice")
    return {"states": options.states, "at": at}


def _assignment(word: str) -> tuple[str, str]:
    name, equals, value = word.rpartition("=")
    if not equals:
        raise InputError(f"--at: expected NAME=VALUE, found {shown(word)}")
    return name, value


def check_certificate_output(options: Namespace, *inputs: str) -> None:
    files.check_outputs(filter(None, [options.output]), inputs)
    check_extension(options.output)


def solved(
    solver: Callable[..., "Solved"], options: Namespace, *arguments: Any, **more: Any
) -> "Solved":
    """Run a solver under the deadline, with a progress line and a gentle Ctrl-C, and save."""
    with gentle_interrupt() as stop, status_line() as show:
        words = more.pop("progress", lambda step, rows: f"step {step}, {rows} rows")
        more |= {"time_limit": options.deadline.time_limit(), "stop": stop}
        result = solver(*arguments, progress=lambda *state: show(words(*state)), **more)
        if options.output:
            result.save(options.output)
    return result


def saved_line(output: str | None) -> str:
    return f"Certificate: {output}" if output else "Add -o FILE to keep the certificate."


def identity_of(result: "Certified", output: str | None) -> dict[str, Any]:
    """The keys of a JSON reply that say what the result is about, and where it went."""
    about = {"name": result.problem.name, "problem_sha256": result.checked.verdict.problem_sha256}
    return about | {"exactness": result.exactness, "certificate": output} | region_keys(result)


def region_keys(result: "Certified") -> dict[str, Any]:
    """The keys of a JSON reply about the starting region, if the problem has one."""
    if not result.checked.verdict.has_region:
        return {}
    run, scaling = result.unsafe_run, result.initial_scaling
    data = {"initial": result.initial, "unsafe_run": run and run.to_dict(), "initial_scaling": None}
    if scaling:
        factor = "inf" if isinstance(scaling.factor, float) else float(scaling.factor)
        center = rational.texts(scaling.center)
        data["initial_scaling"] = {"factor": factor, "center": center, "largest": scaling.largest}
    return data


def gap_and_center(result: Any) -> dict[str, Any]:
    """As JSON data. Twelve digits survive as a double, and rounding up keeps the gap a bound."""
    gap = None if result.gap is None else float(rational.significant(result.gap, 12, 1))
    if result.problem.switching:
        return {"gap": gap, "center": [c and rational.texts(c) for c in result.node_centers]}
    return {"gap": gap, "center": result.center and rational.texts(result.center)}
