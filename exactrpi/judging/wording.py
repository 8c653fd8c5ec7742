"""The measurements of a cross-check in words. They name the set's real defect."""

import math
from typing import NamedTuple

from ..certificate.claims import Claim
from ..geometry.overhang import ROUNDING

_EMPTY = "The set is EMPTY: no state satisfies its rows, so it cannot serve as a safe set."


class Defects(NamedTuple):
    """How far the set passes a row of X, and a step one of its own, as shares of its widths."""

    outside: float
    leak: float

    def __str__(self) -> str:
        parts = [("It sticks out of X", self.outside), ("A step leaves it", self.leak)]
        return " ".join(
            f"{what} {_by(share, 'its width')}." for what, share in parts if share > ROUNDING
        )


def _by(share: float, width: str) -> str:
    return "without bound" if math.isinf(share) else f"by {100 * share:.3g}% of {width}"


def without_M(claim: Claim, defects: Defects) -> list[str]:
    """What can be said of the set on its own."""
    if not claim["nonempty"]:
        return [_EMPTY]
    if max(defects) > ROUNDING:
        return [f"Measured: WRONG SET. {defects}"]
    if max(defects) > 0:
        return [f"Measured: the set fails by only {max(defects):.2g} of its width."]
    return []


def reading(
    claim: Claim, status: str, defects: Defects, excess: float, deficit: float, M: str
) -> str:
    """How the set compares with the maximal one, named `M`. Being smaller is no fault."""
    if claim["maximal"]:
        return f"The set is exactly {M}."
    if status == "empty":
        return f"WRONG SET: {M} is empty, so no state of this set is safe."
    if not claim["nonempty"]:
        return f"{_EMPTY} {M} does contain states, so the set is wrong."
    amounts = f"excess {excess:.2g} and deficit {deficit:.2g}, as shares of {M}'s widths"
    safe = claim["admissible"] and claim["invariant"]
    if max(excess, deficit) <= ROUNDING:
        advice = "" if safe else " To deploy a set, solve the problem and use `export --rounded`."
        return f"Measured: the set is right up to rounding, with {amounts}.{advice}"
    if safe:
        return f"Measured: the set is safe, but smaller than {M}, with {amounts}."
    if excess > ROUNDING:
        far = _by(excess, "a width")
        return f"Measured: WRONG SET. It sticks out of {M} {far}, with {amounts}. {defects}".strip()
    if max(defects) > ROUNDING:
        return f"Measured: WRONG SET. {defects} It does lie in {M} up to rounding, with {amounts}."
    return (
        f"Measured: the set is invariant and inside X only up to rounding. "
        f"It is smaller than {M}, with {amounts}."
    )
