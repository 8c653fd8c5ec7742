"""A design in the checkers' plain form: corner matrices, one linear law, sets and limits.

No checker confirms this translation, so both print its result. See section 17 of the format.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...core import rational
from ...core.arrays import Array, exact, identity, zeros
from ...core.labels import numbered, one_or_numbered
from ...geometry import disturbance
from ...geometry.disturbance import Ball, Box, Disturbance, Halfspaces, Hull
from ..control_law import Law
from ..design import Design, Plant
from ..disturbance_cover import outside_product
from ..layout import loop_states
from ..vertices import Vertex, axes, joint_vertices, vertex_of

NOTHING = Box((), ())
_MOST_MEMORIES = 20_000  # Beyond this, a limit on misses is stated as its smaller graph.


class OutsideTheRule(Exception):
    """The checkers have no rule for this design. The message says why."""


def texts(values: Array) -> Any:
    return [texts(part) for part in values] if values.ndim > 1 else [*map(_text, values)]


def _text(value: Any) -> str:
    return rational.text(rational.fraction(value)) if value else "0"


def _listed(S: Disturbance, name: str) -> Disturbance:
    """The same set, in a form that the rule reads."""
    if isinstance(S, Halfspaces) or (isinstance(S, Ball) and S.p == 1):
        return Hull(disturbance.vertices(S))
    if isinstance(S, Ball) and S.p not in (None, 2):
        raise OutsideTheRule(f"{name} is a ball in a norm other than 1, 2 and infinity")
    return S


class StatedMode:
    """One mode, as matrices on the checkers' signals.

    A measured disturbance is an outside signal that the controller stores, and that the plant then
    gets as a further input. For a tube, the `free` inputs are what the plan adds to the command.

    Attributes
    ----------
    corners
        The plant, in the order of its ranges.
    laws
        For each of the `gains`, the matrix that gives (u, c⁺) from (x, c, free, outside, 1).
    limits
        The name of each line [a, b] on (x, c, u, c⁺, w).
    """

    def __init__(
        self, plant: Plant, law: Law, W: Disturbance | None, planned: bool = False, node: int = 0
    ) -> None:
        design, at = law.design, law.layout
        self.design, self.law, self.plant = design, law, plant
        self.n, self.m, self.measured = design.sizes.states, design.sizes.inputs, [*design.measured]
        self.size, self.planned, self.node = at.free.start, planned, node
        self.free = self.m if planned or not design.closed else 0
        self.W = _listed(W, "W") if W else NOTHING
        self.q = len(disturbance.radii_of(self.W)) if W else 0
        self.gains = [found.get("K") for found in joint_vertices(design, plant, "K")]
        self.laws = [*map(self._law, self.gains)]
        self.limits = {tuple(line): name for line, name in self._limits()}

    @property
    def outside(self) -> Disturbance:
        if self.measured:
            assert isinstance(self.W, Box)
            return Box(*(tuple(end[k] for k in self.measured) for end in vars(self.W).values()))
        sets = [S for _, S in self.design.outside]
        return _listed(outside_product(self.plant.W, sets), "the noise") if sets else NOTHING

    def columns(self, matrix: Array) -> Array:
        """A matrix on (x, u, copies of w, 1) as the checkers have it."""
        first = self.n + len(self.law.hold)
        w = matrix[..., first:-1].copy()
        measured = w[..., self.measured]
        w[..., self.measured] *= 0
        parts = [matrix[..., : self.n + self.m], measured, w[..., : None if self.q else 0]]
        return np.concatenate([*parts, matrix[..., -1:]], axis=-1)

    def _law(self, gain: Array | None) -> Array:
        law, at = self.law, self.law.layout
        forms = np.vstack([law.input(gain)[: self.m], at.form(at.measured), law.stored_next(gain)])
        added = self._response_to_plan() if self.planned else zeros(len(forms), 0)
        measured = forms[:, at.w][:, self.measured]
        return np.hstack([forms[:, at.state], added, forms[:, at.outside], measured, forms[:, -1:]])

    def _response_to_plan(self) -> Array:
        """What a unit that is added to the command adds to u and to c⁺."""
        law, at, unit = self.law, self.law.layout, identity(self.m)
        state = zeros(self.size, self.m)
        if not self.m:
            return state[self.n :]
        u = 0 * unit if self.design.delay else unit
        if law.model:
            state[at.inner] = law.model.B @ u
        if law.stored:
            state[at.stored][: self.m] = unit
        return np.vstack([u, state[self.n :]])

    def _limits(self) -> Iterator[tuple[Array, str]]:
        design, at, inputs = self.design, self.law.layout, self.m + len(self.measured)
        ends = np.cumsum([self.size, inputs, self.size - self.n])
        state, u, following, w = np.vsplit(identity(int(ends[-1]) + self.q), ends)
        x, stored, applied = state[: self.n], state[at.stored], u[: self.m]
        # With a delay, the command is what the controller stores.
        command = following[at.stored.start - self.n :][: self.m] if design.delay else applied
        w[self.measured] = u[self.m :]
        ages = np.vsplit(stored, len(self.law.stored)) if self.law.stored else []
        signals = {
            "X": [x],
            "U": [command, *ages],
            "dU": [command - last for last in ages[:1]],
            "XU": [np.vstack([x, applied])],
            "Y": [
                sum(
                    found[key] @ signal
                    for key, signal in zip("CDF", (x, applied, w), strict=True)
                    if key in found
                )
                for found in joint_vertices(design, self.plant, "CDF" * ("Y" in design.keys))
            ],
        }
        for row in (*design.state_limits[self.node], *design.limits):
            used = [k for k, v in enumerate(row.normal) if v]
            for signal in signals[row.origin.kind]:
                normal = exact(row.normal)[used] @ signal[used] if used else zeros(signal.shape[1])
                yield np.append(normal, exact(row.offset)), row.name

    def form(self, corners: Sequence[Vertex]) -> dict[str, Any]:
        return {
            "plant": [texts(self.columns(np.column_stack(vertex))) for vertex in corners],
            "laws": [*map(texts, self.laws)],
            "W": disturbance.form(self.W),
            "limits": {
                "H": [[*map(_text, line[:-1])] for line in self.limits],
                "h": [_text(line[-1]) for line in self.limits],
            },
        }


def corners_of(design: Design, plant: Plant) -> list[Vertex]:
    """The plant at the ends of its ranges, or at its listed vertices."""
    _refuse_scheduled_gain(design, plant)
    if design.period is not None and any(len(a.ends) > 2 for a in axes(design, plant, "ABEf")):
        raise OutsideTheRule(
            "the continuous plant is a list of more than two matrices. Give it by parameters or "
            "by intervals"
        )
    return [vertex_of(plant, found) for found in joint_vertices(design, plant, "ABEf")]


def _refuse_scheduled_gain(design: Design, plant: Plant) -> None:
    if other := plant.tied_to_gain("ABEf" + "CDF" * bool(plant.D), design.paired):
        raise OutsideTheRule(f"K varies together with {other.name}")


def rule_form(design: Design) -> dict[str, Any]:
    rule = design.rule
    if rule is None:
        return {"edges": [[0, 0, 0]]}
    if len(set(design.state_limits)) > 1:
        raise OutsideTheRule("X differs from node to node")
    if rule.kind in ("dwell", "burst"):
        return {rule.kind: rule.value}
    if rule.window and rule.value < rule.window:
        if sum(math.comb(rule.window - 1, k) for k in range(rule.value + 1)) <= _MOST_MEMORIES:
            return {"misses": rule.value, "window": rule.window}
    return {"edges": [[*edge] for edge in rule.edges]}


def design_form(
    design: Design, modes: Sequence[StatedMode], corners: Sequence[Sequence[Vertex]]
) -> dict[str, Any]:
    """The certificate's `design`. A tube's `nominal` is still to be filled in."""
    first, inputs = modes[0], design.inputs.names
    states = loop_states(design).names[: first.size]
    measured = [f"w{k + 1}" for k in design.measured]
    names = {
        "plant": states[: first.n],
        "controller": states[first.n :],
        "free": [f"{'planned' if first.planned else 'chosen'} {v}" for v in inputs[: first.free]],
        "outside": [name for own, _ in design.outside for name in own]
        + [f"coming {name}" for name in measured],
        "input": [*inputs, *(f"acting {name}" for name in measured)],
        "disturbance": numbered("w", first.q) if measured else one_or_numbered("w", first.q),
    }
    return {
        "sample_time": design.period and rational.text(design.period),
        "between_samples": design.between,
        "sizes": {key: len(part) for key, part in names.items()},
        "names": [name for part in names.values() for name in part],
        "rule": rule_form(design),
        "outside": disturbance.form(first.outside),
        "modes": [mode.form(own) for mode, own in zip(modes, corners, strict=True)],
        "nominal": None,
    }
