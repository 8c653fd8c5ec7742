"""The rows of a draft while their offsets move, with the covers that keep the set invariant."""

import numpy as np

from ....lp.bases import Flags, Indices
from ....lp.frame import Floats
from . import offset_lp
from .closure import NONE, SLACK, Closure, Duties
from .float_model import line_sizes
from .node_polytopes import NodePolytopes
from .single_precision import BITS
from .thinning import thin

_LEVELLINGS = 2  # With renewed covers the second gains a tenth of the gap, and a third little.
_AMPLE = 0.25  # Of the tightening. A cover with this much slack is not worth renewing.


class Levelling:
    """Some rows of a closure. S reaches `depths` along their normals, and M at most `reaches`.

    The `stale` duties first get their best covers, which the others have already.

    Attributes
    ----------
    numbers
        The closure's numbers of the rows.
    changes
        How much to add to each row's offset, in steps that single precision holds.
    """

    def __init__(
        self,
        closure: Closure,
        duties: Duties,
        kept: Flags,
        depths: Floats,
        reaches: Floats,
        stale: Flags,
    ) -> None:
        self._closure, self._depths, self._reaches = closure, depths, reaches
        regions = closure.regions
        self._sizes = line_sizes(closure.model.anchored(closure.whole, regions.nodes))
        current = np.append(kept, True)[duties.parents] & ~closure.empty[duties.nodes]
        self._duties, self._slack = duties, _slack(duties, regions.lines[:, -1])
        self.numbers, self.changes = np.arange(len(kept)), np.zeros(len(kept))
        self._places, self._count = np.arange(len(current)), len(current)  # Of the duties.
        regions.restrict(kept)
        self._renew(regions, np.flatnonzero(current & (stale | (duties.rows < 0).any(axis=1))))
        self._keep(kept, current)

    @property
    def is_invariant(self) -> bool:
        return not (self._slack[self._duties.parents != NONE] < -SLACK / 2).any()

    def level(self, widest: float = 0.0) -> None:
        """Make the largest gap least. It may grow to the `widest`, if some duties are missed."""
        closure, ceiling = self._closure, widest / (1 + widest)
        for _ in range(_LEVELLINGS):
            if self.changes.any():
                tight = np.flatnonzero(self._slack < _AMPLE * closure.tightening)
                self._renew(self._regions(), tight)
            if not self._move(offset_lp.level(self._program(), ceiling)):
                return
            ceiling = 0.0

    def thin(self, gap: float = 0.0) -> None:
        """Drop the rows that the moved set can do without, after widening its gap to this one."""
        if gap:
            self._move(offset_lp.widen(self._program(), gap / (1 + gap)))
        duties, regions = self._duties, self._regions()
        reserve = offset_lp.RESERVE * self._closure.tightening * 2 * duties.have_slack()
        kept, gains = np.ones(len(regions), bool), self._gains(self.changes)
        thin(regions, duties._replace(limits=duties.limits + gains - reserve), kept)
        self._slack = _slack(duties, regions.lines[:, -1]) + gains
        current = np.append(kept, True)[duties.parents]
        regions.restrict(kept)
        self._renew(regions, np.flatnonzero(current & (duties.rows < 0).any(axis=1)))
        self._keep(kept, current)
        self._move(offset_lp.enlarge(self._program()))

    def sensitivities(self, gap: float) -> Floats:
        """For each of the closure's duties, how much its slack would help to reach this gap."""
        program, values = self._program(), np.zeros(self._count)
        values[self._places[program.given.duties]] = offset_lp.sensitivities(
            program, gap / (1 + gap)
        )
        return values

    def _keep(self, kept: Flags, current: Flags) -> None:
        """Go on with only these rows and duties, and number them afresh."""
        walls = np.arange(-2 * self._closure.model.n, 0)
        places = np.append(np.where(kept, np.cumsum(kept) - 1, NONE), walls)
        duties = Duties._make(part[current] for part in self._duties)
        self._duties = duties._replace(rows=places[duties.rows], parents=places[duties.parents])
        self._slack, self._places = self._slack[current], self._places[current]
        self.numbers, self.changes = self.numbers[kept], self.changes[kept]

    def _regions(self) -> NodePolytopes:
        regions, moved = self._closure.regions, NodePolytopes(self._closure.model)
        lines = regions.lines[self.numbers]
        lines[:, -1] += self.changes
        moved.add(lines, regions.nodes[self.numbers])
        return moved

    def _renew(self, regions: NodePolytopes, places: Indices) -> None:
        """Give these duties their best covers."""
        duties = self._duties
        lines, start = duties.lines[places], duties.rows[places]
        found = regions.maximize(lines[:, :-1], duties.nodes[places], start=start)
        duties.rows[places], duties.weights[places] = found.rows, found.weights
        limits = np.minimum(duties.limits[places], lines[:, -1])
        self._slack[places] = limits - found.value + self._gains(self.changes)[places]

    def _gains(self, changes: Floats) -> Floats:
        """How far each duty's limit moves with its parent."""
        return self._duties.scales * _at(changes, self._duties.parents)

    def _program(self) -> offset_lp.Program:
        closure, numbers = self._closure, self.numbers
        reaches = self._reaches[numbers]
        # A line through the anchor stays.
        scales = np.where(closure.regions.lines[numbers, -1] < 0.5, 0.0, reaches)
        given = offset_lp.conditions(self._duties, self._slack, scales)
        gaps, grain = 1 - (self._depths[numbers] + self.changes) / reaches, 1 / self._sizes[numbers]
        return offset_lp.Program(
            given, gaps, scales, grain, closure.tightening, closure.model.effort
        )

    def _move(self, more: Floats) -> bool:
        """Add these changes, unless there are none or single precision would not hold them."""
        duties, changes = self._duties, self.changes + more
        offsets = self._closure.whole[self.numbers, -1] + changes * self._sizes[self.numbers]
        if not more.any() or (abs(offsets) > 2 ** (BITS + 1)).any():
            return False
        self.changes = changes
        self._slack += self._gains(more) - (abs(duties.weights) * _at(more, duties.rows)).sum(
            axis=1
        )
        return True


def _slack(duties: Duties, offsets: Floats) -> Floats:
    """What each cover has to spare, apart from any weight on the walls."""
    used: Floats = (abs(duties.weights) * _at(offsets, duties.rows)).sum(axis=1)
    return np.minimum(duties.limits, duties.lines[:, -1]) - used


def _at(values: Floats, rows: Indices) -> Floats:
    """The values of these rows, with 0 for a wall and for the parent that a root lacks."""
    return np.where(rows < 0, 0.0, values[rows.clip(0)])
