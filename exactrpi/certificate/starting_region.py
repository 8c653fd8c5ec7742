"""A starting region against rows: inside them, beyond one, and by which factor (obligation 27)."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, Self

from gmpy2 import mpq

from ..core import rational
from ..core.rational import Ratio, Vector
from ..geometry.covering import short_covers
from ..geometry.polyhedron import Polyhedron
from ..lp.effort import Effort
from ..lp.region import Region, Witness
from ..lp.rows import Point, Row
from ..problem.dynamics import Dynamics, ancestry
from ..problem.problem import Problem
from . import encode
from .claims import InitialProof
from .trajectory import Counterexample, replay, root_names


class UnsafeStart(NamedTuple):
    """A point that breaks a descendant of the root with this number.

    `path` has the position of each child among its parent's children, from the root down.
    """

    point: Point
    root: int
    path: tuple[int, ...]

    @classmethod
    def of(cls, point: Point, row: Row, roots: Sequence[Row], dynamics: Dynamics) -> Self:
        """For a row of a tree with these roots. A mirror image has its ancestors' images."""
        mirrored = row.parent is None and row.depth > 0
        *line, root = ancestry(row.mirror() if mirrored else row)
        path = tuple(map(dynamics.position_of, reversed(line)))
        return cls(point, roots.index(root.mirror() if mirrored else root), path)

    @classmethod
    def read(cls, proof: InitialProof, problem: Problem) -> Self | None:
        """From checked evidence, if its outer steps are one line of children."""
        steps, roots = proof.get("outer"), sum(len(X.h) for X in problem.graph.X)
        if problem.m or steps is None or not all("parent" in step for step in steps):
            return None
        if [step["parent"] for step in steps[1:]] != [*range(roots, roots + len(steps) - 1)]:
            return None
        node, point = stated_start(proof, problem)
        if steps:
            return cls(point, steps[0]["parent"], tuple(step["child"] for step in steps))
        rows = [(v, row) for v, X in enumerate(problem.graph.X) for row in X.integer_rows]
        broken = (i for i, (v, row) in enumerate(rows) if v == node and point.excess(row) > 0)
        return cls(point, next(broken), ())

    def row(self, problem: Problem, dynamics: Dynamics) -> Row:
        row = dynamics.roots(problem.graph.X)[self.root]
        for position in self.path:
            (row,) = dynamics.children(row, [position])
        return row

    def run(self, problem: Problem, dynamics: Dynamics) -> Counterexample | None:
        """The worst run of the problem from the point, which ends beyond the root."""
        name = root_names(problem)[self.root]
        return replay(dynamics, self.point, self.row(problem, dynamics), name)

    def proof(self, problem: Problem, dynamics: Dynamics) -> InitialProof | None:
        """The evidence, or None if these dynamics enclose an irrational offset too widely."""
        row, roots = self.row(problem, dynamics), sum(len(X.h) for X in problem.graph.X)
        if self.point.excess(row, upper=True) <= 0:
            return None
        parents = [self.root, *range(roots, roots + len(self.path))]
        steps = [{"parent": i, "child": j} for i, j in zip(parents, self.path, strict=False)]
        point = encode.at_nodes({row.node: encode.point(self.point)}, dynamics)
        return {"point": point, "outer": steps}


def stated_start(proof: InitialProof, problem: Problem) -> tuple[int, Point]:
    """The first point of checked evidence, with its node."""
    entries = proof["point"] if problem.switching else [proof["point"]]
    return next((v, encode.read_point(x)) for v, x in enumerate(entries) if x is not None)


class StartingRegion:
    """A nonempty polyhedron of starts, which answers questions about rows exactly."""

    def __init__(self, region: Polyhedron, effort: Effort) -> None:
        self.set, self.n = region, region.dimension
        rows = [Row.of(a, b) for a, b in zip(region.H, region.h, strict=True)]
        self._region = Region.enclosed(rows, self.n, effort)

    def furthest(self, row: Row) -> Point | None:
        """A start that breaks the row, by as much as any if there is a most. None if none does."""
        self._region.effort.poll()
        if best := self._region.maximize(row.a):
            return best.point if best.point.excess(row, upper=True) > 0 else None
        found = self._region.settle(row)
        return found.point() if isinstance(found, Witness) else None

    def cut_by(self, rows: Sequence[Row]) -> Iterator[tuple[Row, Point]]:
        """Each row that some start breaks, in order, with the start that breaks it most."""
        for row, cover in zip(rows, short_covers(self._region, rows), strict=True):
            if cover is None and (point := self.furthest(row)):
                yield row, point

    def rough_reach(self, row: Row) -> Ratio | None:
        """About the largest a·x in the row's integers, or None if there seems to be none."""
        if not any(row.a):
            return 0
        self._region.effort.poll()
        point = self._region.rough_maximiser(row.a, slack=1e-6)
        return None if point is None else point.value(row.a)

    @cached_property
    def middle(self) -> Vector | None:
        """The origin, or else the middle of the bounding box, if that is in the region."""
        origin = (Fraction(0),) * self.n
        if self.set.contains(origin):
            return origin
        ends: list[tuple[Any, Any]] = [
            (-self.set.support([-v for v in axis]), self.set.support(axis))
            for axis in rational.identity(self.n)
        ]
        if not all(isinstance(end, Fraction) for pair in ends for end in pair):
            return None
        middle = tuple((low + high) / 2 for low, high in ends)
        return middle if self.set.contains(middle) else None

    def largest_factor(self, rows: Sequence[Row], center: Vector) -> Fraction | float:
        """The most by which the region can be scaled about a point of it, and meet the rows.

        It is 0 if no positive factor will do, and infinite if every factor does.
        """
        c, factors = Point.of(center), list[Ratio]()
        for row in rows:
            self._region.effort.poll()
            room, best = row.low - c.value(row.a), self._region.maximize(row.a)
            if room < 0 or best is None:
                return Fraction(0)
            if reach := best.point.value(row.a) - c.value(row.a):
                factors.append(mpq(room) / reach)
        return rational.fraction(min(factors)) if factors else float("inf")
