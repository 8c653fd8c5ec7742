"""Reading the set back from a C header that any release of exactrpi wrote."""

import re
from fractions import Fraction
from itertools import pairwise
from typing import Any

from ..core import rational
from ..core.errors import InputError, shown
from ..geometry.number_formats import nearest_floats
from .text import check_exponents, decode

_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|//[^\n]*", re.S)
_ARRAY = re.compile(
    r"\bconst\s+(float|double|long)\s+(\w+)_(H|h|first)\s*((?:\[[^][]*\]\s*)++)=([^;=]*+);"
)
_SIZE = re.compile(r"#\s*define\s+(\w+)[ \t]+([0-9]{1,9})[ \t]*$", re.M)
# Not 010 or 1/3, which mean something else in C.
_DECIMAL = re.compile(r"[-+]?(?:0|[1-9][0-9]*|[0-9]*\.[0-9]*)(?:[eE][-+]?[0-9]+)?")
_PRECISIONS = {"float": "single", "double": "double"}


def parse(data: bytes, binary: bool) -> dict[str, Any]:
    """The decimals as written or, with `binary`, the floats that a compiler makes of them."""
    text = _COMMENT.sub(" ", decode(data, labels_matter=False).replace("\\\n", ""))
    rational.check_count(text.count(","), "the file")
    check_exponents([text])
    found = _ARRAY.findall(text)
    arrays = {role: (kind, axes, body) for kind, _, role, axes, body in found}
    if not arrays.keys() >= {"H", "h"} or len({prefix for _, prefix, *_ in found}) > 1:
        raise InputError("expected the arrays PREFIX_H and PREFIX_h of one header from `export`")
    defined = _SIZE.findall(text)
    if len(arrays) < len(found) or len(sizes := dict(defined)) < len(defined):
        raise InputError("defines an array or a size twice; give one header as `export` wrote it")
    H, h = (_values(name, *arrays[name], sizes, binary) for name in "Hh")
    if "first" not in arrays:
        return {"H": H, "h": h}
    first = [int(v) for v in _numbers(arrays["first"][2].strip()[1:-1], "long", "first", False)]
    if first[:1] + first[-1:] != [0, len(H)] or len(h) != len(H) or first != sorted(first):
        raise InputError(f"the nodes' first rows must rise from 0 to {len(H)}")
    nodes = [{"H": H[start:end], "h": h[start:end]} for start, end in pairwise(first)]
    return {"nodes": [None if _is_marked_empty(**node) else node for node in nodes]}


def _is_marked_empty(H: list[list[Fraction]], h: list[Fraction]) -> bool:
    return h == [-1] and not any(H[0])


def _values(
    name: str, kind: str, axes: str, body: str, sizes: dict[str, str], binary: bool
) -> list[Any]:
    """The array's numbers, which must fill it: C would take zeros for any that are missing."""
    declared = [sizes.get(word, word) for word in re.findall(r"\[\s*(\w*)\s*\]", axes)]
    pattern = r"\s*\{(?:\s*+\{[^{}]*+\}\s*+,?)*+\s*\}\s*" if name == "H" else r"\s*\{[^{}]*\}\s*"
    if kind not in _PRECISIONS or not re.fullmatch(pattern, body):
        raise InputError(f"{name}: is not an array of numbers as `export` writes it")
    lines = [
        _numbers(line, kind, f"{name}[{i}]" if name == "H" else name, binary)
        for i, line in enumerate(re.findall(r"\{([^{}]*)\}", body))
    ]
    shape = [len(lines)] * (name == "H") + sorted({len(line) for line in lines})
    if declared != list(map(str, shape)):
        raise InputError(
            f"{name}: its numbers do not fill the declared size {shown(' by '.join(declared))}"
        )
    return lines if name == "H" else lines[0]


def _numbers(line: str, kind: str, place: str, binary: bool) -> list[Fraction]:
    values = []
    for k, word in enumerate(line.strip().removesuffix(",").split(",")):
        digits = word.strip().rstrip("fF") if kind == "float" else word.strip()
        if not _DECIMAL.fullmatch(digits):
            raise InputError(f"{place}[{k}]: {shown(word.strip())} is not a decimal {kind}")
        values.append(rational.number(digits, f"{place}[{k}]"))
    if binary:
        return list(rational.vector(nearest_floats([values], _PRECISIONS[kind]), place, None, True))
    return values


def labels(data: bytes) -> dict[str, Any]:
    """The states and the units that the comment of an exported header lists."""
    listed = re.findall(rb'^ \* x\[(\d{1,4})\]: "([^"]*)"(?: in "([^"]*)")?$', data, re.M)
    numbers, names, units = (
        [part[k].decode(errors="replace") for part in listed] for k in range(3)
    )
    complete = listed and numbers == [str(k) for k in range(len(listed))]
    # The last state may be wrapped, and text outside ASCII is spelt out, so neither can be matched.
    if not complete or b"x[%d]: " % len(listed) in data or "\\" in "".join(names + units):
        return {}
    return {"states": names, "units": units}
