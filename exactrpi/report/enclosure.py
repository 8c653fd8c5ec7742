"""A report's statement about an enclosure, told so that it is true of the plant."""

from ..certificate.document import Certified
from .description import Description, Statement
from .markup import text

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
    ("analysis", "PROVEN"): "The plant is stable, and safe states exist.",
    ("analysis", "REFUTED"): "The plant is not stable, or has no safe state.",
    ("analysis", "NOT DECIDED"): "It is not known whether the plant is stable and has safe states.",
    ("controllable", "PROVEN"): "Each state of the set can be steered into the target.",
    ("controllable", "NOT DECIDED"): "No state is proven to reach the target.",
}


def for_the_plant(result: Certified, found: Description) -> Description:
    """The description with the verdict's own sentences. A rounded set and a tube need no change."""
    kind = result.checked.claim["kind"]
    if (
        result.exactness == "exact"
        or kind == "rounded"
        or (kind == "tube" and result.exit_status == 0)
    ):
        return found
    headline = _OWN_HEADLINES.get((kind, result.outcome)) or _HEADLINES.get(result.outcome)
    lines = (
        text(line)
        for line in result.verdict.lines
        if not line.startswith("Problem ")
        and " SHA-256: " not in line
        and line not in result.flatness
    )
    words = " ".join([*lines, *map(text, getattr(result, "cautions", ()))])
    if not result.passes and kind != "analysis":
        words += " <strong>Do not use the set as a safe set.</strong>"
    facts = [(f"In the enclosure: {name}", fact) for name, fact in found.statement.facts]
    statement = Statement(headline or "No state is safe at some node.", words, [], facts)
    title = found.title.replace("Maximal safe set", "Safe set")
    return found._replace(title=title, statement=statement)
