"""What a growing proof will cost the checker, in its budget and in seconds."""

import time
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache

from ...checker import (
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
from ...core.errors import NotDecided
from ...lp.effort import Effort
from ...lp.rows import Cover, Row
from ...problem.dynamics import Dynamics

_TRIM_FROM_BITS = 2**30  # A tree that takes less memory than this is left whole.
_WIDEST_UNITS = 300  # Bits between the states' units. Trimmed rows have none to spare beyond it.
_WORK_SHARE, _MEMORY_SHARE, _BYTES_SHARE = 0.7, 0.9, 0.4  # The rest is for points and facets.

# The time to write and check each of these, in multiples of `_pace()`.
_PER_UNIT_OF_WORK, _PER_ROW, _PER_ENTRY, _PER_PREMISE, _PER_DATUM = 0.016, 60, 12, 35, 150
_PER_SCREENED_ENTRY = 0.1  # The checker screens with short numbers, which is far cheaper.


class CheckerCost:
    """Charges the checker's own budget ahead of time, so that a search ends while it still can.

    With `may_trim`, memory is counted as if the checker trimmed long rows. With `reserving`, the
    effort's deadline is brought forward by the time that the check will take. Each row counts
    `copies` times, which is twice if it also stands for its mirror image.
    """

    def __init__(
        self, dynamics: Dynamics, roots: Sequence[Row], copies: int, effort: Effort
    ) -> None:
        self.may_trim = self.reserving = False
        self._dynamics, self._copies, self._effort = dynamics, copies, effort
        self._first_bits = max((row.bits() for row in roots), default=0)
        self._first_bits += 2 * dynamics.cost.data_bits
        self._work = self._bytes = self._held_whole = self._held_trimmed = 0
        self._rows = self._roots = len(roots)
        self._premises = self._foreseen_premises = self._screened = 0
        self._began = time.monotonic(), time.process_time()

    @property
    def needs_trim(self) -> bool:
        return self.may_trim and self._held_whole > _TRIM_FROM_BITS

    def charge_level(self, frontier: Sequence[Row]) -> None:
        """Charge for the children of these rows, or raise NotDecided if they are too much."""
        step, depth, rows = self._dynamics.cost, frontier[0].depth, self._rows
        bits = max(self._first_bits + depth * step.bits, frontier[-1].bits())
        waiting = Budget()  # Even a checker that trims holds two levels in full.
        try:
            for node, parents in Counter(row.node for row in frontier).items():
                self._charge_families(node, parents * self._copies, bits)
            waiting.rows(2 * len(frontier) * self._copies, step.width, bits)
            held = self._held_trimmed + waiting.held if self.may_trim else self._held_whole
        except Rejected:
            held = MAX_HELD_BITS
        if (
            bits > MAX_NUMBER_BITS // 2
            or depth >= MAX_DEPTH - 1
            or held > MAX_HELD_BITS * _MEMORY_SHARE
            or self._work > MAX_WORK * _WORK_SHARE
            or self._bytes > MAX_BYTES * _BYTES_SHARE
        ):
            raise NotDecided("the exact numbers of the next step would pass the size limits")
        surplus = max(0, self._rows - rows - len(frontier) * self._copies)  # Likely to be covered.
        self._foreseen_premises = self._premises + surplus * (step.n + 1)
        self._reserve()

    def _charge_families(self, node: int, parents: int, bits: int) -> None:
        dynamics, step = self._dynamics, self._dynamics.cost
        count, both, whole, trimmed = len(step.children[node]), Budget(), Budget(), Budget()
        both.expansion(step, node, bits, count)
        for mode in {move.edge: move.mode for move in dynamics.moves[node]}.values():
            if point_bits := dynamics.supports[mode].maximiser_bits:
                both.long_support(step, bits, point_bits)
        whole.rows(count, step.width, bits + step.bits)
        trimmed.rows(count, step.width, min(bits + step.bits, TRIM_BITS))
        self._work += parents * both.work
        self._held_whole += parents * (both.held + whole.held)
        self._held_trimmed += parents * (both.held + trimmed.held)
        self._rows += parents * count

    def charge_covers(self, covers: Iterable[Cover]) -> None:
        n = self._dynamics.n
        for cover in covers:
            terms, bits = len(cover.weights) + 1, cover.scale.bit_length()
            self._bytes += (40 + terms * (16 + bits // 4)) * self._copies
            self._premises += terms * self._copies
            if not cover.short:
                budget, row_bits = Budget(), cover.row.bits()
                with suppress(Rejected):  # The charge stands, and stops the next level.
                    budget.exact_cover(terms - 1, n, row_bits, bits)
                    budget.rows(terms, n, row_bits)  # These cannot be trimmed.
                self._work += budget.work * self._copies
                self._held_trimmed += budget.held * self._copies
        self._reserve()

    def charge_point(self, rows: int) -> None:
        """Charge for a facet's point, which is screened against this many rows."""
        self._screened += rows * self._dynamics.n * self._copies**2
        self._rows += self._copies  # Reading and testing it takes about as long as a row does.
        self._reserve()

    def seconds(self) -> float:
        """About how long writing and checking the proof will take, on this machine as it is now."""
        n, s = self._dynamics.n, self._dynamics.s
        paces = (
            _PER_UNIT_OF_WORK * self._work
            + (_PER_ROW + _PER_ENTRY * n) * self._rows
            + (_PER_PREMISE + n / 2) * max(self._premises, self._foreseen_premises)
            + _PER_DATUM * n * (n * s + self._roots)
            + _PER_SCREENED_ENTRY * self._screened
        )
        # On a busy machine the check will wait for the processor as much as the search has.
        waited, worked = time.monotonic() - self._began[0], time.process_time() - self._began[1]
        return paces * _pace() * max(1.0, (waited + 0.1) / (worked + 0.1))

    def _reserve(self) -> None:
        if self.reserving and self._effort.is_set:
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
