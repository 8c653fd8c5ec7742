"""The verdict of a `plans` claim on the starting region, and its evidence (obligation 27).

Yes needs a plan that is affine in the start. No needs a start beyond a row that holds on C.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from fractions import Fraction

import numpy as np

from ...certificate import encode
from ...certificate.claims import Claim, InitialProof, Proof
from ...certificate.inclusion import NodeSets
from ...certificate.starting_region import StartingRegion
from ...core import rational
from ...core.arrays import as_vector, exact, floats, rounded
from ...core.errors import NotDecided
from ...geometry.polyhedron import Polyhedron
from ...geometry.projection.fourier_motzkin import lifted
from ...lp import floating
from ...lp.batched import FloatPolytope
from ...lp.frame import Floats
from ...lp.region import Region
from ...lp.rows import Cover, Infeasible, Point, Row
from .control_system import ControlSystem
from .gain_set import substituted
from .open_loop import OpenLoop, float_rows
from .plan_update import PlanUpdate
from .row_origins import RowOrigins
from .shortening import cover_from

_SHARE, _MOST_SECONDS = 0.4, 10.0  # For each of the two searches. Most take under a second.
_MARGINS = (1e-2, 1e-7)  # Of a row's size. A wide one is found in fewer rounds.
_MOST_ROUNDS = 200
_STARTS = 12  # Corners of the region from which a refutation is tried.
_DIGITS = 12


class PlanJudge:
    """Adds the verdict `initial` to claims about one plant. Without a region it does nothing."""

    def __init__(self, plant: ControlSystem) -> None:
        self.plant = plant
        self._refutation: InitialProof | None = None

    def answer(self, claim: Claim, proof: Proof, rows: Sequence[Row], update: PlanUpdate) -> None:
        """Complete the claim about the plans with these rows, and its proof."""
        if (region := self.plant.problem.initial) is None:
            return
        claim["initial"] = None
        question = self.plant, region, rows, update
        if not self._refutation:
            with self._attempt():
                if found := _inclusion(*question):
                    claim["initial"], proof["initial"] = True, found
                    return
            with self._attempt():
                self._refutation = _refutation(*question)
        if self._refutation:
            claim["initial"], proof["initial"] = False, self._refutation

    @contextmanager
    def _attempt(self) -> Iterator[None]:
        effort = self.plant.effort
        seconds = min(_SHARE * effort.left(), _MOST_SECONDS)
        with suppress(NotDecided), effort.limited(seconds), np.errstate(all="ignore"):
            yield


def _inclusion(
    plant: ControlSystem, region: Polyhedron, rows: Sequence[Row], update: PlanUpdate
) -> InitialProof | None:
    starts = NodeSets(plant.dynamics.roots([region]), plant.dynamics, plant.effort)
    for laws in _laws(plant, region, rows, update):
        if (found := starts.implies(substituted(rows, laws))).holds:
            plan = [*map(encode.point, laws)]
            return {"point": starts.nonempty([0]), "plan": plan, "inclusion": found.proof}
    return None


def _laws(
    plant: ControlSystem, region: Polyhedron, rows: Sequence[Row], update: PlanUpdate
) -> Iterator[list[Point]]:
    """Proposals for an affine plan: the gain's own, and then that plus a fitted correction."""
    own = update.table()[:, : 1 + plant.n]
    yield [Point.of(line) for line in own]
    if not region.is_bounded():
        return
    fit = _AffineFit(plant, region, rows, floats(own))
    for margin in _MARGINS:
        if (correction := fit.correction(margin)) is not None:
            yield [Point.of(line) for line in own + exact([*map(_short, correction)])]


def _short(values: Floats) -> rational.Vector:
    return tuple(rational.significant(Fraction(v), _DIGITS) for v in values)


class _AffineFit:
    """The least affine correction that puts each start's plan inside the rows, by cutting planes.

    The starts are middle + radii · ξ, and the correction is linear in (1, ξ).
    """

    def __init__(
        self, plant: ControlSystem, region: Polyhedron, rows: Sequence[Row], own: Floats
    ) -> None:
        n, self._effort = plant.n, plant.effort
        H, h = float_rows(rows, len(rows[0].a))
        planned = H[:, n:].any(axis=1)  # No plan helps with the other rows.
        H, h = H[planned], h[planned]
        axes = rational.identity(n)
        upper = floats([region.support(axis) for axis in axes])
        lower = -floats([region.support([-v for v in axis]) for axis in axes])
        self._middle, self._free = (upper + lower) / 2, np.flatnonzero(upper > lower)
        self._radii = ((upper - lower) / 2)[self._free]
        on_state = H[:, :n] + H[:, n:] @ own[:, 1:]
        room = h - H[:, n:] @ own[:, 0] - on_state @ self._middle
        # A row's excess is its line, plus its part of the correction, times (1, ξ).
        lines = np.column_stack([-room, on_state[:, self._free] * self._radii])
        sizes = np.maximum(abs(lines).sum(axis=1, keepdims=True), 1e-300)
        self._units = np.maximum(abs(H[:, n:] / sizes).max(axis=0, initial=0), 1e-300)
        self._lines, self._on_plan = lines / sizes, H[:, n:] / sizes / self._units
        G, g = region.to_arrays()
        sides = np.column_stack([G[:, self._free] * self._radii, g - G @ self._middle])
        sides = sides[sides[:, :-1].any(axis=1)]
        self._starts = FloatPolytope(len(self._free), False, plant.effort, wall=1.0)
        self._starts.add(sides / abs(sides[:, :-1]).max(axis=1, keepdims=True, initial=0))

    def correction(self, margin: float) -> Floats | None:
        """Its constant and its factors on x, for each entry of the plan. None if none is found."""
        shape = len(self._units), 1 + len(self._free)
        fitted, cuts, bounds = np.zeros(shape), np.zeros((0, shape[0] * shape[1])), np.zeros(0)
        for _ in range(_MOST_ROUNDS):
            self._effort.poll()
            lines = self._lines + self._on_plan @ fitted
            worst = np.ones(lines.shape)
            if len(self._free):
                worst[:, 1:] = self._starts.maximize(lines[:, 1:]).point
            excess = (lines * worst).sum(axis=1)
            if (excess < -margin / 10).all():
                return self._in_states(fitted / self._units[:, None])
            broken = excess > -margin / 2
            new = self._on_plan[broken, :, None] * worst[broken, None, :]
            cuts = np.vstack([cuts, new.reshape(len(new), cuts.shape[1])])
            bounds = np.append(bounds, -(self._lines * worst).sum(axis=1)[broken] - margin)
            if (found := floating.nearest(cuts, bounds, 0 * bounds - floating.ABSENT)) is None:
                return None
            fitted = found.y.reshape(shape)
            near = np.sort(np.argsort(bounds - cuts @ found.y)[: 2 * fitted.size + len(lines)])
            cuts, bounds = cuts[near], bounds[near]
        return None

    def _in_states(self, fitted: Floats) -> Floats:
        factors = np.zeros((len(fitted), len(self._middle)))
        factors[:, self._free] = fitted[:, 1:] / self._radii
        return np.column_stack([fitted[:, 0] - factors @ self._middle, factors])


def _refutation(
    plant: ControlSystem, region: Polyhedron, rows: Sequence[Row], update: PlanUpdate
) -> InitialProof | None:
    starts = StartingRegion(region, plant.effort)
    for _, outside in starts.cut_by(plant.X):
        return {"point": encode.point(outside)}
    loop = OpenLoop(plant, update.feedback(plant), len(update.lines) // plant.problem.m)
    for start in _suspects(plant, starts, rows, update):
        bound = loop.bound(floats(start.coordinates()) - loop.rest)
        if bound and (worse := starts.furthest(_through(plant, bound.normal, start))):
            bound = loop.bound(floats(worse.coordinates()) - loop.rest)
        if bound is None or bound.reach >= 1:
            continue
        origins = RowOrigins(plant)
        row = _carried_back(plant, bound.weights, origins)
        if row and (point := starts.furthest(row)):
            steps = origins.proof([Cover(row, 1, [row], [1])])["outer"]
            return {"point": encode.point(point), "outer": steps}
    return None


def _through(plant: ControlSystem, normal: Floats, point: Point) -> Row:
    a = _short(normal)
    return plant.row(a, rational.inner(a, point.coordinates()))


def _suspects(
    plant: ControlSystem, starts: StartingRegion, rows: Sequence[Row], update: PlanUpdate
) -> list[Point]:
    """The starts at which the gain's own plan breaks a row, the worst first."""
    own = [Point(update.divisor, line[: 1 + plant.n]) for line in update.lines]
    excesses: dict[rational.Vector, Fraction] = {}
    for row, point in starts.cut_by(substituted(rows, own)):
        value, x = rational.fraction(point.value(row.a)), point.coordinates()
        excess = (value - int(row.low)) / (abs(value) + abs(int(row.low)))
        excesses[x] = max(excess, excesses.get(x, excess))
    return [*map(Point.of, sorted(excesses, key=lambda x: -excesses[x])[:_STARTS])]


def _carried_back(plant: ControlSystem, weights: Floats, origins: RowOrigins) -> Row | None:
    """A row that holds on C. Each step sums its limits and the children of the next row."""
    n, limits = plant.n, [*map(origins.lift, plant.X), *plant.XU]
    on_state, row = exact([limit.normal()[:n] for limit in limits]), None
    is_bounded = plant.problem.X.is_bounded()
    for line in weights[::-1]:
        normal, children = exact(_short(line)) @ on_state, list[Row]()
        if row:
            origins.add_children(row, children := plant.dynamics.children(row))
            normal += exact([child.normal()[:n] for child in children]).sum(axis=0) / len(children)
        # Only bounds on the states can make up for rounding a normal.
        a = as_vector(rounded(normal, _DIGITS) if is_bounded else normal)
        if not any(a):
            row = None
        elif cover := _tightest(plant, a, [*limits, *children]):
            row = origins.add(cover)
        else:
            return None
    return row


def _tightest(plant: ControlSystem, a: rational.Vector, premises: Sequence[Row]) -> Cover | None:
    """The cover of a row in x with this normal, from rows in (x, u)."""
    # An irrational offset holds with its upper bound.
    loose = {Row(each.a, each.high, each.high): each for each in premises}
    region = Region.enclosed(loose, plant.width, plant.effort)
    with suppress(Infeasible):
        if top := region.maximize(lifted(plant.row(a, 0), plant.width).a):
            highest = rational.inner(a, top.point.coordinates()[: plant.n])
            row = plant.row(a, rational.significant(highest, _DIGITS, 1))
            used = [loose[each] for each in top.cover.premises]
            cover = cover_from(lifted(row, plant.width), used, plant)
            return cover and cover._replace(row=row)
    return None
