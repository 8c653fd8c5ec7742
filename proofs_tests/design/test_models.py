"""Closed loops and uncertain matrices against direct exact computation."""

import itertools
from fractions import Fraction as F
from math import prod

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactrpi import InputError, closed_loop, interval_matrices, parametric_matrices
from exactrpi.core.errors import InputWarning
from exactrpi.geometry import disturbance

UNIT = {"lower": [-1], "upper": [1]}
CART = {"A": [[1, 0.1], [0, 1]], "B": [[0.005], [0.1]], "K": [[2, 3]], "feedback": "u = -Kx"}


def scalars(matrices):
    return [M[0][0] for M in matrices]


def scalar_loop(**model):
    return closed_loop(**{"feedback": "u = Kx", "X": UNIT} | model)


def test_the_stated_sign_is_used():
    U = {"lower": [-1], "upper": [2]}
    minus = closed_loop(**CART, U=U, input_units=["N"])
    assert minus.to_dict()["A"] == [[["0.99", "0.085"], ["-0.2", "0.7"]]]
    assert (minus.X.H, minus.X.h) == (((-2, -3), (2, 3)), (2, 1))
    assert minus.constraints == ("u1 <= 2 N", "u1 >= -1 N")
    assert "u = -Kx" in minus.reading[0]
    plus = closed_loop(**CART | {"K": [-2, -3], "feedback": "u=+K*x"}, U=U, input_units=["N"])
    assert plus == minus


def test_outputs_follow_states_and_inputs():
    X, Y = {"H": [[1, 1]], "h": [5]}, {"lower": ["-inf"], "upper": [4]}
    problem = closed_loop(**CART, X=X, constraints=["sum"], C=[1, 0], D=0.5, Y=Y, outputs=["gap"])
    assert (problem.X.H, problem.X.h) == (((1, 1), (0, F(-3, 2))), (5, 4))
    assert problem.constraints == ("sum", "gap <= 4")


@pytest.mark.parametrize(
    "W",
    [{"lower": [-1], "upper": [3]}, {"vertices": [[-1], [3]]}, {"H": [[1], [-1]], "h": [3, 1]}],
)
def test_the_disturbance_enters_through_E(W):
    problem = closed_loop(**CART, U=UNIT, E=[[1], [2]], W=W)
    assert set(disturbance.vertices(problem.W)) == {(-1, -2), (3, 6)}


def test_vertex_lists_combine_as_stated():
    model = {"A": [[[1]], [[2]]], "B": [[[10]], [[20]]], "K": [[1]]}
    assert scalars(scalar_loop(**model, pairing="paired").A) == [11, 22]
    assert scalars(scalar_loop(**model, pairing="independent").A) == [11, 21, 12, 22]
    with pytest.raises(InputError, match="pairing: is missing"):
        scalar_loop(**model)
    interval = model | {"B": {"lower": [[10]], "upper": [[20]]}}
    with pytest.warns(InputWarning, match="nothing to pair"):
        assert scalars(scalar_loop(**interval, pairing="paired").A) == [11, 21, 12, 22]


def test_a_scheduled_gain_is_constrained_at_every_vertex():
    problem = scalar_loop(A=[[[1]], [[2]]], B=1, K=[[[-1]], [[-3]]], pairing="paired", U=UNIT)
    assert scalars(problem.A) == [0, -1]
    assert problem.X.H[2:] == ((-1,), (-3,), (1,), (3,))
    assert problem.constraints[3] == "u1 <= 1 (case 2)"


def test_a_product_that_its_vertices_do_not_bound_is_refused():
    # B K is 0 at both ends and 1 halfway between them.
    model = {"A": 0, "B": [[[0]], [[2]]], "K": [[[2]], [[0]]]}
    with pytest.raises(InputError, match="quadratic"):
        scalar_loop(**model, pairing="paired")
    assert max(scalars(scalar_loop(**model, pairing="independent").A)) == 4
    with pytest.raises(InputError, match="column 0 of B and row 0 of K both depend on 'p'"):
        scalar_loop(A=0, B="p", K="2 - p", parameters={"p": [0, 2]})
    with pytest.raises(InputError, match="column 0 of D"):
        scalar_loop(A=0, B=1, K="p", C=1, D="p", Y=UNIT, parameters={"p": [0, 2]})


shares = st.fractions(0, 1, max_denominator=9)


@given(st.tuples(shares, shares, shares), st.lists(st.integers(-9, 9), min_size=4, max_size=4))
def test_every_closed_loop_in_the_box_is_a_mixture_of_the_vertices(point, c):
    entries = {
        "A": f"{c[0]}*p*q - r + 100*p",
        "B": f"1 + {c[1]}*p",
        "K": f"({c[2]} - q)*(r+{c[3]})",
    }

    def exact(p, q, r):
        return c[0] * p * q - r + 100 * p + (1 + c[1] * p) * (c[2] - q) * (r + c[3])

    corners = list(itertools.product((0, 1), repeat=3))
    problem = scalar_loop(**entries, parameters=dict.fromkeys("pqr", (0, 1)))
    assert set(scalars(problem.A)) == {exact(*corner) for corner in corners}
    weights = [prod(t if u else 1 - t for t, u in zip(point, k, strict=True)) for k in corners]
    assert exact(*point) == sum(w * exact(*k) for w, k in zip(weights, corners, strict=True))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"feedback": None}, "feedback: is missing"),
        ({"feedback": "negative"}, "not understood"),
        ({"K": None}, "feedback: needs 'K'"),
        ({"K": [[2], [3]]}, "K: is 2 by 1, expected 1 by 2"),
        ({"U": None}, "'X' is missing"),
        ({"C": [[1, 0]]}, "C: needs 'Y'"),
        ({"E": [[1], [0]]}, "E: needs 'W'"),
        ({"parameters": {"p": [1, 0]}}, "in that order"),
        ({"pairing": "pairs", "A": [np.eye(2)] * 2, "K": [[[1, 1]]] * 2}, "expected 'paired'"),
        (
            {
                "K": [[[1, 1]], [[1, 2]]],
                "A": [np.eye(2) * k for k in range(3)],
                "pairing": "paired",
            },
            "3 and 2 vertices",
        ),
    ],
)
def test_bad_models(change, message):
    with pytest.raises(InputError, match=message):
        closed_loop(**CART | {"U": UNIT} | change)


def test_interval_matrices():
    found = interval_matrices([[0.1, 2], [3, -1]], [[0.2, 2], [3, 1]])
    assert set(found) == {((F(a, 10), 2), (3, d)) for a in (1, 2) for d in (-1, 1)}
    with pytest.raises(InputError, match=r"lower\[0\]\[1\] is above"):
        interval_matrices([[0, 1]], [[0, 0]])
    with pytest.raises(InputError, match=r"2\^400 vertices"):
        interval_matrices(np.zeros((20, 20)), np.ones((20, 20)))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1 - T*k", ["0.9", "0.7"]),
        ("-T^2/2*k", ["-0.005", "-0.015"]),
        ("2**-1 − (k - 1)/4", ["0.5", "0"]),
        ("1 - 2 - k", ["-2", "-4"]),
        ("12/2/3 * -k + 1e-1", ["-1.9", "-5.9"]),
        ("7/20", ["0.35", "0.35"]),
    ],
)
def test_expressions(text, values):
    assert scalars(parametric_matrices([[text]], {"k": [1, 3], "T": 0.1})) == list(map(F, values))


def test_corners_keep_their_order_so_that_lists_can_be_paired():
    box = {"a": [1, 2], "b": [3, 4]}
    assert scalars(parametric_matrices([["a"]], box)) == [1, 2, 1, 2]
    assert scalars(parametric_matrices([["b"]], box)) == [3, 3, 4, 4]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("k*(1 + k)", "not multi-affine in 'k'"),
        ("k^2", "not multi-affine in 'k'"),
        ("1/k", "not multi-affine in 'k'"),
        ("2^k", "is in an exponent"),
        ("2^0.5", "must be an integer"),
        ("sin(k)", "called as a function"),
        ("__import__('os')", "called as a function"),
        ("2k", "found 'k'"),
        ("2^3^2", r"found '\^'"),
        ("0,5*k", "found ','"),
        ("K", "'K' is not a parameter"),
        ("(k", "found the end"),
        ("k/(1 - 1)", "divides by zero"),
        ("9^999999999", "limits"),
        ("((9^999)^999)^999", "limits"),
        pytest.param("(" * 999 + "k" + ")" * 999, "nested", id="deep"),
        pytest.param("k" + "+1" * 9999, "at most", id="long"),
    ],
)
def test_other_expressions_are_refused_by_entry(text, cause):
    with pytest.raises(InputError, match=rf"^matrix\[0\]\[1\]: .*{cause}"):
        parametric_matrices([[0, text]], {"k": [1, 3]})


def test_short_models_cannot_ask_for_enormous_ones():
    with pytest.raises(InputError, match="4096"):
        parametric_matrices([[1]], {f"p{k}": [0, 1] for k in range(13)})
    box = {f"p{k}": [0, 1] for k in range(12)}
    with pytest.raises(InputError, match="entries"):
        parametric_matrices(np.eye(40), box)
    with pytest.raises(InputError, match="digits in all"):
        parametric_matrices([["1e9999"] * 10] * 10, box)
    many = [[[k]] for k in range(100)]
    with pytest.raises(InputError, match="1000000 vertices"):
        scalar_loop(A=many, B=many, K=many, pairing="independent")
