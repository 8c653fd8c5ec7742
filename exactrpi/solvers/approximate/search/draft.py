"""One round of the search: a set that floats find invariant, and its gap as floats measure it."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ....core.deadline import Deadline
from ....core.errors import Stopped
from ....lp import floating
from ....lp.bases import Flags, Indices
from ....lp.batched import Maxima
from ....lp.frame import Floats
from .closure import NONE, Closure, Duties, OuterTree, TooTight
from .float_model import line_sizes
from .forecast import Forecast
from .node_polytopes import NodePolytopes, groups
from .offset_lp import levelled
from .size_estimate import SizeEstimate
from .thinning import thin

_LEAST_DEPTH = 1e-8  # A set with no larger ball counts as flat.
# Shares of the gap that is asked for: a set in this range is thinned further, until it is near.
_FAR_BELOW, _NEAR = 0.5, 0.93
_MOST_TRIALS = 3  # Of thinning further. Later ones gain a percent or two.
_LEAST_GAIN = 0.08  # Of the allowance. A narrower range holds only a few percent of the rows.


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
    empty: Flags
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
    estimate: SizeEstimate,
    tightening: float,
    most_rows: int,
    seconds: float = math.inf,
    forecast: Forecast | None = None,
    gap: float = 0.0,
) -> Draft:
    """An invariant set without needless rows, and its gap. Raises TooTight or TooLarge.

    If its gap is somewhat below `gap`, the difference is spent on dropping more rows.
    Thinning goes on only until these seconds have passed, since the set is invariant without it.
    """
    thinning = Deadline(seconds)
    effort, closure = estimate.model.effort, Closure(estimate, tightening, most_rows)
    duties, regions = closure.run(forecast), closure.regions
    kept = ~closure.empty[regions.nodes] & closure.whole[:, :-1].any(axis=1)
    with suppress(Stopped), effort.limited(thinning.left()):
        thin(regions, duties, kept)
    gaps = _Gaps(closure, kept)
    found = gaps.draft(duties, kept)
    with suppress(Stopped), effort.limited(thinning.left()):
        if _FAR_BELOW * gap < found.gap < _NEAR * gap:
            for smaller in _thinned_further(gaps, duties, kept, found.gap, gap):
                found = smaller
    return found


class _Gaps:
    """How far M may reach beyond each kept row of a closure. It serves any subset of those rows."""

    def __init__(self, closure: Closure, kept: Flags) -> None:
        self.closure, model, regions = closure, closure.model, closure.regions
        whole, nodes = closure.whole, regions.nodes
        self._centers = np.zeros((model.nodes, model.n))
        for node, places in groups(nodes[kept]):
            self._centers[node] = _center(whole[kept][places])
        outer = NodePolytopes(model, wall=2.0**20)
        outer.add(closure.outer_tree.lines, closure.outer_tree.nodes)
        self._covers = covers = Maxima.blank(len(kept), model.n)
        covers.put(np.flatnonzero(kept), outer.maximize(regions.lines[kept, :-1], nodes[kept]))
        at_walls = abs(covers.weights[covers.rows < 0]) >= 1e-12
        self._bounded = not at_walls.any() and np.isfinite(covers.value[kept]).all()
        self._emptying = np.flatnonzero(closure.empty[outer.nodes])
        self._empty_alike = not closure.empty.any() or _confirms_emptiness(closure, outer)
        # Along each row's normal: how far S reaches from the center, and how far M may.
        self._sizes = line_sizes(model.anchored(whole, nodes))
        at_center = np.einsum("bi,bi->b", whole[:, :-1], self._centers[nodes])
        self._depths = (whole[:, -1] - at_center) / self._sizes
        self._reaches = self._depths + covers.value - regions.lines[:, -1]

    def draft(self, duties: Duties, kept: Flags) -> Draft:
        """These rows, which meet their duties, with level gaps if that can be done."""
        every = np.ones(len(duties.limits), bool)
        found = self.levelled(duties, kept, every) if self._bounded and kept.any() else None
        return found or self._moved(kept, np.zeros(kept.sum()))

    def levelled(
        self, duties: Duties, kept: Flags, stale: Flags, widest: float = 0.0
    ) -> Draft | None:
        """With a `widest` gap, the rows may miss some duties until they are moved."""
        parts = self._depths[kept], self._reaches[kept]
        if (changes := levelled(self.closure, duties, kept, *parts, stale, widest)) is None:
            return None
        found = self._moved(kept, changes)
        # The center would have to move to the origin, if that came to lie in the interior.
        for node, places in groups(found.nodes):
            if self._centers[node].any() and (found.lines[places, -1] > 0).all():
                return None
        return found

    def _moved(self, kept: Flags, changes: Floats) -> Draft:
        closure, gap = self.closure, math.inf
        lines, nodes, tree = closure.whole[kept], closure.regions.nodes[kept], closure.outer_tree
        lines[:, -1] += np.rint(changes * self._sizes[kept])
        if self._bounded and self._empty_alike:
            gap = float((self._reaches[kept] / (self._depths[kept] + changes)).max(initial=1.0) - 1)
        used = self._covers.rows[kept]
        needed = tree.with_ancestors(np.append(used[used >= 0], self._emptying))
        return Draft(lines, nodes, closure.empty, self._centers, gap, tree, needed)


def _thinned_further(
    gaps: _Gaps, duties: Duties, kept: Flags, gap: float, most: float
) -> Iterator[Draft]:
    """Ever smaller drafts, from one with this gap up to the most that is accepted.

    Thinning lets each child miss its limit by an *allowance*, a share of the tightening, and
    levelling makes up for that. The gap grows about as exp(allowance).
    """
    closure, aim = gaps.closure, most * (1 + _NEAR) / 2
    lenient = (duties.parents != NONE) & (duties.limits < duties.lines[:, -1])  # Ties must stay.
    low, high, growth = 0.0, math.inf, 1.0
    for _ in range(_MOST_TRIALS if lenient.any() else 0):
        if high - low < _LEAST_GAIN:
            return
        allowance = min(low + math.log(aim / gap) / growth, 0.2 * low + 0.8 * high)
        trial = duties._replace(rows=duties.rows.copy(), weights=duties.weights.copy())
        fewer, limits = kept.copy(), duties.limits + lenient * allowance * closure.tightening
        thin(closure.regions, trial._replace(limits=limits), fewer)
        found = gaps.levelled(trial, fewer, (trial.rows != duties.rows).any(axis=1), 2 * most)
        reached = 2 * most if found is None else found.gap
        growth = max(math.log(reached / gap) / (allowance - low), 0.5)
        if found is None or reached > most:
            high = allowance
            continue
        yield found
        if reached >= _NEAR * most:
            return
        low, gap, duties, kept = allowance, reached, trial, fewer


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


def _confirms_emptiness(closure: Closure, outer: NodePolytopes) -> bool:
    """Whether M too is empty where S is: by its own lines, or at a node that this one leads to."""
    model, nodes = closure.model, np.flatnonzero(closure.empty)
    found = outer.maximize(np.ones((len(nodes), model.n)), nodes)
    return bool((model.leading_to(nodes[found.value == -np.inf]) == closure.empty).all())
