"""A set of short numbers that is itself proven control-invariant."""

from collections.abc import Iterator, Sequence

from ...certificate.claims import Proof
from ...certificate.document import Certified
from ...core import rational
from ...core.errors import InputError, NotDecided
from ...core.rational import Ratio
from ...geometry.number_formats import Enlarged, Format, rounded_row
from ...geometry.overhang import Shape, overhang
from ...lp.effort import Effort
from ...lp.rows import Row
from ..control.control_system import ControlSystem, require_provable
from ..control.gap import IrredundantRows
from ..control.iteration import InnerIteration
from ..control.plan_result import NO_ROWS, PlannedSet
from ..control.safe_inputs import Steerable
from ..control.steering import prove_control_safe
from ..maximal.tree_search import DEFAULT_MAX_STEPS
from .proposals import Lines, widening
from .result import RoundedSet, loss_note, proven_readings, sealed


class RoundedControlSet(RoundedSet, Steerable):
    """A rounded set that is proven control-invariant. `safe_inputs` is for it as written."""


def round_control_set(result: Certified, form: Format, effort: Effort) -> RoundedControlSet:
    """Iterate on from the result's safe set with a slightly larger W, and round each row."""
    if result.checked.claim["kind"] == "controllable":
        raise InputError(
            "a controllable set is not proven invariant; its method `rounded` gives a subset in "
            "floats"
        )
    if isinstance(result, PlannedSet):
        raise InputError(f"{NO_ROWS}, so it cannot be rounded")
    plant = ControlSystem(result.problem, effort)
    found = [held.set.inner for held in result.sets if held.primary and held.safe]
    if not found:
        raise NotDecided(f"the verdict is {result.outcome}, so there is no safe set to round")
    shape = Shape(plant.dynamics.rows(found[0].H, found[0].h), plant.n, effort)

    def prove(lines: Lines) -> Proof | None:
        return prove_control_safe(plant, [plant.row(a, b) for *a, b in lines[0]])

    for rows in _proposals(plant, shape, form):
        lines = {0: [(*row.normal(), row.offset()) for row in rows]}
        if readings := proven_readings(lines, form, prove):
            loss = overhang(shape, rows, shape).amount
            checked = sealed(
                result, lines, form, readings, plant.dynamics, [loss_note(len(rows), loss)]
            )
            return RoundedControlSet(checked, result.problem, loss)
    raise NotDecided(
        "no rounded set is proven control-invariant, because this problem has no margin for "
        f"errors of {rational.brief(form.error, 1)}. That happens with a flat or unbounded set, "
        "with an eigenvalue of size 1 that no input reaches, and with too few digits"
    )


def _proposals(plant: ControlSystem, shape: Shape, form: Format) -> Iterator[list[Row]]:
    """Rounded sets with ever wider margins, and the plain rounding first if it loses nothing."""
    units = shape.region.frame.units

    def rounding(row: Row) -> Row:
        if not any(row.a):
            return plant.row(row.a, -1 if row.low < 0 else 1)
        *a, b = rounded_row(row, units, form)
        return plant.row(a, b)

    def with_margin(radii: Sequence[Ratio]) -> list[Row] | None:
        support = Enlarged(plant.problem.W, plant.effort, radii, plant.dynamics.support.bits)
        XU = [row.moved(-support.margin(row.a[: plant.n])) for row in plant.XU]

        def tighten(row: Row) -> Row:
            return rounding(row.moved(-support.margin(row.a)))

        inner = InnerIteration(plant.altered(support, XU), [*map(tighten, shape.rows)], tighten)
        while not inner.ended:
            if inner.steps > DEFAULT_MAX_STEPS:
                return None
            inner.step()
            require_provable(plant, inner.new, inner.projector.pairs())
        return None if inner.contradiction else IrredundantRows.of(plant, inner.rows).rows

    plain = [*map(rounding, shape.rows)]
    lossless = [row.key() for row in plain] == [row.key() for row in shape.rows]
    return widening(plain, lossless, form, units, with_margin)
