"""Trajectories that show a failure, computed exactly so that anyone can replay them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import groupby
from typing import Any

from gmpy2 import mpq

from .. import rational
from ..errors import printable
from ..lp.frame import Frame
from ..lp.rows import Point, Row, dot
from ..problem import Problem
from ..rational import Matrix, Ratio, Vector, brief, texts
from ..sets.dynamics import Dynamics, ancestry
from ..sets.support import Support
from .long_rows import shortened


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
    nodes : tuple of int
        The node at which each state is. It is empty unless there are several nodes.
    node_names : tuple of str
        Their names.
    constant : tuple of Fractions, or None
        The part of each disturbance that comes from a setpoint or a constant term. It is empty
        if there is no such part, and None if that part is not known.
    """

    states: Matrix
    matrices: tuple[int, ...]
    disturbances: Matrix
    normal: Vector
    offset: Fraction
    row: str
    nodes: tuple[int, ...] = ()
    node_names: tuple[str, ...] = ()
    constant: Vector | None = ()

    def about(self, problem: Problem) -> "Counterexample":
        """The same trajectory, with the names and the constant term of its problem."""
        names = tuple(problem.graph.names[node] for node in self.nodes)
        design = problem.design or {}
        constant = problem.loop.constant if problem.loop else None
        if not ("setpoint" in design or "f" in design) or (constant and not any(constant)):
            constant = ()
        return replace(self, node_names=names, constant=constant)

    @property
    def violation(self) -> Fraction:
        return rational.inner(self.normal, self.states[-1]) - self.offset

    def to_dict(self) -> dict[str, Any]:
        exact = {
            key: texts(getattr(self, key)) for key in ("states", "disturbances", "normal", "offset")
        }
        data = exact | {"matrices": list(self.matrices), "row": self.row}
        if self.nodes:
            data |= {"nodes": list(self.nodes), "node_names": list(self.node_names)}
        return data | ({"constant": texts(self.constant)} if self.constant else {})

    def _pushes(self) -> str:
        if not any(map(any, self.disturbances)) and not self.constant:
            return ""
        if self.constant is None:
            pushes = runs([*map(show, self.disturbances)], 3)
            return f" with w = {pushes}, which includes the loop's constant term,"
        terms, rest = [], list(self.disturbances)
        if self.constant:
            terms.append(f"the loop's constant term {show(self.constant)}")
            rest = [tuple(u - v for u, v in zip(w, self.constant, strict=True)) for w in rest]
        if any(map(any, rest)):
            terms.append(f"w = {runs([*map(show, rest)], 3)}")
        return " with " + " and ".join(terms)

    def __str__(self) -> str:
        start, end, steps = show(self.states[0]), show(self.states[-1]), len(self.matrices)
        places = [f'"{printable(name)}"' for name in self.node_names]
        if places:
            start, end = f"{start} at {places[0]}", f"{end} at {places[-1]}"
        outcome = f"breaks {printable(self.row)} by {brief(self.violation, 3)}"
        if not steps:
            return f"x = {start} {outcome}"
        sequence = runs([f"A{j + 1}" for j in self.matrices], 12)
        way = f" by way of {runs(places[1:-1], 6)}" if places[1:-1] else ""
        return (
            f"from x = {start}, {sequence}{self._pushes()} leads{way} to {end} at step {steps}, "
            f"which {outcome}"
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
    nodes = tuple(row.node for row in line) if dynamics.nodes > 1 else ()
    supports = [_support(dynamics, child) for child in line[:-1]]
    for bits in (16, 64, 256, 4096):  # A round W's worst point is approached from inside.
        states = [point.coordinates()]
        pushes = tuple(W.maximiser(row.a, bits) for W, row in zip(supports, line[1:], strict=True))
        for child, w in zip(line, pushes, strict=False):
            states.append(_successor(dynamics, child.matrix, states[-1], w))
        word = tuple(child.matrix for child in line[:-1])
        found = Counterexample(tuple(states), word, pushes, normal, offset, name, nodes)
        if found.violation > 0:
            return found
        if not any(W.irrational for W in supports):
            break
    return None


def _support(dynamics: Dynamics, child: Row) -> Support:
    """The W of the move that made this row."""
    moves = dynamics.moves[child.parent.node if child.parent else 0]
    return next(dynamics.supports[move.mode] for move in moves if move.edge == child.edge)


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
    short = {row: shortened(row) for row in rows}
    broken = [row for row in rows if point.excess(short[row], upper=True) > 0]
    broken = broken or [row for row in rows if point.excess(row, upper=True) > 0]
    if not broken:
        return None
    exponents = Frame.guess(rows, len(point.x), False).exponents
    sizes = [max(abs(v), point.d * mpq(2) ** e) for v, e in zip(point.x, exponents, strict=True)]

    def share(whole: Row) -> Ratio:
        row = short[whole]
        size = rational.box_support(row.a, sizes) + abs(row.high) * point.d
        return point.excess(row, upper=True) / mpq(size)

    ranked = sorted(broken, key=share, reverse=True)
    return next((row for row in ranked if point.excess(row, upper=True) > 0), None)


def exit_from_X(
    dynamics: Dynamics, point: Point, rows: Sequence[Row], names: Sequence[str], node: int = 0
) -> Counterexample | None:
    """The worst way out of X that these tree rows show. They start with the rows of X."""
    row = worst_broken(point, [row for row in rows if row.node == node])
    return replay(dynamics, point, row, names[rows.index(ancestry(row)[-1])]) if row else None


def root_names(problem: Problem) -> list[str]:
    """The names of the rows of X, node by node."""
    return [name for names in problem.graph.constraints for name in names]


def at_nodes(problem: Problem, entry: Any) -> list[tuple[int, Any]]:
    """(node, value) for evidence in a checked proof, which with switching is a list."""
    values = entry if problem.switching else [entry]
    return [(node, value) for node, value in enumerate(values) if value is not None]
