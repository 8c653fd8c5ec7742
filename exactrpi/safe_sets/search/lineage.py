"""Rows that hold on M: each is a root, or a descendant of an earlier one."""

import numpy as np

from ...lp.batched import Indices
from ...lp.frame import Floats
from .model import Model, normalised

NONE = -1


class Lineage:
    """Line i arises from line `parents[i]` by taking `steps[i]`, `counts[i]` times over.

    The first lines are the model's roots, which have no parent.
    """

    def __init__(self, model: Model) -> None:
        self.model, self.nodes = model, model.root_nodes
        self.lines = normalised(model.anchored(model.roots, model.root_nodes))
        self.parents = np.full(len(self.nodes), NONE)
        self.steps, self.counts = self.parents.copy(), np.zeros(len(self.nodes), np.intp)

    def extend(self, parents: Indices, steps: Indices, counts: Indices) -> Indices:
        """Add a descendant of each of these lines, and return the new numbers. NONE has none."""
        numbers, real = np.full(len(parents), NONE), parents != NONE
        numbers[real] = len(self.nodes) + np.arange(real.sum())
        parents, steps, counts = parents[real], steps[real], counts[real]
        lines: Floats = self.lines[parents]
        for taken in range(counts.max(initial=0)):
            self.model.effort.poll()
            going = counts > taken
            lines[going] = self.model.children(lines[going], steps[going])
        self.lines = np.vstack([self.lines, normalised(lines)])
        self.nodes = np.append(self.nodes, self.model.steps.start[steps])
        self.parents, self.steps = np.append(self.parents, parents), np.append(self.steps, steps)
        self.counts = np.append(self.counts, counts)
        return numbers

    def with_ancestors(self, numbers: Indices) -> Indices:
        """These lines and all that they descend from, parents first."""
        needed = np.zeros(len(self.nodes), bool)
        while len(numbers):
            needed[numbers] = True
            numbers = self.parents[numbers]
            numbers = numbers[(numbers != NONE) & ~needed[numbers]]
        return np.flatnonzero(needed)
