"""What the input is in each mode, and the step that results."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core import rational
from ..core.arrays import (
    Array,
    as_matrix,
    as_vector,
    exact,
    identity,
    least_squares,
    rounded,
    zeros,
)
from ..core.errors import InputError
from ..core.rational import Matrix, Vector
from .combinations import Axis, axes_of, check_product, combinations
from .design import Design, Plant

_EQUILIBRIUM = rational.fraction(1, 10**6)  # Relative. It lets the rounding of float data pass.


class Vertex(NamedTuple):
    """A x + B u + E w + f. A plant without B or without W has one column of zeros there."""

    A: Array
    B: Array
    E: Array
    f: Array


class LoopStep(NamedTuple):
    """One vertex of the problem: the next state is A x + E w + constant."""

    A: Matrix
    E: Matrix
    constant: Vector


def joint_vertices(design: Design, plant: Plant, keys: str) -> Iterator[dict[str, Array]]:
    """The matrices among these keys that occur together, with the sign of the feedback in K."""
    present = plant.families(keys)
    families = list(present.values())
    if not present:
        yield {}
        return
    for factor in "BD":
        if factor in present and "K" in present:
            check_product(present[factor], present["K"], design.paired, design.parameters)
    entries = families[0].rows * design.sizes.states * (1 + design.sizes.inputs // 4)
    for matrices in combinations(families, design.paired, entries):
        found = dict(zip(present, map(exact, matrices), strict=True))
        yield found | ({"K": design.sign * found["K"]} if "K" in found else {})


def axes(design: Design, plant: Plant, keys: str) -> list[Axis]:
    """What varies among these matrices, in the order of `joint_vertices`."""
    return axes_of(list(plant.families(keys).values()), design.paired, design.parameters)


def vertex_of(plant: Plant, found: dict[str, Array]) -> Vertex:
    n = len(found["A"])
    E = found["E"] if "E" in found else identity(n) if plant.W else zeros(n, 1)
    return Vertex(found["A"], found.get("B", zeros(n, 1)), E, found.get("f", zeros(n, 1))[:, 0])


def center(design: Design, plant: Plant) -> Vertex:
    """The plant in the middle of its ranges and lists."""
    found = {}
    for key in "ABEf":
        if values := [matrices[key] for matrices in joint_vertices(design, plant, key) if matrices]:
            found[key] = np.sum(values, axis=0) / len(values)
    return vertex_of(plant, found)


def holding_input(design: Design, plant: Plant) -> Array:
    """The input that keeps the central plant at the setpoint."""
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
            f"in {'a step' if design.period is None else 'unit time'}"
        )
    return rounded(u, 17)


class Law(NamedTuple):
    """How one mode chooses u. Where a miss holds the input, the last u follows x in the state.

    A free input is written like a held one, as a function of (x, u).
    """

    kind: str  # "gain", "zero" or "hold"
    setpoint: Array
    hold: Array  # The input at the setpoint.
    memory: bool

    @property
    def center(self) -> Array:
        return np.concatenate([self.setpoint, self.hold]) if self.memory else self.setpoint

    def widened(self, M: Array) -> Array:
        """A map of x as a map of the whole state."""
        return np.hstack([M, zeros(len(M), len(self.hold))]) if self.memory else M

    def input(self, gain: Array | None) -> tuple[Array, Array]:
        """L and l in u = L·state + l."""
        n, m = len(self.setpoint), len(self.hold)
        if self.kind == "hold":
            return np.hstack([zeros(m, n), identity(m)]), zeros(m)
        if self.kind == "zero" or gain is None:
            return self.widened(zeros(m, n)), zeros(m)
        return self.widened(gain), self.hold - gain @ self.setpoint

    def step(self, vertex: Vertex, gain: Array | None) -> LoopStep:
        L, offset = self.input(gain)
        A, E = self.widened(vertex.A) + vertex.B @ L, vertex.E
        constant = vertex.f + vertex.B @ offset
        if self.memory:
            A, E = np.vstack([A, L]), np.vstack([E, zeros(len(L), E.shape[1])])
            constant = np.concatenate([constant, offset])
        return LoopStep(as_matrix(A), as_matrix(E), as_vector(constant))


def modes_of(design: Design) -> list[tuple[Plant, Law]]:
    """Each mode's plant and law."""
    plants, kinds = list(design.plants), ["gain" if design.closed else "hold"] * len(design.plants)
    if design.on_miss:
        plants, kinds = [plants[0], plants[-1]], ["gain", design.on_miss]
    return [
        (plant, Law(kind, exact(design.setpoint), holding_input(design, plant), "hold" in kinds))
        for plant, kind in zip(plants, kinds, strict=True)
    ]
