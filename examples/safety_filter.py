"""Keep a reckless controller safe: replace its input by the nearest one that is proven safe."""

from pathlib import Path

import numpy as np

import exactrpi

problem = exactrpi.load(Path(__file__).with_suffix(".toml"))
result = exactrpi.control_invariant(problem).require("safe")
print(result)

A, B = np.array(problem.A, float), np.array(problem.B, float)


def reckless(x):
    """Full force towards a goal that lies beyond the end of the track."""
    return [2.0 if x[0] < 2 else -2.0]


def filtered(x):
    return result.filter(x, reckless(x))


def simulate(controller):
    """The states of 400 steps, in floats. The mass and the disturbance jump at random."""
    chance, states = np.random.default_rng(0), [np.zeros(2)]
    for _ in range(400):
        x, j, push = states[-1], chance.integers(len(A)), chance.choice([-0.2, 0.2])
        states.append(A[j] @ x + B[j] @ controller(x) + np.array([0.005, 0.1]) * push)
    return states


for controller in (reckless, filtered):
    states = simulate(controller)
    outside = sum(x not in problem.X for x in states)
    furthest = max(x[0] for x in states)
    print(f"{controller.__name__}: reaches {furthest:.4f} m, and is outside X at {outside} steps")
assert outside == 0
