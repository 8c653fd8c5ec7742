"""While a run lasts, look for the reason and tell the user, who may then stop it."""

from typing import TYPE_CHECKING

from ..core.deadline import Deadline
from ..lp.effort import Effort
from ..problem.problem import Problem
from .console import note

if TYPE_CHECKING:
    from ..judging.cause import Cause

# Seconds into the run, and seconds to spend. The first look is nearly free, and the second late
# enough that most runs end before it.
GLANCE, SEARCH = (1.5, 0.5), (4.0, 1.0)
_SHORT_LIMIT = 1.4  # Nobody waits on such a run, and it has no time to spare.


class CauseFinder:
    """Give `stop` to the solver, which calls it all the time, even while it waits for cddlib.

    Attributes
    ----------
    cause : Cause or None
        What has been found so far.
    """

    def __init__(self, problem: Problem, deadline: Deadline, thorough: bool = True) -> None:
        self.cause: Cause | None = None
        self.interrupted = deadline.stop
        self._problem, self._deadline, self._limit = problem, deadline, deadline.left()
        self._looks = [GLANCE, SEARCH] if thorough else [GLANCE]
        if self._limit < _SHORT_LIMIT:
            self._looks.clear()

    def stop(self) -> bool:
        # A run may use up its time limit, so the cause is sought well before that.
        if self._looks and self._deadline.elapsed() >= min(self._looks[0][0], 0.7 * self._limit):
            self._look(self._looks.pop(0))
        return self.interrupted is not None and self.interrupted()

    def _look(self, look: tuple[float, float]) -> None:
        from ..judging.cause import estimated_cause, evident_cause, find_cause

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
