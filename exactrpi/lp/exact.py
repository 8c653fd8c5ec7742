"""Exact linear programs: from a guessed basis where that works, and from cddlib otherwise."""

from collections.abc import Callable, Sequence

import gmpy2
from gmpy2 import mpq, mpz

from ..core.errors import SolverFault
from ..core.rational import Integer
from . import cddlib
from .effort import Effort
from .frame import Frame
from .rows import Cover, Infeasible, Point, Row, dot, impossible


def solve_linear(lines: Sequence[Sequence[Integer]], unknowns: int, effort: Effort) -> Point | None:
    """A solution of the equations [a, b] with its free unknowns at 0, or None if there is none."""
    rest = [[mpz(v) for v in line] for line in lines]
    pivots: list[tuple[int, list[Integer]]] = []
    last = mpz(1)
    for k in range(unknowns):  # Bareiss's elimination: every division is exact.
        place = next((i for i, line in enumerate(rest) if line[k]), None)
        if place is None:
            continue
        head = rest.pop(place)
        for line in rest:
            effort.poll()
            factor, line[k] = line[k], 0
            for j in range(k + 1, unknowns + 1):
                line[j] = gmpy2.divexact(head[k] * line[j] - factor * head[j], last)
        pivots.append((k, head))
        last = head[k]
    if any(line[-1] for line in rest):
        return None
    x = [mpz(0)] * unknowns
    for k, head in reversed(pivots):
        x[k] = gmpy2.divexact(last * head[-1] - dot(head, x), head[k])
    divisor = gmpy2.gcd(last, *x) * gmpy2.sign(last)
    return Point(last // divisor, [v // divisor for v in x])


def combination(row: Row, premises: Sequence[Row], effort: Effort) -> Cover | None:
    """Nonnegative weights that sum the premises' normals to the row's. Offsets are not judged."""
    columns = zip(*(r.a for r in premises), row.a, strict=True)
    return _nonnegative(row, premises, solve_linear(list(columns), len(premises), effort))


def _nonnegative(row: Row, premises: Sequence[Row], found: Point | None) -> Cover | None:
    if found is None or any(v < 0 for v in found.x):
        return None
    used = [r for r, v in zip(premises, found.x, strict=True) if v]
    return Cover(row, found.d, used, [v for v in found.x if v])


def confirmed(cover: Cover | None) -> Cover | None:
    """The combination as a cover, if its offsets bear it out."""
    if cover is None:
        return None
    row, scale, premises, weights, *_ = cover
    slack = scale * row.low - dot(weights, [r.high for r in premises])
    siblings = all(r.parent is row.parent and r.edge == row.edge for r in premises)
    if row.parent and siblings and sum(weights) == scale:
        slack = 0  # Siblings share their offset, even an irrational one.
    return cover._replace(tied=slack == 0) if slack >= 0 else None


def contradiction(premises: Sequence[Row], n: int, effort: Effort) -> Cover | None:
    """Weights that sum these rows to 0 <= -1, if they are determined by the equations."""
    lines = zip(*([*r.a, r.high] for r in premises), [0] * n + [-1], strict=True)
    return _nonnegative(impossible(n), premises, solve_linear(list(lines), len(premises), effort))


def corner(rows: Sequence[Row], n: int, effort: Effort) -> Point | None:
    """A point at which all of these rows are tight."""
    return solve_linear([[*row.a, row.low] for row in rows], n, effort)


class RationalSimplex:
    """cddlib on a growing subset of the rows: it is slow on long numbers, and few rows matter.

    `violated` returns rows that a point (or a direction) breaks, the worst first.
    """

    def __init__(
        self,
        frame: Frame,
        start: Sequence[Row],
        violated: Callable[[Point, bool], list[Row]],
        effort: Effort,
    ) -> None:
        self.frame, self.rows, self.violated, self.effort = frame, list(start), violated, effort
        self.n = len(frame.exponents)

    def maximize(self, a: Sequence[Integer], upper: bool, cap: Integer = None) -> Point | None:
        """A maximiser of min(a·x, cap), or a direction along which a·x grows without bound.

        The rows count with their upper or their lower offsets. Raises Infeasible if they have
        no common point; returns None if only the lower offsets make it so.
        """
        c = self.frame.scaled(a, 0)[:-1]
        while True:
            lines = [self.frame.scaled(r.a, r.high if upper else r.low) for r in self.rows]
            lines += [] if cap is None else [self.frame.scaled(a, cap)]
            status, y = cddlib.maximize(c, lines, self.effort)
            if status == "infeasible":
                if cap is not None:  # The cap may be to blame: all of the set can lie beyond it.
                    return self.maximize([0] * self.n, upper)
                if upper or all(r.low == r.high for r in self.rows):
                    raise Infeasible(self._contradiction())
                return None
            if status == "no maximum":
                cone = [[*line[:-1], mpq(0)] for line in lines] + [[*c, mpq(1)]]
                point = self.frame.unscaled(cddlib.maximize(c, cone, self.effort)[1])._replace(d=0)
            else:
                point = self.frame.unscaled(y)
            broken = self.violated(point, upper)
            if not broken:
                return point
            if any(row in self.rows for row in broken):
                raise SolverFault("cddlib returned a point that breaks its own rows")
            self.rows += broken[: self.n + 1]

    def multipliers(self, row: Row, optimum: Point, upper: bool) -> Cover:
        """The combination that proves this maximum. cddlib's own duals are not usable."""
        tight = [r for r in self.rows if optimum.excess(r, upper) == 0]
        cover = combination(row, tight, self.effort)
        if cover is None:
            normals = [self.frame.scaled(r.a, 0)[:-1] for r in tight]
            used = self._support(tight, normals, self.frame.scaled(row.a, 0)[:-1])
            cover = combination(row, used, self.effort)
        if cover is None:
            raise SolverFault("cddlib's maximum has no multipliers")
        return cover

    def _contradiction(self) -> Cover:
        lines = [self.frame.scaled(r.a, r.high) for r in self.rows]
        used = self._support(self.rows, lines, [mpq(0)] * self.n + [mpq(-1)])
        cover = contradiction(used, self.n, self.effort)
        if cover is None:
            raise SolverFault("cddlib's infeasible rows have no contradiction")
        return cover

    def _support(
        self, rows: Sequence[Row], lines: Sequence[Sequence[Integer]], target: Sequence[Integer]
    ) -> list[Row]:
        """The rows in a basic solution of sum(weight * line) = target with weights >= 0."""
        m = len(rows)
        equations = [list(column) for column in zip(*lines, target, strict=True)]
        program = equations + [[-v for v in line] for line in equations]
        program += [[mpq(-(i == k)) for i in range(m + 1)] for k in range(m)]
        _, weights = cddlib.maximize([mpq(-1)] * m, program, self.effort)
        return [row for row, weight in zip(rows, weights, strict=False) if weight]
