"""A continuous plant under a zero-order hold, as vertices and a bounded remainder.

With z = x - setpoint and v = u - the input that holds it, one sample maps (z, v, w, 1) by the
exponential of one matrix. Its enclosure gives the vertices. The enclosure's error, times bounds
on z, v and w, is a further disturbance, and the grid is refined until that costs little.
"""

import math
import warnings
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..checker import MAX_MATRICES
from ..core import rational
from ..core.arrays import Array, as_matrix, as_vector, exact, identity, rounded, zeros
from ..core.errors import InputError, InputWarning
from ..core.labels import row_names
from ..core.rational import Vector
from ..geometry.disturbance import radii_of
from ..geometry.extents import Extents
from ..problem.loop import ADDED, Origin
from ..problem.problem import Problem
from . import estimates
from .combinations import Setting, settings
from .control_law import Law, LoopStep, Vertex, axes, center, joint_vertices, vertex_of
from .design import Constraint, Design, Plant, Signal
from .exponential import Exponentials, enclose, grid_size
from .reduction import ErrorBound

AIM, NOTABLE = Fraction(1, 100), Fraction(1, 20)  # Of a margin: unnoticeable, and worth a warning.
_FAR = 10**6  # No real state gets so far, and rounding times this is still negligible.
_MAX_WORK = 20_000_000  # Grid points times the exponential's size cubed: about half a minute.


def _generator(design: Design, vertex: Vertex, hold: Array) -> Array:
    drift = vertex.A @ exact(design.setpoint) + vertex.B @ hold + vertex.f
    top = np.column_stack([vertex.A, vertex.B, vertex.E, drift]) * exact(design.period)
    return np.vstack([top, zeros(top.shape[1] - len(top), top.shape[1])])


def _vertex(design: Design, point: Array, hold: Array) -> Vertex:
    """The sampled plant at a point of the enclosure, in the user's coordinates."""
    n, x = design.sizes.states, exact(design.setpoint)
    A, B, E, drift = np.hsplit(point[:n], [n, n + len(hold), len(point) - 1])
    return Vertex(A, B, E, drift[:, 0] + x - A @ x - B @ hold)


def _check_work(points: int, size: int) -> None:
    if points * size**3 > _MAX_WORK:
        raise InputError(
            f"time: sampling {points} vertices of this size passes the limit on arithmetic"
        )


def sampled_center(design: Design, plant: Plant) -> Vertex:
    """The central plant over one sample, without its disturbance, to 15 digits."""
    hold = zeros(design.sizes.inputs)
    undisturbed = center(design, plant)._replace(E=zeros(design.sizes.states, 1))
    generator = _generator(design, undisturbed, hold)
    _check_work(1, len(generator))
    return _vertex(design, enclose(generator, []).points[0], hold)


class SamplingError(NamedTuple):
    """How far the next state can be from the one that the vertices give.

    Within the constraints that is the `remainder`, or `undisturbed` where w = 0. The other two
    hold at every state, and are None where they are zero: see `ReducedMode`.
    """

    remainder: Array
    undisturbed: Array
    whole: ErrorBound | None
    rounding: ErrorBound | None


class Sampled:
    """One mode's enclosure, which starts at the corners of the ranges and can be refined."""

    def __init__(self, design: Design, plant: Plant, law: Law) -> None:
        self.design, self.plant, self.law = design, plant, law
        _check_gain_is_apart(design, plant)
        self.gains = [found.get("K") for found in joint_vertices(design, plant, "K")]
        corners = [
            _generator(design, vertex_of(plant, found), law.hold)
            for found in joint_vertices(design, plant, "ABEf")
        ]
        size = len(corners[0])
        _check_work(len(corners), size)
        self.axes = axes(design, plant, "ABEf")
        self.ends = [len(axis.ends) for axis in self.axes]
        self.corners = np.array(corners).reshape(*self.ends, size, size)
        self.pieces = [1] * len(self.ends)
        self.enclosure: Exponentials = enclose(self.corners, self.pieces)

    def vertices(self) -> list[tuple[Vertex, Array | None]]:
        """Each sampled plant with each gain."""
        if (count := len(self.enclosure.points) * len(self.gains)) > MAX_MATRICES:
            raise InputError(
                f"K: with the plant, has {count} vertices; the limit is {MAX_MATRICES}"
            )
        plants = [_vertex(self.design, point, self.law.hold) for point in self.enclosure.points]
        return [(vertex, gain) for vertex in plants for gain in self.gains]

    def settings(self) -> list[Setting]:
        """The values of the parameters at each of the `vertices`."""
        gains = settings(axes(self.design, self.plant, "K"))
        return [plant + gain for plant in settings(self.axes, self.pieces) for gain in gains]

    def extremes(self) -> list[LoopStep]:
        """The steps at the first and the last corner."""
        plants = {j: _vertex(self.design, self.enclosure.points[j], self.law.hold) for j in (0, -1)}
        return list(dict.fromkeys(self.law.step(plants[j], self.gains[j]) for j in plants))

    def inexact_states(self) -> Array:
        """Whether the error grows with each state, directly or through the input."""
        n, m = self.design.sizes.states, len(self.law.hold)
        columns = self.enclosure.error.any(axis=0).astype(bool)
        found = self.law.widened(columns[None, :n])[0] != 0
        for gain in self.gains:
            found |= (self.law.input(gain)[0][columns[n : n + m]] != 0).any(axis=0)
        return np.asarray(found)

    def magnitudes(self, sets: Sequence[Extents]) -> Array:
        """Bounds on those entries of (z, v, w, 1) that the error multiplies, within the sets."""
        law, n = self.law, self.design.sizes.states
        signals = [[pair] for pair in zip(law.widened(identity(n)), law.setpoint, strict=True)]
        inputs = [law.input(gain) for gain in self.gains]
        signals += [[(L[i], u - offset[i]) for L, offset in inputs] for i, u in enumerate(law.hold)]
        used = np.asarray(self.enclosure.error.any(axis=0))
        bounds = [
            max(S.about(*case) for S in sets for case in cases) if used[k] else 0
            for k, cases in enumerate(signals)
        ]
        if math.inf in bounds:  # Only the bounds of another problem can fall short.
            raise InputError("X: leaves a state unbounded that the error of sampling grows with")
        return exact([*bounds, *self._disturbances, 1])

    @cached_property
    def _disturbances(self) -> Array:
        return exact(radii_of(self.plant.W) if self.plant.W else [0])

    def loss(self, magnitudes: Array, costs: Array) -> Any:
        """The largest share of a constraint's margin that the error is estimated to take."""
        return (costs @ self.enclosure.error[: self.design.sizes.states] @ magnitudes).max()

    def refine(self, magnitudes: Array, costs: Array, most: int) -> None:
        """Cut the ranges until the loss is small, or there would be more than `most` vertices."""
        n = self.design.sizes.states
        most = min(most // len(self.gains), _MAX_WORK // len(magnitudes) ** 3)
        while True:
            losses = [(costs @ part[:n] @ magnitudes).max() for part in self.enclosure.curvature]
            pieces = _finer(self.ends, self.pieces, losses, most)
            if pieces == self.pieces:
                return
            self.pieces, self.enclosure = pieces, enclose(self.corners, pieces)

    def error(self, magnitudes: Array) -> SamplingError:
        undisturbed = magnitudes.copy()
        undisturbed[-1 - len(self._disturbances) : -1] = 0
        return SamplingError(
            self._remainder(magnitudes),
            self._remainder(undisturbed),
            self._bound(self.enclosure.error),
            self._bound(self.enclosure.rounding),
        )

    def _remainder(self, magnitudes: Array) -> Array:
        radii = rounded(self.enclosure.error[: self.design.sizes.states] @ magnitudes, 3, 1)
        return self.law.widened(radii[None]).ravel()

    def _bound(self, error: Array) -> ErrorBound | None:
        """An error of the exponential, as a bound in terms of the loop's state."""
        law, n = self.law, self.design.sizes.states
        if not error[:n].any():
            return None
        rows = law.widened(error[:n].T).T
        on_z, on_v, on_w, on_one = np.hsplit(rows, [n, n + len(law.hold), len(error) - 1])
        inputs = [law.input(gain) for gain in self.gains]
        gain = np.max([abs(L) for L, _ in inputs], axis=0)
        shift = np.max([abs(offset - law.hold) for _, offset in inputs], axis=0)
        return ErrorBound(
            as_matrix(law.widened(on_z) + on_v @ gain),
            as_vector(on_w @ self._disturbances),
            as_vector(on_z @ abs(law.setpoint) + on_v @ shift + on_one[:, 0]),
        )


def _check_gain_is_apart(design: Design, plant: Plant) -> None:
    if (K := plant.K) is None:
        return
    for other in plant.families("ABEf").values():
        if other.mask() & K.mask() or (design.paired and other.listed and K.listed):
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


def _sets(nodes: list[list[Constraint]], size: int) -> list[Extents]:
    distinct = dict.fromkeys(tuple((row.normal, row.offset) for row in rows) for rows in nodes)
    return [Extents(rows, size) for rows in distinct]


def _bounds(
    modes: list[Sampled], nodes: list[list[Constraint]], sets: list[Extents]
) -> list[tuple[Vector, Fraction]]:
    """Rows that bound each state which the error multiplies, where X does not, or only loosely."""
    middle, closed = modes[0].law.center, modes[0].design.closed
    axes = identity(len(middle))
    curved = any(part.any() for mode in modes for part in mode.enclosure.curvature)
    needed = np.flatnonzero(np.any([mode.inexact_states() for mode in modes], axis=0)).tolist()
    own = {k: max(S.about(axes[k], middle[k]) for S in sets) for k in needed}
    if math.inf not in own.values() and not (curved and _is_costly(modes, nodes, sets)):
        return []
    shared = [row for row in nodes[0] if all(row in rows for rows in nodes[1:])]
    steps = [mode.extremes()[0] for mode in modes if mode.law.kind == "gain"]
    size = _scale(modes, list(own.values()), shared, closed)
    kept = [estimates.staying(shared, step, middle, needed, _FAR * size) for step in steps]
    likely = {}
    for k in needed:
        found = max((extents[k] for extents in kept), default=0)
        # An estimate that is far beyond the problem's size is rounding noise in place of no bound.
        likely[k] = found if 0 < found < _FAR * size else own[k]
    # Only rounding is multiplied where nothing is curved, so the bound can be far away.
    far = max(size, *(v for v in likely.values() if v < math.inf), 0) * (10 if curved else _FAR)
    rows = []
    for k in needed:
        radius = Fraction(far if likely[k] == math.inf else likely[k] * (2 if curved else 100))
        if own[k] == math.inf or (curved and own[k] > 2 * radius):
            radius, shift = rational.significant(radius, 2, 1), rational.fraction(middle[k])
            rows += [(as_vector(sign * axes[k]), radius + sign * shift) for sign in (1, -1)]
    return rows


def _bounds_in(
    like: Problem, design: Design, own: list[Constraint]
) -> list[tuple[Vector, Fraction]]:
    """The rows that another problem has after the design's own."""
    S = like.XU or like.graph.X[0]
    first = len(own) - (0 if design.closed else len(design.state_limits[0]))
    rows = list(zip(S.H, S.h, strict=True))[first:]
    size = design.sizes.states + design.sizes.inputs * (
        not design.closed or design.on_miss == "hold"
    )
    if S.dimension != size:
        raise InputError("the problem has another number of states than the design")
    return rows


def _is_costly(modes: list[Sampled], nodes: list[list[Constraint]], sets: list[Extents]) -> bool:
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
            moved = estimates.accumulated(identity(len(push)), steps) @ push
            sizes.append(rational.fraction(moved.max()))
    return max(sizes, default=Fraction(0)) or Fraction(1)


def _costs(modes: list[Sampled], nodes: list[list[Constraint]]) -> Array:
    """For each constraint, the share of its margin that a lasting error in each state takes."""
    middle, n = modes[0].law.center, modes[0].design.sizes.states
    rows = dict.fromkeys((row.normal, row.offset) for rows in nodes for row in rows)
    margins = [(exact(a), exact(b) - exact(a) @ middle) for a, b in rows]
    normals = [a / abs(margin) for a, margin in margins if margin and a.any()]
    if not normals:
        return zeros(1, n)
    steps = [step for mode in modes if mode.law.kind == "gain" for step in mode.extremes()]
    return estimates.accumulated(np.array(normals), steps)[:, :n]


def sample(
    design: Design,
    modes: list[tuple[Plant, Law]],
    nodes: list[list[Constraint]],
    states: Signal,
    like: Problem | None,
) -> tuple[list[tuple[Sampled, SamplingError]], list[Constraint]]:
    """Each mode's enclosure with its error, and the rows that every node needs for that."""
    most, size = design.max_vertices, len(states.names)
    sampled, sets = [Sampled(design, *mode) for mode in modes], _sets(nodes, size)
    bounds = _bounds(sampled, nodes, sets) if like is None else _bounds_in(like, design, nodes[0])
    names = row_names(tuple(a for a, _ in bounds), tuple(b for _, b in bounds), *states, "bound")
    added = [
        Constraint(a, b, name + ADDED, Origin("sampling", a, b))
        for (a, b), name in zip(bounds, names, strict=True)
    ]
    if added:
        nodes = [rows + added for rows in nodes]
        sets = _sets(nodes, size)
    costs, found, loss = _costs(sampled, nodes), [], 0
    for mode in sampled:
        mode.refine(mode.magnitudes(sets), costs, most)
        magnitudes = mode.magnitudes(sets)
        loss = max(loss, mode.loss(magnitudes, costs))
        found.append((mode, mode.error(magnitudes)))
    if loss > NOTABLE:
        warnings.warn(
            "time: the enclosure of the sampled plant is coarse, and may take "
            f"{'all' if loss >= 1 else f'about {math.ceil(100 * loss)}%'} of a constraint's margin."
            f" The set is still safe. A max_vertices above {most} refines it, in a longer run",
            InputWarning,
            stacklevel=2,
        )
    return found, added
