"""The open-loop design in a report. It is shown only if it gives exactly the certified problem."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..certificate.document import Certified
from ..models.design import confirmed
from ..problem import Problem
from .markup import bullets, counted, paragraph, table, text
from .number_text import matrix_table, number_table, quotient, symbols
from .problem_data import ball

# In the order of reading, with what each one is.
_MATRICES = {
    "A": "the open-loop state matrix",
    "B": "the input matrix",
    "E": "the disturbance matrix",
    "f": "the constant term",
    "K": "the gain",
    "setpoint": "the state that is to be held",
    "C": "the output matrix",
    "D": "the feedthrough matrix",
}
# With the letter of the vector that each one bounds.
_SETS = {
    "X": ("the state constraints", "x"),
    "U": ("the input constraints", "u"),
    "Y": ("the output constraints", "y"),
    "XU": ("the joint constraints on z = (x, u)", "z"),
    "W": ("the disturbances", "w"),
}
_UNCONFIRMED = (
    "The notes of a certificate describe an open-loop design, but it could <strong>NOT be "
    "confirmed</strong> to give the certified problem. So it is not shown."
)


def designed_problem(results: Sequence[Certified]) -> Problem | None:
    """The problem rebuilt from the first noted design that gives exactly the certified one."""
    noted = (result for result in results if "design" in result.checked.notes)
    rebuilt = (confirmed(result.checked.notes["design"], result.problem) for result in noted)
    return next(filter(None, rebuilt), None)


def design_section(results: Sequence[Certified], rebuilt: Problem | None) -> str:
    """Empty if no certificate names a design."""
    if rebuilt is None or (design := rebuilt.design) is None:
        noted = any("design" in result.checked.notes for result in results)
        return f'<p class="absent">{_UNCONFIRMED}</p>\n' * noted
    parts = [
        "<h3>The design</h3>",
        paragraph(
            "<strong>Compare this with the design data.</strong> It comes from the certificate’s "
            "notes. For this report, exactrpi built the problem from it again and confirmed that "
            "it gives <em>exactly</em> the certified problem below. That step is exactrpi’s, not "
            "the checker’s."
        ),
        table([], _facts(design), "facts"),
        _parameters(design.get("parameters", {})),
        *(
            f"<h4>{key}, {what}</h4><div>{_matrices(key, design[key])}</div>"
            for key, what in _MATRICES.items()
            if key in design
        ),
        _weights(design.get("lqr", {})),
        *(
            f"<h4>{key}, {what}</h4>{_set(letter, design[key])}"
            for key, (what, letter) in _SETS.items()
            if key in design
        ),
    ]
    if rebuilt.reading:
        parts += ["<h4>How the design became the problem</h4>", bullets(map(text, rebuilt.reading))]
    return "".join(parts)


def sampling_note(rebuilt: Problem | None) -> str:
    """For the first page: what a verdict on the enclosure of a sampled plant says of the plant."""
    if rebuilt is None or (rebuilt.design or {}).get("time") != "continuous":
        return ""
    return paragraph(
        "<strong>The model encloses a sampled continuous-time plant.</strong> A set that is safe "
        "for the model is safe for that plant at the samples. A state that is unsafe for the "
        "model may still be safe for the plant."
    )


def constant_note(rebuilt: Problem | None) -> str:
    """A remark for wherever w is shown, if a setpoint or a constant term has shifted W."""
    design = (rebuilt and rebuilt.design) or {}
    causes = {"f": "the constant term f", "setpoint": "the setpoint"}
    named = " and ".join(words for key, words in causes.items() if key in design)
    constant = rebuilt.loop.constant if rebuilt and rebuilt.loop else None
    if not named or (constant is not None and not any(constant)):
        return ""
    words = (
        "<strong>Here w is not the disturbance alone.</strong> It includes a constant that comes "
        f"from {named} of the design"
    )
    if constant is None:
        return f"{words}."
    values = ", ".join(quotient(v.numerator, v.denominator) for v in constant)
    return f"{words}: ({values}). The disturbance’s own effect is w less that constant."


def _facts(design: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The plant's equation, the control law and the sample time."""
    terms = ["A x", *["B u"] * ("B" in design), "E w" if "E" in design else "w" * ("W" in design)]
    right = " + ".join(filter(None, [*terms, "f" * ("f" in design)]))
    continuous = design.get("time") == "continuous"
    plant = f"dx/dt = {right}" if continuous else f"x⁺ = {right}"
    if "C" in design:
        plant += ", with the output y = C x" + " + D u" * ("D" in design)
    facts = [("Plant", plant)]
    if "K" in design:
        law = "u = −K" if "-" in design["feedback"] else "u = K"
        held = " (x − setpoint) + the input that holds the setpoint"
        facts.append(("Control law", law + (held if "setpoint" in design else " x")))
    if "sample_time" in design:
        hold = ", under a zero-order hold" * continuous
        facts.append(("Sample time", text(str(design["sample_time"])) + hold))
    if "pairing" in design:
        facts.append(("Pairing of vertices", text(str(design["pairing"]))))
    if "switching" in design:
        facts.append(("Switching", _rule(design["switching"])))
    return facts


def _rule(rule: Mapping[str, Any]) -> str:
    if "dwell" in rule:
        return f"Each mode lasts at least {counted(rule['dwell'], 'step')}"
    if "misses" not in rule:
        return "By the graph below"
    misses, window = counted(rule["misses"], "miss", "misses"), counted(rule["window"], "step")
    inputs = {"zero": ". At a miss the input is zero", "hold": ". At a miss the input is held"}
    return f"At most {misses} in any {window}{inputs.get(rule.get('on_miss', ''), '')}"


def _cells(values: Sequence[Any]) -> list[str]:
    return [text(str(value)) for value in values]


def _parameters(parameters: Mapping[str, Any]) -> str:
    rows = [
        (text(name), " to ".join(_cells(value if isinstance(value, list) else [value])))
        for name, value in parameters.items()
    ]
    return (
        "<h4>Parameters</h4>" + table(["Name", "Value or range"], rows, "compact") if rows else ""
    )


def _matrices(name: str, value: Any) -> str:
    """A column, a matrix, an interval of matrices, or a list of vertices or of modes."""
    if isinstance(value, Mapping):
        return "".join(_matrices(f"{name}, {text(end)}", part) for end, part in value.items())
    if not any(isinstance(item, list | Mapping) for item in value):
        return matrix_table(name, [[cell] for cell in _cells(value)])
    if all(isinstance(line, list) and not any(isinstance(v, list) for v in line) for line in value):
        return matrix_table(name, [*map(_cells, value)])
    return "".join(_matrices(f"{name} ({j + 1})", item) for j, item in enumerate(value))


def _weights(weights: Mapping[str, Any]) -> str:
    if not weights:
        return ""
    words = "The proof is about K as shown. That K came from these weights is NOT confirmed."
    tables = "".join(_matrices(text(name), value) for name, value in weights.items())
    return f"<h4>The LQR weights</h4>{paragraph(words)}<div>{tables}</div>"


def _set(letter: str, form: Any) -> str:
    if isinstance(form, list):  # One for each mode or node.
        parts = (
            paragraph(f"No. {i}, counting from 0:") + _set(letter, f) for i, f in enumerate(form)
        )
        return "".join(parts)
    if form is None:
        return paragraph("None.")
    if form.keys() == {"lower", "upper"}:
        names = symbols(letter, len(form["lower"]))
        rows = zip(names, _cells(form["lower"]), _cells(form["upper"]), strict=True)
        return table(["Entry", "at least", "at most"], rows, "numbers matrix")
    if form.keys() == {"H", "h"} and form["h"]:
        pairs = enumerate(zip(form["H"], form["h"], strict=True))
        lines = [([str(i + 1)], _cells([*a, b])) for i, (a, b) in pairs]
        return number_table(["No."], symbols(letter, len(form["H"][0])), lines, bound=True)
    if "generators" in form:
        return ball(
            text(str(form["p"])), _cells(form["center"]), [*map(_cells, form["generators"])]
        )
    return "".join(_matrices(text(key), part) for key, part in form.items())
