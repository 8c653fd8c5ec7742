"""Problems rebuilt from their designs, which are `closed_loop`'s arguments as JSON data."""

import inspect
import warnings
from typing import Any

from .. import rational
from ..errors import InputError, InputWarning, NotDecided
from ..problem import Problem, require_problem
from ..sets import forms
from . import lqr
from .closed_loop import closed_loop

_KEYS = inspect.signature(closed_loop).parameters.keys() - {"binary", "require_constraints"}


def _rebuilt(design: dict[str, Any]) -> Problem:
    """The gain is taken as recorded, since floats need not give the same one twice."""
    arguments = {key: value for key, value in design.items() if key != "lqr"}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # They were given when it was first read.
        problem = closed_loop(**arguments, require_constraints=False)
    if "lqr" not in design:
        return problem
    recorded = problem.design or {}
    inputs = problem.model_inputs
    held = inputs if recorded.get("switching", {}).get("on_miss") == "hold" else 0
    Q, R = lqr.weights(design["lqr"], problem.n - held, inputs, False)
    recorded["lqr"] = {"Q": rational.texts(Q.tolist()), "R": rational.texts(R.tolist())}
    doubt = "K is said to come from the LQR weights. That was not confirmed, and no proof needs it."
    return problem.noting([doubt]).designed(recorded, problem.notices, inputs, problem.loop)


def confirmed(design: Any, problem: Problem) -> Problem | None:
    """The problem that an untrusted design gives, if it is exactly this one, and otherwise None.

    The result's `design` and `reading` are then fit to show beside the certificate.
    """
    if not isinstance(design, dict) or "A" not in design or not design.keys() <= _KEYS:
        return None
    try:
        rebuilt = _rebuilt(design)
        return rebuilt if rebuilt.sha256 == problem.sha256 else None
    except (InputError, NotDecided, RecursionError):
        return None


def with_switching(
    problem: Problem, *, dwell: int | None = None, misses: int | None = None
) -> Problem:
    """The same system with another dwell time, or another number of misses in the same window.

    Examples
    --------
    >>> problem = Problem([[[0.5]], [[0.9]]], {"upper": [1]}, switching={"dwell": 1})
    >>> len(with_switching(problem, dwell=3).graph.names)
    6
    """
    if (dwell is None) == (misses is None):
        raise InputError("give either dwell or misses")
    key, value = ("dwell", dwell) if misses is None else ("misses", misses)
    design = require_problem(problem).design or {}
    if key not in design.get("switching", {}):
        raise InputError(f"switching: the problem does not state {key!r}, so it cannot be changed")
    if forms.is_list_of_sets(design.get("X")):
        raise InputError(f"X: has a set for each node, and other {key!r} gives other nodes")
    design["switching"][key] = value
    design["switching"].pop("names", None)
    return _rebuilt(design)
