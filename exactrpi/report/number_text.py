"""Exact numbers, matrices and sets as text and as tables."""

import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from gmpy2 import mpz

from ..core import rational
from ..core.rational import Integer
from ..problem.problem import Problem
from .markup import long_table, paragraph, table, text

_DIGITS = 6  # Enough to compare by eye, and short enough for many columns.
_PAGE_CHARACTERS = 106  # Of a table's numbers, across an A4 page.

Line = tuple[Sequence[str], Sequence[str]]  # Labels, and numbers.


def exact(value: Fraction) -> str:
    """Every digit, with an exponent in place of a long run of zeros."""
    spelt = rational.text(value)
    if "/" in spelt or not ("e" in spelt or "0.00000" in spelt[:8] or spelt.endswith("0" * 9)):
        return spelt
    sign, digits, _ = (decimal := Decimal(spelt)).as_tuple()
    short = "".join(map(str, digits)).rstrip("0")
    return "-" * sign + f"{short[0]}.{short[1:]}".rstrip(".") + f"e{decimal.adjusted()}"


def quotient(top: Integer, bottom: Integer, is_exact: bool = True) -> str:
    """top / bottom to six digits, marked if rounded. It takes no gcd: rows can be very long."""
    if not top:
        return "0" if is_exact else "≈0"
    e = (top.bit_length() - bottom.bit_length() - 1) * 30103 // 100000 - _DIGITS
    size, unit = abs(top) * mpz(10) ** max(-e, 0), bottom * mpz(10) ** max(e, 0)
    while size >= unit * 10**_DIGITS:
        unit, e = unit * 10, e + 1
    digits = str((2 * size + unit) // (2 * unit))
    short = digits.rstrip("0")
    value = Decimal(f"{'-' * (top < 0)}{short}e{e + len(digits) - len(short)}")
    mark = "" if is_exact and not size % unit else "≈"
    return mark + format(value, "f" if -4 < value.adjusted() < _DIGITS else "e")


def symbols(letter: str, n: int) -> list[str]:
    return [f"{letter}<sub>{k + 1}</sub>" for k in range(n)]


def entries(names: Sequence[str]) -> list[str]:
    """The user's names for the entries of a signal. The default ones get a subscript."""
    return [re.sub(r"^([xuy])(\d+)$", r"\1<sub>\2</sub>", text(name[:60])) for name in names]


def written_out(numbers: Sequence[str], names: Sequence[str], relation: str = "≤") -> str:
    """An inequality as a formula, from its coefficients and its bound. Zero terms are left out."""
    terms = []
    for number, name in zip(numbers, names, strict=False):
        bare = number.removeprefix("≈")
        size = "≈" * (bare != number) + bare.removeprefix("-")
        if size != "0":
            factor = "" if size == "1" else size + "&nbsp;"
            terms.append(f"<span>{'−' if bare[0] == '-' else '+'}&nbsp;{factor}{name}</span>")
    left = " ".join(terms) or "0"
    if left.startswith("<span>+"):
        left = left.replace("+&nbsp;", "", 1)
    return f"{left} <span>{relation}&nbsp;{numbers[-1]}</span>"


def _width(cell: str) -> int:
    return len(re.sub(r"</?sub>|(?<=&)\w+;", "", cell) if ";" in cell or "<" in cell else cell)


def columns_that_fit(lines: Iterable[Iterable[str]], taken: int = 6) -> int:
    widest = max((_width(cell) for line in lines for cell in line), default=1)
    return max(1, (_PAGE_CHARACTERS - taken) // (max(widest, 5) + 2))


def matrix_table(
    name: str, lines: Sequence[Sequence[str]], down: Sequence[str] = (), across: Sequence[str] = ()
) -> str:
    """The rows and columns have these names, or numbers. A wide matrix is cut into blocks."""
    width, blocks = len(lines[0]) if lines else 0, []
    down = down or [f"row&nbsp;{i + 1}" for i in range(len(lines))]
    across = across or [f"col. {k + 1}" for k in range(width)]
    fit = columns_that_fit([*lines, across], max(map(_width, down), default=0))
    for start in range(0, width, fit):
        rows = [
            [label, *line[start : start + fit]] for label, line in zip(down, lines, strict=True)
        ]
        blocks.append(table([name, *across[start : start + fit]], rows, "numbers matrix"))
    return "".join(blocks)


def number_table(
    before: Sequence[str], names: Sequence[str], lines: Sequence[Line], bound: bool = False
) -> str:
    """Points, or inequalities if `bound`: in columns where they fit a page, else written out."""
    columns = [*names, *["≤ bound"] * bound]
    fit = columns_that_fit([names, *(numbers for _, numbers in lines)], 6 * len(before))
    if len(columns) <= fit:
        rows = [[*labels, *numbers] for labels, numbers in lines]
        return long_table([*before, *columns], rows, "numbers")

    def point(numbers: Sequence[str]) -> str:
        pairs = zip(names, numbers, strict=True)
        return " ".join(f"<span>{k} = {v};</span>".replace("= ≈", "≈ ") for k, v in pairs)

    rows = [[*labels, written_out(v, names) if bound else point(v)] for labels, v in lines]
    head = [*before, "Inequality" if bound else "Values"]
    return long_table(head, rows, "numbers listing", -(-len(columns) // fit))


def set_table(form: Mapping[str, Any], names: Sequence[str], subject: str) -> str:
    """A set in any of its forms, from numbers as text. `names` are those of its entries."""
    if "lower" in form:
        rows = zip(names, map(text, form["lower"]), map(text, form["upper"]), strict=True)
        return table(["Entry", "at least", "at most"], rows, "numbers matrix")
    if "generators" in form:
        words = (
            f"{subject} holds the points center + generators · z for which the "
            f"{text(form['p']).replace('inf', '∞')}-norm of the vector z is at most 1."
        )
        center = matrix_table("center", [[v] for v in form["center"]], names)
        return paragraph(words) + center + matrix_table("generators", form["generators"], names)
    lines, words = form.get("vertices", ()), f"{subject} is the convex hull of these points."
    if "H" in form:
        lines = [[*a, b] for a, b in zip(form["H"], form["h"], strict=True)]
        words = f"In {subject}, every row holds: the sum of coefficient × entry ≤ bound."
    numbered = [([str(i + 1)], [*map(text, line)]) for i, line in enumerate(lines)]
    return paragraph(words) + number_table(["No."], names, numbered, "H" in form)


def claimed_set(form: Mapping[str, Any], problem: Problem, symbol: str = "S") -> str:
    """The set as the certificate has it, with a table for each node if there are several."""
    parts = [paragraph("The numbers are exact, as the certificate has them.")]
    for node, own in enumerate(form.get("nodes", [form])):
        parts += [f"<h3>At node {node_name(problem, node)}</h3>"] * (len(problem.graph.names) > 1)
        empty = paragraph("The set is empty.")
        parts.append(empty if own is None else set_table(own, entries(problem.states), symbol))
    return "".join(parts)


def node_name(problem: Problem, node: int) -> str:
    """A node's number, and its name if that says more."""
    name = problem.graph.names[node]
    return str(node) if name == f"node {node}" else f"{node} ({text(name)})"
