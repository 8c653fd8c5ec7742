"""Half-spaces that lie just outside R. Any invariant set within them is a tight tube.

They come from states that R is known to hold, so they are never further out than they claim.
That R lies inside them is only a proposal, which an invariant set within them confirms.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core import rational
from ...core.rational import Matrix, Vector
from ...geometry import disturbance
from ...geometry.convex_hull import Line, inner_hull
from ...geometry.support import Support
from ...problem.dynamics import Dynamics
from .extremes import Extremes
from .reachable_support import Interval, Reach, short_up

MOST_STATES_ALL_ROUND = 3  # Above this, a polytope that is tight everywhere has too many facets.
_MOST_STATES_FOR_RUNS = 6  # In more dimensions, a few hundred runs no longer outline R.
_HULL_SHARE = Fraction(1, 2)  # Of the accuracy. The rest is the room that ends the iteration.
# A loop that contracts this much forgets its state in about 100 steps.
_QUICK_RATE = Fraction(19, 20)
_GRID_BITS = 24  # Far finer than any accuracy, and the hull's integers stay short.


class Bounds(NamedTuple):
    """H x <= h. A set within them exceeds R along d by at most accuracy · width + |d|·floor.

    That holds for every d if `all_round`, and else for the given directions and the axes.
    """

    H: Matrix
    h: Vector
    floor: Vector
    all_round: bool


class OuterHalfspaces:
    """R's extent along some directions and the axes, from which bounds of any accuracy follow.

    Attributes
    ----------
    units : Vector
        For each state a power of two near its largest size in R.
    """

    def __init__(self, reach: Reach, directions: Sequence[Vector]) -> None:
        self.reach, self.dynamics = reach, reach.dynamics
        self.several = len(set(self.dynamics.matrices)) > 1
        self.symmetric = disturbance.is_symmetric(self.dynamics.support.W)
        # Symmetric bounds halve the work that follows.
        mirrors = map(_opposite, directions) if self.symmetric else ()
        self.directions = tuple(dict.fromkeys(a for a in (*directions, *mirrors) if any(a)))
        both = [*self.directions, *map(_opposite, self.directions), *reach.axes]
        self.supports = _supports(reach, list(dict.fromkeys(both)))
        axes = rational.identity(self.dynamics.n)
        sizes = [max(self.supports[a].lower, self.supports[_opposite(a)].lower) for a in axes]
        usual = max(sizes) if max(sizes) > 0 else Fraction(1)
        self.units = tuple(_power_of_two(size if size > 0 else usual) for size in sizes)
        if self.several and self.dynamics.n <= _MOST_STATES_FOR_RUNS and any(reach.W_radii):
            self._reach_further()

    def _reach_further(self) -> None:
        """With several matrices, a second search for the worst switching often does better."""
        extremes, lines = self._extremes, []
        for a in self.supports:
            scaled = [v * unit for v, unit in zip(a, self.units, strict=True)]
            lines.append([float(v / sum(map(abs, scaled))) for v in scaled])
        points = extremes.furthest(np.array(lines), 0.0).tolist()
        for (a, known), y in zip(list(self.supports.items()), points, strict=True):
            x = [Fraction(v) * unit for v, unit in zip(y, self.units, strict=True)]
            error = extremes.round_off * rational.inner(map(abs, a), self._spread)
            reached = rational.inner(a, x) + rational.inner(a, extremes.center) - error
            self.supports[a] = known._replace(lower=max(known.lower, reached))

    def width(self, a: Vector) -> Fraction:
        """A lower bound on R's width along one of the directions."""
        return max(self.supports[a].lower + self.supports[_opposite(a)].lower, Fraction(0))

    @cached_property
    def _spread(self) -> Vector:
        """A box that holds all that errors of up to one unit a step can add up to."""
        effort, box = self.reach.effort, disturbance.Box(_opposite(self.units), self.units)
        dynamics = Dynamics(self.dynamics.matrices, Support(box, effort))
        reach = Reach(dynamics, self.reach.contraction, effort)
        if self.several:
            return tuple(map(rational.fraction, reach.radii))
        axes = zip(rational.identity(dynamics.n), self.units, strict=True)
        return tuple(reach.estimates([a], unit / 4)[0].upper for a, unit in axes)

    @cached_property
    def _extremes(self) -> Extremes:
        return Extremes(self.dynamics, self.units, self.reach.effort)

    def pad(self, error: Fraction) -> Vector:
        """A box that holds, with room to spare, all that errors of so many units a step add."""
        return tuple(_power_of_two(3 * error * v) for v in self._spread)

    def bounds(
        self,
        accuracy: Fraction,
        margin: Fraction,
        closer: dict[Vector, Fraction] | None = None,
        all_round: bool = True,
    ) -> Bounds:
        """Bounds that also leave room for an extra disturbance of `margin` units in each state.

        Along some of the directions, `closer` may allow less than the accuracy does.
        """
        all_round = all_round and self.dynamics.n <= MOST_STATES_ALL_ROUND
        pad = self.pad(margin + (self._extremes.round_off if all_round else 0))
        lines = self._facets(accuracy, pad) if all_round else []
        for a in dict.fromkeys((*self.directions, *(() if all_round else self.reach.axes))):
            share = accuracy / 2 * (self._sharper() if a in self.directions else 1)
            room = share * self.width(a)
            for b in (a, _opposite(a))[: 1 + self.symmetric]:
                room = min(room, (closer or {}).get(b, room))
            room += rational.inner(map(abs, a), pad)
            lines.append((a, short_up(self.supports[a].lower + room * Fraction(9, 10), room)))
        H, h = zip(*lines, strict=True)
        # A point of the hull is off by the pad, and by less than that for all of its rounding.
        return Bounds(H, h, tuple(2 * (1 + accuracy) * v for v in pad), all_round)

    def _sharper(self) -> Fraction:
        """A factor on the accuracy along the given directions, where that costs few rows."""
        if self.several:
            return Fraction(1)
        small = self.dynamics.n <= MOST_STATES_ALL_ROUND
        return Fraction(1, 10**5 if small and self.reach.contraction.rate <= _QUICK_RATE else 10)

    def _facets(self, accuracy: Fraction, pad: Vector) -> list[tuple[Vector, Fraction]]:
        """The facets of a polytope in R plus the box `pad`, stretched by 1 + accuracy.

        The box gives a flat R an interior. The polytope's corners lie on a grid much finer than it.
        """
        extremes, n, side = self._extremes, self.dynamics.n, 2**_GRID_BITS
        grid = [v / side for v in pad]
        cells = np.array([float(unit / v) for unit, v in zip(self.units, grid, strict=True)])

        def furthest(normals: Sequence[Line]) -> list[Line]:
            directions = np.array(normals, float) * cells
            directions /= abs(directions).sum(axis=1, keepdims=True)
            points = (
                extremes.furthest(directions, min(rational.to_float(accuracy), 1.0) / 50) * cells
            )
            return [
                tuple(round(v) + (side if u > 0 else -side) for u, v in zip(a, point, strict=True))
                for a, point in zip(normals, points.tolist(), strict=True)
            ]

        simplex = [tuple(side * (i == k) for i in range(n)) for k in range(n)] + [(-side,) * n]
        share, lines = _HULL_SHARE * accuracy, []
        for normal, offset in inner_hull(
            simplex, furthest, self.symmetric, share, self.reach.effort
        ):
            a = tuple(int(v) / cell for v, cell in zip(normal, grid, strict=True))
            b, top = (
                rational.inner(a, extremes.center) + (1 + accuracy) * int(offset),
                max(map(abs, a)),
            )
            lines.append((tuple(v / top for v in a), b / top))
        return lines


def _supports(reach: Reach, directions: list[Vector]) -> dict[Vector, Interval]:
    """h_R for directions that come in opposite pairs."""
    found = dict(zip(directions, reach.estimates(directions), strict=True))
    if len(set(reach.dynamics.matrices)) == 1:
        # The first accuracy is relative to a bound that can be far too large.
        for a, (lower, upper) in list(found.items()):
            if (upper - lower) * 10**12 > max(upper + found[_opposite(a)].upper, Fraction(0)):
                found[a] = reach.estimates([a], (upper - lower) / 10**30)[0]
    return found


def _opposite(a: Vector) -> Vector:
    return tuple(-v for v in a)


def _power_of_two(value: Fraction) -> Fraction:
    """The least one that is at least this positive value."""
    power = Fraction(2) ** (value.numerator.bit_length() - value.denominator.bit_length())
    return power if power >= value else 2 * power
