"""Judge a set that another tool computed."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

from .. import rational
from ..certificate import encode
from ..certificate.document import seal, serialise
from ..errors import InputError, NotDecided, check_count
from ..lp.effort import Effort
from ..lp.rows import Cover, Point, Row
from ..problem import Problem, dynamics_of, require_plain
from ..sets.given import read_set
from ..sets.polyhedron import irredundant
from ..tree.claim import Run, run
from ..tree.search import DEFAULT_MAX_STEPS
from .candidate import Candidate
from .inclusion import include
from .measure import ROUNDING, Shape, overhang, unmatched
from .result import Comparison, CrossCheck

_SECONDS_FOR_M = 30  # Without a time limit. The first two verdicts do not need M.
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
    with effort.limited(_SECONDS_FOR_M if time_limit is None else time_limit / 2):
        found = run(problem, effort, max_steps)
    if found.claim["status"] == "undetermined":
        steps = min(found.claim["steps"], _NOTED_STEPS)
        found = run(problem, effort, steps, _NOTED_ROWS, facets=False)._replace(reason=found.reason)
    candidate = Candidate(table, found.search.dynamics, effort)
    claim: dict[str, Any] = {"kind": "set", "nonempty": candidate.nonempty()}
    claim |= dict.fromkeys(["admissible", "invariant", "maximal", "close"])
    measured, notes = Comparison(), {"measured": list[str]()}
    try:
        claim["admissible"] = candidate.admissible(problem.X).holds
        claim["invariant"] = candidate.invariant().holds
        if False in (claim["admissible"], claim["invariant"]):
            claim["maximal"] = False
        measured = _compare(problem, candidate, found, claim, notes, tolerance, index)
    except NotDecided as why:
        notes["measured"].append(f"The comparison is incomplete, because {why}.")
    proof = candidate.proof | {"run": found.embedded()}
    data = serialise(
        problem, claim | {"set": candidate.form}, proof, candidate.dynamics.support, notes
    )
    return CrossCheck(seal(data), problem, measured)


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
    problem: Problem,
    S: Candidate,
    found: Run,
    claim: dict[str, Any],
    notes: dict[str, list[str]],
    tolerance: Fraction | None,
    index: int | None,
) -> Comparison:
    """Everything that needs M. It fills in the claim, the proof and the notes as it goes."""
    n, effort, status, rows = problem.n, S.effort, found.claim["status"], _rows_of_M(found)
    lines = notes["measured"]
    if claim["admissible"] and claim["invariant"] and status != "undetermined":
        answer = include(rows, S.rows, n, effort)
        claim["maximal"], S.proof["maximal"] = answer.holds, answer.proof
    M, shape = Shape(rows, n, effort), Shape(S.rows, n, effort, S.vertices)
    excess = overhang(shape, rows, M)
    if excess.point:
        notes["outside"] = rational.texts(excess.point.coordinates())
    if status == "undetermined":
        lines.append(f"M is not determined ({found.reason}), so the set is not compared with it.")
        return Comparison()
    deficit = overhang(M, S.rows, M) if claim["nonempty"] else None
    amounts = excess.amount, deficit.amount if deficit else float(status == "determined")
    lines.append(_reading(claim, status, *amounts))
    missing = redundant = None
    if status == "determined" and claim["nonempty"]:
        missing = tuple(unmatched(M, S.rows))
        kept = set(S.rows if S.vertices else irredundant(S.rows, n, effort))  # A hull has none.
        redundant = tuple(i for i, row in enumerate(S.rows) if row not in kept)
        lines.append(
            f"Measured: the set has {len(S.rows)} rows, {len(redundant)} of them redundant. "
            f"Of the {len(rows)} facets of M, {len(missing)} are missing from it."
        )
    matches = None if None in (index, found.claim["index"]) else index == found.claim["index"]
    if matches is not None:
        verdict = "right" if matches else f"WRONG: it is {found.claim['index']}"
        lines.append(f"The claimed index {index} is {verdict}.")
    if tolerance is not None and status == "determined":
        cause = ""
        try:
            if max(amounts) <= 2 * tolerance and _prove_close(S, shape, M, tolerance):
                claim["close"] = rational.text(tolerance)
        except NotDecided as why:
            cause = f", because {why}"
        if claim["close"] is None:
            within = f"within {rational.brief(tolerance)} of M"
            lines.append(f"The set is not shown to be {within}{cause}.")
        elif not (claim["admissible"] and claim["invariant"]):
            lines.append("The set is within the tolerance: close to M, but not proven invariant.")
    return Comparison(*amounts, missing, redundant, matches)


def _reading(claim: dict[str, Any], status: str, excess: float, deficit: float) -> str:
    if claim["maximal"]:
        return "The set is exactly M."
    if status == "empty":
        return "WRONG SET: M is empty, so no state of this set is safe."
    if not claim["nonempty"]:
        return "The set is EMPTY, so it is invariant in name only. M is not empty."
    amounts = f"excess {excess:.2g} and deficit {deficit:.2g}, as shares of M's widths"
    safe = claim["admissible"] and claim["invariant"]
    if max(excess, deficit) <= ROUNDING:
        advice = "" if safe else " To deploy a set, use `export --rounded`."
        return f"Measured: the set is right up to rounding, with {amounts}.{advice}"
    if safe:
        return f"Measured: the set is safe, but smaller than M, with {amounts}."
    if excess <= ROUNDING:
        return f"Measured: WRONG SET. It lies in M up to rounding, but is smaller, with {amounts}."
    far = "without bound" if math.isinf(excess) else f"by {100 * excess:.3g}% of a width"
    return f"Measured: WRONG SET. It sticks out of M {far}, with {amounts}."


def _prove_close(S: Candidate, shape: Shape, M: Shape, tolerance: Fraction) -> bool:
    """Loosen each set's rows by the tolerance times a width that points of M show."""
    points: list[Point] = [M.point] if M.point else []

    def loosened(row: Row) -> Row:
        values = [point.value(row.a) for point in points]
        return row.moved(mpq(tolerance) * (max(values) - min(values)))

    def gather(rows: Sequence[Row], inner: Shape) -> None:
        for row in rows:
            if not isinstance(inner.region.settle_quickly(loosened(row)), Cover):
                points.extend(M.ends(row.a))

    if not points:
        return False
    gather(M.rows, shape)
    gather(S.rows, M)
    excess = S.within([*map(loosened, M.rows)])
    if (
        not excess.holds
        or not (deficit := include(M.rows, [*map(loosened, S.rows)], S.n, S.effort)).holds
    ):
        return False
    S.prove_complete()
    S.proof |= {
        "widths": [*map(encode.point, points)],
        "excess": excess.proof,
        "deficit": deficit.proof,
    }
    return True
