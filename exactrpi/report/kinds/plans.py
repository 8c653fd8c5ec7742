"""The report on a control-invariant set that is given by plans."""

from ...core.labels import numbered
from ...solvers.control.plan_result import PlannedSet
from ..description import WHATEVER, Description, Statement
from ..markup import text
from ..number_text import entries, set_table

_WORDS = (
    "A <em>plan</em> of a state x is an input u and further numbers v for which (x, u, v) lies in "
    "the polyhedron P. S is the set of the states that have a plan. The input of each plan is "
    f"allowed and keeps the next state in S, {WHATEVER}. A controller that always applies the "
    "input of a plan meets every constraint for ever. <strong>Nothing is claimed for a controller "
    "that does not, or about how much larger C is.</strong>"
)
_MEANINGS = {
    "nonempty": "A stated point meets every inequality of P, so some state has a plan.",
    "admissible": "P meets a constraint on the state or on the input.",
    "invariant": "After a step with one matrix, the stated next plan meets an inequality of P.",
    "initial": "The starting region has a point, and a stated plan that is linear in the start "
    "meets an inequality of P.",
    "plans": "A stated number bounds what the disturbance adds to an inequality of P.",
}


def describe(result: PlannedSet) -> Description:
    problem = result.problem
    names = entries([*problem.states, *problem.inputs, *numbered("v", result.later)])
    symbols = ["S = {x : (x, u, v) ∈ P for some u and v}", "∅ ≠ S ⊆ C ⊆ X"]
    facts = [("Inequalities of P", f"{result.rows:,}"), ("Entries of v", f"{result.later:,}")]
    facts.append(("Distance from C", text(str(result.shares or "Nothing is known about it."))))
    headline = "The states that have a plan form a safe, control-invariant set."
    return Description(
        "Control-invariant set, given by plans",
        Statement(headline, _WORDS, symbols, facts),
        appendices=[("The polyhedron P", set_table(result.checked.claim["set"], names, "P"))],
        meanings=_MEANINGS,
    )
