"""Keep a reckless controller safe: replace its input by the nearest one that is proven safe."""

import random
from fractions import Fraction
from pathlib import Path

import exactrpi

problem = exactrpi.load(Path(__file__).with_suffix(".toml"))
result = exactrpi.control_invariant(problem).require("safe")
print(result)


def reckless(x):
    """Full force towards a goal that lies beyond the end of the track."""
    return Fraction(2) if x[0] < 2 else Fraction(-2)


def filtered(x):
    safe = result.safe_inputs(x)  # With one input, this is an interval.
    return min(max(reckless(x), -safe.support([-1])), safe.support([1]))


def simulate(controller):
    """The states of 60 steps, in exact arithmetic. The mass and the disturbance jump at random."""
    chance, states = random.Random(0), [(Fraction(0), Fraction(0))]
    for _ in range(60):
        x = states[-1]
        u, push = controller(x), chance.choice([-1, 1]) * Fraction(1, 5)
        A, B = chance.choice(list(zip(problem.A, problem.B, strict=True)))
        w = (push / 200, push / 10)
        states.append(tuple(A[i][0] * x[0] + A[i][1] * x[1] + B[i][0] * u + w[i] for i in (0, 1)))
    return states


for controller in (reckless, filtered):
    states = simulate(controller)
    outside = sum(x not in problem.X for x in states)
    furthest = float(max(x[0] for x in states))
    print(f"{controller.__name__}: reaches {furthest:.4f} m, and is outside X at {outside} steps")
assert outside == 0
