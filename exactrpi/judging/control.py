"""Judge whether a given set is control-invariant, and compare it with C."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import islice
from operator import itemgetter

from ..certificate import encode
from ..certificate.inclusion import Inclusion
from ..core import rational
from ..geometry.given_set import SetTable
from ..geometry.overhang import overhang
from ..geometry.projection.fourier_motzkin import count_pairs
from ..lp.effort import Effort
from ..lp.rows import Cover, Point, Row
from ..problem.problem import Problem
from ..solvers.approximate.proving import Bracketing
from ..solvers.control.control_system import ControlSystem, copies
from ..solvers.control.gap import DEFAULT_GAP
from ..solvers.control.search import ControlSearch
from ..solvers.control.steering import obstacles, prove_steered
from .candidate import Candidate
from .control_result import ControlCheck
from .counterexample import worst_broken
from .judgement import Judgement, MaximalOrBound
from .stuck_search import stuck_corners
from .wording import Defects, without_M

_SECONDS_FOR_C = 30  # Without a time limit. The first two verdicts do not need C.
_FEW_PAIRS = 10_000  # So many sums take about a second, and they give the worst state.
_CORNERS_COMPARED = 20  # The first stuck corner may miss by rounding only, and mislead.
_SEARCH = 0.6  # Of the time left. The comparison with C needs the rest.


class ControlCandidate(Candidate):
    """With inputs, the set is invariant if each of its states has an input that keeps it there."""

    def __init__(self, table: SetTable, plant: ControlSystem) -> None:
        super().__init__(table, plant.dynamics, plant.effort)
        self.plant, self.leak = plant, 0.0

    def invariant(self) -> Inclusion:
        if "empty" in self.proof:
            self.proof["invariant"] = {"empty": self.proof["empty"]}
            return Inclusion(True)
        if self._find_stuck_state():
            return Inclusion(False)
        if (proof := prove_steered(self.plant, self.rows, self.rows)) is None:
            return Inclusion(None)
        self.prove_complete()
        self.proof["invariant"] = proof
        return Inclusion(True)

    def worst_leak(self) -> float:
        return self.leak

    def _find_stuck_state(self) -> bool:
        """Put a state without a good input into the proof, if there is any."""
        steering = self.plant.steering(self.rows)
        if count_pairs(steering) > _FEW_PAIRS and self._try_corners(steering):
            return True
        return self._try_all_states(steering)

    def _try_corners(self, steering: Sequence[Row]) -> bool:
        """Take the worst of the first few stuck corners. The worst state may be another."""
        found = islice(stuck_corners(self.shape, steering), _CORNERS_COMPARED)
        leaks = [(self._least_leak(*stuck) or 0.0, stuck) for stuck in found]
        if leaks:
            self.leak, (point, cover) = max(leaks, key=itemgetter(0))
            self._record(point, cover, steering)
        return bool(leaks)

    def _try_all_states(self, steering: Sequence[Row]) -> bool:
        """Take the state that is furthest from having a good input."""
        sums = obstacles(self.plant, self.rows, steering)
        if any(not any(row.a) and row.high < 0 for row in sums):  # No state has a good input.
            share, point = 1.0, self.shape.point
        else:
            share, point, _ = overhang(self.shape, [*sums], self.shape)
        if point is None or (row := worst_broken(point, [*sums])) is None:
            return False
        self._record(point, sums[row], steering)
        self.leak = self._least_leak(point, sums[row]) or share
        return True

    def _record(self, point: Point, cover: Cover, steering: Sequence[Row]) -> None:
        self.proof["invariant"] = (
            self.vertices.index(point) if self.vertices else encode.point(point)
        )
        self.proof["stuck"] = encode.combination(cover, encode.by_position(steering))

    def _least_leak(self, point: Point, cover: Cover) -> float | None:
        """By what share of a width the successors pass a row of the sum, whatever the input."""
        widths = sum(
            weight * self.shape.width(parent) * (child.unit // parent.unit)
            for child, weight in zip(cover.premises, cover.weights, strict=True)
            if (parent := child.parent)
        )
        beyond = cover.scale * (point.value(cover.row.a) - cover.row.high)
        return rational.to_float(beyond / widths) if widths else None


class ControlJudgement(Judgement):
    """For a problem with inputs. The verdicts come first, since the search for C may not end."""

    def __init__(self, problem: Problem, table: SetTable, max_steps: int, effort: Effort) -> None:
        self.plant, self.max_steps = ControlSystem(problem, effort), max_steps
        super().__init__(problem, ControlCandidate(table, self.plant))

    def _compare(self, defects: Defects, tolerance: Fraction | None, index: int | None) -> None:
        effort = self.plant.effort
        with effort.limited(_SEARCH * effort.left() if effort.is_set else _SECONDS_FOR_C):
            search = ControlSearch(self.plant, DEFAULT_GAP / 10, self.max_steps).run(effort.left())
        found, rows = search.finding, copies(search.finding.rows)
        if found.status == "bracketed":
            self.lines += [
                *without_M(self.claim, defects),
                f"C is not determined ({search.reason}).",
            ]
            outer = copies(search.outer_rows)
            self.compare_with_bracket(Bracketing(found.claim, found.proof, rows, outer), "C")
            self.note_unjudged("C", tolerance, index)
            return
        if found.status != "undetermined":
            self.S.proof["run"] = {"claim": found.claim, "proof": found.proof}
        reference = MaximalOrBound(rows, found.status, search.index, search.reason or "", "C")
        self.compare_with(reference, defects, tolerance, index)

    def result(self) -> ControlCheck:
        return ControlCheck(self.sealed(), self.problem, self.measured)
