"""MAT-files of level 5, which MATLAB and Octave write with -v6 and -v7.

scipy's compiled reader trusts the types and sizes in a file, so a damaged one can crash the
interpreter or fill the memory. This reader checks each before it uses it. What it
cannot read goes to mat-io, in another process.
"""

import math
import re
import struct
import zlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..checker import MAX_BYTES
from ..core.errors import InputError, printable
from ..core.rational import cells, check_count
from . import mat_cells, mat_objects, octave_text
from .variables import Unreadable, complex_variable, require_readable, unreadable_in

# The format's codes for how data is stored, and for the class of an array.
_STORED = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8"}
_STORED |= {12: "i8", 13: "u8"}
_INT8, _INT32, _UINT32, _DOUBLE, _MATRIX, _COMPRESSED, _UTF16 = 1, 5, 6, 9, 14, 15, 17
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _DOUBLES, _SINGLES, _OPAQUE = 1, 2, 3, 4, 5, 6, 7, 17
_INTEGERS = range(8, 16)
_COMPLEX, _LOGICAL, _NAME_BYTES = 0x800, 0x209, 64
_WRITTEN = {8: (_DOUBLES, _DOUBLE), 4: (_SINGLES, 7), 1: (_LOGICAL, 2)}  # By an entry's bytes.
_MAX_DEPTH, _MAX_ARRAYS = 8, 200_000  # Beyond real workspaces, and quick to refuse.

_RESAVE = f"In MATLAB or Octave, run: S = load('FILE.mat'); {mat_objects.SAVE}"
_Elements = Iterator[tuple[int, memoryview]]


def parse(data: bytes) -> dict[str, Any]:
    """The variables, all of which must be readable, or the fields of a struct that is alone."""
    table = variables(data)
    require_readable(table)
    only = next(iter(table.values())) if len(table) == 1 else None
    return only if isinstance(only, dict) else table


def variables(data: bytes) -> dict[str, Any]:
    """The variables by name, with an Unreadable in place of any that is of no use.

    A cell array becomes a list and a struct a dict. An n by m by s stack becomes s by n by m.
    """
    if data.startswith(b"MATLAB 7.3") or data[124:128] in (b"\x00\x02IM", b"\x02\x00MI"):
        try:
            return mat_objects.variables(data)
        except InputError as error:
            raise InputError(f"is a v7.3 file, and {error}. {_RESAVE}") from None
    if data[124:128] not in (b"\x00\x01IM", b"\x01\x00MI"):
        if octave_text.is_octave_text(data):
            return octave_text.variables(data)
        raise InputError(f"is not a -v6, -v7 or -v7.3 MAT-file. {_RESAVE}")
    try:
        table = _MatReader(data).variables()
    except InputError:
        raise
    except (ValueError, LookupError, StopIteration, struct.error, zlib.error):
        raise InputError("is a damaged or incomplete MAT-file") from None
    for found in unreadable_in(table):
        if found.matlab_class == "Polyhedron":
            try:
                return mat_objects.variables(data)
            except InputError as error:
                raise InputError(f"holds an MPT3 set, and {error}. {found.reason}") from None
    return table


class _MatReader:
    def __init__(self, data: bytes) -> None:
        self.data = memoryview(data)
        self.order = "<" if data[126:128] == b"IM" else ">"
        self.from_scipy = bool(re.match(rb"MATLAB 5.0 MAT-file Platform: (posix|nt)", data))
        self.entries, self.arrays, self.room = 0, 0, MAX_BYTES

    def variables(self) -> dict[str, Any]:
        table: dict[str, Any] = {}
        for kind, body in self.elements(self.data[128:]):
            if kind == _COMPRESSED:
                kind, body = next(self.elements(self.inflated(body)))
            name, value = self.array((kind, body), "", 0)
            if name in table:
                raise InputError(f"the variable {name} is repeated")
            if name:  # MATLAB keeps its own records in a variable without a name.
                table[name] = value
        return table

    def inflated(self, body: memoryview) -> memoryview:
        stream = zlib.decompressobj()
        data = stream.decompress(body, self.room + 1)
        self.room -= len(data)
        if self.room < 0:
            raise InputError(f"unpacks to more than the limit of {MAX_BYTES >> 20} MiB")
        if not stream.eof:  # Only the end of the stream confirms the checksum.
            raise ValueError
        return memoryview(data)

    def elements(self, data: memoryview) -> _Elements:
        at = 0
        while at < len(data):
            kind, size = struct.unpack_from(self.order + "II", data, at)
            if kind >> 16:  # Up to four bytes of data share eight with their tag.
                kind, size, start, at = kind & 0xFFFF, kind >> 16, at + 4, at + 8
            else:
                start, at = at + 8, at + 8 + size + (0 if kind == _COMPRESSED else -size % 8)
            # Octave overstates the length of some arrays, so those are judged by their parts.
            if start + size > min(at, len(data)) and kind != _MATRIX:
                raise ValueError
            yield kind, data[start : start + size]

    def numbers(self, parts: _Elements) -> NDArray[Any]:
        kind, body = next(parts)
        return np.frombuffer(body, self.order + _STORED[kind])

    def integers(self, parts: _Elements) -> NDArray[Any]:
        values = self.numbers(parts)
        if values.dtype.kind == "f" or (values < 0).any():
            raise ValueError
        return values

    def array(self, element: tuple[int, memoryview], place: str, depth: int) -> tuple[str, Any]:
        self.arrays += 1
        if depth > _MAX_DEPTH or self.arrays > _MAX_ARRAYS:
            raise InputError(f"passes the limit of {_MAX_ARRAYS} arrays, nested {_MAX_DEPTH} deep")
        if element[0] != _MATRIX:
            raise ValueError
        if not element[1]:
            return "", np.zeros((0, 0))
        parts = self.elements(element[1])
        flags = int(self.integers(parts)[0])
        kind = flags & 0xFF
        shape = [1, 1] if kind == _OPAQUE else self.integers(parts)[:4].tolist()
        name = _name(next(parts)[1])
        place = place or name
        if kind in (_OBJECT, _OPAQUE):
            if kind == _OPAQUE:
                next(parts)
            return name, mat_objects.object_variable(place, _name(next(parts)[1]))
        if flags & _COMPLEX:
            return name, complex_variable(place)
        if not 2 <= len(shape) <= (2 if kind in (_CHAR, _SPARSE) else 3):
            return name, Unreadable(f"{place}: has too many or too few axes")
        self.entries += cells(shape)
        check_count(self.entries, place)
        if kind in (_CELL, _STRUCT):
            return name, self.container(kind, shape, parts, place, depth + 1)
        if kind == _CHAR:
            return name, self.text(shape, parts)
        if kind == _SPARSE:
            return name, self.sparse(shape, parts)
        if kind not in (_DOUBLES, _SINGLES, *_INTEGERS):
            return name, Unreadable(f"{place}: is not numbers, text, a cell array or a struct")
        values = self.numbers(parts).reshape(shape, order="F")
        if values.dtype.kind == "f" and kind in (_DOUBLES, _SINGLES):
            # The class, not the storage, says which decimal is a number's shortest spelling.
            with np.errstate(all="ignore"):
                values = values.astype("f8" if kind == _DOUBLES else "f4")
        if len(shape) == 2:
            return name, values
        if self.from_scipy and shape[0] == shape[1] == shape[2] > 1:
            return name, Unreadable(
                f"{place}: scipy wrote this cube, so its matrices may run along the first axis, "
                "as in NumPy, or the last, as in MATLAB; save it as .npz or as a cell array"
            )
        return name, np.moveaxis(values, 2, 0)

    def container(
        self, kind: int, shape: list[int], parts: _Elements, place: str, depth: int
    ) -> Any:
        count = math.prod(shape)
        if kind == _CELL:
            items = [self.array(next(parts), f"{place}{{{k + 1}}}", depth)[1] for k in range(count)]
            if (listed := mat_cells.arranged(items, shape)) is None:
                cause = f"expected one row or column of cells; save {place}(:)"
                return Unreadable(f"{place}: {cause}", may_be_set=True)
            return listed
        if count != 1:
            cause = f"is an array of {count} structs, expected one"
            return Unreadable(f"{place}: {cause}", may_be_set=count > 1)
        width, names = int(self.integers(parts)[0]), next(parts)[1]
        fields: dict[str, Any] = {}
        for at in range(0, len(names), width or 1):
            if (key := _name(names[at : at + width])) in fields:
                raise InputError(f"{place}: the field {key} is repeated")
            fields[key] = self.array(next(parts), f"{place}.{key}", depth)[1]
        return fields

    def text(self, shape: list[int], parts: _Elements) -> str | list[str]:
        kind, body = next(parts)
        end = "le" if self.order == "<" else "be"
        codes = {4: f"utf-16-{end}", _UTF16: f"utf-16-{end}", 18: f"utf-32-{end}"}
        text, rows = str(body, codes.get(kind, "utf-8")), shape[0]
        if rows > 1 and len(text) != math.prod(shape):
            raise ValueError
        return [text[i::rows].rstrip() for i in range(rows)] if rows > 1 else text

    def sparse(self, shape: list[int], parts: _Elements) -> NDArray[Any]:
        rows, starts, values = self.integers(parts), self.integers(parts), self.numbers(parts)
        count = int(starts[-1])
        fits = count <= min(len(rows), len(values), math.prod(shape)) and starts.max() == count
        if not fits or len(starts) != shape[1] + 1 or starts[0]:
            raise ValueError
        columns = np.repeat(np.arange(shape[1]), np.diff(starts.tolist()).astype(int))
        spots = np.ravel_multi_index((rows[:count].astype(np.int64), columns), shape)
        if len(np.unique(spots)) != count:
            raise ValueError
        dense = np.zeros(shape, values.dtype)
        dense.flat[spots] = values[:count]
        return dense


def _name(body: memoryview) -> str:
    return printable(bytes(body[:128]).split(b"\0")[0].decode("latin-1"))


def encode(variables: Mapping[str, Any]) -> bytes:
    """A file with no date in its header.

    A value is text, an array of floats or of truth values, a list for a row of cells, or a dict for
    a struct. An array with one axis becomes a column.
    """
    header = b"MATLAB 5.0 MAT-file, written by exactrpi".ljust(116) + bytes(8) + b"\x00\x01IM"
    return header + b"".join(_encoded(value, name) for name, value in variables.items())


def _element(kind: int, body: bytes) -> bytes:
    return struct.pack("<II", kind, len(body)) + body + bytes(-len(body) % 8)


def _encoded(value: Any, name: str = "") -> bytes:
    if isinstance(value, dict):
        names = b"".join(key.encode().ljust(_NAME_BYTES, b"\0") for key in value)
        width = struct.pack("<HHi", _INT32, 4, _NAME_BYTES)  # MATLAB expects the short form here.
        flags, shape = _STRUCT, (1, 1)
        body = width + _element(_INT8, names) + b"".join(map(_encoded, value.values()))
    elif isinstance(value, list):
        flags, shape, body = _CELL, (1, len(value)), b"".join(map(_encoded, value))
    elif isinstance(value, str) or value.dtype.kind == "U":
        text = str(value).encode("utf-16-le", "replace")
        flags, shape, body = _CHAR, (int(bool(text)), len(text) // 2), _element(_UTF16, text)
    else:
        flags, stored = _WRITTEN[value.itemsize]
        rows, columns = [*value.shape, 1, 1][:2]
        shape, body = (rows, columns), _element(stored, value.tobytes("F"))
    head = [
        _element(_UINT32, struct.pack("<II", flags, 0)),
        _element(_INT32, struct.pack("<ii", *shape)),
        _element(_INT8, name.encode()),
    ]
    return _element(_MATRIX, b"".join(head) + body)
