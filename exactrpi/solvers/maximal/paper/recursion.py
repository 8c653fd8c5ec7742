"""The standard, self-restricted and incremental recursions of Proposition 1."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Self

from ....core.errors import InputError, NotDecided, shown
from ....geometry.enclosed_polyhedron import EnclosedPolyhedron, polyhedron_of
from ....geometry.polyhedron import Polyhedron, irredundant
from ....geometry.support import precisions_for
from ....lp.effort import Effort
from ....lp.rows import Row
from ....problem.problem import Problem, dynamics_of
from ..tree_search import Progress
from .primitives import Primitives

METHODS = ("standard", "self-restricted", "incremental")
STOPPING_TESTS = ("consecutive", "predecessor", "incremental")


class RowReduction(NamedTuple):
    """Every kind but "none" removes repeated rows at each step, and some do more."""

    kind: str
    number: int = 0

    @classmethod
    def parse(cls, text: str) -> Self:
        if isinstance(text, str):
            if text in ("none", "duplicates", "full"):
                return cls(text)
            if match := re.fullmatch(r"(periodic|threshold):([1-9][0-9]{0,8})", text):
                return cls(match[1], int(match[2]))
        raise InputError(
            "reduce: expected none, duplicates, full, periodic:K or threshold:M, with whole "
            f"numbers K and M of at least 1; found {shown(text)}"
        )

    def apply(
        self, rows: Sequence[Row], k: int, nonempty: bool, n: int, effort: Effort
    ) -> Sequence[Row]:
        """The rows that X_k keeps. A repeated row must be the same object each time."""
        if self.kind == "none":
            return rows
        rows = [row for row in dict.fromkeys(rows) if any(row.a) or row.low < 0]
        due = (
            self.kind == "full"
            or (self.kind == "periodic" and k % self.number == 0)
            or (self.kind == "threshold" and len(rows) > self.number)
        )
        return irredundant(rows, n, effort) if due and nonempty else rows


class Counts(NamedTuple):
    """The columns of the paper's Table 1 at iteration k, counted as the work is done."""

    inequalities: int  # In X_{k+1}, before any reduction.
    disturbance_supports: int  # Evaluations of W's support function.
    iterate_supports: int  # Rows compared with X_k's support function.


@dataclass(frozen=True)
class Step:
    """Iteration k of a method. It is exact, but only `certify` gives a checked certificate.

    Attributes
    ----------
    k : int
    iterate : Polyhedron or EnclosedPolyhedron
        X_k as the method holds it.
    auxiliary : Polyhedron, EnclosedPolyhedron or None
        X̄_{k+1}, or Y_{k+1} for the incremental method. None once X_k is found empty.
    counts : Counts
    holds : bool or None
        Whether the stopping test holds, so that X_k is a fixed point. None after an
        irrational tie that the finest precision leaves open.
    empty : bool or None
        Whether X_k is empty. None after such a tie, or if the test was left out.
    """

    k: int
    iterate: Polyhedron | EnclosedPolyhedron
    auxiliary: Polyhedron | EnclosedPolyhedron | None
    counts: Counts
    holds: bool | None
    empty: bool | None

    @property
    def rows(self) -> int:
        """m_k, the number of rows of `iterate`."""
        return len(self.iterate.integer_rows)


class Reached(NamedTuple):
    """The latest iterate, which exists before its step is complete."""

    k: int
    rows: Sequence[Row]


class Recursion:
    """One run of a method. Its steps raise NotDecided at the limits on rows and on time."""

    def __init__(
        self,
        problem: Problem,
        effort: Effort,
        method: str,
        reduce: str,
        max_rows: int,
        *,
        stopping: str | None = None,
        start: Polyhedron | None = None,
        prescribed: bool = False,
        progress: Progress | None = None,
    ) -> None:
        if stopping is None:
            stopping = "incremental" if method == "incremental" else "predecessor"
        for name, value, known in (
            ("method", method, METHODS),
            ("stopping", stopping, STOPPING_TESTS),
        ):
            if value not in known:
                raise InputError(f"{name}: expected {', '.join(known)}; found {shown(value)}")
        self.problem, self.effort, self.method, self.stopping = problem, effort, method, stopping
        self.reduction, self.max_rows = RowReduction.parse(reduce), max_rows
        self.start = problem.X if start is None else start
        self._prescribed, self._progress = prescribed, progress
        self.reached = Reached(0, self.start.integer_rows)

    def first(self, most: int) -> Iterator[Step]:
        """At most this many steps. After a tie, those so far are replayed more precisely."""
        precisions = precisions_for(self.problem.W)
        done = 0
        for bits in precisions:
            for step in self._steps(bits, most):
                if step.k < done:
                    continue
                tied = step.holds is None or (step.empty is None and not self._prescribed)
                if tied and bits != precisions[-1]:
                    break
                done += 1
                yield step
            else:
                return

    def _tick(self) -> None:
        self.effort.poll()
        if self._progress:
            self._progress(self.reached.k, len(self.reached.rows))

    def _steps(self, bits: int, most: int) -> Iterator[Step]:
        problem, incremental = self.problem, self.method == "incremental"
        sets = Primitives(dynamics_of(problem, self.effort, bits), self.effort, self._tick)
        as_set = partial(polyhedron_of, n=problem.n, W=problem.W)
        X, first = sets.rows(problem.X), sets.rows(self.start)
        rows: Sequence[Row] = first
        for k in range(most):
            # Reduction needs a nonempty set, so the test is left out only where none follows.
            untested = self._prescribed and self.reduction.kind in ("none", "duplicates")
            empty = None if untested else sets.is_empty(rows)
            if k and not empty:
                rows = self.reduction.apply(rows, k, empty is False, problem.n, self.effort)
            self.reached = Reached(k, rows)
            if empty and not self._prescribed:
                yield Step(k, as_set(rows), None, Counts(0, 0, 0), True, True)
                return
            kept = X if self.method == "standard" else rows
            uses_Y = incremental or self.stopping == "incremental"
            uses_bar = not incremental or self.stopping == "predecessor"
            s = sets.dynamics.s
            size = max(uses_Y * len(first) * s ** (k + 1), uses_bar * len(rows) * s) + len(kept)
            self._check_size(k, size, sets.distinct)

            sets.disturbance_supports = sets.iterate_supports = 0
            bar = sets.predecessor(rows) if uses_bar else []
            Y = sets.at_time(first, k + 1) if uses_Y else []
            following = [*kept, *Y] if incremental else [*bar, *kept]
            tested = {"consecutive": following, "predecessor": bar, "incremental": Y}
            holds = sets.is_subset(rows, tested[self.stopping])
            counts = Counts(len(following), sets.disturbance_supports, sets.iterate_supports)
            yield Step(k, as_set(rows), as_set(Y if incremental else bar), counts, holds, empty)
            if holds and not self._prescribed:
                return
            rows = following

    def _check_size(self, k: int, size: int, distinct: int) -> None:
        limit = f"the limit of {self.max_rows} rows"
        if size > self.max_rows:
            reducible = self.reduction.kind != "full" and self.method != "incremental"
            hint = "; redundancy removal would hold fewer" if reducible else ""
            raise NotDecided(
                f"the {self.method} iteration would hold {size} rows at step {k + 1}, "
                f"above {limit}{hint}"
            )
        if distinct > self.max_rows:
            raise NotDecided(f"the {self.method} iteration passed {limit} by step {k}")
