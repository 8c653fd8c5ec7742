"""Choose each round's tightening from what the earlier rounds gave.

Less tightening gives a smaller gap, about in proportion, and more rows.
"""

import math
from typing import NamedTuple

from .draft import Draft

_FIRST, _MOST, _LEAST = 0.01, 0.25, 1e-6  # Quick; the coarsest of any use; a single's rounding.
_NEAR_ENOUGH = 0.88  # Of the rows that are allowed.
_NEAR_GAP = 0.8  # Thinning has tried to spend the rest, and another round seldom does better.
_AIM = 0.88  # Of the gap. Thinning spends what is left over, but to miss costs a whole round.
_GAP_A_TIGHTENING = 18  # Most plants have 5 to 17, and thinning makes up for less.
_LEAST_DIRECT = 0.0025  # A finer round is too slow to go without a coarse set.
_MOST_REFINEMENTS = 5  # Each is a whole round, and later ones gain a few percent.


class Request(NamedTuple):
    """The largest gap and the most rows that the user accepts."""

    gap: float = math.inf
    rows: float = math.inf

    @property
    def has_gap(self) -> bool:
        return self.gap < math.inf

    @property
    def direct_tightening(self) -> float | None:
        """A tightening below the first, with which one round usually meets a request for a gap."""
        tightening = self.gap / _GAP_A_TIGHTENING
        return tightening if self.rows == math.inf and _LEAST_DIRECT < tightening < _FIRST else None

    def is_met_by(self, result: "Round") -> bool:
        """Whether the set is within the gap. If a finer one may hold the region, it must too."""
        return result.gap <= self.gap and not result.may_grow_to_hold

    def rank(self, draft: Draft) -> tuple[float, ...]:
        """Lower is better: to fit, to hold the starting region, to meet the gap, and few rows."""
        excess = max(draft.rows - self.rows, 0)
        beyond = max(draft.gap - self.gap, 0) if self.has_gap else draft.gap
        return excess, draft.empty.sum(), draft.shortfall > 0, beyond, draft.rows, draft.gap


class Round(NamedTuple):
    """What a round gave, and the seconds that it takes together with its proof."""

    tightening: float
    rows: int
    gap: float
    seconds: float
    shortfall: float = 0.0

    @property
    def may_grow_to_hold(self) -> bool:
        """Whether the starting region sticks out of the set, but not out of its outer bound."""
        return 0 < self.shortfall < self.gap


class Tuner:
    """Narrows the range between a tightening that is too coarse and one that is too fine."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self.rounds: list[Round] = []
        self._coarse, self._fine = math.inf, 0.0
        self._refinements, self._misled = 0, False
        self._resolution = 1.25 if request.rows == math.inf else 1.1

    def too_tight(self, tightening: float) -> None:
        self._coarse = min(self._coarse, tightening)
        self._misled = True
        # Near the edge such rounds are slow, so they count double once some set fits.
        self._refinements += bool(self._fine) and any(
            r.rows <= self.request.rows for r in self.rounds
        )

    def too_large(self, tightening: float) -> None:
        self._fine = max(self._fine, tightening)

    def record(self, result: Round) -> None:
        self.rounds.append(result)
        self._misled = False
        request = self.request
        if result.rows > request.rows or (request.has_gap and request.is_met_by(result)):
            self.too_large(result.tightening)
        else:
            self._coarse = min(self._coarse, result.tightening)

    @property
    def at_finest(self) -> bool:
        """Whether the tightening is down to what rounding to single precision costs anyway."""
        return self._coarse <= _LEAST

    def next(self, seconds: float) -> float | None:
        """The tightening for a round that may take this long, or None if none is worthwhile."""
        coarse, fine = self._coarse, self._fine
        if (
            self._is_near_enough()
            or self.at_finest
            or fine >= _MOST
            or coarse < self._resolution * fine
        ):
            return None
        if fine and coarse < math.inf:
            self._refinements += 1
            if self._refinements > _MOST_REFINEMENTS:
                return None
            margin = (coarse / fine) ** (0.499 if self._misled else 0.15)  # If misled, bisect.
            least, most = fine * margin, coarse / margin
        elif fine:
            least, most = fine * 1.15, fine * 4
        elif coarse < math.inf:
            least, most = coarse / self._stride(), coarse / 1.1
        else:
            return _FIRST
        if not self.rounds:
            return max(least if not fine else math.sqrt(least * most), _LEAST)
        aim = min(max(self._aim(), least, _LEAST), max(most, _LEAST), _MOST)
        affordable = self._affordable(seconds)
        return None if affordable > most else max(aim, affordable)

    def _stride(self) -> float:
        """The most by which one round may reduce the tightening."""
        if self.rounds:
            return 8 if self.request.has_gap or self.rounds[-1].may_grow_to_hold else 3
        return 3 if self._coarse > _FIRST / 20 else 10

    def _is_near_enough(self) -> bool:
        request = self.request
        within = [r for r in self.rounds if request.has_gap and request.is_met_by(r)]
        if within and (best := min(within, key=lambda r: (r.rows, r.gap))).rows <= request.rows:
            # If a coarser round saved hardly any rows, none in between will save more.
            coarser = [r.rows for r in self.rounds if r.tightening > best.tightening]
            if coarser and min(coarser) >= _NEAR_ENOUGH * best.rows:
                return True
        return any(
            result.rows <= request.rows
            and (
                result.gap >= _NEAR_GAP * request.gap and request.is_met_by(result)
                if request.has_gap
                else result.rows >= request.rows * (1 + _NEAR_ENOUGH) / 2
            )
            for result in self.rounds
        )

    def _aim(self) -> float:
        """The tightening that would just meet the request, going by the latest round."""
        request, latest, share = self.request, self.rounds[-1], _AIM
        for_rows = latest.tightening * (latest.rows / request.rows / 0.98) ** (1 / self._growth())
        gap = request.gap
        if latest.may_grow_to_hold:  # If M is the outer bound, this gap would just hold the region.
            gap = min(gap, (1 + latest.gap) / (1 + latest.shortfall) - 1, latest.gap / 2)
        if math.inf in (gap, latest.gap):
            return float(for_rows)
        shrink = math.log1p(share * gap) / math.log1p(max(latest.gap, 1e-12))
        return float(max(latest.tightening * shrink, for_rows))

    def _growth(self) -> float:
        """The power of 1 / tightening with which the rows grow."""
        finest, *others = sorted(self.rounds)
        other = next((r for r in others if r.tightening > 1.5 * finest.tightening), None)
        if other is None or not other.rows or not finest.rows:
            return 1.0
        slope = math.log(finest.rows / other.rows) / math.log(other.tightening / finest.tightening)
        return min(max(slope, 0.3), 3.0)

    def _affordable(self, seconds: float) -> float:
        """The least tightening whose round should end in time. Time grows faster than the rows."""
        finest = min(self.rounds)
        power = 2 * max(self._growth(), 0.6)
        return float(finest.tightening * (finest.seconds / max(0.8 * seconds, 1e-9)) ** (1 / power))
