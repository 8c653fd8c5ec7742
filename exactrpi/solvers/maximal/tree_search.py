"""Grow the tree of rows level by level, until it closes, empties or meets a limit."""

from collections.abc import Callable, Sequence
from math import isqrt
from typing import Any

from ...certificate import encode
from ...certificate.claims import Proof
from ...checker import MAX_ROWS
from ...core.errors import NotDecided
from ...geometry import disturbance
from ...lp.effort import Effort
from ...lp.region import Region, Witness
from ...lp.rows import Cover, Point, Row
from ...problem.dynamics import Dynamics
from .checker_cost import CheckerCost, units_allow_trim
from .lookahead import Lookahead
from .node_iterate import Level, Node

DEFAULT_MAX_STEPS, DEFAULT_MAX_ROWS = 1000, 100_000  # Within these, a run takes seconds.
_FIRST_LOOK, _LONGEST_STRIDE = 3, 64  # Most runs end sooner, and longer strides overshoot.
Progress = Callable[[int, int], None]  # Called with the step and the number of rows kept.
Family = tuple[Row, list[Row]]  # A row and its children.


class Tie(Exception):
    """An irrational offset is too close to call at this precision."""


class TreeSearch:
    """A node's kept rows up to depth d describe its X_d. After `run`, `status` says how it ended.

    It is "empty" only if every node is. In a centrally symmetric problem one row of each mirror
    pair stands for both (Corollary 3). Without `least_index`, a row that only cddlib could settle
    is simply kept. That is sound and quicker, but may take more steps than the index.
    """

    def __init__(
        self,
        dynamics: Dynamics,
        roots: Sequence[Row],
        effort: Effort,
        settle_ties: bool = False,
        least_index: bool = True,
    ) -> None:
        self.dynamics, self.roots, self.effort = dynamics, roots, effort
        self._settle_ties, self._least_index = settle_ties, least_index
        self.status, self.steps, self.reason = "undetermined", 0, ""
        self.covers: list[Cover] = []
        # A node, and a point that is in its iterate before the last and not in the last.
        self.witness: tuple[int, Witness] | None = None
        self.kept, self._repeats = _distinct(roots)
        symmetric = all(disturbance.is_symmetric(support.W) for support in set(dynamics.supports))
        if paired := symmetric and _pair_up(self.kept):
            self.kept = [row for row in self.kept if next(filter(None, row.a)) > 0]
        self.tree = encode.TreeNumbering(roots, paired, dynamics.switching)
        at_node: list[list[Row]] = [[] for _ in range(dynamics.nodes)]
        for row in self.kept:
            at_node[row.node].append(row)
        self.nodes = [Node(rows, dynamics.n, effort, paired) for rows in at_node]
        self.checker_cost = CheckerCost(dynamics, roots, 1 + paired, effort)
        self._frontier = _opposites_together(self.kept)
        self._ahead, self._next_look = Lookahead(dynamics, self.region), _FIRST_LOOK

    @property
    def regions(self) -> list[Region]:
        return [node.region for node in self.nodes]

    @property
    def region(self) -> Region:
        """The region of node 0, which is the only one without switching."""
        return self.nodes[0].region

    @property
    def point(self) -> Point | None:
        """A point of the last iterate at node 0."""
        return self.nodes[0].point

    @property
    def empty(self) -> dict[int, Cover]:
        """The nodes that are proven empty, with their contradictions."""
        return {k: node.contradiction for k, node in enumerate(self.nodes) if node.contradiction}

    def run(
        self,
        max_steps: int = DEFAULT_MAX_STEPS,
        max_rows: int = DEFAULT_MAX_ROWS,
        progress: Progress | None = None,
    ) -> "TreeSearch":
        try:
            for node in self.nodes:
                self._find_point(level := Level(node))
                level.commit()
            while self._frontier and not self._all_empty():
                self._check_size(min(max_rows, MAX_ROWS))
                self._look_ahead(max_steps, min(max_rows, MAX_ROWS))
                self._next_level(self.steps >= max_steps, progress)
            if not all(node.point or node.contradiction for node in self.nodes):
                raise NotDecided("an irrational tie leaves open whether the set is empty")
            self.status = "empty" if self._all_empty() else "determined"
        except NotDecided as why:
            self.reason = str(why)
        return self

    def tie(self) -> None:
        """Give up on this precision, unless it is the last."""
        if self._settle_ties:
            raise Tie

    def _all_empty(self) -> bool:
        return all(node.contradiction for node in self.nodes)

    def _find_point(self, level: Level) -> None:
        level.find_point()
        if not (level.point or level.contradiction):
            self.tie()

    def _check_size(self, max_rows: int) -> None:
        """Stop while the checker can still accept the outer bound."""
        count = sum([len(self.dynamics.moves[row.node]) for row in self._frontier])
        if self.tree.size + count * (1 + self.tree.paired) > max_rows:
            raise NotDecided(f"the next step would pass the limit of {max_rows} rows")
        if self.checker_cost.needs_trim:
            units = (region.frame.exponents for region in self.regions)
            self.checker_cost.may_trim = all(map(units_allow_trim, units))
        self.checker_cost.charge_level(self._frontier)

    def _look_ahead(self, max_steps: int, max_rows: int) -> None:
        """A long stride saves tests, but wastes rows where a line ends, so it grows slowly."""
        if self.steps < self._next_look or self.dynamics.branches or self.effort.exact_only:
            return
        room = (max_rows - self.tree.size) // (2 * len(self._frontier))
        levels = min(4 * isqrt(self.steps + 1), _LONGEST_STRIDE, max_steps - self.steps, room)
        if levels > 1:
            self._ahead.explore(self._frontier, levels)
            self._next_look = self.steps + levels

    def _next_level(self, last: bool, progress: Progress | None) -> None:
        """Test the frontier's children. Nothing is recorded of a level that is not finished."""
        families = [(parent, self._children(parent)) for parent in self._frontier]
        arrivals: dict[int, list[Row]] = {}
        for _, children in families:
            for child in children:
                arrivals.setdefault(child.node, []).append(child)
        levels = {k: Level(self.nodes[k], self._least_index) for k in arrivals}
        count, foreseen = len(self.kept), self._ahead.all_cut(self._frontier)
        for k, level in levels.items():
            if not foreseen:
                level.node.fit_units(self.steps)
            for child in level.screened(arrivals[k]) if self.dynamics.branches else arrivals[k]:
                if progress:
                    progress(self.steps, (count + len(level.new)) * (1 + self.tree.paired))
                self._place(child, level, last)
            self._find_point(level)
            count += len(level.new)
        ended = all(levels.get(k, node).contradiction for k, node in enumerate(self.nodes))
        for k, level in levels.items():
            if ended:
                level.keep_all(arrivals[k])
            # Testing a row again pays only if it would have more than one child.
            elif level.contradiction or len(self.dynamics.moves[k]) > 1:
                level.prune()
        self._record(families, levels)

    def _place(self, child: Row, level: Level, last: bool) -> None:
        """Cover the child, or add it to the level."""
        if child in self._ahead.cutting:
            verdict: Cover | Witness | None = self._ahead.cutting[child]
        else:
            # On a line, the child of a row that cuts nearly always cuts too.
            likely_cuts = not self.dynamics.branches and child.parent not in self._ahead.child
            if (verdict := level.test(child, likely_cuts)) is None:
                self.tie()
        if isinstance(verdict, Cover):
            level.covers.append(verdict)
        elif last:
            raise NotDecided(f"the limit of {self.steps} steps was reached")
        else:
            level.add(child, verdict)

    def _children(self, parent: Row) -> list[Row]:
        self.effort.poll()
        built = self._ahead.child.get(parent)
        return [built] if built else self.dynamics.children(parent)

    def _record(self, families: list[Family], levels: dict[int, Level]) -> None:
        for parent, children in families:
            self.tree.expand(parent, children)
            self.dynamics.trim(parent)
        self._frontier = [row for level in levels.values() for row in level.new]
        self.kept += self._frontier
        for level in levels.values():
            level.commit()
            if level.covers:
                self.covers += level.covers
                self.checker_cost.charge_covers(level.covers)
        if self._frontier:
            self.steps += 1
            found = ((k, level.witness) for k, level in levels.items() if level.witness)
            self.witness = next(found, None)

    def closure(self) -> Proof:
        """The tree and its covers. A cover may rest on a row that a later one removed."""
        closure = self.tree.derivation(self.covers[::-1])
        closure["covers"] += encode.derivation(self._repeats, self.tree.number)["covers"]
        return {"expanded": self.tree.expanded, "closure": closure}

    def tied(self) -> set[Row]:
        """The premises of the covers that have no slack."""
        return {
            row for cover in self.covers + self._repeats if cover.tied for row in cover.premises
        }

    def all_kept(self) -> list[Row]:
        """The kept rows, with the mirror images that they stand for."""
        return self.kept + [row.mirror() for row in self.kept if self.tree.paired]


def _distinct(roots: Sequence[Row]) -> tuple[list[Row], list[Cover]]:
    """The rows of X that say something new, and covers for the others."""
    first: dict[tuple[Any, ...], Row] = {}
    covers = []
    for row in roots:
        if not any(row.a) and row.low >= 0:
            covers.append(Cover(row, 1, (), ()))
        elif (same := first.setdefault((row.node, *row.a, row.low), row)) is not row:
            covers.append(Cover(row, 1, (same,), (1,), tied=True))
    return list(first.values()), covers


def _opposites_together(rows: Sequence[Row]) -> list[Row]:
    """Both sides of a constraint in turn. Their children then take one product, not two."""
    sides: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        normal = max(tuple(row.a), tuple(-v for v in row.a))
        sides.setdefault((row.node, *normal), []).append(row)
    return [row for group in sides.values() for row in group]


def _pair_up(rows: Sequence[Row]) -> bool:
    """Link each row to its mirror image, if all have one and the origin satisfies them."""
    found = {(row.node, *row.a, row.low): row for row in rows}
    twins = [found.get((row.node, *(-v for v in row.a), row.low)) for row in rows]
    if None in twins or any(row.low < 0 for row in rows):
        return False
    for row, twin in zip(rows, twins, strict=True):
        row.opposite = twin
    return True
