"""Confirming on the design itself what was found on its problem: a run, or an empty M.

Only the design's own steps are used: its matrices at real values of the parameters, and
disturbances from W as it was typed. The rounding of a sampled plant is charged to the result.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..core import rational
from ..core.arrays import as_vector, exact, identity, rounded
from ..core.rational import Matrix, Vector
from ..geometry.extents import Extents
from ..geometry.polyhedron import Polyhedron
from ..lp.rows import Row
from ..problem.dynamics import ancestry
from ..problem.problem import Problem
from .disturbance_cover import furthest
from .reduction import Case, ReducedMode, Reduction

_FURTHER_STEPS = 20  # The plant can hold out a little longer than its enclosure.


class DesignStep(NamedTuple):
    """One step of the design, with the disturbance w. Its `effect` is all but A x."""

    mode: ReducedMode
    case: Case
    w: Vector
    effect: Vector


class DesignRun(NamedTuple):
    """The true states are within rounding of `states`, and the last breaks a row by `violation`."""

    states: Matrix
    pushes: tuple[DesignStep, ...]
    violation: Fraction


class Replay:
    """The worst that the design can do along the matrices of its problem."""

    def __init__(self, reduction: Reduction) -> None:
        self.reduction = reduction

    def push(self, mode: ReducedMode, case: Case, normal: Vector) -> DesignStep:
        """The step of this case that moves the next state furthest along the normal.

        The values of the noise and of a free reference join the case's setting.
        """
        _, E, G, constant = case.step
        w, effect = tuple[Fraction, ...](), exact(constant)
        if mode.W:
            w = furthest(mode.W, as_vector(exact(normal) @ exact(E)))
            effect = effect + exact(E) @ exact(w)
        columns = exact(G)
        for names, S in mode.outside:
            own, columns = columns[:, : len(names)], columns[:, len(names) :]
            values = furthest(S, as_vector(exact(normal) @ own))
            effect = effect + own @ exact(values)
            case = case._replace(setting=(*case.setting, *zip(names, values, strict=True)))
        return DesignStep(mode, case, w, as_vector(effect))

    def _worst(self, matrix: int, normal: Vector) -> DesignStep:
        """The worst step with this matrix, or else with the nearest one that is real."""
        mode, cases = self.reduction.by_matrix[matrix]
        if not cases[0].real:
            A, real = exact(cases[0].step.A), (case for case in mode.cases if case.real)
            cases = [min(real, key=lambda c: abs(exact(c.step.A) - A).sum(), default=cases[0])]
        pushes = (self.push(mode, case, normal) for case in cases if case.real == cases[0].real)
        return max(pushes, key=lambda push: rational.inner(normal, push.effect))

    def run(
        self, start: Vector, word: Sequence[int], normal: Vector, offset: Fraction
    ) -> DesignRun | None:
        """A run from the start along these matrices that breaks normal·x <= offset, if one does."""
        normals, pushes = [normal], list[DesignStep]()
        for matrix in reversed(word):
            pushes.insert(0, self._worst(matrix, normals[0]))
            normals.insert(0, as_vector(exact(normals[0]) @ exact(pushes[0].case.step.A)))
        x, error, doubt, states = exact(start), exact([0] * len(start)), Fraction(0), [start]
        for push, a in zip(pushes, normals[1:], strict=True):
            A = exact(push.case.step.A)
            if push.mode.rounding:
                made = exact(push.mode.rounding.at(as_vector(abs(x) + error)))
                error = rounded(abs(A) @ error + made, 3, 1)
                doubt += rational.significant(abs(exact(a)) @ made, 3, 1)
            elif error.any():
                error = rounded(abs(A) @ error, 3, 1)
            x = A @ x + exact(push.effect)
            states.append(as_vector(x))
        violation = rational.inner(normal, states[-1]) - offset - doubt
        confirmed = violation > 0 and all(push.case.real for push in pushes)
        return DesignRun(tuple(states), tuple(pushes), violation) if confirmed else None

    def preimage(
        self, row: tuple[Vector, Fraction], push: DesignStep, radii: Vector | None
    ) -> tuple[Vector, Fraction]:
        """A row that holds now if this row holds after the push.

        That needs |x| <= radii, or without radii a state within the problem's constraints.
        """
        (a, b), rounding = row, push.mode.rounding
        if not push.case.real:
            return as_vector(0 * exact(a)), Fraction(0)
        error = rounding.at(radii) if rounding and radii is not None else push.mode.rounding_within
        doubt = rational.inner(map(abs, a), error)
        return as_vector(exact(a) @ exact(push.case.step.A)), b - rational.inner(
            a, push.effect
        ) + doubt

    def contradict(self, problem: Problem, rows: Iterable[Row]) -> bool:
        """Whether these rows of the tree, all at one node, leave the design no state there."""
        found = []
        rounds = any(mode.rounding for mode in self.reduction.modes)
        for row in rows:
            *line, root = ancestry(row)
            if line and rounds and self.reduction.has_added_bounds:
                return False
            current = root.normal(), root.offset()
            if not is_own(self.reduction, problem, root.node, current):
                continue
            word = [child.matrix for child in reversed(line)]
            found.append(current)
            # Without a graph, any matrix may come before, and each longer run is a valid row too.
            for matrix in word + word[-1:] * _FURTHER_STEPS * (not problem.has_modes):
                current = self.preimage(current, self._worst(matrix, current[0]), None)
                if problem.has_modes:
                    found.pop()
                found.append(current)
        H, h = [a for a, _ in found], [b for _, b in found]
        return Polyhedron(H, h, dimension=problem.n).is_empty()


def is_own(reduction: Reduction, problem: Problem, node: int, row: tuple[Vector, Fraction]) -> bool:
    """Whether a row of the problem's X comes from the user's constraints."""
    own = own_constraints(reduction, problem, node)
    return row in zip(own.H, own.h, strict=True)


def own_constraints(reduction: Reduction, problem: Problem, node: int) -> Polyhedron:
    """The node's X without the bounds that were added, which come last."""
    X, origins = problem.graph.X[node], reduction.origins[node % len(reduction.origins)]
    count = sum(not origin.is_added for origin in origins)
    return X if count >= len(X.h) else Polyhedron(X.H[:count], X.h[:count], dimension=problem.n)


def rounding_radii(reduction: Reduction, sets: Sequence[Polyhedron]) -> Vector | None:
    """Bounds in these sets on the states that the rounding grows with. The others get 0.

    None if the user's own constraints give no such bounds.
    """
    if reduction.has_added_bounds:
        return None
    size = sets[0].dimension
    slopes = [exact(mode.rounding.slope) for mode in reduction.modes if mode.rounding]
    extents = [Extents(list(zip(S.H, S.h, strict=True)), size) for S in sets]
    radii = [
        max(S.about(axis, 0) for S in extents)
        if any(M[:, k].any() for M in slopes)
        else Fraction(0)
        for k, axis in enumerate(identity(size))
    ]
    finite = tuple(radius for radius in radii if isinstance(radius, Fraction))
    return finite if len(finite) == size else None
