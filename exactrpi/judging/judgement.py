"""The steps of a cross-check, which closed loops and problems with inputs share."""

from fractions import Fraction
from typing import NamedTuple

from gmpy2 import mpq

from ..certificate import encode
from ..certificate.checked import Checked, seal, serialise
from ..certificate.claims import Claim
from ..core import rational
from ..core.errors import NotDecided
from ..geometry.overhang import Shape, unmatched
from ..geometry.polyhedron import irredundant
from ..lp.rows import Cover, Row
from ..problem.problem import Problem
from ..solvers.approximate.proving import Bracketing
from .bracketed import measure_by_bracket
from .candidate import Candidate, Nodewise
from .result import Comparison, CrossCheck
from .wording import Defects, reading, without_M


class MaximalOrBound(NamedTuple):
    """The maximal set or, if "undetermined", an outer bound, with rows in the checker's order."""

    rows: list[Row]
    status: str
    least_steps: int | None  # The determination index.
    reason: str
    name: str = "M"


class Judgement:
    """The claim about a given set, with all that is settled in time, and the measurements."""

    def __init__(self, problem: Problem, S: Candidate) -> None:
        self.problem, self.S, self.version = problem, S, 1
        self.claim: Claim = {"kind": "set", "nonempty": S.nonempty(), "close": None}
        self.claim |= {"admissible": None, "invariant": None, "maximal": None}
        self.measured, self.lines = Comparison(), list[str]()
        self.notes = {"measured": self.lines}

    @property
    def holds(self) -> bool:
        return bool(self.claim["admissible"] and self.claim["invariant"])

    def decide_safety(self) -> None:
        """Whether the set is inside X, and invariant. One that is not cannot be maximal."""
        self.claim["admissible"] = self.S.admissible(self.problem.graph.X).holds
        self.claim["invariant"] = self.S.invariant().holds
        if False in (self.claim["admissible"], self.claim["invariant"]):
            self.claim["maximal"] = False

    def settle(self, tolerance: Fraction | None, index: int | None) -> None:
        S, claim = self.S, self.claim
        try:
            self.decide_safety()
            outside = S.worst_outside(self.problem.graph.X) if claim["admissible"] is False else 0.0
            leak = S.worst_leak() if claim["invariant"] is False else 0.0
            self._compare(Defects(outside, leak), tolerance, index)
        except NotDecided as why:
            self.lines.append(f"The comparison is incomplete, because {why}.")

    def _compare(self, defects: Defects, tolerance: Fraction | None, index: int | None) -> None:
        """Find the maximal set, or a bracket around it, and compare the given set with that."""

    def compare_with(
        self,
        reference: MaximalOrBound,
        defects: Defects,
        tolerance: Fraction | None,
        index: int | None,
    ) -> None:
        """Fill in all of the claim, the proof and the notes that needs the maximal set."""
        status, rows, name = reference.status, reference.rows, reference.name
        S, claim, notes, lines = self.S, self.claim, self.notes, self.lines
        M = Nodewise(rows, S.dynamics, S.effort)
        if self.holds and status != "undetermined":
            answer = M.implies(S.rows)
            claim["maximal"], S.proof["maximal"] = answer.holds, answer.proof
        excess = S.parts.overhang(rows, M)
        if excess.point:
            notes["outside"] = rational.texts(excess.point.coordinates())
            notes |= {"outside_node": [str(excess.node)]} if M.dynamics.switching else {}
        if status == "undetermined":
            lines += without_M(claim, defects)
            lines.append(f"{name} is not determined ({reference.reason}).")
            return
        deficit = M.overhang(S.rows, M) if claim["nonempty"] else None
        amounts = excess.amount, deficit.amount if deficit else float(status == "determined")
        lines.append(reading(claim, status, defects, *amounts, name))
        missing = redundant = None
        if status == "determined" and claim["nonempty"]:
            missing, redundant = _missing(M, S.parts), _redundant(S)
            facets = sum(len(shape.rows) for shape in M.shapes if shape.point)
            lines.append(
                f"Measured: the set has {len(S.rows)} rows, {len(redundant)} of them redundant. "
                f"It lacks {len(missing)} of the {facets} facets of {name}."
            )
        matches = None if None in (index, reference.least_steps) else index == reference.least_steps
        if matches is not None:
            verdict = "right" if matches else f"WRONG: it is {reference.least_steps}"
            lines.append(f"The claimed index {index} is {verdict}.")
        if tolerance is not None and status == "determined" and claim["nonempty"]:
            cause = ""
            try:
                if max(amounts) <= 2 * tolerance and prove_close(S, M, tolerance):
                    claim["close"] = rational.text(tolerance)
            except NotDecided as why:
                cause = f", because {why}"
            if claim["close"] is None:
                within = f"within {rational.brief(tolerance)} of {name}"
                lines.append(f"The set is not shown to be {within}{cause}.")
            elif not self.holds:
                lines.append(
                    f"The set is within the tolerance: close to {name}, but not proven invariant."
                )
        self.measured = Comparison(*amounts, missing, redundant, matches)

    def compare_with_bracket(self, bracket: Bracketing, name: str) -> None:
        self.measured, lines, left_out = measure_by_bracket(self.S, bracket, self.holds, name)
        self.lines += lines
        self.S.proof["run"] = {"claim": bracket.claim, "proof": bracket.proof}
        if left_out is not None:
            self.claim["maximal"], self.S.proof["maximal"] = False, left_out

    def note_unjudged(self, name: str, tolerance: Fraction | None, index: int | None) -> None:
        if tolerance is not None or index is not None:
            self.lines.append(
                f"A tolerance or an index can be judged only where {name} is determined."
            )

    def sealed(self) -> Checked:
        self.claim["set"], supports = self.S.form, self.S.dynamics.supports
        return seal(
            serialise(self.problem, self.claim, self.S.proof, supports, self.notes, self.version)
        )

    def result(self) -> CrossCheck:
        return CrossCheck(self.sealed(), self.problem, self.measured)


def _missing(M: Nodewise, S: Nodewise) -> tuple[int, ...]:
    """The positions of M's facets that the set has no row like at their node."""
    lacking = {
        maximal.rows[i]
        for maximal, given in zip(M.shapes, S.shapes, strict=True)
        if maximal.point
        for i in unmatched(maximal, given.rows)
    }
    return tuple(i for i, row in enumerate(M.rows) if row in lacking)


def _redundant(S: Candidate) -> tuple[int, ...]:
    needless: set[Row] = set()
    for shape in S.parts.shapes:
        if shape.point and not shape.vertices:  # A hull has no redundant row.
            needless |= {*shape.rows} - {*irredundant(shape.rows, S.n, S.effort, shape.region)}
    return tuple(i for i, row in enumerate(S.rows) if row in needless)


def prove_close(S: Candidate, M: Nodewise, tolerance: Fraction) -> bool:
    """Loosen each set's rows by the tolerance times a width that points of M show.

    The checker tries every row on every point, so a point is added only for a row that needs it.
    """
    points = {node: [shape.point] for node, shape in enumerate(M.shapes) if shape.point}
    if not points:
        return False

    def loosened(row: Row) -> Row:
        S.effort.poll()
        values = [point.value(row.a) for point in points.get(row.node, ())]
        return row.moved(mpq(tolerance) * (max(values, default=0) - min(values, default=0)))

    for node, known in points.items():
        given, maximal = S.parts.shapes[node], M.shapes[node]
        for outer, inner in ((maximal, given), (given, maximal)):
            for row in outer.rows:
                if not _plainly_within(inner, loosened(row)):
                    known.extend(maximal.ends(row.a))
    excess = S.within([*map(loosened, M.rows)])
    if not excess.holds:
        return False
    deficit = M.implies([*map(loosened, S.rows)])
    if not deficit.holds:
        return False
    S.prove_complete()
    S.proof |= {
        "widths": M.entry({node: [*map(encode.point, known)] for node, known in points.items()}),
        "excess": excess.proof,
        "deficit": deficit.proof,
    }
    return True


def _plainly_within(shape: Shape, row: Row) -> bool:
    if shape.vertices:
        return bool(shape.vertices[shape.vertex_set.highest(row.a)].excess(row) <= 0)
    return isinstance(shape.nearest_rows.settle(row), Cover)
