"""Find and prove a set of short numbers inside M."""

import json
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

from ...certificate.bracket import Bracket, percent
from ...certificate.document import seal, serialise
from ...certificate.safety import prove_safe
from ...core import rational
from ...core.errors import InputError, NotDecided, Stopped, shown
from ...core.rational import texts
from ...geometry.number_formats import Format, binary, number_format
from ...geometry.overhang import Shape, overhang
from ...lp.effort import Effort
from ...lp.frame import Frame
from ...lp.rows import Row
from ...problem.dynamics import Dynamics
from ...problem.problem import Problem, require_closed
from ..approximate.result import Approximation
from ..approximate.rounds import Rounds
from ..maximal.certify import certify
from ..maximal.result import Result
from .distant_bounds import bounded_problems
from .margins import Lines, proposals, rounded_lines
from .result import RoundedSet

__all__ = ["RoundedSet", "rounded_set"]

_FALLBACK_SECONDS, _FALLBACK_GAP = 30.0, Fraction(1, 1000)
_SHARE_OF_A_CUT = 0.4  # Of the time left. The first bounds usually serve, but a few are tried.


def rounded_set(
    result: Result | Approximation,
    precision: str | int = "double",
    *,
    time_limit: float | None = None,
    stop: Callable[[], bool] | None = None,
) -> RoundedSet:
    """A set of doubles, singles or N-digit decimals inside M that is itself proven invariant.

    M's own numbers, once rounded, are rarely invariant. So W is made a little larger and X a
    little smaller, that answer is rounded, and the rounded set is proven for the original
    problem. Where that leaves nothing, or M is undetermined, the search of `approximate` takes
    over. The set of an Approximation needs no rounding. Raises NotDecided if no set is found.

    Examples
    --------
    >>> swap = Problem([[0, 3], [0, 0]], {"lower": [-1, -1], "upper": [1, 1]})
    >>> H, h = rounded_set(certify(swap), "single").to_arrays()
    >>> H.dtype.name, bool(0.3333 < h.min() < 1 / 3)
    ('float32', True)
    """
    form, effort = number_format(precision), Effort(False, time_limit, stop)
    if not isinstance(result, Result | Approximation):
        raise InputError(f"expected the result of certify or approximate, found {shown(result)}")
    require_closed(result.problem)
    source = result.exact or result if isinstance(result, Approximation) else result
    if source.status == "empty":
        raise NotDecided("M is empty, so there is no invariant set to round")
    origin = source.checked.origin()
    if isinstance(source, Approximation) and source.status != "undetermined":
        return _from_bracket(source, form, origin, effort)
    problem, shapes, failure = source.problem, {}, "M is undetermined"
    if isinstance(source, Result) and source.status == "determined":
        shapes = _shapes(source, effort)
        for lines in proposals(source, shapes, form, effort):
            if found := _proven(problem, lines, form, origin, shapes, effort):
                return found
        failure = f"M has no margin for errors of {rational.brief(form.error, 1)}"
    allowed = effort.portion(1.0, _FALLBACK_SECONDS if time_limit is None else math.inf)
    try:
        bracket = _searched(problem, form, allowed)
    except NotDecided as why:
        if found := _cut_off(problem, shapes, form, origin, allowed):
            return found
        raise NotDecided(f"no rounded set is proven invariant: {failure}, and {why}") from None
    return _from_bracket(bracket, form, origin, Effort(stop=stop), shapes)


def _searched(problem: Problem, form: Format, effort: Effort) -> Approximation:
    """A safe set from the search of `approximate`. Few digits need a coarse one, with slack."""
    gap = min(max(_FALLBACK_GAP, 200 * form.error), Fraction(1, 5))
    rounds = Rounds(problem, gap, None, effort)
    for _ in rounds.drafts():
        rounds.prove_if_due()
    rounds.prove()
    if rounds.checked is None:
        raise rounds.failure()
    return Approximation(rounds.checked, problem)


def _cut_off(
    problem: Problem, shapes: dict[int, Shape], form: Format, origin: dict[str, Any], effort: Effort
) -> RoundedSet | None:
    """A rounded set within added bounds, if M is unbounded or huge.

    Rounding tilts a row, and far from the origin no margin makes up for that.
    """
    for bounded, remark in bounded_problems(problem, [M.region for M in shapes.values()], form):
        with suppress(NotDecided):
            for lines in _roundings(bounded, form, effort.portion(_SHARE_OF_A_CUT)):
                if found := _proven(problem, lines, form, origin, {}, effort, remark):
                    return found
    return None


def _roundings(problem: Problem, form: Format, effort: Effort) -> Iterator[Lines]:
    M = certify(problem, time_limit=effort.time_limit(0.5), stop=effort.stop)
    if M.status == "determined":
        yield from proposals(M, _shapes(M, effort), form, effort)
    if M.status != "empty":
        yield _rounded_lines(_searched(problem, form, effort), form)


def _shapes(result: Result, effort: Effort) -> dict[int, Shape]:
    """M at each node where it is not empty."""
    nonempty = result.checked.claim.get("nonempty", [True])
    rows: dict[int, list[Row]] = {node: [] for node, some in enumerate(nonempty) if some}
    for row in result.tree.listed:
        rows.get(row.node, []).append(row)
    return {node: Shape(part, result.problem.n, effort) for node, part in rows.items()}


def _from_bracket(
    source: Bracket,
    form: Format,
    origin: dict[str, Any],
    effort: Effort,
    shapes: dict[int, Shape] | None = None,
) -> RoundedSet:
    """The bracket's set: with its own proof if the format holds it, and else rounded."""
    problem, rows = source.problem, _safe_rows(source)
    if not _holds(form, source):
        if found := _proven(
            problem, _rounded_lines(source, form), form, origin, shapes or {}, effort
        ):
            return found
        raise NotDecided(
            "no rounded set is proven invariant: the safe set has no margin for errors of "
            f"{rational.brief(form.error, 1)}. Allow more digits, or ask for a larger gap"
        )
    document, loss = source.certificate, _loss(rows, shapes or {})
    safety = {key: document["proof"][key] for key in ("nonempty", "admissible", "invariant")}
    notes = [_note(source.rows, loss)]
    if source.gap is not None:
        notes.append(f"It is the set of an approximation with a gap of {percent(source.gap)}.")
    document |= {
        "claim": {"kind": "rounded", "binary": form.binary, "set": document["claim"]["set"]},
        "notes": origin | {"measured": notes},
        "proof": {"readings": [safety, *(None for _ in form.binary)]},
    }
    return RoundedSet(seal(json.dumps(document, separators=(",", ":")).encode()), problem, loss)


def _safe_rows(source: Bracket) -> list[Row]:
    sets = [held for held in source.sets if held.primary and held.safe]
    return [
        Row.of(a, b, 1, held.node or 0)
        for held in sets
        for a, b in zip(held.set.H, held.set.inner.h, strict=True)
    ]


def _rounded_lines(source: Bracket, form: Format) -> Lines:
    rows, nodes = _safe_rows(source), [h.node or 0 for h in source.sets if h.primary and h.safe]
    units = [mpq(2) ** e for e in Frame.guess(rows, source.problem.n, False).exponents]
    return rounded_lines(rows, nodes, units, form, {})


def _holds(form: Format, source: Bracket) -> bool:
    """Whether the set is written as H and h, and no reading in this format changes a number."""
    given = source.checked.claim["set"]
    if any(part and "H" not in part for part in given.get("nodes", [given])):
        return False
    if source.numbers == "exact" or (24 in form.binary and source.numbers != "single"):
        return False
    values = {v for S in source.node_sets for line in (*S.H, S.h) for v in line}
    return not form.digits or all(form.decimal(v) == v for v in values)


def _proven(
    problem: Problem,
    lines: Lines,
    form: Format,
    origin: dict[str, Any],
    shapes: dict[int, Shape],
    effort: Effort,
    *remarks: str,
) -> RoundedSet | None:
    """The set with its certificate, if it is safe as written and in each binary precision."""
    dynamics, nodes = Dynamics.of(problem.graph, effort), range(len(problem.graph.names))
    readings, written = [], list[Row]()
    for bits in (0, *form.binary):
        sets = [_read(lines[v], bits, dynamics, v) if v in lines else None for v in nodes]
        try:
            readings.append(prove_safe(problem, dynamics, sets, effort))
        except Stopped:
            raise
        except NotDecided:
            return None
        written = written or [row for rows in sets for row in rows or ()]
    forms = [_form(lines[v]) if v in lines else None for v in nodes]
    given = {"nodes": forms} if problem.switching else forms[0]
    claim, loss = {"kind": "rounded", "binary": form.binary, "set": given}, _loss(written, shapes)
    notes = origin | {"measured": [_note(len(written), loss), *remarks]}
    checked = seal(serialise(problem, claim, {"readings": readings}, dynamics.supports, notes))
    return RoundedSet(checked, problem, loss)


def _read(lines: list[rational.Vector], bits: int, dynamics: Dynamics, node: int) -> list[Row]:
    read = [tuple(binary(v, bits) for v in line) for line in lines] if bits else lines
    return dynamics.rows(tuple(line[:-1] for line in read), [line[-1] for line in read], node)


def _form(lines: list[rational.Vector]) -> dict[str, Any]:
    return {"H": texts([line[:-1] for line in lines]), "h": texts([line[-1] for line in lines])}


def _loss(rows: list[Row], shapes: dict[int, Shape]) -> float | None:
    losses = (
        overhang(M, [row for row in rows if row.node == node], M).amount
        for node, M in shapes.items()
    )
    return max(losses, default=None)


def _note(rows: int, loss: float | None) -> str:
    loses = "" if loss is None else f", and loses {loss:.2g} of M's widths"
    return f"Measured: the set has {rows} rows{loses}."
