"""The report on a safe set with a gap."""

from ...certificate.bracket import Bracket, percent
from ...certificate.document import Certified
from ...core import rational
from ...solvers.approximate.result import Approximation
from ...solvers.rounding.result import RoundedSet
from ..description import INVARIANT, INVARIANT_ON_EDGES, WHATEVER, Description, Statement
from ..markup import paragraph
from ..number_text import claimed_set
from ..problem_data import node_names
from . import maximal

STORAGE = {
    "single": "Single and double precision hold every number of S exactly",
    "double": "Double precision holds every number of S exactly; single precision does not",
    "exact": "Floats do not hold the numbers of S, and the rounded set is not proven safe",
}


def describe(result: Approximation) -> Description:
    if result.exact is not None:
        return maximal.describe(result.exact)
    stays = staying(result)
    return describe_bracket(result, "Safe set with a gap", stays, invariance_in_symbols(result))


def staying(result: Certified) -> str:
    """What it means for S to be safe."""
    if result.has_modes:
        return (
            "S stands for one set at each node. Started in the set of its node, the system is in "
            f"the set of every node that it visits, and meets every constraint, {WHATEVER}."
        )
    return (
        f"Started in S, the system stays in S and meets every constraint at every step, {WHATEVER}."
    )


def unsafe_nodes(result: Certified) -> str:
    """A warning if some node has no safe set, and else nothing."""
    nodes = [held.node or 0 for held in result.sets if held.primary and not held.safe]
    if not nodes:
        return ""
    return f"<strong>No state is proven safe at {node_names(result.problem, nodes)}.</strong>"


def invariance_in_symbols(result: Certified) -> str:
    return (INVARIANT_ON_EDGES if result.has_modes else INVARIANT).format("S")


def describe_bracket(result: Bracket, title: str, stays: str, invariance: str) -> Description:
    """`stays` says in words what it means for S to be safe, and `invariance` in symbols."""
    M = result.maximal_name
    if result.status == "empty":
        words = "Wherever the system starts, a constraint can be broken."
        statement = Statement("It is proven that no state is safe.", words, [f"{M} = ∅"], [])
    elif result.status == "undetermined":
        words = (
            "All that is proven is that no state outside the set S is safe. States inside S may "
            "be unsafe too. <strong>Do not use S as a safe set.</strong>"
        )
        symbols = [f"{M} ⊆ S", "nothing is proven about invariance"]
        statement = Statement("No safe set is established.", words, symbols, [])
    else:
        statement = _statement(result, stays, invariance)
    return Description(title, statement, appendices=set_tables(result))


def _statement(result: Bracket, stays: str, invariance: str) -> Statement:
    M, gap = result.maximal_name, result.gap
    symbols = ["∅ ≠ S ⊆ X", invariance]
    facts = [("Inequalities of S", f"{result.rows:,}"), ("Numbers", STORAGE[result.numbers])]
    if gap is None:
        headline = "The set S is invariant and safe. It may leave safe states out."
        extent = f"Nothing is proven about how much larger {M}, the set of all safe states, is."
        symbols.append(f"hence S ⊆ {M}")
    elif gap == 0:
        headline = "The set of safe states is known exactly."
        extent = f"No state outside S is safe, so S is {M}, the set of all safe states."
        symbols.append(f"S = {M}")
    else:
        headline = f"The set S is invariant and safe, and within {percent(gap)} of the largest one."
        extent = (
            f"S may leave some safe states out, but stretching it by {percent(gap)} about its "
            f"center c gives a set that contains {M}, the set of all safe states. A state outside "
            "the stretched set is unsafe. Of the states in between, nothing is proven."
        )
        symbols.append(f"S ⊆ {M} ⊆ c + (1 + g)(S − c)")
        facts += [("Gap g", f"At most {percent(gap)}"), ("Center c", _centers(result))]
    if unsafe := unsafe_nodes(result):
        headline, extent = "There is a safe set at some nodes only.", f"{extent} {unsafe}"
    return Statement(headline, f"{stays} {extent}", symbols, facts)


def _centers(result: Bracket) -> str:
    centers = set(filter(None, result.node_centers))
    if len(centers) != 1:
        return "One for each node, as the certificate states"
    (center,) = centers
    exact = all(rational.significant(v, 6) == v for v in center)
    listed = ", ".join(map(rational.brief, center))
    return f"{'' if exact else '≈ '}({listed})" if any(center) else "The origin"


def set_tables(result: Certified, title: str = "The set S") -> list[tuple[str, str]]:
    """The set of the claim as an appendix."""
    given, problem = result.checked.claim["set"], result.problem
    if given is None:
        return []
    if (
        sum(len(held.set.H) for held in result.sets if held.primary) * problem.n
        > maximal.MOST_NUMBERS
    ):
        words = "It is too long for this page. <code>exactrpi export</code> writes it to a file."
        return [(title, paragraph(words))]
    return [(title, claimed_set(given, problem))]


def describe_rounded(result: RoundedSet) -> Description:
    return rounded_description(result, staying(result), invariance_in_symbols(result))


def rounded_description(result: RoundedSet, stays: str, invariance: str) -> Description:
    names = {24: "IEEE 754 single precision", 53: "IEEE 754 double precision"}
    binary = " or ".join(names[bits] for bits in dict.fromkeys(result.checked.claim["binary"]))
    stored = f", and with each rounded to the nearest number in {binary}" if binary else " only"
    words = (
        f"The set S in this report is given by decimal numbers. {stays} This holds with the "
        f"numbers of S as written{stored}. S is not claimed to hold every safe state."
    )
    symbols = ["∅ ≠ S ⊆ X", invariance, f"hence S ⊆ {'C' if result.problem.m else 'M'}"]
    headline = f"The rounded set is {'control-' * bool(result.problem.m)}invariant and safe."
    if unsafe := unsafe_nodes(result):
        headline, words = "There is a safe set at some nodes only.", f"{words} {unsafe}"
    statement = Statement(headline, words, symbols, [("Inequalities of S", f"{result.rows:,}")])
    return Description("Rounded set", statement, appendices=set_tables(result, "The rounded set S"))
