"""Which mode may follow which. A problem without switching is one node with one edge."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, NamedTuple

from ..core.rational import Matrix

if TYPE_CHECKING:
    from ..geometry.disturbance import Disturbance
    from ..geometry.polyhedron import Polyhedron


class Edge(NamedTuple):
    """At node `start` the system may take one step in this mode, and is then at node `end`."""

    start: int
    end: int
    mode: int


class Mode(NamedTuple):
    """x⁺ = A x + w, with A among the matrices or in their hull, and w in W."""

    matrices: tuple[Matrix, ...]
    W: "Disturbance"


@dataclass(frozen=True)
class Graph:
    """Nodes and modes count from 0. Every node has an edge that leaves it.

    Attributes
    ----------
    names, X, constraints
        For each node: its name, its constraints, and the name of each of their rows.
    """

    names: tuple[str, ...]
    edges: tuple[Edge, ...]
    modes: tuple[Mode, ...]
    X: tuple["Polyhedron", ...]
    constraints: tuple[tuple[str, ...], ...]

    @cached_property
    def matrices(self) -> tuple[Matrix, ...]:
        """The matrices of all modes, in mode order."""
        return tuple(A for mode in self.modes for A in mode.matrices)

    @cached_property
    def spans(self) -> tuple[range, ...]:
        """For each mode, where its matrices stand in `matrices`."""
        starts = accumulate((len(mode.matrices) for mode in self.modes), initial=0)
        return tuple(range(start, stop) for start, stop in pairwise(starts))

    @cached_property
    def leaving(self) -> tuple[tuple[Edge, ...], ...]:
        """For each node, the edges that start there, in the order of `edges`."""
        return self._grouped([edge.start for edge in self.edges])

    @cached_property
    def entering(self) -> tuple[tuple[Edge, ...], ...]:
        """For each node, the edges that end there, in the order of `edges`."""
        return self._grouped([edge.end for edge in self.edges])

    def _grouped(self, nodes: list[int]) -> tuple[tuple[Edge, ...], ...]:
        groups: list[list[Edge]] = [[] for _ in self.names]
        for node, edge in zip(nodes, self.edges, strict=True):
            groups[node].append(edge)
        return tuple(map(tuple, groups))
