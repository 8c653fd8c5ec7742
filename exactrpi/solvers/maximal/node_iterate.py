"""One node's share of a search: its iterate as a region, and the rows that a level adds to it."""

from collections.abc import Iterator, Sequence

from ...geometry.covering import short_covers
from ...lp.effort import Effort
from ...lp.region import Region, Witness
from ...lp.rows import NOWHERE, Cover, Infeasible, Point, Row

_LEAST_BATCH = 128  # For fewer rows, single LPs are quicker than a batch's set-up.


class Node:
    """The last finished iterate at one node, with a `point` of it or a `contradiction`.

    An irrational tie can leave it with neither.
    """

    def __init__(self, roots: Sequence[Row], n: int, effort: Effort, paired: bool) -> None:
        self.region = Region(roots, n, effort, paired)
        self.point: Point | None = None
        self.contradiction: Cover | None = None
        self._next_fit, self._failures_at_fit, self._had_box = 0, -1, False

    def fit_units(self, step: int) -> None:
        """Seek a box while there is none, and a tighter one while floats fail, ever more rarely."""
        region = self.region
        wanted = region.box is None or region.float_failures > self._failures_at_fit
        lost = self._had_box and region.box is None
        if not self.contradiction and (lost or (wanted and step >= self._next_fit)):
            region.enclose()
            self._had_box = region.box is not None
            self._failures_at_fit = region.float_failures
            self._next_fit = step + 1 + max(0, step - region.n) // 2


class Level:
    """The next iterate at one node, while it is being built. The node learns of it in `commit`.

    `new` has the rows that were added, each with a point of the last iterate that breaks it, if
    one is known. `covers` has the others; a cover may rest on a row that a later one removed.
    """

    def __init__(self, node: Node, simplex: bool = True) -> None:
        self.node, self._region, self._simplex = node, node.region, simplex
        self.point, self.contradiction = node.point, node.contradiction
        self.new: dict[Row, Witness | None] = {}
        self.covers: list[Cover] = []
        self.witness: Witness | None = None  # In the last iterate, and not in this one.

    def screened(self, rows: Sequence[Row]) -> Iterator[Row]:
        """The rows that still need a test. Many rows are first offered to floats all together.

        Each batch meets the rows that were added after the one before it.
        """
        size = max(_LEAST_BATCH, len(rows) // 8)
        for first in range(0, len(rows), size):
            batch = rows[first : first + size]
            if len(batch) < _LEAST_BATCH // 2 or self.contradiction:
                yield from batch
                continue
            for row, cover in zip(batch, short_covers(self._region, batch), strict=True):
                if cover:
                    self.covers.append(cover)
                else:
                    yield row

    def test(self, row: Row, likely_cuts: bool = False) -> Cover | Witness | None:
        """As Region.settle. In an empty set, every row is covered."""
        if not self.contradiction:
            try:
                quicker = likely_cuts and not self._region.settles_roughly
                hint = self._region.quick_witness(row) if quicker else None
                return hint or self._region.settle(row, self._simplex)
            except Infeasible as empty:
                self.contradiction = empty.cover
        return self._vacuous(row)

    def _vacuous(self, row: Row) -> Cover:
        assert self.contradiction
        return self.contradiction._replace(row=row, box=NOWHERE)

    def add(self, row: Row, witness: Witness | None) -> None:
        self._region.add(row)
        self.new[row] = witness
        self.witness = self.witness or witness

    def find_point(self) -> None:
        point = self.point
        if self.contradiction or (point and all(point.excess(row) <= 0 for row in self.new)):
            return
        try:
            self.point = self._region.inside()
        except Infeasible as empty:
            self.contradiction = empty.cover

    def prune(self) -> None:
        """Drop the rows that later rows of the level made redundant, before they are expanded."""
        if self.contradiction:
            self._keep_contradiction(self.contradiction)
        elif self.point:
            for row, witness in list(self.new.items())[:-1]:
                self._region.drop(row)
                stands = witness and self._region.separates(witness, row)
                if not stands and isinstance(verdict := self.test(row), Cover):
                    self.covers.append(verdict)
                    del self.new[row]
                else:
                    self._region.add(row)

    def _keep_contradiction(self, contradiction: Cover) -> None:
        """The children of its rows suffice to empty the nodes that lead here."""
        used = set(contradiction.premises)
        for row in [row for row in self.new if row not in used and row.opposite not in used]:
            self.covers.append(self._vacuous(row))
            del self.new[row]

    def keep_all(self, rows: Sequence[Row]) -> None:
        """End with these rows and no covers. Nothing needs expanding once every node is empty."""
        self.new, self.covers = dict.fromkeys(rows), []

    def commit(self) -> None:
        if self.contradiction and self.node.point:
            self.witness = Witness(self._region.frame, self.node.point)
        self.node.contradiction = self.contradiction
        self.node.point = None if self.contradiction else self.point
