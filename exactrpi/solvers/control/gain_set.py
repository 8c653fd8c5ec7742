"""A safe set of a stabilising gain, which that gain proves control-invariant (obligation 29)."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import zip_longest
from typing import NamedTuple

from ...certificate import encode
from ...certificate.claims import Proof
from ...certificate.inclusion import NodeSets
from ...core.deadline import Deadline
from ...core.errors import InputError, NotDecided
from ...core.rational import Vector
from ...geometry.polyhedron import Polyhedron
from ...lp.rows import Point, Row
from ...problem.problem import Problem
from ..approximate.approximate import approximate
from .control_system import ControlSystem, copies
from .feedback import Feedback, candidates, loop_under
from .gap import center_of

_LOOP_GAP = Fraction(1, 10)  # Another gain would change the set by more than a finer gap does.
# Of the time that is left. Proving and checking the set for the plant takes as long again.
_SEARCH_SHARE, _MOST_SECONDS = 0.4, 20.0


class GainSet(NamedTuple):
    """A set, its center, and the proof that it is nonempty, inside X and control-invariant."""

    rows: list[Row]
    center: Vector
    proof: Proof


def gain_set(plant: ControlSystem) -> GainSet | None:
    """The safe set of the first candidate gain that has one, or None if none is found in time."""
    with suppress(NotDecided):
        search = plant.effort.portion(_SEARCH_SHARE, _MOST_SECONDS)
        for feedback in candidates(plant):
            if (S := safe_set_of(plant.problem, feedback, search)) is not None:
                return _proven(plant, plant.dynamics.rows(S.H, S.h), feedback)
    return None


def safe_set_of(problem: Problem, feedback: Feedback, search: Deadline) -> Polyhedron | None:
    """A safe set of the closed loop, or None if none is found before the deadline."""
    with suppress(NotDecided, InputError):  # The loop's numbers may be beyond the limits.
        search.poll()
        loop = loop_under(problem, feedback)
        found = approximate(loop, gap=_LOOP_GAP, time_limit=search.left(), stop=search.stop)
        if found.set_passes:
            return found.node_sets[0]
    return None


def _proven(plant: ControlSystem, rows: list[Row], feedback: Feedback) -> GainSet:
    laws = [Point.of([c, *g]) for g, c in zip(*feedback, strict=True)]
    S = NodeSets(rows, plant.dynamics, plant.effort)
    proof: Proof = {
        "nonempty": S.nonempty([0]),
        "admissible": S.implies(copies(plant.X)).required(),
        "invariant": {
            "feedback": [*map(encode.point, laws)],
            "inclusion": S.implies(substituted(plant.steering(rows), laws)).required(),
        },
    }
    return GainSet(rows, center_of(plant, rows), proof)


def substituted(rows: Sequence[Row], laws: Sequence[Point]) -> list[Row]:
    """The rows with (c + g·x) / d for each input, in the checker's scaling. A law is (c, g) / d."""

    def without_last(row: Row, law: Point) -> Row:
        (*a, last), (d, (c, *g)) = row.a, law
        normal = [d * u + last * v for u, v in zip_longest(a, g, fillvalue=0)]
        return Row(normal, d * row.low - last * c, d * row.high - last * c)

    for law in reversed(laws):
        rows = [without_last(row, law) for row in rows]
    return list(rows)
