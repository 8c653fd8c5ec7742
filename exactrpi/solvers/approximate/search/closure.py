"""Add rows until their set is invariant, each a little tighter than the child that it is for.

A child is tested at its true offset, but kept with its offset reduced by a share, the
*tightening*. Its near-copies are then covered with slack, so the loop ends on far fewer rows
than M has.
"""

from typing import NamedTuple

import numpy as np

from ....lp.bases import Flags, Indices
from ....lp.batched import Maxima
from ....lp.frame import Floats
from .float_model import FloatModel, line_sizes, normalised
from .forecast import Forecast
from .node_polytopes import NodePolytopes
from .single_precision import conserved, short_roots, shortened
from .size_estimate import SizeEstimate

SLACK = 2e-9  # What a cover must have to spare, so that it survives being made exact.
_MOST_LOSS = 2.5  # Tightenings that add up to more leave under a tenth of the set.
_LONGEST_LEAP, _TURNING_STEPS = 4096, 8  # Steps: enough for kHz sampling, and to see a row turn.
_ROUGHNESS = 0.1  # An unmet child's excess is found to this share. Rougher points cost rows.
_STRAGGLERS = 0.15  # Of a pass's LPs. The slowest would double its pivots, so they join the next.
NONE = -1


class OuterTree:
    """Line i arises from line `parents[i]` by taking `steps[i]`, `counts[i]` times over.

    The first lines are the model's roots, which have no parent.
    """

    def __init__(self, model: FloatModel) -> None:
        self.model, self.nodes = model, model.root_nodes
        self.lines = normalised(model.anchored(model.roots, model.root_nodes))
        self.parents = np.full(len(self.nodes), NONE)
        self.steps, self.counts = self.parents.copy(), np.zeros(len(self.nodes), np.intp)

    def extend(self, parents: Indices, steps: Indices, counts: Indices) -> Indices:
        """Add a descendant of each of these lines, and return the new numbers. NONE has none."""
        numbers, real = np.full(len(parents), NONE), parents != NONE
        numbers[real] = len(self.nodes) + np.arange(real.sum())
        parents, steps, counts = parents[real], steps[real], counts[real]
        lines = self.model.children(self.lines[parents], steps)
        for step in set(steps[counts > 1].tolist()):
            leaping = (steps == step) & (counts > 1)
            lines[leaping] = self._descendants(lines[leaping], step, counts[leaping] - 1)
        self.lines = np.vstack([self.lines, normalised(lines)])
        self.nodes = np.append(self.nodes, self.model.steps.start[steps])
        self.parents, self.steps = np.append(self.parents, parents), np.append(self.steps, steps)
        self.counts = np.append(self.counts, counts)
        return numbers

    def _descendants(self, lines: Floats, step: int, counts: Indices) -> Floats:
        """Each line after so many repeats of one step."""
        model = self.model
        power, normals = model.A[model.steps.matrix[step]], lines[None, :, :-1]
        while len(normals) <= counts.max():  # normals[k] is a A^k.
            model.effort.poll()
            normals, power = np.concatenate([normals, normals @ power]), power @ power
        passed = np.arange(len(normals))[:, None] < counts
        costs = np.zeros(passed.shape)
        costs[passed] = model.cost(normals[passed], np.full(counts.sum(), step))
        last = normals[counts, np.arange(len(lines))]
        return np.column_stack([last, lines[:, -1] - costs.sum(axis=0)])

    def with_ancestors(self, numbers: Indices) -> Indices:
        """These lines and all that they descend from, parents first."""
        needed = np.zeros(len(self.nodes), bool)
        while len(numbers):
            needed[numbers] = True
            numbers = self.parents[numbers]
            numbers = numbers[(numbers != NONE) & ~needed[numbers]]
        return np.flatnonzero(needed)


class TooTight(Exception):
    """The tightening has left the set empty or flat."""


class TooLarge(Exception):
    """The set needs more rows than are allowed."""


class OutOfTime(TooLarge):
    """The set needs more rows than can be found and proven in the time that is left."""

    def __init__(self) -> None:
        super().__init__("the time limit is too near for a set of so many rows")


class Duties(NamedTuple):
    """Lines that the set must imply: the roots, and the children of its own rows.

    Each is met if its normal's maximum is at most its limit. `rows` and `weights` are its cover.
    A child is its parent's exact child times its scale.
    """

    lines: Floats
    nodes: Indices
    parents: Indices
    scales: Floats
    limits: Floats
    rows: Indices
    weights: Floats

    def copy(self) -> "Duties":
        """The same duties, whose covers can be renewed apart from these."""
        return self._replace(rows=self.rows.copy(), weights=self.weights.copy())

    def have_slack(self) -> Flags:
        """The children that cannot be ties, so that their limits may be varied."""
        loose: Flags = (self.parents != NONE) & (self.limits < self.lines[:, -1])
        return loose

    def reliefs(self) -> Floats:
        """The slack that each cover gains when the duty's parent moves out by one."""
        own = (abs(self.weights) * (self.rows == self.parents[:, None])).sum(axis=1)
        return np.where(self.parents == NONE, 0.0, self.scales - own)


class _Tests(NamedTuple):
    """Children that are not known to be met, with the rows, point and excess of their last LP.

    One that is `served` has had a row kept for it, and lacks only its cover.
    """

    parents: Indices
    steps: Indices
    rows: Indices
    points: Floats
    excess: Floats
    served: Flags


class _Offers(NamedTuple):
    """For each unmet duty, a short row that would meet it, and how that row came about."""

    whole: Floats
    nodes: Indices
    counts: Indices
    losses: Floats


class Closure:
    """One run of the loop.

    Attributes
    ----------
    regions, whole
        The kept rows: as lines, and as integers about the origin.
    outer_tree
        For each kept row a line that holds on M, which took the same steps without tightening.
    empty
        For each node, whether its set has become empty.
    """

    def __init__(self, estimate: SizeEstimate, tightening: float, most_rows: int) -> None:
        self.estimate, self.model = estimate, estimate.model
        self.tightening, self.most_rows = tightening, most_rows
        self.regions, self.outer_tree = NodePolytopes(self.model), OuterTree(self.model)
        self.whole = np.zeros((0, self.model.n + 1))
        self.empty = np.zeros(self.model.nodes, bool)
        self._origins, self._losses = np.zeros(0, np.intp), np.zeros(0)
        self._conserved = conserved(estimate)
        radii = abs(np.linalg.eigvals(self.model.A))
        # A mode that neither grows nor decays can map a row onto a row, with no slack at all.
        self._ties = bool((abs(radii - 1) < 1e-12).any())

    def run(self, forecast: Forecast | None = None) -> Duties:
        """Close the set, and return its duties. Raises TooTight or TooLarge.

        Each pass tests the children of the newest rows together with those that are still unmet,
        since a batch of LPs takes hardly longer for being larger.
        """
        met = [self._start()]
        tests = self._children(0, np.zeros((len(self.regions), self.model.n)))
        while len(tests.steps):
            duties, unmet, fresh = self._test(tests)
            met.append(duties)
            tests = _Tests._make(map(np.concatenate, zip(unmet, fresh, strict=True)))
            if forecast:
                forecast.record(len(self.regions), unmet.excess.max(initial=0.0))
                if forecast.is_hopeless():
                    raise OutOfTime
        return Duties(*map(np.concatenate, zip(*met, strict=True)))

    @property
    def loss(self) -> float:
        """The most that the tightenings add up to along a line of descent."""
        return float(self._losses.max(initial=0.0))

    def _start(self) -> Duties:
        model, estimate = self.model, self.estimate
        roots, nodes = self.outer_tree.lines, model.root_nodes
        whole = shortened(estimate, roots, nodes)
        exact, places = short_roots(model)
        whole[places] = exact
        self._keep(whole, nodes, np.arange(len(nodes)), np.zeros(len(nodes)))
        caps, count = shortened(estimate, estimate.caps, estimate.cap_nodes), len(estimate.caps)
        self._keep(caps, estimate.cap_nodes, np.full(count, NONE), np.zeros(count))
        # A cap is no duty: it goes again if the set can do without it.
        found = self.regions.maximize(roots[:, :-1], nodes)
        self._notice_emptiness(nodes[found.value == -np.inf])
        parents, scales = np.full(len(nodes), NONE), np.ones(len(nodes))
        return Duties(roots, nodes, parents, scales, self._limits(roots), found.rows, found.weights)

    def _limits(self, lines: Floats) -> Floats:
        may_tie = self._ties | (abs(lines[:, -1]) < 0.5)
        sizes = abs(lines[:, :-1]) @ self.estimate.extents + abs(lines[:, -1])
        limits: Floats = lines[:, -1] + np.where(may_tie, SLACK / 1000, -SLACK) * sizes
        return limits

    def _children(self, first: int, points: Floats) -> _Tests:
        """The children of the rows from this one on. Their LPs look first near each row's point."""
        model = self.model
        parents, steps = model.families(self.regions.nodes[first:])
        live = ~self.empty[model.steps.start[steps]]
        parents, steps = parents[live] + first, steps[live]
        blank = Maxima.blank(len(steps), model.n)
        return _Tests(
            parents,
            steps,
            blank.rows,
            points[parents - first],
            blank.value,
            np.zeros(len(steps), bool),
        )

    def _test(self, tests: _Tests) -> tuple[Duties, _Tests, _Tests]:
        """The duties that are met, the tests that remain, and those of the rows kept for them."""
        model, parents, steps = self.model, tests.parents, tests.steps
        children = model.children(self.regions.lines[parents], steps)
        lines, scales = normalised(children), 1 / line_sizes(children)
        nodes, limits = model.steps.start[steps], self._limits(lines)
        found = self.regions.maximize(
            lines[:, :-1],
            nodes,
            limits,
            tests.rows,
            near=tests.points,
            roughness=_ROUGHNESS,
            stragglers=_STRAGGLERS,
        )
        self._notice_emptiness(nodes[found.value == -np.inf])
        covered = found.value <= limits
        decided = covered | (np.einsum("bi,bi->b", found.point, lines[:, :-1]) > limits)
        decided |= not decided.any()  # An undecided LP goes on in the next pass, if others gain.
        met = covered | (tests.served & decided)
        duties = Duties(lines, nodes, parents, scales, limits, found.rows, found.weights)
        unmet = np.flatnonzero(~met)
        # First the children that stick out most, apart from their ancestors' tightenings.
        excess = found.value - limits
        unmet = unmet[np.argsort(self._losses[parents[unmet]] - excess[unmet], kind="stable")]
        parents, steps, points = parents[unmet], steps[unmet], found.point[unmet]
        due = np.flatnonzero(decided[unmet])
        first, served = len(self.regions), tests.served[unmet]
        chosen = due[self._serve(parents[due], steps[due], points[due])]
        served[chosen] = True
        remaining = _Tests(parents, steps, found.rows[unmet], points, excess[unmet], served)
        return (
            Duties._make(part[met] for part in duties),
            remaining,
            self._children(first, points[chosen]),
        )

    def _serve(self, parents: Indices, steps: Indices, points: Floats) -> Indices:
        """Keep a row for each of these children whose point no earlier one's row cuts off."""
        offers = self._offers(parents, steps)
        lines = self.model.anchored(offers.whole, offers.nodes)
        chosen = self.regions.independent(lines, offers.nodes, points)
        whole, nodes, counts, losses = _Offers._make(part[chosen] for part in offers)
        origins = self.outer_tree.extend(self._origins[parents[chosen]], steps[chosen], counts)
        self._keep(whole, nodes, origins, losses)
        return chosen

    def _offers(self, parents: Indices, steps: Indices) -> _Offers:
        """A short row for each child, extrapolated along the step from its parent.

        With fast sampling a child is nearly its parent. It lies between the parent and the row
        that is t times as far away, so that one row can stand for the next t descendants.
        """
        model, estimate, lines = self.model, self.estimate, self.regions.lines[parents]
        children, nodes = model.children(lines, steps), model.steps.start[steps]
        move = children - lines
        bend = estimate.size(model.children(children, steps) - children - move) + 1e-300
        # The straight line leaves the descendants' path by about t (t - 1) / 2 bends.
        leaps = np.minimum(
            0.5 + np.sqrt(0.25 + 3 * self.tightening / bend), 0.5 / (estimate.size(move) + 1e-300)
        )
        stays = nodes == model.steps.end[steps]
        may_leap = stays & (lines[:, -1] > 0.5)
        counts = np.where(may_leap, np.clip(leaps, 1, _LONGEST_LEAP), 1).astype(np.intp)
        offered = normalised(children + (counts - 1)[:, None] * move)
        offered[:, -1] -= self.tightening * np.maximum(offered[:, -1], 0.0)
        # A row through the anchor cannot move inwards. It turns on instead, past its limit.
        turn = normalised(children) - lines
        angles = abs(turn[:, :-1]).sum(axis=1)
        pinned = stays & (abs(lines[:, -1]) + abs(turn[:, -1]) < 1e-7)
        turning = pinned & (angles > 0) & (angles < self.tightening)
        offered[turning] = lines[turning] + turn[turning] * (
            self.tightening / angles[turning, None]
        )
        counts[turning] = _TURNING_STEPS
        losses = self._losses[parents] + self.tightening
        whole = shortened(estimate, offered, nodes)
        if len(self._conserved):
            # Descendants that approach a conserved quantity never reach it: bound that instead.
            limit = shortened(estimate, offered, nodes, self._conserved)
            kept = normalised(model.anchored(limit, nodes))[:, :-1]
            distance = abs(kept - offered[:, :-1]) @ estimate.extents
            near = distance < np.minimum(losses, 0.5)
            whole[near] = limit[near]
        return _Offers(whole, nodes, counts, losses)

    def _keep(self, whole: Floats, nodes: Indices, origins: Indices, losses: Floats) -> None:
        lines = normalised(self.model.anchored(whole, nodes))
        self.regions.add(lines, nodes)
        self.whole, self._origins = (
            np.vstack([self.whole, whole]),
            np.append(self._origins, origins),
        )
        self._losses = np.append(self._losses, losses)
        lost = self.model.connected and (lines[:, -1] < -1e-7).any()
        if lost or (losses > _MOST_LOSS).any() or (abs(lines) > 1e8).any():
            raise TooTight
        if len(self.regions) > self.most_rows:
            raise TooLarge("a finer set would have too many rows")

    def _notice_emptiness(self, nodes: Indices) -> None:
        """An empty node empties those that lead to it."""
        self.empty |= self.model.leading_to(nodes)
        if self.empty.all():
            raise TooTight
