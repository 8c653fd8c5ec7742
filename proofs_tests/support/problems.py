"""Small problems that several test files use, and an exact replay of counterexamples."""

from fractions import Fraction
from pathlib import Path

import brute_force as bf
import numpy as np

from exactrpi import Problem, load

ROOT = Path(__file__).parents[2]
DATA = ROOT / "proofs_tests" / "data"
FOUR_VERTEX = ROOT / "examples" / "four-vertex.json"


def case(name):
    return load(DATA / "cases" / f"{name}.json")


def cube(n, radius=1):
    return {"lower": [-Fraction(radius)] * n, "upper": [Fraction(radius)] * n}


ROTATION = Problem([["3/5", "-4/5"], ["4/5", "3/5"]], cube(2))
JUST_EMPTY = Problem([[0.5]], cube(1), cube(1, "0.50000000000000000001"))
JUST_INVARIANT = Problem([[0.5]], cube(1), cube(1, "0.5"))
UNSTABLE_PRODUCT = Problem([[[0, 2], [0, 0]], [[0, 0], [2, 0]]], cube(2), cube(2, "0.01"))


def governor(order=6):
    """A reference governor: a held reference is an eigenvalue at 1, and y - v is rounding noise.

    Without a steady-state margin, its rows creep towards a limit by ever finer cuts.
    """
    random = np.random.default_rng(1)
    T = random.standard_normal((order, order))
    A = T @ np.diag(np.linspace(0.5, 0.95, order)) @ np.linalg.inv(T)
    B, C = random.standard_normal((order, 1)), random.standard_normal((1, order))
    C /= C @ np.linalg.solve(np.eye(order) - A, B)
    held = np.block([[A, B], [np.zeros((1, order)), np.ones((1, 1))]])
    H = np.vstack([np.c_[C, 0], np.eye(order + 1)[-1]])
    return Problem(held, {"H": np.vstack([H, -H]), "h": [1] * 4})


def in_W(form, w):
    try:
        return bf.in_disturbance(form, w)
    except ValueError:  # On a round boundary the oracle cannot tell, so step just inside.
        center = bf.exact(form["W"]["center"])
        return bf.in_disturbance(
            form, [v + (c - v) / 2**60 for v, c in zip(w, center, strict=True)]
        )


def assert_replays(problem, example):
    """The trajectory obeys the system, and its last state breaks the row."""
    form, steps = problem.to_dict(), len(example.matrices)
    assert len(example.states) == steps + 1 == len(example.disturbances) + 1
    for t, (j, w) in enumerate(zip(example.matrices, example.disturbances, strict=True)):
        assert in_W(form, w)
        assert example.states[t + 1] == bf.plus(
            bf.apply(bf.matrices(form)[j], example.states[t]), w
        )
    assert bf.dot(example.normal, example.states[-1]) > example.offset
