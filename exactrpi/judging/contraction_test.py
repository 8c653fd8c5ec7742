"""Corollary 7: a contractive set L gives the invariant set ν / (1 - λ) · L."""

from fractions import Fraction
from typing import Any, NamedTuple

from gmpy2 import mpq

from ..core import rational
from ..core.errors import InputError, NotDecided
from ..core.rational import texts
from ..geometry.given_set import polyhedron_from
from ..geometry.polyhedron import Polyhedron
from ..lp.effort import Effort
from ..problem.problem import Problem, dynamics_of, require_plain
from ..solvers.maximal.facets import facet_rows
from ..solvers.stability.quadratic import is_positive_definite
from ..solvers.stability.rates import ContractedEllipsoid, Polytope, contractive_polytope, stability
from ..solvers.stability.reachable_support import Reach
from .crosscheck import certify_safe
from .result import CrossCheck


class ContractionTest(NamedTuple):
    """A L ⊆ rate · L and W ⊆ nu · L. `verdict` is the certified judgement of nu / (1 - rate) · L.

    If `holds`, that set is invariant and inside X, so M is nonempty. If not, the test says
    nothing about M.
    """

    holds: bool
    rate: Fraction
    nu: Fraction
    verdict: CrossCheck

    def __str__(self) -> str:
        sizes = f"λ = {rational.brief(self.rate, 6, 1)} and ν = {rational.brief(self.nu, 6, 1)}"
        if self.holds:
            return f"Corollary 7 holds with {sizes}: ν/(1-λ)·L is proven invariant and inside X."
        return f"Corollary 7 does not apply: with {sizes}, ν/(1-λ)·L is not shown to be inside X."


def contraction_test(
    problem: Problem, L: Any = None, *, time_limit: float | None = 60
) -> ContractionTest:
    """If A L ⊆ λ L and W ⊆ ν L, prove or refute that the invariant set ν/(1 - λ)·L lies in X.

    Parameters
    ----------
    L : set, optional
        A polyhedron around the origin. By default a contractive one is sought.

    Returns
    -------
    ContractionTest

    Raises
    ------
    InputError, NotDecided
        If L is not contractive, and if none is found in `time_limit` seconds.

    References
    ----------
    Wang and Axehill, Corollary 7.
    """
    require_plain(problem, "contraction_test")
    effort = Effort(time_limit=time_limit)
    polyhedron = _found(problem, effort) if L is None else polyhedron_from(L, problem.n)
    if not polyhedron.contains([0] * problem.n):
        raise InputError("L: must contain the origin")
    support = dynamics_of(problem, effort).support
    rate = nu = Fraction(0)
    for i, (a, b) in enumerate(zip(polyhedron.H, polyhedron.h, strict=True)):
        effort.poll()
        images = max(polyhedron.support(rational.product((a,), A)[0]) for A in problem.A)
        push = support.bounds(a)[1]
        if images > 0 and images >= b:
            raise InputError(
                f"L: is not contractive: a vertex matrix does not shrink its row {i + 1}"
            )
        if b == 0 and push > 0:
            raise InputError(f"L: no multiple of it contains W, because of its row {i + 1}")
        if b:
            rate, nu = max(rate, Fraction(images) / b), max(nu, push / b)
    factor = nu / (1 - rate)
    if support.irrational or factor.denominator > 10**12:  # A little room keeps the numbers short.
        factor = rational.significant(factor * (1 + Fraction(1, 10**10)), 12, 1)
    H, h = polyhedron.H, [factor * b for b in polyhedron.h]
    verdict = certify_safe(problem, {"H": H, "h": h}, effort)
    return ContractionTest(bool(verdict.admissible and verdict.invariant), rate, nu, verdict)


def _found(problem: Problem, effort: Effort) -> Polyhedron:
    dynamics = dynamics_of(problem, effort)
    found = stability(dynamics, effort)
    L = found.contraction if found.stable else None
    if isinstance(L, ContractedEllipsoid):
        L = contractive_polytope(dynamics, rational.significant((3 * L.rate + 1) / 4, 4, 1), effort)
    if not isinstance(L, Polytope) or L.rate >= 1:
        raise NotDecided("no contractive polytope was found")
    return Polyhedron.from_integer_rows(facet_rows(L.search), problem.n)


def ellipsoid_in_X(problem: Problem, reach: Reach) -> dict[str, Any] | None:
    """The same test with the stability proof's ellipsoid, as the checker reads it."""
    L = reach.contraction
    if not isinstance(L, ContractedEllipsoid) or any(b <= 0 for b in problem.X.h):
        return None
    rows = [([*map(mpq, a)], mpq(b)) for a, b in zip(problem.X.H, problem.X.h, strict=True)]
    factor = L.gauge(reach.W_radii) / (1 - mpq(L.rate))
    if not factor:  # Without disturbance, any size that fits will do.
        sizes = (rational.box_support(a, L.radii) / b for a, b in rows)
        factor = 1 / (2 * max(sizes, default=0) or mpq(1))
    shrink = rational.significant(rational.fraction(1, factor**2), 4, -1)
    P = tuple(tuple(shrink * v for v in line) for line in L.forms[0])
    for a, b in rows:
        gap = [
            [b * b * mpq(p) - u * v for p, v in zip(line, a, strict=True)]
            for line, u in zip(P, a, strict=True)
        ]
        if not is_positive_definite(gap, reach.effort):
            return None
    return {"rate": texts(L.rate), "P": texts(P)}
