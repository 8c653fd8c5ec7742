"""Judge a set that another tool computed."""

import math
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any

from ..certificate.document import Checked, seal, serialise
from ..core import rational
from ..core.errors import InputError, NotDecided, check_count
from ..lp.effort import Effort
from ..lp.rows import impossible
from ..problem.problem import Problem, dynamics_of, require_problem
from ..solvers.maximal.claim import Run, run
from .bracketed import Finder, compare_with_bracket
from .candidate import Candidate, table_for
from .comparison import Reference, compare
from .result import Comparison, CrossCheck
from .trimming import keep_needed_whole
from .wording import Defects

# Without a time limit. The first two verdicts need neither M nor a bracket around it.
_SECONDS_FOR_M = 30
_LEAST_FOR_BRACKET, _MOST_FOR_BRACKET = 4, 20  # Between these, it gets as long as M took.
# Shares of a time limit. The verdicts and a bracket around M need the rest.
_SEARCH, _SECOND_SEARCH = 0.4, 0.1
_NOTED_STEPS, _NOTED_ROWS = 50, 5000  # How much of an outer bound goes into the certificate.
_GAP = Fraction(1, 100)


def judge(
    problem: Problem,
    table: Mapping[str, Any],
    tolerance: Fraction | None,
    index: int | None,
    max_steps: int,
    effort: Effort,
    find_bracket: Finder | None = None,
) -> CrossCheck:
    """`crosscheck` for a closed loop. Where M is out of reach, `find_bracket` may bracket it."""
    seconds = effort.left()
    with effort.before_the_checker():
        found = _run(problem, effort, max_steps, seconds)
        usual = min(max(effort.elapsed(), _LEAST_FOR_BRACKET), _MOST_FOR_BRACKET)
        judgement = _Judgement(problem, table, found, effort)
        judgement.settle(tolerance, index)
        if find_bracket and judgement.lacks_M:
            allowed = effort.left() if effort.is_set else usual
            with suppress(NotDecided):
                return judgement.with_bracket(find_bracket, allowed)
    return judgement.result()


def read_request(
    problem: Problem, S: Any, tolerance: Any, index: int | None, binary: bool, max_steps: int
) -> tuple[dict[str, Any], Fraction | None]:
    """Check the arguments of a cross-check. Returns the exact set and tolerance."""
    if isinstance(S, Problem) and not isinstance(problem, Problem):
        raise InputError("the arguments are swapped: give the problem first, and then the set")
    require_problem(problem)
    check_count(max_steps, "max_steps")
    check_count(0 if index is None else index, "index")
    if tolerance is not None:
        tolerance = rational.read_share(tolerance, "tolerance")
    return table_for(problem, S, binary), tolerance


def _run(problem: Problem, effort: Effort, max_steps: int, seconds: float) -> Run:
    """M, or else an outer bound that is small enough to carry along."""
    with effort.limited(_SECONDS_FOR_M if math.isinf(seconds) else _SEARCH * seconds):
        found = run(problem, effort, max_steps, trim=True)
    large = found.claim["steps"] > _NOTED_STEPS or found.search.tree.size > _NOTED_ROWS
    if found.claim["status"] != "undetermined" or not large:
        return found
    with effort.limited(_SECOND_SEARCH * seconds):
        steps = min(found.claim["steps"], _NOTED_STEPS)
        return run(problem, effort, steps, _NOTED_ROWS, facets=False)._replace(reason=found.reason)


class _Judgement:
    """The claim about the set, with all that is settled in time, and the measurements."""

    def __init__(
        self, problem: Problem, table: Mapping[str, Any], found: Run, effort: Effort
    ) -> None:
        self.problem, self.found = problem, found
        self.S = Candidate(table, found.search.dynamics, effort)
        self.claim: dict[str, Any] = {"kind": "set", "nonempty": self.S.nonempty()}
        self.claim |= dict.fromkeys(["admissible", "invariant", "maximal", "close"])
        self.measured, self.notes = Comparison(), {"measured": list[str]()}

    @property
    def lacks_M(self) -> bool:
        return bool(self.found.claim["status"] == "undetermined" and self.claim["nonempty"])

    @property
    def _holds(self) -> bool:
        return bool(self.claim["admissible"] and self.claim["invariant"])

    def settle(self, tolerance: Fraction | None, index: int | None) -> None:
        S, X, claim, lines = self.S, self.problem.graph.X, self.claim, self.notes["measured"]
        reference, trimmed = _reference(self.found), "trim" in self.found.proof
        try:
            claim["admissible"] = S.admissible(X).holds
            claim["invariant"] = S.invariant().holds
            if False in (claim["admissible"], claim["invariant"]):
                claim["maximal"] = False
            defects = Defects(
                S.worst_outside(X) if claim["admissible"] is False else 0.0,
                S.worst_leak() if claim["invariant"] is False else 0.0,
            )
            provable = None if trimmed else tolerance
            self.measured = compare(S, reference, claim, self.notes, defects, provable, index)
        except NotDecided as why:
            lines.append(f"The comparison is incomplete, because {why}.")
        if self.lacks_M and (tolerance is not None or index is not None):
            lines.append("A tolerance or an index can be judged only where M is determined.")
        elif trimmed and tolerance is not None:
            lines.append("No tolerance is proven, because M's rows are too long to hold in full.")
        if trimmed and self._holds and (holds := claim["maximal"]) is not None:
            if not keep_needed_whole(self.found, reference.rows, holds, S.proof["maximal"]):
                claim["maximal"] = None

    def result(self) -> CrossCheck:
        version = 2 if "trim" in self.found.proof else 1
        proof = self.S.proof | {"run": self.found.embedded()}
        checked = self._sealed(self.claim, proof, [], version)
        return CrossCheck(checked, self.problem, self.measured, judged=self.S)

    def with_bracket(self, find: Finder, seconds: float) -> CrossCheck:
        """The result with a bracket in place of the outer bound. Raises NotDecided."""
        S, claim = self.S, self.claim
        S.effort.poll()
        bracket = find(self.problem, S.dynamics, seconds, S.effort.expired, _GAP)
        measured, lines, left_out = compare_with_bracket(S, bracket, self._holds)
        proof = S.proof | {"run": {"claim": bracket.claim, "proof": bracket.proof}}
        if left_out is not None:
            claim, proof["maximal"] = claim | {"maximal": False}, left_out
        checked = self._sealed(claim, proof, lines, 2)
        return CrossCheck(checked, self.problem, measured, self.found.proof["expanded"], S)

    def _sealed(
        self, claim: dict[str, Any], proof: dict[str, Any], lines: list[str], version: int
    ) -> Checked:
        notes = self.notes | {"measured": self.notes["measured"] + lines}
        claim, supports = claim | {"set": self.S.form}, self.S.dynamics.supports
        return seal(serialise(self.problem, claim, proof, supports, notes, version))


def certify_safe(problem: Problem, S: Any, effort: Effort) -> CrossCheck:
    """The first two verdicts alone, for a set that does not claim to be M."""
    candidate = Candidate(table_for(problem, S), dynamics_of(problem, effort), effort)
    claim = {
        "kind": "set",
        "nonempty": candidate.nonempty(),
        "admissible": candidate.admissible(problem.graph.X).holds,
        "invariant": candidate.invariant().holds,
        "maximal": None,
        "close": None,
        "set": candidate.form,
    }
    data = serialise(problem, claim, candidate.proof, candidate.dynamics.supports)
    return CrossCheck(seal(data), problem)


def _reference(found: Run) -> Reference:
    """M, with the rows that the checker takes for it."""
    tree, rows = found.search.tree, found.search.all_kept()
    listed = set(found.proof["facets"]["rows"]) if found.claim["facets"] is not None else None
    rows = sorted((r for r in rows if listed is None or tree.number(r) in listed), key=tree.number)
    if listed is not None:
        rows += [impossible(found.search.dynamics.n, node) for node in sorted(found.search.empty)]
    return Reference(rows, found.claim["status"], found.claim["index"], found.reason)
