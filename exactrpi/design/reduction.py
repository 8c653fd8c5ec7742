"""How a design became a problem, and the way back from the problem's steps to the design's."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from ..core import rational
from ..core.arrays import Array
from ..core.rational import Matrix, Vector
from ..geometry.disturbance import Disturbance
from ..geometry.polyhedron import Polyhedron
from ..problem.loop import Loop, Origin
from .combinations import Setting
from .constraints import SignalEntry, signal_entries
from .control_law import LoopStep, modes_of
from .design import Design, Room
from .vertices import Vertex, joint_vertices, vertex_of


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


class PlantEnclosure(NamedTuple):
    """What the checkers need to repeat an enclosure. Matrices act on (x, u) - center, w and 1.

    Attributes
    ----------
    corners
        The matrices whose exponentials are enclosed. For a discrete plant there are none.
    points
        For each part of the sample and each point of the grid, the rows of x at that part's end.
    vertices
        The last points, in the user's coordinates.
    magnitudes, inexact
        A bound on each entry that the matrices act on, and whether the error grows with it.
    radii, between
        The error in x at the next sample, and with `between_samples` at any time.
    """

    center: Array
    pieces: Sequence[int]
    corners: Array
    points: Array
    vertices: Sequence[Vertex]
    magnitudes: Array
    inexact: Array
    radii: Array
    between: Array | None = None


class Case(NamedTuple):
    """A step of the problem, and the values of the parameters at which the design takes it.

    It is not `real` if it only helps to enclose terms that share a parameter.
    """

    step: LoopStep
    setting: Setting
    real: bool


class ReducedMode(NamedTuple):
    """One mode of the problem, in the design's terms.

    Attributes
    ----------
    number
        The design's mode.
    W
        The disturbance set as it was typed, or None.
    outside
        The names and the sets of the noise and of a free reference.
    error
        How far any true step can be from some mixture of the cases. None for a discrete plant.
    rounding
        How far the true step at a case's own setting can be from that case.
    rounding_within
        That bound within the constraints.
    remainder
        The error within the constraints, without the part that grows with W.
    """

    number: int
    W: Disturbance | None
    outside: tuple[tuple[Sequence[str], Disturbance], ...]
    cases: tuple[Case, ...]
    error: ErrorBound | None
    rounding: ErrorBound | None
    rounding_within: Vector
    remainder: Vector

    @property
    def outside_sets(self) -> list[Disturbance]:
        return [S for _, S in self.outside]


@dataclass(frozen=True, repr=False)
class Reduction:
    """What a problem keeps of its design. With free inputs, a step acts on (x, u).

    Attributes
    ----------
    origins
        For each node, the origin of each of its rows.
    rooms
        Likewise, the room that each row leaves for what acts on its signal directly.
    center
        The state of the loop at the setpoint.
    enclosures
        For a continuous plant, one for each of the design's modes.
    is_partial
        Whether some of the design's modes were left out.
    """

    design: Design
    modes: tuple[ReducedMode, ...]
    origins: tuple[tuple[Origin, ...], ...]
    rooms: tuple[tuple[Room, ...], ...]
    loop: Loop | None
    center: Vector
    enclosures: tuple[PlantEnclosure, ...] = ()
    is_partial: bool = False

    @cached_property
    def proofs(self) -> dict[tuple[str, bool], dict[str, Any]]:
        """The proofs of this reduction so far. Every certificate about the problem has the same."""
        return {}

    def places(self, number: int) -> dict[LoopStep, tuple[int, int]]:
        """For each step of this mode of the design, the problem's mode and matrix."""
        found, count = dict[LoopStep, tuple[int, int]](), itertools.count()
        for k, (mode, by_matrix) in enumerate(zip(self.modes, self._cases, strict=True)):
            for cases, j in zip(by_matrix.values(), count, strict=False):
                found |= {case.step: (k, j) for case in cases if mode.number == number}
        return found

    @property
    def initial(self) -> Polyhedron | None:
        """The starting states, in the state of the loop."""
        return self.design.initial

    @cached_property
    def opposite(self) -> tuple[Matrix, ...]:
        """The matrices of the first mode with the other sign of the gain. Empty without a gain."""
        plant, law = modes_of(self.design)[0]
        if plant.K is None:
            return ()
        if self.enclosures:
            gains = [found["K"] for found in joint_vertices(self.design, plant, "K")]
            pairs = [*itertools.product(self.enclosures[0].vertices, gains)]
        else:
            corners = joint_vertices(self.design, plant, "ABKEf")
            pairs = [(vertex_of(plant, found), found["K"]) for found in corners]
        return tuple(dict.fromkeys(law.step(vertex, -gain).A for vertex, gain in pairs))

    @cached_property
    def entries(self) -> tuple[SignalEntry, ...]:
        """The plant's states, inputs and outputs."""
        return signal_entries(self.design)

    @property
    def has_added_bounds(self) -> bool:
        return any(origin.is_added for origin in self.origins[0])

    @cached_property
    def _cases(self) -> list[dict[Matrix, list[Case]]]:
        by_matrix: list[dict[Matrix, list[Case]]] = [{} for _ in self.modes]
        for mode, found in zip(self.modes, by_matrix, strict=True):
            for case in mode.cases:
                found.setdefault(case.step.A, []).append(case)
            for cases in found.values():
                cases.sort(key=lambda case: not case.real)
        return by_matrix

    @cached_property
    def by_matrix(self) -> tuple[tuple[ReducedMode, list[Case]], ...]:
        """For each matrix of the problem, its mode and its cases, the real ones first."""
        pairs = zip(self.modes, self._cases, strict=True)
        return tuple((mode, cases) for mode, found in pairs for cases in found.values())

    def of_modes(self, positions: Sequence[int], node: int) -> "Reduction":
        """That of the problem which has only these modes, and the rows of this node."""
        modes = tuple(self.modes[k] for k in positions)
        k = node % len(self.origins)
        return replace(
            self,
            modes=modes,
            origins=(self.origins[k],),
            rooms=(self.rooms[k],),
            loop=None,
            is_partial=True,
        )

    @property
    def has_constant(self) -> bool:
        """Whether a setpoint or f puts a constant into the problem's W."""
        return any(any(case.step.constant) for mode in self.modes for case in mode.cases)
