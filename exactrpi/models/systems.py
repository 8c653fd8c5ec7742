"""State-space objects of python-control and scipy.signal, read without importing either."""

import re
from typing import Any

from ..errors import InputError

_LABELS = {"states": "state_labels", "inputs": "input_labels", "outputs": "output_labels"}


def listed_systems(value: Any) -> list[Any]:
    """The systems, if the value is one or a list of them."""
    items = value if isinstance(value, list | tuple) else [value]
    is_system = (hasattr(item, "dt") and not hasattr(item, "__array__") for item in items)
    return list(items) if all(is_system) else []


def parts(systems: list[Any]) -> dict[str, Any]:
    """The lists of A, B, C and D, and the signal names that the user chose."""
    for system in systems:
        if not all(hasattr(system, key) for key in "ABCD"):
            raise InputError(
                f"A: a {type(system).__name__} has no state matrices for X and K to refer to; "
                "give a linear state-space system"
            )
        if not system.dt:
            raise InputError(
                "A: the system is continuous, or has no time base. Discretise it first, with "
                "control.c2d(system, dt) or system.to_discrete(dt), and design K for the result"
            )
    if len({system.dt for system in systems if system.dt is not True}) > 1:
        raise InputError("A: the systems have different sampling times")
    found: dict[str, Any] = {key: [getattr(system, key) for system in systems] for key in "ABCD"}
    for key, attribute in _LABELS.items():
        names = getattr(systems[0], attribute, [])
        if not all(re.fullmatch(r"[xuy]\[\d+\]", name) for name in names):
            found[key] = names
    return found
