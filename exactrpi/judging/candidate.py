"""A set that is to be judged, given by half-spaces or by vertices."""

import random
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from gmpy2 import mpq

from .. import rational
from ..certificate import encode
from ..errors import NotDecided
from ..lp import cddlib, exact
from ..lp.effort import Effort
from ..lp.region import Region
from ..lp.rows import Infeasible, Point, Row
from ..rational import Matrix, Vector, texts
from ..sets.dynamics import Dynamics
from ..sets.given import read_set
from ..sets.polyhedron import Polyhedron
from . import hull
from .inclusion import Inclusion, include
from .measure import Shape, overhang

# cddlib is as quick for few points, and quicker for the degenerate sets of many dimensions.
_FEW_POINTS, _MOST_DIMENSIONS = 32, 6


def polyhedron_from(S: Any, n: int) -> Polyhedron:
    table = read_set(S, n)
    if "vertices" in table:
        return Polyhedron.from_vertices(table["vertices"])
    return Polyhedron.from_integer_rows(map(Row.of, table["H"], table["h"]), n)


class Candidate:
    """The set's rows, and the proof that grows as questions about it are answered."""

    def __init__(self, table: Mapping[str, Any], dynamics: Dynamics, effort: Effort) -> None:
        self.dynamics, self.effort, self.n = dynamics, effort, dynamics.n
        self.form = {key: texts(value) for key, value in table.items()}
        self.proof: dict[str, Any] = {}
        self.vertices = [Point.of(v) for v in table.get("vertices", ())]
        self._on_facets: list[set[int]] = []
        if self.vertices:
            H, h = self._hull(table["vertices"])
            self.proof["halfspaces"] = {"H": texts(H), "h": texts(h)}
        else:
            H, h = table["H"], table["h"]
        self.rows = dynamics.rows(H, h)

    def _hull(self, vertices: Matrix) -> tuple[Matrix, Vector]:
        many = len(vertices) > _FEW_POINTS and 2 <= self.n <= _MOST_DIMENSIONS
        if not (facets := hull.facets(self.vertices, self.effort) if many else None):
            return cddlib.hull(sorted(set(vertices)), (), self.effort)
        self._on_facets, lines = list(facets.values()), []
        for plane in facets:  # Normals of about unit size make a violation readable.
            unit = 10 ** rational.decade(rational.fraction(max(map(abs, plane[:-1]))))
            lines.append(tuple(rational.fraction(v, unit) for v in plane))
        return tuple(line[:-1] for line in lines), tuple(line[-1] for line in lines)

    @cached_property
    def shape(self) -> Shape:
        return Shape(self.rows, self.n, self.effort, self.vertices)

    @cached_property
    def children(self) -> list[Row]:
        return [child for row in self.rows for child in self.dynamics.children(row)]

    def nonempty(self) -> bool:
        try:
            point = None if self.vertices else Region(self.rows, self.n, self.effort).inside()
        except Infeasible as empty:
            self.proof["empty"] = encode.combination(empty.cover, encode.by_position(self.rows))
            return False
        self.proof["nonempty"] = encode.point(point) if point else 0
        return True

    def within(self, outer: Sequence[Row]) -> Inclusion:
        if not self.vertices:
            return include(self.rows, outer, self.n, self.effort, self.shape.region)
        open_tie = False
        for row in outer:
            self.effort.poll()
            vertex = self.vertices[i := self.shape.cloud.highest(row.a)]
            if vertex.excess(row, upper=True) > 0:
                return Inclusion(False, i)
            open_tie = open_tie or vertex.excess(row) > 0
        return Inclusion(None if open_tie else True)

    def judge(self, name: str, outer: Sequence[Row]) -> Inclusion:
        answer = self.within(outer)
        if answer.proof is not None:
            self.proof[name] = answer.proof
        return answer

    def admissible(self, X: Any) -> Inclusion:
        return self.judge("admissible", self.dynamics.rows(X.H, X.h))

    def invariant(self) -> Inclusion:
        answer = self.judge("invariant", self.children)
        if answer.holds:
            self.prove_complete()
        return answer

    def worst_outside(self, X: Any) -> float:
        """For a set that is not admissible: as `worst_leak`, for the rows of X."""
        return self._worst("admissible", self.dynamics.rows(X.H, X.h), None)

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

    def _worst(self, name: str, outer: Sequence[Row], rulers: Sequence[Row] | None) -> float:
        amount, point = overhang(self.shape, outer, self.shape, rulers)
        if point:
            self.proof[name] = self.vertices.index(point) if self.vertices else encode.point(point)
        return amount

    def is_safe(self, X: Any) -> bool:
        return bool(self.nonempty() and self.admissible(X).holds and self.invariant().holds)

    def prove_complete(self) -> None:
        """For vertices: prove that the half-spaces hold no further point.

        Where cddlib gave them, pushing the rows out by tiny random amounts makes every vertex
        meet exactly n of them, and those bases' cones cover all directions.
        """
        if not self.vertices or "hull" in self.proof:
            return
        if self._on_facets:
            found = hull.bases(self._on_facets, self.effort)
            self.proof["hull"] = [{"vertex": i, "rows": rows} for i, rows in found]
            return
        places = {vertex.coordinates(): i for i, vertex in enumerate(self.vertices)}
        noise = random.Random(0)
        for bits in (32, 128, 512, 2048, 8192):
            pushed = [
                row.moved(mpq(noise.getrandbits(30) + 1, 2 ** (30 + bits))) for row in self.rows
            ]
            corners, _ = cddlib.generators([[*r.a, r.low] for r in pushed], self.n, self.effort)
            bases = [self._basis(Point.of(corner), pushed, places) for corner in corners]
            if all(bases):
                self.proof["hull"] = bases
                return
        raise NotDecided("the vertices are too nearly degenerate to prove their hull")

    def _basis(
        self, corner: Point, pushed: Sequence[Row], places: Mapping[tuple[Fraction, ...], int]
    ) -> dict[str, Any] | None:
        tight = [i for i, row in enumerate(pushed) if not corner.excess(row)]
        point = exact.corner([self.rows[i] for i in tight], self.n, self.effort)
        place = places.get(point.coordinates()) if point and len(tight) == self.n else None
        return None if place is None else {"vertex": place, "rows": tight}
