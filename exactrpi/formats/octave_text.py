"""The text format that Octave's `save` writes by default, whatever the file's extension."""

import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.errors import InputError, printable, shown
from ..core.rational import cells, check_count
from .text import decode
from .variables import Unreadable, complex_variable

_START = re.compile(r"^[#%] name: .*\n[#%] type: ", re.M)
_KEYWORD = re.compile(r"[#%] (name|type|rows|columns|ndims|nnz|elements|length): (.*)")
_NUMBERS = re.compile(r"(float |u?int\d+ )?(scalar|matrix|diagonal matrix)|sparse matrix")
_FLOAT = re.compile(r"[-+]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?|inf|nan?)", re.I)
_UNUSED = re.compile(r"(sparse )?bool( matrix)?|(double_)?range|permutation matrix")
_MAX_DEPTH = 8  # Real workspaces nest structs a few levels deep.


def is_octave_text(data: bytes) -> bool:
    try:
        return _START.search(decode(data[:4096], labels_matter=False)) is not None
    except InputError:
        return False


def variables(data: bytes) -> dict[str, Any]:
    """The variables, as `matlab.variables` gives them. Each number stands for a float."""
    text = decode(data, labels_matter=False)
    check_count(max(text.count("\n"), text.count(" ")), "the file")
    reader = _OctaveReader(text.split("\n"))
    table: dict[str, Any] = {}
    while reader.skip_to_variable():
        reader.add_variable(table, "", 0)
    return table


class _OctaveReader:
    def __init__(self, lines: list[str]) -> None:
        self.lines, self.at, self.entries = lines, 0, 0

    def failure(self, cause: str) -> InputError:
        return InputError(f"line {min(self.at + 1, len(self.lines))}: {cause}")

    def skip_to_variable(self) -> bool:
        """Pass over blank lines and comments. False at the end of the file."""
        while self.at < len(self.lines) and not self.has("name"):
            if (line := self.lines[self.at].strip()) and line[0] not in "#%":
                raise self.failure(f"expected the line '# name:', found {shown(line)}")
            self.at += 1
        return self.at < len(self.lines)

    def peek(self) -> re.Match[str] | None:
        return _KEYWORD.match(self.lines[self.at].strip()) if self.at < len(self.lines) else None

    def has(self, keyword: str) -> bool:
        return (match := self.peek()) is not None and match[1] == keyword

    def keyword(self, keyword: str) -> str:
        while self.at < len(self.lines) and not self.lines[self.at].strip():
            self.at += 1
        if (match := self.peek()) is None or match[1] != keyword:
            raise self.failure(f"expected the line '# {keyword}:'")
        self.at += 1
        return match[2].strip()

    def count(self, word: str) -> int:
        if not re.fullmatch("[0-9]{1,9}", word):
            raise InputError(f"line {self.at}: expected a size, found {shown(word)}")
        return int(word)

    def shape(self) -> list[int]:
        if self.has("ndims"):
            self.keyword("ndims")
            words = "".join(self.lines[self.at : self.at + 1]).split()[:32]
            self.at += 1
        else:
            words = [self.keyword("rows"), self.keyword("columns")]
        shape = [self.count(word) for word in words]
        self.entries += cells(shape)
        check_count(self.entries, f"line {self.at}")
        return shape

    def body(self) -> list[tuple[int, list[str]]]:
        """The numbered lines of words before the next variable."""
        lines = []
        while self.at < len(self.lines) and not self.has("name"):
            words = self.lines[self.at].split()
            self.at += 1
            if words and words[0][0] not in "#%":
                lines.append((self.at, words))
        return lines

    def add_variable(self, table: dict[str, Any], start: str, depth: int) -> None:
        name = printable(self.keyword("name")[:100])
        if name in table:
            raise InputError(f"line {self.at}: the variable {start}{name} is repeated")
        table[name] = self.value(start + name, depth)

    def value(self, place: str, depth: int) -> Any:
        kind = self.keyword("type").removeprefix("global ").removeprefix("null_")
        if depth > _MAX_DEPTH:
            raise self.failure(f"is nested more than {_MAX_DEPTH} deep, which is the limit")
        if _NUMBERS.fullmatch(kind):
            return self.numbers(kind, place)
        if kind in ("string", "sq_string"):
            return self.text()
        if kind == "scalar struct":
            self.shape()
            fields: dict[str, Any] = {}
            for _ in range(self.count(self.keyword("length"))):
                self.add_variable(fields, f"{place}.", depth + 1)
            return fields
        if kind == "cell":
            items = []
            for k in range(math.prod(self.shape())):
                self.keyword("name")
                items.append(self.value(f"{place}{{{k + 1}}}", depth + 1))
            return items
        if "complex" in kind or _UNUSED.fullmatch(kind):
            self.body()
            unused = Unreadable(f"{place}: is of the type {kind}; save double(full({place}(:,:)))")
            return complex_variable(place) if "complex" in kind else unused
        # Its parts look like variables, so there is no telling where it ends.
        raise InputError(
            f"line {self.at}: {place} is of the type {shown(kind)}, which cannot be read; "
            "save the file without it, or with -v7"
        )

    def text(self) -> str | list[str]:
        if not self.has("elements"):  # An empty string gives its shape instead.
            self.body()
            return ""
        rows = []
        for _ in range(self.count(self.keyword("elements"))):
            left, parts = self.count(self.keyword("length")) + 1, []
            while left > 0 and self.at < len(self.lines):
                parts.append(self.lines[self.at])
                left -= len(parts[-1].encode()) + 1
                self.at += 1
            rows.append("\n".join(parts).rstrip())
        return rows[0] if len(rows) == 1 else rows

    def numbers(self, kind: str, place: str) -> NDArray[Any] | Unreadable:
        stored = self.count(self.keyword("nnz")) if "sparse" in kind else 0
        by_columns = self.has("ndims")
        shape = [1, 1] if kind.endswith("scalar") else self.shape()
        first, lines = self.at, self.body()
        values = np.array([_float(word, number) for number, words in lines for word in words])
        expected = min(shape, default=0) if "diagonal" in kind else math.prod(shape)
        if len(values) != (expected := 3 * stored if "sparse" in kind else expected):
            raise InputError(f"line {first}: {place} has {len(values)} numbers, not {expected}")
        is_full = "sparse" not in kind and "diagonal" not in kind
        if not 2 <= len(shape) <= 2 + is_full:
            return Unreadable(f"{place}: has too many or too few axes")
        if "int" in kind and (abs(values) >= 2**53).any():
            return Unreadable(f"{place}: has integers beyond 2^53; save it with -v7")
        if "sparse" in kind:
            array = _dense(values.reshape(-1, 3), shape, f"line {first}: {place}")
        elif "diagonal" in kind:
            array = np.zeros(shape)
            np.fill_diagonal(array, values)
        else:
            array = values.reshape(shape, order="F" if by_columns else "C")
        with np.errstate(all="ignore"):
            array = array.astype("f4" if kind.startswith("float") else "f8")
        return np.moveaxis(array, 2, 0) if array.ndim == 3 else array


def _float(word: str, line: int) -> float:
    word = word.replace("−", "-")
    if not _FLOAT.fullmatch(word):
        raise InputError(f"line {line}: {shown(word)} is not a number")
    value = math.nan if word.lower().endswith("na") else float(word)
    if math.isinf(value) and "inf" not in word.lower():
        raise InputError(f"line {line}: {shown(word)} is beyond the range of doubles")
    return value


def _dense(triples: NDArray[Any], shape: list[int], place: str) -> NDArray[Any]:
    """The matrix with the given rows, columns and values, counted from 1."""
    spots = triples[:, :2]
    inside = (spots >= 1) & (spots <= shape) & (spots == np.floor(spots))
    if not inside.all() or len(np.unique(spots, axis=0)) < len(spots):
        raise InputError(f"{place} has an entry twice, or outside its size")
    array = np.zeros(shape)
    array[tuple(spots.T.astype(int) - 1)] = triples[:, 2]
    return array
