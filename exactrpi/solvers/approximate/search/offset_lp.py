"""Move the rows of an invariant set in and out, so that the largest gap of any row is least.

Tightenings add up along a line of descent, so the deepest rows have the largest gaps, while most
covers have slack to spare. With the covers' weights fixed, invariance is a linear condition on
the offsets, and a monotone one: when a cover's rows move out, the duty's parent must follow. So
the least offsets for a given gap are a fixed point, and bisection finds the least gap for which
they stay within X.
"""

from typing import NamedTuple

import numpy as np

from ....lp.bases import Indices
from ....lp.effort import Effort
from ....lp.frame import Floats
from .closure import NONE, SLACK, Duties

RESERVE = 0.015  # Of the tightening. Each cover keeps this slack, for a later rounding of the set.
_MARGIN = 0.01  # Of the tightening. A parent moves this much further, so that the iteration ends.
_MOST_STEPS = 400  # For one fixed point, which takes about as many as the longest line of descent.
_RESOLUTION = 0.004  # Of the gap.
_WIDENINGS = 5  # Bisections for the slack that a wider gap gives, as a share of the tightening.
_TRACING_STEPS = 30  # From a root down a line of descent.
_SHARING_STEPS = 20  # Later ones hardly move a row.


class Conditions(NamedTuple):
    """For each duty: the sum of `weights` times the changes of `rows` is at most `slack`.

    The last axis is the duty's. The last of a duty's rows is its parent.
    """

    rows: Indices
    weights: Floats
    slack: Floats
    duties: Indices

    def excess(self, changes: Floats) -> Floats:
        used: Floats = np.einsum("ij,ij->j", self.weights, changes.take(self.rows))
        return used - self.slack


class Program(NamedTuple):
    """The conditions on the changes, after which the rows' gaps are `gaps - changes / scales`.

    Each change is a multiple of its row's grain. A row with a scale of 0 stays as it is.
    """

    given: Conditions
    gaps: Floats
    scales: Floats
    grain: Floats
    tightening: float
    effort: Effort

    @property
    def sizes(self) -> Floats:
        """For each condition, what one tightening of all its rows amounts to."""
        sizes: Floats = self.tightening * abs(self.given.weights).sum(axis=0)
        return sizes

    def with_reserve(self) -> Conditions:
        given = self.given
        # Rounding down can only harm a duty through its parent.
        rounding = np.maximum(-given.weights[-1], 0.0) * self.grain[given.rows[-1]]
        return given._replace(slack=given.slack - rounding - RESERVE * self.sizes)

    def rounded(self, changes: Floats | None) -> Floats:
        if changes is None:
            return np.zeros(len(self.gaps))
        return np.floor(changes / self.grain) * self.grain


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
    places = np.flatnonzero(binding)
    return Conditions(rows[places].T.copy(), weights[places].T.copy(), slack[places], places)


def level(program: Program, ceiling: float = 0.0) -> Floats:
    """Changes of the offsets that meet the conditions, and make the largest gap small.

    The changes are 0 if no maximum is found below the present one or the `ceiling`.
    """
    gaps, scales = program.gaps, program.scales
    low, high = gaps[scales == 0].max(initial=0.0), gaps.max(initial=ceiling)
    floor = 10 * program.grain.max(initial=0.0)
    if high < floor or not len(program.given.slack):
        return program.rounded(None)
    given, margins, best = program.with_reserve(), _MARGIN * program.sizes, None
    while high - low > _RESOLUTION * max(high, floor):
        program.effort.poll()
        middle = (low + high) / 2
        least = (gaps - middle) * scales
        found = _fixed_point(given, least if best is None else np.maximum(least, best), margins)
        if found is None:
            low = middle
        else:
            high, best = middle, found
    return program.rounded(None if best is None else _share_slack(given, best, gaps * scales))


def widen(program: Program, gap: float) -> Floats:
    """Changes that keep within this gap, and leave all children as much slack as they can share."""
    given, sizes = program.with_reserve(), program.sizes
    least, shares = (program.gaps - gap) * program.scales, sizes * (given.weights[-1] < 0)
    least += program.grain * (program.scales > 0)
    low, high, best = -RESERVE, 0.3, None
    for _ in range(_WIDENINGS if len(sizes) else 0):
        program.effort.poll()
        middle = (low + high) / 2
        stricter = given._replace(slack=given.slack - max(middle, 0.0) * shares)
        found = _fixed_point(stricter, (least if best is None else best).copy(), _MARGIN * sizes)
        if found is None:
            high = middle
        else:
            low, best = middle, found
    return program.rounded(best)


def enlarge(program: Program) -> Floats:
    """Changes that only move rows outwards, as far as the conditions allow."""
    none, most = np.zeros(len(program.gaps)), program.gaps * program.scales
    return program.rounded(_share_slack(program.with_reserve(), none, most))


def sensitivities(program: Program, gap: float) -> Floats:
    """For each condition, how much its slack would help to reach this gap: the LP's multipliers.

    They flow from the conditions that fail to the rows of their covers, and from each row that had
    to move to the condition that moved it.
    """
    given, least = program.with_reserve(), (program.gaps - gap) * program.scales
    changes, total = least.copy(), np.zeros(len(given.slack))
    parents, relief = given.rows[-1], -given.weights[-1]
    rates = np.divide(1.0, relief, out=np.zeros(len(relief)), where=relief > 0)
    for _ in range(_TRACING_STEPS):
        np.maximum.at(changes, parents, changes[parents] + given.excess(changes) * rates)
    excess = given.excess(changes)
    pushes, hardest = np.where(relief > 0, excess * rates, -np.inf), np.full(len(least), -np.inf)
    np.maximum.at(hardest, parents, pushes)
    rates *= (pushes == hardest[parents]) & (changes > least)[parents]
    flow = np.where(relief > 0, 0.0, np.maximum(excess, 0.0))
    for _ in range(_TRACING_STEPS):
        total += flow
        carried = (given.weights[:-1] * flow).ravel()
        flow = np.bincount(given.rows[:-1].ravel(), carried, len(least))[parents] * rates
    return total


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
