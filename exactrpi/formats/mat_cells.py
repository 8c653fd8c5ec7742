"""Cell arrays that mix numbers with text, such as the matrix {0, 1; '-k', -0.2}."""

from typing import Any

import numpy as np


class CellColumn(list[Any]):
    """The cells of an n by 1 cell array."""


def is_entry(value: Any) -> bool:
    """Whether a cell holds one number or expression, and not a matrix."""
    if isinstance(value, str):
        return "[" not in value
    return isinstance(value, np.ndarray | np.generic) and value.size == 1


def arranged(cells: list[Any], shape: list[int]) -> list[Any] | None:
    """Cells in MATLAB's order as a list, or as the rows of a matrix or stack with expressions."""
    if len(cells) in (0, max(shape)):
        return CellColumn(cells) if shape[0] > 1 else cells
    if not (all(map(is_entry, cells)) and _has_text(cells)):
        return None
    table = np.fromiter(map(_number, cells), object).reshape(shape, order="F")
    return list((np.moveaxis(table, 2, 0) if len(shape) == 3 else table).tolist())


def with_plain_entries(value: Any, key: str = "") -> Any:
    """MATLAB has no scalars, so beside text a 1 by 1 matrix stands for its number."""
    if isinstance(value, dict):
        return {name: with_plain_entries(item, name) for name, item in value.items()}
    if not isinstance(value, list):
        return value
    if _has_text(value):
        return _plain(value, key)
    return [with_plain_entries(item, key) for item in value]


def _plain(cells: list[Any], key: str) -> list[Any]:
    if all(map(is_entry, cells)):
        is_column = isinstance(cells, CellColumn) and key in tuple("BKCDEFL")
        return [[_number(cell)] if is_column else _number(cell) for cell in cells]
    items = [
        _plain(cell, key) if isinstance(cell, list) else with_plain_entries(cell) for cell in cells
    ]
    if any(isinstance(item, list) and all(map(np.isscalar, item)) for item in items):
        return [list(item[0]) if _is_row(item) else item for item in items]
    return items


def _is_row(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.ndim == 2 and len(value) == 1


def _has_text(value: Any) -> bool:
    return any(map(_has_text, value)) if isinstance(value, list) else isinstance(value, str)


def _number(cell: Any) -> Any:
    return cell.flat[0] if isinstance(cell, np.ndarray) else cell
