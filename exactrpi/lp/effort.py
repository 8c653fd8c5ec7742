"""How a computation may spend its time, and an account of what it spent."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from numbers import Real
from typing import NamedTuple

from ..errors import InputError, Stopped, shown

_FOREVER = 1e18  # Seconds. A larger integer might not fit a float.


class LPCounts(NamedTuple):
    """How many linear programs each layer took.

    `floating` were solved in doubles and `cddlib` in rationals. `basis` counts the float
    answers that had to be recomputed exactly from their active rows.
    """

    floating: int
    basis: int
    cddlib: int


class Effort:
    """The settings and the counters that all linear programs of one computation share."""

    def __init__(
        self,
        exact_only: bool = False,
        time_limit: float | None = None,
        stop: Callable[[], bool] | None = None,
    ) -> None:
        if isinstance(time_limit, bool) or not isinstance(time_limit, Real | Decimal | None):
            raise InputError(f"the time limit must be a number of seconds, not {shown(time_limit)}")
        if not (stop is None or callable(stop)):
            raise InputError(f"stop: expected a function without arguments, found {shown(stop)}")
        seconds = math.inf if time_limit is None else float(min(time_limit, _FOREVER))
        if not seconds >= 0:
            raise InputError(f"the time limit must be 0 or more seconds, not {time_limit}")
        self.exact_only, self._stop = exact_only, stop
        self._deadline = time.monotonic() + seconds
        self.reserve = 0.0  # Seconds before the deadline that are kept for work that must follow.
        self.floating = self.basis = self.cddlib = 0

    @property
    def has_deadline(self) -> bool:
        return self._deadline < math.inf

    def poll(self) -> None:
        """Raise Stopped if the computation must end now."""
        if time.monotonic() + self.reserve >= self._deadline:
            raise Stopped("the time limit passed")
        if self._stop is not None and self._stop():
            raise Stopped("the run was interrupted")

    def expired(self) -> bool:
        try:
            self.poll()
        except Stopped:
            return True
        return False

    @contextmanager
    def limited(self, seconds: float) -> Iterator[None]:
        """Bring the deadline forward for one side task."""
        deadline = self._deadline
        self._deadline = min(time.monotonic() + seconds + self.reserve, deadline)
        try:
            yield
        finally:
            self._deadline = deadline

    def counts(self) -> LPCounts:
        return LPCounts(self.floating, self.basis, self.cddlib)
