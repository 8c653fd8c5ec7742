"""Move the rows of an invariant set in and out, so that the largest gap of any row is least.

Tightenings add up along a line of descent, so the deepest rows have the largest gaps, while most
covers have slack to spare. With the covers' weights fixed, invariance is a linear condition on
the offsets. The best offsets solve a large sparse LP, for which first-order steps are enough.
"""

from typing import NamedTuple

import numpy as np

from ....lp.batched import Indices
from ....lp.effort import Effort
from ....lp.frame import Floats
from .closure import NONE, SLACK, Duties
from .node_polytopes import NodePolytopes

_MARGIN = 0.03  # Of the tightening. The steps may miss a condition by this much.
_STEPS, _BLOCKS, _MOST_BLOCKS = 100, 12, 30  # The LP need only be solved to a few percent.
_PRIMAL_STEP, _PULL, _PULL_ON_ALL = 0.05, 0.04, 0.05  # Small, as one pass moves all rows.


class Conditions(NamedTuple):
    """For each duty: the sum of `weights` times the changes of `rows` is at most `slack`."""

    rows: Indices
    weights: Floats
    slack: Floats

    def used(self, changes: Floats) -> Floats:
        used: Floats = np.einsum("ij,ij->i", self.weights, changes[self.rows])
        return used


def conditions(regions: NodePolytopes, duties: Duties, movable: Floats) -> Conditions:
    """What the changes of the offsets must keep to. Rows that must stay get 0 in `movable`."""
    found = regions.maximize(duties.lines[:, :-1], duties.nodes, start=duties.rows)
    own = found.rows == duties.parents[:, None]
    weights = abs(found.weights) * (found.rows >= 0)
    # A child's offset rises with its parent's.
    relief = np.where(duties.parents == NONE, 0.0, duties.scales) - (weights * own).sum(axis=1)
    rows = np.maximum(np.column_stack([found.rows, duties.parents]), 0)
    weights = np.column_stack([weights * ~own, -relief])
    weights[abs(weights) < 1e-12] = 0.0
    slack = np.minimum(duties.limits, duties.lines[:, -1]) - found.value
    tied = (slack < SLACK) & (duties.parents != NONE) & (duties.limits >= duties.lines[:, -1])
    movable[rows[tied][weights[tied] != 0]] = 0.0
    weights *= movable[rows] > 0
    binding = weights.any(axis=1) & np.isfinite(slack)
    return Conditions(rows[binding], weights[binding], slack[binding])


def level(
    given: Conditions,
    gaps: Floats,
    scales: Floats,
    grain: Floats,
    tightening: float,
    effort: Effort,
) -> Floats:
    """Changes of the offsets that meet the conditions, and make max(gaps - changes / scales) small.

    Each change is a multiple of its row's grain. A row with a scale of 0 stays as it is.
    """
    best, worst = np.zeros(len(gaps)), gaps.max(initial=0.0)
    if worst < 10 * grain.max(initial=0.0) or not len(given.slack):
        return best
    weights = given.weights * scales[given.rows]
    sizes = abs(weights).sum(axis=1)
    margins = _MARGIN * tightening * sizes + (abs(given.weights) * grain[given.rows]).sum(axis=1)
    aimed = Conditions(given.rows, weights / sizes[:, None], (given.slack - margins) / sizes)
    steps = _PrimalDual(aimed, gaps, scales > 0)
    for block in range(_MOST_BLOCKS):
        effort.poll()
        shares = steps.advance()
        used = given.used(shares * scales)
        room = np.divide(given.slack, used, out=np.ones(len(used)), where=used > given.slack)
        part = 1.0 if (room == 1).all() else 0.97 * max(room.min(), 0.0)
        changes = np.floor(part * shares * scales / grain) * grain
        largest, before = (gaps - part * shares).max(), worst
        if largest < worst and (given.used(changes) <= given.slack).all():
            best, worst = changes, largest
        if part == 1 and (block >= _BLOCKS or abs(largest - before) < 0.003 * before):
            break
        if block >= _BLOCKS:  # From here on, meeting the conditions comes first.
            steps.shorten()
    return best


class _PrimalDual:
    """Chambolle and Pock's steps for the LP, with Halpern's averaging, restarted every block."""

    def __init__(self, given: Conditions, gaps: Floats, free: np.ndarray) -> None:
        self.given, self.gaps, self.free = given, gaps, free
        self.shares, self.prices = np.zeros(len(gaps)), np.zeros(len(given.slack))
        self.top = gaps.max()
        self.dual_step = 1 / (_PRIMAL_STEP * self.top)
        self.primal_steps = 1 / self.dual_step / (self._spread(abs(given.weights)) + 1e-3)

    def _spread(self, values: Floats) -> Floats:
        return np.bincount(self.given.rows.ravel(), values.ravel(), len(self.gaps)).astype(float)

    def shorten(self) -> None:
        self.primal_steps, self.dual_step = self.primal_steps * 0.7, self.dual_step / 0.7

    def advance(self) -> Floats:
        given, first = self.given, (self.shares, self.prices)
        shares, prices = first
        for k in range(1, _STEPS + 1):
            force = self._spread(given.weights * prices[:, None]) - _PULL * _PULL_ON_ALL
            self.shares = self._lift(shares - self.primal_steps * force) * self.free
            ahead = 2 * self.shares - shares
            excess = given.used(ahead) - given.slack
            self.prices = np.maximum(prices + self.dual_step * excess, 0.0)
            shares = (k * ahead + first[0]) / (k + 1)
            prices = (k * (2 * self.prices - prices) + first[1]) / (k + 1)
        return self.shares

    def _lift(self, shares: Floats) -> Floats:
        """How far to move each row so that the largest gaps become equal, for a given total."""
        gaps, stiffness = self.gaps - shares, self.free / self.primal_steps
        for _ in range(2):  # Newton's method, from the last level.
            above = stiffness * (gaps > self.top)
            if not (total := above.sum()):
                above, total = stiffness, stiffness.sum()
            self.top = (above @ gaps - _PULL * len(gaps)) / total
        lifted: Floats = np.maximum(shares, self.gaps - self.top)
        return lifted
