"""What the linear programs of one computation share: a deadline, a setting and counters."""

from collections.abc import Callable
from typing import NamedTuple

from ..core.deadline import Deadline


class LPCounts(NamedTuple):
    """How many linear programs each layer took.

    `floating` were solved in doubles and `cddlib` in rationals. `basis` counts the float
    answers that had to be recomputed exactly from their active rows.
    """

    floating: int
    basis: int
    cddlib: int


class Effort(Deadline):
    """A deadline, with the setting and the counters of the linear programs that run under it."""

    def __init__(
        self,
        exact_only: bool = False,
        time_limit: float | None = None,
        stop: Callable[[], bool] | None = None,
    ) -> None:
        super().__init__(time_limit, stop)
        self.exact_only = exact_only
        self.floating = self.basis = self.cddlib = 0

    def counts(self) -> LPCounts:
        return LPCounts(self.floating, self.basis, self.cddlib)
