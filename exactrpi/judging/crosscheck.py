"""Judge a set that another tool computed."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any, cast

from ..certificate import encode
from ..core import rational
from ..core.errors import InputError, NotDecided, check_count
from ..geometry.ellipsoid import is_ellipsoid, read_ellipsoid
from ..geometry.given_set import SetTable
from ..lp.effort import Effort
from ..lp.rows import Row, impossible
from ..problem.problem import Problem, dynamics_of, require_problem
from ..solvers.approximate.rounds import quick_bracketing
from ..solvers.maximal.checker_cost import units_allow_trim
from ..solvers.maximal.claim import Run, run
from ..solvers.maximal.tree_search import DEFAULT_MAX_STEPS
from .candidate import Candidate, Nodewise, table_for
from .judgement import Judgement, MaximalOrBound
from .result import CrossCheck
from .wording import Defects

# Without a time limit. The first two verdicts need neither M nor a bracket around it.
_SECONDS_FOR_M = 30
_LEAST_FOR_BRACKET, _MOST_FOR_BRACKET = 4, 20  # Between these, it gets as long as M took.
# Shares of the time for searching. The verdicts and a bracket around M need the rest.
_SEARCH, _SECOND_SEARCH = 0.5, 0.1
_NOTED_STEPS, _NOTED_ROWS = 50, 5000  # An outer bound this small checks in a moment.
_GAP = Fraction(1, 100)  # A bracket this tight bounds excess and deficit to about a percent.


def crosscheck(
    problem: Problem,
    S: Any,
    *,
    tolerance: Any = None,
    index: int | None = None,
    binary: bool = False,
    max_steps: int = DEFAULT_MAX_STEPS,
    time_limit: float | None = None,
    stop: Callable[[], bool] | None = None,
) -> CrossCheck:
    """Prove or refute that a set is inside X, invariant and maximal, and measure how far off it is.

    Invariant means A S ⊕ W ⊆ S for every A, and with switching into the next node's set. With
    free inputs it means control-invariant, and the result is a ControlCheck.

    Parameters
    ----------
    S : Polyhedron, dict or object with .A and .b
        ``{"H", "h"}``, ``{"lower", "upper"}`` or ``{"vertices"}``. With switching it stands for
        every node, or is ``{"nodes": [...]}`` with a set or None for each.
        ``{"P", "center", "level"}`` is the ellipsoid (x − center)ᵀ P (x − center) ≤ level, by
        default about the origin and at level 1. ``"P_inverse"`` may stand in place of ``"P"``.
        The result is then an EllipsoidCheck, which also has the largest safe level.
    tolerance : number, optional
        Also try to prove that excess and deficit are at most this. It changes no verdict.
    index : int, optional
        The determination index that the other tool reported.
    binary : bool
        Read floats as the exact values of their bits.

    Returns
    -------
    CrossCheck

    Raises
    ------
    InputError
        If an argument is malformed.

    Notes
    -----
    Excess and deficit do not depend on the units of the states. Where M's width is zero or
    infinite, a typical size of the states stands for it. With switching they are the largest over
    the nodes. Their bounds, where M is out of reach, differ by about half the gap of the safe set
    that stands for M. Those on the excess are further apart if M is far from symmetric.

    With a setpoint or an f, each disturbance of a counterexample includes the loop's constant term,
    and its `constant` holds that part.

    An ellipsoid's P is made symmetric, which does not change the set.

    References
    ----------
    docs/guides/crosscheck.md.

    Examples
    --------
    >>> swap = Problem([[0, 2], [0, 0]], {"lower": [-1, -1], "upper": [1, 1]})
    >>> verdict = crosscheck(swap, swap.X)
    >>> verdict.admissible, verdict.invariant, verdict.excess
    (True, False, 0.5)
    """
    if isinstance(S, Problem) and not isinstance(problem, Problem):
        raise InputError("the arguments are swapped: give the problem first, and then the set")
    require_problem(problem)
    check_count(max_steps, "max_steps")
    check_count(0 if index is None else index, "index")
    share = None if tolerance is None else rational.read_share(tolerance, "tolerance")
    effort = Effort(False, time_limit, stop)
    if is_ellipsoid(S):
        if tolerance is not None or index is not None:
            raise InputError(
                "a tolerance and an index compare a polyhedron with M, not an ellipsoid"
            )
        from .ellipsoid import check_ellipsoid

        # A type checker cannot tell this from a dict's keys.
        return cast(
            "CrossCheck", check_ellipsoid(problem, read_ellipsoid(S, problem.n, binary), effort)
        )
    table = table_for(problem, S, binary)
    kind: Callable[[Problem, SetTable, int, Effort], Judgement] = ClosedJudgement
    if problem.m:
        from .control import ControlJudgement

        kind = ControlJudgement
    with effort.before_the_checker():
        judgement = kind(problem, table, max_steps, effort)
        judgement.settle(share, index)
    return judgement.result()


def _run(problem: Problem, effort: Effort, max_steps: int) -> Run:
    """M, or else an outer bound that is small enough to carry along."""
    seconds = effort.left()
    with effort.limited(_SEARCH * seconds if effort.is_set else _SECONDS_FOR_M):
        found = run(problem, effort, max_steps, trim=True)
    large = found.claim["steps"] > _NOTED_STEPS or found.search.tree.size > _NOTED_ROWS
    if found.claim["status"] != "undetermined" or not large:
        return found
    with effort.limited(_SECOND_SEARCH * seconds):
        steps = min(found.claim["steps"], _NOTED_STEPS)
        return run(problem, effort, steps, _NOTED_ROWS, facets=False)._replace(reason=found.reason)


class ClosedJudgement(Judgement):
    """For a closed loop. M comes first, because it settles the precision for a round W."""

    def __init__(self, problem: Problem, table: SetTable, max_steps: int, effort: Effort) -> None:
        self.found = _run(problem, effort, max_steps)
        self._seconds = min(max(effort.elapsed(), _LEAST_FOR_BRACKET), _MOST_FOR_BRACKET)
        self._displaced: list[int] = []
        super().__init__(problem, Candidate(table, self.found.search.dynamics, effort))
        self.S.proof["run"] = self.found.embedded()
        self.version = 2 if "trim" in self.found.proof else 1

    def _compare(self, defects: Defects, tolerance: Fraction | None, index: int | None) -> None:
        reference, trimmed = _reference(self.found), "trim" in self.found.proof
        try:
            self.compare_with(reference, defects, None if trimmed else tolerance, index)
        finally:
            if trimmed and self.holds and (holds := self.claim["maximal"]) is not None:
                if not keep_needed_whole(
                    self.found, reference.rows, holds, self.S.proof["maximal"]
                ):
                    self.claim["maximal"] = None
        if reference.status == "undetermined" and self.claim["nonempty"]:
            self.note_unjudged("M", tolerance, index)
            with suppress(NotDecided):
                self._bracket()
        elif trimmed and tolerance is not None:
            self.lines.append(
                "No tolerance is proven, because M's rows are too long to hold in full."
            )

    def _bracket(self) -> None:
        """Put a bracket around M in the place of the outer bound. Raises NotDecided."""
        (effort := self.S.effort).poll()
        seconds = effort.left() if effort.is_set else self._seconds
        bracket = quick_bracketing(self.problem, self.S.dynamics, seconds, effort.expired, _GAP)
        self.compare_with_bracket(bracket, "M")
        self._displaced, self.version = self.found.proof["expanded"], 2

    def result(self) -> CrossCheck:
        return CrossCheck(self.sealed(), self.problem, self.measured, self._displaced, self.S)


def certify_safe(problem: Problem, S: Any, effort: Effort) -> CrossCheck:
    """The first two verdicts alone, for a set that does not claim to be M."""
    judgement = Judgement(
        problem, Candidate(table_for(problem, S), dynamics_of(problem, effort), effort)
    )
    judgement.decide_safety()
    judgement.claim["maximal"] = None
    return judgement.result()


def _reference(found: Run) -> MaximalOrBound:
    """M, with the rows that the checker takes for it."""
    tree, rows = found.search.tree, found.search.all_kept()
    listed = set(found.proof["facets"]["rows"]) if found.claim["facets"] is not None else None
    rows = sorted((r for r in rows if listed is None or tree.number(r) in listed), key=tree.number)
    if listed is not None:
        rows += [impossible(found.search.dynamics.n, node) for node in sorted(found.search.empty)]
    return MaximalOrBound(rows, found.claim["status"], found.claim["index"], found.reason)


def keep_needed_whole(found: Run, rows: Sequence[Row], holds: bool, evidence: Any) -> bool:
    """Add to `proof.trim` the rows of M that the evidence for `maximal` reads in full.

    Returns False if trimmed rows cannot serve that evidence.
    """
    if holds:
        if not all(units_allow_trim(box["exponents"]) for box in evidence["boxes"]):
            return False
        exact = (cover for cover in evidence["covers"] if not isinstance(cover["box"], int))
        needed = [rows[i] for cover in exact for i in cover["from"] if i < len(rows)]
    else:  # The point may lie on some of M's rows.
        M, needed = Nodewise(rows, found.search.dynamics, found.search.effort), []
        for shape, entry in zip(
            M.shapes, evidence if M.dynamics.switching else [evidence], strict=True
        ):
            if entry is not None:
                needed += shape.region.near_rows(encode.read_point(entry))
    numbers = {found.search.tree.number(row) for row in needed if row.depth}
    found.proof["trim"] = {"whole": sorted(numbers.union(found.proof["trim"]["whole"]))}
    return True
