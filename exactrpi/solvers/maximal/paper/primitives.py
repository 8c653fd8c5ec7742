"""What the paper's three iterations share: forming rows, and the inclusion and emptiness tests."""

from collections.abc import Callable, Iterable, Sequence
from itertools import product
from typing import Any

from ....geometry.polyhedron import Polyhedron
from ....lp.effort import Effort
from ....lp.region import Region
from ....lp.rows import Cover, Infeasible, Row
from ....problem.dynamics import Dynamics


class Primitives:
    """The set operations of one run, on lists of rows, with a count of what they evaluate.

    A row that repeats an earlier one up to a positive factor is held as that same object, so
    a representation keeps its repeats, but each costs one reference and one answer.
    """

    def __init__(self, dynamics: Dynamics, effort: Effort, tick: Callable[[], None]) -> None:
        self.dynamics, self.effort, self._tick = dynamics, effort, tick
        self.disturbance_supports = self.iterate_supports = 0
        self._known: dict[tuple[Any, ...], Row] = {}
        self._implied: set[Row] = set()

    @property
    def distinct(self) -> int:
        """How many different rows were formed so far."""
        return len(self._known)

    def _first(self, row: Row) -> Row:
        if row.low == row.high:
            return self._known.setdefault(row.key(), row)
        if row.parent and not any(row.parent.a):
            return row.parent
        # Equal intervals do not prove equal offsets. One parent does.
        return self._known.setdefault((row.parent, *row.a), row)

    def rows(self, polyhedron: Polyhedron) -> list[Row]:
        return list(map(self._first, self.dynamics.rows(polyhedron.H, polyhedron.h)))

    def _children(self, row: Row, matrices: Iterable[int] | None = None) -> list[Row]:
        self._tick()
        self.disturbance_supports += 1
        return list(map(self._first, self.dynamics.children(row, matrices)))

    def predecessor(self, rows: Sequence[Row]) -> list[Row]:
        """The blocks [H A_j, h - h_W(H)], one for each matrix."""
        families = [self._children(row) for row in rows]
        return [children[j] for j in range(self.dynamics.s) for children in families]

    def at_time(self, roots: Sequence[Row], k: int) -> list[Row]:
        """Y_k, with each sequence of k matrices multiplied out from the start."""
        rows: list[Row] = []
        for sequence in product(range(self.dynamics.s), repeat=k) if roots else ():
            block = roots
            for j in reversed(sequence):
                block = [self._children(row, (j,))[0] for row in block]
            rows += block
        return rows

    def _region(self, rows: Sequence[Row]) -> Region:
        return Region(dict.fromkeys(rows), self.dynamics.n, self.effort)

    def is_empty(self, rows: Sequence[Row]) -> bool | None:
        """None stands for an irrational tie."""
        try:
            return None if self._region(rows).inside() is None else False
        except Infeasible:
            return True

    def is_subset(self, inner: Sequence[Row], outer: Sequence[Row]) -> bool | None:
        """Whether `inner` implies each row of `outer`. None stands for an irrational tie.

        As in the paper, a row that fails does not end the test. Each `inner` must lie in the
        one before: a row that was implied once is not tested again.
        """
        self._implied.update(inner)
        region, failed = self._region(inner), dict[Row, bool]()
        region.enclose()
        for row in outer:
            self._tick()
            self.iterate_supports += 1
            if row in self._implied or row in failed:
                continue
            try:
                verdict = region.settle(row)
            except Infeasible:
                self._implied.update(outer)
                continue
            if isinstance(verdict, Cover):
                self._implied.add(row)
            else:
                failed[row] = verdict is not None
        return False if any(failed.values()) else None if failed else True
