"""Why each row of an iterate holds on the maximal control-invariant set C (obligation 19)."""

from collections.abc import Iterable, Sequence

from ...certificate.claims import Proof
from ...certificate.outer_derivation import OuterRows
from ...geometry.projection.fourier_motzkin import lifted
from ...lp.rows import Cover, Row
from .control_system import ControlSystem


class RowOrigins:
    """The outer derivation is in (x, u). This lifts the rows in x that an iteration speaks of."""

    def __init__(self, plant: ControlSystem) -> None:
        self._width = plant.width
        self._lifts = dict(zip(plant.X, plant.lift(plant.X), strict=True))
        self._outer = OuterRows([*self._lifts.values(), *plant.XU])

    def lift(self, row: Row) -> Row:
        """The recorded row in (x, u) that stands for this one."""
        return self._lifts.get(row, row)

    def add_children(self, parent: Row, children: Iterable[Row]) -> None:
        for position, child in enumerate(children):
            self._outer.add_child(child, self.lift(parent), position)

    def add(self, cover: Cover) -> Row:
        """Record a row in x that has an exact cover from recorded rows."""
        self._lifts[cover.row] = self._outer.add_covered(self._lifted(cover))
        return cover.row

    def proof(self, covers: Sequence[Cover]) -> Proof:
        """The keys `outer` and `gap`, which show that C satisfies these covered rows."""
        covers = [*map(self._lifted, covers)]
        return self._outer.proof([cover.row for cover in covers], covers)

    def _lifted(self, cover: Cover) -> Cover:
        premises = [*map(self.lift, cover.premises)]
        return cover._replace(row=lifted(cover.row, self._width), premises=premises)
