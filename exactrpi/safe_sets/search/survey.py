"""A first look at the size and shape of M, from the rows along a few random paths."""

from typing import NamedTuple

import numpy as np

from ...errors import NotDecided
from ...graph import Graph
from ...lp import floating
from ...lp.batched import Indices
from ...lp.effort import Effort
from ...lp.frame import Floats, Frame
from .model import Model, normalised
from .regions import Regions

_PATH_LENGTH, _WALKERS = 400, 64
_FAR = 2.0**26  # A state that can be a tenth of this many units away counts as unbounded.
_CAP = 16.0  # Where M is unbounded, S is cut off at this many units.


class Survey(NamedTuple):
    """A model in fitting units, and an estimate of M about the anchors.

    Attributes
    ----------
    extents
        How far each state reaches.
    corners
        Points that span the estimate.
    caps, cap_nodes
        Lines that bound S on the sides where M seems to be unbounded.
    """

    model: Model
    extents: Floats
    corners: Floats
    caps: Floats
    cap_nodes: Indices

    def size(self, lines: Floats) -> Floats:
        """About the largest value of |a·z| + |b| on M."""
        sizes: Floats = abs(lines[:, :-1] @ self.corners.T).max(axis=1) + abs(lines[:, -1])
        return sizes


def survey(graph: Graph, effort: Effort) -> Survey:
    """Refit the units until the estimate is about one unit wide. Raises NotDecided if flat."""
    n = len(graph.matrices[0])
    frame = Frame.guess([row for X in graph.X for row in X.integer_rows], n, False)
    for _ in range(5):
        model = Model(graph, frame, effort)
        sample = _sample(model)
        if model.still.size and not model.paired:
            model.move_anchors(model.anchors + _deepest_shift(model, sample))
            sample = _sample(model)
        sides = np.tile(np.vstack([np.eye(n), -np.eye(n)]), (model.nodes, 1))
        nodes = np.repeat(np.arange(model.nodes), 2 * n)
        reach = sample.maximize(sides, nodes).value
        bounded = np.where(reach < _FAR / 10, np.maximum(reach, 0.0), 0.0).reshape(-1, n)
        extents = np.where(bounded.max(axis=0) > 0, bounded.max(axis=0), 1.0)
        change = np.frexp(extents)[1]
        if abs(change).max() <= 2:
            seen = sides @ sample.lines[:, :-1].any(axis=0)  # Some row depends on this state.
            capped = (reach >= _FAR / 10) & (seen > 0 if model.paired else seen != 0)
            caps = np.column_stack([sides / _CAP, np.ones(len(sides))])[capped]
            extents[caps[:, :-1].any(axis=0)] = _CAP
            sample.add(caps, nodes[capped])
            corners = _corners(model, sample) * abs(seen[:n])
            return Survey(model, extents, corners, caps, nodes[capped])
        frame = Frame([e + int(more) for e, more in zip(frame.exponents, change, strict=True)])
    raise NotDecided("in floats, M seems to have no interior")


def _sample(model: Model) -> Regions:
    """The roots and some of their descendants, without the disturbance."""
    sample, random = Regions(model, _FAR), np.random.default_rng(0)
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


def _deepest_shift(model: Model, sample: Regions) -> Floats:
    """Of all the states at rest, as a governor has for its references, the one deepest in X."""
    normals = sample.lines[:, :-1] @ model.still
    lengths = np.linalg.norm(normals, axis=1)
    felt = lengths > 1e-9
    deepest = floating.deepest_point(
        normals[felt] / lengths[felt, None], sample.lines[felt, -1] / lengths[felt]
    )
    return np.zeros(model.n) if deepest is None else model.still @ deepest.y[:-1]


def _corners(model: Model, sample: Regions) -> Floats:
    random, count = np.random.default_rng(0), 32 + 4 * model.n
    nodes = np.arange(count) % model.nodes
    directions = random.normal(size=(count, model.n))
    found = sample.maximize(directions, nodes)
    return np.vstack([found.point[np.isfinite(found.value)], np.zeros(model.n)])
