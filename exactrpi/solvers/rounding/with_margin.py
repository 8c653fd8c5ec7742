"""Proposals for a subset of an invariant set that is invariant with a given margin."""

from collections.abc import Iterator, Sequence
from operator import mul

import numpy as np
from gmpy2 import mpq

from ...core import rational
from ...core.rational import Integer, Ratio
from ...geometry.number_formats import Enlarged, exact_format, rounded_row
from ...geometry.support import Support
from ...lp.effort import Effort
from ...lp.frame import Floats
from ...lp.rows import Row
from ...problem.dynamics import Dynamics
from ..control.control_system import ControlSystem
from ..maximal.facets import facet_rows
from ..maximal.tree_search import DEFAULT_MAX_STEPS, TreeSearch
from .control import inner_rows
from .listed_rows import inherited_losses

_ALIKE = 1e-4  # Well above what rounding to singles does to a row, with its margin.


class MarginBox:
    """A box whose radii are a share of the states' units.

    A row in the `uncontrolled` states alone can have no margin, so it is left exactly as it is.
    """

    def __init__(
        self, share: Ratio, units: Sequence[Ratio], uncontrolled: range, effort: Effort
    ) -> None:
        self.share, self.units, self.uncontrolled, self.effort = share, units, uncontrolled, effort
        self.radii = [share * unit for unit in units]
        self._form = exact_format("double")

    def spares(self, a: Sequence[Integer]) -> bool:
        return all(k in self.uncontrolled for k, v in enumerate(a) if v)

    def of(self, a: Sequence[Integer]) -> Ratio:
        return mpq(0) if self.spares(a) else rational.box_support(a, self.radii)

    def _rounded(self, row: Row, inward: Ratio = 0, grain: Integer = 1) -> Row:
        if self.spares(row.a):
            return Row.of(row.normal(), row.offset(), grain)
        *a, b = rounded_row(row, self.units, self._form, inward)
        return Row.of(a, b, grain)

    def inherited(self, rows: Sequence[Row], children: Sequence[Row]) -> list[Row]:
        """The same rows, moved inwards as in `inherited_losses`. It takes no LP."""
        lines = np.array([*map(self._in_units, rows)])

        def listed_as(child: Row) -> Row | None:
            """In a set that was rounded, a child is only close to its row."""
            distances = abs(lines - self._in_units(child)).max(axis=1)
            return rows[distances.argmin()] if distances.min() < _ALIKE else None

        spared = {row for row in rows if self.spares(row.a)}
        lost = inherited_losses(rows, children, self.radii, spared, listed_as)
        return [self._rounded(row, mpq(lost.get(row, 0))) for row in rows]

    def _in_units(self, row: Row) -> Floats:
        line = [*map(mul, row.a, self.units), mpq(row.low)]
        size = max(map(abs, line)) or 1
        return np.array([float(v / size) for v in line])

    def invariant_rows(self, dynamics: Dynamics, roots: Sequence[Row]) -> Iterator[list[Row]]:
        """The maximal set within the roots, if it is found, with the margin on them and on W."""
        supports = {S: _WithMargin(S, self) for S in dynamics.supports}
        enlarged = dynamics.with_supports([supports[S] for S in dynamics.supports])
        tighter = [row.moved(-self.of(row.a)) for row in roots]
        search = TreeSearch(enlarged, tighter, self.effort, least_index=False)
        search.run(DEFAULT_MAX_STEPS, 100 * len(roots) * dynamics.s + 1000)
        self.effort.poll()
        if search.status == "determined":
            yield [self._rounded(row) for row in facet_rows(search) if any(row.a)]

    def control_invariant_rows(
        self, plant: ControlSystem, rows: Sequence[Row]
    ) -> Iterator[list[Row]]:
        """The same for free inputs. The limits on the inputs get the margin too."""

        def tighten(row: Row) -> Row:
            return self._rounded(row.moved(-self.of(row.a)), grain=plant.dynamics.grain)

        XU = [row.moved(-self.of(row.a[: plant.n]) - self.share * abs(row.low)) for row in plant.XU]
        altered = plant.altered(_WithMargin(plant.dynamics.support, self), XU)
        if found := inner_rows(plant, altered, rows, tighten):
            yield found


class _WithMargin(Enlarged):
    def __init__(self, support: Support, margin: MarginBox) -> None:
        super().__init__(support.W, margin.effort, margin.radii, support.bits)
        self._margin = margin

    def margin(self, a: Sequence[Integer]) -> Ratio:
        return self._margin.of(a)
