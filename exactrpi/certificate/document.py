"""What every kind of result has in common."""

import json
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any, TypeAlias, cast, get_args

import numpy as np
from numpy.typing import NDArray

from .. import checker
from ..core import files
from ..core.deadline import dispensable
from ..core.errors import InputError, InputWarning, NotDecided, printable
from ..core.rational import Matrix
from ..geometry.enclosed_polyhedron import SomePolyhedron
from ..geometry.number_formats import number_type
from ..geometry.polyhedron import Immutable, Polyhedron
from ..lp.rows import Row
from ..plots import drawing
from ..plots.scene import Escape, Layer, Scene, node_position
from ..problem.loop import ADDED, FOR_BETWEEN, Exactness
from ..problem.problem import Problem
from . import flatness, restating
from .answer import Answer, NotProven, Outcome, Requirement
from .checked import UNCONFIRMED, Checked
from .held_set import HeldSet, by_node, in_common, only_node
from .region_summary import ONLY_THE_ENCLOSURE, Scaling, course_of, failure_in_words, scaling_within
from .starting_region import UnsafeStart, stated_start
from .trajectory import Counterexample

# A float, or None where it was not measured. `Any` spares callers who know it a test for None.
Measured: TypeAlias = float | Any

_FEW_NODES = 4  # A simulation from each costs time, and their sets are much alike.


class Certified(Answer, Immutable):
    """A result with a certificate that the independent checker has accepted.

    Each kind of claim has a subclass, which defines `claimed_sets`. Export, plot and report reach
    a result's sets through `sets` alone.

    Sentences, exit statuses and yes-or-no answers are about the user's design. A `status`, an
    `index` or a `gap` is about the certified problem, which is the design only if `exactness` is
    "exact".
    """

    checked: Checked
    _may_round_arrays = True

    def __init__(self, checked: Checked, problem: Problem | None = None) -> None:
        vars(self).update({"checked": checked} | ({"problem": problem} if problem else {}))

    @cached_property
    def problem(self) -> Problem:
        """The problem that the certificate is about."""
        return self.checked.problem

    @cached_property
    def designed(self) -> Problem | None:
        """The problem with its `reduction`, if a design is at hand that gives exactly this one."""
        if self.problem.reduction:
            return self.problem
        if "design" not in self.checked.notes:
            return None
        from ..design.rebuilding import confirmed

        return confirmed(self.checked.notes["design"], self.problem)

    @cached_property
    def exactness(self) -> Exactness:
        """As in a Problem. A file's notes can only narrow what is claimed, so they may say it."""
        if self.problem.reduction or self.problem.exactness != "exact":
            return self.problem.exactness
        notes = self.checked.notes
        if notes.get("exactness") in get_args(Exactness):
            return cast("Exactness", notes["exactness"])
        noted = notes.get("design")
        if not (isinstance(noted, dict) and (noted.get("time") == "continuous" or self.problem.m)):
            return "exact"
        return self.designed.exactness if self.designed else "bounded"

    @property
    def is_sampled(self) -> bool:
        """Whether the plant is continuous, or may be."""
        if self.design_confirmed:
            return self.checked.document["design"]["sample_time"] is not None
        if self.designed and self.designed.reduction:
            return self.designed.reduction.design.period is not None
        return self.exactness != "exact"

    @property
    def has_modes(self) -> bool:
        """Whether the user gave modes, so that there is a graph to speak of."""
        if not self.problem.switching or len(self.problem.graph.names) > 1:
            return self.problem.switching
        return (self.designed or self.problem).has_modes

    @cached_property
    def verdict(self) -> checker.Verdict:
        """The checker's verdict, in sentences that are true of the design."""
        verdict = self._restated
        if self.problem.switching and not self.has_modes:
            verdict = restating.without_graph(verdict)
        elif self.problem.switching and self.checked.verdict.design_sha256:
            starts = checker.starting_nodes(self.checked.document)
            verdict = restating.with_start_nodes(verdict, starts, self.problem.graph.names)
        if self.checked.claim.get("facets") is not None and self._has_interior:
            verdict = restating.with_facets(verdict)
        names = [name for node in self.problem.graph.constraints for name in node]
        if {end for end in ADDED for name in names if name.endswith(end)} == {FOR_BETWEEN}:
            verdict = restating.with_rows_between_only(verdict)
        more = self._design_lines() if self.exactness != "exact" else []
        verdict = restating.region_first(verdict)
        if doubt := self.design_doubt:
            lines = [line for line in verdict.lines if line != checker.REDUCES]
            verdict, more = verdict._replace(lines=lines), [*more, doubt]
        elif self.design_confirmed and verdict.safe and self.checked.claim["kind"] != "tube":
            design = self.checked.document["design"]
            verdict = restating.with_conclusion(verdict, design, self.has_modes)
        return verdict._replace(lines=[*verdict.lines, *more, *self.flatness])

    @property
    def design_confirmed(self) -> bool:
        """Whether the checker proved the step from the design to the problem."""
        return self.checked.verdict.design_sha256 is not None and not self.checked.has_other_design

    @property
    def design_doubt(self) -> str:
        """A sentence on why that step is not confirmed, or "" if it is or there is no design."""
        notes = self.checked.notes
        if self.design_confirmed or not (self.problem.reduction or "design" in notes):
            return ""
        reason = notes.get(UNCONFIRMED)
        if self.checked.has_other_design:
            reason = "the certificate proves that step for a design that differs from the given one"
        elif not isinstance(reason, str):
            reason = "the certificate has no proof of it"
        return (
            "The checker does NOT confirm the step from the design to the problem, because "
            f"{printable(reason[:300])}."
        )

    @cached_property
    def design_reading(self) -> list[str]:
        """The design as the checker read it, if the certificate has one."""
        has_design = self.checked.verdict.design_sha256
        return checker.design_lines(self.checked.document["design"]) if has_design else []

    @property
    def holds_between_samples(self) -> bool:
        """Whether the limits of a continuous plant hold at all times."""
        if self.design_confirmed:
            return bool(self.checked.document["design"]["between_samples"])
        reduction = self.is_sampled and self.designed and self.designed.reduction
        return bool(reduction and reduction.design.between)

    def states_design_of(self, problem: Problem) -> bool:
        """Whether the design that the checker read is that of this problem, which has one."""
        from ..design.proof.evidence import is_stated

        design, record = self.checked.document["design"], self.checked.notes.get("unknown_plant")
        return is_stated(design, problem, self.checked.claim["kind"] == "tube", record)

    @cached_property
    def _breach(self) -> str:
        return self.breach_for(self.problem)

    def breach_for(self, problem: Problem) -> str:
        """A warning if a simulation from the safe set breaks a limit between two samples."""
        reduction = problem.reduction
        if not (reduction and reduction.enclosures and self.set_passes):
            return ""
        design, kind = reduction.design, self.checked.claim["kind"]
        if design.between or reduction.is_partial or kind in ("tube", "controllable"):
            return ""
        from ..design.breach import worst_breach

        with suppress(InputError, NotDecided, np.linalg.LinAlgError), dispensable():
            found = (worst_breach(reduction, *each) for each in self._largest_on_sets())
            return str(max(filter(None, found), default=""))
        return ""

    def _largest_on_sets(self) -> Iterator[tuple[int, Callable[[Any], Any]]]:
        """For some nodes, a function that maximises linear functions on the set, in floats.

        With free inputs the functions are on the safe pairs (x, u).
        """
        from ..design.breach import largest_on_rows

        for held in [held for held in self.sets if held.primary and not held.empty][:_FEW_NODES]:
            H, h = self._with_inputs(held.set.inner).to_arrays()
            if len(h):
                yield held.node or 0, largest_on_rows(H, h)

    def _with_inputs(self, S: Polyhedron) -> Polyhedron:
        """The set's states, each followed by its safe choices of any free inputs."""
        return S

    @property
    def lines(self) -> list[str]:
        """The verdict's sentences, with what is known of the starting region after the first."""
        first, *rest = self.verdict.lines
        remarks = (f"  {line}" for line in self.region_remarks)
        return [first, *remarks, *rest, *filter(None, [self._breach])]

    @property
    def judges_region(self) -> bool:
        """Whether the claim has a verdict on a starting region, even if that is "not decided"."""
        return "initial" in self.checked.claim

    @property
    def initial(self) -> bool | None:
        """Whether every start in the design's starting region is safe. None if not proven."""
        return self._restated.initial

    @cached_property
    def unsafe_run(self) -> Counterexample | None:
        """A run from the starting region that breaks a limit, computed exactly.

        Its `of_design` is false if only the enclosure is known to make it.
        """
        if self.checked.verdict.initial is not False:
            return None
        start = UnsafeStart.read(self.checked.proof["initial"], self.problem)
        run = start and start.run(self.problem, self.checked.dynamics)
        return run and run.about(self.designed or self.problem, self.exactness)

    @cached_property
    def initial_scaling(self) -> Scaling | None:
        """How far the starting region can be scaled within the safe set, if there is one.

        It is computed exactly from the checked set, but is no part of the certificate.
        """
        if self.problem.initial is None or not self.judges_region:
            return None
        sets = [held for held in self.sets if held.primary]
        return scaling_within(self.problem.initial, sets, self.exactness == "exact")

    @property
    def unsafe_start_in_words(self) -> str:
        """A sentence on a start that fails, or "" if none is known."""
        if self.checked.verdict.initial is not False:
            return ""
        if self.unsafe_run is None and self.exactness != "exact":
            return ""
        _, start = stated_start(self.checked.proof["initial"], self.problem)
        return failure_in_words(start.coordinates(), self.unsafe_run, bool(self.problem.m))

    @property
    def region_remarks(self) -> list[str]:
        """Sentences on the run that fails, and on how far the starting region could be scaled."""
        only_enclosure = self.checked.verdict.initial is False and self.initial is None
        scaling = str(self.initial_scaling or "")
        return [
            *filter(
                None, [self.unsafe_start_in_words, ONLY_THE_ENCLOSURE * only_enclosure, scaling]
            )
        ]

    @property
    def _has_interior(self) -> bool:
        """Whether the set is known to have one, at each node where it is not empty."""
        if flatness.is_ruled_out(self.problem, self.checked.claim):
            return True
        return all(held.empty or held.set.inner.has_interior() for held in self._primary_sets())

    def _design_lines(self) -> list[str]:
        """What is shown of the plant beyond the claim about its enclosure."""
        return []

    @cached_property
    def _restated(self) -> checker.Verdict:
        if self.exactness == "exact":
            return self.checked.verdict
        return restating.restated(
            self.checked.verdict, self.exactness, self._answers, bool(self.problem.m)
        )

    @cached_property
    def _answers(self) -> restating.Answers:
        """What a claim about an enclosure shows of the plant."""
        empty, initial = self._is_empty_for_the_design, self.checked.verdict.initial
        if initial is False and not (empty or (self.unsafe_run and self.unsafe_run.of_design)):
            initial = None
        common = self.checked.claim.get("common") or None  # A yes names a safe state.
        return {"empty": empty, "initial": initial, "common": common}

    @cached_property
    def _is_empty_for_the_design(self) -> bool:
        """Whether the rows that make M empty, at each node where it is, do so for the plant too."""
        proof, claim = self.checked.proof, self.checked.claim
        if claim["kind"] in ("set", "analysis"):
            proof, claim = (run["proof"], run["claim"]) if (run := proof.get("run")) else ({}, {})
        if "expanded" not in proof or self.problem.m:  # Only a tree of rows can be followed.
            return False
        known = claim.get("nonempty", [claim["status"] != "empty"])
        if False not in known:
            return False
        covers = [
            c
            for c, v in zip(by_node(self.problem, proof["empty"]), known, strict=True)
            if v is False
        ]
        if claim.get("steps") == 0 and self.exactness == "enclosed":
            return True  # X itself is empty.
        if (problem := self.designed) is None or problem.reduction is None:
            return False
        from ..design.replay import Replay

        rows, replay = self.checked.grow(proof["expanded"]), Replay(problem.reduction)
        return all(replay.contradict(problem, [rows[i] for i in c["from"]]) for c in covers)

    @property
    def flatness(self) -> list[str]:
        """A sentence if the result's set is flat, or a single point."""
        if self.checked.verdict.safe is False or flatness.is_ruled_out(
            self.problem, self.checked.claim
        ):
            return []
        return flatness.remarks(self.sets, self.problem.graph.names)

    @property
    def certificate(self) -> dict[str, Any]:
        """The certificate as a new JSON-ready dict."""
        return dict(json.loads(self.checked.data))

    @property
    def exit_status(self) -> int:
        return self._restated.exit_status

    def is_for_unknown(self, problem: Problem) -> bool:
        """Whether the claim is about the middle model of this uncertain plant, and covers it."""
        return False

    def check_belongs_to(self, problem: Problem) -> None:
        """Raise Rejected if the claim assumes more than the numbers, and this problem differs."""

    def save(self, path: files.PathLike) -> None:
        """Write the certificate. A failure leaves any earlier file as it was."""
        files.write({path: self.checked.data})

    @property
    def outcome(self) -> Outcome:
        if not self.judges_region or self.initial or self._outcome_of_claim == "EMPTY":
            return self._outcome_of_claim
        return "NOT DECIDED" if self.initial is None else "REFUTED"

    @property
    def set_passes(self) -> bool:
        """Whether the set itself is proven safe, whatever holds of a starting region."""
        return self.set_outcome == "PROVEN"

    @property
    def set_outcome(self) -> Outcome:
        """The verdict on the set alone. `outcome` also takes the starting region into account."""
        return self._outcome_of_claim if self.judges_region else self.outcome

    @property
    def _outcome_of_claim(self) -> Outcome:
        claim, safe = self.checked.claim, self._restated.safe
        if safe is not None and (claim.get("status") == "empty" or claim.get("nonempty") is False):
            return "EMPTY"
        return "NOT DECIDED" if safe is None else "PROVEN" if safe else "REFUTED"

    def _require(self, requirement: Requirement) -> None:
        if status := self._restated.gate(requirement):
            raise NotProven(self.requirement_line(requirement), refuted=status == 1)

    def requirement_line(self, requirement: Requirement) -> str:
        """A sentence on whether the requirement is met."""
        line = self._restated.gate_line(requirement)
        if requirement == "safe" or self.exactness == "exact":
            return line
        if self.exactness == "bounded" and not self.checked.verdict.gate(requirement):
            return f"{line} It is maximal only within the bounds that were added."
        return line.replace(". Proven.", ". Proven, and maximal for the enclosure.")

    def claimed_sets(self) -> tuple[HeldSet, ...]:
        """The sets of the claim, described as sets of the problem."""
        return ()

    @cached_property
    def sets(self) -> tuple[HeldSet, ...]:
        """The sets that the certificate describes, the outermost first."""
        sets = self.claimed_sets()
        if not flatness.is_ruled_out(self.problem, self.checked.claim):
            sets = tuple(map(flatness.marked, sets))
        if self.exactness == "exact":
            return sets
        return tuple(restating.qualified(held, bool(self._answers["empty"])) for held in sets)

    def _primary_sets(self) -> list[HeldSet]:
        if not (found := [held for held in self.sets if held.primary]):
            raise InputError(f"this {type(self).__name__} holds no set of its own")
        return found

    @property
    def set(self) -> SomePolyhedron:
        """The set that the certificate is about. `set_outcome` says whether it is safe."""
        return only_node(self._primary_sets(), "set").set

    @property
    def H(self) -> Matrix:
        return self.set.H

    @property
    def h(self) -> Any:
        """The offsets in H x <= h: Fractions, or sympy expressions if they are irrational."""
        return self.set.h

    @cached_property
    def rows(self) -> int:
        """The number of inequalities, over all nodes at which the set is not empty."""
        return sum(len(held.set.integer_rows) for held in self._primary_sets() if not held.empty)

    def to_arrays(self) -> tuple[NDArray[np.floating[Any]], NDArray[np.floating[Any]]]:
        """H and h as singles if those hold every number exactly, and otherwise as doubles.

        Doubles that differ from the set are not proven, and come with an InputWarning. The results
        of `approximate` and `control_invariant` raise NotDecided instead.
        """
        S = self.set
        numbers = number_type([S]) if isinstance(S, Polyhedron) else "exact"
        if numbers == "exact":
            doubt = (
                "doubles cannot hold this set, and once it is rounded it is NOT proven invariant; "
                "use H and h, or rounded_set"
            )
            if not self._may_round_arrays:
                raise NotDecided(doubt)
            warnings.warn(doubt, InputWarning, stacklevel=2)
        elif not self.set_passes:
            doubt = f"the verdict on this set is {self.set_outcome}"
            warnings.warn(doubt, InputWarning, stacklevel=2)
        H, h = (
            part.astype("float32" if numbers == "single" else "float64") for part in S.to_arrays()
        )
        return H, h

    def node_set(self, node: int | str) -> SomePolyhedron:
        """The result's set at the node of a switching problem with this name or number.

        Examples
        --------
        >>> rule = {"misses": 1, "window": 2}
        >>> result = certify(Problem([[[0]], [[2]]], {"upper": [1]}, switching=rule))
        >>> result.node_set("no recent miss").support([1]), result.node_set(1).support([1])
        (Fraction(1, 2), Fraction(1, 1))
        """
        return self._primary_sets()[node_position(node, self.problem.graph.names)].set

    @cached_property
    def common_set(self) -> SomePolyhedron:
        """The states that lie in the result's set at every node. It may be empty.

        If the result passes, they are safe whichever node the system starts in. The set itself
        need not be invariant.
        """
        return in_common(self._primary_sets()).set

    def _constraints_layer(self, node: int = 0) -> Layer:
        """X as the user gave it, without the rows that were added to enclose the plant."""
        graph = self.problem.graph
        rows = zip(graph.X[node].H, graph.X[node].h, graph.constraints[node], strict=True)
        own = [Row.of(a, b) for a, b, name in rows if not name.endswith(ADDED)]
        return Layer("constraints", "X, the constraints", own, node=node)

    def scene(self) -> Scene:
        """X and the sets. Only a pass has green in it."""
        problem, graph = self.problem, self.problem.graph
        layers = [*map(self._constraints_layer, range(len(graph.X)))]
        if problem.initial is not None:
            layers.append(Layer("start", "The starting region", problem.initial.integer_rows))
        layers += [held.layer(self.set_passes)._replace(node=held.node) for held in self.sets]
        scene = Scene(layers, [*map(printable, problem.states)], [*map(printable, problem.units)])
        if run := self.unsafe_run:
            leaves = "X" if run.of_design else "X, in the enclosure only"
            scene = scene._replace(
                escape=Escape(run.states, run.normal, leaves, "the starting region"),
                marked_node=run.nodes[0] if run.nodes else 0,
                course=course_of(run, self.designed or problem),
            )
        if len(graph.names) == 1:
            return scene
        innermost = {held.node: held for held in self.sets}
        common = None
        if len(innermost) == len(graph.names):
            common = in_common([*innermost.values()], reduce=False).layer()
        return scene._replace(nodes=[*map(printable, graph.names)], common=common)

    def plot(
        self, ax: Any = None, *, states: Any = None, at: Any = None, node: int | str | None = None
    ) -> Any:
        """Draw the sets' projections on two states, or their slices through the point `at`.

        With switching the nodes' sets are overlaid, unless `node` names one.
        """
        return drawing.plot(self, ax, states=states, at=at, node=node)

    def remarks(self) -> list[str]:
        """What the solver measured but did not prove. A file's notes could be anyone's."""
        return self.checked.note("measured") if self.checked.own else []

    def _verdict(self, name: str) -> bool | None:
        verdict: bool | None = self.checked.verdict.claim[name]
        return verdict if self.exactness == "exact" else self._answers[name]

    def __getstate__(self) -> dict[str, Any]:
        """Everything cached can be rebuilt from the certificate."""
        cached = {
            key for key in vars(self) if isinstance(getattr(type(self), key, None), cached_property)
        }
        return {key: value for key, value in vars(self).items() if key not in cached}

    def __str__(self) -> str:
        lines = self.lines
        if remarks := self.remarks():
            about = (
                ""
                if self.exactness == "exact"
                else ", and about the enclosure unless it says otherwise"
            )
            lines += [f"Not confirmed by the checker{about}:", *(f"  {line}" for line in remarks)]
        return "\n".join(lines)

    def __repr__(self) -> str:
        claim = (
            f"{key}={value}"
            for key, value in self.checked.claim.items()
            if key not in ("kind", "set")
        )
        about = "" if self.exactness == "exact" else " for an enclosure"
        return f"<{type(self).__name__}{about}: {', '.join(claim)}>"
