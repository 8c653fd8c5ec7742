"""What the readers of saved workspaces have in common."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..core.errors import InputError


@dataclass(frozen=True)
class Unreadable:
    """A variable that is of no use here. That is an error only if the variable is needed."""

    reason: str
    may_be_set: bool = False
    matlab_class: str = ""


def unreadable_in(value: Any) -> Iterator[Unreadable]:
    if isinstance(value, Unreadable):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from unreadable_in(item)


def require_readable(value: Any) -> None:
    for found in unreadable_in(value):
        raise InputError(found.reason)


def complex_variable(place: str) -> Unreadable:
    return Unreadable(f"{place}: is complex; if that is rounding, save real({place})")
