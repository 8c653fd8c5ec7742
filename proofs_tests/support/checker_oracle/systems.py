"""Iterates of any problem, with a graph or with inputs. A set is a list of rows for each node."""

import json
from functools import lru_cache
from itertools import islice
from operator import sub

import brute_force as bf

from .one_mode import MOST_STEPS, Truth, plain


def is_subset(inner, outer):
    return all(map(bf.is_subset, inner, outer))


def same_set(left, right):
    return is_subset(left, right) and is_subset(right, left)


def is_empty(S):
    return all(map(bf.is_empty, S))


def projected(rows, width, n):
    """The shadow on the first n variables: each upper bound is compared with each lower one."""
    for k in reversed(range(n, width)):
        if bf.is_empty(rows):
            return [((0,) * n, -1)]
        rows = bf.irredundant(rows)
        bounds = [([v / a[k] for v in (*a[:k], b)], a[k] > 0) for a, b in rows if a[k]]
        differences = [
            [p - q for p, q in zip(upper, lower, strict=True)]
            for upper, is_upper in bounds
            for lower, also_upper in bounds
            if is_upper and not also_upper
        ]
        rows = [(a[:k], b) for a, b in rows if not a[k]] + [(tuple(a), b) for *a, b in differences]
    return rows


class System:
    """With a round W, `side` says how supports are rounded."""

    def __init__(self, form, side=None):
        self.form, self.n, self.switching = form, bf.dimension(form), "switching" in form
        graph = form.get("switching", {"edges": [[0, 0, 0]], "modes": [len(form["A"])]})
        matrices = iter(self.with_inputs())
        self.modes = [
            Truth(mode, side if bf.is_round(mode) else None)
            for count, W in zip(graph["modes"], spread(form.get("W"), graph["modes"]), strict=True)
            for mode in [{"A": [*islice(matrices, count)], "W": W, "X": {"H": [], "h": []}}]
        ]
        self.edges = [(start, end, self.modes[mode]) for start, end, mode in graph["edges"]]
        self.moves = [(start, end, A) for start, end, mode in self.edges for A in mode.form["A"]]
        self.nodes = range(1 + max(start for start, _, _ in self.edges))
        self.X = [bf.rows_of(X) for X in spread(form["X"], self.nodes)]
        self.nothing = [[((0,) * self.n, -1)] for _ in self.nodes]
        self.iterates, self.ended = [self.within_X([[] for _ in self.nodes])], False

    def with_inputs(self):
        """The matrices [A B]."""
        family = self.form["A"]
        for A, B in zip(family, self.form.get("B", [[[]] * self.n] * len(family)), strict=True):
            yield [[*left, *right] for left, right in zip(A, B, strict=True)]

    def each(self, value):
        """A list with the value for each node."""
        return value if self.switching else [value]

    def set_of(self, form):
        parts = form["nodes"] if self.switching else [form]
        return [self.nothing[0] if S is None else self.modes[0].rows_of(S) for S in parts]

    def before(self, S):
        """The states whose successors are all in S, under some allowed input if there are any."""
        rows = [[] for _ in self.nodes]
        for start, end, mode in self.edges:
            rows[start] += mode.children(S[end])
        if "B" not in self.form:
            return rows
        width = self.n + len(self.form["B"][0][0])
        return [projected(rows[0] + bf.rows_of(self.form["XU"]), width, self.n)]

    def within_X(self, S):
        return [self.modes[0].reduced(X + rows) for X, rows in zip(self.X, S, strict=True)]

    def iterate(self, k):
        while len(self.iterates) <= k and not self.ended:
            earlier = self.before(last := self.iterates[-1])
            self.ended = is_subset(last, earlier)
            self.iterates += [] if self.ended else [self.within_X(earlier)]
        return self.iterates[min(k, len(self.iterates) - 1)]

    def maximal(self):
        S = self.iterate(MOST_STEPS)
        return S if self.ended else None

    def bounds_M(self, S):
        return self.runs_away() or any(is_subset(self.iterate(k), S) for k in range(MOST_STEPS))

    def runs_away(self):
        """Whether no allowed pair keeps some row's value from rising, so that C is empty."""
        if "B" not in self.form:
            return False
        padding = (0,) * len(self.form["B"][0][0])
        pairs = [((*a, *padding), b) for a, b in self.X[0]] + bf.rows_of(self.form["XU"])
        return any(
            bf.is_empty([*pairs, (tuple(map(sub, child, (*a, *padding))), offset)])
            for a, _ in self.X[0]
            for child, offset in self.modes[0].children([(a, 0)])
        )

    def invariant(self, S):
        return is_subset(S, self.before(S))

    def keeps_in_X(self, S):
        return is_subset(S, self.X) and self.invariant(S)

    def safe(self, S):
        return not is_empty(S) and self.keeps_in_X(S)

    def is_M(self, S):
        return self.keeps_in_X(S) and self.bounds_M(S)

    def offered(self, claim, proof):
        """The set that a certificate offers as its result."""
        if claim["kind"] == "plans":
            width = self.n + len(self.form["B"][0][0]) + claim["later"]
            return [projected(bf.rows_of(plain(claim["set"])), width, self.n)]
        if claim["kind"] != "mrpi":
            return self.nothing if claim["set"] is None else self.set_of(claim["set"])
        rows = [(node, row) for node in self.nodes for row in self.X[node]]
        for i in proof["expanded"]:
            node, row = rows[i]
            into = [(start, mode) for start, end, mode in self.edges if end == node]
            rows += [(start, child) for start, mode in into for child in mode.children([row])]
        if claim["facets"] is None:
            covered = {cover["row"] for cover in proof["closure"]["covers"]}
            chosen = [row for i, row in enumerate(rows) if i not in covered]
        else:
            chosen = [rows[i] for i in proof["facets"]["rows"]]
            empty = [node for node, v in enumerate(claim.get("nonempty", [])) if not v]
            chosen += [(node, self.nothing[node][0]) for node in empty]
        return [[row for at, row in chosen if at == node] for node in self.nodes]


def spread(value, places):
    """One value for all places, or a list with one for each."""
    return value if isinstance(value, list) else [value] * len(places)


@lru_cache(maxsize=500)
def systems(problem):
    form = plain(json.loads(problem))
    is_round = any(bf.is_round({"W": W}) for W in spread(form.get("W"), [0]))
    return [System(form, side) for side in (["inner", "outer"] if is_round else [None])]
