"""Rational functions of parameters, as multi-affine functions of variables such as J or 1/J.

A multi-affine function on a box is fixed by its values at the corners, and every other value is a
convex combination of those, with weights that depend on the point alone. So an entry is held as
its corner values. Each power of a parameter or of a divisor is a variable with a range of its own.
That is exact if no two variables in use share a parameter, and otherwise an enclosure.
"""

import itertools
import math
import operator
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

from gmpy2 import mpq

from ..checker import MAX_DIGITS
from ..core import rational
from ..core.errors import InputError, printable, shown
from ..core.rational import Ratio

Setting = tuple[tuple[str, Fraction | str], ...]  # The value of each thing that varies.
_Polynomial = frozenset[tuple[int, Ratio]]  # The coefficient of each product of variables.
MAX_STEPS = 3_000_000  # This keeps hostile text to seconds.
_MAX_BITS = MAX_DIGITS * 10 // 3
_MAX_POWER = 32  # Of a parameter with a range. Physical laws stay far below.


class Entry(NamedTuple):
    """A corner is an integer whose bits say which variables are at their upper bounds."""

    mask: int  # The bits of the variables that the entry depends on.
    values: Mapping[int, Ratio]  # At each corner within the mask.

    def at(self, corner: int) -> Fraction:
        return rational.fraction(self.values[corner & self.mask])

    def middle(self, variables: Sequence["Variable"]) -> Ratio:
        """The value where each parameter is in the middle of its range."""
        shares = [(1 << k, mpq(variables[k].middle_share)) for k in positions(self.mask)]
        weighted = (
            math.prod((t if corner & bit else 1 - t for bit, t in shares), start=value)
            for corner, value in self.values.items()
        )
        return sum(weighted, mpq(0))

    def bits(self) -> int:
        values = self.values.values()
        return int(max(v.numerator.bit_length() + v.denominator.bit_length() for v in values))


class Variable(NamedTuple):
    """A parameter with a range, a power of one, or the reciprocal of a sum.

    Attributes
    ----------
    middle
        Its value where the parameters are in the middle of their ranges.
    ends
        The parameters' values at its lower and upper bound. None if a bound may not be reached.
    shift
        c, if it is (p + c)^exponent for one parameter p.
    """

    name: str
    lower: Fraction
    upper: Fraction
    middle: Fraction
    parameters: frozenset[str]
    ends: tuple[Setting | None, Setting | None]
    shift: Fraction | None
    exponent: int = 1

    @property
    def middle_share(self) -> Fraction:
        return (self.middle - self.lower) / (self.upper - self.lower)

    def setting(self, value: Fraction, alone: bool) -> Setting | None:
        """The parameters at which it has this value. `alone` if no other variable has them."""
        if self.shift is not None and abs(self.exponent) == 1:
            return ((min(self.parameters), value**self.exponent - self.shift),)
        if value in (self.lower, self.upper):
            return self.ends[value == self.upper]
        return ((self.name, value),) if alone and None not in self.ends else None


def constant(value: Any) -> Entry:
    return Entry(0, {0: mpq(value)})


def positions(mask: int) -> list[int]:
    return [k for k in range(mask.bit_length()) if mask >> k & 1]


def corners(mask: int) -> Iterator[int]:
    """Every corner within a mask, in rising order."""
    corner = 0
    yield corner
    while corner := (corner - mask) & mask:
        yield corner


def merged(settings: Iterable[Setting | None]) -> Setting | None:
    """All of the settings at once, or None if they contradict each other."""
    values: dict[str, Fraction | str] = {}
    for setting in settings:
        if setting is None or any(values.setdefault(name, v) != v for name, v in setting):
            return None
    return tuple(values.items())


class Arithmetic:
    """Sums, products and whole powers of entries. It makes the variables that they need."""

    def __init__(self) -> None:
        self.steps = 0
        self.variables: list[Variable] = []
        self._factors: list[tuple[_Polynomial, int]] = []  # Each variable's base and exponent.
        self._bases: dict[_Polynomial, tuple[Variable, Entry]] = {}
        self._plain: dict[str, _Polynomial] = {}

    def ranging(self, name: str, lower: Fraction, upper: Fraction) -> Entry:
        """A new parameter with a range."""
        key = self._plain[name] = frozenset({(1 << len(self.variables), mpq(1))})
        ends = ((name, lower),), ((name, upper),)
        middle, zero = (lower + upper) / 2, Fraction(0)
        self.variables.append(Variable(name, lower, upper, middle, frozenset({name}), ends, zero))
        self._factors.append((key, 1))
        self._bases[key] = self.variables[-1], self._variable(key, 1)
        return self._bases[key][1]

    def parameters_in(self, mask: int) -> frozenset[str]:
        return frozenset().union(*(self.variables[k].parameters for k in positions(mask)))

    def names(self, mask: int) -> str:
        return ", ".join(shown(name) for name in self._plain if name in self.parameters_in(mask))

    def charge(self, count: int, bits: int) -> None:
        """Account for work before it is done. Each call costs about ten short products."""
        self.steps += 10 + count * (1 + bits // 256)
        if bits > _MAX_BITS or self.steps > MAX_STEPS:
            raise InputError("the expressions pass the limits on digits or on arithmetic")

    def number(self, value: Fraction) -> Entry:
        return constant(value)

    def _join(self, how: Callable[[Ratio, Ratio], Ratio], u: Entry, v: Entry) -> Entry:
        mask = u.mask | v.mask
        self.charge(1 << mask.bit_count(), u.bits() + v.bits())
        return Entry(
            mask, {c: how(u.values[c & u.mask], v.values[c & v.mask]) for c in corners(mask)}
        )

    def plus(self, u: Entry, v: Entry) -> Entry:
        return self._join(operator.add, u, v)

    def times(self, u: Entry, v: Entry) -> Entry:
        if not (u.mask and v.mask and self.parameters_in(u.mask) & self.parameters_in(v.mask)):
            return self._join(operator.mul, u, v)
        pairs = itertools.product(self._monomials(u).items(), self._monomials(v).items())
        terms = (self._term(a * b, self._exponents(i, j)) for (i, a), (j, b) in pairs)
        return reduce(self.plus, terms, constant(0))

    def power(self, base: Entry, exponent: Entry) -> Entry:
        if exponent.mask:
            raise InputError(f"{self.names(exponent.mask)} has a range, and is in an exponent")
        if (k := exponent.values[0]).denominator != 1:
            raise InputError("an exponent must be an integer, so that the value is rational")
        if k == 1:
            return base
        if not base.mask:
            if k < 0 and not base.values[0]:
                raise InputError("it divides by zero")
            self.charge(1, base.bits() * abs(int(k)))
            return constant(base.values[0] ** int(k))
        if abs(k) > _MAX_POWER:
            raise InputError(f"a power of {self.names(base.mask)} may be at most {_MAX_POWER}")
        factor = self._reciprocal(base) if k < 0 else base
        return reduce(self.times, [factor] * abs(int(k)), constant(1))

    def _monomials(self, entry: Entry) -> dict[int, Ratio]:
        """The coefficient of each product of variables that the entry has."""
        table = dict(entry.values)
        for k in positions(entry.mask):
            self.charge(len(table), entry.bits())
            bit, lower, upper = 1 << k, mpq(self.variables[k].lower), mpq(self.variables[k].upper)
            for corner in corners(entry.mask & ~bit):
                table[corner | bit] = (table[corner | bit] - table[corner]) / (upper - lower)
                table[corner] -= lower * table[corner | bit]
        return {mask: value for mask, value in table.items() if value}

    def _exponents(self, *masks: int) -> Counter[_Polynomial]:
        exponents = Counter[_Polynomial]()
        for k in itertools.chain(*map(positions, masks)):
            exponents[self._factors[k][0]] += self._factors[k][1]
        return exponents

    def _reciprocal(self, divisor: Entry) -> Entry:
        if min(divisor.values.values()) <= 0 <= max(divisor.values.values()):
            names = self.names(divisor.mask)
            raise InputError(f"a divisor may be zero within the range of {names}")
        monomials = self._monomials(divisor)
        leading = monomials[max(monomials)]
        if len(monomials) == 1:
            exponents = self._exponents(*monomials)
            return self._term(1 / leading, Counter({key: -k for key, k in exponents.items()}))
        key = frozenset((mask, value / leading) for mask, value in monomials.items())
        if key not in self._bases:
            value = self.times(constant(1 / leading), divisor)
            self._bases[key] = self._sum(key, value), value
        return self._term(1 / leading, Counter({key: -1}))

    def _sum(self, key: _Polynomial, value: Entry) -> Variable:
        """A sum of products of variables, with its range."""
        low, high = (pick(value.values, key=value.at) for pick in (min, max))
        first, last = (
            merged(self.variables[k].ends[corner >> k & 1] for k in positions(value.mask))
            for corner in (low, high)
        )
        terms, parameters = dict(sorted(key, reverse=True)), self.parameters_in(value.mask)
        is_shifted = len(parameters) == 1 and key - self._plain[min(parameters)] == {
            (0, terms.get(0))
        }
        return Variable(
            f"({' + '.join(itertools.starmap(self._monomial_text, terms.items()))})",
            value.at(low),
            value.at(high),
            rational.fraction(value.middle(self.variables)),
            parameters,
            (first, last),
            rational.fraction(terms[0]) if is_shifted else None,
        )

    def _monomial_text(self, mask: int, coefficient: Ratio) -> str:
        number = [rational.brief(coefficient)] * (coefficient != 1 or not mask)
        return "*".join(number + [self.variables[k].name for k in positions(mask)])

    def _term(self, coefficient: Ratio, exponents: Counter[_Polynomial]) -> Entry:
        """The coefficient times these powers of parameters and of sums."""
        for key, k in exponents.items():
            base, value = self._bases[key]
            if k > 0 and len(key) > 1:  # A sum is a variable only as a divisor.
                rest = Counter({other: j for other, j in exponents.items() if other != key})
                return self.times(self.power(value, constant(k)), self._term(coefficient, rest))
            if k < 0 and base.shift and exponents[own := self._plain[min(base.parameters)]] > 0:
                # p/(p + c) = 1 - c/(p + c), which has one variable in place of two.
                fewer = exponents.copy()
                fewer[own] -= 1
                cancelled = fewer.copy()
                cancelled[key] += 1
                rest_term = self._term(-coefficient * mpq(base.shift), fewer)
                return self.plus(self._term(coefficient, cancelled), rest_term)
        product = constant(coefficient)
        for key, k in exponents.items():
            product = self._join(operator.mul, product, self._variable(key, k)) if k else product
        return product

    def _variable(self, key: _Polynomial, exponent: int) -> Entry:
        if (key, exponent) not in self._factors:
            base, value = self._bases[key]
            self.charge(len(self._factors), value.bits() * abs(exponent))
            self.variables.append(_raised(base, exponent))
            self._factors.append((key, exponent))
        k = self._factors.index((key, exponent))
        return Entry(
            1 << k, {0: mpq(self.variables[k].lower), 1 << k: mpq(self.variables[k].upper)}
        )


def _raised(base: Variable, k: int) -> Variable:
    """base^k, whose extremes lie at the ends of the base's range, or at 0."""
    points = [(base.lower, base.ends[0]), (base.upper, base.ends[1])]
    if base.lower <= 0 <= base.upper:
        if k < 0:
            raise InputError(f"the divisor {printable(base.name)} may be zero")
        points.append((Fraction(0), base.setting(Fraction(0), True)))
    (low, first), (high, last) = (pick(points, key=lambda p: p[0] ** k) for pick in (min, max))
    name = "1/" * (k < 0) + base.name + f"^{abs(k)}" * (abs(k) > 1)
    return base._replace(
        name=name,
        lower=low**k,
        upper=high**k,
        middle=base.middle**k,
        ends=(first, last),
        exponent=k,
    )
