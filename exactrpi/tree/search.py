"""Grow the tree of rows level by level, until it closes, empties or meets a limit."""

from collections.abc import Callable, Sequence
from typing import Any

from ..certificate import encode
from ..checker import MAX_BYTES, MAX_DEPTH, MAX_HELD_BITS, MAX_NUMBER_BITS, MAX_ROWS, MAX_WORK
from ..errors import NotDecided
from ..lp.effort import Effort
from ..lp.region import Region, Witness
from ..lp.rows import Cover, Infeasible, Point, Row
from ..sets import disturbance
from ..sets.dynamics import Dynamics

DEFAULT_MAX_STEPS, DEFAULT_MAX_ROWS = 1000, 100_000
Progress = Callable[[int, int], None]  # Called with the step and the number of rows kept.


class Tie(Exception):
    """An irrational offset is too close to call at this precision."""


class Search:
    """The kept rows up to depth d describe X_d. After `run`, `status` says how it ended.

    In a centrally symmetric problem one row of each mirror pair stands for both (Corollary 3).
    Without `least_index`, a row that only cddlib could settle is simply kept. That is sound and
    quicker, but may take more steps than the index.
    """

    def __init__(
        self,
        dynamics: Dynamics,
        roots: Sequence[Row],
        effort: Effort,
        settle_ties: bool = False,
        least_index: bool = True,
    ) -> None:
        self.dynamics = dynamics
        self._settle_ties, self._least_index = settle_ties, least_index
        self.status, self.steps, self.reason = "undetermined", 0, ""
        self.covers: list[Cover] = []
        self.point: Point | None = None  # In the last nonempty iterate.
        self.witness: Witness | None = None  # In the iterate before the last, and not in the last.
        self.contradiction: Cover | None = None
        self.kept, self._repeats = _distinct(roots)
        paired = disturbance.is_symmetric(dynamics.support.W) and _pair_up(self.kept)
        if paired:
            self.kept = [row for row in self.kept if next(filter(None, row.a)) > 0]
        self.tree = encode.Tree(roots, paired)
        self.region = Region(self.kept, dynamics.n, effort, paired)
        self._frontier = list(self.kept)
        self._next_fit, self._failures_at_fit, self._had_box = 0, -1, False
        self._root_bits = max((row.bits() for row in roots), default=0)
        self._held = self._work = self._bytes = 0

    def run(
        self,
        max_steps: int = DEFAULT_MAX_STEPS,
        max_rows: int = DEFAULT_MAX_ROWS,
        progress: Progress | None = None,
    ) -> "Search":
        try:
            self._find_point(self._frontier)
            while self._frontier:
                self._fit_units()
                self._check_size(max_rows)
                self._next_level(self.steps >= max_steps, progress)
            if self.point is None:
                raise NotDecided("an irrational tie leaves open whether the set is empty")
            self.status = "determined"
        except Infeasible as empty:
            self.status, self.contradiction = "empty", empty.cover
        except NotDecided as why:
            self.reason = str(why)
        return self

    def tie(self) -> None:
        """Give up on this precision, unless it is the last."""
        if self._settle_ties:
            raise Tie

    def _find_point(self, new_rows: Sequence[Row]) -> None:
        point = self.point
        if point is None or any(point.excess(row) > 0 for row in new_rows):
            self.point = self.region.inside()
            if self.point is None:
                self.tie()

    def _fit_units(self) -> None:
        """Seek a box while there is none, and a tighter one while floats fail, ever more rarely."""
        wanted = self.region.box is None or self.region.float_failures > self._failures_at_fit
        lost = self._had_box and self.region.box is None
        if lost or (wanted and self.steps >= self._next_fit):
            self.region.enclose()
            self._had_box = self.region.box is not None
            self._failures_at_fit = self.region.float_failures
            self._next_fit = self.steps + 1 + max(0, self.steps - self.dynamics.n) // 2

    def _check_size(self, max_rows: int) -> None:
        """Stop while the checker can still accept the outer bound."""
        n, step = self.dynamics.n, self.dynamics.step_bits
        count = len(self._frontier) * self.dynamics.s * (1 + self.tree.paired)
        bits = self._root_bits + 2 * self.dynamics.support.data_bits + (self.steps + 1) * step
        self._held += count * (n + 2) * (bits + 320)
        self._work += count * n * n * (bits // 64 + 4) * (step // 64 + 4)
        if self.tree.size + count > (limit := min(max_rows, MAX_ROWS)):
            raise NotDecided(f"the next step would pass the limit of {limit} rows")
        too_long = bits > MAX_NUMBER_BITS // 2 or self.steps >= MAX_DEPTH - 1
        too_much = self._held > MAX_HELD_BITS * 0.9 or self._bytes > MAX_BYTES / 3
        if too_long or too_much or self._work > MAX_WORK / 2:
            raise NotDecided("the exact numbers of the next step would pass the size limits")

    def _next_level(self, last: bool, progress: Progress | None) -> None:
        """Test the frontier's children. Nothing is recorded of a level that is not finished."""
        region, families = self.region, list[tuple[Row, list[Row]]]()
        new: dict[Row, Witness | None] = {}
        covers: list[Cover] = []
        try:
            for parent in self._frontier:
                if progress:
                    progress(self.steps, (len(self.kept) + len(new)) * (1 + self.tree.paired))
                families.append((parent, children := self.dynamics.children(parent)))
                for child in children:
                    # With one matrix, the child of a row that cuts nearly always cuts too.
                    hint = region.quick_witness(child) if len(children) == 1 else None
                    if isinstance(
                        verdict := hint or region.settle(child, self._least_index), Cover
                    ):
                        covers.append(verdict)
                        continue
                    if verdict is None:
                        self.tie()
                    if last:
                        raise NotDecided(f"the limit of {self.steps} steps was reached")
                    region.add(child)
                    new[child] = verdict
            self._find_point(list(new))
        except Infeasible:
            self._record(families, [child for _, children in families for child in children], [])
            raise
        witness = next(filter(None, new.values()), None)
        kept = self._prune(new, covers) if self.dynamics.s > 1 and self.point else list(new)
        self._record(families, kept, covers)
        self.witness = witness if kept else self.witness

    def _prune(self, new: dict[Row, Witness | None], covers: list[Cover]) -> list[Row]:
        """Drop the rows that later rows of the level made redundant, before they breed."""
        rows, kept = list(new), []
        for row in rows[:-1]:
            self.region.drop(row)
            witness = new[row]
            if not (witness and self.region.separates(witness, row)):
                if isinstance(verdict := self.region.settle(row, self._least_index), Cover):
                    covers.append(verdict)
                    continue
            self.region.add(row)
            kept.append(row)
        return kept + rows[-1:]

    def _record(
        self, families: list[tuple[Row, list[Row]]], kept: list[Row], covers: list[Cover]
    ) -> None:
        for parent, children in families:
            self.tree.expand(parent, children)
        for cover in covers:
            terms, bits = len(cover.weights) + 1, cover.scale.bit_length()
            self._bytes += (40 + terms * (16 + bits // 4)) * (1 + self.tree.paired)
            if cover.box is None:
                products = terms * (self.dynamics.n + 1) * (1 + self.tree.paired)
                self._work += products * (bits // 64 + 4) * (cover.row.bits() // 64 + 4)
        self.covers += covers
        self.kept += kept
        self._frontier = kept
        self.steps += bool(kept)

    def closure(self) -> dict[str, Any]:
        """The tree and its covers. A cover may rest on a row that a later one removed."""
        closure = self.tree.derivation(self.covers[::-1])
        closure["covers"] += encode.derivation(self._repeats, self.tree.number)["covers"]
        return {"expanded": self.tree.expanded, "closure": closure}

    def tied(self) -> set[Row]:
        """The premises of the covers that have no slack."""
        return {
            row for cover in self.covers + self._repeats if cover.tied for row in cover.premises
        }

    def all_kept(self) -> list[Row]:
        """The kept rows, with the mirror images that they stand for."""
        return self.kept + [row.mirror() for row in self.kept if self.tree.paired]


def _distinct(roots: Sequence[Row]) -> tuple[list[Row], list[Cover]]:
    """The rows of X that say something new, and covers for the others."""
    first: dict[tuple[Any, ...], Row] = {}
    covers = []
    for row in roots:
        if not any(row.a) and row.low >= 0:
            covers.append(Cover(row, 1, (), ()))
        elif (same := first.setdefault((*row.a, row.low), row)) is not row:
            covers.append(Cover(row, 1, (same,), (1,), tied=True))
    return list(first.values()), covers


def _pair_up(rows: Sequence[Row]) -> bool:
    """Link each row to its mirror image, if all have one and the origin satisfies them."""
    found = {(*row.a, row.low): row for row in rows}
    twins = [found.get((*(-v for v in row.a), row.low)) for row in rows]
    if None in twins or any(row.low < 0 for row in rows):
        return False
    for row, twin in zip(rows, twins, strict=True):
        row.twin = twin
    return True
