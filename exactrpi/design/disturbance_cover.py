"""One disturbance set that covers several images of W and a remainder."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..core import rational
from ..core.arrays import Array, as_matrix, as_vector, exact, identity, rounded, zeros
from ..core.errors import InputError
from ..core.rational import Matrix, Vector
from ..geometry import disturbance
from ..geometry.disturbance import Ball, Box, Disturbance, Hull
from ..geometry.support import Support
from ..lp.effort import Effort
from ..lp.rows import Row
from .control_law import LoopStep

# Those of the sampled matrices; enough for a curve; 16 corners.
_DIGITS, _DIRECTIONS, _FEW_SIDES = 10, 2, 4
_ROUND_BITS = 256  # A round set's worst point is approached from inside, to this precision.
_MOST_CORNERS = 4096  # Of a product of sets. Each support function then scans them all.


@lru_cache(maxsize=16)  # A design has few sets, and asks about each many times.
def _support(S: Disturbance) -> Support:
    return Support(S, Effort())


def furthest(S: Disturbance, direction: Vector) -> Vector:
    """A point of the set that lies furthest along the direction, or for a round set very nearly."""
    return _support(S).maximiser(Row.of(direction, Fraction(0)).a, _ROUND_BITS)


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


def cover_steps(
    W: Disturbance | None, outside: Sequence[Disturbance], steps: Sequence[LoopStep], radii: Array
) -> Disturbance:
    """As `cover`, for E w + G v + constant, with v in the product of the `outside` sets."""
    if not outside:
        return cover(W, list(dict.fromkeys((step.E, step.constant) for step in steps)), radii)
    sets = _polytopes(W, outside)
    if W and disturbance.is_irrational(W):
        boxes = _product(sets)
        rest = _ball([*dict.fromkeys(_as_ball(boxes, step.G) for step in steps)], 0 * radii)
        balls = [_as_ball(W, step.E, exact(step.constant) + exact(rest.center)) for step in steps]
        return _ball([*dict.fromkeys(balls)], radii, [*exact(rest.generators).T])
    maps = dict.fromkeys(
        (as_matrix(np.hstack([exact(step.E), exact(step.G)])) if W else step.G, step.constant)
        for step in steps
    )
    return cover(_product([W, *sets] if W else sets), list(maps), radii)


def _polytopes(W: Disturbance | None, outside: Sequence[Disturbance]) -> list[Disturbance]:
    """The outside sets, with a box around each round one. A round W takes only zonotopes."""
    is_round = W is not None and disturbance.is_irrational(W)
    return [
        disturbance.bounding_box(S)
        if disturbance.is_irrational(S) or (is_round and not (isinstance(S, Ball) and S.p is None))
        else S
        for S in outside
    ]


def outside_product(W: Disturbance | None, outside: Sequence[Disturbance]) -> Disturbance:
    """The set of all outside signals together, as `cover_steps` takes it."""
    return _product(_polytopes(W, outside))


def is_exact_sum(W: Disturbance | None, outside: Sequence[Disturbance]) -> bool:
    """Whether `cover_steps` gives the very set of one step without a remainder."""
    return not (outside and any(S and disturbance.is_irrational(S) for S in (W, *outside)))


def _as_ball(S: Disturbance, E: Matrix, constant: Array | None = None) -> Ball:
    """The image of a box or of a ball."""
    ball = disturbance.mapped(S, E)
    assert isinstance(ball, Ball)
    return ball if constant is None else replace(ball, center=as_vector(ball.center + constant))


def _product(sets: Sequence[Disturbance]) -> Disturbance:
    """The Cartesian product of polytopes."""
    if len(boxes := [S for S in sets if isinstance(S, Box)]) == len(sets):
        return Box(sum((S.lower for S in boxes), ()), sum((S.upper for S in boxes), ()))
    sets = [_as_ball(S, rational.identity(len(S.lower))) if isinstance(S, Box) else S for S in sets]
    zonotopes = [S for S in sets if isinstance(S, Ball) and S.p is None]
    if len(zonotopes) == len(sets):
        stacked = zeros(0, 0)
        for block in (exact(S.generators) for S in zonotopes):
            right, below = zeros(len(stacked), block.shape[1]), zeros(len(block), stacked.shape[1])
            stacked = np.block([[stacked, right], [below, block]])
        return Ball(sum((S.center for S in zonotopes), ()), as_matrix(stacked), None)
    count = 2 ** sum(len(S.generators[0]) for S in zonotopes)
    count *= math.prod(len(disturbance.vertices(S)) for S in sets if S not in zonotopes)
    if count > _MOST_CORNERS:
        raise InputError(
            f"W, the noise and the reference have more than {_MOST_CORNERS} corners together; "
            "give each as a box, or by generators"
        )
    corners = itertools.product(*map(disturbance.vertices, sets))
    return Hull(tuple(sum(points, ()) for points in corners))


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


class Spread(NamedTuple):
    """Point j is the middle, plus each generator times its share j in [-1, 1], plus rest j."""

    middle: Array
    generators: list[Array]
    shares: list[Array]
    rests: Array

    @property
    def radii(self) -> Array:
        return np.asarray(abs(self.rests).max(axis=0))


def spread(points: Array) -> Spread:
    """A middle, a few generators and a small box, whose sum holds all the points."""
    middle = (points.max(axis=0) + points.min(axis=0)) / 2
    rest, generators, factors = points - middle, [], []
    for _ in range(_DIRECTIONS):
        if not rest.any():
            break
        direction = rounded(max(rest, key=lambda r: r @ r), _DIGITS)
        shares = rounded(rest @ direction / (direction @ direction), _DIGITS)
        rest = rest - np.outer(shares, direction)
        mean, half = (shares.max() + shares.min()) / 2, (shares.max() - shares.min()) / 2
        middle = middle + direction * mean
        generators.append(direction * half)
        factors.append((shares - mean) / (half or 1))
    return Spread(middle, generators, factors, rest)


def _ball(balls: list[Ball], radii: Array, segments: Sequence[Array] = ()) -> Ball:
    """The middle ball, plus a zonotope for the radii, the segments and how the others differ."""
    centers = spread(exact([ball.center for ball in balls]))
    radii, columns, extra = radii + centers.radii, [], [*centers.generators, *segments]
    for column in exact([ball.generators for ball in balls]).transpose(2, 0, 1):
        part = spread(column)
        columns.append(part.middle)
        extra, radii = extra + part.generators, radii + part.radii
    extra = [g for g in (*extra, *identity(len(radii)) * rounded(radii, 3, 1)) if g.any()]
    columns, p = [column for column in columns if column.any()], balls[0].p
    if p is not None and columns and extra:
        own, added = _shares(columns, extra, p)
        columns, extra = [own * g for g in columns], [added * g for g in extra]
    stacked = np.column_stack(columns + extra or [zeros(len(radii))])
    return Ball(as_vector(centers.middle), as_matrix(stacked), p if columns else None)


def _shares(columns: list[Array], extra: list[Array], p: Fraction) -> tuple[Array, Array]:
    """Factors s and t with G·B_p + F·B_∞ inside [sG, tF]·B_p, where F has k columns.

    That holds if (1/s)^p + (k/t)^p <= 1. Both choices of s below satisfy it for every η > 0.
    """
    ratio = len(extra) * abs(np.array(extra)).max() / abs(np.array(columns)).max()
    eta = Fraction(2) ** ((ratio.numerator.bit_length() - ratio.denominator.bit_length()) // 2)
    return exact(1 + (eta**2 if p >= 2 else eta)), exact(len(extra) * (1 + 1 / eta))
