"""How large a set may be, so that the checker can still take its proof."""

from collections.abc import Iterable

from ...checker import Budget, Rejected
from ...core.errors import NotDecided
from ...lp.rows import Row
from .control_system import ControlSystem

# Each sum of two rows takes about 150 bytes of a certificate, which has a limit of 128 MB.
MAX_PAIRS = 400_000
MAX_BITS = 2**14


def require_provable(plant: ControlSystem, rows: Iterable[Row], pairs: int) -> None:
    """Raise NotDecided if a proof with so many sums, for a target with these rows, is too large."""
    bits = max((row.bits() for row in rows), default=0)
    if bits > MAX_BITS:
        raise NotDecided(f"the numbers grew beyond {MAX_BITS} bits")
    too_many = NotDecided(f"a proof would take {pairs} sums of rows, which is beyond the limits")
    if pairs > MAX_PAIRS:
        raise too_many
    longest = (bits + plant.dynamics.step_bits) * plant.problem.m
    try:  # Half of the checker's budget is left for the rest of the proof.
        Budget().pairs(2 * pairs, plant.width, longest)
    except Rejected:
        raise too_many from None
