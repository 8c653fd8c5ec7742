"""Problem files. docs/reference/problem-format.md describes them."""

import os
import re
from typing import Any

import numpy as np

from ..core import files, rational
from ..core.errors import InputError, check_keys, shown, within
from ..geometry import forms
from ..problem.problem import Problem
from . import jsonencode, tables
from .mat_cells import with_plain_entries
from .mat_systems import is_system, with_systems

PLAIN_KEYS = ("A", "X", "W", "name", "states", "units", "constraints", "switching", "initial")
INPUT_KEYS = ("B", "XU", "inputs")
LOOP_KEYS = (
    *("sensor", "controller", "observer", "reference", "delay", "dU", "F", "measured"),
    "terminal",
)
MODEL_KEYS = (
    *("K", "feedback", "lqr", "setpoint", "f", "U", "C", "D", "Y", "E", "pairing", "parameters"),
    *(
        "time",
        "sample_time",
        "between_samples",
        "max_vertices",
        "input_units",
        "outputs",
        "output_units",
    ),
    *LOOP_KEYS,
)
# A script's failed look-up must not weaken the problem.
_NEVER_NULL = (
    *("W", "U", "Y", "XU", "E", "K", "lqr", "f", "setpoint", "switching", "time", "initial"),
    "between_samples",
    *LOOP_KEYS,
)
_TABLES = (
    "[ABCDEFKUWXYf]|XU|dU|parameters|lqr|switching|setpoint|initial|"
    "sensor|controller|observer|reference|terminal"
)
_STACKS = {".mat": "{}(:,:,j)", ".npz": "{}[j]"}


def load(
    path: files.PathLike, *, binary: bool = False, require_constraints: bool = True
) -> Problem:
    """Read a problem from a .json, .toml, .mat or .npz file. Numbers in text are read exactly.

    Parameters
    ----------
    binary : bool
        Read the floats of a .mat or .npz file by their bits, not as their shortest decimals.
    require_constraints : bool
        Refuse a file without constraints.

    Returns
    -------
    Problem

    Raises
    ------
    InputError
        With the file, the place in it and the cause.

    Notes
    -----
    Text may be UTF-8, UTF-16 or UTF-32. A .mat file may also hold one struct with all the keys.

    A stack with as many vertices as states does not show which axis counts them. It is the last in
    a .mat file, and the first in a .npz file. scipy.io.savemat keeps NumPy's order, so such a stack
    from scipy is refused.

    References
    ----------
    docs/reference/problem-format.md.
    """
    if not isinstance(path, str | os.PathLike):
        hint = "; Problem(**table) takes a table" if isinstance(path, dict) else ""
        raise InputError(f"path: expected the name of a file, found {shown(path)}{hint}")
    data, suffix = files.read(path), tables.suffix_of(path)
    with within(os.fspath(path)):
        if suffix not in (".json", ".toml", *_STACKS):
            raise InputError("a problem file must end in .json, .toml, .mat or .npz")
        tables.check_size(data)
        table = tables.parse(data, suffix)
        if tables.is_certificate(table):
            raise InputError("is a certificate, not a problem; `exactrpi check` reads it")
        if suffix in _STACKS:
            table = with_systems(with_plain_entries(_nested(table)))
            reading = _stacks(table, suffix)
            return _problem(table, binary, require_constraints).noting(reading)
        problem = _problem(table, False, require_constraints)
        if suffix == ".json":
            jsonencode.warn_of_other_readings(table, problem)
        return problem


def _problem(table: dict[str, Any], binary: bool, require_constraints: bool) -> Problem:
    if "X" not in table and table.keys() & {"h", "b", "vertices", "lower"}:
        raise InputError("looks like a set, not a problem, which has the keys A and X")
    check_keys(table, PLAIN_KEYS + INPUT_KEYS + MODEL_KEYS, "top level")
    if table.get("A") is None:
        raise InputError("'A' is missing")
    for key in _NEVER_NULL:
        if key in table and table[key] is None:
            raise InputError(f"{key}: is null; if there is none, leave the key out")
    if _is_model(table):
        from ..design.closed_loop import closed_loop

        return closed_loop(**table, binary=binary, require_constraints=require_constraints)
    if "X" not in table and require_constraints:
        raise InputError("'X' is missing")
    table.setdefault("X", {"H": [], "h": []})
    return Problem(**table, binary=binary)


def _is_model(table: dict[str, Any]) -> bool:
    """Whether the table is more than `Problem` takes as it stands."""
    A, switching, XU = table["A"], table.get("switching"), table.get("XU")
    if any(
        isinstance(item, dict) or is_system(item) for item in (A if isinstance(A, list) else [A])
    ):
        return True
    if table.keys() & set(MODEL_KEYS) or (isinstance(switching, dict) and "on_miss" in switching):
        return True
    X = table.get("X")
    sets = rational.entries(X, "X") if forms.is_list_of_sets(X) else [X]
    if any(map(forms.is_inequalities, [*sets, table.get("initial")])):
        return True
    # The form in a certificate pairs A with B and has no key `pairing`. Others must state it.
    listed = rational.nesting(A) == rational.nesting(table.get("B")) == 3
    paired = listed and isinstance(XU, dict) and "H" in XU and all(jsonencode.quoted(A))
    return bool(table.keys() & set(INPUT_KEYS)) and not paired


def _nested(flat: dict[str, Any], owners: str = _TABLES) -> dict[str, Any]:
    """Gather arrays named like X_H or X.H into tables."""
    table: dict[str, Any] = {}
    parts = []
    for name, value in flat.items():
        if match := re.fullmatch(rf"({owners})[._](.+)", name):
            parts.append((match[1], match[2], value))
        else:
            table[name] = value
    for owner, key, value in parts:
        if owner in flat or key in table.setdefault(owner, {}):
            raise InputError(f"{owner}_{key}: {owner} is given twice")
        table[owner][key] = value
    for owner, inner in (("sensor", "noise"), ("terminal", "lqr")):
        if isinstance(table.get(owner), dict):
            table[owner] = _nested(table[owner], inner)
    for S in map(table.get, ("W", "noise", "reference")):
        if isinstance(S, dict) and isinstance(S.get("p"), np.ndarray) and S["p"].size == 1:
            S["p"] = S["p"].flat[0]  # MATLAB has no scalars, only 1 by 1 matrices.
    for key in ("X", "U", "dU", "Y", "XU", "W", "noise", "initial"):
        if isinstance(S := table.get(key), np.ndarray) and S.shape in ((1, 2), (2, 1)):
            table[key] = list(S.flat)  # Nor has it flat lists, such as [lower, upper].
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
