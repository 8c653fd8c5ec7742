"""Every kind of statement about a design, held against a simulation of the design itself.

The simulation uses SciPy's exponential on the arguments as they were typed, and none of the
package's code for models.
"""

import itertools
import warnings
from collections import Counter

import numpy as np
import pytest
from scipy.linalg import expm

import exactrpi
from exactrpi import closed_loop

SLACK = 1e-9
SEEDS = range(48)


class Plant:
    """x⁺ or dx/dt = (A0 + p A1) x + B u + E w, for p in [0, 1], u = -K (x - setpoint) + hold."""

    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        self.continuous, self.uncertain = seed % 3 > 0, seed % 4 > 0
        self.A0 = np.array([[-0.3, 1], [-random.integers(1, 4) / 2, -0.4]])
        self.A1 = random.integers(-3, 4, (2, 2)) / 10 * self.uncertain
        self.A1[:, 0] *= seed % 2  # Without this column, the setpoint rests for every p.
        self.B, self.E = np.array([[0.0], [1]]), random.integers(1, 4, (2, 1)) / 2
        self.K = np.array([[0.5, 0.8]]) * (-1.5 if seed % 7 == 3 else 1)
        self.w, self.period = float(random.choice([0.01, 0.05, 0.6])), 0.25
        self.setpoint = np.zeros(2)
        if seed % 2 == 0 and seed % 5 < 3:
            self.A0[0, 0], self.setpoint = 0, np.array([0.5, 0])
        self.hold = -self.A0[1] @ self.setpoint
        self.speed = np.inf if seed % 6 == 1 else 1
        if not self.continuous:
            self.A0, self.A1 = np.eye(2) + self.A0 / 4, self.A1 / 4
            self.B, self.E = self.B / 4, self.E / 4

    def problem(self):
        pairs = zip(self.A0, self.A1, strict=True)
        A = [[f"{a:.6f} + {b:.6f}*p" for a, b in zip(*rows, strict=True)] for rows in pairs]
        more = {"time": "continuous", "sample_time": self.period} if self.continuous else {}
        more |= {"max_vertices": 3} if self.continuous else {}
        more |= {"setpoint": self.setpoint} if self.setpoint.any() else {}
        more |= {"U": (-3, 3)} if self.speed == 1 else {}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", exactrpi.InputWarning)  # The grid is coarse on purpose.
            return closed_loop(
                A,
                self.B,
                self.K.round(6),
                feedback="u = -Kx",
                E=self.E,
                W=(-self.w, self.w),
                X={"lower": [-1, -self.speed], "upper": [1, self.speed]},
                parameters={"p": [0, 1] if self.uncertain else 0},
                **more,
            )

    def matrices(self, p):
        """The next state is M x + E w + c."""
        top = np.hstack([self.A0 + p * self.A1, self.B, self.E])
        if self.continuous:
            top = expm(np.vstack([top, np.zeros((2, 4))]) * self.period)[:2]
        A, B, E = top[:, :2], top[:, 2:3], top[:, 3]
        return A - B @ self.K, E, B[:, 0] * (self.K[0] @ self.setpoint + self.hold)

    def steps(self):
        return [self.matrices(p) for p in np.linspace(0, 1, 9 if self.uncertain else 1)]

    def limits(self):
        H, h = [[1, 0], [-1, 0]], [1, 1]
        if self.speed == 1:
            u = self.K[0] @ self.setpoint + self.hold
            H, h = [*H, [0, 1], [0, -1], -self.K[0], self.K[0]], [*h, 1, 1, 3 - u, 3 + u]
        return np.array(H, float), np.array(h, float)

    def lasting_excess(self, factor):
        """By how much a limit is broken in the long run, with p held and the worst w."""
        (H, h), worst = self.limits(), -np.inf
        for M, E, c in self.steps():
            rows, total = H, -h
            for _ in range(400):
                total, rows = total + rows @ c + factor * self.w * abs(rows @ E), rows @ M
            worst = max(worst, total.max())
        return worst

    def rate(self):
        pairs = itertools.combinations_with_replacement([M for M, _, _ in self.steps()], 2)
        return max(abs(np.linalg.eigvals(M @ N)).max() ** 0.5 for M, N in pairs)

    def assert_invariant(self, S, w, shift=1):
        (H, h), corners = S.to_arrays(), np.array(S.vertices(), float)
        for M, E, c in self.steps():
            assert (
                (h - shift * H @ c - w * abs(H @ E) + SLACK)[:, None] >= H @ M @ corners.T
            ).all()

    def assert_safe(self, S, w=None):
        H, h = self.limits()
        assert (h[:, None] + SLACK >= H @ np.array(S.vertices(), float).T).all()
        self.assert_invariant(S, self.w if w is None else w)

    def assert_replays(self, example):
        x = np.array(example.states[0], float)
        for (w,), values in zip(example.w or (), example.parameters or (), strict=True):
            assert abs(w) <= self.w + SLACK
            M, E, c = self.matrices(float(values.get("p", 0)))
            x = M @ x + E * float(w) + c
        assert np.array(example.normal, float) @ x > float(example.offset)
        assert np.allclose(x, np.array(example.states[-1], float))


def check_certify(plant, problem, seen):
    result = exactrpi.check(exactrpi.certify(problem, max_steps=60, max_rows=3000).certificate)
    seen[result.outcome, result.exactness] += 1
    assert ("Proven: M = X" in str(result)) == (result.passes and not plant.continuous)
    assert ("No state is safe" in str(result)) == (result.exit_status == 1)
    if result.passes:
        plant.assert_safe(result.set)
    if result.status == "empty":
        if (example := exactrpi.explain(result).counterexample) and example.of_design:
            plant.assert_replays(example)
    if result.exit_status == 1 and not plant.uncertain:
        assert plant.rate() > 1 or plant.lasting_excess(1) > 0
    return result


def check_analysis(plant, problem, seen):
    found = exactrpi.analyze(problem, max_steps=20)
    lower, upper = found.joint_spectral_radius
    seen["stable", found.stable, plant.continuous] += 1
    assert plant.rate() <= (upper or np.inf) + SLACK
    assert plant.uncertain or lower <= plant.rate() + SLACK
    assert found.stable is None or found.stable == (plant.rate() < 1)
    least, most = found.disturbance_margin or (None, np.inf)
    if least is not None:
        assert plant.lasting_excess(float(least)) <= SLACK
    if most < np.inf and not plant.uncertain:
        seen["margin", plant.continuous, plant.setpoint.any()] += 1
        assert plant.lasting_excess(float(most)) >= -SLACK and most < 1.001 * least


def check_crosscheck(plant, problem, seen):
    for radius in (0.3, 30):
        S = exactrpi.Polyhedron.box(plant.setpoint - radius, plant.setpoint + radius)
        verdict = exactrpi.crosscheck(problem, S, max_steps=5, time_limit=2)
        seen["invariant", verdict.invariant, plant.continuous] += 1
        if verdict.invariant:
            plant.assert_invariant(S, plant.w)
        if verdict.invariant is False:
            plant.assert_replays(verdict.counterexamples["invariant"])


def check_tube(plant, problem, seen):
    design = exactrpi.tube(problem, accuracy="20%")
    if design.tube.passes:
        seen["tube", plant.continuous] += 1
        plant.assert_invariant(design.set, plant.w, shift=0)
    if design.terminal.passes:
        plant.assert_safe(design.terminal.set, w=0)


@pytest.mark.parametrize("part", range(2))
def test_each_statement_holds_for_the_true_design(part):
    seen = Counter()
    for seed in SEEDS[part * 24 :][:24]:
        plant = Plant(seed)
        problem = plant.problem()
        result = check_certify(plant, problem, seen)
        check_analysis(plant, problem, seen)
        check_crosscheck(plant, problem, seen)
        if result.passes and not problem.switching and problem.loop.constant is not None:
            check_tube(plant, problem, seen)
            found = exactrpi.approximate(problem, max_facets=12)
            plant.assert_safe(found.set)
    for kind in [
        ("PROVEN", "exact"),
        ("PROVEN", "enclosed"),
        ("PROVEN", "bounded"),
        ("EMPTY", "enclosed"),
        ("stable", True, True),
        ("stable", False, True),
        ("invariant", False, True),
        ("tube", True),
    ]:
        assert seen[kind], (kind, seen)
