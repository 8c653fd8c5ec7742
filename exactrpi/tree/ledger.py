"""What a growing proof will cost the checker, in its budget and in seconds."""

import time
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache

from ..checker import (
    MAX_BYTES,
    MAX_DEPTH,
    MAX_HELD_BITS,
    MAX_NUMBER_BITS,
    MAX_WORK,
    TRIM_BITS,
    Budget,
    Rejected,
    dot,
)
from ..errors import NotDecided
from ..lp.effort import Effort
from ..lp.rows import Cover, Row
from ..sets.dynamics import Dynamics

_TRIM_FROM_BITS = 2**30  # A tree that takes less memory than this is left whole.
_WIDEST_UNITS = 300  # Bits between the states' units. Trimmed rows have none to spare beyond it.
_WORK_SHARE, _MEMORY_SHARE, _BYTES_SHARE = 0.7, 0.9, 0.4  # The rest is for points and facets.

# Writing and checking, in multiples of the time of `_pace`'s product.
_PER_WORK, _PER_NUMBER, _PER_ROW = 0.012, 3.0, 60.0


class Ledger:
    """Charges the checker's own budget ahead of time, so that a search ends while it still can.

    With `may_trim`, memory is counted as if the checker trimmed long rows. With `reserving`, the
    effort's deadline is brought forward by the time that the check will take.
    """

    def __init__(
        self, dynamics: Dynamics, roots: Sequence[Row], copies: int, effort: Effort
    ) -> None:
        self.may_trim = self.reserving = False
        self._dynamics, self._copies, self._effort = dynamics, copies, effort
        self._first_bits = max((row.bits() for row in roots), default=0)
        self._first_bits += 2 * Budget.data_bits(dynamics.cost)
        self._work = self._bytes = self._numbers = 0
        self._held_whole = self._held_trimmed = 0
        self._rows = len(roots)
        self._began = time.monotonic(), time.process_time()

    @property
    def needs_trim(self) -> bool:
        return self.may_trim and self._held_whole > _TRIM_FROM_BITS

    def charge_level(self, frontier: Sequence[Row]) -> None:
        """Charge for the children of these rows, or raise NotDecided if they are too much."""
        dynamics, depth = self._dynamics, frontier[0].depth
        step, actual = dynamics.cost, frontier[-1].bits()
        bits = max(self._first_bits + depth * step.bits, actual)
        try:
            for node, parents in Counter(row.node for row in frontier).items():
                count, times = len(step.children[node]), parents * self._copies
                whole, trimmed = Budget(), Budget()
                whole.expansion(step, node, bits, count)
                for move in dynamics.moves[node]:
                    if point_bits := dynamics.supports[move.mode].maximiser_bits:
                        trimmed.long_support(step, actual, point_bits)
                        break
                self._held_whole += times * trimmed.held
                whole.rows(count, step.width, bits + step.bits)
                trimmed.rows(count, step.width, min(bits + step.bits, TRIM_BITS))
                self._work += times * (whole.work + trimmed.work)
                self._held_whole += times * whole.held
                self._held_trimmed += times * trimmed.held
                self._rows += times * count
            waiting = Budget()  # The checker holds two levels in full, even if it trims.
            waiting.rows(2 * len(frontier) * self._copies, step.width, bits)
            held = self._held_trimmed + waiting.held if self.may_trim else self._held_whole
            fits = (
                bits < MAX_NUMBER_BITS // 2
                and depth < MAX_DEPTH - 1
                and held < MAX_HELD_BITS * _MEMORY_SHARE
                and self._work < MAX_WORK * _WORK_SHARE
                and self._bytes < MAX_BYTES * _BYTES_SHARE
            )
        except Rejected:
            fits = False
        if not fits:
            raise NotDecided("the exact numbers of the next step would pass the size limits")
        self._reserve()

    def charge_covers(self, covers: Iterable[Cover]) -> None:
        n = self._dynamics.n
        for cover in covers:
            terms, bits = len(cover.weights) + 1, cover.scale.bit_length()
            self._bytes += (40 + terms * (16 + bits // 4)) * self._copies
            self._numbers += terms * (4 + n // 8) * self._copies
            if not cover.short:
                budget, row_bits = Budget(), min(cover.row.bits(), MAX_NUMBER_BITS // 2)
                budget.exact_cover(terms - 1, n, row_bits, min(bits, MAX_NUMBER_BITS))
                budget.rows(terms, n, row_bits)  # These cannot be trimmed.
                self._work += budget.work * self._copies
                self._held_trimmed += budget.held * self._copies
        self._reserve()

    def charge_point(self, rows: int) -> None:
        """Charge for a facet's point, which meets this many rows."""
        budget, n = Budget(), self._dynamics.n
        budget.screening(self._copies, rows * self._copies, n)
        self._work += budget.work
        self._numbers += 4 * n * self._copies
        self._reserve()

    def seconds(self) -> float:
        """About how long writing and checking the proof will take, on this machine as it is now."""
        n = self._dynamics.n
        products = _PER_WORK * self._work + _PER_NUMBER * self._numbers
        products += (_PER_ROW + 4 * _PER_NUMBER * n) * self._rows
        waited, worked = time.monotonic() - self._began[0], time.process_time() - self._began[1]
        return products * _pace() * max(1.0, (waited + 0.1) / (worked + 0.1))

    def _reserve(self) -> None:
        if self.reserving and self._effort.has_deadline:
            self._effort.reserve = self.seconds()


def units_allow_trim(exponents: Sequence[int]) -> bool:
    return max(0, *exponents) - min(0, *exponents) < _WIDEST_UNITS


@cache
def _pace() -> float:
    """The seconds that Python takes here for one product of 512 by 64 bits in a sum."""
    u, v, times = [3**320] * 500, [3**40] * 500, []
    for _ in range(5):
        start = time.perf_counter()
        dot(u, v)
        times.append(time.perf_counter() - start)
    return min(times) / len(u)
