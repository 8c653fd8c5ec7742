"""Move the rows of an invariant set in and out, so that the largest gap of any row is least.

Tightenings add up along a line of descent, so the deepest rows have the largest gaps, while most
covers have slack to spare. With the covers' weights fixed, invariance is a linear condition on
the offsets, and a monotone one: when a cover's rows move out, the duty's parent must follow. So
the least offsets for a given gap are a fixed point, and bisection finds the least gap for which
they stay within X.
"""

from typing import NamedTuple

import numpy as np

from ....lp.bases import Flags, Indices
from ....lp.effort import Effort
from ....lp.frame import Floats
from .closure import NONE, SLACK, Closure, Duties
from .float_model import line_sizes
from .node_polytopes import NodePolytopes
from .single_precision import BITS

_LEVELLINGS = 2  # With renewed covers the second gains a tenth of the gap, and a third little.
_AMPLE = 0.25  # Of the tightening. A cover with this much slack is not worth renewing.
_RESERVE = 0.015  # Of the tightening. Each cover keeps this slack, for a later rounding of the set.
_MARGIN = 0.01  # Of the tightening. A parent moves this much further, so that the iteration ends.
_MOST_STEPS = 400  # For one fixed point, which takes about as many as the longest line of descent.
_RESOLUTION = 0.004  # Of the gap.
_SHARING_STEPS = 20  # Later ones hardly move a row.


class Conditions(NamedTuple):
    """For each duty: the sum of `weights` times the changes of `rows` is at most `slack`.

    The last axis is the duty's. The last of a duty's rows is its parent.
    """

    rows: Indices
    weights: Floats
    slack: Floats

    def excess(self, changes: Floats) -> Floats:
        used: Floats = np.einsum("ij,ij->j", self.weights, changes.take(self.rows))
        return used - self.slack


def levelled(
    closure: Closure,
    duties: Duties,
    kept: Flags,
    depths: Floats,
    reaches: Floats,
    stale: Flags,
    widest: float,
) -> Floats | None:
    """How much to add to each kept line's offset, in steps that single precision holds.

    The `stale` duties first get their best covers, which the others have already.
    With a `widest` gap the lines may miss some duties at first. None means that they still do.
    """
    model, whole, nodes = closure.model, closure.whole[kept], closure.regions.nodes[kept]
    lines, sizes = closure.regions.lines[kept], line_sizes(model.anchored(whole, nodes))
    current = np.append(kept, True)[duties.parents] & ~closure.empty[duties.nodes]
    limits = np.minimum(duties.limits, duties.lines[:, -1])
    slack = limits - (abs(duties.weights) * _at(closure.regions.lines[:, -1], duties.rows)).sum(
        axis=1
    )
    renewed = np.flatnonzero(current & (stale | (duties.rows < 0).any(axis=1)))
    closure.regions.restrict(kept)
    slack[renewed] = _renew_covers(closure.regions, duties, renewed)
    slack = slack[current]
    duties = Duties._make(part[current] for part in duties)
    numbers = np.append(np.where(kept, np.cumsum(kept) - 1, NONE), np.arange(-2 * model.n, 0))
    duties = duties._replace(rows=numbers[duties.rows], parents=numbers[duties.parents])
    changes, ceiling = np.zeros(len(lines)), widest / (1 + widest)
    for _ in range(_LEVELLINGS):
        if changes.any():
            moved = NodePolytopes(model)
            moved.add(np.column_stack([lines[:, :-1], lines[:, -1] + changes]), nodes)
            tight = np.flatnonzero(slack < _AMPLE * closure.tightening)
            slack[tight] = _renew_covers(moved, duties, tight)
            slack[tight] += (duties.scales * _at(changes, duties.parents))[tight]
        scales = np.where(lines[:, -1] < 0.5, 0.0, reaches)  # A line through the anchor stays.
        given, gaps = conditions(duties, slack, scales), 1 - (depths + changes) / reaches
        more = level(given, gaps, scales, 1 / sizes, closure.tightening, ceiling, model.effort)
        if not more.any() or (abs(whole[:, -1] + (changes + more) * sizes) > 2 ** (BITS + 1)).any():
            break
        changes, ceiling = changes + more, 0.0
        slack += duties.scales * _at(more, duties.parents)
        slack -= (abs(duties.weights) * _at(more, duties.rows)).sum(axis=1)
    missed = widest and (slack[duties.parents != NONE] < -SLACK / 2).any()
    return None if missed else changes


def _renew_covers(regions: NodePolytopes, duties: Duties, places: Indices) -> Floats:
    """Give these duties their best covers, and return the slack of each."""
    lines, start = duties.lines[places], duties.rows[places]
    found = regions.maximize(lines[:, :-1], duties.nodes[places], start=start)
    duties.rows[places], duties.weights[places] = found.rows, found.weights
    slack: Floats = np.minimum(duties.limits[places], lines[:, -1]) - found.value
    return slack


def _at(values: Floats, rows: Indices) -> Floats:
    """The values of these rows, with 0 for a wall and for the parent that a root lacks."""
    return np.where(rows < 0, 0.0, values[rows.clip(0)])


def conditions(duties: Duties, slack: Floats, movable: Floats) -> Conditions:
    """What the changes of the offsets must keep to. Rows that must stay get 0 in `movable`."""
    own = duties.rows == duties.parents[:, None]
    weights = abs(duties.weights) * (duties.rows >= 0)
    rows = np.maximum(np.column_stack([duties.rows, duties.parents]), 0)
    weights = np.column_stack([weights * ~own, -duties.reliefs()])
    weights[abs(weights) < 1e-12] = 0.0
    tied = (slack < SLACK) & (duties.parents != NONE) & (duties.limits >= duties.lines[:, -1])
    movable[rows[tied][weights[tied] != 0]] = 0.0
    weights *= movable[rows] > 0
    binding = weights.any(axis=1) & np.isfinite(slack)
    return Conditions(rows[binding].T.copy(), weights[binding].T.copy(), slack[binding])


def level(
    given: Conditions,
    gaps: Floats,
    scales: Floats,
    grain: Floats,
    tightening: float,
    ceiling: float,
    effort: Effort,
) -> Floats:
    """Changes of the offsets that meet the conditions, and make max(gaps - changes / scales) small.

    Each change is a multiple of its row's grain. A row with a scale of 0 stays as it is.
    The changes are 0 if no maximum is found below the present one or the `ceiling`.
    """
    low, high = gaps[scales == 0].max(initial=0.0), gaps.max(initial=ceiling)
    floor = 10 * grain.max(initial=0.0)
    if high < floor or not len(given.slack):
        return np.zeros(len(gaps))
    # Rounding down can only harm a duty through its parent.
    rounding = np.maximum(-given.weights[-1], 0.0) * grain[given.rows[-1]]
    sizes = tightening * abs(given.weights).sum(axis=0)
    given = given._replace(slack=given.slack - rounding - _RESERVE * sizes)
    margins, best = _MARGIN * sizes, None
    while high - low > _RESOLUTION * max(high, floor):
        effort.poll()
        middle = (low + high) / 2
        least = (gaps - middle) * scales
        found = _fixed_point(given, least if best is None else np.maximum(least, best), margins)
        if found is None:
            low = middle
        else:
            high, best = middle, found
    if best is None:
        return np.zeros(len(gaps))
    changes: Floats = np.floor(_share_slack(given, best, gaps * scales) / grain) * grain
    return changes


def _fixed_point(given: Conditions, changes: Floats, margins: Floats) -> Floats | None:
    """Raise these changes until they meet the conditions. None if they come to break a root's."""
    parents, relief = given.rows[-1], -given.weights[-1]
    rigid = relief <= 0
    rates = np.divide(1.0, relief, out=np.zeros(len(relief)), where=~rigid)
    for _ in range(_MOST_STEPS):
        excess = given.excess(changes)
        if excess.max() <= 0:
            return changes
        if excess[rigid].max(initial=0.0) > 0:
            break
        np.maximum.at(changes, parents, changes[parents] + (excess + margins) * rates)
    return None


def _share_slack(given: Conditions, changes: Floats, most: Floats) -> Floats:
    """Move each row out by what all its duties can spare, to keep the set large."""
    premises = given.weights > 0
    rows, users = given.rows[premises], np.nonzero(premises)[1]
    totals = np.maximum((given.weights * premises).sum(axis=0), 1e-300)
    for _ in range(_SHARING_STEPS):
        steps = most - changes
        np.minimum.at(steps, rows, (-given.excess(changes) / totals)[users])
        changes = changes + np.maximum(steps, 0.0)
    return changes
