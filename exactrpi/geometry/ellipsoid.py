"""The set {x : (x − c)ᵀP(x − c) ≤ 1}, and the forms in which a user gives it."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import gmpy2
from gmpy2 import mpq, mpz

from ..checker import MAX_STATES
from ..core import rational
from ..core.arrays import Array, as_matrix, as_vector, exact, identity
from ..core.errors import InputError, check_keys
from ..core.rational import Matrix, Ratio, Vector, texts
from .polyhedron import Immutable

MATRIX_KEYS = ("P", "P_inverse")
KEYS = (*MATRIX_KEYS, "center", "level")
AMBIGUOUS_Q = (
    "Q: may be the matrix of an ellipsoid or its inverse. Name it P if the set is "
    "(x - c)' Q (x - c) <= 1, and P_inverse if it is (x - c)' inv(Q) (x - c) <= 1"
)
_ASYMMETRY = Fraction(1, 10**4)  # Printing leaves less. A Cholesky factor has far more.


class Ellipsoid(Immutable):
    """The set {x : (x − center)ᵀ P (x − center) ≤ 1}, for a symmetric positive definite P."""

    P: Matrix
    center: Vector

    def __init__(self, P: Matrix, center: Vector) -> None:
        vars(self).update(P=P, center=center)

    @property
    def dimension(self) -> int:
        return len(self.center)

    @property
    def numbers(self) -> list[Fraction]:
        return [v for line in (*self.P, self.center) for v in line]

    @cached_property
    def inverse(self) -> Array:
        """P⁻¹, exactly."""
        return _inverse(self.P, "P")

    @property
    def radii(self) -> Vector:
        """For each state, a close bound on its distance from the center within the set."""
        return tuple(rational.fraction(root_above(v)) for v in self.inverse.diagonal())

    def level_of(self, state: Any) -> Fraction:
        """The value of (x − center)ᵀ P (x − center), exactly."""
        z = exact(rational.vector(state, "state", self.dimension)) - exact(self.center)
        return rational.fraction(z @ exact(self.P) @ z)

    def contains(self, state: Any) -> bool:
        """Whether the state lies in the set. This is decided exactly."""
        return self.level_of(state) <= 1

    def __contains__(self, state: Any) -> bool:
        return self.contains(state)

    def squared_reach(self, normal: Sequence[Fraction]) -> Fraction:
        """The square of the largest normal·(x − center) in the set."""
        used = [k for k, v in enumerate(normal) if v]
        a = exact(normal)[used]
        return rational.fraction(a @ self.inverse[used][:, used] @ a) if used else Fraction(0)

    def at_level(self, level: Fraction) -> Self:
        """The set in which the quadratic form is at most this positive level, and not 1."""
        scaled = type(self)(as_matrix(exact(self.P) / mpq(level)), self.center)
        if "inverse" in vars(self):
            vars(scaled)["inverse"] = self.inverse * mpq(level)
        return scaled

    def towards(self, direction: Array, bits: int) -> Vector:
        """A point of the set on this ray from the center, within 2^-bits of the boundary."""
        length = root_above(direction @ exact(self.P) @ direction, bits)
        return as_vector(exact(self.center) + direction / length) if length else self.center

    def form(self) -> dict[str, Any]:
        """As a file holds it, with numbers as text."""
        return {"P": texts(self.P), "center": texts(self.center)}

    def __repr__(self) -> str:
        return f"<Ellipsoid in {self.dimension} dimensions>"


def root_above(square: Ratio, bits: int = 64) -> Ratio:
    """The square root if it is rational, and else a bound above it with about so many bits."""
    top, bottom = mpz(square.numerator), mpz(square.denominator)
    if gmpy2.is_square(top) and gmpy2.is_square(bottom):
        return mpq(gmpy2.isqrt(top), gmpy2.isqrt(bottom))
    unit = mpq(2) ** ((top.bit_length() - bottom.bit_length()) // 2 - bits)
    return (gmpy2.isqrt(top * unit.denominator**2 // (bottom * unit.numerator**2)) + 1) * unit


def on_grid(M: Array, sizes: Sequence[Ratio], step: Fraction) -> Matrix:
    """Each entry [i][k], rounded to a power of ten that is at most step · sizes[i] · sizes[k]."""

    def entry(i: int, k: int) -> Fraction:
        unit = mpq(10) ** rational.decade(mpq(step) * sizes[i] * sizes[k])
        return rational.fraction(round(M[i, k] / unit) * unit)

    return tuple(tuple(entry(i, k) for k in range(len(M))) for i in range(len(M)))


def is_ellipsoid(S: Any) -> bool:
    """Whether a user's set is meant as an ellipsoid."""
    if isinstance(S, Mapping):
        return any(key in S for key in (*MATRIX_KEYS, "Q"))
    return isinstance(S, Ellipsoid)


def read_ellipsoid(S: Any, n: int | None, binary: bool = False) -> dict[str, Any]:
    """The exact {"P", "center", "level"} of a set (x − center)ᵀ P (x − center) ≤ level.

    P is made symmetric, which does not change the quadratic form.
    """
    if isinstance(S, Ellipsoid):
        S = {"P": S.P, "center": S.center}
    if "Q" in S:
        raise InputError(AMBIGUOUS_Q)
    check_keys(S.keys() - {"note"}, KEYS, "set")
    key, *others = (key for key in MATRIX_KEYS if key in S)
    if others:
        raise InputError("set: give P or P_inverse, not both")
    M = _symmetric(S[key], key, n, binary)
    inverse = _inverse(M, key)
    center = rational.vector(S.get("center", [0] * len(M)), "center", len(M), binary)
    if (level := rational.scalar(S.get("level", 1), "level", binary)) <= 0:
        raise InputError(f"level: must be positive, but is {rational.brief(level)}")
    return {"P": M if key == "P" else as_matrix(inverse), "center": center, "level": level}


def _symmetric(value: Any, place: str, n: int | None, binary: bool) -> Matrix:
    if rational.nesting(value) < 2:  # MATLAB's jsonencode flattens a 1 by 1 matrix.
        value = [rational.flat_entries(value, place)]
    M = rational.matrix(value, place, None, binary)
    size = n or len(M)
    if (len(M), len(M[0])) != (size, size):
        raise InputError(f"{place}: is {len(M)} by {len(M[0])}, expected {size} by {size}")
    if size > MAX_STATES:
        raise InputError(f"{place}: has {size} rows; the limit is {MAX_STATES}")
    for i in range(size):
        for k in range(i):
            if (M[i][k] - M[k][i]) ** 2 > _ASYMMETRY**2 * abs(M[i][i] * M[k][k]):
                raise InputError(
                    f"{place}: is not symmetric: [{i}][{k}] is {rational.brief(M[i][k])}, but "
                    f"[{k}][{i}] is {rational.brief(M[k][i])}. For a factor R, give R'R"
                )
    return as_matrix((exact(M) + exact(M).T) / 2)


def _inverse(M: Matrix, place: str) -> Array:
    """By elimination without fractions, whose pivots are the leading minors."""
    lines, d = rational.over_common_denominator(M)
    n, last = len(M), mpz(1)
    table = [[*line, *map(mpz, unit)] for line, unit in zip(lines, identity(n), strict=True)]
    for k in range(n):
        head = table[k]
        if (pivot := head[k]) <= 0:
            raise InputError(
                f"{place}: is not positive definite, so the set is no ellipsoid: the determinant "
                f"of its first {k + 1} rows and columns is {'negative' if pivot else '0'}"
            )
        for i, line in enumerate(table):
            if i != k:
                pairs = zip(line, head, strict=True)
                table[i] = [gmpy2.divexact(pivot * v - line[k] * u, last) for v, u in pairs]
        last = pivot
    return exact([[mpq(d * v, last) for v in line[n:]] for line in table])
