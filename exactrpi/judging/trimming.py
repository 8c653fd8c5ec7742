"""A deep M has its long rows trimmed. A verdict that rests on some of them must name those."""

from collections.abc import Sequence
from typing import Any

from ..certificate import encode
from ..lp.rows import Row
from ..solvers.maximal.checker_cost import units_allow_trim
from ..solvers.maximal.claim import Run
from .nodewise import Nodewise


def keep_needed_whole(found: Run, rows: Sequence[Row], holds: bool, evidence: Any) -> bool:
    """Add to `proof.trim` the rows of M that the evidence for `maximal` reads in full.

    Returns False if trimmed rows cannot serve that evidence.
    """
    if holds:
        if not all(units_allow_trim(box["exponents"]) for box in evidence["boxes"]):
            return False
        exact = (cover for cover in evidence["covers"] if not isinstance(cover["box"], int))
        needed = [rows[i] for cover in exact for i in cover["from"] if i < len(rows)]
    else:  # The point may lie on some of M's rows.
        M, needed = Nodewise(rows, found.search.dynamics, found.search.effort), []
        for shape, entry in zip(
            M.shapes, evidence if M.dynamics.switching else [evidence], strict=True
        ):
            if entry is not None:
                needed += shape.region.near_rows(encode.read_point(entry))
    numbers = {found.search.tree.number(row) for row in needed if row.depth}
    found.proof["trim"] = {"whole": sorted(numbers.union(found.proof["trim"]["whole"]))}
    return True
