"""A quick search for a state of a set that has no good input. It eliminates nothing."""

from collections.abc import Iterator, Sequence
from itertools import islice

from ..geometry.overhang import Shape
from ..lp.region import Region
from ..lp.rows import Cover, Infeasible, Point, Row, dot

_MOST_STATES = 400  # Each takes two LPs, and all of them together far less than one elimination.


def stuck_corners(shape: Shape, steering: Sequence[Row]) -> Iterator[tuple[Point, Cover]]:
    """Some corners of the set, each with a sum of steering rows, free of inputs, that it breaks."""
    for point in islice(_corners(shape, steering), _MOST_STATES):
        if cover := _contradiction_at(point, shape, steering):
            yield point, cover


def _corners(shape: Shape, steering: Sequence[Row]) -> Iterator[Point]:
    """The states that leave the least room in a steering row, spread evenly over those rows."""
    for row in steering[:: 1 + len(steering) // _MOST_STATES]:
        shape.effort.poll()
        if any(a := row.a[: shape.n]) and (point := shape.extreme(a)):
            yield point


def _contradiction_at(point: Point, shape: Shape, steering: Sequence[Row]) -> Cover | None:
    n, demands = shape.n, dict[Row, Row]()
    for row in steering:
        room = point.d * row.high - dot(row.a, point.x)
        demands[Row([point.d * v for v in row.a[n:]], room, room)] = row
    try:
        Region(demands, len(steering[0].a) - n, shape.effort).inside()
    except Infeasible as empty:
        rows, weights = [demands[row] for row in empty.cover.premises], empty.cover.weights
        a = [dot(weights, [row.a[k] for row in rows]) for k in range(n)]
        low, high = (
            dot(weights, ends) for ends in zip(*((r.low, r.high) for r in rows), strict=True)
        )
        return Cover(Row(a, low, high), 1, rows, weights)
    return None
