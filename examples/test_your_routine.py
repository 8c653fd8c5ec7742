"""Test a floating-point routine of your own against the exact answer.

    pytest examples/test_your_routine.py

Put your routine in place of `my_routine`. Hypothesis searches for a problem on which it is
wrong, and shrinks that problem to a small one. This file needs Hypothesis and SciPy.
"""

import json

import numpy as np
from hypothesis import assume, given, note, settings
from scipy.optimize import linprog

import exactrpi
from exactrpi.strategies import problems

ACCURACY = 1e-6  # What you require of your routine. The exact side uses no tolerance.


def my_routine(matrices, H, h, w_lower, w_upper):
    """The incremental iteration in doubles, for a box W. It returns H and h."""
    newest = list(zip(H, h, strict=True))
    while newest:
        parents, newest = newest, []
        for a, b in parents:
            offset = b - np.maximum(a * w_lower, a * w_upper).sum()
            for normal in a @ matrices:
                if -linprog(-normal, H, h, bounds=(None, None)).fun > offset + 1e-9:
                    H, h = np.vstack([H, normal]), np.append(h, offset)
                    newest.append((normal, offset))
    return H, h


@settings(max_examples=25, deadline=None, derandomize=True)
@given(problems(dimension=2, constraints=["box", "polytope"], disturbances=["box"], stable=True))
def test_my_routine_finds_the_maximal_set(problem):
    assume(exactrpi.certify(problem, max_steps=10).status == "determined")
    note(json.dumps(problem.to_dict()))  # A problem file, shown if the test fails.
    A, lower, upper = (
        np.array(v, dtype=float) for v in (problem.A, problem.W.lower, problem.W.upper)
    )
    X_H, X_h = problem.X.to_arrays()
    H, h = my_routine(A, X_H, X_h, lower, upper)
    verdict = exactrpi.crosscheck(problem, {"H": H, "h": h})
    assert verdict.excess <= ACCURACY, "the set has states that are not safe"
    assert verdict.deficit <= ACCURACY, "the set misses safe states"
