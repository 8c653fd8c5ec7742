"""Bounds on the joint spectral radius, in one or two states."""

from functools import reduce

import brute_force as bf

from .one_mode import plain
from .systems import System


def trace_and_determinant(A):
    if len(A) == 1:
        return A[0][0], 0
    (a, b), (c, d) = A
    return a + d, a * d - b * c


def is_definite(P):
    trace, determinant = trace_and_determinant(P)
    return trace > 0 and (len(P) == 1 or (determinant > 0 and P[0][1] == P[1][0]))


def product(A, B):
    return [bf.times(line, B) for line in A]


def grows(system, rate, word):
    """The word is a cycle, and its product fails Jury's conditions for a quadratic."""
    starts, ends, factors = zip(*(system.moves[j] for j in word), strict=True)
    trace, determinant = trace_and_determinant(reduce(product, factors[::-1]))
    r = rate ** len(word)
    inside = abs(determinant) < r * r and abs(trace) * r < r * r + determinant
    return ends == (*starts[1:], starts[0]) and not inside


def shrinks(system, rate, forms):
    def gap(start, end, A):
        P, image = forms[start], product([*zip(*A, strict=True)], product(forms[end], A))
        return [[rate**2 * P[i][k] - image[i][k] for k in range(len(P))] for i in range(len(P))]

    return all(map(is_definite, forms)) and all(is_definite(gap(*move)) for move in system.moves)


def contracts(system, rate, proof):
    if "quadratic" in proof:
        return rate > 0 and shrinks(system, rate, system.each(plain(proof["quadratic"])))
    radii = plain(proof["polytope"]["radii"])
    A = [[[v / rate for v in line] for line in matrix] for matrix in system.form["A"]]
    X = {"lower": [-r for r in radii], "upper": radii}
    M = System(system.form | {"A": A, "X": X, "W": None}).maximal()
    return rate > 0 and M is not None and all(map(bf.has_interior, M))
