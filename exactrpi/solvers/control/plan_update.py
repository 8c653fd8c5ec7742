"""The plan that follows a plan z = (x, u, v), and the rows that make it meet given rows."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, Self

import numpy as np
from gmpy2 import mpq, mpz

from ...certificate import encode
from ...certificate.claims import NextPlan
from ...core import rational
from ...core.arrays import Array, as_matrix, as_vector, exact
from ...core.rational import Integer, Ratio, Vector
from ...geometry import disturbance
from ...geometry.polyhedron import Polyhedron
from ...lp.rows import Row, dot
from ...problem.problem import Problem
from .control_system import ControlSystem
from .feedback import Feedback


class PlanUpdate(NamedTuple):
    """With the successor y, each entry of the next (u, v) is its line · (1, y, z) / divisor."""

    lines: Sequence[Sequence[Integer]]
    divisor: Integer

    @classmethod
    def under(cls, feedback: Feedback, entries: int) -> Self:
        """The input is the gain's plus the start of v. The rest of v moves up, and ends in 0."""
        m, n, lines = len(feedback.gain), len(feedback.gain[0]), list[Vector]()
        for i in range(entries):
            own = (feedback.offset[i], *feedback.gain[i]) if i < m else (Fraction(0),) * (1 + n)
            lines.append((*own, *(Fraction(k == n + m + i) for k in range(n + entries))))
        return cls(*rational.over_common_denominator(lines))

    @classmethod
    def read(cls, checked: NextPlan) -> Self:
        """From the `next` of a checked proof."""
        (divisor,) = encode.read_integers([checked["divisor"]])
        return cls([*map(encode.read_integers, checked["lines"])], divisor)

    def form(self, pushes: Sequence[Ratio]) -> NextPlan:
        """The `next` of a proof."""
        return {
            "divisor": encode.integers([self.divisor])[0],
            "lines": [*map(encode.integers, self.lines)],
            "pushes": [rational.text(rational.fraction(push)) for push in pushes],
        }

    def substituted(self, row: Row, n: int) -> tuple[list[Integer], list[Integer], Integer]:
        """The row at y and the next plan, times the divisor: its factors on y and z, its offset."""
        sums = [mpz(0)] * len(self.lines[0])
        for weight, line in zip(row.a[n:], self.lines, strict=True):
            for k, v in enumerate(line if weight else ()):
                if v:
                    sums[k] += weight * v
        constant, *factors = sums
        on_successor = [self.divisor * u + v for u, v in zip(row.a[:n], factors, strict=False)]
        return on_successor, factors[n:], self.divisor * row.low - constant

    def shifted(self, plant: ControlSystem, rows: Sequence[Row]) -> tuple[list[Ratio], list[Row]]:
        """What W can add to each row, and the rows in z that make the next plan meet them."""
        D, pushes, shifted = plant.dynamics.denominator, [], []
        for row in rows:
            plant.effort.poll()
            on_successor, on_plan, offset = self.substituted(row, plant.n)
            pushes.append(push := mpq(plant.dynamics.support(on_successor)[1]))
            for matrix in plant.dynamics.columns:
                normal = [D * v for v in on_plan]
                for k, column in enumerate(matrix):
                    normal[k] += dot(on_successor, column)
                base = D * self.divisor * row.base * row.unit
                shifted.append(Row(normal, 0, 0, base).moved(D * (offset - push)))
        return pushes, shifted

    def feedback(self, plant: ControlSystem) -> Feedback:
        """The next input as far as it depends on the successor."""
        table = self.table()[: plant.problem.m]
        return Feedback(as_matrix(table[:, 1 : 1 + plant.n]), as_vector(table[:, 0]))

    def loop(self, plant: ControlSystem, X: Polyhedron) -> Problem:
        """The closed loop that takes each z to the next, with these constraints on z."""
        n, zeros = plant.n, [0] * X.dimension
        table = np.vstack([exact([[0, *e, *zeros] for e in rational.identity(n)]), self.table()])
        constant, on_successor = table[:, 0], table[:, 1 : 1 + n]
        matrices = [table[:, 1 + n :].copy() for _ in plant.matrices]
        for F, AB in zip(matrices, plant.matrices, strict=True):
            F[:, : plant.width] += on_successor @ exact(AB)
        W = disturbance.mapped(plant.problem.W, as_matrix(on_successor))
        return Problem([*map(as_matrix, matrices)], X, disturbance.shifted(W, as_vector(constant)))

    def table(self) -> Array:
        """The lines over the divisor."""
        return exact(exact(self.lines) / self.divisor)
