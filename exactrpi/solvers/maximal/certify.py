"""The main entry point."""

import gc
import json
from collections.abc import Callable

from ...certificate.checked import seal, serialise
from ...core.errors import NotDecided, check_callback, check_count
from ...lp.effort import Effort
from ...problem.problem import Problem, require_closed
from .claim import run
from .initial import RegionJudge
from .result import Result
from .tree_search import DEFAULT_MAX_ROWS, DEFAULT_MAX_STEPS, Progress

_LARGE_TREE = 2000  # Rows. Freeing a smaller tree takes longer than it is worth.


def certify(
    problem: Problem,
    *,
    max_steps: int = DEFAULT_MAX_STEPS,
    max_rows: int = DEFAULT_MAX_ROWS,
    time_limit: float | None = None,
    exact_only: bool = False,
    method: str | None = None,
    reduce: str | None = None,
    progress: Progress | None = None,
    stop: Callable[[], bool] | None = None,
) -> Result:
    """Compute the maximal robust positively invariant set, prove it, and check the proof.

    M is the largest set in X with A M ⊕ W ⊆ M for every A. With switching, each node
    of the graph gets its own set. If the problem has a starting region, the result's `initial`
    says whether that is safe.

    Parameters
    ----------
    max_steps, max_rows, time_limit
        Limits on the index, on the rows generated and on the seconds, which include writing
        and checking the proof. At a limit the status is "undetermined", and the set is a
        proven outer bound.
    exact_only : bool
        Solve every linear program with cddlib. The claim is the same.
    method, reduce : str, optional
        Run one of the paper's iterations, with this redundancy removal; see `iterations`.
    progress : callable, optional
        Called now and then with the step and the number of rows.
    stop : callable, optional
        Asked now and then whether to stop, as at a time limit.

    Returns
    -------
    Result
        M, its emptiness or an outer bound, as `status` says.

    Raises
    ------
    InputError, NotDecided
        For a malformed argument, and for a proof beyond the checker's limits.

    References
    ----------
    Wang and Axehill, Theorem 1.

    Examples
    --------
    >>> swap = Problem([[0, 2], [0, 0]], {"lower": [-1, -1], "upper": [1, 1]})
    >>> result = certify(swap)
    >>> result.status, result.index, result.set.support([0, 1])
    ('determined', 1, Fraction(1, 2))
    """
    require_closed(problem)
    check_count(max_steps, "max_steps")
    check_count(max_rows, "max_rows", 1)
    check_callback(progress, "progress")
    effort, rows = Effort(exact_only, time_limit, stop), None
    if method is None and reduce is None:
        found = run(problem, effort, max_steps, max_rows, progress, trim=True)
    else:
        from .paper.methods import run_method

        found, rows = run_method(
            problem, effort, method or "standard", reduce or "full", max_steps, max_rows, progress
        )
    RegionJudge(problem, effort).answer_run(found)
    supports, version = found.search.dynamics.supports, 2 if "trim" in found.proof else 1
    data = serialise(problem, found.claim, found.proof, supports, version=version)
    reason, large = found.reason, found.search.tree.size > _LARGE_TREE
    del found  # The checker builds its own rows, and both sets need not be in memory at once.
    if large:
        gc.collect()
    try:
        checked = seal(data)
    except NotDecided as why:
        if (smaller := _without_facets(data)) is None:
            raise
        checked, reason = seal(smaller), f"with its facets, {why}"
    return Result(checked, problem, reason, effort.counts(), rows)


def _without_facets(data: bytes) -> bytes | None:
    """The certificate less its facets and what refers to them, or None if it has none."""
    document = json.loads(data)
    claim, proof = document["claim"], document["proof"]
    if proof.pop("facets", None) is None:
        return None
    claim["facets"] = None
    if claim.get("initial"):  # Its inclusion numbers the facets.
        claim["initial"] = None
        del proof["initial"]
    if "node_facets" in claim:
        claim["node_facets"] = None
        if claim["common"] is False and proof.pop("common", None):
            claim["common"] = None
    return json.dumps(document, separators=(",", ":")).encode()
