"""Drop the rows without which a set is still invariant.

Such a row need not be redundant: its own children are no longer duties once it has gone.
Testing each row against each duty that uses it would take n LPs for a duty. So each pass drops
all rows that pass a few such tests, and brings back those that some duty then misses.
"""

import numpy as np

from ....lp.bases import Flags, Indices
from ....lp.batched import Maxima
from .closure import NONE, Duties
from .node_polytopes import NodePolytopes

_MOST_PASSES, _LEAST_GAIN = 6, 0.025  # Each pass drops about a third of what the last one did.
_LEAST_WEIGHT = 1e-13  # A smaller weight in a cover is rounding noise.
_ROUGHNESS = 1.0  # A rough point shows well enough which row a duty misses.


def thin(regions: NodePolytopes, duties: Duties, kept: Flags) -> None:
    """Clear `kept` for each such row, and renew the covers. Both stay valid if time runs out."""
    # For each row: a duty that fails without it, and one that brought it back.
    needed_by, wanted_by = np.full(len(kept), NONE), np.full(len(kept), NONE)
    for done in range(_MOST_PASSES):
        regions.restrict(kept)
        current = _current(duties, kept)
        spare = kept & ~np.append(current, False)[needed_by]
        users, rows = _likeliest_users(duties, current, spare, wanted_by, 2**done)
        limits = duties.limits[users]
        found = regions.maximize(
            duties.lines[users, :-1],
            duties.nodes[users],
            limits,
            duties.rows[users],
            rows,
            roughness=np.inf,
        )
        failed = found.value > limits
        spare[rows[failed]], needed_by[rows[failed]] = False, users[failed]
        if not spare.any():
            return
        before = kept.sum()
        kept &= _repaired(regions, duties, kept & ~spare, wanted_by)
        if done and kept.sum() > (1 - _LEAST_GAIN) * before:
            return


def _current(duties: Duties, present: Flags) -> Flags:
    """The roots, and the children of these rows."""
    current: Flags = np.append(present, True)[duties.parents]
    return current


def _used(duties: Duties, rows: Flags) -> Flags:
    """For each place in each cover, whether one of these rows has weight there."""
    weighty = (duties.rows >= 0) & (abs(duties.weights) > _LEAST_WEIGHT)
    used: Flags = weighty & rows[duties.rows.clip(0)]
    return used


def _likeliest_users(
    duties: Duties, current: Flags, spare: Flags, wanted_by: Indices, most: int
) -> tuple[Indices, Indices]:
    """Pairs of a duty and a spare row: the duty that brought it back, then its heaviest users."""
    others = current[:, None] & (duties.rows != duties.parents[:, None])
    users, columns = np.nonzero(_used(duties, spare) & others)
    rows = duties.rows[users, columns]
    order = np.lexsort((-abs(duties.weights[users, columns]), users != wanted_by[rows], rows))
    users, rows = users[order], rows[order]
    first = np.arange(len(rows)) - np.searchsorted(rows, rows) < most
    return users[first], rows[first]


def _repaired(regions: NodePolytopes, duties: Duties, present: Flags, wanted_by: Indices) -> Flags:
    """These rows and as few others as meet all their duties. The covers are renewed at the end."""
    latest = Maxima(
        duties.limits.copy(),
        np.zeros(duties.weights.shape),
        duties.rows.copy(),
        duties.weights.copy(),
    )
    renewed = np.zeros(len(duties.limits), bool)
    while True:
        missing = _used(duties, ~present)
        todo = np.flatnonzero(_current(duties, present) & missing.any(axis=1) & ~renewed)
        if not len(todo):
            break
        regions.restrict(present)
        limits = duties.limits[todo]
        found = regions.maximize(
            duties.lines[todo, :-1],
            duties.nodes[todo],
            limits,
            latest.rows[todo],
            roughness=_ROUGHNESS,
        )
        latest.put(todo, found)
        renewed[todo] = met = found.value <= limits
        unmet = todo[~met][np.argsort((limits - found.value)[~met], kind="stable")]
        # Of the rows that its cover has lost, a duty asks for the one that its point breaks most.
        lines, points = regions.lines[duties.rows[unmet].clip(0)], latest.point[unmet]
        heights = np.einsum("bki,bi->bk", lines[:, :, :-1], points)
        excess = (abs(heights) if regions.paired else heights) - lines[:, :, -1]
        asked = duties.rows[unmet, np.where(missing[unmet], excess, -np.inf).argmax(axis=1)]
        chosen = regions.independent(regions.lines[asked], duties.nodes[unmet], points)
        present[asked[chosen]], wanted_by[asked[chosen]] = True, unmet[chosen]
    duties.rows[renewed], duties.weights[renewed] = latest.rows[renewed], latest.weights[renewed]
    return present
