"""Tell early that a closure will not end in the time that it has."""

from typing import NamedTuple

from ....core.deadline import Deadline
from .float_model import FloatModel

_LEAST_SECONDS, _LEAST_SHARE = 1.0, 0.05  # To give up sooner would save little, on little evidence.
_LEAST_PASSES = 9  # A third of the passes then show a trend.


class _Pass(NamedTuple):
    seconds: float
    rows: int
    excess: float


def seconds_a_cover(n: int) -> float:
    """About what it takes to prove and check one cover, until a proof has been timed."""
    return (60 + n**2 / 2) * 1e-6


class Forecast:
    """Extrapolates a closure's passes, in favour of the closure.

    The passes go on until the largest excess of a child has fallen to 0, but for no longer than
    they have run. The rows that a pass adds are taken to fall to 0 from now on.
    """

    def __init__(self, model: FloatModel, deadline: Deadline) -> None:
        self._deadline = deadline
        self._passes: list[_Pass] = []
        # Thinning leaves about half of the rows.
        covers = (len(model.steps.end) / model.nodes + 1) * (1 + model.paired) / 2
        self._proof_a_row = covers * seconds_a_cover(model.n)

    def record(self, rows: int, excess: float) -> None:
        self._passes.append(_Pass(self._deadline.elapsed(), rows, excess))

    def is_hopeless(self) -> bool:
        """Whether the set grows ever faster, and would be proven too late even if that ended."""
        passes, left = self._passes, self._deadline.left()
        now, count = passes[-1], len(passes) // 3
        if len(passes) < _LEAST_PASSES or now.seconds < max(_LEAST_SECONDS, _LEAST_SHARE * left):
            return False
        recent, earlier = passes[-1 - count], passes[-1 - 2 * count]
        added = now.rows - passes[-2].rows
        if (
            added * count < now.rows - recent.rows
            or now.rows - recent.rows <= recent.rows - earlier.rows
        ):
            return False
        fall = (recent.excess - now.excess) / count
        to_come = now.excess / max(fall, now.excess / len(passes), 1e-300)
        rows = now.rows + to_come * added / 2
        # A row's LPs take time in proportion to the rows before it.
        pace = (now.seconds - recent.seconds) / (now.rows**2 - recent.rows**2)
        return pace * (rows**2 - now.rows**2) + rows * self._proof_a_row > left
