"""A set of short numbers that is itself proven admissible and invariant."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import gmpy2
import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from .. import rational
from ..certificate.document import Certified, Checked, Measured, respelt, seal, serialise
from ..certificate.held import HeldSet, Numbers
from ..errors import InputError, NotDecided, shown
from ..judging.candidate import Candidate
from ..judging.measure import Shape, overhang
from ..lp.effort import Effort
from ..lp.rows import Row
from ..maximal.result import Result
from ..problem import Problem, dynamics_of, require_plain
from ..rational import Integer, Matrix, Ratio, Vector
from ..sets.dynamics import Dynamics
from ..sets.polyhedron import Polyhedron
from ..sets.support import Support
from ..tree.facets import facet_rows
from ..tree.search import Search

MAX_ROUNDED_DIGITS = 40
_LEAST_MARGIN = Fraction(1, 2**40)  # Below this, floats could not confirm the slack.


class RoundedSet(Certified):
    """A set that is proven nonempty, admissible and invariant, as decimals and in binary.

    Attributes
    ----------
    loss : float or None
        Measured: how far M sticks out of it, as a share of M's width across the row concerned.
    """

    loss: Measured

    def __init__(
        self, checked: Checked, problem: Problem | None = None, loss: float | None = None
    ) -> None:
        super().__init__(checked, problem)
        vars(self)["loss"] = loss

    @cached_property
    def set(self) -> Polyhedron:
        """The set, with its decimals as exact Fractions."""
        return Polyhedron(**respelt(self.checked.claim["set"]), dimension=self.problem.n)

    @property
    def H(self) -> Matrix:
        return self.set.H

    @property
    def h(self) -> Vector:
        return self.set.h

    @property
    def numbers(self) -> Numbers:
        """The shortest binary type in which the set is proven: "single", "double" or "exact"."""
        binary = self.checked.claim["binary"]
        return "exact" if 53 not in binary else "single" if 24 in binary else "double"

    def to_arrays(self) -> tuple[NDArray[np.floating[Any]], NDArray[np.floating[Any]]]:
        """H and h as floats. These very values are proven admissible and invariant.

        They are singles if the certificate covers those, and else doubles. Raises NotDecided if
        it covers neither, and the numbers as written are not doubles already.
        """
        binary = self.checked.claim["binary"]
        bits = 24 if 24 in binary else 53
        lines = [(*a, b) for a, b in zip(self.H, self.h, strict=True)]
        floats = [tuple(rational.to_float(_nearest(v, bits)) for v in line) for line in lines]
        if not binary and floats != lines:
            raise NotDecided(
                "the certificate proves the set only as written, not with its numbers rounded to "
                "floats; use H and h, which are exact"
            )
        table = np.array(floats, "float32" if bits == 24 else "float64")
        table = table.reshape(-1, self.problem.n + 1)
        return table[:, :-1], table[:, -1]

    @cached_property
    def sets(self) -> tuple[HeldSet, ...]:
        held = HeldSet("S", "The rounded set", self.set, "safe", numbers=self.numbers)
        if self.numbers == "exact":
            warning = "This set is proven for its exact numbers, NOT for the nearest doubles."
            return (held._replace(warning=warning),)
        numbers = (v for line in (*self.H, self.h) for v in line)
        if self.numbers == "single" and any(map(_rounds_twice, numbers)):
            warning = (
                "Round these decimals to single precision directly. By way of a double they "
                "become other numbers, which are NOT proven."
            )
            return (held._replace(warning=warning),)
        return (held,)


def _nearest(value: Fraction, bits: int) -> Fraction:
    """The nearest number with so many significant bits, in one rounding as the checker does."""
    return rational.fraction(*gmpy2.mpfr(mpq(value), bits).as_integer_ratio())


def _rounds_twice(value: Fraction) -> bool:
    return _nearest(_nearest(value, 53), 24) != _nearest(value, 24)


class _Format(NamedTuple):
    decimal: Callable[[Fraction], Fraction]
    binary: tuple[int, ...]
    error: Fraction  # The largest relative error of one rounding.


def _binary(value: Fraction, bits: int) -> Fraction:
    limit = 2.0 ** (120 if bits == 24 else 1000)
    if value and not 1 / limit < abs(value) < limit:
        raise NotDecided("the set's numbers are outside the range of this floating-point type")
    return _nearest(value, bits)


def _format(precision: str | int) -> _Format:
    if precision == "double":
        return _Format(
            lambda v: rational.number(float(_binary(v, 53)), "row"), (53,), Fraction(1, 2**53)
        )
    if precision == "single":
        # Nine digits are so near the single that a detour through a double cannot change it.
        return _Format(
            lambda v: rational.significant(_binary(v, 24), 9), (24, 53), Fraction(1, 2**24)
        )
    if isinstance(precision, int) and not isinstance(precision, bool):
        if 1 <= (digits := precision) <= MAX_ROUNDED_DIGITS:
            return _Format(
                lambda v: rational.significant(v, digits), (53,), Fraction(5, 10**digits)
            )
    raise InputError(
        f'precision: expected "double", "single" or 1 to {MAX_ROUNDED_DIGITS} digits, '
        f"found {shown(precision)}"
    )


class _Enlarged(Support):
    """The support of W plus a small box."""

    def __init__(self, problem: Problem, effort: Effort, radii: Sequence[Ratio]) -> None:
        super().__init__(problem.W, effort)
        self.radii = radii

    def margin(self, a: Sequence[Integer]) -> Ratio:
        return rational.box_support(a, self.radii)

    def __call__(self, a: Sequence[Integer]) -> tuple[Ratio, Ratio]:
        value = super().__call__(a)[1] + self.margin(a)
        return value, value


def rounded_set(
    result: Result,
    precision: str | int = "double",
    *,
    time_limit: float | None = None,
    stop: Callable[[], bool] | None = None,
) -> RoundedSet:
    """A set of doubles, singles or N-digit decimals inside M that is itself proven invariant.

    M's own numbers, once rounded, are rarely invariant. So the problem is solved again with W
    a little larger and X a little smaller, that answer is rounded, and the rounded set is
    proven for the original problem. Raises NotDecided where there is no such margin.
    """
    form = _format(precision)
    if not isinstance(result, Result):
        raise InputError(f"expected the Result of certify, found {shown(result)}")
    require_plain(result.problem, "rounding")
    if result.status != "determined":
        raise NotDecided(f"M is {result.status}, so there is no invariant set to round")
    problem, effort = result.problem, Effort(False, time_limit, stop)
    M = Shape(result.tree.listed, problem.n, effort)
    for H, h in _proposals(result, M, form, effort):
        dynamics = dynamics_of(problem, effort)
        if readings := _safe_readings(problem.X, H, h, form, dynamics, effort):
            loss = overhang(M, list(map(Row.of, H, h)), M).amount
            note = f"Measured: the set has {len(h)} rows, and loses {loss:.2g} of M's widths."
            claim = {"kind": "rounded", "binary": form.binary, "set": readings[0].form}
            proof = {"readings": [reading.proof for reading in readings]}
            notes = result.checked.origin() | {"measured": [note]}
            data = serialise(problem, claim, proof, dynamics.support, notes)
            return RoundedSet(seal(data), problem, loss)
    raise NotDecided(
        f"no rounded set is proven invariant, because this problem has no margin for errors of "
        f"{rational.brief(form.error, 1)}: with a slightly larger W and a smaller X, no bounded "
        "invariant set was found. That happens with an eigenvalue at 1, with a flat or unbounded "
        "set, when the disturbance uses all the room in X, and with too few digits"
    )


def _proposals(
    result: Result, M: Shape, form: _Format, effort: Effort
) -> Iterator[tuple[Matrix, Vector]]:
    """Rounded sets with ever wider margins, and M's own rounding first if it loses nothing."""
    problem = result.problem
    units = [mpq(2) ** e for e in M.region.table.frame.exponents]

    def rounding(rows: Sequence[Row]) -> tuple[Matrix, Vector]:
        lines = dict.fromkeys(_rounded_row(row, units, form) for row in rows if any(row.a))
        return tuple(line[:-1] for line in lines), tuple(line[-1] for line in lines)

    plain = rounding(M.rows)
    if lossless := {row.key() for row in M.rows} == {r.key() for r in map(Row.of, *plain)}:
        yield plain
    margin = max(Fraction(1, 2 ** (int(4 / form.error).bit_length())), _LEAST_MARGIN)
    for _ in range(10):
        support = _Enlarged(problem, effort, [mpq(margin) * unit for unit in units])
        dynamics = Dynamics(problem.A, support)
        roots = dynamics.rows(problem.X.H, problem.X.h)
        search = Search(dynamics, [row.moved(-support.margin(row.a)) for row in roots], effort)
        search.run(3 * result.steps + 50, 20 * len(result.tree.named) + 1000)
        effort.poll()
        if search.status != "determined":
            break
        yield rounding(facet_rows(search))
        margin *= 2 if margin > 1e-5 else 4
    if not lossless:
        yield plain


def _rounded_row(row: Row, units: Sequence[Ratio], form: _Format) -> Vector:
    """The row scaled to a largest coefficient of 1, rounded, and rid of negligible entries."""
    negligible = (
        max(abs(v) * unit for v, unit in zip(row.a, units, strict=True)) * form.error / 1024
    )
    a = [v if abs(v) * unit > negligible else 0 for v, unit in zip(row.a, units, strict=True)]
    top = max(map(abs, a))
    return tuple(form.decimal(rational.fraction(v, top)) for v in (*a, row.low))


def _safe_readings(
    X: Polyhedron, H: Matrix, h: Vector, form: _Format, dynamics: Dynamics, effort: Effort
) -> list[Candidate] | None:
    """The set as written and in each binary precision, if every one of them is proven safe."""
    readings = []
    for bits in (0, *form.binary):
        lines = [tuple(_binary(v, bits) if bits else v for v in line) for line in (*H, h)]
        readings.append(Candidate({"H": tuple(lines[:-1]), "h": lines[-1]}, dynamics, effort))
        if not readings[-1].is_safe(X):
            return None
    return readings
