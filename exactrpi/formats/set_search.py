"""Finding the set in a file that may also hold gains, weights and other sets."""

import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..core import rational
from ..core.arrays import floats
from ..core.errors import InputError, InputWarning, printable, shown
from ..core.labels import listing
from .variables import Unreadable, require_readable

_PAIRS = (("H", "h"), ("A", "b"), ("lower", "upper"), ("lb", "ub"))
_EQUALITIES = (("He", "he"), ("Ae", "be"), ("Aeq", "beq"), ("A_eq", "b_eq"))
_UPPER_KEY = {"lower": "upper", "lb": "ub"}
_VERTICES = ("vertices", "V")
# The letter that stands for the offsets in names such as Hf and hf, or A_term and b_term.
_OFFSET_LETTER = {"H": "h", "A": "b", "F": "f", "G": "g"}
# Beside a set, a variable with such a name may be a part of it, so it is not passed over.
_PART_OF_SET = re.compile(
    r"(?i:[HAb]_?e|[HAb]_?e[eq]\w*|[lu]b|lower|upper|rays|lines|cent(er|re)|generators"
    r"|equalit\w+|linearity|offsets?|scale|shift|nodes)|[hbd]"
)
_MAX_VARIABLES = 10_000  # Beyond any real workspace, and quick to search.


class _NamedSet(NamedTuple):
    names: tuple[str, ...]  # Any of these selects it, and the first is listed.
    table: Any  # With the keys of a set, or one matrix, or Unreadable.
    doubt: str = ""  # Why it is not taken unless it is asked for.


def find_set(
    variables: Mapping[str, Any], variable: str | None, n: int | None, hint: str = ""
) -> Any:
    """The set that `variable` names, or else the only one, as a table with the keys of a set.

    The `hint` ends the error if no set is recognised.
    """
    candidates = list(_candidates(variables, "", n))
    if variable is not None:
        found = _named(variables, candidates, variable)
    elif len(candidates) > 1 or (candidates and candidates[0].doubt):
        cause = candidates[0].doubt if len(candidates) == 1 else f"holds {len(candidates)} sets"
        raise InputError(f"{cause}; {_choices(candidates)}")
    elif candidates:
        found = candidates[0].table
    else:
        found = _last_resort(variables, hint)
    require_readable(found)
    return found if isinstance(found, Mapping) else from_matrix(found, n)


def from_matrix(matrix: Any, n: int | None) -> dict[str, Any]:
    """One matrix as a set: n + 1 columns are half-spaces [H h], and n columns are vertices."""
    if not (shape := _shape(matrix)):
        raise InputError(
            f"expected a set, or a matrix with at least one row, found {shown(matrix)}"
        )
    if n is None:
        raise InputError("one matrix may be half-spaces [H h] or vertices; give the dimension")
    if shape[1] not in (n, n + 1):
        hint = "; if each column is one, save its transpose" if shape[0] in (n, n + 1) else ""
        raise InputError(
            f"the matrix has {shape[1]} columns, expected {n + 1} for half-spaces [H h] "
            f"or {n} for vertices, one a row{hint}"
        )
    rows = [rational.flat_entries(row, f"row {i}", shape[1]) for i, row in enumerate(matrix, 1)]
    warn_if_bounds(rows, n)
    if shape[1] == n:
        return {"vertices": matrix}
    return {"H": [row[:-1] for row in rows], "h": [row[-1] for row in rows]}


def warn_if_bounds(rows: list[list[Any]], n: int) -> None:
    """Warn if a bare matrix may be meant as lower and upper bounds, or as an ellipsoid's."""
    if len(rows) == len(rows[0]) == n > 1 and _seems_quadratic(rows):
        warnings.warn(
            f"the set file was read as {n} vertices, which span a flat set; for an ellipsoid, "
            "name the matrix P or P_inverse in a .json, .mat or .npz file",
            InputWarning,
            stacklevel=5,
        )
        return
    by_rows = len(rows) == 2 and len(rows[0]) == n > 1 and _rise(zip(*rows, strict=True))
    if by_rows or (len(rows) == n and len(rows[0]) == 2 and _rise(rows)):
        reading = "two vertices, which span a segment" if n > 1 else "one half-space [H h]"
        warnings.warn(
            f"the set file was read as {reading}; for a box, name its keys or its columns lower "
            "and upper, with an entry for each state",
            InputWarning,
            stacklevel=5,
        )


def _seems_quadratic(rows: list[list[Any]]) -> bool:
    """Whether a square matrix is nearly symmetric, with a positive diagonal."""
    try:
        M = floats(rational.matrix(rows, ""))
    except InputError:  # The reader of the set reports that, with its place.
        return False
    return bool((M.diagonal() > 0).all() and np.allclose(M, M.T, rtol=1e-4, atol=0))


def _rise(pairs: Iterable[Sequence[Any]]) -> bool:
    try:
        return all(rational.number(low, "") < rational.number(high, "") for low, high in pairs)
    except InputError:  # The reader of the set reports that, with its place.
        return False


def _shape(value: Any) -> tuple[int, int] | None:
    """The size of a matrix that has rows, judged by its first."""
    if isinstance(value, np.ndarray):
        return (len(value), value.shape[1]) if value.ndim == 2 and value.size else None
    first = value[0] if isinstance(value, list) and value else None
    if isinstance(first, list) and first and not isinstance(first[0], list | dict | np.ndarray):
        return len(value), len(first)
    return None


def _length(value: Any) -> int:
    """The number of entries of a vector, or 0 for anything else."""
    if isinstance(value, np.ndarray):
        return value.size if value.size in (1, *value.shape) else 0
    return len(value) if isinstance(value, list) else 0


def _candidates(value: Any, path: str, n: int | None) -> Iterator[_NamedSet]:
    if isinstance(value, Unreadable) and value.may_be_set:
        yield _NamedSet((path,), value)
    elif isinstance(value, list) and any(isinstance(item, dict | Unreadable) for item in value):
        for k, item in enumerate(value, 1):
            yield from _candidates(item, f"{path}{{{k}}}", n)
    elif isinstance(value, Mapping):
        if len(value) > _MAX_VARIABLES:
            raise InputError(f"has more than {_MAX_VARIABLES} variables, which is the limit")
        start, groups = f"{path}." if path else "", _groups(value, n)
        used = {name for group in groups for name in group.values()}
        for group in groups:
            own = [start + name for name in list(group.values())[:2]]
            doubt = _doubt(value, group, used)
            # A struct stands for its only set, unless that may be just a part of it.
            whole = [path] if path and len(groups) == 1 and not doubt else []
            table = {key: value[name] for key, name in group.items()}
            yield _NamedSet((*whole, ",".join(own), own[0]), table.get("matrix", table), doubt)
        for name, item in value.items():
            if name not in used:
                yield from _candidates(item, start + name, n)


def _groups(variables: Mapping[str, Any], n: int | None) -> list[dict[str, str]]:
    """For each set among these variables, the variable that has each of its keys."""
    groups = [group for name in variables if (group := _named_group(variables, name))]
    used = {name for group in groups for name in group.values()}
    for name, value in variables.items():
        rows, columns = _shape(value) or (0, 0)
        is_alone = len(variables) == 1 and not _PART_OF_SET.fullmatch(name)
        # A single row among other variables is more likely a gain.
        if name not in used and n and columns == n + 1 and (rows > 1 or is_alone):
            groups.append({"matrix": name})
    return groups


def _named_group(variables: Mapping[str, Any], name: str) -> dict[str, str] | None:
    """The set whose first key is in `name`, as in H, X_H, Hf, A_term, X_lower or V."""
    key = re.split("[._]", name)[-1]
    owner = name.removesuffix(key)
    if key in _VERTICES and (not owner or _shape(variables[name])):
        return {key: name}
    if key in _UPPER_KEY and owner + _UPPER_KEY[key] in variables:
        return {key: name, _UPPER_KEY[key]: owner + _UPPER_KEY[key]}
    for at in (0, len(name) - 1):
        before, letter, after = name[:at], name[at : at + 1], name[at + 1 :]
        if letter not in _OFFSET_LETTER or re.match("_?eq?([._]|$)", after):
            continue
        if (offsets := before + _OFFSET_LETTER[letter] + after) not in variables:
            continue
        # H and A need no more evidence, so that a wrong size gets its own message.
        rows, _ = _shape(variables[name]) or (-1, 0)
        if name in ("H", "A") or rows == _length(variables[offsets]):
            keys = ("A", "b") if letter == "A" else ("H", "h")
            equalities = {key: before + key + after for pair in _EQUALITIES for key in pair}
            present = {key: other for key, other in equalities.items() if other in variables}
            return {keys[0]: name, keys[1]: offsets} | present
    return None


def _is_normals(name: str) -> bool:
    return re.fullmatch(r"(.+[._])?[HAFG]", name) is not None


def _doubt(variables: Mapping[str, Any], group: Mapping[str, str], used: set[str]) -> str:
    """Why the variables beside a set make it unsafe to take that set unasked."""
    others = [name for name in variables if name not in used and name not in ("note", "name")]
    for name in others:
        rays = name == "R" and "V" in group and _shape(variables[name])
        if rays or _PART_OF_SET.fullmatch(name):
            return f"has the unknown key {shown(name)}, which may be a part of the set"
    rows, columns = _shape(variables[next(iter(group.values()))]) or (0, 1)
    if others and rows == columns and group.keys() & {"A", "V"}:
        return f"has a square {next(iter(group))}, which may belong to the model and not to a set"
    return ""


def _named(variables: Mapping[str, Any], candidates: list[_NamedSet], variable: str) -> Any:
    wanted = variable.replace(" ", "")
    for candidate in candidates:
        if wanted in (name.replace(" ", "") for name in candidate.names):
            return candidate.table
    values = [_look_up(variables, name.strip()) for name in variable.split(",")]
    if len(values) == 2 and not any(value is None for value in values):
        return {"H": values[0], "h": values[1]}
    if len(values) == 1 and (isinstance(values[0], Unreadable) or _shape(values[0])):
        return values[0]
    known = _choices(candidates) if candidates else f"its variables are {_listed(list(variables))}"
    raise InputError(f"holds no set named {shown(variable)}; {known}")


def _look_up(variables: Mapping[str, Any], path: str) -> Any:
    """The value of a name such as `sets.Xf` or `sets{2}`, or None."""
    if path in variables:
        return variables[path]
    value: Any = variables
    for part in re.split(r"\.|(?=\{)", path):
        if isinstance(value, list) and re.fullmatch(r"\{[1-9][0-9]{0,8}\}", part):
            value = next(iter(value[int(part[1:-1]) - 1 :]), None)
        else:
            value = value.get(part) if isinstance(value, Mapping) else None
    return value


def _last_resort(variables: Mapping[str, Any], hint: str) -> Any:
    """A lone matrix, or a table that lacks a key, whose reader will then say which."""
    table = {key: value for key, value in variables.items() if key not in ("note", "name")}
    if table and table.keys() <= {key for pair in _PAIRS + _EQUALITIES for key in pair}:
        return table
    if len(table) == 1:
        ((name, only),) = table.items()
        if isinstance(only, Mapping):
            return _last_resort(only, hint)
        if isinstance(only, Unreadable) or (_shape(only) and not _is_normals(name)):
            return only
    raise InputError(
        f"no set was recognised among {_listed(list(table)) or 'its variables'}; name a matrix "
        f"with --variable NAME, or normals and offsets with --variable NAME,NAME{hint}"
    )


def _choices(candidates: list[_NamedSet]) -> str:
    names = _listed([candidate.names[0] for candidate in candidates])
    return f"choose with --variable (in Python, variable=) from: {names}"


def _listed(names: list[str]) -> str:
    return listing([repr(printable(name[:60])) for name in names], 20)
