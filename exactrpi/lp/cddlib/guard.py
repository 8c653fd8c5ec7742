"""cddlib's rational simplex and vertex enumeration, made safe to call and to interrupt."""

import sys
import threading
from collections.abc import Sequence
from fractions import Fraction
from math import comb

from gmpy2 import mpq

from ...core.errors import SolverFault
from ...core.rational import Matrix, Ratio, Vector, fraction
from ..effort import Effort
from . import bindings

_LOCK = threading.Lock()  # cddlib has global state.
# An enumeration that may exceed about half a second runs in a process that can be killed.
IN_PROCESS_COST = 3e8


def _enumerate(task: str, lines: bindings.Lines, pivots: int, effort: Effort) -> bindings.Answer:
    effort.poll()
    width = len(lines[0])
    bits = max(v.numerator.bit_length() + v.denominator.bit_length() for r in lines for v in r)
    if (
        min(pivots, 10**12) * len(lines) * width * (400 + width * bits) ** 1.5 / 100
        > IN_PROCESS_COST
    ):
        from . import worker

        return worker.call(task, lines, effort)
    with _LOCK:
        # pycddlib passes long numbers as decimal text, which Python limits to 4300 digits.
        limit = sys.get_int_max_str_digits()
        sys.set_int_max_str_digits(0)
        try:
            return bindings.call(task, lines)
        except RuntimeError as error:
            raise SolverFault(f"cddlib failed: {error}") from error
        finally:
            sys.set_int_max_str_digits(limit)


def _solve(program: bindings.Lines, effort: Effort) -> bindings.Answer:
    """A linear program, which never runs in this process.

    cddlib's rational dual simplex starts with a run in doubles. Where that cannot break a tie in
    its ratio test, it pivots on column 0 and writes outside its arrays. The criss-cross method
    has no ratio test, but takes more pivots.
    """
    from . import worker

    effort.poll()
    try:
        return worker.call("DUAL_SIMPLEX", program, effort)
    except worker.Crashed:
        return worker.call("CRISS_CROSS", program, effort)


def _inequalities(lines: Sequence[Sequence[Ratio]], n: int) -> bindings.Lines:
    """Lines [a, b] as cddlib's [b, -a], after 0 <= 1: it is unreliable without any row."""
    trivial = [Fraction(1)] + [Fraction(0)] * n
    return [trivial] + [[fraction(line[-1]), *(fraction(-v) for v in line[:-1])] for line in lines]


def maximize(
    c: Sequence[Ratio], lines: Sequence[Sequence[Ratio]], effort: Effort
) -> tuple[str, list[Ratio]]:
    """The status ("optimal", "infeasible" or "no maximum") and the point of max c·x, a·x <= b."""
    effort.cddlib += 1
    program = [*_inequalities(lines, len(c)), [Fraction(0), *map(fraction, c)]]
    status, points = _solve(program, effort)
    if status == "undecided":
        raise SolverFault("cddlib left a linear program undecided")
    return status, [mpq(v) for point in points for v in point]


def generators(
    lines: Sequence[Sequence[Ratio]], n: int, effort: Effort
) -> tuple[list[Vector], list[Vector]]:
    """The vertices and the rays of a polyhedron with lines [a, b]. It must not be empty."""
    _, found = _enumerate(
        "generators", _inequalities(lines, n), comb(len(lines) + n, n // 2 + 1), effort
    )
    vertices = [tuple(v / line[0] for v in line[1:]) for line in found if line[0]]
    return vertices, [tuple(line[1:]) for line in found if not line[0]]


def hull(
    vertices: Sequence[Vector], rays: Sequence[Vector], effort: Effort
) -> tuple[Matrix, Vector]:
    """H and h of the convex hull of at least one vertex, plus the cone of the rays."""
    lines = [[Fraction(1), *v] for v in vertices] + [[Fraction(0), *r] for r in rays]
    n = len(vertices[0])
    _, found = _enumerate("inequalities", lines, comb(len(lines) + n, n // 2 + 1), effort)
    found = [line for line in found if any(line[1:])]
    return tuple(tuple(-v for v in line[1:]) for line in found), tuple(line[0] for line in found)
