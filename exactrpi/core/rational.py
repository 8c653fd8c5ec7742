"""The one place where outside numbers become exact, and where exact numbers become text."""

import math
import numbers
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import gmpy2
import numpy as np
from gmpy2 import mpq, mpz

from ..checker import MAX_DIGITS, MAX_EXPONENT
from .errors import InputError, shown

Integer: TypeAlias = Any  # int or gmpy2.mpz
Ratio: TypeAlias = Any  # gmpy2.mpq
Vector: TypeAlias = tuple[Fraction, ...]
Matrix: TypeAlias = tuple[Vector, ...]

MAX_ENTRIES = 2_000_000  # In one file, array or design. As Fractions they take 200 MB.

_DECIMAL = re.compile(r"([-+]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([-+]?[0-9]+))?")
_QUOTIENT = re.compile(r"([-+]?[0-9]+) */ *([0-9]+)")
_INFINITIES = {"inf": 1, "+inf": 1, "infinity": 1, "+infinity": 1, "oo": 1, "∞": 1}
_INFINITIES |= {"-inf": -1, "-infinity": -1, "-oo": -1, "-∞": -1}


class NumberText(str):
    """A number as a file spells it, kept as text so that it never passes through a double."""


class _Reduced(NamedTuple):
    """Lets Fraction take GMP's reduced ratio without repeating the gcd, which is slow."""

    numerator: int
    denominator: int


numbers.Rational.register(_Reduced)
_ZERO = Fraction(0)


def fraction(numerator: Any, denominator: Any = 1) -> Fraction:
    """The quotient of two exact numbers of any type."""
    value = mpq(numerator) / mpq(denominator)
    reduced: Any = _Reduced(int(value.numerator), int(value.denominator))
    return Fraction(reduced)


def _from_text(text: str, place: str) -> Fraction:
    if text == "0":  # Most entries of a large X are.
        return _ZERO
    if len(text) > MAX_DIGITS:
        raise InputError(f"{place}: a number may have at most {MAX_DIGITS} digits")
    text = text.strip().replace("−", "-")
    if match := _DECIMAL.fullmatch(text):
        sign, whole, part, exponent = match.groups("")
        power = mpz(exponent or "0", 10)
        if abs(power) > MAX_EXPONENT:
            raise InputError(f"{place}: the exponent of {shown(text)} is beyond ±{MAX_EXPONENT}")
        digits, power = mpz(sign + whole + part, 10), power - len(part)
        return fraction(digits * 10 ** max(power, 0), mpz(10) ** max(-power, 0))
    if match := _QUOTIENT.fullmatch(text):
        if not mpz(match[2], 10):
            raise InputError(f"{place}: {shown(text)} divides by zero")
        return fraction(mpz(match[1], 10), mpz(match[2], 10))
    if text.lower().lstrip("+-") == "nan":
        raise InputError(f"{place}: NaN is not a number")
    if text.lower() in _INFINITIES:
        raise InputError(f"{place}: must be finite, but is {text}")
    hint = "write it with a decimal point" if "," in text else 'write it like 0.35 or "7/20"'
    raise InputError(f"{place}: {shown(text)} is not a number; {hint}")


def _from_sympy_float(value: Any, place: str, binary: bool) -> Fraction:
    """A sympy Float may have more digits, or a wider range, than a double."""
    sign, mantissa, exponent, _ = value._mpf_
    if abs(exponent) > 4 * MAX_EXPONENT:
        raise InputError(f"{place}: the exponent is beyond ±{MAX_EXPONENT}")
    if binary:
        return fraction((-1) ** sign * int(mantissa) * mpq(2) ** exponent)
    is_double = value._prec == 53 and abs(exponent) < 960  # noqa: SLF001 (sympy has no other name)
    return _from_text(repr(float(value)) if is_double else str(value), place)


def number(value: Any, place: str, binary: bool = False) -> Fraction:
    """The exact value of a user's number.

    A float means its shortest decimal spelling, so that a script and a file agree. With
    `binary`, it means the exact value of its bits.
    """
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if getattr(value, "is_Float", False):
        return _from_sympy_float(value, place, binary)
    if isinstance(value, float | np.floating):
        if binary and np.isfinite(value):
            return fraction(*value.as_integer_ratio())
        # Unlike str, this does not follow NumPy's print options, which can drop digits.
        return _from_text(np.format_float_scientific(value, unique=True), place)
    if isinstance(value, str | Decimal):
        return _from_text(str(value), place)
    if isinstance(value, numbers.Rational) and not isinstance(value, bool | np.timedelta64):
        top, bottom = int(value.numerator), int(value.denominator)
        if top.bit_length() + bottom.bit_length() > MAX_DIGITS * 10 // 3:
            raise InputError(f"{place}: a number may have at most {MAX_DIGITS} digits")
        if type(value) is Fraction and type(value.numerator) is type(value.denominator) is int:
            return value
        return fraction(top, bottom)
    if value is None:  # MATLAB's jsonencode and JavaScript write an infinity as null.
        raise InputError(f'{place}: has no value; for no bound, write "inf" or "-inf"')
    raise InputError(f"{place}: expected a rational number, found {shown(value)}")


def read_share(value: Any, place: str) -> Fraction:
    """A number of at least 0, which may be written as a percentage, such as "2%"."""
    if isinstance(value, str) and value.rstrip().endswith("%"):
        share = number(value.rstrip()[:-1].strip(), place) / 100
    else:
        share = number(value, place)
    if share < 0:
        raise InputError(f"{place}: must not be negative")
    return share


def infinite_sign(value: Any) -> int:
    """1 or -1 for an infinity in any of its spellings, and 0 for anything else."""
    if isinstance(value, numbers.Rational | dict) or is_sequence(value):
        return 0
    return _INFINITIES.get(str(value).strip().replace("−", "-").lower(), 0)


def is_sequence(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or len(getattr(value, "shape", ())) > 0


def cells(shape: Iterable[int]) -> int:
    """The size of an array. An empty axis counts as 1, because the other axes still cost."""
    return math.prod(max(int(length), 1) for length in shape)


def check_count(count: int, place: str) -> None:
    if count > MAX_ENTRIES:
        raise InputError(f"{place}: has more than {MAX_ENTRIES} entries, which is the limit")


def entries(value: Any, place: str) -> list[Any]:
    """The items along the first axis of a list, a NumPy array, a sparse or a sympy matrix."""
    if not is_sequence(value):
        raise InputError(f"{place}: expected a list, found {shown(value)}")
    if isinstance(value, list | tuple):
        return list(value)
    check_count(cells(value.shape), place or "an array")
    if hasattr(value, "toarray"):
        value = value.toarray()
    if np.ma.isMaskedArray(value) and np.ma.getmaskarray(value).any():
        raise InputError(f"{place}: the array has masked entries")
    if hasattr(value, "__array__") and not hasattr(value, "is_Matrix"):
        return list(np.asarray(value))
    return list(value.tolist() if hasattr(value, "tolist") else value)


def flat_entries(value: Any, place: str, length: int | None = None) -> list[Any]:
    """The entries of a vector, which may come as a row, as a column or, if single, bare."""
    items = entries(value, place) if is_sequence(value) else [value]
    if items and all(map(is_sequence, items)):
        lines = [entries(item, place) for item in items]
        if len(lines) > 1 and any(len(line) != 1 for line in lines):
            raise InputError(f"{place}: expected a vector, found a matrix with {len(lines)} rows")
        items = [item for line in lines for item in line]
    if length is not None and len(items) != length:
        raise InputError(f"{place}: has {len(items)} entries, expected {length}")
    return items


def scalar(value: Any, place: str, binary: bool = False) -> Fraction:
    """A number, which MATLAB holds as a 1 by 1 matrix."""
    if value is None:
        raise InputError(f"{place}: has no value")
    return number(flat_entries(value, place, 1)[0], place, binary)


def vector(value: Any, place: str, length: int | None = None, binary: bool = False) -> Vector:
    items = flat_entries(value, place, length)
    return tuple(number(v, f"{place}[{i}]", binary) for i, v in enumerate(items))


def matrix(value: Any, place: str, columns: int | None = None, binary: bool = False) -> Matrix:
    """A matrix given as a list of rows."""
    result = []
    for i, line in enumerate(entries(value, place)):
        if not is_sequence(line):
            raise InputError(f"{place}: expected a list of rows, but {place}[{i}] is {shown(line)}")
        items = entries(line, f"{place}[{i}]")
        columns = len(items) if columns is None else columns
        if len(items) != columns:
            raise InputError(f"{place}[{i}]: has {len(items)} entries, expected {columns}")
        result.append(tuple(number(v, f"{place}[{i}][{k}]", binary) for k, v in enumerate(items)))
    return tuple(result)


def nesting(value: Any) -> int:
    """How many axes a nested list has, judged by its first entries."""
    depth = 0
    while is_sequence(value) and depth < 4:
        items = entries(value, "")
        value, depth = items[0] if items else None, depth + 1
    return depth


def inner(u: Iterable[Fraction], v: Iterable[Fraction]) -> Fraction:
    return fraction(sum(mpq(p) * mpq(q) for p, q in zip(u, v, strict=True)))


def box_support(a: Iterable[Any], radii: Iterable[Ratio]) -> Ratio:
    """The largest a·x over the box |x_k| <= radii[k]."""
    return sum((abs(mpq(v)) * r for v, r in zip(a, radii, strict=True)), mpq(0))


def apply(M: Matrix, x: Sequence[Fraction]) -> Vector:
    return tuple(inner(line, x) for line in M)


def transposed(M: Matrix) -> Matrix:
    return tuple(zip(*M, strict=True))


def product(left: Matrix, right: Matrix) -> Matrix:
    columns = transposed(right)
    return tuple(apply(columns, line) for line in left)


def identity(n: int) -> Matrix:
    return tuple(tuple(Fraction(i == k) for k in range(n)) for i in range(n))


def over_common_denominator(
    lines: Sequence[Sequence[Any]],
) -> tuple[list[list[Integer]], Integer]:
    """Rationals as integers over their least common denominator."""
    d = mpz(1)
    for denominator in {v.denominator for line in lines for v in line}:
        d = gmpy2.lcm(d, denominator)
        if d.bit_length() > 4 * MAX_DIGITS:
            raise InputError(f"the numbers have no common denominator of {MAX_DIGITS} digits")
    return [[v.numerator * (d // v.denominator) for v in line] for line in lines], d


def text(value: Fraction | int) -> str:
    """The exact value as a decimal if it has one, and as p/q otherwise."""
    if not value:
        return "0"
    top, bottom = mpz(value.numerator), mpz(value.denominator)
    rest, twos = gmpy2.remove(bottom, 2)
    rest, fives = gmpy2.remove(rest, 5)
    places = int(max(twos, fives))
    if rest != 1 or places > MAX_DIGITS // 2:
        return f"{top.digits()}/{bottom.digits()}"
    sign, digits = "-" * bool(top < 0), str((abs(top) * mpz(10) ** places // bottom).digits())
    if places - len(digits) > 20 and places <= MAX_EXPONENT:
        return f"{sign}{digits}e-{places}"
    digits = digits.rjust(places + 1, "0")
    return sign + (f"{digits[:-places]}.{digits[-places:]}" if places else digits)


def texts(values: Any) -> Any:
    """Nested tuples of rationals as nested lists of text."""
    return [texts(v) for v in values] if isinstance(values, tuple | list) else text(values)


def decade(value: Fraction) -> int:
    """The e with 10^e <= |value| < 10^(e+1), for a value other than zero."""
    e = (
        math.floor((value.numerator.bit_length() - value.denominator.bit_length() - 1) * 0.30103)
        - 1
    )
    while abs(mpq(value)) >= mpq(10) ** (e + 1):
        e += 1
    return int(e)


def significant(value: Fraction, digits: int, direction: int = 0) -> Fraction:
    """Round to some significant digits: down (-1), to the nearest (0) or up (1)."""
    if not value:
        return value
    unit = mpq(10) ** (decade(value) + 1 - digits)
    scaled = mpq(value) / unit
    steps = math.ceil(scaled) if direction > 0 else math.floor(scaled + mpq(1 + direction, 2))
    return fraction(steps * unit)


def brief(value: Fraction, digits: int = 6, direction: int = 0) -> str:
    """A rounded value for people to read. Unlike a double, it cannot overflow."""
    value = significant(value, digits, direction)
    if not value or -5 <= (e := decade(value)) < 9:
        return text(value)
    return f"{text(fraction(value, mpq(10) ** e))}e{e}"


def to_float(value: Any) -> float:
    """The nearest double, or an infinity beyond their range."""
    try:
        return int(value.numerator) / int(value.denominator)
    except OverflowError:
        return math.inf if value > 0 else -math.inf
