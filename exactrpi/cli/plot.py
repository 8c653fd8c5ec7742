"""`exactrpi plot`"""

from argparse import ArgumentParser, Namespace

from .. import files
from ..errors import InputError, shown
from ..formats.certificate_file import check
from ..plots.drawing import save_plot
from .console import Reply


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("certificate", metavar="CERT")
    add("-o", "--output", metavar="FILE", required=True, help=".png, .svg or .pdf")
    add("--states", nargs=2, metavar="NAME", help="the two states to show (default: the first two)")
    text = "show the slice with the other states at these values, or at 0, not the projection"
    add("--at", nargs="*", metavar="NAME=VALUE", help=text)


def run(options: Namespace) -> Reply:
    files.check_outputs([options.output], [options.certificate])
    at = None if options.at is None else dict(map(_assignment, options.at))
    if at is not None and len(at) < len(options.at):
        raise InputError("--at: a state is given twice")
    save_plot(check(options.certificate), options.output, states=options.states, at=at)
    return Reply(0, {"output": options.output}, [f"Wrote {options.output}"])


def _assignment(word: str) -> tuple[str, str]:
    name, equals, value = word.rpartition("=")
    if not equals:
        raise InputError(f"--at: expected NAME=VALUE, found {shown(word)}")
    return name, value
