"""Text as editors and spreadsheets save it, and notes that are safe to put in a comment."""

import json
import re
import textwrap
from collections.abc import Iterable

from ..checker import MAX_BYTES
from ..core.errors import InputError, printable

_LONG_EXPONENT = re.compile(r"[0-9.][eE][-+−]?0*([0-9]{3,5})")


def decode(data: bytes, *, labels_matter: bool = True) -> str:
    """UTF-8, UTF-16 or UTF-32 with any line ending.

    A legacy code page cannot be told from another, so it passes only where labels are unused.
    """
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"MATLAB 5.0")):
        raise InputError("is a workbook, an archive or another binary file, not text")
    encoding = json.detect_encoding(data)
    try:
        text = data.decode(encoding, "strict" if labels_matter else "replace")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"line {line}: is not {encoding.upper()} text; save the file as UTF-8"
        ) from None
    # A mark can be doubled by a second save, and DOS tools end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise InputError("is empty")
    return text


def check_exponents(texts: Iterable[str]) -> None:
    """A few bytes such as 1e9999 take kilobytes to hold, so limit their total."""
    powers = (int(match[1]) for text in texts for match in _LONG_EXPONENT.finditer(text))
    if sum(powers) > MAX_BYTES:
        raise InputError(f"written out, its numbers pass the limit of {MAX_BYTES} digits in all")


def comment_lines(note: str) -> list[str]:
    """The note as short lines of printable ASCII."""
    lines = (printable(line).encode("ascii", "backslashreplace") for line in note.split("\n"))
    return [part for line in lines for part in textwrap.wrap(line.decode(), 92)]
