"""A proven safe set with a proven distance from M, for when M itself is out of reach."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, Literal, overload

from ...certificate.bracket import percent
from ...certificate.checked import Checked, seal, serialise
from ...certificate.ellipsoid import CertifiedEllipsoid
from ...core import rational
from ...core.deadline import dispensable
from ...core.errors import InputError, NotDecided, check_callback, check_count, shown
from ...geometry.disturbance import is_irrational
from ...lp.effort import Effort
from ...problem.problem import Problem, require_closed
from ..maximal.claim import run
from ..maximal.initial import SEARCH_SECONDS, RegionJudge
from .proving import proven_without_set
from .result import Approximation, ExactApproximation
from .rounds import Rounds
from .search.draft import Draft

SHAPES = ("polytope", "ellipsoid")
DEFAULT_SECONDS, _CHEAP_SECONDS = 60.0, 3.0  # A minute's wait, and a twentieth of it for M.
# An M beyond the first is no small set.
_CHEAP_ROWS, _MOST_ROWS, _MOST_STEPS = 1000, 100_000, 10_000
_FIRST_LOOK_SECONDS = 0.5  # For an unsafe start, before any draft. A safe region loses only this.
_ASIDE_SECONDS = 2.0  # The verdict is known by then, and should not wait long for a scale.
_TOUCHING = 1e-9  # Floats cannot tell a region that sticks out this little from one that touches.
_UNSAFE = "the search stopped when it found that no safe set can hold the starting region"


@overload
def approximate(
    problem: Problem,
    *,
    shape: Literal["polytope"] = "polytope",
    gap: Any = None,
    max_facets: int | None = None,
    time_limit: float | None = None,
    progress: Callable[[int, float], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Approximation: ...


@overload
def approximate(
    problem: Problem,
    *,
    shape: Literal["ellipsoid"],
    time_limit: float | None = None,
    stop: Callable[[], bool] | None = None,
) -> CertifiedEllipsoid | Approximation: ...


def approximate(
    problem: Problem,
    *,
    shape: str = "polytope",
    gap: Any = None,
    max_facets: int | None = None,
    time_limit: float | None = None,
    progress: Callable[[int, float], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Approximation | CertifiedEllipsoid:
    """Find a safe set S and a gap g with S ⊆ M ⊆ c + (1 + g)(S − c), prove it, and check the proof.

    S is nonempty, inside X and invariant. Its center c is the origin if that is in its interior.
    If M is cheap to compute and fits the request, S is M and the gap is 0.
    If the problem has a starting region and no gap is asked for, the search aims at the region,
    and stops once the result's `initial` is decided.

    Parameters
    ----------
    shape : "polytope" or "ellipsoid"
        An ellipsoid suits plants with many states. It has no gap and no facets, and needs Clarabel.
    gap : number, optional
        The largest gap to accept, such as 0.05 or "5%". S then has as few rows as can be found.
    max_facets : int, optional
        The most rows that S may have. Without `gap`, S then has the smallest gap found.
    time_limit : float, optional
        Seconds for the search, the proof and the check; by default 60. The best set so far is
        returned at the limit, and `meets_request` says whether it is good enough.
    progress : callable, optional
        Called with the rows and the estimated gap of each better set.
    stop : callable, optional
        Asked now and then whether to stop, as at the time limit.

    Returns
    -------
    Approximation or CertifiedEllipsoid
        The second for an ellipsoid, unless none is found and there is a starting region to judge.

    Raises
    ------
    NotDecided
        If no safe set with an interior is found, and there is no starting region. The message
        says why.

    References
    ----------
    docs/certificate.md, obligation 20.

    Examples
    --------
    >>> turn = [[0.99, 0.05], [-0.05, 0.99]]
    >>> problem = Problem(turn, {"lower": [-1, -1], "upper": [1, 1]})
    >>> result = approximate(problem, max_facets=40)
    >>> result.rows <= 40, result.gap < 0.2, result.set.contains([0.5, 0.5])
    (True, True, True)
    """
    require_closed(problem)
    wanted = None if gap is None else rational.read_share(gap, "gap")
    if max_facets is not None:
        check_count(max_facets, "max_facets", 1)
    check_callback(progress, "progress")
    effort = Effort(False, DEFAULT_SECONDS if time_limit is None else time_limit, stop)
    if not isinstance(shape, str) or shape not in SHAPES:
        raise InputError(f'shape: expected "polytope" or "ellipsoid", found {shown(shape)}')
    if shape == "polytope":
        return _polytope(problem, wanted, max_facets, progress, effort)
    if gap is not None or max_facets is not None:
        raise InputError("an ellipsoid has no gap and no facets; ask for those of a polytope")
    return _ellipsoid(problem, effort)


def _ellipsoid(problem: Problem, effort: Effort) -> CertifiedEllipsoid | Approximation:
    from ..ellipsoid.largest import largest_ellipsoid

    judge = RegionJudge(problem, effort)
    judge.search(_FIRST_LOOK_SECONDS)
    try:
        return largest_ellipsoid(problem, judge, effort)
    except NotDecided as why:
        if problem.initial is None:
            raise
        judge.search(SEARCH_SECONDS)
        return _without_set(problem, judge, str(why))


def _polytope(
    problem: Problem,
    wanted: Fraction | None,
    max_facets: int | None,
    progress: Callable[[int, float], None] | None,
    effort: Effort,
) -> Approximation:
    rounds = Rounds(problem, wanted, max_facets, effort)
    judge, aimed = rounds.judge, problem.initial is not None and wanted is None
    exact = _Exact(problem, max_facets, judge)
    if exact.settles(effort.portion(0.2, _CHEAP_SECONDS), _CHEAP_ROWS):
        return ExactApproximation(exact.checked, problem)
    judge.search(_FIRST_LOOK_SECONDS)
    if aimed and judge.unsafe:
        return _refuted(problem, judge, max_facets, effort)
    for found in rounds.drafts():
        first = rounds.checked is None
        if found and progress:
            progress(found.rows, found.gap)
        if first and (found is None or found.shortfall > 0):
            judge.search(SEARCH_SECONDS)
        if aimed and (decided := _deciding(rounds, found, max_facets)):
            return decided
        rounds.prove_if_due()
        # M is worth a longer try if it may be empty or flat, or if the least gap is wanted.
        if first and not (found and wanted) and exact.settles(effort.portion(0.15), _MOST_ROWS):
            return ExactApproximation(exact.checked, problem)
    rounds.prove()
    result = None
    if rounds.checked:
        result = _judged(rounds.checked, problem, wanted, max_facets, rounds.reason)
    unfinished = result is None or result.gap is None or rounds.tuner.at_finest
    if unfinished and not (result and wanted is not None and result.meets_request):
        if exact.settles(effort.portion(0.4), _MOST_ROWS):
            return ExactApproximation(exact.checked, problem)
    if exact.found and not exact.round:
        reason = f"M has more than {max_facets} facets, and no smaller set was found"
        M = ExactApproximation(exact.checked, problem, False, reason)
        if result is None or M.rows <= result.rows:
            return M
    if result is None and problem.initial is not None:
        judge.search(SEARCH_SECONDS)
        return _without_set(problem, judge, str(rounds.failure()))
    if result is None:
        raise rounds.failure()
    return result


def _deciding(rounds: Rounds, found: Draft | None, max_facets: int | None) -> Approximation | None:
    """The result, if the starting region is decided now that this draft is the best."""
    problem, judge = rounds.problem, rounds.judge
    if found is None:
        return _without_set(problem, judge, _UNSAFE) if judge.unsafe else None
    holds = found.shortfall <= _TOUCHING and (max_facets is None or found.rows <= max_facets)
    if not (holds or judge.unsafe or found.shortfall > found.gap):
        return None
    rounds.prove()
    if rounds.checked is None or rounds.checked.claim["initial"] is None:
        return None
    return _judged(rounds.checked, problem, None, max_facets, _UNSAFE)


def _refuted(
    problem: Problem, judge: RegionJudge, max_facets: int | None, effort: Effort
) -> Approximation:
    """For an unsafe region. A safe set that comes quickly shows how far the region must shrink."""
    judge.search(SEARCH_SECONDS)
    rounds = Rounds(problem, None, max_facets, effort.portion(1.0, _ASIDE_SECONDS), judge)
    if next(rounds.drafts(), None):
        rounds.prove()
    if rounds.checked is None:
        return _without_set(problem, judge, _UNSAFE)
    return _judged(rounds.checked, problem, None, max_facets, _UNSAFE)


def _without_set(problem: Problem, judge: RegionJudge, reason: str) -> Approximation:
    """No safe set, but the verdict on the starting region."""
    return Approximation(proven_without_set(problem, judge), problem, False, reason)


class _Exact:
    """Computes M itself, within rising limits. A round W makes M's numbers irrational."""

    checked: Checked

    def __init__(self, problem: Problem, max_facets: int | None, judge: RegionJudge) -> None:
        self.problem, self.max_facets, self.found = problem, max_facets, False
        self.judge = judge
        self.round = any(is_irrational(mode.W) for mode in problem.graph.modes)

    def settles(self, effort: Effort, rows: int) -> bool:
        """Whether M turns out to be empty, or to fit the request."""
        if self.found or effort.expired():
            return False
        if self.max_facets is not None:  # M is unlikely to fit if its tree is much larger.
            rows = min(rows, max(_CHEAP_ROWS, 4 * len(self.problem.A) * self.max_facets))
        try:
            found = run(self.problem, effort, _MOST_STEPS, rows, trim=True)
            if found.claim["status"] == "undetermined":
                self.judge.learn(found)
                return False
            self.judge.answer_run(found)
            supports, version = found.search.dynamics.supports, 2 if "trim" in found.proof else 1
            data = serialise(self.problem, found.claim, found.proof, supports, version=version)
            del found  # The checker builds its own rows.
            with dispensable():
                self.checked = seal(data)
        except NotDecided:
            return False
        self.found, M = True, ExactApproximation(self.checked, self.problem)
        fits = self.max_facets is None or M.rows <= self.max_facets
        return M.status == "empty" or (fits and not self.round)


def _judged(
    checked: Checked, problem: Problem, gap: Fraction | None, max_facets: int | None, why: str
) -> Approximation:
    """The result, with the reason if it does not meet the request."""
    result = Approximation(checked, problem)
    unbounded = "no gap is proven, since M seems to be unbounded, or far larger than the set"
    if max_facets is not None and result.rows > max_facets:
        lack = f"the smallest safe set found has {result.rows} rows, not {max_facets}: {why}"
    elif result.gap is None:
        return Approximation(checked, problem, gap is None, unbounded)
    elif gap is not None and result.gap > gap:
        cause = (
            why
            if max_facets is None
            else f"a finer set would pass {max_facets} rows or the time limit"
        )
        lack = f"the gap is {percent(result.gap)}, not {percent(gap)}: {cause}"
    else:
        return result
    return Approximation(checked, problem, False, lack)
