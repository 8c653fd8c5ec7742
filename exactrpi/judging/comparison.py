"""Compare a judged set with the maximal one."""

from fractions import Fraction
from typing import Any, NamedTuple

from .. import rational
from ..errors import NotDecided
from ..lp.rows import Row
from ..sets.polyhedron import irredundant
from .candidate import Candidate
from .closeness import prove_close
from .inclusion import include
from .measure import Shape, overhang, unmatched
from .reading import Defects, reading, without_M
from .result import Comparison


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
    n, effort, status, rows = S.n, S.effort, reference.status, reference.rows
    name = reference.name
    lines, M, shape = notes["measured"], Shape(rows, n, effort), S.shape
    if claim["admissible"] and claim["invariant"] and status != "undetermined":
        answer = include(rows, S.rows, n, effort, M.region)
        claim["maximal"], S.proof["maximal"] = answer.holds, answer.proof
    excess = overhang(shape, rows, M)
    if excess.point:
        notes["outside"] = rational.texts(excess.point.coordinates())
    if status == "undetermined":
        lines += without_M(claim, defects)
        lines.append(f"{name} is not determined ({reference.reason}), so nothing is compared.")
        return Comparison()
    deficit = overhang(M, S.rows, M) if claim["nonempty"] else None
    amounts = excess.amount, deficit.amount if deficit else float(status == "determined")
    lines.append(reading(claim, status, defects, *amounts, name))
    missing = redundant = None
    if status == "determined" and claim["nonempty"]:
        missing = tuple(unmatched(M, S.rows))
        # A hull has no redundant row.
        kept = set(S.rows if S.vertices else irredundant(S.rows, n, effort, shape.region))
        redundant = tuple(i for i, row in enumerate(S.rows) if row not in kept)
        lines.append(
            f"Measured: the set has {len(S.rows)} rows, {len(redundant)} of them redundant. "
            f"It lacks {len(missing)} of the {len(rows)} facets of {name}."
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
