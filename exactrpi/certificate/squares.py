"""Evidence that a symmetric matrix is positive semidefinite (obligation 31)."""

from collections.abc import Sequence
from fractions import Fraction

import gmpy2
from gmpy2 import mpq, mpz

from ..core import rational
from ..core.deadline import Deadline
from ..core.rational import Integer
from ..lp.rows import dot
from . import encode
from .claims import Squares

Lines = Sequence[Sequence[Integer]]
_SPARE_BITS = (14, 30, 70, 200)  # The diagonal gives up 2^-bits of itself. Few bits are short.


def squares_of(Q: Lines, d: Integer, deadline: Deadline) -> Squares | None:
    """The squares for the matrix Q / d, or None if it is not positive semidefinite."""
    diagonal = [line[i] for i, line in enumerate(Q)]
    if any(v < 0 or (v == 0 and any(line)) for v, line in zip(diagonal, Q, strict=True)):
        return None
    for bits in _SPARE_BITS:
        deadline.poll()
        if found := _rounded_cholesky(Q, d, bits):
            return found
    return _exact_factors(Q, d, deadline)


def _rounded_cholesky(Q: Lines, d: Integer, bits: int) -> Squares | None:
    """In fixed point, with a unit so small that the rounding stays within the spared diagonal."""
    N = len(Q)
    least = min((line[i] for i, line in enumerate(Q) if line[i]), default=d)
    exponent = bits + N.bit_length() + 3 + (d.bit_length() - least.bit_length()) // 2
    unit = mpq(4) ** -int(exponent)
    top, bottom = unit.denominator, d * unit.numerator
    columns: list[list[Integer]] = []
    for i, line in enumerate(Q):
        column: list[Integer] = []
        for k, earlier in enumerate(columns):
            rest = line[k] * top // bottom - dot(column, earlier[:k])
            column.append(rest // earlier[k] if earlier[k] else mpz(0))
        own = line[i] * top // bottom
        if (rest := own - (own >> bits) - dot(column, column)) <= 0 and own:
            return None
        columns.append([*column, gmpy2.isqrt(rest)])
    lines = [encode.integers(column[k] for column in columns[k:]) for k in range(N)]
    return {"weights": [rational.text(rational.fraction(unit))] * N, "lines": lines}


def _exact_factors(Q: Lines, d: Integer, deadline: Deadline) -> Squares | None:
    """LDLᵀ without fractions, for a matrix that has no room to spare."""
    found: Squares = {"weights": [], "lines": []}
    rest, last = [list(line) for line in Q], mpz(1)
    while rest:
        deadline.poll()
        head, *rest = rest
        if (pivot := head[0]) < 0 or (pivot == 0 and any(head)):
            return None
        if pivot == 0:
            rest = [line[1:] for line in rest]
            continue
        common = gmpy2.gcd(*head)
        weight: Fraction = rational.fraction(common * common, pivot * last * d)
        found["weights"].append(rational.text(weight))
        found["lines"].append(encode.integers(v // common for v in head))
        rest = [
            [(pivot * v - line[0] * u) // last for v, u in zip(line[1:], head[1:], strict=True)]
            for line in rest
        ]
        last = pivot
    return found
