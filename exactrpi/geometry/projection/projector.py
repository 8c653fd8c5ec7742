"""The projection of a growing list of rows on its first variables."""

from collections.abc import Iterable, Sequence

import gmpy2
from gmpy2 import mpq

from ...core.rational import Integer, Ratio, over_common_denominator
from ...lp.effort import Effort
from ...lp.region import Region
from ...lp.rows import Cover, Infeasible, Row, impossible
from .fourier_motzkin import PairSums, count_pairs
from .redundancy import Pruner

Sum = dict[Row, Ratio]  # Rows and their weights.


def reduced(row: Row) -> tuple[Row, Integer]:
    """The row in coprime integers, and the divisor that it took."""
    divisor = gmpy2.gcd(*row.a, row.low, row.high) or 1
    return Row([v // divisor for v in row.a], row.low // divisor, row.high // divisor), divisor


def cover_of(row: Row, weights: Sum) -> Cover:
    """The exact cover of a row that is, or follows from, this sum."""
    (whole,), scale = over_common_denominator([[*map(mpq, weights.values())]])
    return Cover(row, scale, [*weights], whole)


class Projector:
    """Eliminates the variables from the last down to the n-th, and prunes before each.

    Each call of `add` yields only what is new, so an iteration never pays twice for a pair.
    """

    def __init__(self, width: int, n: int, effort: Effort) -> None:
        self._width = width
        self._sieves = [Pruner(Region((), k, effort)) for k in range(width, n, -1)]
        self._sums: dict[Row, Sum] = {}

    def add(self, rows: Sequence[Row]) -> PairSums:
        """Rows in n variables that, with all earlier sums, describe the projection.

        Raises Infeasible, with a cover from the rows that were added, if it finds the set empty.
        """
        sums = PairSums(rows)
        for pruner in self._sieves:
            try:
                new = pruner.take(rows) if pruner is self._sieves[0] else self._admit(pruner, sums)
            except Infeasible as empty:
                raise Infeasible(self._contradiction(empty.cover)) from None
            fresh = set(new)
            sums = PairSums.without_last(new, [row for row in pruner.rows if row not in fresh])
        return sums

    def _admit(self, pruner: Pruner, sums: PairSums) -> list[Row]:
        def keep(i: int) -> Row:
            row, divisor = reduced(sums.row(i))
            self._sums[row] = self.sources(sums.parts(i), mpq(1, divisor))
            return row

        return pruner.admit(sums, keep)

    def sources(self, parts: Iterable[tuple[Row, Integer]], factor: Ratio = 1) -> Sum:
        """The `parts` of one sum, times a factor, as a sum of the rows that were added."""
        total: Sum = {}
        for row, weight in parts:
            for source, share in self._sums.get(row, {row: 1}).items():
                total[source] = total.get(source, 0) + factor * weight * share
        return total

    def _contradiction(self, cover: Cover) -> Cover:
        parts = zip(cover.premises, cover.weights, strict=True)
        return cover_of(impossible(self._width), self.sources(parts, mpq(1, cover.scale)))

    def pairs(self) -> int:
        """About how many sums a proof about the whole projection has to cover."""
        return sum(count_pairs(pruner.rows) for pruner in self._sieves)


def project(rows: Sequence[Row], width: int, kept: Sequence[int], effort: Effort) -> list[Row]:
    """Irredundant rows for the projection on the `kept` variables. It may be [0 <= -1]."""
    order, n = [*kept, *(k for k in range(width) if k not in kept)], len(kept)
    reordered = [Row([row.a[k] for k in order], row.low, row.high) for row in rows]
    pruner = Pruner(Region((), n, effort))
    try:
        sums = Projector(width, n, effort).add(reordered)
        pruner.admit(sums, lambda i: reduced(sums.row(i))[0])
    except Infeasible:
        return [impossible(n)]
    return pruner.rows
