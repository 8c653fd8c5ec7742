"""What `crosscheck` returns."""

from functools import cached_property
from typing import Any, NamedTuple

from .. import rational
from ..certificate import encode
from ..certificate.document import Certified, Checked, Measured, Outcome, respelt
from ..certificate.held import HeldSet
from ..lp.rows import Point, Row
from ..maximal.result import TreeRows, embedded_run, last_iterates, one_set
from ..plots.scene import Escape, Scene
from ..problem import Problem
from ..rational import Matrix
from ..sets.enclosed import SomePolyhedron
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

    excess: Measured
    deficit: Measured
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

    @property
    def outcome(self) -> Outcome:
        """A set that is invariant and inside X lies in M, so it is empty if M is."""
        run = self.checked.document["proof"].get("run")
        if self.admissible and self.invariant and run and run["claim"]["status"] == "empty":
            return "EMPTY"
        return super().outcome

    @cached_property
    def _vertices(self) -> Matrix:
        return rational.matrix(respelt(self.checked.claim["set"].get("vertices", [])), "vertices")

    @cached_property
    def _proof_rows(self) -> Polyhedron:
        """The rows that the checker used. Around vertices, they may hold more than the set."""
        table = self.checked.claim["set"]
        rows = self.checked.document["proof"]["halfspaces"] if self._vertices else table
        return polyhedron_from(respelt(rows), self.problem.n)

    @property
    def _rows_are_confirmed(self) -> bool:
        return not self._vertices or "hull" in self.checked.document["proof"]

    @cached_property
    def set(self) -> Polyhedron:
        """The judged set. Vertices are converted to half-spaces, in exact arithmetic."""
        if self._rows_are_confirmed or self.checked.own:
            return self._proof_rows
        return Polyhedron.from_vertices(self._vertices)

    @cached_property
    def _run(self) -> tuple[dict[str, Any], TreeRows] | None:
        return embedded_run(self.checked)

    @cached_property
    def maximal_set(self) -> SomePolyhedron | None:
        """M, if the certificate determines it."""
        if self._run is None or self._run[0]["status"] == "undetermined":
            return None
        return one_set(self.problem, self._run[1].listed)

    @cached_property
    def sets(self) -> tuple[HeldSet, ...]:
        given = HeldSet(
            "S",
            "The given set" + ("" if self.outcome in ("PROVEN", "EMPTY") else f" ({self.outcome})"),
            self.set,
            "safe" if self.passes else "unsafe",
            self._warning(),
            empty=self.outcome == "EMPTY",
            vertices=self._vertices,
        )
        if self._run is None:
            return (given,)
        around = last_iterates(self.problem, *self._run)
        return (*(held._replace(primary=False) for held in around), given)

    def _warning(self) -> str:
        if self.passes:
            return ""
        if self.outcome == "EMPTY":
            return "This set is EMPTY: no state meets its rows. It is NOT a safe set."
        verdicts = {
            "nonempty": self.nonempty,
            "inside X": self.admissible,
            "invariant": self.invariant,
        }
        warning = "This set is NOT proven to be "
        warning += " or ".join(name for name, holds in verdicts.items() if not holds) + "."
        if refuted := [name for name, holds in verdicts.items() if holds is False]:
            warning = (
                f"This set is NOT safe: it is proven not to be {' and not to be '.join(refuted)}."
            )
        if not self._rows_are_confirmed:
            warning += (
                " Its rows were computed from its vertices, and not confirmed by the checker."
            )
        return warning

    def scene(self) -> Scene:
        scene, found = super().scene(), self.counterexamples
        for key, leaves in (("admissible", "X"), ("outside", "X"), ("invariant", "the set")):
            if key in found:
                return scene._replace(escape=Escape(found[key].states, found[key].normal, leaves))
        return scene._replace(left_out=found["maximal"].states[0]) if "maximal" in found else scene

    def _member(self, entry: Any) -> Point:
        return Point.of(self._vertices[entry]) if self._vertices else encode.read_point(entry)

    def _outside(self) -> Point | None:
        """The noted point of the set outside M. The checker has not seen it, so test it."""
        try:
            x = rational.vector(self.checked.note("outside"), "notes.outside", self.problem.n)
        except ValueError:
            return None
        inside = x in self._vertices if self._vertices else self.set.contains(x)
        return Point.of(x) if inside else None

    @cached_property
    def counterexamples(self) -> dict[str, Counterexample]:
        """By failure: "admissible", "invariant", "outside" (of M), "maximal" (a state left out)."""
        dynamics, proof, names = (
            self.checked.dynamics,
            self.checked.document["proof"],
            self.problem.constraints,
        )
        rows = dynamics.rows(self._proof_rows.H, self._proof_rows.h)

        def out_of_set(point: Point, tested: list[Row]) -> Counterexample | None:
            if (row := worst_broken(point, tested)) is None:
                return None
            name = f"row {rows.index(row.parent or row) + 1} of the set"
            if not (self._rows_are_confirmed or self.checked.own):
                name = "an inequality that holds on the set"
            return replay(dynamics, point, row, name)

        found: dict[str, Counterexample | None] = {}
        if self.admissible is False:
            point = self._member(proof["admissible"])
            found["admissible"] = exit_from_X(dynamics, point, self.checked.grow([]), names)
        if self.invariant is False:
            children = [child for row in rows for child in dynamics.children(row)]
            found["invariant"] = out_of_set(self._member(proof["invariant"]), children)
        if self._run and (outside := self._outside()):
            found["outside"] = exit_from_X(dynamics, outside, self._run[1].named, names)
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
        return "\n".join([super().__str__(), *examples])
