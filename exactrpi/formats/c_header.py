"""A set as a C header."""

import re
from collections.abc import Sequence

from .text import comment_lines


def encode(lines: Sequence[Sequence[str]], single: bool, note: str) -> str:
    """The arrays exactrpi_H and exactrpi_h, from lines [a, b] of decimals."""
    kind, mark = ("float", "f") if single else ("double", "")
    literals = [[(v + ".0" if v.lstrip("-").isdigit() else v) + mark for v in r] for r in lines]
    # A space keeps the note from ending the comment, opening another or forming a trigraph.
    comments = [re.sub(r"(?<=[*/?])(?=[*/?])", " ", line) for line in comment_lines(note)]
    parts = [
        "/* The set of all x with exactrpi_H x <= exactrpi_h.",
        *(f" * {line}" for line in comments),
        " */",
        "#ifndef EXACTRPI_SET_H",
        "#define EXACTRPI_SET_H",
        "",
        f"#define EXACTRPI_ROWS {len(lines)}",
        f"#define EXACTRPI_STATES {len(lines[0]) - 1}",
        "",
        f"static const {kind} exactrpi_H[EXACTRPI_ROWS][EXACTRPI_STATES] = {{",
        *(f"    {{{', '.join(row[:-1])}}}," for row in literals),
        "};",
        "",
        f"static const {kind} exactrpi_h[EXACTRPI_ROWS] = {{",
        *(f"    {row[-1]}," for row in literals),
        "};",
        "",
        "#endif",
    ]
    return "\n".join(parts) + "\n"
