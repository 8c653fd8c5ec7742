"""The report on an ellipsoid."""

from ...certificate.ellipsoid import CertifiedEllipsoid
from ..description import INVARIANT, WHATEVER, Description, Statement, answers, decided
from ..markup import paragraph, text
from ..number_text import entries, exact, matrix_table
from .bracket import STORAGE
from .given import counterexample_sections

_QUESTIONS = {"admissible": "S is inside X?", "invariant": "S is invariant?"}
_RELATIONS = {
    "admissible": ("S ⊆ X", "S ⊈ X"),
    "invariant": (INVARIANT.format("S"), "A·S ⊕ W ⊈ S for some allowed A"),
}


def describe(result: CertifiedEllipsoid) -> Description:
    claim, names = result.checked.claim, entries(result.problem.states)
    words = f"S is an ellipsoid with the center c{', the same at every node' * result.has_modes}. "
    if result.set_passes:
        headline = "The ellipsoid S is invariant and safe. It may leave safe states out."
        words += (
            f"Started in S, the system stays in S and meets every constraint at every step, "
            f"{WHATEVER}. Nothing is proven about how much larger the set of all safe states is."
        )
    else:
        headline = text(result.warning)
        words += "<strong>Do not use S as an invariant safe set.</strong>"
    symbols = ["S = {x : (x − c)ᵀP(x − c) ≤ 1}", *decided(claim, _RELATIONS)]
    facts = [*answers(claim, _QUESTIONS), ("Numbers", STORAGE[result.numbers])]
    numbers = (
        paragraph("S holds the states with (x − c)ᵀP(x − c) ≤ 1. The numbers are exact.")
        + matrix_table("c", [[exact(v)] for v in result.center], names, ["value"])
        + matrix_table("P", [[*map(exact, line)] for line in result.P], names, names)
    )
    return Description(
        "Ellipsoid",
        Statement(headline, words, symbols, facts),
        counterexample_sections(result.counterexamples, result.problem),
        [("The ellipsoid S", numbers)],
        shows_w=any(run.matrices and run.w is None for run in result.counterexamples.values()),
    )
