"""The paper's three iterations: step by step, or through to a certificate."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ....core.errors import InputError, NotDecided, SolverFault, Stopped, check_count
from ....geometry import disturbance
from ....geometry.polyhedron import Polyhedron, rational_set
from ....geometry.support import PRECISIONS
from ....lp.effort import Effort
from ....lp.region import Region, Witness
from ....lp.rows import Infeasible, Row
from ....problem.problem import Problem, dynamics_of, require_plain
from ..claim import Run, run
from ..tree_search import DEFAULT_MAX_ROWS, DEFAULT_MAX_STEPS, Progress
from .primitives import Primitives
from .recursion import Recursion, Step

_SECONDS_AFTER_STOP = 0.8  # For proving the outer bound that a stopped run has reached.


def iterations(
    problem: Problem,
    method: str = "standard",
    *,
    reduce: str = "full",
    stopping: str | None = None,
    start: Polyhedron | None = None,
    updates: int | None = None,
    max_steps: int = DEFAULT_MAX_STEPS,
    max_rows: int = DEFAULT_MAX_ROWS,
    time_limit: float | None = None,
    exact_only: bool = False,
) -> Iterator[Step]:
    """Step through one of the three iterations of Proposition 1, exactly.

    With X̄_{k+1} = ⋂_j A_j⁻¹(X_k − W), and Y_k the states that are in X at time k whatever
    happens, the next iterate is X̄_{k+1} ∩ X, X̄_{k+1} ∩ X_k or X_k ∩ Y_{k+1}. The last step
    is the first whose `holds` is True, or else step `max_steps`.

    Parameters
    ----------
    method : {"standard", "self-restricted", "incremental"}
    reduce : {"full", "none", "duplicates", "periodic:K", "threshold:M"}
        The last two remove duplicates at each step, and every redundant row at each K-th
        step or when more than M rows remain.
    stopping : {"consecutive", "predecessor", "incremental"}, optional
        The test of Theorem 3: X_k ⊆ X_{k+1}, X_k ⊆ X̄_{k+1} or X_k ⊆ Y_{k+1}. By default,
        the one that the method's own auxiliary set gives.
    start : Polyhedron, optional
        The P of Theorem 2. P ⊆ X and F⁻¹(P) ⊆ P are verified, but M ⊆ P is not, so the fixed
        point need not be maximal. `certify_from` decides that.
    updates : int, optional
        Take exactly this many steps, whatever the tests say, as for a timing.
    max_steps, max_rows, time_limit, exact_only
        As for `certify`. The limits on rows and on time raise NotDecided.

    Returns
    -------
    iterator of Step

    Raises
    ------
    InputError, NotDecided
        For a malformed argument, and at `max_rows` or the time limit.

    References
    ----------
    Wang and Axehill, Proposition 1.

    Examples
    --------
    >>> swap = Problem([[0, 2], [0, 0]], {"lower": [-1, -1], "upper": [1, 1]})
    >>> [(step.k, step.rows, step.holds) for step in iterations(swap, reduce="none")]
    [(0, 4, False), (1, 8, True)]
    """
    require_plain(problem, "iterations")
    check_count(max_steps, "max_steps")
    check_count(max_rows, "max_rows", 1)
    if updates is not None:
        check_count(updates, "updates")
    recursion = Recursion(
        problem,
        effort := Effort(exact_only, time_limit),
        method,
        reduce,
        max_rows,
        stopping=stopping,
        start=start if start is None else _verified_start(problem, start, effort),
        prescribed=updates is not None,
    )
    return recursion.first(max_steps + 1 if updates is None else updates)


def _verified_start(problem: Problem, P: Polyhedron, effort: Effort) -> Polyhedron:
    """P, once the two premises of Theorem 2 that do not involve M are proven."""
    if rational_set(P, "start").dimension != problem.n:
        raise InputError(f"start: has {P.dimension} dimensions, expected {problem.n}")
    if not problem.X.contains(P):
        raise InputError("start: is not inside X, which Theorem 2 requires")
    for bits in PRECISIONS:
        sets = Primitives(dynamics_of(problem, effort, bits), effort, effort.poll)
        X, rows = sets.rows(problem.X), sets.rows(P)
        if inside := sets.is_subset([*sets.predecessor(rows), *X], rows):
            return P
        if inside is not None:
            raise InputError(
                "start: does not contain its own robust predecessor, which Theorem 2 requires"
            )
    raise NotDecided("an irrational tie leaves open whether start contains its predecessor")


class _Outcome(NamedTuple):
    """How a method ended at X_k. It has proven that the index is at least `least`."""

    status: str
    k: int
    rows: Sequence[Row]
    least: int
    reason: str


def _follow(recursion: Recursion, max_steps: int) -> _Outcome:
    status, least, reason = "undetermined", 0, f"the limit of {max_steps} steps was reached"
    try:
        for step in recursion.first(max_steps + 1):
            if step.holds is False:
                least = step.k + 1
            elif step.holds and step.empty is not None:
                status, reason = "empty" if step.empty else "determined", ""
            elif step.holds:
                reason = "an irrational tie leaves open whether the set is empty"
            elif step.k == max_steps:
                reason += ", and an irrational tie leaves the stopping test open"
    except NotDecided as why:
        reason = str(why)
    return _Outcome(status, *recursion.reached, least, reason)


def run_method(
    problem: Problem,
    effort: Effort,
    method: str,
    reduce: str,
    max_steps: int,
    max_rows: int,
    progress: Progress | None,
) -> tuple[Run, int]:
    """A method's outcome with its proof, and the size of its last iterate.

    The proof is the row tree, which is far smaller than an unreduced iterate. It is grown
    separately and has to agree with the method.
    """
    require_plain(problem, "a method of the paper")
    recursion = Recursion(problem, effort, method, reduce, max_rows, progress=progress)
    outcome = _follow(recursion, max_steps)
    decided = outcome.status != "undetermined"
    own = Effort(effort.exact_only, _SECONDS_AFTER_STOP) if effort.expired() else effort
    # One spare level tells a tree that disagrees from one that met its own size limits.
    spare = outcome.status == "determined" and not disturbance.is_irrational(problem.W)
    found = run(problem, own, outcome.k + spare, max(max_rows, DEFAULT_MAX_ROWS), progress, decided)
    try:
        if not _agrees(problem, outcome, found, own):
            raise SolverFault(
                f"the {method} iteration ended {outcome.status} at X_{outcome.k}, but the row "
                f"tree gives another set or outcome: {found.claim}"
            )
        found = found if decided else _outer_bound(found, outcome.reason)
    except Stopped as why:
        found = _outer_bound(found, outcome.reason or str(why))
    if own is not effort:
        effort.floating += own.floating
        effort.basis += own.basis
        effort.cddlib += own.cddlib
    return found, len(outcome.rows)


def _outer_bound(found: Run, reason: str) -> Run:
    """Claim no more than the method reached, though the tree may have closed there."""
    if found.claim["status"] == "empty":  # Its last level is unfinished, so it bounds nothing.
        return found
    claim = found.claim | {"status": "undetermined", "index": None, "facets": None}
    return found._replace(claim=claim, proof=found.search.closure(), reason=reason)


def _agrees(problem: Problem, outcome: _Outcome, found: Run, effort: Effort) -> bool:
    """Only a limit or an irrational tie lets one side know less than the other."""
    status, index, steps = found.claim["status"], found.claim["index"], found.claim["steps"]
    if index is not None and not outcome.least <= index <= outcome.k:
        return False
    if "undetermined" not in (status, outcome.status) and status != outcome.status:
        return False
    if status == "undetermined" and not disturbance.is_irrational(problem.W):
        has_point = steps == outcome.k and found.search.point is not None
        if steps > outcome.k or (outcome.status == "empty" and has_point):
            return False
    if "empty" in (status, outcome.status):
        return True
    tree, whole = found.search.all_kept(), status == "determined" or steps == outcome.k
    if _sticks_out(outcome.rows, tree, problem.n, effort):
        return False
    return not (whole and _sticks_out(tree, outcome.rows, problem.n, effort))


def _sticks_out(inner: Sequence[Row], outer: Sequence[Row], n: int, effort: Effort) -> bool:
    """Whether a point of `inner` is proven to lie outside `outer`."""
    shared = {row.key() for row in dict.fromkeys(inner)}
    rest = [row for row in dict.fromkeys(outer) if row.key() not in shared]
    if not rest:
        return False
    region = Region.enclosed(dict.fromkeys(inner), n, effort)
    try:
        return any(isinstance(region.settle(row), Witness) for row in rest)
    except Infeasible:
        return False
