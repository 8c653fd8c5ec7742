"""The nominal plant of a tube, where the design has an observer or a terminal gain."""

from collections.abc import Sequence
from typing import Any

from ...core.arrays import exact
from ...core.errors import InputError, within, without_input_warnings
from ...design.constraints import SIGNALS
from ...design.design import Design
from ...design.reader import read_design
from ...problem.problem import Problem
from .tightening import Tightened, drift_of

_OF_THE_ERROR = ("W", "E", "F", "sensor", "observer", "reference", "terminal")
_REPLACED = ("X", *SIGNALS, "constraints", "initial")
_UNCERTAIN = (
    "observer: a tube needs the plant to be the observer's own model; use --unknown-plant, or "
    "give one plant and put its uncertainty into W"
)


def own_nominal_design(problem: Problem) -> Design | None:
    """The problem's design, if its nominal system is not just the loop without disturbance."""
    design = problem.reduction.design if problem.reduction else None
    return design if design and design.keys & {"observer", "terminal"} else None


def check_nominal(problem: Problem) -> None:
    """Refuse a design whose tube would say nothing about a nominal state z of the plant."""
    reference = problem.reduction.design.reference if problem.reduction else None
    if reference and not reference.freely:
        raise InputError(
            "reference: a tube is about the error x - z, which a constant reference does not "
            "change; leave the reference out"
        )
    if not (design := own_nominal_design(problem)):
        return
    n, origins = design.sizes.states, problem.loop.origins if problem.loop else ()
    if any(origin.is_added and any(origin.normal[n:]) for origin in origins):
        raise InputError("U: must bound each input, for the tube of this continuous plant")
    if design.observer:
        # Both x and its estimate are compared with z, so the two must move alike where they agree.
        for A in map(exact, problem.A):
            difference = A[:n] - A[n : 2 * n]
            if (difference[:, :n] + difference[:, n : 2 * n]).any() or difference[:, 2 * n :].any():
                raise InputError(_UNCERTAIN)
        if (drift := drift_of(problem))[:n] != drift[n : 2 * n]:
            raise InputError(_UNCERTAIN)


def nominal_plant(design: Design, tightened: Sequence[Tightened], name: str) -> Problem:
    """The undisturbed plant under the terminal gain, within the tightened sets."""
    written = design.written
    record = {key: v for key, v in written.items() if key not in _OF_THE_ERROR + _REPLACED}
    if "terminal" in written:
        record = {key: v for key, v in record.items() if key not in ("K", "lqr")}
    record |= written.get("terminal", {}) | {"name": name}
    for row in tightened:
        S: dict[str, Any] = record.setdefault(row.signal, {"H": [], "h": []})
        S["H"].append(row.normal)
        S["h"].append(row.offset)
    with without_input_warnings(), within("terminal"):
        return read_design(record, False, is_record=True).reduce()
