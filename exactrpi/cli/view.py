"""The options that choose what a picture shows."""

from argparse import ArgumentParser, Namespace
from typing import Any

from ..core.errors import InputError, shown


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
