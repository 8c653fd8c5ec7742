"""Uniform exponential stability: proven bounds on the joint spectral radius."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import gmpy2
import numpy as np
from gmpy2 import mpq

from ...certificate.claims import Proof
from ...core import rational
from ...core.arrays import Array, exact, identity, solve_semidefinite
from ...core.errors import NotDecided
from ...core.rational import Matrix, Ratio, texts
from ...design.reduction import Reduction
from ...geometry import disturbance, forms
from ...geometry.support import Support
from ...lp.effort import Effort
from ...problem.dynamics import Dynamics
from ..maximal.tree_search import TreeSearch
from . import quadratic
from .growth import (
    GraphStep,
    Growth,
    Spectrum,
    balanced,
    fastest_growth,
    promising_cycles,
    steps_of,
)
from .interval_matrix import ONE, IntervalMatrix, product_of

_POLYTOPE_ROWS = 20_000  # A larger contractive polytope takes the checker more than seconds.
_FINEST_DIGIT = 6  # Rates are stated to seven digits.


def root_up(value: Ratio) -> Ratio:
    """A short rational that is at least the square root."""
    with gmpy2.context(precision=40, round=gmpy2.RoundUp):
        return mpq(gmpy2.sqrt(gmpy2.mpfr(mpq(value))))


class ContractedEllipsoid:
    """L = {x'Px <= 1} at each node. Every step maps its start's into rate times its end's."""

    def __init__(self, forms: Sequence[Matrix], rate: Fraction, switching: bool) -> None:
        self.forms, self.rate, self.switching = forms, rate, switching

    @cached_property
    def radii(self) -> list[Ratio]:
        """A box around L: the square roots of the diagonal of P's inverse."""
        diagonals = [solve_semidefinite(exact(P), identity(len(P))).diagonal() for P in self.forms]
        return [*map(root_up, np.max(diagonals, axis=0))]

    def gauge(self, radii: Sequence[Ratio]) -> Ratio:
        """A factor g such that g · L contains the box with these radii."""
        return root_up(max(exact(radii) @ abs(exact(P)) @ exact(radii) for P in self.forms))

    def proof(self) -> Proof:
        return {"quadratic": texts(self.forms if self.switching else self.forms[0])}


class Polytope:
    """A polytope L around the origin, which every vertex maps into rate · L."""

    def __init__(self, search: TreeSearch, radii: Sequence[Fraction], rate: Fraction) -> None:
        self.search, self.radii, self.rate = search, [mpq(r) for r in radii], rate

    def gauge(self, radii: Sequence[Ratio]) -> Ratio:
        return max(rational.box_support(row.a, radii) / mpq(row.low) for row in self.search.kept)

    def proof(self) -> Proof:
        return {"polytope": {"radii": texts(self.radii), **self.search.closure()}}


class Stability(NamedTuple):
    """`growth` bounds the joint spectral radius from below, and `contraction` from above."""

    growth: Growth | None
    contraction: ContractedEllipsoid | Polytope | None

    @property
    def lower(self) -> Fraction:
        return self.growth.rate if self.growth else Fraction(0)

    @property
    def stable(self) -> bool | None:
        if self.lower >= 1:
            return False
        return True if self.contraction and self.contraction.rate < 1 else None


def contractive_polytope(given: Dynamics, rate: Fraction, effort: Effort) -> Polytope | None:
    """At each node, the largest subset of a box that is invariant under every A / rate.

    None if the search does not end.
    """
    radii = tuple(Fraction(2) ** e for e in balanced(given.matrices)[0])
    scaled = [tuple(tuple(v / rate for v in line) for line in A) for A in given.matrices]
    undisturbed = [Support(disturbance.none(given.n), effort)] * len(given.supports)
    dynamics = Dynamics(scaled, undisturbed, given.moves if given.switching else None)
    H, h = forms.box_rows(tuple(-r for r in radii), radii)
    roots = [row for node in range(dynamics.nodes) for row in dynamics.rows(H, h, node)]
    search = TreeSearch(dynamics, roots, effort).run(max_rows=_POLYTOPE_ROWS)
    return Polytope(search, radii, rate) if search.status == "determined" else None


def _single(dynamics: Dynamics, lower: Fraction, effort: Effort) -> ContractedEllipsoid | None:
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
            if P and quadratic.contracts(
                dynamics.matrices, [GraphStep(0, 0, 0)], [P], rate, effort
            ):
                return ContractedEllipsoid([P], rate, False)
    return None


def _ellipsoid(dynamics: Dynamics, lower: Fraction, effort: Effort) -> ContractedEllipsoid | None:
    matrices, first = dynamics.matrices, dict[Matrix, int]()
    places = [first.setdefault(A, j) for j, A in enumerate(matrices)]
    steps = [*dict.fromkeys(s._replace(matrix=places[s.matrix]) for s in steps_of(dynamics))]
    if len(steps) == 1 and not dynamics.switching:
        return _single(dynamics, lower, effort)
    with effort.limited(effort.left() / 2):  # The exact test and a polytope need the rest.
        proposals = list(quadratic.node_forms(matrices, steps, effort))
    for estimate, found in proposals:
        for slack in (1e-7, 1e-4):
            rate = rational.significant(Fraction(estimate + slack * max(estimate, 1e-3)), 7, 1)
            if quadratic.contracts(matrices, steps, found, rate, effort):
                return ContractedEllipsoid(found, rate, dynamics.switching)
    return None


def stability(dynamics: Dynamics, effort: Effort) -> Stability:
    """Bounds that decide stability, if any are found.

    A quadratic proof comes first, since a contractive polytope can have thousands of facets.
    """
    found = Stability(None, None)
    with suppress(NotDecided):
        effort.poll()
        with effort.limited(effort.left() / 4):
            cycles = promising_cycles(dynamics, effort)
        found = Stability(fastest_growth(dynamics, cycles, effort), None)
        found = found._replace(contraction=_ellipsoid(dynamics, found.lower, effort))
        for share in (Fraction(9, 10), Fraction(1, 2), Fraction(1, 10)):
            rate = rational.significant(found.lower + share * (1 - found.lower), 8, -1)
            enough = found.stable and isinstance(found.contraction, ContractedEllipsoid)
            if (
                enough
                or rate >= 1
                or not (polytope := contractive_polytope(dynamics, rate, effort))
            ):
                break
            found = found._replace(contraction=polytope)
    return found


def tightened(found: Stability, dynamics: Dynamics, effort: Effort) -> Stability:
    """Bring the upper bound down to the lower one, a digit at a time, while polytopes prove it."""
    with suppress(NotDecided):
        for digit in range(1, _FINEST_DIGIT + 1) if found.growth else ():
            rate = rational.significant(found.lower * (1 + Fraction(1, 10**digit)), digit + 1, 1)
            if found.contraction and found.contraction.rate <= rate:
                continue
            if not (polytope := contractive_polytope(dynamics, rate, effort)):
                break
            found = found._replace(contraction=polytope)
    return found


def rate_above(reduction: Reduction, L: ContractedEllipsoid | Polytope) -> Fraction:
    """An upper bound on the plant's rate, from a set that the problem's matrices contract.

    A state in L lies in the box of its radii, so the error adds at most the gauge of the slope
    times that box.
    """
    errors = [exact(mode.error.slope) @ exact(L.radii) for mode in reduction.modes if mode.error]
    if not (added := max((L.gauge(list(error)) for error in errors), default=0)):
        return L.rate
    rate = L.rate + rational.fraction(added)
    short = rational.significant(rate, 7, 1)
    return rate if rate < 1 <= short else short


def rate_below(
    reduction: Reduction, word: Sequence[int], rate: Fraction, effort: Effort
) -> Fraction:
    """A lower bound on the plant's rate, near one that this product of matrices has. Perhaps 0."""
    steps = [reduction.by_matrix[j] for j in word]
    if not all(cases[0].real for _, cases in steps):
        return Fraction(0)  # The plant never takes that step.
    slopes = [exact(m.rounding.slope) if m.rounding else None for m, _ in steps]
    if not any(slope is not None and slope.any() for slope in slopes):
        return rate
    matrices = [exact(cases[0].step.A) for _, cases in steps]
    tries = [rational.significant(rate * (1 - Fraction(1, 10**k)), 7, -1) for k in (6, 3)]
    for lower in sorted({*tries, *[Fraction(1)] * (rate > 1)}, reverse=True):
        factors = [
            (A / mpq(lower), (0 * A if slope is None else slope) / mpq(lower))
            for A, slope in zip(matrices, slopes, strict=True)
        ]
        if _expands(factors, effort):
            return lower
    return Fraction(0)


def _expands(factors: Sequence[tuple[Array, Array]], effort: Effort) -> bool:
    """Whether every product of these intervals (middle, radius) has an eigenvalue beyond 1 in size.

    The trace of a power is at most n in size if there is none.
    """
    intervals = [IntervalMatrix.around(*factor) for factor in factors]
    for middle, radius in product_of(intervals).squares():
        effort.poll()
        if abs(middle.trace()) - radius.trace() > len(middle) * ONE:
            return True
    return False
