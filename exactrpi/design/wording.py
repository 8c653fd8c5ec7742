"""Sentences that tell the user how a design became a problem."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from ..core import rational
from ..core.arrays import Array
from ..core.errors import printable, shown
from ..problem.loop import ADDED, Exactness
from .design import Constraint, Design
from .reduction import Reduction

_ENCLOSED = (
    "The problem encloses the sampled plant. A safe set is safe for the plant, and any other "
    "verdict says whether it is about the plant or the enclosure."
)
_COVERED = (
    "E w + f differs by vertex, so the problem encloses the plant: one disturbance set covers all "
    "its values. A safe set is safe for the plant."
)
_UNCONFIRMED_GAIN = (
    "K is said to come from the LQR weights. That was not confirmed, and no proof needs it."
)


def _listed(values: Iterable[Any], digits: int) -> str:
    return f"[{', '.join(rational.brief(value, digits) for value in values)}]"


def notices(
    design: Design, holds: Sequence[Array], exactness: Exactness, added: Sequence[Constraint]
) -> list[str]:
    """What every run tells the user."""
    lines = _gains(design)
    if design.period is not None:
        lines.append(
            f"Sampled every {rational.brief(design.period, 17)}. Parameters, input and disturbance "
            "are taken as constant over a sample, and constraints hold at the samples."
        )
    if exactness != "exact":
        lines.append(_COVERED if design.period is None else _ENCLOSED)
    if added:
        rows = ", ".join(printable(row.name.removesuffix(ADDED)) for row in added)
        lines.append(f"To bound the error of sampling, these constraints were added: {rows}.")
    return lines + _setpoint(design, holds)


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
    return [f"The law is {law}, with u0 = {' and '.join(inputs)}."]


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
    if "setpoint" in given or design.on_miss:
        about |= {
            "K": f"The loop was closed exactly, which gives A {plus} BK.",
            "U": "The input constraints were added to X, with the law in place of u.",
            "Y": "The output constraints were added to X, with the law in place of u.",
        }
    if not design.closed:
        about = {key: f"The constraints {key} are rows of XU, a set in (x, u)." for key in "UY"}
    about["E"] = "The disturbance set is the image E W of the given one."
    if design.period is not None:
        about["E"] = "The disturbance set holds the effect of E w over one sample."
    about |= dict.fromkeys(("f", "setpoint"), "The constant term of the dynamics is part of W.")
    sentences = [text for key, text in about.items() if key in given]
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
