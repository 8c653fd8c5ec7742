"""The problem in doubles: in units fitted to M, and about a point that the dynamics hold still.

A *line* is an array [a, b] that means a·z <= b, where x = 2^e (z + the anchor of its node).
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from ....core.errors import NotDecided
from ....core.rational import Matrix, to_float, transposed
from ....geometry import disturbance
from ....geometry.disturbance import Box, Disturbance, Halfspaces, Hull
from ....lp.batched import FloatPolytope, Indices
from ....lp.effort import Effort
from ....lp.frame import Floats, Frame
from ....lp.rows import Row
from ....problem.graph import Graph
from .subspaces import null_space

_NOISE = 1e-11  # Rounding in a small eigenproblem, with room to spare.
_LARGEST_ENTRY = 1e100  # Products of three such entries still fit a double.


class Steps(NamedTuple):
    """Every pair of an edge and a matrix of its mode, sorted by the node at which it ends."""

    edge: Indices
    start: Indices
    end: Indices
    mode: Indices
    matrix: Indices

    @classmethod
    def of(cls, graph: Graph) -> "Steps":
        table = [
            (i, *edge, j) for i, edge in enumerate(graph.edges) for j in graph.spans[edge.mode]
        ]
        return cls(*np.array(sorted(table, key=lambda step: step[2]), np.intp).T)

    def entering(self, nodes: Indices) -> tuple[Indices, Indices]:
        """For each node, the first step that ends there and the number of those."""
        first = np.searchsorted(self.end, nodes)
        return first, np.searchsorted(self.end, nodes, "right") - first


class FloatDisturbance(NamedTuple):
    """A disturbance set as a point inside it, and the support function about that point."""

    middle: Floats
    support: Callable[[Floats], Floats]


class FloatModel:
    """The dynamics of a graph. If `paired`, each line also stands for its mirror image.

    Attributes
    ----------
    roots, root_nodes, root_places
        The rows of X about the origin, with the node and the position in its X of each.
    anchors
        For each node, the state at which the system rests there on average.
    still
        Columns that span the directions in which the anchors may be moved together.
    """

    def __init__(self, graph: Graph, frame: Frame, effort: Effort) -> None:
        self.graph, self.frame, self.effort = graph, frame, effort
        self.n, self.nodes, self.steps = len(frame.exponents), len(graph.names), Steps.of(graph)
        self.A = np.array([_matrix(A, frame) for A in graph.matrices])
        self.pushes = [_push(mode.W, frame, effort) for mode in graph.modes]
        self.paired = is_symmetric(graph)
        roots = [
            (node, place, row)
            for node, X in enumerate(graph.X)
            for place, row in enumerate(X.integer_rows)
            if not self.paired or next(filter(None, row.a), 0) > 0
        ]
        self.root_nodes = np.array([node for node, _, _ in roots], np.intp)
        self.root_places = np.array([place for _, place, _ in roots], np.intp)
        self.roots = _lines([row for _, _, row in roots], frame)
        self._middles = np.array([push.middle for push in self.pushes])[self.steps.mode]
        self.still = null_space((self.A - np.eye(self.n)).reshape(-1, self.n))
        self.move_anchors(self._resting_states())

    def move_anchors(self, anchors: Floats) -> None:
        steps, self.anchors = self.steps, anchors
        landing = np.einsum("sij,sj->si", self.A[steps.matrix], anchors[steps.start])
        self._drift = landing + self._middles - anchors[steps.end]

    def _resting_states(self) -> Floats:
        """The mean state at each node when every step into it is as likely. It lies in M."""
        steps, n = self.steps, self.n
        anchors = np.zeros((self.nodes, n))
        if not self._middles.any():
            return anchors
        if self.nodes == 1:
            loop, push = np.eye(n) - self.A.mean(axis=0), self._middles.mean(axis=0)
            anchors[0] = np.linalg.lstsq(loop, push, 1e-12)[0]
            return anchors
        shares = 1 / np.bincount(steps.end)[steps.end, None]
        for _ in range(2000):
            self.move_anchors(anchors)
            change = np.zeros_like(anchors)
            np.add.at(change, steps.end, self._drift * shares)
            if not _NOISE < abs(change).max() < 1e6:
                break
            anchors = anchors + change / 2
        return anchors

    def anchored(self, lines: Floats, nodes: Indices) -> Floats:
        """Lines about the origin, as lines about their nodes' anchors."""
        moved = lines.copy()
        moved[:, -1] -= np.einsum("bi,bi->b", lines[:, :-1], self.anchors[nodes])
        return moved

    def children(self, lines: Floats, steps: Indices, disturbed: bool = True) -> Floats:
        """The child of each line under its own step."""
        a, children = lines[:, :-1], lines.copy()
        matrices = self.steps.matrix[steps]
        if len(lines) * self.n**2 < 10_000:
            children[:, :-1] = np.einsum("bi,bij->bj", a, self.A[matrices])
        else:
            for j in np.unique(matrices):
                children[matrices == j, :-1] = a[matrices == j] @ self.A[j]
        children[:, -1] -= self.cost(a, steps, disturbed)
        return children

    def cost(self, normals: Floats, steps: Indices, disturbed: bool = True) -> Floats:
        """What each step takes off the offset of a line with this normal."""
        costs: Floats = np.einsum("bi,bi->b", normals, self._drift[steps])
        modes = self.steps.mode[steps]
        for mode in set(modes.tolist()) if disturbed else ():
            costs[modes == mode] += self.pushes[mode].support(normals[modes == mode])
        return costs

    def families(self, nodes: Indices) -> tuple[Indices, Indices]:
        """For lines at these nodes, the line and the step that give each of their children."""
        first, counts = self.steps.entering(nodes)
        lines = np.repeat(np.arange(len(nodes)), counts)
        return lines, first[lines] + np.arange(len(lines)) - (np.cumsum(counts) - counts)[lines]

    def leading_to(self, nodes: Indices) -> NDArray[np.bool_]:
        """For each node, whether it is one of these or has a path to one."""
        return self._reached(nodes, self.steps.end, self.steps.start)

    @cached_property
    def connected(self) -> bool:
        """Whether every node leads to every other. A nonempty M then holds all the anchors."""
        first = np.zeros(1, np.intp)
        onwards = self._reached(first, self.steps.start, self.steps.end)
        return bool(onwards.all() and self.leading_to(first).all())

    def _reached(self, nodes: Indices, tails: Indices, heads: Indices) -> NDArray[np.bool_]:
        reached = np.zeros(self.nodes, bool)
        while len(nodes):
            reached[nodes] = True
            nodes = heads[reached[tails] & ~reached[heads]]
        return reached


def is_symmetric(graph: Graph) -> bool:
    """Whether each X and W is its own mirror image, with the origin in the interior of X."""
    for X in {id(X): X for X in graph.X}.values():
        lines = {(*row.a, row.low) for row in X.integer_rows}
        if any(b <= 0 or (*(-v for v in a), b) not in lines for *a, b in lines):
            return False
    return all(disturbance.is_symmetric(mode.W) for mode in graph.modes)


def normalised(lines: Floats) -> Floats:
    """Lines with an offset of ±1, or with a normal of length 1 if they pass through the anchor."""
    return lines / line_sizes(lines)[:, None]


def line_sizes(lines: Floats) -> Floats:
    offsets, lengths = abs(lines[:, -1]), abs(lines[:, :-1]).sum(axis=1)
    sizes = np.where(offsets > 1e-9 * lengths, offsets, lengths)
    return np.where(sizes > 0, sizes, 1.0)


def _points(points: Sequence[Sequence[Fraction]], frame: Frame) -> Floats:
    units = frame.units
    table = [[to_float(mpq(v) / u) for v, u in zip(x, units, strict=True)] for x in points]
    floats = np.array(table).reshape(-1, len(units))
    if not (abs(floats) < _LARGEST_ENTRY).all():
        raise NotDecided("the problem's numbers differ too much in size for a search in doubles")
    return floats


def _matrix(A: Matrix, frame: Frame) -> Floats:
    """Column k is the image of one unit of state k."""
    columns = zip(transposed(A), frame.exponents, strict=True)
    return _points([[v * Fraction(2) ** e for v in column] for column, e in columns], frame).T


def _lines(rows: Sequence[Row], frame: Frame) -> Floats:
    table = [[to_float(v) for v in frame.scaled(row.a, row.low)] for row in rows]
    return np.array(table).reshape(-1, len(frame.exponents) + 1)


def _push(W: Disturbance, frame: Frame, effort: Effort) -> FloatDisturbance:
    if isinstance(W, Box):
        lower, upper = _points([W.lower, W.upper], frame)
        return FloatDisturbance((lower + upper) / 2, lambda a: abs(a) @ ((upper - lower) / 2))
    if isinstance(W, Hull):
        vertices = _points(W.vertices, frame)
        middle = vertices.mean(axis=0) * (not disturbance.is_symmetric(W))
        return FloatDisturbance(middle, lambda a: (a @ (vertices - middle).T).max(axis=1))
    if isinstance(W, Halfspaces):
        return _push_of_rows(_lines(list(map(Row.of, W.H, W.h)), frame), effort)
    generators = _points(transposed(W.generators), frame).T
    dual = 1.0 if W.p is None else np.inf if W.p == 1 else to_float(W.p / (W.p - 1))

    def support(a: Floats) -> Floats:
        z = abs(a @ generators)
        top = z.max(axis=1, initial=1e-300)  # Scaling keeps a high power from underflowing.
        norms: Floats = top * np.linalg.norm(z / top[:, None], dual, axis=1) if z.size else 0 * top
        return norms

    return FloatDisturbance(_points([W.center], frame)[0], support)


def _push_of_rows(lines: Floats, effort: Effort) -> FloatDisturbance:
    n = lines.shape[1] - 1
    W = FloatPolytope(n, False, effort)
    W.add(lines)
    middle = W.maximize(np.vstack([np.eye(n), -np.eye(n)])).point.mean(axis=0)
    return FloatDisturbance(middle, lambda a: W.maximize(a).value - a @ middle)
