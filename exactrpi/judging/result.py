"""What `crosscheck` returns."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

from ..certificate import encode
from ..certificate.answer import Outcome
from ..certificate.bracket import node_polyhedra, percent
from ..certificate.checked import Checked, respelt
from ..certificate.claims import Claim, Embedded, Question
from ..certificate.document import Certified, Measured
from ..certificate.held_set import HeldSet, numbered, only_node, present
from ..certificate.restating import Answers
from ..certificate.trajectory import Counterexample, replay, root_names
from ..core import rational
from ..core.errors import InputError
from ..core.rational import Matrix
from ..geometry.enclosed_polyhedron import SomePolyhedron
from ..geometry.given_set import polyhedron_from
from ..geometry.polyhedron import Polyhedron
from ..lp.rows import Point, Row
from ..plots.scene import Escape, Scene
from ..problem.problem import Problem
from ..solvers.maximal.result import TreeRows, embedded_run, last_iterates, one_set
from .candidate import Candidate
from .counterexample import exit_from_X, worst_broken

Range = tuple[float, float]

_AS_REGION = (
    "The set is not invariant, but it seems to lie inside the maximal set, so its states may all "
    "be safe starts. To prove that, put it in the design under the key `initial`."
)


class Comparison(NamedTuple):
    """Measured, not certified: how the set differs from M. None where that is not known."""

    excess: float | None = None
    deficit: float | None = None
    missing_facets: tuple[int, ...] | None = None
    redundant_rows: tuple[int, ...] | None = None
    index_matches: bool | None = None
    excess_bounds: Range | None = None
    deficit_bounds: Range | None = None


class CrossCheck(Certified):
    """Proven verdicts on a given set: each True, False, or None for not decided.

    With switching they speak of the sets of all nodes together, and `nonempty` of any one.

    Attributes
    ----------
    excess, deficit : float or None
        How far the set sticks out of M, and M out of the set, as shares of M's width across
        the row concerned.
    excess_bounds, deficit_bounds : (float, float) or None
        Where M is not determined but is bracketed: a lower and an upper bound on each.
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
    excess_bounds: Range | None
    deficit_bounds: Range | None
    _expanded: list[int]  # The tree of an outer bound that a bracket has displaced from the proof.

    def __init__(
        self,
        checked: Checked,
        problem: Problem | None = None,
        measured: Comparison | None = None,
        expanded: Sequence[int] = (),
        judged: Candidate | None = None,
    ) -> None:
        super().__init__(checked, problem)
        vars(self).update((measured or Comparison())._asdict(), _expanded=list(expanded))
        if judged:  # This spares reading a large set back from the certificate.
            vars(self)["_rows"] = judged.rows
            if self.checked.claim["invariant"] is False:
                vars(self)["_children"] = judged.children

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
        """Whether the set is proven within the tolerance of the problem's M. That is not safety."""
        return self.checked.claim["close"] is not None

    @property
    def _region_advice(self) -> list[str]:
        """For a set that is not invariant, and yet was measured to lie in the maximal set."""
        most = self.excess if self.excess_bounds is None else self.excess_bounds[1]
        inside = self.admissible and most == 0
        return [_AS_REGION] if inside and self.checked.claim["invariant"] is False else []

    @property
    def outcome(self) -> Outcome:
        """A set that is invariant and inside X lies in M, so it is empty if M is."""
        run = self.checked.proof.get("run")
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
        rows = self.checked.proof["halfspaces"] if self._vertices else table
        return polyhedron_from(respelt(rows), self.problem.n)

    @cached_property
    def _rows(self) -> list[Row]:
        """Those rows at all nodes, in the checker's order."""
        sets = self.node_sets if self.problem.switching else [self._proof_rows]
        return self.checked.dynamics.roots(sets)

    @cached_property
    def _children(self) -> list[Row]:
        return [child for row in self._rows for child in self.checked.dynamics.children(row)]

    @property
    def _rows_are_confirmed(self) -> bool:
        return not self._vertices or "hull" in self.checked.proof

    @cached_property
    def node_sets(self) -> tuple[Polyhedron, ...]:
        """The judged set at each node. Vertices are converted to half-spaces exactly."""
        if self.problem.switching:
            return node_polyhedra(self.problem, self.checked.claim["set"])
        if self._rows_are_confirmed or self.checked.own:
            return (self._proof_rows,)
        return (Polyhedron.from_vertices(self._vertices),)

    @property
    def set(self) -> Polyhedron:
        """The judged set. Vertices are converted to half-spaces, in exact arithmetic."""
        return only_node(self.node_sets, "set")

    @cached_property
    def _bracket(self) -> Embedded | None:
        run = self.checked.proof.get("run")
        return run if run and run["claim"]["kind"] == "bracket" else None

    @cached_property
    def _run(self) -> tuple[Claim, TreeRows] | None:
        return None if self._bracket else embedded_run(self.checked)

    @cached_property
    def maximal_set(self) -> SomePolyhedron | None:
        """M, if the certificate determines it. With several nodes, its parts are in `sets`."""
        if self._run is None or self._run[0]["status"] == "undetermined":
            return None
        if len(self.node_sets) > 1:
            raise InputError("M has a part at each node; `sets` holds them as M0, M1 and so on")
        return one_set(self.problem, self._run[1].listed)

    def claimed_sets(self) -> tuple[HeldSet, ...]:
        around = last_iterates(self.problem, *self._run) if self._run else self._inner_sets()
        given = (
            numbered(self._given(node), self.problem, node) for node in range(len(self.node_sets))
        )
        return (*(held._replace(primary=False) for held in around), *given)

    def _inner_sets(self) -> tuple[HeldSet, ...]:
        """The safe set of a bracket around M, at the nodes where it has a point."""
        run = self._bracket
        if run is None or self.problem.m or run["claim"]["status"] in ("empty", "undetermined"):
            return ()
        gap, sets = run["claim"]["gap"], node_polyhedra(self.problem, run["claim"]["set"])
        label = "A safe set"
        if gap is not None:
            label += f" within {percent(rational.number(respelt(gap), 'gap'))} of M"
        nodes = (node for node, _ in present(self.problem, run["proof"]["nonempty"]))
        return tuple(
            numbered(HeldSet("inner", label, sets[v], "safe"), self.problem, v) for v in nodes
        )

    def _given(self, node: int) -> HeldSet:
        S, warning, empty = self.node_sets[node], self._warning(), self.outcome == "EMPTY"
        if self.problem.switching and not (empty or self.passes) and (empty := S.is_empty()):
            warning = "This set is EMPTY: no state meets its rows. It is NOT a safe set."
        return HeldSet(
            "S",
            "The given set" + ("" if self.outcome in ("PROVEN", "EMPTY") else f" ({self.outcome})"),
            S,
            "safe" if self.passes else "unsafe",
            warning,
            empty=empty,
            vertices=self._vertices,
        )

    def _warning(self) -> str:
        if self.passes:
            return ""
        if self.outcome == "EMPTY":
            return "This set is EMPTY: no state meets its rows. It is NOT a safe set."
        if self.nonempty and self.admissible and self.invariant:
            return "The sets are NOT safe at every node: some node has no state."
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
            if (example := found.get(key)) and example.of_design:
                scene = scene._replace(escape=Escape(example.states, example.normal, leaves))
                break
        else:
            if example := found.get("maximal"):
                scene = scene._replace(left_out=example.states[0])
        return scene._replace(marked_node=example.nodes[0]) if example and example.nodes else scene

    def _member(self, entry: Any) -> Point:
        return Point.of(self._vertices[entry]) if self._vertices else encode.read_point(entry)

    def _members(self, name: Question) -> list[tuple[int, Point]]:
        entries = present(self.problem, self.checked.proof[name])
        return [(node, self._member(entry)) for node, entry in entries]

    def _outside(self) -> list[tuple[int, Point]]:
        """The noted point of the set outside M. The checker has not seen it, so test it."""
        try:
            x = rational.vector(self.checked.note("outside"), "notes.outside", self.problem.n)
            (node,) = map(int, self.checked.note("outside_node") or "0")
        except ValueError:
            return []
        point, rows = Point.of(x), (row for row in self._rows if row.node == node)
        inside = x in self._vertices if self._vertices else all(point.excess(r) <= 0 for r in rows)
        return [(node, point)] if inside else []

    def _out_of_X(self, points: list[tuple[int, Point]], rows: list[Row]) -> Counterexample | None:
        dynamics, names = self.checked.dynamics, root_names(self.problem)
        ways = (exit_from_X(dynamics, point, rows, names, node) for node, point in points)
        return next(filter(None, ways), None)

    def _out_of_set(
        self, points: list[tuple[int, Point]], tested: list[Row]
    ) -> Counterexample | None:
        """The worst way to break the set's rows that these rows, or their children, show."""
        for node, point in points:
            if row := worst_broken(point, [row for row in tested if row.node == node]):
                broken = row.parent or row
                own = [row for row in self._rows if row.node == broken.node]
                name = f"row {own.index(broken) + 1} of the set"
                if self.problem.switching and not self.checked.claim["set"]["nodes"][broken.node]:
                    name = "the row 0 <= -1 of that node's empty set"
                elif not (self._rows_are_confirmed or self.checked.own):
                    name = "an inequality that holds on the set"
                return replay(self.checked.dynamics, point, row, name)
        return None

    @cached_property
    def counterexamples(self) -> dict[str, Counterexample]:
        """By failure: "admissible", "invariant", "outside" (of M), "maximal" (a state left out)."""
        found: dict[str, Counterexample | None] = {}
        claim = self.checked.claim
        if claim["admissible"] is False:
            found["admissible"] = self._out_of_X(self._members("admissible"), self.checked.grow([]))
        if claim["invariant"] is False:
            found["invariant"] = self._out_of_set(self._members("invariant"), self._children)
        if (self._run or self._expanded) and (outside := self._outside()):
            tree = self._run[1].named if self._run else self.checked.grow(self._expanded)
            found["outside"] = self._out_of_X(outside, tree)
        if claim["maximal"] is False and False not in (claim["admissible"], claim["invariant"]):
            entries = present(self.problem, self.checked.proof["maximal"])
            points = [(node, encode.read_point(entry)) for node, entry in entries]
            found["maximal"] = self._out_of_set(points, self._rows)
        if not any(found.values()):
            return {}
        problem = self.designed or self.problem
        return {key: run.about(problem, self.exactness) for key, run in found.items() if run}

    @cached_property
    def _answers(self) -> Answers:
        """The enclosure holds the plant's steps only from states in X, so invariance needs X."""
        claim, found = self.checked.claim, self.counterexamples
        real = {key for key, example in found.items() if example.of_design}
        admissible = claim["admissible"]
        if admissible is False and self.exactness == "bounded" and "admissible" not in real:
            admissible = self._is_in_own_constraints()
        invariant = None
        if claim["invariant"] and (claim["admissible"] or claim["nonempty"] is False):
            invariant = True
        elif "invariant" in real:
            invariant = False
        refuted = False in (admissible, invariant) or bool(real & {"maximal", "outside"})
        return {
            "nonempty": claim["nonempty"],
            "admissible": admissible,
            "invariant": invariant,
            "maximal": False if refuted and claim["maximal"] is False else None,
            "empty": self._is_empty_for_the_design,
        }

    def _is_in_own_constraints(self) -> bool | None:
        if (problem := self.designed) is None or problem.reduction is None:
            return None
        from ..design.replay import own_constraints

        return all(
            own_constraints(problem.reduction, problem, node).contains(S)
            for node, S in enumerate(self.node_sets)
        )

    def __str__(self) -> str:
        titles = {
            "admissible": "A state of the set outside X",
            "invariant": "A step out of the set",
            "outside": "A way from the set out of X",
            "maximal": "A safe state that the set leaves out",
        }
        examples = [f"{titles[key]}: {example}." for key, example in self.counterexamples.items()]
        return "\n".join([super().__str__(), *examples, *self._region_advice])
