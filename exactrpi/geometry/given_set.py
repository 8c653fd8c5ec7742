"""A set that a user gives, in a file or in Python, as a table of exact numbers."""

from collections.abc import Mapping
from typing import Any

from ..checker import MAX_ROWS, MAX_STATES
from ..core import rational
from ..core.errors import InputError, check_keys
from ..lp.rows import Row
from . import forms
from .ellipsoid import is_ellipsoid
from .polyhedron import Polyhedron

SetTable = dict[str, Any]  # Exact {"H", "h"} or {"vertices"}, or {"nodes"} with one for each node.
_FORMS = [("H", "h"), ("lower", "upper"), ("vertices",)]


def read_set(S: Any, n: int | None, binary: bool = False, place: str = "set") -> dict[str, Any]:
    """One set as {"H", "h"} or {"vertices"}. `n` is the number of states, if that is known."""
    if has_nodes(S):
        raise InputError(f"{place}: holds a set for each node, but one set is expected here")
    if is_ellipsoid(S):
        raise InputError(f"{place}: is an ellipsoid, but a polyhedron is expected here")
    table = forms.as_table(S, place, n)
    is_one_sided = set(table) in ({"lower"}, {"upper"})
    kind = "lower" if is_one_sided else forms.form_of(table, _FORMS, place)
    if kind == "vertices":
        points = forms.matrix(table[kind], f"{place}.vertices", n, binary)
        if not points:
            raise InputError(f"{place}.vertices: give at least one vertex")
        _check_shape(len(points), len(points[0]), place)
        return {"vertices": points}
    if kind == "lower":
        lower, upper = forms.box(table, place, n, binary)
        _check_shape(0, len(lower), place)
        H, h = forms.box_rows(lower, upper)
    else:
        H, h = forms.halfspaces(table, place, n, binary)
        _check_shape(len(H), len(H[0]) if H else 1, place)
    return {"H": H, "h": h}


def has_nodes(S: Any) -> bool:
    """Whether S gives one set for each node of a switching problem."""
    return isinstance(S, Mapping) and "nodes" in S


def read_nodes(
    S: Mapping[str, Any], n: int | None, binary: bool = False
) -> list[dict[str, Any] | None]:
    """The sets of {"nodes": [...]}, all of one dimension. None stands for an empty set."""
    check_keys(S, ["nodes"], "set")
    sets: list[dict[str, Any] | None] = []
    for i, given in enumerate(rational.entries(S["nodes"], "nodes")):
        table = None if given is None else read_set(given, n, binary, f"nodes[{i}]")
        n = n or dimension_of(table)
        sets.append(table)
    if not sets:
        raise InputError("nodes: give a set for at least one node")
    return sets


def dimension_of(table: Mapping[str, Any] | None) -> int | None:
    """The number of states of a set from `read_set`, unless it has no row to tell it by."""
    lines = table and (table.get("H") or table.get("vertices"))
    return len(lines[0]) if lines else None


def _check_shape(rows: int, n: int, place: str) -> None:
    if rows > MAX_ROWS or not 1 <= n <= MAX_STATES:
        raise InputError(
            f"{place}: has {rows} rows in {n} dimensions; "
            f"the limits are {MAX_ROWS} and 1 to {MAX_STATES}"
        )


def polyhedron_from(S: Any, n: int) -> Polyhedron:
    table = read_set(S, n)
    if "vertices" in table:
        return Polyhedron.from_vertices(table["vertices"])
    return Polyhedron.from_integer_rows(map(Row.of, table["H"], table["h"]), n)
