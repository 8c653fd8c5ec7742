"""Whether the verdicts on an ellipsoid in one or two states are true, by its support function.

Square roots are rounded, so a verdict that is wrong by less than DOUBT is not noticed. In two
states, invariance is tried along 80 directions and along that of the proof's counterexample.
"""

from fractions import Fraction
from itertools import product
from math import gcd, isqrt

import brute_force as bf

from .one_mode import plain
from .region import region_is

DOUBT = Fraction(1, 10**12)


def root(value):
    return Fraction(isqrt(int(value * 10**60)), 10**30)


def whole(numbers):
    return [int(v, 16) if isinstance(v, str) else v for v in numbers]


def vector(entry):
    d, *x = whole(entry)
    return [Fraction(v, d) for v in x]


def agrees(verdict, excesses):
    """Whether the verdict fits the largest amount by which a limit is passed."""
    if verdict is None:
        return True
    excess = max(excesses, default=-1)
    return excess <= DOUBT if verdict else excess >= -DOUBT


class Ellipse:
    def __init__(self, claim):
        self.P, self.c = plain(claim["P"]), plain(claim["center"])
        (a, b), (other, d) = self.P if len(self.c) == 2 else [[self.P[0][0], 0], [0, 1]]
        self.definite = b == other and a > 0 and a * d > b * b
        self.adjugate, self.determinant = [[d, -b], [-b, a]], a * d - b * b

    def support(self, a):
        padded = (*a, 0)[:2]
        square = bf.dot(bf.times(padded, self.adjugate), padded) / self.determinant
        return bf.dot(a, self.c) + root(square)

    def normal(self, x):
        return bf.times([u - v for u, v in zip(x, self.c, strict=True)], self.P)


def escape_normals(system, E, evidence):
    """The outward normal at the successor that the proof names."""
    family = [(mode.form["W"], A) for mode in system.modes for A in mode.form["A"]]
    (W, A), x, w = family[evidence["matrix"]], vector(evidence["point"]), evidence["w"]
    if W is None or "vertices" in W:
        w = W["vertices"][w] if W else [0] * system.n
    elif "generators" in W:
        w = [c + bf.dot(g, vector(w)) for c, g in zip(W["center"], W["generators"], strict=True)]
    else:
        w = vector(w)
    return [E.normal([bf.dot(line, x) + v for line, v in zip(A, w, strict=True)])]


def ellipsoid_holds(system, claim, proof):
    E, normals = Ellipse(claim), [a for a in product(range(-5, 6), repeat=system.n) if gcd(*a) == 1]
    if claim["invariant"] is False:
        normals = escape_normals(system, E, proof["invariant"])
    steps = (
        E.support(bf.times(a, A)) + mode.support(a) - E.support(a)
        for _, _, mode in system.edges
        for A in mode.form["A"]
        for a in normals
    )
    return (
        E.definite
        and agrees(claim["admissible"], (E.support(a) - b for X in system.X for a, b in X))
        and agrees(claim["invariant"], steps)
        and starts_hold(system, E, claim, proof)
    )


def starts_hold(system, E, claim, proof):
    if not claim.get("initial"):
        return claim.get("initial") is None or region_is(False, system, claim, proof)
    rows = bf.rows_of(system.form["initial"])
    normals = product(range(-5, 6), repeat=system.n)
    inside = agrees(True, (bf.maximize(rows, a) - E.support(a) for a in normals if any(a)))
    return claim["admissible"] and claim["invariant"] and not bf.is_empty(rows) and inside


def ellipsoid_gate_is_true(system, claim, verdict):
    """The claim's own verdicts say all that is known."""
    answers = [claim["admissible"], claim["invariant"]]
    answers += [claim.get("initial")] if "initial" in system.form else []
    expected = 1 if False in answers else 3 if None in answers else 0
    return verdict.gate("safe") == expected and verdict.maximal is None
