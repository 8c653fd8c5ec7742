"""Bounds on the support function of R, the minimal invariant set of a stable family."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import chain, repeat
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpq

from ...core import rational
from ...core.rational import Matrix, Ratio, Vector
from ...geometry import disturbance
from ...lp.effort import Effort
from ...lp.rows import dot
from ...problem.dynamics import Dynamics
from ..maximal.tree_search import TreeSearch
from .extremes import Extremes
from .rates import ContractedEllipsoid, Polytope

MOST_STEPS = 10_000  # A loop sampled at 1 kHz needs a few thousand.
_LONGEST_SERIES, _LONGEST_WORD = 200_000, 600  # Either is a second or so for a direction.
_TABLE_ROWS = 12_000  # For the whole ladder of ever tighter bounds that several matrices need.


class Interval(NamedTuple):
    """lower <= the true value <= upper."""

    lower: Fraction
    upper: Fraction

    def __str__(self) -> str:
        if self.lower == self.upper:
            return rational.brief(self.lower)
        return f"{rational.brief(self.lower, 6, -1)} to {rational.brief(self.upper, 6, 1)}"


class Extent(NamedTuple):
    """R in one direction: its support, and about its width, which is never 0."""

    support: Interval
    width: Fraction

    def loosened(self, share: Fraction) -> Fraction:
        """A short number, about this share of the width above the support's lower end."""
        return short_up(self.support.lower + share * self.width, share * self.width)


class Reach:
    """Bounds on h_R for a stable family. All arithmetic is exact or rounded outwards.

    With a graph, only `crude`, `search` and `narrowed` apply, and they bound R at every node.
    """

    def __init__(
        self, dynamics: Dynamics, contraction: ContractedEllipsoid | Polytope, effort: Effort
    ) -> None:
        self.dynamics, self.contraction, self.effort = dynamics, contraction, effort
        self.axes = tuple(
            tuple(s * v for v in a) for s in (1, -1) for a in rational.identity(dynamics.n)
        )
        tops = [max(mpq(W.bounds(a)[1]) for W in set(dynamics.supports)) for a in self.axes]
        self.W_radii = list(map(max, tops[: dynamics.n], tops[dynamics.n :]))
        factor = contraction.gauge(self.W_radii) / (1 - mpq(contraction.rate))
        self.radii = [factor * r for r in contraction.radii]  # R is in this box, by Corollary 7.

    @cached_property
    def _extremes(self) -> Extremes:
        """The box around R can be far too large, but its proportions are about right."""
        return Extremes(self.dynamics, tuple(map(rational.fraction, self.radii)), self.effort)

    def crude(self, a: Sequence[Any]) -> Ratio:
        return rational.box_support(a, self.radii)

    def series(self, a: Vector, word: Iterable[int], accuracy: Ratio) -> Interval:
        """h_W(a) + h_W(a A_j) + ... along a word, widened by all that the tail can add.

        The lower end always bounds h_R(a). The upper end does so if there is one matrix.
        """
        dynamics, size = self.dynamics, self.crude(a)
        if not size:
            return Interval(Fraction(0), Fraction(0))
        # Directions are integers in units of 1 / scale. Each rounding is charged to the bounds.
        grain, rounding = dynamics.support.grain, sum(self.radii)
        scale = gmpy2.mpz(1) << max(0, int(2**24 * rounding / accuracy).bit_length())
        weights, denominator = rational.over_common_denominator([self.radii])
        enough = int(accuracy * scale * denominator / 4)
        d, low, high, steps = [math.floor(mpq(v) * scale) for v in a], 0, 0, 1
        for j in word:
            if dot(map(abs, d), weights[0]) <= enough:
                break
            self.effort.poll()
            least, most = dynamics.support([v * grain for v in d])
            low, high, steps = low + least, high + most, steps + 1
            d = [dot(d, column) // dynamics.denominator for column in dynamics.columns[j]]
        slack = self.crude(d) + steps * rounding
        ends = (mpq(low) / grain - slack, mpq(high) / grain + slack)
        return Interval(*(rational.fraction(end, scale) for end in ends))

    def estimates(self, directions: Sequence[Vector], accuracy: Ratio = None) -> list[Interval]:
        """Enclosures without any search: tight for one matrix, and tight from below for several."""
        if disturbance.is_symmetric(self.dynamics.support.W):  # Then R is symmetric too.
            directions = [max(a, tuple(-v for v in a)) for a in directions]
        distinct, single = list(dict.fromkeys(directions)), len(set(self.dynamics.matrices)) == 1
        words: list[list[int]] = [[] for _ in distinct]
        if not single and distinct and any(self.radii):
            steps = min(_LONGEST_WORD, 10 + int(12 / (1 - self.contraction.rate)))
            words = self._extremes.words(distinct, steps)
        found = {}
        for a, word in zip(distinct, words, strict=True):
            endless = chain(word, repeat(0, _LONGEST_SERIES))
            lower, upper = self.series(a, endless, accuracy or self.crude(a) / 10**15)
            found[a] = Interval(lower, upper if single else rational.fraction(self.crude(a)))
        return [found[a] for a in directions]

    def search(self, H: Matrix, h: Sequence[Fraction], max_rows: int) -> TreeSearch:
        """By Theorem 4, R satisfies these rows if this ends determined, and not if empty."""
        nodes = range(self.dynamics.nodes)
        roots = [row for node in nodes for row in self.dynamics.rows(H, h, node)]
        search = TreeSearch(self.dynamics, roots, self.effort, least_index=False)
        return search.run(MOST_STEPS, max_rows)

    def extents(self, directions: Sequence[Vector]) -> list[Extent]:
        opposite = [tuple(-v for v in a) for a in directions]
        found, extents = self.estimates([*directions, *opposite]), []
        for a, forward, backward in zip(directions, found, found[len(directions) :], strict=False):
            least = rational.fraction(self.crude(a) or 1) / 10**9
            extents.append(Extent(forward, max(forward.lower + backward.lower, least)))
        return extents

    def enclose(self, H: Matrix, h: Vector = ()) -> list[Interval]:
        """h_R along H, as tight as a bounded amount of work gets it. h are X's offsets, if any."""
        if len(set(self.dynamics.matrices)) == 1 or not any(self.radii):
            return self.estimates(H)
        extents = self.extents([*H, *self.axes])
        # Where R seems to be inside a row, even the first bound should prove it.
        extents[: len(h)] = [
            e._replace(width=min(e.width, b - e.support.lower)) if b > e.support.lower else e
            for e, b in zip(extents, h, strict=False)
        ]
        return self.narrowed(H, extents)

    def narrowed(self, H: Matrix, extents: Sequence[Extent]) -> list[Interval]:
        """The supports along H, with the upper ends lowered as far as invariant sets prove.

        The extents are along H and then the axes. Their lower ends only steer the search.
        """
        box = [extent.loosened(Fraction(1)) for extent in extents[len(H) :]]
        extents = extents[: len(H)]
        found, room = [extent.support for extent in extents], _TABLE_ROWS
        for share in ("1/2", "1/10", "1/100", "1/1000", "1/100000"):
            bounds = [extent.loosened(Fraction(share)) for extent in extents]
            search = self.search((*H, *self.axes), bounds + box, room)
            if search.status != "determined" or search.empty:
                break
            found = [e._replace(upper=min(e.upper, b)) for e, b in zip(found, bounds, strict=True)]
            if (room := room - search.tree.size) < 1.5 * search.tree.size:
                break
        return found


def short_up(value: Any, room: Any) -> Fraction:
    """A decimal of few digits, at most room / 10 above the value."""
    unit = Fraction(10) ** (rational.decade(rational.fraction(room)) - 1)
    return Fraction(math.ceil(rational.fraction(value) / unit)) * unit
