"""What the input is in each mode, and the step that results."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .. import rational
from ..errors import InputError
from ..rational import Matrix, Vector
from .arrays import Array, as_matrix, as_vector, exact, identity, least_squares, rounded, zeros
from .feedback import check_product, combinations
from .model import Model, Plant

_EQUILIBRIUM = rational.fraction(1, 10**6)  # Relative. It lets the rounding of float data pass.


class Vertex(NamedTuple):
    """A x + B u + E w + f. A plant without B or without W has one column of zeros there."""

    A: Array
    B: Array
    E: Array
    f: Array


class Step(NamedTuple):
    """One vertex of the problem: the next state is A x + E w + constant."""

    A: Matrix
    E: Matrix
    constant: Vector


def joint_vertices(model: Model, plant: Plant, keys: str) -> Iterator[dict[str, Array]]:
    """The matrices among these keys that occur together, with the sign of the feedback in K."""
    present = [key for key in keys if key in plant.matrices]
    families = [plant.matrices[key] for key in present]
    if not present:
        yield {}
        return
    for factor in "BD":
        if factor in present and "K" in present:
            check_product(plant.matrices[factor], plant.matrices["K"], model.paired, model.box)
    entries = families[0].rows * model.sizes.states * (1 + model.sizes.inputs // 4)
    for matrices in combinations(families, model.paired, entries):
        found = dict(zip(present, map(exact, matrices), strict=True))
        yield found | ({"K": model.sign * found["K"]} if "K" in found else {})


def vertex_of(plant: Plant, found: dict[str, Array]) -> Vertex:
    n = len(found["A"])
    E = found["E"] if "E" in found else identity(n) if plant.W else zeros(n, 1)
    return Vertex(found["A"], found.get("B", zeros(n, 1)), E, found.get("f", zeros(n, 1))[:, 0])


def center(model: Model, plant: Plant) -> Vertex:
    """The plant in the middle of its ranges and lists."""
    found = {}
    for key in "ABEf":
        if values := [matrices[key] for matrices in joint_vertices(model, plant, key) if matrices]:
            found[key] = np.sum(values, axis=0) / len(values)
    return vertex_of(plant, found)


def holding_input(model: Model, plant: Plant) -> Array:
    """The input that keeps the central plant at the setpoint."""
    if "setpoint" not in model.given:
        return zeros(max(model.sizes.inputs, 1))
    A, B, _, f = center(model, plant)
    x = model.setpoint
    wanted = (x if model.period is None else 0) - A @ x - f
    u = least_squares(B, wanted)
    drift = B @ u - wanted
    if not drift.any():
        return u
    # This only catches a mistake: whatever drift there is stays in the dynamics, exactly.
    if abs(drift).max() > _EQUILIBRIUM * (abs(A) @ abs(x) + abs(f)).max():
        k = int(abs(drift).argmax())
        raise InputError(
            f"setpoint: no input holds the plant there. With the best one, "
            f"{model.names('x')[0][k]!r} still moves by {rational.brief(drift[k], 3)} "
            f"in {'a step' if model.period is None else 'unit time'}"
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

    def step(self, vertex: Vertex, gain: Array | None) -> Step:
        L, offset = self.input(gain)
        A, E = self.widened(vertex.A) + vertex.B @ L, vertex.E
        constant = vertex.f + vertex.B @ offset
        if self.memory:
            A, E = np.vstack([A, L]), np.vstack([E, zeros(len(L), E.shape[1])])
            constant = np.concatenate([constant, offset])
        return Step(as_matrix(A), as_matrix(E), as_vector(constant))


def modes_of(model: Model) -> list[tuple[Plant, Law]]:
    """Each mode's plant and law."""
    plants, kinds = model.plants, ["gain" if model.closed else "hold"] * len(model.plants)
    if model.on_miss:
        plants, kinds = [plants[0], plants[-1]], ["gain", model.on_miss]
    return [
        (plant, Law(kind, model.setpoint, holding_input(model, plant), "hold" in kinds))
        for plant, kind in zip(plants, kinds, strict=True)
    ]
