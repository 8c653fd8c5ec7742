"""The report on a given set: its verdicts, the counterexamples, and the set itself."""

from collections.abc import Mapping

from ...certificate.claims import Claim
from ...certificate.trajectory import Counterexample
from ...core.labels import counted, in_words
from ...core.rational import Vector
from ...judging.result import CrossCheck
from ...problem.problem import Problem
from ..description import (
    INVARIANT,
    INVARIANT_ON_EDGES,
    WHATEVER,
    Description,
    Facts,
    Statement,
    answers,
    decided,
)
from ..markup import paragraph, text
from ..number_text import claimed_set, entries, number_table, quotient, symbols
from ..problem_data import node_names


def describe(result: CrossCheck) -> Description:
    appendix = ("The given set S", claimed_set(result.checked.claim["set"], result.problem))
    title = "Cross-check of a given set"
    moves = any(
        example.matrices and example.w is None for example in result.counterexamples.values()
    )
    details = counterexample_sections(result.counterexamples, result.problem)
    return Description(title, _statement(result), details, [appendix], shows_w=moves)


def verdicts(
    claim: Claim, M: str, invariant: str, relation: tuple[str, str], where: str = ""
) -> tuple[list[str], Facts]:
    """The verdicts on a given set, in symbols and as answers. `relation` is for yes and no."""
    questions = {
        "nonempty": f"S holds a state{where}?",
        "admissible": "S is inside X?",
        "invariant": f"S is {invariant}?",
        "maximal": f"S equals {M}?",
    }
    relations = {
        "nonempty": ("S ≠ ∅", "S = ∅"),
        "admissible": ("S ⊆ X", "S ⊈ X"),
        "invariant": relation,
        "maximal": (f"S = {M}", f"S ≠ {M}"),
    }
    facts = answers(claim, questions)
    if (close := claim["close"]) is not None:
        within = f"Within {text(close)} of {M}’s widths, where those are finite. "
        facts.append((f"S is close to {M}?", within + "Close does not mean invariant."))
    return decided(claim, relations), facts


def _statement(result: CrossCheck) -> Statement:
    claim, switching, close = result.checked.claim, result.has_modes, result.close
    relation = INVARIANT.format("S"), "A·S ⊕ W ⊈ S for some allowed A"
    if switching:
        leak = "A·S<sub>from</sub> ⊕ W ⊈ S<sub>to</sub> on some edge"
        relation = INVARIANT_ON_EDGES.format("S"), leak
    formulas, facts = verdicts(claim, "M", "invariant", relation, " at some node" * switching)
    if result.outcome == "EMPTY":
        headline = "The given set holds no state."
        words = "An empty set is invariant and inside X only because there is nothing in it."
    elif result.outcome == "REFUTED":
        faults = {
            "admissible": ("inside the constraints", "A state of S breaks a constraint."),
            "invariant": ("invariant", "From some state of S, one allowed step leads out of S."),
        }
        found = [fault for key, fault in faults.items() if claim.get(key) is False]
        headline = f"The given set is not {' and not '.join(name for name, _ in found)}."
        words = " ".join(sentence for _, sentence in found)
        if not found:
            headline, words = "The given set is not safe.", "No set is, because M is empty."
            if empty := [held.node or 0 for held in result.sets if held.primary and held.empty]:
                headline = "The given set is not safe at every node."
                words = f"It holds no state at {node_names(result.problem, empty)}."
            elif switching:
                words = "No set is, because M is empty at some node."
    elif result.passes:
        headline = "The given set is invariant and safe."
        words = f"Started in S, the system stays in S and meets every constraint, {WHATEVER}. "
        if switching:
            words = (
                "Started in the set of its node, the system is in the set of every node that it "
                f"visits, and meets every constraint, {WHATEVER} along the graph. "
            )
        words += {
            True: "S is exactly M: it holds every safe state.",
            False: "S is smaller than M: it leaves some safe states out.",
            None: "Whether S holds every safe state is not decided.",
        }[claim["maximal"]]
    else:
        headline = "The given set is not proven safe."
        words = "The certificate does not show that S is nonempty, inside X and invariant."
    if not result.passes:
        words += " S is close to M, but that does not make it invariant." * close
        words += " <strong>Do not use S as an invariant safe set.</strong>"
    words = f"A set S{' for each node' * switching} was given to be checked. {words}"
    return Statement(headline, words, formulas, facts)


def _rounded(x: Vector) -> list[str]:
    return [quotient(v.numerator, v.denominator) for v in x]


def trajectory_tables(example: Counterexample, names: list[str]) -> str:
    nodes = [[str(node)] for node in example.nodes] or [[]] * len(example.states)
    states = [([str(t), *nodes[t]], _rounded(x)) for t, x in enumerate(example.states)]
    title, acting = "Matrix", [f"A<sub>{j + 1}</sub>" for j in example.matrices]
    if example.settings and any(example.settings):
        title, acting = "Parameters", [text(in_words(s)[1:-1]) for s in example.settings]
    pushes = example.disturbances if example.w is None else example.w
    moves = [([f"{t}→{t + 1}", acting[t]], _rounded(w)) for t, w in enumerate(pushes)]
    causes = number_table(["Step", title], symbols("w", len(pushes[0])), moves) if moves else ""
    return number_table(["Step", *["Node"] * bool(example.nodes)], names, states) + causes


def counterexample_sections(examples: Mapping[str, Counterexample], problem: Problem) -> str:
    titles = {
        "admissible": "A state of S that breaks a constraint",
        "invariant": "A step out of S",
        "outside": "A way from S to a broken constraint",
        "maximal": "A safe state that S leaves out",
    }
    parts = []
    for key, example in examples.items():
        steps, (amount,) = len(example.matrices), _rounded((example.violation,))
        when = f"After {counted(steps, 'step')}, the state" if steps else "This state"
        words = f"{when} breaks “{text(example.row)}” by {amount}. "
        if not example.of_design:
            words += "<strong>This is known only for the enclosure, not for the plant.</strong> "
        if key == "outside":
            words += (
                "<strong>Not part of the proof:</strong> exactrpi replayed this in exact "
                "arithmetic from a note in the certificate, but the checker has not seen it."
            )
        else:
            words += "The checker confirmed the state at step 0; exactrpi computed the rest."
        parts += [
            f"<h3>{titles[key]}</h3>",
            paragraph(words),
            trajectory_tables(example, entries(problem.states)),
        ]
    return "".join(parts)
