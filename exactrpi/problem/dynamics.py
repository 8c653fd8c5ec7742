"""The children of a row: the rows that make it hold after one step of x⁺ = A x + w."""

from collections.abc import Iterable, Sequence
from copy import copy
from fractions import Fraction
from functools import cached_property
from operator import mul
from typing import TYPE_CHECKING, NamedTuple, Self

import gmpy2

from ..checker import StepCost
from ..core import rational
from ..core.rational import Integer, Matrix
from ..geometry.support import PRECISIONS, Support
from ..lp.effort import Effort
from ..lp.rows import Row
from .graph import Graph

if TYPE_CHECKING:
    from ..geometry.polyhedron import Polyhedron

_LONG_BITS = 4096  # Trimming a shorter row saves too little memory to pay.


class Move(NamedTuple):
    """A step by one matrix of a mode, along an edge that leaves the node `start`."""

    matrix: int
    mode: int = 0
    start: int = 0
    edge: int = 0


class Dynamics:
    """The matrices as integer columns over one denominator, and the moves that use them.

    `moves[node]` are those that end at the node, in the checker's order, and `supports[mode]`
    is the mode's W. Without a graph there is one node, one mode and a move for each matrix.
    """

    def __init__(
        self,
        matrices: Sequence[Matrix],
        support: Support | Sequence[Support],
        moves: Sequence[Sequence[Move]] | None = None,
    ) -> None:
        self.matrices, self.switching = matrices, moves is not None
        self.supports = [support] if isinstance(support, Support) else list(support)
        self.n, self.s = n, s = len(matrices[0]), len(matrices)
        self.moves = [[*map(Move, range(s))]] if moves is None else moves
        self.nodes = len(self.moves)
        used = {move.mode for into in self.moves for move in into}
        self.grain = gmpy2.lcm(*(self.supports[mode].grain for mode in used))
        lines, self.denominator = rational.over_common_denominator([r for A in matrices for r in A])
        self.columns = [list(zip(*lines[j * n : j * n + n], strict=True)) for j in range(s)]
        longest = max(v.bit_length() for line in [*lines, [self.denominator]] for v in line)
        self.step_bits = int(longest) + n.bit_length()  # The most that one step adds to a number.
        self._last_products: list[tuple[Sequence[Integer], list[Integer]]] = [((), [])] * s

    def with_supports(self, supports: Sequence[Support]) -> Self:
        """The same steps with other disturbance sets, whose supports have the same grain."""
        other = copy(self)
        other.supports, other._last_products = list(supports), [((), [])] * self.s  # noqa: SLF001
        return other

    @classmethod
    def of(cls, graph: Graph, effort: Effort, bits: int = PRECISIONS[0]) -> Self:
        """The dynamics of a graph. Modes with equal W share one Support."""
        shared = {W: Support(W, effort, bits) for W in dict.fromkeys(m.W for m in graph.modes)}
        moves: list[list[Move]] = [[] for _ in graph.names]
        for place, (start, end, mode) in enumerate(graph.edges):
            moves[end] += [Move(j, mode, start, place) for j in graph.spans[mode]]
        return cls(graph.matrices, [shared[mode.W] for mode in graph.modes], moves)

    @property
    def support(self) -> Support:
        """The one W of all modes."""
        (support,) = set(self.supports)
        return support

    @property
    def branches(self) -> bool:
        """Whether the tree is more than one line of rows below each root."""
        return self.nodes > 1 or len(self.moves[0]) > 1

    @cached_property
    def cost(self) -> StepCost:
        """What the checker's budget needs to know of a step."""
        starts = [[move.start for move in into] for into in self.moves]
        by_edge = [{m.edge: self.supports[m.mode].cost for m in into} for into in self.moves]
        supports = [[*costs.values()] for costs in by_edge]
        common = gmpy2.lcm(*(support.denominator for support in self.supports))
        data_bits = max(common.bit_length() - 1, *(support.cost.bits for support in self.supports))
        return StepCost(self.n, self.n, self.step_bits, starts, supports, data_bits)

    def rows(self, H: Matrix, h: Sequence[Fraction], node: int = 0) -> list[Row]:
        return [Row.of(a, b, self.grain, node) for a, b in zip(H, h, strict=True)]

    def roots(self, sets: "Sequence[Polyhedron]") -> list[Row]:
        """The rows of a set for each node, in the checker's order."""
        return [row for node, S in enumerate(sets) for row in self.rows(S.H, S.h, node)]

    def children(self, row: Row, positions: Iterable[int] | None = None) -> list[Row]:
        """(a A, b - h_W(a)) for the moves at these positions in `moves[row.node]`, or for all."""
        moves, D = self.moves[row.node], self.denominator
        children, support = [], None
        for j, mode, start, edge in moves if positions is None else [moves[i] for i in positions]:
            if self.supports[mode] is not support:
                a, low, high, unit = tightened(row, support := self.supports[mode])
                exact, low, unit = low == high, low * D, unit * D
                high = low if exact else high * D
            normal = self._times_matrix(a, j)
            children.append(Row(normal, low, high, row.base, unit, row, j, start, edge))
        return children

    def _times_matrix(self, a: Sequence[Integer], j: int) -> list[Integer]:
        """A row that comes right after its opposite shares that one's product."""
        last, product = self._last_products[j]
        if last and a[0] == -last[0] and [-v for v in a] == last:
            return [-v for v in product]
        product = [sum(map(mul, a, column)) for column in self.columns[j]]
        self._last_products[j] = a, product
        return product

    def trim(self, row: Row) -> None:
        """Let a long row forget its exact numbers, which its ancestors can give again.

        Ever fewer rows stay whole as they get longer, so memory grows linearly with the depth.
        """
        if row.depth % (1 << (row.depth * self.step_bits // _LONG_BITS).bit_length()):
            row.trim(self._rebuild)

    def position_of(self, child: Row) -> int:
        """The child's position among the children of its parent."""
        assert child.parent
        moves = [(move.matrix, move.edge) for move in self.moves[child.parent.node]]
        return moves.index((child.matrix, child.edge))

    def _rebuild(self, row: Row) -> Row:
        path = []
        while row.trimmed and row.parent:
            path.append(self.position_of(row))
            row = row.parent
        for position in reversed(path):
            (row,) = self.children(row, [position])
        return row


def tightened(row: Row, support: Support) -> tuple[Sequence[Integer], Integer, Integer, Integer]:
    """a, low, high and unit of the row (a, b - h_W(a)), scaled just enough to stay integer."""
    least, most = support(row.a)
    if (d := most.denominator) == 1:
        return row.a, row.low - most.numerator, row.high - least.numerator, row.unit
    a, top = [d * v for v in row.a], most.numerator
    return a, d * row.low - top, d * row.high - top, d * row.unit


def ancestry(row: Row) -> list[Row]:
    """The row, its parent and so on up to a row of X: one for each time step, in order."""
    line = [row]
    while (parent := line[-1].parent) is not None:
        line.append(parent)
    return line
