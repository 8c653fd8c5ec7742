"""Prove that a set and M are within a tolerance of each other."""

from collections.abc import Sequence
from fractions import Fraction

from gmpy2 import mpq

from ..certificate import encode
from ..lp.rows import Cover, Row
from .candidate import Candidate
from .inclusion import include, settle_cheaply
from .measure import Shape


def prove_close(S: Candidate, M: Shape, tolerance: Fraction) -> bool:
    """Loosen each set's rows by the tolerance times a width that points of M show.

    The checker tries every row on every point, so a point is added only for a row that needs it.
    """
    if M.point is None:
        return False
    points = [M.point]

    def loosened(row: Row) -> Row:
        S.effort.poll()
        values = [point.value(row.a) for point in points]
        return row.moved(mpq(tolerance) * (max(values) - min(values)))

    def gather(rows: Sequence[Row], inner: Shape) -> None:
        for row in rows:
            if not _plainly_within(inner, loosened(row)):
                points.extend(M.ends(row.a))

    gather(M.rows, S.shape)
    gather(S.rows, M)
    excess = S.within([*map(loosened, M.rows)])
    if not excess.holds:
        return False
    deficit = include(M.rows, [*map(loosened, S.rows)], S.n, S.effort, M.region)
    if not deficit.holds:
        return False
    S.prove_complete()
    S.proof |= {
        "widths": [*map(encode.point, points)],
        "excess": excess.proof,
        "deficit": deficit.proof,
    }
    return True


def _plainly_within(shape: Shape, row: Row) -> bool:
    if shape.vertices:
        return bool(shape.vertices[shape.cloud.highest(row.a)].excess(row) <= 0)
    return isinstance(settle_cheaply(shape.region, shape.twins, row), Cover)
