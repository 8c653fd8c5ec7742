"""A certificate that the checker has accepted, and what every kind of result has in common."""

import json
import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from html import escape
from typing import Any, Literal, Self, TypeAlias, cast, get_args

from .. import checker
from ..core import files, rational
from ..core.errors import InputError, NotDecided, SolverFault, printable, shown
from ..geometry.enclosed_polyhedron import SomePolyhedron
from ..geometry.polyhedron import Immutable
from ..geometry.support import PRECISIONS, Support
from ..lp.effort import Effort
from ..lp.rows import Row
from ..plots import drawing
from ..plots.scene import Layer, Scene, node_position
from ..problem.dynamics import Dynamics
from ..problem.loop import Exactness
from ..problem.problem import Problem, dynamics_of
from . import emptiness, encode, flatness, restating
from .held_set import HeldSet
from .nodes import in_common

Outcome = Literal["PROVEN", "EMPTY", "REFUTED", "NOT DECIDED"]
Requirement = Literal["safe", "maximal"]
# A float, or None where it was not measured. `Any` spares callers who know it a test for None.
Measured: TypeAlias = float | Any

_MOST_BITS = 4096  # The checker allows no more for a round W, and reads none for another.
_DECIMAL_QUOTIENT = re.compile(r"(-?[0-9]+[.e][-.e0-9]+)/([0-9]+)")


class NotProven(Exception):
    """A valid certificate does not prove what was required. `refuted` if it proves the opposite."""

    def __init__(self, message: str, refuted: bool = False) -> None:
        super().__init__(message)
        self.refuted = refuted


def check_requirement(requirement: object) -> None:
    if not isinstance(requirement, str) or requirement not in checker.REQUIREMENTS:
        raise InputError(f'require: expected "safe" or "maximal", found {shown(requirement)}')


def respelt(item: Any) -> Any:
    """Checked data, with the value of each text such as "1.5/2", which only certificates allow."""
    if isinstance(item, dict):
        return {key: v if key in checker.LABELS else respelt(v) for key, v in item.items()}
    if isinstance(item, list):
        return [*map(respelt, item)]
    if isinstance(item, str) and (match := _DECIMAL_QUOTIENT.fullmatch(item)):
        top, bottom = (rational.number(part, "certificate") for part in match.groups())
        return top / bottom
    return item


class Checked:
    """A certificate's bytes, with the checker's verdict on exactly these bytes.

    `own` says that the solver has just written them, so nobody has edited the unchecked notes.
    """

    def __init__(self, data: bytes, verdict: checker.Verdict, own: bool = False) -> None:
        self.data, self.verdict, self.own = data, verdict, own

    @property
    def claim(self) -> dict[str, Any]:
        return self.verdict.claim

    @cached_property
    def document(self) -> dict[str, Any]:
        return dict(json.loads(self.data))

    @cached_property
    def problem(self) -> Problem:
        form = self.document["problem"]
        numbers = {key: respelt(part) for key, part in form.items() if key not in checker.LABELS}
        try:
            return Problem(**(form | numbers))
        except InputError:  # The checker passes over labels, so they may be unusable.
            if "switching" in numbers:
                numbers["switching"] = {key: form["switching"][key] for key in ("edges", "modes")}
            return Problem(**numbers)

    @cached_property
    def dynamics(self) -> Dynamics:
        hints = self.document["support"]
        each = hints if isinstance(hints, list) else [hints]
        stated = (entry.get("bits") for entry in each if isinstance(entry, dict))
        usable = (value for value in stated if type(value) is int and 0 < value <= _MOST_BITS)
        bits = next(usable, PRECISIONS[0])
        if self.problem.switching:
            return Dynamics.of(self.problem.graph, Effort(), bits)
        return dynamics_of(self.problem, Effort(), bits)

    def grow(self, expanded: list[int]) -> list[Row]:
        """The rows of one of the certificate's trees, in the checker's order."""
        rows = self.dynamics.roots(self.problem.graph.X)
        for i in expanded:
            rows += self.dynamics.children(rows[i])
            self.dynamics.trim(rows[i])
        return rows

    @property
    def notes(self) -> dict[str, Any]:
        """What the checker does not read, and anyone may have edited."""
        notes = self.document.get("notes")
        return notes if isinstance(notes, dict) else {}

    def origin(self) -> dict[str, Any]:
        """The notes on where the problem came from, for another certificate about it."""
        return {
            key: self.notes[key] for key in ("reading", "design", "exactness") if key in self.notes
        }

    def note(self, key: str) -> list[str]:
        """Lines of the unchecked notes. Anything but a list of text is passed over."""
        lines = self.notes.get(key)
        if not isinstance(lines, list):
            return []
        return [printable(line) for line in lines if isinstance(line, str)]

    def __reduce__(self) -> tuple[Any, ...]:
        """Everything cached can be rebuilt from the bytes."""
        return Checked, (self.data, self.verdict, self.own)


def serialise(
    problem: Problem,
    claim: Mapping[str, Any],
    proof: Mapping[str, Any],
    support: Support | Sequence[Support],
    notes: Mapping[str, Any] | None = None,
    version: int = 1,
) -> bytes:
    """One top-level key a line. `notes` are for people, and prove nothing.

    `version` is the oldest format that has the proof's rules. Switching and inputs imply 2.
    """
    newer = version > 1 or problem.switching or problem.m
    design: dict[str, Any] = {} if problem.design is None else {"design": problem.design}
    if problem.reduction or problem.exactness != "exact":
        design["exactness"] = problem.exactness
    form = problem.to_dict()
    parts = {
        "format": checker.FORMAT_2 if newer else checker.FORMAT,
        "claim": claim,
        "problem": form,
        "notes": {"reading": problem.reading, **design, **(notes or {})},
        "support": encode.support_hints(support, listed=isinstance(form.get("W"), list)),
        "proof": proof,
    }
    lines = (f'"{key}":{json.dumps(part, separators=(",", ":"))}' for key, part in parts.items())
    return ("{" + ",\n".join(lines) + "}\n").encode()


def seal(data: bytes) -> Checked:
    """Have the checker confirm a new certificate. No result exists without passing here."""
    try:
        return Checked(data, checker.check(data), own=True)
    except checker.Rejected as error:
        if str(error).startswith("limits"):
            raise NotDecided(f"the proof is beyond the checker's {error}") from error
        raise SolverFault(f"the checker rejected the solver's own proof: {error}") from error


class Certified(Immutable):
    """A result with a certificate that the independent checker has accepted.

    Each kind of claim has a subclass, which defines `claimed_sets`. Export, plot and report reach
    a result's sets through `sets` alone.

    Sentences, exit statuses and yes-or-no answers are about the user's design. A `status`, an
    `index` or a `gap` is about the certified problem, which is the design only if `exactness` is
    "exact".
    """

    checked: Checked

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
        """Whether the plant is continuous, or may be, so that nothing holds between the samples."""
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
        more = self._design_lines() if self.exactness != "exact" else []
        return verdict._replace(lines=[*verdict.lines, *more, *self.flatness])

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
        return {"empty": self._is_empty_for_the_design}

    @cached_property
    def _is_empty_for_the_design(self) -> bool:
        """Whether the rows that make M empty, at each node where it is, do so for the plant too."""
        proof = self.checked.document["proof"]
        if self.checked.claim["kind"] in ("set", "analysis"):
            proof = (proof.get("run") or {}).get("proof", {})
        return emptiness.confirmed(self, proof)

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
        """0 for a proven yes, 1 for a proven no, 3 for not decided. For a gate, use `require`."""
        return self._restated.exit_status

    def check_belongs_to(self, problem: Problem) -> None:
        """Raise Rejected if the claim assumes more than the numbers, and this problem differs."""

    def save(self, path: files.PathLike) -> None:
        """Write the certificate. A failure leaves any earlier file as it was."""
        files.write({path: self.checked.data})

    @property
    def outcome(self) -> Outcome:
        """The verdict in a word. Only "PROVEN" is a pass."""
        claim, safe = self.checked.claim, self._restated.safe
        if safe is not None and (claim.get("status") == "empty" or claim.get("nonempty") is False):
            return "EMPTY"
        return "NOT DECIDED" if safe is None else "PROVEN" if safe else "REFUTED"

    @property
    def passes(self) -> bool:
        """Whether the outcome is "PROVEN". An exit status of 0 alone does not show that."""
        return self.outcome == "PROVEN"

    def require(self, requirement: Requirement) -> Self:
        """Return this result if it proves a "safe" or a "maximal" set, and else raise NotProven.

        A safe set is nonempty, inside X and invariant. A maximal one is also equal to M.

        Examples
        --------
        >>> certify(Problem([[0.5]], {"lower": [-1], "upper": [1]})).require("maximal").index
        0
        """
        check_requirement(requirement)
        if status := self._restated.gate(requirement):
            raise NotProven(self.requirement_line(requirement), refuted=status == 1)
        return self

    def requirement_line(self, requirement: Requirement) -> str:
        """A sentence on whether the requirement is met."""
        line = self._restated.gate_line(requirement)
        if requirement == "safe" or self.exactness == "exact":
            return line
        if self.exactness == "bounded" and not self.checked.verdict.gate(requirement):
            return f"{line} It is maximal only within the bounds that were added for sampling."
        return line.replace("maximal. Proven.", "maximal. Proven, and maximal for the enclosure.")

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

    def scene(self) -> Scene:
        """X and the sets. Only a pass has green in it."""
        problem, graph = self.problem, self.problem.graph
        layers = [
            Layer("constraints", "X, the constraints", X.integer_rows, node=node)
            for node, X in enumerate(graph.X)
        ]
        layers += [held.layer(self.passes)._replace(node=held.node) for held in self.sets]
        scene = Scene(layers, [*map(printable, problem.states)], [*map(printable, problem.units)])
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
        verdict: bool | None = self.checked.claim[name]
        return verdict if self.exactness == "exact" else self._answers[name]

    def __getstate__(self) -> dict[str, Any]:
        """Everything cached can be rebuilt from the certificate."""
        cached = {
            key for key in vars(self) if isinstance(getattr(type(self), key, None), cached_property)
        }
        return {key: value for key, value in vars(self).items() if key not in cached}

    def __str__(self) -> str:
        lines = list(self.verdict.lines)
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

    def _repr_html_(self) -> str:
        colour = {"PROVEN": "#1a7f37", "NOT DECIDED": "#9a6700"}.get(self.outcome, "#b42318")
        lines = self.verdict.lines
        body = "<br>".join(
            escape(line) for line in lines if not line.startswith(("Problem SHA", "Set SHA"))
        )
        style = f"border-left:4px solid {colour};padding:.2em .8em"
        return f'<div class="tex2jax_ignore mathjax_ignore" style="{style}">{body}</div>'
