"""A large safe ellipsoid with short numbers, and the same in a given number format."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from fractions import Fraction

import numpy as np
from gmpy2 import mpq

from ...certificate.ellipsoid import CertifiedEllipsoid
from ...certificate.starting_region import UnsafeStart
from ...core import rational
from ...core.arrays import as_matrix, exact, floats
from ...core.errors import InputError, NotDecided, printable
from ...core.rational import Vector
from ...geometry.ellipsoid import Ellipsoid, on_grid, root_above
from ...geometry.number_formats import binary, number_format
from ...lp.effort import Effort
from ...lp.frame import Floats
from ...problem.problem import Problem
from ..maximal.initial import SEARCH_SECONDS, RegionJudge
from .multipliers import Image
from .proving import EllipsoidProver
from .sdp import require_clarabel
from .search import ShapeSearch

_SEARCH = 0.65  # The share of the time for a search. The proof and the check need the rest.
_RANGE = 1e140  # P has the squares of the rows, and doubles must hold them.
_DIGITS = (4, 5, 6, 8, 10, 13, 16)
_SHRINK = Fraction(5001, 5000)  # Keeps the rounded set off the rows, within the search's margin.


def largest_ellipsoid(problem: Problem, judge: RegionJudge, effort: Effort) -> CertifiedEllipsoid:
    """A safe ellipsoid, which holds the starting region if it can. Raises NotDecided."""
    require_clarabel()
    # The proof may run a little over, and is not interrupted: without it there is nothing to show.
    prover = EllipsoidProver(problem, Effort(False, 1.2 * effort.left() + 1))
    center = _equilibrium(prover)
    rows, images = _rows(prover, center), []
    for j, W in prover.disturbances.items():
        images += _nonzero(prover.ways[W][0].images(problem.A[j], center))
    aims: list[list[Image]] = [[]]
    if prover.region_ways and not judge.unsafe:
        aims.insert(0, _nonzero(prover.region_ways[0].images(None, center)))
    if not all(1 / _RANGE < abs(row).max() < _RANGE for row in rows):
        raise NotDecided("X is too large or too small for a search in floats")
    for aim in aims:
        with np.errstate(all="ignore"):
            search = ShapeSearch(images + aim, rows, effort.portion(_SEARCH * (0.7 if aim else 1)))
            search.run()
        for S in _short_forms([sized.Q for sized in reversed(search.found)], center):
            if not _seems_safe(prover, S) or (aim and not prover.seems_to_hold_region(S)):
                continue
            if not prover.seems_to_hold_region(S):
                judge.search(SEARCH_SECONDS)
            if (checked := prover.certificate(S, judge)).verdict.safe:
                return CertifiedEllipsoid(checked, problem)
    if search.hurried:
        raise NotDecided(
            "no safe ellipsoid was found: Lyapunov's equation gives none, and the semidefinite "
            "program needs more time or memory than it may take"
        )
    raise NotDecided(
        "no safe ellipsoid was found. The disturbance may be too large for one, or the matrices "
        "may have no common quadratic Lyapunov function. A polytope may still exist"
    )


def _nonzero(images: Iterable[tuple[Vector, Image]]) -> list[Image]:
    return [Image(A, [block for block in blocks if block.any()]) for _, (A, blocks) in images]


def _equilibrium(prover: EllipsoidProver) -> Vector:
    """Where the middle matrix comes to rest under the middle disturbance."""
    A = np.mean([floats(prover.problem.A[j]) for j in prover.disturbances], axis=0)
    middles = [exact(ways[0].centers).mean(axis=0) for ways in prover.ways.values()]
    w = floats(np.mean(middles, axis=0))
    with suppress(np.linalg.LinAlgError):
        if np.isfinite(rest := np.linalg.solve(np.eye(len(A)) - A, w)).all():
            return rational.vector(rest, "center")
    return (Fraction(0),) * len(A)


def _rows(prover: EllipsoidProver, center: Vector) -> Floats:
    """The a with |a·(x − center)| <= 1, one for each two opposite rows of X."""
    rows: dict[Vector, None] = {}
    for (a, b), name in prover.rows.items():
        if (room := b - rational.inner(a, center)) <= 0:
            raise NotDecided(
                f"the loop's equilibrium is not strictly within {printable(name)}, so no "
                "ellipsoid about it is safe"
            )
        sign = 1 if next(filter(None, a)) > 0 else -1
        rows[tuple(sign * v / room for v in a)] = None
    return floats(list(rows)).reshape(-1, len(center))


def _seems_safe(prover: EllipsoidProver, S: Ellipsoid) -> bool:
    with suppress(InputError):  # Rounding can cost P its definiteness.
        _ = S.inverse
        return all(limit.level >= 1 for limit in prover.limits(S)) and prover.seems_invariant(S)
    return False


def _short_forms(shapes: Iterable[Floats], center: Vector) -> Iterator[Ellipsoid]:
    for Q in shapes:
        root = np.linalg.inv(np.linalg.cholesky(Q))
        P = root.T @ root
        S = Ellipsoid(as_matrix(exact(P + P.T) * mpq(_SHRINK / 2)), center)
        yield from (_with_digits(S, digits) for digits in _DIGITS)


def _with_digits(S: Ellipsoid, digits: int) -> Ellipsoid:
    """Entries that are small beside their row and column get fewer digits, or become 0."""
    sizes, step = [root_above(line[k]) for k, line in enumerate(S.P)], Fraction(10) ** (1 - digits)
    units = (Fraction(10) ** rational.decade(step / rational.fraction(size)) for size in sizes)
    center = tuple(round(c / unit) * unit for c, unit in zip(S.center, units, strict=True))
    return Ellipsoid(on_grid(exact(S.P), sizes, step), center)


def rounded_ellipsoid(
    source: CertifiedEllipsoid, precision: str | int, effort: Effort
) -> CertifiedEllipsoid:
    """A safe ellipsoid whose numbers are exactly doubles, singles or N-digit decimals."""
    form = number_format(precision)
    if not source.set_passes:
        raise InputError("the ellipsoid is not proven safe, so there is no safe set to round")
    problem = source.designed or source.problem
    if problem.exactness != source.exactness:
        problem = problem.standing_for(source.exactness, ())
    prover, judge = EllipsoidProver(problem, effort), None
    if source.judges_region:
        judge = RegionJudge(problem, effort)
        if source.checked.verdict.initial is False:
            judge.unsafe = UnsafeStart.read(source.checked.proof["initial"], problem)

    def nearest(value: Fraction) -> Fraction:
        return form.decimal(value) if form.digits else binary(value, form.binary[0])

    for S in _scaled_and_rounded(source.ellipsoid, nearest, form.error):
        effort.poll()
        if not _seems_safe(prover, S) or (source.initial and not prover.seems_to_hold_region(S)):
            continue
        checked = prover.certificate(S, judge)
        if checked.verdict.safe and (checked.verdict.initial or not source.initial):
            return CertifiedEllipsoid(checked, problem)
    raise NotDecided(
        f"the ellipsoid has no margin for errors of {rational.brief(form.error, 1)}; "
        "more digits may help"
    )


def _scaled_and_rounded(
    S: Ellipsoid, nearest: Callable[[Fraction], Fraction], error: Fraction
) -> Iterator[Ellipsoid]:
    """First as it is, and then ever smaller, for X's sake, or larger, for the disturbance's."""
    changes = [error * 4**k for k in range(math.ceil(-math.log(error, 4)))]
    center = tuple(map(nearest, S.center))
    for factor in [Fraction(1), *(1 + sign * v for v in changes for sign in (1, -1))]:
        yield Ellipsoid(tuple(tuple(nearest(factor * v) for v in line) for line in S.P), center)
