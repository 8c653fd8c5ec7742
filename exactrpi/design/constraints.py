"""Constraints on states, inputs and outputs, as named rows on the state of the closed loop."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..core import rational
from ..core.arrays import Array, as_vector, exact
from ..core.errors import InputError
from ..core.labels import row_names
from ..core.rational import Vector
from ..geometry import disturbance, forms
from ..geometry.disturbance import Ball, Box, Disturbance
from ..problem.loop import Origin
from ..problem.problem import MAX_CONSTRAINTS
from .combinations import settings
from .control_law import Law, applied_to, modes_of
from .design import Constraint, Design, Plant, Room
from .disturbance_cover import furthest
from .layout import loop_states
from .vertices import axes, joint_vertices

SIGNALS = ("U", "Y", "XU", "dU")  # The sets that constrain more than the plant's state.


class SignalEntry(NamedTuple):
    """One state, input or output of the plant.

    Each of the `maps` is (normal, low, high): at one vertex of one mode, the entry lies in
    normal·state + [low, high], whatever the disturbance, the noise and a free reference.
    """

    kind: str
    name: str
    unit: str
    maps: tuple[tuple[Vector, Fraction, Fraction], ...]


def _forms(design: Design, plant: Plant, law: Law, key: str) -> Iterator[Array]:
    """The signal that a set bounds, at each vertex."""
    keys = "K" if key != "Y" else "CDKF" if plant.D else "CF"
    if None in settings(axes(design, plant, keys)):
        names = " and ".join(plant.families(keys))
        raise InputError(
            f"{key}: a parameter enters {names} in several ways, so the corners do not give this "
            "constraint exactly; make one of those terms a parameter with a range of its own"
        )
    at = law.layout
    for found in joint_vertices(design, plant, keys):
        gain = found.get("K")
        if key in ("U", "dU"):
            yield law.command(gain) - (law.stored[0] if key == "dU" else 0)
        elif key == "XU":
            yield np.vstack([at.form(at.plant), law.input(gain)])
        else:
            y = at.form(at.plant, found["C"])
            y = y + applied_to(found["D"], law.input(gain)) if "D" in found else y
            yield y + law.disturbed(found["F"]) if "F" in found else y


def most_along(S: Disturbance | None, direction: Array, place: str | None) -> Fraction:
    """The largest direction·v in the set. A round set gives only a bound, if no place objects."""
    if S is None or not direction.any():
        return Fraction(0)
    if isinstance(S, Ball) and disturbance.is_irrational(S):
        reach = direction @ exact(S.generators)
        if place and np.count_nonzero(reach) > 1:
            raise InputError(
                f"{place}: a round set acts on this constraint directly, so its bound would be "
                "irrational; give a box or a polygon around that set"
            )
        return rational.fraction(direction @ exact(S.center) + abs(reach).sum())
    return rational.inner(as_vector(direction), furthest(S, as_vector(direction)))


def _room(plant: Plant, law: Law, form: Array, place: str | None) -> Room:
    """The room that a form of one row needs."""
    at, design = law.layout, law.design
    from_outside = most_along(design.sensor.noise, form[at.noise], place)
    if design.reference:
        from_outside += most_along(design.reference.freely, form[at.free_reference], place)
    return Room(most_along(plant.W, form[at.w], place), from_outside)


def _on_states(
    plant: Plant, law: Law, key: str, signal: Sequence[Array], remark: str = ""
) -> list[Constraint]:
    """The rows of one set, for each of these forms of its signal."""
    limits = [row for row in law.design.limits if row.origin.kind == key]
    if len(limits) * len(signal) > MAX_CONSTRAINTS:
        raise InputError(f"{key}: gives more than {MAX_CONSTRAINTS} rows, which is the limit")
    state = law.layout.state
    rational.check_count(len(limits) * len(signal) * state.stop, f"{key} at every vertex")
    rows = []
    for normal, b, name, origin, _ in limits:
        cases: dict[tuple[Vector, Fraction], Room] = {}
        for form in (exact(normal) @ form for form in signal):
            room = _room(plant, law, form, key)
            row = as_vector(form[state]), b - rational.fraction(form[-1]) - sum(room)
            cases.setdefault(row, room)
        for j, (row, room) in enumerate(cases.items(), 1):
            case = f" (case {j})" * (len(cases) > 1)
            rows.append(Constraint(*row, name + case + remark + _worst(law, room), origin, room))
    return rows


def _worst(law: Law, room: Room) -> str:
    """What a row has left room for, as the end of its name."""
    design, causes = law.design, ["w"] * bool(room.for_W)
    if room.for_outside:
        causes += ["noise"] * bool(design.sensor.noise)
        causes += ["reference"] * bool(design.reference and design.reference.freely)
    return f" (at the worst {' and '.join(causes)})" * bool(causes)


def _signal_rows(design: Design, plant: Plant, law: Law) -> list[Constraint]:
    """The constraints on inputs and outputs under one mode's law, at every vertex."""
    rows, remark = [], " (held input)" * (law.kind == "hold")
    for key in SIGNALS:
        if any(row.origin.kind == key for row in design.limits):
            rows += _on_states(plant, law, key, [*_forms(design, plant, law, key)], remark)
    if law.kind in ("zero", "hold"):  # Some say no more than that 0 is an allowed input or change.
        trivial = ("dU",) if law.kind == "hold" else SIGNALS
        return [r for r in rows if any(r.normal) or r.offset < 0 or r.origin.kind not in trivial]
    return rows


def added_state_rows(design: Design, plant: Plant, law: Law) -> list[Constraint]:
    """Where the stored commands, a reference and the measured disturbances lie, at every node."""
    rows, at = [], law.layout
    for age, form in enumerate(law.stored, 1):
        remark = "stored command" + f" {age}" * (len(law.stored) > 1)
        remark = "held input" if age == 1 and design.on_miss == "hold" else remark
        rows += _on_states(plant, law, "U", [form], f" ({remark})")
    ranges: list[tuple[slice, Vector, Fraction]] = []
    if design.reference:
        ranges += [(at.reference, row.normal, row.offset) for row in design.reference.limits]
    if design.measured:
        assert isinstance(plant.W, Box)
        lower, upper = (tuple(end[k] for k in design.measured) for end in vars(plant.W).values())
        ranges += [(at.measured, a, b) for a, b in zip(*forms.box_rows(lower, upper), strict=True)]
    lines = [(as_vector(at.form(part, exact([a]))[0, at.state]), b) for part, a, b in ranges]
    return rows + named_rows(design, lines, "range", "range of the reference")


def named_rows(
    design: Design, rows: Sequence[tuple[Vector, Fraction]], kind: str, name: str, end: str = ""
) -> list[Constraint]:
    """Rows on the state of the loop. Those on several states are numbered under this name."""
    H, h = tuple(a for a, _ in rows), tuple(b for _, b in rows)
    named = zip(rows, row_names(H, h, *loop_states(design), name), strict=True)
    return [Constraint(a, b, text + end, Origin(kind, a, b)) for (a, b), text in named]


def modes_leaving(design: Design) -> list[frozenset[int]]:
    """For each node, the modes that may act there."""
    if design.rule is None:
        return [frozenset([0])]
    leaving: list[set[int]] = [set() for _ in design.rule.names]
    for edge in design.rule.edges:
        leaving[edge.start].add(edge.mode)
    return [*map(frozenset, leaving)]


def node_rows(design: Design, modes: list[tuple[Plant, Law]]) -> list[list[Constraint]]:
    """All rows of each node, or one list if they agree. A node obeys the modes that leave it."""
    padding = (Fraction(0),) * (modes[0][1].layout.state.stop - design.sizes.states)
    own = [[r._replace(normal=r.normal + padding) for r in rows] for rows in design.state_limits]
    by_mode = [_signal_rows(design, *mode) for mode in modes]
    always = added_state_rows(design, *modes[0])
    if design.rule is None:  # With free inputs, the rows of X come first.
        return [own[0] + (by_mode[0] + always if design.closed else always + by_mode[0])]
    leaving = modes_leaving(design)
    extra = {
        chosen: _distinct([row for j in sorted(chosen) for row in by_mode[j]] + always)
        for chosen in set(leaving)
    }
    nodes = [own[i % len(own)] + extra[chosen] for i, chosen in enumerate(leaving)]
    return nodes[:1] if all(rows == nodes[0] for rows in nodes) else nodes


def _distinct(rows: list[Constraint]) -> list[Constraint]:
    first: dict[tuple[Vector, Fraction], Constraint] = {}
    for row in rows:
        first.setdefault((row.normal, row.offset), row)
    return list(first.values())


def signal_entries(design: Design) -> tuple[SignalEntry, ...]:
    """Each state, input and output of the plant, as a function of the state of the loop."""
    entries, modes = [], modes_of(design)
    for key in filter(lambda key: design.signal(key).names, "XUY"):
        signal = [
            (plant, law, form)
            for plant, law in modes
            for form in (
                [law.layout.form(law.layout.plant)]
                if key == "X"
                else _forms(design, plant, law, key)
            )
        ]
        for k, (name, unit) in enumerate(zip(*design.signal(key), strict=True)):
            maps = dict.fromkeys(_interval(plant, law, form[k]) for plant, law, form in signal)
            entries.append(SignalEntry(key, name, unit, tuple(maps)))
    return tuple(entries)


def _interval(plant: Plant, law: Law, form: Array) -> tuple[Vector, Fraction, Fraction]:
    below, above = (sum(_room(plant, law, side, None)) for side in (-form, form))
    constant = rational.fraction(form[-1])
    return as_vector(form[law.layout.state]), constant - below, constant + above
