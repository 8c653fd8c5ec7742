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
from typing import Any, NamedTuple, cast

import numpy as np

from ..checker import MAX_MATRICES
from ..core import rational
from ..core.arrays import Array, as_matrix, as_vector, exact, identity, rounded, zeros
from ..core.errors import InputError, InputWarning
from ..core.rational import Vector
from ..geometry.disturbance import Box, radii_of
from ..geometry.extents import Extents
from ..problem.loop import FOR_SAMPLING
from . import estimates
from .between import SampleParts, Subdivision, counts_of_parts
from .combinations import Setting, settings
from .constraints import named_rows
from .control_law import Law, LoopStep
from .design import Constraint, Design, Plant
from .exponential import Exponentials, enclose, grid_size
from .reduction import ErrorBound, PlantEnclosure
from .vertices import (
    MAX_WORK,
    Vertex,
    axes,
    check_work,
    generator_of,
    joint_vertices,
    sampled_vertex,
    vertex_of,
)

AIM, NOTABLE = Fraction(1, 100), Fraction(1, 20)  # Of a margin: unnoticeable, and worth a warning.
_MOST_BETWEEN, _MOST_GENERATORS = 2000, 128  # Rows and generators of W. The search slows with both.
_FAR = 10**6  # No real state gets so far, and rounding times this is still negligible.


class SamplingError(NamedTuple):
    """How far the next state can be from the one that the vertices give.

    Within the constraints that is the `remainder`, or `undisturbed` where w = 0. For the other
    three, see `ReducedMode`.
    """

    remainder: Array
    undisturbed: Array
    whole: ErrorBound | None
    rounding: ErrorBound | None
    rounding_within: Array


class Sampled:
    """One mode's enclosure, which starts at the corners of the ranges and can be refined."""

    def __init__(self, design: Design, plant: Plant, law: Law) -> None:
        self.design, self.plant, self.law = design, plant, law
        _check_gain_is_apart(design, plant)
        self.gains = [found.get("K") for found in joint_vertices(design, plant, "K")]
        corners = [
            generator_of(design, vertex_of(plant, found), law.hold)
            for found in joint_vertices(design, plant, "ABEf")
        ]
        size = len(corners[0])
        check_work(len(corners), size)
        self.axes = axes(design, plant, "ABEf")
        self.ends = [len(axis.ends) for axis in self.axes]
        self.corners = np.array(corners).reshape(*self.ends, size, size)
        self.pieces = [1] * len(self.ends)
        self.enclosure: Exponentials = enclose(self.corners, self.pieces)
        self.W, self.parts = plant.W, cast("SampleParts | None", None)

    @property
    def inexact(self) -> Array:
        """Whether an error grows with each entry of (z, v, w, 1)."""
        columns = self.enclosure.error.any(axis=0).astype(bool)
        if self.design.between:
            size = self.corners.shape[-1]
            return np.asarray((self.corners != 0).reshape(-1, size).any(axis=0))
        return np.asarray(columns)

    def vertices(self) -> list[tuple[Vertex, Array | None]]:
        """Each sampled plant with each gain."""
        if (count := len(self.enclosure.points) * len(self.gains)) > MAX_MATRICES:
            raise InputError(
                f"K: with the plant, has {count} vertices; the limit is {MAX_MATRICES}"
            )
        plants = [
            sampled_vertex(self.design, point, self.law.hold) for point in self.enclosure.points
        ]
        return [(vertex, gain) for vertex in plants for gain in self.gains]

    def settings(self) -> list[Setting | None]:
        """The values of the parameters at each of the `vertices`."""
        of_gain = axes(self.design, self.plant, "K")
        return settings(self.axes + of_gain, self.pieces + [1] * len(of_gain))

    def extremes(self) -> list[LoopStep]:
        """The steps at the first and the last corner."""
        plants = {
            j: sampled_vertex(self.design, self.enclosure.points[j], self.law.hold) for j in (0, -1)
        }
        return list(dict.fromkeys(self.law.step(plants[j], self.gains[j]) for j in plants))

    @cached_property
    def _inputs(self) -> list[tuple[Array, Array, Array]]:
        """L, c and r for each gain, where v = L·state - c, give or take r for the noise."""
        law, found = self.law, []
        radii = exact([r for _, S in self.design.outside for r in radii_of(S)])
        for u in map(law.input, self.gains):
            spread = abs(u[:, law.layout.outside]) @ radii if radii.size else 0 * law.hold
            found.append((u[:, law.layout.state], law.hold - u[:, -1], spread))
        return found

    def inexact_states(self, sets: Sequence[Extents]) -> Array:
        """Whether the error grows with each state, directly or through the input.

        A controller's state does not count for an input that the sets bound.
        """
        n, m = self.design.sizes.states, len(self.law.hold)
        columns = self.inexact
        found = self.law.widened(columns[None, :n])[0] != 0
        at = self.law.layout
        for normal in (a for L, _, _ in self._inputs for a in L[columns[n : n + m]]):
            used = normal != 0
            if used[n : at.reference.stop].any() and all(
                S.about(normal, 0) < math.inf for S in sets
            ):
                used[at.inner] = used[at.reference] = False
            found |= used
        return np.asarray(found)

    def magnitudes(self, sets: Sequence[Extents]) -> Array:
        """Bounds on those entries of (z, v, w, 1) that the error multiplies, within the sets."""
        law, n = self.law, self.design.sizes.states
        signals = [[z] for z in zip(law.widened(identity(n)), law.setpoint, zeros(n), strict=True)]
        signals += [[(L[i], c[i], r[i]) for L, c, r in self._inputs] for i in range(len(law.hold))]
        used = self.inexact
        bounds = [
            max(S.about(a, c) + rational.fraction(r) for S in sets for a, c, r in cases)
            if used[k]
            else 0
            for k, cases in enumerate(signals)
        ]
        if math.inf in bounds:  # Only the bounds of another problem can fall short.
            raise InputError("X: leaves a state unbounded that the error of sampling grows with")
        return exact([*bounds, *self._disturbances, 1])

    @property
    def _disturbances(self) -> Array:
        copies = len(self.parts.points) if self.parts else 1
        return exact((radii_of(self.plant.W) if self.plant.W else (0,)) * copies)

    def loss(self, magnitudes: Array, costs: Array) -> Any:
        """The largest share of a constraint's margin that the error is estimated to take."""
        return (costs @ self.enclosure.error[: self.design.sizes.states] @ magnitudes).max()

    def refine(self, magnitudes: Array, costs: Array, most: int) -> None:
        """Cut the ranges until the loss is small, or there would be more than `most` vertices."""
        n = self.design.sizes.states
        if self.design.between and any(count > 2 for count in self.ends):
            return  # The bounds between the samples know no cells within a list of vertices.
        most = min(most // len(self.gains), MAX_WORK // len(magnitudes) ** 3)
        while True:
            losses = [(costs @ part[:n] @ magnitudes).max() for part in self.enclosure.curvature]
            pieces = _finer(self.ends, self.pieces, losses, most)
            if pieces == self.pieces:
                return
            self.pieces, self.enclosure = pieces, enclose(self.corners, pieces)

    def subdivision(
        self, magnitudes: Array, costs: Array, direct: Array
    ) -> tuple[Subdivision, float]:
        """The fewest parts of a sample whose errors cost little, and what they cost."""
        n, W = self.design.sizes.states, self.plant.W
        sides = zip(W.lower, W.upper, strict=True) if isinstance(W, Box) else [(Fraction(0),) * 2]
        shares = exact([(high - low) / (2 * max(high, -low) or 1) for low, high in sides])
        rows = len(direct) * len(self.enclosure.points) * len(self.gains)
        most = min(_MOST_BETWEEN // rows, _MOST_GENERATORS // len(shares))
        for count in counts_of_parts(self.corners, most):
            found = Subdivision(self.corners, n, shares, count)
            if (loss := found.loss(magnitudes, costs, direct)) <= AIM:
                break
        return found, loss

    def subdivide(self, subdivision: Subdivision) -> None:
        """From now on, let w have a value of its own in each part of the sample."""
        self.parts = subdivision.enclosed(self.ends, self.pieces)
        self.enclosure = self.parts.whole
        if isinstance(self.W, Box):
            self.W = Box(self.W.lower * subdivision.count, self.W.upper * subdivision.count)

    def described(self, magnitudes: Array) -> PlantEnclosure:
        """The enclosure, for the proof that it is one."""
        n, law, parts = self.design.sizes.states, self.law, self.parts
        return PlantEnclosure(
            np.concatenate([law.setpoint, law.hold]),
            self.pieces,
            self.corners.reshape(-1, *self.corners.shape[-2:]),
            parts.points if parts else self.enclosure.points[None, :, :n],
            [sampled_vertex(self.design, point, law.hold) for point in self.enclosure.points],
            magnitudes,
            self.inexact,
            self._remainder(self.enclosure.error, magnitudes)[:n],
            None if parts is None else self._remainder(parts.throughout, magnitudes)[:n],
        )

    def error(self, magnitudes: Array) -> SamplingError:
        undisturbed = magnitudes.copy()
        undisturbed[-1 - len(self._disturbances) : -1] = 0
        return SamplingError(
            self._remainder(self.enclosure.error, magnitudes),
            self._remainder(self.enclosure.error, undisturbed),
            self._bound(self.enclosure.error),
            self._bound(self.enclosure.rounding),
            self._remainder(self.enclosure.rounding, magnitudes),
        )

    def _remainder(self, error: Array, magnitudes: Array) -> Array:
        radii = rounded(error[: self.design.sizes.states] @ magnitudes, 3, 1)
        return self.law.widened(radii[None]).ravel()

    def _bound(self, error: Array) -> ErrorBound | None:
        """An error of the exponential, as a bound in terms of the loop's state."""
        law, n = self.law, self.design.sizes.states
        if not error[:n].any():
            return None
        rows = law.widened(error[:n].T).T
        on_z, on_v, on_w, on_one = np.hsplit(rows, [n, n + len(law.hold), error.shape[1] - 1])
        gain = np.max([abs(L) for L, _, _ in self._inputs], axis=0)
        shift = np.max([abs(c) + r for _, c, r in self._inputs], axis=0)
        measured = law.disturbed(on_w)[:, law.layout.state] if self.design.measured else 0
        return ErrorBound(
            as_matrix(law.widened(on_z) + on_v @ gain + measured),
            as_vector(on_w @ self._disturbances),
            as_vector(on_z @ abs(law.setpoint) + on_v @ shift + on_one[:, 0]),
        )


def _check_gain_is_apart(design: Design, plant: Plant) -> None:
    if other := plant.tied_to_gain("ABEf", design.paired):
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
    curved |= modes[0].design.between
    needed = np.flatnonzero(np.any([mode.inexact_states(sets) for mode in modes], axis=0)).tolist()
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


def _is_costly(modes: list[Sampled], nodes: list[list[Constraint]], sets: list[Extents]) -> bool:
    costs = _costs(modes, nodes)
    if modes[0].design.between:
        direct = _shares(modes, nodes)
        if any(mode.subdivision(mode.magnitudes(sets), costs, direct)[1] > AIM for mode in modes):
            return True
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


def _over_margins(modes: list[Sampled], nodes: list[list[Constraint]]) -> Array:
    """The normal of each constraint, over the room that it leaves at the setpoint."""
    middle = modes[0].law.center
    rows = dict.fromkeys((row.normal, row.offset) for rows in nodes for row in rows)
    margins = [(exact(a), exact(b) - exact(a) @ middle) for a, b in rows]
    normals = [a / abs(margin) for a, margin in margins if margin and a.any()]
    return np.array(normals) if normals else zeros(1, len(middle))


def _shares(modes: list[Sampled], nodes: list[list[Constraint]]) -> Array:
    """For each constraint, the share of its margin that an error in each state takes at once."""
    return np.asarray(abs(_over_margins(modes, nodes))[:, : modes[0].design.sizes.states])


def _costs(modes: list[Sampled], nodes: list[list[Constraint]]) -> Array:
    """For each constraint, the share of its margin that a lasting error in each state takes."""
    normals, n = _over_margins(modes, nodes), modes[0].design.sizes.states
    if not normals.any():
        return zeros(1, n)
    steps = [step for mode in modes if mode.law.kind == "gain" for step in mode.extremes()]
    return estimates.accumulated(normals, steps)[:, :n]


def _share(loss: Any) -> str:
    return "all" if loss >= 1 else f"about {math.ceil(100 * loss)}%"


def sample(
    design: Design,
    modes: list[tuple[Plant, Law]],
    nodes: list[list[Constraint]],
    bounds: list[tuple[Vector, Fraction]] | None,
) -> tuple[list[tuple[Sampled, Array]], list[Constraint]]:
    """Each mode's enclosure, the magnitudes in its error, and the rows that every node needs.

    These rows are the `bounds`, if they are given.
    """
    most, size = design.max_vertices, modes[0][1].layout.state.stop
    sampled, sets = [Sampled(design, *mode) for mode in modes], _sets(nodes, size)
    bounds = _bounds(sampled, nodes, sets) if bounds is None else bounds
    added = named_rows(design, bounds, "sampling", "bound", FOR_SAMPLING)
    if added:
        nodes = [rows + added for rows in nodes]
        sets = _sets(nodes, size)
    costs, found, loss, between_loss = _costs(sampled, nodes), [], 0, 0.0
    for mode in sampled:
        mode.refine(mode.magnitudes(sets), costs, most)
        magnitudes = mode.magnitudes(sets)
        loss = max(loss, mode.loss(magnitudes, costs))
        if design.between:
            subdivision, more = mode.subdivision(magnitudes, costs, _shares(sampled, nodes))
            mode.subdivide(subdivision)
            magnitudes, between_loss = mode.magnitudes(sets), max(between_loss, more)
        found.append((mode, magnitudes))
    if between_loss > NOTABLE:
        warnings.warn(
            f"between_samples: the bounds between the samples may take {_share(between_loss)} of a "
            "constraint's margin. The set is still safe, and tight limits on each state help",
            InputWarning,
            stacklevel=2,
        )
    if loss > NOTABLE:
        warnings.warn(
            "time: the enclosure of the sampled plant is coarse, and may take "
            f"{_share(loss)} of a constraint's margin."
            f" The set is still safe. A max_vertices above {most} refines it, in a longer run",
            InputWarning,
            stacklevel=2,
        )
    return found, added
