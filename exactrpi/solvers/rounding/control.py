"""A set of short numbers that is itself proven control-invariant."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from ...certificate.claims import Proof
from ...certificate.document import Certified
from ...core import rational
from ...core.errors import InputError, NotDecided
from ...core.rational import Ratio
from ...geometry.number_formats import Enlarged, Format, rounded_row
from ...geometry.overhang import Shape, overhang
from ...geometry.polyhedron import Polyhedron
from ...lp.effort import Effort
from ...lp.rows import Row
from ...problem.problem import dynamics_of
from ..control.control_system import ControlSystem, require_provable
from ..control.feedback import Feedback, loop_under
from ..control.gain_set import prove_by_gain, stated_feedback
from ..control.gap import IrredundantRows
from ..control.iteration import InnerIteration
from ..control.safe_inputs import Steerable
from ..control.steering import prove_control_safe
from ..maximal.tree_search import DEFAULT_MAX_STEPS
from .listed_rows import roundings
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
    plant = ControlSystem(result.problem, effort)
    found = [held.set.inner for held in result.sets if held.primary and held.safe]
    if not found:
        raise NotDecided(f"the verdict is {result.outcome}, so there is no safe set to round")
    shape = Shape(plant.dynamics.rows(found[0].H, found[0].h), plant.n, effort)

    feedback = stated_feedback(result.checked)

    def rows_of(lines: Lines) -> list[Row]:
        return [plant.row(a, b) for *a, b in lines[0]]

    def prove(lines: Lines) -> Proof | None:
        if feedback is None:
            return prove_control_safe(plant, rows_of(lines))
        with suppress(NotDecided):
            return prove_by_gain(plant, feedback, rows_of(lines))
        effort.poll()
        return None

    candidates = (
        _under(plant, feedback, found[0], form) if feedback else _proposals(plant, shape, form)
    )
    for lines in candidates:
        if readings := proven_readings(lines, form, prove):
            rows = rows_of(lines)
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


def _under(
    plant: ControlSystem, feedback: Feedback, S: Polyhedron, form: Format
) -> Iterator[Lines]:
    """Roundings of a gain's set, which may have far too many rows for an elimination."""
    loop = loop_under(plant.problem, feedback, S)
    dynamics = dynamics_of(loop, plant.effort)
    rows = dynamics.roots([S])
    children = [child for row in rows for child in dynamics.children(row)]
    return roundings(rows, children, lambda: loop, form, plant.effort)


def inner_rows(
    plant: ControlSystem, altered: ControlSystem, rows: Sequence[Row], tighten: Callable[[Row], Row]
) -> list[Row] | None:
    """A subset that is control-invariant for the altered plant, if one is found."""
    inner = InnerIteration(altered, [*map(tighten, rows)], tighten)
    while not inner.ended:
        if inner.steps > DEFAULT_MAX_STEPS:
            return None
        inner.step()
        require_provable(plant, inner.new, inner.projector.pairs())
    return None if inner.contradiction else IrredundantRows.of(plant, inner.rows).rows


def _proposals(plant: ControlSystem, shape: Shape, form: Format) -> Iterator[Lines]:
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

        return inner_rows(plant, plant.altered(support, XU), shape.rows, tighten)

    plain = [*map(rounding, shape.rows)]
    lossless = [row.key() for row in plain] == [row.key() for row in shape.rows]
    for rows in widening(plain, lossless, form, units, with_margin):
        yield {0: [(*row.normal(), row.offset()) for row in rows]}
