"""Random designs, each with the tightest certificate that the rule allows.

The radii are the least that the checker's own sampling gives. The problem is then worked out
here, with no room to spare in any side of W or any line of X.
"""

import math
from fractions import Fraction
from itertools import product
from random import Random

import numpy as np
from checker_examples import about_set, certificate, edit
from checker_tables.common import FREE
from checker_tables.designs import with_design

from exactrpi import checker


def texts(values):
    return np.vectorize(str, otypes=[object])(values).tolist()


def units(n):
    return np.eye(n, dtype=int).astype(object) * Fraction(1)


def dots(left, right):
    """Each line of the one times each line of the other."""
    products = [[sum(u * v, Fraction(0)) for v in right] for u in left]
    return np.array(products, dtype=object).reshape(len(left), len(right))


class Spanned:
    def __init__(self, form, points, generators):
        self.form, self.points, self.generators = form, points, generators

    def most(self, normals):
        reach = abs(dots(normals, self.generators)).sum(axis=1)
        return dots(normals, self.points).max(axis=1) + reach


class TightDesign:
    def __init__(self, seed, module):
        self.checker = module
        self.random = random = Random(seed)
        self.kind = ("sampled", "between", "sampled", "between", "discrete")[seed % 5]
        self.n, self.m, self.q = random.randint(1, 2), random.randint(0, 2), random.randint(0, 2)
        self.c, self.g, self.r = (int(random.random() < 0.35) for _ in range(3))
        n, m, q, self.width = self.n, self.m, self.q, self.n + self.c + self.g
        self.W, self.V = self.some_set(q, self.kind == "between"), self.some_set(self.r, False)
        self.pieces = [random.choice([1, 1, 2, 3]) for _ in range(random.choice([0, 1, 1, 2]))]
        plant = self.matrix(n, n + m + q + 1)
        self.corners = [plant + self.matrix(*plant.shape) / 4 for _ in range(2 ** len(self.pieces))]
        count = random.choice([1, 1, 2])
        self.laws = [self.matrix(m + self.c, self.width + self.r + 1) / 4 for _ in range(count)]
        self.center = self.matrix(1, n + m)[0] / 4
        self.magnitudes = np.array([Fraction(random.randint(6, 12), 3) for _ in self.center])
        self.H = self.matrix(random.randint(1, 2), n + 2 * self.c + m + q)
        self.h = np.array([Fraction(random.randint(8, 16)) for _ in self.H])
        self.T, self.sampling = None, None
        self.radii = self.between = np.array([Fraction(0)] * n)
        self.moved = [M.copy() for M in self.corners]
        for M in self.moved:
            M[:, -1] += M[:, : n + m] @ self.center
        if self.kind == "discrete":
            self.points = [
                [M - np.outer(self.center[:n], units(M.shape[1])[-1]) for M in self.moved]
            ]
        else:
            self.sample()
        self.middle = self.points[-1][0][:, : n + m] if random.random() < 0.2 else None

    def matrix(self, lines, columns):
        entries = [
            Fraction(
                self.random.randint(-6, 6) * (self.random.random() < 0.8),
                self.random.choice([3, 4]),
            )
            for _ in range(lines * columns)
        ]
        return np.array(entries, dtype=object).reshape(lines, columns)

    def some_set(self, n, must_be_box):
        kind = "box" if must_be_box or not n else self.random.choice(["box", "vertices", "ball"])
        first, second, third = self.matrix(3, n) / 2
        if kind == "box":
            form = {"lower": texts(first - abs(second)), "upper": texts(first + abs(second))}
            return Spanned(form, [first], units(n) * abs(second))
        if kind == "vertices":
            return Spanned({"vertices": [texts(first), texts(second)]}, [first, second], [])
        form = {"center": texts(first), "generators": texts(np.array([second, third]).T)}
        return Spanned(
            form | {"p": self.random.choice(["1", "2", "inf"])}, [first], [second, third]
        )

    def sample(self):
        """Coarse units and low orders make each term of the error matter."""
        random, n, varying = self.random, self.n, self.kind == "between"
        steps, halvings = (random.randint(1, 3), 0) if varying else (1, random.randint(0, 3))
        N = np.max([abs(M) for M in self.moved], axis=0)
        tau = Fraction(random.choice([1, 3, 6]), 10 * math.ceil(N[:, :n].sum(axis=1).max() or 1))
        self.T, one = tau * (steps << halvings), units(N.shape[1])
        G, N = one, np.vstack([tau * N, 0 * one[n:]])
        while (one + N @ G > G).any():
            G = -(-(one + N @ G) * 64 // 1) * Fraction(1, 64)
        unit, grain = random.choice([100, 2**12, 10**9]), random.choice([50, 10**4, 10**9])
        evidence = {"pieces": self.pieces, "steps": steps, "halvings": halvings, "unit": unit}
        evidence |= {"order": random.choice([0, 1, 2, 3, 6, 12]), "growth": texts(G)}
        own = self.checker.Sampling(
            self.checker.Reader(n, 3), [M.tolist() for M in self.moved], self.T, evidence
        )
        if varying:
            flows, bulge = own.with_varying_w(self.m, [*self.W.generators.sum(axis=0)])
        else:
            flows, bulge = [own.step()], 0
        self.points = [
            [
                np.array(M[:n], dtype=object) * grain // unit * Fraction(1, grain)
                for M in flow.values
            ]
            for flow in flows
        ]
        points = [[*map(texts, step)] for step in self.points]
        errors = [
            np.array(own.stand_ins(*pair)[1], dtype=object)
            for pair in zip(flows, points, strict=True)
        ]
        w = np.maximum(self.W.most(units(self.q)), self.W.most(-units(self.q)))
        sizes = np.array([*self.magnitudes, *[*w] * steps, Fraction(1)]) / unit
        self.radii = errors[-1] @ sizes
        if varying:
            self.between = np.max(
                [(e + np.array(bulge, dtype=object)) @ sizes for e in errors], axis=0
            )
        self.sampling = evidence | {"points": points, "radii": texts(self.radii)}
        self.sampling["between"] = texts(self.between) if varying else None

    def forms(self, normals, point, law):
        """Normals on (x at the point, c, u, c+) as lines on (x, c, g), and the largest rest."""
        n, m, q, one = self.n, self.m, self.q, units(law.shape[1])
        x, rest = one[:n], np.array([Fraction(0)] * len(normals))
        if point is not None:
            y = np.vstack([x, law[:m]]) - np.outer(self.center, one[-1])
            x = point[:, : n + m] @ y + np.outer(point[:, -1] + self.center[:n], one[-1])
            for k in range(len(self.points)):
                rest += self.W.most(dots(normals[:, :n], point[:, n + m + k * q :][:, :q].T))
        forms = normals @ np.vstack([x, one[n : n + self.c], law])
        return forms[:, : self.width], rest + forms[:, -1] + self.V.most(forms[:, self.width : -1])

    def lines(self):
        """The least offset for each normal that the design needs."""
        n, m, c, count, least = self.n, self.m, self.c, self.H.shape[1] - self.q, {}
        sides = units(count)[[*range(n), *range(n + c, n + c + m)]]
        offsets = self.h - self.W.most(self.H[:, count:]) - abs(self.H[:, :n]) @ self.between
        later = [point for step in self.points for point in step] * (self.kind == "between")
        demands = [(s * sides, None, self.magnitudes + s * self.center) for s in (1, -1)]
        demands += [(self.H[:, :count], point, offsets) for point in [None, *later]]
        for (normals, point, bounds), law in product(demands, self.laws):
            forms, rests = self.forms(normals, point, law)
            for a, b in zip(map(tuple, forms), bounds - rests, strict=True):
                if any(a) or b < 0:
                    least[a] = min(b, least.get(a, b))
        return {"H": [[*map(str, a)] for a in least], "h": [*map(str, least.values())]}

    def steps(self):
        """The problem's matrices, and the least box W."""
        n, m, c, matrices, reaches = self.n, self.m, self.c, [], []
        state = units(n + 2 * c + m)[[*range(n), *range(n + c + m, n + 2 * c + m)]]
        for point, law in product(self.points[-1], self.laws):
            radii = self.radii
            if self.middle is not None:
                radii = radii + abs(point[:, : n + m] - self.middle) @ self.magnitudes
                point = np.hstack([self.middle, point[:, n + m :]])
            forms, rests = self.forms(np.vstack([state, -state]), point, law)
            matrices.append(forms[: n + c])
            reaches.append(rests + np.array([*radii, *[0] * c] * 2))
        upper, lower = np.max(reaches, axis=0).reshape(2, -1)
        return np.array(matrices), {"lower": texts(-lower), "upper": texts(upper)}

    def document(self):
        (matrices, W), size = self.steps(), self.n + self.c
        document = certificate(matrices[:, :, :size].tolist(), self.lines(), W, about_set(FREE), {})
        if self.g:
            B = texts(matrices[:, :, size:])
            document = edit(document, problem__X=FREE, problem__XU=self.lines(), problem__B=B)
        mode = {
            "plant": [*map(texts, self.corners)],
            "laws": [*map(texts, self.laws)],
            "W": self.W.form,
            "limits": {"H": texts(self.H), "h": texts(self.h)},
        }
        within = [None] * len(self.W.points) * len(self.V.points)
        evidence = {
            "center": texts(self.center),
            "magnitudes": texts(self.magnitudes),
            "sampling": self.sampling,
            "middle": None if self.middle is None else texts(self.middle),
            "cases": [{"matrix": j, "within": within} for j in range(len(matrices))],
        }
        return with_design(
            document,
            [self.n, self.c, self.g, self.r, self.m, self.q],
            [mode],
            [evidence],
            design__sample_time=self.T and str(self.T),
            design__between_samples=self.kind == "between",
            design__outside=self.V.form,
        )


def tight_design(seed, module=checker):
    return TightDesign(seed, module).document()


def tightened(document, amount):
    """Each certificate in which one radius, side of W or line of X is off by this amount."""
    problem, sampling = document["problem"], document["reduction"]["modes"][0]["sampling"] or {}
    limits = "XU" if "XU" in problem else "X"
    places = [
        (f"problem__{limits}__h", problem[limits]["h"], amount),
        ("problem__W__upper", problem["W"]["upper"], -amount),
        ("problem__W__lower", problem["W"]["lower"], amount),
    ]
    for key in ("radii", "between"):
        places.append((f"reduction__modes__0__sampling__{key}", sampling.get(key) or [], -amount))
    for path, values, change in places:
        for k in sorted({0, len(values) // 2, len(values) - 1} if values else ()):
            yield edit(document, **{f"{path}__{k}": str(Fraction(values[k]) + change)})
