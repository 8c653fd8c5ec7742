"""An uncertain plant as its middle model, with the mismatch as a further disturbance.

A step of the plant is A₀ x + B₀ u + f₀ + d, where d = (A − A₀) x + (B − B₀) u + E w + f − f₀. The
constraints bound x and u, and so d. That bound holds at every step at which they are met.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from ..core import rational
from ..core.arrays import Array, as_matrix, as_vector, exact, identity, rounded, zeros
from ..core.errors import InputError, printable, within
from ..core.labels import listing
from ..core.rational import Vector
from ..geometry import disturbance
from ..geometry.disturbance import Ball, Box, Disturbance
from ..geometry.extents import Extents
from .control_law import LoopStep, modes_of
from .design import Design, Plant
from .disturbance_cover import cover_steps
from .exponential import Exponentials, enclose, grid_size
from .reduction import PlantEnclosure
from .sampling import Sampled
from .vertices import MAX_WORK, Vertex, joint_vertices, sampled_vertex, vertex_of

_OF_THE_PLANT = ("A", "B", "E", "f", "W", "parameters", "pairing", "time", "max_vertices")
_MOST_PIECES = 4  # The error of sampling is then a sixteenth, and small beside the mismatch.
_DIGITS = 6  # A bound that a user types has no more, and one from a linear program has many.


def is_uncertain(design: Design) -> bool:
    return bool(design.varying("ABEfKCDF"))


def middle_record(design: Design) -> dict[str, Any]:
    """The record of a discrete design with the middle plant, whose W holds every mismatch.

    Raises InputError if the constraints do not bound the mismatch.
    """
    _refuse_unfit(design)
    ((plant, law),) = modes_of(design)
    middle, written = law.middle, design.written
    # The gain is among the matrices, so its weights are not needed.
    record = {key: v for key, v in written.items() if key not in (*_OF_THE_PLANT, "lqr")}
    matrices = {key: family.at(0, 0) for key, family in plant.families("KCD").items()}
    matrices["A"] = as_matrix(middle.A)
    if plant.B:
        matrices["B"] = as_matrix(middle.B)
    record |= {key: rational.texts(M) for key, M in matrices.items()}
    if middle.f.any():
        record["f"] = rational.texts(as_vector(middle.f))
    if "setpoint" in record:
        record["setpoint"] = rational.texts(design.setpoint)
    if "sample_time" in record:
        record["time"] = "discrete"
    with within("the mismatch"):
        return record | {"W": disturbance.form(_mismatch(design, plant, middle))}


def _refuse_unfit(design: Design) -> None:
    if varying := design.varying("KCD"):
        raise InputError(
            f"{varying[0]}: is uncertain, but with an unknown plant only A, B, E and f may be; "
            "give one matrix"
        )
    if "F" in design.keys:
        raise InputError(
            "F: a tube for an unknown plant does not take it; tighten Y by F w instead"
        )
    if design.reference:
        raise InputError("reference: a tube for an unknown plant does not take one; leave it out")


def enclosing_W(plant: Plant) -> Disturbance | None:
    """W as a zonotope. Corners would multiply with the mismatch's, and a round sum is too large."""
    W = plant.W
    return W if W is None or (isinstance(W, Ball) and W.p is None) else disturbance.bounding_box(W)


def _mismatch(design: Design, plant: Plant, middle: Vertex) -> Disturbance:
    """A set that holds d, for every plant, every w, and every x and u within the constraints."""
    enclosure, steps = enclosure_of(design), []
    for vertex in enclosure.vertices:
        M = np.hstack([vertex.A - middle.A, vertex.B - middle.B])
        constant = M @ enclosure.center + vertex.f - middle.f
        steps.append(LoopStep((), as_matrix(vertex.E), as_matrix(M), as_vector(constant)))
    radii = enclosure.magnitudes[: len(enclosure.center)]
    allowed = Box(as_vector(-radii), as_vector(radii))
    return cover_steps(enclosing_W(plant), [allowed], steps, enclosure.radii)


def enclosure_of(design: Design) -> PlantEnclosure:
    """Discrete plants, and how far a true step can be from a mixture of theirs."""
    ((plant, law),) = modes_of(design)
    n, rest = design.sizes.states, np.concatenate([law.setpoint, law.hold])
    if design.period is None:
        vertices = [vertex_of(plant, found) for found in joint_vertices(design, plant, "ABEf")]
        error = zeros(n, len(rest) + vertices[0].E.shape[1] + 1)
        pieces, corners, points = list[int](), zeros(0), zeros(0)
    else:
        sampled = Sampled(design, plant, law)
        pieces, exponentials = _refined(sampled)
        vertices = [sampled_vertex(design, point, law.hold) for point in exponentials.points]
        error, points = exponentials.error[:n], exponentials.points[None, :, :n]
        corners = sampled.corners.reshape(-1, *sampled.corners.shape[-2:])
    middle, W = np.column_stack(law.middle[:2]), enclosing_W(plant)
    inexact = (error != 0).any(axis=0)
    for vertex in vertices:
        inexact[: len(rest)] |= (np.column_stack(vertex[:2]) != middle).any(axis=0)
    radii = _radii(design, plant, rest, inexact[: len(rest)])
    sizes = exact([*radii, *(disturbance.radii_of(W) if W else [0]), 1])
    remainder = rounded(error @ sizes, _DIGITS, 1)
    return PlantEnclosure(rest, pieces, corners, points, vertices, sizes, inexact, remainder)


def _refined(sampled: Sampled) -> tuple[list[int], Exponentials]:
    """The finest of a few grids that is not too large, and its enclosure."""
    coarse = sampled.enclosure
    most = min(sampled.design.max_vertices, MAX_WORK // len(coarse.rounding) ** 3)
    for count in range(_MOST_PIECES, 1, -1):
        pieces = [count if part.any() else 1 for part in coarse.curvature]
        if grid_size(sampled.ends, pieces) <= most:
            return pieces, enclose(sampled.corners, pieces)
    return sampled.pieces, coarse


def _radii(design: Design, plant: Plant, rest: Array, used: Array) -> Array:
    """How far the constraints let each used entry of (x, u) be from its value at the setpoint."""
    extents = Extents([*_rows_on_state_and_input(design, plant, len(rest))], len(rest))
    entries = zip(identity(len(rest)), rest, used, strict=True)
    radii = [extents.about(axis, value) if needed else 0 for axis, value, needed in entries]
    names = design.signal("XU").names
    if free := [printable(names[k]) for k, radius in enumerate(radii) if radius == math.inf]:
        raise InputError(
            f"it grows with {listing(free)}, which the constraints do not bound on both sides. "
            "For an unknown plant, add such bounds to X or U"
        )
    return rounded(exact(radii), _DIGITS, 1)


def _rows_on_state_and_input(
    design: Design, plant: Plant, size: int
) -> Iterator[tuple[Vector, Fraction]]:
    """The user's own X, U, XU and Y, as rows on (x, u)."""
    x, u = np.vsplit(identity(size), [design.sizes.states])
    signals = {"X": x, "U": u, "XU": identity(size)}
    if plant.C:
        signals["Y"] = exact(plant.C.at(0, 0)) @ x + (exact(plant.D.at(0, 0)) @ u if plant.D else 0)
    for row in (*design.state_limits[0], *design.limits):
        if row.origin.kind in signals:
            yield as_vector(exact(row.normal) @ signals[row.origin.kind]), row.offset
