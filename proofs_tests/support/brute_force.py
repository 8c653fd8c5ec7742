"""An oracle that shares no code with exactrpi: plain Fractions, and every matrix sequence.

A `form` is a problem as `Problem.to_dict()` gives it. A row is a pair (a, b) for a·x <= b.
With a round W, `side` picks rational rows just inside ("inner") or outside ("outer") the true ones.
"""

from fractions import Fraction
from itertools import combinations, product
from math import inf, lcm
from typing import NamedTuple

ROOT_BITS = 200


class Answer(NamedTuple):
    """`facets` is None unless M has an interior: a flat set has no unique shortest description."""

    status: str
    index: int | None
    facets: int | None


def exact(value):
    """Nested lists of numbers as nested tuples of Fractions. Infinities stay floats."""
    if isinstance(value, list | tuple):
        return tuple(map(exact, value))
    return float(value) if value in ("inf", "-inf") else Fraction(value)


def dot(u, v):
    return sum((p * q for p, q in zip(u, v, strict=True)), Fraction(0))


def apply(A, x):
    return tuple(dot(line, x) for line in A)


def times(a, A):
    """The row vector a A."""
    return tuple(dot(a, column) for column in zip(*A, strict=True))


def plus(u, v):
    return tuple(p + q for p, q in zip(u, v, strict=True))


# Linear programs


def _whole(values):
    """The values as integers, and the factor that made them so."""
    d = lcm(*(v.denominator for v in values))
    return [v.numerator * (d // v.denominator) for v in values], d


class _Tableau:
    """Lines of integers over the common denominator d. Every division in a pivot is exact."""

    def __init__(self, lines, basis):
        self.lines, self.basis, self.d = lines, basis, 1

    def pivot(self, i, j):
        head = self.lines[i] if self.lines[i][j] > 0 else [-v for v in self.lines[i]]
        self.lines = [
            [(head[j] * v - line[j] * w) // self.d for v, w in zip(line, head, strict=True)]
            for line in self.lines
        ]
        self.lines[i], self.basis[i], self.d = head, j, head[j]

    def descend(self, columns):
        """Minimise the last line by Bland's rule. False if it has no lower bound."""
        while (j := next((j for j in range(columns) if self.lines[-1][j] < 0), None)) is not None:
            lines = enumerate(zip(self.lines, self.basis, strict=False))
            ratios = [(Fraction(v[-1], v[j]), b, i) for i, (v, b) in lines if v[j] > 0]
            if not ratios:
                return False
            self.pivot(min(ratios)[2], j)
        return True


def _dual(rows, c):
    """min b·y over y >= 0 with y H = c, and the x that matches it. inf if there is no such y."""
    m, n, (c, scale) = len(rows), len(c), _whole(c)
    rows, signs = [_whole([*a, b])[0] for a, b in rows], [-1 if v < 0 else 1 for v in c]
    lines = [
        [*(s * row[k] for row in rows), *(int(i == k) for i in range(n)), s * c[k]]
        for k, s in enumerate(signs)
    ]
    cost = [row[-1] for row in rows] + [0] * (n + 1)
    artificial = [-sum(column) for column in zip(*lines, strict=True)]
    tableau = _Tableau([*lines, cost, artificial], list(range(m, m + n)))
    tableau.descend(m)
    if tableau.lines.pop()[-1]:
        return inf, None
    for i in range(n):
        if tableau.basis[i] >= m and any(line := tableau.lines[i][:m]):
            tableau.pivot(i, next(j for j in range(m) if line[j]))
    if not tableau.descend(m):
        return -inf, None
    *x, value = (Fraction(-v, tableau.d) for v in tableau.lines[-1][m:])
    return value / scale, tuple(s * v for s, v in zip(signs, x, strict=True))


def some_point(rows, n):
    """A point that satisfies the rows, or None."""
    return _dual(rows, [0] * n)[1]


def is_empty(rows):
    return bool(rows) and some_point(rows, len(rows[0][0])) is None


def maximize(rows, c):
    """max c·x over the rows: a Fraction, inf if unbounded, -inf if they have no common point."""
    value, _ = _dual(rows, c)
    return -inf if value == inf and is_empty(rows) else value


def maximiser(rows, c):
    """A point that attains a finite maximum, or None."""
    return _dual(rows, c)[1]


def satisfies(rows, x):
    return all(dot(a, x) <= b for a, b in rows)


def implies(rows, row):
    return maximize(rows, row[0]) <= row[1]


def is_subset(inner, outer):
    known = set(inner)
    return all(row in known or implies(inner, row) for row in dict.fromkeys(outer))


def same_set(left, right):
    return is_subset(left, right) and is_subset(right, left)


def irredundant(rows):
    kept = list(dict.fromkeys(rows))
    for row in kept[::-1]:
        if implies(rest := [other for other in kept if other != row], row):
            kept = rest
    return kept


def has_interior(rows):
    lifted = [((*a, int(any(a))), b) for a, b in rows]
    return not rows or maximize(lifted, [0] * len(rows[0][0]) + [1]) > 0


def vertices(rows, n):
    """The vertices of a polyhedron: the feasible points that n of its rows fix."""
    found = set()
    for chosen in combinations(dict.fromkeys(rows), n):
        tableau = _Tableau([_whole([*a, b])[0] for a, b in chosen], basis := [None] * n)
        for j in range(n):
            i = next((i for i in range(n) if basis[i] is None and tableau.lines[i][j]), None)
            if i is None:
                break
            tableau.pivot(i, j)
        else:
            found.add(
                tuple(Fraction(tableau.lines[basis.index(j)][-1], tableau.d) for j in range(n))
            )
    return sorted(x for x in found if satisfies(rows, x))


# The problem's data


def matrices(form):
    A = exact(form["A"])
    return A if isinstance(A[0][0], tuple) else (A,)


def dimension(form):
    return len(matrices(form)[0])


def rows_of(table):
    """The rows of {"H", "h"}, of {"lower", "upper"}, or of an object with .H and .h."""
    if not isinstance(table, dict):
        return list(zip(table.H, table.h, strict=True))
    if "H" in table:
        return list(zip(exact(table["H"]), exact(table["h"]), strict=True))
    return [
        (tuple(Fraction(sign * (i == k)) for i in range(len(bounds))), sign * bound)
        for sign, bounds in ((1, exact(table["upper"])), (-1, exact(table["lower"])))
        for k, bound in enumerate(bounds)
        if abs(bound) != inf
    ]


def is_round(form):
    return 1 < exact((form.get("W") or {}).get("p", 1)) < inf


def _power(value, exponent, up):
    """value^exponent rounded down or up, to about ROOT_BITS bits."""
    value, k = value**exponent.numerator, exponent.denominator
    if k == 1 or not value:
        return value
    size = (value.numerator.bit_length() - value.denominator.bit_length()) // k
    unit = Fraction(2) ** (size - ROOT_BITS)
    whole, root = int(value / unit**k), 1 << (ROOT_BITS + 2)
    while root**k > whole:  # Newton's method from above.
        root = ((k - 1) * root + whole // root ** (k - 1)) // k
    return (root + (up and (root * unit) ** k < value)) * unit


def support(form, a, side=None):
    """max a·w over W. For a round W, "inner" rounds it up and "outer" rounds it down."""
    W = form.get("W")
    if W is None:
        return Fraction(0)
    if "H" in W:
        return maximize(rows_of(W), a)
    if "lower" in W:
        sides = zip(a, exact(W["lower"]), exact(W["upper"]), strict=True)
        return sum(max(v * low, v * high) for v, low, high in sides)
    if "vertices" in W:
        return max(dot(a, w) for w in exact(W["vertices"]))
    if not is_round(form):
        sizes = [abs(z) for z in times(a, exact(W["generators"]))]
        return dot(a, exact(W["center"])) + (
            max(sizes, default=0) if exact(W["p"]) == 1 else sum(sizes)
        )
    up, p = {"inner": True, "outer": False}[side], exact(W["p"])
    sizes = [_power(abs(z), p / (p - 1), up) for z in times(a, exact(W["generators"]))]
    return dot(a, exact(W["center"])) + _power(sum(sizes, Fraction(0)), (p - 1) / p, up)


def disturbance_vertices(form):
    """Points whose convex hull is a polyhedral W."""
    W, n = form.get("W"), dimension(form)
    if W is None:
        return [(Fraction(0),) * n]
    if "vertices" in W:
        return list(exact(W["vertices"]))
    if "H" in W:
        return vertices(rows_of(W), n)
    if "lower" in W:
        return sorted(set(product(*zip(exact(W["lower"]), exact(W["upper"]), strict=True))))
    if is_round(form):
        raise ValueError("a round W has no vertices")
    D = exact(W["generators"])
    r = len(D[0])
    if exact(W["p"]) == 1 and r:
        corners = [[sign * (i == k) for i in range(r)] for k in range(r) for sign in (1, -1)]
    else:
        corners = product((1, -1), repeat=r)
    return sorted({plus(exact(W["center"]), apply(D, u)) for u in corners})


def in_disturbance(form, w):
    """Whether w lies in W. For a round W, raises ValueError if ROOT_BITS cannot tell."""
    w = exact(w)
    if not is_round(form):  # No half-space a·x <= b may hold on W and fail at w.
        return maximize([((*v, -1), 0) for v in disturbance_vertices(form)], (*w, -1)) <= 0
    W = form["W"]
    D, p, target = exact(W["generators"]), exact(W["p"]), plus(w, [-v for v in exact(W["center"])])
    r = len(D[0])
    equations = [
        (tuple(s * v for v in a), s * b) for a, b in zip(D, target, strict=True) for s in (1, -1)
    ]
    if p == 2:  # The shortest u with D u = w - c is Dᵀ y, where D Dᵀ y = w - c.
        y = some_point([(apply(D, a), b) for a, b in equations], len(D))
        return y is not None and dot(y, target) <= 1
    cuts = rows_of({"lower": [-1] * r, "upper": [1] * r})
    for _ in range(200):  # Kelley's cutting planes: minimise t over cuts a·u <= t of the norm.
        lifted = [((*a, 0), b) for a, b in equations] + [((*a, -1), 0) for a, _ in cuts]
        point = maximiser(lifted, [0] * r + [-1])
        if point is None or point[-1] > 1:
            return False
        u = point[:-1]
        if sum(_power(abs(v), p, True) for v in u) <= 1:
            return True
        slopes = [_power(abs(v), p - 1, False) for v in u]
        size = _power(sum(_power(v, p / (p - 1), True) for v in slopes), (p - 1) / p, True)
        cut = [Fraction(int(v / size * 2**100), 2**100) for v in slopes]
        cuts.append((tuple(v if x > 0 else -v for v, x in zip(cut, u, strict=True)), 1))
    raise ValueError("the point is too near the boundary of W")


# The sets of the paper


def at_time(form, k, side=None):
    """Y_k: for each sequence of k matrices, the rows that keep x_k in X."""
    rows = rows_of(form["X"])
    for _ in range(k):
        rows = predecessor(form, rows, side)
    return rows


def predecessor(form, rows, side=None):
    """The states whose successors all satisfy the rows. It is not intersected with X."""
    tightened = [(a, b - support(form, a, side)) for a, b in rows]
    return [(times(a, A), b) for A in matrices(form) for a, b in tightened]


def iterate(form, k, side=None):
    """X_k, with a row for every sequence of up to k matrices and every row of X."""
    return [row for j in range(k + 1) for row in at_time(form, j, side)]


def is_invariant(form, rows):
    return is_subset(rows, predecessor(form, rows))


def reachable(form, x, k):
    """Every state k steps after x, under vertex matrices and vertices of W."""
    states, family, shifts = {exact(x)}, matrices(form), disturbance_vertices(form)
    for _ in range(k):
        centers = {apply(A, state) for state in states for A in family}
        states = {plus(center, w) for center in centers for w in shifts}
    return states


def last_iterate(form, max_steps):
    """The status, the last k reached and the irredundant rows of X_k, for a polyhedral W."""
    level = rows_of(form["X"])
    rows = irredundant(level)
    for k in range(max_steps + 1):
        if is_empty(rows):
            return "empty", k, rows
        level = predecessor(form, list(dict.fromkeys(level)))  # No redundant row is dropped.
        if k == max_steps:
            return "determined" if is_subset(rows, level) else "undetermined", k, rows
        before = len(rows)
        for row in level:
            if not implies(rows, row):
                rows.append(row)
        if len(rows) == before:
            return "determined", k, rows
        rows = irredundant(rows)
    raise ValueError("max_steps must be 0 or more")


def solve(form, max_steps):
    """What `certify` must claim with this step limit, for a polyhedral W."""
    status, k, rows = last_iterate(form, max_steps)
    facets = len(rows) if status == "determined" and has_interior(rows) else None
    return Answer(status, None if status == "undetermined" else k, facets)
