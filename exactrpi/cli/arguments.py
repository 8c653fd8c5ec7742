"""The commands. Each has a module with `add_arguments` and `run`."""

import argparse
from collections.abc import Collection
from importlib import import_module
from types import ModuleType
from typing import NoReturn

from ..core.errors import InputError
from ..matlab import FOLDER
from ..version import __version__

_GROUPS = {
    "find a set of safe states, with a proof": {
        "certify": "the largest safe set M of a loop with a controller",
        "approximate": "a safe set with fewer rows, and a proven gap to M",
        "control-invariant": "the states that some input can keep safe forever",
        "controllable": "the states that can be steered into a target in N steps",
        "tube": "a tube, tightened constraints and a terminal set for tube MPC",
    },
    "use a result": {
        "check": "check a certificate again with the independent checker",
        "export": "write a certificate's set for a controller, a solver or a spreadsheet",
        "report": "write a report for a safety case",
        "plot": "draw a certificate's sets",
    },
    "examine a design or a set": {
        "crosscheck": "judge a set that another tool computed",
        "analyze": "prove stability, and bound each signal and its distance to the limits",
        "margin": "how much disturbance, uncertainty, delay or loss the design tolerates",
    },
}
_UNLISTED = {"switching-limit": "the least dwell time, or the most misses, that leaves a safe set"}
COMMANDS = {name: text for group in (*_GROUPS.values(), _UNLISTED) for name, text in group.items()}
_ABOUT = """Find the states from which a linear control loop meets its limits forever, and prove it.
To start:  exactrpi certify design.toml -o cert.json
           exactrpi report cert.json -o report.html"""
_EXIT = """exit status: 0 proven yes; 1 proven no (empty, not invariant); 2 bad input or usage;
3 not decided within the limits; 4 certificate rejected"""


class _ArgumentParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


class _PrintFolder(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        print(FOLDER)
        parser.exit()


def _module(command: str) -> ModuleType:
    return import_module("." + command.replace("-", "_"), __package__)


def arguments_of(command: str) -> list[argparse.Action]:
    """The command's own arguments and options, in order."""
    bare = _ArgumentParser(add_help=False)
    _module(command).add_arguments(bare)
    return bare._actions  # noqa: SLF001 (argparse has no public list)


def parser(wanted: Collection[str] = COMMANDS) -> argparse.ArgumentParser:
    """Only the wanted commands get their arguments, because loading a command takes time."""
    groups = (
        f"{title}:" + "".join(f"\n  {name:19}{text}" for name, text in group.items())
        for title, group in _GROUPS.items()
    )
    top = _ArgumentParser(
        prog="exactrpi",
        description="\n\n".join([_ABOUT, *groups]),
        epilog=_EXIT,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    top.add_argument("--version", action="version", version=f"exactrpi {__version__}")
    text = "print the folder of exactrpi.m, for addpath in MATLAB or Octave"
    top.add_argument("--matlab-folder", action=_PrintFolder, nargs=0, help=text)
    commands = top.add_subparsers(metavar="COMMAND", required=True, help="one of the above")
    for name, text in COMMANDS.items():
        command = commands.add_parser(name, description=text, epilog=_EXIT, allow_abbrev=False)
        if name in wanted:
            module = _module(name)
            module.add_arguments(command)
            command.add_argument(
                "--json", action="store_true", help="print one JSON object instead of text"
            )
            command.set_defaults(run=module.run)
    return top
