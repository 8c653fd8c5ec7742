"""A problem with inputs as integer rows: x⁺ = A x + B u + w, with x in X and (x, u) in XU."""

from collections.abc import Iterable, Sequence
from copy import copy
from typing import Any, Self

import gmpy2

from ...certificate.inclusion import Inclusion, NodeSets
from ...checker import Budget, Rejected
from ...core import rational
from ...core.errors import InputError, NotDecided
from ...core.rational import Integer, Ratio
from ...geometry.projection.fourier_motzkin import lifted
from ...geometry.support import Support
from ...lp.effort import Effort
from ...lp.rows import Row
from ...problem.dynamics import Dynamics
from ...problem.problem import Problem, require_problem

# Each sum of two rows takes about 150 bytes of a certificate, which has a limit of 128 MB.
MAX_PAIRS = 400_000
MAX_BITS = 2**14


def require_inputs(problem: Any, job: str) -> None:
    """Refuse anything but a Problem with free inputs."""
    if not require_problem(problem).m:
        raise InputError(
            f"{job} needs a problem with free inputs, which has B and no gain K. "
            "For a closed loop, use `exactrpi certify`"
        )


class ControlSystem:
    """Forms the predecessors of rows. The children of a row in x are rows in (x, u).

    Attributes
    ----------
    X, XU : list of Row
        The constraints, in the checker's order and scaling.
    """

    def __init__(self, problem: Problem, effort: Effort) -> None:
        self.problem, self.effort = problem, effort
        self.n, self.width = problem.n, problem.n + problem.m
        self.matrices = [
            tuple(a + b for a, b in zip(A, B, strict=True))
            for A, B in zip(problem.A, problem.B, strict=True)
        ]
        self.dynamics = Dynamics(self.matrices, Support(problem.W, effort))
        self.X = self.dynamics.rows(problem.X.H, problem.X.h)
        self.XU = self.dynamics.rows(problem.XU.H, problem.XU.h) if problem.XU else []

    def altered(self, support: Support, XU: list[Row]) -> Self:
        """The same plant with another disturbance and other constraints on (x, u)."""
        other = copy(self)
        other.dynamics, other.XU = Dynamics(self.matrices, support), XU
        return other

    def lift(self, rows: Iterable[Row]) -> list[Row]:
        return [lifted(row, self.width) for row in rows]

    def steering(self, target: Iterable[Row]) -> list[Row]:
        """The rows of the allowed pairs (x, u) whose successors all satisfy the target."""
        return self.XU + [child for row in target for child in self.dynamics.children(row)]

    def implies(
        self, inner: Sequence[Row], outer: Sequence[Row], n: int | None = None
    ) -> Inclusion:
        """Whether the inner rows imply the outer ones, in x or else in n dimensions."""
        return NodeSets(inner, self.dynamics, self.effort, n=n).implies(outer)

    def row(self, a: Sequence[Ratio], b: Ratio) -> Row:
        """The row as the checker scales it, which is written with these very numbers."""
        *normal, offset = (rational.fraction(v) for v in (*a, b))
        return Row.of(normal, offset, self.dynamics.support.grain)

    def canonical(self, a: Sequence[Integer], b: Integer) -> Row:
        """A row of integers as the checker scales it, which is written in decimals near 1."""
        divisor, grain = gmpy2.gcd(*a, b) or 1, self.dynamics.support.grain
        *normal, offset = (v // divisor for v in (*a, b))
        top = max(map(abs, normal)) or 1
        if gmpy2.remove(gmpy2.remove(top, 2)[0], 5)[0] != 1:  # Dividing by it leaves no decimals.
            top = gmpy2.mpz(10) ** rational.decade(rational.fraction(top))
        return Row([grain * v for v in normal], grain * offset, grain * offset, grain * top)


def copies(rows: Iterable[Row]) -> list[Row]:
    """New objects for the same rows, since a proof numbers rows by their identity."""
    return [lifted(row, len(row.a)) for row in rows]


def require_provable(plant: ControlSystem, rows: Iterable[Row], pairs: int) -> None:
    """Raise NotDecided if a proof with so many sums, for a target with these rows, is too large."""
    bits = max((row.bits() for row in rows), default=0)
    if bits > MAX_BITS:
        raise NotDecided(f"the numbers grew beyond {MAX_BITS} bits")
    too_many = NotDecided(f"a proof would take {pairs} sums of rows, which is beyond the limits")
    if pairs > MAX_PAIRS:
        raise too_many
    longest = (bits + plant.dynamics.step_bits) * plant.problem.m
    try:  # Half of the checker's budget is left for the rest of the proof.
        Budget().pairs(2 * pairs, plant.width, longest)
    except Rejected:
        raise too_many from None
