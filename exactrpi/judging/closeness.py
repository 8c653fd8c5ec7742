"""Prove that a set and M are within a tolerance of each other."""

from fractions import Fraction

from gmpy2 import mpq

from ..certificate import encode
from ..geometry.overhang import Shape
from ..lp.rows import Cover, Row
from .candidate import Candidate
from .nodewise import Nodewise


def prove_close(S: Candidate, M: Nodewise, tolerance: Fraction) -> bool:
    """Loosen each set's rows by the tolerance times a width that points of M show.

    The checker tries every row on every point, so a point is added only for a row that needs it.
    """
    points = {node: [shape.point] for node, shape in enumerate(M.shapes) if shape.point}
    if not points:
        return False

    def loosened(row: Row) -> Row:
        S.effort.poll()
        values = [point.value(row.a) for point in points.get(row.node, ())]
        return row.moved(mpq(tolerance) * (max(values, default=0) - min(values, default=0)))

    for node, known in points.items():
        given, maximal = S.parts.shapes[node], M.shapes[node]
        for outer, inner in ((maximal, given), (given, maximal)):
            for row in outer.rows:
                if not _plainly_within(inner, loosened(row)):
                    known.extend(maximal.ends(row.a))
    excess = S.within([*map(loosened, M.rows)])
    if not excess.holds:
        return False
    deficit = M.implies([*map(loosened, S.rows)])
    if not deficit.holds:
        return False
    S.prove_complete()
    S.proof |= {
        "widths": M.entry({node: [*map(encode.point, known)] for node, known in points.items()}),
        "excess": excess.proof,
        "deficit": deficit.proof,
    }
    return True


def _plainly_within(shape: Shape, row: Row) -> bool:
    if shape.vertices:
        return bool(shape.vertices[shape.vertex_set.highest(row.a)].excess(row) <= 0)
    return isinstance(shape.nearest_rows.settle(row), Cover)
