"""The yardstick: the same computation in doubles, with a tolerance and without a proof.

It expands only the newest rows, adds each survivor at once, and removes redundant rows at the
end. W must be a box. The LP solver is HiGHS with one warm model, or DAQP.
"""

import daqp
import highspy
import numpy as np

TOLERANCE = 1e-9


class Highs:
    def __init__(self, n):
        self.model, self.columns = highspy.Highs(), np.arange(n, dtype=np.int32)
        self.model.silent()
        self.model.setOptionValue("presolve", "off")
        for side in ("primal", "dual"):
            self.model.setOptionValue(f"{side}_feasibility_tolerance", TOLERANCE / 10)
        self.model.addVars(n, [-np.inf] * n, [np.inf] * n)

    def add(self, a, b):
        self.model.addRow(-np.inf, b, len(a), self.columns, a)

    def move(self, i, b):
        self.model.changeRowBounds(i, -np.inf, b)

    def highest(self, a):
        self.model.changeColsCost(len(a), self.columns, -a)
        self.model.run()
        solved = self.model.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return -self.model.getObjectiveValue() if solved else np.inf


class Daqp:
    def __init__(self, n):
        self.G, self.g, self.m = np.zeros((64, n)), np.zeros(64), 0

    def add(self, a, b):
        if self.m == len(self.g):
            self.G, self.g = np.vstack([self.G, self.G]), np.append(self.g, self.g)
        self.G[self.m], self.g[self.m] = a, b
        self.m += 1

    def move(self, i, b):
        self.g[i] = min(b, 1e30)

    def highest(self, a):
        x, _, flag, _ = daqp.solve(None, -a, self.G[: self.m], self.g[: self.m], primal_tol=1e-11)
        return a @ x if flag == 1 else np.inf


def arrays(problem):
    """The matrices, H, h, and W's lower and upper bounds, as doubles."""
    data = (problem.A, problem.X.H, problem.X.h, problem.W.lower, problem.W.upper)
    return [np.array(part, dtype=float) for part in data]


def solve(matrices, H, h, lower, upper, solver=Highs):
    """The index and the number of facets, as far as the tolerance can tell."""
    lp, center, radius = solver(H.shape[1]), (upper + lower) / 2, (upper - lower) / 2
    kept, index = [], -1
    while len(H):
        lengths, newest = np.linalg.norm(H, axis=1), len(kept)
        for a, b in zip(H / lengths[:, None], h / lengths, strict=True):
            if index < 0 or lp.highest(a) > b + TOLERANCE:
                lp.add(a, b)
                kept.append((a, b))
        if len(kept) == newest:
            break
        index += 1
        H, h = map(np.array, zip(*kept[newest:], strict=True))
        h = np.repeat(h - H @ center - abs(H) @ radius, len(matrices))
        H = np.einsum("ri,jik->rjk", H, matrices).reshape(len(h), -1)
    facets = 0
    for i, (a, b) in enumerate(kept):
        lp.move(i, b + 1)
        is_facet = bool(lp.highest(a) > b + TOLERANCE)
        lp.move(i, b if is_facet else np.inf)
        facets += is_facet
    return index, facets
