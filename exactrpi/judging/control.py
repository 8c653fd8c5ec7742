"""Judge whether a given set is control-invariant, and compare it with C."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from ..certificate import encode
from ..certificate.document import seal, serialise
from ..core import rational
from ..core.errors import NotDecided
from ..geometry.overhang import overhang
from ..lp.effort import Effort
from ..lp.rows import Cover, Point, Row
from ..problem.problem import Problem
from ..solvers.control.control_system import Plant, copies
from ..solvers.control.gap import DEFAULT_GAP
from ..solvers.control.search import Search
from ..solvers.control.steering import obstacles, prove_steered
from .bracketed import compare_with_bracket
from .candidate import Candidate
from .comparison import Reference, compare
from .control_result import ControlCheck
from .counterexample import worst_broken
from .result import Comparison
from .wording import Defects, without_M

_SECONDS_FOR_C = 30  # Without a time limit. The first two verdicts do not need C.
_SEARCH = 0.6  # The part of the time left that the search for C may take.


class _Bracket(NamedTuple):
    claim: dict[str, Any]
    proof: dict[str, Any]
    inner: list[Row]
    outer: list[Row]


class _Candidate(Candidate):
    """With inputs, the set is invariant if each of its states has an input that keeps it there."""

    def __init__(self, table: Mapping[str, Any], plant: Plant) -> None:
        super().__init__(table, plant.dynamics, plant.effort)
        self.plant, self.leak = plant, 0.0

    def control_invariant(self, nonempty: bool) -> bool | None:
        if not nonempty:
            self.proof["invariant"] = {"empty": self.proof["empty"]}
            return True
        if self._find_stuck_state():
            return False
        if (proof := prove_steered(self.plant, self.rows, self.rows)) is None:
            return None
        self.prove_complete()
        self.proof["invariant"] = proof
        return True

    def _find_stuck_state(self) -> bool:
        """Put the state that is furthest from having a good input into the proof, if any."""
        steering = self.plant.steering(self.rows)
        sums = obstacles(self.plant, self.rows, steering)
        if any(not any(row.a) and row.high < 0 for row in sums):  # No state has a good input.
            share, point = 1.0, self.shape.point
        else:
            share, point = overhang(self.shape, [*sums], self.shape)
        if point is None or (row := worst_broken(point, [*sums])) is None:
            return False
        self.proof["invariant"] = (
            self.vertices.index(point) if self.vertices else encode.point(point)
        )
        self.proof["stuck"] = encode.combination(sums[row], encode.by_position(steering))
        self.leak = self._least_leak(point, sums[row]) or share
        return True

    def _least_leak(self, point: Point, cover: Cover) -> float | None:
        """By what share of a width the successors pass a row of the sum, whatever the input."""
        widths = sum(
            weight * self.shape.width(parent) * (child.unit // parent.unit)
            for child, weight in zip(cover.premises, cover.weights, strict=True)
            if (parent := child.parent)
        )
        beyond = cover.scale * (point.value(cover.row.a) - cover.row.high)
        return rational.to_float(beyond / widths) if widths else None


def judge(
    problem: Problem,
    table: Mapping[str, Any],
    tolerance: Fraction | None,
    index: int | None,
    max_steps: int,
    effort: Effort,
) -> ControlCheck:
    """`crosscheck` for a problem with inputs."""
    plant, notes = Plant(problem, effort), {"measured": list[str]()}
    measured = Comparison()
    with effort.before_the_checker():
        S = _Candidate(table, plant)
        claim: dict[str, Any] = {"kind": "set", "nonempty": S.nonempty()}
        claim |= dict.fromkeys(["admissible", "invariant", "maximal", "close"])
        try:
            claim["admissible"] = S.admissible(problem.X).holds
            claim["invariant"] = S.control_invariant(claim["nonempty"])
            if False in (claim["admissible"], claim["invariant"]):
                claim["maximal"] = False
            outside = S.worst_outside(problem.X) if claim["admissible"] is False else 0.0
            allowed = _SEARCH * effort.left() if effort.is_set else _SECONDS_FOR_C
            with effort.limited(allowed):
                search = Search(plant, DEFAULT_GAP / 10, max_steps).run(allowed)
            if search.finding.status != "undetermined":
                S.proof["run"] = {"claim": search.finding.claim, "proof": search.finding.proof}
            measured = _compare(S, search, claim, notes, Defects(outside, S.leak), tolerance, index)
        except NotDecided as why:
            notes["measured"].append(f"The comparison is incomplete, because {why}.")
    data = serialise(problem, claim | {"set": S.form}, S.proof, plant.dynamics.support, notes)
    return ControlCheck(seal(data), problem, measured)


def _compare(
    S: _Candidate,
    search: Search,
    claim: dict[str, Any],
    notes: dict[str, list[str]],
    defects: Defects,
    tolerance: Fraction | None,
    index: int | None,
) -> Comparison:
    found, lines = search.finding, notes["measured"]
    rows: list[Row] = copies(found.rows)
    if found.status != "bracketed":
        reference = Reference(rows, found.status, search.index, search.reason or "", "C")
        return compare(S, reference, claim, notes, defects, tolerance, index)
    safe = bool(claim["admissible"] and claim["invariant"])
    bracket = _Bracket(found.claim, found.proof, rows, copies(search.outer_rows))
    measured, words, left_out = compare_with_bracket(S, bracket, safe, "C")
    if left_out is not None:
        claim["maximal"], S.proof["maximal"] = False, left_out
    lines += [*without_M(claim, defects), f"C is not determined ({search.reason}).", *words]
    if tolerance is not None or index is not None:
        lines.append("A tolerance or an index can be judged only where C is determined.")
    return measured
