"""Steady states of the middle plant: for a setpoint, whole or in part, and for a reference."""

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction

import numpy as np

from ..core import rational
from ..core.arrays import Array, as_vector, exact, identity, least_squares, rank, rounded, zeros
from ..core.errors import InputError, shown
from ..core.labels import listing
from ..core.rational import Vector
from .design import Design, Plant
from .vertices import center

_EQUILIBRIUM = rational.fraction(1, 10**6)  # Relative. It lets the rounding of float data pass.
_FEW_STATES = 8  # With more, solving once for each state takes too long for a hint.


def _balance(design: Design, plant: Plant) -> tuple[Array, Array]:
    """M and f, where the middle plant rests if M (x, u) + f = 0."""
    A, B, _, f = center(design, plant)
    return np.hstack([A - identity(len(A)) * (design.period is None), B]), f


def _resting(design: Design, plant: Plant, named: Array, values: Array) -> Array | None:
    """The shortest steady (x, u) with named·(x, u) = values, column by column, if there is one.

    Only the last column of the values counts the plant's constant term.
    """
    M, f = _balance(design, plant)
    pushes = np.column_stack([zeros(len(f), values.shape[1] - 1), -f])
    system, target = np.vstack([M, named]), np.vstack([pushes, values])
    found = least_squares(system, target)
    return None if (system @ found - target).any() else found


def holding_input(design: Design, plant: Plant) -> Array:
    """The input that keeps the middle plant at the setpoint."""
    if "setpoint" not in design.keys:
        return zeros(max(design.sizes.inputs, 1))
    A, B, _, f = center(design, plant)
    x = exact(design.setpoint)
    wanted = (x if design.period is None else 0) - A @ x - f
    u = least_squares(B, wanted)
    drift = B @ u - wanted
    if not drift.any():
        return u
    # This only catches a mistake: whatever drift there is stays in the dynamics, exactly.
    if abs(drift).max() > _EQUILIBRIUM * (abs(A) @ abs(x) + abs(f)).max():
        k = int(abs(drift).argmax())
        raise InputError(
            f"setpoint: no input holds the plant there. With the best one, "
            f"{design.states.names[k]!r} still moves by {rational.brief(drift[k], 3)} "
            f"in {'a step' if design.period is None else 'unit time'}{_remedy(design, plant)}"
        )
    return rounded(u, 17)


def _remedy(design: Design, plant: Plant) -> str:
    """The changes of one entry that make the setpoint a steady state."""
    names, changes = design.states.names, []
    for k, name in enumerate(names if len(names) <= _FEW_STATES else ()):
        rest = {other: v for other, v in zip(names, design.setpoint, strict=True) if other != name}
        with suppress(InputError):
            value = completed_setpoint(design, plant, rest)[k]
            changes.append(f"{shown(name)} = {rational.brief(value, 9)}")
    hint = f". It would rest with {', or with '.join(changes)}" * bool(changes)
    return f"{hint}. To have the rest solved for, give only some states, as {{name: value}}"


def completed_setpoint(design: Design, plant: Plant, values: Mapping[str, Fraction]) -> Vector:
    """The one steady state at which these states and outputs have these values."""
    n, m, p, *_ = design.sizes
    signals = np.hstack([identity(n), zeros(n, m)])
    if plant.C:
        D = plant.D.middle(design.variables) if plant.D else zeros(p, m)
        signals = np.vstack([signals, np.hstack([plant.C.middle(design.variables), D])])
    names = design.states.names + design.outputs.names
    for name in values:
        if names.count(name) != 1:
            raise InputError(
                f"setpoint: {shown(name)} is not the name of exactly one state or output; they "
                f"are {listing([*map(shown, names)], 20)}"
            )
    named = signals[[names.index(name) for name in values]]
    found = _resting(design, plant, named, exact(list(values.values())).reshape(-1, 1))
    if found is None:
        raise InputError("setpoint: the plant has no steady state with these values; name fewer")
    system = np.vstack([_balance(design, plant)[0], named])
    if rank(np.vstack([system, signals[:n]])) > rank(system):
        raise InputError("setpoint: several steady states have these values; name more of them")
    return as_vector(found[:n, 0])


def tracking(design: Design, plant: Plant, C: Array) -> Array:
    """The matrix that takes (r, 1) to the steady (x, u) with C x = r."""
    named = np.hstack([C, zeros(len(C), design.sizes.inputs)])
    found = _resting(design, plant, named, np.hstack([identity(len(C)), zeros(len(C), 1)]))
    if found is None:
        raise InputError(
            "reference: the plant has no steady state with C x = r for every r. Give a "
            "reference.C with no more rows than there are inputs, on signals that can rest anywhere"
        )
    system = np.vstack([_balance(design, plant)[0], named])
    if rank(system) < system.shape[1]:
        raise InputError(
            "reference: several steady states have C x = r, so the command is not defined. Give a "
            "reference.C with a row for each input, which together fix the steady state"
        )
    return found
