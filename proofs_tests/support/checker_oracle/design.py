"""Follows a design's own loop, and looks for a step or a limit that the problem does not cover.

The worst disturbance and noise are found by support functions. The states are the vertices of
the problem's constraints, and the plant and the law are tried at their ends and in between. A
discrete plant is followed exactly. A continuous one has an exponential of 256 bits, and a w that
may switch several times in each sample.
"""

from fractions import Fraction
from functools import lru_cache
from itertools import groupby, product
from math import prod
from random import Random

import brute_force as bf
import gmpy2
import numpy as np
from gmpy2 import mpq

from .systems import spread

FAR = 10**6  # States without a bound are tried this far out.
BLUR = mpq(1, 2**160)  # What the exponential and square roots may be off by. It is below a hair.
PARTS = 6  # Of a sample, or of each step. In each of them w is constant.


def array(texts, *shape):
    numbers = [mpq(Fraction(v)) for v in np.array(texts, dtype=object).flat]
    return np.array(numbers, dtype=object).reshape(*shape)


def identity(n):
    return array(np.eye(n, dtype=int).tolist(), n, n)


def times(left, right):
    return (
        left @ right if left.size and right.size else np.zeros((len(left), right.shape[1]), object)
    )


def support(form, normals):
    """The largest a.w for each line a."""
    count, n = normals.shape
    if "H" in form:
        values = [bf.maximize(bf.rows_of(form), [*map(as_fraction, a)]) for a in normals]
        return np.array([mpq(max(min(v, FAR**3), -(FAR**3))) for v in values], dtype=object)
    if "vertices" in form:
        return times(normals, array(form["vertices"], len(form["vertices"]), n).T).max(axis=1)
    if "lower" in form:
        ends = [normals * array(form[key], n) for key in ("lower", "upper")]
        return np.maximum(*ends).sum(axis=1) if n else np.zeros(count, object)
    z = abs(times(normals, array(form["generators"], n, len(form["generators"][0]))))
    if form["p"] == "inf" or not z.size:
        reach = z.sum(axis=1)
    elif Fraction(form["p"]) == 1:
        reach = z.max(axis=1)
    else:
        assert Fraction(form["p"]) == 2
        reach = [mpq(gmpy2.isqrt(int(v * 4**200)), 2**200) for v in (z * z).sum(axis=1)]
    return normals @ array(form["center"], n) + reach


def as_fraction(value):
    return Fraction(int(value.numerator), int(value.denominator))


def exponential(Z):
    with gmpy2.context(precision=256):
        halvings = 8 + int(abs(Z).sum()).bit_length()
        small = Z * gmpy2.mpfr(2) ** -halvings
        result = unit = identity(len(Z))
        for k in range(20, 0, -1):
            result = unit + small @ result / k
        for _ in range(halvings):
            result = result @ result
    return np.vectorize(mpq, otypes=[object])(result)


def flows(plant, n, q, T, parts):
    """After each part of the sample: x as matrices on (x, u), on the w of each part, and on 1."""
    width = plant.shape[1]
    step = exponential(np.vstack([plant, 0 * identity(width)[n:]]) * (T / parts))[:n]
    first, A = width - q - 1, step[:, :n]
    held, pushes, constant = identity(first)[:n], [], 0 * step[:, -1]
    for _ in range(parts):
        held = A @ held + np.hstack([0 * A, step[:, n:first]])
        pushes = [*(times(A, E) for E in pushes), step[:, first:-1]]
        constant = A @ constant + step[:, -1]
        yield held, pushes, constant


def interpolated(corners, place):
    """The multi-affine function with these corners, of which the first range changes slowest."""
    ends = product(*[(1 - t, t) for t in place])
    return sum(prod(weights) * M for weights, M in zip(ends, corners, strict=True))


def places(ranges, random):
    """Some corners, the middle, and a point inside."""
    corners = [*product([mpq(0), mpq(1)], repeat=ranges)]
    inside = [(mpq(1, 2),) * ranges, tuple(mpq(random.randint(1, 96), 97) for _ in range(ranges))]
    return [*dict.fromkeys([*random.sample(corners, min(4, len(corners))), *inside])]


def mixtures(matrices, random):
    weights = [random.randint(1, 9) for _ in matrices]
    mixed = sum(t * M for t, M in zip(weights, matrices, strict=True)) / sum(weights)
    return [*matrices, mixed] if len(matrices) > 1 else matrices


@lru_cache(maxsize=300)
def vertices(rows, n):
    """Those that lie furthest along the axes, the diagonals and the rows' own normals."""
    sides = [tuple(sign * (i == k) for i in range(n)) for k in range(n) for sign in (1, -1)]
    bounded = [*rows, *((a, FAR) for a in sides)]
    directions = {*sides, *product((1, -1), repeat=n), *(a for a, _ in rows)}
    found = {bf.maximiser(bounded, a) for a in directions} if not bf.is_empty(bounded) else ()
    return array(sorted(found), len(found), n)


def may_occur(rule, word):
    """Whether the modes may come in this order, after a past that forbids nothing."""
    runs = [(mode, len([*steps])) for mode, steps in groupby(word)]
    if "dwell" in rule:  # The first run has lasted long enough, and the last may go on.
        return all(length >= rule["dwell"] for _, length in runs[1:-1])
    if "burst" in rule:
        return all(length <= rule["burst"] for mode, length in runs if mode)
    return sum(word[-rule["window"] :]) <= rule["misses"]


def memory_of(rule, word):
    mode, length = [(mode, len([*steps])) for mode, steps in groupby(word)][-1]
    if "dwell" in rule:
        return (mode, rule["dwell"] if length == len(word) else min(length, rule["dwell"]))
    if "burst" in rule:
        return (length * mode,)
    return tuple(age for age, miss in enumerate(word[::-1], 1) if miss and age < rule["window"])


def transitions(rule, modes):
    """(memory, mode, next memory) for all that can happen."""
    if "edges" in rule:
        reached = {0}
        for _ in rule["edges"]:
            reached |= {end for start, end, _ in rule["edges"] if start in reached}
        return {((start,), k, (end,)) for start, end, k in rule["edges"] if start in reached}
    words, found = [(k,) for k in range(modes if "dwell" in rule else 1)], set()
    for word in words:
        for k in range(modes):
            if may_occur(rule, longer := (*word, k)):
                if (step := (memory_of(rule, word), k, memory_of(rule, longer))) not in found:
                    found.add(step)
                    words.append(longer)
    return found


class Loop:
    def __init__(self, document):
        self.design, self.problem, self.random = document["design"], document["problem"], Random(0)
        sizes = ("plant", "controller", "free", "outside", "input", "disturbance")
        self.sizes = [self.design["sizes"][key] for key in sizes]
        n, c, g, *_ = self.sizes
        problem, nominal, size = self.problem, self.design["nominal"], n + c
        count = len(problem["A"])
        graph = problem.get("switching", {"edges": [[0, 0, 0]], "modes": [count]})
        self.edges, nodes = graph["edges"], range(1 + max(edge[0] for edge in graph["edges"]))
        B = array([nominal["B"]] if nominal else problem.get("B", []), count, size, g)
        matrices = np.concatenate([array(problem["A"], count, size, size), B], axis=2)
        self.matrices = np.split(matrices, np.cumsum(graph["modes"])[:-1])
        self.W = spread(problem.get("W", {"vertices": [[0] * size]}), graph["modes"])
        self.states = []
        for rows in map(bf.rows_of, spread(problem["X"], nodes)):
            more = bf.exact(nominal["H"]) if nominal else [(0,) * g] * len(rows)
            rows = [((*a, *h), b) for (a, b), h in zip(rows, more, strict=True)]
            rows += bf.rows_of(problem["XU"]) if "XU" in problem else []
            self.states.append(vertices(tuple(rows), size + g))

    def moments(self, mode):
        """For some plants, x at each time that counts, as `flows` has it. The end comes last."""
        n, _, _, _, m, q = self.sizes
        corners = [*array(mode["plant"], len(mode["plant"]), n, n + m + q + 1)]
        if self.design["sample_time"] is None:
            for M in mixtures(corners, self.random):
                yield [(M[:, : n + m], [M[:, n + m : -1]], M[:, -1])]
            return
        T = mpq(Fraction(self.design["sample_time"]))
        for place in places(len(corners).bit_length() - 1, self.random):
            parts = PARTS if self.design["between_samples"] else 1
            yield [*flows(interpolated(corners, place), n, q, T, parts)]

    def most(self, mode, law, moment, normals, states):
        """The largest value of each normal on (x at the moment, c, u, c+, w), from each state."""
        n, c, g, r, m, _ = self.sizes
        (held, pushes, constant), units = moment, identity(n + c + g + r + 1)
        x = held @ np.vstack([units[:n], law[:m]]) + np.outer(constant, units[-1])
        count = n + 2 * c + m
        forms = times(normals[:, :count], np.vstack([x, units[n : n + c], law]))
        rest = forms[:, -1] + support(self.design["outside"], forms[:, n + c + g : -1])
        for E in [normals[:, count:], *(times(normals[:, :n], E) for E in pushes)]:
            rest = rest + support(mode["W"], E)
        return times(forms[:, : n + c + g], states.T) + rest[:, None]

    def directions(self, size):
        slanted = [[self.random.randint(-9, 9) for _ in range(size)] for _ in range(6)]
        own = [a for W in self.W for a in W.get("H", ())]
        normals = [*identity(size), *product((1, -1), repeat=size), *slanted * (size > 1), *own]
        half = array([[str(v) for v in a] for a in normals], -1, size)
        return np.vstack([half, -half])

    def fault(self, start, mode, end):
        """What goes wrong when this mode acts between these nodes, or None."""
        n, c, g, r, m, q = self.sizes
        states, directions = self.states[start], self.directions(n + c)
        own = {k for first, second, k in self.edges if (first, second) == (start, end)}
        if not own:
            return "an edge is missing"
        allowed = np.max(
            [
                times(directions @ M, states.T) + support(self.W[k], directions)[:, None]
                for k in own
                for M in self.matrices[k]
            ],
            axis=0,
        )
        on_signals = np.zeros((len(directions), n + 2 * c + m + q), object)
        on_signals[:, :n], on_signals[:, n + c + m :][:, :c] = directions[:, :n], directions[:, n:]
        h = array(mode["limits"]["h"], -1, 1) if mode["limits"]["h"] else np.zeros((0, 1), object)
        H = array(mode["limits"]["H"], len(h), on_signals.shape[1])
        laws = [*array(mode["laws"], len(mode["laws"]), m + c, n + c + g + r + 1)]
        at_once = identity(n + m)[:n], [], 0 * identity(n)[0]
        for moments, law in product(self.moments(mode), mixtures(laws, self.random)):
            if (self.most(mode, law, moments[-1], on_signals, states) > allowed + BLUR).any():
                return "a step is no mixture of the problem's"
            for moment in [at_once, *moments * self.design["between_samples"]] * bool(len(h)):
                if (self.most(mode, law, moment, H, states) > h + BLUR).any():
                    return "a limit is broken"
        return None


def design_fault(document):
    """Why the design does not reduce to the problem, or None if no reason is found."""
    design, loop = document["design"], Loop(document)
    nodes = {tuple(memory): node for node, memory in document["reduction"]["memories"]}
    found = transitions(design["rule"], len(design["modes"]))
    before, after = ({step[k] for step in found} for k in (0, 2))
    if not found or not after <= before <= nodes.keys():
        return "the rule stops, or leaves the problem's graph"
    steps = sorted({(nodes[first], k, nodes[second]) for first, k, second in found})
    faults = (loop.fault(start, design["modes"][k], end) for start, k, end in steps)
    return next(filter(None, faults), None)


def true_radii(document):
    """What `radii` and `between` must at least be, for the first mode's points and magnitudes."""
    design, evidence = document["design"], document["reduction"]["modes"][0]
    mode, sampling, random = design["modes"][0], evidence["sampling"], Random(0)
    n, m, q = (design["sizes"][key] for key in ("plant", "input", "disturbance"))
    pieces, steps = sampling["pieces"], sampling["steps"]
    parts, wide = PARTS if design["between_samples"] else 1, n + m + steps * q + 1
    corners = array(mode["plant"], -1, n, n + m + q + 1)
    grid = array(sampling["points"], steps, *(k + 1 for k in pieces), n, wide)
    center = array(evidence["center"], -1)
    magnitudes = array([FAR if v is None else v for v in evidence["magnitudes"]], -1)

    def distance(moment, line):
        held, pushes, constant = moment
        offset = held @ center + constant - center[:n] - line[:, -1]
        sides = np.concatenate([offset, -offset])
        for k in range(steps * parts):  # A step's own w is the mean of those of its parts.
            own = line[:, n + m + k // parts * q :][:, :q] / parts
            E = pushes[k] - own if k < len(pushes) else -own
            sides = sides + support(mode["W"], np.vstack([E, -E]))
        return sides.reshape(2, n).max(axis=0) + abs(held - line[:, : n + m]) @ magnitudes

    last, always, T = [], [], mpq(Fraction(design["sample_time"]))
    for place in places(len(pieces), random):
        cell = [min(int(t * k), k - 1) for t, k in zip(place, pieces, strict=True)]
        own = [t * k - i for t, k, i in zip(place, pieces, cell, strict=True)]
        around = [*product(*[(i, i + 1) for i in cell])]
        ends = [identity(wide)[:n], *(interpolated([M[j] for j in around], own) for M in grid)]
        for k, moment in enumerate(flows(interpolated(corners, place), n, q, T, steps * parts)):
            step, share = k // parts, mpq(k % parts + 1, parts)
            always.append(distance(moment, (1 - share) * ends[step] + share * ends[step + 1]))
        last.append(always[-1])
    return np.max(last, axis=0) - BLUR, np.max(always, axis=0) - BLUR
