"""The sets from which a target is 1, 2, ... N steps away, and their proof (obligation 25)."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from gmpy2 import mpq

from ...certificate import encode
from ...certificate.bracket import set_form
from ...certificate.claims import Claim, Proof
from ...core.errors import NotDecided, SolverFault
from ...core.rational import Ratio, Vector, texts
from ...geometry.overhang import Shape
from ...geometry.projection.fourier_motzkin import PairSums
from ...geometry.projection.projector import Projector
from ...geometry.projection.redundancy import Pruner
from ...lp.region import Region
from ...lp.rows import Infeasible, Row
from .control_system import ControlSystem, copies, require_provable
from .gap import DEFAULT_GAP, LEAST_SHARE, Gap, IrredundantRows, center_of, gap_to, next_share
from .search import Progress
from .shortening import Inward, Outward
from .steering import prove_steered

Rows = list[Row]
Chain = list[Rows]  # It starts with the target.

_SHORT_BITS = 96  # A row this short stays exact, so that a flat set survives its first steps.
_TRIES = 8  # The move shrinks by a third or more with each, and mostly by far more.


class Claimed(NamedTuple):
    """A `controllable` claim without its target, with its proof, and why it is not exact."""

    claim: Claim
    proof: Proof
    gap: Fraction | None = None
    reason: str | None = None


class _Attempt(NamedTuple):
    inner: Chain
    outer: Chain
    facets: IrredundantRows
    center: Vector
    gap: Gap | None


class Chains:
    """The exact chain where its numbers allow, and else one from inside and one from outside."""

    def __init__(
        self, plant: ControlSystem, target: Rows, steps: int, progress: Progress | None
    ) -> None:
        self.plant, self.target, self.steps, self._progress = plant, target, steps, progress
        self._nothing = [plant.canonical([0] * plant.n, -1)]
        self._pairs = 0

    def solve(self, wanted: Fraction) -> Claimed:
        try:
            chain = self._chain(self._exact_step)
        except NotDecided as why:
            self.plant.effort.poll()
            return self._bracket(wanted or DEFAULT_GAP)._replace(reason=str(why))
        if chain[-1] is self._nothing:
            return self._empty(chain)
        facets = IrredundantRows.of(self.plant, chain[-1])
        claimed = self._nonempty([*chain[:-1], facets.rows], facets, None)
        claimed.claim["gap"] = "0"
        return claimed._replace(gap=Fraction(0))

    def _chain(self, step: Callable[[Rows], Rows]) -> Chain:
        chain, self._pairs = [self.target], 0
        while len(chain) <= self.steps:
            chain.append(chain[-1] if chain[-1] is self._nothing else step(chain[-1]))
            if self._progress:
                self._progress(len(chain) - 1, len(chain[-1]))
            require_provable(self.plant, chain[-1], self._pairs)
        return chain

    def _predecessor(self, target: Rows, side: Callable[[Row], Row]) -> Rows:
        """The states of X that one step can take into the target. `side` makes a row rational."""
        plant = self.plant
        projector = Projector(plant.width, plant.n, plant.effort)
        try:
            sums = projector.add(plant.lift(plant.X) + plant.steering(target))
            self._pairs += projector.pairs()
            return self._sifted(self._whole().region, sums, side)
        except Infeasible:
            return self._nothing

    def _whole(self) -> Shape:
        return Shape(self.plant.X, self.plant.n, self.plant.effort)

    def _sifted(self, region: Region, sums: PairSums, keep: Callable[[Row], Row | None]) -> Rows:
        pruner = Pruner(region)
        pruner.admit(sums, lambda i: keep(sums.row(i)))
        region.inside()
        pruner.prune(self.plant.X)
        return pruner.rows

    def _exact_step(self, target: Rows) -> Rows:
        def rational(row: Row) -> Row:
            if row.low != row.high:
                raise NotDecided("the round W makes its offsets irrational")
            return self.plant.canonical(row.a, row.low)

        return self._predecessor(target, rational)

    def _short_step(self, target: Rows, share: Ratio, inward: bool) -> Rows:
        plant, whole = self.plant, self._whole()
        rows = self._predecessor(
            target, lambda r: plant.canonical(r.a, r.low if inward else r.high)
        )
        if rows is self._nothing:
            return rows
        ruler = Shape(rows, plant.n, plant.effort)
        shorten: Inward | Outward
        if inward:
            shorten = Inward(plant, ruler, share)
        else:
            shorten = Outward(plant, ruler, share, whole)
            shorten.bound_by(ruler.region)
        short = _SHORT_BITS + plant.dynamics.grain.bit_length()
        try:
            return self._sifted(
                whole.region,
                PairSums(rows),
                lambda row: row if row.bits() <= short else shorten(row),
            )
        except Infeasible:
            return self._nothing

    def _attempt(self, share: Ratio, outer: Chain) -> _Attempt | None:
        inner = self._chain(lambda rows: self._short_step(rows, share, inward=True))
        if inner[-1] is self._nothing:
            return None
        facets = IrredundantRows.of(self.plant, inner[-1])
        center = center_of(self.plant, facets.rows)
        # A gap of 0 would claim that the inner chain is exact at every step.
        gap = gap_to(self.plant, facets.rows, center, outer[-1], least=LEAST_SHARE)
        return _Attempt([*inner[:-1], facets.rows], outer, facets, center, gap)

    def _outer(self, share: Ratio) -> Chain:
        return self._chain(lambda rows: self._short_step(rows, share, inward=False))

    def _bracket(self, wanted: Fraction) -> Claimed:
        share, best = mpq(wanted) / (4 * self.steps), None
        for _ in range(_TRIES):
            try:
                if (outer := self._outer(share / 4))[-1] is self._nothing:
                    return self._empty(outer)
                found = self._attempt(share, outer)
            except NotDecided:
                if best is None:
                    raise
                break
            reached = found.gap.size if found and found.gap else None
            if found and (best is None or not best.gap or (reached and reached < best.gap.size)):
                best = found
            if reached is not None and reached <= wanted:
                break
            share = next_share(share, reached, wanted)
        if best is None:
            raise NotDecided("the set is flat or nearly empty, and cannot be written exactly")
        return self._bracketed(best)

    def _bracketed(self, best: _Attempt) -> Claimed:
        if best.gap is None:
            return self._nonempty(best.inner, best.facets, [])
        claim, proof, *_ = self._nonempty(best.inner, best.facets, best.outer)
        number = encode.by_position([*best.outer[-1], *(cover.row for cover in best.gap.covers)])
        claim |= {"gap": texts(best.gap.size), "center": texts(best.center)}
        proof["bounds"] = [*map(set_form, best.outer[1:])]
        proof["gap"] = encode.derivation(best.gap.covers, number)
        return Claimed(claim, proof, best.gap.size)

    def _nonempty(self, chain: Chain, facets: IrredundantRows, outer: Chain | None) -> Claimed:
        """The chain is steerable, and `outer` is exhaustive. None stands for the chain itself."""
        steps = [self._steerable(*pair) for pair in pairwise(chain)]
        for step, pair in zip(steps, pairwise(chain if outer is None else outer), strict=False):
            step |= self._exhaustive(*pair)
        claim, proof = self._claim(chain, steps)
        point = Region(chain[-1], self.plant.n, self.plant.effort).inside()
        proof |= {"nonempty": point and encode.point(point), "facets": facets.points}
        return Claimed(claim | {"nonempty": True, "facets": facets.proven}, proof)

    def _empty(self, chain: Chain) -> Claimed:
        claim, proof = self._claim(chain, [self._exhaustive(*pair) for pair in pairwise(chain)])
        proof["empty"] = {"scale": encode.integers([self.plant.dynamics.grain])[0]}
        proof["empty"] |= {"from": [0], "weights": [1]}
        return Claimed(claim | {"nonempty": False}, proof)

    def _claim(self, chain: Chain, steps: Sequence[Proof]) -> tuple[Claim, Proof]:
        claim: Claim = {"kind": "controllable", "steps": self.steps, "set": set_form(chain[-1])}
        claim |= {"gap": None, "center": None, "facets": None}
        return claim, {"sets": [*map(set_form, chain[1:-1])], "steps": steps}

    def _steerable(self, target: Rows, S: Rows) -> Proof:
        plant = self.plant
        admissible = plant.implies(S, copies(plant.X))
        if not admissible.holds or not (steered := prove_steered(plant, S, target)):
            raise NotDecided("an irrational offset is too close to call")
        return {"admissible": admissible.proof, "steered": steered}

    def _exhaustive(self, target: Rows, S: Rows) -> Proof:
        plant = self.plant
        pairs = plant.lift(plant.X) + plant.steering(target)
        maximal = plant.implies(pairs, plant.lift(S), plant.width)
        if maximal.holds is None:
            raise NotDecided("an irrational offset is too close to call")
        if not maximal.holds:
            raise SolverFault("a projection has a row that its set does not imply")
        return {"maximal": maximal.proof}
