"""Files that hold a table of named values: JSON, TOML, .mat and .npz."""

import json
import os
import re
from collections.abc import Iterator
from typing import Any

from ..checker import FORMAT, MAX_BYTES
from ..core import files
from ..core.errors import InputError, shown
from ..core.rational import NumberText, check_count
from .text import check_exponents, decode

MAX_NESTING = 16  # A design needs six levels, and deep nesting overflows the stack.
_TOO_DEEP = f"is nested more than {MAX_NESTING} deep, which is the limit"
_STRING = r'"(?:[^"\\\n]|\\.)*+"?'
_TYPESET = {"−": "-", "\xa0": " "}
_JSON_HINTS = {
    r"/[/*]|#": "JSON has no comments; TOML has",
    r"[“”‘’']": 'JSON needs straight double quotes (")',
    r",?\s*[\]}]": "look for a comma or a bracket too many",
    r"[-+]?[iI]nf": 'write an infinity as "inf" or "-inf", in quotes',
    r"/": 'write a fraction in quotes, as "7/20"',
    r"[-+]?\.|\+": "write a number as 0.5, or put it in quotes",
}


def suffix_of(path: files.PathLike) -> str:
    """The extension in lower case. A pipe has none, and is taken to carry JSON."""
    return os.path.splitext(files.name_of(path))[1].lower() or ".json"


def check_size(data: bytes) -> None:
    if len(data) > MAX_BYTES:
        raise InputError(f"is larger than the limit of {MAX_BYTES >> 20} MiB")


def parse(data: bytes, suffix: str, *, bare: str | None = None) -> dict[str, Any]:
    """The table in a file. Numbers that the file spells out stay text.

    With `bare`, a file that holds just a list gives a table with that one key.
    """
    if suffix == ".mat":
        from . import matlab

        table = matlab.parse(data)
    elif suffix == ".npz":
        from . import npz

        table = npz.parse(data)
    else:
        text = decode(data)
        check_count(sum(map(text.count, ",[{=")), "the file")
        try:
            table = _toml(text) if suffix == ".toml" else _json(text)
        except RecursionError:
            raise InputError(_TOO_DEEP) from None
    if bare and isinstance(table, list):
        table = {bare: table}
    if not isinstance(table, dict):
        raise InputError(f"expected a table of keys and values, found {shown(table)}")
    check_exponents(_texts(table, 0))
    return table


def is_certificate(table: dict[str, Any]) -> bool:
    stated = table.get("format")
    name = stated.get("name") if isinstance(stated, dict) else None
    return isinstance(name, str) and name == FORMAT["name"]


def _texts(value: Any, depth: int) -> Iterator[str]:
    if depth > MAX_NESTING:
        raise InputError(_TOO_DEEP)
    for item in value.values() if isinstance(value, dict) else value:
        if isinstance(item, str):
            yield item
        elif isinstance(item, dict | list):
            yield from _texts(item, depth + 1)


def _untypeset(text: str, quoted: str) -> str:
    """Outside quotes, undo the minus signs and spaces that come with text copied from a page."""
    if not any(sign in text for sign in _TYPESET):
        return text
    return re.sub(f"{quoted}|[−\xa0]", lambda match: _TYPESET.get(match[0], match[0]), text)


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise InputError(f"the key {shown(key)} is repeated")
        table[key] = value
    return table


def _json(text: str) -> Any:
    text = _untypeset(text, _STRING)
    try:
        return json.loads(
            text,
            parse_float=NumberText,
            parse_int=NumberText,
            parse_constant=NumberText,
            object_pairs_hook=_unique,
        )
    except json.JSONDecodeError as error:
        rest = text[error.pos : error.pos + 20]
        hint = next((f"; {h}" for start, h in _JSON_HINTS.items() if re.match(start, rest)), "")
        raise InputError(
            f"line {error.lineno}, column {error.colno}: is not valid JSON: "
            f"{error.msg.removesuffix(' at')} at {shown(rest) if rest else 'the end'}{hint}"
        ) from None


def _toml(text: str) -> Any:
    import tomllib

    # tomllib's memory is quadratic in the number of parts of a dotted key.
    if re.search(rf"(?:\.[ \t]*+(?:[\w-]++|{_STRING}|'[^'\n]*+'?)[ \t]*+){{64}}", text):
        raise InputError(_TOO_DEEP)
    text = _untypeset(text, rf"{_STRING}|'[^'\n]*+'?|#.*")
    try:
        return tomllib.loads(text, parse_float=lambda word: NumberText(word.replace("_", "")))
    except tomllib.TOMLDecodeError as error:
        cause = str(error)[:200].replace("Cannot overwrite a value", "a key is repeated")
        raise InputError(f"is not valid TOML: {cause}") from None
    except ValueError:
        raise InputError("an integer is too long for TOML; put it in quotes") from None
