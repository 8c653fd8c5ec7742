"""Compare a judged set with the maximal one."""

from fractions import Fraction
from typing import Any, NamedTuple

from ..core import rational
from ..core.errors import NotDecided
from ..geometry.overhang import unmatched
from ..geometry.polyhedron import irredundant
from ..lp.rows import Row
from .candidate import Candidate
from .closeness import prove_close
from .nodewise import Nodewise
from .result import Comparison
from .wording import Defects, reading, without_M


class Reference(NamedTuple):
    """The maximal set or, if "undetermined", an outer bound, with rows in the checker's order."""

    rows: list[Row]
    status: str
    least_steps: int | None  # The determination index.
    reason: str
    name: str = "M"


def compare(
    S: Candidate,
    reference: Reference,
    claim: dict[str, Any],
    notes: dict[str, list[str]],
    defects: Defects,
    tolerance: Fraction | None,
    index: int | None,
) -> Comparison:
    """Everything that needs the maximal set. It fills in the claim, the proof and the notes."""
    status, rows, name = reference.status, reference.rows, reference.name
    lines, M = notes["measured"], Nodewise(rows, S.dynamics, S.effort)
    if claim["admissible"] and claim["invariant"] and status != "undetermined":
        answer = M.implies(S.rows)
        claim["maximal"], S.proof["maximal"] = answer.holds, answer.proof
    excess = S.parts.overhang(rows, M)
    if excess.point:
        notes["outside"] = rational.texts(excess.point.coordinates())
        notes |= {"outside_node": [str(excess.node)]} if M.switching else {}
    if status == "undetermined":
        lines += without_M(claim, defects)
        lines.append(f"{name} is not determined ({reference.reason}).")
        return Comparison()
    deficit = M.overhang(S.rows, M) if claim["nonempty"] else None
    amounts = excess.amount, deficit.amount if deficit else float(status == "determined")
    lines.append(reading(claim, status, defects, *amounts, name))
    missing = redundant = None
    if status == "determined" and claim["nonempty"]:
        missing, redundant = _missing(M, S.parts), _redundant(S)
        facets = sum(len(shape.rows) for shape in M.shapes if shape.point)
        lines.append(
            f"Measured: the set has {len(S.rows)} rows, {len(redundant)} of them redundant. "
            f"It lacks {len(missing)} of the {facets} facets of {name}."
        )
    matches = None if None in (index, reference.least_steps) else index == reference.least_steps
    if matches is not None:
        verdict = "right" if matches else f"WRONG: it is {reference.least_steps}"
        lines.append(f"The claimed index {index} is {verdict}.")
    if tolerance is not None and status == "determined" and claim["nonempty"]:
        cause = ""
        try:
            if max(amounts) <= 2 * tolerance and prove_close(S, M, tolerance):
                claim["close"] = rational.text(tolerance)
        except NotDecided as why:
            cause = f", because {why}"
        if claim["close"] is None:
            within = f"within {rational.brief(tolerance)} of {name}"
            lines.append(f"The set is not shown to be {within}{cause}.")
        elif not (claim["admissible"] and claim["invariant"]):
            lines.append(
                f"The set is within the tolerance: close to {name}, but not proven invariant."
            )
    return Comparison(*amounts, missing, redundant, matches)


def _missing(M: Nodewise, S: Nodewise) -> tuple[int, ...]:
    """The positions of M's facets that the set has no row like at their node."""
    lacking = {
        maximal.rows[i]
        for maximal, given in zip(M.shapes, S.shapes, strict=True)
        if maximal.point
        for i in unmatched(maximal, given.rows)
    }
    return tuple(i for i, row in enumerate(M.rows) if row in lacking)


def _redundant(S: Candidate) -> tuple[int, ...]:
    needless: set[Row] = set()
    for shape in S.parts.shapes:
        if shape.point and not shape.vertices:  # A hull has no redundant row.
            needless |= {*shape.rows} - {*irredundant(shape.rows, S.n, S.effort, shape.region)}
    return tuple(i for i, row in enumerate(S.rows) if row in needless)
