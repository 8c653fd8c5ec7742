"""The counterexample that shows best how a point fails."""

from collections.abc import Sequence

from gmpy2 import mpq

from ..certificate.trajectory import Counterexample, replay
from ..core import rational
from ..core.rational import Ratio
from ..lp.frame import Frame
from ..lp.rows import Point, Row, shortened
from ..problem.dynamics import Dynamics, ancestry


def worst_broken(point: Point, rows: Sequence[Row]) -> Row | None:
    """The row that the point breaks most, relative to the sizes of the terms in it.

    A state counts with at least the size that the rows allow it. Otherwise the least miss of a
    row through the origin would look like the worst.
    """
    short = {row: shortened(row) for row in rows}
    broken = [row for row in rows if point.excess(short[row], upper=True) > 0]
    broken = broken or [row for row in rows if point.excess(row, upper=True) > 0]
    if not broken:
        return None
    exponents = Frame.guess(rows, len(point.x), False).exponents
    sizes = [max(abs(v), point.d * mpq(2) ** e) for v, e in zip(point.x, exponents, strict=True)]

    def share(whole: Row) -> Ratio:
        row = short[whole]
        size = rational.box_support(row.a, sizes) + abs(row.high) * point.d
        return point.excess(row, upper=True) / mpq(size)

    ranked = sorted(broken, key=share, reverse=True)
    return next((row for row in ranked if point.excess(row, upper=True) > 0), None)


def exit_from_X(
    dynamics: Dynamics, point: Point, rows: Sequence[Row], names: Sequence[str], node: int = 0
) -> Counterexample | None:
    """The worst way out of X that these tree rows show. They start with the rows of X."""
    row = worst_broken(point, [row for row in rows if row.node == node])
    return replay(dynamics, point, row, names[rows.index(ancestry(row)[-1])]) if row else None
