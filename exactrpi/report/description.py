"""What a report says about one certificate, and phrases that several kinds of claim share."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

Facts = Sequence[tuple[str, str]]

WHATEVER = "whichever of the allowed matrices and disturbances act"
INVARIANT = "A·{0} ⊕ W ⊆ {0} for every allowed A"
INVARIANT_ON_EDGES = "A·{0}<sub>from</sub> ⊕ W ⊆ {0}<sub>to</sub> on every edge"
_ANSWERS = {True: "Proven yes", False: "Proven NO", None: "Not decided"}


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
