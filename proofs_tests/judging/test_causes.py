"""The cause comes before its symptoms, and the advice fits the problem and the limit."""

import numpy as np
import pytest
import sympy
from problems import ROTATION, UNSTABLE_PRODUCT, cube

import exactrpi
from exactrpi import InputError, Problem, certify, closed_loop, explain
from exactrpi.lp.effort import Effort
from exactrpi.solvers.stability.growth import _characteristic_polynomial
from exactrpi.solvers.stability.instability import instability

SPIRAL = Problem([[0.95, 0.2], [-0.2, 0.95]], cube(2))


def integrator(feedback, K):
    A, B = [[1, 0.1], [0, 1]], [[0.005], [0.1]]
    return closed_loop(A, B, K, feedback=feedback, X=cube(2), W=cube(2, "0.001"))


def test_an_unstable_loop_is_named_before_the_constraint_that_it_breaks():
    text = explain(certify(integrator("u = Kx", [[2, 3]]))).text
    assert text.startswith("The loop is unstable") and "breaks" in text
    assert "other sign" in text and "continuous" not in text


def test_the_other_sign_is_offered_only_if_it_is_stable():
    assert "other sign" not in instability(integrator("u = Kx", [[2, -3]]))
    assert instability(integrator("u = -Kx", [[2, 3]])) is None


def test_matrices_that_look_continuous_are_pointed_out():
    assert "continuous-time" in instability(Problem([[0, 1], [-20, -3]], cube(2)))
    assert "continuous-time" not in instability(Problem([[0, 1], [20, -3]], cube(2)))
    assert "continuous-time" not in instability(UNSTABLE_PRODUCT) + instability(ROTATION)


def test_growth_that_there_is_no_time_to_confirm_is_called_an_estimate():
    assert "floating-point estimate" in instability(Problem([[2]], cube(1)), time_limit=0)
    assert instability(Problem([["0.99999999999999999999"]], cube(1))) is None


@pytest.mark.parametrize(("lower", "words"), [(0, "on the boundary"), ("1e-9", "so M is empty")])
def test_without_a_disturbance_none_is_blamed(lower, words):
    problem = Problem([[0.8, 0.1], [0.1, 0.7]], {"lower": [lower, -1], "upper": [1, 1]})
    text = explain(certify(problem, max_steps=1), time_limit=60).text
    assert words in text and "smaller W" not in text and "disturbance" not in text


@pytest.mark.parametrize(
    ("limit", "words"),
    [({"max_steps": 1}, "step limit"), ({"max_rows": 9}, "row limit"), ({"time_limit": 0}, "time")],
)
def test_the_advice_names_the_limit_that_was_met(limit, words):
    assert explain(certify(SPIRAL, **limit), time_limit=60).text.endswith(f"{words}.")


@pytest.mark.parametrize("n", [1, 2, 3, 7])
def test_the_characteristic_polynomial_is_sympys(n):
    M = np.random.default_rng(n).integers(-9, 10, (n, n)).astype(object) * 10**20
    expected = sympy.Matrix(M.tolist()).charpoly().all_coeffs()
    assert [*map(int, _characteristic_polynomial(M, Effort()))] == expected


@pytest.mark.parametrize(
    ("name", "arguments", "options"),
    [
        ("crosscheck", (cube(2), SPIRAL), {}),
        ("crosscheck", ("problem.json", cube(2)), {}),
        ("crosscheck", (SPIRAL, "set.json"), {}),
        ("crosscheck", (SPIRAL, SPIRAL), {}),
        ("crosscheck", (SPIRAL, cube(2)), {"time_limit": "5"}),
        ("crosscheck", (SPIRAL, cube(2)), {"stop": True}),
        ("certify_from", (SPIRAL.X, SPIRAL), {}),
        ("certify_from", (SPIRAL, None), {}),
        ("explain", (SPIRAL,), {}),
        ("contraction_test", (cube(2),), {}),
        ("contraction_test", (SPIRAL, 3), {}),
        ("MinimalSet", ("problem.json",), {}),
        ("MinimalSet", (SPIRAL,), {"time_limit": "5"}),
        ("certify_many", (SPIRAL,), {}),
        ("certify_many", ("problem.json",), {}),
        ("certify_many", ([SPIRAL],), {"executor": 4}),
        ("certify_many", ([SPIRAL],), {"done": []}),
    ],
)
def test_an_argument_of_the_wrong_type_is_an_input_error(name, arguments, options):
    with pytest.raises(InputError):
        getattr(exactrpi, name)(*arguments, **options)
