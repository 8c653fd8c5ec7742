"""The iteration C_0 = X, C_(k+1) = the states of C_k that some allowed input keeps in C_k."""

from collections.abc import Callable, Sequence

from gmpy2 import mpq

from ...core.rational import Ratio
from ...geometry.overhang import Shape
from ...geometry.projection.fourier_motzkin import PairSums
from ...geometry.projection.projector import Projector, cover_of
from ...geometry.projection.redundancy import Pruner
from ...lp.rows import Cover, Infeasible, Row
from .control_system import ControlSystem
from .row_origins import RowOrigins
from .shortening import Outward

_CAUTION = 0.9  # Some of the new rows have only redundant children.


class Iteration:
    """Only the rows that a step adds have children in the next. Subclasses say what is kept.

    Attributes
    ----------
    rows : list of Row
        The last complete iterate.
    new : list of Row
        The rows that it has gained. Without any, the iteration stands still.
    steps : int
        The number of steps that changed the set.
    contradiction : Cover or None
        Why the iterate is empty, if it is.
    """

    def __init__(self, plant: ControlSystem, start: Sequence[Row]) -> None:
        self.plant, self.rows, self.new, self.steps = plant, list(start), list(start), 0
        self.contradiction: Cover | None = None
        self.shape = Shape(start, plant.n, plant.effort)  # Its region follows the iterates.
        self.projector = Projector(plant.width, plant.n, plant.effort)
        self.pruner = Pruner(self.shape.region)
        self.ended = False
        self._rows_before = len(start)
        try:
            self.shape.region.inside()
        except Infeasible as empty:
            self.contradiction, self.ended = empty.cover, True

    def step(self) -> None:
        rows = self.plant.XU if self.steps == 0 else []
        self._rows_before = len(self.rows)
        try:
            sums = self.projector.add([*rows, *(r for row in self.new for r in self._fed(row))])
            self.new = self.pruner.admit(sums, lambda i: self._keep(sums, i))
        except Infeasible as empty:
            self.contradiction = empty.cover
        self.rows, self.ended = list(self.pruner.rows), bool(self.contradiction or not self.new)
        self.steps += bool(self.contradiction or self.new)

    def expected_pairs(self) -> int:
        """A low guess at the projector's pairs after the next step. They go with the rows²."""
        growth = len(self.rows) / max(1, self._rows_before)
        return int(_CAUTION * self.projector.pairs() * growth**2) if self.steps > 1 else 0

    def _fed(self, row: Row) -> list[Row]:
        """A row's children, and the row itself, since it makes many of them redundant."""
        return [*self.plant.lift([row]), *self.plant.dynamics.children(row)]

    def _keep(self, sums: PairSums, i: int) -> Row | None:
        raise NotImplementedError


class InnerIteration(Iteration):
    """Keeps each row tightened. The set is control-invariant once it implies all true rows."""

    def __init__(
        self, plant: ControlSystem, start: Sequence[Row], tighten: Callable[[Row], Row]
    ) -> None:
        super().__init__(plant, start)
        self._tighten = tighten

    def _keep(self, sums: PairSums, i: int) -> Row:
        return self._tighten(sums.row(i))


class OuterIteration(Iteration):
    """Every iterate contains C, and its `origins` show that.

    It is `exact` until it has to keep an irrational offset, for which it takes an upper bound.
    """

    def __init__(self, plant: ControlSystem) -> None:
        super().__init__(plant, plant.X)
        self.origins, self.exact = RowOrigins(plant), True

    def _fed(self, row: Row) -> list[Row]:
        children = self.plant.dynamics.children(row)
        self.origins.add_children(row, children)
        return [self.origins.lift(row), *children]

    def _keep(self, sums: PairSums, i: int) -> Row | None:
        found = sums.row(i)
        self.exact = self.exact and found.low == found.high
        row = self.plant.canonical(found.a, found.high)
        pairs = zip((*row.a, row.high), (*found.a, found.high), strict=True)
        factor = next((mpq(u, v) for u, v in pairs if v), 1)
        return self.origins.add(cover_of(row, self.projector.sources(sums.parts(i), factor)))


class ShortOuterIteration(OuterIteration):
    """Keeps short rows, and only those that cut more than a share of a given set's width."""

    def __init__(self, plant: ControlSystem, ruler: Shape, share: Ratio) -> None:
        super().__init__(plant)
        self.exact = False
        self._loosen = Outward(plant, ruler, share, self.shape, self.origins)

    def step(self) -> None:
        if self.steps <= self.plant.n or self.steps.bit_count() == 1:
            self._loosen.bound_by(self.shape.region)
        super().step()

    def _keep(self, sums: PairSums, i: int) -> Row | None:
        row = super()._keep(sums, i)
        return row and self._loosen(row)
