"""The disturbance-reachable sets R_k and their limit R, through support functions alone."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import chain, repeat
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpq

from .. import rational
from ..errors import InputError, NotDecided, check_count
from ..lp.effort import Effort
from ..lp.rows import Row, dot
from ..maximal.certify import certify
from ..maximal.result import Result
from ..problem import Problem, dynamics_of, require_plain
from ..rational import Matrix, Ratio, Vector
from ..sets import disturbance
from ..sets.dynamics import Dynamics
from ..tree.search import Search
from .rates import Ellipsoid, Polytope, stability
from .worst_case import worst_words

_LONGEST_SERIES, _LONGEST_WORD, _MOST_SEQUENCES = 200_000, 600, 200_000
_MOST_STEPS, _MOST_ROWS = 10_000, 200_000
_TABLE_ROWS = 12_000  # For the whole ladder of ever tighter bounds that several matrices need.


class Enclosure(NamedTuple):
    """lower <= the true value <= upper."""

    lower: Fraction
    upper: Fraction

    def __str__(self) -> str:
        if self.lower == self.upper:
            return rational.brief(self.lower)
        return f"{rational.brief(self.lower, 6, -1)} to {rational.brief(self.upper, 6, 1)}"


class Extent(NamedTuple):
    """R in one direction: its support, and about its width, which is never 0."""

    support: Enclosure
    width: Fraction

    def loosened(self, share: Fraction) -> Fraction:
        """A short number, about this share of the width above the support's lower end."""
        return short_up(self.support.lower + share * self.width, share * self.width)


class Reach:
    """Bounds on h_R for a stable family. All arithmetic is exact or rounded outwards."""

    def __init__(
        self, dynamics: Dynamics, contraction: Ellipsoid | Polytope, effort: Effort
    ) -> None:
        self.dynamics, self.contraction, self.effort = dynamics, contraction, effort
        self.axes = tuple(
            tuple(s * v for v in a) for s in (1, -1) for a in rational.identity(dynamics.n)
        )
        tops = [mpq(dynamics.support.bounds(a)[1]) for a in self.axes]
        self.W_radii = list(map(max, tops[: dynamics.n], tops[dynamics.n :]))
        factor = contraction.gauge(self.W_radii) / (1 - mpq(contraction.rate))
        self.radii = [factor * r for r in contraction.radii]  # R is in this box, by Corollary 7.

    def crude(self, a: Sequence[Any]) -> Ratio:
        return rational.box_support(a, self.radii)

    def series(self, a: Vector, word: Iterable[int], accuracy: Ratio) -> Enclosure:
        """h_W(a) + h_W(a A_j) + ... along a word, widened by all that the tail can add.

        The lower end always bounds h_R(a). The upper end does so if there is one matrix.
        """
        dynamics, size = self.dynamics, self.crude(a)
        if not size:
            return Enclosure(Fraction(0), Fraction(0))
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
        return Enclosure(*(rational.fraction(end, scale) for end in ends))

    def estimates(self, directions: Sequence[Vector], accuracy: Ratio = None) -> list[Enclosure]:
        """Enclosures without any search: tight for one matrix, and tight from below for several."""
        if disturbance.is_symmetric(self.dynamics.support.W):  # Then R is symmetric too.
            directions = [max(a, tuple(-v for v in a)) for a in directions]
        distinct, single = list(dict.fromkeys(directions)), len(set(self.dynamics.matrices)) == 1
        words: list[list[int]] = [[] for _ in distinct]
        if not single and distinct and any(self.radii):
            steps = min(_LONGEST_WORD, 10 + int(12 / (1 - self.contraction.rate)))
            rows = [Row.of(a, Fraction(0)) for a in distinct]
            words = worst_words(self.dynamics, rows, steps, self.effort)
        found = {}
        for a, word in zip(distinct, words, strict=True):
            endless = chain(word, repeat(0, _LONGEST_SERIES))
            lower, upper = self.series(a, endless, accuracy or self.crude(a) / 10**15)
            found[a] = Enclosure(lower, upper if single else rational.fraction(self.crude(a)))
        return [found[a] for a in directions]

    def search(self, H: Matrix, h: Sequence[Fraction], max_rows: int) -> Search:
        """By Theorem 4, R satisfies these rows if this ends determined, and not if empty."""
        search = Search(self.dynamics, self.dynamics.rows(H, h), self.effort, least_index=False)
        return search.run(_MOST_STEPS, max_rows)

    def extents(self, directions: Sequence[Vector]) -> list[Extent]:
        opposite = [tuple(-v for v in a) for a in directions]
        found, extents = self.estimates([*directions, *opposite]), []
        for a, forward, backward in zip(directions, found, found[len(directions) :], strict=False):
            least = rational.fraction(self.crude(a) or 1) / 10**9
            extents.append(Extent(forward, max(forward.lower + backward.lower, least)))
        return extents

    def enclose(self, H: Matrix, h: Vector) -> list[Enclosure]:
        """h_R for the rows of X, as tight as a bounded amount of work gets it."""
        if len(set(self.dynamics.matrices)) == 1 or not any(self.radii):
            return self.estimates(H)
        extents = self.extents([*H, *self.axes])
        box = [extent.loosened(Fraction(1)) for extent in extents[len(H) :]]
        # Where R seems to be inside a row, even the first bound should prove it.
        extents = [
            e._replace(width=min(e.width, b - e.support.lower)) if b > e.support.lower else e
            for e, b in zip(extents, h, strict=False)
        ]
        found, room = [extent.support for extent in extents], _TABLE_ROWS
        for share in ("1/2", "1/10", "1/100", "1/1000", "1/100000"):
            bounds = [extent.loosened(Fraction(share)) for extent in extents]
            search = self.search((*H, *self.axes), bounds + box, room)
            if search.status != "determined":
                break
            found = [e._replace(upper=min(e.upper, b)) for e, b in zip(found, bounds, strict=True)]
            if (room := room - search.tree.size) < 1.5 * search.tree.size:
                break
        return found


def short_up(value: Any, room: Any) -> Fraction:
    """A decimal of few digits, at most room / 10 above the value."""
    unit = Fraction(10) ** (rational.decade(rational.fraction(room)) - 1)
    return Fraction(math.ceil(rational.fraction(value) / unit)) * unit


class MinimalSet:
    """R, the least nonempty closed invariant set of a stable family (Proposition 2).

    X plays no part, except that `outer` also makes the set tight along X's rows. The bounds
    are computed exactly, but only `outer` comes with a certificate.

    Examples
    --------
    >>> problem = Problem([[0.5]], {"lower": [-9], "upper": [9]}, {"lower": [-1], "upper": [1]})
    >>> lower, upper = MinimalSet(problem).support([1], accuracy="1e-9")
    >>> lower <= 2 <= upper
    True
    """

    def __init__(self, problem: Problem, *, time_limit: float | None = 60) -> None:
        """`time_limit` is in seconds, for each question."""
        require_plain(problem, "MinimalSet")
        Effort(time_limit=time_limit)  # Refuses a bad limit now, and not at the first question.
        self.problem, self._time_limit = problem, time_limit
        self._contraction: Ellipsoid | Polytope | None = None

    def _reach(self) -> Reach:
        effort = Effort(time_limit=self._time_limit)
        dynamics = dynamics_of(self.problem, effort)
        if self._contraction is None:
            found = stability(dynamics, effort)
            if not (found.stable and found.contraction):
                state = "not stable" if found.stable is False else "not proven stable"
                raise NotDecided(f"R is defined for stable families, and this one is {state}")
            self._contraction = found.contraction
        return Reach(dynamics, self._contraction, effort)

    def reachable_support(self, k: int, direction: Any) -> Enclosure:
        """The support of R_k, the states reached from the origin in k steps. Needs no stability.

        The two ends are equal unless W is round.
        """
        check_count(k, "k")
        effort = Effort(time_limit=self._time_limit)
        dynamics = dynamics_of(self.problem, effort)
        a = rational.vector(direction, "direction", self.problem.n)
        rows = dynamics.rows((a,), (Fraction(0),))
        for step in range(k):
            # Of the sequences that lead to one normal, only the worst so far matters.
            worst: dict[Vector, Row] = {}
            for row in rows:
                effort.poll()
                for child in dynamics.children(row, [0] if step == k - 1 else None):
                    other = worst.setdefault(normal := child.normal(), child)
                    low = min(child.offset(), other.offset())
                    high = min(child.offset(True), other.offset(True))
                    worst[normal] = (
                        child if child is other else _between(normal, low, high, dynamics)
                    )
            if len(rows := list(worst.values())) > _MOST_SEQUENCES:
                raise NotDecided(f"R_{k} takes more than {_MOST_SEQUENCES} matrix sequences")
        return Enclosure(max(-r.offset(True) for r in rows), max(-r.offset() for r in rows))

    def support(self, direction: Any, accuracy: Any = "1e-6") -> Enclosure:
        """Bounds on max{direction·x : x in R} that are at most `accuracy` apart."""
        a = rational.vector(direction, "direction", self.problem.n)
        reach, accuracy = self._reach(), _positive(accuracy)
        lower, upper = reach.estimates([a], mpq(accuracy))[0]
        if upper - lower > accuracy and len(set(self.problem.A)) > 1:
            box = self._box(reach)
            share = Fraction(1, 16)  # The lower bound is usually tight, so aim near it.
            upper = min(upper, rational.inner(map(abs, a), map(max, box[: len(a)], box[len(a) :])))
            while upper - lower > accuracy:
                bound = short_up(lower + max(accuracy / 2, share * (upper - lower)), accuracy)
                status = reach.search((a, *reach.axes), (bound, *box), _MOST_ROWS).status
                if status == "undetermined":
                    break
                if status == "determined":
                    upper = bound
                else:
                    lower, share = bound, Fraction(1, 2)
        if upper - lower > accuracy:
            raise NotDecided(
                f"within the limits, the support is only known to be {Enclosure(lower, upper)}"
            )
        return Enclosure(lower, upper)

    @staticmethod
    def _box(reach: Reach) -> Vector:
        """Bounds along the axes that R is proven to satisfy, with room to spare."""
        box = tuple(extent.loosened(Fraction(1)) for extent in reach.extents(reach.axes))
        if reach.search(reach.axes, box, _MOST_ROWS).status == "determined":
            return box
        return tuple(rational.fraction(2 * r) for r in reach.radii * 2)

    def outer(self, accuracy: Any = "1/100") -> Result:
        """A proven invariant polytope that contains R, as tube MPC needs.

        Along each axis and each row of X it exceeds R by at most `accuracy` times R's width.
        It is the maximal invariant set within those bounds, so the result can be saved,
        exported and rounded like any other. Its problem has the bounds in place of X.
        """
        reach, share = self._reach(), _positive(accuracy)
        H = tuple(dict.fromkeys(a for a in (*self.problem.X.H, *reach.axes) if any(a)))
        h = [extent.loosened(share * Fraction(9, 10)) for extent in reach.extents(H)]
        form = self.problem.to_dict()
        form.pop("constraints", None)
        form |= {
            "name": f"{(self.problem.name or 'unnamed')[:900]}, bounds around R",
            "X": {"H": H, "h": h},
        }
        result = certify(Problem(**form), max_steps=_MOST_STEPS, stop=reach.effort.expired)
        if result.status != "determined":
            why = result.reason or "the search for the worst switching fell short"
            raise NotDecided(f"no outer approximation of R to this accuracy was found: {why}")
        return result


def _between(normal: Vector, low: Fraction, high: Fraction, dynamics: Dynamics) -> Row:
    (line,), d = rational.over_common_denominator([[*normal, low, high]])
    *a, least, most = (v * dynamics.support.grain for v in line)
    return Row(a, least, most, mpq(d * dynamics.support.grain))


def _positive(accuracy: Any) -> Fraction:
    if (value := rational.number(accuracy, "accuracy")) <= 0:
        raise InputError("accuracy: must be positive")
    return value
