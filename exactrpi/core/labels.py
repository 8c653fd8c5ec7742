"""Names that people give to states, rows and nodes. They are outside every proof."""

import re
import warnings
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import groupby
from typing import Any

from . import rational
from .errors import InputError, InputWarning, printable, shown
from .rational import Matrix, Vector

MAX_LABEL = 1000  # Far more than a name needs, and little for a page or a header.


def label(value: Any, place: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{place}: expected text, found {shown(value)}")
    if len(value) > MAX_LABEL:
        raise InputError(f"{place}: may have at most {MAX_LABEL} characters")
    if any("\ud800" <= c <= "\udfff" for c in value):  # No file or terminal could take it.
        raise InputError(f"{place}: {shown(value)} is not valid Unicode")
    return str(value)


def labels(value: Any, place: str, count: int | None) -> list[str]:
    items = rational.flat_entries(value, place, count)
    return [label(item, f"{place}[{i}]") for i, item in enumerate(items)]


def numbered(letter: str, count: int) -> list[str]:
    return [f"{letter}{k + 1}" for k in range(count)]


def one_or_numbered(name: str, count: int) -> list[str]:
    return [name] if count == 1 else numbered(f"{name} ", count)


def counted(count: int, one: str, several: str | None = None) -> str:
    return f"{count:,} {one if count == 1 else several or one + 's'}"


def row_names(
    H: Matrix, h: Vector, names: Sequence[str], units: Sequence[str], kind: str
) -> list[str]:
    """A bound on one variable is named by what it says, and another row by its number."""
    result = []
    for i, (a, b) in enumerate(zip(H, h, strict=True)):
        match [(k, v) for k, v in enumerate(a) if v]:
            case [(k, v)]:
                bound = rational.brief(rational.fraction(b, v))
                result.append(f"{names[k]} {'<=' if v > 0 else '>='} {bound} {units[k]}".rstrip())
            case _:
                result.append(f"{kind} {i + 1}")
    return result


def column_order(
    names: Sequence[str], units: Sequence[str], states: Sequence[str], state_units: Sequence[str]
) -> list[int]:
    """For each state, its column in a set whose columns have these names and units.

    Raises InputError if the labels contradict the states. A unit of "" is not stated.
    """
    theirs, ours = (["".join(name.split()) for name in group] for group in (names, states))
    if len({name.casefold() for name in ours}) == len(ours):
        theirs, ours = ([name.casefold() for name in group] for group in (theirs, ours))
    order = list(range(len(ours)))
    differ = f"has the states {shown(list(names))}, but the problem {shown(list(states))}"
    if sorted(theirs) == sorted(ours) and len(set(ours)) == len(ours):
        order = [theirs.index(name) for name in ours]
    elif any(name in ours and name != own for name, own in zip(theirs, ours, strict=True)):
        raise InputError(f"{differ}; give them the same names, or the same order")
    elif theirs != ours and not (_are_placeholders(theirs) or _are_placeholders(ours)):
        warnings.warn(
            f"the set {differ}. They were matched by position", InputWarning, stacklevel=2
        )
    for state, unit, k in zip(states, state_units, order, strict=True):
        if unit and units[k] and "".join(unit.split()) != "".join(units[k].split()):
            raise InputError(
                f"has {shown(state)} in {shown(units[k])}, but the problem has it in "
                f"{shown(unit)}; convert the set, or spell the units alike"
            )
    return order


def _are_placeholders(names: Sequence[str]) -> bool:
    return all(re.fullmatch(r"(?i)[a-z]_?\d+|[xyz]|", name) for name in names)


def in_words(setting: Iterable[tuple[str, Fraction | str]]) -> str:
    """The values of the parameters at one step."""
    values = (
        f"{printable(name)} = {v if isinstance(v, str) else rational.brief(v)}"
        for name, v in setting
    )
    return "{" + ", ".join(values) + "}"


def runs(items: Sequence[str], most: int) -> str:
    """A sequence with its repeats counted, cut off after so many runs."""
    repeats = [(item, len(list(group))) for item, group in groupby(items)]
    parts = [item if count == 1 else f"{item} ({count} times)" for item, count in repeats]
    return ", ".join(parts[:most] + ["..."] * (len(parts) > most))


def listing(names: Sequence[str], most: int = 6) -> str:
    """The first few names. More would bury the sentence that they stand in."""
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)
