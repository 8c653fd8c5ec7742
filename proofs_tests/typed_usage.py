"""Documented usage that mypy must accept, with the types that it must infer.."""

from fractions import Fraction
from typing import Literal, assert_type

import exactrpi

Status = Literal["determined", "empty", "undetermined"]


def use_a_result(problem: exactrpi.Problem) -> Fraction:
    result = exactrpi.certify(problem)
    assert_type(result.status, Status)
    assert_type(result.index, int | None)
    print(result.set.vertices(), result.set.inner.H, result.set.support([1, 0]) < 2)
    print(exactrpi.predecessor(result.set, problem.A).equals(result.iterate(1)))
    print(result.no_such_attribute)  # type: ignore[attr-defined]
    return result.set.area()


def use_a_certificate(path: str) -> None:
    checked = exactrpi.check(path)
    assert_type(checked.status, Status)
    print(checked.set.vertices(), checked.invariant, exactrpi.rounded_set(checked).to_arrays())
    if isinstance(checked, exactrpi.CrossCheck):
        assert_type(checked.invariant, bool | None)
