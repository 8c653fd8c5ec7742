"""A model's arguments as JSON data, with every number as exact text."""

from collections.abc import Mapping
from typing import Any

from .. import rational
from ..sets import disturbance, forms
from ..sets.disturbance import Disturbance

_SETS = ("X", "U", "Y", "XU", "W")
_COUNTS = ("edges", "dwell", "misses", "window", "modes")


def recorded(given: Mapping[str, Any], binary: bool) -> dict[str, Any]:
    """Arguments that have been validated. Read back, they give the same problem."""
    record = {
        key: _plain(_tables(value, key) if key in _SETS else value, binary)
        for key, value in given.items()
    }
    for key in _COUNTS:
        if key in record.get("switching", ()):
            record["switching"][key] = _whole(record["switching"][key])
    return record


def _tables(value: Any, place: str) -> Any:
    if forms.is_list_of_sets(value):
        return [_tables(item, place) for item in rational.entries(value, place)]
    if isinstance(value, Disturbance):
        return disturbance.form(value)
    table = forms.as_table(value, place, None)
    if "p" in table and not rational.infinite_sign(table["p"]):  # p is never read by its bits.
        return {**table, "p": rational.number(table["p"], "p")}
    return table


def _whole(value: Any) -> Any:
    return list(map(_whole, value)) if isinstance(value, list) else int(rational.number(value, ""))


def _plain(value: Any, binary: bool) -> Any:
    if isinstance(value, str):
        return str(value)
    if isinstance(value, Mapping):
        return {getattr(key, "name", key): _plain(item, binary) for key, item in value.items()}
    if rational.is_sequence(value):
        return [_plain(item, binary) for item in rational.entries(value, "")]
    if sign := rational.infinite_sign(value):
        return "inf" if sign > 0 else "-inf"
    if hasattr(value, "is_Symbol") and not value.is_Number:
        return _expression(value, binary)
    return rational.text(rational.number(value, "", binary))


def _expression(node: Any, binary: bool) -> str:
    """A sympy expression as text. Its own printer would round the floats."""
    if node.is_Symbol:
        return str(node.name)
    parts = [_plain(part, binary) for part in node.args]
    if node.is_Add:
        return " + ".join(parts)
    bare = [part if part.replace(".", "").isalnum() else f"({part})" for part in parts]
    return ("*" if node.is_Mul else "^").join(bare)
