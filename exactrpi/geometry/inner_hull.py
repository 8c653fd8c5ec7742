"""A polytope inside a convex set that is known only by its furthest point in each direction."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import combinations
from math import gcd
from typing import NamedTuple

from ..core.errors import NotDecided
from ..lp.effort import Effort
from ..lp.rows import dot

Whole = tuple[int, ...]
Oracle = Callable[[Sequence[Whole]], Sequence[Whole]]


class Face(NamedTuple):
    """normal·x <= offset, which is tight at the n `corners`."""

    corners: tuple[Whole, ...]
    normal: Whole
    offset: int


class InnerHull:
    """The convex hull of integer points in up to three dimensions, with 0 in its interior.

    It grows a point at a time, which cddlib cannot do, and all of its arithmetic is exact.
    """

    def __init__(self, simplex: Sequence[Whole], symmetric: bool) -> None:
        """If `symmetric`, each point brings its mirror image."""
        self._symmetric = symmetric
        self._faces: dict[Face, None] = {}
        self._at_ridge: dict[tuple[Whole, ...], list[Face]] = {}
        self._furthest: dict[Whole, Whole] = {}
        for corners in combinations(simplex, len(simplex) - 1):
            self._attach(corners)
        for point in simplex:
            self._add(point)

    def rows(self) -> list[tuple[Whole, int]]:
        """The normal and the offset of each facet."""
        return list(dict.fromkeys((face.normal, face.offset) for face in self._faces))

    def refine(self, furthest: Oracle, share: Fraction, most_faces: int, effort: Effort) -> None:
        """Add points until none that the oracle gives is beyond a facet by this share of it."""
        top, bottom = (1 + share).as_integer_ratio()
        while True:
            normals = dict.fromkeys(face.normal for face in self._faces)
            self._ask(furthest, (a for a in normals if a not in self._furthest))
            grown = False
            for face in list(self._faces):
                effort.poll()
                point = self._furthest[face.normal]
                if face in self._faces and bottom * dot(face.normal, point) > top * face.offset:
                    self._add(point, face)
                    grown = True
                if len(self._faces) > most_faces:
                    raise NotDecided(f"it would take more than {most_faces} facets")
            if not grown:
                return

    def _ask(self, furthest: Oracle, normals: Iterable[Whole]) -> None:
        asked = list(dict.fromkeys(max(a, _mirror(a)) if self._symmetric else a for a in normals))
        for normal, point in zip(asked, furthest(asked) if asked else (), strict=True):
            self._furthest[normal] = point
            if self._symmetric:
                self._furthest[_mirror(normal)] = _mirror(point)

    def _add(self, point: Whole, seen_from: Face | None = None) -> None:
        self._insert(point, seen_from)
        if self._symmetric:
            twin = seen_from and _face(map(_mirror, seen_from.corners))
            self._insert(_mirror(point), twin if twin in self._faces else None)

    def _insert(self, point: Whole, first: Face | None) -> None:
        """Replace the faces that the point lies beyond by a cone from it over their rim."""
        first = first or next((f for f in self._faces if dot(f.normal, point) > f.offset), None)
        if first is None:
            return
        lit, waiting, rim = {first: None}, [first], []
        while waiting:
            for ridge in _ridges(face := waiting.pop()):
                (neighbour,) = (other for other in self._at_ridge[ridge] if other != face)
                if dot(neighbour.normal, point) <= neighbour.offset:
                    rim.append(ridge)
                elif neighbour not in lit:
                    lit[neighbour] = None
                    waiting.append(neighbour)
        for face in lit:
            del self._faces[face]
            for ridge in _ridges(face):
                self._at_ridge[ridge].remove(face)
        for ridge in rim:
            self._attach((*ridge, point))

    def _attach(self, corners: Iterable[Whole]) -> None:
        self._faces[face := _face(corners)] = None
        for ridge in _ridges(face):
            self._at_ridge.setdefault(ridge, []).append(face)


def _mirror(point: Whole) -> Whole:
    return tuple(-v for v in point)


def _ridges(face: Face) -> Iterable[tuple[Whole, ...]]:
    return combinations(face.corners, len(face.corners) - 1)


def _face(points: Iterable[Whole]) -> Face:
    """The face through these corners. The origin tells which side is the inside."""
    first, *others = corners = tuple(sorted(points))
    normal: Whole
    match [[v - u for u, v in zip(first, other, strict=True)] for other in others]:
        case []:
            normal = (1,)
        case [[x, y]]:
            normal = (y, -x)
        case edges:
            (x, y, z), (u, v, w) = edges
            normal = (y * w - z * v, z * u - x * w, x * v - y * u)
    divisor = gcd(*normal) * (1 if dot(normal, first) > 0 else -1)
    normal = tuple(v // divisor for v in normal)
    return Face(corners, normal, int(dot(normal, first)))
