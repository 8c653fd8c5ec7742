"""Prove that a set of many rows is safe: nonempty, inside X and invariant."""

from collections.abc import Sequence
from typing import Any

from ..core.errors import NotDecided
from ..geometry.covering import settle_all
from ..lp.effort import Effort
from ..lp.region import Region
from ..lp.rows import NOWHERE, Cover, Infeasible, Point, Row, impossible
from ..problem.dynamics import Dynamics
from ..problem.problem import Problem
from . import encode


class Premises:
    """Rows at each node, ready to cover others. If `paired`, each stands for its mirror too."""

    def __init__(self, rows: Sequence[Row], n: int, effort: Effort, paired: bool) -> None:
        self.n, self.effort, self.paired = n, effort, paired
        self._regions = {
            node: Region(part, n, effort, paired) for node, part in _by_node(rows).items()
        }
        self._points: dict[int, Point | None] = {}
        self._contradictions: dict[int, Cover] = {}
        for node, region in self._regions.items():
            try:
                self._points[node] = region.inside()
                region.enclose()
            except Infeasible as empty:
                self._contradictions[node] = empty.cover

    def contradiction(self, node: int) -> Cover | None:
        """The cover of 0 <= -1, if the rows of this node have no common point."""
        return self._contradictions.get(node)

    def point(self, node: int) -> Point:
        """A point of this node's rows. Raises NotDecided if there is none."""
        point = self._points.get(node) if node in self._regions else Point(1, [0] * self.n)
        if point is None:
            raise NotDecided("a set that floats found nonempty is not so in exact numbers")
        return point

    def cover(self, rows: Sequence[Row]) -> list[Cover]:
        """A cover for each row. Raises NotDecided if one does not follow."""
        covers: dict[Row, Cover] = {}
        for node, part in _by_node(rows).items():
            if empty := self.contradiction(node):
                covers |= {row: empty._replace(row=row, box=NOWHERE) for row in part}
                continue
            region = self._regions.get(node) or Region([], self.n, self.effort)
            needed = one_of_each_pair(part) if self.paired else part
            for verdict in settle_all(region, needed):
                if not isinstance(verdict, Cover):
                    raise NotDecided("a set that floats found invariant is not so in exact numbers")
                covers[verdict.row] = verdict
        return [covers.get(row) or covers[row.mirror()].mirror() for row in rows]


def one_of_each_pair(rows: Sequence[Row]) -> list[Row]:
    """The rows without those whose twin comes earlier."""
    chosen: dict[Row, None] = {}
    for row in rows:
        if row.twin not in chosen:
            chosen[row] = None
    return list(chosen)


def _by_node(rows: Sequence[Row]) -> dict[int, list[Row]]:
    parts: dict[int, list[Row]] = {}
    for row in rows:
        parts.setdefault(row.node, []).append(row)
    return parts


def prove_safe(
    problem: Problem,
    dynamics: Dynamics,
    sets: Sequence[Sequence[Row] | None],
    effort: Effort,
    paired: bool = False,
) -> dict[str, Any]:
    """The keys `nonempty`, `admissible` and `invariant` of a proof. Raises NotDecided.

    Each node has its rows, or None for the empty set. If `paired`, the problem is symmetric and
    each row's twin is among them.
    """
    S = all_rows(sets, problem.n)
    premises = Premises(one_of_each_pair(S) if paired else S, problem.n, effort, paired)
    members = [
        None if rows is None else encode.point(premises.point(v)) for v, rows in enumerate(sets)
    ]
    families: dict[Row, list[Row]] = {}
    for row in S:
        effort.poll()
        twins = families.get(row.twin) if paired and row.twin else None
        families[row] = [child.mirror() for child in twins] if twins else dynamics.children(row)

    def inclusion(rows: list[Row]) -> dict[str, Any]:
        number = encode.by_position([*S, *rows])
        return encode.derivation(premises.cover(rows), number, None, problem.switching)

    return {
        "nonempty": members if problem.switching else members[0],
        "admissible": inclusion(dynamics.roots(problem.graph.X)),
        "invariant": inclusion([child for row in S for child in families[row]]),
    }


def all_rows(sets: Sequence[Sequence[Row] | None], n: int) -> list[Row]:
    """The rows of all nodes, as the checker reads them: an empty set is 0 <= -1."""
    parts = ([impossible(n, node)] if rows is None else rows for node, rows in enumerate(sets))
    return [row for part in parts for row in part]


def with_mirrors(rows: Sequence[Row]) -> list[Row]:
    return [twin for row in rows for twin in (row, row.mirror())]
