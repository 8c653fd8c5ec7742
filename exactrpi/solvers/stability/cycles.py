"""Lower bounds on the constrained joint spectral radius: a cycle of the graph that grows fast."""

from collections.abc import Sequence

import numpy as np

from ...lp.effort import Effort
from ...problem.dynamics import Dynamics
from .growth import Growth, balanced, proven_growth
from .quadratic import Step

_BEAM, _PATHS = 40, 60_000  # Paths kept between two nodes at one length, and over all lengths.
_STARTS, _KEPT_CYCLES = 24, 4
_EXTRA_LENGTH, _LONGEST, _MOST_WORK = 24, 1000, 3e7

Cycle = tuple[int, ...]  # Positions in `steps_of`, in the order in which they act.


def steps_of(dynamics: Dynamics) -> list[Step]:
    """All moves of the graph, in the checker's order."""
    found = [(m.edge, m.matrix, m.start, end) for end, ms in enumerate(dynamics.moves) for m in ms]
    return [Step(*entry[1:]) for entry in sorted(found)]


def _on_every_cycle(leaving: Sequence[Sequence[int]], steps: Sequence[Step]) -> list[int]:
    """Nodes of which each cycle has one: those to which a depth-first search comes back."""
    found: dict[int, None] = {}
    on_path: dict[int, bool] = {}
    for root in range(len(leaving)):
        stack = [] if root in on_path else [(root, iter(leaving[root]))]
        while stack:
            node, rest = stack[-1]
            on_path[node] = True
            if (move := next(rest, None)) is None:
                on_path[stack.pop()[0]] = False
            elif (end := steps[move].end) not in on_path:
                stack.append((end, iter(leaving[end])))
            elif on_path[end]:
                found[end] = None
    return list(found)


def _largest_in_groups(groups: np.ndarray, values: np.ndarray, total: int) -> np.ndarray:
    """The positions of the largest few values of each group, about `total` in all."""
    order = np.lexsort((-values, groups))
    _, first, counts = np.unique(groups[order], return_index=True, return_counts=True)
    ranks = np.arange(len(order)) - np.repeat(first, counts)
    return np.compress(ranks < np.clip(total // len(counts), 1, _BEAM), order)


def promising_cycles(dynamics: Dynamics, effort: Effort) -> list[tuple[float, Cycle]]:
    """Estimated rates of the cycles that a beam search meets, the fastest and shortest first."""
    steps, n, A = steps_of(dynamics), dynamics.n, balanced(dynamics.matrices)[1]
    matrix, _, end = np.array(steps).T
    leaving: list[list[int]] = [[] for _ in range(dynamics.nodes)]
    for move, step in enumerate(steps):
        leaving[step.start].append(move)
    home = at = np.array(_on_every_cycle(leaving, steps)[:_STARTS])
    paths: list[Cycle] = [()] * len(home)
    products, logs = np.tile(np.eye(n), (len(home), 1, 1)), np.zeros(len(home))
    found: list[tuple[float, Cycle]] = []
    work, longest = 0, min(_EXTRA_LENGTH + 2 * dynamics.nodes, _LONGEST)
    for length in range(1, longest + 1):
        pairs = [(i, move) for i, node in enumerate(at.tolist()) for move in leaving[node]]
        work += len(pairs) * (n * n + 100)
        if length > 1 and (work > _MOST_WORK or effort.expired()):
            break
        before, moves = np.array(pairs).T
        products, home, at = A[matrix[moves]] @ products[before], home[before], end[moves]
        norms = np.maximum(np.linalg.norm(products, axis=(1, 2)), 1e-300)
        products, logs = products / norms[:, None, None], logs[before] + np.log(norms)
        closed = np.flatnonzero(home == at)
        radii = abs(np.linalg.eigvals(products[closed])).max(axis=1)
        rates = np.exp((np.log(np.maximum(radii, 1e-300)) + logs[closed]) / length)
        for k in np.argsort(-rates, kind="stable")[:_KEPT_CYCLES]:
            i, move = pairs[closed[k]]
            found.append((float(rates[k]), (*paths[i], move)))
        best = _largest_in_groups(home * dynamics.nodes + at, logs, _PATHS // longest)
        paths = [(*paths[pairs[k][0]], pairs[k][1]) for k in best]
        products, logs, home, at = products[best], logs[best], home[best], at[best]
    return sorted(found, key=lambda entry: (-float(f"{entry[0]:.9e}"), len(entry[1])))


def fastest_cycle(
    dynamics: Dynamics, cycles: Sequence[tuple[float, Cycle]], effort: Effort
) -> Growth | None:
    """The best lower bound that is proven from `promising_cycles`, or None if that bound is 0."""
    steps = steps_of(dynamics)
    words = [(rate, tuple(steps[move].matrix for move in cycle)) for rate, cycle in cycles]
    if not words or (growth := proven_growth(dynamics, words, effort)) is None:
        return None
    _, cycle = cycles[[word for _, word in words].index(growth.word)]
    return growth._replace(moves=cycle, start=steps[cycle[0]].start)
