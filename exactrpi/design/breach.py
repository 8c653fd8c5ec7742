"""A simulation in floats that looks for a broken limit between two samples. It proves nothing."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import floats
from ..core.errors import printable
from ..geometry import disturbance
from ..lp.batched import FloatPolytope
from ..lp.effort import Effort
from .constraints import modes_leaving
from .control_law import modes_of
from .disturbance_cover import furthest
from .proof.statement import OutsideTheRule, StatedMode
from .reduction import Reduction

Floats = NDArray[Any]
Largest = Callable[[Floats], Floats]  # The largest value of each of some linear functions on a set.
_TIMES = 4  # Parts of a sample. A breach grows and fades smoothly, so few times find it.
_NOTABLE = 0.01  # Of a limit's room. Any set that touches a limit passes it by a little.
_WALL = 2.0**20  # In units of a typical offset. A start further out is no real state.
_HALVINGS, _ORDER = 12, 8


class Breach(NamedTuple):
    """A limit that is broken by this share of its room, at this share of the sample time."""

    share: float
    time: float
    name: str
    has_free_input: bool

    def __str__(self) -> str:
        start = "a state of the set" + " with a safe input" * self.has_free_input
        return (
            f"WARNING: the limits are proven only at the samples. In a simulation, {start} "
            f"breaks {printable(self.name)} by {self.share:.0%} between two samples. With "
            '"between_samples": true in the design, they are proven at all times.'
        )


def largest_on_rows(H: Floats, h: Floats) -> Largest:
    """For the polyhedron H x <= h. A function may leave out the last entries of x."""
    lines = np.column_stack([H, h]) / np.maximum(abs(H).max(axis=1, initial=0), 1e-300)[:, None]
    unit = float(np.median(abs(lines[:, -1]))) or 1.0
    lines[:, -1] /= unit
    polytope = FloatPolytope(H.shape[1], False, Effort(), _WALL)
    polytope.add(lines)

    def largest(functions: Floats) -> Floats:
        functions = np.pad(functions, ((0, 0), (0, H.shape[1] - functions.shape[1])))
        lengths = np.maximum(abs(functions).max(axis=1), 1e-300)
        return np.asarray(polytope.maximize(functions / lengths[:, None])[0] * lengths * unit)

    return largest


def worst_breach(reduction: Reduction, node: int, largest: Largest) -> Breach | None:
    """The worst one that is found from the states of this node's set, if it is notable."""
    design, found = reduction.design, []
    pairs = modes_of(design)
    for number in modes_leaving(design)[node if design.rule else 0]:
        plant, law = pairs[number]
        try:
            mode = StatedMode(plant, law, plant.W, node=node % len(design.state_limits))
        except OutsideTheRule:
            continue
        with np.errstate(all="ignore"):
            if trials := [*_trials(mode, reduction, number)]:
                values = largest(np.array([function for function, *_ in trials]))
                found += [
                    Breach(float((value - offset) / room), time, name, not design.closed)
                    for value, (_, offset, room, time, name) in zip(values, trials, strict=True)
                ]
    return max((b for b in found if _NOTABLE < b.share < math.inf), default=None)


def _trials(
    mode: StatedMode, reduction: Reduction, number: int
) -> Iterator[tuple[Floats, float, float, float, str]]:
    """For each limit on x, plant and time: a function of the start, its bound, and its room."""
    n, m, size, enclosure = mode.n, mode.m, mode.size, reduction.enclosures[number]
    law, center = floats(mode.laws[0]), floats(enclosure.center[: n + m])
    w, v = (_some_point(S) for S in (mode.W, mode.outside))
    # Each signal as a matrix on (x, c, free, 1).
    width = size + mode.free
    start = np.identity(width + 1)
    law = np.column_stack([law[:, :width], law[:, width:-1] @ v + law[:, -1]])
    y = np.vstack([start[:n], law[: m + len(mode.measured)], np.outer([*w, 1], start[-1])])
    y[: n + m, -1] -= center
    others = np.vstack([start[n:size], law, np.outer(w, start[-1])])
    limits = [(floats(line), name) for line, name in mode.limits.items() if any(line[:n])]
    at_rest = np.concatenate([floats(reduction.center[:size]), np.zeros(mode.free), [1]])
    for corner in enclosure.corners[[0, -1][: len(enclosure.corners)]]:
        top = floats(mode.columns(corner[:n]))
        step, later = _exponential(np.vstack([top, np.zeros((len(y) - n, len(y)))]) / _TIMES), y
        for k in range(1, _TIMES):
            later = step @ later
            signals = np.vstack([later[:n] + np.outer(center[:n], start[-1]), others])
            for line, name in limits:
                form = line[:-1] @ signals
                room = abs(line[-1] - line[:n] @ center[:n] - line[n:-1] @ others @ at_rest)
                if np.isfinite(form).all():
                    yield form[:-1], line[-1] - form[-1], room or abs(line[-1]), k / _TIMES, name


def _some_point(S: disturbance.Disturbance) -> Floats:
    """The middle of a box, and otherwise any point."""
    if isinstance(S, disturbance.Box):
        return np.asarray((floats(S.lower) + floats(S.upper)) / 2)
    return floats(furthest(S, disturbance.radii_of(S)))


def _exponential(Z: Floats) -> Floats:
    halvings = _HALVINGS + math.frexp(abs(Z).sum(axis=1).max())[1]
    small, change = Z / 2.0 ** max(halvings, 0), np.zeros_like(Z)
    for k in range(_ORDER, 0, -1):
        change = small @ (np.identity(len(Z)) + change) / k
    for _ in range(halvings):
        change = 2 * change + change @ change
    return np.asarray(np.identity(len(Z)) + change)
