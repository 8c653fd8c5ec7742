"""What all results have in common."""

import warnings

import numpy as np
import pytest

import exactrpi
from exactrpi import InputWarning, NotProven, Problem
from exactrpi.geometry.number_formats import number_type

HALVING = Problem([[0.5]], (-4, 4), (-1, 1))
LOSSY = Problem([[[0.5]], [[1.5]]], (-1, 1), (-0.01, 0.01), switching={"misses": 0, "window": 5})
STEERED = exactrpi.closed_loop([[2]], [[1]], X=(-1, 1), U=(-2, 2))
SETS = {
    "certify": lambda: exactrpi.certify(HALVING),
    "approximate": lambda: exactrpi.approximate(HALVING),
    "crosscheck": lambda: exactrpi.crosscheck(HALVING, (-3, 3)),
    "rounded": lambda: exactrpi.rounded_set(exactrpi.certify(HALVING)),
    "control": lambda: exactrpi.control_invariant(STEERED),
    "tube": lambda: exactrpi.tube(HALVING),
}


@pytest.mark.parametrize("name", SETS)
def test_a_result_has_its_rows_as_numbers_and_as_arrays(name):
    result = SETS[name]()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        H, h = result.to_arrays()
    assert result.rows == len(result.H) == len(result.h) == 2
    assert np.array_equal(H, np.array(result.H, float)) and list(h) == [*map(float, result.h)]
    assert result.require("safe") is result and result.passes and "#1a7f37" in result._repr_html_()


def test_arrays_that_are_not_proven_say_so():
    thirds = Problem([[0, 3], [0, 0]], (-1, 1))
    with pytest.warns(InputWarning, match="NOT proven invariant"):
        exactrpi.certify(Problem([[0.5]], (-0.1, 0.1))).to_arrays()
    with pytest.warns(InputWarning, match="NOT DECIDED"):
        exactrpi.certify(thirds, max_steps=0).to_arrays()


def test_a_tube_and_a_switching_limit_serve_as_gates():
    assert exactrpi.switching_limit(LOSSY).require("maximal").outcome == "PROVEN"
    hopeless = Problem([[[2]], [[2]]], (-1, 1), (-1, 1), switching={"dwell": 1})
    for result in (
        exactrpi.switching_limit(hopeless),
        exactrpi.tube(Problem([[0.5]], (-1, 1), (-1, 1))),
    ):
        with pytest.raises(NotProven) as caught:
            result.require("safe")
        assert (
            caught.value.refuted and result.outcome == "EMPTY" and "#b42318" in result._repr_html_()
        )


def test_one_test_says_whether_a_single_holds_a_number():
    tiny = exactrpi.Polyhedron([[1]], [f"1/{2**123}"])
    assert number_type([tiny]) == "double"


def test_each_public_function_is_documented_in_full():
    functions = [getattr(exactrpi, name) for name in exactrpi.__all__ if name.islower()]
    for function in functions:
        for section in ("Parameters", "Returns", "Raises", "References"):
            assert f"{section}\n" in function.__doc__, (function.__name__, section)
