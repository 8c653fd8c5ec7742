"""A script that reads a MAT-file with mat-io, and prints its variables as plain JSON.

It runs in a process of its own, since a damaged file can crash compiled code or fill the memory.
Its arguments are the file, the largest number of entries, and the folders to import from.
"""

import contextlib
import json
import math
import sys
from typing import Any

_MEMORY = 4 << 30  # Bytes. It stops a damaged file from exhausting the machine.
_MAX_DEPTH = 8  # Real workspaces nest structs a few levels deep.
_POLYHEDRON_FIELDS = ("H_int", "He_int", "V_int", "R_int", "hasHRep", "hasVRep", "Dim")


class _Converter:
    """Each value becomes [tag, ...], which mat_objects.py turns back."""

    def __init__(self, room: int) -> None:
        self.room = room

    def fields(self, pairs: Any, depth: int) -> dict[str, Any]:
        return {str(name): self.value(item, depth + 1) for name, item in pairs}

    def value(self, value: Any, depth: int) -> list[Any]:
        import numpy as np

        shape = getattr(value, "shape", ())
        self.room -= math.prod(max(length, 1) for length in shape)
        if self.room < 0 or depth > _MAX_DEPTH:
            raise MemoryError
        name = getattr(value, "classname", None)
        if name == "Polyhedron" and isinstance(getattr(value, "properties", None), dict):
            kept = [pair for pair in value.properties.items() if pair[0] in _POLYHEDRON_FIELDS]
            return ["polyhedron", self.fields(kept, depth)]
        if hasattr(value, "toarray"):
            value = value.toarray()
        if type(value).__name__ == "MatlabCanonicalEmpty":
            value = np.zeros((0, 0))
        is_array = type(value) is np.ndarray or (name == "Polyhedron" and shape)
        if not is_array:
            return ["object", name or type(value).__name__]
        items = value.ravel(order="F")
        if names := value.dtype.names:
            structs = [["struct", self.fields(zip(names, s, strict=True), depth)] for s in items]
            return structs[0] if len(structs) == 1 else ["list", structs]
        if value.dtype.kind == "O":
            return ["list", [self.value(item, depth + 1) for item in items]]
        if value.dtype.kind in "UT":
            return ["text", [str(item) for item in items]]
        if value.dtype.kind in "fiub":
            stored = (
                "f4" if value.dtype.str[1:] == "f4" else value.dtype.kind.replace("b", "u") + "8"
            )
            return ["numbers", stored, value.shape, value.ravel().astype(stored).tolist()]
        return ["complex"] if value.dtype.kind == "c" else ["object", value.dtype.name]


def _uses_other_files(path: str) -> bool:
    """HDF5 lets a file take its data from other files. MATLAB never writes that."""
    import h5py

    def points_outside(name: str, link: Any) -> bool | None:
        if not isinstance(link, h5py.HardLink):
            return True
        item = file[name]
        return (isinstance(item, h5py.Dataset) and bool(item.external or item.is_virtual)) or None

    if not h5py.is_hdf5(path):
        return False
    with h5py.File(path, "r") as file:
        return bool(file.visititems_links(points_outside))


def _read(path: str, room: int) -> list[Any]:
    import matio

    if _uses_other_files(path):
        return ["failed", "it refers to other files, which are never opened"]
    found = matio.load_from_mat(path, raw_data=True)
    named = [pair for pair in found.items() if not pair[0].startswith("__")]
    return ["struct", _Converter(room).fields(named, -1)]


def main() -> None:
    path, room, *sys.path = sys.argv[1:]
    with contextlib.suppress(ImportError, ValueError, OSError):  # Not every system has these.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
    try:
        reply = _read(path, int(room))
    except ImportError as error:
        reply = ["failed", f"mat-io does not start ({error})"]
    except MemoryError:
        reply = ["failed", f"it passes the limit of {room} entries, nested {_MAX_DEPTH} deep"]
    print("\n" + json.dumps(reply))


if __name__ == "__main__":
    main()
