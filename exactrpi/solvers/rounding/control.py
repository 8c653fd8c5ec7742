"""A set of short numbers that is itself proven control-invariant."""

from collections.abc import Iterator, Sequence
from typing import Any

from gmpy2 import mpq

from ...certificate.bracket import set_form
from ...certificate.document import Certified, seal, serialise
from ...core import rational
from ...core.errors import NotDecided
from ...core.rational import Ratio
from ...geometry.number_formats import Enlarged, Format, binary, margins, number_format, rounded_row
from ...geometry.overhang import Shape, overhang
from ...lp.effort import Effort
from ...lp.rows import Row
from ..control.control_system import Plant
from ..control.gap import Facets
from ..control.iteration import InnerIteration
from ..control.proof_size import require_provable
from ..control.safe_inputs import Steerable
from ..control.steering import prove_safe
from ..maximal.tree_search import DEFAULT_MAX_STEPS
from .rounded_set import RoundedSet


class RoundedControlSet(RoundedSet, Steerable):
    """A rounded set that is proven control-invariant. `safe_inputs` is for it as written."""


def round_control_set(result: Certified, precision: str | int, effort: Effort) -> RoundedControlSet:
    """Iterate on from the result's safe set with a slightly larger W, and round each row."""
    form, plant = number_format(precision), Plant(result.problem, effort)
    found = [held.set.inner for held in result.sets if held.primary and held.safe]
    if not found:
        raise NotDecided(f"the verdict is {result.outcome}, so there is no safe set to round")
    shape = Shape(plant.dynamics.rows(found[0].H, found[0].h), plant.n, effort)
    for rows in _proposals(plant, shape, form):
        if readings := _safe_readings(plant, rows, form):
            loss = overhang(shape, rows, shape).amount
            note = f"Measured: the set has {len(rows)} rows, and loses {loss:.2g} of its widths."
            claim = {"kind": "rounded", "binary": form.binary, "set": set_form(rows)}
            notes = result.checked.origin() | {"measured": [note]}
            proof = {"readings": readings}
            data = serialise(result.problem, claim, proof, plant.dynamics.support, notes)
            return RoundedControlSet(seal(data), result.problem, loss)
    raise NotDecided(
        "no rounded set is proven control-invariant, because this problem has no margin for "
        f"errors of {rational.brief(form.error, 1)}. That happens with a flat or unbounded set, "
        "with an eigenvalue of size 1 that no input reaches, and with too few digits"
    )


def _proposals(plant: Plant, shape: Shape, form: Format) -> Iterator[list[Row]]:
    """Rounded sets with ever wider margins, and the plain rounding first if it loses nothing."""
    units = [mpq(2) ** e for e in shape.region.table.frame.exponents]

    def rounding(row: Row) -> Row:
        if not any(row.a):
            return plant.row(row.a, -1 if row.low < 0 else 1)
        *a, b = rounded_row(row, units, form)
        return plant.row(a, b)

    def with_margin(radii: Sequence[Ratio]) -> list[Row] | None:
        support = Enlarged(plant.problem.W, plant.effort, radii)
        XU = [row.moved(-support.margin(row.a[: plant.n])) for row in plant.XU]

        def tighten(row: Row) -> Row:
            return rounding(row.moved(-support.margin(row.a)))

        inner = InnerIteration(plant.altered(support, XU), [*map(tighten, shape.rows)], tighten)
        while not inner.ended:
            if inner.steps > DEFAULT_MAX_STEPS:
                return None
            inner.step()
            require_provable(plant, inner.new, inner.projector.pairs())
        return None if inner.contradiction else Facets.of(plant, inner.rows).rows

    plain = [*map(rounding, shape.rows)]
    if lossless := [row.key() for row in plain] == [row.key() for row in shape.rows]:
        yield plain
    for margin in margins(form):
        if (rows := with_margin([mpq(margin) * unit for unit in units])) is None:
            break
        yield rows
    if not lossless:
        yield plain


def _safe_readings(plant: Plant, rows: Sequence[Row], form: Format) -> list[Any] | None:
    """The safety proofs for the set as written and in each binary precision, if all succeed."""
    written, readings = [(*row.normal(), row.offset()) for row in rows], list[Any]()
    for bits in (0, *form.binary):
        lines = [tuple(binary(v, bits) if bits else v for v in line) for line in written]
        if bits and lines == written:
            readings.append(None)
        elif proof := prove_safe(plant, [plant.row(a, b) for *a, b in lines]):
            readings.append(proof)
        else:
            return None
    return readings
