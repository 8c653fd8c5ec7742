"""Sets as CSV: one half-space [H, h], one vertex or one state's two bounds a line."""

import csv
import re
from collections.abc import Sequence
from typing import Any

from ..core import rational
from ..core.errors import InputError, shown
from .set_search import warn_if_bounds
from .text import check_exponents, comment_lines, decode

_Line = tuple[int, list[str]]  # A line's number in the file, and its cells.

# What may be a number, even a broken one. A line that has such a cell is never taken as a title.
# A spreadsheet's error is # and a word in the user's language, a row of #, or like Err:502.
_NUMERIC = re.compile(
    r"[-+−–—(=']*\s*(?:[.,]?\d[-+−\d.,/eEdD\s%)]*|nan|inf|infinity|∞)"
    r"|#[¡¿]?[^\W\d].*|##+|[^\W\d]+ ?:[57]\d\d|n/?a|<na>|null|none|missing",
    re.I,
)
_COMMENT = re.compile(r"#|%|//")
# Errors that are known by their form alone, whatever follows them on the line.
_PLAIN_ERROR = re.compile(r"#(?:N/A|NV\s*$|[^\W\da-z]/[^\W\da-z]\b|[^\sa-z]+[!?]|#*[,;\t])")
_LABEL = re.compile(r"(.*?)\s*(?:[\[(]([^\d\[(][^\[(]*|1/[^\[(]*)[\])])?", re.S)  # speed [m/s]
_GROUPED = re.compile(r"[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_OFFSETS = {"h", "b", "rhs", "offset"}
_COUNTERS = {"", "#", "index", "id", "row", "no", "no.", "nr", "vertex", "facet", "unnamed: 0"}
_SIDES = {
    **dict.fromkeys(["lower", "low", "lo", "lb", "min", "minimum"], "lower"),
    **dict.fromkeys(["upper", "high", "hi", "ub", "max", "maximum"], "upper"),
}
_ASK = "add the header H1,H2,...,h for half-spaces or x1,x2,... for vertices"


def parse(data: bytes, dimension: int | None, states: Sequence[str] = ()) -> dict[str, Any]:
    text = decode(data, labels_matter=False)
    rational.check_count(sum(map(text.count, ",;|\t\n")), "the file")
    check_exponents([text])
    lines = [(i, line) for i, line in enumerate(text.split("\n"), 1) if line.strip()]
    plain = [line for _, line in lines if not _COMMENT.match(line.lstrip())]
    last = next((line for line in reversed(plain) if re.search(r"\d", line)), "")
    delimiter = next((mark for mark in ";\t|," if mark in last.strip()), " ")
    if delimiter == " ":
        rational.check_count(len(text.split(maxsplit=rational.MAX_ENTRIES)), "the file")
    known = {state.casefold() for state in states}
    titles, rows = _split(lines, delimiter, len(_cells(last, delimiter, len(lines))), known)
    if sides := _box_columns(titles, len(rows[0][1])):
        return dict(zip(sides, zip(*_numbers(rows, delimiter, "box"), strict=True), strict=True))
    kind = _stated_kind(titles, len(rows[0][1])) or _kind_by_width(titles, rows, dimension)
    if kind == "vertices" and not _headers(titles, rows) and delimiter != " ":
        if not all(last.strip(" ").split(delimiter)[k].strip('" ') for k in (0, -1)):
            raise InputError(f"has an empty column, so it may be half-spaces that lack one; {_ASK}")
    values = _numbers(rows, delimiter, kind)
    if not _stated_kind(titles, len(values[0])) and dimension:
        warn_if_bounds(values, dimension)
    if kind == "vertices":
        return {"vertices": values} | _labels(_headers(titles, rows), len(values[0]), known)
    H, h = [line[:-1] for line in values], [line[-1] for line in values]
    return {"H": H, "h": h} | _labels(_headers(titles, rows), len(H[0]), known)


def _labels(headers: list[_Line], n: int, known: set[str]) -> dict[str, Any]:
    """The names and the units in the header that names a state, or else in the last one.

    A unit stands in brackets after its name, or in a line of its own below.
    """
    lines = [[_LABEL.fullmatch(cell[:1000]) for cell in cells[:n]] for _, cells in headers]
    parts = [[(m[1], m[2] or "") for m in line if m] for line in lines]
    naming = (
        k for k, line in enumerate(parts) if any(name.casefold() in known for name, _ in line)
    )
    if (k := next(naming, len(parts) - 1)) < 0:
        return {}
    names, units = [name for name, _ in parts[k]], [unit for _, unit in parts[k]]
    if (
        not any(units)
        and k + 2 == len(parts)
        and not _stated_kind(headers[-1:], len(headers[-1][1]))
    ):
        units = [unit or name for name, unit in parts[-1]]
    return {"states": names, "units": units}


def _cells(line: str, delimiter: str, number: int) -> list[str]:
    if '"' not in line:  # The csv module limits the length of a cell, and exact numbers are long.
        cells = line.split(None if delimiter == " " else delimiter)
    else:
        try:
            cells = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"line {number}: {error}") from None
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_comment(line: str, delimiter: str, width: int) -> bool:
    """A line that starts with a spreadsheet's error is a broken row, though it starts with #."""
    line = line.lstrip()
    if not _COMMENT.match(line) or _PLAIN_ERROR.match(line):
        return False
    cells = [cell.strip('" ') for cell in line.split(None if delimiter == " " else delimiter)]
    if not all(_NUMERIC.fullmatch(cell) for cell in cells if cell):
        return True
    if len(cells) == 1:  # Such as #TODO, which only a table of one column can take for a row.
        return width > 1 or line != line.upper() or not line.strip("# ")
    return len(cells) < width


def _split(
    lines: list[tuple[int, str]], delimiter: str, columns: int, known: set[str]
) -> tuple[list[_Line], list[_Line]]:
    """The titles and headers above the numbers, and the lines of numbers."""
    titles: list[_Line] = []
    commented: list[_Line] = []
    rows: list[_Line] = []
    for number, line in lines:
        if _is_comment(line, delimiter, columns):
            if not rows and '"' not in line:  # numpy.savetxt writes its header as a comment.
                cells = _cells(line.lstrip("#%/ "), delimiter, number)
                short = cells and all(re.fullmatch(r"[A-Za-z]_?\d*", cell) for cell in cells)
                named = len(cells) == columns and any(
                    (label := _LABEL.fullmatch(cell[:1000])) and label[1].casefold() in known
                    for cell in cells
                )
                is_header = short or named or (len(cells) == 2 and all(map(_side, cells)))
                commented = [(number, cells)] if is_header else []
        elif cells := _cells(line, delimiter, number):
            with_units = len(cells) > 1 and all(re.match(r"[-+−]?\.?\d", cell) for cell in cells)
            is_data = rows or with_units or any(map(_NUMERIC.fullmatch, cells))
            (rows if is_data else titles).append((number, cells))
    if not rows:
        raise InputError("has no line of numbers")
    # A table need not start in the sheet's first column.
    margin = min(next(k for k, cell in enumerate(cells) if cell) for _, cells in rows)
    rows = [(number, cells[margin:]) for number, cells in rows]
    titles = [(n, cells if any(cells[:margin]) else cells[margin:]) for n, cells in titles]
    titles += commented
    first, width = rows[0][0], len(rows[0][1])
    for number, cells in rows:
        if len(cells) != width:
            raise InputError(
                f"line {number}: has {len(cells)} cells, but line {first} has {width}; "
                f"it starts with {shown(cells[0])}"
            )
    return titles, rows


def _side(cell: str) -> str | None:
    """Which bound a column's name stands for, as in "lower", "x_max" or "Upper bound [m]"."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell[:100]).lower())
    words = [re.sub(r"^[xu](?=min|max|[lu]b)|(?<=er)(bound|limit)s?$", "", word) for word in words]
    return next((_SIDES[word] for word in words if word in _SIDES), None)


def _box_columns(titles: list[_Line], width: int) -> list[str] | None:
    """The keys of a box in the order of the columns, if a header names both bounds."""
    for number, cells in titles:
        sides = [side for side in map(_side, cells) if side]
        if {"lower", "upper"} <= set(sides):
            if len(cells) != 2 or width != 2:
                raise InputError(
                    f"line {number}: a box has just the two columns lower,upper, and one line "
                    "for each state, in order"
                )
            return sides
    return None


def _stated_kind(titles: list[_Line], width: int) -> str | None:
    """What a header says that the lines are, if any does."""
    for number, cells in titles:
        names = [re.sub(r"\s*[\[(][^\d\[(]*[\])]$", "", cell[:100]).lower() for cell in cells]
        if len(names) == width > 1 and names[0] in _COUNTERS:
            raise InputError(f"line {number}: the first column counts the lines; remove it")
        if len(names) > 1 and names[-1] in _OFFSETS:
            kind, axes = "H", names[:-1]
        elif all(re.fullmatch(r"[xv]_?\d+|[xyz]", name) for name in names):
            kind, axes = "vertices", names
        elif len(names) > 1 and (names[0] in _OFFSETS or _is_offset_among_normals(names)):
            raise InputError(f"line {number}: the column of offsets must be the last")
        else:
            continue
        if len(names) != width:
            raise InputError(f"line {number}: names {len(names)} columns, but there are {width}")
        order = [int(match[1]) for name in axes if (match := re.fullmatch(r"\w_?(\d+)", name))]
        if len(order) == len(axes) and len({name[0] for name in axes}) == 1:
            if order != list(range(order[0], order[0] + len(order))):
                raise InputError(f"line {number}: the columns are out of order, or one is missing")
        return kind
    return None


def _is_offset_among_normals(names: list[str]) -> bool:
    return all(name in _OFFSETS or re.fullmatch(r"[ha]_?\d+", name) for name in names) and any(
        name in _OFFSETS for name in names
    )


def _headers(titles: list[_Line], rows: list[_Line]) -> list[_Line]:
    return [(number, cells) for number, cells in titles if len(cells) == len(rows[0][1])]


def _kind_by_width(titles: list[_Line], rows: list[_Line], dimension: int | None) -> str:
    number, first = rows[0]
    width = len(first)
    if dimension is None:
        raise InputError(f"its lines may be half-spaces or vertices; {_ASK}")
    if width not in (dimension, dimension + 1):
        raise InputError(
            f"has {width} columns, expected {dimension + 1} for half-spaces [H, h] "
            f"or {dimension} for vertices"
        )
    for line, cells in _headers(titles, rows):
        if width == dimension and all(re.fullmatch(r"[HA]_?\d+", cell) for cell in cells):
            raise InputError(f"line {line}: names the normals, but the column h is missing")
    if not _headers(titles, rows):
        if width > 1 and first == [str(k) for k in range(width)]:
            raise InputError(f"line {number}: may be data or pandas' column numbers; {_ASK}")
        if dimension == 1 and width == 2 and all(cells[1].isdigit() for _, cells in rows):
            if all(cells[0].lstrip("-−").isdigit() for _, cells in rows):
                raise InputError(f"its lines may be single numbers with decimal commas; {_ASK}")
    return "vertices" if width == dimension else "H"


def _numbers(rows: list[_Line], delimiter: str, kind: str) -> list[list[Any]]:
    """The exact values. A mark is decimal only if it cannot be a thousands separator."""
    marked = {
        mark: [(number, cell) for number, cells in rows for cell in cells if mark in cell]
        for mark in ",."
    }
    if marked[","] and marked["."]:
        number, cell = marked[","][0]
        raise InputError(f"line {number}: {shown(cell)} has a comma, but the file also has points")
    doubtful = marked[","] or (marked["."] if delimiter == ";" else [])
    if doubtful and all(_GROUPED.fullmatch(cell) for _, cell in doubtful):
        number, cell = doubtful[0]
        raise InputError(
            f"line {number}: {shown(cell)} may have a decimal mark or a thousands separator; "
            "add a 0 to a decimal, or remove the separator"
        )
    return [
        [
            cell
            if (kind == "box" and rational.infinite_sign(cell))
            or (kind == "H" and k == len(cells) and rational.infinite_sign(cell) > 0)
            else _number(cell, f"line {number}, column {k}")
            for k, cell in enumerate(cells, 1)
        ]
        for number, cells in rows
    ]


def _number(cell: str, place: str) -> Any:
    if cell.startswith("#"):
        raise InputError(
            f"{place}: {shown(cell)} is a spreadsheet's error, not a number; if the line is a "
            "comment, put a space after the #"
        )
    return rational.number(cell.replace(",", "."), place)


def encode(lines: Sequence[Sequence[str]], note: str) -> str:
    # A spreadsheet splits a comment into cells too, and would run one that starts as a formula.
    comments = [
        "# " + re.sub(r"(^|[,;] *)(?=[-+=@])", r"\1'", line.replace('"', "'"))
        for line in comment_lines(note)
    ]
    header = [f"H{k}" for k in range(1, len(lines[0]))] + ["h"]
    return "\n".join([*comments, *map(",".join, [header, *lines])]) + "\n"
