"""The matrices of a plant that occur together, and the middle plant."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array, exact, identity, zeros
from ..core.errors import InputError
from .combinations import Axis, axes_of, check_product, combinations
from .design import Design, Plant
from .exponential import enclose

MAX_WORK = 20_000_000  # Grid points times the exponential's size cubed: about half a minute.


class Vertex(NamedTuple):
    """A x + B u + E w + f. A plant without B or without W has one column of zeros there."""

    A: Array
    B: Array
    E: Array
    f: Array


def joint_vertices(design: Design, plant: Plant, keys: str) -> Iterator[dict[str, Array]]:
    """The matrices among these keys that occur together, with the sign of the feedback in K."""
    present = plant.families(keys)
    families = list(present.values())
    if not present:
        yield {}
        return
    for factor in "BD":
        if factor in present and "K" in present:
            check_product(present[factor], present["K"], design.paired, design.variables)
    entries = families[0].rows * design.sizes.states * (1 + design.sizes.inputs // 4)
    for matrices in combinations(families, design.paired, entries):
        found = dict(zip(present, map(exact, matrices), strict=True))
        yield found | ({"K": design.sign * found["K"]} if "K" in found else {})


def axes(design: Design, plant: Plant, keys: str) -> list[Axis]:
    """What varies among these matrices, in the order of `joint_vertices`."""
    return axes_of(list(plant.families(keys).values()), design.paired, design.variables)


def vertex_of(plant: Plant, found: dict[str, Array]) -> Vertex:
    n = len(found["A"])
    E = found["E"] if "E" in found else identity(n) if plant.W else zeros(n, 1)
    return Vertex(found["A"], found.get("B", zeros(n, 1)), E, found.get("f", zeros(n, 1))[:, 0])


def center(design: Design, plant: Plant) -> Vertex:
    """The plant in the middle of its ranges and lists."""
    families = plant.families("ABEf").items()
    return vertex_of(plant, {key: family.middle(design.variables) for key, family in families})


def discrete_center(design: Design, plant: Plant, hold: Array) -> Vertex:
    """The middle plant over one step, without its disturbance. If sampled, it has 15 digits."""
    undisturbed = center(design, plant)._replace(E=zeros(design.sizes.states, 1))
    if design.period is None:
        return undisturbed
    generator = generator_of(design, undisturbed, hold)
    check_work(1, len(generator))
    return sampled_vertex(design, enclose(generator, []).points[0], hold)


def generator_of(design: Design, vertex: Vertex, hold: Array) -> Array:
    """The matrix whose exponential takes (x - setpoint, u - hold, w, 1) over one sample."""
    drift = vertex.A @ exact(design.setpoint) + vertex.B @ hold + vertex.f
    top = np.column_stack([vertex.A, vertex.B, vertex.E, drift]) * exact(design.period)
    return np.vstack([top, zeros(top.shape[1] - len(top), top.shape[1])])


def sampled_vertex(design: Design, point: Array, hold: Array) -> Vertex:
    """The sampled plant at a point of the enclosure, in the user's coordinates."""
    n, x = design.sizes.states, exact(design.setpoint)
    A, B, E, drift = np.hsplit(point[:n], [n, n + len(hold), point.shape[1] - 1])
    return Vertex(A, B, E, drift[:, 0] + x - A @ x - B @ hold)


def check_work(points: int, size: int) -> None:
    if points * size**3 > MAX_WORK:
        raise InputError(
            f"time: sampling {points} vertices of this size passes the limit on arithmetic"
        )
