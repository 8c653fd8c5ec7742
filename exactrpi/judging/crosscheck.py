"""Judge a set that another tool computed."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from .. import rational
from ..certificate.document import seal, serialise
from ..errors import InputError, NotDecided, check_count
from ..lp.effort import Effort
from ..lp.rows import Row
from ..problem import Problem, dynamics_of, require_plain
from ..sets.given import read_set
from ..sets.polyhedron import irredundant
from ..tree.claim import Run, run
from ..tree.search import DEFAULT_MAX_STEPS
from .candidate import Candidate
from .closeness import prove_close
from .inclusion import include
from .measure import Shape, overhang, unmatched
from .reading import Defects, reading, without_M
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
    if isinstance(S, Problem) and not isinstance(problem, Problem):
        raise InputError("the arguments are swapped: give the problem first, and then the set")
    require_plain(problem, "crosscheck")
    check_count(max_steps, "max_steps")
    check_count(0 if index is None else index, "index")
    if tolerance is not None and (tolerance := rational.number(tolerance, "tolerance")) < 0:
        raise InputError("tolerance: must not be negative")
    table, effort = read_set(S, problem.n, binary), Effort(False, time_limit, stop)
    seconds = math.inf if time_limit is None else time_limit
    with effort.limited(_WORK * seconds):
        found = _run(problem, effort, max_steps, seconds)
        data, measured = _judge(problem, table, found, effort, tolerance, index)
    return CrossCheck(seal(data), problem, measured)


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
        measured = _compare(candidate, found, claim, notes, defects, tolerance, index)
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


def _rows_of_M(found: Run) -> list[Row]:
    """The rows that the checker takes for M, in its order."""
    tree, rows = found.search.tree, found.search.all_kept()
    listed = set(found.proof["facets"]["rows"]) if found.claim["facets"] is not None else None
    return sorted((r for r in rows if listed is None or tree.number(r) in listed), key=tree.number)


def _compare(
    S: Candidate,
    found: Run,
    claim: dict[str, Any],
    notes: dict[str, list[str]],
    defects: Defects,
    tolerance: Fraction | None,
    index: int | None,
) -> Comparison:
    """Everything that needs M. It fills in the claim, the proof and the notes as it goes."""
    n, effort, status, rows = S.n, S.effort, found.claim["status"], _rows_of_M(found)
    lines, M, shape = notes["measured"], Shape(rows, n, effort), S.shape
    if claim["admissible"] and claim["invariant"] and status != "undetermined":
        answer = include(rows, S.rows, n, effort, M.region)
        claim["maximal"], S.proof["maximal"] = answer.holds, answer.proof
    excess = overhang(shape, rows, M)
    if excess.point:
        notes["outside"] = rational.texts(excess.point.coordinates())
    if status == "undetermined":
        lines += without_M(claim, defects)
        lines.append(f"M is not determined ({found.reason}), so the set is not compared with it.")
        return Comparison()
    deficit = overhang(M, S.rows, M) if claim["nonempty"] else None
    amounts = excess.amount, deficit.amount if deficit else float(status == "determined")
    lines.append(reading(claim, status, defects, *amounts))
    missing = redundant = None
    if status == "determined" and claim["nonempty"]:
        missing = tuple(unmatched(M, S.rows))
        # A hull has no redundant row.
        kept = set(S.rows if S.vertices else irredundant(S.rows, n, effort, shape.region))
        redundant = tuple(i for i, row in enumerate(S.rows) if row not in kept)
        lines.append(
            f"Measured: the set has {len(S.rows)} rows, {len(redundant)} of them redundant. "
            f"It lacks {len(missing)} of the {len(rows)} facets of M."
        )
    matches = None if None in (index, found.claim["index"]) else index == found.claim["index"]
    if matches is not None:
        verdict = "right" if matches else f"WRONG: it is {found.claim['index']}"
        lines.append(f"The claimed index {index} is {verdict}.")
    if tolerance is not None and status == "determined" and claim["nonempty"]:
        cause = ""
        try:
            if max(amounts) <= 2 * tolerance and prove_close(S, M, tolerance):
                claim["close"] = rational.text(tolerance)
        except NotDecided as why:
            cause = f", because {why}"
        if claim["close"] is None:
            within = f"within {rational.brief(tolerance)} of M"
            lines.append(f"The set is not shown to be {within}{cause}.")
        elif not (claim["admissible"] and claim["invariant"]):
            lines.append("The set is within the tolerance: close to M, but not proven invariant.")
    return Comparison(*amounts, missing, redundant, matches)
