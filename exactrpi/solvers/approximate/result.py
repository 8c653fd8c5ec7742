"""What `approximate` returns."""

from fractions import Fraction
from functools import cached_property

from ...certificate.bracket import Bracket
from ...certificate.checked import Checked
from ...certificate.held_set import HeldSet
from ...certificate.runtime import Operable
from ...core.rational import Vector
from ...geometry.polyhedron import Polyhedron
from ...plots.scene import Scene
from ...problem.problem import Problem
from ..maximal.result import Result


class Approximation(Bracket, Operable):
    """A set S that is proven nonempty, inside X and invariant, with S ⊆ M ⊆ c + (1 + gap)(S − c).

    If M is proven empty, the status is "empty" and there is no safe set.

    Attributes
    ----------
    meets_request : bool
        Whether S is a safe set within the gap and the number of facets that were asked for.
    reason : str
        Why it does not, or why it has no gap. Otherwise it is empty.
    """

    meets_request: bool
    reason: str

    def __init__(
        self,
        checked: Checked,
        problem: Problem | None = None,
        meets_request: bool = True,
        reason: str = "",
    ) -> None:
        super().__init__(checked, problem)
        has_set = self.status in ("bracketed", "determined")
        vars(self).update(meets_request=meets_request and has_set, reason=reason)

    @property
    def exact(self) -> Result | None:
        """The result of `certify`, if M itself was cheap to find or is empty."""
        return None


class ExactApproximation(Approximation):
    """M itself, or its emptiness, behind the same interface, with a certificate of `certify`."""

    @cached_property
    def exact(self) -> Result:
        return Result(self.checked, self.problem)

    @cached_property
    def gap(self) -> Fraction | None:
        return Fraction(0) if self.status == "determined" else None

    @cached_property
    def node_centers(self) -> tuple[Vector | None, ...]:
        """A gap of 0 needs no center."""
        return (None,) * len(self.node_sets)

    @cached_property
    def node_sets(self) -> tuple[Polyhedron, ...]:
        n, rows = self.problem.n, self.exact.tree.listed
        return tuple(
            Polyhedron.from_integer_rows([row for row in rows if row.node == node], n)
            if nonempty
            else Polyhedron([[0] * n], [-1])
            for node, nonempty in enumerate(self._nonempty)
        )

    @property
    def _nonempty(self) -> list[bool]:
        return list(self.checked.claim.get("nonempty", [self.status == "determined"]))

    @cached_property
    def rows(self) -> int:
        if self.status == "empty" or self.facets is not None:
            return self.facets or 0
        return sum(self._nonempty[row.node] for row in self.exact.tree.listed)

    def claimed_sets(self) -> tuple[HeldSet, ...]:
        return self.exact.claimed_sets()

    def scene(self) -> Scene:
        return self.exact.scene()
