"""The quantities of a design that can be varied: their values, their problems and their words."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, Generic, TypeVar

from ...core import rational
from ...core.errors import InputError, printable, shown
from ...core.labels import counted, listing
from ...design.rebuilding import design_of, edited, record_of, with_switching
from ...geometry import disturbance
from ...geometry.disturbance import Ball, Box, Disturbance, Halfspaces
from ...geometry.polyhedron import Polyhedron
from ...geometry.support import Support
from ...lp.effort import Effort
from ...problem.problem import Problem

Value = TypeVar("Value", int, Fraction)

DEFAULT_MAX_DWELL = 100  # Also the longest burst and delay. Each step adds nodes or states.
RESOLUTION = Fraction(1, 100)
# Short decimals from 1 to 10, in hundredths. Each is within the resolution of the one before it.
_DECADE = (*range(100, 200), *range(200, 500, 2), *range(500, 1000, 5))
_DOUBLING = len(_DECADE) * 3 // 10  # So many places on, a value is about twice as large.
_FACTOR_DECADES, _PERIOD_DECADES = 6, 3  # Each way. A margin beyond these is of no interest.
_NAMES = ("W", "noise", "sample_time", "delay", "dwell", "misses", "burst")


class Quantity(Generic[Value]):
    """One number of a design, and the problem for each of its values.

    Attributes
    ----------
    name : str
        As `vary` gives it.
    values : sequence
        Those that may be tried, from the mildest to the harshest.
    written : int or Fraction
        The design's own value.
    limit : str
        The sought value, in words.
    noun : str
        What is smaller or larger, in words.
    caveat : str
        Why safety need not be monotone. If it is empty, a safe value makes all milder ones safe.
    remark : str
        What stays fixed, where a user could expect otherwise.
    stride : int
        The number of places in `values` of the search's first step.
    has_mildest, has_harshest : bool
        Whether no value beyond this end of `values` exists.
    is_fixed : bool
        Whether every value gives the same design, as a factor on a constant does.
    """

    name: str
    values: Sequence[Value]
    written: Value
    limit: str
    noun = "value"
    caveat, remark, stride = "", "", 1
    has_mildest, has_harshest, is_fixed = True, False, False

    def __init__(self, problem: Problem, name: str) -> None:
        self.problem, self.name = problem, name

    def problem_at(self, value: Value) -> Problem:
        """The design's problem with this value. Raises InputError if there is none."""
        record = record_of(self.problem)
        self.write(record, value)
        return edited(self.problem, record)

    def write(self, record: dict[str, Any], value: Value) -> None:
        """Put this value into a record of the design."""
        raise NotImplementedError

    def words(self, value: Value) -> str:
        """The value in the user's terms, to follow "with"."""
        raise NotImplementedError

    def title(self, value: Value) -> str:
        """As `words`, and with the factor where the value is one."""
        return self.words(value)

    def are_close(self, safe: Value, unsafe: Value) -> bool:
        """Whether a search may end with these two."""
        if isinstance(safe, int):
            return abs(safe - unsafe) == 1
        return unsafe <= safe * (1 + RESOLUTION)


def _grid(middle: Fraction, decades: int) -> list[Fraction]:
    """The middle, and short decimals on both sides of it."""
    first = rational.decade(middle) - decades
    units = [Fraction(10) ** (e - 2) for e in range(first, first + 2 * decades + 1)]
    values = [unit * digits for unit in units[:-1] for digits in _DECADE] + [100 * units[-1]]
    return values if middle in values else sorted([*values, middle])


class Factor(Quantity[Fraction]):
    """A factor on something that the user typed."""

    stride, written = _DOUBLING, Fraction(1)

    def __init__(self, problem: Problem, name: str, subject: str) -> None:
        super().__init__(problem, name)
        self.values = [Fraction(0), *_grid(self.written, _FACTOR_DECADES)]
        self.limit, self.noun = f"largest safe factor on {subject}", f"multiple of {subject}"

    def title(self, value: Fraction) -> str:
        return f"the factor {rational.text(value)}, that is {self.words(value)}"


class SetFactor(Factor):
    """A factor on W or on the sensor's noise. With a W for each mode, it acts on all of them."""

    def __init__(self, problem: Problem, name: str) -> None:
        super().__init__(problem, name, "W" if name == "W" else "the noise")
        record = record_of(problem)
        if (typed := self._owner(record).get(name)) is None:
            key = "W" if name == "W" else "sensor.noise"
            raise InputError(f"vary: the design has no {key}, so there is nothing to scale")
        self._listed = isinstance(typed, list)
        self._sets = [_read_set(form) for form in (typed if self._listed else [typed])]
        self.is_fixed = self._sets == self._scaled(Fraction(2))
        if not all(map(_holds_zero, self._sets)):
            self.caveat = (
                f"{name} is not known to contain 0, so a smaller multiple of it need not lie in a "
                "larger one"
            )
        if name == "W" and "measured" in record:  # At 0, a measured state would have no interior.
            self.values, self.has_mildest = self.values[1:], False
            if problem.initial is not None:
                self.caveat = "a smaller W may exclude the measured part of the starting region"

    def _owner(self, record: dict[str, Any]) -> dict[str, Any]:
        return record if self.name == "W" else record.get("sensor", {})

    def _scaled(self, value: Fraction) -> list[Disturbance]:
        if not value:
            return [disturbance.none(_dimension(disturbance.form(W))) for W in self._sets]
        return [disturbance.scaled(W, value) for W in self._sets]

    def write(self, record: dict[str, Any], value: Fraction) -> None:
        forms = [*map(disturbance.form, self._scaled(value))]
        self._owner(record)[self.name] = forms if self._listed else forms[0]

    def words(self, value: Fraction) -> str:
        sets = [_set_in_words(W, "w" if self.name == "W" else "v") for W in self._scaled(value)]
        if len(set(sets)) > 1:
            return "; ".join(f"{words} in mode {j}" for j, words in enumerate(sets))
        return sets[0] if self.name == "W" else f"the noise {sets[0]}"


def _dimension(form: dict[str, Any]) -> int:
    return len(form.get("lower") or form.get("center") or (form.get("vertices") or form["H"])[0])


def _read_set(form: dict[str, Any]) -> Disturbance:
    return disturbance.read(form, _dimension(form))


def _holds_zero(W: Disturbance) -> bool:
    """True only if that is proven."""
    if disturbance.is_symmetric(W):
        return True
    if isinstance(W, Box):
        return all(low <= 0 <= high for low, high in zip(W.lower, W.upper, strict=True))
    if isinstance(W, Halfspaces):
        return min(W.h) >= 0
    if isinstance(W, Ball):
        return False
    return Polyhedron.from_vertices(W.vertices).contains([0] * len(W.vertices[0]))


def _set_in_words(W: Disturbance, letter: str) -> str:
    """A box exactly, and any other set by its reach along the axes, rounded inwards."""
    if isinstance(W, Box):
        ends, lead = [*zip(W.lower, W.upper, strict=True)], ""
        texts = [(rational.text(low), rational.text(high)) for low, high in ends]
    else:
        support, lead = Support(W, Effort()), "a set, not a box, that spans about "
        axes = rational.identity(_dimension(disturbance.form(W)))
        ends = [(-support.bounds([-v for v in a])[0], support.bounds(a)[0]) for a in axes]
        texts = [(rational.brief(low, 6, 1), rational.brief(high, 6, -1)) for low, high in ends]
    names = [letter] if len(ends) == 1 else [f"{letter}{k + 1}" for k in range(len(ends))]
    return lead + ", ".join(f"{a} <= {v} <= {b}" for v, (a, b) in zip(names, texts, strict=True))


class RangeFactor(Factor):
    """A factor on a parameter's range, about its middle. The nominal plant stays the same."""

    def __init__(self, problem: Problem, name: str, parameter: str) -> None:
        super().__init__(problem, name, f"the range of {printable(parameter)}")
        self.noun = "range about the same middle"
        ends = rational.vector(record_of(problem)["parameters"][parameter], "parameters")
        self._parameter, self._middle = parameter, (ends[0] + ends[-1]) / 2
        self._radius = ends[-1] - self._middle
        self.is_fixed = not self._radius

    def _ends(self, value: Fraction) -> list[str]:
        return [rational.text(self._middle + sign * value * self._radius) for sign in (-1, 1)]

    def write(self, record: dict[str, Any], value: Fraction) -> None:
        record["parameters"][self._parameter] = self._ends(value)

    def words(self, value: Fraction) -> str:
        low, high = self._ends(value)
        return f"{low} <= {printable(self._parameter)} <= {high}"


class SampleTime(Quantity[Fraction]):
    """The sample time of a continuous plant, under a controller whose typed numbers stay."""

    stride, has_mildest, limit = _DOUBLING, False, "limit on the sample time"
    caveat = "safety need not be monotone in the sample time"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem, "sample_time")
        if problem.reduction is None or (period := problem.reduction.design.period) is None:
            raise InputError('vary: sample_time needs a plant with time = "continuous"')
        self.written, self.values = period, _grid(period, _PERIOD_DECADES)
        keys, controller = record_of(problem).keys(), problem.reduction.design.controller
        if controller and controller.method:
            self.remark = "The continuous controller is made discrete anew for each sample time."
        elif keys & {"K", "controller"}:
            self.remark = (
                "The controller is not designed anew: its gains and coefficients, an LQR gain too, "
                f"stay those for the sample time {rational.text(period)}."
            )
        if "observer" in keys:
            self.remark += " The observer's model of the plant follows the sample time."

    def write(self, record: dict[str, Any], value: Fraction) -> None:
        record["sample_time"] = rational.text(value)
        if value != self.written:
            record.pop("lqr", None)  # The recorded K stays, and is no longer these weights' gain.

    def words(self, value: Fraction) -> str:
        return f"a sample time of {rational.text(value)}"


class Delay(Quantity[int]):
    """The number of samples from a command to the plant."""

    limit, caveat = "limit on the delay", "safety need not be monotone in the delay"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem, "delay")
        if not problem.model_inputs:
            raise InputError("vary: delay needs a plant with an input matrix B")
        self.written = int(record_of(problem).get("delay", 0))
        self.values = range(max(DEFAULT_MAX_DWELL, self.written) + 1)

    def write(self, record: dict[str, Any], value: int) -> None:
        record["delay"] = value
        if self.problem.design is None and len(self.problem.A) > 1:
            record["pairing"] = "paired"  # As a Problem pairs each A with its B.

    def words(self, value: int) -> str:
        return f"a delay of {counted(value, 'sample')}"


class SwitchingCount(Quantity[int]):
    """A dwell time, or the most misses in a window or in a row.

    A milder value allows only some of the same sequences of modes, so safety is monotone.
    """

    def __init__(self, problem: Problem, name: str, most: int | None = None) -> None:
        super().__init__(problem, name)
        design = design_of(problem)
        if design is None or design.rule is None or design.rule.kind != name:
            raise InputError(f"vary: the design's switching does not state {name!r}")
        self.written, self.window = design.rule.value, design.rule.window
        self.modes = len(design.plants)
        most = most or max(DEFAULT_MAX_DWELL, self.written)
        if name == "dwell":
            self.values, self.limit = range(most, 0, -1), "least safe dwell time"
            self.has_mildest, self.has_harshest = False, True
        else:
            self.values, self.has_harshest = range((self.window or most) + 1), bool(self.window)
            self.limit = f"greatest safe number of misses{'' if self.window else ' in a row'}"
        self.problem_at(min(self.values))  # Refuses a problem whose rule cannot be changed.

    def problem_at(self, value: int) -> Problem:
        return with_switching(self.problem, **{self.name: value})

    def write(self, record: dict[str, Any], value: int) -> None:
        record["switching"][self.name] = value
        record["switching"].pop("names", None)

    def words(self, value: int) -> str:
        if self.name == "dwell":
            return f"a dwell time of {counted(value, 'step')}"
        within = f"in any {counted(self.window, 'step')}" if self.window else "in a row"
        return f"at most {counted(value, 'miss', 'misses')} {within}"


def quantity_of(problem: Problem, vary: object) -> Quantity[Any]:
    """The quantity with this name. "parameters.NAME" reaches a parameter with a reserved one."""
    if problem.exactness != "exact" and problem.reduction is None:
        raise InputError("vary: the problem only encloses a plant, and its design is not at hand")
    parameters = record_of(problem).get("parameters", {})
    if isinstance(vary, str):
        if vary in ("W", "noise"):
            return SetFactor(problem, vary)
        if vary in ("sample_time", "delay"):
            return Delay(problem) if vary == "delay" else SampleTime(problem)
        if vary in _NAMES:
            return SwitchingCount(problem, vary)
        if (parameter := vary.removeprefix("parameters.")) in parameters:
            return RangeFactor(problem, vary, parameter)
    known = listing([*map(printable, parameters)]) or "the matrices use none"
    raise InputError(
        f"vary: expected {', '.join(_NAMES)} or a parameter ({known}), found {shown(vary)}"
    )
