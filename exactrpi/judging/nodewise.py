"""A set with a part at each node of a graph. Without switching there is one part."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ..certificate import encode
from ..certificate.inclusion import Inclusion, covers_of, include
from ..geometry.overhang import Shape, overhang
from ..lp.effort import Effort
from ..lp.region import Witness
from ..lp.rows import NOWHERE, Cover, Infeasible, Point, Row
from ..problem.dynamics import Dynamics


class Worst(NamedTuple):
    """The largest overhang at any node, and where it is."""

    amount: float = 0.0
    point: Point | None = None
    node: int = 0


def by_node(rows: Iterable[Row], nodes: int) -> list[list[Row]]:
    parts: list[list[Row]] = [[] for _ in range(nodes)]
    for row in rows:
        parts[row.node].append(row)
    return parts


def _is_impossible(row: Row) -> bool:
    *a, _, high = row.leading()[0]
    return bool(high < 0 and not any(a))


class Nodewise:
    """`rows` are in the checker's order, and `shapes` has the part at each node."""

    def __init__(
        self,
        rows: Sequence[Row],
        dynamics: Dynamics,
        effort: Effort,
        vertices: Sequence[Point] = (),
    ) -> None:
        self.rows, self.n, self.effort = rows, dynamics.n, effort
        self.nodes, self.switching = dynamics.nodes, dynamics.switching
        self.shapes = [Shape(part, self.n, effort, vertices) for part in self.split(rows)]

    def split(self, rows: Iterable[Row]) -> list[list[Row]]:
        return by_node(rows, self.nodes)

    def entry(self, values: Mapping[int, Any]) -> Any:
        """Evidence as the checker reads it: with switching, a value or None for each node."""
        return [*map(values.get, range(self.nodes))] if self.switching else values[0]

    def implies(self, outer: Sequence[Row]) -> Inclusion:
        """Whether each part satisfies the outer rows of its node."""
        if not self.switching:
            return include(self.rows, outer, self.n, self.effort, self.shapes[0].region)
        covers: list[Cover] = []
        for node, (shape, part) in enumerate(zip(self.shapes, self.split(outer), strict=True)):
            try:
                found = covers_of(shape.region, shape.rows, part)
            except Infeasible as empty:
                found = [empty.cover._replace(row=row, box=NOWHERE) for row in part]
            if isinstance(found, Witness):
                return Inclusion(False, self.entry({node: encode.point(found.point())}))
            covers += found
        if len(covers) < len(outer):
            return Inclusion(None)
        number = encode.by_position([*self.rows, *outer])
        return Inclusion(True, encode.derivation(covers, number, switching=True))

    def overhang(
        self, rows: Sequence[Row], reference: "Nodewise", across: Sequence[Row] | None = None
    ) -> Worst:
        """As `measure.overhang`, at the node where it is largest."""
        worst, parts = Worst(), self.split(rows)
        rulers = dict(zip(rows, across or rows, strict=True))
        for node, (shape, part) in enumerate(zip(self.shapes, parts, strict=True)):
            if shape.point and any(map(_is_impossible, part)):
                found = Worst(1.0, shape.point, node)  # All of it is beyond that row.
                if reference.shapes[node].point is None:
                    found = found._replace(amount=float("inf"))
            else:
                along = [rulers[row] for row in part]
                found = Worst(*overhang(shape, part, reference.shapes[node], along), node)
            if found.amount > worst.amount:
                worst = found
        return worst
