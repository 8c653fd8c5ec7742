"""A first look at the size and shape of M, from the rows along a few random paths."""

from typing import NamedTuple

import numpy as np

from ....core.errors import NotDecided
from ....lp import floating
from ....lp.batched import Indices
from ....lp.effort import Effort
from ....lp.frame import Floats, Frame
from ....problem.graph import Graph
from .float_model import FloatModel, normalised
from .node_polytopes import NodePolytopes
from .subspaces import split_by_sight

_PATH_LENGTH, _WALKERS = 400, 64  # Enough to bound most directions, in milliseconds.
_FAR = 2.0**26  # A state that can be a tenth of this many units away counts as unbounded.
_CAP = 16.0  # Where M is unbounded, S is cut off at this many units.


class SizeEstimate(NamedTuple):
    """A model in fitting units, and an estimate of M about the anchors.

    Attributes
    ----------
    extents
        How far each state reaches.
    corners
        Points that span the estimate.
    caps, cap_nodes
        Lines that bound S on the sides where M seems to be unbounded.
    visible, hidden
        An integer basis of the normals of M, and columns for the lines that M contains.
    """

    model: FloatModel
    extents: Floats
    corners: Floats
    caps: Floats
    cap_nodes: Indices
    visible: Floats
    hidden: Floats

    def mirrored(self) -> "SizeEstimate":
        """With each constraint also imposed on the far side of the anchor, twice as far away.

        One-sided constraints can leave an M that is huge and lopsided, and takes very many rows.
        """
        model = self.model
        roots = normalised(model.anchored(model.roots, model.root_nodes))
        apart = roots[:, -1] > 0.5
        caps = np.vstack([self.caps, np.column_stack([-roots[apart, :-1] / 2, roots[apart, -1]])])
        return self._replace(
            caps=caps, cap_nodes=np.append(self.cap_nodes, model.root_nodes[apart])
        )

    def size(self, lines: Floats) -> Floats:
        """About the largest value of |a·z| + |b| on M."""
        sizes: Floats = abs(lines[:, :-1] @ self.corners.T).max(axis=1) + abs(lines[:, -1])
        return sizes


def estimate_size(graph: Graph, effort: Effort) -> SizeEstimate:
    """Refit the units until the estimate is about one unit wide. Raises NotDecided if flat."""
    n = len(graph.matrices[0])
    frame = Frame.guess([row for X in graph.X for row in X.integer_rows], n, False)
    for _ in range(5):
        model = FloatModel(graph, frame, effort)
        sample = _sample(model)
        if model.still.size and not model.paired:
            model.move_anchors(model.anchors + _deepest_shift(model, sample))
            sample = _sample(model)
        visible, hidden = split_by_sight(sample.lines[:, :-1])
        every = np.arange(model.nodes)
        sample.add(*_at_each(np.vstack([hidden.T, -hidden.T]) * _FAR, every))  # A section of M.
        sides, nodes = _at_each(np.vstack([np.eye(n), -np.eye(n)]), every)
        reach = sample.maximize(sides[:, :-1], nodes).value
        bounded = np.where(reach < _FAR / 10, np.maximum(reach, 0.0), 0.0).reshape(-1, n)
        felt = visible.any(axis=0) & (bounded.max(axis=0) > 0)
        extents = np.where(felt, bounded.max(axis=0), 1.0)
        change = np.frexp(extents)[1]
        if abs(change).max() <= 2:
            capped = (reach >= _FAR / 10) & ((sides[:, :-1].sum(axis=1) > 0) | (not model.paired))
            caps, cap_nodes = sides[capped], nodes[capped]
            extents[caps[:, :-1].any(axis=0)] = _CAP
            caps[:, :-1] = (caps[:, :-1] - caps[:, :-1] @ hidden @ hidden.T) / _CAP
            sample.add(caps, cap_nodes)
            return SizeEstimate(
                model, extents, _corners(model, sample), caps, cap_nodes, visible, hidden
            )
        frame = Frame([e + int(more) for e, more in zip(frame.exponents, change, strict=True)])
    raise NotDecided("in floats, M seems to have no interior")


def _at_each(normals: Floats, nodes: Indices) -> tuple[Floats, Indices]:
    """The lines a·z <= 1 at each of these nodes."""
    lines = np.column_stack([normals, np.ones(len(normals))])
    return np.tile(lines, (len(nodes), 1)), np.repeat(nodes, len(lines))


def _sample(model: FloatModel) -> NodePolytopes:
    """The roots and some of their descendants, without the disturbance."""
    sample, random = NodePolytopes(model, _FAR), np.random.default_rng(0)
    lines, nodes = normalised(model.anchored(model.roots, model.root_nodes)), model.root_nodes
    chosen = [(lines, nodes)]
    copies = 1 if len(model.steps.end) == 1 else 1 + _WALKERS // max(1, len(lines))
    lines, nodes, due = np.tile(lines, (copies, 1)), np.tile(nodes, copies), 0
    for depth in range(_PATH_LENGTH):
        model.effort.poll()
        first, counts = model.steps.entering(nodes)
        # A walk also ends at a row that nearly cuts off the anchor, as unstable modes give.
        goes_on = (counts > 0) & (abs(lines[:, :-1]).sum(axis=1) < _FAR)
        steps = first[goes_on] + random.integers(counts[goes_on])
        lines = normalised(model.children(lines[goes_on], steps, disturbed=False))
        nodes = model.steps.start[steps]
        if depth >= due:
            chosen.append((lines, nodes))
            due = depth + 1 + max(0, depth - model.n) // 4
    sample.add(*map(np.concatenate, zip(*chosen, strict=True)))
    return sample


def _deepest_shift(model: FloatModel, sample: NodePolytopes) -> Floats:
    """Of all the states at rest, as a governor has for its references, the one deepest in X."""
    normals = sample.lines[:, :-1] @ model.still
    lengths = np.linalg.norm(normals, axis=1)
    felt = lengths > 1e-9
    deepest = floating.deepest_point(
        normals[felt] / lengths[felt, None], sample.lines[felt, -1] / lengths[felt]
    )
    return np.zeros(model.n) if deepest is None else model.still @ deepest.y[:-1]


def _corners(model: FloatModel, sample: NodePolytopes) -> Floats:
    random, count = np.random.default_rng(0), 32 + 4 * model.n
    nodes = np.arange(count) % model.nodes
    directions = random.normal(size=(count, model.n))
    found = sample.maximize(directions, nodes)
    return np.vstack([found.point[np.isfinite(found.value)], np.zeros(model.n)])
