"""A set that is to be judged, given by half-spaces or by vertices."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from ..certificate import encode
from ..certificate.claims import Proof, Question
from ..certificate.inclusion import Inclusion, NodeSets
from ..core import rational
from ..core.errors import InputError
from ..core.labels import counted
from ..core.rational import Matrix, Vector, texts
from ..geometry import convex_hull
from ..geometry.given_set import SetTable, has_nodes, read_nodes, read_set
from ..geometry.overhang import Overhang, Shape, overhang
from ..geometry.polyhedron import Polyhedron
from ..geometry.vertex_bases import vertex_bases
from ..lp import cddlib
from ..lp.effort import Effort
from ..lp.region import Region
from ..lp.rows import Point, Row
from ..problem.dynamics import Dynamics
from ..problem.problem import Problem

# cddlib is as quick for few points, and quicker for the degenerate sets of many dimensions.
_FEW_POINTS, _MOST_DIMENSIONS = 32, 6


def _is_impossible(row: Row) -> bool:
    *a, _, high = row.leading()[0]
    return bool(high < 0 and not any(a))


class Nodewise(NodeSets):
    """A set with a part at each node, whose `shapes` can be measured."""

    def __init__(
        self,
        rows: Sequence[Row],
        dynamics: Dynamics,
        effort: Effort,
        vertices: Sequence[Point] = (),
    ) -> None:
        super().__init__(rows, dynamics, effort)
        self.shapes = [Shape(part, self.n, effort, vertices) for part in self.parts]

    def region(self, node: int) -> Region:
        return self.shapes[node].region

    def overhang(
        self, rows: Sequence[Row], reference: "Nodewise", across: Sequence[Row] | None = None
    ) -> Overhang:
        """As `overhang`, at the node where it is largest."""
        worst, parts = Overhang(0.0), self.split(rows)
        rulers = dict(zip(rows, across or rows, strict=True))
        for node, (shape, part) in enumerate(zip(self.shapes, parts, strict=True)):
            if shape.point and any(map(_is_impossible, part)):
                found = Overhang(1.0, shape.point, node)  # All of it is beyond that row.
                if reference.shapes[node].point is None:
                    found = found._replace(amount=float("inf"))
            else:
                along = [rulers[row] for row in part]
                found = overhang(shape, part, reference.shapes[node], along)._replace(node=node)
            if found.amount > worst.amount:
                worst = found
        return worst


def table_for(problem: Problem, S: Any, binary: bool = False) -> dict[str, Any]:
    """A user's set in exact numbers.

    With switching it is {"nodes": [...]}, with half-spaces or None for each node. One given set
    then stands for all of them.
    """
    n, nodes = problem.n, len(problem.graph.names)
    if not problem.switching:
        return read_set(S, n, binary)
    if not has_nodes(S):
        return {"nodes": [_halfspaces(read_set(S, n, binary))] * nodes}
    tables = read_nodes(S, n, binary)
    if len(tables) != nodes:
        raise InputError(
            f"nodes: lists {counted(len(tables), 'set')}, but the problem has "
            f"{counted(nodes, 'node')}; give one set, or one for each node"
        )
    return {"nodes": [table and _halfspaces(table) for table in tables]}


def _halfspaces(table: SetTable) -> dict[str, Any]:
    if "vertices" not in table:
        return table
    polyhedron = Polyhedron.from_vertices(table["vertices"])
    return {"H": polyhedron.H, "h": polyhedron.h}


def _written(table: SetTable) -> dict[str, Any]:
    return {key: texts(value) for key, value in table.items()}


class Candidate:
    """The set's rows, and the proof that grows as questions about it are answered.

    With switching the table is that of `table_for`, and X is a sequence with a set a node.
    """

    def __init__(self, table: SetTable, dynamics: Dynamics, effort: Effort) -> None:
        self.dynamics, self.effort, self.n = dynamics, effort, dynamics.n
        self.proof: Proof = {}
        self.vertices = [Point.of(v) for v in table.get("vertices", ())]
        self._on_facets: list[set[int]] = []
        parts = table.get("nodes", [table])
        forms = [part and _written(part) for part in parts]
        self.form: dict[str, Any] = {"nodes": forms} if "nodes" in table else forms[0]
        if self.vertices:
            H, h = self._hull(table["vertices"])
            parts = [{"H": H, "h": h}]
            self.proof["halfspaces"] = _written(parts[0])
        self.rows: list[Row] = []
        for node, part in enumerate(parts):
            H, h = (part["H"], part["h"]) if part else (((Fraction(0),) * self.n,), (Fraction(-1),))
            self.rows += dynamics.rows(H, h, node)
        self.parts = Nodewise(self.rows, dynamics, effort, self.vertices)

    def _hull(self, vertices: Matrix) -> tuple[Matrix, Vector]:
        many = len(vertices) > _FEW_POINTS and 2 <= self.n <= _MOST_DIMENSIONS
        if not (facets := convex_hull.facets(self.vertices, self.effort) if many else None):
            return cddlib.hull(sorted(set(vertices)), (), self.effort)
        self._on_facets, lines = list(facets.values()), []
        for plane in facets:  # Normals of about unit size make a violation readable.
            unit = 10 ** rational.decade(rational.fraction(max(map(abs, plane[:-1]))))
            lines.append(tuple(rational.fraction(v, unit) for v in plane))
        return tuple(line[:-1] for line in lines), tuple(line[-1] for line in lines)

    @property
    def shape(self) -> Shape:
        """The whole set, if there is no switching."""
        (shape,) = self.parts.shapes
        return shape

    @cached_property
    def children(self) -> list[Row]:
        return self.parts.children()

    def nonempty(self) -> bool:
        """Whether the set has a point, at one node at least."""
        points, contradictions, number = dict[int, Any](), {}, encode.by_position(self.rows)
        for node in range(self.dynamics.nodes):
            if self.vertices:
                points[node] = 0
            elif isinstance(member := self.parts.member(node), Point):
                points[node] = encode.point(member)
            else:
                contradictions[node] = encode.combination(member, number)
        self.proof["nonempty" if points else "empty"] = self.parts.entry(points or contradictions)
        return bool(points)

    def within(self, outer: Sequence[Row]) -> Inclusion:
        if not self.vertices:
            return self.parts.implies(outer)
        open_tie = False
        for row in outer:
            self.effort.poll()
            vertex = self.vertices[i := self.shape.vertex_set.highest(row.a)]
            if vertex.excess(row, upper=True) > 0:
                return Inclusion(False, i)
            open_tie = open_tie or vertex.excess(row) > 0
        return Inclusion(None if open_tie else True)

    def judge(self, name: Question, outer: Sequence[Row]) -> Inclusion:
        answer = self.within(outer)
        if answer.proof is not None:
            self.proof[name] = answer.proof
        return answer

    def admissible(self, X: Sequence[Polyhedron]) -> Inclusion:
        return self.judge("admissible", self.dynamics.roots(X))

    def invariant(self) -> Inclusion:
        answer = self.judge("invariant", self.children)
        if answer.holds:
            self.prove_complete()
        return answer

    def worst_outside(self, X: Sequence[Polyhedron]) -> float:
        """For a set that is not admissible: as `worst_leak`, for the rows of X."""
        return self._worst("admissible", self.dynamics.roots(X), None)

    def worst_leak(self) -> float:
        """For a set that is not invariant: the most by which a step passes one of its rows.

        That is a share of the set's width across the row. The proof takes the state that does it.
        """
        rulers = [
            Row([v * (child.unit // parent.unit) for v in parent.a], 0, 0)
            for child in self.children
            if (parent := child.parent)
        ]
        return self._worst("invariant", self.children, rulers)

    def _worst(self, name: Question, outer: Sequence[Row], rulers: Sequence[Row] | None) -> float:
        amount, point, node = self.parts.overhang(outer, self.parts, rulers)
        if point and self.vertices:
            self.proof[name] = self.vertices.index(point)
        elif point:
            self.proof[name] = self.parts.entry({node: encode.point(point)})
        return amount

    def prove_complete(self) -> None:
        """For vertices: prove that the half-spaces hold no further point."""
        if not self.vertices or "hull" in self.proof:
            return
        if self._on_facets:
            found = convex_hull.bases(self._on_facets, self.effort)
            self.proof["hull"] = [{"vertex": i, "rows": rows} for i, rows in found]
            return
        self.proof["hull"] = vertex_bases(self.rows, self.vertices, self.n, self.effort)
