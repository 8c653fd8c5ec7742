"""Find and prove a set of short numbers inside M."""

import json
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import TYPE_CHECKING, Any, overload

from ...certificate.bracket import Bracket, percent
from ...certificate.checked import DESIGN_KEYS, seal
from ...certificate.claims import Proof, safety_part
from ...certificate.document import Certified
from ...certificate.ellipsoid import CertifiedEllipsoid
from ...certificate.inclusion import prove_safe
from ...core import rational
from ...core.errors import InputError, NotDecided, Stopped, printable, shown
from ...geometry.number_formats import Format, number_format
from ...geometry.overhang import Shape, overhang
from ...lp.effort import Effort
from ...lp.frame import Frame
from ...lp.region import Region
from ...lp.rows import Row
from ...problem.problem import Problem, dynamics_of
from ..approximate.result import Approximation
from ..approximate.rounds import Rounds
from ..maximal.certify import certify
from ..maximal.result import Result
from .proposals import Lines, proposals, rounded_lines
from .result import RoundedSet, loss_note, proven_readings, sealed

if TYPE_CHECKING:
    from ..control.plan_result import PlannedSet

_FALLBACK_SECONDS, _FALLBACK_GAP = 30.0, Fraction(1, 1000)  # Half a minute; a negligible loss.
_SHARE_OF_A_CUT = 0.4  # Of the time left. The first bounds usually serve, but a few are tried.
# Shares of the format's bits that a bound may take up. The rest are left for the margin.
_SHARES_OF_BITS = (Fraction(1, 2), Fraction(1, 3), Fraction(1, 6))


@overload
def rounded_set(
    result: "PlannedSet",
    precision: str | int = ...,
    *,
    time_limit: float | None = ...,
    stop: Callable[[], bool] | None = ...,
) -> "PlannedSet": ...


@overload
def rounded_set(
    result: CertifiedEllipsoid,
    precision: str | int = ...,
    *,
    time_limit: float | None = ...,
    stop: Callable[[], bool] | None = ...,
) -> CertifiedEllipsoid: ...


@overload
def rounded_set(
    result: Any,
    precision: str | int = ...,
    *,
    time_limit: float | None = ...,
    stop: Callable[[], bool] | None = ...,
) -> RoundedSet: ...


def rounded_set(
    result: Any,
    precision: str | int = "double",
    *,
    time_limit: float | None = None,
    stop: Callable[[], bool] | None = None,
) -> "RoundedSet | PlannedSet | CertifiedEllipsoid":
    """A set of doubles, singles or N-digit decimals that is itself proven invariant.

    A set's own numbers, once rounded, are rarely invariant. So the problem is solved again with
    W a little larger and X a little smaller, that answer is rounded, and the rounded set is
    proven for the original problem. If the problem has
    free inputs, the set is proven control-invariant and has `safe_inputs`.

    Parameters
    ----------
    result : certified result
        It holds a safe set, as that of `certify` or `control_invariant` does.
    precision : "double", "single" or int
        A whole number is a count of significant decimal digits.

    Returns
    -------
    RoundedSet
        A PlannedSet and a CertifiedEllipsoid keep their class.

    Raises
    ------
    InputError, NotDecided
        For a result without a safe set, and where there is no margin for rounding.

    References
    ----------
    docs/guides/deploying.md.

    Examples
    --------
    >>> result = certify(Problem([[0, 3], [0, 0]], {"lower": [-1, -1], "upper": [1, 1]}))
    >>> rounded_set(result, "single").to_arrays()[0].dtype
    dtype('float32')
    """
    form, effort = number_format(precision), Effort(False, time_limit, stop)
    if isinstance(result, CertifiedEllipsoid):
        from ..ellipsoid.largest import rounded_ellipsoid

        return rounded_ellipsoid(result, precision, effort)
    if isinstance(result, Certified) and result.problem.m:
        from ..control.plan_result import PlannedSet
        from .control import round_control_set
        from .plans import round_plans

        if isinstance(result, PlannedSet):
            return round_plans(result, precision, effort)
        return round_control_set(result, form, effort)
    if not isinstance(result, Result | Approximation):
        raise InputError(f"expected the result of certify or approximate, found {shown(result)}")
    source = result.exact or result if isinstance(result, Approximation) else result
    if source.status == "empty":
        raise NotDecided("M is empty, so there is no invariant set to round")
    if isinstance(source, Approximation) and source.status != "undetermined":
        return _from_bracket(source, source, form, effort, {})
    problem, shapes, failure = source.problem, {}, "M is undetermined"
    if isinstance(source, Result) and source.status == "determined":
        shapes = _shapes(source, effort)
        for lines in proposals(source, shapes, form, effort):
            if found := _proven(source, lines, form, shapes, effort):
                return found
        failure = f"M has no margin for errors of {rational.brief(form.error, 1)}"
    allowed = effort.portion(1.0, _FALLBACK_SECONDS if time_limit is None else math.inf)
    try:
        bracket = _searched(problem, form, allowed)
    except NotDecided as why:
        if found := _cut_off(source, shapes, form, allowed):
            return found
        raise NotDecided(f"no rounded set is proven invariant: {failure}, and {why}") from None
    return _from_bracket(source, bracket, form, Effort(stop=stop), shapes)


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
    source: Certified, shapes: dict[int, Shape], form: Format, effort: Effort
) -> RoundedSet | None:
    """A rounded set within added bounds, if M is unbounded or huge.

    Rounding tilts a row, and far from the origin no margin makes up for that.
    """
    for bounded, remark in bounded_problems(
        source.problem, [M.region for M in shapes.values()], form
    ):
        with suppress(NotDecided):
            for lines in _roundings(bounded, form, effort.portion(_SHARE_OF_A_CUT)):
                if found := _proven(source, lines, form, {}, effort, remark):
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
    origin: Certified, source: Bracket, form: Format, effort: Effort, shapes: dict[int, Shape]
) -> RoundedSet:
    """The bracket's set: with its own proof if the format holds it, and else rounded."""
    problem, rows = source.problem, _safe_rows(source)
    if not _holds(form, source):
        if found := _proven(origin, _rounded_lines(source, form), form, shapes, effort):
            return found
        raise NotDecided(
            "no rounded set is proven invariant: the safe set has no margin for errors of "
            f"{rational.brief(form.error, 1)}. Allow more digits, or ask for a larger gap"
        )
    document, loss = source.certificate, _loss(rows, shapes)
    safety = safety_part(source.checked.proof)
    notes = [loss_note(source.rows, loss)]
    if source.gap is not None:
        notes.append(f"It is the set of an approximation with a gap of {percent(source.gap)}.")
    document |= {
        "claim": {"kind": "rounded", "binary": form.binary, "set": document["claim"]["set"]},
        "notes": origin.checked.origin() | {"measured": notes},
        "proof": {"readings": [safety, *(None for _ in form.binary)]},
    }
    if origin.checked.verdict.design_sha256:  # A search of our own may not have had the design.
        document |= {key: origin.checked.document[key] for key in ("format", *DESIGN_KEYS)}
    if source.judges_region:  # Evidence carries over unless it rests on the gap, which is gone.
        evidence = source.checked.proof.get("initial")
        stands = evidence is not None and ("inclusion" in evidence or "outer" in evidence)
        document["claim"]["initial"] = source.checked.verdict.initial if stands else None
        document["proof"] |= {"initial": evidence} if stands else {}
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
    units = Frame.guess(rows, source.problem.n, False).units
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
    source: Certified,
    lines: Lines,
    form: Format,
    shapes: dict[int, Shape],
    effort: Effort,
    *remarks: str,
) -> RoundedSet | None:
    """The set with its certificate, if it is safe as written and in each binary precision."""
    problem, dynamics = source.problem, dynamics_of(source.problem, effort)

    def rows_at(node: int, part: list[rational.Vector]) -> list[Row]:
        return dynamics.rows(tuple(line[:-1] for line in part), [line[-1] for line in part], node)

    def prove(read: Lines) -> Proof | None:
        sets = [rows_at(v, read[v]) if v in read else None for v in range(dynamics.nodes)]
        try:
            return prove_safe(problem, dynamics, sets, effort)
        except Stopped:
            raise
        except NotDecided:
            return None

    if not (readings := proven_readings(lines, form, prove)):
        return None
    written = [row for node, part in lines.items() for row in rows_at(node, part)]
    loss = _loss(written, shapes)
    notes = [loss_note(len(written), loss), *remarks]
    return RoundedSet(sealed(source, lines, form, readings, dynamics, notes), problem, loss)


def _loss(rows: list[Row], shapes: dict[int, Shape]) -> float | None:
    losses = (
        overhang(M, [row for row in rows if row.node == node], M).amount
        for node, M in shapes.items()
    )
    return max(losses, default=None)


def bounded_problems(
    problem: Problem, M: Sequence[Region], form: Format
) -> Iterator[tuple[Problem, str]]:
    """Problems with ever closer bounds, each with a sentence that names them.

    A state that never changes is bounded alone first, since that keeps M finitely determined.
    """
    rows = [(a, b) for X in problem.graph.X for a, b in zip(X.H, X.h, strict=True)]
    nearest = min((abs(b) / max(map(abs, a)) for a, b in rows if b and any(a)), default=Fraction(1))
    axes, bits = rational.identity(problem.n), form.error.denominator.bit_length()
    sides = [(axis, tuple(-v for v in axis)) for axis in axes]
    radii: list[Sequence[Fraction | float]] = [
        [Fraction(2) ** e for e in S.box.exponents] if S.box else [math.inf] * problem.n for S in M
    ]
    reach = [max(values) for values in zip([0] * problem.n, *radii, strict=True)]
    constant = [k for k, axis in enumerate(axes) if all(A[k] == axis for A in problem.A)]
    for share in _SHARES_OF_BITS:
        bound = rational.significant(nearest * 2 ** int(share * bits), 1)
        far = [k for k in range(problem.n) if reach[k] > bound]
        for states in filter(
            None, dict.fromkeys([tuple(k for k in far if k in constant), (*far,)])
        ):
            added = [a for k in states for a in sides[k]]
            names = printable(", ".join(problem.states[k] for k in states))
            yield (
                _with_rows(problem, added, bound),
                f"M reaches too far to be rounded, so the set keeps {names} within "
                f"±{rational.brief(bound)}.",
            )


def _with_rows(problem: Problem, normals: Sequence[rational.Vector], offset: Fraction) -> Problem:
    form = {
        key: value
        for key, value in problem.to_dict().items()
        if key not in ("constraints", "initial")
    }
    sets = [{"H": [*X.H, *normals], "h": [*X.h, *[offset] * len(normals)]} for X in problem.graph.X]
    form["X"] = sets if problem.switching else sets[0]
    return Problem(**form)
