"""The outer side of a draft in exact numbers: rows that hold on M, and what follows from them."""

from collections.abc import Sequence
from fractions import Fraction

from gmpy2 import mpq

from ...certificate.claims import Proof
from ...certificate.inclusion import NodeSets
from ...certificate.outer_derivation import OuterRows
from ...core.errors import NotDecided
from ...lp.effort import Effort
from ...lp.region import Region
from ...lp.rows import Cover, Infeasible, Row
from ...problem.dynamics import Dynamics
from ...problem.problem import Problem
from .search.closure import NONE
from .search.draft import Draft

_LONG_BITS = 1500  # A longer row is replaced by a short one that follows from it.
_DROPPED_BITS = 16  # Of the 60 that a cut has.


class OuterBound:
    """The outer tree of a draft, computed again in exact numbers.

    Attributes
    ----------
    rows
        Rows that hold on M. If the model is paired, each stands for its mirror image too.
    """

    def __init__(self, problem: Problem, dynamics: Dynamics, draft: Draft, effort: Effort) -> None:
        self.dynamics, self.model, self.effort = dynamics, draft.outer_tree.model, effort
        self.rows: list[Row] = []
        self._record = OuterRows(dynamics.roots(problem.graph.X), problem.switching)
        self._enclosures: dict[int, tuple[Region, int]] = {}
        self._follow(draft)

    def _follow(self, draft: Draft) -> None:
        outer_tree, model = draft.outer_tree, self.model
        exact = dict(enumerate(self._roots()))
        self.rows += exact.values()
        positions = outer_tree.steps - model.steps.entering(model.steps.end[outer_tree.steps])[0]
        for i in draft.outer[outer_tree.parents[draft.outer] != NONE].tolist():
            row, position = exact[outer_tree.parents[i]], int(positions[i])
            for _ in range(outer_tree.counts[i]):
                self.effort.poll()
                row = self._child(
                    self._shortened(row) if row.bits() > _LONG_BITS else row, position
                )
            exact[i] = row
            self.rows.append(row)

    def _roots(self) -> list[Row]:
        """The model's roots among the checker's, each linked to its mirror image if paired."""
        roots, model = self._record.roots, self.model
        by_node: list[list[Row]] = [[] for _ in range(model.nodes)]
        for row in roots:
            by_node[row.node].append(row)
        chosen = [by_node[v][i] for v, i in zip(model.root_nodes, model.root_places, strict=True)]
        if model.paired:
            found = {(row.node, *row.a, row.low): row for row in roots}
            for row in chosen:
                row.opposite = found[row.node, *(-v for v in row.a), row.low]
                row.opposite.opposite = row
        return chosen

    def _child(self, row: Row, position: int) -> Row:
        (child,) = self.dynamics.children(row, [position])
        return self._record.add_child(child, row, position)

    def _shortened(self, row: Row) -> Row:
        """A slightly looser row of short integers, or the row itself while there is no box."""
        region = self._enclosure(row.node)
        if region.box is None or not any(row.a):
            return row
        frame = region.frame
        cut = frame.cut(row)
        terms = zip(cut.a, frame.exponents, strict=True)
        a = [(v >> _DROPPED_BITS) / Fraction(2) ** e for v, e in terms]
        b = Fraction((cut.high >> _DROPPED_BITS) + len(a) + 2)
        (short,) = self.dynamics.rows((tuple(a),), [b], row.node)
        # The two cuts differ by the factors that made the short row's integers, and cut them.
        weight = float(short.base / mpq(2) ** (frame.cut(short).shift + _DROPPED_BITS))
        cover = frame.short_cover(short, [row], [weight], region.box)
        return row if cover is None else self._record.add_covered(cover)

    def _enclosure(self, node: int) -> Region:
        """The rows so far, with their box. Without one, try again when there are twice as many."""
        region, due = self._enclosures.get(node, (None, 0))
        if region is None or (region.box is None and len(self.rows) >= due):
            model, rows = self.model, [row for row in self.rows if row.node == node]
            region = Region(rows, model.n, self.effort, model.paired)
            region.enclose()
            self._enclosures[node] = region, 2 * len(self.rows)
        return region

    def prove(self, targets: Sequence[Row]) -> Proof:
        """The keys `outer` and `gap` that show M to satisfy the targets. Raises NotDecided."""
        premises = self._premises()
        if self._spread_emptiness(premises):
            premises = self._premises()
        try:
            covers = premises.covers(targets)
        except Infeasible:
            covers = []
        if not isinstance(covers, list) or len(covers) < len(targets):
            raise NotDecided("the gap that floats found does not hold in exact numbers")
        return self._record.proof(targets, covers)

    def _premises(self) -> NodeSets:
        return NodeSets(self.rows, self.dynamics, self.effort, self.model.paired)

    def _spread_emptiness(self, premises: NodeSets) -> bool:
        """Carry each contradiction to the nodes that lead to its own. Returns whether any went."""
        count, waiting = len(self.rows), []
        for node in range(self.model.nodes):
            if isinstance(cover := premises.member(node), Cover):
                (nothing,) = self.dynamics.rows(
                    ((Fraction(0),) * self.model.n,), [Fraction(-1)], node
                )
                weights = [v * -nothing.low for v in cover.weights]
                waiting.append(
                    self._record.add_covered(cover._replace(row=nothing, weights=weights))
                )
        empty = {row.node for row in waiting}
        while waiting:
            row = waiting.pop()
            for position, move in enumerate(self.dynamics.moves[row.node]):
                if move.start not in empty:
                    empty.add(move.start)
                    waiting.append(self._child(row, position))
                    self.rows.append(waiting[-1])
        return len(self.rows) > count
