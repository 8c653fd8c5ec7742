"""Trajectories that show a failure, computed exactly so that anyone can replay them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from ..core import rational
from ..core.errors import printable
from ..core.labels import in_words, runs
from ..core.rational import Matrix, Vector, brief, texts
from ..geometry.support import Support
from ..lp.rows import Point, Row, dot
from ..problem.dynamics import Dynamics, ancestry
from ..problem.loop import ADDED, Exactness
from ..problem.problem import Problem

if TYPE_CHECKING:
    from ..design.combinations import Setting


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
    w : tuple of tuples of Fractions, or None
        For a design: each step's disturbance, as a point of the W that the user typed.
    parameters : tuple of dict, or None
        For a design: each step's values of the parameters, and its choice of vertices and mode.
    of_design : bool
        Whether the design itself can make this run, up to the rounding of a sampled plant.
        Otherwise it is known only as a run of the enclosure.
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
    w: Matrix | None = None
    settings: "tuple[Setting, ...] | None" = None
    of_design: bool = True

    def about(self, problem: Problem, exactness: Exactness | None = None) -> "Counterexample":
        """The same failure in the terms of the problem's design, if the design can make it."""
        names, reduction = tuple(problem.graph.names[i] for i in self.nodes), problem.reduction
        exact = (exactness or problem.exactness) == "exact"
        if reduction is None:
            return replace(self, node_names=names, of_design=exact or not self._needs_design)
        from ..design.replay import Replay

        constant = problem.loop.constant if problem.loop else None
        found = replace(self, node_names=names, constant=constant if reduction.has_constant else ())
        if not self.matrices:
            return replace(found, of_design=not self._needs_design)
        run = Replay(reduction).run(self.states[0], self.matrices, self.normal, self.offset)
        if run is None or self.row.endswith(ADDED):
            return replace(found, of_design=exact)
        several = len({mode.number for mode in reduction.modes}) > 1
        return replace(
            found,
            states=run.states,
            disturbances=tuple(push.effect for push in run.pushes),
            w=tuple(push.w for push in run.pushes),
            settings=tuple(
                (*[("mode", Fraction(push.mode.number))] * several, *push.case.setting)
                for push in run.pushes
            ),
        )

    @property
    def _needs_design(self) -> bool:
        """Whether it takes a step, or breaks a bound that is not the user's."""
        return bool(self.matrices) or self.row.endswith(ADDED)

    @property
    def parameters(self) -> tuple[dict[str, Fraction | str], ...] | None:
        return None if self.settings is None else tuple(map(dict, self.settings))

    @property
    def violation(self) -> Fraction:
        return rational.inner(self.normal, self.states[-1]) - self.offset

    def to_dict(self) -> dict[str, Any]:
        exact = {
            key: texts(getattr(self, key)) for key in ("states", "disturbances", "normal", "offset")
        }
        data = exact | {"matrices": list(self.matrices), "row": self.row}
        data["of_design"] = self.of_design
        if self.w is not None and self.settings is not None:
            data["w"] = texts(self.w)
            data["parameters"] = [
                {name: v if isinstance(v, str) else texts(v) for name, v in setting}
                for setting in self.settings
            ]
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

    def _steps(self) -> str:
        """What acts at each step: in the design's terms if they are known."""
        if self.w is None or self.settings is None:
            return runs([f"A{j + 1}" for j in self.matrices], 12) + self._pushes()
        values = runs([*map(in_words, self.settings)], 6) if any(self.settings) else ""
        pushes = f"w = {runs([*map(show, self.w)], 3)}" if any(map(any, self.w)) else ""
        acting = " and ".join(filter(None, [values, pushes]))
        return f"the loop with {acting}" if acting else "the loop"

    def __str__(self) -> str:
        return "in the enclosure only, " * (not self.of_design) + self._course()

    def _course(self) -> str:
        start, end, steps = show(self.states[0]), show(self.states[-1]), len(self.matrices)
        places = [f'"{printable(name)}"' for name in self.node_names]
        if places:
            start, end = f"{start} at {places[0]}", f"{end} at {places[-1]}"
        outcome = f"breaks {printable(self.row)} by {brief(self.violation, 3)}"
        if not steps:
            return f"x = {start} {outcome}"
        way = f" by way of {runs(places[1:-1], 6)}" if places[1:-1] else ""
        return (
            f"from x = {start}, {self._steps()} leads{way} to {end} at step {steps}, "
            f"which {outcome}"
        )


def show(x: Sequence[Fraction]) -> str:
    return "(" + ", ".join(brief(v) for v in x) + ")"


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


def root_names(problem: Problem) -> list[str]:
    """The names of the rows of X, node by node."""
    return [name for names in problem.graph.constraints for name in names]
