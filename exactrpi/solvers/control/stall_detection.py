"""Signs that the exact iteration for C will not end."""

from collections.abc import Sequence

import numpy as np

from ...core.errors import NotDecided
from ...lp.frame import Floats, Frame
from ...lp.rows import Row
from .control_system import ControlSystem
from .iteration import Iteration

_CREEP, _CREEPING_STEPS = 2.0**-24, 5  # Moves below single precision for so long mean no end.
_COLLAPSE_BITS = 64  # A set that has shrunk by 2^64 is tending to a flat one.
# Float LPs. With several vertices, an iteration whose steps do not get fewer rows rarely ends.
_PROGRAMS, _PROGRAMS_WHILE_GROWING = 200_000, 25_000


class StallDetector:
    """Watches the steps of an iteration, and raises NotDecided when more seem to be in vain."""

    def __init__(self, plant: ControlSystem) -> None:
        self._effort, self._start = plant.effort, plant.effort.floating
        self._branches = len(plant.matrices) > 1
        self._creeping = self._most_new = 0
        self._units: Sequence[int] = ()  # Of an early iterate, by which loose bounds have gone.

    def forgive(self, programs: int) -> None:
        """Leave out linear programs that were not the iteration's."""
        self._start += programs

    def note(self, before: Sequence[Row], iteration: Iteration) -> None:
        frame, new = iteration.shape.region.frame, iteration.new
        self._creeping = self._creeping + 1 if _are_near(new, before, frame) else 0
        if self._creeping >= _CREEPING_STEPS:
            raise NotDecided("its steps had shrunk below 1e-7 of the set's size")
        if iteration.steps <= 2 * len(frame.exponents) + 8:
            self._units = frame.exponents
        if any(
            now < old - _COLLAPSE_BITS
            for old, now in zip(self._units, frame.exponents, strict=True)
        ):
            raise NotDecided("the set had collapsed to 1e-19 of its width")
        self._most_new = max(self._most_new, len(new))
        growing = self._branches and len(new) > 0.8 * self._most_new
        budget = _PROGRAMS_WHILE_GROWING if growing else _PROGRAMS
        if self._effort.floating - self._start > budget:
            raise NotDecided(f"it still added {len(new)} rows, after {budget} linear programs")


def _are_near(new: Sequence[Row], old: Sequence[Row], frame: Frame) -> bool:
    """Whether each new row is nearly an old one, which takes no linear program to see."""

    def directions(rows: Sequence[Row]) -> Floats:
        lines = np.array([frame.cut(row).floats for row in rows])
        scaled: Floats = lines / abs(lines).max(axis=1, keepdims=True).clip(1e-300)
        return scaled

    if not old:
        return False
    known = directions(old)
    return all(abs(known - line).max(axis=1).min() < _CREEP for line in directions(new))
