"""The reports on problems with free inputs."""

from ...certificate.bracket import percent
from ...core import rational
from ...core.labels import counted
from ...judging.control_result import TITLES, ControlCheck
from ...judging.stuck_state import StuckState
from ...solvers.control.controllable import Controllable
from ...solvers.control.invariant import ControlInvariant
from ...solvers.rounding.control import RoundedControlSet
from ..description import WHATEVER, Description, Statement
from ..markup import paragraph, table, text
from ..number_text import claimed_set, entries, number_table
from .bracket import describe_bracket, rounded_description
from .given import verdicts

_STAYS = (
    "At each state of S there is an allowed input that keeps the next state in S, "
    f"{WHATEVER}. A controller that always picks such an input meets every constraint for ever. "
    "<strong>Nothing is claimed for a controller that does not.</strong>"
)
_INVARIANT = "each x in S has an allowed u with (A x + B u) ⊕ W ⊆ S for every allowed (A, B)"
_MEANINGS = {
    "invariant": "The set meets one of the inequalities that are left when the inputs are "
    "eliminated from the demand that the next state be in the set, or are given by a stated gain.",
    "outer": "An inequality holds on C, because it follows from the constraints and from each "
    "state of C having an input that keeps it in C.",
    "gap": "C meets an inequality of the set once that is stretched by the gap, which may be 0.",
    "maximal": "C meets an inequality of the set, so the set leaves no safe state out.",
    "facets": "A stated point breaks one inequality of the set and no other, so it is needed.",
    "close": "A stated point lies in C. Such points bound C’s widths from below.",
    "excess": "The set passes an inequality of C by no more than the tolerance.",
    "deficit": "C passes an inequality of the set by no more than the tolerance.",
}
_CHAIN_MEANINGS = {
    "admissible": "The set of one step meets a constraint of X.",
    "steered": "The set of one step meets one of the inequalities that are left when the inputs "
    "are eliminated from the demand that the next state be one step nearer to the target.",
    "maximal": "Every state that can be steered one step nearer to the target meets an inequality.",
    "gap": "K meets an inequality of the set once that is stretched by the gap.",
    "facets": _MEANINGS["facets"],
}


def describe_invariant(result: ControlInvariant) -> Description:
    found = describe_bracket(result, "Control-invariant set", _STAYS, _INVARIANT)
    headline = found.statement.headline.replace("is invariant", "is control-invariant")
    statement = found.statement._replace(headline=headline)
    if result.status == "empty":
        words = "Wherever the system starts, no choice of inputs is sure to meet the constraints."
        cause = text(result.explanation) + " This is advice, and not part of the proof."
        statement = statement._replace(words=words, facts=[*statement.facts, ("Why", cause)])
    return found._replace(statement=statement, meanings=_MEANINGS)


def describe_rounded(result: RoundedControlSet) -> Description:
    return rounded_description(result, _STAYS, _INVARIANT)._replace(meanings=_MEANINGS)


def describe_given(result: ControlCheck) -> Description:
    claim = result.checked.claim
    relation = _INVARIANT, "some x in S has no allowed u that keeps it in S"
    symbols, facts = verdicts(claim, "C", "control-invariant", relation)
    headline, words = _verdict(result)
    if not result.passes:
        words += " <strong>Do not use S as a control-invariant safe set.</strong>"
    words = f"A set S was given to be checked. {words}"
    return Description(
        "Cross-check of a given set",
        Statement(headline, words, symbols, facts),
        _counterexamples(result),
        [("The given set S", claimed_set(claim["set"], result.problem))],
        _MEANINGS,
    )


def _verdict(result: ControlCheck) -> tuple[str, str]:
    if result.passes:
        extent = {
            True: "S is exactly C, the set of all safe states.",
            False: "S leaves some safe states out.",
            None: "It is not decided whether S holds every safe state.",
        }
        return "The given set is control-invariant and safe.", f"{_STAYS} {extent[result.maximal]}"
    if result.outcome == "EMPTY":
        return "The given set holds no state.", "No state meets all of its inequalities."
    if result.invariant is False:
        words = "At some state of S, no allowed input is sure to keep the next state in S."
        return "The given set is not control-invariant.", words
    if result.admissible is False:
        return "The given set is not inside the constraints.", "A state of S breaks a constraint."
    if result.outcome == "REFUTED":
        return "The given set is not safe.", "No set is, because C is empty."
    return "The given set is not proven safe.", "One of the verdicts below is not decided."


def _state(result: ControlCheck, x: rational.Vector, digits: int = 6) -> str:
    numbers = [rational.brief(v, digits) for v in x]
    return number_table([""], entries(result.problem.states), [(["≈"], numbers)])


def _counterexamples(result: ControlCheck) -> str:
    parts = []
    for key, example in result.counterexamples.items():
        parts.append(f"<h3>{TITLES[key]}</h3>")
        if not isinstance(example, StuckState):
            words = f"This state breaks “{text(example.row)}”. The checker confirmed it."
            parts += [paragraph(words), _state(result, example.states[0])]
            continue
        demands = [[text(d.in_words(example.inputs, example.digits))] for d in example.demands]
        words = "At this state no input meets all of these demands, as the checker confirmed."
        parts += [
            paragraph(words),
            _state(result, example.state, example.digits),
            table([], demands),
        ]
    return "".join(parts)


def describe_controllable(result: Controllable) -> Description:
    claim, steps = result.checked.claim, counted(result.steps, "step")
    appendices = [("The target T", claimed_set(claim["target"], result.problem, "T"))]
    if result.nonempty:
        statement = _reach(result, steps)
        appendices.append(("The set S", claimed_set(claim["set"], result.problem)))
    else:
        words = (
            f"Wherever the system starts, no choice of inputs is sure to bring it into the target "
            f"T after {steps} within the constraints."
        )
        headline = f"No state can be steered into the target in {steps}."
        statement = Statement(headline, words, ["K = ∅"], [])
    return Description("Controllable set", statement, "", appendices, _CHAIN_MEANINGS)


def _reach(result: Controllable, steps: str) -> Statement:
    words = (
        f"From each state of S, allowed inputs can bring the system into the target T after "
        f"{steps}, and keep it in X until then, {WHATEVER}. Each input may depend on the state "
        "that has been reached. K is the set of all states with this property. "
    )
    facts = [("Steps", f"{result.steps:,}"), ("Inequalities of S", f"{len(result.h):,}")]
    if result.gap is None:
        words, relation = words + "Nothing is proven about how much larger K is.", "∅ ≠ S ⊆ K"
    elif result.gap == 0:
        words, relation = words + "S is exactly K.", "∅ ≠ S = K"
    else:
        words += f"K lies in S stretched by {percent(result.gap)} about its center c."
        relation = "∅ ≠ S ⊆ K ⊆ c + (1 + g)(S − c)"
        center = ", ".join(map(rational.brief, result.center or ()))
        facts += [("Gap g", f"At most {percent(result.gap)}"), ("Center c", f"≈ ({center})")]
    words += (
        " <strong>Nothing is proven about what happens after that: S is not claimed to be "
        "invariant or safe, and neither is T.</strong>"
    )
    headline = f"Each state of S can be steered into the target in {steps}."
    return Statement(headline, words, [relation], facts)
