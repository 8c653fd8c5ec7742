"""A state from which no input helps, and the demands on the input that contradict there."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from ..certificate import encode
from ..core import rational
from ..core.errors import printable
from ..core.rational import Vector, brief, texts
from ..geometry.polyhedron import Polyhedron
from ..lp.rows import Row
from ..problem.problem import Problem
from ..solvers.control.control_system import ControlSystem


class Demand(NamedTuple):
    """normal · u <= offset, which `source` demands of the input at one state."""

    source: str
    normal: Vector
    offset: Fraction
    weight: Fraction

    def in_words(self, inputs: Sequence[str], digits: int) -> str:
        terms = [(v, printable(name)) for v, name in zip(self.normal, inputs, strict=True) if v]
        if not terms:
            return f"{self.source} fails by {brief(-self.offset, 3)} whatever the input"
        lead = terms[0][0]
        left = terms[0][1] + "".join(
            f" {'-' if v / lead < 0 else '+'} {brief(abs(v / lead), digits)} {name}"
            for v, name in terms[1:]
        )
        relation = "<=" if lead > 0 else ">="
        return f"{self.source} needs {left} {relation} {brief(self.offset / lead, digits)}"


@dataclass(frozen=True)
class StuckState:
    """A state at which no input meets all the demands.

    Their normals, each times its weight, add up to 0, and their offsets to less than 0.
    """

    state: Vector
    demands: tuple[Demand, ...]
    inputs: tuple[str, ...]
    digits: int  # So many significant digits show the contradiction.
    of_design: bool = True  # Otherwise it is known only that no input helps in the enclosure.

    def to_dict(self) -> dict[str, Any]:
        demands = [
            {"source": source, "normal": texts(a), "offset": texts(b), "weight": texts(weight)}
            for source, a, b, weight in self.demands
        ]
        return {"state": texts(self.state), "demands": demands, "of_design": self.of_design}

    def __str__(self) -> str:
        *first, last = (demand.in_words(self.inputs, self.digits) for demand in self.demands)
        state = ", ".join(brief(v, self.digits) for v in self.state)
        where = "in the enclosure only, " * (not self.of_design) + f"at x = ({state}), "
        return where + f"{', '.join(first)}, but " * bool(first) + last


def stuck_state(
    plant: ControlSystem, S: Sequence[Row], state: Vector, stuck: Mapping[str, Any]
) -> StuckState | None:
    """What a checked `proof.stuck` says. None if irrational offsets leave it too close to show."""
    steering, n, s = plant.steering(S), plant.n, len(plant.matrices)
    demands, size = [], Fraction(0)
    for i, weight in zip(stuck["from"], encode.read_integers(stuck["weights"]), strict=True):
        row, place = steering[i], i - len(plant.XU)
        source = f"input constraint {i + 1}"
        if place >= 0:
            source = f"keeping row {place // s + 1} of the set"
            source += f" under A{place % s + 1}" * (s > 1)
        normal = row.normal()
        offset = row.offset(upper=True) - rational.inner(normal[:n], state)
        if weight:
            scaled = rational.fraction(weight * row.base * row.unit)
            demands.append(Demand(source, normal[n:], offset, scaled))
            terms = (a * x for a, x in zip(normal, state, strict=False))
            size += scaled * (sum(map(abs, terms)) + abs(offset))
    if (shortfall := -sum(demand.weight * demand.offset for demand in demands)) <= 0:
        return None
    digits = min(40, max(6, 3 + rational.decade(size / shortfall)))
    top = max(demand.weight for demand in demands)
    scaled_down = tuple(demand._replace(weight=demand.weight / top) for demand in demands)
    return StuckState(state, scaled_down, plant.problem.inputs, digits)


def is_stuck(designed: Problem | None, S: Polyhedron, state: Vector) -> bool:
    """Whether no input keeps the design itself in S from this state."""
    if designed is None or designed.reduction is None or designed.XU is None:
        return False
    from ..design.replay import Replay, rounding_radii

    n, replay, no_input = designed.n, Replay(designed.reduction), (Fraction(0),) * designed.m
    here = Polyhedron.box((*state, *["-inf"] * designed.m), (*state, *["inf"] * designed.m))
    allowed = Polyhedron(here.H + designed.XU.H, here.h + designed.XU.h)
    if (radii := rounding_radii(designed.reduction, [allowed])) is None:
        return False
    (mode,) = designed.reduction.modes
    rows = [
        replay.preimage((a + no_input, b), replay.push(mode, case, a + no_input), radii)
        for a, b in zip(S.H, S.h, strict=True)
        for case in mode.cases
    ]
    rows += zip(designed.XU.H, designed.XU.h, strict=True)
    offsets = [b - rational.inner(a[:n], state) for a, b in rows]
    return Polyhedron([a[n:] for a, _ in rows], offsets, dimension=designed.m).is_empty()
