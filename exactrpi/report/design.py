"""The open-loop design in a report. It is shown only if it gives exactly the certified problem."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ..certificate.document import Certified
from ..core import rational
from ..core.labels import counted
from ..design.controller import METHODS
from ..design.design import Design, Signal
from ..design.layout import loop_states
from ..geometry import forms
from ..problem.problem import Problem
from ..problem.switching import Rule
from .block_diagram import block_diagram
from .markup import bullets, paragraph, table, text
from .number_text import entries, matrix_table, quotient, set_table, symbols

# In the order of reading: what each one is, and the sets whose signals its rows and columns are.
_MATRICES = {
    "A": ("the open-loop state matrix", "X", "X"),
    "B": ("the input matrix", "X", "U"),
    "E": ("the disturbance matrix", "X", "W"),
    "f": ("the constant term", "X"),
    "K": ("the gain", "U", "seen"),
    "setpoint": ("the state that is to be held", "X"),
    "C": ("the output matrix", "Y", "X"),
    "D": ("the feedthrough matrix", "Y", "U"),
    "F": ("the disturbance’s direct effect on the output", "Y", "W"),
}
_SETS = {
    "X": "the state constraints",
    "U": "the input constraints",
    "dU": "the constraints on the change of the input",
    "Y": "the output constraints",
    "XU": "the joint constraints on (x, u)",
    "W": "the disturbances",
}
_UNCONFIRMED = (
    "The notes of a certificate describe an open-loop design, but it could <strong>NOT be "
    "confirmed</strong> to give the certified problem. So it is not shown."
)


def designed_problem(results: Sequence[Certified]) -> Problem | None:
    """The first certificate's problem, with the first design that is confirmed to give it."""
    same = (r for r in results if r.checked.verdict.problem_sha256 == results[0].problem.sha256)
    return next(filter(None, (result.designed for result in (results[0], *same))), None)


def design_section(results: Sequence[Certified], rebuilt: Problem | None) -> str:
    """Empty if no certificate names a design."""
    if rebuilt is None or rebuilt.reduction is None:
        noted = any("design" in result.checked.notes for result in results)
        return f'<p class="absent">{_UNCONFIRMED}</p>\n' * noted
    design = rebuilt.reduction.design
    written = design.written
    if "setpoint" in written:
        written["setpoint"] = rational.texts(design.setpoint)
    parts = [
        "<h3>The design</h3>",
        paragraph(
            "<strong>Compare this with the design data.</strong> It comes from the certificate’s "
            "notes. For this report, exactrpi built the problem from it again and confirmed that "
            "it gives <em>exactly</em> the certified problem below."
        ),
        block_diagram(design),
        table([], _facts(design), "facts"),
        _parameters(written.get("parameters", {})),
        *(
            f"<h4>{key}, {what}</h4>"
            f"<div>{_matrices(key, written[key], *(_entries(design, s) for s in signals))}</div>"
            for key, (what, *signals) in _MATRICES.items()
            if key in written
        ),
        _weights(written.get("lqr", {})),
        *_loop_parts(design),
        *(
            f"<h4>{key}, {what}</h4>{_set(key, _entries(design, key, True), written[key])}"
            for key, what in _SETS.items()
            if key in written
        ),
    ]
    if rebuilt.reading:
        parts += ["<h4>How the design became the problem</h4>", bullets(map(text, rebuilt.reading))]
    return "".join(parts)


def reading_section(result: Certified) -> str:
    """The design as the checker read it, or why it has read none."""
    if not result.design_reading:
        return f'<p class="absent">{text(result.design_doubt)}</p>\n' * bool(result.design_doubt)
    words = (
        "<strong>The checker proved that this design reduces to the problem,</strong> so a set "
        "that is safe for the problem is safe for it. Compare these equations with the design "
        "data, because no checker confirms how they were formed from your file."
    )
    if result.designed and not result.states_design_of(result.designed):
        words += " <strong>They are NOT those of the design in the certificate’s notes.</strong>"
    lines = "\n".join(text(line.removeprefix("  ")) for line in result.design_reading[1:])
    return (
        f"<h3>The design, as the checker read it</h3>{paragraph(words)}"
        f'<pre class="reading">{lines}</pre>\n'
        + paragraph(f"Design SHA-256: <code>{result.checked.verdict.design_sha256}</code>")
    )


def sampling_note(rebuilt: Problem | None, enclosed: bool, at_all_times: bool) -> str:
    """For the first page: what a verdict on an enclosure, or at the samples, says of the plant."""
    sampled = rebuilt and rebuilt.reduction and rebuilt.reduction.design.period is not None
    when = "at all times" if at_all_times else "at the samples"
    if not enclosed:
        return paragraph(f"The plant is continuous. The verdict holds {when}.") * bool(sampled)
    plant = "a sampled continuous-time plant" if sampled else "the plant"
    return paragraph(
        f"<strong>The model encloses {plant}.</strong> A set that is safe for the model is safe "
        f"for that plant{f' {when}' * bool(sampled)}. A state that is unsafe for the model may "
        "still be safe for the plant."
    )


def constant_note(rebuilt: Problem | None) -> str:
    """A remark for wherever w is shown, if a setpoint or a constant term has shifted W."""
    if rebuilt is None or (reduction := rebuilt.reduction) is None or not reduction.has_constant:
        return ""
    causes = {"f": "the constant term f", "setpoint": "the setpoint"}
    named = " and ".join(words for key, words in causes.items() if key in reduction.design.keys)
    words = (
        "<strong>Here w is not the disturbance alone.</strong> It includes a constant that comes "
        f"from {named} of the design"
    )
    if reduction.loop is None or reduction.loop.constant is None:
        return f"{words}."
    values = ", ".join(quotient(v.numerator, v.denominator) for v in reduction.loop.constant)
    return f"{words}: ({values}). The disturbance’s own effect is w less that constant."


def _facts(design: Design) -> list[tuple[str, str]]:
    """The plant's equation, the control law and the sample time."""
    keys, written = design.keys, design.written
    terms = ["A x", *["B u"] * ("B" in keys), "E w" if "E" in keys else "w" * ("W" in keys)]
    right = " + ".join(filter(None, [*terms, "f" * ("f" in keys)]))
    plant = f"x⁺ = {right}" if design.period is None else f"dx/dt = {right}"
    if "C" in keys:
        plant += ", with the output y = C x" + " + D u" * ("D" in keys) + " + F w" * ("F" in keys)
    facts = [("Plant", plant)]
    facts += _law(design)
    if "sample_time" in keys:
        hold = ", under a zero-order hold" * (design.period is not None)
        facts.append(("Sample time", text(written["sample_time"]) + hold))
    if design.between:
        facts.append(("Between the samples", "the constraints must hold there too, and w may vary"))
    if "pairing" in keys:
        facts.append(("Pairing of vertices", "paired" if design.paired else "independent"))
    if design.rule:
        facts.append(("Switching", _rule(design.rule, design.on_miss)))
    return facts


def _law(design: Design) -> list[tuple[str, str]]:
    """The way from the plant's state back to its input."""
    facts, keys, controller = [], design.keys, design.controller
    if "sensor" in keys:
        facts.append(("Sensor", "s = C x" + " + v, with the noise v" * bool(design.sensor.noise)))
    if design.observer:
        model = "A x̂ + B u" + " + f" * ("f" in keys)
        facts.append(("Observer", f"x̂⁺ = {model} + L (s − C x̂), with the middle plant"))
    if controller:
        e = "s" if not controller.on_error else "r − s" if design.reference else "−s"
        law = "c⁺ = A c + B e and u = C c + D e" if controller.A else "u = D e"
        facts.append(("Control law", f"{law}, with e = {e} and the controller’s own matrices"))
    elif "K" in keys:
        seen = "x̂" if design.observer else "s" if "sensor" in keys else "x"
        C = "C·" * (seen == "s" and "C" in design.written["sensor"])
        if design.reference:
            seen = f"({seen} − {C}x<sub>r</sub>) + u<sub>r</sub>, from the steady state for r"
        elif "setpoint" in keys:
            seen = f"({seen} − {C}setpoint) + the input that holds the setpoint"
        facts.append(("Control law", f"u = {'−' * (design.sign < 0)}K {seen}"))
    if design.reference:
        how = "may change at every step" if design.reference.freely else "never changes"
        facts.append(("Reference", f"r {how}"))
    if design.delay:
        facts.append(("Delay", f"{counted(design.delay, 'sample')} from the command to the plant"))
    if design.measured:
        names = (symbols("w", design.sizes.disturbances)[k] for k in design.measured)
        facts.append(("Measured before the input is chosen", ", ".join(names)))
    return facts


def _loop_parts(design: Design) -> Iterator[str]:
    """The numbers of the sensor, the observer, the controller, the reference and the start."""
    written, x, u, s = design.written, *(_entries(design, key) for key in ("X", "U", "s"))
    if "C" in written.get("sensor", ()):
        yield f"<h4>The sensor</h4><div>{_matrices('C', written['sensor']['C'], s, x)}</div>"
    if design.sensor.noise:
        yield "<h4>The noise v</h4>" + _set("v", symbols("v", len(s)), written["sensor"]["noise"])
    if design.observer:
        yield f"<h4>The observer</h4><div>{_matrices('L', written['observer']['L'], x, s)}</div>"
    if controller := design.controller:
        yield "<h4>The controller</h4>"
        typed = written["controller"]
        if "num" in typed:
            num, den = (", ".join(_cells(typed[key])) for key in ("num", "den"))
            variable = "the Laplace variable" if controller.method else "z"
            yield paragraph(
                f"It was given as [{num}] over [{den}], in falling powers of {variable}."
            )
        if controller.method:
            yield paragraph(
                f"The proof is about this discrete form, from {METHODS[controller.method]}."
            )
        c, e = entries(controller.states.names), symbols("e", len(s))
        parts = zip("ABCD", controller[:4], ((c, c), (c, e), (u, c), (u, e)), strict=True)
        tables = (_matrices(key, rational.texts(M), *axes) for key, M, axes in parts if any(M))
        yield f"<div>{''.join(tables)}</div>"
    if reference := design.reference:
        form = {key: v for key, v in written["reference"].items() if key not in ("C", "changes")}
        yield f"<h4>The reference r</h4>{_set('r', _with_units(reference.signal), form)}"
        if "C" in written["reference"]:
            rows = entries(reference.signal.names)
            yield f"<div>{_matrices('C', written['reference']['C'], rows, x)}</div>"
    if design.initial:
        size = forms.dimension(written["initial"]) or 0
        names = _with_units(loop_states(design))[:size]
        yield f"<h4>The starting states</h4>{_set('initial', names, written['initial'])}"
    if terminal := written.get("terminal"):
        tables = (_matrices(text(key), M) for key, M in terminal.get("lqr", terminal).items())
        yield f"<h4>The gain or the weights for a terminal set</h4><div>{''.join(tables)}</div>"


def _rule(rule: Rule, on_miss: str | None) -> str:
    if rule.kind == "dwell":
        return f"Each mode lasts at least {counted(rule.value, 'step')}"
    if rule.kind == "edges":
        return "By the graph below"
    misses = counted(rule.value, "miss", "misses")
    window = f"any {counted(rule.window, 'step')}" if rule.window else "a row"
    inputs = {"zero": ". At a miss the input is zero", "hold": ". At a miss the input is held"}
    return f"At most {misses} in {window}{inputs.get(on_miss or '', '')}"


def _entries(design: Design, key: str, with_units: bool = False) -> list[str]:
    """The name of each entry of the signal that the set with this key bounds."""
    if key == "W":
        return symbols("w", design.sizes.disturbances)
    if key == "seen":  # What a gain acts on.
        key = "s" if "C" in design.written.get("sensor", ()) and not design.observer else "X"
    if key == "s":
        return symbols("s", len(design.sensor.C))
    return _with_units(design.signal(key)) if with_units else entries(design.signal(key).names)


def _with_units(signal: Signal) -> list[str]:
    pairs = zip(entries(signal.names), signal.units, strict=True)
    return [name + (unit and f" [{text(unit)}]") for name, unit in pairs]


def _cells(values: Sequence[Any]) -> list[str]:
    return [text(str(value)) for value in values]


def _parameters(parameters: Mapping[str, Any]) -> str:
    rows = [
        (text(name), " to ".join(_cells(rational.flat_entries(value, name))))
        for name, value in parameters.items()
    ]
    return (
        "<h4>Parameters</h4>" + table(["Name", "Value or range"], rows, "compact") if rows else ""
    )


def _matrices(name: str, value: Any, *labels: Sequence[str]) -> str:
    """A column, a matrix, an interval of matrices, or a list of vertices or of modes."""
    if isinstance(value, Mapping):
        return "".join(
            _matrices(f"{name}, {text(end)}", part, *labels) for end, part in value.items()
        )
    if not any(isinstance(item, list | Mapping) for item in value):
        return matrix_table(name, [[cell] for cell in _cells(value)], *labels)
    if all(isinstance(line, list) and not any(isinstance(v, list) for v in line) for line in value):
        return matrix_table(name, [*map(_cells, value)], *labels)
    return "".join(_matrices(f"{name} ({j + 1})", item, *labels) for j, item in enumerate(value))


def _weights(weights: Mapping[str, Any]) -> str:
    if not weights:
        return ""
    words = "The proof is about K as shown. That K came from these weights is NOT confirmed."
    tables = "".join(_matrices(text(name), value) for name, value in weights.items())
    return f"<h4>The LQR weights</h4>{paragraph(words)}<div>{tables}</div>"


def _set(key: str, names: Sequence[str], form: Any) -> str:
    if "inequalities" in form:
        return bullets(map(text, form["inequalities"]))
    if not isinstance(form, list):
        return set_table(form, names, key)
    titles = (paragraph(f"No. {i}, counting from 0:") for i in range(len(form)))
    return "".join(title + _set(key, names, S) for title, S in zip(titles, form, strict=True))
