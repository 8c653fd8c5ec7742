"""Choose the row that enters each basis of a batched dual simplex."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .bases import Flags, Indices
from .frame import Floats

_CACHED_BYTES = 400_000  # Of one matrix product, to fit the L2 cache.
_FEASIBLE = 1e-10  # Well above rounding.
_TOWARDS_CORNER = 0.25  # Anything from 0.15 to 0.5 saves about as many pivots.
_SINGLE_ROUNDING = 2.0**-22  # Of a short sum of products in single precision, with room to spare.
_ARRIVED = 1 - 1e-5  # A point that reaches this share of the bound is as good as singles can tell.
_LEAST_OFFSET = 1e-9  # Of the normal's length. A nearer row passes through the origin.


class Choice(NamedTuple):
    """For each basis a row, as its number and as a signed line, and whether its corner breaks it.

    `settled` are the bases on which the rule has nothing more to offer.
    """

    rows: Indices
    lines: Floats
    broken: Flags
    settled: Flags


class PriceList:
    """The rows of a polytope that count, laid out for one matrix product with many points."""

    def __init__(self, G: Floats, g: Floats, present: Flags, paired: bool) -> None:
        self.paired, self.numbers = paired, np.flatnonzero(present)
        self.places = np.where(present, np.cumsum(present) - 1, 0)
        self.lines = np.vstack([G[present].T, g[present]])
        lengths = abs(self.lines[:-1]).sum(axis=0)
        self.surrounds_origin = bool((self.lines[-1] > _LEAST_OFFSET * lengths).all())

    @cached_property
    def _polar(self) -> NDArray[np.float32]:
        """The normals, scaled to an offset of 1."""
        return np.asarray(self.lines[:-1] / self.lines[-1], np.float32)

    @cached_property
    def rounding(self) -> Floats:
        """For each coordinate of a point, about the error that it causes in `first_met`."""
        return np.asarray(_SINGLE_ROUNDING * abs(self._polar).max(axis=1), float)

    def most_broken(self, points: Floats, ignored: Indices | None) -> Indices:
        """The place of the row that each point passes by most."""
        return self._largest(points.T, self.lines[:-1], self.lines[-1], ignored)

    def first_met(self, points: Floats, ignored: Indices | None) -> Indices:
        """The place of about the first row on the ray from the origin through each point."""
        return self._largest(points.T.astype(np.float32), self._polar, None, ignored)

    def _largest(
        self,
        points: NDArray[np.floating],
        normals: NDArray[np.floating],
        offsets: Floats | None,
        ignored: Indices | None,
    ) -> Indices:
        largest, size = np.empty(len(points), np.intp), max(8, _CACHED_BYTES // normals[0].nbytes)
        for first in range(0, len(points), size):
            part = slice(first, first + size)
            heights = points[part] @ normals
            if self.paired:
                np.abs(heights, out=heights)
            if offsets is not None:
                heights -= offsets
            if ignored is not None:
                heights[np.arange(len(heights)), ignored[part]] = -np.inf
            heights.argmax(axis=1, out=largest[part])
        return largest

    def facing(self, places: Indices, points: Floats) -> tuple[Floats, Floats]:
        """These lines, mirrored if that makes them face the points, and the points' heights."""
        lines = self.lines.take(places, axis=1)
        heights = np.einsum("ib,ib->b", lines[:-1], points)
        if self.paired:
            lines[:-1] *= np.copysign(1.0, heights)
            heights = abs(heights)
        return lines, heights


class MostBroken:
    """The textbook rule, in doubles. A basis that it settles is optimal."""

    def __init__(self, prices: PriceList, ignored: Indices | None) -> None:
        self.prices, self.ignored = prices, ignored

    def keep(self, places: Indices) -> None:
        """Go on with only these bases."""
        self.ignored = None if self.ignored is None else self.ignored[places]

    def choose(self, corners: Floats, bounds: Floats) -> Choice:
        prices = self.prices
        places = prices.most_broken(corners, self.ignored)
        lines, heights = prices.facing(places, corners)
        broken = heights > lines[-1] + _FEASIBLE
        return Choice(prices.numbers[places], lines, broken, ~broken)


class InOut:
    """Look for a row between the corner and the best feasible point so far, in single precision.

    Rows near the optimum then enter first, which about halves the pivots (the in-out rule of
    cutting-plane methods). The origin must be in the interior. Points are kept as *rays*, on which
    the objective is 1, so a ray times the value that it reaches is a point of the polytope.

    A basis is also settled once `reached` passes `enough` by its bound's lead over `reached`,
    divided by `roughness`.
    """

    def __init__(
        self,
        prices: PriceList,
        ignored: Indices | None,
        rays: Floats,
        enough: Floats,
        roughness: float,
    ) -> None:
        self.prices, self.ignored, self.rays = prices, ignored, rays
        self.enough, self.roughness = enough, roughness
        self.reached, self._missed = np.zeros(len(enough)), np.zeros(len(enough), bool)

    def choose(self, corners: Floats, bounds: Floats) -> Choice:
        prices, missed, rays = self.prices, self._missed, self.rays
        # After a row that the corner did not break, the corner itself is priced.
        probes = rays + np.where(missed, 1.0, _TOWARDS_CORNER) * (corners / bounds - rays)
        places = prices.first_met(probes, self.ignored)
        lines, heights = prices.facing(places, probes)
        reached = 1 / (heights / lines[-1] + prices.rounding @ abs(probes))
        self.rays = np.where(reached > self.reached, probes, rays)
        self.reached = np.fmax(reached, self.reached)
        broken = np.einsum("ib,ib->b", lines[:-1], corners) > lines[-1] + _FEASIBLE
        self._missed = ~broken
        settled = self._missed & (missed | (reached > _ARRIVED * bounds))
        if self.roughness:
            settled |= (bounds - self.reached) / self.roughness < self.reached - self.enough
        return Choice(prices.numbers[places], lines, broken, settled)

    def keep(self, places: Indices) -> None:
        """Go on with only these bases."""
        self.rays, self.reached = self.rays.take(places, axis=1), self.reached[places]
        self.enough, self._missed = self.enough[places], self._missed[places]
        self.ignored = None if self.ignored is None else self.ignored[places]

    def witnesses(self) -> Floats:
        """The best point so far for each basis."""
        return self.rays * self.reached
