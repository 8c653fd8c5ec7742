"""Remove the rows that an invariant set can do without. The set only grows, and stays invariant."""

import numpy as np
from numpy.typing import NDArray

from ....lp.batched import Indices, Maxima
from .closure import Duties
from .node_polytopes import NodePolytopes
from .outer_rows import NONE

_MOST_PASSES = 12
_LEAST_WEIGHT = 1e-13


def thin(regions: NodePolytopes, duties: Duties, kept: NDArray[np.bool_]) -> None:
    """Clear `kept` for each row without which the others' duties are still met.

    Such a row need not be redundant: its own children are no longer duties once it has gone.
    """
    # For each row, the parent of a duty that fails without it. The last place is NONE's.
    unknown = len(kept) + 1
    needed_by = np.full(len(kept), unknown)
    for _ in range(_MOST_PASSES):
        present = np.append(kept, [False, False, True])  # Also read at `unknown` and at NONE.
        spare = kept & ~present[needed_by]
        users, rows = _uses(duties, present[duties.parents], spare)
        covers = Maxima.blank(len(users), regions.n)
        heaviest = np.diff(rows, prepend=NONE) != 0
        for batch in (heaviest, ~heaviest):  # Most rows already fail with their heaviest user.
            places = np.flatnonzero(batch & spare[rows])
            tested, limits = users[places], duties.limits[users[places]]
            found = regions.maximize(
                duties.lines[tested, :-1], duties.nodes[tested], limits, without=rows[places]
            )
            covers.put(places, found)
            failed = places[found.value > limits]
            spare[rows[failed]], needed_by[rows[failed]] = False, duties.parents[users[failed]]
        if not spare.any():
            return
        regions.remove(_drop(np.flatnonzero(spare), users, rows, covers, duties, kept))


def _uses(
    duties: Duties, current: NDArray[np.bool_], spare: NDArray[np.bool_]
) -> tuple[Indices, Indices]:
    """The pairs of a duty and a spare row in its cover: by row, and the heaviest weight first."""
    weights = abs(duties.weights)
    used = current[:, None] & (duties.rows >= 0) & (weights > _LEAST_WEIGHT)
    users, columns = np.nonzero(used & (duties.rows != duties.parents[:, None]))
    rows = duties.rows[users, columns]
    order = np.lexsort((-weights[users, columns], rows))
    order = order[spare[rows[order]]]
    return users[order], rows[order]


def _drop(
    spare: Indices,
    users: Indices,
    rows: Indices,
    covers: Maxima,
    duties: Duties,
    kept: NDArray[np.bool_],
) -> Indices:
    """Drop the youngest rows first, as long as the new covers do not get in each other's way."""
    dropped, promised = [], np.zeros(len(kept), bool)
    for row in spare[::-1]:
        own = slice(*np.searchsorted(rows, [row, row + 1]))
        premises = covers.rows[own][covers.rows[own] >= 0]
        if not promised[row] and kept[premises].all():
            kept[row], promised[premises] = False, True
            duties.rows[users[own]] = covers.rows[own]
            duties.weights[users[own]] = covers.weights[own]
            dropped.append(row)
    return np.array(dropped, np.intp)
