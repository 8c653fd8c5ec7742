"""Problems rebuilt from a design that a certificate notes, or with one part of it changed."""

import inspect
from contextlib import suppress
from typing import Any

from ..core.errors import InputError, NotDecided, Stopped, without_input_warnings
from ..problem.problem import Problem, require_problem
from .closed_loop import closed_loop
from .design import Design
from .reader import read_design

_KEYS = inspect.signature(closed_loop).parameters.keys() - {"binary", "require_constraints"}


def confirmed(record: Any, problem: Problem) -> Problem | None:
    """The problem that an untrusted record gives, if it is exactly this one, and otherwise None."""
    if not isinstance(record, dict) or "A" not in record or not record.keys() <= _KEYS:
        return None
    with suppress(InputError, RecursionError), without_input_warnings():
        return reduced_to(read_design(record, False, is_record=True), problem)
    return None


def reduced_to(design: Design, problem: Problem) -> Problem | None:
    """The design's problem with the added bounds of this one, if the two are then the same."""
    try:
        with without_input_warnings():
            rebuilt = design.reduce(like=problem)
        return rebuilt if rebuilt.sha256 == problem.sha256 else None
    except Stopped:
        raise
    except (InputError, NotDecided):
        return None


def design_of(problem: Problem) -> Design | None:
    """The problem's design. A Problem with a dwell time or a limit on misses is one itself."""
    if problem.reduction:
        return problem.reduction.design
    with without_input_warnings():
        return read_design(record, False) if (record := problem.design) else None


def record_of(problem: Problem) -> dict[str, Any]:
    """The problem's design as JSON data, or else the problem itself, for `edited` to read back."""
    return problem.design or problem.to_dict()


def edited(problem: Problem, record: dict[str, Any]) -> Problem:
    """The problem of a changed copy of this problem's record. Raises InputError."""
    with without_input_warnings():
        if problem.design is None and record.keys() <= problem.to_dict().keys():
            return Problem(**record)
        return read_design(record, False, is_record=True).reduce()


def mode_alone(problem: Problem, number: int) -> Problem:
    """The problem of a design with a dwell time, for a system that stays in this mode."""
    dwelling = with_switching(problem, dwell=2)
    graph, reduction = dwelling.graph, dwelling.reduction
    assert reduction is not None
    node = 2 * number  # Only this mode may come next there, so no other one adds rows.
    parts = [k for k, mode in enumerate(reduction.modes) if mode.number == number]
    modes = [graph.modes[k] for k in parts]
    arguments: dict[str, Any] = {"A": modes[0].matrices, "W": modes[0].W}
    if len(modes) > 1:
        edges = [[0, 0, k] for k in range(len(modes))]
        arguments = {"A": [mode.matrices for mode in modes], "W": [mode.W for mode in modes]}
        arguments["switching"] = {"edges": edges, "names": ["every step"]}
    alone = Problem(
        X=graph.X[node],
        name=f"mode {number} alone",
        states=problem.states,
        constraints=graph.constraints[node],
        **arguments,
    )
    return alone.standing_for(dwelling.exactness, (), reduction.of_modes(parts, node))


def with_switching(
    problem: Problem,
    *,
    dwell: int | None = None,
    misses: int | None = None,
    burst: int | None = None,
) -> Problem:
    """The same system with another dwell time, or another limit on misses in a window or in a row.

    Parameters
    ----------
    dwell, misses, burst : int
        Give the one that the problem states.

    Returns
    -------
    Problem

    Raises
    ------
    InputError
        If the problem does not state it, or has an X for each node.

    References
    ----------
    docs/guides/switching.md.

    Examples
    --------
    >>> problem = Problem([[[0.5]], [[0.9]]], {"upper": [1]}, switching={"dwell": 1})
    >>> len(with_switching(problem, dwell=3).graph.names)
    6
    """
    given = {"dwell": dwell, "misses": misses, "burst": burst}
    if len(stated := [item for item in given.items() if item[1] is not None]) != 1:
        raise InputError("give either dwell or misses or burst")
    ((key, value),) = stated
    design = require_problem(problem).design or {}
    if key not in design.get("switching", {}):
        raise InputError(f"switching: the problem does not state {key!r}, so it cannot be changed")
    if isinstance(design.get("X"), list):
        raise InputError(f"X: has a set for each node, and other {key!r} gives other nodes")
    design["switching"][key] = value
    design["switching"].pop("names", None)
    return edited(problem, design)
