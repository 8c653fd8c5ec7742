"""Sentences on a starting region: the run that fails, and how far the region could be scaled."""

import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from ..core import rational
from ..core.deadline import dispensable
from ..core.errors import NotDecided, printable
from ..core.labels import numbered
from ..core.rational import Vector, brief
from ..geometry.polyhedron import Polyhedron
from ..lp.effort import Effort
from ..plots.scene import Course, TimeSeries
from ..problem.problem import Problem
from .held_set import HeldSet
from .starting_region import StartingRegion
from .trajectory import Counterexample, show

_DIGITS = 4  # Rounding down to these costs the factor at most 0.1% of itself.
_SECONDS = 3.0  # The factor is an aside, so the verdict waits no longer for it.
ONLY_THE_ENCLOSURE = (
    "Only the enclosure fails: no run of the plant itself was found that breaks a limit, so the "
    "region may be safe for the plant."
)


class Scaling(NamedTuple):
    """The region is safe once it is scaled by `factor` about `center`.

    The factor is rounded down. It is 0 if no scaled region lies in the set, and may be infinite.
    If `largest`, no factor that is larger by more than the rounding is safe.
    """

    factor: Fraction | float
    center: Vector
    largest: bool

    def __str__(self) -> str:
        about = f"about its middle {show(self.center)}" if any(self.center) else "about the origin"
        if not self.factor:
            known = "safe" if self.largest else "proven safe"
            return f"No scaling {about} makes the region {known}."
        if not isinstance(self.factor, Fraction):
            return f"The region stays safe when it is scaled by any factor {about}."
        verb = "stays" if self.factor >= 1 else "would be"
        limit = "That is the limit, rounded down." if self.largest else "More may be possible."
        return f"The region {verb} safe if scaled by {brief(self.factor, _DIGITS)} {about}. {limit}"


def scaling_within(region: Polyhedron, sets: Sequence[HeldSet], exact: bool) -> Scaling | None:
    """How far the region can be scaled within the safe set of each node, in exact arithmetic."""
    if not sets or not all(held.safe for held in sets):
        return None
    with suppress(NotDecided), dispensable():
        starts = StartingRegion(region, Effort(time_limit=_SECONDS))
        if (center := starts.middle) is None:
            return None
        rows = [row for held in sets for row in held.set.inner.integer_rows]
        factor = starts.largest_factor(rows, center)
        if 0 < factor < math.inf:
            factor = rational.significant(Fraction(factor), _DIGITS, -1)
        whole = all(held.role == "maximal" and held.set.inner is held.set for held in sets)
        return Scaling(factor, center, exact and whole)
    return None


def course_of(run: Counterexample, problem: Problem) -> Course | None:
    """The run as signals over time, in the design's terms where they are known."""
    if not run.matrices:
        return None
    names = [
        printable(f"{name} [{unit}]" if unit else name)
        for name, unit in zip(problem.states, problem.units, strict=True)
    ]
    pushes = rational.transposed(run.disturbances if run.w is None else run.w)
    letters = numbered("w", len(pushes)) if pushes[1:] else ["w"] * len(pushes)
    settings = _parameter_signals(run)
    if not settings and len(problem.A) > 1:
        settings = [TimeSeries("matrix", tuple(Fraction(j + 1) for j in run.matrices))]
    whose = "A run" if run.of_design else "A run of the ENCLOSURE only,"
    return Course(
        f"{whose} from the starting region that breaks {printable(run.row)}",
        tuple(run.offset - rational.inner(run.normal, x) for x in run.states),
        [*map(TimeSeries, names, rational.transposed(run.states))],
        [
            TimeSeries(name, values)
            for name, values in zip(letters, pushes, strict=True)
            if any(values)
        ],
        settings,
        problem.reduction.design.period if problem.reduction else None,
    )


def _parameter_signals(run: Counterexample) -> list[TimeSeries]:
    """The parameters that have a number at every step."""
    series: dict[str, list[Fraction]] = {}
    for setting in run.settings or ():
        for name, value in setting:
            if isinstance(value, Fraction):
                series.setdefault(name, []).append(value)
    whole = {name: values for name, values in series.items() if len(values) == len(run.matrices)}
    return [TimeSeries(printable(name), tuple(values)) for name, values in whole.items()]


def failure_in_words(start: Vector, run: Counterexample | None, has_inputs: bool) -> str:
    """What happens from a start that the problem proves unsafe."""
    if run is not None:
        words = str(run)
        return f"{words[0].upper()}{words[1:]}." if run.matrices else f"The start {words}."
    if has_inputs:
        return f"From x = {show(start)}, no choice of the inputs keeps every limit for ever."
    return f"From x = {show(start)}, some run breaks a limit."
