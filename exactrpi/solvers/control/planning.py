"""The states from which a plan of some inputs leads into the safe set G of a gain.

P_0 holds the states of G, each with the gain's input. P_(k+1) holds the allowed (x, u, v) whose
next plan is in P_k for certain. Each P_k is invariant, and its states include those of the last.
"""

from collections.abc import Iterator, Sequence

from ...certificate.checked import Checked
from ...checker import MAX_STATES
from ...core import rational
from ...core.deadline import dispensable
from ...core.errors import InputError, NotDecided, Stopped
from ...core.labels import counted
from ...geometry.polyhedron import irredundant
from ...geometry.projection.fourier_motzkin import lifted
from ...lp.rows import Row
from .control_system import ControlSystem
from .feedback import Feedback
from .gain_set import gain_with_set
from .plan_proof import sealed_plans
from .plan_region import PlanJudge
from .plan_result import PlannedSet
from .plan_update import PlanUpdate
from .search import Progress

_GROWING_SHARE = 0.3  # Of the time that is left. The proof and its check take the rest.
# With several matrices each step multiplies the rows. A proof of so many takes about ten seconds.
_MOST_SHIFTED_ROWS = 20_000


def planned_set(plant: ControlSystem, horizon: int, progress: Progress | None = None) -> PlannedSet:
    """The longest plans that can be proven, up to the horizon. Raises NotDecided without a gain."""
    problem = plant.problem
    if plant.n + horizon * problem.m > MAX_STATES:
        most = (MAX_STATES - plant.n) // problem.m
        raise InputError(f"horizon: may be at most {most} for this plant, but is {horizon}")
    if (found := gain_with_set(plant)) is None:
        raise NotDecided(
            "no gain was found whose closed loop has a safe set, and plans must end in one. "
            "Without a horizon, the plant needs no stabilising gain"
        )
    feedback, G = found
    judge = PlanJudge(plant)

    def sealed(rows: Sequence[Row]) -> Checked:
        update = PlanUpdate.under(feedback, len(rows[0].a) - plant.n)
        return sealed_plans(plant, rows, update, judge)

    checked = sealed(_with_own_input(plant, G, feedback))
    levels, reason = list[list[Row]](), None
    try:
        with plant.effort.limited(_GROWING_SHARE * plant.effort.left()):
            for rows in _levels(plant, G, feedback, horizon):
                levels.append(rows)
                if progress:
                    progress(len(levels), len(rows))
    except NotDecided as why:
        reason = "a longer one would take too long" if isinstance(why, Stopped) else str(why)
    reached = len(levels)
    while reached:
        try:
            with dispensable(), plant.effort.before_the_checker():
                checked = sealed(levels[reached - 1])
            break
        except NotDecided as why:
            reached, reason = reached // 2, str(why)
    return PlannedSet(checked, problem, reached, reason)


def _with_own_input(plant: ControlSystem, G: Sequence[Row], feedback: Feedback) -> list[Row]:
    """P_0, in which two opposite rows fix each input."""
    rows = plant.lift(G)
    for i, (gain, offset) in enumerate(zip(*feedback, strict=True)):
        law = [*gain, *(-v for v in rational.identity(plant.problem.m)[i])]
        rows += [plant.row([sign * v for v in law], -sign * offset) for sign in (1, -1)]
    return rows


def _levels(
    plant: ControlSystem, rows: Sequence[Row], feedback: Feedback, horizon: int
) -> Iterator[list[Row]]:
    """P_1, P_2, ... from the rows of G. Raises NotDecided where a proof would be too large."""
    matrices = len(plant.matrices)
    for k in range(1, horizon + 1):
        if matrices > 1 and len(rows) * matrices**2 > _MOST_SHIFTED_ROWS:
            raise NotDecided(
                f"with {matrices} vertices, a longer one would multiply the "
                f"{counted(len(rows), 'row')} beyond the limits"
            )
        update = PlanUpdate.under(feedback, k * plant.problem.m)
        width = plant.n + len(update.lines)
        _, shifted = update.shifted(plant, [lifted(row, width) for row in rows])
        limits = [lifted(row, width) for row in (*plant.X, *plant.XU)]
        scaled = (plant.canonical(row.a, row.low) for row in (*limits, *shifted) if any(row.a))
        rows = [*{(*row.a, row.low): row for row in scaled}.values()]
        if matrices > 1:
            rows = irredundant(rows, width, plant.effort)
        yield rows
