"""Sentences that tell the user how a design became a problem."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import reduce
from operator import or_
from typing import Any

from ..core import rational
from ..core.arrays import Array
from ..core.errors import printable, shown
from ..core.labels import listing
from ..problem.loop import FOR_SAMPLING, FOR_STEADY_STATE, Exactness
from .control_law import Law
from .controller import METHODS
from .design import Constraint, Design
from .disturbance_cover import is_exact_sum
from .layout import loop_states
from .reduction import Reduction
from .variables import positions

_ENCLOSED = (
    "The problem encloses the sampled plant. A safe set is safe for the plant, and any other "
    "verdict says whether it is about the plant or the enclosure."
)
_COVERED = (
    "E w + f differs by vertex, so the problem encloses the plant: one disturbance set covers all "
    "its values. A safe set is safe for the plant."
)
_ROUND = (
    "The problem encloses the loop: one set covers the disturbance, the noise and the reference, "
    "one of which is round. A safe set is safe for the loop."
)
_UNCONSTRAINED = (
    "The design has no constraints. The error of sampling is bounded on a box of states, which is "
    "the problem's X."
)
_WHY_ADDED = {
    FOR_SAMPLING: "To bound the error of sampling, these constraints were added",
    FOR_STEADY_STATE: "Some references would come to rest on or beyond a constraint, so this "
    "steady-state margin was added",
}
_FIRST_DISTURBANCE = (
    "So its verdict does NOT cover another measured disturbance at the first step. To cover that, "
    "give `initial` for all the states of the loop."
)
_UNCONFIRMED_GAIN = (
    "K is said to come from the LQR weights. That was not confirmed, and no proof needs it."
)


def _listed(values: Iterable[Any], digits: int) -> str:
    return f"[{', '.join(rational.brief(value, digits) for value in values)}]"


def _matrix(M: Iterable[Iterable[Any]]) -> str:
    """With every digit, since it is what the proof is about."""
    lines = (", ".join(rational.text(rational.fraction(v)) for v in line) for line in M)
    return f"[{', '.join(f'[{line}]' for line in lines)}]"


def notices(
    reduction: Reduction, laws: Sequence[Law], exactness: Exactness, added: Sequence[Constraint]
) -> list[str]:
    """What every run tells the user."""
    design = reduction.design
    lines = _gains(design)
    if design.period is not None and design.between:
        lines.append(
            f"Sampled every {rational.brief(design.period, 17)}. Parameters and input are taken as "
            "constant over a sample. The disturbance may vary within it, and the constraints must "
            "hold at all times. For that, the problem cuts a sample into "
            f"{max(len(e.points) for e in reduction.enclosures)} parts, each with its own rows"
            f"{' and its own w' * ('W' in design.keys)}."
        )
    elif design.period is not None:
        lines.append(
            f"Sampled every {rational.brief(design.period, 17)}. Parameters, input and disturbance "
            "are taken as constant over a sample, and constraints hold at the samples."
        )
    lines += _loop(design, laws)
    if exactness != "exact":
        lines += _enclosure(reduction)
    if added and not design.has_constraints:
        return [*lines, _UNCONSTRAINED, *_setpoint(design, [law.hold for law in laws])]
    for end, start in _WHY_ADDED.items():
        if rows := [printable(r.name.removesuffix(end)) for r in added if r.name.endswith(end)]:
            lines.append(f"{start}: {', '.join(rows)}.")
    return lines + _setpoint(design, [law.hold for law in laws])


def _enclosure(reduction: Reduction) -> list[str]:
    """Why the problem allows more than the design does."""
    design, modes, lines = reduction.design, reduction.modes, []
    if not all(case.real for mode in modes for case in mode.cases):
        mask = reduce(or_, (f.mask() for p in design.plants for f in p.families("ABKEf").values()))
        used = [design.variables[k] for k in positions(mask)]
        terms = [
            printable(v.name)
            for v in used
            if None in v.ends or any(v.parameters & w.parameters for w in used if w is not v)
        ]
        lines.append(
            f"The problem encloses the plant, because each of these terms was given its own "
            f"range, whatever the others are: {listing(terms)}. A safe set is safe for the plant."
        )
    if not all(is_exact_sum(mode.W, mode.outside_sets) for mode in modes):
        lines.append(_ROUND)
    if design.period is not None:
        return [*lines, _ENCLOSED]
    return lines + [_COVERED] * any(len({c.step[1:] for c in mode.cases}) > 1 for mode in modes)


def _loop(design: Design, laws: Sequence[Law]) -> list[str]:
    """What the proof assumes of the controller and the observer, and the states that they add."""
    lines, controller, size = [], design.controller, laws[0].layout.free.start
    if controller and controller.method:
        matrices = zip("ABCD", controller[:4], strict=True)
        listed = ", ".join(f"{key} = {_matrix(M)}" for key, M in matrices if any(M))
        how = METHODS[controller.method]
        lines.append(f"The proof is about this discrete controller, from {how}: {listed}.")
    models = [law.model for law in laws[: 1 if design.on_miss else None] if law.model]
    for j, (A, B, _, f) in enumerate(models):
        whose = f" of mode {j}, which it must know" * (len(models) > 1)
        numbers = f": A = {_matrix(A)}, B = {_matrix(B)}" + f", f = {_matrix([f])[1:-1]}" * any(f)
        derived = design.period is not None or design.varying("ABf") or f.any()
        lines.append(f"The observer uses the middle plant{whose}{numbers * bool(derived)}.")
    if design.on_miss and (design.observer or (controller and controller.A)):
        part = "observer" if design.observer else "controller"
        lines.append(f"At a miss only the command is lost: the {part} still updates its state.")
    if design.reference and not controller:
        lines.append(
            f"The command is {'' if design.sign > 0 else '-'}K (x - x_r) + u_r, where (x_r, u_r) "
            "is the steady state of the middle plant with C x_r = r."
        )
    if size > design.sizes.states + design.sizes.inputs * (design.on_miss == "hold"):
        names = listing([*map(printable, loop_states(design).names[:size])], 12)
        lines.append(f"The states of the loop are: {names}.")
    if design.initial and size > (n := design.sizes.states):
        others = zip(rational.identity(size)[n:], loop_states(design).names[n:], strict=False)
        rows = set(zip(design.initial.H, design.initial.h, strict=True))
        if pinned := [name for a, name in others if {(a, 0), (tuple(-v for v in a), 0)} <= rows]:
            lines.append(f"In the starting region, these are 0: {printable(listing(pinned, 12))}.")
            measured = loop_states(design).names[laws[0].layout.measured]
            lines += [_FIRST_DISTURBANCE] * any(name in pinned for name in measured)
    return lines


def _gains(design: Design) -> list[str]:
    if not (design.weights and design.weights.confirmed):
        return []
    gains, lines = [plant.K.at(0, 0) for plant in design.plants if plant.K], []
    several = len(set(gains)) > 1
    for j, K in enumerate(gains if several else gains[:1]):
        rows = ", ".join(_listed(row, 17) for row in K)
        whose = f" of mode {j}" * several
        lines.append(f"The LQR gain{whose} is K = [{rows}], for {design.feedback}.")
    return lines


def _setpoint(design: Design, holds: Sequence[Array]) -> list[str]:
    if "setpoint" not in design.keys:
        return []
    law = f"u = {'' if design.sign > 0 else '-'}K (x - setpoint) + u0"
    inputs = list(dict.fromkeys(_listed(hold, 12) for hold in holds))
    if len(inputs) > 1:
        inputs = [f"{_listed(hold, 12)} in mode {j}" for j, hold in enumerate(holds)]
    lines = [f"The law is {law}, with u0 = {' and '.join(inputs)}."]
    if isinstance(design.written["setpoint"], dict):
        lines.insert(0, f"The middle plant rests at the setpoint {_listed(design.setpoint, 12)}.")
    return lines


def reading(reduction: Reduction, remainders: Sequence[Array]) -> list[str]:
    """How the design became the problem, for the report."""
    design = reduction.design
    sentences = [*_keys(design), *_uncertainty(design), *design.reading]
    for remainder in remainders:
        if remainder.any():
            bounds = _listed(remainder[: design.sizes.states], 3)
            sentences.append(f"W includes an error of sampling of at most {bounds} a step.")
    parts = Counter(mode.number for mode in reduction.modes).values()
    if max(parts) > 1:
        how = f"the modes were split, in order, into {', '.join(map(str, parts))} parts"
        how = how if design.rule else "each vertex has its own disturbance set"
        sentences.append(f"E w and the constant term differ by vertex, so {how}.")
    if design.weights and not design.weights.confirmed:
        sentences.append(_UNCONFIRMED_GAIN)
    return [*sentences, *(design.rule.reading if design.rule else ())]


def _keys(design: Design) -> list[str]:
    """What became of each key."""
    given = design.keys
    plus, minus = ("+", "") if design.sign > 0 else ("-", "-")
    output = f"(C {plus} DK)x" if "D" in given else "Cx"
    about = {
        "K": f"The loop was closed exactly with u = {minus}Kx, which gives A {plus} BK.",
        "U": f"The input constraints were added to X as {minus}Kx in U.",
        "Y": f"The output constraints were added to X as {output} in Y.",
        "XU": "The mixed constraints were added to X, with the law in place of u.",
    }
    parts = given & {"sensor", "controller", "observer", "reference", "delay", "dU", "F"}
    if "setpoint" in given or design.on_miss or parts:
        about |= {
            "K": f"The loop was closed exactly{f', which gives A {plus} BK' * (not parts)}.",
            "controller": "The loop was closed exactly.",
            "U": "The input constraints were added to X, with the law in place of u.",
            "Y": "The output constraints were added to X, with the law in place of u.",
        }
    if not design.closed:
        about = {key: f"The constraints {key} are rows of XU, a set in (x, u)." for key in "UY"}
    about["dU"] = "The change of the command is measured from a stored copy of the last one."
    about["F"] = "The output constraints leave room for the worst F w."
    about["terminal"] = "The terminal gain is used only for the terminal set of a tube."
    about["E"] = (
        "The disturbance set "
        + ("holds" if design.outside else "is")
        + " the image E W of the given one."
    )
    if design.period is not None:
        about["E"] = "The disturbance set holds the effect of E w over one sample."
    about |= dict.fromkeys(("f", "setpoint"), "The constant term of the dynamics is part of W.")
    sentences = [text for key, text in about.items() if key in given]
    if design.outside:
        names = " and ".join(printable(listing(names)) for names, _ in design.outside)
        sentences.append(
            f"The problem's W includes the effect of {names}, and each constraint leaves room for "
            "their worst values."
        )
    if design.on_miss == "zero":
        sentences.append("At a miss the input is zero.")
    if design.on_miss == "hold":
        sentences.append("At a miss the last input is held, so it is part of the state.")
    return sentences


def _uncertainty(design: Design) -> list[str]:
    sentences = []
    for family in (family for plant in design.plants for family in plant.families().values()):
        if len(family.members) > 1 and not family.listed:
            count = len(family.members)
            sentences.append(f"The interval matrix {family.name} gave {count} vertices.")
    for name, lower, upper in design.parameters:
        how = f"is {rational.brief(lower, 17)}"
        if lower < upper:
            ends = f"{rational.brief(lower, 17)} to {rational.brief(upper, 17)}"
            how = f"ranges from {ends}, and may change at every step"
        sentences.append(f"The parameter {shown(name)} {how}.")
    return sentences
