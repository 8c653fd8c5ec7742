"""A set that takes in pools of rows, and keeps only the rows that cut it."""

from collections.abc import Callable, Collection, Sequence

from ...lp.region import Region, Witness
from ...lp.rows import Cover, Row
from ..covering import Multiples
from .fourier_motzkin import PairSums
from .pending_rows import PendingRows

# For the row at a place in the pool: the row to keep in its stead, or None to do without it.
Keep = Callable[[int], Row | None]

_SPARE_ROWS = 6  # Old rows are tested again only once their number has grown by half, and by this.


class Pruner:
    """The rows of a shrinking region. Its methods raise Infeasible once the region is empty.

    With `fixed`, the rows that the region has at the start are never dropped.
    """

    def __init__(self, region: Region, fixed: bool = False) -> None:
        self.region, self.rows = region, region.rows()
        self._fixed = set(self.rows if fixed else ())
        self._multiples = Multiples(self.rows)
        self._size_when_tidy = len(self.rows)

    def admit(self, pool: PairSums, keep: Keep) -> list[Row]:
        """Cut the region with the pool. Returns the rows that were added, and are all needed."""
        region, added = self.region, list[Row]()
        pending = PendingRows(region, pool)
        pending.clear(())
        while len(pending.waiting):
            i = int(pending.waiting[0])
            first = pool.row(i)
            verdict = self._multiples.cover(first, region.effort) or region.settle(first)
            if isinstance(verdict, Witness):
                i = pending.most_broken(verdict)  # That one is the likeliest to be a facet.
            pending.remove(i)
            if isinstance(verdict, Cover):
                pending.clear(verdict.premises)
            elif row := keep(i):
                added.append(row)
                self._add(row)
                if not pending.box and len(added).bit_count() == 1:
                    region.enclose()
                    pending.refit()
        return self._needed(added)

    def take(self, rows: Sequence[Row]) -> list[Row]:
        """As `admit`, for rows of which many are needed: all are added before any is tested."""
        added = []
        for row in rows:
            if self._multiples.of(row) is None:
                added.append(row)
                self._add(row)
        return self._needed(added)

    def _needed(self, added: list[Row]) -> list[Row]:
        if not added:
            return []
        self.region.inside()
        if len(self.rows) > 1.5 * self._size_when_tidy + _SPARE_ROWS or not self._size_when_tidy:
            self.tidy()
        else:
            if not self.region.box:
                self.region.enclose()
            self.prune(added)
        kept = set(self.rows)
        return [row for row in added if row in kept]

    def tidy(self) -> dict[Row, Witness | None]:
        """Drop every redundant row. Returns, for each row that stays, a point beyond it alone."""
        self.region.enclose()
        witnesses = self.prune([row for row in self.rows if row not in self._fixed])
        self._size_when_tidy = len(self.rows)
        return witnesses

    def _add(self, row: Row) -> None:
        self.region.add(row)
        self.rows.append(row)
        self._multiples.add(row)

    def prune(self, rows: Sequence[Row]) -> dict[Row, Witness | None]:
        """As `tidy`, but only these rows are tested, if the region still has them."""
        region, witnesses, held = self.region, dict[Row, Witness | None](), set(self.rows)
        rows = [row for row in rows if row in held]
        for row in reversed(rows):
            region.drop(row)
            verdict = region.quick_witness(row) or region.settle(row)
            if not isinstance(verdict, Cover):
                region.add(row)
                witnesses[row] = verdict
        self._forget(set(rows) - witnesses.keys())
        return witnesses

    def _forget(self, rows: Collection[Row]) -> None:
        self.rows = [row for row in self.rows if row not in rows]
        for row in rows:
            self._multiples.remove(row)
