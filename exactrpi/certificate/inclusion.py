"""Proofs that a set satisfies other rows, is invariant or is safe, as the checker reads them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, cast

from gmpy2 import mpq

from ..core import rational
from ..core.errors import NotDecided
from ..core.rational import Vector
from ..geometry.covering import cover_rows
from ..lp.effort import Effort
from ..lp.region import Region, Witness
from ..lp.rows import NOWHERE, Cover, Infeasible, Point, Row, impossible
from ..problem.dynamics import Dynamics
from ..problem.problem import Problem
from . import encode
from .claims import Derivation, Proof


class Inclusion(NamedTuple):
    """`holds` is True with a derivation, False with a point, or None after an irrational tie."""

    holds: bool | None
    proof: Any = None
    strict: bool = False

    def required(self) -> Derivation:
        """The derivation. Raises NotDecided if there is none."""
        if not self.holds:
            raise NotDecided("a set that floats found invariant is not so in exact numbers")
        return cast("Derivation", self.proof)


class NodeSets:
    """A set with a part at each node of a graph. A plain problem has one node.

    `rows` are in the checker's order. If `paired`, each row's mirror image is among them, and
    half of the work is spared. `n` is the length of a normal, if that is not the number of states.
    """

    def __init__(
        self,
        rows: Sequence[Row],
        dynamics: Dynamics,
        effort: Effort,
        paired: bool = False,
        n: int | None = None,
    ) -> None:
        self.rows, self.dynamics, self.effort, self.paired = rows, dynamics, effort, paired
        self.n = n or dynamics.n
        self.parts = self.split(rows)
        self._regions: dict[int, Region] = {}

    def split(self, rows: Iterable[Row]) -> list[list[Row]]:
        """The rows of each node."""
        parts: list[list[Row]] = [[] for _ in range(self.dynamics.nodes)]
        for row in rows:
            parts[row.node].append(row)
        return parts

    def entry(self, values: Mapping[int, Any]) -> Any:
        """Evidence as the checker reads it: with switching, a value or None for each node."""
        return encode.at_nodes(values, self.dynamics)

    def region(self, node: int) -> Region:
        if node not in self._regions:
            rows = self._halved(self.parts[node])
            self._regions[node] = Region(rows, self.n, self.effort, self.paired)
            self._regions[node].enclose()
        return self._regions[node]

    def _halved(self, rows: Sequence[Row]) -> Sequence[Row]:
        """If paired, the rows without those whose mirror image comes earlier."""
        chosen: dict[Row, None] = {}
        for row in rows if self.paired else ():
            if row.opposite not in chosen:
                chosen[row] = None
        return list(chosen) if self.paired else rows

    def member(self, node: int) -> Point | Cover:
        """A point of the node's part, or the cover of 0 <= -1. The rows must be rational."""
        try:
            point = self.region(node).inside()
        except Infeasible as empty:
            return empty.cover
        assert point is not None
        return point

    def covers(self, outer: Sequence[Row]) -> list[Cover] | tuple[int, Witness]:
        """As `cover_rows`, node by node. Without switching, an empty set raises Infeasible."""
        found: dict[Row, Cover] = {}
        for node, part in enumerate(self.split(outer)):
            try:
                covers = cover_rows(self.region(node), self._halved(part)) if part else []
            except Infeasible as empty:
                if not self.dynamics.switching:
                    raise
                covers = [empty.cover._replace(row=row, box=NOWHERE) for row in part]
            if isinstance(covers, Witness):
                return node, covers
            found |= {cover.row: cover for cover in covers}
        covered = (row for row in outer if row in found or (self.paired and row.opposite in found))
        return [found.get(row) or found[row.mirror()].mirror() for row in covered]

    def implies(self, outer: Sequence[Row]) -> Inclusion:
        """Whether each part satisfies the outer rows of its node. No Row may be among both."""
        number = encode.by_position([*self.rows, *outer])
        try:
            covers = self.covers(outer)
        except Infeasible as empty:
            return Inclusion(True, {"empty": encode.combination(empty.cover, number)})
        if isinstance(covers, tuple):
            return Inclusion(False, self.entry({covers[0]: encode.point(covers[1].point())}))
        if len(covers) < len(outer):
            return Inclusion(None)
        proof = encode.derivation(covers, number, switching=self.dynamics.switching)
        return Inclusion(True, proof, not any(cover.tied for cover in covers))

    def children(self, drift: Vector = ()) -> list[Row]:
        """The rows that the set implies if it is invariant, with the disturbance w - drift."""
        families: dict[Row, list[Row]] = {}
        for row in self.rows:
            self.effort.poll()
            if self.paired and row.opposite in families:
                families[row] = [child.mirror() for child in families[row.mirror()]]
            else:
                raised = row.moved(mpq(rational.inner(row.a, drift))) if any(drift) else row
                families[row] = self.dynamics.children(raised)
        return [child for family in families.values() for child in family]

    def nonempty(self, nodes: Iterable[int]) -> Any:
        """The evidence that these nodes' parts have points. Raises NotDecided if one has none."""
        members = {node: self.member(node) for node in nodes}
        points = {v: encode.point(m) for v, m in members.items() if isinstance(m, Point)}
        if len(points) < len(members):
            raise NotDecided("a set that floats found nonempty is not so in exact numbers")
        return self.entry(points)


def prove_safe(
    problem: Problem,
    dynamics: Dynamics,
    sets: Sequence[Sequence[Row] | None],
    effort: Effort,
    paired: bool = False,
) -> Proof:
    """The proof that these sets are nonempty, inside X and invariant. Raises NotDecided.

    Each node has its rows, or None for the empty set.
    """
    S = NodeSets(all_rows(sets, problem.n), dynamics, effort, paired)
    return {
        "nonempty": S.nonempty(node for node, rows in enumerate(sets) if rows is not None),
        "admissible": S.implies(dynamics.roots(problem.graph.X)).required(),
        "invariant": S.implies(S.children()).required(),
    }


def all_rows(sets: Sequence[Sequence[Row] | None], n: int) -> list[Row]:
    """The rows of all nodes, as the checker reads them: an empty set is 0 <= -1."""
    parts = ([impossible(n, node)] if rows is None else rows for node, rows in enumerate(sets))
    return [row for part in parts for row in part]


def with_mirrors(rows: Sequence[Row]) -> list[Row]:
    return [each for row in rows for each in (row, row.mirror())]
