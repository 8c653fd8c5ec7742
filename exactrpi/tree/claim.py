"""From a problem to a claim about M and its proof."""

from typing import Any, NamedTuple

from ..certificate import encode
from ..errors import NotDecided
from ..lp.effort import Effort
from ..problem import Problem, dynamics_of
from ..sets.dynamics import Dynamics
from ..sets.support import precisions_for
from .facets import prove_facets
from .search import DEFAULT_MAX_ROWS, DEFAULT_MAX_STEPS, Progress, Search, Tie


class Run(NamedTuple):
    """A finished search. `reason` says why the claim is less than a full answer, if it is."""

    search: Search
    claim: dict[str, Any]
    proof: dict[str, Any]
    reason: str

    def embedded(self) -> dict[str, Any]:
        return {"claim": self.claim, "proof": self.proof}


def run(
    problem: Problem,
    effort: Effort,
    max_steps: int = DEFAULT_MAX_STEPS,
    max_rows: int = DEFAULT_MAX_ROWS,
    progress: Progress | None = None,
    facets: bool = True,
) -> Run:
    """Search, and start again with tighter enclosures whenever an irrational tie is met."""
    *coarse, finest = precisions_for(problem.W)

    def attempt(dynamics: Dynamics, settle_ties: bool) -> Run:
        search = Search(dynamics, dynamics.rows(problem.X.H, problem.X.h), effort, settle_ties)
        return _conclude(search.run(max_steps, max_rows, progress), facets, progress)

    for bits in coarse:
        try:
            return attempt(dynamics_of(problem, effort, bits), True)
        except Tie:
            continue
    return attempt(dynamics_of(problem, effort, finest), False)


def _conclude(search: Search, facets: bool, progress: Progress | None) -> Run:
    k, reason, proof = search.steps, search.reason, search.closure()
    claim = {"kind": "mrpi", "status": search.status, "index": None, "facets": None, "steps": k}
    if search.status == "undetermined":
        return Run(search, claim, proof, reason)
    before = search.point
    if search.contradiction:
        proof["empty"] = encode.combination(search.contradiction, search.tree.number)
    elif search.point:
        proof["nonempty"] = encode.point(search.point)
        before = search.witness and search.witness.point()
    if k == 0 or before:
        claim["index"] = k
        proof |= {"index": encode.point(before)} if k and before else {}
    else:
        reason = "an irrational tie leaves open whether an earlier iterate is the same set"
    if search.status == "determined" and facets:
        try:
            if found := prove_facets(search, progress):
                proof["facets"], claim["facets"] = found, len(found["rows"])
            else:
                reason = reason or "an irrational tie leaves open whether a row is redundant"
        except NotDecided as why:
            reason = f"{why} before the redundant rows were removed"
    return Run(search, claim, proof, reason)
