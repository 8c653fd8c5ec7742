"""The time at which work must end, for one call or for a whole command."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from copy import copy
from decimal import Decimal
from numbers import Real
from typing import Self

from .errors import InputError, Stopped, shown

# A command ends within its limit plus 20% plus a second. Work stops a little sooner, since Python's
# start takes 0.1 s, freeing a large search takes longer, and the reply needs a moment too.
_OVERTIME, _GRACE, _FOR_THE_REPLY = 1.15, 0.7, 0.1
_START_UP = 0.5  # Imports take about this long, and a short limit would leave the solver nothing.
_FOR_THE_CHECKER = 0.25  # The checker cannot be hurried, and takes about a third of a search.
_FOREVER = 1e8  # Seconds. The alarm takes no more, and a larger integer might not fit a float.

_command_end: ContextVar[float] = ContextVar("command_end", default=math.inf)


class _Overrun(BaseException):
    """Not an Exception, so that no handler on the way takes it for a failed side task."""


class Deadline:
    """A time limit that starts now, and a function that asks to stop before then.

    Within a command, no deadline lies after the command's own.

    Attributes
    ----------
    begun, end : float
        Values of `time.monotonic()`.
    reserve : float
        Seconds before the end that are kept for work that must follow.
    """

    def __init__(
        self, time_limit: float | None = None, stop: Callable[[], bool] | None = None
    ) -> None:
        if isinstance(time_limit, bool) or not isinstance(time_limit, Real | Decimal | None):
            raise InputError(f"the time limit must be a number of seconds, not {shown(time_limit)}")
        if not (stop is None or callable(stop)):
            raise InputError(f"stop: expected a function without arguments, found {shown(stop)}")
        seconds = math.inf if time_limit is None else float(min(time_limit, _FOREVER))
        if not seconds >= 0:
            raise InputError(f"the time limit must be 0 or more seconds, not {time_limit}")
        self.stop, self.reserve = stop, 0.0
        self.begun = time.monotonic()
        self.end = min(self.begun + seconds, _command_end.get())

    @property
    def is_set(self) -> bool:
        return self.end < math.inf

    def elapsed(self) -> float:
        return time.monotonic() - self.begun

    def left(self) -> float:
        """The seconds until the end, which are infinite without a limit."""
        return max(0.0, self.end - time.monotonic())

    def time_limit(self, share: float = 1.0) -> float | None:
        """This share of the time that is left, as the `time_limit` of another call."""
        return share * self.left() if self.is_set else None

    def poll(self) -> None:
        """Raise Stopped if the work must end now."""
        if time.monotonic() + self.reserve >= self.end:
            raise Stopped("the time limit passed")
        if self.stop is not None and self.stop():
            raise Stopped("the run was interrupted")

    def expired(self) -> bool:
        try:
            self.poll()
        except Stopped:
            return True
        return False

    def portion(self, share: float, most: float = math.inf) -> Self:
        """A copy for a task that may take this share of the time that is left."""
        part = copy(self)
        part.begun, part.reserve = time.monotonic(), 0.0
        part.end = part.begun + min(share * self.left(), most)
        return part

    @contextmanager
    def limited(self, seconds: float) -> Iterator[None]:
        """Bring the end forward for one side task."""
        end = self.end
        self.end = min(time.monotonic() + seconds + self.reserve, end)
        try:
            yield
        finally:
            self.end = end

    @contextmanager
    def before_the_checker(self) -> Iterator[None]:
        """Bring the end forward for a search whose proof must still be checked."""
        overtime = _command_end.get() - self.end if _command_end.get() < math.inf else 0.0
        with self.limited((1 - _FOR_THE_CHECKER) * self.left() + overtime / 2):
            yield


@contextmanager
def command_deadline(time_limit: float | None, begun: float) -> Iterator[Deadline]:
    """Run a command that began at this `time.monotonic()`, and yield its solver's deadline.

    Shortly before the limit plus 20% plus a second, Stopped is raised even in code that never
    polls, such as the checker. Windows has no alarm signal, so there the polls have to do.
    """
    deadline = Deadline(time_limit)
    seconds = math.inf if time_limit is None else min(time_limit, _FOREVER)
    deadline.begun, deadline.end = begun, min(deadline.end, begun + _START_UP + seconds)
    end = begun + _OVERTIME * seconds + _GRACE
    token = _command_end.set(end)
    try:
        with _alarm(end + _FOR_THE_REPLY):
            yield deadline
    finally:
        _command_end.reset(token)


@contextmanager
def dispensable(seconds: float = math.inf) -> Iterator[None]:
    """Work that the command can answer without. It is Stopped while there is time to answer.

    Outside a command this does nothing, because a library must leave the signals to its caller.
    """
    end = _command_end.get()
    with _alarm(min(end, time.monotonic() + seconds) if end < math.inf else end):
        yield


@contextmanager
def _alarm(end: float) -> Iterator[None]:
    """Raise Stopped at this time. An alarm that is set already goes on afterwards."""
    in_main = threading.current_thread() is threading.main_thread()
    if end - time.monotonic() > _FOREVER or not (in_main and hasattr(signal, "setitimer")):
        yield
        return

    def overrun(*_: object) -> None:
        raise _Overrun

    def set_for(moment: float) -> None:
        signal.setitimer(signal.ITIMER_REAL, max(moment - time.monotonic(), 1e-6))

    pending = signal.setitimer(signal.ITIMER_REAL, 0)[0]
    outer = time.monotonic() + pending
    before = signal.signal(signal.SIGALRM, overrun)
    try:
        try:
            set_for(end)
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
    except _Overrun:
        raise Stopped("the time limit passed before a proof was checked") from None
    finally:
        signal.signal(signal.SIGALRM, before)
        if pending:
            set_for(outer)
