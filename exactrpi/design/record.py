"""A design's arguments as JSON data, with every number as exact text."""

from collections.abc import Mapping
from typing import Any

from ..core import rational
from ..core.labels import label
from ..geometry import disturbance, forms
from ..problem.switching import COUNTS
from .limits import joined
from .shapes import Sizes

_COUNTS = ("edges", "modes", *COUNTS)


def recorded(given: Mapping[str, Any], sizes: Sizes, binary: bool) -> dict[str, Any]:
    """Arguments that have been validated. Read back, they give the same problem."""
    n, m, p, q, _ = sizes
    record, dimensions = {}, {"X": n, "U": m, "Y": p, "XU": n + m, "dU": m, "W": q}
    for key, value in given.items():
        if key in dimensions:
            record[key] = _sets(joined(value, n, m, binary), key, dimensions[key], binary)
        else:
            record[key] = label(value, key) if key == "name" else _plain(value, binary)
    record |= {key: _whole(record[key]) for key in ("delay", "measured") if key in record}
    for key in _COUNTS:
        if key in record.get("switching", ()):
            record["switching"][key] = _whole(record["switching"][key])
    return record


def _sets(value: Any, key: str, n: int, binary: bool) -> Any:
    """A set, or a list of sets, with full vectors and matrices under our own keys."""
    if forms.is_list_of_sets(value):
        return [_sets(item, key, n, binary) for item in rational.entries(value, key)]
    if forms.is_inequalities(value):
        return {"inequalities": _plain(rational.flat_entries(value["inequalities"], key), binary)}
    if key == "W":
        return disturbance.form(disturbance.read(value, n, key, binary))
    table = forms.as_table(value, key, n)
    if "vertices" in table:
        return {"vertices": rational.texts(forms.matrix(table["vertices"], key, n, binary))}
    return forms.written(table, key, n, binary)[0]


def _whole(value: Any) -> Any:
    return list(map(_whole, value)) if isinstance(value, list) else int(rational.number(value, ""))


def _plain(value: Any, binary: bool) -> Any:
    if isinstance(value, str):
        return str(value)
    if value is True:
        return value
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
