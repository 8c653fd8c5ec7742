"""Designs as MATLAB holds them: without scalars, with expressions in cells, and with systems."""

import numpy as np
import pytest
from scipy.io import savemat

from exactrpi import InputError, closed_loop, load

REST = {
    "K": [[1.0, 2.0]],
    "feedback": "u = -Kx",
    "X": [-1.0, 1.0],
    "U": [-2.0, 3.0],
    "sensor": {"noise": [-0.5, 0.5]},
    "parameters": {"k": [0.1, 0.2]},
}


def cells(rows):
    table = np.empty((len(rows), len(rows[0])), object)
    for i, k in np.ndindex(table.shape):
        table[i, k] = rows[i][k]
    return table


def loaded(folder, **design):
    savemat(folder / "design.mat", design)
    return load(folder / "design.mat")


@pytest.mark.parametrize(
    "A",
    [
        cells([[0.5, 1.0], ["-k", 0.25]]),
        cells([[np.array([0.5, 1.0])], [cells([["-k", 0.25]])]]),
        "[0.5 1; -k 0.25]",
    ],
)
def test_a_matrix_of_cells_keeps_its_rows(A, tmp_path):
    B, X = [[0.0], ["k"]], {"lower": [-1.0, "-inf"], "upper": [1.0, 1.0]}
    expected = closed_loop([[0.5, 1], ["-k", 0.25]], B, **REST | {"X": X})
    X = X | {"lower": cells([X["lower"]])}
    assert loaded(tmp_path, A=A, B=cells(B), **REST | {"X": X}) == expected


def test_a_stack_of_cells_and_columns_as_vertices(tmp_path):
    A = [[[0.5, 1.0], ["-k", 0.25]], [[0.5, 0.0], ["k", 0.75]]]
    B = [[[0.0], ["k"]], [[1.0], ["2*k"]]]
    stack, listed = np.dstack([*map(cells, A)]), cells([[*map(cells, B)]])
    rest = REST | {"pairing": "paired"}
    assert loaded(tmp_path, A=stack, B=listed, **rest) == closed_loop(A, B, **rest)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"Ts": 0.0}, "is continuous"),
        ({"Ts": np.nan}, "A.Ts"),
        ({"B": "b"}, "A.B"),
        ({"e": 1}, "'e'"),
    ],
)
def test_a_system_that_cannot_be_used(changes, words, tmp_path):
    system = dict.fromkeys("ABCD", 1.0) | {"Ts": 0.5} | changes
    with pytest.raises(InputError, match=words):
        loaded(tmp_path, A=system, X=[-1.0, 1.0])
