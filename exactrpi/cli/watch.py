"""While a run lasts, look for the reason and tell the user, who may then stop it."""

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
        self._problem, self._clock, self._begun = problem, clock, time.monotonic()
        self._looks = [GLANCE, SEARCH] if thorough else [GLANCE]

    def stop(self) -> bool:
        if self._looks and time.monotonic() - self._begun >= self._looks[0][0]:
            self._look(self._looks.pop(0))
        return self.interrupted()

    def _look(self, look: tuple[float, float]) -> None:
        from ..diagnosis.cause import estimated_cause, evident_cause, find_cause

        seconds = min(look[1], self._clock.left() / 4)
        effort = Effort(False, seconds, self.interrupted)
        if look is GLANCE:
            shown = self.cause = evident_cause(self._problem, effort)
        else:
            self.cause = find_cause(self._problem, effort, seconds)
            shown = self.cause or estimated_cause(self._problem)
        if shown:
            self._looks.clear()
            note(f"still running. {shown.text} Ctrl-C stops and keeps what is proven.")
