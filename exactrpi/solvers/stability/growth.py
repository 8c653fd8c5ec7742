"""Lower bounds on the joint spectral radius: a product of vertices that grows fast."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import gmpy2
import numpy as np

from ...core import rational
from ...core.rational import Integer, Matrix
from ...lp.effort import Effort
from ...lp.frame import Floats
from ...problem.dynamics import Dynamics

_BEAM, _LONGEST, _PRODUCTS = 40, 24, 20_000


class Growth(NamedTuple):
    """The product A[word[-1]] ··· A[word[0]] has spectral radius at least rate ** len(word).

    On a graph, the word is that of a cycle from the node `start`, along these `moves`.
    """

    rate: Fraction
    word: tuple[int, ...]
    moves: tuple[int, ...] = ()
    start: int | None = None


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


def _promising_words(matrices: Floats, effort: Effort) -> list[tuple[float, tuple[int, ...]]]:
    """Estimated rates of the products that a beam search meets, the fastest and shortest first."""
    s, n, _ = matrices.shape
    words: list[tuple[int, ...]] = [()]
    found: list[tuple[float, tuple[int, ...]]] = []
    products, logs = np.eye(n)[None], np.zeros(1)
    for length in range(1, _LONGEST + 1 if s > 1 else 2):
        if length > 1 and (len(found) > _PRODUCTS or effort.expired()):
            break
        words = [(*word, j) for word in words for j in range(s)]
        products = (matrices[None] @ products[:, None]).reshape(-1, n, n)
        norms = np.maximum(np.linalg.norm(products, axis=(1, 2)), 1e-300)
        products, logs = products / norms[:, None, None], np.repeat(logs, s) + np.log(norms)
        radii = np.log(np.maximum(abs(np.linalg.eigvals(products)).max(axis=1), 1e-300)) + logs
        found += zip(np.exp(radii / length).tolist(), words, strict=True)
        best = np.unique([np.argsort(-v, kind="stable")[: _BEAM // 2] for v in (logs, radii)])
        words, products, logs = [words[i] for i in best], products[best], logs[best]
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
    """About the fastest growth a step, from floats alone. It proves nothing."""
    return _promising_words(balanced(matrices)[1], effort)[0][0]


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


def fastest_growth(dynamics: Dynamics, effort: Effort) -> Growth | None:
    """The best proven lower bound that the search finds, or None if that bound is 0."""
    return proven_growth(dynamics, _promising_words(balanced(dynamics.matrices)[1], effort), effort)


def proven_growth(
    dynamics: Dynamics, words: Sequence[tuple[float, tuple[int, ...]]], effort: Effort
) -> Growth | None:
    """An exact bound from products with estimated rates, of which the fastest comes first."""
    # Floats cannot tell 1 from nearly 1, so each short product near it gets the exact test.
    near = sorted((word for rate, word in words if abs(rate - 1) < 1e-4), key=len)[:12]
    estimate, word = words[0]
    if estimate < 1 + 1e-4:
        for candidate in near:
            if not Spectrum(dynamics, candidate, effort).below(Fraction(1)):
                estimate, word = max(estimate, 1.0), candidate
                break
    if not 1e-12 < estimate < math.inf:
        return None
    spectrum, guess = Spectrum(dynamics, word, effort), Fraction(estimate)
    rates = {
        rational.significant(guess * (1 - Fraction(1, 10**k)), 7, -1) for k in (12, 6, 4, 2, 1)
    }
    rates |= {rational.significant(guess, 7), Fraction(1)}
    rate = next((r for r in sorted(rates, reverse=True) if not spectrum.below(r)), None)
    return None if rate is None else Growth(rate, word)
