"""The least dwell time, or the most misses in a window, that leaves a safe set.

The answer is monotone. A longer dwell time, or fewer misses, allows only some of the same mode
sequences, so a state that was safe stays safe. One value with a safe set and its neighbour with
none therefore settle all values.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

from ...certificate.answer import Answer, NotProven, Requirement
from ...core.deadline import Deadline
from ...core.errors import InputError, check_callback, check_count
from ...core.labels import counted
from ...design.rebuilding import design_of
from ...problem.problem import Problem, require_closed
from .quantity import DEFAULT_MAX_DWELL, SwitchingCount
from .search import DEFAULT_SECONDS, Bisection, Side
from .trial import decide_emptiness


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
    safe: Side[int] | None
    empty: Side[int] | None
    empty_mode: Side[int] | None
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
    `approximate` if that does not end. Unlike in `margin`, a set without an interior counts too.

    Parameters
    ----------
    max_dwell : int
        The longest dwell time to try.
    time_limit, progress, stop
        As in `margin`.

    Returns
    -------
    SwitchingLimit

    Raises
    ------
    InputError
        If the problem has neither a dwell time nor a limit on misses in a window, or has `initial`.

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
    if design is None or design.rule is None or design.rule.kind not in ("dwell", "misses"):
        raise InputError(
            'switching: must be {"dwell": d} or {"misses": m, "window": k}, so that there is '
            "a number to vary; `margin` also varies a burst"
        )
    rule, window = design.rule.kind, design.rule.window
    if problem.initial is not None:
        raise InputError(f"initial: is not used here; `margin --vary {rule}` takes it into account")
    count = SwitchingCount(problem, rule, max_dwell)
    search = Bisection(count, min(count.values), decide_emptiness, deadline).run(progress)
    sides = search.safe, search.unsafe, search.unsafe_mode
    return SwitchingLimit(rule, window, *sides, search.undecided, design.period is not None)
