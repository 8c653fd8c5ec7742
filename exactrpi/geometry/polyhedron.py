"""Polyhedra with exact rational data."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..core import rational
from ..core.errors import InputError, check_count, shown
from ..core.rational import Matrix, Vector
from ..lp import cddlib
from ..lp.effort import Effort
from ..lp.region import Region, has_interior
from ..lp.rows import Cover, Infeasible, Point, Row
from ..plots import drawing
from ..plots.scene import Layer, Scene
from . import forms


class Immutable:
    """Attributes are set once, through `vars(self)`."""

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a {type(self).__name__} cannot be changed")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"a {type(self).__name__} cannot be changed")


class Polyhedron(Immutable):
    """The set {x : H x <= h}. It may be unbounded, flat or empty. Every answer is exact.

    Parameters
    ----------
    H, h : array_like
        Rational data; a float means its shortest decimal spelling.
    dimension : int, optional
        Needed only when H has no rows.
    binary : bool
        Read floats as the exact values of their bits.

    Examples
    --------
    >>> square = Polyhedron.box([-1, -1], [1, 1])
    >>> square.contains(["1/3", 1]), square.support([2, 1])
    (True, Fraction(3, 1))
    """

    dimension: int
    integer_rows: tuple[Row, ...]

    def __init__(
        self, H: Any, h: Any, *, dimension: int | None = None, binary: bool = False
    ) -> None:
        if dimension is not None and not (hasattr(dimension, "__index__") and dimension >= 1):
            raise InputError(f"dimension: must be a whole number above 0, not {shown(dimension)}")
        H, h = forms.halfspaces({"H": H, "h": h}, "set", dimension, binary)
        if not (dimension := len(H[0]) if H else dimension):
            raise InputError("set.H: is empty, so the dimension must be given")
        vars(self).update(H=H, h=h, dimension=dimension, integer_rows=tuple(map(Row.of, H, h)))

    @classmethod
    def from_integer_rows(cls, rows: Iterable[Row], dimension: int) -> Self:
        polyhedron = cls.__new__(cls)
        vars(polyhedron).update(dimension=dimension, integer_rows=tuple(rows))
        return polyhedron

    @classmethod
    def box(cls, lower: Any, upper: Any) -> Self:
        """The box lower <= x <= upper. Bounds may be infinite."""
        low, high = forms.box({"lower": lower, "upper": upper}, "box", None, False)
        return cls(*forms.box_rows(low, high), dimension=len(low))

    @classmethod
    def from_vertices(cls, vertices: Any) -> Self:
        """The convex hull of one or more points."""
        points = rational.matrix(vertices, "vertices")
        if not points or not points[0]:
            raise InputError("vertices: give at least one point")
        return cls(*cddlib.hull(points, (), Effort()), dimension=len(points[0]))

    @cached_property
    def H(self) -> Matrix:
        """The normals, as a tuple of rows of Fractions."""
        return tuple(row.normal() for row in self.integer_rows)

    @cached_property
    def h(self) -> Vector:
        """The offsets, as a tuple of Fractions."""
        return tuple(row.offset() for row in self.integer_rows)

    @property
    def inner(self) -> Self:
        """The set itself. With `outer`, it lets code treat an EnclosedPolyhedron and this alike."""
        return self

    @property
    def outer(self) -> Self:
        """The set itself."""
        return self

    def _region(self, effort: Effort | None = None) -> Region:
        return Region(self.integer_rows, self.dimension, effort or Effort())

    def _matching(self, other: "Polyhedron") -> Sequence[Row]:
        if rational_set(other, "other").dimension != self.dimension:
            raise InputError(f"the sets have {self.dimension} and {other.dimension} dimensions")
        return other.integer_rows

    def contains(self, other: Any) -> bool:
        """Whether a point, or all of another Polyhedron, lies in this one."""
        if not hasattr(other, "dimension"):
            point = Point.of(rational.vector(other, "point", self.dimension))
            return all(point.excess(row) <= 0 for row in self.integer_rows)
        self._matching(other)
        region, known = (
            Region(other.integer_rows, self.dimension, Effort()),
            {row.key() for row in other.integer_rows},
        )
        region.enclose()
        try:
            rest = (row for row in self.integer_rows if row.key() not in known)
            return all(isinstance(region.settle(row), Cover) for row in rest)
        except Infeasible:
            return True

    __contains__ = contains

    def equals(self, other: Any) -> bool:
        """Whether both describe the same set of points."""
        self._matching(other)
        return self.contains(other) and other.contains(self)

    def is_empty(self) -> bool:
        try:
            self._region().inside()
        except Infeasible:
            return True
        return False

    def has_interior(self) -> bool:
        """Whether the set holds a ball, so that it is neither flat nor empty."""
        return has_interior(self.integer_rows, self.dimension, Effort())

    def is_point(self) -> bool:
        axes = rational.identity(self.dimension)
        return all(self.support(a) == -self.support([-v for v in a]) != -math.inf for a in axes)

    def is_bounded(self) -> bool:
        axes = rational.identity(self.dimension)
        return all(self.support([s * v for v in a]) < math.inf for a in axes for s in (1, -1))

    def support(self, direction: Any) -> Fraction | float:
        """max{direction·x : x in the set}: a Fraction, inf if unbounded, or -inf if empty."""
        row = Row.of(rational.vector(direction, "direction", self.dimension), Fraction(0))
        try:
            optimum = self._region().maximize(row.a)
        except Infeasible:
            return -math.inf
        return rational.fraction(optimum.point.value(row.a), row.base) if optimum else math.inf

    def generators(self, effort: Effort | None = None) -> tuple[list[Vector], list[Vector]]:
        if self.is_empty():  # cddlib's enumeration can crash on an empty set.
            return [], []
        lines = [[*row.a, row.low] for row in self.integer_rows]
        return cddlib.generators(lines, self.dimension, effort or Effort())

    def vertices(self) -> Matrix:
        """The vertices of a bounded set: counter-clockwise in the plane, sorted otherwise."""
        vertices, rays = self.generators()
        if rays:
            raise InputError("the set is unbounded, so its vertices do not describe it")
        vertices = sorted(set(vertices))
        if self.dimension == 2 and vertices:
            x, y = vertices[0]  # Seen from the leftmost vertex, the slopes of the others rise.
            vertices[1:] = sorted(
                vertices[1:], key=lambda v: (v[1] - y) / (v[0] - x) if v[0] != x else math.inf
            )
        return tuple(vertices)

    def area(self) -> Fraction:
        """The area of a bounded set in the plane."""
        if self.dimension != 2:
            raise InputError(f"an area needs 2 dimensions, but the set has {self.dimension}")
        corners = self.vertices()
        edges = zip(corners, corners[1:] + corners[:1], strict=True)
        return sum((p[0] * q[1] - p[1] * q[0] for p, q in edges), Fraction(0)) / 2

    def intersection(self, other: Any) -> "Polyhedron":
        return Polyhedron.from_integer_rows(
            [*self.integer_rows, *self._matching(other)], self.dimension
        )

    def preimage(self, A: Any) -> "Polyhedron":
        """{x : A x in the set}. A need not be square or invertible."""
        matrix = rational.matrix(A, "A")
        if len(matrix) != self.dimension:
            raise InputError(f"A: has {len(matrix)} rows, expected {self.dimension}")
        if not matrix[0]:
            raise InputError("A: has no columns")
        return Polyhedron(rational.product(self.H, matrix), self.h, dimension=len(matrix[0]))

    def project(self, states: Any) -> "Polyhedron":
        """The exact projection on the coordinates at these positions from 0, in this order.

        Its rows are irredundant, and no vertex is enumerated. An empty set gives 0 <= -1.

        Examples
        --------
        >>> triangle = Polyhedron([[1, 2], [-1, 0], [0, -1]], [1, 0, 0])
        >>> triangle.project([1]).vertices()
        ((Fraction(0, 1),), (Fraction(1, 2),))
        """
        from .projection.projector import project  # Few runs need it.

        given = rational.flat_entries(states, "states")
        for position in given:
            check_count(position, "states")
        kept = [int(position) for position in given]
        if not kept or len(set(kept)) < len(kept) or max(kept) >= self.dimension:
            raise InputError(
                f"states: expected different positions from 0 to {self.dimension - 1}, "
                f"found {shown(states)}"
            )
        rows = project(self.integer_rows, self.dimension, kept, Effort())
        return Polyhedron.from_integer_rows(rows, len(kept))

    def reduced(self) -> "Polyhedron":
        """The same set without redundant rows. An empty set becomes the one row 0 <= -1."""
        if self.is_empty():
            return Polyhedron([[0] * self.dimension], [-1])
        return Polyhedron.from_integer_rows(
            irredundant(self.integer_rows, self.dimension, Effort()), self.dimension
        )

    def to_arrays(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """H and h rounded to doubles. The rounded set is no longer proven to be anything."""
        lines = [
            [rational.to_float(v) for v in (*a, b)] for a, b in zip(self.H, self.h, strict=True)
        ]
        table = np.array(lines).reshape(-1, self.dimension + 1)
        for line, row in zip(table, self.integer_rows, strict=True):
            lost = (row.low and not line[-1]) or (any(row.a) and not line[:-1].any())
            if lost or not np.isfinite(line).all():
                raise InputError("the set's numbers are outside the range of doubles")
        return table[:, :-1], table[:, -1]

    def plot(self, ax: Any = None, *, states: Any = None, at: Any = None) -> Any:
        """Draw the set's projection on two states, or its slice through the point `at`."""
        return drawing.plot(self, ax, states=states, at=at)

    def scene(self) -> Scene:
        names = [f"x{k + 1}" for k in range(self.dimension)]
        return Scene([Layer("plain", "The set", self.integer_rows)], names, [""] * len(names))

    def __reduce__(self) -> tuple[Any, ...]:
        rows = [Row(row.a, row.low, row.high, row.base, row.unit) for row in self.integer_rows]
        return Polyhedron.from_integer_rows, (rows, self.dimension)

    def __repr__(self) -> str:
        return f"<Polyhedron: {len(self.integer_rows)} rows in {self.dimension} dimensions>"


def rational_set(value: Any, place: str) -> Polyhedron:
    """The value, if it is a Polyhedron."""
    if not isinstance(value, Polyhedron):
        hint = "; take its inner or its outer set" if hasattr(value, "outer") else ""
        raise InputError(f"{place}: expected a Polyhedron, found {shown(value)}{hint}")
    return value


def irredundant(
    rows: Sequence[Row], n: int, effort: Effort, region: Region | None = None
) -> list[Row]:
    """The rows of a nonempty set, without those that follow from the others.

    A `region` of just these rows saves building one, and loses the redundant rows.
    """
    distinct = list(dict.fromkeys(rows))
    if region is None:
        region = Region.enclosed(distinct, n, effort)
    kept = []
    for row in reversed(distinct):
        region.drop(row)
        if not isinstance(region.quick_witness(row) or region.settle(row), Cover):
            region.add(row)
            kept.append(row)
    return kept[::-1]
