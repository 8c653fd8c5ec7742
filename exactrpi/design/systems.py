"""State-space objects of python-control and scipy.signal, read without importing either."""

import math
import re
import warnings
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from ..core import rational
from ..core.errors import InputError, InputWarning, shown

_LABELS = {"states": "state_labels", "inputs": "input_labels", "outputs": "output_labels"}
_AXES = {
    "A": ("states", "states"),
    "B": ("states", "inputs"),
    "C": ("outputs", "states"),
    "D": ("outputs", "inputs"),
}
_SAME_PERIOD = 1e-7  # Relative. It covers the rounding of single precision.


def _is_system(value: Any) -> bool:
    return hasattr(value, "dt") and not hasattr(value, "__array__")


def _static_gain(value: Any, key: str) -> Any:
    """The matrix D of a system without states."""
    if isinstance(value, list):
        return [_static_gain(item, f"{key}[{j}]") for j, item in enumerate(value)]
    if not _is_system(value):
        return value
    if key == "controller":
        raise InputError(
            'controller: say what it takes: {"system": ..., "input": "error"} for r - s, or '
            '"input": "sensor" for s'
        )
    if not key.startswith("K"):
        raise InputError(f"{key}: is a system; only A, and a K without states, may be one")
    if not hasattr(value, "D") or np.size(value.A):
        raise InputError(
            f"{key}: is a system with dynamics, or a transfer function, but must be a static "
            "gain. Give the matrix, or give the system as the 'controller'"
        )
    return value.D


def unpacked(given: dict[str, Any]) -> dict[str, Any]:
    """Replace a system by its time base and those matrices that the other arguments call for."""
    for key, value in given.items():
        if key != "A" and any(map(_is_system, value if isinstance(value, list) else [value])):
            given = given | {key: _static_gain(value, key)}
    value = given.get("A")
    systems = list(value) if isinstance(value, list | tuple) else [value]
    if not systems or not all(map(_is_system, systems)):
        return given
    if "B" in given:
        raise InputError("B: the system has its own; give the gain by name, as K=...")
    for system in systems:
        if not all(hasattr(system, key) for key in "ABCD"):
            raise InputError(
                f"A: a {type(system).__name__} has no state matrices for X and K to refer to; "
                "give a linear state-space system"
            )
    keys, signals = "AB", ["states", "inputs"]
    if ("Y" in given or isinstance(given.get("setpoint"), Mapping)) and "C" not in given:
        if "D" in given:
            raise InputError("D: the system has its own; give C too, to replace both")
        keys, signals = "ABCD", list(_LABELS)
    found: dict[str, Any] = {key: [getattr(system, key) for system in systems] for key in keys}
    for signal in signals:
        _align(systems, signal, found)
    if len(systems) == 1:
        found |= {key: found[key][0] for key in keys}
    return found | _time_base(systems, given) | {k: v for k, v in given.items() if k != "A"}


def _align(systems: list[Any], signal: str, found: dict[str, Any]) -> None:
    """Take the names that the user chose, and put every system in the order of the first."""
    chosen = {
        j: list(names)
        for j, system in enumerate(systems)
        if (names := getattr(system, _LABELS[signal], []))
        and not all(re.fullmatch(r"[xuy]\[\d+\]", name) for name in names)
    }
    if not chosen:
        return
    leader = min(chosen)
    found[signal] = first = chosen[leader]
    for j, names in chosen.items():
        if names == first:
            continue
        differ = (
            f"A: system {j} has the {signal} {shown(names)}, but system {leader} {shown(first)}"
        )
        if sorted(names) == sorted(first):
            _reorder(found, j, signal, [names.index(name) for name in first])
            outcome = f"It was put in the order of system {leader}, which K and the sets must use"
        elif any(name in first and first.index(name) != k for k, name in enumerate(names)):
            raise InputError(f"{differ}; give them the same {signal} in the same order")
        else:
            outcome = "They were matched by position"
        warnings.warn(f"{differ}. {outcome}", InputWarning, stacklevel=2)


def _reorder(found: dict[str, Any], j: int, signal: str, order: list[int]) -> None:
    for key, axes in _AXES.items():
        for axis in (0, 1):
            if key in found and axes[axis] == signal:
                found[key][j] = np.take(found[key][j], order, axis)


def _time_base(systems: list[Any], given: dict[str, Any]) -> dict[str, Any]:
    # In scipy a continuous system has no dt. In python-control that leaves the time base open.
    based = [s for s in systems if s.dt is not None or hasattr(s, "to_discrete")]
    kinds = {"discrete" if system.dt else "continuous" for system in based}
    if len(kinds) > 1:
        raise InputError("A: some of the systems are continuous and some discrete")
    if len(based) < len(systems) and "time" not in given:
        raise InputError('A: the system has no time base; say time="continuous" or "discrete"')
    if not kinds:
        return {}
    kind = kinds.pop()
    if not isinstance(stated := given.get("time", kind), str) or stated != kind:
        raise InputError(f"time: is {shown(stated)}, but the system is {kind}")
    if kind == "continuous" and "sample_time" not in given:
        raise InputError("A: the system is continuous, so give the controller's sample_time")
    periods = [system.dt for system in based if system.dt and system.dt is not True]
    if periods and "sample_time" in given:
        periods.append(rational.to_float(rational.scalar(given["sample_time"], "sample_time")))
    if periods and not math.isclose(min(periods), max(periods), rel_tol=_SAME_PERIOD):
        raise InputError(
            f"A: there are different sampling times, {min(periods)} and {max(periods)}"
        )
    return {"time": kind} | ({"sample_time": periods[0]} if periods else {})


def controller_table(value: Any, period: Fraction | None) -> dict[str, Any]:
    """A controller's table, with the numbers and the time base of any `system` in its place."""
    if not isinstance(value, Mapping):
        raise InputError(
            f"controller: expected {{A, B, C, D}} or {{num, den}}, found {shown(value)}"
        )
    table = dict(value)
    if "system" not in table:
        return table
    system = table.pop("system")
    if not _is_system(system) or table.keys() & {*"ABCD", "num", "den"}:
        raise InputError("controller.system: expected a linear system, and no numbers beside it")
    numbers = _numbers_of(system)
    if system.dt is not None or hasattr(system, "to_discrete"):
        kind = "discrete" if system.dt else "continuous"
        if not isinstance(stated := table.setdefault("time", kind), str) or stated != kind:
            raise InputError(f"controller.time: is {shown(stated)}, but the system is {kind}")
    elif "time" not in table and ("A" in numbers or len(numbers.get("den", ())) > 1):
        raise InputError("controller.system: has no time base; give controller.time")
    timed = system.dt and system.dt is not True
    if (
        period
        and timed
        and not math.isclose(system.dt, rational.to_float(period), rel_tol=_SAME_PERIOD)
    ):
        raise InputError(
            f"controller.system: has the sampling time {system.dt}, but the plant "
            f"{rational.brief(period)}"
        )
    return numbers | table


def _numbers_of(system: Any) -> dict[str, Any]:
    if all(hasattr(system, key) for key in "ABCD"):
        return {key: getattr(system, key) for key in ("ABCD" if np.size(system.A) else "D")}
    system = system.to_tf() if hasattr(system, "to_tf") else system
    if not hasattr(system, "den"):
        raise InputError(f"controller.system: a {type(system).__name__} is not a linear system")
    num, den = system.num, system.den
    if hasattr(system, "ninputs"):  # python-control has a polynomial for each output and input.
        if (system.ninputs, system.noutputs) != (1, 1):
            raise InputError(
                "controller.system: has several inputs or outputs; give it in state space"
            )
        num, den = num[0][0], den[0][0]
    return {"num": num, "den": den}
