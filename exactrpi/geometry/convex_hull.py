"""The facets of many points, and the bases with which the checker confirms them.

cddlib takes minutes for a thousand points in four dimensions. Qhull is quick, but merges the
nearly coplanar facets that rounded vertices give. So this is Quickhull in integers.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain, combinations

import gmpy2
from gmpy2 import mpq

from ..core.errors import NotDecided
from ..core.rational import Integer
from ..lp import exact
from ..lp.effort import Effort
from ..lp.rows import Point, dot

Line = tuple[Integer, ...]  # A plane (a, b), or a point (x, -d): their product is its excess.
Oracle = Callable[[Sequence[Line]], Sequence[Line]]
_MOST_FACETS = 20_000  # The iteration within more bounds than this would take minutes.
Face = frozenset[int]  # The numbers of the facets that a face lies on.


@dataclass(eq=False)
class _HullFace:
    """A piece of the boundary so far, with some of the points beyond it and their excess."""

    corners: tuple[int, ...]
    plane: Line
    beyond: list[tuple[int, Integer]] = field(default_factory=list)
    replaced: bool = False

    def ridges(self) -> Iterator[tuple[int, ...]]:
        return combinations(self.corners, len(self.corners) - 1)


def facets(points: Sequence[Point], effort: Effort) -> dict[Line, set[int]] | None:
    """Each facet (a, b) of the hull, with points on it that include its vertices.

    None if the points lie in a hyperplane.
    """
    lines = [(*point.x, -point.d) for point in points]
    if (start := _independent(lines, effort)) is None:
        return None
    boundary = _Boundary(lines, effort)
    boundary.complete([_side(lines, start, i, effort) for i in start])
    found: dict[Line, set[int]] = defaultdict(set)
    for simplex in boundary.faces():
        found[simplex.plane].update(simplex.corners)
    return dict(found)


def inner_hull(
    simplex: Sequence[Line], furthest: Oracle, symmetric: bool, share: Fraction, effort: Effort
) -> list[tuple[Line, Integer]]:
    """The facets (a, b) of a polytope inside a convex set that has 0 in its interior.

    The set is known by the integer point that lies furthest along each normal. Points are added,
    with their mirror images if `symmetric`, until none is beyond a facet by this share of it.
    """
    lines = [(*x, -1) for x in simplex]
    boundary, start = _Boundary(lines, effort), [*range(len(lines))]
    lines += [(*_negated(x), -1) for x in simplex if symmetric]
    boundary.complete([_side(lines, start, i, effort) for i in start])
    known: dict[Line, Line] = {}
    while True:
        faces = {face.plane: face for face in boundary.faces()}
        if len(faces) > _MOST_FACETS:
            raise NotDecided(f"it would take more than {_MOST_FACETS} facets")
        new = (plane[:-1] for plane in faces if plane[:-1] not in known)
        asked = [*dict.fromkeys(max(a, _negated(a)) if symmetric else a for a in new)]
        for a, x in zip(asked, furthest(asked) if asked else (), strict=True):
            known |= {a: x, _negated(a): _negated(x)} if symmetric else {a: x}
        count = len(lines)
        for plane, face in faces.items():
            a, b = plane[:-1], plane[-1]
            if not face.replaced and dot(a, x := known[a]) > mpq(1 + share) * b:
                boundary.insert(x, [face])
                if symmetric:
                    opposite = faces.get((*_negated(a), b), face)
                    boundary.insert(_negated(x), chain([opposite], boundary.faces()))
        if len(lines) == count:
            return [(plane[:-1], plane[-1]) for plane in faces]


def _negated(x: Sequence[Integer]) -> Line:
    return tuple(-v for v in x)


class _Boundary:
    """The boundary of the hull so far, as simplices that meet in pairs at their ridges."""

    def __init__(self, lines: list[Line], effort: Effort) -> None:
        self.lines, self.effort = lines, effort
        self.at_ridge: dict[tuple[int, ...], list[_HullFace]] = {}
        self.unfinished: list[_HullFace] = []

    def faces(self) -> Iterator[_HullFace]:
        return (face for pair in self.at_ridge.values() for face in pair)

    def complete(self, simplices: list[_HullFace]) -> None:
        """Grow the boundary of a first simplex until it holds all the points."""
        self.attach(simplices, range(len(self.lines)))
        while self.unfinished:
            if not (simplex := self.unfinished.pop()).replaced:
                self.extend(simplex)

    def insert(self, x: Line, faces: Iterable[_HullFace]) -> None:
        """Add an integer point, if it is beyond one of these faces."""
        for face in faces:
            if not face.replaced and (excess := dot(face.plane, (*x, -1))) > 0:
                face.beyond = [(len(self.lines), excess)]
                self.lines.append((*x, -1))
                self.extend(face)
                return

    def attach(self, simplices: list[_HullFace], points: Sequence[int]) -> None:
        """Add simplices, and hand each point to the first one that it is beyond."""
        for i in points:
            self.effort.poll()
            for simplex in simplices:
                if (excess := dot(simplex.plane, self.lines[i])) > 0:
                    simplex.beyond.append((i, excess))
                    break
        for simplex in simplices:
            for ridge in simplex.ridges():
                self.at_ridge.setdefault(ridge, []).append(simplex)
        self.unfinished += [simplex for simplex in simplices if simplex.beyond]

    def extend(self, first: _HullFace) -> None:
        """Replace all that the furthest point beyond this simplex sees by a cone to that point."""
        apex, height = max(first.beyond, key=lambda entry: mpq(entry[1], -self.lines[entry[0]][-1]))
        excess, seen, cone = {first: height}, [first], []
        for simplex in seen:
            simplex.replaced = True
            for ridge in simplex.ridges():
                (pair := self.at_ridge[ridge]).remove(simplex)
                if not pair:
                    del self.at_ridge[ridge]
                    continue
                if (other := pair[0]) not in excess:
                    excess[other] = dot(other.plane, self.lines[apex])
                    if excess[other] > 0:
                        seen.append(other)
                if excess[other] <= 0:  # The mix of the two planes that passes through the apex.
                    terms = zip(other.plane, simplex.plane, strict=True)
                    plane = _coprime([excess[simplex] * u - excess[other] * v for u, v in terms])
                    cone.append(_HullFace(tuple(sorted((*ridge, apex))), plane))
        self.attach(cone, [i for simplex in seen for i, _ in simplex.beyond if i != apex])


def _coprime(numbers: Sequence[Integer]) -> Line:
    divisor = gmpy2.gcd(*numbers) or 1
    return tuple(v // divisor for v in numbers)


def _independent(lines: Sequence[Line], effort: Effort) -> list[int] | None:
    """The positions of n + 1 points that lie in no hyperplane."""
    chosen, pivots = [], list[tuple[int, Line]]()
    for i, line in enumerate(lines):
        effort.poll()
        for k, head in pivots:
            line = _coprime([head[k] * v - line[k] * h for v, h in zip(line, head, strict=True)])
        if any(line):
            chosen.append(i)
            pivots.append((next(k for k, v in enumerate(line) if v), line))
            if len(chosen) == len(line):
                return chosen
    return None


def _side(lines: Sequence[Line], start: list[int], opposite: int, effort: Effort) -> _HullFace:
    """The side of the first simplex that leaves out one corner, which is then below it."""
    equations = [[*lines[i], -(i == opposite)] for i in start]
    solution = exact.solve_linear(equations, len(start), effort)
    assert solution is not None  # The points are independent.
    return _HullFace(tuple(i for i in start if i != opposite), _coprime(solution.x))


def bases(on_facets: Sequence[set[int]], effort: Effort) -> list[tuple[int, list[int]]]:
    """For each vertex, sets of n facets through it whose cones together cover all directions.

    The cone of a face is split from its lowest-numbered facet. That choice depends on the face
    alone, so two vertices split the cone of their common edge alike.
    """
    through = defaultdict(set)
    for number, points in enumerate(on_facets):
        for i in points:
            through[i].add(number)
    face_of = {i: frozenset(numbers) for i, numbers in through.items()}
    known: dict[Face, list[list[int]]] = {}

    def split(face: Face, around: set[Face]) -> list[list[int]]:
        if len(face) == 1:
            return [list(face)]
        if face not in known:
            larger = {face & other for other in around} - {face, frozenset()}
            apex = min(face)
            known[face] = [
                [apex, *rest]
                for side in larger
                if apex not in side and not any(side < other for other in larger)
                for rest in split(side, larger)
            ]
        return known[face]

    found = []
    for i, face in sorted(face_of.items()):
        effort.poll()
        around = {face_of[k] for number in face for k in on_facets[number]}
        if not any(face < other for other in around):  # Else the point is not a vertex.
            found += [(i, rows) for rows in sorted(split(face, around))]
    return found
