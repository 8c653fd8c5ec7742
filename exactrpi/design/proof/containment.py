"""Proofs that a point plus generators lies in the problem's W. They retrace how W was built."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core import rational
from ...core.arrays import Array, exact
from ...geometry import disturbance
from ...geometry.disturbance import Ball, Disturbance, Hull
from ..disturbance_cover import spread
from .statement import OutsideTheRule

Combination = dict[int, Any]  # A coefficient for each of some generators or vertices of W.
_MOST_SPLITS = 16  # W has at least two vertices for each, so it has no more.


class Effect(NamedTuple):
    """What a step adds to A x: one of the points, plus each generator times a factor in [-1, 1].

    The last generators, as many as there are `errors`, are the axes of the error of sampling.
    """

    points: list[Array]
    generators: Array  # One in each row.
    errors: int


def spanned(S: Disturbance) -> tuple[Array, Array]:
    """The set's points and generators, one in each row."""
    if isinstance(S, Hull):
        return exact(S.vertices), exact([]).reshape(0, len(S.vertices[0]))
    if not isinstance(S, Ball):
        S = disturbance.mapped(S, rational.identity(len(disturbance.radii_of(S))))
    assert isinstance(S, Ball)
    size = len(S.center)
    return exact([S.center]).reshape(1, size), exact(S.generators).reshape(
        size, -1 if size else 0
    ).T


def proofs_within(W: Disturbance, effects: Sequence[Effect], round_count: int) -> list[list[Any]]:
    """For each effect, a proof for each of its points. The first generators may be round."""
    try:
        if isinstance(W, Hull):
            vertices = {tuple(vertex): i for i, vertex in enumerate(exact(W.vertices))}
            return [
                [_in_hull(vertices, p, e.generators, e.errors) for p in e.points] for e in effects
            ]
        if not isinstance(W, Ball):
            return [[None] * len(effect.points) for effect in effects]
        if W.p == 1:
            return [[_in_cross_polytope(W, p, e) for p in e.points] for e in effects]
        return [[proof] for proof in _in_ball(W, effects, round_count * (W.p == 2))]
    except KeyError:
        raise OutsideTheRule("no proof was found that the problem's W holds every step") from None


def _written(center: Combination, generators: Sequence[Combination]) -> dict[str, Any]:
    def pairs(combination: Combination) -> list[list[Any]]:
        items = sorted(combination.items())
        return [[i, rational.text(rational.fraction(v))] for i, v in items if v]

    return {"center": pairs(center), "generators": [*map(pairs, generators)]}


def _in_hull(
    vertices: dict[tuple[Any, ...], int], point: Array, generators: Array, errors: int
) -> dict[str, Any]:
    """Split down to W's vertices, or to the cross-polytope that it has around the errors."""
    used = [k for k, g in enumerate(generators) if g.any()]
    if not used:
        return _written({vertices[tuple(point)]: 1}, [{}] * len(generators))
    count = len(used)
    if (
        used[0] >= len(generators) - errors
        and tuple(point + count * generators[used[0]]) in vertices
    ):
        center: Combination = {}
        columns: list[Combination] = [{} for _ in generators]
        for k, sign in itertools.product(used, (1, -1)):
            i = vertices[tuple(point + sign * count * generators[k])]
            center[i] = rational.fraction(1, 2 * count)
            columns[k][i] = sign * center[i]
        return _written(center, columns)
    if sum(k < len(generators) - errors for k in used) > _MOST_SPLITS:
        raise KeyError(count)
    rest = generators.copy()
    rest[used[0]] *= 0
    ends = [_in_hull(vertices, point + s * generators[used[0]], rest, errors) for s in (-1, 1)]
    return {"generator": used[0], "ends": ends}


def _in_cross_polytope(W: Ball, point: Array, effect: Effect) -> dict[str, Any]:
    """W is the image of a ball of the 1-norm, and the point is one of its vertices."""
    (center,), generators = spanned(W)
    ends = {tuple(s * g): {i: s} for i, g in enumerate(generators) for s in (1, -1)}
    offset = point - center
    return _written(ends[tuple(offset)] if offset.any() else {}, [{}] * len(effect.generators))


class _Directions:
    """W's generators by direction. Parallel ones share a vector in proportion to their lengths."""

    def __init__(self, generators: Array, first: int) -> None:
        self._groups: dict[tuple[Any, ...], dict[int, Any]] = {}
        for i, g in enumerate(generators[first:], first):
            if g.any():
                direction, length = self._split(g)
                self._groups.setdefault(direction, {})[i] = length

    @staticmethod
    def _split(vector: Array) -> tuple[tuple[Any, ...], Any]:
        length = next(filter(None, vector))
        return tuple((k, v / length) for k, v in enumerate(vector) if v), length

    def add(self, combination: Combination, vector: Array) -> None:
        if vector.any():
            self._add(combination, *self._split(vector))

    def add_by_axes(self, combination: Combination, vector: Array) -> None:
        for k in np.flatnonzero(vector):
            self._add(combination, ((k, 1),), vector[k])

    def _add(self, combination: Combination, direction: tuple[Any, ...], length: Any) -> None:
        group = self._groups[direction]
        share = length / sum(map(abs, group.values()))
        for i, own in group.items():
            combination[i] = combination.get(i, 0) + (share if own > 0 else -share)


def _in_ball(W: Ball, effects: Sequence[Effect], round_count: int) -> Iterator[dict[str, Any]]:
    """W has the middle of each generator, and further ones for how the effects differ from that."""
    (center,), own = spanned(W)
    points = spread(np.array([effect.points[0] for effect in effects]) - center)
    columns = [*map(spread, np.array([effect.generators for effect in effects]).swapaxes(0, 1))]
    # A round set's generators come first in W too, which may have left out those that are zero.
    kept = [k for k in range(round_count) if columns[k].middle.any()]
    is_whole = (
        len(effects) == 1
        and len(own) == round_count
        and (own == effects[0].generators[:round_count]).all()
    )
    places = {k: k if is_whole else i for i, k in enumerate(kept)}
    directions = _Directions(own, len(kept))
    for j in range(len(effects)):
        combinations: list[Combination] = []
        for k, part in enumerate([points, *columns], -1):
            combinations.append(found := {})
            if k in places:
                at = np.flatnonzero(part.middle)[0]
                found[places[k]] = part.middle[at] / own[places[k], at]
            else:
                directions.add(found, part.middle)
            for generator, shares in zip(part.generators, part.shares, strict=True):
                directions.add(found, generator * shares[j])
            directions.add_by_axes(found, part.rests[j])
        yield _written(combinations[0], combinations[1:])
