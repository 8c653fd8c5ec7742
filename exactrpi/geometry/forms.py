"""The ways in which users write a set: a table of keys, or another library's object."""

from collections.abc import Mapping
from dataclasses import is_dataclass
from fractions import Fraction
from numbers import Number
from typing import Any

from ..core import rational
from ..core.errors import InputError, check_keys, shown
from ..core.rational import Matrix, Vector
from ..lp import cddlib
from ..lp.effort import Effort

Bounds = tuple[Fraction | None, ...]  # None stands for no bound.
_EQUALITIES = (("Ae", "be"), ("Aeq", "beq"), ("A_eq", "b_eq"), ("C", "d"))
_SYNONYMS = {
    ("A", "b"): ("H", "h"),
    ("V",): ("vertices",),
    ("lb",): ("lower",),
    ("ub",): ("upper",),
}
_SYNONYMS |= dict.fromkeys(_EQUALITIES[:3], ("He", "he"))


def _renamed(table: Mapping[str, Any], place: str) -> Mapping[str, Any]:
    """The table with other tools' keys replaced by ours."""
    result = dict(table)
    for theirs, ours in _SYNONYMS.items():
        if all(key in result for key in theirs):
            if any(key in result for key in ours):
                raise InputError(f"{place}: give {'/'.join(ours)} or {'/'.join(theirs)}, not both")
            result |= {new: result.pop(old) for old, new in zip(theirs, ours, strict=True)}
    if "A" in table and "b" in table:
        if not any(rational.entries(result.get(key, []), f"{place}.{key}") for key in ("H", "He")):
            raise InputError(
                f"{place}: A has no rows, which some tools use for the empty set and others for "
                "the whole space; write H and h, where no rows means the whole space"
            )
    return result


def _is_pair(value: Any) -> bool:
    """Whether it is (H, h), as `to_arrays` gives. Two columns could be (lower, upper) instead."""
    if not (isinstance(value, tuple) and len(value) == 2 and all(map(rational.is_sequence, value))):
        return False
    H, h = value
    if not (lines := rational.entries(H, "H")):
        return True
    return rational.nesting(H) == 2 and (
        rational.nesting(h) == 1 or len(rational.entries(lines[0], "H")) > 1
    )


def _is_range(value: Any) -> bool:
    """Whether it is two numbers, (lower, upper)."""
    if not rational.is_sequence(value) or len(ends := rational.entries(value, "")) != 2:
        return False
    return all(isinstance(end, Number | str) for end in ends)


def _from_ends(value: tuple[Any, Any], place: str) -> dict[str, Any]:
    """Two vectors as (lower, upper), unless they may be the ranges of two entries."""
    (a, *b), (c, *d) = (rational.flat_entries(end, place) or [None] for end in value)
    if len(b) == len(d) == 1 and not any(map(rational.infinite_sign, (a, *b, c, *d))):
        ranges = rational.matrix([[a, *b], [c, *d]], place)
        if all(lower <= upper for lower, upper in ranges):
            raise InputError(
                f"{place}: may be (lower, upper) or a range for each entry; write "
                '{"lower": [...], "upper": [...]}'
            )
    return {"lower": value[0], "upper": value[1]}


def is_inequalities(value: Any) -> bool:
    """Whether the value states a set in words: one text with a relation, or a list of texts."""
    if isinstance(value, Mapping):
        return "inequalities" in value
    texts = rational.entries(value, "") if rational.is_sequence(value) else [value]
    return any(isinstance(text, str) and set(text) & set("<>=≤≥") for text in texts)


def is_list_of_sets(value: Any) -> bool:
    """Whether the value lists sets, as for the nodes or the modes of a graph."""
    if not rational.is_sequence(value) or _is_pair(value):
        return False
    items = rational.entries(value, "")
    return any(
        _is_pair(item)
        or (not isinstance(item, str) and is_inequalities(item))
        or isinstance(item, Mapping)
        or is_dataclass(item)
        or hasattr(item, "b")
        or hasattr(item, "h")
        for item in items
    )


def as_table(value: Any, place: str, n: int | None) -> Mapping[str, Any]:
    """The set as a table. An object needs H and h, or A and b with any equalities beside them."""
    if isinstance(value, Mapping):
        return _renamed(value, place)
    if _is_pair(value):
        return {"H": value[0], "h": value[1]}
    if _is_range(value):  # It holds for each entry.
        lower, upper = rational.entries(value, place)
        return {"lower": [lower] * (n or 1), "upper": [upper] * (n or 1)}
    if isinstance(value, tuple) and [*map(rational.nesting, value)] == [1, 1]:
        return _from_ends((value[0], value[1]), place)
    if hasattr(value, "H") and hasattr(value, "h") and not hasattr(value, "A"):
        return {"H": value.H, "h": value.h}
    if not (hasattr(value, "A") and hasattr(value, "b")):
        raise InputError(f"{place}: expected a set such as {{H, h}}, found {shown(value)}")
    H, h = rational.entries(value.A, f"{place}.A"), rational.flat_entries(value.b, f"{place}.b")
    table = {"H": H, "h": h}
    for left, right in _EQUALITIES:
        if getattr(value, left, None) is not None and len(getattr(value, left)):
            table |= {"He": getattr(value, left), "he": getattr(value, right)}
    if not H and "He" not in table:
        points = getattr(value, "vertices", None)
        if rational.is_sequence(points) and rational.entries(points, f"{place}.vertices"):
            return {"vertices": points}  # ampyc keeps a flat set by its vertices alone.
        # In `polytope` and ampyc, no rows means the empty set, not the whole space.
        return {"H": [[0] * (n or 1)], "h": [-1]}
    return table


def dimension(value: Any) -> int | None:
    """The dimension of a set, or of the first in a list, if its shapes alone tell."""
    try:
        if _is_range(value):
            return None
        table = as_table(rational.entries(value, "")[0] if is_list_of_sets(value) else value, "", 1)
        for key in ("lower", "upper", "center"):
            if key in table:
                return len(rational.flat_entries(table[key], key))
        for key in ("H", "vertices"):
            if rational.nesting(table.get(key)) == 2:
                return len(rational.entries(rational.entries(table[key], key)[0], key))
        if "H" in table and "h" in table:  # One row or one column, flattened.
            entries, rows = (len(rational.flat_entries(table[key], key)) for key in "Hh")
            return entries // rows if rows else None
    except InputError:  # Whoever reads the set reports that, with its place.
        pass
    return None


def form_of(table: Mapping[str, Any], forms: list[tuple[str, ...]], place: str) -> str:
    """The first key of the one form that the table has."""
    optional = ["He", "he"] if ("H", "h") in forms else []
    check_keys(table, [key for form in forms for key in form] + optional, place)
    keys = set(table) - (set(optional) if "H" in table else set())
    for form in forms:
        if keys == set(form):
            return form[0]
        if keys and keys < set(form):
            missing = " and ".join(repr(key) for key in form if key not in keys)
            raise InputError(f"{place}: {missing} is missing")
    choices = ", or ".join("{" + ", ".join(form) + "}" for form in forms)
    raise InputError(f"{place}: give exactly one of {choices}")


def matrix(value: Any, place: str, columns: int | None, binary: bool) -> Matrix:
    """A matrix. MATLAB's jsonencode flattens one row or column, which `columns` tells apart."""
    if columns and rational.nesting(value) < 2:
        items = rational.flat_entries(value, place)
        if columns == 1:
            value = [[item] for item in items]
        elif len(items) == columns:
            value = [items]
    return rational.matrix(value, place, columns, binary)


def bounds(value: Any, place: str, n: int | None, side: int, binary: bool) -> Bounds:
    """Upper (side 1) or lower (side -1) bounds, where that side's infinity means no bound."""
    return tuple(
        None if rational.infinite_sign(v) == side else rational.number(v, f"{place}[{i}]", binary)
        for i, v in enumerate(rational.flat_entries(value, place, n))
    )


def box(table: Mapping[str, Any], place: str, n: int | None, binary: bool) -> tuple[Bounds, Bounds]:
    """The lower and the upper bounds. A side that is left out has no bounds."""
    if "lower" not in table:
        upper = bounds(table["upper"], f"{place}.upper", n, 1, binary)
        return (None,) * len(upper), upper
    lower = bounds(table["lower"], f"{place}.lower", n, -1, binary)
    if "upper" not in table:
        return lower, (None,) * len(lower)
    return lower, bounds(table["upper"], f"{place}.upper", len(lower), 1, binary)


def box_rows(lower: Bounds, upper: Bounds) -> tuple[Matrix, Vector]:
    """H and h of a box: the upper bounds first, then the lower ones."""
    rows = [
        (tuple(Fraction(sign * (i == k)) for i in range(len(lower))), sign * bound)
        for sign, side in ((1, upper), (-1, lower))
        for k, bound in enumerate(side)
        if bound is not None
    ]
    return tuple(a for a, _ in rows), tuple(b for _, b in rows)


def halfspaces(
    table: Mapping[str, Any], place: str, n: int | None, binary: bool
) -> tuple[Matrix, Vector]:
    """H and h, without the rows whose offset is infinite. He x = he adds two rows each."""
    H = matrix(table["H"], f"{place}.H", n, binary)
    offsets = bounds(table["h"], f"{place}.h", len(H), 1, binary)
    rows = [(a, b) for a, b in zip(H, offsets, strict=True) if b is not None]
    if ("He" in table) != ("he" in table):
        raise InputError(f"{place}: 'He' and 'he' go together")
    if "He" in table:
        He = matrix(table["He"], f"{place}.He", len(H[0]) if H else n, binary)
        for a, b in zip(
            He, rational.vector(table["he"], f"{place}.he", len(He), binary), strict=True
        ):
            rows += [(a, b), (tuple(-v for v in a), -b)]
    return tuple(a for a, _ in rows), tuple(b for _, b in rows)


def rows_of(value: Any, place: str, n: int | None, binary: bool) -> tuple[Matrix, Vector]:
    """H and h of half-spaces, of a box, which may have one side only, or of listed vertices."""
    table = as_table(value, place, n)
    if set(table) in ({"lower"}, {"upper"}):
        return box_rows(*box(table, place, n, binary))
    kind = form_of(table, [("H", "h"), ("lower", "upper"), ("vertices",)], place)
    if kind == "H":
        return halfspaces(table, place, n, binary)
    if kind == "lower":
        return box_rows(*box(table, place, n, binary))
    points = matrix(table["vertices"], f"{place}.vertices", n, binary)
    if not points or not points[0]:
        raise InputError(f"{place}.vertices: give at least one point")
    H, h = cddlib.hull(points, (), Effort())
    # Sorted, so that the problem's fingerprint does not depend on the version of cddlib.
    rows = sorted(map(_scaled, H, h), reverse=True)
    return tuple(a for a, _ in rows), tuple(b for _, b in rows)


def written(value: Any, place: str, n: int, binary: bool) -> tuple[dict[str, Any], Matrix, Vector]:
    """A set of constraints as a file holds it, and its H and h. A box stays a box."""
    table = as_table(value, place, n)
    H, h = rows_of(table, place, n, binary)
    if "lower" not in table and "upper" not in table:
        return {"H": rational.texts(H), "h": rational.texts(h)}, H, h
    lower, upper = box(table, place, n, binary)
    form = {
        "lower": ["-inf" if v is None else rational.text(v) for v in lower],
        "upper": ["inf" if v is None else rational.text(v) for v in upper],
    }
    return form, H, h


def _scaled(a: Vector, b: Fraction) -> tuple[Vector, Fraction]:
    """The same half-space with 1 as its largest coefficient in size."""
    size = max(map(abs, a)) or 1
    return tuple(v / size for v in a), b / size
