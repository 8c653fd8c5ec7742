"""Decides by brute force whether what a certificate claims is true, without the checker.

It reads from a proof only the sets that a user can export, and witnesses that cannot be searched
for. It handles vertex sets in up to three states, and spectral radii in up to two.
"""

import json
import struct
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import lru_cache, reduce
from itertools import permutations
from math import inf

import brute_force as bf

MOST_STEPS = 60


def plain(item):
    """Numbers as Fractions, from any spelling that the format allows."""
    if isinstance(item, dict):
        labels = ("name", "states", "units", "constraints")
        return {key: plain(v) for key, v in item.items() if key not in labels}
    if isinstance(item, list):
        return [plain(v) for v in item]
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

    def exported(self, claim, proof):
        """The rows that a certificate offers as its result."""
        rows = list(self.X)
        for i in proof["expanded"]:
            rows += self.children([rows[i]])
        if claim["facets"] is not None:
            return [rows[i] for i in proof["facets"]["rows"]]
        covered = {cover["row"] for cover in proof["closure"]["covers"]}
        return [row for i, row in enumerate(rows) if i not in covered]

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


def agrees(claimed, decide):
    return claimed is None or claimed is decide()


def mrpi_holds(truth, claim, proof):
    k, status, offered = claim["steps"], claim["status"], truth.exported(claim, proof)
    rows = truth.iterate(k)
    if claim["index"] is not None:
        early = k > 0 and bf.is_subset(truth.iterate(k - 1), rows)
        if claim["index"] != k or early or status == "undetermined":
            return False
    if claim["facets"] is not None:
        if not claim["facets"] == len(offered) == len(bf.irredundant(offered)):
            return False
    if status == "empty":
        return bf.is_empty(rows)
    return bf.same_set(offered, rows) and (status == "undetermined" or truth.safe(rows))


def set_holds(truth, claim, proof):
    S = truth.rows_of(claim["set"])
    return (
        agrees(claim["nonempty"], lambda: not bf.is_empty(S))
        and agrees(claim["admissible"], lambda: bf.is_subset(S, truth.X))
        and agrees(claim["invariant"], lambda: truth.invariant(S))
        and agrees(claim["maximal"], lambda: is_maximal(truth, S))
        and (claim["close"] is None or is_close(truth, S, claim, proof))
    )


def is_maximal(truth, S):
    inside = bf.is_subset(S, truth.X) and truth.invariant(S)
    return inside and any(bf.is_subset(truth.iterate(k), S) for k in range(MOST_STEPS))


def is_close(truth, S, claim, proof):
    M, tolerance = (
        truth.exported(**{k: proof["run"][k] for k in ("claim", "proof")}),
        plain(claim["close"]),
    )
    described = truth.rows_of(proof["halfspaces"]) if "vertices" in claim["set"] else S

    def within(inner, outer):
        widths = (bf.maximize(M, a) + bf.maximize(M, [-v for v in a]) for a, _ in outer)
        slacks = (tolerance * width if tolerance else 0 for width in widths)
        return all(bf.maximize(inner, a) <= b + e for (a, b), e in zip(outer, slacks, strict=True))

    known = truth.maximal() is not None and bf.same_set(M, truth.maximal())
    return known and bf.same_set(described, S) and within(S, M) and within(M, described)


def rounded_holds(truth, claim, _):
    def nearest(value, bits):
        code = {24: "f", 53: "d"}[bits]
        return Fraction(struct.unpack(code, struct.pack(code, float(value)))[0])

    S = truth.rows_of(claim["set"])
    readings = (
        [(tuple(nearest(v, bits) for v in a), nearest(b, bits)) for a, b in S]
        for bits in claim["binary"]
    )
    return all(map(truth.safe, [S, *readings]))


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


def grows(family, rate, word):
    """By Jury's conditions for a quadratic."""
    trace, determinant = trace_and_determinant(reduce(product, [family[j] for j in word[::-1]]))
    r = rate ** len(word)
    return not (abs(determinant) < r * r and abs(trace) * r < r * r + determinant)


def shrinks(family, rate, P):
    def gap(A):
        image = product([*zip(*A, strict=True)], product(P, A))
        return [[rate**2 * P[i][k] - image[i][k] for k in range(len(P))] for i in range(len(P))]

    return rate > 0 and is_definite(P) and all(is_definite(gap(A)) for A in family)


def contracts(family, rate, proof):
    if "quadratic" in proof:
        return shrinks(family, rate, plain(proof["quadratic"]))
    radii = plain(proof["polytope"]["radii"])
    A = [[[v / rate for v in line] for line in matrix] for matrix in family]
    M = Truth({"A": A, "X": {"lower": [-r for r in radii], "upper": radii}}).maximal()
    return rate > 0 and M is not None and bf.has_interior(M)


def analysis_holds(truth, claim, proof):
    family, origin = bf.matrices(truth.form), (0,) * truth.n
    lower, upper = (claim[key] and plain(claim[key]) for key in ("rate_lower", "rate_upper"))
    inner = truth.rows_of(proof["inner"]["set"]) if "inner" in proof else None

    def has(test):
        """Whether M passes the test, or None if the iterates do not tell."""
        if inner is not None and truth.safe(inner) and test(inner):
            return True
        return test(truth.iterate(MOST_STEPS)) and (truth.ended or None)

    return (
        (lower is None or grows(family, lower, proof["growth"]))
        and (upper is None or contracts(family, upper, proof))
        and agrees(
            claim["stable"],
            lambda: True if upper and upper < 1 else False if lower and lower >= 1 else None,
        )
        and agrees(claim["nonempty"], lambda: has(lambda rows: not bf.is_empty(rows)))
        and agrees(claim["origin"], lambda: has(lambda rows: bf.satisfies(rows, origin)))
        and agrees(claim["finitely_determined"], lambda: truth.maximal() is not None)
    )


def holds(document):
    """Whether the claim is true. With a round W, it must be so for both roundings."""
    deciders = {
        "mrpi": mrpi_holds,
        "set": set_holds,
        "rounded": rounded_holds,
        "analysis": analysis_holds,
    }
    claim, problem = document["claim"], json.dumps(document["problem"])
    return all(
        deciders[claim["kind"]](truth, claim, document["proof"]) for truth in truths(problem)
    )
