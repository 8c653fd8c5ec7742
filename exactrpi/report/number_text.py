"""Numbers in a report: exact ones in full, rounded ones marked, and tables of either."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction

from gmpy2 import mpz

from ..core import rational
from ..core.rational import Integer
from .markup import long_table, table

_DIGITS = 6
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


def columns_that_fit(lines: Iterable[Iterable[str]], taken: int = 6) -> int:
    widest = max((len(cell) for line in lines for cell in line), default=1)
    return max(1, (_PAGE_CHARACTERS - taken) // (max(widest, 5) + 2))


def matrix_table(name: str, lines: Sequence[Sequence[str]]) -> str:
    """A wide matrix is cut into blocks of columns."""
    width, fit, blocks = len(lines[0]) if lines else 0, columns_that_fit(lines), []
    for start in range(0, width, fit):
        head = [name, *(f"col. {k + 1}" for k in range(start, min(start + fit, width)))]
        rows = [[f"row&nbsp;{i + 1}", *line[start : start + fit]] for i, line in enumerate(lines)]
        blocks.append(table(head, rows, "numbers matrix"))
    return "".join(blocks)


def number_table(
    before: Sequence[str], names: Sequence[str], lines: Sequence[Line], bound: bool = False
) -> str:
    """Points, or inequalities if `bound`: in columns where they fit a page, else written out."""
    columns = [*names, *["≤ bound"] * bound]
    fit = columns_that_fit((numbers for _, numbers in lines), 6 * len(before))
    if len(columns) <= fit:
        rows = [[*labels, *numbers] for labels, numbers in lines]
        return long_table([*before, *columns], rows, "numbers")

    def point(numbers: Sequence[str]) -> str:
        pairs = zip(names, numbers, strict=True)
        return " ".join(f"<span>{k} = {v};</span>".replace("= ≈", "≈ ") for k, v in pairs)

    rows = [[*labels, written_out(v, names) if bound else point(v)] for labels, v in lines]
    head = [*before, "Inequality" if bound else "Values"]
    return long_table(head, rows, "numbers listing", -(-len(columns) // fit))
