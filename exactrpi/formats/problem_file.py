"""Problem files. docs/reference/problem-format.md describes them."""

import os
import re
from typing import Any

import numpy as np

from .. import files
from ..errors import InputError, check_keys, within
from ..problem import Problem
from . import tables

PLAIN_KEYS = ("A", "X", "W", "name", "states", "units", "constraints", "switching")
MODEL_KEYS = (
    *("B", "K", "feedback", "U", "C", "D", "Y", "E", "pairing", "parameters"),
    *("inputs", "input_units", "outputs", "output_units"),
)
_STACKS = {".mat": "{}(:,:,j)", ".npz": "{}[j]"}


def load(path: files.PathLike, *, binary: bool = False) -> Problem:
    """Read a problem from a .json, .toml, .mat or .npz file.

    Numbers in text are read exactly. A float in a .mat or .npz file means its shortest decimal
    spelling, or with `binary` the exact value of its bits.

    Raises
    ------
    InputError
        With the file, the place in it and the cause.
    """
    data, suffix = files.read(path), tables.suffix_of(path)
    with within(os.fspath(path)):
        if suffix not in (".json", ".toml", *_STACKS):
            raise InputError("a problem file must end in .json, .toml, .mat or .npz")
        tables.check_size(data)
        table = tables.parse(data, suffix)
        if tables.is_certificate(table):
            raise InputError("is a certificate, not a problem; `exactrpi check` reads it")
        if suffix not in _STACKS:
            return _problem(table, binary=False)
        table = _nested(table)
        reading = _stacks(table, suffix)
        return _problem(table, binary).noting(reading)


def _problem(table: dict[str, Any], binary: bool) -> Problem:
    if "X" not in table and table.keys() & {"h", "b", "vertices", "lower"}:
        raise InputError("looks like a set, not a problem, which has the keys A and X")
    check_keys(table, (*PLAIN_KEYS, *MODEL_KEYS, "XU"), "top level")
    if table.get("A") is None:
        raise InputError("'A' is missing")
    for key in (
        "W",
        "U",
        "Y",
        "E",
        "K",
        "XU",
        "switching",
    ):  # A script's failed look-up must not weaken the problem.
        if key in table and table[key] is None:
            raise InputError(f"{key}: is null; if there is none, leave the key out")
    model_keys = table.keys() & set(MODEL_KEYS)
    if "XU" in table and model_keys <= {"B", "inputs"}:
        model_keys = set()
    if isinstance(table["A"], dict) or model_keys:
        from ..models.closed_loop import closed_loop

        return closed_loop(**table, binary=binary)
    if "X" not in table:
        raise InputError("'X' is missing")
    return Problem(**table, binary=binary)


def _nested(flat: dict[str, Any]) -> dict[str, Any]:
    """Gather arrays named like X_H or X.H into tables."""
    table: dict[str, Any] = {}
    parts = []
    for name, value in flat.items():
        if match := re.fullmatch(r"([ABCDKUWXY]|parameters)[._](.+)", name):
            parts.append((match[1], match[2], value))
        else:
            table[name] = value
    for owner, key, value in parts:
        if owner in flat or key in table.setdefault(owner, {}):
            raise InputError(f"{owner}_{key}: {owner} is given twice")
        table[owner][key] = value
    W = table.get("W")
    if isinstance(W, dict) and isinstance(W.get("p"), np.ndarray) and W["p"].size == 1:
        W["p"] = W["p"].flat[0]  # MATLAB has no scalars, only 1 by 1 matrices.
    return table


def _stacks(table: dict[str, Any], suffix: str) -> list[str]:
    """A sentence on how each array of three axes was read."""
    stacks = {k: v for k, v in table.items() if isinstance(v, np.ndarray) and v.ndim == 3}
    rule = _STACKS[suffix]
    if "A" in stacks and stacks["A"].shape[1] != stacks["A"].shape[2]:
        raise InputError(
            f"A: in a {suffix} file, vertex j of a stack is {rule.format('A')}, which is not "
            "square here; put the axes in that order"
        )
    return [f"Vertex j of {key} was read as {rule.format(key)}." for key in stacks]
