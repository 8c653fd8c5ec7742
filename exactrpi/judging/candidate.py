"""A set that is to be judged, given by half-spaces or by vertices."""

import random
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

from .. import rational
from ..certificate import encode
from ..errors import NotDecided
from ..lp import cddlib, exact
from ..lp.effort import Effort
from ..lp.region import Region
from ..lp.rows import Infeasible, Point, Row
from ..rational import texts
from ..sets.dynamics import Dynamics
from ..sets.given import read_set
from ..sets.polyhedron import Polyhedron
from .inclusion import Inclusion, include


def polyhedron_from(S: Any, n: int) -> Polyhedron:
    table = read_set(S, n)
    if "vertices" in table:
        return Polyhedron.from_vertices(table["vertices"])
    return Polyhedron(**table, dimension=n)


class Candidate:
    """The set's rows, and the proof that grows as questions about it are answered."""

    def __init__(self, table: Mapping[str, Any], dynamics: Dynamics, effort: Effort) -> None:
        self.dynamics, self.effort, self.n = dynamics, effort, dynamics.n
        self.form = {key: texts(value) for key, value in table.items()}
        self.proof: dict[str, Any] = {}
        self.vertices = [Point.of(v) for v in table.get("vertices", ())]
        if self.vertices:
            H, h = cddlib.hull(sorted(set(table["vertices"])), (), effort)
            self.proof["halfspaces"] = {"H": texts(H), "h": texts(h)}
        else:
            H, h = table["H"], table["h"]
        self.rows = dynamics.rows(H, h)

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
            return include(self.rows, outer, self.n, self.effort)
        worst, open_tie = (mpq(0), -1), False
        reach = [max(abs(mpq(v.x[k], v.d)) for v in self.vertices) for k in range(self.n)]
        for row in outer:
            self.effort.poll()
            size = rational.box_support(row.a, reach) + abs(row.high)
            for i, vertex in enumerate(self.vertices):
                if vertex.excess(row) > 0:
                    open_tie = True
                    worst = max(worst, (vertex.excess(row, upper=True) / (size * vertex.d), i))
        if worst[0] > 0:
            return Inclusion(False, worst[1])
        return Inclusion(None if open_tie else True)

    def judge(self, name: str, outer: Sequence[Row]) -> Inclusion:
        answer = self.within(outer)
        if answer.proof is not None:
            self.proof[name] = answer.proof
        return answer

    def admissible(self, X: Any) -> Inclusion:
        return self.judge("admissible", self.dynamics.rows(X.H, X.h))

    def invariant(self) -> Inclusion:
        children = [child for row in self.rows for child in self.dynamics.children(row)]
        answer = self.judge("invariant", children)
        if answer.holds:
            self.prove_complete()
        return answer

    def is_safe(self, X: Any) -> bool:
        return bool(self.nonempty() and self.admissible(X).holds and self.invariant().holds)

    def prove_complete(self) -> None:
        """For vertices: prove that the half-spaces hold no further point.

        Pushing the rows out by tiny random amounts makes every vertex meet exactly n of them,
        and those bases' cones cover all directions.
        """
        if not self.vertices or "hull" in self.proof:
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
