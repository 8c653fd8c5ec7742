"""A loop run one signal at a time, as its code would be. It shares nothing with the reduction."""

import itertools
from fractions import Fraction

import numpy as np
from scipy.linalg import expm


def numbers(matrix, J=None):
    """Entries are numbers, or text of the form "(a)/J"."""

    def entry(v):
        return Fraction(v.removesuffix("/J").strip("()")) / J if isinstance(v, str) else Fraction(v)

    return np.array([[*map(entry, line)] for line in matrix], dtype=object)


def corners(box):
    pairs = zip(box["lower"], box["upper"], strict=True)
    return [np.array(v, dtype=object) for v in dict.fromkeys(itertools.product(*pairs))]


def excess(box, values):
    """How far the values are outside the box. It is negative inside."""
    ends = zip(box["lower"], values, box["upper"], strict=True)
    return max(max(low - v, v - high) for low, v, high in ends)


class DeployedLoop:
    """A design of `exactrpi.strategies.designs`."""

    def __init__(self, design):
        self.design, self.reference = design, design.get("reference")
        self.Js = [Fraction(J) for J in design.get("parameters", {"J": [1]})["J"]]
        self.on_miss = design.get("switching", {}).get("on_miss")
        self.delay, self.measured = design.get("delay", 0), design.get("measured", [])
        self.is_free = "sensor" not in design
        self.holds_reference = bool(self.reference) and self.reference["changes"] == "never"
        inner = 2 if "observer" in design else int("controller" in design)
        stored = max(self.delay, int("dU" in design or self.on_miss == "hold"))
        self.sizes = [2, inner, stored, int(self.holds_reference), len(self.measured)]

    def plant(self, J):
        """A, B, E and f over one step."""
        design = {"f": [[0], [0]]} | self.design
        parts = [numbers(design[key], J) for key in "ABEf"]
        if "sample_time" not in design:
            return parts
        generator = np.vstack([np.hstack(parts), np.zeros((4, 6))]).astype(float)
        sampled = expm(generator * float(design["sample_time"]))[:2]
        return np.hsplit(np.vectorize(Fraction, otypes=[object])(sampled), [2, 3, 5])

    def signals(self):
        """Every corner of w, the noise and a free reference."""
        noises = [None] if self.is_free else corners(self.design["sensor"]["noise"])
        free = self.reference and not self.holds_reference
        references = corners(self.reference) if free else [np.zeros(1, dtype=object)]
        return itertools.product(corners(self.design["W"]), noises, references)

    def _steady(self, r):
        """The middle plant's second state must be 0 for the first to rest."""
        design, J = {"f": [[0], [0]]} | self.design, sum(self.Js) / len(self.Js)
        A, B, f = (numbers(design[key], J) for key in "ABf")
        A = A - np.identity(2, dtype=object) * ("sample_time" not in design)
        x = np.array([r[0], -f[0, 0] / A[0, 1]])
        return x, -(A[1] @ x + f[1]) / B[1, 0]

    def step(self, state, J, w, v, r, missed=False, chosen=None):
        """The next state, and the most by which a limit is broken now."""
        design = self.design
        x, inner, stored, held, seen = np.split(state, np.cumsum(self.sizes)[:-1])
        r, command = held if self.holds_reference else r, chosen
        if not self.is_free:
            C = numbers(design["sensor"].get("C", [[1, 0], [0, 1]]))
            s = C @ x + v
        if "controller" in design:
            Ac, Bc, Cc, Dc = (numbers(design["controller"][key]) for key in "ABCD")
            command, inner = Cc @ inner + Dc @ (r - s), Ac @ inner + Bc @ (r - s)
        elif "K" in design:
            K = numbers(design["K"]) * (-1 if "-" in design["feedback"] else 1)
            x_r, u_r = self._steady(r) if self.reference else (0, 0)
            command = K @ ((inner if "observer" in design else s) - x_r) + u_r
        if missed:
            command = stored[:1] if self.on_miss == "hold" else 0 * command
        u = stored[self.delay - 1 : self.delay] if self.delay else command
        if "observer" in design:
            A, B, _, f = self.plant(sum(self.Js) / len(self.Js))
            inner = A @ inner + B @ u + f[:, 0] + numbers(design["observer"]["L"]) @ (s - C @ inner)
        acting = w.copy()
        acting[self.measured] = seen
        broken = [excess(design["X"], x), *(excess(design["U"], [c]) for c in (*command, *stored))]
        if "dU" in design:
            broken.append(excess(design["dU"], command - stored[:1]))
        if "Y" in design:
            Cy, D, F = (numbers(design[key]) for key in "CDF")
            broken.append(excess(design["Y"], Cy @ x + D @ u + F @ acting))
        broken += [excess(self.reference, held)] if self.holds_reference else []
        broken += [excess(design["W"], acting)] if self.measured else []
        A, B, E, f = self.plant(J)
        x = A @ x + B @ u + E @ acting + f[:, 0]
        stored = np.concatenate([command, stored])[: len(stored)]
        return np.concatenate([x, inner, stored, held, w[self.measured]]), max(broken)
