"""`--time-limit` for a whole command: it ends within the limit plus 20% plus a second."""

import math
import signal
import threading
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import Stopped

_START_UP = 0.5  # This much of loading and reading is not charged to the solver.
_GRACE = 0.7  # The rest of the second is for Python's start and for writing the answer.


class _Overrun(BaseException):
    """Not an Exception, so that no handler on the way takes it for a failed side task."""


class Clock:
    """The time that a command has left. Without a limit it never runs out."""

    def __init__(self, options: Namespace) -> None:
        self.limit: float | None = options.time_limit
        self._begun: float = options.begun

    def for_solver(self) -> float | None:
        """The limit, less what a slow start has used of it."""
        if self.limit is None:
            return None
        late = max(0.0, time.monotonic() - self._begun - _START_UP)
        return max(0.0, self.limit - late)

    def left(self) -> float:
        """The seconds until the command must write its answer."""
        if self.limit is None:
            return math.inf
        return max(0.0, self._begun + 1.2 * self.limit + _GRACE - time.monotonic())

    @contextmanager
    def enforced(self) -> Iterator[None]:
        """Raise Stopped when no time is left, even inside code that never asks, like the checker.

        Windows has no alarm signal, so there the work's own limits have to do.
        """
        in_main = threading.current_thread() is threading.main_thread()
        if self.left() > 1e8 or not (in_main and hasattr(signal, "setitimer")):
            yield
            return

        def overrun(*_: object) -> None:
            raise _Overrun

        before = signal.signal(signal.SIGALRM, overrun)
        try:
            try:
                signal.setitimer(signal.ITIMER_REAL, max(self.left(), 1e-6))
                yield
            finally:
                signal.setitimer(signal.ITIMER_REAL, 0)
        except _Overrun:
            raise Stopped("the time limit passed before a proof was checked") from None
        finally:
            signal.signal(signal.SIGALRM, before)
