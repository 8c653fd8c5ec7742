"""The inputs that take a state into a set for certain."""

from fractions import Fraction
from functools import cached_property
from typing import Any

from ...certificate.runtime import Operable, proven_acceptance
from ...core import rational
from ...geometry import forms
from ...geometry.number_formats import Precision, check_precision
from ...geometry.overhang import Shape
from ...geometry.polyhedron import Polyhedron
from ...geometry.projection.fourier_motzkin import lifted
from ...lp.effort import Effort
from ...lp.rows import Point, Row, dot
from ...problem.problem import Problem
from .control_system import ControlSystem

_PROGRAMS_PER_INPUT = 6


def pairs_into(problem: Problem, target: Polyhedron) -> Polyhedron:
    """The allowed (x, u) whose successors all lie in the target. Irrational offsets round down."""
    plant = ControlSystem(problem, Effort())
    rows = plant.steering(plant.dynamics.rows(target.H, target.h))
    lowered = (Row(row.a, row.low, row.low, row.base, row.unit) for row in rows)
    return Polyhedron.from_integer_rows(lowered, plant.width)


def with_states_in(pairs: Polyhedron, S: Polyhedron) -> Polyhedron:
    """The pairs (x, u) with x in S."""
    limits = [lifted(row, pairs.dimension) for row in S.integer_rows]
    distinct = {row.key(): row for row in (*limits, *pairs.integer_rows) if any(row.a)}
    return Polyhedron.from_integer_rows(distinct.values(), pairs.dimension)


def inputs_at(pairs: Polyhedron, state: Any, n: int) -> Polyhedron:
    """The slice of the pairs (x, u) at one state."""
    d, x = Point.of(rational.vector(state, "state", n))
    rows = []
    for row in pairs.integer_rows:
        a, b = [d * v for v in row.a[n:]], d * row.low - dot(row.a, x)
        if any(a) or b < 0:
            rows.append(Row(a, b, b, row.base, row.unit * d))
    return Polyhedron.from_integer_rows(rows, pairs.dimension - n)


def first_entries(plans: Polyhedron, m: int) -> Polyhedron:
    """A part of the projection on the first m entries, which is empty only if that is.

    It is the hull of points of the plans. Each facet is pushed outwards, within a budget of LPs.
    For m = 1 those are exact, and give the whole projection.
    """
    if plans.dimension == m:
        return plans
    shape = Shape(plans.integer_rows, plans.dimension, Effort())
    if shape.point is None:
        return Polyhedron([[0] * m], [-1])
    todo = [Row.of([s * v for v in a], Fraction(0)) for a in rational.identity(m) for s in (1, -1)]
    points, tried = dict[rational.Vector, None](), set[tuple[rational.Integer, ...]]()
    while True:
        for row in todo[: _PROGRAMS_PER_INPUT * m - len(tried)]:
            tried.add(Row(row.a, 0, 0).key())
            if (top := shape.extreme(lifted(row, plans.dimension).a, exactly=m == 1)) is None:
                return plans.project(range(m))
            points[top.coordinates()[:m]] = None
        hull = Polyhedron.from_vertices([*points])
        todo = [row for row in hull.integer_rows if Row(row.a, 0, 0).key() not in tried]
        if not todo or len(tried) >= _PROGRAMS_PER_INPUT * m:
            return hull


class Steerable(Operable):
    """A result about a control-invariant set, which knows the inputs that keep a state in it."""

    @cached_property
    def safe_pairs(self) -> Polyhedron:
        """The allowed pairs (x, u) whose successors all lie in the set, in n + m dimensions.

        An enclosure says nothing of the plant outside X, so its pairs also have x in X. Raises
        NotProven unless the set is proven safe.
        """
        if not self.set_passes:  # The set is of use whether or not it holds a starting region.
            self.require("safe")
        (held,) = (held for held in self.sets if held.primary)
        pairs = pairs_into(self.problem, held.set.inner)
        return pairs if self.exactness == "exact" else with_states_in(pairs, self.problem.X)

    def _with_inputs(self, S: Polyhedron) -> Polyhedron:
        return with_states_in(self.safe_pairs, S)

    def rounded_pairs(
        self, precision: Precision = "double", *, time_limit: float | None = None
    ) -> Polyhedron:
        """Safe pairs in floats, with room for round-off: each next state has such a pair again.

        They are those that the filter of a C header accepts. Raises NotProven unless the set is
        proven safe, and NotDecided if it has no room.
        """
        check_precision(precision)
        if not self.set_passes:
            self.require("safe")
        test = proven_acceptance(self, precision, Effort(time_limit=time_limit))
        bounds = zip(*forms.box_rows(test.lower, test.upper), strict=True)
        lines = [*test.rows, *((*a, b) for a, b in bounds if b != test.limit)]
        return Polyhedron([line[:-1] for line in lines], [line[-1] for line in lines])

    def safe_inputs(self, state: Any) -> Polyhedron:
        """The allowed inputs for which every successor of this state lies in the set.

        It is exact, and is proven nonempty for each state of the set. With a round W its
        offsets are irrational, and are rounded to the safe side by about 2^-128. Raises
        NotProven unless the set is proven safe.

        Examples
        --------
        >>> plant = Problem([[2]], {"lower": [-1], "upper": [1]}, B=[[1]])
        >>> control_invariant(plant).safe_inputs(["1/4"]).vertices()
        ((Fraction(-3, 2),), (Fraction(1, 2),))
        """
        return inputs_at(self.safe_pairs, state, self.problem.n)
