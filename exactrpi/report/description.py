"""What a report says about one certificate, and how that is told if it is about an enclosure."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..certificate.document import Certified
from .markup import text

Facts = Sequence[tuple[str, str]]

WHATEVER = "whichever of the allowed matrices and disturbances act"
INVARIANT = "A·{0} ⊕ W ⊆ {0} for every allowed A"
INVARIANT_ON_EDGES = "A·{0}<sub>from</sub> ⊕ W ⊆ {0}<sub>to</sub> on every edge"
_ANSWERS = {True: "Proven yes", False: "Proven NO", None: "Not decided"}
TERM = (
    "Enclosure",
    "The model of this report. It allows every step of the plant and a little more. So its safe "
    "states are safe for the plant, but the plant may have others. M, C, the iterates and the "
    "growth rate in this report are those of the enclosure.",
)
_HEADLINES = {
    "PROVEN": "The set is proven safe for the plant. It need not hold every safe state.",
    "NOT DECIDED": "No safe set is established, and none is ruled out for the plant.",
    "EMPTY": "It is proven that no state is safe.",
}
_OWN_HEADLINES = {
    ("set", "NOT DECIDED"): "The given set is not proven safe.",
    ("set", "REFUTED"): "The given set is not safe.",
    ("set", "EMPTY"): "The given set holds no state.",
    ("ellipsoid", "NOT DECIDED"): "The ellipsoid is not proven safe.",
    ("ellipsoid", "REFUTED"): "The ellipsoid is not safe.",
    ("analysis", "PROVEN"): "The plant is stable, and safe states exist.",
    ("analysis", "REFUTED"): "The plant is not stable, or has no safe state.",
    ("analysis", "NOT DECIDED"): "It is not known whether the plant is stable and has safe states.",
    ("controllable", "PROVEN"): "Each state of the set can be steered into the target.",
    ("controllable", "NOT DECIDED"): "No state is proven to reach the target.",
}


class Statement(NamedTuple):
    """A checked claim in an assessor's words, as HTML. It never rests on the unchecked notes."""

    headline: str
    words: str
    symbols: Sequence[str]
    facts: Facts


class Description(NamedTuple):
    """The parts of a report that depend on the kind of claim, as HTML.

    `details` follows the table of obligations. `appendices` are pairs of a title and a body.
    `meanings` explains obligations that are new in this kind, or that mean something else here.
    `shows_w` says that `details` has values of w, which may include a constant term.
    """

    title: str
    statement: Statement
    details: str = ""
    appendices: Facts = ()
    meanings: Mapping[str, str] = {}
    shows_w: bool = False


def answers(claim: Mapping[str, Any], questions: Mapping[str, str]) -> list[tuple[str, str]]:
    """Each question with its answer. Anything but a yes stands out."""
    return [
        (question, _ANSWERS[True] if claim[key] else f"<strong>{_ANSWERS[claim[key]]}</strong>")
        for key, question in questions.items()
    ]


def decided(claim: Mapping[str, object], relations: Mapping[str, tuple[str, str]]) -> list[str]:
    """For each decided verdict, the first formula of its pair if it holds, else the second."""
    return [pair[not claim[key]] for key, pair in relations.items() if claim[key] is not None]


def for_the_plant(result: Certified, found: Description) -> Description:
    """The description with the verdict's own sentences. A rounded set and a tube need no change."""
    kind = result.checked.claim["kind"]
    if (
        result.exactness == "exact"
        or kind == "rounded"
        or (kind == "tube" and result.exit_status == 0)
    ):
        return found
    headline = _OWN_HEADLINES.get((kind, result.set_outcome)) or _HEADLINES.get(result.set_outcome)
    lines = (
        text(line)
        for line in result.verdict.lines
        if not line.startswith("Problem ")
        and " SHA-256: " not in line
        and line not in result.flatness
    )
    words = " ".join([*lines, *map(text, getattr(result, "cautions", ()))])
    if not result.set_passes and kind != "analysis":
        words += " <strong>Do not use the set as a safe set.</strong>"
    facts = [(f"In the enclosure: {name}", fact) for name, fact in found.statement.facts]
    statement = Statement(headline or "No state is safe at some node.", words, [], facts)
    title = found.title.replace("Maximal safe set", "Safe set")
    return found._replace(title=title, statement=statement)
