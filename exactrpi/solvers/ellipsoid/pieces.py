"""A disturbance set or a starting region, taken apart as the checker does for an image proof."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

from ...certificate.claims import ImageProof
from ...certificate.inclusion import NodeSets
from ...core import rational
from ...core.arrays import as_vector, exact, floats
from ...core.rational import Matrix, Vector, texts
from ...geometry import disturbance, forms
from ...geometry.disturbance import Ball, Box, Disturbance, Halfspaces, Hull
from ...geometry.polyhedron import Polyhedron
from ...geometry.vertex_bases import vertex_bases
from ...lp.effort import Effort
from ...lp.rows import Point
from ...problem.dynamics import Dynamics
from .multipliers import Image

_MOST_CORNER_GENERATORS = 8  # Each doubles the number of corners, and each corner needs a proof.
_MOST_DIMENSIONS, _MOST_ROWS = 6, 40  # Half-spaces beyond these may have too many vertices.


class Pieces(NamedTuple):
    """The hull of the sets center + Σ z_k generators[k]. `within` is evidence that it suffices."""

    by: Literal["points", "generators", "ball"]
    centers: Sequence[Vector]
    generators: Matrix = ()
    within: ImageProof | None = None

    def images(self, A: Matrix | None, center: Vector) -> Iterator[tuple[Vector, Image]]:
        """For each piece, where it takes the center, and the image in floats. Both less the center.

        The image's first block is that offset, and each further block has one multiplier.
        """
        drift = -exact(center) if A is None else exact(rational.apply(A, center)) - exact(center)
        blocks = [floats([g]).T for g in self.generators]
        if self.by == "ball" and blocks:
            blocks = [floats(self.generators).T]
        matrix = None if A is None else floats(A)
        for point in self.centers:
            offset = as_vector(drift + exact(point))
            yield offset, Image(matrix, [floats([offset]).T, *blocks])


def pieces_of(W: Disturbance, dynamics: Dynamics, effort: Effort) -> list[Pieces]:
    """The ways to take a bounded set apart: the cheapest first, and then one that loses less."""
    if isinstance(W, Halfspaces):
        enclosing, evidence = _enclosed(W, dynamics, effort)
        return [way._replace(within=evidence) for way in pieces_of(enclosing, dynamics, effort)]
    if isinstance(W, Hull):
        return [Pieces("points", W.vertices)]
    if isinstance(W, Box):
        sides = list(zip(W.lower, W.upper, rational.identity(len(W.lower)), strict=True))
        center = tuple((low + high) / 2 for low, high, _ in sides)
        generators = tuple(
            tuple(v * (high - low) / 2 for v in axis) for low, high, axis in sides if low < high
        )
    else:
        center, generators = W.center, rational.transposed(W.generators)
    if not generators:
        return [Pieces("points", [center])]
    if isinstance(W, Ball) and W.p == 1:
        return [Pieces("points", [end for g in generators for end in _either_way(center, g)])]
    if isinstance(W, Ball) and W.p is not None and W.p <= 2:
        return [Pieces("ball", [center], generators)]
    ways = [Pieces("generators", [center], generators)]
    if len(generators) <= _MOST_CORNER_GENERATORS:
        corners = [center]
        for g in generators:
            corners = [end for corner in corners for end in _either_way(corner, g)]
        ways.append(Pieces("points", corners))
    return ways


def _either_way(point: Vector, g: Vector) -> list[Vector]:
    return [as_vector(exact(point) + sign * exact(g)) for sign in (1, -1)]


def _enclosed(W: Halfspaces, dynamics: Dynamics, effort: Effort) -> tuple[Box | Hull, ImageProof]:
    """The vertices if they are few and the set is no box, and else the least box around it."""
    S, rows, n = Polyhedron(W.H, W.h), dynamics.rows(W.H, W.h), dynamics.n
    is_box = all(sum(map(bool, a)) <= 1 for a in W.H)
    if not is_box and n <= _MOST_DIMENSIONS and (n <= 3 or len(rows) <= _MOST_ROWS):
        vertices = S.vertices()
        bases = vertex_bases(rows, [*map(Point.of, vertices)], n, effort)
        return Hull(vertices), {"within": {"vertices": texts(vertices)}, "hull": bases}
    axes = rational.identity(n)
    box = Box(
        tuple(-Fraction(S.support([-v for v in axis])) for axis in axes),
        tuple(Fraction(S.support(axis)) for axis in axes),
    )
    sides = dynamics.rows(*forms.box_rows(box.lower, box.upper))
    inclusion = NodeSets(rows, dynamics, effort, n=n).implies(sides).required()
    return box, {"within": disturbance.form(box), "inclusion": inclusion}
