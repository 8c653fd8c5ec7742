"""Constraints on states, inputs and outputs, as named rows on the state of the closed loop."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .. import rational
from ..errors import InputError
from ..labels import counted, labels, row_names
from ..loop import Origin
from ..problem import MAX_CONSTRAINTS
from ..rational import Vector
from ..sets import forms
from .arrays import Array, as_vector, exact, identity, zeros
from .control_law import Law, joint_vertices
from .model import Model, Plant

_KINDS = {
    "X": ("x", "constraint"),
    "U": ("u", "input constraint"),
    "Y": ("y", "output constraint"),
    "XU": ("xu", "mixed constraint"),
}


class Constraint(NamedTuple):
    normal: Vector
    offset: Fraction
    name: str
    origin: Origin


def _limits(model: Model, key: str, value: Any, place: str) -> list[Constraint]:
    """The constraints on one signal, in that signal's own space."""
    letters, kind = _KINDS[key]
    names = [name for letter in letters for name in model.names(letter)[0]]
    units = [unit for letter in letters for unit in model.names(letter)[1]]
    if key == "XU" and isinstance(value, Mapping) and value.keys() & {"F", "G"}:
        value = _joined(value, model)
    H, h = forms.rows_of(value, place, len(names), model.binary)
    found = zip(H, h, row_names(H, h, names, units, kind), strict=True)
    return [Constraint(a, b, name, Origin(key, a, b)) for a, b, name in found]


def _joined(table: Mapping[str, Any], model: Model) -> dict[str, Any]:
    """F x + G u <= h as half-spaces in (x, u)."""
    forms.form_of(table, [("F", "G", "h")], "XU")
    F = forms.matrix(table["F"], "XU.F", model.sizes.states, model.binary)
    G = forms.matrix(table["G"], "XU.G", model.sizes.inputs, model.binary)
    if len(F) != len(G):
        raise InputError(f"XU.G: has {counted(len(G), 'row')}, expected {len(F)}, as F has")
    return {"H": [f + g for f, g in zip(F, G, strict=True)], "h": table["h"]}


def state_rows(model: Model) -> list[list[Constraint]]:
    """The rows of X: one list for all nodes, or one for each."""
    X, names = model.given.get("X"), model.given.get("constraints")
    if not forms.is_list_of_sets(X):
        found = [[] if X is None else _limits(model, "X", X, "X")]
    elif model.rule is None:
        raise InputError("X: is a list of sets, which needs 'switching'")
    elif len(sets := rational.entries(X, "X")) != len(model.rule.names):
        raise InputError(
            f"X: lists {counted(len(sets), 'set')}, but there are {len(model.rule.names)} nodes; "
            "give one set, or one for each node"
        )
    else:
        found = [_limits(model, "X", S, f"X[{i}]") for i, S in enumerate(sets)]
    if names is None:
        return found
    by_node = len(found) > 1 and rational.nesting(names) == 2 and len(names) == len(found)
    for i, rows in enumerate(found):
        chosen = labels(names[i] if by_node else names, "constraints", len(rows))
        found[i] = [row._replace(name=name) for row, name in zip(rows, chosen, strict=True)]
    return found


def signal_rows(model: Model, plant: Plant, law: Law, keys: tuple[str, ...]) -> list[Constraint]:
    """The constraints among U, Y and XU under one mode's law, at every vertex."""
    rows = []
    for key in keys:
        if key in model.given:
            limits = _limits(model, key, model.given[key], key)
            rows += _on_states(limits, _maps(model, plant, law, key), key)
    if law.kind == "zero":  # Most say no more than that zero is an allowed input.
        return [row for row in rows if any(row.normal) or row.offset < 0]
    if law.kind == "hold" and model.closed:
        return [row._replace(name=f"{row.name} (held input)") for row in rows]
    return rows


def _maps(model: Model, plant: Plant, law: Law, key: str) -> list[tuple[Array, Array]]:
    """M and c at each vertex, where the signal is M·state + c."""
    keys = "K" if key != "Y" else "CDK" if "D" in plant.matrices else "C"
    maps = []
    for found in joint_vertices(model, plant, keys):
        L, offset = law.input(found.get("K"))
        if key == "U":
            maps.append((L, offset))
        elif key == "XU":
            x = law.widened(identity(model.sizes.states))
            maps.append((np.vstack([x, L]), np.concatenate([zeros(len(x)), offset])))
        else:
            D = found.get("D", zeros(model.sizes.outputs, len(L)))
            maps.append((law.widened(found["C"]) + D @ L, D @ offset))
    return maps


def _on_states(
    limits: list[Constraint], maps: list[tuple[Array, Array]], place: str
) -> list[Constraint]:
    if len(limits) * len(maps) > MAX_CONSTRAINTS:
        raise InputError(f"{place}: gives more than {MAX_CONSTRAINTS} rows, which is the limit")
    rational.check_count(len(limits) * len(maps) * maps[0][0].shape[1], f"{place} at every vertex")
    rows = []
    for normal, b, name, origin in limits:
        a = exact(normal)
        cases = dict.fromkeys((as_vector(a @ M), b - rational.fraction(a @ c)) for M, c in maps)
        for j, case in enumerate(cases, 1):
            rows.append(Constraint(*case, f"{name} (case {j})" if len(cases) > 1 else name, origin))
    return rows


def node_rows(model: Model, modes: list[tuple[Plant, Law]]) -> list[list[Constraint]]:
    """All rows of each node, or one list if they agree. A node obeys the modes that leave it."""
    law = modes[0][1]
    padding = (Fraction(0),) * (len(law.center) - model.sizes.states)
    own = [[r._replace(normal=r.normal + padding) for r in rows] for rows in state_rows(model)]
    by_mode = [signal_rows(model, *mode, ("U", "Y", "XU")) for mode in modes]
    if model.rule is None:
        return [own[0] + by_mode[0]]
    # The held input was applied before, so it lies in U even where no miss may follow.
    held = signal_rows(model, *modes[1], ("U",)) if model.on_miss == "hold" else []
    leaving: list[set[int]] = [set() for _ in model.rule.names]
    for edge in model.rule.edges:
        leaving[edge.start].add(edge.mode)
    extra = {
        chosen: _distinct([row for j in sorted(chosen) for row in by_mode[j]] + held)
        for chosen in set(map(frozenset, leaving))
    }
    nodes = [own[i % len(own)] + extra[frozenset(chosen)] for i, chosen in enumerate(leaving)]
    return nodes[:1] if all(rows == nodes[0] for rows in nodes) else nodes


def _distinct(rows: list[Constraint]) -> list[Constraint]:
    first: dict[tuple[Vector, Fraction], Constraint] = {}
    for row in rows:
        first.setdefault((row.normal, row.offset), row)
    return list(first.values())
