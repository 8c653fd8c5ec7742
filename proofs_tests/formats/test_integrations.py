"""Objects and files of other tools, made by the tools themselves."""

import shutil
import subprocess
import warnings
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pytest
import sympy

from exactrpi import InputError, Problem, closed_loop, load, load_set, parametric_matrices
from exactrpi.core import rational
from exactrpi.formats import matlab
from exactrpi.formats.set_encoding import encode_set
from exactrpi.geometry import disturbance

A, B, C, D = [[1, 0.1], [0, 1]], [[0.005], [0.1]], [[1, 0]], [[0.5]]
UNIT, BOX = {"lower": [-1], "upper": [1]}, {"lower": [-1, -1], "upper": [1, 1]}
LOOP = {"K": [[2, 3]], "feedback": "u = -Kx", "U": UNIT, "Y": UNIT}
H, h = ((1, F(1, 10)), (0, -2), (F(3, 10), 4)), (5, 6, F(7, 10))


def test_python_control():
    control = pytest.importorskip("control")
    plant = control.ss(A, B, C, D, 0.1, states=["gap", "speed"], inputs="force")
    expected = closed_loop(A, B, C=C, D=D, **LOOP, states=["gap", "speed"], inputs=["force"])
    assert closed_loop(plant, **LOOP) == expected
    K, _, poles = control.dlqr(plant, np.eye(2), 1)
    closed = np.array(closed_loop(plant, K=K, feedback="u = -Kx", X=BOX).A[0], float)
    assert np.allclose(np.sort(np.linalg.eigvals(closed)), np.sort(poles))
    heavier = control.ss(A, np.array(B) / 2, C, D, 0.1)
    assert len(closed_loop([plant, heavier], **LOOP).A) == 2
    for system, cause in [
        (control.ss(A, B, C, D), "sample_time"),
        (control.ss(A, B, C, D, None), "no time base"),
        (control.tf(1, [1, 2], 0.1), "state-space"),
        ([plant, control.ss(A, B, C, D, 0.2)], "sampling times"),
    ]:
        with pytest.raises(InputError, match=cause):
            closed_loop(system, **LOOP)
    with pytest.raises(InputError, match="K="):
        closed_loop(plant, K, feedback="u = -Kx", X=BOX)


def test_scipy_signal():
    signal = pytest.importorskip("scipy.signal")
    assert closed_loop(signal.dlti(A, B, C, D), **LOOP) == closed_loop(A, B, C=C, D=D, **LOOP)
    with pytest.raises(InputError, match="sample_time"):
        closed_loop(signal.StateSpace(A, B, C, D), **LOOP)


def test_sparse_matrices():
    sparse = pytest.importorskip("scipy.sparse")
    assert Problem([sparse.csr_matrix(A)], BOX) == Problem(A, BOX)
    with pytest.raises(InputError, match="limit"):
        Problem(sparse.coo_matrix((10**9, 10**9)), BOX)


def test_sympy():
    k, T = sympy.symbols("k T", positive=True)
    matrix = sympy.Matrix([[1 - 0.1 * k, T**2 / 2], [k / T, sympy.Rational(1, 3)]])
    texts = [["1 - 0.1*k", "T^2/2"], ["k/T", "1/3"]]
    assert parametric_matrices(matrix, {k: [1, 2], "T": 0.1}) == parametric_matrices(
        texts, {"k": [1, 2], "T": 0.1}
    )
    for entry in (k**2, 1 / k, sympy.sin(k), sympy.sqrt(2) * k, sympy.pi, sympy.I, sympy.oo):
        with pytest.raises(InputError, match=r"matrix\[0\]\[1\]"):
            parametric_matrices(sympy.Matrix([[1, entry]]), {k: [1, 2]})
    for text in ("0.1", "0.1000000000000000000000001", "1e-400"):
        assert rational.number(sympy.Float(text), "v") == F(text)
    assert rational.number(sympy.Float(-0.1), "v", binary=True) == F(-0.1)


def test_polytope():
    polytope = pytest.importorskip("polytope")
    assert Problem(A, polytope.box2poly([[-1, 1], [-1, 1]])).X.equals(Problem(A, BOX).X)
    assert Problem(A, polytope.Polytope()).X.is_empty()
    with pytest.raises(InputError, match="W: is empty"):
        Problem(A, BOX, polytope.Polytope())


def test_ampyc():
    Polytope = pytest.importorskip("ampyc.utils").Polytope
    square = Polytope(np.vstack([np.eye(2), -np.eye(2)]), np.ones((4, 1)))
    assert Problem(A, square).X.equals(Problem(A, BOX).X)
    assert Problem(A, Polytope()).X.is_empty()
    flat = Polytope(vertices=np.array([[0, -0.1], [0, 0.1]]))
    assert set(disturbance.vertices(Problem(A, BOX, flat).W)) == {(0, F(-1, 10)), (0, F(1, 10))}


def test_mat_files_to_and_from_scipy(tmp_path):
    io, path = pytest.importorskip("scipy.io"), tmp_path / "s.mat"
    path.write_bytes(encode_set(H, h, ".mat", numbers="double", note="proven"))
    found = io.loadmat(path)
    assert found["H"].tolist() == [[1, 0.1], [0, -2], [0.3, 4]]
    assert (found["h"].tolist(), found["note"].item()) == ([[5], [6], [0.7]], "proven")
    io.savemat(path, {"A": found["H"], "b": [5, 6, 0.7]}, do_compression=True)
    assert load_set(path) == {"H": H, "h": h}
    io.savemat(path, {"A": np.dstack([A] * 3), "X": BOX})
    assert load(path) == Problem([A] * 3, BOX)
    for stack, cause in [([A] * 3, r"A\(:,:,j\)"), ([A] * 2, "scipy wrote this cube")]:
        io.savemat(path, {"A": np.array(stack), "X": BOX})
        with pytest.raises(InputError, match=cause):
            load(path)


def test_files_from_matlab_itself_read_as_in_scipy():
    """scipy ships files that MATLAB 6 and 7 wrote, in both byte orders."""
    io = pytest.importorskip("scipy.io")
    if not (paths := sorted(Path(io.__file__).parent.glob("matlab/tests/data/test*_[67].*.mat"))):
        pytest.skip("scipy was installed without its test data")
    compared = 0
    for path in paths:
        if "hdf5" in path.name:  # Version 7.3, which scipy does not read.
            continue
        try:
            table = matlab.parse(path.read_bytes())
        except InputError as error:
            assert "damaged" not in str(error), path.name
            continue
        with warnings.catch_warnings(action="ignore"):
            theirs = io.loadmat(path)
        for name, value in table.items():
            if isinstance(value, np.ndarray) and name in theirs:
                other = theirs[name].toarray() if "sparse" in name else theirs[name]
                assert np.array_equal(value, np.moveaxis(other, 2, 0) if other.ndim > 2 else other)
                compared += 1
    assert compared >= 20


@pytest.mark.skipif(not shutil.which("octave"), reason="needs Octave")
def test_octave_reads_our_file_and_runs_our_advice(tmp_path):
    (tmp_path / "ours.mat").write_bytes(encode_set(H, h, ".mat", numbers="single", note="proven"))
    with pytest.raises(InputError) as refusal:
        matlab.parse(b"# Created by Octave")
    advice = str(refusal.value).partition("run: ")[2]
    script = f"load ours.mat; assert(note, 'proven'); save -text FILE.mat H h; {advice}"
    subprocess.run(["octave", "--no-gui", "--eval", script], cwd=tmp_path, check=True, timeout=60)
    assert load_set(tmp_path / "plain.mat") == {"H": H, "h": h}
