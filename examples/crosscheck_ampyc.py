"""Refute a set that a floating-point tool returned as converged, and replay the failure."""

from pathlib import Path

import numpy as np

import exactrpi

here = Path(__file__).parent
problem = exactrpi.load(here / "chain4-small.json")
verdict = exactrpi.crosscheck(problem, exactrpi.load_set(here / "chain4-small-ampyc.json"))
print(verdict)

step = verdict.counterexamples["invariant"]
A, x, w = problem.A[step.matrices[0]], step.states[0], step.disturbances[0]
successor = np.array(A) @ x + w  # Arrays of Fractions, so this is exact.
assert verdict.set.contains(x) and not verdict.set.contains(successor)
