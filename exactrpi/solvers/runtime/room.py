"""A subset of a safe set in which, round-off included, some choice always passes the test.

Its safety follows from the certificate, because it is a subset. That inclusion and the room are
shown in exact arithmetic, but outside the checker.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from gmpy2 import mpq

from ...certificate.document import Certified
from ...certificate.inclusion import NodeSets
from ...certificate.runtime import Acceptance, operation_of, uncontrolled_states
from ...core import rational
from ...core.arrays import as_matrix
from ...core.errors import NotDecided
from ...core.rational import Matrix, Ratio
from ...geometry.number_formats import Precision
from ...geometry.overhang import Shape
from ...geometry.polyhedron import Polyhedron
from ...geometry.projection.fourier_motzkin import lifted
from ...lp.effort import Effort
from ...lp.rows import Point, Row
from ...problem.dynamics import Dynamics
from ...problem.problem import dynamics_of
from ..control.control_system import ControlSystem, copies
from ..control.feedback import loop_under
from ..control.gain_set import stated_feedback, substituted
from ..control.plan_result import PlannedSet
from ..control.plan_update import PlanUpdate
from ..control.steering import prove_solvable
from ..rounding.plans import free_loop
from ..rounding.with_margin import MarginBox
from .acceptance import Line, RoundOff, Task, error_share

_LEAST_MARGIN = Fraction(1, 2**34)  # Of a state's unit. Floats confirm no narrower one quickly.
_MARGINS = (
    2,
    6,
    16,
    64,
    512,
)  # In bounds on the round-off. Two are needed, of sums of several terms.


class Choices:
    """The safe choices for a result. A subclass says what they are for a subset of its set."""

    own: list[Row]  # The rows of the certified set.
    width: int  # Of a vector (x, choice).
    dynamics: Dynamics
    fallback: Matrix | None = None

    def __init__(self, result: Certified, effort: Effort) -> None:
        self.result, self.effort = result, effort
        self.uncontrolled = uncontrolled_states(result)
        self.states = result.problem.n

    def safe(self, S: Sequence[Row]) -> list[Row]:
        """The rows on (x, choice) that keep the state in S."""
        return list(S)

    def extent(self, S: Sequence[Row]) -> Shape:
        """The states of S with their safe choices."""
        return Shape(copies(S), self.width, self.effort)

    def moved(self, margin: MarginBox) -> Iterator[list[Row]]:
        """As `subsets`, but by moving the rows alone, which takes no search."""
        yield from ()

    def subsets(self, margin: MarginBox) -> Iterator[list[Row]]:
        """Proposals for a subset that is invariant with this margin."""
        raise NotImplementedError

    def always_meets(self, S: Sequence[Row], needed: Sequence[Row]) -> bool:
        """Whether a safe choice for S is always followed by one that meets the needed rows."""
        raise NotImplementedError

    def is_safe(self, S: Sequence[Row]) -> bool:
        """Whether the certificate covers the safe choices for S."""
        return self.implies(S, self.own)

    def implies(self, inner: Sequence[Row], outer: Sequence[Row]) -> bool:
        sets = NodeSets(inner, self.dynamics, self.effort, n=len(inner[0].a))
        return bool(sets.implies(copies(outer)).holds)

    def rows(self, lines: Sequence[Line]) -> list[Row]:
        exact = ([*map(rational.fraction, line)] for line in lines)
        return [Row.of(a, b, self.dynamics.grain) for *a, b in exact]

    def task(self, precision: Precision, error: Fraction) -> Task:
        operation = operation_of(self.result)
        assert operation is not None
        return Task(operation, self.states, self._is_assumed, precision, error)

    def _is_assumed(self, row: Row) -> bool:
        if not all(k in self.uncontrolled for k, v in enumerate(row.a) if v):
            return False
        return bool(self.dynamics.support(row.a[: self.states])[1] <= row.low)

    def _held_rows(self) -> list[Row]:
        (held,) = (held for held in self.result.sets if held.primary)
        return self.dynamics.rows(held.set.inner.H, held.set.inner.h)


class _References(Choices):
    """The last reference is kept."""

    def __init__(self, result: Certified, effort: Effort) -> None:
        super().__init__(result, effort)
        if len(result.problem.graph.names) > 1:
            raise NotDecided("the design has a set for each node, and a governor takes one set")
        self.dynamics = dynamics_of(result.problem, effort)
        self.own, self.width = self._held_rows(), result.problem.n
        self.states = self.uncontrolled.start

    def subsets(self, margin: MarginBox) -> Iterator[list[Row]]:
        yield from margin.invariant_rows(self.dynamics, self.own)

    def always_meets(self, S: Sequence[Row], needed: Sequence[Row]) -> bool:
        return self.implies(S, [child for row in needed for child in self.dynamics.children(row)])


class _Inputs(Choices):
    """Each state of the set has an input: the gain's, if the certificate rests on one."""

    def __init__(self, result: Certified, effort: Effort) -> None:
        super().__init__(result, effort)
        self.plant = ControlSystem(result.problem, effort)
        self.dynamics, self.width = self.plant.dynamics, self.plant.width
        self.own, self.feedback = self._held_rows(), stated_feedback(result.checked)
        if self.feedback and result.problem.m > 1:
            unused = (Fraction(0),) * result.problem.m
            self.fallback = tuple((c, *g, *unused) for g, c in zip(*self.feedback, strict=True))

    def safe(self, S: Sequence[Row]) -> list[Row]:
        return self.plant.lift(self.plant.X) + self.plant.steering(S)

    def extent(self, S: Sequence[Row]) -> Shape:
        rows = self.plant.lift(S) + self.plant.steering(S)
        lowered = [Row(row.a, row.low, row.low) for row in rows]
        return Shape(lowered, self.width, self.effort)

    def moved(self, margin: MarginBox) -> Iterator[list[Row]]:
        if self.feedback:
            yield margin.inherited(self.own, [])

    def subsets(self, margin: MarginBox) -> Iterator[list[Row]]:
        if self.feedback is None:
            yield from margin.control_invariant_rows(self.plant, self.own)
            return
        S = Polyhedron.from_integer_rows(self.own, self.states)
        loop = loop_under(self.plant.problem, self.feedback, S)
        dynamics = dynamics_of(loop, self.effort)
        yield from margin.invariant_rows(dynamics, dynamics.roots(loop.graph.X))

    def always_meets(self, S: Sequence[Row], needed: Sequence[Row]) -> bool:
        if self.feedback is None:
            return prove_solvable(self.plant, S, needed, S) is not None
        laws = [Point.of([c, *g]) for g, c in zip(*self.feedback, strict=True)]
        return self.implies(S, substituted(needed, laws))


class _Plans(Choices):
    """The rest of the last plan is a plan."""

    def __init__(self, result: PlannedSet, effort: Effort) -> None:
        super().__init__(result, effort)
        self.plant, self._plans = ControlSystem(result.problem, effort), result.plans
        self.dynamics, self.width = self.plant.dynamics, result.plans.dimension
        self.own = self.dynamics.rows(result.plans.H, result.plans.h)
        self.update, n = PlanUpdate.read(result.checked.proof["next"]), self.states
        table = as_matrix(self.update.table())
        if any(any(line[1 + n : 1 + 2 * n]) for line in table):
            raise NotDecided("the certificate's next plan depends on the last state")
        self.fallback = tuple(line[: 1 + n] + line[1 + 2 * n :] for line in table)

    def moved(self, margin: MarginBox) -> Iterator[list[Row]]:
        yield margin.inherited(self.own, self.update.shifted(self.plant, self.own)[1])

    def subsets(self, margin: MarginBox) -> Iterator[list[Row]]:
        loop = free_loop(self.plant, self._plans, self.update)
        dynamics = dynamics_of(loop, self.effort)
        yield from margin.invariant_rows(dynamics, dynamics.roots(loop.graph.X))

    def always_meets(self, S: Sequence[Row], needed: Sequence[Row]) -> bool:
        return self.implies(S, self.update.shifted(self.plant, needed)[1])

    def is_safe(self, S: Sequence[Row]) -> bool:
        """With a horizon of 0 the certified plans are flat, and S reaches them after one step."""
        limits = [lifted(row, self.width) for row in (*self.plant.X, *self.plant.XU)]
        return super().is_safe(S) or self.implies(
            S, limits + self.update.shifted(self.plant, self.own)[1]
        )


def choices_of(result: Certified, effort: Effort) -> Choices:
    if isinstance(result, PlannedSet):
        return _Plans(result, effort)
    return (_Inputs if result.problem.m else _References)(result, effort)


def with_room(result: Certified, precision: Precision, effort: Effort) -> Acceptance:
    """The test for a C header. Raises NotDecided with the cause."""
    choices = choices_of(result, effort)
    task = choices.task(precision, error_share(choices.width, precision))
    return round_off_with_room(choices, task).acceptance(choices.fallback)


def round_off_with_room(choices: Choices, task: Task) -> RoundOff:
    """That of the first subset in which a choice that passed is always followed by another."""
    if not choices.own:
        raise NotDecided("the set is the whole space, so round-off has no bound")
    for S in _candidates(choices, task):
        extent = choices.extent(S)
        if extent.point is None:
            continue
        round_off = RoundOff(task, choices.safe(S), extent)
        needed = choices.rows(round_off.sure_to_pass(choices.fallback))
        if choices.always_meets(S, needed) and (S is choices.own or choices.is_safe(S)):
            return round_off
    raise NotDecided(
        f"the set has no room for errors of {rational.brief(task.error, 1)} of its size. That "
        "happens with a flat set, and with a disturbance that uses all the room in the limits"
        + ". Doubles may have room"
        * (task.precision == "single")
    )


def _candidates(choices: Choices, task: Task) -> Iterator[list[Row]]:
    yield choices.own
    units = _sizes(Shape(copies(choices.own), len(choices.own[0].a), choices.effort))
    if choices.fallback and len(units) == choices.width:  # Its terms may be far larger than it.
        terms = (abs(c) + rational.box_support(a, units) for c, *a in choices.fallback)
        units[choices.states :] = map(max, units[choices.states :], map(_power_of_two, terms))
    least = mpq(max(task.error, _LEAST_MARGIN))
    margins = [MarginBox(k * least, units, choices.uncontrolled, choices.effort) for k in _MARGINS]
    for propose in (choices.moved, choices.subsets):
        for margin in margins:
            for rows in propose(margin):
                yield choices.rows([[*row.normal(), row.offset()] for row in rows])


def _sizes(shape: Shape) -> list[Ratio]:
    """For each entry, a power of two near its largest size, on which its round-off depends."""
    sizes = []
    for k, guess in enumerate(shape.region.frame.units):
        ends = (shape.highest([sign * (i == k) for i in range(shape.n)]) for sign in (1, -1))
        sizes.append(_power_of_two(max((abs(end) for end in ends if end), default=guess)))
    return sizes


def _power_of_two(size: Ratio) -> Ratio:
    return mpq(2) ** (size.numerator.bit_length() - size.denominator.bit_length())
