"""The commands. Each has a module with `add_arguments` and `run`."""

import argparse
from collections.abc import Collection
from importlib import import_module
from typing import NoReturn

from ..core.errors import InputError
from ..version import __version__

COMMANDS = {
    "certify": "compute M and its determination index, with a checked proof",
    "approximate": "find a proven safe set within a proven gap of M",
    "control-invariant": "compute the states that some input can keep safe forever, with proof",
    "controllable": "compute the states that can be steered into a target in N steps",
    "tube": "design a tube, tightened constraints and a terminal set for tube MPC",
    "switching-limit": "find the least dwell time, or the most misses, that leaves a safe set",
    "check": "re-check a certificate with the independent checker",
    "export": "write a certificate's set to a file",
    "crosscheck": "judge a set that another tool computed",
    "analyze": "prove stability, nonemptiness and finite determination",
    "report": "write a report for a safety case",
    "plot": "draw a certificate's sets",
}
_EXIT = """exit status: 0 proven yes; 1 proven no (empty, not invariant); 2 bad input or usage;
3 not decided within the limits; 4 certificate rejected"""


class _ArgumentParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


def parser(wanted: Collection[str] = COMMANDS) -> argparse.ArgumentParser:
    """Only the wanted commands get their arguments, because loading a command takes time."""
    top = _ArgumentParser(
        prog="exactrpi",
        description="Compute the maximal robust positively invariant set M exactly, and prove it.",
        epilog=_EXIT,
    )
    top.add_argument("--version", action="version", version=f"exactrpi {__version__}")
    commands = top.add_subparsers(metavar="COMMAND", required=True)
    for name, text in COMMANDS.items():
        command = commands.add_parser(
            name, help=text, description=text, epilog=_EXIT, allow_abbrev=False
        )
        if name in wanted:
            module = import_module("." + name.replace("-", "_"), __package__)
            module.add_arguments(command)
            command.add_argument(
                "--json", action="store_true", help="print one JSON object instead of text"
            )
            command.set_defaults(run=module.run)
    return top
