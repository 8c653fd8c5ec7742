"""The evidence folder: all that someone needs to check a report with nothing but Python."""

import hashlib
import io
import json
import os
import re
import zipfile
from collections.abc import Sequence

from .. import checker
from ..certificate import verified
from ..certificate.document import Certified
from ..core import files
from ..core.errors import InputError, printable

SUMS, SOURCES = "SHA256SUMS", "formal.zip"
_OWN_LINE = re.compile(
    r"([0-9a-f]{64})  "
    r"(report\.html|problem\.json|checker\.py|formal\.zip|certificate(?:-[0-9]+)?\.json)"
)


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def checker_source() -> bytes:
    return files.read(checker.__file__)


def certificate_names(count: int) -> list[str]:
    return (
        [f"certificate-{i + 1}.json" for i in range(count)] if count > 1 else ["certificate.json"]
    )


def _proved_checker_sources() -> bytes:
    """The folder formal/ as an archive. It has no dates, so its bytes are always the same."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, data in verified.sources().items():
            entry = zipfile.ZipInfo(f"formal/{name}")
            entry.external_attr = 0o100644 << 16  # An ordinary file that anyone may read.
            archive.writestr(entry, data)
    return file.getvalue()


def contents(results: Sequence[Certified], report: bytes, sources: bool) -> dict[str, bytes]:
    """The folder's files, by name. `sources` adds those of the proved checker."""
    names = certificate_names(len(results))
    held = {
        "report.html": report,
        **{name: result.checked.data for name, result in zip(names, results, strict=True)},
        "problem.json": (json.dumps(results[0].problem.to_dict(), indent=1) + "\n").encode(),
        "checker.py": checker_source(),
    }
    if sources:
        held[SOURCES] = _proved_checker_sources()
    return held | {SUMS: "".join(f"{sha256(d)}  {name}\n" for name, d in held.items()).encode()}


def _replaceable(folder: files.PathLike) -> dict[str, str]:
    """The checksums of the files that an earlier report left in the folder."""
    if not os.path.isfile(path := os.path.join(folder, SUMS)):
        return {}
    data = files.read(path)
    lines = [_OWN_LINE.fullmatch(line) for line in data.decode(errors="replace").splitlines()]
    sums = {line[2]: line[1] for line in lines if line}
    ours = all(lines) and {"report.html", "checker.py"} <= sums.keys()
    return sums | {SUMS: sha256(data)} if ours else {}


def to_write(folder: files.PathLike, held: dict[str, bytes]) -> dict[files.PathLike, bytes]:
    """The files that the folder lacks. Only an earlier report's, unchanged, may be replaced."""
    earlier = _replaceable(folder)
    needed: dict[files.PathLike, bytes] = {}
    for name, data in held.items():
        path = os.path.join(folder, name)
        if os.path.lexists(path):
            present = files.read(path) if os.path.isfile(path) else None
            if present == data:
                continue
            if present is None or os.path.islink(path) or sha256(present) != earlier.get(name):
                raise InputError(
                    f"{printable(path)}: exists, and is not as an earlier report left it; "
                    "move it, or choose another evidence folder"
                )
        needed[path] = data
    return needed
