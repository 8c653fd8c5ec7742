"""The key `controller`: a transfer function or a state-space system, as a discrete system."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from ..core.arrays import Array, as_matrix, exact, identity, least_squares, rank, zeros
from ..core.errors import InputError, check_keys, shown
from ..core.labels import labels, one_or_numbered
from . import systems
from .design import Controller, Signal
from .exponential import enclose
from .expressions import Parameters
from .uncertain import fixed_matrix

KEYS = ("A", "B", "C", "D", "num", "den", "input", "time", "method", "states", "units")
# The weight of the next sample in the rule that approximates an integral.
_RULES = {"tustin": Fraction(1, 2), "forward": Fraction(0), "backward": Fraction(1)}
METHODS = {
    "tustin": "Tustin's method",
    "forward": "forward differences",
    "backward": "backward differences",
    "zoh": "a zero-order hold",
}
_SENSED = "the sensor's values, which are all states without a sensor.C"
_System = tuple[Array, Array, Array, Array]


def read_controller(
    value: Any, inputs: int, sensed: int, period: Fraction | None, box: Parameters
) -> tuple[Controller, dict[str, Any]]:
    """The discrete controller, and the table with exact numbers that gives it again."""
    table = systems.controller_table(value, period)
    check_keys(table, KEYS, "controller")
    signal = table.get("input")
    if not isinstance(signal, str) or signal not in ("error", "sensor"):
        found = "is missing" if signal is None else f"{shown(signal)} is not understood"
        raise InputError(
            f'controller.input: {found}. Say "error" if the controller takes r - s, as in '
            'negative feedback, or "sensor" if it takes s and has the sign in its own numbers'
        )
    read = _transfer_function if table.keys() & {"num", "den"} else _state_space
    system, numbers = read(table, inputs, sensed, box)
    if method := _method(table, period):
        system = _discretised(system, method, exact(period))
    order = len(system[0])
    names = table.get("states", one_or_numbered("controller state", order))
    states = Signal(
        tuple(labels(names, "controller.states", order)),
        tuple(labels(table.get("units", [""] * order), "controller.units", order)),
    )
    A, B, C, D = map(as_matrix, system)
    return Controller(A, B, C, D, signal == "error", states, method), table | numbers


def _state_space(
    table: Mapping[str, Any], inputs: int, sensed: int, box: Parameters
) -> tuple[_System, dict[str, Any]]:
    if (given := table.keys() & set("ABC")) and (missing := sorted(set("ABC") - given)):
        raise InputError(f"controller: {missing[0]!r} is missing")
    if not given and "D" not in table:
        raise InputError("controller: give {A, B, C, D} or {num, den}")
    order = len(fixed_matrix(table["A"], "controller.A", box)) if given else 0
    shapes = {
        "A": (order, order, "square"),
        "B": (order, sensed, f"its states by {_SENSED}"),
        "C": (inputs, order, "the plant's inputs by its states"),
        "D": (inputs, sensed, f"the plant's inputs by {_SENSED}"),
    }
    numbers = {
        key: fixed_matrix(table[key], f"controller.{key}", box, *shape)
        for key, shape in shapes.items()
        if key in table
    }
    A, B, C, D = (exact(numbers[k]) if k in numbers else zeros(*shapes[k][:2]) for k in "ABCD")
    return (A, B, C, D), numbers


def _transfer_function(
    table: Mapping[str, Any], inputs: int, sensed: int, box: Parameters
) -> tuple[_System, dict[str, Any]]:
    """The controllable canonical form."""
    if table.keys() & set("ABCD") or not table.keys() >= {"num", "den"}:
        raise InputError("controller: give either {A, B, C, D} or {num, den}")
    if (inputs, sensed) != (1, 1):
        raise InputError(
            f"controller: a transfer function has one input and one output, but the sensor gives "
            f"{sensed} and the plant takes {inputs}; give a sensor.C of one row, or {{A, B, C, D}}"
        )
    numbers = {
        key: fixed_matrix(table[key], f"controller.{key}", box, 1, None, "a list of numbers")[0]
        for key in ("num", "den")
    }
    num, den = (np.trim_zeros(list(numbers[key]), "f") for key in ("num", "den"))
    if not den or len(num) > len(den):
        raise InputError(
            "controller.den: must not be zero, or of lower degree than num. The coefficients are "
            "in falling powers, and a derivative needs a filter"
        )
    order = len(den) - 1
    a, b = exact(den) / exact(den[0]), exact([0] * (len(den) - len(num)) + num) / exact(den[0])
    A, B = zeros(order, order), zeros(order, 1)
    if order:
        A[0], A[1:], B[0] = -a[1:], identity(order)[:-1], exact(1)
    return (A, B, (b[1:] - b[0] * a[1:])[None], b[:1, None]), numbers


def _method(table: Mapping[str, Any], period: Fraction | None) -> str | None:
    time, method = (
        table.get("time", "continuous" if "method" in table else "discrete"),
        table.get("method"),
    )
    if not isinstance(time, str) or time not in ("continuous", "discrete"):
        raise InputError(
            f"controller.time: expected 'continuous' or 'discrete', found {shown(time)}"
        )
    if time == "discrete":
        if method is not None:
            raise InputError("controller.method: is for a continuous controller only")
        return None
    if not isinstance(method, str) or method.lower() not in METHODS:
        found = "is missing" if method is None else f"{shown(method)} is not understood"
        raise InputError(
            f"controller.method: {found}. Name the method that makes this continuous controller "
            f"discrete: {', '.join(map(repr, METHODS))}"
        )
    if period is None:
        raise InputError("controller.method: needs 'sample_time', which is missing")
    return method.lower()


def _discretised(system: _System, method: str, period: Array) -> _System:
    """The rules are exact. A zero-order hold gives 15 digits, which then are the controller."""
    A, B, C, D = system
    if not (n := len(A)):
        return system
    if method == "zoh":
        generator = np.vstack([np.hstack([A, B]) * period, zeros(B.shape[1], n + B.shape[1])])
        sampled = enclose(generator, []).points[0][:n]
        return sampled[:, :n], sampled[:, n:], C, D
    weight = exact(_RULES[method]) * period
    implicit = identity(n) - weight * A
    if rank(implicit) < n:
        raise InputError(f"controller.method: {METHODS[method]} takes one of its poles to infinity")
    inverse = least_squares(implicit, identity(n))
    following, driving = inverse @ (identity(n) + (period - weight) * A), inverse @ B
    return following, period * driving, C @ inverse, D + weight * (C @ driving)
