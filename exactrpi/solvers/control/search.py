"""Find the maximal control-invariant set C: exactly if the iteration ends, else with a gap.

The inner sets follow an idea of Rungger and Tabuada: tighten each step a little, and the
iteration ends on a set that is control-invariant for the true system.
"""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from ...certificate.bracket import bound_claim, bracket_claim, percent, set_form
from ...certificate.claims import Claim, Proof
from ...core.errors import NotDecided, Stopped
from ...core.rational import Ratio
from ...geometry.overhang import Shape
from ...lp.region import Region
from ...lp.rows import Cover, Infeasible, Row, impossible
from .control_system import ControlSystem, copies, require_provable
from .gain_set import GainSet, gain_set
from .gap import (
    DEFAULT_GAP,
    FIRST_SHARE,
    LEAST_SHARE,
    IrredundantRows,
    center_of,
    gap_to,
    next_share,
)
from .iteration import InnerIteration, Iteration, OuterIteration, ShortOuterIteration
from .row_origins import RowOrigins
from .runaway import runaway
from .shortening import Inward
from .stall_detection import StallDetector
from .steering import prove_control_safe

Progress = Callable[[int, int], None]

# The exact iteration's part of a time limit: usually, and if a gap of 0 is asked for.
_EXACT_TIME, _INSISTING_TIME = 0.4, 0.8
# Most exact iterations that end at all do so in this time, and then need no gain.
_HEAD_START_SECONDS, _HEAD_START_SHARE = 1.5, 0.25
_BRACKET_TIME = 0.75  # Of the time that is left. The rest is for the gap of a gain's set.
_TRIES, _FRUITLESS_TRIES = 12, 5  # Each is a whole iteration, and fruitless ones seldom recover.
_RUNAWAY_TIME = 0.2  # Of a time limit. It takes one small LP for each row of X and each matrix.
_STEPS_BEFORE_RUNAWAY = 100  # An iterate that is empty soon gives a proof in an older format.
_NARROWING = 8  # Each narrowing repeats the iterations, so few and long strides are cheapest.
# Float LPs for an outer and an inner iteration, while there is a gain's set and no better one.
_OUTER_PROGRAMS, _INNER_PROGRAMS = 15_000, 40_000


class Finding(NamedTuple):
    """A `bracket` claim with its proof, and the rows of its set."""

    claim: Claim
    proof: Proof
    rows: Sequence[Row]
    gap: Fraction | None = None

    @property
    def status(self) -> str:
        return str(self.claim["status"])


def _bound(origins: RowOrigins, rows: Sequence[Row]) -> Finding:
    claim = bound_claim(set_form(rows))
    return Finding(claim, origins.proof([Cover(row, 1, [row], [1]) for row in rows]), rows)


def _empty(origins: RowOrigins, contradiction: Cover, n: int) -> Finding:
    claim: Claim = {**bound_claim(None), "status": "empty"}
    return Finding(claim, origins.proof([contradiction]), [impossible(n)])


class ControlSearch:
    """One search for C. After `run`, `finding` is the best that was proven.

    Attributes
    ----------
    index : int or None
        The least k with C_k = C, if the exact iteration reached it. The proof does not show it.
    steps : int
        How far the exact iteration went.
    reason : str or None
        Why C is not determined, and why the gap is not met if it is not.
    outer_rows : list of Row
        The rows of the closest outer bound on C.
    gain_set : GainSet or None
        Once there is one, the finding's set holds it.
    """

    finding: Finding

    def __init__(
        self, plant: ControlSystem, gap: Fraction, max_steps: int, progress: Progress | None = None
    ) -> None:
        self.plant, self.gap, self.max_steps, self._progress = plant, gap, max_steps, progress
        self.index: int | None = None
        self.steps = 0
        self.reason: str | None = None
        self.outer_rows, self._origins = plant.X, RowOrigins(plant)
        self._best: Finding | None = None
        self.gain_set: GainSet | None = None
        self._gain_is_due = False
        self._kept: Shape | None = None

    def run(self, seconds: float = math.inf) -> "ControlSearch":
        """`seconds` is how long the effort has left, of which the exact iteration gets a part."""
        part = _EXACT_TIME if self.gap else _INSISTING_TIME
        try:
            self._iterate_exactly(part * seconds)
        except NotDecided as why:
            self.reason = f"the exact iteration was left at step {self.steps}, where {why}"
            if isinstance(why, Stopped) and not self.plant.effort.expired():
                self.reason = f"the exact iteration had used its time at step {self.steps}"
            self._fall_back()
        self.finding = self._chosen() or _bound(self._origins, self.outer_rows)
        if self.finding.status in ("determined", "empty"):
            self.reason = None
        return self

    def run_or_refute(self, seconds: float = math.inf) -> None:
        """As `run`, but also with a `runaway` proof or a gain's set, which no claim embeds."""
        evidence = None
        with suppress(NotDecided), self.plant.effort.limited(_RUNAWAY_TIME * seconds):
            evidence = runaway(self.plant)
        if evidence and not self.plant.problem.X.is_bounded():
            self.max_steps = min(self.max_steps, _STEPS_BEFORE_RUNAWAY)
        self._gain_is_due = not evidence
        self.run(min(seconds, self.plant.effort.left()))
        if evidence and self.finding.status != "empty":
            claim: Claim = {**bound_claim(None), "status": "empty"}
            self.finding = Finding(claim, {"runaway": evidence}, [impossible(self.plant.n)])
            self.reason = None

    def narrow(self) -> bool:
        """Go on towards a smaller gap than the finding's. Returns whether there is a better one."""
        if self.finding.status != "bracketed" or not self.finding.gap:
            return False
        before, before_gap = self.finding, self.finding.gap
        self.gap = before_gap / _NARROWING
        with suppress(NotDecided):
            self._bracket()
        if (found := self._chosen()) and found.gap is not None and found.gap < before_gap:
            self.finding = found
        return self.finding is not before

    def _find_gain_set(self) -> None:
        if self._gain_is_due:
            self._gain_is_due, self.gain_set = False, gain_set(self.plant)
            if self.gain_set:
                self._kept = Shape(self.gain_set.rows, self.plant.n, self.plant.effort)

    def _chosen(self) -> Finding | None:
        """The iterations' set, which holds the gain's, or else the gain's."""
        return self._best or (self.gain_set and self._with_gap(self.gain_set))

    def _with_gap(self, gain: GainSet) -> Finding:
        """The finding for the gain's set, with a gap if there is one and the time to prove it."""
        rows, center, proof = gain
        gap = None
        with suppress(NotDecided):
            gap = gap_to(self.plant, rows, center, self.outer_rows)
        size = gap.size if gap else None
        claim = bracket_claim([rows], [center], size)
        return Finding(claim, proof | (self._origins.proof(gap.covers) if gap else {}), rows, size)

    def _advance(self, iteration: Iteration) -> None:
        """One step. Raises NotDecided if it would be beyond a limit, or its result is."""
        before = iteration.rows
        if self.gain_set:  # Otherwise C may be empty, which takes no such proof.
            require_provable(self.plant, (), iteration.expected_pairs())
        iteration.step()
        if self._progress:
            self._progress(iteration.steps, len(iteration.rows))
        try:
            if iteration.steps > self.max_steps:
                raise NotDecided(f"the limit of {self.max_steps} steps was reached")
            if not iteration.ended:
                require_provable(self.plant, iteration.new, iteration.projector.pairs())
        except NotDecided:
            iteration.rows = before
            raise

    def _iterate_exactly(self, seconds: float) -> None:
        """The gain's set comes first, unless the iteration ends within a short head start."""
        effort, begun = self.plant.effort, time.monotonic()
        outer, stall = self._exact_start()
        if self._gain_is_due:
            head_start = min(_HEAD_START_SECONDS, _HEAD_START_SHARE * seconds)
            try:
                with effort.limited(head_start):
                    while not outer.ended and time.monotonic() < begun + head_start / 2:
                        self._step_exactly(outer, stall)
            except Stopped:
                if effort.expired():
                    raise
                outer, stall = self._exact_start()  # Half a step cannot be resumed.
            seconds -= time.monotonic() - begun
        if not outer.ended:
            programs = effort.floating
            self._find_gain_set()
            stall.forgive(effort.floating - programs)
        with effort.limited(seconds):
            while not outer.ended:
                self._step_exactly(outer, stall)
            self._conclude(outer)

    def _exact_start(self) -> tuple[OuterIteration, StallDetector]:
        return OuterIteration(self.plant), StallDetector(self.plant)

    def _step_exactly(self, outer: OuterIteration, stall: StallDetector) -> None:
        before = outer.rows
        self._advance(outer)
        self.outer_rows, self._origins, self.steps = outer.rows, outer.origins, outer.steps
        if not (outer.ended or outer.exact):
            raise NotDecided("the round W made an offset irrational")
        if self.gap and not outer.ended:
            stall.note(before, outer)

    def _conclude(self, outer: OuterIteration) -> None:
        if outer.contradiction:
            self._best = _empty(outer.origins, outer.contradiction, self.plant.n)
        elif not self._offer(outer.rows):
            raise NotDecided("it stood still, but an irrational offset was too close to call")
        self.index = outer.steps if outer.exact else None

    def _offer(self, rows: Sequence[Row]) -> bool:
        """Prove a nonempty set safe and keep it, if it holds the gain's and has the least gap."""
        plant, best = self.plant, self._best
        facets = IrredundantRows.of(plant, rows)
        if self.gain_set and not plant.implies(self.gain_set.rows, copies(facets.rows)).holds:
            return False
        center = center_of(plant, facets.rows)
        gap = gap_to(plant, facets.rows, center, self.outer_rows)
        size = gap.size if gap else None
        if best and best.gap is not None and (size is None or size >= best.gap):
            return False
        if (proof := prove_control_safe(plant, facets.rows)) is None:
            return False
        claim = bracket_claim([facets.rows], [center], size, facets=facets.proven)
        proof |= {"facets": facets.points} | (self._origins.proof(gap.covers) if gap else {})
        self._best = Finding(claim, proof, facets.rows, size)
        return True

    def _fall_back(self) -> None:
        self._find_gain_set()
        effort = self.plant.effort
        try:
            with effort.limited(_BRACKET_TIME * effort.left() if self.gain_set else math.inf):
                if not self.gain_set:
                    self._offer_resting_state()
                self._bracket()
        except NotDecided as why:
            if not effort.expired() or str(why) not in str(self.reason):
                self.reason = f"{self.reason}; the search for a safe set ended because {why}"

    def _bracket(self) -> None:
        """Close in on C from both sides, with ever smaller moves, until the gap is met."""
        wanted, share, fruitless = self.gap or DEFAULT_GAP, FIRST_SHARE, 0
        for _ in range(_TRIES):
            former = self._ruler()
            self._bound_from_outside(share / 4)
            if self._best and self._best.status == "empty":
                return
            rows = self._inner_set(share)
            improved = rows is not None and self._offer(rows)
            reached = self._best.gap if self._best and improved else None
            if reached is not None and reached <= wanted:
                return
            collapsing = rows is None and fruitless and self._has_collapsed(former)
            fruitless = 0 if reached else fruitless + 1
            share = next_share(share, reached, wanted)
            if collapsing or fruitless == _FRUITLESS_TRIES or share < LEAST_SHARE:
                break
        if rows is None:
            raise NotDecided("tightening left no set, as happens when C is flat or nearly empty")
        raise NotDecided(f"smaller tightenings did not bring the gap to {percent(wanted)}")

    def _ruler(self) -> Shape:
        return Shape(self.outer_rows, self.plant.n, self.plant.effort)

    def _has_collapsed(self, former: Shape) -> bool:
        """Whether the outer bound has lost most of a width since the last try."""
        ruler = self._ruler()
        return any(ruler.width(row) < former.width(row) / 16 for row in self.outer_rows)

    def _bound_from_outside(self, share: Ratio) -> None:
        outer = ShortOuterIteration(self.plant, self._ruler(), share)
        most = self._last_program(_OUTER_PROGRAMS)
        try:
            while not outer.ended and self.plant.effort.floating < most:
                self._advance(outer)
        except Stopped:
            raise
        except NotDecided:
            pass  # Every iterate is a bound.
        if outer.contradiction and outer.steps <= self.max_steps:
            self._best = _empty(outer.origins, outer.contradiction, self.plant.n)
        else:
            self.outer_rows, self._origins = outer.rows, outer.origins

    def _inner_set(self, share: Ratio) -> list[Row] | None:
        tighten = Inward(self.plant, self._ruler(), share, self._kept)
        inner = InnerIteration(self.plant, self.plant.X, tighten)
        most = self._last_program(_INNER_PROGRAMS)
        while not inner.ended:
            if self.plant.effort.floating > most:
                raise NotDecided(f"it still added rows after {_INNER_PROGRAMS} linear programs")
            self._advance(inner)
        return None if inner.contradiction else inner.rows

    def _last_program(self, budget: int) -> float:
        """Where to give up. If even the coarsest try takes long, the finer ones are hopeless."""
        is_doubtful = self.gain_set and self.gap and not self._best
        return self.plant.effort.floating + budget if is_doubtful else math.inf

    def _offer_resting_state(self) -> None:
        """Without any room, there may still be one state that an input holds in place."""
        plant, n = self.plant, self.plant.n
        axes = [[sign * (i == k) for i in range(n)] for k in range(n) for sign in (1, -1)]
        rows = plant.lift(plant.X) + plant.XU
        for axis in (plant.row(axis, 0) for axis in axes):
            for child in plant.dynamics.children(axis):  # a.x⁺ <= a.x
                own = [v * (child.unit // axis.unit) for v in plant.lift([axis])[0].a]
                a = [u - v for u, v in zip(child.a, own, strict=True)]
                rows.append(Row(a, child.low, child.low))
        try:
            point = Region(rows, plant.width, plant.effort).inside()
        except Infeasible:
            return
        if point:
            self._offer([plant.row(axis, point.value(axis)) for axis in axes])
