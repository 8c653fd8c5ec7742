"""Prove a proposed tube, tighten the constraints by it, and have the checker confirm both."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

from ...certificate import encode
from ...certificate.document import Checked, seal, serialise
from ...core import rational
from ...core.errors import NotDecided
from ...core.rational import Matrix, Vector, texts
from ...geometry import disturbance
from ...geometry.covering import settle_all
from ...geometry.inward_rounding import Precision
from ...lp.effort import Effort
from ...lp.region import Region
from ...lp.rows import Cover, Infeasible, Row
from ...problem.problem import Problem, dynamics_of
from ..stability.outer_halfspaces import MOST_STATES_ALL_ROUND, Bounds
from ..stability.rates import Ellipsoid, Polytope
from .tightening import drift_of, tightened_offsets


class NotInvariant(NotDecided):
    """The proposed set does not do what was hoped. A wider margin for rounding may help."""


class Proposal:
    """The set H e <= h, as a tube for a problem. If it is symmetric, half of the work is spared."""

    def __init__(self, problem: Problem, H: Matrix, h: Vector, effort: Effort) -> None:
        self.problem, self.effort = problem, effort
        self.dynamics, self.drift = dynamics_of(problem, effort), drift_of(problem)
        self._limits: dict[Vector, Fraction] = {}
        lines = dict.fromkeys(zip(H, h, strict=True))
        self.paired = (
            disturbance.is_symmetric(problem.W)
            and not any(self.drift)
            and all(b > 0 and (tuple(-v for v in a), b) in lines for a, b in lines)
        )
        H, h = zip(*(line for line in lines if self._leads(line[0])), strict=True)
        self.own = self.dynamics.rows(H, h)
        self.rows = self._with_mirrors(self.own)
        self.region = Region(self.own, problem.n, effort, self.paired)
        try:
            self.point = self.region.inside()
        except Infeasible:
            raise NotInvariant("rounding left the tube empty") from None
        self.region.enclose()

    def _leads(self, a: Vector) -> bool:
        return not self.paired or next(filter(None, a)) > 0

    def _with_mirrors(self, rows: Sequence[Row]) -> list[Row]:
        return [r for row in rows for r in ((row, row.mirror()) if self.paired else (row,))]

    def _covers(self, rows: Sequence[Row]) -> list[Cover]:
        covers = [v for v in settle_all(self.region, rows) if isinstance(v, Cover)]
        if len(covers) < len(rows):
            raise NotInvariant("the tube is not proven once its numbers are rounded")
        return covers

    def confirm_within(self, bounds: Bounds) -> None:
        """Raise NotInvariant unless the set meets these bounds."""
        given = list(zip(bounds.H, bounds.h, strict=True))
        lines = dict.fromkeys((a if self._leads(a) else tuple(-v for v in a), b) for a, b in given)
        self._covers([Row.of(a, b) for a, b in lines])
        self._limits = dict(given)

    def _invariance(self) -> dict[str, Any]:
        """The error sees w - drift, so each row is first raised by its value at the drift."""
        families = []
        for row in self.own:
            self.effort.poll()
            raised = row.moved(mpq(rational.inner(row.a, self.drift)))
            families.append(self.dynamics.children(raised))
        numbered = list(self.rows)
        for children in families:
            numbered += children + [child.mirror() for child in children if self.paired]
        number = encode.by_position(numbered)
        covers = self._covers([child for children in families for child in children])
        mirrored = (lambda row: number(row.mirror())) if self.paired else None
        return encode.derivation(covers, number, mirrored)

    def _extent(self, a: Vector) -> Fraction:
        """How much of a constraint the set uses. With many states, the exact maximum is dear."""
        if self.problem.n > MOST_STATES_ALL_ROUND and a in self._limits:
            return self._limits[a]
        row = Row.of(a, Fraction(0))
        if (optimum := self.region.maximize(row.a)) is None:
            raise NotInvariant("rounding left the tube unbounded")
        return rational.fraction(optimum.point.value(row.a), row.base)

    def sealed(
        self, contraction: Ellipsoid | Polytope, precision: Precision, notes: dict[str, Any]
    ) -> Checked:
        """The checked certificate. Raises NotInvariant if the set is not a tube."""
        assert self.point is not None  # Rational rows leave no tie.
        X, invariance = self.problem.X, self._invariance()
        offsets = tightened_offsets(self.problem, [*map(self._extent, X.H)], precision)
        margins = self.dynamics.rows(X.H, [b - t for b, t in zip(X.h, offsets, strict=True)])
        number = encode.by_position([*self.rows, *margins])
        claim = {
            "kind": "tube",
            "set": {
                "H": texts([row.normal() for row in self.rows]),
                "h": texts([row.offset() for row in self.rows]),
            },
            "drift": texts(self.drift),
            "tightened": texts(offsets),
            "rate_upper": texts(contraction.rate),
        }
        proof = {
            "nonempty": encode.point(self.point),
            "invariant": invariance,
            "tightened": encode.derivation(self._covers(margins), number),
            **contraction.proof(),
        }
        return seal(serialise(self.problem, claim, proof, self.dynamics.support, notes, version=2))
