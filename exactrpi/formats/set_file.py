"""Reading a set file. docs/reference/set-files.md describes the formats."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..core import files, rational
from ..core.errors import InputError, check_count, shown, within
from ..core.labels import column_order, counted, labels
from ..geometry.ellipsoid import is_ellipsoid, read_ellipsoid
from ..geometry.given_set import has_nodes, read_nodes, read_set
from ..problem.problem import Problem, require_problem
from . import cdd_file, delimited, ellipsoid_file, octave_text, set_search, tables

_TEXT = (".csv", ".tsv", ".txt", ".dat", ".out")
_LABELS = ("states", "units")
_SUFFIXES = (".json", ".toml", ".mat", ".npz", ".npy", *_TEXT, ".ine", ".ext", ".h")


def load_set(
    path: files.PathLike,
    *,
    dimension: int | None = None,
    binary: bool = False,
    variable: str | None = None,
    problem: Problem | None = None,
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
    problem : Problem, optional
        The set is one of its states. Columns that the file names are put in the problem's order,
        and other names or units are refused.

    Returns
    -------
    dict
        ``{"H", "h"}`` or ``{"vertices"}``, as tuples of Fractions. An equality gives two rows.
        A file with a set for each node gives ``{"nodes": [...]}``, with None for an empty set.
        An ellipsoid gives ``{"P", "center", "level"}``.

    Raises
    ------
    InputError
        With the file, the place in it and the cause.

    Notes
    -----
    A table's cells may be separated by commas, semicolons, tabs, bars or spaces, and may have
    decimal commas. Titles, blank lines, and comments that start with # or % are skipped. A header
    that ends in h, b, rhs or offset marks half-spaces. The headers x1,x2,... and v1,v2,... and
    x,y,z mark vertices. The headers lower,upper and lb,ub and min,max mark the bounds of a box.

    Of an MPT3 Polyhedron or a cdd file that has both, the half-spaces are taken and not the
    vertices. The output of cddexec is read as it is.

    References
    ----------
    docs/reference/set-files.md.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "design.json")
    ...     _ = path.write_text('{"K": [[0.4]], "Xf": {"A": [[2]], "b": [1]}}')
    ...     load_set(path)
    {'H': ((Fraction(2, 1),),), 'h': (Fraction(1, 1),)}
    """
    return read_set_file(path, dimension, binary, variable, problem)[0]


def read_set_file(
    path: files.PathLike,
    dimension: int | None,
    binary: bool,
    variable: str | None,
    problem: Problem | None,
) -> tuple[dict[str, Any], str]:
    """As `load_set`, with a sentence on how the file was read."""
    if problem is not None:
        dimension = require_problem(problem).n
    if dimension is not None:
        check_count(dimension, "dimension", 1)
    if not isinstance(variable, str | None):
        raise InputError(f"variable: expected a name, found {shown(variable)}")
    if not isinstance(binary, int | np.bool_ | None):
        raise InputError(f"binary: expected True or False, found {shown(binary)}")
    data, suffix = files.read(path), tables.suffix_of(path)
    found: dict[str, Any]
    with within(files.name_of(path)):
        if suffix not in _SUFFIXES:
            raise InputError(f"a set file must end in one of {', '.join(_SUFFIXES)}")
        tables.check_size(data)
        if (variables := _variables(data, suffix)) is not None:
            named = {key: variables[key] for key in _LABELS if _is_labels(variables.get(key))}
            table = _chosen(
                {k: v for k, v in variables.items() if k not in named}, variable, dimension
            )
        elif variable is not None:
            raise InputError("holds one set, which has no name; leave out --variable")
        else:
            table = _only_set(data, suffix, dimension, binary, problem.states if problem else ())
            named = {key: table.pop(key) for key in _LABELS if key in table}
        order = _order(named, problem)
        if has_nodes(table):
            sets = [S and _reordered(S, order) for S in read_nodes(table, dimension, binary)]
            found, size = {"nodes": sets}, f"a set for each of {counted(len(sets), 'node')}"
        elif is_ellipsoid(table):
            found = _reordered_ellipsoid(read_ellipsoid(table, dimension, binary), order)
            size = f"the ellipsoid (x - center)' P (x - center) <= {rational.text(found['level'])}"
            size += ", with P the inverse of P_inverse," * ("P_inverse" in table)
            size += " about the origin" * (not any(found["center"]))
        else:
            found = _reordered(read_set(table, dimension, binary), order)
            size = _size(found)
    columns = f" in ({', '.join(problem.states)})" if problem else ""
    moved = ", whose columns were put in that order by their names" * (order != sorted(order))
    return found, f"Read from {files.name_of(path)}: {size}{columns}{moved}."


def _is_labels(value: Any) -> bool:
    if not rational.is_sequence(value) or rational.nesting(value) > 2:
        return False
    with suppress(InputError):
        return bool(labels(value, "", None))
    return False


def _order(named: Mapping[str, Any], problem: Problem | None) -> list[int]:
    """For each state, its column in the file. Empty where the file has no labels to go by."""
    if problem is None or not named:
        return []
    names, units = (labels(named.get(key, [""] * problem.n), key, problem.n) for key in _LABELS)
    return column_order(names, units, problem.states, problem.units)


def _reordered(table: dict[str, Any], order: list[int]) -> dict[str, Any]:
    key = "H" if "H" in table else "vertices"
    if order == sorted(order):
        return table
    return table | {key: tuple(tuple(line[k] for k in order) for line in table[key])}


def _reordered_ellipsoid(table: dict[str, Any], order: list[int]) -> dict[str, Any]:
    if order == sorted(order):
        return table
    P = tuple(tuple(table["P"][i][k] for k in order) for i in order)
    return table | {"P": P, "center": tuple(table["center"][k] for k in order)}


def _size(table: Mapping[str, Any]) -> str:
    if "vertices" in table:
        return f"the convex hull of {counted(len(table['vertices']), 'point')}"
    return counted(len(table["h"]), "inequality", "inequalities")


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


def _only_set(
    data: bytes, suffix: str, dimension: int | None, binary: bool, states: Sequence[str]
) -> dict[str, Any]:
    if suffix == ".npy":
        from . import npz

        return set_search.from_matrix(npz.parse_array(data), dimension)
    if suffix == ".h":
        from . import c_arrays

        return c_arrays.parse(data, binary) | c_arrays.labels(data)
    if suffix not in _TEXT or cdd_file.is_cdd_text(data):
        return cdd_file.parse(data, suffix)
    return delimited.parse(data, dimension, states)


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
    if ellipsoid := ellipsoid_file.find_ellipsoid(table, variable):
        return ellipsoid
    return set_search.find_set(table, variable, dimension, ellipsoid_file.hint(table))


def _is_problem(table: Mapping[str, Any]) -> bool:
    only = next(iter(table.values())) if len(table) == 1 else None
    if isinstance(only, Mapping):
        return _is_problem(only)
    return "A" in table and any(re.fullmatch(r"X([._](H|A|lower|lb))?", key) for key in table)
