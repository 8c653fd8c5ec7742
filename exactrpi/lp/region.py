"""A set of rows that answers questions exactly, by the cheapest layer that can prove them."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np

from ..checker import CUT_BITS
from ..core.rational import Integer
from . import exact, precise
from .bounding_box import BoxProver
from .effort import Effort
from .floating import MANY_STATES, Proposal
from .frame import Floats, Frame
from .rows import BoundingBox, Cover, Infeasible, Point, Row, dot
from .table import FAR, FloatTable

_CHEAP_BASIS = 100_000  # Premises squared times bits. Beyond it, long floats try before integers.
_UNBOUNDED = 1e6  # In units. Beyond this, doubles no longer resolve a set of about one unit.
_CLEAR_SLACK = 1e-6  # A bound this far below a row gives a short cover.
_STALE_BITS = 26  # Units that are this many bits too large blunt the float solver.


class Witness(NamedTuple):
    """A point of the region that breaks a row. Most are never needed as exact points."""

    frame: Frame
    place: Point | Floats

    def point(self) -> Point:
        return self.place if isinstance(self.place, Point) else self.frame.point(self.place)


class Optimum(NamedTuple):
    """A maximiser, and the combination of tight rows that proves it."""

    point: Point
    cover: Cover


class Region:
    """The points that satisfy some rows. If `paired`, each row also stands for its mirror."""

    def __init__(
        self,
        rows: Iterable[Row],
        n: int,
        effort: Effort,
        paired: bool = False,
        frame: Frame | None = None,
    ) -> None:
        rows = list(rows)
        self.n, self.effort, self.paired = n, effort, paired
        self._table = FloatTable(frame or Frame.guess(rows, n, paired), paired, effort)
        self.box: BoundingBox | None = None
        self._enclosure = BoxProver(self._table)
        self._precise = precise.PreciseSolver(self._table)
        self._witness_bits = precise.PRECISIONS[0]  # What the last fine witness took.
        self._rough_credit = 4 if n >= MANY_STATES else 0  # Each miss takes one away.
        self.float_failures = 0
        self._basis: Sequence[Row] = ()  # Where cddlib starts when floats give no lead.
        for row in rows:
            self._table.add(row)

    @classmethod
    def enclosed(cls, rows: Iterable[Row], n: int, effort: Effort) -> Self:
        """A region that is ready for many questions: see `enclose`."""
        region = cls(rows, n, effort)
        region.enclose()
        return region

    @property
    def settles_roughly(self) -> bool:
        """Whether `settle` starts with a rough maximiser, which costs no more than a witness."""
        return self.box is not None and self._rough_credit > 0

    @property
    def frame(self) -> Frame:
        """The units in which floats see the region."""
        return self._table.frame

    @property
    def held(self) -> Sequence[Row]:
        """The rows without their mirror images."""
        return self._table.rows

    def float_lines(self) -> Floats:
        """[a, b] for each of the `held` rows, in the frame's units."""
        return np.column_stack(self._table.arrays())

    def near_rows(self, point: Point) -> Iterable[Row]:
        """The rows that floats cannot show the point to satisfy."""
        return self._table.doubtful(self.frame.floats(point))

    def deepest_point(self) -> Point | None:
        """A guess at the point that is furthest inside."""
        found = self._table.deepest_point()
        return None if found is None else self.frame.point(found.y[:-1])

    def estimated_maximum(self, a: Sequence[Integer]) -> float | None:
        """About the largest a·x in an enclosed region, in the units of that normal's cut."""
        return self._table.estimate(self.frame.direction(a))

    def rough_maximiser(self, a: Sequence[Integer], slack: float | None = None) -> Point | None:
        """A point near the largest a·x that is proven inside, or that misses by at most `slack`."""
        c, table = self.frame.direction(a), self._table
        found = table.maximize(c, 2.0 * self.n if self.box else _UNBOUNDED)
        if found is None or c @ found.y > _UNBOUNDED / 2:
            return None
        inside = (
            table.holds(found.y) if slack is None else table.slacks(found.y).min(initial=0) > -slack
        )
        return self.frame.point(found.y) if inside else None

    def add(self, row: Row) -> None:
        self._table.add(row)

    def drop(self, row: Row) -> None:
        self._table.drop(row)
        self._basis = [r for r in self._basis if r is not row and r.opposite is not row]

    def rows(self) -> list[Row]:
        held = self._table.rows
        return held + [row.mirror() for row in held] if self.paired else list(held)

    def violated(self, point: Point, upper: bool = False) -> list[Row]:
        """The rows that a point or a direction breaks, the worst first."""
        frame = self.frame
        return sorted(self._broken(point, upper), key=lambda r: -frame.relative_excess(r, point))

    def _broken(self, point: Point, upper: bool = False) -> Iterator[Row]:
        filtered = point.d and not self.effort.exact_only
        for row in self.near_rows(point) if filtered else self.rows():
            self.effort.poll()
            if point.excess(row, upper) > 0:
                yield row

    def _simplex(self, start: Sequence[Row]) -> exact.RationalSimplex:
        self.float_failures += 1
        return exact.RationalSimplex(self.frame, start or self._basis, self.violated, self.effort)

    def separates(self, witness: Witness, row: Row) -> bool:
        """Whether a witness is proven to be in the region and to break the row."""
        y, frame = witness.place, self.frame
        if isinstance(y, Point):
            return self._breaks_alone(y, row)
        if witness.frame is not frame:
            return False
        cut = frame.cut(row)
        beyond = dot(cut.floats, y.tolist()) - math.ldexp(cut.high, -CUT_BITS)
        return bool(beyond > self._table.error(y)) and self._table.holds(y)

    def settle(self, row: Row, simplex: bool = True) -> Cover | Witness | None:
        """A cover if the region implies the row, and a witness if it does not.

        None means that the intervals around irrational offsets are too wide to tell, or that
        it takes cddlib's `simplex` and that is not allowed. Raises Infeasible if the region
        turns out to be empty.
        """
        self.effort.poll()
        if not any(row.a) and row.low >= 0:
            return Cover(row, 1, (), (), tied=row.low == 0)
        premises: Sequence[Row] = ()
        if not self.effort.exact_only:
            verdict, premises = self._settle_in_floats(row)
            if verdict is None and not (self.box and premises):  # The LP failed or went far out.
                verdict = self.quick_witness(row)
            if verdict is None and 0 < len(premises) ** 2 * row.bits() < _CHEAP_BASIS:
                verdict = self._exact_cover(row, premises)
            if verdict is not None:
                return verdict
            self.float_failures += 1
            if self._shrink_units(row):
                return self.settle(row, simplex)
            verdict, premises = self._settle_precisely(row, premises, simplex)
            if verdict is not None:
                return verdict
        return self._settle_by_simplex(row, premises) if simplex else None

    def quick_witness(self, row: Row) -> Witness | None:
        """A try that is cheaper than `settle`, for a row that probably cuts the region."""
        self.effort.poll()
        y = None if self.effort.exact_only else self._table.beyond(row)
        witness = None if y is None else Witness(self.frame, y)
        return witness if witness and self.separates(witness, row) else None

    def precise_witness(self, row: Row) -> Witness | None:
        """A witness that may be too fine for doubles. It spends nothing on a cover."""
        corner = self._precise.maximize(row, (), self._witness_bits, bool(self.box))
        if corner and corner.point and self._breaks_alone(corner.point, row):
            self.float_failures += 1
            return Witness(self.frame, corner.point)
        return None

    def settle_quickly(self, row: Row) -> Cover | Witness | None:
        """As `settle`, but None wherever the float solver's answer cannot be confirmed."""
        self.effort.poll()
        return None if self.effort.exact_only else self._settle_in_floats(row)[0]

    def _shrink_units(self, row: Row) -> bool:
        """Leave units that have proved far too large, as a loose or a noisy bound gives."""
        if not self._table.crosses_within(row, 2.0 ** (2 - _STALE_BITS)):
            return False
        old = self.frame.exponents
        new = Frame.guess([*self._table.rows, row], self.n, self.paired).exponents
        if all(before - now <= _STALE_BITS for before, now in zip(old, new, strict=True)):
            return False
        self._table.reframe(Frame(new))
        self.box = None
        return True

    def _settle_in_floats(self, row: Row) -> tuple[Cover | Witness | None, list[Row]]:
        """The confirmed verdict, if any, and the rows that floats propose."""
        frame = self.frame
        *a, b = frame.cut(row).floats
        reach = sum(map(abs, a))
        if self.box and reach < b and (cover := frame.short_cover(row, (), (), self.box)):
            return cover, []
        if not reach:
            return None, []
        c, height = np.array(a) / reach, b / reach

        def judge(proposal: Proposal | None) -> tuple[Cover | Witness | None, list[Row]]:
            if proposal is None:
                return None, []
            if self.separates(witness := Witness(frame, proposal.y), row):
                return witness, []
            premises, multipliers = self._table.premises(proposal)
            weights = [v * reach for v in multipliers]
            cover = frame.short_cover(row, premises, weights, self.box) if self.box else None
            return cover, premises

        if self.settles_roughly:
            verdict, premises = judge(self._table.toward(c))
            self._rough_credit += 1 if verdict else -1
            if verdict:
                return verdict, premises
        enough = height - _CLEAR_SLACK if self.box else -math.inf
        return judge(self._table.maximize(c, max(height, 0.0) + 1, enough) or self._table.toward(c))

    def _settle_precisely(
        self, row: Row, premises: Sequence[Row], patient: bool
    ) -> tuple[Cover | Witness | None, Sequence[Row]]:
        """As `_settle_in_floats`, with ever longer floats."""
        for bits in precise.PRECISIONS:
            boxed = bool(self.box) and bits == precise.PRECISIONS[0]
            if corner := self._precise.maximize(row, premises, bits, boxed):
                if verdict := self._confirm(row, corner):
                    if isinstance(verdict, Witness):
                        self._witness_bits = bits
                    return verdict, ()
                premises = corner.premises
            # No gap between corners is finer than the reciprocal of a determinant.
            finest = (self.n + 1) * max(r.bits() for r in (row, *premises))
            if not patient or bits // 3 > finest:
                break
        return None, premises

    def _exact_cover(self, row: Row, premises: Sequence[Row]) -> Cover | None:
        self.effort.basis += 1
        return exact.confirmed(exact.combination(row, premises, self.effort))

    def _confirm(self, row: Row, corner: precise.Corner) -> Cover | Witness | None:
        """The verdict that a corner in long floats suggests, if it holds exactly."""
        frame = self.frame
        if corner.point is None:
            if cover := exact.contradiction(corner.premises, self.n, self.effort):
                raise Infeasible(cover)
            return None
        if self._breaks_alone(corner.point, row):
            return Witness(frame, corner.point)
        short = self.box and frame.short_cover(row, corner.premises, corner.multipliers, self.box)
        if cover := short or self._exact_cover(row, corner.premises):
            return cover
        point = exact.corner(corner.tight, self.n, self.effort)  # A flat set has no room to round.
        return Witness(frame, point) if point and self._breaks_alone(point, row) else None

    def _breaks_alone(self, point: Point, row: Row) -> bool:
        return point.excess(row, upper=True) > 0 and not any(self._broken(point))

    def _settle_by_simplex(self, row: Row, start: Sequence[Row]) -> Cover | Witness | None:
        simplex = self._simplex(start)
        cap = row.high + abs(row.high) + 1 + self._unit_size(row)
        point = simplex.maximize(row.a, True, cap)
        if point and point.excess(row, upper=True) <= 0:
            combination = simplex.multipliers(row, point, True)
            self._basis = combination.premises
            return exact.confirmed(combination)
        if point and self.violated(point):  # It is inside the upper offsets only.
            point = simplex.maximize(row.a, False, cap)
        if point and point.excess(row, upper=True) > 0:
            self._basis = [r for r in simplex.rows if not point.excess(r)]
            return Witness(self.frame, point)
        return None

    def _unit_size(self, row: Row) -> Integer:
        """About how much a·x changes across the frame's unit cube."""
        return 1 << max(0, self.frame.cut(row).shift + CUT_BITS)

    def inside(self) -> Point | None:
        """A point of the region, or None after an irrational tie. May raise Infeasible."""
        if all(row.leading()[0][-2] >= 0 for row in self._table.rows):
            return Point(1, [0] * self.n)
        start: list[Row] = []
        if not self.effort.exact_only and (proposal := self._table.deepest_point()):
            if self._table.holds(y := proposal.y[:-1]):
                return self.frame.point(y)
            rows = self.rows()
            start = [rows[slot] for slot in proposal.active if slot < len(rows)]
            self.effort.basis += 1
            if cover := exact.contradiction(start, self.n, self.effort):
                raise Infeasible(cover)
        simplex = self._simplex(start)
        point = simplex.maximize([0] * self.n, True)
        return simplex.maximize([0] * self.n, False) if point and self.violated(point) else point

    def maximize(self, a: Sequence[Integer]) -> Optimum | None:
        """The exact maximum of a·x over rational rows, or None if there is no bound.

        Raises Infeasible if the region is empty.
        """
        row, premises = Row(a, 0, 0), list[Row]()
        if not self.effort.exact_only and any(a):
            if proposal := self._table.maximize(self.frame.direction(a), FAR):
                premises, _ = self._table.premises(proposal)
                self.effort.basis += 1
                cover = exact.combination(row, premises, self.effort)
                point = cover and exact.corner(premises, self.n, self.effort)
                if cover and point and not self.violated(point):
                    return Optimum(point, cover)
        simplex = self._simplex(premises)
        point = simplex.maximize(a, False)
        if point is None or not point.d:
            self.inside()  # An unbounded direction says nothing about feasibility.
            return None
        return Optimum(point, simplex.multipliers(row, point, False))

    def enclose(self) -> None:
        """Fit the units to the region, and prove a bounding box in them if floats find one.

        The box stays valid while rows are added, and while rows that follow from others go.
        """
        former, guess = self.frame, Frame.guess(self._table.rows, self.n, self.paired)
        if guess.exponents != former.exponents:
            self._table.reframe(guess)
        if self.effort.exact_only:
            return
        if box := self._enclosure.fit():
            self.box = box
        elif self.box:
            self._table.reframe(former)

    def prove_box(self, exponents: Sequence[int]) -> BoundingBox | None:
        """Move to these units, and prove their unit cube from the rows now in the region."""
        return self._enclosure.prove(exponents)

    def renew(self, box: BoundingBox) -> BoundingBox | None:
        """Move to this box's units, and prove it again from the rows now in the region."""
        return self._enclosure.renew(box)


def has_interior(rows: Sequence[Row], n: int, effort: Effort) -> bool:
    """Whether some point meets each of these rational rows strictly. A row 0 <= 0 is no bar."""
    rows = [row for row in rows if any(row.a) or row.low < 0]
    if all(row.low > 0 for row in rows):
        return True
    point = Region(rows, n, effort).deepest_point()
    if point and all(point.excess(row) < 0 for row in rows):
        return True
    # The largest t <= 1 in a·x + t·|a| <= b. It is bounded, and a low t is always feasible.
    lifted = [Row([*row.a, max(map(abs, row.a)) or 1], row.low, row.low) for row in rows]
    depth = [0] * n + [1]
    deepest = Region([*lifted, Row(depth, 1, 1)], n + 1, effort).maximize(depth)
    return deepest is not None and deepest.point.value(depth) > 0
