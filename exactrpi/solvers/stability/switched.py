"""Proven bounds on the constrained joint spectral radius: the fastest growth a step on a graph."""

from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

from ...core import rational
from ...core.errors import NotDecided
from ...core.rational import Matrix, texts
from ...lp.effort import Effort
from ...problem.dynamics import Dynamics
from . import quadratic
from .cycles import fastest_cycle, promising_cycles, steps_of
from .growth import Growth
from .rates import Polytope, contractive_polytope, rates_above

_FINEST_DIGIT = 6


class Ellipsoids(NamedTuple):
    """{x'Px <= 1} for each node. Every move maps its start's into rate times its end's."""

    forms: list[Matrix]
    rate: Fraction

    def proof(self) -> dict[str, Any]:
        return {"quadratic": texts(self.forms)}


class GraphStability(NamedTuple):
    """`growth` bounds the radius from below, and `contraction` from above."""

    growth: Growth | None
    contraction: Ellipsoids | Polytope | None

    @property
    def lower(self) -> Fraction:
        return self.growth.rate if self.growth else Fraction(0)

    @property
    def stable(self) -> bool | None:
        if self.lower >= 1:
            return False
        return True if self.contraction and self.contraction.rate < 1 else None


def graph_stability(dynamics: Dynamics, effort: Effort, seconds: float) -> GraphStability:
    """Bounds that decide stability, if any are found. Floats get a share of the seconds."""
    found = GraphStability(None, None)
    with suppress(NotDecided):
        effort.poll()
        with effort.limited(seconds / 4):
            cycles = promising_cycles(dynamics, effort)
        growth = fastest_cycle(dynamics, cycles, effort)
        found = GraphStability(growth, None)
        found = GraphStability(growth, _ellipsoids(dynamics, effort, seconds / 3))
        for share in (Fraction(9, 10), Fraction(1, 2), Fraction(1, 10)):
            rate = rational.significant(found.lower + share * (1 - found.lower), 8, -1)
            if found.stable is not None or rate >= 1:
                break
            if not (polytope := _polytope(dynamics, rate, effort)):
                break
            found = GraphStability(growth, polytope)
    return found


def tightened(found: GraphStability, dynamics: Dynamics, effort: Effort) -> GraphStability:
    """Bring the upper bound down to the lower one, a digit at a time, while polytopes prove it."""
    with suppress(NotDecided):
        for digit in range(1, _FINEST_DIGIT + 1) if found.growth else ():
            rate = rational.significant(found.lower * (1 + Fraction(1, 10**digit)), digit + 1, 1)
            if found.contraction and found.contraction.rate <= rate:
                continue
            if not (polytope := _polytope(dynamics, rate, effort)):
                break
            found = found._replace(contraction=polytope)
    return found


def _polytope(dynamics: Dynamics, rate: Fraction, effort: Effort) -> Polytope | None:
    return contractive_polytope(dynamics.matrices, rate, effort, dynamics)


def _ellipsoids(dynamics: Dynamics, effort: Effort, seconds: float) -> Ellipsoids | None:
    matrices, steps = dynamics.matrices, list(dict.fromkeys(steps_of(dynamics)))
    with effort.limited(seconds):
        proposals = list(quadratic.node_forms(matrices, steps, effort))
    for estimate, forms in proposals:
        for rate in rates_above(estimate):
            if quadratic.contracts_along(matrices, steps, forms, rate, effort):
                return Ellipsoids(forms, rate)
    return None
