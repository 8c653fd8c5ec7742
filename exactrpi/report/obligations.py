"""What the checker confirmed, one obligation a line."""

from collections.abc import Mapping

from ..certificate.document import Certified
from .markup import paragraph, table, text

# Under the checker's own names, in the order of reading.
MEANINGS = {
    "rule": "Each mode that the design allows next is one that the problem allows next.",
    "sampling": "Stated matrices and error bounds enclose every solution of a continuous plant "
    "over one sample.",
    "step": "One matrix of the problem, with its W, covers the design’s steps at a vertex of the "
    "plant and of the controller.",
    "design limits": "A limit of the design, or a bound that the sampling relies on, follows from "
    "the problem’s constraints.",
    "closure": "An inequality that was left out of an iterate follows from those that were kept.",
    "outer bound": "Every kept inequality was followed up to the last step, so M lies inside that "
    "iterate. This says nothing about invariance.",
    "nonempty": "A stated point meets every inequality of the set, so the set is not empty.",
    "empty": "Inequalities of the set add up to the contradiction 0 ≤ −1, so it holds no state.",
    "index": "A stated point lies in the last iterate but one and not in the last, so no fewer "
    "steps would do.",
    "facets": "The listed inequalities imply every other kept one, and none of them can be left "
    "out. One point can show that for a whole chain of them.",
    "hull": "A vertex of the given set meets the inequalities that stand for the set.",
    "definite": "The matrix P is positive definite, so the set is an ellipsoid.",
    "within": "A stated box around W or the starting region holds it on one side.",
    "admissible": "The set meets a constraint of X.",
    "invariant": "No step from the set, with one matrix and any disturbance, breaks one of the "
    "set’s own inequalities.",
    "maximal": "M meets an inequality of the set, so the set leaves no safe state out.",
    "close": "A stated point lies in M. Such points bound M’s widths from below.",
    "excess": "The set passes an inequality of M by no more than the tolerance.",
    "deficit": "M passes an inequality of the set by no more than the tolerance.",
    "initial": "The starting region has a point, and meets an inequality of the safe set.",
    "outer": "An inequality holds on M, because it follows from X and from M being invariant.",
    "gap": "M meets an inequality of the set once that is stretched by the gap.",
    "common": "A stated point lies in the set of every node, or their inequalities contradict.",
    "steered": "Some allowed input keeps every successor of a state within an inequality.",
    "stuck": "No allowed input keeps every successor of a stated point in the set.",
    "runaway": "No allowed input undoes as much as the disturbance can do towards one limit.",
    "tightened": "A constraint, once tightened, leaves room for every error in the tube.",
    "contraction": "A measure of the state’s size changes by at most the upper growth rate a step.",
    "growth": "A stated product of the matrices grows at least at the lower growth rate.",
    "ellipsoid": "An ellipsoid around the origin is invariant and lies strictly inside X.",
    "support": "A stated point of W is the worst disturbance for an inequality.",
    "box": "A state is bounded on one side. Other checks use such bounds to allow for their "
    "shortened numbers.",
}
# Where the claim is a "no", what the checker confirms under the same name is a counterexample.
_REFUTATIONS = {
    "admissible": "A stated point of the set breaks a constraint of X.",
    "invariant": "From a stated point of the set, one step leads out of the set.",
    "maximal": "A stated point of M is not in the set.",
    "initial": "A stated point of the starting region breaks an inequality that all safe states "
    "meet.",
}
_WITH_INPUTS = {
    "invariant": "From a stated point of the set, no allowed input keeps every successor in it.",
    "maximal": "A stated point of C is not in the set.",
}
_AT_VERTICES = {
    "admissible": "A vertex of the set meets every constraint of X.",
    "invariant": "No step from a vertex of the set leads out of the set.",
    "excess": "A vertex of the set passes no inequality of M by more than the tolerance.",
}
_FOR_ELLIPSOIDS = {
    "hull": "A stated vertex of W or of the starting region meets its inequalities.",
    "invariant": "No step from the ellipsoid, with one matrix and one part of W, leads out of it.",
    "initial": "The starting region has a point, and a part of the region lies in the ellipsoid.",
}


def obligations_section(result: Certified, own_meanings: Mapping[str, str]) -> str:
    claim, counts = result.checked.claim, dict(result.checked.verdict.obligations)
    meanings = MEANINGS | (_AT_VERTICES if "vertices" in (claim.get("set") or ()) else {})
    meanings |= _FOR_ELLIPSOIDS if claim["kind"] == "ellipsoid" else {}
    meanings |= own_meanings
    if not result.has_modes:
        counts.pop("common", None)  # With one node it repeats "nonempty".
    if claim["kind"] == "mrpi":  # These are checked even where they take no step of their own.
        counts.setdefault("closure", 0)
        if claim["status"] == "undetermined":
            counts["outer bound"] = 1
        if claim["status"] == "determined":
            meanings["closure"] += " A further step adds nothing new, so the last iterate is M."
    rows, refutations = [], _REFUTATIONS | (_WITH_INPUTS if result.problem.m else {})
    for name in [*(n for n in meanings if n in counts), *sorted(counts.keys() - meanings.keys())]:
        meaning, outcome = meanings.get(name, ""), "Checked"
        if name in refutations and claim.get(name) is False:
            word = "safe" if name == "initial" else name
            meaning, outcome = refutations[name], f"<strong>Checked: NOT&nbsp;{word}</strong>"
        rows.append((text(name), meaning, f"{counts[name]:,}", outcome))
    if not rows:
        return paragraph("The certificate needed no check beyond that of its form.")
    words = (
        "The proof falls into <em>obligations</em>. The count is the number of checks that the "
        "checker made under each; one failure would have made it reject the certificate. "
        "“Checked” says that the proof is right, not that the verdict is favourable."
    )
    if claim["kind"] in ("set", "analysis") and result.checked.proof.get("run"):
        maximal = "C" if result.problem.m else "M"
        words += f" The counts include the proof about {maximal} that this certificate rests on."
    head = ["Obligation", "What it shows", "Count", "Result"]
    return paragraph(words) + table(head, rows, "obligations")
