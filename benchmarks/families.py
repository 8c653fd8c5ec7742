"""Problems of any size, built from a row of masses between springs or from a polygon."""

import numpy as np
from scipy.linalg import expm, solve_discrete_are

import exactrpi


def plant(masses, step, springs=None):
    """A and B of the masses, each pushed by its own input, sampled at this period."""
    n, joints = 2 * masses, np.diff(np.eye(masses), axis=0, prepend=0, append=0)
    stiffness = np.diag(np.ones(masses + 1) if springs is None else springs)
    rates = np.zeros((n + masses, n + masses))
    rates[:masses, masses:n] = rates[masses:n, n:] = np.eye(masses)
    rates[masses:n, :masses] = -joints.T @ stiffness @ joints
    return np.split(expm(step * rates)[:n], [n], axis=1)


def lqr(A, B, cost):
    R = cost * np.eye(B.shape[1])
    P = solve_discrete_are(A, B, np.eye(len(A)), R)
    return np.linalg.solve(R + B.T @ P @ B, B.T @ P @ A)


def _limits(K, step):
    """Every state and every input within 1, and a small box of disturbances."""
    masses, n = K.shape
    X = {"H": np.vstack([np.eye(n), -np.eye(n), K, -K]), "h": np.ones(2 * (n + masses))}
    return X, {"lower": [-step / 1000] * n, "upper": [step / 1000] * n}


def chain(masses, step, vertices=1, cost=30):
    """The masses under LQR. With several vertices, each stiffness is uncertain by 5%."""
    K = lqr(*plant(masses, step), cost)
    changes = np.random.default_rng(0).uniform(-1, 1, (vertices, masses + 1)) * (vertices > 1)
    plants = [plant(masses, step, 1 + 0.05 * change) for change in changes]
    return exactrpi.Problem([A - B @ K for A, B in plants], *_limits(K, step))


def lossy_chain(masses, step, misses, window):
    """The masses under LQR over a network. A lost packet leaves the inputs at zero."""
    A, B = plant(masses, step)
    K = lqr(A, B, 1)
    rule = {"misses": misses, "window": window}
    return exactrpi.Problem([A - B @ K, A], *_limits(K, step), switching=rule)


def governor(masses, step):
    """A reference governor for every position, without a steady-state margin.

    The held references are eigenvalues at 1. The rows creep towards limits that differ from each
    other by rounding noise.
    """
    A, B = plant(masses, step)
    K, n = lqr(A, B, 1), 2 * masses
    F = np.linalg.inv(np.linalg.solve(np.eye(n) - A + B @ K, B)[:masses])
    held = np.block([[A - B @ K, B @ F], [np.zeros((masses, n)), np.eye(masses)]])
    H, h = np.vstack([np.eye(n + masses)[:masses], np.hstack([-K, F])]), [1] * masses + [5] * masses
    return exactrpi.Problem(held, {"H": np.vstack([H, -H]), "h": h + h})


def polygon(sides):
    """Many facets at a small index: a slow turn inside a polygon, which has no mirror symmetry."""
    angles, turn = 2 * np.pi * np.arange(sides) / sides, 0.4 * np.pi / sides
    A = (1 - turn**2) * np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]])
    return exactrpi.Problem(A, {"H": np.c_[np.cos(angles), np.sin(angles)], "h": np.ones(sides)})
