"""Trajectories that show a failure, computed exactly so that anyone can replay them."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from typing import Any

from gmpy2 import mpq

from .. import rational
from ..errors import printable
from ..lp.frame import Frame
from ..lp.rows import Point, Row, dot
from ..rational import Matrix, Ratio, Vector, brief, texts
from ..sets.dynamics import Dynamics, ancestry


@dataclass(frozen=True)
class Counterexample:
    """states[t+1] = A[matrices[t]] · states[t] + disturbances[t], and the last breaks the row.

    Attributes
    ----------
    states, disturbances : tuple of tuples of Fractions
    matrices : tuple of int
        Positions in `problem.A`, from 0.
    normal, offset
        The broken row: normal · states[-1] > offset.
    row : str
        That row's name.
    """

    states: Matrix
    matrices: tuple[int, ...]
    disturbances: Matrix
    normal: Vector
    offset: Fraction
    row: str

    @property
    def violation(self) -> Fraction:
        return rational.inner(self.normal, self.states[-1]) - self.offset

    def to_dict(self) -> dict[str, Any]:
        exact = {
            key: texts(getattr(self, key)) for key in ("states", "disturbances", "normal", "offset")
        }
        return exact | {"matrices": list(self.matrices), "row": self.row}

    def __str__(self) -> str:
        start, steps = show(self.states[0]), len(self.matrices)
        outcome = f"breaks {printable(self.row)} by {brief(self.violation, 3)}"
        if not steps:
            return f"x = {start} {outcome}"
        pushes = [show(w) for w in self.disturbances]
        pushed = f" with w = {runs(pushes, 3)}" if any(map(any, self.disturbances)) else ""
        sequence = runs([f"A{j + 1}" for j in self.matrices], 12)
        end = show(self.states[-1])
        return (
            f"from x = {start}, {sequence}{pushed} leads to {end} at step {steps}, which {outcome}"
        )


def show(x: Sequence[Fraction]) -> str:
    return "(" + ", ".join(brief(v) for v in x) + ")"


def runs(items: Sequence[str], most: int) -> str:
    """A sequence with its repeats counted, cut off after so many runs."""
    counted = [(item, len(list(group))) for item, group in groupby(items)]
    parts = [item if count == 1 else f"{item} ({count} times)" for item, count in counted]
    return ", ".join(parts[:most] + ["..."] * (len(parts) > most))


def replay(dynamics: Dynamics, point: Point, row: Row, name: str) -> Counterexample | None:
    """Follow the worst case from a point that breaks a row, up to that row's root."""
    line = ancestry(row)
    normal, offset = line[-1].normal(), line[-1].offset(upper=True)
    for bits in (16, 64, 256, 4096):  # A round W's worst point is approached from inside.
        states = [point.coordinates()]
        pushes = tuple(dynamics.support.maximiser(parent.a, bits) for parent in line[1:])
        for child, w in zip(line, pushes, strict=False):
            states.append(_successor(dynamics, child.matrix, states[-1], w))
        word = tuple(child.matrix for child in line[:-1])
        found = Counterexample(tuple(states), word, pushes, normal, offset, name)
        if found.violation > 0:
            return found
        if not dynamics.support.irrational:
            break
    return None


def _successor(dynamics: Dynamics, matrix: int, state: Vector, w: Vector) -> Vector:
    """A x + w. Summing in integers spares a gcd of long numbers for every term."""
    d, x = Point.of(state)
    lines = zip(*dynamics.columns[matrix], strict=True)
    moved = (mpq(dot(line, x), d * dynamics.denominator) for line in lines)
    return tuple(rational.fraction(u + mpq(v)) for u, v in zip(moved, w, strict=True))


def worst_broken(point: Point, rows: Sequence[Row]) -> Row | None:
    """The row that the point breaks most, relative to the sizes of the terms in it.

    A state counts with at least the size that the rows allow it. Otherwise the least miss of a
    row through the origin would look like the worst.
    """
    broken = [row for row in rows if point.excess(row, upper=True) > 0]
    if not broken:
        return None
    exponents = Frame.guess(rows, len(point.x), False).exponents
    sizes = [max(abs(v), point.d * mpq(2) ** e) for v, e in zip(point.x, exponents, strict=True)]

    def share(row: Row) -> Ratio:
        size = rational.box_support(row.a, sizes) + abs(row.high) * point.d
        return point.excess(row, upper=True) / mpq(size)

    return max(broken, key=share)


def exit_from_X(
    dynamics: Dynamics, point: Point, rows: Sequence[Row], names: Sequence[str]
) -> Counterexample | None:
    """The worst way out of X that these tree rows show. They start with the rows of X."""
    row = worst_broken(point, rows)
    return replay(dynamics, point, row, names[rows.index(ancestry(row)[-1])]) if row else None
