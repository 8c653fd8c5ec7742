"""A checked claim in an assessor's words. Nothing here reads the unchecked notes.

The checker's exit status is not enough for a verdict: it is also 0 for a set that is empty, or
only close to M.
"""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

from ..certificate.document import Certified
from .markup import counted, text

Tone = Literal["proven", "failed", "open"]
Claim = Mapping[str, Any]

ANSWERS = {True: "Proven yes", False: "Proven NO", None: "Not decided"}
KINDS = {
    "mrpi": "Maximal safe set",
    "set": "Cross-check of a given set",
    "rounded": "Rounded set",
    "analysis": "Analysis",
}
_WHATEVER = "whichever of the allowed matrices and disturbances act"
_INVARIANT = "A·{0} ⊕ W ⊆ {0} for every allowed A"


class Verdict(NamedTuple):
    """`words`, `symbols` and `facts` are HTML. Only the tone "proven" is a pass."""

    tone: Tone
    word: str
    headline: str
    words: str
    symbols: Sequence[str]
    facts: Sequence[tuple[str, str]]


def verdict(result: Certified) -> Verdict:
    claim = result.checked.claim
    kinds = {"mrpi": _maximal, "set": _given, "rounded": _rounded, "analysis": _analysis}
    return kinds[claim["kind"]](claim)


def _maximal(claim: Claim) -> Verdict:
    steps, last = counted(claim["steps"], "step"), f"X<sub>{claim['steps']}</sub>"
    index = "Not proven"
    if claim["index"] is not None:
        index = f"{claim['index']}: the least k with X<sub>k</sub> = M"
    facts = [("Determination index", index)]
    if claim["status"] == "undetermined":
        words = (
            f"The proof looks only {steps} ahead. All that is proven is that no state "
            f"outside the set {last} is safe. States inside {last} may be unsafe too, and there "
            f"may be no safe state at all. <strong>Do not use {last} as a safe set.</strong>"
        )
        symbols = [f"M ⊆ {last}", "nothing is proven about invariance"]
        facts.append(("Facets of M", "Not known"))
        return Verdict("open", "NOT DECIDED", "No safe set is established.", words, symbols, facts)
    soon = f"some allowed sequence of matrices and disturbances breaks a constraint within {steps}"
    if claim["status"] == "empty":
        words = f"Wherever the system starts, {soon}."
        if not claim["steps"]:
            words = "The constraints contradict each other: no state meets them all."
        facts.append(("Facets of M", "None: M is empty"))
        headline = "It is proven that no state is safe."
        return Verdict("failed", "EMPTY", headline, words, [f"M = {last} = ∅"], facts)
    outside = soon if claim["steps"] else "a constraint is broken already"
    words = (
        "There are safe states, and the set M in this report holds exactly those. Started in M, "
        f"the system stays in M and meets every constraint at every step, {_WHATEVER}. From any "
        f"state outside M, {outside}."
    )
    facets = "Not proven: some of the listed inequalities may be redundant"
    if claim["facets"] is not None:
        facets = f"{claim['facets']:,}: the inequalities that describe M, none redundant"
    symbols = [f"M = {last} ≠ ∅", "M ⊆ X", _INVARIANT.format("M")]
    facts.append(("Facets of M", facets))
    headline = "The set of safe states is known exactly, and is not empty."
    return Verdict("proven", "PROVEN", headline, words, symbols, facts)


def _answers(claim: Claim, questions: Mapping[str, str]) -> list[tuple[str, str]]:
    return [
        (question, ANSWERS[True] if claim[key] else f"<strong>{ANSWERS[claim[key]]}</strong>")
        for key, question in questions.items()
    ]


def _relations(claim: Claim, relations: Mapping[str, tuple[str, str]]) -> list[str]:
    return [pair[not claim[key]] for key, pair in relations.items() if claim[key] is not None]


def _given(claim: Claim) -> Verdict:
    questions = {
        "nonempty": "S holds a state?",
        "admissible": "S is inside X?",
        "invariant": "S is invariant?",
        "maximal": "S equals M?",
    }
    relations = {
        "nonempty": ("S ≠ ∅", "S = ∅"),
        "admissible": ("S ⊆ X", "S ⊈ X"),
        "invariant": (_INVARIANT.format("S"), "A·S ⊕ W ⊈ S for some allowed A"),
        "maximal": ("S = M", "S ≠ M"),
    }
    facts, close = _answers(claim, questions), claim["close"] is not None
    if close:
        within = f"Within {text(claim['close'])} of M’s widths, where those are finite. "
        within += "Close does not mean invariant."
        facts.append(("S is close to M?", within))
    tone: Tone
    if claim["nonempty"] is False:
        tone, word, headline = "failed", "EMPTY", "The given set holds no state."
        words = "An empty set is invariant and inside X only because there is nothing in it."
    elif False in (claim["admissible"], claim["invariant"]):
        faults = {
            "admissible": ("inside the constraints", "A state of S breaks a constraint."),
            "invariant": ("invariant", "From some state of S, one allowed step leads out of S."),
        }
        found = [fault for key, fault in faults.items() if claim[key] is False]
        tone, word = "failed", "REFUTED"
        headline = f"The given set is not {' and not '.join(name for name, _ in found)}."
        words = " ".join(sentence for _, sentence in found)
    elif claim["nonempty"] and claim["admissible"] and claim["invariant"]:
        tone, word, headline = "proven", "PROVEN", "The given set is invariant and safe."
        words = f"Started in S, the system stays in S and meets every constraint, {_WHATEVER}. "
        words += {
            True: "S is exactly M: it holds every safe state.",
            False: "S is smaller than M: it leaves some safe states out.",
            None: "Whether S holds every safe state is not decided.",
        }[claim["maximal"]]
    else:
        tone, word, headline = "open", "NOT DECIDED", "The given set is not proven safe."
        words = "The certificate does not show that S is nonempty, inside X and invariant."
    if tone != "proven":
        words += " S is close to M, but that does not make it invariant." * close
        words += " <strong>Do not use S as an invariant safe set.</strong>"
    words = "A set S was given to be checked. " + words
    return Verdict(tone, word, headline, words, _relations(claim, relations), facts)


def _rounded(claim: Claim) -> Verdict:
    names = {24: "IEEE 754 single precision", 53: "IEEE 754 double precision"}
    binary = " or ".join(names.get(bits, f"{bits} bits") for bits in dict.fromkeys(claim["binary"]))
    stored = f", and with each rounded to the nearest number in {binary}" if binary else " only"
    words = (
        "The set S in this report is given by decimal numbers. Started in S, the system "
        f"stays in S and meets every constraint at every step, {_WHATEVER}. This holds with the "
        f"numbers of S as written{stored}. S is not claimed to hold every safe state."
    )
    symbols = ["∅ ≠ S ⊆ X", _INVARIANT.format("S"), "hence S ⊆ M"]
    facts = [("Inequalities of S", f"{len(claim['set']['h']):,}")]
    return Verdict(
        "proven", "PROVEN", "The rounded set is invariant and safe.", words, symbols, facts
    )


def _analysis(claim: Claim) -> Verdict:
    questions = {
        "stable": "The system is stable?",
        "nonempty": "A safe state exists?",
        "finitely_determined": "The iteration ends?",
        "origin": "The origin is safe?",
    }
    relations = {
        "stable": ("ρ &lt; 1", "ρ ≥ 1"),
        "nonempty": ("M ≠ ∅", "M = ∅"),
        "finitely_determined": ("M = X<sub>k</sub> for some k", "M ≠ X<sub>k</sub> for all k"),
        "origin": ("0 ∈ M", "0 ∉ M"),
    }
    facts, symbols = _answers(claim, questions), _relations(claim, relations)
    bounds = [
        f"{side} {text(claim[key])}"
        for key, side in (("rate_lower", "at least"), ("rate_upper", "at most"))
        if claim[key] is not None
    ]
    facts.append(
        ("Growth rate ρ", "Proven " + " and ".join(bounds) if bounds else "No bound is proven")
    )
    words = (
        "This certificate answers questions about the system, and offers no set for use. "
        "<em>Stable</em> means that without disturbance the state decays exponentially under "
        "every sequence of allowed matrices: the worst long-run growth a step, the joint spectral "
        "radius ρ, is below 1."
    )
    phrases = {
        "stable": ("the system is stable", "the system is not stable"),
        "nonempty": ("safe states exist", "no state is safe"),
        "finitely_determined": ("the iteration ends", "the iteration does not end"),
    }
    if failures := [no for key, (_, no) in phrases.items() if claim[key] is False]:
        headline = f"It is proven that {' and that '.join(failures)}."
        return Verdict("failed", "REFUTED", headline, words, symbols, facts)
    if unknown := [yes for key, (yes, _) in phrases.items() if claim[key] is None]:
        headline = f"It is not known whether {' or whether '.join(unknown)}."
        return Verdict("open", "NOT DECIDED", headline, words, symbols, facts)
    headline = "The system is stable, safe states exist and the iteration ends."
    return Verdict("proven", "PROVEN", headline, words, symbols, facts)
