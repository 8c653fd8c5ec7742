"""Writing a certificate, and its bytes once the checker has accepted them."""

import json
import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, cast

from .. import checker
from ..core import rational
from ..core.errors import InputError, NotDecided, SolverFault, printable
from ..geometry.support import PRECISIONS, Support
from ..lp.effort import Effort
from ..lp.rows import Row
from ..problem.dynamics import Dynamics
from ..problem.problem import Problem, dynamics_of
from . import encode
from .claims import Claim, Proof

DESIGN_KEYS = ("design", "reduction")
UNCONFIRMED = "unconfirmed"  # The note that says why a certificate has no proof of its design.
_MOST_BITS = 4096  # The checker allows no more for a round W, and reads none for another.
_DECIMAL_QUOTIENT = re.compile(r"(-?[0-9]+[.e][-.e0-9]+)/([0-9]+)")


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
        self.has_other_design = False  # Than the problem file that it was checked against.

    @property
    def claim(self) -> Claim:
        return cast("Claim", self.verdict.claim)

    @property
    def proof(self) -> Proof:
        return cast("Proof", self.document["proof"])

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
            key: self.notes[key]
            for key in ("reading", "design", "exactness", UNCONFIRMED)
            if key in self.notes
        }

    def note(self, key: str) -> list[str]:
        """Lines of the unchecked notes. Anything but a list of text is passed over."""
        lines = self.notes.get(key)
        if not isinstance(lines, list):
            return []
        return [printable(line) for line in lines if isinstance(line, str)]

    def __reduce__(self) -> tuple[Any, ...]:
        """Everything cached can be rebuilt from the bytes."""
        return (
            Checked,
            (self.data, self.verdict, self.own),
            {"has_other_design": self.has_other_design},
        )


def serialise(
    problem: Problem,
    claim: Claim,
    proof: Proof,
    support: Support | Sequence[Support],
    notes: Mapping[str, Any] | None = None,
    version: int = 1,
    source: Checked | None = None,
) -> bytes:
    """One top-level key a line. `notes` are for people, and prove nothing.

    `version` is the oldest format that has the proof's rules. Switching and inputs imply 2, and a
    starting region or a design 3. The design's proof is taken from the `source`, if there is such
    a certificate about the same problem.
    """
    stated = checker.FORMAT_2 if version > 1 or problem.switching or problem.m else checker.FORMAT
    design: dict[str, Any] = {} if problem.design is None else {"design": problem.design}
    if problem.reduction or problem.exactness != "exact":
        design["exactness"] = problem.exactness
    form, notes = problem.to_dict(), {"reading": problem.reading, **design, **(notes or {})}
    if source is not None:
        proven = {key: source.document[key] for key in DESIGN_KEYS if source.verdict.design_sha256}
    else:
        proven = _design_parts(problem, claim["kind"] == "tube", notes)
    is_recent = version > 2 or problem.initial is not None or proven
    parts = {
        "format": checker.FORMAT_3 if is_recent else stated,
        "claim": claim,
        "problem": form,
        "notes": notes,
        "support": encode.support_hints(support, listed=isinstance(form.get("W"), list)),
        "proof": proof,
    }
    return _encoded(parts | proven)


def _design_parts(problem: Problem, is_tube: bool, notes: dict[str, Any]) -> dict[str, Any]:
    """The design and its proof. If it has none, the notes get the reason."""
    if problem.design is None:
        return {}
    from ..design.proof.evidence import design_parts
    from ..design.proof.statement import OutsideTheRule

    try:
        return design_parts(problem, is_tube, notes.get("unknown_plant"))
    except OutsideTheRule as error:
        notes[UNCONFIRMED] = str(error)
        return {}


def _encoded(parts: Mapping[str, Any]) -> bytes:
    lines = (f'"{key}":{json.dumps(part, separators=(",", ":"))}' for key, part in parts.items())
    return ("{" + ",\n".join(lines) + "}\n").encode()


def seal(data: bytes) -> Checked:
    """Have the checker confirm a new certificate. No result exists without passing here."""
    try:
        return Checked(data, checker.check(data), own=True)
    except checker.Rejected as error:
        if str(error).endswith(checker.IN_THE_DESIGN):  # The claim itself may still hold.
            document = {k: v for k, v in json.loads(data).items() if k not in DESIGN_KEYS}
            cause = str(error).removesuffix(checker.IN_THE_DESIGN)
            document["notes"][UNCONFIRMED] = f"the checker could not follow the reduction ({cause})"
            return seal(_encoded(document))
        if str(error).startswith("limits"):
            raise NotDecided(f"the proof is beyond the checker's {error}") from error
        raise SolverFault(f"the checker rejected the solver's own proof: {error}") from error
