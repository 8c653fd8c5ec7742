"""The values that the disturbances can give each state, input and output of a stable loop.

A loop at rest is in R, the minimal invariant set, and never leaves it. So bounds on R hold at
every step of such a run.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ...core import rational
from ...core.errors import InputError, NotDecided, printable
from ...core.rational import Vector
from ...design.rebuilding import edited, record_of
from ...lp.effort import Effort
from ...problem.problem import Problem, dynamics_of
from .graph_extents import guessed_extents
from .rates import ContractedEllipsoid, Polytope, stability
from .reachable_support import Reach

_SIGNALS = {"X": "state", "U": "input", "Y": "output"}
_LIMITS = ("X", "U", "Y", "XU", "dU", "constraints", "initial")

Map = tuple[Vector, Fraction, Fraction]  # A signal lies in normal·state + [low, high].


class SignalRange(NamedTuple):
    """lower <= the signal <= upper. `signal` is "state", "input" or "output"."""

    signal: str
    name: str
    unit: str
    lower: Fraction
    upper: Fraction

    def texts(self) -> tuple[str, str]:
        """The two ends for people to read, rounded outwards."""
        return rational.brief(self.lower, 6, -1), rational.brief(self.upper, 6, 1)

    def __str__(self) -> str:
        lower, upper = self.texts()
        return printable(f"{self.signal} {self.name}: {lower} to {upper} {self.unit}".rstrip())


def signal_ranges(
    problem: Problem, contraction: ContractedEllipsoid | Polytope, is_nonempty: bool, effort: Effort
) -> tuple[SignalRange, ...]:
    """The ranges of the design's signals. `is_nonempty` says that M is, at every node.

    An enclosure follows the plant only within X. If R leaves X, the plant is enclosed anew
    without its limits. Raises NotDecided if R leaves that enclosure's bounds too.
    """
    must_fit = problem.exactness != "exact" and not is_nonempty
    if found := _ranges(problem, contraction, must_fit, effort):
        return found
    record = {key: part for key, part in record_of(problem).items() if key not in _LIMITS}
    try:
        free = edited(problem, record)
    except InputError as error:
        raise NotDecided(f"the plant cannot be sampled without its limits: {error}") from None
    rates = stability(dynamics_of(free, effort), effort)
    if rates.stable and rates.contraction:
        if found := _ranges(free, rates.contraction, True, effort):
            return found
    effort.poll()
    raise NotDecided(
        "the states are not shown to stay where the enclosure follows the sampled plant; "
        "wide limits on them may help"
    )


def _ranges(
    problem: Problem, contraction: ContractedEllipsoid | Polytope, must_fit: bool, effort: Effort
) -> tuple[SignalRange, ...] | None:
    """None if R must fit into X, and is not shown to."""
    entries = _entries(problem)
    rows = [row for X in problem.graph.X for row in zip(X.H, X.h, strict=True)] if must_fit else []
    normals = [a for *_, maps in entries for a, _, _ in maps]
    wanted = [*normals, *map(_opposite, normals), *(a for a, _ in rows)]
    top = _upper_bounds(Reach(dynamics_of(problem, effort), contraction, effort), wanted)
    if any(top[a] > b for a, b in rows):
        return None
    return tuple(
        SignalRange(
            _SIGNALS[kind],
            name,
            unit,
            min(low - top[_opposite(a)] for a, low, _ in maps),
            max(high + top[a] for a, _, high in maps),
        )
        for kind, name, unit, maps in entries
    )


def _entries(problem: Problem) -> Sequence[tuple[str, str, str, Sequence[Map]]]:
    if problem.reduction:
        try:
            return problem.reduction.entries
        except InputError as error:  # An output without limits was never formed before.
            raise NotDecided(f"a signal cannot be bounded: {error}") from None
    states = zip(problem.states, problem.units, rational.identity(problem.n), strict=True)
    return [("X", name, unit, [(a, Fraction(0), Fraction(0))]) for name, unit, a in states]


def _opposite(a: Vector) -> Vector:
    return tuple(-v for v in a)


def _upper_bounds(reach: Reach, directions: Sequence[Vector]) -> dict[Vector, Fraction]:
    """For each direction a, a bound on a·x over R."""
    top = dict.fromkeys(directions, Fraction(0))
    H = tuple(a for a in top if reach.crude(a))
    if H and reach.dynamics.switching:
        supports = reach.narrowed(H, guessed_extents(reach, [*H, *reach.axes]))
    else:
        supports = reach.enclose(H) if H else []
    return top | {a: support.upper for a, support in zip(H, supports, strict=True)}
