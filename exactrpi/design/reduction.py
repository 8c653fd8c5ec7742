"""How a design became a problem, and the way back from the problem's steps to the design's."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from ..core import rational
from ..core.rational import Matrix, Vector
from ..geometry.disturbance import Disturbance
from ..problem.loop import Loop, Origin
from .combinations import Setting
from .control_law import LoopStep
from .design import Design


class ErrorBound(NamedTuple):
    """The next state is off by at most slope·|x| + disturbance + constant, entry by entry.

    `disturbance` is the part that grows in proportion to W.
    """

    slope: Matrix
    disturbance: Vector
    constant: Vector

    def at(self, radii: Sequence[Fraction]) -> Vector:
        """The bound where |x| <= radii."""
        terms = zip(rational.apply(self.slope, radii), self.disturbance, self.constant, strict=True)
        return tuple(u + v + c for u, v, c in terms)


class Case(NamedTuple):
    """A step that the design really can take, and the values of the parameters at which it does."""

    step: LoopStep
    setting: Setting


class ReducedMode(NamedTuple):
    """One mode of the problem, in the design's terms.

    Attributes
    ----------
    number
        The design's mode.
    W
        The disturbance set as it was typed, or None.
    error
        How far any true step can be from some mixture of the cases. None for a discrete plant.
    rounding
        How far the true step at a case's own setting can be from that case.
    remainder
        The error within the constraints, without the part that grows with W.
    """

    number: int
    W: Disturbance | None
    cases: tuple[Case, ...]
    error: ErrorBound | None
    rounding: ErrorBound | None
    remainder: Vector


@dataclass(frozen=True, repr=False)
class Reduction:
    """What a problem keeps of its design. With free inputs, a step acts on (x, u).

    Attributes
    ----------
    origins
        For each node, the origin of each of its rows.
    """

    design: Design
    modes: tuple[ReducedMode, ...]
    origins: tuple[tuple[Origin, ...], ...]
    loop: Loop | None

    @cached_property
    def _cases(self) -> list[dict[Matrix, list[Case]]]:
        by_matrix: list[dict[Matrix, list[Case]]] = [{} for _ in self.modes]
        for mode, found in zip(self.modes, by_matrix, strict=True):
            for case in mode.cases:
                found.setdefault(case.step.A, []).append(case)
        return by_matrix

    @cached_property
    def by_matrix(self) -> tuple[tuple[ReducedMode, list[Case]], ...]:
        """For each matrix of the problem, its mode and the cases that have this matrix."""
        pairs = zip(self.modes, self._cases, strict=True)
        return tuple((mode, cases) for mode, found in pairs for cases in found.values())

    def of_modes(self, positions: Sequence[int], node: int) -> "Reduction":
        """That of the problem which has only these modes, and the rows of this node."""
        modes = tuple(self.modes[k] for k in positions)
        return Reduction(self.design, modes, (self.origins[node % len(self.origins)],), None)

    @property
    def has_constant(self) -> bool:
        """Whether a setpoint or f puts a constant into the problem's W."""
        return any(any(case.step.constant) for mode in self.modes for case in mode.cases)
