"""Lower bounds on the joint spectral radius: a cycle of the graph that grows fast."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import gmpy2
import numpy as np

from ...core import rational
from ...core.rational import Integer, Matrix
from ...geometry import disturbance
from ...geometry.support import Support
from ...lp.effort import Effort
from ...lp.frame import Floats
from ...problem.dynamics import Dynamics

# The beam search keeps this many paths between two nodes at one length, and over all lengths.
_BEAM, _PATHS = 40, 60_000
_STARTS, _KEPT_CYCLES = (
    24,
    4,
)  # Nodes to start from, and cycles kept of one length. More add little.
_EXTRA_LENGTH, _LONGEST = 24, 1000  # Beyond two rounds of the graph, longer products rarely win.
_MOST_WORK, _MOST_CYCLES = 3e7, 20_000  # In matrix entries and in spectra: each is under a second.
NEAR_ONE = 1e-4  # Floats cannot tell a rate this close to 1 from 1.

Cycle = tuple[int, ...]  # Positions in `steps_of`, in the order in which they act.


class Growth(NamedTuple):
    """The product A[word[-1]] ··· A[word[0]] has spectral radius at least rate ** len(word).

    The word is that of a cycle from the node `start`, along these `moves`.
    """

    rate: Fraction
    word: tuple[int, ...]
    moves: Cycle
    start: int


class GraphStep(NamedTuple):
    """A matrix, by its position, that may act between two nodes."""

    matrix: int
    start: int
    end: int


def balanced(matrices: Sequence[Matrix]) -> tuple[list[int], Floats]:
    """Exponents e and the matrices in the units x_k = 2^e_k y_k, where their entries are alike."""
    n, exponents = len(matrices[0]), [0] * len(matrices[0])
    sizes = [[max(abs(A[i][k]) for A in matrices) for k in range(n)] for i in range(n)]
    logs = [[v.numerator.bit_length() - v.denominator.bit_length() for v in r] for r in sizes]
    for k in list(range(n)) * 8:  # Osborne's balancing. A state with no inflow balances against 1.
        others = [i for i in range(n) if i != k]
        inflow = max((logs[k][i] + exponents[i] for i in others if sizes[k][i]), default=None)
        outflow = max((logs[i][k] - exponents[i] for i in others if sizes[i][k]), default=None)
        if inflow is not None and outflow is not None:
            exponents[k] = (inflow - outflow) // 2
        elif inflow is not None:
            exponents[k] = max(exponents[k], inflow)
        elif outflow is not None:
            exponents[k] = min(exponents[k], -outflow)
    two = gmpy2.mpq(2)
    floats = [
        [
            [rational.to_float(v * two ** (f - e)) for v, f in zip(line, exponents, strict=True)]
            for line, e in zip(A, exponents, strict=True)
        ]
        for A in matrices
    ]
    return exponents, np.clip(np.array(floats), -1e100, 1e100)


def steps_of(dynamics: Dynamics) -> list[GraphStep]:
    """All moves of the graph, in the checker's order."""
    found = [(m.edge, m.matrix, m.start, end) for end, ms in enumerate(dynamics.moves) for m in ms]
    return [GraphStep(*entry[1:]) for entry in sorted(found)]


def _on_every_cycle(leaving: Sequence[Sequence[int]], steps: Sequence[GraphStep]) -> list[int]:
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
    work, spectra, longest = 0, 0, min(_EXTRA_LENGTH + 2 * dynamics.nodes, _LONGEST)
    for length in range(1, longest + 1):
        pairs = [(i, move) for i, node in enumerate(at.tolist()) for move in leaving[node]]
        work += len(pairs) * (n * n + 100)
        enough = len(steps) == 1 or (spectra > _MOST_CYCLES and length > 2 * dynamics.nodes)
        if length > 1 and (enough or work > _MOST_WORK or effort.expired()):
            break
        before, moves = np.array(pairs).T
        products, home, at = A[matrix[moves]] @ products[before], home[before], end[moves]
        norms = np.maximum(np.linalg.norm(products, axis=(1, 2)), 1e-300)
        products, logs = products / norms[:, None, None], logs[before] + np.log(norms)
        closed = np.flatnonzero(home == at)
        radii = abs(np.linalg.eigvals(products[closed])).max(axis=1)
        rates = np.exp((np.log(np.maximum(radii, 1e-300)) + logs[closed]) / length)
        fastest, spectra = np.argsort(-rates, kind="stable"), spectra + len(closed)
        for k in fastest[: None if length == 1 else _KEPT_CYCLES]:
            i, move = pairs[closed[k]]
            found.append((float(rates[k]), (*paths[i], move)))
        best = _largest_in_groups(home * dynamics.nodes + at, logs, _PATHS // longest)
        best = np.union1d(best, closed[fastest[: _BEAM // 2]])
        paths = [(*paths[pairs[k][0]], pairs[k][1]) for k in best]
        products, logs, home, at = products[best], logs[best], home[best], at[best]
    return sorted(found, key=lambda entry: (-float(f"{entry[0]:.9e}"), len(entry[1])))


def _characteristic_polynomial(M: np.ndarray, effort: Effort) -> list[Integer]:
    """Berkowitz's method on integers, the leading coefficient first.

    sympy has it too, but takes a second to load and cannot be stopped at a time limit.
    """
    polynomial = np.array([gmpy2.mpz(1)], dtype=object)
    for k in range(len(M)):
        factor, column = [1, -M[k, k]], M[:k, k]
        for _ in range(k):
            effort.poll()
            factor.append(-(M[k, :k] @ column))
            column = M[:k, :k] @ column
        polynomial = np.convolve(np.array(factor, dtype=object), polynomial)[: k + 2]
    return list(polynomial)


def estimated_rate(matrices: Sequence[Matrix], effort: Effort) -> float:
    """About the fastest growth a step of matrices in any order, from floats alone."""
    undisturbed = Support(disturbance.none(len(matrices[0])), effort)
    return promising_cycles(Dynamics(matrices, undisturbed), effort)[0][0]


class Spectrum:
    """Exact comparisons with the spectral radius of one product of vertices."""

    def __init__(self, dynamics: Dynamics, word: Sequence[int], effort: Effort) -> None:
        product = np.eye(dynamics.n, dtype=int).astype(object)
        for step, j in enumerate(word):
            effort.poll()
            A = np.array(dynamics.columns[j], dtype=object).T
            product = A @ product if step else A
        self._polynomial = _characteristic_polynomial(product, effort)
        self._denominator, self._length, self._effort = dynamics.denominator, len(word), effort

    def below(self, rate: Fraction) -> bool:
        """Whether all eigenvalues are smaller than rate ** len(word), by Schur and Cohn's test."""
        radius = (gmpy2.mpq(rate) * self._denominator) ** self._length
        monic = [v / radius**k for k, v in enumerate(self._polynomial)]
        while len(monic) > 1:
            self._effort.poll()
            if abs(last := monic[-1]) >= 1:
                return False
            lead = 1 - last * last
            monic = [(monic[k] - last * monic[-1 - k]) / lead for k in range(len(monic) - 1)]
        return True


def fastest_growth(
    dynamics: Dynamics, cycles: Sequence[tuple[float, Cycle]], effort: Effort
) -> Growth | None:
    """The best lower bound that is proven from `promising_cycles`, or None if that bound is 0."""
    steps = steps_of(dynamics)

    def word(cycle: Cycle) -> tuple[int, ...]:
        return tuple(steps[move].matrix for move in cycle)

    estimate, cycle = cycles[0] if cycles else (0.0, ())
    if estimate < 1 + NEAR_ONE:  # Each short product near 1 gets the exact test.
        for near in sorted((c for rate, c in cycles if abs(rate - 1) < NEAR_ONE), key=len)[:12]:
            if not Spectrum(dynamics, word(near), effort).below(Fraction(1)):
                estimate, cycle = max(estimate, 1.0), near
                break
    if not 1e-12 < estimate < math.inf:
        return None
    spectrum, guess = Spectrum(dynamics, word(cycle), effort), Fraction(estimate)
    rates = {
        rational.significant(guess * (1 - Fraction(1, 10**k)), 7, -1) for k in (12, 6, 4, 2, 1)
    }
    rates |= {rational.significant(guess, 7), Fraction(1)}
    rate = next((r for r in sorted(rates, reverse=True) if not spectrum.below(r)), None)
    return None if rate is None else Growth(rate, word(cycle), cycle, steps[cycle[0]].start)
