"""Constraints on states, inputs and outputs, as named rows on the state of the closed loop."""

from fractions import Fraction

import numpy as np

from ..core import rational
from ..core.arrays import Array, as_vector, exact, identity, zeros
from ..core.errors import InputError
from ..core.rational import Vector
from ..problem.problem import MAX_CONSTRAINTS
from .control_law import Law, joint_vertices
from .design import Constraint, Design, Plant


def _signal_rows(design: Design, plant: Plant, law: Law, keys: tuple[str, ...]) -> list[Constraint]:
    """The constraints among U, Y and XU under one mode's law, at every vertex."""
    rows = []
    for key in keys:
        if limits := [row for row in design.limits if row.origin.kind == key]:
            rows += _on_states(limits, _maps(design, plant, law, key), key)
    if law.kind == "zero":  # Most say no more than that zero is an allowed input.
        return [row for row in rows if any(row.normal) or row.offset < 0]
    if law.kind == "hold" and design.closed:
        return [row._replace(name=f"{row.name} (held input)") for row in rows]
    return rows


def _maps(design: Design, plant: Plant, law: Law, key: str) -> list[tuple[Array, Array]]:
    """M and c at each vertex, where the signal is M·state + c."""
    keys = "K" if key != "Y" else "CDK" if plant.D else "C"
    maps = []
    for found in joint_vertices(design, plant, keys):
        L, offset = law.input(found.get("K"))
        if key == "U":
            maps.append((L, offset))
        elif key == "XU":
            x = law.widened(identity(design.sizes.states))
            maps.append((np.vstack([x, L]), np.concatenate([zeros(len(x)), offset])))
        else:
            D = found.get("D", zeros(design.sizes.outputs, len(L)))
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


def node_rows(design: Design, modes: list[tuple[Plant, Law]]) -> list[list[Constraint]]:
    """All rows of each node, or one list if they agree. A node obeys the modes that leave it."""
    law = modes[0][1]
    padding = (Fraction(0),) * (len(law.center) - design.sizes.states)
    own = [[r._replace(normal=r.normal + padding) for r in rows] for rows in design.state_limits]
    by_mode = [_signal_rows(design, *mode, ("U", "Y", "XU")) for mode in modes]
    if design.rule is None:
        return [own[0] + by_mode[0]]
    # The held input was applied before, so it lies in U even where no miss may follow.
    held = _signal_rows(design, *modes[1], ("U",)) if design.on_miss == "hold" else []
    leaving: list[set[int]] = [set() for _ in design.rule.names]
    for edge in design.rule.edges:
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
