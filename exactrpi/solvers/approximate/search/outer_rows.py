"""Rows that hold on M: each is a root, or a descendant of an earlier one."""

import numpy as np

from ....lp.batched import Indices
from ....lp.frame import Floats
from .float_model import FloatModel, normalised

NONE = -1


class OuterTree:
    """Line i arises from line `parents[i]` by taking `steps[i]`, `counts[i]` times over.

    The first lines are the model's roots, which have no parent.
    """

    def __init__(self, model: FloatModel) -> None:
        self.model, self.nodes = model, model.root_nodes
        self.lines = normalised(model.anchored(model.roots, model.root_nodes))
        self.parents = np.full(len(self.nodes), NONE)
        self.steps, self.counts = self.parents.copy(), np.zeros(len(self.nodes), np.intp)

    def extend(self, parents: Indices, steps: Indices, counts: Indices) -> Indices:
        """Add a descendant of each of these lines, and return the new numbers. NONE has none."""
        numbers, real = np.full(len(parents), NONE), parents != NONE
        numbers[real] = len(self.nodes) + np.arange(real.sum())
        parents, steps, counts = parents[real], steps[real], counts[real]
        lines = self.model.children(self.lines[parents], steps)
        for step in set(steps[counts > 1].tolist()):
            leaping = (steps == step) & (counts > 1)
            lines[leaping] = self._descendants(lines[leaping], step, counts[leaping] - 1)
        self.lines = np.vstack([self.lines, normalised(lines)])
        self.nodes = np.append(self.nodes, self.model.steps.start[steps])
        self.parents, self.steps = np.append(self.parents, parents), np.append(self.steps, steps)
        self.counts = np.append(self.counts, counts)
        return numbers

    def _descendants(self, lines: Floats, step: int, counts: Indices) -> Floats:
        """Each line after so many repeats of one step."""
        model = self.model
        power, normals = model.A[model.steps.matrix[step]], lines[None, :, :-1]
        while len(normals) <= counts.max():  # normals[k] is a A^k.
            model.effort.poll()
            normals, power = np.concatenate([normals, normals @ power]), power @ power
        passed = np.arange(len(normals))[:, None] < counts
        costs = np.zeros(passed.shape)
        costs[passed] = model.cost(normals[passed], np.full(counts.sum(), step))
        last = normals[counts, np.arange(len(lines))]
        return np.column_stack([last, lines[:, -1] - costs.sum(axis=0)])

    def with_ancestors(self, numbers: Indices) -> Indices:
        """These lines and all that they descend from, parents first."""
        needed = np.zeros(len(self.nodes), bool)
        while len(numbers):
            needed[numbers] = True
            numbers = self.parents[numbers]
            numbers = numbers[(numbers != NONE) & ~needed[numbers]]
        return np.flatnonzero(needed)
