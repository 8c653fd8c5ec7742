"""Expressions that are multi-affine in parameters, read without eval or sympify.

A multi-affine function on a box is fixed by its values at the corners, and every other value
is a convex combination of those, with weights that depend on the point alone. So an
expression is held as its corner values, and arithmetic is done corner by corner.
"""

import operator
import re
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

from gmpy2 import mpq

from ..checker import MAX_DIGITS, MAX_MATRICES
from ..core import rational
from ..core.errors import InputError, printable, shown, within
from ..core.rational import Ratio

MAX_LENGTH, MAX_DEPTH, MAX_STEPS = 10_000, 50, 3_000_000  # These keep hostile text to seconds.
MAX_UNCERTAIN = MAX_MATRICES.bit_length() - 1
_DEEPEST_SET = 4  # A list of sets, a key, a row and an entry.
_MAX_BITS = MAX_DIGITS * 10 // 3
_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[^\W\d]\w*|\*\*|\S")
_PLAIN = re.compile(r"[-+]?[0-9]+(?:/[0-9]+|(?:\.[0-9]*)?(?:[eE][-+]?[0-9]+)?)")
_SIGNS = str.maketrans("−·×", "-**")


class Entry(NamedTuple):
    """A corner is an integer whose bits say which parameters are at their upper bounds."""

    mask: int  # The bits of the parameters that the entry depends on.
    values: Mapping[int, Ratio]  # At each corner within the mask.

    def at(self, corner: int) -> Fraction:
        return rational.fraction(self.values[corner & self.mask])

    def bits(self) -> int:
        values = self.values.values()
        return int(max(v.numerator.bit_length() + v.denominator.bit_length() for v in values))


class Parameter(NamedTuple):
    """A name and its range, whose ends are equal for a constant."""

    name: str
    lower: Fraction
    upper: Fraction


def constant(value: Any) -> Entry:
    return Entry(0, {0: mpq(value)})


def corners(mask: int) -> Iterator[int]:
    """Every corner within a mask, in rising order."""
    corner = 0
    yield corner
    while corner := (corner - mask) & mask:
        yield corner


class Parameters:
    """Named constants and intervals, and the arithmetic of expressions in them."""

    def __init__(self, given: Any, binary: bool) -> None:
        if not isinstance(given, Mapping):
            raise InputError(f"parameters: expected names with their ranges, found {shown(given)}")
        self.binary, self.steps = binary, 0
        self.known: dict[str, Entry] = {}
        self.uncertain: list[str] = []
        self.used: set[str] = set()
        for key, value in given.items():
            self._add(key.name if getattr(key, "is_Symbol", False) else key, value)

    def _add(self, name: Any, value: Any) -> None:
        if not isinstance(name, str) or name in self.known:
            raise InputError(f"parameters: {shown(name)} is repeated, or is not a name")
        place = f"parameters.{printable(name[:60])}"
        ends = rational.vector(value, place, binary=self.binary)
        if len(ends) not in (1, 2) or ends[0] > ends[-1]:
            raise InputError(f"{place}: expected a number, or [lower, upper] in that order")
        if ends[0] == ends[-1]:
            self.known[name] = constant(ends[0])
            return
        if len(self.uncertain) == MAX_UNCERTAIN:
            raise InputError(
                f"parameters: more than {MAX_UNCERTAIN} with a range give more than "
                f"{MAX_MATRICES} vertices, which is the limit"
            )
        bit = 1 << len(self.uncertain)
        self.uncertain.append(name)
        self.known[name] = Entry(bit, {0: mpq(ends[0]), bit: mpq(ends[1])})

    def names(self, mask: int) -> str:
        return ", ".join(shown(name) for k, name in enumerate(self.uncertain) if mask >> k & 1)

    def ranges(self) -> tuple[Parameter, ...]:
        return tuple(Parameter(name, e.at(0), e.at(e.mask)) for name, e in self.known.items())

    def evaluated(self, value: Any, place: str, depth: int = 0) -> Any:
        """A set or a vector, with the value of each expression in place of its text."""
        if depth > _DEEPEST_SET:
            return value
        if isinstance(value, Mapping):
            return {k: self.evaluated(v, f"{place}.{k}", depth + 1) for k, v in value.items()}
        if isinstance(value, list | tuple):
            items = [self.evaluated(v, f"{place}[{i}]", depth + 1) for i, v in enumerate(value)]
            return tuple(items) if isinstance(value, tuple) else items
        is_text = isinstance(value, str) and not _PLAIN.fullmatch(value)
        if not (is_text or hasattr(value, "is_Symbol")) or rational.infinite_sign(value):
            return value
        if (entry := self.read(value, place)).mask:
            raise InputError(
                f"{place}: depends on {self.names(entry.mask)}, which has a range. Only the "
                "matrices may be uncertain; here, give the worst value"
            )
        return entry.at(0)

    def read(self, value: Any, place: str) -> Entry:
        """A number, the text of an expression, or a sympy expression."""
        if isinstance(value, str) and not _PLAIN.fullmatch(value):
            with within(f"{place}: in {shown(value)}"):
                return _Parser(self, value).whole()
        if hasattr(value, "is_Symbol") and not value.is_Number:
            with within(place):
                return self._sympy(value, 0)
        return constant(rational.number(value, place, self.binary))

    def _sympy(self, node: Any, depth: int) -> Entry:
        _check_depth(depth)
        if node.is_Symbol:
            return self.named(node.name)
        if node.is_Number:
            return constant(rational.number(node, "a coefficient", self.binary))
        if not (node.is_Add or node.is_Mul or node.is_Pow):
            raise InputError(f"{shown(node)} is not a sum or product of rationals and parameters")
        join = self.plus if node.is_Add else self.times if node.is_Mul else self.power
        return reduce(join, (self._sympy(part, depth + 1) for part in node.args))

    def named(self, name: str) -> Entry:
        if name not in self.known:
            known = printable(", ".join(self.known)[:200]) or "none"
            raise InputError(f"{shown(name)} is not a parameter; the parameters are: {known}")
        self.used.add(name)
        return self.known[name]

    def charge(self, count: int, bits: int) -> None:
        """Account for work before it is done. Each call costs about ten short products."""
        self.steps += 10 + count * (1 + bits // 256)
        if bits > _MAX_BITS or self.steps > MAX_STEPS:
            raise InputError("the expressions pass the limits on digits or on arithmetic")

    def _join(self, how: Callable[[Ratio, Ratio], Ratio], u: Entry, v: Entry) -> Entry:
        mask = u.mask | v.mask
        self.charge(1 << mask.bit_count(), u.bits() + v.bits())
        return Entry(
            mask, {c: how(u.values[c & u.mask], v.values[c & v.mask]) for c in corners(mask)}
        )

    def plus(self, u: Entry, v: Entry) -> Entry:
        return self._join(operator.add, u, v)

    def times(self, u: Entry, v: Entry) -> Entry:
        if shared := u.mask & v.mask:
            raise self._not_affine(shared, "is multiplied by itself")
        return self._join(operator.mul, u, v)

    def power(self, base: Entry, exponent: Entry) -> Entry:
        k = exponent.values[0]
        if exponent.mask:
            raise self._not_affine(exponent.mask, "is in an exponent")
        if k == 1:
            return base
        if base.mask:
            raise self._not_affine(base.mask, "is in a divisor" if k < 0 else "is under a power")
        if k.denominator != 1:
            raise InputError("an exponent must be an integer, so that the value is rational")
        if k < 0 and not base.values[0]:
            raise InputError("it divides by zero")
        self.charge(1, base.bits() * abs(int(k)))
        return constant(base.values[0] ** int(k))

    def _not_affine(self, mask: int, cause: str) -> InputError:
        return InputError(
            f"{self.names(mask)} {cause}, so the entry is not multi-affine and the corners do "
            "not bound it; make that term a parameter with a range of its own"
        )


def _check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise InputError(f"it is nested more than {MAX_DEPTH} deep, which is the limit")


class _Parser:
    """sum = product {(+|-) product}; product = factor {(*|/) factor};
    factor = {+|-} atom [(^|**) {+|-} atom]; atom = number | name | (sum)."""

    def __init__(self, parameters: Parameters, text: str) -> None:
        if len(text) > MAX_LENGTH:
            raise InputError(f"an expression may have at most {MAX_LENGTH} characters")
        self.box = parameters
        parameters.charge(len(text), 0)
        self.tokens: list[str] = ["", *reversed(_TOKEN.findall(text.translate(_SIGNS)))]

    def take(self, *wanted: str) -> str | None:
        return self.tokens.pop() if self.tokens[-1] in wanted else None

    def unexpected(self, expected: str) -> InputError:
        found = shown(self.tokens[-1]) if self.tokens[-1] else "the end"
        return InputError(f"expected {expected}, found {found}")

    def whole(self) -> Entry:
        value = self.sum(0)
        if self.tokens[-1]:
            raise self.unexpected("+, -, * or /")
        return value

    def sum(self, depth: int) -> Entry:
        _check_depth(depth)
        value = self.product(depth)
        while self.tokens[-1] in ("+", "-"):  # The next factor takes the sign.
            value = self.box.plus(value, self.product(depth))
        return value

    def product(self, depth: int) -> Entry:
        value = self.factor(depth)
        while sign := self.take("*", "/"):
            other = self.box.power(self.factor(depth), constant(1 if sign == "*" else -1))
            value = self.box.times(value, other)
        return value

    def sign(self) -> Entry:
        result = 1
        while sign := self.take("+", "-"):
            result *= -1 if sign == "-" else 1
        return constant(result)

    def factor(self, depth: int) -> Entry:
        sign, value = self.sign(), self.atom(depth)
        if self.take("^", "**"):  # Never a^b^c, which MATLAB and Python group differently.
            value = self.box.power(value, self.box.times(self.sign(), self.atom(depth)))
        return value if sign.values[0] > 0 else self.box.times(sign, value)

    def atom(self, depth: int) -> Entry:
        if self.take("("):
            value = self.sum(depth + 1)
            if not self.take(")"):
                raise self.unexpected("+, -, *, / or )")
            return value
        if re.match(r"\.?[0-9]", self.tokens[-1]):
            return constant(rational.number(self.tokens.pop(), "a number"))
        if not re.match(r"[^\W\d]", self.tokens[-1]):
            raise self.unexpected("a number, a parameter or (")
        name = self.tokens.pop()
        if self.tokens[-1] == "(":
            raise InputError(f"{shown(name)} is called as a function; only + - * / ^ are allowed")
        return self.box.named(name)
