"""A continuous plant under a zero-order hold, as vertices and a bounded remainder.

With z = x - setpoint and v = u - the input that holds it, one sample maps (z, v, w, 1) by the
exponential of one matrix. Its enclosure gives the vertices. The enclosure's error, times bounds
on z, v and w, is a further disturbance, and the grid is refined until that costs little.
"""

import math
import warnings
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from .. import rational, switching
from ..checker import MAX_MATRICES
from ..errors import InputError, InputWarning
from ..labels import row_names
from ..loop import Origin
from ..sets.disturbance import radii_of
from ..sets.polyhedron import Polyhedron
from . import reach
from .arrays import Array, as_vector, exact, identity, rounded, zeros
from .constraints import Constraint
from .control_law import Law, Step, Vertex, center, joint_vertices, vertex_of
from .exponential import Enclosure, enclose, grid_size
from .feedback import axes_of
from .model import Model, Plant

DEFAULT_VERTICES = 64
AIM, NOTABLE = Fraction(1, 100), Fraction(1, 20)  # Shares of a constraint's margin.
_FAR = 10**6
_MAX_WORK = 20_000_000  # Grid points times the cube of the exponential's size.


def _generator(model: Model, vertex: Vertex, hold: Array) -> Array:
    drift = vertex.A @ model.setpoint + vertex.B @ hold + vertex.f
    top = np.column_stack([vertex.A, vertex.B, vertex.E, drift]) * exact(model.period)
    return np.vstack([top, zeros(top.shape[1] - len(top), top.shape[1])])


def _vertex(model: Model, point: Array, hold: Array) -> Vertex:
    """The sampled plant at a point of the enclosure, in the user's coordinates."""
    n, x = model.sizes.states, model.setpoint
    A, B, E, drift = np.hsplit(point[:n], [n, n + len(hold), len(point) - 1])
    return Vertex(A, B, E, drift[:, 0] + x - A @ x - B @ hold)


def _check_work(points: int, size: int) -> None:
    if points * size**3 > _MAX_WORK:
        raise InputError(
            f"time: sampling {points} vertices of this size passes the limit on arithmetic"
        )


def sampled_center(model: Model, plant: Plant) -> Vertex:
    """The central plant over one sample, to about the precision of doubles."""
    hold = zeros(model.sizes.inputs)
    generator = _generator(model, center(model, plant), hold)
    _check_work(1, len(generator))
    return _vertex(model, enclose(generator, []).points[0], hold)


class Sampled:
    """One mode's enclosure, which starts at the corners of the ranges and can be refined."""

    def __init__(self, model: Model, plant: Plant, law: Law) -> None:
        self.model, self.plant, self.law = model, plant, law
        _check_gain_is_apart(model, plant)
        self.gains = [found.get("K") for found in joint_vertices(model, plant, "K")]
        corners = [
            _generator(model, vertex_of(plant, found), law.hold)
            for found in joint_vertices(model, plant, "ABEf")
        ]
        size = len(corners[0])
        _check_work(len(corners), size)
        families = [plant.matrices[key] for key in "ABEf" if key in plant.matrices]
        self.ends = axes_of(families, model.paired)
        self.corners = np.array(corners).reshape(*self.ends, size, size)
        self.pieces = [1] * len(self.ends)
        self.enclosure: Enclosure = enclose(self.corners, self.pieces)

    def vertices(self) -> list[tuple[Vertex, Array | None]]:
        """Each sampled plant with each gain."""
        if (count := len(self.enclosure.points) * len(self.gains)) > MAX_MATRICES:
            raise InputError(
                f"K: with the plant, has {count} vertices; the limit is {MAX_MATRICES}"
            )
        plants = [_vertex(self.model, point, self.law.hold) for point in self.enclosure.points]
        return [(vertex, gain) for vertex in plants for gain in self.gains]

    def extremes(self) -> list[Step]:
        """The steps at the first and the last corner."""
        vertices = self.vertices()
        return list(dict.fromkeys(self.law.step(*vertices[j]) for j in (0, -1)))

    def inexact_states(self) -> Array:
        """Whether the error grows with each state, directly or through the input."""
        n, m = self.model.sizes.states, len(self.law.hold)
        columns = self.enclosure.error.any(axis=0).astype(bool)
        found = self.law.widened(columns[None, :n])[0] != 0
        for gain in self.gains:
            found |= (self.law.input(gain)[0][columns[n : n + m]] != 0).any(axis=0)
        return np.asarray(found)

    def magnitudes(self, sets: Sequence[Polyhedron]) -> Array:
        """Bounds on those entries of (z, v, w, 1) that the error multiplies, within the sets."""
        law, n = self.law, self.model.sizes.states
        signals = [[pair] for pair in zip(law.widened(identity(n)), law.setpoint, strict=True)]
        inputs = [law.input(gain) for gain in self.gains]
        signals += [[(L[i], u - offset[i]) for L, offset in inputs] for i, u in enumerate(law.hold)]
        used = np.asarray(self.enclosure.error.any(axis=0))
        bounds = [
            max(reach.extent(S, *case) for S in sets for case in cases) if used[k] else 0
            for k, cases in enumerate(signals)
        ]
        disturbances = radii_of(self.plant.W) if self.plant.W else [0]
        return exact([*bounds, *disturbances, 1])

    def loss(self, magnitudes: Array, costs: Array) -> Any:
        """The largest share of a constraint's margin that the error is estimated to take."""
        return (costs @ self.enclosure.error[: self.model.sizes.states] @ magnitudes).max()

    def refine(self, magnitudes: Array, costs: Array, most: int) -> None:
        """Cut the ranges until the loss is small, or there would be more than `most` vertices."""
        n = self.model.sizes.states
        most = min(most // len(self.gains), _MAX_WORK // len(magnitudes) ** 3)
        while True:
            losses = [(costs @ part[:n] @ magnitudes).max() for part in self.enclosure.curvature]
            pieces = _finer(self.ends, self.pieces, losses, most)
            if pieces == self.pieces:
                return
            self.pieces, self.enclosure = pieces, enclose(self.corners, pieces)

    def remainder(self, magnitudes: Array) -> Array:
        """How far each next state can be from the one that the vertices give."""
        radii = rounded(self.enclosure.error[: self.model.sizes.states] @ magnitudes, 3, 1)
        return self.law.widened(radii[None]).ravel()


def _check_gain_is_apart(model: Model, plant: Plant) -> None:
    if (K := plant.matrices.get("K")) is None:
        return
    for key in "ABEf":
        other = plant.matrices.get(key)
        if other and (other.mask() & K.mask() or (model.paired and other.listed and K.listed)):
            raise InputError(
                f"K: varies together with {other.name}, which the sampling of a continuous plant "
                "cannot follow; pairing 'independent', or parameters of its own in K, cover it"
            )


def _finer(ends: list[int], pieces: list[int], losses: list[Any], most: int) -> list[int]:
    """More pieces where they help most. A coarse grid overrates its loss, so growth is gradual."""
    chosen = list(pieces)

    def loss(counts: list[int]) -> Any:
        parts = zip(losses, pieces, counts, strict=True)
        return sum(part * old**2 / new**2 for part, old, new in parts)

    while loss(chosen) > AIM:
        options = [
            [count + (k == axis) for k, count in enumerate(chosen)]
            for axis in range(len(ends))
            if losses[axis]
        ]
        now, size = loss(chosen), grid_size(ends, chosen)
        options = [counts for counts in options if grid_size(ends, counts) <= most]
        if not options:
            break
        best = max(options, key=lambda c: (now - loss(c)) / (grid_size(ends, c) - size))
        if any(new > 4 * old for old, new in zip(pieces, best, strict=True)):
            break
        chosen = best
    return chosen


def _sets(nodes: list[list[Constraint]], size: int) -> list[Polyhedron]:
    distinct = dict.fromkeys(tuple((row.normal, row.offset) for row in rows) for rows in nodes)
    return [
        Polyhedron([a for a, _ in rows], [b for _, b in rows], dimension=size) for rows in distinct
    ]


def _bounds(
    modes: list[Sampled], nodes: list[list[Constraint]], names: tuple[list[str], list[str]]
) -> list[Constraint]:
    """Rows that bound each state which the error multiplies, where X does not, or only loosely."""
    middle, closed = modes[0].law.center, modes[0].model.closed
    axes, sets = identity(len(middle)), _sets(nodes, len(middle))
    curved = any(part.any() for mode in modes for part in mode.enclosure.curvature)
    needed = np.flatnonzero(np.any([mode.inexact_states() for mode in modes], axis=0))
    own = {k: max(reach.extent(S, axes[k], middle[k]) for S in sets) for k in needed}
    if math.inf not in own.values() and not (curved and _is_costly(modes, nodes, sets)):
        return []
    shared = [row for row in nodes[0] if all(row in rows for rows in nodes)]
    steps = [mode.extremes()[0] for mode in modes if mode.law.kind == "gain"]
    kept = [reach.staying(shared, step) for step in steps]
    size = _scale(modes, list(own.values()), shared, closed)
    likely = {}
    for k in needed:
        found = max((reach.extent(S, axes[k], middle[k]) for S in kept), default=0)
        # An estimate that is far beyond the problem's size is rounding noise in place of no bound.
        likely[k] = found if 0 < found < _FAR * size else own[k]
    # Only rounding is multiplied where nothing is curved, so the bound can be far away.
    far = max(size, *(v for v in likely.values() if v < math.inf), 0) * (10 if curved else _FAR)
    H, h = [], []
    for k in needed:
        radius = Fraction(far if likely[k] == math.inf else likely[k] * (2 if curved else 100))
        if own[k] == math.inf or (curved and own[k] > 2 * radius):
            radius = rational.significant(radius, 2, 1)
            for sign in (1, -1):
                H.append(as_vector(sign * axes[k]))
                h.append(radius + sign * rational.fraction(middle[k]))
    named = zip(H, h, row_names(tuple(H), tuple(h), *names, ""), strict=True)
    return [
        Constraint(a, b, f"{name} (added for sampling)", Origin("sampling", a, b))
        for a, b, name in named
    ]


def _is_costly(modes: list[Sampled], nodes: list[list[Constraint]], sets: list[Polyhedron]) -> bool:
    costs = _costs(modes, nodes)
    return any(mode.loss(mode.magnitudes(sets), costs) > AIM for mode in modes)


def _scale(
    modes: list[Sampled], radii: list[Fraction | float], rows: list[Constraint], closed: bool
) -> Fraction:
    """The size of the problem: of its bounds, or else of what the disturbance can do."""
    sizes = [Fraction(radius) for radius in radii if radius < math.inf]
    sizes += [abs(row.offset) / max(map(abs, row.normal)) for row in rows if any(row.normal)]
    for mode in modes:
        if mode.plant.W and closed:
            steps = mode.extremes()
            push = abs(exact(steps[0].E)) @ exact(radii_of(mode.plant.W))
            moved = reach.accumulated(identity(len(push)), steps) @ push
            sizes.append(rational.fraction(moved.max()))
    return max(sizes, default=Fraction(0)) or Fraction(1)


def _costs(modes: list[Sampled], nodes: list[list[Constraint]]) -> Array:
    """For each constraint, the share of its margin that a lasting error in each state takes."""
    middle, n = modes[0].law.center, modes[0].model.sizes.states
    rows = dict.fromkeys((row.normal, row.offset) for rows in nodes for row in rows)
    margins = [(exact(a), exact(b) - exact(a) @ middle) for a, b in rows]
    normals = [a / abs(margin) for a, margin in margins if margin and a.any()]
    if not normals:
        return zeros(1, n)
    steps = [step for mode in modes if mode.law.kind == "gain" for step in mode.extremes()]
    return reach.accumulated(np.array(normals), steps)[:, :n]


def sample(
    model: Model,
    modes: list[tuple[Plant, Law]],
    nodes: list[list[Constraint]],
    names: tuple[list[str], list[str]],
) -> tuple[list[tuple[Sampled, Array]], list[Constraint]]:
    """Each mode's enclosure with its remainder, and the rows that every node needs for that."""
    most = switching.whole(model.given.get("max_vertices", DEFAULT_VERTICES), "max_vertices", 1)
    if most > MAX_MATRICES:
        raise InputError(f"max_vertices: is {most}; the limit is {MAX_MATRICES}")
    sampled = [Sampled(model, *mode) for mode in modes]
    added = _bounds(sampled, nodes, names)
    nodes = [rows + added for rows in nodes]
    sets, costs = _sets(nodes, len(modes[0][1].center)), _costs(sampled, nodes)
    found, loss = [], 0
    for mode in sampled:
        mode.refine(mode.magnitudes(sets), costs, most)
        magnitudes = mode.magnitudes(sets)
        loss = max(loss, mode.loss(magnitudes, costs))
        found.append((mode, mode.remainder(magnitudes)))
    if loss > NOTABLE:
        warnings.warn(
            "time: the enclosure of the sampled plant is coarse, and may take "
            f"{'all' if loss >= 1 else f'about {math.ceil(100 * loss)}%'} of a constraint's margin."
            f" The set is still safe. A max_vertices above {most} refines it, in a longer run",
            InputWarning,
            stacklevel=2,
        )
    return found, added
