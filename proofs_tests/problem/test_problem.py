"""A Problem is valid, exact and named, or is refused with the place and the cause."""

from fractions import Fraction as F
from types import SimpleNamespace

import numpy as np
import pytest

from exactrpi import InputError, Problem

A = [[0.5, 0.1], [0, 0.4]]
BOX = {"lower": [-1, -1], "upper": [1, 1]}


def test_spellings_and_labels_leave_the_fingerprint_alone():
    first = Problem(A, BOX)
    second = Problem(np.array([A]), {"lb": ["-1", -1.0], "ub": [[1], [1]]}, name="other")
    assert first.A[0] == ((F(1, 2), F(1, 10)), (0, F(2, 5)))
    assert first.sha256 == second.sha256 != Problem(A, BOX, binary=True).sha256
    assert Problem(**second.to_dict()) == second


def test_a_pair_of_arrays_is_a_set():
    X = Problem(A, BOX).X
    assert Problem(A, X.to_arrays(), X.to_arrays()) == Problem(A, X, X)
    for corners in (([-1, -1], [1, 1]), ([[-1], [-1]], [[1], [1]])):
        with pytest.raises(InputError, match=r"X: (expected a set|may be .lower, upper.)"):
            Problem(A, corners)


def test_a_box_may_have_one_side():
    assert Problem(A, {"ub": [1, 2]}) == Problem(A, {"lower": ["-inf"] * 2, "upper": [1, 2]})


def test_bounds_are_named_by_what_they_say():
    X = {"H": [[2, 0], [0, -1], [1, 1], [1, 0]], "h": [1, 3, 1, "inf"]}
    problem = Problem(A, X, states=["gap", "speed"], units=["m", "m/s"])
    assert problem.constraints == ("gap <= 0.5 m", "speed >= -3 m/s", "constraint 3")


@pytest.mark.parametrize("kind", [dict, SimpleNamespace])
@pytest.mark.parametrize("keys", [("Ae", "be"), ("Aeq", "beq"), ("A_eq", "b_eq")])
def test_equalities_are_kept(kind, keys):
    X = Problem(A, kind(A=[[1, 0]], b=[1], **{keys[0]: [[1, -1]], keys[1]: [2]})).X
    assert (X.H, X.h) == (((1, 0), (1, -1), (-1, 1)), (1, 2, -2))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"A": [[1, 2]]}, "A: is 1 by 2"),
        ({"A": [A, [[1]]]}, r"A\[1\]: is 1 by 1"),
        ({"A": [[1, 2], [3]]}, r"A\[1\]: has 1 entries"),
        ({"A": [[1, np.nan], [0, 1]]}, r"A\[0\]\[1\]: NaN"),
        ({"A": np.eye(201)}, "limit on states"),
        ({"A": [A] * 4097}, "limit is 4096"),
        ({"W": {"lower": [-1, -1]}}, "W: 'upper' is missing"),
        ({"X": {"lower": [-1, -1], "uper": [1, 1]}}, "Did you mean 'upper'"),
        ({"X": BOX | {"H": A, "h": [1, 1]}}, "exactly one of"),
        ({"X": {"H": A, "h": [1, 1], "A": A, "b": [1, 1]}}, "not both"),
        ({"X": {"A": [], "b": []}}, "empty set and others"),
        ({"X": {"vertices": []}}, "at least one point"),
        ({"X": BOX | {"lower": ["inf", 0]}}, r"X.lower\[0\]: must be finite"),
        ({"W": {"lower": [1, 0], "upper": [0, 0]}}, "W: is empty"),
        ({"W": {"H": [[1, 0]], "h": [1]}}, "W: is unbounded"),
        ({"W": {}}, "W: give exactly one"),
        ({"states": ["x"]}, "states: has 1 entries"),
        ({"name": "\ud800"}, "not valid Unicode"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(InputError, match=message):
        Problem(**{"A": A, "X": BOX} | change)
