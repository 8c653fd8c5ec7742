"""Evidence that some rows hold no point beyond the hull of their listed vertices."""

import random
from collections.abc import Sequence
from typing import Any

from gmpy2 import mpq

from ..core.errors import NotDecided
from ..lp import cddlib, exact
from ..lp.effort import Effort
from ..lp.rows import Point, Row


def vertex_bases(
    rows: Sequence[Row], vertices: Sequence[Point], n: int, effort: Effort
) -> list[dict[str, Any]]:
    """The bases of obligation 12.

    Pushing the rows out by tiny random amounts makes every vertex meet exactly n of them, and
    those bases' cones cover all directions.
    """
    places = {vertex.coordinates(): i for i, vertex in enumerate(vertices)}

    def basis(corner: Point, pushed: Sequence[Row]) -> dict[str, Any]:
        tight = [i for i, row in enumerate(pushed) if not corner.excess(row)]
        point = exact.corner([rows[i] for i in tight], n, effort)
        place = places.get(point.coordinates()) if point and len(tight) == n else None
        return {} if place is None else {"vertex": place, "rows": tight}

    noise = random.Random(0)
    for bits in (32, 128, 512, 2048, 8192):
        pushed = [row.moved(mpq(noise.getrandbits(30) + 1, 2 ** (30 + bits))) for row in rows]
        corners, _ = cddlib.generators([[*r.a, r.low] for r in pushed], n, effort)
        if all(bases := [basis(Point.of(corner), pushed) for corner in corners]):
            return bases
    raise NotDecided("the vertices are too nearly degenerate to prove their hull")
