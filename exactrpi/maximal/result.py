"""What `certify` returns."""

from functools import cached_property
from typing import Any, NamedTuple

from ..certificate.document import Certified, Checked
from ..errors import InputError, NotDecided
from ..lp.effort import LPCounts
from ..lp.rows import Row
from ..problem import Problem
from ..sets.enclosed import EnclosedPolyhedron, polyhedron_of
from ..sets.polyhedron import Polyhedron


class TreeRows(NamedTuple):
    """The rows of a checked claim about M: all of them, the kept ones, and the listed ones."""

    named: list[Row]
    kept: list[Row]
    listed: list[Row]

    @classmethod
    def of(cls, checked: Checked, claim: dict[str, Any], proof: dict[str, Any]) -> "TreeRows":
        rows = checked.grow(proof["expanded"])
        covered = {cover["row"] for cover in proof["closure"]["covers"]}
        kept = [row for i, row in enumerate(rows) if i not in covered]
        if claim["facets"] is None:
            return cls(rows, kept, kept)
        return cls(rows, kept, [rows[i] for i in proof["facets"]["rows"]])


class Result(Certified):
    """A proven claim about the maximal robust positively invariant set M.

    Attributes
    ----------
    reason : str
        Why the claim is less than a full answer. Empty for a full one.
    lp_counts : LPCounts
        How many linear programs each layer took.
    rows : int or None
        With a `method`: the size of the last iterate as that method holds it.
    """

    reason: str
    lp_counts: LPCounts
    rows: int | None

    def __init__(
        self,
        checked: Checked,
        problem: Problem | None = None,
        reason: str = "",
        lp_counts: LPCounts | None = None,
        rows: int | None = None,
    ) -> None:
        super().__init__(checked, problem)
        vars(self).update(reason=reason, lp_counts=lp_counts or LPCounts(0, 0, 0), rows=rows)

    @property
    def status(self) -> str:
        """One of "determined", "empty" and "undetermined"."""
        return str(self.checked.claim["status"])

    @property
    def index(self) -> int | None:
        """The least k with X_k = M, or None if that is not proven."""
        index: int | None = self.checked.claim["index"]
        return index

    @property
    def facets(self) -> int | None:
        """The number of rows of M, none of them redundant, or None if that is not proven."""
        facets: int | None = self.checked.claim["facets"]
        return facets

    @property
    def steps(self) -> int:
        """The k for which `set` is X_k."""
        return int(self.checked.claim["steps"])

    @cached_property
    def tree(self) -> TreeRows:
        return TreeRows.of(self.checked, self.checked.claim, self.checked.document["proof"])

    @cached_property
    def set(self) -> Polyhedron | EnclosedPolyhedron:
        """M. If the status is "undetermined", only an outer bound, which need not be invariant."""
        return polyhedron_of(self.tree.listed, self.problem.n, self.problem.W)

    def iterate(self, k: int) -> Polyhedron | EnclosedPolyhedron:
        """X_k: the states from which every trajectory stays in X for k steps."""
        if k < 0:
            raise InputError(f"k: must be 0 or more, but is {k}")
        if k > self.steps and self.status == "undetermined":
            raise NotDecided(f"the run ended at X_{self.steps}")
        if k < self.steps and self.status == "empty":
            expanded = {row.parent for row in self.tree.named}
            if any(row.depth < k and row not in expanded for row in self.tree.kept):
                raise NotDecided(f"the certificate does not describe X_{k}")
        rows = [row for row in self.tree.kept if row.depth <= k]
        return polyhedron_of(rows, self.problem.n, self.problem.W)
