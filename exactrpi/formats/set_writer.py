"""Writing a set file."""

from typing import Any

from ..certificate.document import Certified
from ..certificate.ellipsoid import CertifiedEllipsoid
from ..certificate.runtime import operation_of
from ..core import files
from ..core.errors import InputError, NotDecided, within
from ..core.rational import Matrix, Vector
from ..geometry.ellipsoid import is_ellipsoid
from ..geometry.enclosed_polyhedron import EnclosedPolyhedron
from ..geometry.given_set import dimension_of, has_nodes, read_nodes, read_set
from ..geometry.number_formats import Precision, check_precision
from . import ellipsoid_file, tables
from .result_sets import addition_for, encode_held, inwards_with_function, named_sets
from .set_encoding import check_prefix, encode_nodes, encode_set


def save_set(
    S: Any, path: files.PathLike, *, prefix: str | None = None, precision: Precision | None = None
) -> None:
    """Write a set in the format that the path's extension names.

    Parameters
    ----------
    S : Polyhedron, certified result or dict
        A Polyhedron, or half-spaces as `load_set` gives them, are written exactly, as .json,
        .csv or .ine, and ``{"nodes": [...]}`` as .json. A result is written as `exactrpi export`
        writes it: with its warning, and with the sets of all nodes. One whose numbers are
        proven as floats, such as that of `rounded_set`, can also be written as .mat, .npz or a
        C header (.h), which then has the governor or the filter too.
    path : str or path
    prefix : str, optional
        What the names in a C header start with, in place of "exactrpi".
    precision : {"double", "single"}, optional
        Write a C header with a governor or a filter in this type, from a result that need not be
        rounded. Its arrays are then the set rounded inwards, and not proven invariant.

    Returns
    -------
    None

    Raises
    ------
    InputError
        If the format cannot hold the set, or the file cannot be written.
    NotDecided
        With `precision`, if the set has no room for round-off.

    References
    ----------
    docs/reference/set-files.md.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_set({"H": [[2]], "h": ["1/3"]}, path := pathlib.Path(folder, "set.csv"))
    ...     path.read_text().split()
    ['H1,h', '2,1/3']
    """
    suffix = tables.suffix_of(path)
    options: dict[str, Any] = {"numbers": getattr(S, "numbers", "exact"), "prefix": prefix}
    options["note"] = ""
    if precision is not None:
        check_precision(precision)
        if suffix != ".h" or not (isinstance(S, Certified) and operation_of(S)):
            raise InputError(
                "precision: is for a C header with a governor or a filter; see rounded_set"
            )
    with within(files.name_of(path)):
        if isinstance(S, EnclosedPolyhedron):
            raise InputError("the set's offsets are irrational; save its .inner or its .outer")
        if isinstance(S, CertifiedEllipsoid):
            check_prefix(prefix, suffix)
            data = ellipsoid_file.encode(S, suffix, prefix)
        elif is_ellipsoid(S):
            raise InputError("an ellipsoid is written from a result of approximate or crosscheck")
        elif isinstance(S, Certified):
            check_prefix(prefix, suffix)
            data = _encode_result(S, suffix, prefix, precision)
        elif has_nodes(S):
            nodes = read_nodes(S, None)
            sets = [_halfspaces(node) if node else None for node in nodes]
            dimension = max(dimension_of(node) or 1 for node in nodes)
            data = encode_nodes(sets, suffix, dimension=dimension, **options)
        else:
            given = {"H": S.H, "h": S.h} if hasattr(S, "H") and hasattr(S, "h") else S
            data = encode_set(*_halfspaces(read_set(given, None)), suffix, **options)
    files.write({path: data})


def _encode_result(
    result: Certified, suffix: str, prefix: str | None, precision: Precision | None
) -> bytes:
    sets = named_sets(result)
    if precision is None:
        addition = addition_for(result, sets, prefix) if suffix == ".h" else None
        return encode_held(result, sets, suffix, prefix, addition)
    if not (found := inwards_with_function(result, precision, prefix)):
        raise NotDecided(f"the set has no room for a governor or a filter in {precision} precision")
    held, addition = found
    return encode_held(result, [held], suffix, prefix, addition)


def _halfspaces(table: dict[str, Any]) -> tuple[Matrix, Vector]:
    if "vertices" in table:
        raise InputError("a set is written by half-spaces; Polyhedron.from_vertices gives them")
    return table["H"], table["h"]
