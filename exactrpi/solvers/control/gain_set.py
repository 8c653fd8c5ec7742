"""A safe set of a stabilising gain, which that gain proves control-invariant (obligation 29)."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import zip_longest
from typing import NamedTuple

from ...certificate import encode
from ...certificate.checked import Checked
from ...certificate.claims import Proof
from ...certificate.inclusion import NodeSets
from ...core.errors import InputError, NotDecided
from ...core.rational import Vector
from ...lp.rows import Point, Row
from ..approximate.approximate import approximate
from .control_system import ControlSystem, copies
from .feedback import Feedback, candidates, loop_under
from .gap import center_of

_LOOP_GAP = Fraction(1, 10)  # Another gain would change the set by more than a finer gap does.
# Of the time that is left. Proving and checking the set for the plant takes less than the rest.
_SEARCH_SHARE, _MOST_SECONDS = 0.6, 30.0


class GainSet(NamedTuple):
    """A set, its center, and the proof that it is nonempty, inside X and control-invariant."""

    rows: list[Row]
    center: Vector
    proof: Proof


def gain_set(plant: ControlSystem) -> GainSet | None:
    """The set of `gain_with_set` with its proof, or None if there is none in time."""
    with suppress(NotDecided):
        if found := gain_with_set(plant):
            feedback, rows = found
            return GainSet(rows, center_of(plant, rows), prove_by_gain(plant, feedback, rows))
    return None


def gain_with_set(plant: ControlSystem) -> tuple[Feedback, list[Row]] | None:
    """The first candidate gain for which a safe set is found in time, and the set's rows."""
    search = plant.effort.portion(_SEARCH_SHARE, _MOST_SECONDS)
    for feedback in candidates(plant):
        with suppress(NotDecided, InputError):  # The loop's numbers may be beyond the limits.
            search.poll()
            loop = loop_under(plant.problem, feedback)
            found = approximate(loop, gap=_LOOP_GAP, time_limit=search.left(), stop=search.stop)
            if found.set_passes:
                return feedback, plant.dynamics.rows(found.H, found.h)
    return None


def prove_by_gain(plant: ControlSystem, feedback: Feedback, rows: Sequence[Row]) -> Proof:
    """The proof that the set is safe, with the gain's input at each state. Raises NotDecided."""
    laws = [Point.of([c, *g]) for g, c in zip(*feedback, strict=True)]
    S = NodeSets(rows, plant.dynamics, plant.effort)
    return {
        "nonempty": S.nonempty([0]),
        "admissible": S.implies(copies(plant.X)).required(),
        "invariant": {
            "feedback": [*map(encode.point, laws)],
            "inclusion": S.implies(substituted(plant.steering(rows), laws)).required(),
        },
    }


def stated_feedback(checked: Checked) -> Feedback | None:
    """The gain by which a certificate proves its set safe, if it does so by one."""
    proof = checked.proof
    if checked.claim["kind"] == "rounded":
        proof = proof["readings"][0] or {}
    if checked.document["format"]["version"] < 3 or "feedback" not in proof["invariant"]:
        return None
    laws = [encode.read_point(law).coordinates() for law in proof["invariant"]["feedback"]]
    return Feedback(tuple(law[1:] for law in laws), tuple(law[0] for law in laws))


def substituted(rows: Sequence[Row], laws: Sequence[Point]) -> list[Row]:
    """The rows with (c + g·x) / d for each input, in the checker's scaling. A law is (c, g) / d."""

    def without_last(row: Row, law: Point) -> Row:
        (*a, last), (d, (c, *g)) = row.a, law
        normal = [d * u + last * v for u, v in zip_longest(a, g, fillvalue=0)]
        return Row(normal, d * row.low - last * c, d * row.high - last * c)

    for law in reversed(laws):
        rows = [without_last(row, law) for row in rows]
    return list(rows)
