"""A safe reference or input in doubles: floats propose it, and exact arithmetic confirms it."""

import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from gmpy2 import mpq

from ...certificate.answer import NotProven
from ...certificate.document import Certified
from ...core import rational
from ...core.arrays import Array, exact, floats
from ...core.errors import InputWarning, NotDecided
from ...lp import floating
from ...lp.effort import Effort
from ...lp.frame import Floats
from ...lp.region import Region
from ...lp.rows import Infeasible, Row
from .acceptance import RoundOff
from .room import choices_of, round_off_with_room

_ERROR = Fraction(1, 2**33)  # Far above the round-off of a simulation, and DAQP's tolerance.
_MOST_SECONDS, _EXACT_SECONDS = 60.0, 2.0  # For the search for room, and for one exact LP.
_HUGE = 1e150  # Stands for infinity. Its square is a double.
_FAR = 1e3  # In sizes of the inputs. A wanted input is brought this near, for DAQP's sake.
_LATER_WEIGHT = 1e-3  # Of a plan's later entries in the distance, which must count for a little.
_RETREATS = (
    0,
    *(mpq(1, 2**k) for k in range(52, 0, -8)),
)  # Shares of a step, to undo its rounding.


class _Slice:
    """The safe choices c at one state: normals · c <= room, and lower <= c <= upper."""

    def __init__(self, table: "_Table", x: Array) -> None:
        self.table, self.normals = table, table.on_choice
        self.room = table.offsets - table.on_state @ x

    def holds(self, choice: Floats) -> bool:
        return bool((self.normals @ exact(choice) <= self.room).all())

    def furthest(self, start: Floats, end: Floats) -> Floats | None:
        """The safe choice on this segment that is nearest to its end."""
        origin = exact(start)
        step = exact(end) - origin
        rates, room = self.normals @ step, self.room - self.normals @ origin
        share = min([mpq(1), *(room[rates > 0] / rates[rates > 0])])
        for retreat in _RETREATS if share > 0 else ():
            choice = floats(origin + share * (1 - retreat) * step)
            if self.holds(choice):
                return choice
        return start if self.holds(start) else None

    def nearest_number(self, wanted: float) -> Floats | None:
        """For a choice of one entry, the nearest safe double."""
        a = self.normals[:, 0]
        low, high = (pick(self.room[side] / a[side]) for pick, side in ((max, a < 0), (min, a > 0)))
        value = rational.to_float(max(low, min(mpq(wanted), high)))
        if not low <= mpq(value) <= high:
            value = math.nextafter(value, math.inf if mpq(value) < low else -math.inf)
        return np.array([value]) if self.holds(np.array([value])) else None

    def nearest(self, wanted: Floats) -> Floats | None:
        """A safe choice whose first entries are about the nearest to the wanted ones."""
        if self.normals.shape[1] == 1:
            return self.nearest_number(float(wanted[0]))
        if (self.room[self.table.on_state_alone] < 0).any():
            return None
        proposal = None
        for proposal in self._proposals(wanted):
            if self.holds(proposal):
                return proposal
        if (deepest := self._deepest()) is None:
            return None
        return self.furthest(deepest, deepest if proposal is None else proposal)

    def _proposals(self, wanted: Floats) -> Iterator[Floats]:
        table, m = self.table, len(wanted)
        G, sizes, room = table.float_normals, table.sizes, floats(self.room) - table.aim
        if (abs(wanted) <= sizes[:m]).all():
            if len(sizes) == m:
                yield wanted
            elif (later := _shortest(G[:, m:] * sizes[m:], room - G[:, :m] @ wanted)) is not None:
                yield np.append(wanted, later * sizes[m:])
        size = sizes[:m].max()
        near = wanted * (_FAR * size / max(abs(wanted).max(), _FAR * size))
        center = np.append(near, 0 * sizes[m:])
        reach = max(size, abs(near).max())
        units = np.append(np.full(m, reach), sizes[m:] / _LATER_WEIGHT)
        if (found := _shortest(G * units, room - G @ center)) is not None:
            yield center + found * units

    def _deepest(self) -> Floats | None:
        """The choice with the most room. Only where floats cannot tell is the LP exact."""
        G, sizes = self.table.float_normals, self.table.sizes
        depths = abs(G) @ sizes
        used = depths > 0
        room = np.minimum(floats(self.room[used]) / depths[used], _FAR)
        if found := floating.deepest_point(G[used] * sizes / depths[used, None], room):
            if self.holds(choice := found.y[:-1] * sizes):
                return choice
            if found.y[-1] < -_ERROR:
                return None
        lines = np.column_stack([self.normals, exact(depths), self.room])
        rows = [Row.of(a, b) for *a, b in ([*map(rational.fraction, line)] for line in lines)]
        with suppress(Infeasible, NotDecided):
            region = Region(rows, len(sizes) + 1, Effort(time_limit=_EXACT_SECONDS))
            if top := region.maximize([*[0] * len(sizes), 1]):
                return floats(top.point.coordinates()[:-1])
        return None


def _shortest(G: Floats, upper: Floats) -> Floats | None:
    """Propose the shortest y with G y <= upper."""
    lengths = np.linalg.norm(G, axis=1)
    used = lengths > 0
    G, upper = (
        G[used] / lengths[used, None],
        np.minimum(upper[used] / lengths[used], floating.ABSENT),
    )
    found = floating.nearest(G, upper, np.full(len(upper), -floating.ABSENT))
    return None if found is None else found.y


class _Table:
    """The exact rows on (x, choice) that a choice must meet."""

    def __init__(self, round_off: RoundOff) -> None:
        n, axes = round_off.task.states, exact(rational.identity(round_off.width))
        lower, upper = map(exact, round_off.box(Fraction(_HUGE)))
        bounds = np.vstack([np.column_stack([-axes, -lower]), np.column_stack([axes, upper])])
        lines = np.vstack([exact(round_off.tightened(1)).reshape(-1, len(axes) + 1), bounds])
        self.on_state, self.on_choice, self.offsets = lines[:, :n], lines[:, n:-1], lines[:, -1]
        self.lower, self.upper = floats(lower[n:]), floats(upper[n:])
        sizes = np.maximum(abs(self.lower), abs(self.upper))
        self.sizes = np.where((sizes > 0) & (sizes < _HUGE), sizes, 1.0)
        self.float_normals = floats(self.on_choice)
        self.on_state_alone = (self.on_choice == 0).all(axis=1)
        # Proposals aim this far inside the rows, which is within the room that is left.
        self.aim = float(_ERROR) / 2 * (abs(self.float_normals) @ self.sizes)


class Chooser:
    """Chooses within a subset that has room for round-off, and else within the whole set."""

    def __init__(self, result: Certified) -> None:
        if not result.set_passes:
            result.require("safe")
        self._choices = choices = choices_of(result, Effort())
        self._roomy: list[_Table] = []
        try:
            with choices.effort.limited(_MOST_SECONDS):
                self._roomy = [_Table(round_off_with_room(choices, choices.task("double", _ERROR)))]
        except NotDecided as why:
            message = f"Every choice is safe, but round-off may leave a state without one: {why}."
            warnings.warn(message, InputWarning, stacklevel=5)

    @cached_property
    def _whole(self) -> _Table:
        choices = self._choices
        task, anywhere = choices.task("double", Fraction(0)), choices.extent(choices.own)
        return _Table(RoundOff(task, choices.safe(choices.own), anywhere))

    def _slices(self, x: Any) -> Iterator[_Slice]:
        state = exact(rational.vector(x, "x", self._choices.states, binary=True))
        yield from (_Slice(table, state) for table in self._roomy)
        yield _Slice(self._whole, state)

    def govern(self, x: Any, wanted: Any, reference: Any) -> Floats:
        size = self._choices.width - self._choices.states
        last = floats(rational.vector(reference, "reference", size, binary=True))
        goal = _wanted(wanted, last)
        for safe in self._slices(x):
            start = np.clip(last, safe.table.lower, safe.table.upper)
            if (found := safe.furthest(start, goal)) is not None:
                return found
        raise NotProven("no safe reference was found for this state, on the way to the wanted one")

    def filter(self, x: Any, wanted: Any) -> Floats:
        m = self._choices.result.problem.m
        goal = _wanted(wanted, np.zeros(m))
        with np.errstate(all="ignore"):
            for safe in self._slices(x):
                if (found := safe.nearest(goal)) is not None:
                    return found[:m]
        raise NotProven("no safe input was found for this state")


def _wanted(value: Any, otherwise: Sequence[float] | Floats) -> Floats:
    """The entries as finite doubles, with these others in place of NaN."""

    def entry(k: int, item: Any) -> float:
        if not isinstance(item, float | np.floating):
            item = rational.to_float(rational.number(item, f"wanted[{k}]"))
        return otherwise[k] if math.isnan(item) else min(max(float(item), -_HUGE), _HUGE)

    items = rational.flat_entries(value, "wanted", len(otherwise))
    return np.array([entry(k, item) for k, item in enumerate(items)])
