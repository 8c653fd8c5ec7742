"""What `crosscheck` returns."""

from functools import cached_property
from typing import Any, NamedTuple

from .. import rational
from ..certificate import encode
from ..certificate.document import Certified, Checked
from ..lp.rows import Point, Row
from ..maximal.result import TreeRows
from ..problem import Problem
from ..sets.enclosed import EnclosedPolyhedron, polyhedron_of
from ..sets.polyhedron import Polyhedron
from .candidate import polyhedron_from
from .counterexample import Counterexample, exit_from_X, replay, worst_broken


class Comparison(NamedTuple):
    """Measured, not certified: how the set differs from M. None where that is not known."""

    excess: float | None = None
    deficit: float | None = None
    missing_facets: tuple[int, ...] | None = None
    redundant_rows: tuple[int, ...] | None = None
    index_matches: bool | None = None


class CrossCheck(Certified):
    """Proven verdicts on a given set: each True, False, or None for not decided.

    Attributes
    ----------
    excess, deficit : float or None
        How far the set sticks out of M, and M out of the set, as shares of M's width across
        the row concerned.
    missing_facets, redundant_rows : tuple of int or None
        Positions of M's facets that the set has no row like, and of the set's needless rows.
    index_matches : bool or None
        Whether the claimed index is the determination index.
    """

    excess: float | None
    deficit: float | None
    missing_facets: tuple[int, ...] | None
    redundant_rows: tuple[int, ...] | None
    index_matches: bool | None

    def __init__(
        self, checked: Checked, problem: Problem | None = None, measured: Comparison | None = None
    ) -> None:
        super().__init__(checked, problem)
        vars(self).update((measured or Comparison())._asdict())

    @property
    def nonempty(self) -> bool | None:
        return self._verdict("nonempty")

    @property
    def admissible(self) -> bool | None:
        """Whether the set lies in X."""
        return self._verdict("admissible")

    @property
    def invariant(self) -> bool | None:
        """Whether no matrix and disturbance lead out of the set in one step."""
        return self._verdict("invariant")

    @property
    def maximal(self) -> bool | None:
        """Whether the set is exactly M."""
        return self._verdict("maximal")

    @property
    def close(self) -> bool:
        """Whether the set is proven to be within the given tolerance of M. That is not safety."""
        return self.checked.claim["close"] is not None

    @cached_property
    def set(self) -> Polyhedron:
        """The judged set. Vertices are converted to half-spaces."""
        table = self.checked.claim["set"]
        rows = self.checked.document["proof"]["halfspaces"] if "vertices" in table else table
        return polyhedron_from(rows, self.problem.n)

    @cached_property
    def _tree(self) -> TreeRows | None:
        run = self.checked.document["proof"].get("run")
        return None if run is None else TreeRows.of(self.checked, run["claim"], run["proof"])

    @cached_property
    def maximal_set(self) -> Polyhedron | EnclosedPolyhedron | None:
        """M, if the certificate determines it."""
        if (
            self._tree is None
            or self.checked.document["proof"]["run"]["claim"]["status"] == "undetermined"
        ):
            return None
        return polyhedron_of(self._tree.listed, self.problem.n, self.problem.W)

    def _member(self, entry: Any) -> Point:
        if isinstance(entry, int):
            return Point.of(rational.vector(self.checked.claim["set"]["vertices"][entry], "vertex"))
        return encode.read_point(entry)

    def _outside(self) -> Point | None:
        """The noted point of the set outside M. The checker has not seen it, so test it."""
        try:
            x = rational.vector(self.checked.note("outside"), "notes.outside", self.problem.n)
        except ValueError:
            return None
        vertices = self.checked.claim["set"].get("vertices")
        inside = x in rational.matrix(vertices, "vertices") if vertices else self.set.contains(x)
        return Point.of(x) if inside else None

    @cached_property
    def counterexamples(self) -> dict[str, Counterexample]:
        """By failure: "admissible", "invariant", "outside" (of M), "maximal" (a state left out)."""
        dynamics, proof, names = (
            self.checked.dynamics,
            self.checked.document["proof"],
            self.problem.constraints,
        )
        rows = dynamics.rows(self.set.H, self.set.h)

        def out_of_set(point: Point, tested: list[Row]) -> Counterexample | None:
            if (row := worst_broken(point, tested)) is None:
                return None
            name = f"row {rows.index(row.parent or row) + 1} of the set"
            return replay(dynamics, point, row, name)

        found: dict[str, Counterexample | None] = {}
        if self.admissible is False:
            point = self._member(proof["admissible"])
            found["admissible"] = exit_from_X(dynamics, point, self.checked.grow([]), names)
        if self.invariant is False:
            children = [child for row in rows for child in dynamics.children(row)]
            found["invariant"] = out_of_set(self._member(proof["invariant"]), children)
        if self._tree and (outside := self._outside()):
            found["outside"] = exit_from_X(dynamics, outside, self._tree.named, names)
        if self.maximal is False and False not in (self.admissible, self.invariant):
            found["maximal"] = out_of_set(encode.read_point(proof["maximal"]), rows)
        return {key: example for key, example in found.items() if example}

    def __str__(self) -> str:
        titles = {
            "admissible": "A state of the set outside X",
            "invariant": "A step out of the set",
            "outside": "A way from the set out of X",
            "maximal": "A safe state that the set leaves out",
        }
        examples = [f"{titles[key]}: {example}." for key, example in self.counterexamples.items()]
        return "\n".join([super().__str__(), *self.checked.note("measured"), *examples])
