"""The report on a rounded set."""

from ...solvers.rounding.result import RoundedSet
from ..description import Description, Statement
from .bracket import invariance_in_symbols, set_tables, staying, unsafe_nodes


def describe(result: RoundedSet) -> Description:
    tables = set_tables(result, "The rounded set S")
    return Description("Rounded set", _statement(result), appendices=tables)


def _statement(result: RoundedSet) -> Statement:
    claim = result.checked.claim
    names = {24: "IEEE 754 single precision", 53: "IEEE 754 double precision"}
    binary = " or ".join(names.get(bits, f"{bits} bits") for bits in dict.fromkeys(claim["binary"]))
    stored = f", and with each rounded to the nearest number in {binary}" if binary else " only"
    words = (
        f"The set S in this report is given by decimal numbers. {staying(result)} This "
        f"holds with the numbers of S as written{stored}. "
        "S is not claimed to hold every safe state."
    )
    symbols = ["∅ ≠ S ⊆ X", invariance_in_symbols(result), "hence S ⊆ M"]
    rows = sum(len(held.set.H) for held in result.sets if held.safe)
    headline = "The rounded set is invariant and safe."
    if unsafe := unsafe_nodes(result):
        headline, words = "There is a safe set at some nodes only.", f"{words} {unsafe}"
    return Statement(headline, words, symbols, [("Inequalities of S", f"{rows:,}")])
