"""Finding an ellipsoid among a file's variables, and writing one."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..certificate.ellipsoid import CertifiedEllipsoid
from ..core import rational
from ..core.errors import InputError, printable, shown
from ..core.labels import listing
from ..geometry.ellipsoid import AMBIGUOUS_Q, KEYS, MATRIX_KEYS
from ..geometry.number_formats import nearest_floats
from . import c_ellipsoid
from .text import comment_lines
from .variables import require_readable

_SUFFIXES = (".json", ".mat", ".npz", ".h")


def find_ellipsoid(variables: Mapping[str, Any], variable: str | None) -> dict[str, Any] | None:
    """The keys of the ellipsoid that `variable` names, or that is all of the file, if any."""
    if variable is None and len(variables) == 1:
        (name, only), *_ = variables.items()
        variable = name if isinstance(only, Mapping) else None
    if variable is not None and isinstance(inner := variables.get(variable), Mapping):
        return find_ellipsoid(inner, None)
    matrices = [key for key in MATRIX_KEYS if _is_square(variables.get(key))]
    if not matrices or variable not in (None, *matrices):
        is_chosen = variable == "Q" or (variable is None and variables.keys() <= {"Q", *KEYS})
        if is_chosen and _is_square(variables.get("Q")):
            raise InputError(AMBIGUOUS_Q)
        return None
    if variable is None and variables.keys() - set(KEYS):
        return None
    left_out = [key for key in MATRIX_KEYS if variable not in (None, key)]
    table = {key: variables[key] for key in KEYS if key in variables and key not in left_out}
    require_readable(table)
    return table


def hint(variables: Mapping[str, Any]) -> str:
    """What to add to an error, if the file may hold an ellipsoid among other variables."""
    if not (matrices := [key for key in MATRIX_KEYS if _is_square(variables.get(key))]):
        return ""
    others = listing([shown(printable(name)) for name in variables if name not in KEYS], 8)
    return (
        f". For the ellipsoid (x - center)' P (x - center) <= level, give --variable "
        f"{matrices[0]}, which passes over {others}"
    )


def _is_square(value: Any) -> bool:
    if value is None or isinstance(value, Mapping) or (depth := rational.nesting(value)) > 2:
        return False
    if depth < 2:
        return depth == 0 or len(value) == 1
    return len(value) == len(value[0])


def check_suffix(suffix: str) -> None:
    if suffix not in _SUFFIXES:
        raise InputError(
            f"an ellipsoid is written as one of {', '.join(_SUFFIXES)}, not as {shown(suffix)}"
        )


def encode(source: CertifiedEllipsoid, suffix: str, prefix: str | None = None) -> bytes:
    """The bytes of a file for the result's ellipsoid, with its warning."""
    S, note, numbers = source.ellipsoid, source.warning, source.numbers
    check_suffix(suffix)
    if suffix == ".json":
        return _json(S.form(), note, quoted=numbers == "exact")
    if numbers == "exact":
        raise InputError(
            f"a {suffix} file holds floats, and rounding the ellipsoid can break its invariance; "
            "use --rounded (in Python, rounded_set) for floats that are proven, or write .json"
        )
    if suffix == ".h":
        return c_ellipsoid.encode(S, numbers, note, source, prefix).encode()
    from . import matlab, npz

    arrays = {"P": nearest_floats(S.P, numbers), "center": nearest_floats([S.center], numbers)[0]}
    if note:
        arrays["note"] = np.array(" ".join(comment_lines(note)))
    return matlab.encode(arrays) if suffix == ".mat" else npz.encode(arrays)


def _json(form: Mapping[str, Any], note: str, quoted: bool) -> bytes:
    """Numbers that a parser would round are written as text."""

    def listed(words: list[str]) -> str:
        return json.dumps(words) if quoted else f"[{', '.join(words)}]"

    rows = ",\n".join(f"    {listed(line)}" for line in form["P"])
    remark = f'  "note": {json.dumps(note)},\n' if note else ""
    return (
        f'{{\n{remark}  "P": [\n{rows}\n  ],\n  "center": {listed(form["center"])}\n}}\n'.encode()
    )
