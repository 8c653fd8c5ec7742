"""The least dwell time, or the most misses in a window, that leaves a safe set.

The answer is monotone. A longer dwell time, or fewer misses, allows only some of the same mode
sequences, so a state that was safe stays safe. One value with a safe set and its neighbour with
none therefore settle all values.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

from ..certificate.answer import Answer, NotProven, Requirement
from ..certificate.document import Certified
from ..core.deadline import Deadline
from ..core.errors import InputError, NotDecided, check_callback, check_count
from ..core.labels import counted
from ..design.rebuilding import design_of, mode_alone, with_switching
from ..problem.problem import Problem, require_closed
from .approximate.approximate import approximate
from .maximal.certify import certify

DEFAULT_SECONDS, DEFAULT_MAX_DWELL = 120.0, 100  # A bisection runs about seven solves.
# Of the time left, for one solver: on a mode alone, and on a value in the first and second pass.
_SHARE_FOR_A_MODE, _SHARES = 0.03, (0.08, 0.4)
_GAP = Fraction(1, 10)  # Any safe set decides a value, and a coarse one comes soonest.
_ONLY_THE_ENCLOSURE = "only the enclosure of the sampled plant is proven to have no safe set"


class Side(NamedTuple):
    """A dwell time or a number of misses, and the certified result for it."""

    value: int
    result: Certified


@dataclass(frozen=True)
class SwitchingLimit(Answer):
    """The boundary between the rules that leave a safe set and those that leave none.

    Attributes
    ----------
    rule : "dwell" or "misses"
    window : int or None
        The number of steps in which the misses are counted.
    safe : Side or None
        The least dwell time, or the most misses, that is proven to leave a safe set at every node.
    empty : Side or None
        The greatest dwell time, or the fewest misses, for which a node's M is proven empty.
    empty_mode : Side or None
        A mode whose M is empty even if the system stays in it, so that no dwell time helps.
    undecided : mapping
        The values between the two sides that were tried in vain, each with the reason.
    sampled : bool
        Whether the plant is continuous. An empty side is then confirmed for the plant too.
    """

    rule: Literal["dwell", "misses"]
    window: int | None
    safe: Side | None
    empty: Side | None
    empty_mode: Side | None
    undecided: Mapping[int, str]
    sampled: bool = False

    @property
    def value(self) -> int | None:
        """The least dwell time or the most misses, or None unless both sides are proven."""
        if self.safe is None:
            return None
        if self.empty:
            return self.safe.value if abs(self.safe.value - self.empty.value) == 1 else None
        return self.safe.value if self.safe.value == (self.window or 1) else None

    @property
    def exit_status(self) -> int:
        """0 if `value` is proven, 1 if it is proven that no value will do, and otherwise 3."""
        if self.empty_mode or (self.empty and self.empty.value == 0):
            return 1
        return 3 if self.value is None else 0

    def _require(self, requirement: Requirement) -> None:
        """The limit must be proven, and the set at the limit must meet the requirement."""
        if not (self.passes and self.safe):
            raise NotProven(self._headline(), refuted=self.exit_status == 1)
        self.safe.result.require(requirement)

    def _words(self, value: int) -> str:
        if self.rule == "dwell":
            return f"a dwell time of {counted(value, 'step')}"
        return (
            f"at most {counted(value, 'miss', 'misses')} in any {counted(self.window or 1, 'step')}"
        )

    def _headline(self) -> str:
        if self.empty_mode:
            return (
                f"Proven: NO dwell time leaves a safe set, because M is empty even if the system "
                f"stays in mode {self.empty_mode.value}."
            )
        if self.exit_status == 1:
            return "Proven: there is NO safe set, even without a miss."
        asked = "least dwell time" if self.rule == "dwell" else "greatest number of misses"
        if self.value is None:
            return f"NOT DECIDED: the {asked} that leaves a safe set is not proven."
        return f"Proven: the {asked} that leaves a safe set is {self.value}."

    def __str__(self) -> str:
        stricter, laxer = ("more", "less") if self.rule == "dwell" else ("fewer", "more")
        lines = [self._headline()]
        if self.safe:
            rule = self._words(self.safe.value)
            lines.append(f"With {rule}, or {stricter}, every node has a proven safe set.")
        if self.empty:
            lines.append(f"With {self._words(self.empty.value)}, or {laxer}, M is proven empty.")
        lines += [f"Not decided for {self._words(v)}: {why}." for v, why in self.undecided.items()]
        if self.exit_status == 3 and not self.undecided:
            lines.append("No longer dwell time was tried.")
        return "\n".join(lines)


def switching_limit(
    problem: Problem,
    *,
    max_dwell: int = DEFAULT_MAX_DWELL,
    time_limit: float | None = None,
    progress: Callable[[int], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> SwitchingLimit:
    """Find the least dwell time, or the most misses in the window, that leaves a safe set.

    The problem's `switching` says which is meant; its own `dwell` or `misses` is not used. A value
    counts as safe only if every node has a nonempty set. Each one goes to `certify`, and to
    `approximate` if that does not end.

    Parameters
    ----------
    max_dwell : int
        The longest dwell time to try.
    time_limit : float, optional
        Seconds for the whole search; by default 120.
    progress : callable, optional
        Called with each value before it is tried.
    stop : callable, optional
        Asked now and then whether to stop, as at the time limit.

    Returns
    -------
    SwitchingLimit

    Raises
    ------
    InputError
        If the problem has neither a dwell time nor a limit on misses.

    References
    ----------
    docs/guides/switching.md.

    Examples
    --------
    >>> X, W = {"lower": [-1], "upper": [1]}, {"lower": [-0.01], "upper": [0.01]}
    >>> lossy = Problem([[[0.5]], [[1.5]]], X, W, switching={"misses": 0, "window": 5})
    >>> found = switching_limit(lossy)
    >>> found.value, found.safe.result.status, found.empty.result.status
    (3, 'determined', 'empty')
    """
    require_closed(problem)
    check_count(max_dwell, "max_dwell", 1)
    check_callback(progress, "progress")
    deadline = Deadline(DEFAULT_SECONDS if time_limit is None else time_limit, stop)
    design = design_of(problem)
    if design is None or design.rule is None or design.rule.kind == "edges":
        raise InputError(
            'switching: must be {"dwell": d} or {"misses": m, "window": k}, so that there is '
            "a number to vary"
        )
    search = _Bisection(problem, design.rule.window, max_dwell, deadline)
    empty_mode = None if search.window else _empty_mode(problem, len(design.plants), deadline)
    for share in () if empty_mode else _SHARES:
        search.run(share, progress)
    undecided = {v: why for v, why in sorted(search.undecided.items()) if v in search.open}
    sides = search.safe, search.empty, empty_mode
    return SwitchingLimit(search.rule, search.window, *sides, undecided, design.period is not None)


def _empty_mode(problem: Problem, modes: int, deadline: Deadline) -> Side | None:
    for number in range(modes):
        with suppress(NotDecided):
            alone, seconds = mode_alone(problem, number), _SHARE_FOR_A_MODE * deadline.left()
            if (
                result := certify(alone, time_limit=seconds, stop=deadline.stop)
            ).outcome == "EMPTY":
                return Side(number, result)
    return None


class _Bisection:
    """A bisection that starts from the small graphs, and steps around values left undecided."""

    def __init__(
        self, problem: Problem, window: int | None, max_dwell: int, deadline: Deadline
    ) -> None:
        self.problem, self.window, self.deadline = problem, window, deadline
        self.rule: Literal["dwell", "misses"] = "misses" if window else "dwell"
        self.open = range(self.window + 1) if self.window else range(1, max_dwell + 1)
        self._problem_for(self.open[0])  # Refuses a problem whose rule cannot be changed.
        self.safe: Side | None = None
        self.empty: Side | None = None
        self.undecided: dict[int, str] = {}

    def _problem_for(self, value: int) -> Problem:
        return with_switching(self.problem, **{self.rule: value})

    def run(self, share: float, progress: Callable[[int], None] | None) -> None:
        """One pass, which gives the values that an earlier pass left undecided another try."""
        tried: set[int] = set()
        while (value := self._next(tried)) is not None:
            try:
                self.deadline.poll()
            except NotDecided as why:
                self.undecided.setdefault(value, str(why))
                return
            if progress:
                progress(value)
            tried.add(value)
            self._decide(value, share)

    def _next(self, tried: set[int]) -> int | None:
        spans = [self.open]
        if failed := sorted(value for value in tried if value in self.open):
            spans = [range(self.open.start, failed[0]), range(failed[-1] + 1, self.open.stop)]
        for span in filter(None, spans):
            return min(span[len(span) // 2], max(span[0], 2 * span[0] - 1))
        return None

    def _decide(self, value: int, share: float) -> None:
        try:
            side = Side(value, self._solved(self._problem_for(value), share))
        except (InputError, NotDecided) as why:  # The graph may be too large.
            self.undecided[value] = str(why)
            return
        if side.result.passes:
            self.safe = side
        else:
            self.empty = side
        if side.result.passes == (self.rule == "misses"):
            self.open = range(value + 1, self.open.stop)
        else:
            self.open = range(self.open.start, value)

    def _solved(self, problem: Problem, share: float) -> Certified:
        """A result that proves a safe set at every node, or an empty M at one."""
        deadline, reason, ended = self.deadline, "", False
        with suppress(NotDecided):
            result = certify(problem, time_limit=share * deadline.left(), stop=deadline.stop)
            if result.outcome != "NOT DECIDED":
                return result
            reason = f"the iteration did not end, because {result.reason}; and "
            ended = result.status != "undetermined"
        if ended:
            raise NotDecided(_ONLY_THE_ENCLOSURE)
        try:
            seconds = share * deadline.left()
            found = approximate(problem, gap=_GAP, time_limit=seconds, stop=deadline.stop)
        except NotDecided as why:
            raise NotDecided(f"{reason}{why}") from None
        if found.outcome != "NOT DECIDED" and (found.passes or found.exact):
            return found
        if found.exact:
            raise NotDecided(_ONLY_THE_ENCLOSURE)
        raise NotDecided(f"{reason}the safe set that was found is empty at some nodes")
