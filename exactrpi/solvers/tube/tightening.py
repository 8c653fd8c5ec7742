"""The closed loop's constraints, in the terms in which the user stated them."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ...core import rational
from ...core.rational import Vector
from ...geometry.number_formats import Precision, rounded_down
from ...problem.loop import Origin
from ...problem.problem import Problem

_DIGITS = 7  # About what a single holds.


class Tightened(NamedTuple):
    """One constraint normal·signal <= original, which the nominal signal must meet with `offset`.

    Attributes
    ----------
    name : str
        The name of the constraint as it was given.
    signal : str
        "X" for the state, "U" for the input, "Y" for the output, "XU" for (x, u), "dU" for the
        change of the input, and "loop" for the state of the whole loop.
    text : str
        The tightened constraint for people, with its bound rounded in the safe direction.
    """

    name: str
    signal: str
    normal: Vector
    original: Fraction
    offset: Fraction
    text: str


def drift_of(problem: Problem) -> Vector:
    """The part of W that is no disturbance: a constant term, and what holds a setpoint."""
    return (problem.loop and problem.loop.constant) or (Fraction(0),) * problem.n


def origins_of(problem: Problem) -> Sequence[Origin]:
    """For each row of X, the user's constraint. Uncertain gains give one of them several rows."""
    if problem.loop:
        return problem.loop.origins
    return [Origin("X", a, b) for a, b in zip(problem.X.H, problem.X.h, strict=True)]


def _rooms(problem: Problem) -> list[Fraction]:
    """For each row of X, what it has left for the noise and F w, which a nominal signal lacks."""
    if problem.loop and problem.reduction:
        return [sum(room, Fraction(0)) for room in problem.reduction.rooms[0]]
    return [Fraction(0)] * len(problem.X.h)


def tightened_offsets(problem: Problem, uses: Sequence[Fraction], precision: Precision) -> Vector:
    """X's offsets, less at least what the tube uses of each row.

    In the user's terms each is then one number of this precision, so that an export loses nothing.
    """
    origins, rooms, most = origins_of(problem), _rooms(problem), dict[Origin, Fraction]()
    for origin, use, room in zip(origins, uses, rooms, strict=True):
        most[origin] = max(use + room, most.get(origin, use + room))
    for origin, use in most.items():
        if use or precision == "single":  # A bound that needs no tightening stays as it was.
            most[origin] = origin.offset - rounded_down(origin.offset - use, precision)
    rows = zip(origins, problem.X.h, rooms, strict=True)
    return tuple(b + room - most[origin] for origin, b, room in rows)


def row_by_row(problem: Problem, offsets: Sequence[Fraction]) -> list[Tightened]:
    """Each row of X with its tightened offset."""
    found, n = [], len(_labels(problem, "X")[0])
    used = (b + room - t for b, room, t in zip(problem.X.h, _rooms(problem), offsets, strict=True))
    rows = zip(problem.constraints, origins_of(problem), used, strict=True)
    for name, (signal, normal, original), use in rows:
        if signal == "sampling":
            signal, normal = ("loop", normal) if any(normal[n:]) else ("X", normal[:n])
        text = _text(normal, original - use, *_labels(problem, signal))
        found.append(Tightened(name, signal, normal, original, original - use, text))
    return found


def distinct(rows: Sequence[Tightened]) -> tuple[Tightened, ...]:
    """The tightest row for each of the user's constraints."""
    tightest: dict[tuple[str, Vector, Fraction], Tightened] = {}
    for row in rows:
        key = (row.signal, row.normal, row.original)
        if key not in tightest or row.offset < tightest[key].offset:
            tightest[key] = row
    return tuple(tightest.values())


def _labels(problem: Problem, signal: str) -> tuple[Sequence[str], Sequence[str]]:
    """The names and the units of a signal's entries."""
    if problem.reduction is None or signal == "loop":
        return problem.states, problem.units
    return problem.reduction.design.signal(signal)


def _text(normal: Vector, offset: Fraction, names: Sequence[str], units: Sequence[str]) -> str:
    terms = [(k, v) for k, v in enumerate(normal) if v]
    if len(terms) == 1:
        ((k, v),) = terms
        bound = rational.brief(offset / v, _DIGITS, -1 if v > 0 else 1)
        return f"{names[k]} {'<=' if v > 0 else '>='} {bound} {units[k]}".rstrip()
    words: list[str] = []
    for k, v in terms:
        factor = "" if abs(v) == 1 else f"{rational.brief(abs(v), _DIGITS)} "
        sign = ("- " if v < 0 else "+ ") if words else "-" * (v < 0)
        words.append(f"{sign}{factor}{names[k]}")
    return f"{' '.join(words) or 0} <= {rational.brief(offset, _DIGITS, -1)}"[:1000]
