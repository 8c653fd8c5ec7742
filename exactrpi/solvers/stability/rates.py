"""Uniform exponential stability: proven bounds on the joint spectral radius."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpq

from ...core import rational
from ...core.errors import NotDecided
from ...core.rational import Matrix, Ratio, texts
from ...geometry import disturbance, forms
from ...geometry.support import Support
from ...lp.effort import Effort
from ...problem.dynamics import Dynamics
from ..maximal.tree_search import Search
from . import quadratic
from .growth import Growth, Spectrum, balanced, fastest_growth

_POLYTOPE_ROWS = 20_000


def root_up(value: Ratio) -> Ratio:
    """A short rational that is at least the square root."""
    with gmpy2.context(precision=40, round=gmpy2.RoundUp):
        return mpq(gmpy2.sqrt(gmpy2.mpfr(mpq(value))))


class Ellipsoid:
    """L = {x'Px <= 1}, which every vertex maps into rate · L."""

    def __init__(self, P: Matrix, rate: Fraction) -> None:
        self.P, self.rate = P, rate

    @cached_property
    def radii(self) -> list[Ratio]:
        """A box around L: the square roots of the diagonal of P's inverse."""
        n = len(self.P)
        lines = [
            [*map(mpq, line), *(mpq(i == k) for k in range(n))] for i, line in enumerate(self.P)
        ]
        for k in range(n):
            head = [v / lines[k][k] for v in lines[k]]
            lines = [[v - line[k] * h for v, h in zip(line, head, strict=True)] for line in lines]
            lines[k] = head
        return [root_up(lines[k][n + k]) for k in range(n)]

    def gauge(self, radii: Sequence[Ratio]) -> Ratio:
        """A factor g such that g · L contains the box with these radii."""
        terms = zip(self.P, radii, strict=True)
        return root_up(
            sum(u * abs(mpq(p)) * v for line, u in terms for p, v in zip(line, radii, strict=True))
        )

    def proof(self) -> dict[str, Any]:
        return {"quadratic": texts(self.P)}


class Polytope:
    """A polytope L around the origin, which every vertex maps into rate · L."""

    def __init__(self, search: Search, radii: Sequence[Fraction], rate: Fraction) -> None:
        self.search, self.radii, self.rate = search, [mpq(r) for r in radii], rate

    def gauge(self, radii: Sequence[Ratio]) -> Ratio:
        return max(rational.box_support(row.a, radii) / mpq(row.low) for row in self.search.kept)

    def proof(self) -> dict[str, Any]:
        return {"polytope": {"radii": texts(self.radii), **self.search.closure()}}


class Stability(NamedTuple):
    """`growth` bounds the joint spectral radius from below, and `contraction` from above."""

    growth: Growth | None
    contraction: Ellipsoid | Polytope | None

    @property
    def stable(self) -> bool | None:
        if self.growth and self.growth.rate >= 1:
            return False
        return True if self.contraction and self.contraction.rate < 1 else None


def contractive_polytope(
    matrices: Sequence[Matrix], rate: Fraction, effort: Effort, graph: Dynamics | None = None
) -> Polytope | None:
    """The largest subset of a box that is invariant under every A / rate, if the search ends.

    With the dynamics of a `graph`, there is such a set for each node.
    """
    radii = tuple(Fraction(2) ** e for e in balanced(matrices)[0])
    scaled = [tuple(tuple(v / rate for v in line) for line in A) for A in matrices]
    still = Support(disturbance.none(len(radii)), effort)
    if graph:
        dynamics = Dynamics(scaled, [still] * len(graph.supports), graph.moves)
    else:
        dynamics = Dynamics(scaled, still)
    H, h = forms.box_rows(tuple(-r for r in radii), radii)
    roots = [row for node in range(dynamics.nodes) for row in dynamics.rows(H, h, node)]
    search = Search(dynamics, roots, effort).run(max_rows=_POLYTOPE_ROWS)
    return Polytope(search, radii, rate) if search.status == "determined" else None


def _single(dynamics: Dynamics, lower: Fraction, effort: Effort) -> Ellipsoid | None:
    """One matrix always has a quadratic proof at any rate above its spectral radius."""
    spectrum = Spectrum(dynamics, [0], effort)
    size = Fraction(max(lower, Fraction(1)))
    rates = [rational.significant(lower + size / 10**k, 7, 1) for k in (5, 3, 2, 1)]
    if spectrum.below(Fraction(1)):  # Then stay below 1, however near the radius is to it.
        rates = [r for r in rates if r < 1] + [1 - Fraction(1, 10 ** (2**k)) for k in range(1, 11)]
    for rate in rates:
        effort.poll()
        # The radius must be a little below the rate, or the sum for P takes too long.
        closeness = 20 + (rate.denominator.bit_length() if rate.denominator > 10**7 else 0)
        if spectrum.below(rate * (1 - Fraction(1, 2**closeness))):
            P = quadratic.lyapunov(dynamics.matrices[0], rate, closeness, effort)
            if P and quadratic.contracts(dynamics.matrices, P, rate, effort):
                return Ellipsoid(P, rate)
    return None


def rates_above(estimate: float) -> list[Fraction]:
    """Short rates to try, for a form that floats find to contract by the estimate."""
    slacks = (slack * max(estimate, 1e-3) for slack in (1e-7, 1e-4))
    return [rational.significant(Fraction(estimate + slack), 7, 1) for slack in slacks]


def _several(matrices: Sequence[Matrix], effort: Effort) -> Ellipsoid | None:
    for estimate, (P,) in quadratic.node_forms(matrices, quadratic.loops(matrices), effort):
        for rate in rates_above(estimate):
            if quadratic.contracts(matrices, P, rate, effort):
                return Ellipsoid(P, rate)
    return None


def stability(dynamics: Dynamics, effort: Effort) -> Stability:
    """Try a quadratic proof first, since a contractive polytope can have thousands of facets."""
    matrices = list(dict.fromkeys(dynamics.matrices))
    found = Stability(None, None)
    with suppress(NotDecided):
        effort.poll()
        found = Stability(fastest_growth(dynamics, effort), None)
        lower = found.growth.rate if found.growth else Fraction(0)
        ellipsoid = (
            _single(dynamics, lower, effort) if len(matrices) == 1 else _several(matrices, effort)
        )
        found = found._replace(contraction=ellipsoid)
        for share in (Fraction(9, 10), Fraction(1, 2), Fraction(1, 10)):
            rate = rational.significant(lower + share * (1 - lower), 8, -1)
            if found.stable is False or (ellipsoid and ellipsoid.rate < 1) or rate >= 1:
                break
            if not (polytope := contractive_polytope(dynamics.matrices, rate, effort)):
                break
            found = found._replace(contraction=polytope)
    return found
