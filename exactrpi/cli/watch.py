"""While a run lasts, look for the reason and tell the user, who may then stop it."""

import math
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from ..lp.effort import Effort
from ..problem import Problem
from .clock import Clock
from .console import note

if TYPE_CHECKING:
    from ..diagnosis.cause import Cause

# Seconds into the run, and seconds to spend. The first look is nearly free, and the second late
# enough that most runs end before it.
GLANCE, SEARCH = (1.5, 0.5), (4.0, 1.0)
_SHORT_LIMIT = 1.5  # Nobody waits on such a run, and it has no time to spare.


class Watch:
    """Give `stop` to the solver, which calls it all the time, even while it waits for cddlib.

    Attributes
    ----------
    cause : Cause or None
        What has been found so far.
    """

    def __init__(
        self, problem: Problem, stop: Callable[[], bool], clock: Clock, thorough: bool = True
    ) -> None:
        self.cause: Cause | None = None
        self.interrupted = stop
        self._problem, self._begun = problem, time.monotonic()
        self._limit = math.inf if clock.limit is None else clock.limit
        self._looks = [GLANCE, SEARCH] if thorough else [GLANCE]
        if self._limit < _SHORT_LIMIT:
            self._looks.clear()

    def stop(self) -> bool:
        if self._looks:
            # A run may use up its time limit, so the cause is sought well before that.
            due = min(self._looks[0][0], 0.7 * self._limit)
            if time.monotonic() - self._begun >= due:
                self._look(self._looks.pop(0))
        return self.interrupted()

    def _look(self, look: tuple[float, float]) -> None:
        from ..diagnosis.cause import estimated_cause, evident_cause, find_cause

        seconds = min(look[1], self._limit / 8)
        effort = Effort(False, seconds, self.interrupted)
        if look is GLANCE:
            self.cause = evident_cause(self._problem, effort)
        else:
            found = find_cause(self._problem, effort, seconds)
            self.cause = found or estimated_cause(self._problem)
        if self.cause:
            self._looks.clear()
            note(f"still running. {self.cause.text} Ctrl-C stops and keeps what is proven.")
