"""The .ine and .ext files of cdd and lrs. A line [b, -a] means a·x <= b."""

import re
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

from ..core import rational
from ..core.errors import InputError, shown
from ..core.rational import Matrix, Vector
from .text import check_exponents, comment_lines, decode

_LINEARITY = ("linearity", "equality", "partial_enum")
_HARMLESS = ("maximize", "minimize", "project", "eliminate", "redund", "digits")
_KEYWORD = re.compile(
    r"(?<!\S)(?=begin|end|linearity|equality|partial_enum|[HV]-rep|hull|debug|m..imize|nonneg)",
    re.I,
)


# What cddexec prints around a matrix: headings, row lists, and tables of incidence or adjacency.
_CDDEXEC_HEADING = re.compile(r"^The (?:second|first \(input\)) representation:?[ \t]*$", re.M)
_CDDEXEC_TABLE = re.compile(
    r"^(?:Vertex|Facet) (?:incidence|adjacency)[ \t]*\n"
    r"(?:[ei](?:cd|ad)_file:[^\n]*+)?"
    r"\s*+begin\b[-\d\s:]*+end\b",
    re.M,
)
_CDDEXEC_REMARK = re.compile(
    r"^(?:(?:Implicit linearity|Redundant) rows are:[\d ]*|Nonredundant representation:) *$", re.M
)


def is_cdd_text(data: bytes) -> bool:
    size = r"^[ \t]*begin\s++[\d*]++\s++\d++\s++(?:integer|rational|real)"
    return re.search(size, decode(data, labels_matter=False), re.M) is not None


def parse(data: bytes, suffix: str) -> dict[str, Any]:
    text = decode(data, labels_matter=False)
    words = len(text.split(maxsplit=rational.MAX_ENTRIES))
    rational.check_count(max(words, text.count("\n")), "the file")
    check_exponents([text])
    text = _without_cddexec_prose(text)
    lines = [
        (number, line.lower().split())
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip() and not re.match(r"\s*(?!\*{5} +\d+ +rational)[*#%]", line)
    ]
    starts = [words[0] for _, words in lines]
    if starts.count("begin") != 1 or starts.count("end") != 1:
        raise InputError("expected one line 'begin' and one line 'end'")
    begin, end = starts.index("begin"), starts.index("end")
    body = [(number, word) for number, words in lines[begin:end] for word in words][1:]
    rows = _rows(body)
    kind, equalities = _options(lines[:begin] + lines[end + 1 :], len(rows))
    if kind is None and suffix == ".ext":
        raise InputError("add the line 'V-representation' or 'H-representation' before 'begin'")
    if kind == "v":
        if equalities or any(row[0] != 1 for row in rows):
            raise InputError("has a ray or a line; give an unbounded set by half-spaces")
        return {"vertices": [row[1:] for row in rows]}
    table: dict[str, list[Any]] = {"H": [], "h": [], "He": [], "he": []}
    for i, (b, *minus_a) in enumerate(rows, 1):
        table["He" if i in equalities else "H"].append([-v for v in minus_a])
        table["he" if i in equalities else "h"].append(b)
    return table


def _without_cddexec_prose(text: str) -> str:
    """One matrix, with the line numbers kept. Of two representations, the half-spaces stay."""

    def blank(part: str) -> str:
        return "\n" * part.count("\n")

    text = _CDDEXEC_REMARK.sub("", _CDDEXEC_TABLE.sub(lambda match: blank(match[0]), text))
    parts = _CDDEXEC_HEADING.split(text)
    kinds = [part.split()[:1] for part in parts[1:]]
    if "The first (input)" in text and sorted(kinds) == [
        ["H-representation"],
        ["V-representation"],
    ]:
        vertices = 1 + kinds.index(["V-representation"])
        parts[vertices] = blank(parts[vertices])
    return "".join(parts)


def _rows(body: list[tuple[int, str]]) -> list[list[Fraction]]:
    head = " ".join(word for _, word in body[:3])
    # lrs writes stars, as it does not yet know how many rows will follow.
    size = re.fullmatch(r"([0-9]{1,9}|\*+) ([0-9]{1,9}) (?:integer|rational|real)", head)
    if size is None or (width := int(size[2])) < 2:
        raise InputError(f"expected 'ROWS COLUMNS rational' after 'begin', found {shown(head)}")
    found = len(body) - 3
    count = int(size[1]) if size[1].isdigit() else found // width
    if found != count * width:
        raise InputError(f"line {body[0][0]}: announces {count} by {width} numbers, found {found}")
    values = [rational.number(word, f"line {number}") for number, word in body[3:]]
    return [values[at : at + width] for at in range(0, found, width)]


def _options(lines: list[tuple[int, list[str]]], count: int) -> tuple[str | None, set[int]]:
    """The stated representation, and the numbers of the rows that are equalities."""
    kinds, equalities = set[str](), set[int]()
    for number, (word, *rest) in lines:
        if match := re.match(r"([hv])\W?repr", word + "".join(rest[:1])):
            kinds.add(match[1])
        elif word in _LINEARITY:
            listed = [int(v) if re.fullmatch("[0-9]{1,9}", v) else -1 for v in rest]
            if listed[:1] != [len(listed) - 1] or not all(1 <= i <= count for i in listed[1:]):
                raise InputError(f"line {number}: expected a count, then that many row numbers")
            equalities.update(listed[1:])
        elif (
            word in ("nonnegative", "hull")
            or any(other in _LINEARITY or "representation" in other for other in rest)
            or (len(rest) > 1 and word not in _HARMLESS and all(map(_is_number, rest)))
        ):
            raise InputError(
                f"line {number}: {shown(word)} starts an option that may change the set, and is "
                "not supported; if the line is a comment, start it with *"
            )
    if len(kinds) > 1:
        raise InputError("claims to be both an H-representation and a V-representation")
    return next(iter(kinds), None), equalities


def _is_number(word: str) -> bool:
    return re.fullmatch(r"[-+0-9./]+", word) is not None


def encode(H: Matrix, h: Vector, note: str) -> str:
    # cddlib looks for its keywords word by word, in comments too.
    comments = ["* " + _KEYWORD.sub("_", line) for line in comment_lines(note)]
    rows = [[b, *(-v for v in a)] for a, b in zip(H, h, strict=True)]
    body = [" " + " ".join(str(mpq(v)) for v in row) for row in rows]
    size = f" {len(rows)} {len(rows[0])} rational"
    return "\n".join([*comments, "H-representation", "begin", size, *body, "end"]) + "\n"
