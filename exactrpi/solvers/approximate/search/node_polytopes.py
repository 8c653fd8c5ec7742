"""A float polytope for each node, with one numbering for the lines of all."""

import numpy as np

from ....lp.bases import Flags
from ....lp.batched import FloatPolytope, Indices, Maxima
from ....lp.frame import Floats
from .float_model import FloatModel


class NodePolytopes:
    """Lines in the order of their arrival, and the node of each."""

    def __init__(self, model: FloatModel, wall: float = 2.0**10) -> None:
        self.n = n = model.n
        self.paired = model.paired
        self.lines, self.nodes = np.zeros((0, n + 1)), np.zeros(0, np.intp)
        self._polytopes = [
            FloatPolytope(n, model.paired, model.effort, wall) for _ in range(model.nodes)
        ]
        self._slots = np.zeros(0, np.intp)  # Where each line stands in its node's polytope.

    def __len__(self) -> int:
        return len(self.nodes)

    def add(self, lines: Floats, nodes: Indices) -> None:
        slots = np.zeros(len(nodes), np.intp)
        for node, places in groups(nodes):
            slots[places] = len(self._polytopes[node]) + np.arange(len(places))
            self._polytopes[node].add(lines[places])
        self.lines, self.nodes = np.vstack([self.lines, lines]), np.append(self.nodes, nodes)
        self._slots = np.append(self._slots, slots)

    def restrict(self, present: Flags) -> None:
        """Let only these lines count from now on. All keep their numbers."""
        for node, places in groups(self.nodes):
            self._polytopes[node].restrict(present[places])

    def maximize(
        self,
        objectives: Floats,
        nodes: Indices,
        enough: Floats | None = None,
        start: Indices | None = None,
        without: Indices | None = None,
        *,
        near: Floats | None = None,
        roughness: float = 0.0,
        stragglers: float = 0.0,
    ) -> Maxima:
        """As `FloatPolytope.maximize`, each objective at its own node."""
        found = Maxima.blank(len(nodes), self.n)
        walls = np.arange(-2 * self.n, 0)  # Appended to a table, they map to themselves.
        slots = np.append(self._slots, walls)
        for node, places in groups(nodes):
            maxima = self._polytopes[node].maximize(
                objectives[places],
                None if enough is None else enough[places],
                None if start is None else slots[start[places]],
                None if without is None else slots[without[places]],
                near=None if near is None else near[places],
                roughness=roughness,
                stragglers=stragglers,
            )
            numbers = np.append(np.flatnonzero(self.nodes == node), walls)
            found.put(places, maxima._replace(rows=numbers[maxima.rows]))
        return found

    def independent(self, lines: Floats, nodes: Indices, points: Floats) -> Indices:
        """The places of these lines, but for those whose point an earlier one cuts off."""
        chosen = []
        for _, places in groups(nodes):
            rest = places
            while len(rest):
                chosen.append(best := rest[0])
                heights = points[rest[1:]] @ lines[best, :-1]
                rest = rest[1:][(abs(heights) if self.paired else heights) <= lines[best, -1]]
        return np.array(chosen, np.intp)


def groups(nodes: Indices) -> list[tuple[int, Indices]]:
    """Each node that occurs, with the places where it does."""
    return [(node, np.flatnonzero(nodes == node)) for node in sorted(set(nodes.tolist()))]
