"""The safe pairs (x, u) of a control-invariant set, as a set that can be exported."""

from ...certificate.held_set import HeldSet
from ...certificate.runtime import uncontrolled_states
from ...core.labels import counted
from ...geometry import forms
from ...geometry.number_formats import Numbers, Precision
from ...geometry.polyhedron import Polyhedron
from ...geometry.projection.fourier_motzkin import lifted
from ...lp.effort import Effort
from ..control.safe_inputs import Steerable
from .room import with_room


def exact_pairs(result: Steerable) -> HeldSet:
    """`safe_pairs` with the state in X, outside which an enclosure says nothing of the plant."""
    pairs = result.safe_pairs
    rows = [*(lifted(row, pairs.dimension) for row in result.problem.X.integer_rows)]
    rows += pairs.integer_rows
    distinct = {row.key(): row for row in rows if any(row.a)}.values()
    remark = "That is proven for these exact numbers, NOT for the nearest doubles."
    return _held(result, Polyhedron.from_integer_rows(distinct, pairs.dimension), "exact", remark)


def rounded_pairs(result: Steerable, precision: Precision, effort: Effort) -> HeldSet:
    """The pairs that the filter of a C header accepts. Raises NotDecided if there is no room."""
    test = with_room(result, precision, effort)
    bounds = zip(*forms.box_rows(test.lower, test.upper), strict=True)
    lines = [*test.rows, *((*a, b) for a, b in bounds if b != test.limit)]
    remark = (
        "The rows leave room for round-off, so that every next state has such a pair again. That "
        "was shown in exact arithmetic, but outside the checker."
    )
    if uncontrolled_states(result):
        remark += " The bounds on a measured disturbance are rounded outwards."
    pairs = Polyhedron([line[:-1] for line in lines], [line[-1] for line in lines])
    return _held(result, pairs, precision, remark)


def _held(result: Steerable, pairs: Polyhedron, numbers: Numbers, remark: str) -> HeldSet:
    problem = result.problem
    warning = (
        f"These are pairs (x, u) of {counted(problem.n, 'state')} and "
        f"{counted(problem.m, 'input')}. Each meets the constraints, and all of its next states "
        f"lie in the safe set. {remark}"
    )
    return HeldSet("pairs", "The safe pairs", pairs, "plain", warning, False, numbers=numbers)
