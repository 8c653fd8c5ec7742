"""What the command and the input are in each mode, and the step of the loop that results."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array, as_matrix, as_vector, exact, zeros
from ..core.rational import Matrix, Vector
from .design import Design, Plant
from .layout import Layout, layout_of
from .steady_state import holding_input, tracking
from .vertices import Vertex, discrete_center


class LoopStep(NamedTuple):
    """One vertex of the problem: the next state is A x + E w + G (noise, r) + constant."""

    A: Matrix
    E: Matrix
    G: Matrix
    constant: Vector


def applied_to(matrix: Array, form: Array) -> Array:
    """matrix @ form. Most columns of a form are zero, and are spared."""
    product, used = zeros(len(matrix), form.shape[1]), (form != 0).any(axis=0)
    product[:, used] = matrix @ form[:, used]
    return product


class Law:
    """How one mode sets the input. Its signals are forms, as `Layout` defines them.

    Attributes
    ----------
    kind
        "gain" if the gain or the controller gives the command, "zero" or "hold" at a miss, or
        "free".
    hold
        The input at the setpoint.
    model
        The observer's model of the plant.
    """

    def __init__(self, design: Design, plant: Plant, kind: str) -> None:
        self.design, self.kind, self._plant = design, kind, plant
        self.layout: Layout = layout_of(design)
        self.setpoint, self.hold = exact(design.setpoint), holding_input(design, plant)
        self.model = self.middle if design.observer else None
        at, m = self.layout, len(self.hold)
        stored = at.form(at.stored)
        self.stored = [stored[k : k + m] for k in range(0, len(stored), m)]
        C = exact(design.sensor.C)
        sensed = at.form(at.plant, C) + (at.form(at.noise) if design.sensor.noise else 0)
        reference = np.vstack([at.form(at.reference), at.form(at.free_reference)])
        x, u = at.constant(self.setpoint), at.constant(self.hold)
        if design.reference and not design.controller:
            steady = tracking(design, plant, exact(design.reference.C))
            x, u = np.vsplit(steady @ np.vstack([reference, at.form(at.one)]), [len(x)])
        # The command is gain·deviation + feedforward, and `inner` lacks the observer's B u.
        self._deviation, self._feedforward = sensed - applied_to(C, x), u
        self._inner = at.form(at.inner)
        if self.model:
            L, (A, _, _, f) = exact(design.observer), self.model
            self._deviation = at.form(at.inner) - x
            self._inner = at.form(at.inner, A - L @ C) + applied_to(L, sensed) + at.constant(f)
        elif controller := design.controller:
            e = (reference if design.reference else 0) - sensed if controller.on_error else sensed
            self._feedforward = at.form(at.inner, exact(controller.C)) + exact(controller.D) @ e
            if controller.A:
                self._inner = at.form(at.inner, exact(controller.A)) + exact(controller.B) @ e

    @cached_property
    def middle(self) -> Vertex:
        """The middle plant over one step, without its disturbance."""
        return discrete_center(self.design, self._plant, self.hold)

    @property
    def center(self) -> Array:
        """The state of the loop at the setpoint."""
        at = self.layout
        center = zeros(at.state.stop)
        center[at.plant] = self.setpoint
        center[at.stored] = np.tile(self.hold, len(self.stored))
        if self.model:
            center[at.inner] = self.setpoint
        return center

    def widened(self, M: Array) -> Array:
        """A map of x as a map of the whole state."""
        return np.hstack([M, zeros(len(M), self.layout.state.stop - M.shape[1])])

    def command(self, gain: Array | None) -> Array:
        if self.kind == "free":
            return self.layout.form(self.layout.free)
        if self.kind == "hold":
            return self.stored[0]
        if self.kind == "zero":
            return 0 * self._feedforward
        return self._feedforward + (0 if gain is None else applied_to(gain, self._deviation))

    def input(self, gain: Array | None) -> Array:
        """What reaches the plant."""
        return self.stored[self.design.delay - 1] if self.design.delay else self.command(gain)

    def disturbed(self, matrix: Array) -> Array:
        """matrix·w, where the measured entries of w are in the state."""
        at, measured = self.layout, list(self.design.measured)
        form = at.form(at.w, matrix)
        form[:, at.measured] = matrix[:, measured]
        form[:, [at.w.start + k for k in measured]] *= 0
        return form

    def stored_next(self, gain: Array | None) -> Array:
        """The next values of the loop's states, without those of the plant."""
        at, u = self.layout, self.input(gain)
        parts = [self._inner + applied_to(self.model.B, u) if self.model else self._inner]
        if self.stored:
            parts += [self.command(gain), *self.stored[:-1]]
        if self.design.measured:
            parts.append(at.form(at.w)[list(self.design.measured)])
        # A reference never comes with measured disturbances, which need a free input.
        return np.vstack([*parts, at.form(at.reference)])

    def step(self, vertex: Vertex, gain: Array | None) -> LoopStep:
        """With `between_samples`, the vertex has a copy of E for each part of the sample."""
        at, u = self.layout, self.input(gain)
        x = self.disturbed(vertex.E[:, : at.w.stop - at.w.start])
        x[:, at.plant], x[:, -1] = vertex.A, vertex.f
        used = (u != 0).any(axis=0)
        x[:, used] += vertex.B @ u[:, used]
        following = np.vstack([x, self.stored_next(gain), at.form(at.free)])
        A, E, G = (as_matrix(following[:, part]) for part in (at.state, at.w, at.outside))
        if self.design.between:
            E = as_matrix(self.widened(vertex.E.T).T)
        return LoopStep(A, E, G, as_vector(following[:, -1]))


def modes_of(design: Design) -> list[tuple[Plant, Law]]:
    """Each mode's plant and law."""
    plants, kinds = list(design.plants), ["gain" if design.closed else "free"] * len(design.plants)
    if design.on_miss:
        plants, kinds = [plants[0], plants[-1]], ["gain", design.on_miss]
    return [(plant, Law(design, plant, kind)) for plant, kind in zip(plants, kinds, strict=True)]
