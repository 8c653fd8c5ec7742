"""The float LP solver, DAQP. Its answers are proposals: nothing here is trusted."""

from functools import cache
from typing import NamedTuple

import daqp
import numpy as np

from .frame import Floats

ABSENT = 1e30  # DAQP's infinity.
MANY_STATES = 16  # From here on, `toward` is worth trying before an LP.
TOLERANCE = 1e-12  # How far an answer may break a row: far below the table's margin.
_FAR_POINT = 2e3  # A further point is more accurate, but makes the projection as hard as the LP.
_HUGE = 1e12  # A larger entry is a sign of a failed solve.


class Proposal(NamedTuple):
    """A maximiser, and the rows that hold it in place. A negative multiplier is a lower bound's."""

    y: Floats
    active: list[int]
    multipliers: list[float]


def _solve(
    Q: Floats | None, f: Floats, G: Floats, upper: Floats, lower: Floats, eta: float = 1e-11
) -> Proposal | None:
    """An LP ends when its duals miss the objective by less than `eta`.

    DAQP's default of 1e-6 often leaves a wrong basis, but a tight value is sometimes never reached.
    """
    try:
        y, _, flag, info = daqp.solve(
            Q, f, G, upper, lower, primal_tol=TOLERANCE, eta_prox=eta, iter_limit=100 + 40 * len(f)
        )
        # The arrays are uninitialised after a failure. A NaN fails the comparisons.
        if flag != 1 or y.shape != f.shape or info["lam"].shape != upper.shape:
            return None
        active = info["lam"].nonzero()[0]
        multipliers = info["lam"][active].tolist()
        if not all(-_HUGE < v < _HUGE for v in y.tolist() + multipliers):
            return None
        return Proposal(y, active.tolist(), multipliers)
    except Exception:  # Whatever goes wrong here costs time only: the exact layer takes over.
        return None


def maximize(c: Floats, G: Floats, upper: Floats, lower: Floats) -> Proposal | None:
    """Propose max c·y subject to lower <= G y <= upper, or None if the solver has no answer."""
    return _solve(None, -c, G, upper, lower) or _maximize_rounder(c, G, upper, lower)


def _maximize_rounder(c: Floats, G: Floats, upper: Floats, lower: Floats) -> Proposal | None:
    """Try again in coordinates where the set is round. Scaling alone fails on a thin diagonal."""
    if not len(G):
        return None
    try:
        _, sizes, axes = np.linalg.svd(
            G / np.maximum(abs(upper), 1e-4)[:, None], full_matrices=False
        )
    except np.linalg.LinAlgError:
        return None
    wide = sizes > 1e-13 * sizes[0]
    T = axes[wide].T / sizes[wide]
    rows, goal = G @ T, c @ T
    lengths, reach = np.maximum(np.linalg.norm(rows, axis=1), 1e-9), np.linalg.norm(goal)
    upper, lower = (np.clip(bound / lengths, -ABSENT, ABSENT) for bound in (upper, lower))
    found = (
        _solve(None, -goal / reach, rows / lengths[:, None], upper, lower, eta=1e-8)
        if reach
        else None
    )
    if found is None:
        return None
    multipliers = np.array(found.multipliers) * reach / lengths[found.active]
    return Proposal(T @ found.y, found.active, multipliers.tolist())


def nearest(G: Floats, upper: Floats, lower: Floats) -> Proposal | None:
    """Propose the shortest y with lower <= G y <= upper. It takes far fewer pivots than an LP."""
    return _solve(*_distance(G.shape[1]), G, upper, lower)


def toward(c: Floats, G: Floats, upper: Floats, lower: Floats) -> Proposal | None:
    """Propose the y nearest to a far point along c. Its multipliers miss c by |y| / 2,000.

    That is a rough maximiser, but one that nearly equal rows do not confuse as they do an LP.
    With many states it also takes far fewer pivots, and rests on fewer rows.
    """
    found = _solve(_distance(len(c))[0], -_FAR_POINT * c, G, upper, lower)
    return found and found._replace(multipliers=[v / _FAR_POINT for v in found.multipliers])


@cache
def _distance(n: int) -> tuple[Floats, Floats]:
    return np.eye(n), np.zeros(n)


def deepest_point(G: Floats, upper: Floats) -> Proposal | None:
    """Propose the y with the largest margin t <= 1 in G y + t <= upper; t is its last entry."""
    m, n = G.shape
    lifted = np.ones((m + 1, n + 1))
    lifted[:m, :n], lifted[m, :n] = G, 0.0
    return maximize(lifted[m], lifted, np.append(upper, 1.0), np.full(m + 1, -ABSENT))
