"""Set files, in and out. docs/reference/set-files.md describes them."""

import json
import os
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import gmpy2
import numpy as np
from numpy.typing import NDArray

from .. import files, rational
from ..checker import MAX_ROWS, MAX_STATES
from ..errors import InputError, shown, within
from ..rational import Matrix, Vector
from ..sets import forms
from ..sets.enclosed import EnclosedPolyhedron
from . import tables
from .text import comment_lines

_EXACT, _ROUNDED_ONLY = (".json", ".csv", ".ine"), (".mat", ".npz", ".h")


def load_set(
    path: files.PathLike, *, dimension: int | None = None, binary: bool = False
) -> dict[str, Any]:
    """Read a set from a .json, .toml, .csv, .mat, .npz, .ine or .ext file.

    Parameters
    ----------
    dimension : int, optional
        The number of states. It is checked, and tells what a CSV file without a header holds.
    binary : bool
        Read the floats of a .mat or .npz file as the exact values of their bits.

    Returns
    -------
    dict
        ``{"H", "h"}`` or ``{"vertices"}``, as tuples of Fractions. An equality gives two rows.
    """
    data, suffix = files.read(path), tables.suffix_of(path)
    with within(os.fspath(path)):
        tables.check_size(data)
        table = forms.as_table(_table(data, suffix, dimension), "set", dimension)
        known = [("H", "h"), ("lower", "upper"), ("vertices",)]
        kind = forms.form_of(table, known, "set")
        if kind == "vertices":
            points = rational.matrix(table[kind], "set.vertices", dimension, binary)
            if not points:
                raise InputError("set.vertices: give at least one point")
            _check_shape(len(points), len(points[0]))
            return {"vertices": points}
        if kind == "lower":
            lower, upper = forms.box(table, "set", dimension, binary)
            _check_shape(0, len(lower))
            H, h = forms.box_rows(lower, upper)
        else:
            H, h = forms.halfspaces(table, "set", dimension, binary)
            _check_shape(len(H), len(H[0]) if H else 1)
        return {"H": H, "h": h}


def _check_shape(rows: int, n: int) -> None:
    if rows > MAX_ROWS or not 1 <= n <= MAX_STATES:
        raise InputError(
            f"has {rows} rows in {n} dimensions; the limits are {MAX_ROWS} and 1 to {MAX_STATES}"
        )


def _table(data: bytes, suffix: str, dimension: int | None) -> dict[str, Any]:
    if suffix in (".csv", ".tsv", ".txt"):
        from . import delimited

        return delimited.parse(data, dimension)
    if suffix in (".ine", ".ext"):
        from . import cdd_file

        return cdd_file.parse(data, suffix)
    if suffix not in (".json", ".toml", ".mat", ".npz"):
        raise InputError("a set file must end in .json, .toml, .csv, .mat, .npz, .ine or .ext")
    table = tables.parse(data, suffix)
    if tables.is_certificate(table):
        raise InputError("is a certificate, not a set; `exactrpi export` writes its set")
    if "A" in table and "X" in table:
        raise InputError("looks like a problem, not a set")
    remarks = {key for key in ("note", "name") if isinstance(table.get(key), str)}
    if "H" in table and "h" in table:
        remarks |= {"bound", "inner", "outer"}  # Beside H and h in an export for a round W.
    return {key: value for key, value in table.items() if key not in remarks}


def encode_set(H: Matrix, h: Vector, suffix: str, *, numbers: str, note: str) -> bytes:
    """The bytes of a file for {x : H x <= h}, always the same for the same arguments.

    `numbers` is "exact", or "double" or "single" for terminating decimals. Those are written
    as they are in text, and as the nearest float in .mat and .npz.
    """
    suffix = suffix.lower()
    if numbers not in ("exact", "double", "single"):
        raise InputError(f"numbers: expected 'exact', 'double' or 'single', found {shown(numbers)}")
    if suffix not in _EXACT + _ROUNDED_ONLY:
        known = ", ".join(_EXACT + _ROUNDED_ONLY)
        raise InputError(f"a set is written as one of {known}, not as {shown(suffix)}")
    if numbers == "exact" and suffix in _ROUNDED_ONLY:
        raise InputError(
            f"a {suffix} file holds floats, and rounding the exact set can break its invariance; "
            "use --rounded (in Python, rounded_set) for floats that are proven, or write "
            + ", ".join(_EXACT)
        )
    if not H and suffix != ".json":
        raise InputError("the set is the whole space and has no rows; write it as .json")
    rows = [(*a, b) for a, b in zip(H, h, strict=True)]
    if suffix == ".ine":
        from . import cdd_file

        return cdd_file.encode(H, h, note).encode()
    lines = rational.texts(rows)
    if numbers != "exact":
        if any("/" in word for line in lines for word in line):
            raise InputError(f"a set of {numbers} precision must have terminating decimals")
        floats = _floats(rows, numbers)  # For text too: whoever parses it needs the range.
    if suffix == ".json":
        return _json(lines, numbers == "exact", note).encode()
    if suffix == ".csv":
        from . import delimited

        return delimited.encode(lines, note).encode()
    if suffix == ".h":
        from . import c_header

        return c_header.encode(lines, numbers == "single", note).encode()
    from . import matlab, npz

    arrays = {"H": floats[:, :-1].copy(), "h": floats[:, -1].copy()}
    if note:
        arrays["note"] = np.array(" ".join(comment_lines(note)))
    return matlab.encode(arrays) if suffix == ".mat" else npz.encode(arrays)


def _floats(rows: Sequence[Sequence[Fraction]], numbers: str) -> NDArray[Any]:
    """The nearest floats. Going to single precision by way of a double would round twice."""
    bits = 32 if numbers == "single" else 64
    with gmpy2.ieee(bits):
        nearest = [[float(gmpy2.mpfr(gmpy2.mpq(v))) for v in row] for row in rows]
    floats = np.array(nearest, f"<f{bits // 8}")
    nonzero = sum(bool(v) for row in rows for v in row)
    if not np.isfinite(floats).all() or np.count_nonzero(floats) != nonzero:
        raise InputError(f"the set's numbers are outside the range of {numbers} precision")
    return floats


def _json(lines: list[list[str]], quoted: bool, note: str) -> str:
    if quoted:
        lines = [[f'"{word}"' for word in line] for line in lines]
    normals = ",".join(f"\n    [{', '.join(line[:-1])}]" for line in lines)
    offsets = ",".join(f"\n    {line[-1]}" for line in lines)
    remark = f'  "note": {json.dumps(note)},\n' if note else ""
    return f'{{\n{remark}  "H": [{normals}\n  ],\n  "h": [{offsets}\n  ]\n}}\n'


def save_set(S: Any, path: files.PathLike) -> None:
    """Write a set in the format that the path's extension names.

    A Polyhedron is written exactly, as .json, .csv or .ine. A set from `rounded_set` can also
    be written as .mat, .npz or a C header (.h).
    """
    with within(os.fspath(path)):
        if isinstance(S, EnclosedPolyhedron):
            raise InputError("the set's offsets are irrational; save its .inner or its .outer")
        if not (hasattr(S, "H") and hasattr(S, "h")):
            raise InputError(f"expected a set with .H and .h, found {shown(S)}")
        H, h = forms.halfspaces({"H": S.H, "h": S.h}, "set", None, False)
        numbers = getattr(S, "numbers", "exact")
        data = encode_set(H, h, tables.suffix_of(path), numbers=numbers, note="")
    files.write({path: data})
