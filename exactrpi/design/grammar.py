"""The grammar of arithmetic in a user's text. The text is parsed, and never run."""

import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Generic, Protocol, TypeVar

from ..core import rational
from ..core.errors import InputError, shown

MAX_LENGTH, MAX_DEPTH = 10_000, 50  # These keep hostile text to seconds.
_TOKEN = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[^\W\d]\w*|\*\*|\S"
_SIGNS = str.maketrans("−·×", "-**")
T = TypeVar("T")


class Algebra(Protocol[T]):
    """What gives numbers, names and operations their values."""

    def number(self, value: Fraction) -> T: ...
    def named(self, name: str) -> T: ...
    def plus(self, u: T, v: T) -> T: ...
    def times(self, u: T, v: T) -> T: ...
    def power(self, base: T, exponent: T) -> T: ...
    def charge(self, count: int, bits: int) -> None: ...


def check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise InputError(f"it is nested more than {MAX_DEPTH} deep, which is the limit")


class Parser(Generic[T]):
    """sum = product {(+|-) product}; product = factor {(*|/) factor};
    factor = {+|-} atom [(^|**) {+|-} atom]; atom = number | name | (sum).

    Each of the `phrases` is one name, though it has spaces or other signs in it.
    """

    def __init__(self, algebra: Algebra[T], text: str, phrases: Iterable[str] = ()) -> None:
        if len(text) > MAX_LENGTH:
            raise InputError(f"an expression may have at most {MAX_LENGTH} characters")
        self.algebra = algebra
        algebra.charge(len(text), 0)
        longest_first = sorted(phrases, key=len, reverse=True)
        pattern = "|".join([*(re.escape(phrase) + r"(?!\w)" for phrase in longest_first), _TOKEN])
        self.tokens: list[str] = ["", *reversed(re.findall(pattern, text.translate(_SIGNS)))]

    def take(self, *wanted: str) -> str | None:
        return self.tokens.pop() if self.tokens[-1] in wanted else None

    def unexpected(self, expected: str) -> InputError:
        found = shown(self.tokens[-1]) if self.tokens[-1] else "the end"
        return InputError(f"expected {expected}, found {found}")

    def whole(self) -> T:
        value = self.sum(0)
        if self.tokens[-1]:
            raise self.unexpected("+, -, * or /")
        return value

    def sum(self, depth: int) -> T:
        check_depth(depth)
        value = self.product(depth)
        while self.tokens[-1] in ("+", "-"):  # The next factor takes the sign.
            value = self.algebra.plus(value, self.product(depth))
        return value

    def product(self, depth: int) -> T:
        value = self.factor(depth)
        while sign := self.take("*", "/"):
            exponent = self.algebra.number(Fraction(1 if sign == "*" else -1))
            value = self.algebra.times(value, self.algebra.power(self.factor(depth), exponent))
        return value

    def is_negated(self) -> bool:
        negated = False
        while sign := self.take("+", "-"):
            negated ^= sign == "-"
        return negated

    def signed(self, negated: bool, value: T) -> T:
        return self.algebra.times(self.algebra.number(Fraction(-1)), value) if negated else value

    def factor(self, depth: int) -> T:
        negated, value = self.is_negated(), self.atom(depth)
        if self.take("^", "**"):  # Never a^b^c, which MATLAB and Python group differently.
            value = self.algebra.power(value, self.signed(self.is_negated(), self.atom(depth)))
        return self.signed(negated, value)

    def atom(self, depth: int) -> T:
        if self.take("("):
            value = self.sum(depth + 1)
            if not self.take(")"):
                raise self.unexpected("+, -, *, / or )")
            return value
        if re.match(r"\.?[0-9]", self.tokens[-1]):
            return self.algebra.number(rational.number(self.tokens.pop(), "a number"))
        if not re.match(r"[^\W\d]", self.tokens[-1]):
            raise self.unexpected("a number, a parameter or (")
        name = self.tokens.pop()
        if self.tokens[-1] == "(":
            raise InputError(f"{shown(name)} is called as a function; only + - * / ^ are allowed")
        return self.algebra.named(name)
