"""Reading a set file. docs/reference/set-files.md describes the formats."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from .. import files
from ..errors import InputError, check_count, shown, within
from ..sets.given import has_nodes, read_nodes, read_set
from . import cdd_file, delimited, octave_text, set_search, tables

_TEXT = (".csv", ".tsv", ".txt", ".dat", ".out")
_SUFFIXES = (".json", ".toml", ".mat", ".npz", ".npy", *_TEXT, ".ine", ".ext", ".h")


def load_set(
    path: files.PathLike,
    *,
    dimension: int | None = None,
    binary: bool = False,
    variable: str | None = None,
) -> dict[str, Any]:
    """Read a set that MATLAB, MPT3, Octave, NumPy, cdd, a spreadsheet or exactrpi saved.

    Parameters
    ----------
    path : str or path
        Its extension is .json, .toml, .mat, .npz, .npy, .csv, .txt, .dat, .ine, .ext or .h.
    dimension : int, optional
        The number of states. It is checked, and tells what a matrix without a header holds.
    binary : bool
        Read floats as the exact values of their bits, not as their shortest decimals.
    variable : str, optional
        Which set to take from a file that holds several: ``"Xf"``, ``"sets.Xf"``, or ``"F,f"``
        for normals and offsets. The error for such a file lists the choices.

    Returns
    -------
    dict
        ``{"H", "h"}`` or ``{"vertices"}``, as tuples of Fractions. An equality gives two rows.
        A file with a set for each node gives ``{"nodes": [...]}``, with None for an empty set.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "design.json")
    ...     _ = path.write_text('{"K": [[0.4]], "Xf": {"A": [[2]], "b": [1]}}')
    ...     load_set(path)
    {'H': ((Fraction(2, 1),),), 'h': (Fraction(1, 1),)}
    """
    if dimension is not None:
        check_count(dimension, "dimension", 1)
    if not isinstance(variable, str | None):
        raise InputError(f"variable: expected a name, found {shown(variable)}")
    if not isinstance(binary, int | np.bool_ | None):
        raise InputError(f"binary: expected True or False, found {shown(binary)}")
    data, suffix = files.read(path), tables.suffix_of(path)
    with within(files.name_of(path)):
        if suffix not in _SUFFIXES:
            raise InputError(f"a set file must end in one of {', '.join(_SUFFIXES)}")
        tables.check_size(data)
        if (variables := _variables(data, suffix)) is not None:
            table = _chosen(variables, variable, dimension)
        elif variable is not None:
            raise InputError("holds one set, which has no name; leave out --variable")
        else:
            table = _only_set(data, suffix, dimension, binary)
        if has_nodes(table):
            return {"nodes": read_nodes(table, dimension, binary)}
        return read_set(table, dimension, binary)


def _variables(data: bytes, suffix: str) -> dict[str, Any] | None:
    """The named values in the file, if its format has names."""
    if suffix == ".mat":
        from . import matlab

        return matlab.variables(data)
    if suffix == ".npz":
        from . import npz

        return npz.variables(data)
    if suffix in (".json", ".toml"):
        return tables.parse(data, suffix, bare="the matrix")
    if suffix in _TEXT and octave_text.is_octave_text(data):
        return octave_text.variables(data)
    return None


def _only_set(data: bytes, suffix: str, dimension: int | None, binary: bool) -> dict[str, Any]:
    if suffix == ".npy":
        from . import npz

        return set_search.from_matrix(npz.parse_array(data), dimension)
    if suffix == ".h":
        from . import c_arrays

        return c_arrays.parse(data, binary)
    if suffix not in _TEXT or cdd_file.is_cdd_text(data):
        return cdd_file.parse(data, suffix)
    return delimited.parse(data, dimension)


def _chosen(table: dict[str, Any], variable: str | None, dimension: int | None) -> Any:
    if tables.is_certificate(table):
        raise InputError("is a certificate, not a set; `exactrpi export` writes its set")
    remarks = {key for key in ("note", "name") if isinstance(table.get(key), str)}
    if variable is None:
        if _is_problem(table):
            raise InputError(
                "looks like a problem, not a set; to take a set from it, give --variable"
            )
        if has_nodes(table) or ("H" in table and "h" in table):
            remarks |= {"bound", "inner", "outer"}  # Beside the set in an export for a round W.
    table = {key: value for key, value in table.items() if key not in remarks}
    if has_nodes(table) and variable is None:
        return table
    return set_search.find_set(table, variable, dimension)


def _is_problem(table: Mapping[str, Any]) -> bool:
    only = next(iter(table.values())) if len(table) == 1 else None
    if isinstance(only, Mapping):
        return _is_problem(only)
    return "A" in table and any(re.fullmatch(r"X([._](H|A|lower|lb))?", key) for key in table)
