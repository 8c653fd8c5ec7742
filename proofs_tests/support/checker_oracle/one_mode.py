"""Numbers, sets and iterates of a problem without switching or inputs."""

import json
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import lru_cache
from itertools import permutations
from math import inf

import brute_force as bf

MOST_STEPS = 60


def plain(item):
    """Numbers as Fractions, from any spelling that the format allows."""
    if isinstance(item, dict):
        labels = ("name", "names", "states", "inputs", "units", "constraints")
        return {key: plain(v) for key, v in item.items() if key not in labels}
    if isinstance(item, list):
        return [plain(v) for v in item]
    if not isinstance(item, str):
        return item
    top, _, bottom = item.partition("/")
    return item if "inf" in item else Fraction(top) / int(bottom or 1)


def decimal_norm(sizes, q):
    """The q-norm of positive numbers, to some 100 digits."""
    top = max(sizes, default=0)
    with localcontext(prec=130):
        q, *shares = (
            Decimal(v.numerator) / v.denominator for v in [q, *(Fraction(v, top) for v in sizes)]
        )
        return top * Fraction(sum(v**q for v in shares) ** (1 / q))


def perpendicular(u, v=None):
    """To one vector in the plane, or to two in space."""
    if v is None:
        return u[1], -u[0]
    return tuple(u[k - 2] * v[k - 1] - u[k - 1] * v[k - 2] for k in range(3))


class Truth:
    """The iterates of a problem. With a round W, `side` says how supports are rounded."""

    def __init__(self, form, side=None):
        self.form, self.side, self.n = form, side, bf.dimension(form)
        self.X = bf.rows_of(form["X"])
        self.iterates, self.ended = [self.reduced(self.X)], False

    def reduced(self, rows):
        return [((0,) * self.n, -1)] if bf.is_empty(rows) else bf.irredundant(rows)

    def children(self, rows):
        """An unbounded W can make a row impossible, and an empty one makes it void."""
        tightened = [(a, b - self.support(a)) for a, b in rows]
        return [
            (bf.times(a, A), b) if abs(b) != inf else ((0,) * self.n, 1 if b > 0 else -1)
            for A in bf.matrices(self.form)
            for a, b in tightened
        ]

    def support(self, a):
        W = self.form.get("W")
        if not self.side or W["p"].numerator < 100:  # Exact powers take too long beyond that.
            return bf.support(self.form, a, self.side)
        sizes = [abs(z) for z in bf.times(a, W["generators"]) if z]
        error = Fraction(1 if self.side == "inner" else -1, 10**70) * (len(sizes) > 1)
        return bf.dot(a, W["center"]) + decimal_norm(sizes, W["p"] / (W["p"] - 1)) * (1 + error)

    def iterate(self, k):
        while len(self.iterates) <= k and not self.ended:
            last = self.iterates[-1]
            self.ended = bf.is_subset(last, children := self.children(last))
            self.iterates += [] if self.ended else [self.reduced(last + children)]
        return self.iterates[min(k, len(self.iterates) - 1)]

    def maximal(self):
        rows = self.iterate(MOST_STEPS)
        return rows if self.ended else None

    def invariant(self, rows):
        return bf.is_subset(rows, self.children(rows))

    def safe(self, rows):
        return not bf.is_empty(rows) and bf.is_subset(rows, self.X) and self.invariant(rows)

    def rows_of(self, S):
        S = plain(S)
        if "vertices" not in S:
            return bf.rows_of(S)
        if not (points := S["vertices"]):
            return [((0,) * self.n, -1)]
        axes = [a for a, _ in bf.rows_of({"lower": [0] * self.n, "upper": [0] * self.n})]
        normals = set(axes)
        edges = [bf.plus(u, [-q for q in v]) for u, v in permutations(points, 2)]
        if self.n > 1:
            normals |= {perpendicular(*lines) for lines in permutations(edges + axes, self.n - 1)}
        return bf.irredundant([(a, max(bf.dot(a, v) for v in points)) for a in sorted(normals)])


@lru_cache(maxsize=500)
def truths(problem):
    form = plain(json.loads(problem))
    return [Truth(form, side) for side in (["inner", "outer"] if bf.is_round(form) else [None])]
