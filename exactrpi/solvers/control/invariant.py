"""The maximal robust control-invariant set C, or a control-invariant set that is close to it."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple, overload

from ...certificate.bracket import Bracket
from ...certificate.checked import Checked, seal, serialise
from ...core.errors import InputError, check_callback, check_count
from ...core.rational import read_share
from ...lp.effort import Effort
from ...problem.problem import Problem
from ..maximal.initial import RegionJudge
from ..maximal.tree_search import DEFAULT_MAX_STEPS
from .control_system import ControlSystem, require_inputs
from .emptiness import why_empty
from .gap import DEFAULT_GAP
from .plan_result import PlannedSet
from .planning import planned_set
from .safe_inputs import Steerable
from .search import ControlSearch, Progress

_MOST_NARROWINGS = 3  # They take a gap of 1% to 0.002%, below which the sets get very many rows.


class Account(NamedTuple):
    """What the solver knows beyond the claim."""

    least_steps: int | None = None
    reason: str | None = None
    gap_missed: bool = False
    gain_found: bool = False


class ControlInvariant(Bracket, Steerable):
    """The maximal control-invariant set C, or a control-invariant set S with a proven gap.

    Attributes
    ----------
    index : int or None
        The least number of steps after which the iteration has reached C. The solver finds it
        in exact arithmetic, but the checker does NOT confirm it. None if the iteration did not
        end, and for a result that was read from a file.
    reason : str or None
        Why C is not determined, if it is not.
    gain_found : bool
        Whether a safe set of an LQR gain was computed, which the set then holds. The checker does
        not confirm that either.
    """

    index: int | None
    reason: str | None
    gain_found: bool

    def __init__(
        self, checked: Checked, problem: Problem | None = None, account: Account | None = None
    ) -> None:
        super().__init__(checked, problem)
        index, reason, gap_missed, gain_found = account or Account()
        vars(self).update(index=index, reason=reason, _gap_missed=gap_missed, gain_found=gain_found)

    @cached_property
    def explanation(self) -> str:
        """Why C is empty, or "" if it is not proven so. It is advice, and no part of the proof."""
        if self.status != "empty":
            return ""
        proof = self.checked.proof
        was_read = self.checked.document["format"]["version"] > 2
        why = why_empty(self.problem, proof, proof.get("runaway") if was_read else None)
        return why if self.exactness == "exact" else f"For the plant's enclosure: {why}"


@overload
def control_invariant(
    problem: Problem,
    *,
    horizon: None = None,
    gap: Any = ...,
    max_steps: int = ...,
    time_limit: float | None = ...,
    progress: Progress | None = ...,
    stop: Callable[[], bool] | None = ...,
) -> ControlInvariant: ...


@overload
def control_invariant(
    problem: Problem,
    *,
    horizon: int,
    time_limit: float | None = ...,
    progress: Progress | None = ...,
    stop: Callable[[], bool] | None = ...,
) -> PlannedSet: ...


def control_invariant(
    problem: Problem,
    *,
    horizon: int | None = None,
    gap: Any = DEFAULT_GAP,
    max_steps: int = DEFAULT_MAX_STEPS,
    time_limit: float | None = None,
    progress: Progress | None = None,
    stop: Callable[[], bool] | None = None,
) -> ControlInvariant | PlannedSet:
    """Compute the states that some input can keep safe forever, prove it, and check the proof.

    For x⁺ = A x + B u + w, the set C is the largest subset of X in which each state has one
    allowed input that keeps all its successors in the set. If the iteration for C ends, the
    status is "determined" or "empty". If not, it is "bracketed": the set S is control-invariant,
    and S ⊆ C ⊆ c + (1 + gap)(S − c). S holds the safe set of an LQR gain, if one is found,
    and is that set where the iterations get no further. With no S the status is "undetermined".
    If the problem has a starting region, the result's `initial` says whether that lies in C.

    Parameters
    ----------
    problem : Problem
        It has B and no gain.
    horizon : int, optional
        Compute instead the states from which a plan of so many inputs leads into the safe set of
        an LQR gain. That needs no projection, and proves no gap. With 0 it is the gain's set.
    gap : number
        The gap that a bracket has to meet. With 0 the exact iteration is not given up early.
    max_steps, time_limit
        Limits on the steps of each iteration, and on the seconds of the whole search.
    progress : callable, optional
        Called after each step with its number and the number of rows.
    stop : callable, optional
        Asked now and then whether to stop, as at a time limit.

    Returns
    -------
    ControlInvariant, or PlannedSet with a horizon

    Raises
    ------
    InputError, NotDecided
        For a problem without free inputs, and if not even a bound is proven.

    References
    ----------
    docs/certificate.md, obligations 19, 20, 23, 29 and 30.

    Examples
    --------
    >>> U = {"H": [[0, 1], [0, -1]], "h": [1, 1]}
    >>> result = control_invariant(Problem([[2]], {"lower": [-5], "upper": [5]}, B=[[1]], XU=U))
    >>> result.status, result.gap <= 0.01, result.set.contains([0.99])
    ('bracketed', True, True)
    """
    require_inputs(problem, "control-invariant")
    check_callback(progress, "progress")
    check_count(max_steps, "max_steps")
    wanted, effort = read_share(gap, "gap"), Effort(False, time_limit, stop)
    plant = ControlSystem(problem, effort)
    if horizon is not None:
        check_count(horizon, "horizon")
        if (wanted, max_steps) != (DEFAULT_GAP, DEFAULT_MAX_STEPS):
            raise InputError("horizon: takes no gap and no limit on steps, as it runs no iteration")
        return planned_set(plant, horizon, progress)
    with effort.before_the_checker():
        search = ControlSearch(plant, wanted, max_steps, progress)
        search.run_or_refute(effort.left())
        _answer_region(search, RegionJudge(problem, effort))
    claim, proof, _, reached = search.finding
    missed = claim["status"] == "bracketed" and (reached is None or reached > wanted)
    notes = {"measured": remarks_on(search)}
    version = 3 if "runaway" in proof or "feedback" in proof.get("invariant", {}) else 2
    checked = seal(serialise(problem, claim, proof, plant.dynamics.support, notes, version))
    account = Account(search.index, search.reason, missed, search.gain_set is not None)
    return ControlInvariant(checked, problem, account)


def _answer_region(search: ControlSearch, judge: RegionJudge) -> None:
    """Judge the starting region, and narrow the gap for as long as the region ends within it."""
    for narrowings in range(_MOST_NARROWINGS + 1):
        claim, proof, *_ = search.finding
        judge.answer_bracket(claim, proof, search.plant.dynamics)
        decided = claim.get("initial", True) is not None
        if decided or narrowings == _MOST_NARROWINGS or not search.narrow():
            return


def remarks_on(search: ControlSearch) -> list[str]:
    if search.index is not None:
        return [f"The iteration reaches C at step {search.index}, which is the least index."]
    return [f"C is not determined: {search.reason}."] if search.reason else []
