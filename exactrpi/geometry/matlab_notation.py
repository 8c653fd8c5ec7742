"""Matrices in MATLAB's notation, such as "[0 1; -2 -3]". The text is split, and never run."""

import re
from collections.abc import Mapping
from typing import Any

from ..core import rational
from ..core.errors import InputError, shown

# As in MATLAB, a space ends an entry unless an operator joins its sides: "1 - k", but "1 -k".
_TOKEN = re.compile(r"\s+[-+](?=\s)\s*|\s*[*/^]\s*|[-+]\s*|\s*,\s*|\s+|[()]|[^-+*/^,()\s]+")
_DEEPEST = 3  # A list of modes, a list of vertices or a table, and the matrix.


def expanded(value: Any, place: str, depth: int = 0) -> Any:
    """The value, with a list of rows in place of each text in brackets."""
    if isinstance(value, str):
        return _rows(value.strip(), place) if value.lstrip().startswith("[") else value
    if depth < _DEEPEST and isinstance(value, Mapping):
        return {key: expanded(v, f"{place}.{key}", depth + 1) for key, v in value.items()}
    if depth < _DEEPEST and isinstance(value, list):
        return [expanded(item, f"{place}[{i}]", depth + 1) for i, item in enumerate(value)]
    return value


def _rows(text: str, place: str) -> list[list[str]]:
    body = re.sub(r"\.\.\.[^\S\n]*\n", " ", text.removesuffix("'"))
    if not body.endswith("]") or re.search(r"[\[\]]", body[1:-1]):
        raise InputError(
            f'{place}: {shown(text)} is not a matrix in MATLAB\'s notation, such as "[0 1; -2 -3]"'
        )
    rational.check_count(len(body) // 2, place)
    rows = [_entries(line.strip()) for line in re.split(r"[;\n]", body[1:-1]) if line.strip()]
    for i, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(
                f"{place}: row {i + 1} of {shown(text)} has {len(row)} entries, "
                f"but row 1 has {len(rows[0])}"
            )
    return [list(column) for column in zip(*rows, strict=True)] if text.endswith("'") else rows


def _entries(line: str) -> list[str]:
    entries, depth = [""], 0
    for token in _TOKEN.findall(line.removesuffix(",")):
        depth += (token == "(") - (token == ")")
        if depth == 0 and token.strip() in ("", ","):
            entries.append("")
        else:
            entries[-1] += token
    return entries
