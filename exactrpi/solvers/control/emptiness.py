"""Why the maximal control-invariant set is empty, in the names of the user's constraints."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from ...certificate.checked import respelt
from ...certificate.claims import Proof, RunawayProof
from ...core import rational
from ...core.errors import NotDecided, printable
from ...core.labels import listing
from ...lp.effort import Effort
from ...lp.rows import dot
from ...problem.problem import Problem
from .control_system import ControlSystem
from .runaway import runaway

_SECONDS = 2.0  # For the simplest cause. The proof's own constraints need no search.


def why_empty(problem: Problem, proof: Proof, checked_runaway: RunawayProof | None) -> str:
    """One limit that cannot be kept if there is one, and else those that the proof uses."""
    plant, found = ControlSystem(problem, Effort(time_limit=_SECONDS)), checked_runaway
    with suppress(NotDecided):
        found = found or runaway(plant)
    if found:
        return _about_runaway(ControlSystem(problem, Effort()), found)
    used = set(_premises([proof["outer"], proof["gap"]]))
    names = [printable(name) for i, name in enumerate(problem.constraints) if i in used]
    limits = any(len(plant.X) <= i < len(plant.X) + len(plant.XU) for i in used)
    if not names:
        return "No state has an input that meets the input constraints at every step."
    kept = f"[{listing([*dict.fromkeys(names)])}]"
    if limits:
        return f"No inputs within their own constraints are sure to keep {kept} for ever."
    return f"No inputs, however large, are sure to keep {kept} for ever."


def _about_runaway(plant: ControlSystem, found: RunawayProof) -> str:
    root, name = plant.X[found["row"]], printable(plant.problem.constraints[found["row"]])
    push, _ = plant.dynamics.support(root.a)
    retreat = rational.number(respelt(found["retreat"]), "retreat")
    gain = (rational.fraction(push) - retreat) / rational.fraction(root.base * root.unit)
    amount = f" by at least {rational.brief(gain, 3, -1)}" if gain > 0 else ""
    columns = plant.dynamics.columns[found["matrix"]][plant.n :]
    cause = f"No input acts on the limit [{name}] within a step"
    if any(dot(root.a, column) for column in columns):
        cause = f"The inputs are too weak for the limit [{name}]"
    return f"{cause}: whatever the input, the room to it can shrink{amount} at every step."


def _premises(item: Any) -> Iterator[int]:
    """The numbers of the rows that checked outer steps and covers start from."""
    if isinstance(item, list):
        for part in item:
            yield from _premises(part)
    elif isinstance(item, dict):
        used = [item["parent"]] if "parent" in item else item.get("from")
        yield from (i for i in used if type(i) is int) if isinstance(used, list) else ()
        for key in ("covers", "boxes", "empty"):
            yield from _premises(item.get(key))
