"""NumPy's .npy and .npz files, without pickles and with sizes checked before any unpacking."""

import io
import warnings
import zipfile
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from ..checker import MAX_BYTES
from ..core.errors import InputError, printable
from ..core.rational import cells, check_count
from .variables import Unreadable, require_readable

_MAX_ARRAYS = 1000  # Beyond any real workspace, and quick to refuse.


def parse(data: bytes) -> dict[str, Any]:
    """The arrays by name, all of which must be readable."""
    table = variables(data)
    require_readable(table)
    return table


def parse_array(data: bytes) -> Any:
    """The one array of a .npy file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            array, _ = _array(data, "the array", 0)
    except InputError:
        raise
    except Exception:  # NumPy's header parser raises many kinds.
        raise InputError("is damaged, or is not a file that numpy.save wrote") from None
    require_readable(array)
    return array


def variables(data: bytes) -> dict[str, Any]:
    """The arrays by name, or an Unreadable for each that is of no use. Text becomes lists."""
    if data.count(b"PK\x01\x02") > _MAX_ARRAYS:  # zipfile would first index them all.
        raise InputError(f"has more than {_MAX_ARRAYS} arrays, which is the limit")
    try:
        with warnings.catch_warnings(action="ignore"), zipfile.ZipFile(io.BytesIO(data)) as archive:
            return _arrays(archive)
    except InputError:
        raise
    except Exception:  # Between them, zipfile and NumPy's header parser raise a dozen kinds.
        raise InputError("is damaged, or is not an archive that numpy.savez wrote") from None


def _arrays(archive: zipfile.ZipFile) -> dict[str, Any]:
    if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
        raise InputError(f"unpacks to more than the limit of {MAX_BYTES >> 20} MiB")
    table: dict[str, Any] = {}
    count = 0
    for member in archive.infolist():
        name = printable(member.filename.removesuffix(".npy")[:100])
        if name in table:
            raise InputError(f"the array {name} is repeated")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError  # zipfile does not bound what the other methods unpack at once.
        with archive.open(member) as file:
            table[name], count = _array(file.read(member.file_size + 1), name, count)
    return table


def _array(data: bytes, name: str, count: int) -> tuple[Any, int]:
    """The array, and `count` raised by its number of entries."""
    stream = io.BytesIO(data)
    first = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(stream)
    if dtype.hasobject:
        reason = (
            f"{name}: holds pickled objects, which are never loaded; save plain arrays, "
            "and a set as one array for each key, such as X_H and X_h"
        )
        return Unreadable(reason, may_be_set=True), count
    if dtype.kind not in "fiuUS":
        return Unreadable(f"{name}: expected real numbers or text, found {dtype.name}"), count
    check_count(count := count + cells(shape), name)
    if stream.tell() + int(np.prod(shape)) * dtype.itemsize != len(data):
        raise ValueError
    stream.seek(0)
    array = npy.read_array(stream, allow_pickle=False)
    return array.astype(str).tolist() if dtype.kind in "US" else array, count


def encode(arrays: Mapping[str, NDArray[Any]]) -> bytes:
    """What numpy.savez writes, with a fixed date and platform."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, array in arrays.items():
            member = zipfile.ZipInfo(f"{name}.npy")
            member.create_system = 3
            with archive.open(member, "w") as file:
                npy.write_array(file, array, allow_pickle=False)
    return buffer.getvalue()
