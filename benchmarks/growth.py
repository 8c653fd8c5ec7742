"""How the time grows with n, s, the index and the number of facets.

usage: python benchmarks/growth.py [PICTURE]
"""

import sys
import time

import numpy as np
from scipy.linalg import expm, solve_discrete_are

import exactrpi
import exactrpi.checker


def chain(masses, step, vertices=1, spread=0.05):
    """Masses between springs under LQR, pushed at each mass, with uncertain stiffnesses."""
    n, random = 2 * masses, np.random.default_rng(0)

    def plant(springs):
        joints = np.diff(np.eye(masses), axis=0, prepend=0, append=0)
        rates = np.zeros((n + masses, n + masses))
        rates[:masses, masses:n] = rates[masses:n, n:] = np.eye(masses)
        rates[masses:n, :masses] = -joints.T @ np.diag(springs) @ joints
        return np.split(expm(step * rates)[:n], [n], axis=1)

    A, B = plant(np.ones(masses + 1))
    P = solve_discrete_are(A, B, np.eye(n), 30 * np.eye(masses))
    K = np.linalg.solve(30 * np.eye(masses) + B.T @ P @ B, B.T @ P @ A)
    springs = 1 + spread * random.uniform(-1, 1, (vertices, masses + 1)) * (vertices > 1)
    X = {"H": np.vstack([np.eye(n), -np.eye(n), K, -K]), "h": np.ones(2 * (n + masses))}
    W = {"lower": [-step / 1000] * n, "upper": [step / 1000] * n}
    return exactrpi.Problem([A - B @ K for A, B in map(plant, springs)], X, W)


def polygon(sides):
    """Many facets at a small index: a slow turn inside a polygon, which has no mirror symmetry."""
    angles, turn = 2 * np.pi * np.arange(sides) / sides, 0.4 * np.pi / sides
    A = (1 - turn**2) * np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]])
    return exactrpi.Problem(A, {"H": np.c_[np.cos(angles), np.sin(angles)], "h": np.ones(sides)})


SWEEPS = {
    "states n": ([chain(m, 0.2) for m in (2, 4, 8, 12, 15)], lambda p, r: p.n),
    "matrices s": ([chain(2, 0.5, s) for s in (2, 4, 8, 16, 32, 64)], lambda p, r: len(p.A)),
    "index": ([chain(2, t) for t in (0.1, 0.03, 0.01, 0.005, 0.0025)], lambda p, r: r.index),
    "facets": ([polygon(m) for m in (101, 301, 701, 1701)], lambda p, r: r.facets),
}


def measure(problem):
    start = time.perf_counter()
    result = exactrpi.certify(problem, max_steps=5000)
    middle = time.perf_counter()
    exactrpi.checker.check(result.checked.data)
    return result, middle - start, time.perf_counter() - middle


def main(picture=None):
    print("| sweep | n | s | index | facets | certify, s | check, s | certificate, kB |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    curves = {}
    for name, (problems, size) in SWEEPS.items():
        for problem in problems:
            result, whole, check = measure(problem)
            cells = [name, problem.n, len(problem.A), result.index, result.facets]
            cells += [f"{whole:.3f}", f"{check:.3f}", len(result.checked.data) // 1000]
            print("| " + " | ".join(map(str, cells)) + " |", flush=True)
            curves.setdefault(name, []).append((size(problem, result), whole, check))
    if picture:
        draw(curves, picture)


def draw(curves, picture):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 3.1), layout="constrained")
    panels = figure.subplots(1, len(curves), sharey=True)
    for ax, (name, points) in zip(panels, curves.items(), strict=True):
        sizes, whole, check = zip(*points, strict=True)
        ax.loglog(sizes, whole, "o-", label="certify, with its check")
        ax.loglog(sizes, check, "s--", label="check alone")
        ax.set_xticks(sizes, map(str, sizes))
        ax.set_xticks([], minor=True)
        ax.set_xlabel(name)
        ax.grid(alpha=0.3)
    panels[0].set_ylabel("seconds")
    panels[0].legend()
    figure.savefig(picture, dpi=110)


if __name__ == "__main__":
    main(*sys.argv[1:])
