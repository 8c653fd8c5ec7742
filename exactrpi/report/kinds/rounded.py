"""The report on a rounded set."""

from ...safe_sets.rounded import RoundedSet
from ..description import INVARIANT, WHATEVER, Claim, Description, Statement
from ..set_tables import exact_set


def describe(result: RoundedSet) -> Description:
    claim = result.checked.claim
    appendix = ("The rounded set S", exact_set(claim["set"], result.problem.n))
    return Description("Rounded set", _statement(claim), appendices=[appendix])


def _statement(claim: Claim) -> Statement:
    names = {24: "IEEE 754 single precision", 53: "IEEE 754 double precision"}
    binary = " or ".join(names.get(bits, f"{bits} bits") for bits in dict.fromkeys(claim["binary"]))
    stored = f", and with each rounded to the nearest number in {binary}" if binary else " only"
    words = (
        "The set S in this report is given by decimal numbers. Started in S, the system "
        f"stays in S and meets every constraint at every step, {WHATEVER}. This holds with the "
        f"numbers of S as written{stored}. S is not claimed to hold every safe state."
    )
    symbols = ["∅ ≠ S ⊆ X", INVARIANT.format("S"), "hence S ⊆ M"]
    facts = [("Inequalities of S", f"{len(claim['set']['h']):,}")]
    return Statement("The rounded set is invariant and safe.", words, symbols, facts)
