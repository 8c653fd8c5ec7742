"""The test in floats for some exact rows, and the rows within which that test is sure to pass.

docs/assurance/c-header.md derives the bound on its round-off.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from gmpy2 import mpq

from ...certificate.runtime import Acceptance, Operation
from ...core import rational
from ...core.errors import NotDecided
from ...core.rational import Matrix, Ratio, Vector
from ...geometry.number_formats import BITS, Precision, fits, nearest, rounded_down
from ...geometry.overhang import Shape
from ...lp.rows import Row

Line = list[Ratio]  # [a, b] for a·z <= b.
_TOP = {"single": 127, "double": 1023}  # The largest exponent.
_PADDING = Fraction(1, 64)  # Of an entry's range. Floats estimate its ends far better than this.


class Task(NamedTuple):
    """What is chosen, and in which arithmetic.

    Attributes
    ----------
    states
        The number of entries before the choice.
    is_assumed
        Whether a row only bounds a measured disturbance, and every w in W meets it.
    error
        The share of a sum's terms that bounds its round-off.
    """

    operation: Operation
    states: int
    is_assumed: Callable[[Row], bool]
    precision: Precision
    error: Fraction


def error_share(width: int, precision: Precision) -> Fraction:
    """A bound on the relative error in a sum of so many products, with rounded factors."""
    return Fraction(width + 8, 2 ** (BITS[precision] - 1))


class RoundOff:
    """Splits rows into bounds on single entries and other rows, and gives the latter margins.

    `extent` is a set that holds every vector for which the test has to pass.
    """

    def __init__(self, task: Task, rows: Sequence[Row], extent: Shape) -> None:
        self.task, self.width = task, extent.n
        self._least = mpq(2) ** (1 - _TOP[task.precision])
        ends = [self._ends(extent, k) for k in range(self.width)]
        self._lower: list[Fraction | None] = [low for low, _ in ends]
        self._upper: list[Fraction | None] = [high for _, high in ends]
        lines = (self._scaled(row) for row in rows if not self._take_as_bound(row))
        self._lines = [list(line) for line in dict.fromkeys(map(tuple, lines))]

    def _ends(self, extent: Shape, k: int) -> tuple[Fraction | None, Fraction | None]:
        down, up = (extent.highest([s * (i == k) for i in range(self.width)]) for s in (-1, 1))
        known = [abs(end) for end in (down, up) if end is not None]
        padding = mpq(_PADDING) * max(known, default=0)
        low, high = (None if end is None else self._down(-end - padding) for end in (down, up))
        return low, high and -high

    def _down(self, value: Ratio) -> Fraction:
        return rounded_down(rational.fraction(value), self.task.precision)

    def _take_as_bound(self, row: Row) -> bool:
        """A comparison is exact, so a bound on a choice needs no margin.

        A measured disturbance meets its bounds by assumption, but its rounded value may not.
        """
        used = [k for k, v in enumerate(row.a) if v]
        if not used:
            return bool(row.low >= 0)
        k, is_choice = used[0], used[0] >= self.task.states
        if len(used) > 1 or not (is_choice or self.task.is_assumed(row)):
            return False
        offset = mpq(row.low, abs(row.a[k]))
        bound = self._down(offset) if is_choice else -self._down(-offset)
        if row.a[k] > 0:
            self._upper[k] = bound if (old := self._upper[k]) is None else min(old, bound)
        else:
            self._lower[k] = -bound if (old := self._lower[k]) is None else max(old, -bound)
        return True

    def _scaled(self, row: Row) -> Line:
        """The filter's input gets the factor 1, 0 or -1, so that its bounds take no division."""
        on_input = abs(row.a[-1]) if self.task.operation == "filter" else 0
        scale = on_input or max(map(abs, row.a)) or 1
        return [mpq(v, scale) for v in (*row.a, row.low)]

    def _size_bound(self, k: int) -> tuple[int, Ratio]:
        """(s, r) with |z_k| <= s z_k + r within the bounds."""
        low, high = self._lower[k], self._upper[k]
        if low is not None and high is not None:
            return 0, mpq(max(abs(low), abs(high)))
        if low is not None:
            return 1, 2 * mpq(max(-low, 0))
        if high is not None:
            return -1, 2 * mpq(max(high, 0))
        raise NotDecided(
            f"the set has no bound on entry {k} (from 0) on either side, so round-off has none; "
            "give that signal limits"
        )

    def _error(self, line: Sequence[Ratio]) -> Line:
        """[e, -f], where e·z + f bounds the round-off in a·z - b."""
        *a, b = line
        if not (share := mpq(self.task.error)):
            return [mpq(0)] * len(line)
        slopes, size = [mpq(0)] * self.width, abs(b)
        for k, v in enumerate(a[:-1] if self.task.operation == "filter" else a):
            if v:
                slope, reach = self._size_bound(k)
                slopes[k], size = share * abs(v) * slope, size + abs(v) * reach
        underflow = 8 * self.width * (2 + max(map(abs, a))) * self._least
        return [*slopes, -share * size - underflow]

    def tightened(self, margins: Ratio) -> list[Line]:
        """The rows, each with so many times the bound on its round-off."""
        return [_sum(line, margins, self._error(line)) for line in self._lines]

    def bounds(self) -> list[Line]:
        """The bounds on single entries, as rows."""
        sides = [
            (k, s, v)
            for s, ends in ((-1, self._lower), (1, self._upper))
            for k, v in enumerate(ends)
        ]
        return [
            [*(mpq(s * (i == k)) for i in range(self.width)), s * mpq(v)]
            for k, s, v in sides
            if v is not None
        ]

    def sure_to_pass(self, fallback: Matrix | None) -> list[Line]:
        """The rows within which the test passes, whatever the round-off.

        For "confirm", they allow for the round-off in the choice too. For "govern", they lack the
        rows in the reference alone, which give the same answer for as long as it is kept.
        """
        n, lines = self.task.states, self.tightened(2) + self.bounds()
        if self.task.operation == "govern":
            return [line for line in lines if any(line[:n])]
        if self.task.operation == "filter":
            return lines
        entries = rational.identity(1 + self.width)[1 + n :]  # Rounding a real choice.
        errors = [self._error([*map(mpq, law[1:]), mpq(law[0])]) for law in fallback or entries]
        if any(any(error[n:-1]) for error in errors):
            raise NotDecided("the inputs have no bounds, so their round-off has none")
        sparse = [[(k, v) for k, v in enumerate(error) if v] for error in errors]
        for line in lines:
            for weight, error in zip(line[n:-1], sparse, strict=True):
                for k, v in error if weight else ():
                    line[k] += abs(weight) * v
        return lines

    def acceptance(self, fallback: Matrix | None) -> Acceptance:
        """The test, with numbers of the type. Raises NotDecided if a sum could overflow."""
        task = self.task

        def stored(lines: Sequence[Sequence[Ratio]]) -> Matrix:
            return tuple(tuple(nearest(v, BITS[task.precision]) for v in line) for line in lines)

        rows, laws = stored(self.tightened(1)), fallback and stored(fallback)
        factors = [*(row[:-1] for row in rows), *(law[1:] for law in laws or ())]
        largest = max((math.ceil(abs(v)) for line in factors for v in line), default=1) or 1
        limit = Fraction(2) ** (_TOP[task.precision] - 10 - (self.width * largest).bit_length())
        ends = [v for v in (*self._lower, *self._upper) if v is not None]
        numbers = {*ends, *(v for line in (*rows, *(laws or ())) for v in line)}
        if not fits(numbers, task.precision) or any(abs(v) > limit for v in ends):
            raise NotDecided(f"its numbers are too near the ends of {task.precision} precision")
        lower, upper = self.box(limit)
        unbounded = len(ends) < 2 * self.width
        return Acceptance(
            task.operation, task.states, lower, upper, rows, laws, limit if unbounded else None
        )

    def box(self, limit: Fraction) -> tuple[Vector, Vector]:
        """The lower and the upper bounds, with this limit where there is none."""
        return (
            tuple(-limit if v is None else v for v in self._lower),
            tuple(limit if v is None else v for v in self._upper),
        )


def _sum(line: Line, factor: Ratio, other: Line) -> Line:
    return [u + factor * v for u, v in zip(line, other, strict=True)]
