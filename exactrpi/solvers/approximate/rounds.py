"""Improve a safe set in rounds, so that there is always a best one so far."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import nullcontext, suppress
from fractions import Fraction

import numpy as np

from ...certificate.checked import Checked
from ...core.deadline import dispensable
from ...core.errors import NotDecided, Stopped
from ...lp.effort import Effort
from ...problem.dynamics import Dynamics
from ...problem.problem import Problem
from ..maximal.initial import RegionJudge
from .proving import Bracketing, bracketing, proven, stretch_to_hold
from .search.closure import OutOfTime, TooLarge, TooTight
from .search.draft import Draft, draft
from .search.float_model import FloatModel
from .search.forecast import Forecast, seconds_a_cover
from .search.size_estimate import SizeEstimate, estimate_size
from .search.tuning import Request, Round, Tuner

_MOST_NUMBERS = 3_000_000  # In the covers of one proof. It then takes about 1 GB to check.
_FIRST_SHARE, _SEARCH_SHARE = 0.55, 0.75  # Of the time that is left. The rest is for the proof.
_SECONDS_UNPROVEN = 2.0  # A longer proof is made at once, so that an interruption is quick.
_AMPLE_TIME = 20  # In proofs. A round leaves a quarter, which is enough on a slow machine too.
_PATIENCE = 1 / 3  # A coarser set is seldom much smaller, so a retry has this share of the time.
_HOPELESS_ROUNDS = 2  # One failure may be a coarse start, but two suggest an empty M.
FEW_STATES = 12  # With more, even a coarse set takes many seconds, or is out of reach.
_DIRECT_SHARE, _DIRECT_SECONDS = (
    1 / 3,
    20.0,
)  # Of the time, and the least time that it is taken from.
ELLIPSOID_ADVICE = 'An ellipsoid needs no rows: try `approximate` with shape="ellipsoid"'


class Rounds:
    """The search for the best draft, and the best certificate so far.

    Attributes
    ----------
    best : Draft or None
    checked : Checked or None
        The certificate of the best draft that has been proven.
    reason : str
        Why the rounds went no further.
    judge : RegionJudge
        What is known of the starting region.
    """

    def __init__(
        self,
        problem: Problem,
        gap: Fraction | None,
        rows: int | None,
        effort: Effort,
        judge: RegionJudge | None = None,
    ) -> None:
        self.problem, self.effort, self._gap = problem, effort, gap
        # A stated gap is a little larger than the measured one.
        aim = math.inf if gap is None else float(min(gap, Fraction(10**9))) * (1 - 1e-5) - 2e-8
        self.request = Request(max(aim, 0.0), math.inf if rows is None else rows)
        self.tuner, self.judge = Tuner(self.request), judge or RegionJudge(problem, effort)
        self.best: Draft | None = None
        self.checked: Checked | None = None
        self.reason = ""
        self._proven: Draft | None = None
        self._postponed: Draft | None = None  # The first draft, while it goes without a proof.
        self._seconds_a_cover = 0.0
        self._outgrown = 0  # The rounds that ran out of time or rows before there was a set.

    def drafts(self) -> Iterator[Draft | None]:
        """Each draft that is better than all before it, and None once if there may be none."""
        try:
            yield from self._drafts(self.effort.portion(1.0))
        except NotDecided as why:
            self.reason = str(why)
        except np.linalg.LinAlgError:
            self.reason = "the problem is too ill-conditioned for a search in doubles"

    def _drafts(self, effort: Effort) -> Iterator[Draft | None]:
        with np.errstate(all="ignore"):
            outline = estimate_size(self.problem.graph, effort)
        model, tuner, failures = outline.model, self.tuner, 0
        obstacle = _obstacle(model)
        self.reason = "a finer set would take more time than is left"
        lopsided = None if model.paired else outline.mirrored()
        direct = self._direct_tightening()
        while tightening := direct or tuner.next(self._spare_time()):
            share, direct = _DIRECT_SHARE if direct else 1.0, None
            try:
                yield from self._round(outline, tightening, effort, share)
            except TooTight:
                tuner.too_tight(tightening)
                failures += 1
                if not self.best and failures == _HOPELESS_ROUNDS:
                    if obstacle:
                        raise NotDecided(obstacle) from None
                    yield None
            except TooLarge as why:
                if share < 1:  # The coarse start is still to come.
                    continue
                tuner.too_large(tightening)
                self._outgrown += not self.best
                self.reason = str(why) if self.best else obstacle or str(why)
                if lopsided and not self.best:
                    with suppress(TooTight, TooLarge):
                        yield from self._consider(self._draft(lopsided, tightening, effort))
                    lopsided = None
        if tuner.at_finest:
            finest = "single precision allows no finer set"
            self.reason = finest if self.best else obstacle or _no_room(model)
        elif self.best and self.best.rows > self.request.rows:
            self.reason = "every coarser set that was tried lost its interior"

    def _direct_tightening(self) -> float | None:
        """A coarse first round makes sure of some set. Few states and ample time do so too."""
        problem = self.problem
        if problem.n > FEW_STATES or problem.initial is not None:
            return None
        return self.request.direct_tightening if self.effort.left() > _DIRECT_SECONDS else None

    def _round(
        self, outline: SizeEstimate, tightening: float, effort: Effort, share: float
    ) -> Iterator[Draft]:
        begun = time.monotonic()
        found = self._draft(outline, tightening, effort, share)
        seconds = time.monotonic() - begun
        yield from self._consider(found)
        if self.best is None:  # Its proof has failed, as that of a nearly flat set does.
            raise TooTight
        seconds += found.covers * self._seconds_a_cover
        self.tuner.record(Round(tightening, found.rows, found.gap, seconds, found.shortfall))

    def _draft(
        self, outline: SizeEstimate, tightening: float, effort: Effort, share: float = 1.0
    ) -> Draft:
        """One round's draft. Without a set yet, an asymmetric problem keeps time for a retry."""
        sure = self.best or outline.model.paired or len(outline.caps)
        seconds = (_SEARCH_SHARE if sure else _FIRST_SHARE) * share * self._spare_time()
        most_rows = self._most_rows(outline.model)
        # A gap to spare goes into fewer rows, unless the set should be large to hold a region.
        gap = self.request.gap if self.request.has_gap and self.problem.initial is None else 0.0
        patience = self.effort.portion(share * _PATIENCE**self._outgrown)
        forecast = None if self.best else Forecast(outline.model, patience)
        try:
            with effort.limited(seconds), np.errstate(all="ignore"):
                found = draft(outline, tightening, most_rows, 0.75 * seconds, forecast, gap)
        except Stopped:
            effort.poll()
            raise OutOfTime from None
        return found._replace(shortfall=stretch_to_hold(self.problem, found, effort))

    def _consider(self, found: Draft) -> Iterator[Draft]:
        if self.best is None or self.request.rank(found) < self.request.rank(self.best):
            if self._proof_time(found) > self.effort.left():
                raise Stopped("the time limit passed")
            self.best = found
            yield found

    def _most_rows(self, model: FloatModel) -> int:
        """A round may keep this many rows. Thinning removes about half of them again."""
        children = len(model.steps.end) / model.nodes
        checkable = 2 * _MOST_NUMBERS / (model.n + 4) / (children + 1) / (1 + model.paired)
        wanted = 20 * self.request.rows + 500 if self.best else math.inf
        return int(min(checkable, wanted))

    def _proof_time(self, found: Draft | None) -> float:
        unproven = found is not None and found is not self._proven
        return found.covers * self._seconds_a_cover if found and unproven else 0.0

    def _spare_time(self) -> float:
        return max(0.0, self.effort.left() - self._proof_time(self.best))

    def failure(self) -> NotDecided:
        advice = f". {ELLIPSOID_ADVICE}" if self._outgrown and not self.problem.switching else ""
        return NotDecided(f"no safe set with an interior was found, because {self.reason}{advice}")

    def prove_if_due(self) -> None:
        """Prove the best draft if a proof is lacking, or would keep an interrupted user waiting."""
        if self.checked is None:
            if not self._may_postpone():
                self.prove()
        elif self._proof_time(self.best) > _SECONDS_UNPROVEN:
            self.prove(self.effort.stop)

    def _may_postpone(self) -> bool:
        """Whether a better draft will probably follow, and this one can be proven at any time.

        A set without a gap or with a large one may be nearly flat, so that its proof fails.
        """
        best = self.best
        if best is None or not self._gap or self.problem.initial is not None or not best.gap < 1:
            return False
        self._seconds_a_cover = seconds_a_cover(self.problem.n)
        self._postponed = self._postponed or best
        return self._proof_time(best) < min(_SECONDS_UNPROVEN, self.effort.left() / _AMPLE_TIME)

    def prove(self, stop: Callable[[], bool] | None = None) -> None:
        """Bring `checked` up to the best draft. If that fails, go back to an earlier one."""
        best, first, self._postponed = self.best, self._postponed, None
        if (
            first
            and first is not best
            and self.effort.left() < _AMPLE_TIME / 4 * self._proof_time(best)
        ):
            self.best = first  # The first proof cannot be cut short, so it must be a short one.
            self._prove_best(stop)
            self.best = best
        self._prove_best(stop)
        if self.best is None and first is not best:
            self.best = first
            self._prove_best(stop)

    def _prove_best(self, stop: Callable[[], bool] | None) -> None:
        if self.best is None or self.best is self._proven:
            return
        begun = time.monotonic()
        seconds = None if self.checked is None else self.effort.left() + 1.0
        try:
            with dispensable() if self.checked else nullcontext():
                effort = Effort(False, seconds, stop)
                checked = proven(self.problem, self.best, effort, self._gap, self.judge)
        except NotDecided as why:
            self.best, self.reason = self._proven, str(why)
            return
        self._seconds_a_cover = (time.monotonic() - begun) / max(1, self.best.covers)
        lost_gap = checked.claim["gap"] is None
        self.best = self.best._replace(gap=math.inf) if lost_gap else self.best
        if self._proven and self.request.rank(self._proven) < self.request.rank(self.best):
            self.best = self._proven
        else:
            self.checked, self._proven = checked, self.best


def quick_bracketing(
    problem: Problem,
    dynamics: Dynamics,
    seconds: float,
    stop: Callable[[], bool] | None = None,
    gap: Fraction | None = Fraction(1, 20),
) -> Bracketing:
    """A safe set and an outer bound, for a proof that embeds them. Raises NotDecided.

    It takes the first set within the gap, or else the best one. The proof uses these dynamics, so
    that their supports gather its hints. About a third of the time is left for the checker.
    """
    rounds = Rounds(problem, gap, None, Effort(False, seconds / 2, stop))
    for found in rounds.drafts():
        if found and gap is not None and found.gap <= gap:
            break
    if rounds.best is None:
        raise rounds.failure()
    return bracketing(problem, rounds.best, dynamics, Effort(False, seconds / 2, stop))


def _obstacle(model: FloatModel) -> str:
    """Why the eigenvalues rule out an invariant polyhedron with an interior, or ""."""
    steps = model.steps
    repeatable = np.unique(steps.matrix[steps.start == steps.end])
    values = np.linalg.eigvals(model.A[repeatable]).ravel()
    if (abs(values) > 1 + 1e-9).any():
        return (
            f"a matrix is unstable, with an eigenvalue of size {abs(values).max():.6g} in floats, "
            "so M has no interior unless the constraints do not see that mode"
        )
    if ((abs(values) > 1 - 1e-12) & (abs(values.imag) > 1e-9)).any():
        return (
            "a mode turns without decaying, as floats see it. Unless it turns by a rational part "
            "of a circle, M is round there and no bounded polyhedron with an interior is invariant"
        )
    if model.still.size or (abs(values) > 1 - 1e-12).any():
        return (
            "a mode does not decay, as floats see it, so every tightening adds up. Only a quantity "
            "that each matrix conserves exactly, that W does not move and that X bounds can be "
            "allowed for"
        )
    return ""


def _no_room(model: FloatModel) -> str:
    at_rest = model.anchored(model.roots, model.root_nodes)[:, -1]
    if model.nodes == 1 and (at_rest < 1e-9).any():
        return "the state at which the system comes to rest is not in the interior of X"
    return (
        "every tightening, however small, left no interior. The disturbance may use all the room "
        "in X, or some product of the matrices may be unstable, which `analyze` tells. Otherwise M "
        "is too long and thin for floats, and bounds on the free states will help"
    )
