"""The disturbance-reachable sets R_k and their limit R, through support functions alone."""

import warnings
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

from ...core import rational
from ...core.deadline import Deadline
from ...core.errors import InputError, InputWarning, NotDecided, check_count
from ...core.rational import Vector
from ...lp.effort import Effort
from ...lp.rows import Row
from ...problem.dynamics import Dynamics
from ...problem.problem import Problem, dynamics_of, require_plain
from ..maximal.certify import certify
from ..maximal.result import Result
from .outer_halfspaces import MOST_STATES_ALL_ROUND, Bounds, OuterHalfspaces
from .rates import ContractedEllipsoid, Polytope, stability
from .reachable_support import MOST_STEPS, Interval, Reach, short_up

_MOST_SEQUENCES, _MOST_ROWS = 200_000, 200_000  # Either is about a minute of work.
_LEAST_MARGIN = Fraction(1, 2**36)  # Leaves a flat R an interior, and its outer set room to round.


class MinimalSet:
    """R, the least nonempty closed invariant set of a stable family (Proposition 2).

    X plays no part, except that `outer` makes the set tight along X's rows too. The bounds
    are computed exactly, but only `outer` comes with a certificate. If the problem encloses a
    sampled plant, they are about the enclosure, whose R holds the plant's while it lies in X.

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
        Deadline(time_limit)  # Refuses a bad limit now, and not at the first question.
        self.problem, self._time_limit = problem, time_limit
        self._contraction: ContractedEllipsoid | Polytope | None = None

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

    def reachable_support(self, k: int, direction: Any) -> Interval:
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
        return Interval(max(-r.offset(True) for r in rows), max(-r.offset() for r in rows))

    def support(self, direction: Any, accuracy: Any = "1e-6") -> Interval:
        """Bounds on max{direction·x : x in R} that are at most `accuracy` apart."""
        a = rational.vector(direction, "direction", self.problem.n)
        reach, accuracy = self._reach(), read_accuracy(accuracy)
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
                f"within the limits, the support is only known to be {Interval(lower, upper)}"
            )
        return Interval(lower, upper)

    @staticmethod
    def _box(reach: Reach) -> Vector:
        """Bounds along the axes that R is proven to satisfy, with room to spare."""
        box = tuple(extent.loosened(Fraction(1)) for extent in reach.extents(reach.axes))
        if reach.search(reach.axes, box, _MOST_ROWS).status == "determined":
            return box
        return tuple(rational.fraction(2 * r) for r in reach.radii * 2)

    def outer(self, accuracy: Any = "1/100") -> Result:
        """A proven invariant polytope that contains R, as tube MPC needs.

        It exceeds R by at most `accuracy` times R's width: in every direction up to three states,
        and along each axis and each row of X above that, or with a warning where the first is out
        of reach. It is the maximal invariant set within such bounds, so the result can be saved,
        exported and rounded like any other. Its problem has the bounds in place of X.
        """
        reach, share = self._reach(), read_accuracy(accuracy)
        halfspaces = OuterHalfspaces(reach, self.problem.X.H)
        obstacle = None
        if self.problem.n <= MOST_STATES_ALL_ROUND:
            try:
                with reach.effort.limited(reach.effort.left() / 2):
                    return self._within(halfspaces.bounds(share, _LEAST_MARGIN), reach.effort)
            except NotDecided as why:
                obstacle = str(why)
        result = self._within(
            halfspaces.bounds(share, _LEAST_MARGIN, all_round=False), reach.effort
        )
        if obstacle:
            message = "the set around R has this accuracy only along the axes and the rows of X"
            warnings.warn(f"{message}. In every direction: {obstacle}", InputWarning, stacklevel=2)
        return result

    def _within(self, bounds: Bounds, effort: Effort) -> Result:
        form = self.problem.to_dict()
        form.pop("constraints", None)
        form.pop("initial", None)
        form |= {
            "name": f"{(self.problem.name or 'unnamed')[:900]}, bounds around R",
            "X": {"H": bounds.H, "h": bounds.h},
        }
        problem = Problem(**form).standing_for(self.problem.exactness, ())
        result = certify(problem, max_steps=MOST_STEPS, stop=effort.expired)
        if result.status != "determined":
            why = result.reason or "the search for the worst switching fell short"
            raise NotDecided(f"no outer approximation of R to this accuracy was found: {why}")
        if not (self.problem.exactness == "exact" or self.problem.X.contains(result.set.outer)):
            raise NotDecided(
                "the set around R leaves X, and the problem encloses the sampled plant only in X"
            )
        return result


def _between(normal: Vector, low: Fraction, high: Fraction, dynamics: Dynamics) -> Row:
    (line,), d = rational.over_common_denominator([[*normal, low, high]])
    *a, least, most = (v * dynamics.support.grain for v in line)
    return Row(a, least, most, mpq(d * dynamics.support.grain))


def read_accuracy(accuracy: Any) -> Fraction:
    """The user's accuracy, which must be positive."""
    if (value := rational.read_share(accuracy, "accuracy")) == 0:
        raise InputError("accuracy: must be positive")
    return value
