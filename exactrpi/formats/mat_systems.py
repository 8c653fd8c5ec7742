"""A struct with the field Ts, which is how exactrpi.m passes an `ss` or `tf` object."""

import math
from types import SimpleNamespace
from typing import Any

import numpy as np

from ..core.errors import InputError, check_keys

_LABELS = {"states": "state_labels", "inputs": "input_labels", "outputs": "output_labels"}
_NO_TIME_BASE, _UNKNOWN_PERIOD = -2, -1  # Octave's Ts for a static gain, and either's for discrete.


def is_system(value: Any) -> bool:
    return isinstance(value, SimpleNamespace)


def with_systems(table: dict[str, Any]) -> dict[str, Any]:
    """The design with each such struct as an object like those of python-control."""
    found = {key: _system(table[key], key) for key in ("A", "K", "controller") if key in table}
    if isinstance(controller := found.get("controller"), dict) and "system" in controller:
        found["controller"] = controller | {
            "system": _system(controller["system"], "controller.system")
        }
    return table | found


def _system(value: Any, place: str) -> Any:
    if isinstance(value, list):
        return [_system(item, f"{place}{{{k}}}") for k, item in enumerate(value, 1)]
    if not (isinstance(value, dict) and "Ts" in value):
        return value
    keys = ("num", "den") if "den" in value else tuple("ABCD")
    check_keys(value, (*keys, "Ts", *_LABELS), place)
    for key in (*keys, "Ts"):
        if not (isinstance(value.get(key), np.ndarray) and value[key].ndim <= 2):
            raise InputError(f"{place}.{key}: expected a matrix of numbers")
    fields = {key: value[key].ravel() if "den" in value else value[key] for key in keys}
    for key, attribute in _LABELS.items():
        names = value.get(key)
        if isinstance(names, list) and all(isinstance(name, str) and name for name in names):
            fields[attribute] = names
    is_static = fields["den"].size == 1 if "den" in value else not fields["A"].size
    period = _period(value["Ts"], place)
    return SimpleNamespace(**fields, dt=None if is_static else period)


def _period(Ts: Any, place: str) -> float | None:
    """As python-control has it: 0 if continuous, and True if discrete without a known period."""
    period = float(str(Ts.flat[0])) if Ts.size == 1 else math.nan  # A single keeps its spelling.
    if period in (_NO_TIME_BASE, _UNKNOWN_PERIOD):
        return True if period == _UNKNOWN_PERIOD else None
    if not 0 <= period < math.inf:
        raise InputError(f"{place}.Ts: expected a sample time, 0 for continuous time, or -1")
    return period
