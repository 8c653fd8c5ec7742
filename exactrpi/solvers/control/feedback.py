"""A stabilising feedback of our own choice, and the closed loop that it makes of a plant."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...core import rational
from ...core.arrays import Array, as_matrix, as_vector, exact
from ...core.errors import InputError
from ...core.rational import Matrix, Vector
from ...design import lqr
from ...geometry.disturbance import shifted
from ...geometry.overhang import Shape
from ...geometry.polyhedron import Polyhedron
from ...lp.region import Region
from ...lp.rows import Infeasible, Point, Row
from ...problem.problem import Problem
from .control_system import ControlSystem

_DIGITS = 6  # Longer gains make every child longer, and no set larger.
# Factors on the inputs' weights. A faster or a gentler loop may be robust where the first is not.
_INPUT_COSTS = (Fraction(1), Fraction(1, 30), Fraction(30))


class Feedback(NamedTuple):
    """u = gain · x + offset."""

    gain: Matrix
    offset: Vector


def candidates(plant: ControlSystem) -> Iterator[Feedback]:
    """LQR gains of the mean model about an equilibrium, with the weights 1 / limit²."""
    n, limits = plant.n, plant.lift(plant.X) + plant.XU
    mean: Array = exact(plant.matrices).sum(axis=0) / len(plant.matrices)
    if (rest := _equilibrium(plant, mean, limits)) is None:
        return
    weights = np.diag(exact([_distance(limits, rest, k) ** -2 for k in range(plant.width)]))
    pair = exact(rest.coordinates())
    for cost in _INPUT_COSTS:
        try:
            K = lqr.gain(mean[:, :n], mean[:, n:], weights[:n, :n], cost * weights[n:, n:])
        except InputError:
            continue
        gain = tuple(map(_short, -K))
        yield Feedback(gain, _short(pair[n:] - exact(gain) @ pair[:n], 2 * _DIGITS))


def _short(values: Array, digits: int = _DIGITS) -> Vector:
    return tuple(rational.significant(rational.fraction(v), digits) for v in values)


def _distance(limits: Sequence[Row], point: Point, k: int) -> Fraction:
    """How far the nearest limit is along one axis. Without any, the user's unit has to serve."""
    rooms = [(row.low - point.value(row.a)) / abs(row.a[k]) for row in limits if row.a[k]]
    return rational.fraction(min(filter(None, rooms), default=1))


def _equilibrium(plant: ControlSystem, mean: Array, limits: Sequence[Row]) -> Point | None:
    """A pair (x, u) well inside the limits, at which the mean model rests under the middle of W."""
    width, support = plant.width, plant.dynamics.support
    shape = Shape(limits, width, plant.effort)
    if shape.point is None:
        return None
    # The last variable is the least room to a limit, as a share of the width across that limit.
    widths = [shape.width(row) for row in limits]
    rows = [plant.row([*row.a, v], row.low) for row, v in zip(limits, widths, strict=True)]
    depth = [*[0] * width, 1]
    rows.append(plant.row(depth, Fraction(1, 2)))
    middle, grain = [], support.grain
    for k, line in enumerate(mean):
        up, down = ([v * (i == k) for i in range(plant.n)] for v in (grain, -grain))
        middle.append(rational.fraction(support(up)[0] - support(down)[0], 2 * grain))
        change = [v - (i == k) for i, v in enumerate(line)]
        rows += [plant.row([*(s * v for v in change), 0], -s * middle[k]) for s in (1, -1)]
    with suppress(Infeasible):
        deepest = Region(rows, width + 1, plant.effort).maximize(depth)
        if deepest is None or (room := deepest.point.value(depth)) < 0:
            return None
        # The origin keeps a symmetric problem symmetric, so it may have somewhat less room.
        roomy = all(4 * row.low >= room * v for row, v in zip(limits, widths, strict=True))
        if roomy and not any(middle):
            return Point(1, [0] * width)
        return Point(deepest.point.d, deepest.point.x[:width])
    return None


def loop_under(problem: Problem, feedback: Feedback, states: Polyhedron | None = None) -> Problem:
    """The closed loop. Its X is the plant's or else `states`, with the limits on the inputs."""
    n, gain, offset = problem.n, exact(feedback.gain), exact(feedback.offset)
    states = states or problem.X
    H, h = [*states.H], [*states.h]
    if problem.XU:
        for a, b in zip(problem.XU.H, problem.XU.h, strict=True):
            H.append(tuple(exact(a[:n]) + exact(a[n:]) @ gain))
            h.append(b - rational.inner(a[n:], feedback.offset))
    pairs = zip(problem.A, problem.B, strict=True)
    matrices = [as_matrix(exact(A) + exact(B) @ gain) for A, B in pairs]
    W = [shifted(problem.W, as_vector(exact(B) @ offset)) for B in problem.B]
    X = {"H": H, "h": h} if H else {"H": [[0] * n], "h": [1]}
    if len(set(W)) == 1:
        return Problem(matrices, X, W[0])
    # The offset acts differently at each vertex, and only modes can each have their own W.
    return Problem(matrices, X, W, switching={"edges": [[0, 0, j] for j in range(len(W))]})
