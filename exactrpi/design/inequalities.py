"""Linear inequalities in the names of signals, such as "gap >= 2 + 0.9*speed"."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from ..core import rational
from ..core.arrays import Array, as_vector, exact, zeros
from ..core.errors import InputError, shown, within
from ..core.labels import MAX_LABEL, listing
from ..core.rational import Vector
from .expressions import Parameters
from .grammar import Parser
from .variables import constant

_RELATION = re.compile(r"(<=|>=|==|[<>=≤≥])")
_ABSOLUTE = re.compile(r"\|([^|]*)\||abs\s*\((.*)\)", re.DOTALL)
_SIGNS = {"<=": (1,), "≤": (1,), ">=": (-1,), "≥": (-1,), "==": (1, -1), "=": (1, -1)}


class _Affine:
    """The algebra of coefficients, one for each signal, that are followed by a constant."""

    def __init__(self, names: Sequence[str], box: Parameters) -> None:
        self.names, self.box, self.charge = list(names), box, box.charge

    def number(self, value: Fraction) -> Array:
        return np.append(zeros(len(self.names)), exact(value))

    def named(self, name: str) -> Array:
        if self.names.count(name) + (name in self.box.known) > 1:
            raise InputError(f"{shown(name)} names more than one signal or parameter")
        if name in self.names:
            return exact([name == other for other in self.names] + [0])
        if name not in self.box.known:
            known = listing([*map(shown, [*self.names, *self.box.known])], 20)
            raise InputError(f"{shown(name)} is not among the names for this set: {known}")
        if (entry := self.box.named(name)).mask:
            raise InputError(f"{shown(name)} has a range; in a constraint, give the worst value")
        return self.number(entry.at(0))

    def _charged(self, u: Array, v: Array) -> None:
        self.charge(len(u), sum(max(constant(c).bits() for c in x) for x in (u, v)))

    def plus(self, u: Array, v: Array) -> Array:
        self._charged(u, v)
        return np.asarray(u + v)

    def times(self, u: Array, v: Array) -> Array:
        if u[:-1].any() and v[:-1].any():
            raise InputError("it multiplies two signals, but must be linear")
        self._charged(u, v)
        return np.asarray(u * v[-1] if u[:-1].any() else u[-1] * v)

    def power(self, base: Array, exponent: Array) -> Array:
        if exponent[-1] == 1 and not exponent[:-1].any():
            return base
        if base[:-1].any() or exponent[:-1].any():
            raise InputError("it has a signal in a power or a divisor, but must be linear")
        return self.number(self.box.power(constant(base[-1]), constant(exponent[-1])).at(0))

    def values(self, text: str) -> list[Array]:
        """The expressions whose maximum this side is: one, or two for an absolute value."""
        phrases = [name for name in self.names if re.match(r"[^\W\d]", name)]
        if match := _ABSOLUTE.fullmatch(text.strip()):
            value = Parser(self, match[1] or match[2] or "", phrases).whole()
            return [value, -value]
        return [Parser(self, text, phrases).whole()]


def read_inequalities(
    texts: Any, place: str, names: Sequence[str], box: Parameters
) -> Iterator[tuple[Vector, Fraction, str]]:
    """The rows a·v <= b that the texts state, each with its own part of the text."""
    algebra = _Affine(names, box)
    for i, text in enumerate(rational.flat_entries(texts, place)):
        if not isinstance(text, str) or not _RELATION.search(text):
            raise InputError(f"{place}[{i}]: expected an inequality, found {shown(text)}")
        with within(f"{place}[{i}]: in {shown(text)}"):
            parts = _RELATION.split(text)
            for (left, right), relation in zip(pairwise(parts[::2]), parts[1::2], strict=True):
                name = " ".join(f"{left} {relation} {right}".split())[: MAX_LABEL // 2]
                yield from ((a, b, name) for a, b in _rows(algebra, left, relation, right))


def _rows(algebra: _Affine, left: str, relation: str, right: str) -> list[tuple[Vector, Fraction]]:
    if relation not in _SIGNS:
        raise InputError(f"a safe set includes its boundary, so write {relation}= for {relation}")
    rows = []
    for sign in _SIGNS[relation]:
        smaller, larger = map(algebra.values, (left, right)[::sign])
        if len(larger) > 1:
            raise InputError("an absolute value may only be bounded from above")
        for line in (value - larger[0] for value in smaller):
            if not line[:-1].any():
                raise InputError("it does not depend on any signal")
            rows.append((as_vector(line[:-1]), -rational.fraction(line[-1])))
    return rows
