"""Judge a set that another tool computed."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from .. import rational
from ..certificate.document import seal, serialise
from ..errors import InputError, NotDecided, check_count
from ..lp.effort import Effort
from ..problem import Problem, dynamics_of, require_plain, require_problem
from ..sets.given import read_set
from ..tree.claim import Run, run
from ..tree.search import DEFAULT_MAX_STEPS
from .candidate import Candidate
from .comparison import Reference, compare
from .reading import Defects
from .result import Comparison, CrossCheck

_SECONDS_FOR_M = 30  # Without a time limit. The first two verdicts do not need M.
# Shares of a time limit. The checker cannot be hurried, so it is left the rest.
_WORK, _SEARCH, _SECOND_SEARCH = 0.75, 0.4, 0.1
_NOTED_STEPS, _NOTED_ROWS = 50, 5000  # How much of an outer bound goes into the certificate.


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

    Parameters
    ----------
    S : Polyhedron, dict or object with .A and .b
        ``{"H", "h"}``, ``{"lower", "upper"}`` or ``{"vertices"}``.
    tolerance : number, optional
        Also try to prove that excess and deficit are at most this. It changes no verdict.
    index : int, optional
        The determination index that the other tool reported.
    binary : bool
        Read floats as the exact values of their bits.

    Examples
    --------
    >>> swap = Problem([[0, 2], [0, 0]], {"lower": [-1, -1], "upper": [1, 1]})
    >>> verdict = crosscheck(swap, swap.X)
    >>> verdict.admissible, verdict.invariant, verdict.excess
    (True, False, 0.5)
    """
    table, tolerance = read_request(problem, S, tolerance, index, binary, max_steps)
    require_plain(problem, "crosscheck")
    effort = Effort(False, time_limit, stop)
    seconds = math.inf if time_limit is None else float(time_limit)
    with effort.limited(_WORK * seconds):
        found = _run(problem, effort, max_steps, seconds)
        data, measured = _judge(problem, table, found, effort, tolerance, index)
    return CrossCheck(seal(data), problem, measured)


def read_request(
    problem: Problem, S: Any, tolerance: Any, index: int | None, binary: bool, max_steps: int
) -> tuple[dict[str, Any], Fraction | None]:
    """Check the arguments of a cross-check. Returns the exact set and tolerance."""
    if isinstance(S, Problem) and not isinstance(problem, Problem):
        raise InputError("the arguments are swapped: give the problem first, and then the set")
    require_problem(problem)
    check_count(max_steps, "max_steps")
    check_count(0 if index is None else index, "index")
    if tolerance is not None and (tolerance := rational.number(tolerance, "tolerance")) < 0:
        raise InputError("tolerance: must not be negative")
    return read_set(S, problem.n, binary), tolerance


def _run(problem: Problem, effort: Effort, max_steps: int, seconds: float) -> Run:
    """M, or else an outer bound that is small enough to carry along."""
    with effort.limited(_SECONDS_FOR_M if math.isinf(seconds) else _SEARCH * seconds):
        found = run(problem, effort, max_steps)
    large = found.claim["steps"] > _NOTED_STEPS or found.search.tree.size > _NOTED_ROWS
    if found.claim["status"] != "undetermined" or not large:
        return found
    with effort.limited(_SECOND_SEARCH * seconds):
        steps = min(found.claim["steps"], _NOTED_STEPS)
        return run(problem, effort, steps, _NOTED_ROWS, facets=False)._replace(reason=found.reason)


def _judge(
    problem: Problem,
    table: dict[str, Any],
    found: Run,
    effort: Effort,
    tolerance: Fraction | None,
    index: int | None,
) -> tuple[bytes, Comparison]:
    """The certificate with all that is settled in time, and the measurements."""
    candidate = Candidate(table, found.search.dynamics, effort)
    claim: dict[str, Any] = {"kind": "set", "nonempty": candidate.nonempty()}
    claim |= dict.fromkeys(["admissible", "invariant", "maximal", "close"])
    measured, notes = Comparison(), {"measured": list[str]()}
    try:
        claim["admissible"] = candidate.admissible(problem.X).holds
        claim["invariant"] = candidate.invariant().holds
        if False in (claim["admissible"], claim["invariant"]):
            claim["maximal"] = False
        defects = Defects(
            candidate.worst_outside(problem.X) if claim["admissible"] is False else 0.0,
            candidate.worst_leak() if claim["invariant"] is False else 0.0,
        )
        measured = compare(candidate, _reference(found), claim, notes, defects, tolerance, index)
    except NotDecided as why:
        notes["measured"].append(f"The comparison is incomplete, because {why}.")
    proof = candidate.proof | {"run": found.embedded()}
    data = serialise(
        problem, claim | {"set": candidate.form}, proof, candidate.dynamics.support, notes
    )
    return data, measured


def certify_safe(problem: Problem, S: Any, effort: Effort) -> CrossCheck:
    """The first two verdicts alone, for a set that does not claim to be M."""
    candidate = Candidate(read_set(S, problem.n), dynamics_of(problem, effort), effort)
    claim = {
        "kind": "set",
        "nonempty": candidate.nonempty(),
        "admissible": candidate.admissible(problem.X).holds,
        "invariant": candidate.invariant().holds,
        "maximal": None,
        "close": None,
        "set": candidate.form,
    }
    data = serialise(problem, claim, candidate.proof, candidate.dynamics.support)
    return CrossCheck(seal(data), problem)


def _reference(found: Run) -> Reference:
    """M, with the rows that the checker takes for it."""
    tree, rows = found.search.tree, found.search.all_kept()
    listed = set(found.proof["facets"]["rows"]) if found.claim["facets"] is not None else None
    rows = sorted((r for r in rows if listed is None or tree.number(r) in listed), key=tree.number)
    return Reference(rows, found.claim["status"], found.claim["index"], found.reason)
