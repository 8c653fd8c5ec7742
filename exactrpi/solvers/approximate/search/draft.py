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
from .closure import Closure, Duties, OuterTree, TooTight
from .float_model import line_sizes
from .forecast import Forecast
from .levelling import Levelling
from .node_polytopes import NodePolytopes, groups
from .size_estimate import SizeEstimate
from .thinning import thin

_LEAST_DEPTH = 1e-8  # A set with no larger ball counts as flat.
# Shares of the gap that is asked for: a set in this range is thinned further, until it is near.
_FAR_BELOW, _NEAR = 0.3, 0.95
_WIDENED_FROM = 0.7  # Of the gap. Below it, a coarser round saves more rows than widening does.
_FEW_ROWS = 500  # With fewer, trials and rounds are cheap, and chance decides on many of the rows.
_MOST_TRIALS = 4  # Of thinning further. Later ones gain a percent or two.
_BLAMED = 0.05  # Of the largest sensitivity.
_LEAST_GAIN = 0.1  # Of the allowance. A narrower range holds only a few percent of the rows.
_CAUTIOUS = -0.2  # This allowance keeps more rows, is quicker, and lowers the gap by about a sixth.
# Multiples of the gap. Beyond them, a finer round needs fewer rows than thinning with more care.
_RECOVERABLE, _RECOVERABLE_IF_FEW = 1.12, 1.2
_STRICT = -0.5  # The allowance of the few children that keep a gap too wide.
_GAP_A_LOSS = 0.28  # The least that is seen, with an allowance of 0.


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
    duties, cautious = closure.run(forecast), 0 < gap < _GAP_A_LOSS * closure.loss
    found, start = _thinned(closure, duties, _CAUTIOUS if cautious else 0.0, thinning)
    if start is None:
        return found
    with suppress(Stopped), effort.limited(thinning.left()):
        few, blamed = found.rows < _FEW_ROWS, np.zeros(len(duties.limits), bool)
        missed = found.gap > gap
        if (
            missed
            and found.gap < (_RECOVERABLE_IF_FEW if few else _RECOVERABLE) * gap
            and not cautious
        ):
            blamed = _heaviest(start.levelling.sensitivities(gap))
            allowance = np.where(blamed, _STRICT, 0.0 if few else _CAUTIOUS)
            start = _thinned(closure, duties, allowance, thinning)[1] or start
            found = start.draft if start.draft.gap <= gap else found
        if _FAR_BELOW * gap < found.gap < gap and (few or not missed):
            for smaller in _thinned_further(start, blamed, gap, gap if few else _NEAR * gap):
                found, start = smaller.draft, smaller
        if 0 < gap < found.gap:  # A finer round will follow.
            return found
        start.levelling.thin(gap if found.gap > _WIDENED_FROM * gap else 0.0)
        last = start.gaps.draft(start.levelling)
        if last and last.rows < found.rows and last.gap <= max(found.gap, gap):
            return last
    return found


def _thinned(
    closure: Closure, duties: Duties, allowance: float | Floats, thinning: Deadline
) -> tuple[Draft, "_Levelled | None"]:
    """The closure without needless rows, and with level gaps if that can be done."""
    duties = duties.copy()
    kept = ~closure.empty[closure.regions.nodes] & closure.whole[:, :-1].any(axis=1)
    with suppress(Stopped), closure.model.effort.limited(thinning.left()):
        _thin(closure, duties, kept, allowance)
    gaps = _Gaps(closure, kept)
    levelled = None
    if gaps.bounded and kept.any():
        levelled = gaps.levelled(gaps.levelling(duties, kept), duties, kept)
    return levelled.draft if levelled else gaps.unmoved(kept), levelled


def _thin(closure: Closure, duties: Duties, kept: Flags, allowance: float | Floats) -> None:
    """Thin as if each child might miss its limit by this share of the tightening."""
    limits = duties.limits + duties.have_slack() * allowance * closure.tightening
    thin(closure.regions, duties._replace(limits=limits), kept)


class _Levelled(NamedTuple):
    """A draft, and the rows and the covers that it had before they were moved."""

    draft: Draft
    gaps: "_Gaps"
    levelling: Levelling
    duties: Duties
    kept: Flags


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
        self.bounded = not at_walls.any() and np.isfinite(covers.value[kept]).all()
        self._emptying = np.flatnonzero(closure.empty[outer.nodes])
        self._empty_alike = not closure.empty.any() or _confirms_emptiness(closure, outer)
        # Along each row's normal: how far S reaches from the center, and how far M may.
        self._sizes = line_sizes(model.anchored(whole, nodes))
        at_center = np.einsum("bi,bi->b", whole[:, :-1], self._centers[nodes])
        self._depths = (whole[:, -1] - at_center) / self._sizes
        self._reaches = self._depths + covers.value - regions.lines[:, -1]

    def unmoved(self, kept: Flags) -> Draft:
        return self._moved(np.flatnonzero(kept), np.zeros(kept.sum()))

    def levelling(self, duties: Duties, kept: Flags, stale: Flags | None = None) -> Levelling:
        stale = np.ones(len(duties.limits), bool) if stale is None else stale
        return Levelling(self.closure, duties, kept, self._depths, self._reaches, stale)

    def levelled(
        self, levelling: Levelling, duties: Duties, kept: Flags, widest: float = 0.0
    ) -> _Levelled | None:
        """With a `widest` gap, the rows may miss some duties until they are moved."""
        levelling.level(widest)
        found = self.draft(levelling) if levelling.is_invariant or not widest else None
        return found and _Levelled(found, self, levelling, duties, kept)

    def draft(self, levelling: Levelling) -> Draft | None:
        found = self._moved(levelling.numbers, levelling.changes)
        # The center would have to move to the origin, if that came to lie in the interior.
        for node, places in groups(found.nodes):
            if self._centers[node].any() and (found.lines[places, -1] > 0).all():
                return None
        return found

    def _moved(self, kept: Indices, changes: Floats) -> Draft:
        closure, gap = self.closure, math.inf
        lines, nodes, tree = closure.whole[kept], closure.regions.nodes[kept], closure.outer_tree
        lines[:, -1] += np.rint(changes * self._sizes[kept])
        if self.bounded and self._empty_alike:
            gap = float((self._reaches[kept] / (self._depths[kept] + changes)).max(initial=1.0) - 1)
        used = self._covers.rows[kept]
        needed = tree.with_ancestors(np.append(used[used >= 0], self._emptying))
        return Draft(lines, nodes, closure.empty, self._centers, gap, tree, needed)


def _thinned_further(
    start: _Levelled, blamed: Flags, most: float, enough: float
) -> Iterator[_Levelled]:
    """Ever smaller drafts, from this one until the gap is between `enough` and the `most`.

    Thinning lets each child miss its limit by an *allowance*, a share of the tightening, and
    levelling makes up for that. The gap grows about as exp(allowance). Where it jumps, a few
    children are to blame, and the next trial is strict with those.
    """
    gaps, duties, kept, gap = start.gaps, start.duties, start.kept, start.draft.gap
    low, growth = 0.0, 1.0
    for _ in range(_MOST_TRIALS if duties.have_slack().any() else 0):
        if gap >= enough:
            return
        allowance = low + max(math.log(_NEAR * most / gap) / growth, _LEAST_GAIN)
        trial, fewer = duties.copy(), kept.copy()
        _thin(gaps.closure, trial, fewer, np.where(blamed, _STRICT, allowance))
        if (fewer == kept).all():
            return
        stale = (trial.rows != duties.rows).any(axis=1)
        levelling = gaps.levelling(trial, fewer, stale)
        found = gaps.levelled(levelling, trial, fewer, 2 * most)
        if found and found.draft.gap <= most:
            yield found
            growth = max(math.log(found.draft.gap / gap) / (allowance - low), 0.5)
            low, gap, duties, kept = allowance, found.draft.gap, trial, fewer
        elif enough < most:  # In a large set, a second try gains less than it costs.
            return
        else:
            blamed = blamed | _heaviest(levelling.sensitivities(most) * (stale & ~blamed))
            growth *= 1.2


def _heaviest(sensitivities: Floats) -> Flags:
    heavy: Flags = sensitivities > _BLAMED * sensitivities.max()
    return heavy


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
