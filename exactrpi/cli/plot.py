"""`exactrpi plot`"""

from argparse import Namespace

from .. import files
from ..errors import InputError, shown
from ..formats.certificate_file import check
from ..report.plots import save_plot
from .console import Reply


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
