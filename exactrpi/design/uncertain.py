"""Uncertain matrices, reduced exactly to their vertices."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..checker import MAX_DIGITS, MAX_MATRICES, MAX_STATES
from ..core import rational
from ..core.arrays import Array, exact
from ..core.errors import InputError
from ..core.rational import Matrix
from ..geometry import forms, matlab_notation
from .expressions import MAX_UNCERTAIN, Parameters
from .variables import Entry, Variable

Table = tuple[tuple[Entry, ...], ...]


class Family(NamedTuple):
    """One of a design's matrices: vertices whose entries may depend on parameters."""

    name: str
    members: tuple[Table, ...]
    listed: bool  # The user listed different vertices, so they may be paired with another list.

    @property
    def rows(self) -> int:
        return len(self.members[0])

    @property
    def columns(self) -> int:
        return len(self.members[0][0])

    @property
    def varies(self) -> bool:
        return len(self.members) > 1 or bool(self.mask())

    def mask(self, row: int | None = None, column: int | None = None) -> int:
        """The parameters on which the matrix, or one row or column of it, depends."""
        mask = 0
        for member in self.members:
            for line in member if row is None else [member[row]]:
                for entry in line if column is None else [line[column]]:
                    mask |= entry.mask
        return mask

    def at(self, j: int, corner: int) -> Matrix:
        return tuple(tuple(entry.at(corner) for entry in line) for line in self.members[j])

    def middle(self, variables: Sequence[Variable]) -> Array:
        """The mean of its members, where each parameter is in the middle of its range."""
        values = [[[e.middle(variables) for e in line] for line in M] for M in self.members]
        return np.asarray(exact(values).sum(axis=0) / len(values))

    def bits(self) -> int:
        """The length of its longest number."""
        return max(entry.bits() for member in self.members for line in member for entry in line)

    def require(self, rows: int, columns: int, reason: str) -> None:
        if (self.rows, self.columns) != (rows, columns):
            raise InputError(
                f"{self.name}: is {self.rows} by {self.columns}, "
                f"expected {rows} by {columns} ({reason})"
            )


def check_expansion(place: str, count: int, entries: int, bits: int) -> None:
    """Refuse, before it is built, a list of matrices that a short input can make enormous."""
    if count > MAX_MATRICES:
        raise InputError(f"{place}: has {count} vertices; the limit is {MAX_MATRICES}")
    rational.check_count(count * entries, f"{place} at its {count} vertices")
    if count * entries * bits > 10_000 * MAX_DIGITS:
        raise InputError(f"{place}: its {count} vertices pass the limit on digits in all")


def _check_sides(place: str, rows: int, columns: int) -> None:
    if not (1 <= rows <= MAX_STATES and 1 <= columns <= MAX_STATES):
        raise InputError(f"{place}: is {rows} by {columns}; each must be 1 to {MAX_STATES}")


def _table(value: Any, place: str, box: Parameters, flat: str) -> Table:
    if rational.nesting(value) < 2:
        items = rational.flat_entries(value, place)
        value = [[item] for item in items] if flat == "column" else [items]
    lines = [
        rational.entries(v, f"{place}[{i}]") for i, v in enumerate(rational.entries(value, place))
    ]
    _check_sides(place, len(lines), len(lines[0]) if lines else 0)
    for i, line in enumerate(lines):
        if len(line) != len(lines[0]):
            raise InputError(f"{place}[{i}]: has {len(line)} entries, expected {len(lines[0])}")
    return tuple(
        tuple(box.read(v, f"{place}[{i}][{k}]") for k, v in enumerate(line))
        for i, line in enumerate(lines)
    )


def read_family(value: Any, name: str, box: Parameters, flat: str = "row") -> Family:
    """A matrix, a list of them or {lower, upper}. A flat list is one row or one column."""
    if isinstance(value, Mapping):
        forms.form_of(value, [("lower", "upper")], name)
        ends = [_table(value[key], f"{name}.{key}", box, flat) for key in ("lower", "upper")]
        return Family(name, _interval(ends[0], ends[1], name), listed=False)
    if rational.nesting(value) < 3:
        return Family(name, (_table(value, name, box, flat),), listed=False)
    items = rational.entries(value, name)
    check_expansion(name, len(items), 1, 1)
    members = tuple(_table(item, f"{name}[{j}]", box, flat) for j, item in enumerate(items))
    for j, member in enumerate(members):
        Family(f"{name}[{j}]", (member,), False).require(
            len(members[0]), len(members[0][0]), f"as {name}[0]"
        )
    varies = any(member != members[0] for member in members)
    return Family(name, members if varies else members[:1], listed=varies)


def fixed_matrix(
    value: Any,
    name: str,
    box: Parameters,
    rows: int | None = None,
    columns: int | None = None,
    reason: str = "",
) -> Matrix:
    """A matrix that is not uncertain. A flat list is one row or one column, whichever fits."""
    is_column = columns == 1 or (columns is None and rows not in (None, 1))
    family = read_family(
        matlab_notation.expanded(value, name), name, box, "column" if is_column else "row"
    )
    if family.varies:
        raise InputError(f"{name}: must be one matrix, which depends on no parameter with a range")
    if rows == family.columns == 1 and columns is None:  # A list that MATLAB saved as a column.
        return rational.transposed(family.at(0, 0))
    family.require(rows or family.rows, columns or family.columns, reason)
    return family.at(0, 0)


def _interval(lower: Table, upper: Table, name: str) -> tuple[Table, ...]:
    ends = Family(name, (lower, upper), False)
    Family(f"{name}.upper", (upper,), False).require(ends.rows, ends.columns, "as lower")
    if ends.mask():
        raise InputError(f"{name}: the ends of an interval cannot depend on uncertain parameters")
    choices = []
    for i, k in itertools.product(range(ends.rows), range(ends.columns)):
        low, high = lower[i][k], upper[i][k]
        if low.values[0] > high.values[0]:
            raise InputError(f"{name}: lower[{i}][{k}] is above upper[{i}][{k}]")
        choices.append([low] if low == high else [low, high])
    if (count := sum(len(pair) - 1 for pair in choices)) > MAX_UNCERTAIN:
        raise InputError(
            f"{name}: {count} uncertain entries give 2^{count} vertices; "
            f"the limit is {MAX_MATRICES}"
        )
    check_expansion(name, 2**count, len(choices), ends.bits())
    starts = range(0, len(choices), ends.columns)
    return tuple(
        tuple(picked[at : at + ends.columns] for at in starts)
        for picked in itertools.product(*choices)
    )


def interval_matrices(lower: Any, upper: Any, *, binary: bool = False) -> tuple[Matrix, ...]:
    """The vertices of {A : lower <= A <= upper, entry by entry}: 2^k for k uncertain entries.

    Parameters
    ----------
    lower, upper : array_like

    Returns
    -------
    tuple of matrices

    Raises
    ------
    InputError
        If the ends are out of order, or there are too many vertices.

    References
    ----------
    docs/guides/models.md.

    Examples
    --------
    >>> len(interval_matrices([[0.4, 0], [0, 0.5]], [[0.6, 0.1], [0, 0.5]]))
    4
    """
    family = read_family({"lower": lower, "upper": upper}, "interval", Parameters({}, binary))
    return tuple(family.at(j, 0) for j in range(len(family.members)))


def parametric_matrices(
    matrix: Any, parameters: Mapping[Any, Any], *, binary: bool = False
) -> tuple[Matrix, ...]:
    """The matrix at each corner of a box of parameters. Their hull is that of all its values.

    Parameters
    ----------
    matrix : sympy.Matrix or list of rows
        Entries are numbers, sympy expressions or text such as ``"1 - T*k"``. Each must be
        affine in every parameter that has a range, taken one at a time.
    parameters : dict
        For each name or sympy symbol, ``[lower, upper]`` or a fixed number.

    Returns
    -------
    tuple of matrices
        Always one for each corner, with the first parameter changing fastest, so that two
        results for the same `parameters` can be paired.

    Raises
    ------
    InputError
        If an entry is not multi-affine, or there are too many corners.

    References
    ----------
    docs/guides/models.md.

    Examples
    --------
    >>> [str(A[0][0]) for A in parametric_matrices([["1 - T*k"]], {"k": [1, 2], "T": 0.1})]
    ['9/10', '4/5']
    """
    box = Parameters(parameters, binary)
    count = 1 << len(box.variables)
    family = Family("matrix", (_table(matrix, "matrix", box, "row"),), listed=False)
    for i, k in itertools.product(range(family.rows), range(family.columns)):
        if beyond := family.members[0][i][k].mask & -count:
            raise InputError(
                f"matrix[{i}][{k}]: is not multi-affine in {box.names(beyond)}, so the corners do "
                "not bound it; closed_loop takes such entries, with its `parameters`"
            )
    check_expansion("matrix", count, family.rows * family.columns, family.bits())
    return tuple(family.at(0, corner) for corner in range(count))
