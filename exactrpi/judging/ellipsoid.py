"""Judge an ellipsoid from another tool, and find the largest level at which it is safe.

If a level is invariant, so is every higher one. If a level is inside X, so is every lower one.
So either the highest level inside X is safe, or none is.
"""

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

from ..certificate.checked import Checked
from ..certificate.ellipsoid import CertifiedEllipsoid
from ..core import rational
from ..core.arrays import as_matrix
from ..core.deadline import dispensable
from ..core.errors import InputError, NotDecided, printable
from ..core.rational import text
from ..geometry.ellipsoid import Ellipsoid
from ..lp.effort import Effort
from ..problem.loop import ADDED
from ..problem.problem import Problem
from ..solvers.ellipsoid.proving import EllipsoidProver

_DIGITS = 6
_INVERTED = (
    "With the inverse of this matrix the set seems to be invariant. If the matrix is the Q of "
    "(x - c)' inv(Q) (x - c) <= 1, name it P_inverse."
)


class Levels(NamedTuple):
    """Whether some level is safe, a sentence on that, and the safe level with its certificate."""

    any_safe: bool | None
    words: str
    level: Fraction | None = None
    result: CertifiedEllipsoid | None = None


class EllipsoidCheck(CertifiedEllipsoid):
    """Proven verdicts on a given ellipsoid. Its P is the given one, divided by the level.

    Attributes
    ----------
    has_safe_level : bool or None
        Whether (x − center)ᵀ P (x − center) ≤ L is safe for some L, with P as it was given.
    safe_level : Fraction or None
        The largest L that is proven safe, rounded down. Without constraints, every larger one
        is safe too.
    at_safe_level : CertifiedEllipsoid or None
        That set, with its own certificate.
    """

    has_safe_level: bool | None
    safe_level: Fraction | None
    at_safe_level: CertifiedEllipsoid | None
    level_remark: str

    def __init__(self, checked: Checked, problem: Problem, levels: Levels) -> None:
        super().__init__(checked, problem)
        vars(self).update(
            has_safe_level=levels.any_safe,
            safe_level=levels.level,
            at_safe_level=levels.result,
            level_remark=levels.words,
        )

    def __str__(self) -> str:
        return f"{super().__str__()}\n{self.level_remark}"


def check_ellipsoid(problem: Problem, table: Mapping[str, Any], effort: Effort) -> EllipsoidCheck:
    """For a table from `read_ellipsoid`."""
    if problem.m:
        raise InputError("an ellipsoid is judged for a closed loop; give the gain K of its design")
    shape, prover = Ellipsoid(table["P"], table["center"]), EllipsoidProver(problem, effort)
    _ = shape.inverse  # Each level then gets its own by a product.
    checked = prover.certificate(shape.at_level(table["level"]))
    given = CertifiedEllipsoid(checked, problem)
    levels = Levels(None, "The largest safe level is not decided.")
    if given.passes:
        levels = Levels(True, levels.words, table["level"], given)
    with suppress(NotDecided), dispensable():
        levels = _levels(prover, shape, table["level"], given) or levels
        inverted = Ellipsoid(as_matrix(shape.inverse), shape.center)
        if not levels.any_safe and prover.seems_invariant(
            inverted.at_level(table["level"] * 101 / 100)
        ):
            levels = levels._replace(words=f"{levels.words} {_INVERTED}")
    return EllipsoidCheck(checked, problem, levels)


def _levels(
    prover: EllipsoidProver, shape: Ellipsoid, own: Fraction, given: CertifiedEllipsoid
) -> Levels | None:
    results = {own: given}

    def judged(level: Fraction) -> CertifiedEllipsoid:
        if level not in results:
            checked = prover.certificate(shape.at_level(level))
            results[level] = CertifiedEllipsoid(checked, prover.problem)
        return results[level]

    if not (limits := prover.limits(shape)):
        for level in (own * 10**k for k in range(13)):
            if prover.seems_invariant(shape.at_level(level)) and judged(level).passes:
                words = f"Every level from {text(level)} upwards is proven invariant."
                return Levels(True, words, level, judged(level))
        return None
    if (tightest := limits[0]).level:
        level = max(rational.significant(tightest.level, _DIGITS, -1), own * given.passes)
        if judged(level).passes:
            words = (
                f"The largest level that is proven safe is {text(level)}, rounded down: "
                f"(x - center)' P (x - center) <= {text(level)} is inside X and invariant. "
                f"The tightest limit is {printable(tightest.name)}."
            )
            return Levels(True, words, level, judged(level))
    if (limit := next((v for v in limits if not v.name.endswith(ADDED)), None)) is None:
        return None
    name = printable(limit.name)
    if not limit.level:
        return Levels(False, f"NO level is safe: the center is not strictly within {name}.")
    level = rational.significant(limit.level, _DIGITS, 1)
    if judged(own if own >= limit.level and given.invariant is False else level).invariant is False:
        words = (
            f"NO level is safe: above {text(level)} the set breaks {name}, and no level that is "
            "inside X is invariant."
        )
        return Levels(False, words)
    return None
