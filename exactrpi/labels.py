"""Names that people give to states, rows and nodes. They are outside every proof."""

from collections.abc import Sequence
from typing import Any

from . import rational
from .errors import InputError, shown
from .rational import Matrix, Vector

MAX_LABEL = 1000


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


def counted(count: int, one: str, several: str | None = None) -> str:
    return f"{count} {one if count == 1 else several or one + 's'}"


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
