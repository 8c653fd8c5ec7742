"""Reading with a size limit, and writing so that no failure leaves half a file."""

import contextlib
import os
import stat
from collections.abc import Iterable, Mapping
from typing import TypeAlias

from ..checker import MAX_BYTES
from .errors import InputError, printable, shown

PathLike: TypeAlias = str | os.PathLike[str]


def name_of(path: PathLike) -> str:
    """The path as text. A number is refused, though `open` would take it for an open file."""
    if not isinstance(path, str | bytes | os.PathLike):
        raise InputError(f"expected the path of a file, found {shown(path)}")
    return os.fsdecode(path)


def failure(path: PathLike, action: str, error: Exception) -> InputError:
    cause = getattr(error, "strerror", None) or error
    return InputError(f"{printable(name_of(path))}: cannot be {action}: {cause}")


def read(path: PathLike) -> bytes:
    """The file's bytes. One byte past the limit is kept, so that the caller sees the excess."""
    name = name_of(path)
    try:
        with open(name, "rb") as file:
            chunks, room = [], MAX_BYTES + 1
            while room and (chunk := file.read(min(room, 2**20))):
                chunks.append(chunk)
                room -= len(chunk)
            return b"".join(chunks)
    except (OSError, ValueError) as error:
        raise failure(path, "read", error) from error


def _identity(path: PathLike) -> object:
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return os.path.abspath(path)
    return status.st_dev, status.st_ino


def check_outputs(outputs: Iterable[PathLike], inputs: Iterable[PathLike]) -> None:
    """Before any work: refuse an output that is an input, is named twice or cannot be written."""
    taken = {_identity(path): "overwrite its own input" for path in inputs}
    for path in outputs:
        name, identity = printable(name_of(path)), _identity(path)
        if identity in taken:
            raise InputError(f"{name}: the command would {taken[identity]}; choose another name")
        if os.path.isdir(path):
            raise InputError(f"{name}: is a folder, not a file")
        if not os.path.isdir(os.path.dirname(os.path.abspath(path))):
            raise InputError(f"{name}: cannot be written: its folder does not exist")
        if not os.path.exists(path) or os.path.isfile(path):  # A device is written in place.
            _try_writing(os.path.dirname(os.path.realpath(path)), path)
        elif not os.access(path, os.W_OK):
            raise InputError(f"{name}: cannot be written: Permission denied")
        taken[identity] = "write two results to it"


def check_folder(folder: PathLike) -> None:
    """Before any work: refuse a folder that can neither be written in nor be made."""
    existing = os.path.abspath(folder)
    while not os.path.lexists(existing):
        existing = os.path.dirname(existing)
    _try_writing(existing, folder)


def make_folder(folder: PathLike) -> None:
    """Create the folder if need be, and refuse one in which no file can be written."""
    try:
        os.makedirs(name_of(folder), exist_ok=True)
    except (OSError, ValueError) as error:
        raise failure(folder, "used as a folder", error) from error
    check_folder(folder)


def _draft_in(folder: str) -> str:
    return os.path.join(folder, f".exactrpi-{os.urandom(6).hex()}.tmp")


def _try_writing(folder: str, output: PathLike) -> None:
    """Create a file and remove it, since permissions do not show every obstacle."""
    try:
        with contextlib.suppress(FileNotFoundError):
            os.stat(output)  # It fails on a name that is too long, or on a loop of links.
        with open(draft := _draft_in(folder), "xb"):
            pass
        os.unlink(draft)
    except (OSError, ValueError) as error:
        raise failure(output, "written", error) from error


def write(contents: Mapping[PathLike, bytes]) -> None:
    """Write every file beside its target first, and only then move them all into place."""
    staged: list[tuple[str, str]] = []
    named = {name_of(path): data for path, data in contents.items()}
    path = ""
    try:
        for path, data in named.items():
            target = os.path.realpath(path)
            mode = os.stat(path).st_mode if os.path.exists(path) else None
            if mode is not None and not stat.S_ISREG(mode):  # A pipe or a device stays one.
                with open(path, "wb") as file:
                    file.write(data)
                continue
            draft = _draft_in(os.path.dirname(target))
            with open(draft, "xb") as file:
                staged.append((draft, target))
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if mode is not None:
                os.chmod(draft, stat.S_IMODE(mode))
        for draft, path in staged:
            os.replace(draft, path)
    except (OSError, ValueError) as error:
        raise failure(path, "written", error) from error
    finally:
        for draft, _ in staged:
            with contextlib.suppress(OSError):
                os.unlink(draft)
