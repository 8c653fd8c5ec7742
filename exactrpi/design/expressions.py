"""Parameters, and expressions in them, read without eval or sympify."""

import re
from collections.abc import Mapping
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

from ..checker import MAX_MATRICES
from ..core import rational
from ..core.errors import InputError, printable, shown, within
from .grammar import Parser, check_depth
from .variables import Arithmetic, Entry, constant

MAX_UNCERTAIN = MAX_MATRICES.bit_length() - 1
_DEEPEST_SET = 4  # A list of sets, a key, a row and an entry.
_PLAIN = re.compile(r"[-+]?[0-9]+(?:/[0-9]+|(?:\.[0-9]*)?(?:[eE][-+]?[0-9]+)?)")


class Parameter(NamedTuple):
    """A name and its range, whose ends are equal for a constant."""

    name: str
    lower: Fraction
    upper: Fraction


class Parameters(Arithmetic):
    """Named constants and intervals, and the expressions in them."""

    def __init__(self, given: Any, binary: bool) -> None:
        if not isinstance(given, Mapping):
            raise InputError(f"parameters: expected names with their ranges, found {shown(given)}")
        super().__init__()
        self.binary = binary
        self.known: dict[str, Entry] = {}
        self.used: set[str] = set()
        for key, value in given.items():
            self._add(key.name if getattr(key, "is_Symbol", False) else key, value)

    def _add(self, name: Any, value: Any) -> None:
        if not isinstance(name, str) or name in self.known:
            raise InputError(f"parameters: {shown(name)} is repeated, or is not a name")
        place = f"parameters.{printable(name[:60])}"
        ends = rational.vector(self.evaluated(value, place), place, binary=self.binary)
        if len(ends) not in (1, 2) or ends[0] > ends[-1]:
            raise InputError(f"{place}: expected a number, or [lower, upper] in that order")
        if ends[0] == ends[-1]:
            self.known[name] = constant(ends[0])
            return
        if len(self.variables) >= MAX_UNCERTAIN:
            raise InputError(
                f"parameters: more than {MAX_UNCERTAIN} with a range give more than "
                f"{MAX_MATRICES} vertices, which is the limit"
            )
        self.known[name] = self.ranging(name, *ends)

    def ranges(self) -> tuple[Parameter, ...]:
        return tuple(Parameter(name, e.at(0), e.at(e.mask)) for name, e in self.known.items())

    def evaluated(self, value: Any, place: str, depth: int = 0) -> Any:
        """A set or a vector, with the value of each expression in place of its text."""
        if depth > _DEEPEST_SET or (isinstance(value, Mapping) and "inequalities" in value):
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
                return Parser(self, value).whole()
        if hasattr(value, "is_Symbol") and not value.is_Number:
            with within(place):
                return self._sympy(value, 0)
        return constant(rational.number(value, place, self.binary))

    def _sympy(self, node: Any, depth: int) -> Entry:
        check_depth(depth)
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
