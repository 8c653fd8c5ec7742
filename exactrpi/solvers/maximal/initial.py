"""The verdict on a problem's starting region, and its evidence (obligation 27)."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from ...certificate import encode
from ...certificate.bracket import bracket_rows, node_polyhedra
from ...certificate.checked import Checked
from ...certificate.claims import Claim, InitialProof, Proof
from ...certificate.inclusion import NodeSets
from ...certificate.starting_region import StartingRegion, UnsafeStart
from ...checker import TRIM_BITS
from ...core.errors import NotDecided
from ...lp.effort import Effort
from ...lp.rows import Row
from ...problem.dynamics import Dynamics
from ...problem.problem import Problem, dynamics_of
from .claim import Run
from .worst_runs import worst_rows

_GRACE = 0.5  # Seconds. A search that ended at its time limit still gets its region judged.
SEARCH_SECONDS = 3.0  # For an unsafe start beyond the tree. One that exists is mostly found early.


class RegionJudge:
    """Adds the verdict `initial` to claims about one problem. Without a region it does nothing.

    Attributes
    ----------
    unsafe : UnsafeStart or None
        The best unsafe start so far.
    refuted : bool
        Whether the design itself fails from there, and not only its enclosure.
    """

    def __init__(self, problem: Problem, effort: Effort) -> None:
        self.problem, self._effort = problem, effort
        self.unsafe: UnsafeStart | None = None
        self.refuted = False

    def _allowed(self) -> Effort:
        """What is left of the time, and at least a moment."""
        if self._effort.expired() or self._effort.left() < _GRACE:
            return Effort(False, _GRACE)
        return self._effort.portion(1.0)

    def _consider(
        self, rows: Sequence[Row], roots: Sequence[Row], dynamics: Dynamics, starts: StartingRegion
    ) -> None:
        """Look among these rows of a tree for the shortest run of the design that fails."""
        for row, point in starts.cut_by(sorted(rows, key=lambda row: row.depth)):
            found = UnsafeStart.of(point, row, roots, dynamics)
            run = found.run(self.problem, dynamics)
            self.refuted = run is not None and run.about(self.problem).of_design
            if self.refuted or self.unsafe is None:
                self.unsafe = found
            if self.refuted:
                return

    def search(self, seconds: float) -> None:
        """Follow the worst runs from the region for at most this long."""
        if self.problem.initial is None or self.refuted:
            return
        with suppress(NotDecided):
            effort = self._allowed().portion(1.0, seconds)
            dynamics = dynamics_of(self.problem, effort)
            starts = StartingRegion(self.problem.initial, effort)
            roots = dynamics.roots(self.problem.graph.X)
            for rows in worst_rows(roots, dynamics, starts):
                self._consider(rows, roots, dynamics, starts)
                if self.refuted:
                    return

    def learn(self, found: Run) -> None:
        """Look for an unsafe start among the rows that a search kept."""
        if self.problem.initial is not None and not self.refuted:
            with suppress(NotDecided):
                starts, search = StartingRegion(self.problem.initial, self._allowed()), found.search
                self._consider(search.all_kept(), search.roots, search.dynamics, starts)

    def answer_run(self, found: Run) -> None:
        """Complete the claim about M, and its proof."""
        if self.problem.initial is None:
            return
        search, claim, proof = found.search, found.claim, found.proof
        claim["initial"] = None
        if claim["status"] == "determined" and not search.empty:
            numbers = _numbers_of_M(found)
            by_number = {search.tree.number(row): row for row in search.all_kept()}
            rows = [by_number[i] for i in numbers]
            if self._include(claim, proof, search.dynamics, rows):
                self._keep_whole(proof, numbers, rows)
                return
        self.learn(found)
        if claim["status"] == "undetermined" or (self.unsafe and not self.refuted):
            self.search(SEARCH_SECONDS)
        self._refute(claim, proof, search.dynamics, ())

    def _keep_whole(self, proof: Proof, numbers: Sequence[int], rows: Sequence[Row]) -> None:
        """A long row that the inclusion covers exactly may not be trimmed."""
        if "trim" in proof and self.problem.initial is not None:
            first = len(self.problem.initial.h) * len(self.problem.graph.names)
            covers = proof["initial"]["inclusion"]["covers"]
            exact = [cover["row"] - first for cover in covers if cover["box"] is None]
            needed = {numbers[k] for k in exact if rows[k].bits() > TRIM_BITS}
            proof["trim"] = {"whole": sorted(needed.union(proof["trim"]["whole"]))}

    def answer_bracket(self, claim: Claim, proof: Proof, dynamics: Dynamics) -> None:
        """Complete a `bracket` claim, and its proof."""
        if self.problem.initial is None:
            return
        inner, outer = bracket_rows(self.problem, claim, dynamics)
        claim["initial"] = None
        if inner is None or not self._include(claim, proof, dynamics, inner):
            self._refute(claim, proof, dynamics, outer)

    def answer_rounded(
        self, claim: Claim, proof: Proof, dynamics: Dynamics, source: Checked
    ) -> None:
        """Complete a `rounded` claim and its proof. The source's unsafe start stays unsafe."""
        if self.problem.initial is None:
            return
        if source.verdict.initial is False:
            self.unsafe = UnsafeStart.read(source.proof["initial"], self.problem)
        claim["initial"] = None
        rows = dynamics.roots(node_polyhedra(self.problem, claim["set"]))
        if not self._include(claim, proof, dynamics, rows):
            self._refute(claim, proof, dynamics, ())

    def _include(self, claim: Claim, proof: Proof, dynamics: Dynamics, rows: Sequence[Row]) -> bool:
        """Claim the region safe, if it satisfies these rows of a safe set at every node."""
        if self.problem.initial is None or self.unsafe:
            return False
        own = dynamics.roots([self.problem.initial] * dynamics.nodes)
        with suppress(NotDecided):
            starts = NodeSets(own, dynamics, self._allowed(), n=self.problem.n)
            if (found := starts.implies(rows)).holds:
                proof["initial"] = {"point": starts.nonempty([0]), "inclusion": found.proof}
                claim["initial"] = True
        return bool(claim["initial"])

    def _refute(self, claim: Claim, proof: Proof, dynamics: Dynamics, outer: Sequence[Row]) -> None:
        """By the unsafe start, or else by a start beyond one of the claim's own rows."""
        evidence = self.unsafe and self.unsafe.proof(self.problem, dynamics)
        if evidence := evidence or next(self._beyond(dynamics, outer), None):
            claim["initial"], proof["initial"] = False, evidence

    def _beyond(self, dynamics: Dynamics, rows: Sequence[Row]) -> Iterator[InitialProof]:
        assert self.problem.initial is not None
        with suppress(NotDecided):
            for row, point in StartingRegion(self.problem.initial, self._allowed()).cut_by(rows):
                yield {"point": encode.at_nodes({row.node: encode.point(point)}, dynamics)}


def _numbers_of_M(found: Run) -> list[int]:
    """The numbers in the tree of M's rows, in the checker's order."""
    if found.claim["facets"] is not None:
        return list(found.proof["facets"]["rows"])
    return sorted(map(found.search.tree.number, found.search.all_kept()))
