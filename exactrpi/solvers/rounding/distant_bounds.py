"""A problem with distant bounds on the states along which M is unbounded, or too large to round."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from ...core import rational
from ...core.errors import printable
from ...geometry.number_formats import Format
from ...lp.region import Region
from ...problem.problem import Problem

# Shares of the format's bits that a bound may take up. The rest are left for the margin.
_SHARES_OF_BITS = (Fraction(1, 2), Fraction(1, 3), Fraction(1, 6))


def bounded_problems(
    problem: Problem, M: Sequence[Region], form: Format
) -> Iterator[tuple[Problem, str]]:
    """Problems with ever closer bounds, each with a sentence that names them.

    A state that never changes is bounded alone first, since that keeps M finitely determined.
    """
    rows = [(a, b) for X in problem.graph.X for a, b in zip(X.H, X.h, strict=True)]
    nearest = min((abs(b) / max(map(abs, a)) for a, b in rows if b and any(a)), default=Fraction(1))
    axes, bits = rational.identity(problem.n), form.error.denominator.bit_length()
    sides = [(axis, tuple(-v for v in axis)) for axis in axes]
    radii: list[Sequence[Fraction | float]] = [
        [Fraction(2) ** e for e in S.box.exponents] if S.box else [math.inf] * problem.n for S in M
    ]
    reach = [max(values) for values in zip([0] * problem.n, *radii, strict=True)]
    constant = [k for k, axis in enumerate(axes) if all(A[k] == axis for A in problem.A)]
    for share in _SHARES_OF_BITS:
        bound = rational.significant(nearest * 2 ** int(share * bits), 1)
        far = [k for k in range(problem.n) if reach[k] > bound]
        for states in filter(
            None, dict.fromkeys([tuple(k for k in far if k in constant), (*far,)])
        ):
            added = [a for k in states for a in sides[k]]
            names = printable(", ".join(problem.states[k] for k in states))
            yield (
                _with_rows(problem, added, bound),
                f"M reaches too far to be rounded, so the set keeps {names} within "
                f"±{rational.brief(bound)}.",
            )


def _with_rows(problem: Problem, normals: Sequence[rational.Vector], offset: Fraction) -> Problem:
    form = {key: value for key, value in problem.to_dict().items() if key != "constraints"}
    sets = [{"H": [*X.H, *normals], "h": [*X.h, *[offset] * len(normals)]} for X in problem.graph.X]
    form["X"] = sets if problem.switching else sets[0]
    return Problem(**form)
