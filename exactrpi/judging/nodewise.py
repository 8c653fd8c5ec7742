"""How far a set with a part at each node sticks out of another."""

from collections.abc import Sequence

from ..certificate.inclusion import NodeSets
from ..geometry.overhang import Overhang, Shape, overhang
from ..lp.effort import Effort
from ..lp.region import Region
from ..lp.rows import Point, Row
from ..problem.dynamics import Dynamics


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
