"""What jsonencode flattens is read rightly or refused, and systems are merged by their names."""

import numpy as np
import pytest

from exactrpi import InputError, Problem, closed_loop
from exactrpi.core.errors import InputWarning

UNIT, SQUARE = {"lower": -1, "upper": 1}, {"lower": [-1, -1], "upper": [1, 1]}
LOOP = {"A": [[1, 0.1], [0, 1]], "feedback": "u = -Kx", "X": SQUARE}
BS, KS = [[0.005, 0.1], [0.004, 0.08]], [[2, 3], [2.2, 3.1]]
COLUMNS, ROWS = [[[u], [v]] for u, v in BS], [[K] for K in KS]


@pytest.mark.parametrize(
    ("flat", "full"),
    [
        ({"B": BS, "K": KS[0]}, {"B": COLUMNS, "K": ROWS[0]}),
        ({"B": BS[0], "K": KS}, {"B": COLUMNS[0], "K": ROWS}),
        ({"B": BS, "K": KS, "U": UNIT, "pairing": "independent"}, {"B": COLUMNS, "K": ROWS}),
        ({"B": BS[0], "K": KS[0], "C": KS, "Y": UNIT}, {"C": ROWS}),
    ],
)
def test_cells_of_vectors_with_one_reading(flat, full):
    with pytest.warns(InputWarning, match="was read as a list of 2 matrices"):
        problem = closed_loop(**LOOP | flat)
    assert problem == closed_loop(**LOOP | flat | full)
    assert problem.summary[0].startswith("Read: 2 states, 1 input, ")


@pytest.mark.parametrize("vector", [list, np.array])
def test_a_pairing_with_two_readings_is_refused(vector):
    B, K = list(map(vector, BS)), list(map(vector, KS))
    with pytest.raises(InputError, match="could have 2 inputs, or list vertices with one"):
        closed_loop(**LOOP, B=B, K=K, pairing="independent")


def test_two_inputs_stay_two_inputs(recwarn):
    problem = closed_loop(**LOOP, B=BS, K=KS)
    assert problem.summary == ("Read: 2 states, 2 inputs, 1 vertex.",)
    assert not recwarn
    with pytest.warns(InputWarning, match="1-D arrays were read as the rows of one matrix"):
        assert closed_loop(**LOOP, B=list(np.array(BS)), K=list(np.array(KS))) == problem
    with pytest.warns(InputWarning, match="nothing to pair"):
        assert closed_loop(**LOOP, B=np.array(BS), K=np.array(KS), pairing="paired") == problem


def test_an_array_is_never_a_list_of_vectors():
    with pytest.raises(InputError, match="K: is 1 by 2, expected 2 by 2"):
        closed_loop(**LOOP, B=np.array(BS), K=KS[0])


def test_numbers_and_single_rows():
    assert Problem(0.5, UNIT) == Problem([[0.5]], UNIT)
    assert Problem([0.5, 0.2], UNIT) == Problem([[[0.5]], [[0.2]]], UNIT)
    assert Problem(0.5, {"H": [1, -1], "h": [1, 2]}).X.H == ((1,), (-1,))
    flat = Problem(KS, {"H": [1, 1], "h": 1}, {"center": [0, 0], "generators": [1, 2], "p": 2})
    assert (flat.X.H, flat.W.generators) == (((1, 1),), ((1,), (2,)))
    for build in (Problem, lambda A, X: closed_loop(A, X=X)):
        with pytest.raises(InputError, match="A: expected a list of rows"):
            build([0.5, 0.2], SQUARE)


def test_systems_are_merged_by_the_names_of_their_states():
    control = pytest.importorskip("control")
    loop = {"K": KS[0], "feedback": "u = -Kx", "Y": UNIT}
    first = control.ss(LOOP["A"], COLUMNS[0], [[1, 0]], 0, 0.3, states=["gap", "speed"])

    def swapped(*states):
        return control.ss(
            [[1, 0], [0.1, 1]], COLUMNS[0][::-1], [[0, 1]], 0, 0.1 + 0.2, states=states
        )

    with pytest.warns(InputWarning, match="put in the order of system 0"):
        assert closed_loop([first, swapped("speed", "gap")], **loop) == closed_loop(first, **loop)
    with pytest.raises(InputError, match="same states in the same order"):
        closed_loop([first, swapped("speed", "distance")], **loop)
    with pytest.warns(InputWarning, match="matched by position"):
        closed_loop([first, swapped("a", "b")], **loop, pairing="paired")
    with pytest.raises(InputError, match=r"A: is a system; closed_loop\(\)"):
        Problem(first, SQUARE)
