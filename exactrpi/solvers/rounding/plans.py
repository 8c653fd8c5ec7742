"""Plans in short numbers, which are themselves proven to give a control-invariant set."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from ...core import rational
from ...core.errors import NotDecided, Stopped
from ...geometry.number_formats import Format, exact_format, number_format
from ...geometry.polyhedron import Polyhedron
from ...geometry.projection.fourier_motzkin import lifted
from ...lp.effort import Effort
from ...lp.rows import Row
from ...problem.problem import Problem
from ..control.control_system import ControlSystem
from ..control.plan_proof import sealed_plans
from ..control.plan_region import PlanJudge
from ..control.plan_result import PlannedSet
from ..control.plan_update import PlanUpdate
from .listed_rows import roundings
from .proposals import Lines

_LEAST_ERROR = Fraction(1, 2**30)  # With so many variables, floats confirm no narrower margin.


def round_plans(result: PlannedSet, precision: str | int, effort: Effort) -> PlannedSet:
    """Tighten the rows by a margin, round them, and prove the result.

    The claim has no readings, so floats are written with all their digits.
    """
    form = exact_format("single" if precision == "single" else "double")
    form = form if isinstance(precision, str) else number_format(precision)
    form = form._replace(binary=(), error=max(form.error, _LEAST_ERROR))
    plant = ControlSystem(result.problem, effort)
    update, judge = PlanUpdate.read(result.checked.proof["next"]), PlanJudge(plant)
    for lines in _proposals(plant, result.plans, update, form):
        rows = [plant.row(a, b) for *a, b in lines[0]]
        try:
            checked = sealed_plans(plant, rows, update, judge, result.checked)
        except Stopped:
            raise
        except NotDecided:
            continue
        return PlannedSet(checked, result.problem)
    raise NotDecided(
        "no rounded plans are proven invariant, because they have no margin for errors of "
        f"{rational.brief(form.error, 1)}. Allow more digits, or take a shorter horizon"
    )


def _proposals(
    plant: ControlSystem, plans: Polyhedron, update: PlanUpdate, form: Format
) -> Iterator[Lines]:
    rows, loop = plans.integer_rows, partial(free_loop, plant, plans, update)
    return roundings(rows, update.shifted(plant, rows)[1], loop, form, plant.effort)


def free_loop(plant: ControlSystem, plans: Polyhedron, update: PlanUpdate) -> Problem:
    """The loop that takes the next plan, within the plans' rows that can have a margin."""
    width, rows = plans.dimension, plans.integer_rows
    # A row that fixes the input to the gain's leaves no margin, and invariance does not need it.
    free = [row for row in rows if not _is_kept_exactly(row, update, plant.n)]
    if len(free) < len(rows):
        free += [lifted(row, width) for row in plant.XU]
    return update.loop(plant, Polyhedron.from_integer_rows(free, width))


def _is_kept_exactly(row: Row, update: PlanUpdate, n: int) -> bool:
    """Whether every next plan meets the row with equality."""
    on_successor, on_plan, offset = update.substituted(row, n)
    return not any((*on_successor, *on_plan, offset))
