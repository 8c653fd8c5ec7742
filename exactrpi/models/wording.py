"""Sentences that tell the user how a model became a problem."""

from collections.abc import Iterable, Sequence
from typing import Any

from .. import rational
from ..errors import printable, shown
from ..rational import Matrix
from .arrays import Array
from .constraints import Constraint
from .model import Model

COVERED = (
    "E w + f differs by vertex, and one disturbance set covers all its values. A safe set is safe "
    'for the plant, but "maximal" and "empty" refer to that larger disturbance.'
)


def _listed(values: Iterable[Any], digits: int) -> str:
    return f"[{', '.join(rational.brief(value, digits) for value in values)}]"


def gains(model: Model, matrices: Sequence[Matrix]) -> list[str]:
    lines = []
    for j, K in enumerate(matrices):
        whose = f" of mode {j}" if len(matrices) > 1 else ""
        rows = ", ".join(_listed(row, 17) for row in K)
        lines.append(f"The LQR gain{whose} is K = [{rows}], for {model.given['feedback']}.")
    return lines


def setpoint(model: Model, holds: Sequence[Array]) -> list[str]:
    if "setpoint" not in model.given:
        return []
    law = f"u = {'' if model.sign > 0 else '-'}K (x - setpoint) + u0"
    inputs = list(dict.fromkeys(_listed(hold, 12) for hold in holds))
    if len(inputs) > 1:
        inputs = [f"{_listed(hold, 12)} in mode {j}" for j, hold in enumerate(holds)]
    return [f"The law is {law}, with u0 = {' and '.join(inputs)}."]


def sampling(model: Model, remainders: Sequence[Array], added: Sequence[Constraint]) -> list[str]:
    lines = [
        f"Sampled every {rational.brief(model.given['sample_time'], 17)}. Parameters, input and "
        "disturbance are taken as constant over a sample, and constraints hold at the samples."
    ]
    varies = any(len(f.members) > 1 or f.mask() for p in model.plants for f in p.matrices.values())
    if varies or any(remainder.any() for remainder in remainders):
        lines.append(
            "The problem encloses the sampled plant. A safe set is safe for the plant, but "
            '"maximal", "empty" and counterexamples refer to the enclosure.'
        )
    for remainder in remainders:
        if remainder.any():
            bounds = _listed(remainder[: model.sizes.states], 3)
            model.reading.append(f"W includes an error of sampling of at most {bounds} a step.")
    if added:
        rows = ", ".join(printable(row.name.rpartition(" (")[0]) for row in added)
        lines.append(f"To bound the error of sampling, these constraints were added: {rows}.")
    return lines


def split(model: Model, counts: Sequence[int]) -> str:
    start = "E w and the constant term differ by vertex, so"
    if model.rule is None:
        return f"{start} the problem is a graph of one node, with {counts[0]} modes."
    return f"{start} the modes were split, in order, into {', '.join(map(str, counts))} parts."


def reading(model: Model) -> list[str]:
    """How the model became the problem, for the report."""
    given = model.given
    plus, minus = ("+", "") if model.sign > 0 else ("-", "-")
    output = f"(C {plus} DK)x" if "D" in given else "Cx"
    about = {
        "K": f"The loop was closed exactly with u = {minus}Kx, which gives A {plus} BK.",
        "U": f"The input constraints were added to X as {minus}Kx in U.",
        "Y": f"The output constraints were added to X as {output} in Y.",
        "XU": "The mixed constraints were added to X, with the law in place of u.",
    }
    if "setpoint" in given or model.on_miss:
        about |= {
            "K": f"The loop was closed exactly, which gives A {plus} BK.",
            "U": "The input constraints were added to X, with the law in place of u.",
            "Y": "The output constraints were added to X, with the law in place of u.",
        }
    if not model.closed:
        about = {key: f"The constraints {key} are rows of XU, a set in (x, u)." for key in "UY"}
    about["E"] = "The disturbance set is the image E W of the given one."
    if model.period is not None:
        about["E"] = "The disturbance set holds the effect of E w over one sample."
    about |= dict.fromkeys(("f", "setpoint"), "The constant term of the dynamics is part of W.")
    sentences = [text for key, text in about.items() if key in given]
    if model.on_miss == "zero":
        sentences.append("At a miss the input is zero.")
    if model.on_miss == "hold":
        sentences.append("At a miss the last input is held, so it is part of the state.")
    for family in (family for plant in model.plants for family in plant.matrices.values()):
        if len(family.members) > 1 and not family.listed:
            count = len(family.members)
            sentences.append(f"The interval matrix {family.name} gave {count} vertices.")
    for name, entry in model.box.known.items():
        ends = " to ".join(rational.brief(entry.at(corner), 17) for corner in entry.values)
        how = f"ranges from {ends}, and may change at every step" if entry.mask else f"is {ends}"
        sentences.append(f"The parameter {shown(name)} {how}.")
    return [*sentences, *model.reading, *(model.rule.reading if model.rule else ())]
