"""When the paper's iterations remove redundant rows."""

import re
from collections.abc import Sequence
from typing import NamedTuple, Self

from ....core.errors import InputError, shown
from ....geometry.polyhedron import irredundant
from ....lp.effort import Effort
from ....lp.rows import Row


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
