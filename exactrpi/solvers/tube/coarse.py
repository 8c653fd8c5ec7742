"""A tube with few rows: any invariant set that `approximate`'s search finds in a box around R.

It needs only a rough idea of R, so it is quick where the search for an accurate tube is not.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import repeat
from typing import NamedTuple

from ...core import rational
from ...core.errors import NotDecided
from ...core.rational import Matrix, Vector
from ...geometry import disturbance
from ...lp.rows import Row
from ...problem.problem import Problem, dynamics_of
from ..approximate.proving import bracketing
from ..approximate.rounds import Rounds
from ..stability.reachable_support import Reach, short_up

_LONGEST_SERIES = 100_000  # Steps, or about a second. A shorter series still bounds R from inside.
_ROUGHLY = 10**7  # The crude box around R can be 10,000 times too large, which leaves three digits.
_FLAT = Fraction(1, 2**20)  # Of R's size. Single precision resolves no thinner set in general.


class CoarseSet(NamedTuple):
    """H e <= h. Along a direction in which R is flat, it may be `floor` wider in each state."""

    H: Matrix
    h: Vector
    floor: Fraction


class CoarseSearch:
    """Invariant sets that exceed R by a given share of its width, along some rows and the axes."""

    def __init__(self, reach: Reach, directions: Matrix) -> None:
        self.reach, self.W = reach, reach.dynamics.support.W
        both = (b for a in (*directions, *reach.axes) if any(a) for b in (a, _opposite(a)))
        self.directions = tuple(dict.fromkeys(both))
        self._reached: dict[Vector, Fraction] = {}

    def _measure(self) -> None:
        """Find lower bounds on R's support, from runs with only the first or last matrix."""
        reach, found = self.reach, self._reached
        symmetric, ends = disturbance.is_symmetric(self.W), {0, len(reach.dynamics.matrices) - 1}
        for a in [a for a in self.directions if a not in found]:
            if symmetric and _opposite(a) in found:
                found[a] = found[_opposite(a)]
                continue
            accuracy = reach.crude(a) / _ROUGHLY
            runs = (reach.series(a, repeat(j, _LONGEST_SERIES), accuracy) for j in ends)
            found[a] = max(run.lower for run in runs)

    def _width(self, a: Vector) -> Fraction:
        return self._reached[a] + self._reached[_opposite(a)]

    def _size(self) -> Fraction:
        return max(max(abs(self._reached[a]), self._width(a)) for a in self.reach.axes)

    def accuracy_of(self, support: Callable[[Vector], Fraction]) -> tuple[Fraction, Fraction]:
        """The accuracy and the floor of a set, which `support` bounds from above."""
        self._measure()
        accuracy = floor = Fraction(0)
        flat = _FLAT * self._size()
        for a in self.directions:
            excess, length = support(a) - self._reached[a], sum(map(abs, a))
            if self._width(a) > flat * length:
                accuracy = max(accuracy, excess / self._width(a))
            else:
                floor = max(floor, excess / length)
        return rational.significant(accuracy, 2, 1), floor

    def _offsets(self, accuracy: Fraction) -> tuple[list[Fraction], Fraction]:
        """A bound along each direction, and the floor that any of them needs."""
        self._measure()
        size = self._size()
        offsets, floor = [], Fraction(0)
        for a in self.directions:
            room, least = accuracy * self._width(a) / 2, accuracy * _FLAT * size
            if room < least * sum(map(abs, a)):
                room, floor = least * sum(map(abs, a)), 2 * least
            offsets.append(short_up(self._reached[a] + room, room))
        return offsets, floor

    def find(self, accuracy: Fraction, most_rows: int | None) -> CoarseSet:
        """The first set found that has at most these rows. Raises NotDecided."""
        effort, (offsets, floor) = self.reach.effort, self._offsets(accuracy)
        bounds = {"H": self.directions, "h": offsets}
        problem = Problem(self.reach.dynamics.matrices, bounds, disturbance.form(self.W))
        rounds = Rounds(problem, None, most_rows, effort)
        for draft in filter(None, rounds.drafts()):
            if most_rows is None or draft.rows <= most_rows:
                # This proves that the set is within the bounds. How near M it is does not matter.
                without_gap, dynamics = draft._replace(gap=math.inf), dynamics_of(problem, effort)
                lines = [*map(_line, bracketing(problem, without_gap, dynamics, effort).inner)]
                return CoarseSet(tuple(a for a, _ in lines), tuple(b for _, b in lines), floor)
        effort.poll()
        if rounds.best:
            raise NotDecided(too_many_rows(rounds.best.rows, most_rows))
        raise NotDecided("the search found no invariant set near enough to R within its limits")


def too_many_rows(rows: int, most: int | None) -> str:
    return f"the set that was found has {rows} rows, and only {most} are allowed"


def _line(row: Row) -> tuple[Vector, Fraction]:
    """The row with coefficients of about 1. A power of two leaves their digits as they are."""
    scale = 2 ** max(v.bit_length() for v in row.a)
    return tuple(rational.fraction(v, scale) for v in row.a), rational.fraction(row.low, scale)


def _opposite(a: Vector) -> Vector:
    return tuple(-v for v in a)
