"""The sizes of a design, and the matrices that MATLAB's jsonencode has flattened.

jsonencode writes a row or a column as a flat list and a 1 by 1 matrix as a number, so a cell
array of vectors looks like one matrix. The sizes of the other matrices usually tell which it is.
"""

import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..core import rational
from ..core.errors import InputError, InputWarning
from ..geometry import forms

MATRICES = ("A", "B", "K", "C", "D", "E", "f", "F")
_ON_SENSOR = "inputs by the sensor's values; for a gain on the whole state, add an observer"


class Sizes(NamedTuple):
    states: int
    inputs: int
    outputs: int
    disturbances: int
    sensed: int = 0  # The values that a gain acts on, if they are not the states.

    def of(self, key: str) -> tuple[int, int, str]:
        n, m, p, q, sensed = self
        return {
            "A": (n, n, "square"),
            "B": (n, m, "states by inputs"),
            "K": (m, sensed, _ON_SENSOR) if sensed else (m, n, "inputs by states"),
            "C": (p, n, "outputs by states"),
            "D": (p, m, "outputs by inputs"),
            "E": (n, q, "states by disturbances"),
            "F": (p, q, "outputs by disturbances"),
            "f": (n, 1, "one entry for each state"),
        }[key]


def is_list(value: Any) -> bool:
    """Whether the value plainly lists several matrices or intervals."""
    if isinstance(value, Mapping) or not rational.is_sequence(value):
        return False
    items = rational.entries(value, "")
    return any(isinstance(item, Mapping) or rational.nesting(item) >= 2 for item in items)


def _first(value: Any) -> Any:
    """The first matrix of a list or an interval."""
    for _ in range(4):
        if isinstance(value, Mapping):
            value = value.get("lower")
        elif is_list(value):
            value = rational.entries(value, "")[0]
    return value


def _shape(value: Any) -> tuple[int, ...]:
    """The lengths of a number (1,), a flat list or a matrix."""
    if not rational.is_sequence(value):
        return (1,)
    lines = rational.entries(value, "")
    if lines and rational.is_sequence(lines[0]):
        return len(lines), len(rational.entries(lines[0], ""))
    return (len(lines),)


def _reshaped(items: Any, rows: int) -> list[list[Any]]:
    flat = rational.flat_entries(items, "")
    return [flat] if rows == 1 else [[item] for item in flat]


def fitted(value: Any, key: str, sizes: Sizes) -> Any:
    """The value with its lost axes restored, or as it is if they cannot give the key's shape."""
    if isinstance(value, Mapping):
        return {side: fitted(end, key, sizes) for side, end in value.items()}
    if is_list(value):
        return [fitted(item, key, sizes) for item in rational.entries(value, "")]
    rows, columns, _ = sizes.of(key)
    shape, length = _shape(value), rows * columns
    if min(rows, columns) != 1 or shape == (rows, columns):
        return value
    if shape == (length,) or (key == "f" and shape == (1, length)):
        return _reshaped(value, rows)
    # An array with two axes is one matrix: only a list can hold several vectors.
    several = shape[0] > 1 and (len(shape) == 1 or isinstance(value, list | tuple))
    if several and all(_shape(item) == (length,) for item in rational.entries(value, "")):
        return [_reshaped(item, rows) for item in rational.entries(value, "")]
    return value


def _fits(given: Mapping[str, Any], keys: str, sizes: Sizes) -> bool:
    found = {key: _shape(_first(fitted(given[key], key, sizes))) for key in keys if key in given}
    return all(shape == sizes.of(key)[:2] for key, shape in found.items())


def _lists(given: Mapping[str, Any], sizes: Sizes) -> int:
    return sum(is_list(fitted(given[key], key, sizes)) for key in MATRICES if key in given)


def _side(value: Any, n: int, axis: int) -> int:
    """The number of rows (axis 0) or columns (1) of a matrix whose other side is the states."""
    shape = _shape(_first(value))
    if len(shape) == 2:
        return shape[axis]
    return shape[0] if n == 1 else 1


def _stated(given: Mapping[str, Any], place: str, names: str | None) -> int | None:
    """The size of a signal, as its set or its labels give it."""
    if place in given and (size := forms.dimension(given[place])):
        return size
    return _shape(given[names])[0] if names and names in given else None


def _stated_inputs(given: Mapping[str, Any], n: int) -> int | None:
    """The number of inputs, as U, their labels or XU give it."""
    if (stated := _stated(given, "U", "inputs")) or "XU" not in given:
        return stated
    XU = given["XU"]
    if isinstance(XU, Mapping) and "G" in XU:
        return forms.dimension({"H": XU["G"], "h": XU.get("h", [])})
    return max((forms.dimension(XU) or 0) - n, 0) or None


def restore_columns(given: dict[str, Any]) -> None:
    """Take a B or an E that is one row with an entry for each state as that column."""
    n = _shape(_first(given["A"]))
    for key in "BE":
        if key in given and len(n) == 2 and n[0] > 1 and not is_list(given[key]):
            if not isinstance(given[key], Mapping) and _shape(given[key]) == (1, n[0]):
                given[key] = _reshaped(given[key], n[0])
                doubt = (
                    f"{key}: is one row, but needs a row for each state; it was read as a column"
                )
                warnings.warn(doubt, InputWarning, stacklevel=2)


def sizes_of(given: Mapping[str, Any]) -> Sizes:
    """The sizes, taking each matrix as one matrix wherever that fits."""
    shape = _shape(_first(given["A"]))
    n = shape[0] if len(shape) == 2 else 1
    if len(shape) == 1 and shape[0] > 1 and _stated(given, "X", "states") not in (None, 1):
        raise InputError("A: expected a list of rows, found a flat list")
    sizes = Sizes(
        n,
        _side(given["B"], n, 1) if "B" in given else 0,
        _side(given["C"], n, 0) if "C" in given else 0,
        _side(given["E"], n, 1) if "E" in given else n,
    )
    for field, keys, stated in (
        ("inputs", "BK", _stated_inputs(given, n)),
        ("outputs", "C", _stated(given, "Y", "outputs")),
        ("disturbances", "E", _stated(given, "W", None)),
    ):
        size = getattr(sizes, field)
        single = sizes._replace(**{field: 1})
        if keys[0] not in given or size == 1 or stated not in (None, 1):
            continue
        if _fits(given, keys, single):
            if stated == 1 or not _fits(given, keys, sizes):
                sizes = single
            else:
                _check_doubt(given, keys, field, sizes, single)
    if "pairing" in given and _lists(given, sizes) < 2:
        warnings.warn(
            "pairing: has nothing to pair, as fewer than two of the matrices are lists of "
            "vertices. Check that each was read as you meant it",
            InputWarning,
            stacklevel=2,
        )
    return sizes


def _check_doubt(
    given: Mapping[str, Any], keys: str, signal: str, whole: Sizes, single: Sizes
) -> None:
    """Both readings fit. Keep to one matrix each, unless something speaks against it."""
    names = " and ".join(key for key in keys if key in given)
    doubt = (
        f"{names}: could have {getattr(whole, signal)} {signal}, or list vertices with one. For "
        "vertices, write each as a matrix, such as [[1], [2]] for a column and [[1, 2]] for a row"
    )
    if "pairing" in given and _lists(given, whole) < 2 <= _lists(given, single):
        raise InputError(f"{doubt}; otherwise remove 'pairing', which has nothing to pair")
    first = given[keys[0]]
    if isinstance(first, list | tuple) and all(isinstance(v, np.ndarray) for v in first):
        warnings.warn(
            f"{doubt}. The 1-D arrays were read as the rows of one matrix",
            InputWarning,
            stacklevel=2,
        )
