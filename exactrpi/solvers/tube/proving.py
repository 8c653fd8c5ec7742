"""Prove a proposed tube, tighten the constraints by it, and have the checker confirm both."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from ...certificate import encode
from ...certificate.bracket import set_form
from ...certificate.checked import Checked, seal, serialise
from ...certificate.claims import Claim, Derivation, Proof
from ...certificate.inclusion import NodeSets, with_mirrors
from ...core import rational
from ...core.errors import NotDecided
from ...core.rational import Matrix, Vector, texts
from ...geometry import disturbance
from ...geometry.number_formats import Precision
from ...lp.effort import Effort
from ...lp.rows import Point, Row
from ...problem.problem import Problem, dynamics_of
from ..stability.outer_halfspaces import MOST_STATES_ALL_ROUND
from ..stability.rates import ContractedEllipsoid, Polytope
from .tightening import drift_of, tightened_offsets


class NotInvariant(NotDecided):
    """The proposed set does not do what was hoped. A wider margin for rounding may help."""


class ProposedTube:
    """The set H e <= h, as a tube for a problem. If it is symmetric, half of the work is spared."""

    def __init__(self, problem: Problem, H: Matrix, h: Vector, effort: Effort) -> None:
        self.problem, self.effort = problem, effort
        self.dynamics, self.drift = dynamics_of(problem, effort), drift_of(problem)
        self._limits: dict[Vector, Fraction] = {}
        self._maxima: dict[Vector, Fraction] = {}
        lines = dict.fromkeys(zip(H, h, strict=True))
        self.paired = (
            disturbance.is_symmetric(problem.W)
            and not any(self.drift)
            and all(b > 0 and (tuple(-v for v in a), b) in lines for a, b in lines)
        )
        H, h = zip(*(line for line in lines if self._leads(line[0])), strict=True)
        rows = self.dynamics.rows(H, h)
        self.Z = NodeSets(
            with_mirrors(rows) if self.paired else rows, self.dynamics, effort, self.paired
        )
        if not isinstance(point := self.Z.member(0), Point):
            raise NotInvariant("rounding left the tube empty")
        self.point = point

    def _leads(self, a: Vector) -> bool:
        return not self.paired or next(filter(None, a)) > 0

    def _implied(self, rows: Sequence[Row]) -> Derivation:
        if not (answer := self.Z.implies(rows)).holds:
            raise NotInvariant("the tube is not proven once its numbers are rounded")
        return answer.required()

    def confirm_within(self, bounds: Iterable[tuple[Vector, Fraction]]) -> None:
        """Raise NotInvariant unless the set meets each of these rows."""
        given = list(bounds)
        lines = dict.fromkeys((a if self._leads(a) else tuple(-v for v in a), b) for a, b in given)
        self._implied([Row.of(a, b) for a, b in lines])
        self._limits = dict(given)

    def extent(self, a: Vector) -> Fraction:
        """How much of a constraint the set uses. With many states, the exact maximum is dear."""
        if self.problem.n > MOST_STATES_ALL_ROUND and a in self._limits:
            return self._limits[a]
        if any(a) and not self._leads(a):
            a = tuple(-v for v in a)
        if a not in self._maxima:
            row = Row.of(a, Fraction(0))
            if (optimum := self.Z.region(0).maximize(row.a)) is None:
                raise NotInvariant("rounding left the tube unbounded")
            self._maxima[a] = rational.fraction(optimum.point.value(row.a), row.base)
        return self._maxima[a]

    def sealed(
        self,
        contraction: ContractedEllipsoid | Polytope | None,
        precision: Precision,
        notes: dict[str, Any],
    ) -> Checked:
        """The checked certificate. Raises NotInvariant if the set is not a tube."""
        X, invariance = self.problem.X, self._implied(self.Z.children(self.drift))
        offsets = tightened_offsets(self.problem, [*map(self.extent, X.H)], precision)
        margins = self.dynamics.rows(X.H, [b - t for b, t in zip(X.h, offsets, strict=True)])
        claim: Claim = {
            "kind": "tube",
            "set": set_form(self.Z.rows),
            "drift": texts(self.drift),
            "tightened": texts(offsets),
            "rate_upper": texts(contraction.rate) if contraction else None,
        }
        proof: Proof = {
            "nonempty": encode.point(self.point),
            "invariant": invariance,
            "tightened": self._implied(margins),
            **(contraction.proof() if contraction else {}),
        }
        return seal(serialise(self.problem, claim, proof, self.dynamics.support, notes, version=2))
