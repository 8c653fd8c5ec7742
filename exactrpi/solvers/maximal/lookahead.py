"""With one matrix, show by a few tests that many levels of rows all cut the set.

Each row then has one child, so the tree is a set of lines. If a point of X_(d-1) breaks a row of
depth d, its worst successor is in X_(d-2) and breaks the parent. So a witness for one row vouches
for all of its ancestors, and bisection finds how far each line goes on cutting.
"""

from collections.abc import Sequence

from ...lp.region import Region, Witness
from ...lp.rows import Row
from ...problem.dynamics import Dynamics


class Lookahead:
    """The next levels below a frontier.

    `child` has the rows that were built. `cutting` has those that are known to cut the iterate
    before theirs; the deepest on each line comes with its witness.
    """

    def __init__(self, dynamics: Dynamics, region: Region) -> None:
        self.child: dict[Row, Row] = {}
        self.cutting: dict[Row, Witness | None] = {}
        self._dynamics, self._region = dynamics, region
        self._rows: list[Row] = []  # Level by level, so that a line is a slice.
        self._held = self._failures = 0

    def all_cut(self, frontier: Sequence[Row]) -> bool:
        """Whether the next level needs no test."""
        return all(self.child.get(row) in self.cutting for row in frontier)

    def explore(self, frontier: Sequence[Row], levels: int) -> None:
        """Build and test so many levels. The region ends up as it was."""
        self.child, self.cutting, rows = {}, {}, list(frontier)
        for place in range(levels * len(frontier)):
            self._region.effort.poll()
            rows += self._dynamics.children(rows[place])
            self.child[rows[place]] = rows[-1]
        self._rows = rows[len(frontier) :]
        try:
            self._bisect(len(frontier), levels)
        finally:
            self._hold(0)

    def _hold(self, count: int) -> None:
        """Have the first so many of the new rows in the region."""
        for row in self._rows[self._held : count]:
            self._region.add(row)
        for row in reversed(self._rows[count : self._held]):
            self._region.drop(row)
        self._held = count

    def _bisect(self, width: int, levels: int) -> None:
        """Narrow each line's gap between a row that cuts and one that may not, all in step."""
        region = self._region
        # Where doubles could not tell during the last stride, the rows cut by less than they see.
        thorough, self._failures = region.float_failures > self._failures, region.float_failures
        gaps = [[-1, levels] for _ in range(width)]
        deepest: dict[int, Witness] = {}
        places = list(range((levels - 1) * width, levels * width))  # Most lines outlast a stride.
        while places:
            for place in sorted(places):
                level, line = divmod(place, width)
                self._hold(place)
                witness = region.quick_witness(self._rows[place])
                if thorough and not witness:
                    witness = region.precise_witness(self._rows[place])
                if witness:
                    gaps[line][0], deepest[line] = level, witness
                else:
                    gaps[line][1] = level
            places = [
                (cuts + fails) // 2 * width + line
                for line, (cuts, fails) in enumerate(gaps)
                if fails - cuts > 1
            ]
        for line, witness in deepest.items():
            *ancestors, row = self._rows[line::width][: gaps[line][0] + 1]
            self.cutting |= dict.fromkeys(ancestors) | {row: witness}
