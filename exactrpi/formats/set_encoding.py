"""The bytes of a set file. docs/reference/set-files.md describes the formats."""

import json
import textwrap
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ..certificate.document import Certified
from ..core import rational
from ..core.errors import InputError, shown
from ..core.rational import Matrix, Vector
from ..geometry.number_formats import nearest_floats
from . import c_header, cdd_file, delimited
from .text import comment_lines

_EXACT, _ROUNDED_ONLY = (".json", ".csv", ".ine"), (".mat", ".npz", ".h")


def check_prefix(prefix: str | None, suffix: str) -> None:
    """Refuse a prefix that is no C name, or that would go unused."""
    if prefix is not None:
        if suffix.lower() != ".h":
            raise InputError("a prefix is for the names in a C header, which ends in .h")
        c_header.check_prefix(prefix)


def encode_set(
    H: Matrix,
    h: Vector,
    suffix: str,
    *,
    numbers: str,
    note: str,
    source: Certified | None = None,
    prefix: str | None = None,
    addition: c_header.Addition | None = None,
) -> bytes:
    """The bytes of a file for {x : H x <= h}, always the same for the same arguments.

    `numbers` is "exact", or "double" or "single" for terminating decimals. Those are written
    as they are in text, and as the nearest float in .mat and .npz. `source` is the result that
    proves this very set: a C header repeats its problem and its verdict.
    """
    suffix, rows = suffix.lower(), _rows(H, h)
    _check(rows, suffix, numbers, prefix)
    if suffix == ".json":
        return _json(_json_fields(rows, numbers), note)
    if suffix == ".ine":
        return cdd_file.encode(H, h, note).encode()
    if suffix == ".csv":
        return delimited.encode(rational.texts(rows), note).encode()
    if suffix == ".h":
        text = c_header.encode([rows], numbers, note, source, prefix, nodes=None, addition=addition)
        return text.encode()
    from . import matlab, npz

    floats = nearest_floats(rows, numbers)
    arrays = {"H": floats[:, :-1].copy(), "h": floats[:, -1].copy()}
    if note:
        arrays["note"] = np.array(" ".join(comment_lines(note)))
    return matlab.encode(arrays) if suffix == ".mat" else npz.encode(arrays)


def encode_nodes(
    sets: Sequence[tuple[Matrix, Vector] | None],
    suffix: str,
    *,
    dimension: int,
    numbers: str,
    note: str,
    source: Certified | None = None,
    prefix: str | None = None,
    names: Sequence[str] | None = None,
    addition: c_header.Addition | None = None,
) -> bytes:
    """As `encode_set`, for the (H, h) of each node of a switching problem, or None if empty."""
    suffix = suffix.lower()
    if suffix not in (".json", ".h"):
        raise InputError(
            f"a set for each node is written as .json or .h; a {shown(suffix)} file holds one set, "
            "which `export --node NODE` or `--common` chooses"
        )
    # The row 0 <= -1 keeps a node empty for any loop over its rows, too.
    empty = ((*[Fraction(0)] * dimension, Fraction(-1)),)
    tables_of_rows = [empty if pair is None else _rows(*pair) for pair in sets]
    _check([row for rows in tables_of_rows for row in rows], suffix, numbers, prefix)
    if suffix == ".h":
        nodes = names or [""] * len(sets)
        return c_header.encode(
            tables_of_rows, numbers, note, source, prefix, nodes=nodes, addition=addition
        ).encode()
    items = [
        "null" if pair is None else f"{{\n{_indented(_json_fields(rows, numbers))}\n}}"
        for pair, rows in zip(sets, tables_of_rows, strict=True)
    ]
    listed = _indented(",\n".join(items))
    return _json(f'"nodes": [\n{listed}\n]', note)


def _rows(H: Matrix, h: Vector) -> Matrix:
    return tuple((*a, b) for a, b in zip(H, h, strict=True))


def _check(rows: Sequence[Vector], suffix: str, numbers: str, prefix: str | None) -> None:
    """Refuse to write a file whose numbers would differ from those that were proven."""
    if numbers not in ("exact", "double", "single"):
        raise InputError(f"numbers: expected 'exact', 'double' or 'single', found {shown(numbers)}")
    if suffix not in _EXACT + _ROUNDED_ONLY:
        known = ", ".join(_EXACT + _ROUNDED_ONLY)
        raise InputError(f"a set is written as one of {known}, not as {shown(suffix)}")
    check_prefix(prefix, suffix)
    if numbers == "exact" and suffix in _ROUNDED_ONLY:
        raise InputError(
            f"a {suffix} file holds floats, and rounding the exact set can break its invariance; "
            "use --rounded (in Python, rounded_set) for floats that are proven, or write "
            + ", ".join(_EXACT)
        )
    if not rows and suffix != ".json":
        raise InputError("the set is the whole space and has no rows; write it as .json")
    if numbers != "exact" and suffix != ".ine":
        if any("/" in rational.text(v) for row in rows for v in row):
            raise InputError(f"a set of {numbers} precision must have terminating decimals")
        nearest_floats(rows, numbers)  # For text too: whoever parses it needs the range.


def _json_fields(rows: Matrix, numbers: str) -> str:
    lines = rational.texts(rows)
    if numbers == "exact":
        lines = [[f'"{word}"' for word in line] for line in lines]
    normals = ",".join(f"\n  [{', '.join(line[:-1])}]" for line in lines)
    offsets = ",".join(f"\n  {line[-1]}" for line in lines)
    return f'"H": [{normals}\n],\n"h": [{offsets}\n]'


def _json(fields: str, note: str) -> bytes:
    remark = f'"note": {json.dumps(note)},\n' if note else ""
    return f"{{\n{_indented(remark + fields)}\n}}\n".encode()


def _indented(text: str) -> str:
    return textwrap.indent(text, "  ")
