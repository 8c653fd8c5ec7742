"""Rounded sets are admissible and invariant as decimals and in binary."""

from fractions import Fraction

import brute_force as bf
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from problems import JUST_EMPTY, JUST_INVARIANT, case, cube

from exactrpi import InputError, NotDecided, Problem, certify, crosscheck, rounded_set
from exactrpi.strategies import POLYHEDRAL, problems


def as_parsed(rows, kind):
    return [
        (tuple(Fraction(float(kind(float(v)))) for v in a), Fraction(float(kind(float(b)))))
        for a, b in rows
    ]


@given(
    problems(stable=True, disturbances=(*POLYHEDRAL, "ellipsoid")),
    st.sampled_from(["double", "single", 3, 6]),
)
def test_every_reading_of_a_rounded_set_is_safe(problem, precision):
    try:
        rounded = rounded_set(certify(problem, max_steps=8), precision)
    except NotDecided:
        assume(False)
    form, written = problem.to_dict(), bf.rows_of(rounded)
    kinds = [np.float64] + [np.float32] * (precision == "single")
    for rows in [written, *(as_parsed(written, kind) for kind in kinds)]:
        assert not bf.is_empty(rows) and bf.is_subset(rows, bf.rows_of(form["X"]))
        assert bf.is_subset(
            rows, bf.predecessor(form, rows, "outer" if bf.is_round(form) else None)
        )
    if isinstance(precision, int):
        assert all(Fraction(f"{float(v):.{precision}g}") == v for a, b in written for v in (*a, b))


@pytest.mark.parametrize("name", ["chain2", "kg1998-pendulum-00475", "lane-lpv4"])
def test_plain_rounding_breaks_invariance_and_ours_loses_little(name):
    result = certify(problem := case(name))
    H, h = result.set.to_arrays()
    assert crosscheck(problem, {"H": H, "h": h}, binary=True).invariant is False
    rounded = rounded_set(result)
    H, h = rounded.to_arrays()
    verdict = crosscheck(problem, {"H": H, "h": h}, binary=True)
    assert verdict.admissible and verdict.invariant
    assert 0 < rounded.loss < 1e-6 and verdict.deficit == pytest.approx(rounded.loss, rel=0.2)


def test_a_set_that_needs_no_rounding_needs_no_margin():
    rounded = rounded_set(certify(JUST_INVARIANT), "single")
    assert (rounded.h, rounded.loss, rounded.to_arrays()[0].dtype) == ((1, 1), 0, np.float32)


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (case("limon2008-tracking"), "no margin"),
        (Problem([[0.5]], cube(1, "1/3"), cube(1, "1/6")), "no margin"),
        (Problem([[0.5]], cube(1, "1e-400")), "outside the range"),
        (JUST_EMPTY, "M is empty"),
    ],
)
def test_refusals(problem, cause):
    with pytest.raises(NotDecided, match=cause):
        rounded_set(certify(problem))


@pytest.mark.parametrize("precision", ["half", 0, 41, True])
def test_bad_precision(precision):
    with pytest.raises(InputError, match="precision"):
        rounded_set(certify(JUST_INVARIANT), precision)
