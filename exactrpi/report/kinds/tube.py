"""The report on a tube, and on the terminal set that belongs to it."""

import json
from collections.abc import Sequence

from ...certificate.document import Certified
from ...core import rational
from ...core.rational import Vector
from ...solvers.tube.nominal import own_nominal_design
from ...solvers.tube.result import SIGNALS, Tube
from ...solvers.tube.unknown_plant import model_in_words
from ..description import WHATEVER, Description, Statement
from ..markup import paragraph, table, text
from ..number_text import claimed_set, entries, number_table

_MEANINGS = {
    "nonempty": "A stated point meets every inequality of the tube, so the tube is not empty.",
    "invariant": "No step of the error from the tube, with one matrix and any disturbance, breaks "
    "one of the tube’s own inequalities.",
}
_TERMINAL_HEADLINES = {
    "determined": "The terminal set is invariant for the nominal system, and meets the tightened "
    "constraints.",
    "bracketed": "The terminal set is invariant for the nominal system and meets the tightened "
    "constraints, but is not the largest such set.",
    "empty": "The terminal set is empty: the nominal system cannot keep the tightened constraints.",
    "undetermined": "No terminal set is proven, but only an outer bound on it.",
}


def describe(result: Tube) -> Description:
    appendices = [("The tube Z", _tube_table(result))]
    if result.tightened:
        appendices.append(("The tightened constraints, exactly", _exact_constraints(result)))
    if result.uncertain_design:
        appendices.append(("The unknown plant", _unknown_plant(result)))
    title = "Tube and tightened constraints" if result.tightened else "Tube"
    return Description(title, _statement(result), appendices=appendices, meanings=_MEANINGS)


def _statement(result: Tube) -> Statement:
    words = (
        "The controller plans a <em>nominal</em> state z and input v without disturbance, and adds "
        "to v the feedback on the <em>error</em> x − z. If that error starts in the <em>tube</em> "
        f"Z, it stays there at every step, {WHATEVER}."
    )
    formulas = ["Z ≠ ∅", f"A·Z ⊕ {'(W − f)' if any(result.drift) else 'W'} ⊆ Z for every allowed A"]
    headline = "The error stays in the tube."
    if result.uncertain_design:
        words = (
            words.removesuffix(".") + ", for as long as the plan meets the tightened constraints."
        )
    if result.tightened:
        words += (
            " So the true state and input meet every constraint whenever the nominal ones meet "
            "the tightened constraints below."
        )
        formulas.append("X<sub>tightened</sub> ⊕ Z ⊆ X")
        headline = "The error stays in the tube, and the tightened constraints leave room for it."
        if result.uncertain_design:
            headline = "The error stays in the tube while the plan meets the tightened constraints."
    if not result.fits:
        headline = "The tube is invariant, but leaves the nominal system no room."
        if result.uncertain_design:
            headline = "The tube leaves the nominal system no room, so it cannot be used."
    words += " The checker does not confirm how close Z is to the smallest tube."
    words += "".join(f" <strong>{text(line)}</strong>" for line in result.cautions)
    facts = [("Inequalities of Z", f"{len(result.h):,}")]
    if any(result.drift):
        drift = ", ".join(map(rational.brief, result.drift))
        facts.append(("Nominal system", f"z⁺ = A z + f, with f ≈ ({drift})"))
    if result.tightened:
        lines = (f"{text(row.text)} (from {text(row.name)})" for row in result.tightened)
        facts.append(("Tightened constraints", "<br>".join(lines)))
    return Statement(headline, words, formulas, facts)


def _unknown_plant(result: Tube) -> str:
    assert result.uncertain_design is not None
    assert result.nominal_model is not None
    words = (
        "<strong>Compare this with the design data.</strong> It is the uncertain design, from the "
        "certificate’s notes. Section 2 shows its middle model, whose W includes the mismatch. For "
        "this report, exactrpi derived that again and confirmed that it is <em>exactly</em> the "
        "same."
    )
    rows = [
        (text(key), text(json.dumps(value, ensure_ascii=False).replace('"', "")))
        for key, value in result.uncertain_design.written.items()
    ]
    model = paragraph(text(model_in_words(result.nominal_model)))
    return paragraph(words) + table([], rows, "facts") + model


def _tube_table(result: Tube) -> str:
    if result.numbers == "exact":
        return claimed_set(result.checked.claim["set"], result.problem, "Z")
    lines = [(*a, b) for a, b in zip(result.H, result.h, strict=True)]
    rows = [([str(i)], [repr(float(v)) for v in line]) for i, line in enumerate(lines, 1)]
    return paragraph(
        "An error is in Z if it meets every row: the sum of coefficient × error ≤ bound. Each "
        "number stands for the nearest number in IEEE 754 double precision, which the "
        "certificate has in full."
    ) + number_table(["No."], entries(result.problem.states), rows, True)


def _exact_constraints(result: Tube) -> str:
    def numbers(values: Vector) -> str:
        return ", ".join(map(rational.text, values))

    rows = [
        [text(row.name), SIGNALS[row.signal], numbers(row.normal), numbers((row.offset,))]
        for row in result.tightened
    ]
    words = (
        "The nominal signal must meet every row: the sum of coefficient × entry ≤ bound. The "
        "checker confirmed these bounds for the rows of the closed loop, of which they are a "
        "restatement."
    )
    return paragraph(words) + table(["From", "Signal", "Coefficients", "Bound"], rows, "numbers")


def terminal_of(results: Sequence[Certified]) -> Certified | None:
    """The certificate about M of the nominal problem, if the first result is a tube."""
    if not isinstance(tube := results[0], Tube):
        return None
    return next(
        (r for r in results if "status" in r.checked.claim and tube.is_about_nominal(r)), None
    )


def as_terminal(result: Certified, found: Description) -> Description:
    """The description of M, told as that of a terminal set."""
    words = (
        "This certificate is about the <em>nominal</em> problem: the closed loop without "
        "disturbance, with the tightened constraints as its X. Its safe set is the terminal set. "
    )
    headline = _TERMINAL_HEADLINES[result.checked.claim["status"]]
    if result.exactness != "exact" and result.outcome == "NOT DECIDED":
        headline = "No terminal set is proven."
    statement = found.statement._replace(
        headline=" ".join([headline, *map(text, result.flatness)]),
        words=words + found.statement.words,
    )
    return found._replace(title="Terminal set", statement=statement)


def belonging(results: Sequence[Certified]) -> str:
    """What ties a tube to the other certificates of its report, or what the report lacks."""
    if not isinstance(tube := results[0], Tube):
        return ""
    # Alone, the tube has its own words on the first page, and they include the cautions.
    cautions = tube.cautions if len(results) > 1 else ()
    return _ties(tube, results) + "".join(
        paragraph(f"<strong>{text(c)}</strong>") for c in cautions
    )


def _ties(tube: Tube, results: Sequence[Certified]) -> str:
    if not tube.tightened:
        return ""
    others = [i for i, r in enumerate(results, 1) if i > 1 and tube.is_about_nominal(r)]
    if not others:
        return paragraph("This report has no certificate of a terminal set for the tube.")
    digest = results[others[0] - 1].checked.verdict.problem_sha256
    if own_nominal_design(tube.model) and digest == tube.nominal.sha256:
        return paragraph(
            f"<strong>The certificates belong together.</strong> Certificate {others[0]} is about "
            "the nominal plant under the terminal gain, within the tube’s tightened constraints. "
            "That step is exactrpi’s, not the checker’s."
        )
    if tube.model_exactness != "exact" and digest != tube.nominal.sha256:
        return paragraph(
            f"<strong>Certificate {others[0]} leaves out the error of sampling, so its set is NOT "
            "proven invariant for the nominal plant.</strong> Run <code>exactrpi tube</code> again."
        )
    if f"Nominal problem SHA-256: {digest}" not in tube.checked.verdict.lines:
        return paragraph(
            f"<strong>The certificates belong together.</strong> Certificate {others[0]} is about "
            "the tube’s tightened constraints, and the nominal plant with its error of sampling. "
            "That step is exactrpi’s, not the checker’s."
        )
    return paragraph(
        "<strong>The certificates belong together.</strong> From the tube’s tightened constraints "
        f"the checker derives the nominal problem, with the SHA-256 <code>{digest[:16]}</code>…, "
        f"and that is the problem of certificate {' and '.join(map(str, others))}."
    )
