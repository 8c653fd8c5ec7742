"""One round of the search: a set that floats find invariant, and its gap as floats measure it."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....core.deadline import Deadline
from ....core.errors import Stopped
from ....lp import floating
from ....lp.batched import Indices, Maxima
from ....lp.frame import Floats
from .closure import NONE, Closure, Duties, OuterTree, TooTight
from .float_model import line_sizes
from .node_polytopes import NodePolytopes, groups
from .offset_lp import conditions, level
from .single_precision import BITS
from .size_estimate import SizeEstimate

_LEAST_DEPTH = 1e-8  # A set with no larger ball counts as flat.
_MOST_PASSES = 12  # Later passes of thinning drop hardly any row.
_LEAST_WEIGHT = 1e-13  # A smaller weight in a cover is rounding noise.


class Draft(NamedTuple):
    """A proposal for S, about the origin and in the model's units.

    Attributes
    ----------
    lines, nodes
        The rows of S. In a paired model each stands for its mirror image too.
    empty, centers
        For each node, whether its set is empty, and else the point that it is stretched about.
    gap
        Infinite if the outer lines do not bound it.
    outer
        The lines of the outer tree that the gap rests on, parents first.
    shortfall
        The gap by which it must be stretched to hold the starting region, if that is positive.
    """

    lines: Floats
    nodes: Indices
    empty: NDArray[np.bool_]
    centers: Floats
    gap: float
    outer_tree: OuterTree
    outer: Indices
    shortfall: float = 0.0

    @property
    def rows(self) -> int:
        return len(self.lines) * (1 + self.outer_tree.model.paired)

    @property
    def covers(self) -> int:
        """About how many steps its proof has."""
        model = self.outer_tree.model
        children = model.steps.entering(self.nodes)[1].sum()
        chains = self.outer_tree.counts[self.outer].sum() / 3
        return int((1 + model.paired) * (children + len(self.lines) + chains))


def draft(
    estimate: SizeEstimate, tightening: float, most_rows: int, seconds: float = math.inf
) -> Draft:
    """An invariant set without needless rows, and its gap. Raises TooTight or TooLarge.

    Thinning goes on only until these seconds have passed, since the set is invariant without it.
    """
    thinning = Deadline(seconds)
    model, closure = estimate.model, Closure(estimate, tightening, most_rows)
    duties, regions = closure.run(), closure.regions
    kept = ~closure.empty[regions.nodes] & closure.whole[:, :-1].any(axis=1)
    with suppress(Stopped), model.effort.limited(thinning.left()):
        thin(regions, duties, kept)
    lines, nodes = closure.whole[kept], regions.nodes[kept]
    centers = np.zeros((model.nodes, model.n))
    for node, places in groups(nodes):
        centers[node] = _center(lines[places])
    outer = NodePolytopes(model, wall=2.0**20)
    outer.add(closure.outer_tree.lines, closure.outer_tree.nodes)
    sizes = line_sizes(model.anchored(lines, nodes))
    found = outer.maximize(regions.lines[kept, :-1], nodes)
    gap, used = np.inf, found.rows[found.rows >= 0]
    if (abs(found.weights[found.rows < 0]) < 1e-12).all() and np.isfinite(found.value).all():
        # Along each row's normal: how far S reaches from the center, and how far M may.
        depths = (lines[:, -1] - np.einsum("bi,bi->b", lines[:, :-1], centers[nodes])) / sizes
        reaches = depths + found.value - regions.lines[kept, -1]
        changes = _levelled(closure, duties, kept, depths, reaches)
        offsets = lines[:, -1] + np.rint(changes * sizes)
        # The center would have to move to the origin, if that came to lie in the interior.
        if any(centers[v].any() and (offsets[places] > 0).all() for v, places in groups(nodes)):
            changes, offsets = np.zeros(len(lines)), lines[:, -1]
        lines[:, -1] = offsets
        gap = float((reaches / (depths + changes)).max(initial=1.0) - 1)
    if closure.empty.any():
        used = np.append(used, np.flatnonzero(closure.empty[outer.nodes]))
        gap = gap if _confirms_emptiness(closure, outer) else np.inf
    needed = closure.outer_tree.with_ancestors(used)
    return Draft(lines, nodes, closure.empty, centers, gap, closure.outer_tree, needed)


def _center(lines: Floats) -> Floats:
    """The origin if it is in the interior, and else a short point near the middle."""
    if (lines[:, -1] > 0).all():
        return np.zeros(lines.shape[1] - 1)
    lengths = abs(lines[:, :-1]).sum(axis=1)
    deepest = floating.deepest_point(lines[:, :-1] / lengths[:, None], lines[:, -1] / lengths)
    if deepest is None or deepest.y[-1] < _LEAST_DEPTH:
        raise TooTight
    unit = 2.0 ** np.floor(np.log2(deepest.y[-1] / 16))
    center: Floats = np.rint(deepest.y[:-1] / unit) * unit
    return center


def _levelled(
    closure: Closure, duties: Duties, kept: NDArray[np.bool_], depths: Floats, reaches: Floats
) -> Floats:
    """How much to add to each kept line's offset, in steps that single precision holds."""
    regions, whole = closure.regions, closure.whole
    current = np.append(kept, True)[duties.parents] & ~closure.empty[duties.nodes]
    gaps, scales = np.zeros(len(kept)), np.zeros(len(kept))
    gaps[kept], scales[kept] = 1 - depths / reaches, reaches
    scales[regions.lines[:, -1] < 0.5] = 0.0  # A line through the anchor must stay there.
    given = conditions(regions, Duties(*(part[current] for part in duties)), scales)
    sizes = line_sizes(closure.model.anchored(whole, regions.nodes))
    given = given._replace(rows=(np.cumsum(kept) - 1).clip(0)[given.rows])
    parts = gaps[kept], scales[kept], 1 / sizes[kept]
    changes = level(given, *parts, closure.tightening, closure.model.effort)
    fits = abs(whole[kept, -1] + changes * sizes[kept]) <= 2 ** (BITS + 1)
    return changes if fits.all() else np.zeros(len(changes))


def _confirms_emptiness(closure: Closure, outer: NodePolytopes) -> bool:
    """Whether M too is empty where S is: by its own lines, or at a node that this one leads to."""
    model, nodes = closure.model, np.flatnonzero(closure.empty)
    found = outer.maximize(np.ones((len(nodes), model.n)), nodes)
    return bool((model.leading_to(nodes[found.value == -np.inf]) == closure.empty).all())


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
