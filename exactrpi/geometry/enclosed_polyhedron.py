"""Polyhedra whose offsets are irrational, as a round disturbance set makes them."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NoReturn, TypeAlias

from ..core import rational
from ..core.errors import InputError, NotDecided
from ..core.rational import Matrix
from ..lp.rows import Row
from ..plots.scene import Scene
from .disturbance import Ball, Disturbance, is_irrational
from .polyhedron import Immutable, Polyhedron

# A Polyhedron, or with a round W an EnclosedPolyhedron. Only the problem tells which, so `Any`
# stands for the second: a type checker then accepts the set wherever it accepts a Polyhedron.
SomePolyhedron: TypeAlias = Polyhedron | Any

# The one W, or with switching the W of each matrix.
Acting: TypeAlias = Disturbance | list[Disturbance]

_NEAR_TIE = "the answer lies between the inner and the outer set"


class EnclosedPolyhedron(Immutable):
    """{x : H x <= h} with rational H and irrational h, between two rational polyhedra.

    `inner` is contained in the set and `outer` contains it. What is proven of the set itself,
    such as invariance, is not thereby proven of either. The methods of a Polyhedron that need
    rational offsets, such as `vertices`, raise InputError: call them on `inner` or `outer`.
    """

    dimension: int
    inner: Polyhedron
    outer: Polyhedron
    integer_rows: tuple[Row, ...]
    _W: Acting

    def __init__(self, rows: Sequence[Row], dimension: int, W: Acting) -> None:
        inner = Polyhedron.from_integer_rows(
            (Row(r.a, r.low, r.low, r.base, r.unit) for r in rows), dimension
        )
        outer = Polyhedron.from_integer_rows(
            (Row(r.a, r.high, r.high, r.base, r.unit) for r in rows), dimension
        )
        vars(self).update(
            dimension=dimension, inner=inner, outer=outer, integer_rows=tuple(rows), _W=W
        )

    @property
    def H(self) -> Matrix:
        return self.inner.H

    @cached_property
    def h(self) -> tuple[Any, ...]:
        """The offsets in closed form, as sympy expressions."""
        import sympy

        def exact(value: Any) -> Any:
            return sympy.Rational(value.numerator, value.denominator)

        offsets = dict[Row, Any]()

        def support(row: Row, child: Row) -> Any:
            """The support that took the row to its child, as a rational part and norms."""
            W = self._W[child.matrix] if isinstance(self._W, list) else self._W
            if not (isinstance(W, Ball) and is_irrational(W)):
                return exact(row.offset() - child.offset()), ()
            p, generators = exact(W.p), rational.transposed(W.generators)
            a, q = row.normal(), p / (p - 1)
            # Left unevaluated: sympy would try to factor the long numbers under each root.
            sizes = [abs(exact(v)) for v in rational.apply(generators, a) if v]
            total = sympy.Add(
                *(sympy.Pow(v, q, evaluate=q.is_integer) for v in sizes), evaluate=q.is_integer
            )
            norm = sympy.Pow(total, 1 / q, evaluate=False) if len(sizes) > 1 else sum(sizes)
            return exact(rational.inner(a, W.center)), (sympy.Mul(-1, norm, evaluate=False),)

        for row in self.integer_rows:
            pending = [row]
            while (last := pending[-1]) not in offsets and last.low != last.high and last.parent:
                pending.append(last.parent)
            offsets.setdefault(last, (exact(last.offset()), ()))
            for child, parent in zip(pending[-2::-1], pending[:0:-1], strict=True):
                (constant, norms), (shift, more) = offsets[parent], support(parent, child)
                offsets[child] = constant - shift, (*norms, *more)
        return tuple(
            sympy.Add(offsets[r][0], *offsets[r][1], evaluate=False) for r in self.integer_rows
        )

    def contains(self, other: Any) -> bool:
        """Whether a point or another set lies in this one. Raises NotDecided on a near tie."""
        enclosed = isinstance(other, EnclosedPolyhedron)
        if self.inner.contains(other.outer if enclosed else other):
            return True
        if not self.outer.contains(other.inner if enclosed else other):
            return False
        raise NotDecided(_NEAR_TIE)

    __contains__ = contains

    def support(self, direction: Any) -> Any:
        """A pair of bounds, below and above max{direction·x : x in the set}."""
        return self.inner.support(direction), self.outer.support(direction)

    def is_empty(self) -> bool:
        """Raises NotDecided on a near tie."""
        if (empty := self.outer.is_empty()) == self.inner.is_empty():
            return empty
        raise NotDecided(_NEAR_TIE)

    def is_bounded(self) -> bool:
        """Raises NotDecided if that hangs on whether the set is empty, and that is a near tie."""
        return self.outer.is_bounded() or self.is_empty()

    def with_rows(self, rows: Sequence[Row]) -> "EnclosedPolyhedron":
        """The set of other rows of the same problem."""
        return EnclosedPolyhedron(rows, self.dimension, self._W)

    def _needs_rational_offsets(self) -> NoReturn:
        raise InputError("the set's offsets are irrational; take its inner or its outer set")

    def vertices(self) -> Matrix:
        self._needs_rational_offsets()

    def area(self) -> Fraction:
        self._needs_rational_offsets()

    def equals(self, other: Any) -> bool:
        self._needs_rational_offsets()

    def intersection(self, other: Any) -> Polyhedron:
        self._needs_rational_offsets()

    def preimage(self, A: Any) -> Polyhedron:
        self._needs_rational_offsets()

    def project(self, states: Any) -> Polyhedron:
        self._needs_rational_offsets()

    def reduced(self) -> Polyhedron:
        self._needs_rational_offsets()

    def to_arrays(self) -> Any:
        """H and h rounded to doubles. The rounded set is no longer proven to be anything."""
        return self.inner.to_arrays()

    def plot(self, ax: Any = None, *, states: Any = None, at: Any = None) -> Any:
        return self.inner.plot(ax, states=states, at=at)

    def scene(self) -> Scene:
        return self.inner.scene()

    def __reduce__(self) -> tuple[Any, ...]:
        """Ancestors go first, or pickle would recurse once for each step of a row's depth."""
        outer_tree: dict[Row, None] = {}
        for row in self.integer_rows:
            ancestor: Row | None = row
            while ancestor and ancestor not in outer_tree:
                outer_tree[ancestor], ancestor = None, ancestor.parent
        by_depth = sorted(outer_tree, key=lambda row: row.depth)
        return _unpickled, (by_depth, self.integer_rows, self.dimension, self._W)

    def __repr__(self) -> str:
        return f"<EnclosedPolyhedron: {len(self.integer_rows)} rows in {self.dimension} dimensions>"


def _unpickled(_: list[Row], rows: Sequence[Row], n: int, W: Acting) -> EnclosedPolyhedron:
    return EnclosedPolyhedron(rows, n, W)


def polyhedron_of(rows: Sequence[Row], n: int, W: Acting) -> Polyhedron | EnclosedPolyhedron:
    """The set of these rows: a plain Polyhedron if every offset is rational."""
    if any(row.low != row.high for row in rows):
        return EnclosedPolyhedron(rows, n, W)
    return Polyhedron.from_integer_rows(rows, n)


def intersection_of(sets: Sequence[Polyhedron | EnclosedPolyhedron]) -> SomePolyhedron:
    """The states in all of these sets of one problem. A row that they share is listed once."""
    rows = [*{row.key(): row for S in sets for row in S.integer_rows}.values()]
    for S in sets:
        if isinstance(S, EnclosedPolyhedron):
            return S.with_rows(rows)
    return Polyhedron.from_integer_rows(rows, sets[0].dimension)
