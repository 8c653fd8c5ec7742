"""One step of x⁺ = A x + w, seen backwards: from a row to its children."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from .. import rational
from ..lp.rows import Row, dot
from ..rational import Integer, Matrix
from .support import Support


class Dynamics:
    """The vertex matrices as integer columns over one denominator, and W's support."""

    def __init__(self, matrices: Sequence[Matrix], support: Support) -> None:
        self.matrices, self.support = matrices, support
        self.n, self.s = n, s = len(matrices[0]), len(matrices)
        lines, self.denominator = rational.over_common_denominator([r for A in matrices for r in A])
        self.columns = [list(zip(*lines[j * n : j * n + n], strict=True)) for j in range(s)]
        longest = max(v.bit_length() for line in [*lines, [self.denominator]] for v in line)
        self.step_bits = int(longest) + n.bit_length()  # The most that one step adds to a number.

    def rows(self, H: Matrix, h: Sequence[Fraction]) -> list[Row]:
        return [Row.of(a, b, self.support.grain) for a, b in zip(H, h, strict=True)]

    def children(self, row: Row, matrices: Iterable[int] | None = None) -> list[Row]:
        """(a A_j, b - h_W(a)) for the given j, or for all."""
        a, low, high, unit = tightened(row, self.support)
        D = self.denominator
        exact, low, unit = low == high, low * D, unit * D
        high = low if exact else high * D
        return [
            Row([dot(a, column) for column in self.columns[j]], low, high, row.base, unit, row, j)
            for j in (range(self.s) if matrices is None else matrices)
        ]


def tightened(row: Row, support: Support) -> tuple[Sequence[Integer], Integer, Integer, Integer]:
    """a, low, high and unit of the row (a, b - h_W(a)), scaled just enough to stay integer."""
    least, most = support(row.a)
    if (d := most.denominator) == 1:
        return row.a, row.low - most.numerator, row.high - least.numerator, row.unit
    a, top = [d * v for v in row.a], most.numerator
    return a, d * row.low - top, d * row.high - top, d * row.unit


def ancestry(row: Row) -> list[Row]:
    """The row, its parent and so on up to a row of X: one for each time step, in order."""
    line = [row]
    while (parent := line[-1].parent) is not None:
        line.append(parent)
    return line
