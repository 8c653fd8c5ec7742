"""Writes polyhedra.mat and polyhedra_v73.mat with mat-io: python write_polyhedra.py

The objects have the properties that MPT3 saves for a Polyhedron.
"""

import numpy as np
from matio import save_to_mat
from matio.utils.matclass import MatlabOpaque


def polyhedron(H=(), He=(), V=(), R=()):
    properties = {
        "H_int": np.array(H, float).reshape(-1, 3),
        "He_int": np.array(He, float).reshape(-1, 3),
        "V_int": np.array(V, float).reshape(-1, 2),
        "R_int": np.array(R, float).reshape(-1, 2),
        "hasHRep": np.array([[bool(H or He)]]),
        "hasVRep": np.array([[bool(V or R)]]),
        "Dim": np.array([[2.0]]),
    }
    return MatlabOpaque(properties, "Polyhedron")


def workspace():
    points = [[0, 0], [1, 0.1], [-0.5, 2]]
    cell = np.empty((1, 2), object)
    cell[0, :] = polyhedron(V=points), polyhedron()
    return {
        "K": np.array([[0.1, 2]], "f4"),
        "poles": np.array([[0.5 + 0.1j, 0.5 - 0.1j]]),
        "Xf": polyhedron(H=[[1, 0, 1], [-1, 0.5, 0.1]], He=[[1, 1, 0.3]], V=[[9, 9]]),
        "cone": polyhedron(V=[[0, 0]], R=[[1, 0]]),
        "steps": cell,
        "stack": np.arange(12.0).reshape(2, 2, 3),
        "label": np.array(["µm"]),
    }


if __name__ == "__main__":
    save_to_mat("polyhedra.mat", workspace(), version="v7")
    save_to_mat("polyhedra_v73.mat", workspace(), version="v7.3")
