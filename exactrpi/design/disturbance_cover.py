"""One disturbance set that covers several images of W and a remainder."""

import itertools
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ..core import rational
from ..core.arrays import Array, as_matrix, as_vector, exact, identity, rounded, zeros
from ..core.rational import Matrix, Vector
from ..geometry import disturbance
from ..geometry.disturbance import Ball, Box, Disturbance, Hull

# Those of the sampled matrices; enough for a curve; 16 corners.
_DIGITS, _DIRECTIONS, _FEW_SIDES = 10, 2, 4


def image(W: Disturbance | None, E: Matrix, constant: Vector) -> Disturbance:
    """E W + constant."""
    if W is None:
        return Box(constant, constant)
    return disturbance.shifted(
        W if rational.identity(len(E)) == E else disturbance.mapped(W, E), constant
    )


def cover(
    W: Disturbance | None, maps: Sequence[tuple[Matrix, Vector]], radii: Array
) -> Disturbance:
    """A set that holds E w + constant + e for each map, each w in W and each |e| <= radii."""
    first = image(W, *maps[0])
    if len(maps) == 1 and not radii.any():
        return first
    if len(maps) == 1 and isinstance(first, Box):
        lower, upper = exact(first.lower) - radii, exact(first.upper) + radii
        return Box(as_vector(lower), as_vector(upper))
    if W is None:
        W = disturbance.none(len(maps[0][0][0]))
    images = [disturbance.shifted(disturbance.mapped(W, E), constant) for E, constant in maps]
    balls = [S for S in images if isinstance(S, Ball) and S.p != 1]
    if balls:
        return _ball(balls, radii)
    return _hull([point for S in images for point in disturbance.vertices(S)], radii)


def _hull(points: list[Vector], radii: Array) -> Hull:
    sides = [side for side in identity(len(radii)) * radii if side.any()]
    if len(sides) <= _FEW_SIDES:
        signs = itertools.product((1, -1), repeat=len(sides))
        shifts = [sum(map(np.multiply, chosen, sides), zeros(len(radii))) for chosen in signs]
    else:  # A cross-polytope around the box has far fewer vertices.
        shifts = [sign * len(sides) * side for side in sides for sign in (1, -1)]
    rational.check_count(len(points) * len(shifts) * len(radii), "W at every vertex")
    moved = (as_vector(point + shift) for point in exact(points) for shift in shifts)
    return Hull(tuple(dict.fromkeys(moved)))


def _spread(points: Array) -> tuple[Array, list[Array], Array]:
    """A middle, generators and the radii of a box, whose sum holds all the points."""
    middle = (points.max(axis=0) + points.min(axis=0)) / 2
    rest, generators = points - middle, []
    for _ in range(_DIRECTIONS):
        direction = rounded(max(rest, key=lambda r: r @ r), _DIGITS)
        if not direction.any():
            break
        shares = rounded(rest @ direction / (direction @ direction), _DIGITS)
        rest = rest - np.outer(shares, direction)
        middle = middle + direction * (shares.max() + shares.min()) / 2
        generators.append(direction * (shares.max() - shares.min()) / 2)
    return middle, generators, abs(rest).max(axis=0)


def _ball(balls: list[Ball], radii: Array) -> Ball:
    """The middle ball, plus a zonotope for the radii and for how the others differ from it."""
    center, extra, box = _spread(exact([ball.center for ball in balls]))
    radii, columns = radii + box, []
    for column in exact([ball.generators for ball in balls]).transpose(2, 0, 1):
        middle, generators, box = _spread(column)
        columns.append(middle)
        extra, radii = extra + generators, radii + box
    extra = [g for g in (*extra, *identity(len(radii)) * rounded(radii, 3, 1)) if g.any()]
    columns, p = [column for column in columns if column.any()], balls[0].p
    if p is not None and columns and extra:
        own, added = _shares(columns, extra, p)
        columns, extra = [own * g for g in columns], [added * g for g in extra]
    stacked = np.column_stack(columns + extra or [zeros(len(radii))])
    return Ball(as_vector(center), as_matrix(stacked), p if columns else None)


def _shares(columns: list[Array], extra: list[Array], p: Fraction) -> tuple[Array, Array]:
    """Factors s and t with G·B_p + F·B_∞ inside [sG, tF]·B_p, where F has k columns.

    That holds if (1/s)^p + (k/t)^p <= 1. Both choices of s below satisfy it for every η > 0.
    """
    ratio = len(extra) * abs(np.array(extra)).max() / abs(np.array(columns)).max()
    eta = Fraction(2) ** ((ratio.numerator.bit_length() - ratio.denominator.bit_length()) // 2)
    return exact(1 + (eta**2 if p >= 2 else eta)), exact(len(extra) * (1 + 1 / eta))
