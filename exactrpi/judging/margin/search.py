"""The search for a safe value and an unsafe one that are next to each other."""

from collections.abc import Callable
from contextlib import suppress
from typing import Generic, NamedTuple, Self

from ...certificate.document import Certified
from ...core.deadline import Deadline, dispensable
from ...core.errors import InputError, NotDecided
from ...design.rebuilding import mode_alone
from ...problem.problem import Problem
from .quantity import Quantity, SwitchingCount, Value
from .trial import Decision, Ground, OnlyTheEnclosure, decide_emptiness, emptiness

DEFAULT_SECONDS = 120.0  # A bisection runs about ten solves.
# Of the time left, for one solver: on a mode alone, and on a value in the first and second pass.
_SHARE_FOR_A_MODE, _SHARES = 0.03, (0.08, 0.4)
_LEAST_SECONDS = 1.0  # With less for each value, a short time limit is spent on deciding none.

Decide = Callable[[Problem, Deadline, float], Decision]


class Side(NamedTuple, Generic[Value]):
    """A value of the varied quantity, and the certified result for the design with that value."""

    value: Value
    result: Certified


class Bisection(Generic[Value]):
    """Steps outwards from a first value, then halves the bracket, and avoids undecided values.

    It ends with the best bracket so far when the deadline passes.

    Attributes
    ----------
    safe, unsafe : Side or None
        The ends of the bracket.
    unsafe_mode : Side or None
        A mode that is unsafe even if the system stays in it, so that no dwell time helps.
    first : Decision or None
        The finding for the first value.
    ground : str or None
        Why `unsafe` or `unsafe_mode` is unsafe.
    """

    def __init__(
        self, quantity: Quantity[Value], first: Value, decide: Decide, deadline: Deadline
    ) -> None:
        self.quantity: Quantity[Value] = quantity
        self._decide, self._deadline = decide, deadline
        self.safe: Side[Value] | None = None
        self.unsafe: Side[Value] | None = None
        self.unsafe_mode: Side[int] | None = None
        self.first: Decision | None = None
        self.ground: Ground | None = None
        # From here on, a value is known by its place in the quantity's values.
        self._start, self._open = quantity.values.index(first), range(len(quantity.values))
        self._reasons: dict[int, str] = {}
        self._hopeless: set[int] = set()

    @property
    def undecided(self) -> dict[Value, str]:
        """The values inside the bracket that were tried in vain, each with the reason."""
        values = self.quantity.values
        return dict(sorted((values[k], why) for k, why in self._reasons.items() if k in self._open))

    def run(self, progress: Callable[[Value], None] | None) -> Self:
        """The second pass gives more time to the values that the first one left undecided."""
        self._try_modes_alone()
        for share in () if self.unsafe_mode else _SHARES:
            tried = set(self._hopeless)
            while (place := self._next(tried)) is not None:
                try:
                    self._deadline.poll()
                except NotDecided as why:
                    self._reasons.setdefault(place, str(why))
                    return self
                if progress:
                    progress(self.quantity.values[place])
                tried.add(place)
                self._try(place, share)
        return self

    def _try_modes_alone(self) -> None:
        quantity, deadline = self.quantity, self._deadline
        if not (isinstance(quantity, SwitchingCount) and quantity.name == "dwell"):
            return
        only_empty = self._decide is decide_emptiness  # Then a safe set need not be sought.
        for number in range(quantity.modes):
            with suppress(NotDecided), dispensable():
                alone = mode_alone(quantity.problem, number)
                found = emptiness(alone, deadline, _SHARE_FOR_A_MODE, quick=not only_empty)
                if not (found or only_empty):
                    found = self._decide(alone, deadline, _SHARE_FOR_A_MODE)
                if found and found.ground != "safe":
                    self.unsafe_mode, self.ground = Side(number, found.result), found.ground
                    return

    def _next(self, tried: set[int]) -> int | None:
        """The middle of an open span, unless that more than doubles the distance from the start."""
        if self.safe and self.unsafe and self.quantity.are_close(self.safe[0], self.unsafe[0]):
            return None
        start, stride = self._start, self.quantity.stride
        if start in self._open and start not in tried:
            return start
        spans = [self._open]
        if failed := sorted(place for place in tried if place in self._open):
            spans = [range(self._open.start, failed[0]), range(failed[-1] + 1, self._open.stop)]
        for span in filter(None, spans):
            if span[0] > start:
                return min(span[len(span) // 2], start + max(stride, 2 * (span[0] - start) - 1))
            if span[0] == 0 and self._mildest_is_due(span):
                return 0
            return max(span[(len(span) - 1) // 2], start - max(stride, 2 * (start - span[-1]) - 1))
        return None

    def _mildest_is_due(self, span: range) -> bool:
        """After two failures, the mildest value may well show that none will do."""
        quantity = self.quantity
        return quantity.has_mildest and not quantity.caveat and span[-1] < self._start - 1

    def _try(self, place: int, share: float) -> None:
        value = self.quantity.values[place]
        share = max(share, _LEAST_SECONDS / max(self._deadline.left(), _LEAST_SECONDS))
        try:
            with dispensable():
                found = self._decide(self.quantity.problem_at(value), self._deadline, share)
        except (InputError, NotDecided) as why:  # The graph or the state may be too large.
            if not (self._deadline.expired() and place in self._reasons):
                self._reasons[place] = str(why)
            if isinstance(why, InputError | OnlyTheEnclosure):
                self._hopeless.add(place)
            return
        if place == self._start:
            self.first = found
        if found.ground == "safe":
            self.safe, self._open = Side(value, found.result), range(place + 1, self._open.stop)
        else:
            self.unsafe, self._open = Side(value, found.result), range(self._open.start, place)
            self.ground = found.ground
