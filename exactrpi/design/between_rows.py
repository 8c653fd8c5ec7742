"""The rows that keep a design's constraints between its samples."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ..core import rational
from ..core.arrays import Array, as_vector, exact, identity
from ..core.rational import Vector
from ..geometry.disturbance import Box
from ..problem.loop import FOR_BETWEEN, Origin
from .constraints import most_along
from .design import Constraint
from .proof.statement import StatedMode
from .reduction import PlantEnclosure


def between_rows(mode: StatedMode, enclosure: PlantEnclosure) -> list[Constraint]:
    """Each limit on the plant's state, at the end of each part of the sample and at its start.

    They leave room for how far the state can be from the lines between those times.
    """
    rows: dict[Vector, Constraint] = {}
    for form, offset, name in _limits(mode, enclosure):
        width = mode.size + mode.free
        room = most_along(mode.outside, form[width:-1], None)
        normal, bound = as_vector(form[:width]), rational.fraction(offset - form[-1]) - room
        if (any(normal) or bound < 0) and (normal not in rows or bound < rows[normal].offset):
            origin = Origin("between", normal, bound)
            rows[normal] = Constraint(normal, bound, name + FOR_BETWEEN, origin)
    return [*rows.values()]


def _limits(mode: StatedMode, enclosure: PlantEnclosure) -> Iterator[tuple[Array, Fraction, str]]:
    """Each as a form on (x, c, free, outside, 1), with an offset that allows for every w."""
    n, m, copies = mode.n, mode.m, len(enclosure.points) + 1
    assert enclosure.between is not None and isinstance(mode.W, Box)
    lower, upper = exact(mode.W.lower * copies), exact(mode.W.upper * copies)
    limits = [(exact(line), name) for line, name in mode.limits.items() if any(line[:n])]
    center, points = enclosure.center[: n + m], mode.columns(enclosure.points)
    start = np.hstack([identity(n), 0 * points[0, 0, :, n:]])
    for law in mode.laws:
        signals = np.vstack([identity(law.shape[1])[: mode.size], law])
        y = np.vstack([signals[:n], law[:m], identity(law.shape[1])[-1:]])
        y[:-1, -1] -= center
        for point in [*points[::-1].reshape(-1, *start.shape), start]:
            x = np.column_stack([point[:, : n + m], point[:, -1] + center[:n]]) @ y
            for line, name in limits:
                a, others, direct = line[:n], line[n : len(signals)], line[len(signals) : -1]
                pushes = np.append(direct, a @ point[:, n + m : -1])
                room = abs(a) @ enclosure.between + np.maximum(lower * pushes, upper * pushes).sum()
                yield a @ x + (others @ signals[n:] if others.any() else 0), line[-1] - room, name
