"""MAT-files of version 7.3, and those with MPT3's Polyhedron objects, read by mat-io."""

import json
import os
import re
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from typing import Any

import numpy as np

from ..core.errors import InputError, printable
from ..core.rational import MAX_ENTRIES
from . import mat_child
from .variables import Unreadable, complex_variable

SAVE = "save('plain.mat', '-v7', '-struct', 'S')"
_SECONDS = 120  # Far more than a real file takes, but it ends a reader that hangs.


def variables(data: bytes) -> dict[str, Any]:
    """The variables, as `matlab.variables` gives them. A Polyhedron becomes the table of a set."""
    if find_spec("matio") is None:
        raise InputError("reading it needs mat-io: pip install 'exactrpi[mat]'")
    reply = _run_child(data)
    if reply[0] == "failed":
        raise InputError(printable(reply[1]))
    return {printable(name): _value(item, printable(name)) for name, item in reply[1].items()}


def _run_child(data: bytes) -> Any:
    """Only JSON comes back, so that nothing in the file can run here."""
    quiet = {"OPENBLAS_NUM_THREADS": "1", "HDF5_PLUGIN_PRELOAD": "::"}
    try:
        with tempfile.TemporaryDirectory() as folder:
            with open(path := os.path.join(folder, "copy.mat"), "wb") as file:
                file.write(data)
            command = [sys.executable, "-I", mat_child.__file__, path, str(MAX_ENTRIES), *sys.path]
            done = subprocess.run(
                command,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=_SECONDS,
                env=os.environ | quiet,
                check=True,
            )
        return json.loads(done.stdout.rstrip().rpartition(b"\n")[2])
    except subprocess.TimeoutExpired:
        raise InputError(f"mat-io did not finish in {_SECONDS} s, so it may be damaged") from None
    except (subprocess.CalledProcessError, ValueError):
        raise InputError("mat-io failed on it, so it may be damaged") from None
    except OSError as error:
        raise InputError(f"mat-io could not be started: {error.strerror}") from None


def _value(tagged: list[Any], place: str) -> Any:
    match tagged:
        case ["numbers", stored, shape, values] if len(shape) in (2, 3):
            array = np.array(values, stored).reshape(shape)
            return np.moveaxis(array, 2, 0) if array.ndim == 3 else array
        case ["text", rows]:
            return [row.rstrip() for row in rows] if len(rows) > 1 else "".join(rows)
        case ["list", items]:
            return [_value(item, f"{place}{{{k}}}") for k, item in enumerate(items, 1)]
        case ["struct" | "polyhedron" as tag, fields]:
            named = {printable(name): item for name, item in fields.items()}
            table = {name: _value(item, f"{place}.{name}") for name, item in named.items()}
            return table if tag == "struct" else _polyhedron(table, place)
        case ["object", name]:
            return object_variable(place, printable(name))
        case ["complex"]:
            return complex_variable(place)
    return Unreadable(f"{place}: has too many or too few axes")


def _polyhedron(fields: dict[str, Any], place: str) -> dict[str, Any] | Unreadable:
    """MPT3 keeps rows [H h] and [He he], or vertices and rays, and computes the rest on demand."""
    keys = ("H_int", "He_int", "V_int", "R_int", "Dim")
    if not all(isinstance(fields.get(key), np.ndarray) and fields[key].ndim == 2 for key in keys):
        return object_variable(place, "Polyhedron")
    H, He, V, R, n = (fields[key] for key in keys)
    if np.any(fields.get("hasHRep")) and (H.size or He.size):
        table = {"H": H[:, :-1], "h": H[:, -1:]}
        return table | ({"He": He[:, :-1], "he": He[:, -1:]} if He.size else {})
    if R.size:
        cause = f"has rays, and no half-spaces yet; in MATLAB, run {place}.minHRep() and save it"
        return Unreadable(f"{place}: {cause}", may_be_set=True)
    if V.size and np.any(fields.get("hasVRep")):
        return {"vertices": V}
    if H.size or He.size or V.size or n.tolist() != [[H.shape[1] - 1]] or H.shape[1] < 2:
        return Unreadable(f"{place}: is a Polyhedron that describes no set", may_be_set=True)
    return {"H": np.zeros((1, H.shape[1] - 1)), "h": [-1]}  # To MPT3, no rows is the empty set.


def object_variable(place: str, kind: str) -> Unreadable:
    """An object that is not read, with the MATLAB line that converts it."""
    P = f"S.{place}"
    if kind == "string":
        fix = f"{P} = cellstr({P}); if isscalar({P}), {P} = {P}{{1}}; end"
    elif kind == "ss":
        fix = f"[S.A, S.B] = ssdata({P}); S = rmfield(S, '{place}')"
    elif kind == "Polyhedron":
        fix = f"{P} = struct('A', {P}.A, 'b', {P}.b, 'Ae', {P}.Ae, 'be', {P}.be)"
    elif kind == "polytope":
        fix = f"[H, h] = double({P}); {P} = struct('H', H, 'h', h)"
    else:
        fix = f"{P} = double({P})"
    return Unreadable(
        f"{place}: is a {kind} object. To convert it in MATLAB, run: "
        f"S = load('FILE.mat'); {fix}; {SAVE}",
        may_be_set=bool(re.search("poly(?!nom)|zono|ellips|set$", kind, re.I)),
        matlab_class=kind,
    )
