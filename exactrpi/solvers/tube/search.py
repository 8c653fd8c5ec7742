"""Find a tube: the largest invariant set within bounds that lie just outside R.

The search runs with a slightly larger W, so that the set stays invariant once it is rounded.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from gmpy2 import mpq, t_div_2exp

from ...certificate.checked import Checked
from ...core import rational
from ...core.errors import NotDecided, Stopped
from ...core.rational import Matrix, Vector
from ...geometry import disturbance, forms
from ...geometry.number_formats import Precision, exact_format, fits, rounded_row
from ...geometry.polyhedron import Polyhedron
from ...geometry.support import Support
from ...lp.effort import Effort
from ...lp.rows import Row
from ...problem.dynamics import Dynamics
from ...problem.problem import Problem
from ..maximal.facets import facet_rows
from ..maximal.tree_search import Progress
from ..rounding.proposals import enlarged_search
from ..stability.extremes import resting_state
from ..stability.outer_halfspaces import MOST_STATES_ALL_ROUND, Bounds, OuterHalfspaces
from ..stability.rates import ContractedEllipsoid, Polytope
from ..stability.reachable_support import MOST_STEPS, Reach
from .coarse import CoarseSearch, too_many_rows
from .proving import NotInvariant, ProposedTube
from .template import Template, template_tubes
from .tightening import drift_of

_MOST_ROWS, _KEPT_BITS = 100_000, 120  # As for `certify`, and twice a double's bits.
# In R's units. Each is several times the error of one rounding, and what floats can confirm.
_MARGINS = {"double": Fraction(1, 2**38), "single": Fraction(1, 2**21)}
_WIDER, _TRIES = 16, 3  # The last margin is then 256 times the first.
_ROWS_A_FACET = 20  # For each matrix. A larger tree is unlikely to thin out to the allowed rows.
_SECONDS_TO_MEASURE = 2.0  # R's width takes longer only if the loop settles very slowly.
_ROUNDED = (
    "This tube in {} precision is a little larger than the one that it came from, and has its own "
    "tightened constraints. The other tube's terminal set does NOT belong to it: `exactrpi tube "
    "--single` gives all three in single precision."
)


class Found(NamedTuple):
    """A checked tube, and the accuracy that it is known to have.

    A `coarse` one is `weaker` if that holds in fewer directions, or with more added, than promised.
    An accuracy that was not measured is infinite.
    """

    checked: Checked
    accuracy: Fraction | float
    all_round: bool
    coarse: bool = False
    weaker: bool = False


class _ShortDynamics(Dynamics):
    """Children keep only their leading bits. The margin for rounding covers what is dropped."""

    def __init__(self, matrices: Sequence[Matrix], support: Support, units: Vector) -> None:
        super().__init__(matrices, support)
        self._exponents = [v.numerator.bit_length() - v.denominator.bit_length() for v in units]
        self._exponents.append(0)  # The offset's.
        self.step_bits = 0

    def children(self, row: Row, positions: Iterable[int] | None = None) -> list[Row]:
        return [*map(self._shortened, super().children(row, positions))]

    def _shortened(self, row: Row) -> Row:
        terms = zip((*row.a, row.low), self._exponents, strict=True)
        top = max((v.bit_length() + e for v, e in terms if v), default=0)
        shift = max(top - max(self._exponents) - _KEPT_BITS, 0)
        *a, b = (t_div_2exp(v, shift) for v in (*row.a, row.low))
        return Row(a, b, b, parent=row.parent, matrix=row.matrix)

    def trim(self, row: Row) -> None:
        """No row is long."""


class TubeSearch:
    """The error's dynamics e⁺ = A e + w - drift, and what is known of its minimal set R.

    Every certificate gets the `notes`, and no tube has more than `most_rows`.
    """

    def __init__(
        self,
        problem: Problem,
        contraction: ContractedEllipsoid | Polytope,
        precision: Precision,
        effort: Effort,
        progress: Progress | None = None,
        notes: dict[str, Any] | None = None,
        most_rows: int | None = None,
    ) -> None:
        self.problem, self.contraction, self.notes = problem, contraction, notes or {}
        self.precision, self.effort, self._progress = precision, effort, progress
        drift, self.W = drift_of(problem), _disturbance_of_the_error(problem)
        reach = Reach(Dynamics(problem.A, Support(self.W, effort)), contraction, effort)
        self.undisturbed = not any(reach.W_radii)
        self.several, self.most_rows = len(set(problem.A)) > 1, most_rows
        self._rest = resting_state(problem.A, drift, effort)
        self._reach, self._coarse = reach, CoarseSearch(reach, problem.X.H)

    @cached_property
    def halfspaces(self) -> OuterHalfspaces:
        """With several matrices, finding R's extent takes longer than a whole coarse tube."""
        return OuterHalfspaces(self._reach, self.problem.X.H)

    def _rooms(self) -> Iterator[tuple[Vector, Fraction]]:
        """For each row of X: at most what is left of it by R around the nominal rest state."""
        for a, b in zip(self.problem.X.H, self.problem.X.h, strict=True):
            used = self.halfspaces.supports[a].lower if any(a) else 0
            yield a, b - rational.inner(a, self._rest) - used

    def broken(self) -> list[int]:
        """The rows of X that no tube fits into, because R itself does not."""
        if "halfspaces" not in vars(self) and not self.undisturbed:  # R's extent was out of reach.
            return []
        images = {rational.apply(A, self._rest) for A in self.problem.A}
        if len(images) > 1:  # The nominal system has no one rest state.
            return []
        return [i for i, (_, room) in enumerate(self._rooms()) if room < 0]

    def find(self, accuracy: Fraction, wanted: Fraction, fitted: bool) -> Found:
        """A tube of this accuracy. If `fitted`, it uses at most half of the room that R leaves.

        With one matrix, even a coarser tube has the `wanted` accuracy along the constraints.
        """
        if self.undisturbed:
            origin = (Fraction(0),) * self.problem.n
            self._check_rows(2 * self.problem.n)
            proposal = ProposedTube(self.problem, *forms.box_rows(origin, origin), self.effort)
            notes = self.notes | {
                "measured": ["There is no disturbance, so the tube is the point 0."]
            }
            checked = proposal.sealed(self.contraction, self.precision, notes)
            return Found(checked, Fraction(0), True)
        halfspaces, closer = self.halfspaces, dict[Vector, Fraction]()
        if fitted and not halfspaces.several:
            closer = {a: wanted * halfspaces.width(a) / 2 for a in halfspaces.directions}
        for a, room in self._rooms() if fitted and not self.broken() else ():
            if room > 0:
                closer[a] = min(room / 2, closer.get(a, room))
        checked = self._within(
            lambda margin: halfspaces.bounds(accuracy, margin, closer),
            lambda bounds: _accuracy_in_words(accuracy, bounds),
        )
        return Found(checked, accuracy, self.problem.n <= MOST_STATES_ALL_ROUND)

    def coarse(self, accuracy: Fraction) -> Found:
        """A tube with few rows, of this accuracy along the constraints and the axes."""
        H, h, floor = self._coarse.find(accuracy, self.most_rows)
        proposal = _proposed(self.problem, H, h, self.precision, self.effort)
        return self._coarse_tube(proposal, accuracy, floor)

    def templates(self) -> Iterator[Template]:
        """Ever smaller sets for `measured`, of which the first is quick. Ends with NotDecided."""
        directions = self._coarse.directions
        for each in template_tubes(self.problem.A, self.W, directions, self.precision, self.effort):
            self._check_rows(len(each.h))
            yield each

    def measured(self, template: Template) -> Found:
        """This set as a tube, with the accuracy that it is found to have."""
        proposal = _from_template(self.problem, template, self.precision, self.effort)
        try:
            with self.effort.limited(min(_SECONDS_TO_MEASURE, self.effort.left() / 2)):
                accuracy, floor = self._coarse.accuracy_of(proposal.extent)
        except Stopped:
            accuracy = floor = Fraction(0)
        if accuracy:
            return self._coarse_tube(proposal, accuracy, floor)
        return _unmeasured(proposal, self.contraction, self.precision, self.notes)

    def _coarse_tube(self, proposal: ProposedTube, accuracy: Fraction, floor: Fraction) -> Found:
        line = (
            f"The tube exceeds R by at most {rational.brief(100 * accuracy, 6, 1)}% of R's width "
            "along every constraint and every axis"
        )
        if floor:
            line += f", plus {rational.brief(floor, 1, 1)} in each state"
        notes = self.notes | {"measured": [f"{line}. It may be looser in other directions."]}
        checked = proposal.sealed(self.contraction, self.precision, notes)
        weaker = bool(floor) or self.problem.n <= MOST_STATES_ALL_ROUND
        return Found(checked, accuracy, all_round=False, coarse=True, weaker=weaker)

    def _check_rows(self, rows: int) -> None:
        if self.most_rows is not None and rows > self.most_rows:
            raise NotDecided(too_many_rows(rows, self.most_rows))

    def around(self, Z: Polyhedron, offsets: Vector) -> Checked:
        """A tube in this precision that hardly exceeds Z, whose tightened offsets these are."""
        X = self.problem.X
        uses = [(a, b - t) for a, b, t in zip(X.H, X.h, offsets, strict=True) if any(a)]
        lines = [*zip(Z.H, Z.h, strict=True), *uses]

        def bounds(margin: Fraction) -> Bounds:
            pad = self.halfspaces.pad(margin)
            h = tuple(b + rational.inner(map(abs, a), pad) for a, b in lines)
            return Bounds(tuple(a for a, _ in lines), h, pad, False)

        return self._within(bounds, lambda _: [_ROUNDED.format(self.precision)])

    def _within(
        self, bounds_for: Callable[[Fraction], Bounds], remarks: Callable[[Bounds], list[str]]
    ) -> Checked:
        """A tube within the bounds that leave a margin for rounding, which grows until it does."""
        margin = _MARGINS[self.precision]
        for _ in range(_TRIES):
            bounds = bounds_for(margin)
            try:
                proposal = ProposedTube(
                    self.problem, *self._rounded_set(bounds, margin), self.effort
                )
                proposal.confirm_within(zip(bounds.H, bounds.h, strict=True))
                notes = self.notes | {"measured": remarks(bounds)}
                return proposal.sealed(self.contraction, self.precision, notes)
            except NotInvariant as why:
                failure, margin = why, margin * _WIDER
        raise failure

    def _rounded_set(self, bounds: Bounds, margin: Fraction) -> tuple[Matrix, Vector]:
        units = [*map(mpq, self.halfspaces.units)]
        dynamics = _ShortDynamics(
            self.problem.A, Support(self.W, self.effort), self.halfspaces.units
        )
        roots, radii = dynamics.rows(bounds.H, bounds.h), [mpq(margin) * unit for unit in units]
        search = enlarged_search(dynamics, roots, radii, self.effort, least_index=False)
        most = _MOST_ROWS
        if self.most_rows is not None:
            most = min(most, len(roots) + _ROWS_A_FACET * len(self.problem.A) * self.most_rows)
        search.run(MOST_STEPS, most, self._progress)
        self.effort.poll()
        if search.status == "empty":  # The next search for R's extent knows more than the last.
            raise NotInvariant("the search for the worst switching fell short")
        if search.status != "determined":
            raise NotDecided(search.reason)
        form = exact_format(self.precision)
        lines = [rounded_row(row, units, form) for row in facet_rows(search)]
        self._check_rows(len(lines))
        return tuple(line[:-1] for line in lines), tuple(line[-1] for line in lines)


def tube_without_a_rate(
    problem: Problem,
    precision: Precision,
    effort: Effort,
    notes: dict[str, Any],
    most_rows: int | None,
) -> Found:
    """The first template. Its invariance needs no proof of stability. Raises NotDecided."""
    W, directions = (
        _disturbance_of_the_error(problem),
        (*problem.X.H, *rational.identity(problem.n)),
    )
    if not any(disturbance.radii_of(W)):
        raise NotDecided("there is no disturbance")
    first = next(template_tubes(problem.A, W, directions, precision, effort))
    if most_rows is not None and len(first.h) > most_rows:
        raise NotDecided(too_many_rows(len(first.h), most_rows))
    return _unmeasured(_from_template(problem, first, precision, effort), None, precision, notes)


def _disturbance_of_the_error(problem: Problem) -> disturbance.Disturbance:
    return disturbance.shifted(problem.W, tuple(-v for v in drift_of(problem)))


def _proposed(
    problem: Problem, H: Matrix, h: Vector, precision: Precision, effort: Effort
) -> ProposedTube:
    if not fits([v for line in (*H, h) for v in line], precision):
        raise NotDecided(f"the tube's numbers are beyond {precision} precision")
    return ProposedTube(problem, H, h, effort)


def _from_template(
    problem: Problem, template: Template, precision: Precision, effort: Effort
) -> ProposedTube:
    proposal = _proposed(problem, template.H, template.h, precision, effort)
    with suppress(NotInvariant):  # Then the exact maxima are found, which takes longer.
        proposal.confirm_within(template.extents.items())
    return proposal


def _unmeasured(
    proposal: ProposedTube,
    contraction: ContractedEllipsoid | Polytope | None,
    precision: Precision,
    notes: dict[str, Any],
) -> Found:
    notes = notes | {"measured": ["How far the tube exceeds R was not measured."]}
    return Found(proposal.sealed(contraction, precision, notes), math.inf, False, coarse=True)


def _accuracy_in_words(accuracy: Fraction, bounds: Bounds) -> list[str]:
    where = "in every direction" if bounds.all_round else "along every constraint and every axis"
    lines = [
        f"The tube exceeds R by at most {rational.brief(100 * accuracy, 3, 1)}% of R's width "
        f"{where}, plus {rational.brief(max(bounds.floor), 1, 1)} in each state for rounding. "
        "The solver computed this with rigorous error bounds."
    ]
    if not bounds.all_round:
        lines.append("With more than three states, it may be looser in other directions.")
    return lines
