"""Problem files: the frozen samples of format 1, Octave's files, and files as people save them."""

import inspect
import io
import json
import struct
import subprocess
import sys
import zipfile
import zlib
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pytest

from exactrpi import InputError, Problem, closed_loop, load
from exactrpi.core.errors import InputWarning
from exactrpi.formats import problem_file

SAMPLES = Path(__file__).parents[1] / "data" / "samples"
STACK = [[["0.5", "0.1"], ["-0.2", "0.4"]], [["0.3", "0"], ["0.25", "-0.6"]]]
EXPECTED = {
    "name": "two vertices",
    "A": STACK,
    "X": {"lower": ["-1", "-inf"], "upper": ["1", "2"]},
    "W": {
        "center": ["0", "0"],
        "generators": [["0.01", "0", "0.02"], ["0", "0.03", "0"]],
        "p": "inf",
    },
}
SMALL = '"A": [[0.5]], "X": {"lower": [-1], "upper": [1]}'
MAT_HEADER = (SAMPLES / "stack.mat").read_bytes()[:128]


@pytest.fixture
def read(tmp_path):
    def run(name, content, **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return load(tmp_path / name, **options)

    return run


def npz(**arrays):
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **arrays)
    return buffer.getvalue()


def mat_element(kind, body):
    return struct.pack("<II", kind, len(body)) + body + bytes(-len(body) % 8)


@pytest.mark.parametrize(
    "name", ["format1.json", "format1.toml", "stack.mat", "cells.mat", "struct.mat"]
)
def test_frozen_samples(name):
    assert load(SAMPLES / name).to_dict() == EXPECTED


@pytest.mark.parametrize("name", ["format2-graph.json", "format2-inputs.json"])
def test_frozen_samples_in_the_form_of_certificates(name):
    assert load(SAMPLES / name).to_dict() == json.loads((SAMPLES / name).read_text())


def test_the_frozen_sample_of_a_model():
    form = load(SAMPLES / "format2-model.toml").to_dict()
    assert form["A"] == [[["0.875", "0.25"], ["-0.5", "0"]], [["1", "0.5"], ["0", "1"]]]
    assert [W["lower"] for W in form["W"]] == [["0.375", "1.5"], ["-0.125", "-0.5"]]
    assert form["switching"]["edges"] == [[0, 0, 0], [0, 1, 1], [1, 0, 0]]
    assert form["X"][1] == {
        "H": [["0.25", "1"], ["0.25", "-1"], ["-1", "0"], ["-1", "-2"], ["1", "3"]],
        "h": ["2", "2", "0", "0", "9"],
    }
    assert (form["X"][0]["H"][5:], form["X"][0]["h"][5:]) == ([["0", "1"]], ["5"])


def test_the_frozen_sample_of_a_dwell_time():
    problem = load(SAMPLES / "format2-dwell.toml")
    assert problem.graph.names[2] == "wet for 1 step"
    assert problem.design["K"][0] == [["0.732050807569"]]  # √3 - 1


def test_a_model_in_a_mat_file(tmp_path):
    savemat = pytest.importorskip("scipy.io").savemat
    model = {"A": [[0, 1], [-1, 0]], "B": [[0], [1]], "lqr": {"Q": 1, "R": 2}, "f": [0, 1]}
    model |= {"time": "continuous", "sample_time": 0.1, "setpoint": [2, 0], "U": {"upper": 3}}
    model |= {"switching": {"misses": 1, "window": 3, "on_miss": "hold"}}
    savemat(tmp_path / "p.mat", model)
    assert load(tmp_path / "p.mat") == closed_loop(**model)


def test_lists_of_A_and_B_need_a_pairing_in_a_file(read):
    text = '{"A": [[[1]], [[2]]], "B": [[[1]], [[3]]], "XU": {"H": [[0, 1]], "h": [1]}}'
    with pytest.raises(InputError, match="pairing: is missing"):
        read("p.json", text)


def test_a_cube_in_json_gets_a_warning(read, recwarn):
    text = json.dumps(EXPECTED | {"A": np.array(STACK, float).tolist()})
    assert read("p.json", text.replace("0.5", '"0.5"')).to_dict() == EXPECTED
    assert not recwarn
    with pytest.warns(InputWarning, match="A: was read as a list of 2 matrices"):
        assert read("p.json", text).to_dict() == EXPECTED


def test_constraints_may_be_left_out_on_request(read):
    for text in ('{"A": 0.5, "E": 2, "W": {"lower": 0, "upper": 1}}', '{"A": 0.5}'):
        assert read("p.json", text, require_constraints=False).X.H == ()
        with pytest.raises(InputError, match="'X' is missing"):
            read("p.json", text)


@pytest.mark.parametrize("path", [0, None, {"A": [[1]]}, b"p.json"])
def test_load_takes_only_a_path(path):
    with pytest.raises(InputError, match="path: expected the name of a file"):
        load(path)


@pytest.mark.parametrize("name", ["open_loop.mat", "open_loop_v6.mat"])
def test_an_open_loop_from_octave(name):
    problem = load(SAMPLES / name)
    assert problem.to_dict()["A"] == [[["0.99", "0.085"], ["-0.2", "0.7"]]]
    assert problem.X.H[3:] == ((-2, -3), (2, 3))
    assert problem.constraints[::3] == ("pos <= 1 µm", "u1 <= 2 N")


def test_the_open_loop_example():
    problem = load(SAMPLES.parents[2] / "examples" / "open_loop.toml")
    assert problem.to_dict()["A"] == [
        [["0.995", "0.0925"], ["-0.1", "0.85"]],
        [["0.99", "0.085"], ["-0.2", "0.7"]],
    ]
    assert problem.constraints[-2:] == ("force <= 2 N", "force >= -2 N")


def test_files_take_the_keys_that_python_takes():
    keys = {*problem_file.PLAIN_KEYS, *problem_file.INPUT_KEYS, "binary"}
    assert keys == set(inspect.signature(Problem).parameters)
    keys |= {*problem_file.MODEL_KEYS, "require_constraints"}
    assert keys == set(inspect.signature(closed_loop).parameters)


def test_an_interval_matrix_in_a_file(read):
    text = 'A = {lower = [[0.1]], upper = [["1/2"]]}\nX = {H = [[1]], h = [1_000.5]}'
    problem = read("p.toml", text)
    assert (problem.A, problem.X.h) == ((((F(1, 10),),), ((F(1, 2),),)), (F(2001, 2),))


@pytest.mark.parametrize("name", ["format1.json", "format1.toml"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_text_as_people_save_it(read, name, encoding):
    text = (SAMPLES / name).read_text().replace("\n", "\r\n").replace("-", "−")
    assert read(name.upper(), text.encode(encoding)).to_dict() == EXPECTED


@pytest.mark.parametrize("name", ["format1.json", "format1.toml"])
def test_text_never_passes_through_a_double(read, name):
    text = (SAMPLES / name).read_text().replace("0.5", "0.5000000000000000000001")
    problem = read(name, text.replace("0.3,", "3e-400,"), binary=True)
    assert (problem.A[0][0][0], problem.A[1][0][0]) == (F(1, 2) + F("1e-22"), F("3e-400"))


def test_npz_stacks_run_along_the_first_axis(read):
    sets = {f"{s}_{k}": np.array(v, float) for s in "XW" for k, v in EXPECTED[s].items()}
    data = npz(A=np.array(STACK, float), name="two vertices", **sets)
    assert read("p.npz", data).to_dict() == EXPECTED
    assert read("p.npz", data).reading == ("Vertex j of A was read as A[j].",)
    assert read("p.npz", data, binary=True).A[0][0][1] == F(0.1)
    with pytest.raises(InputError, match=r"vertex j of a stack is A\[j\]"):
        read("p.npz", npz(A=np.zeros((2, 2, 3)), **sets))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("p.json", f'{{{SMALL}, "w": {{}}}}', "unknown key 'w'. Did you mean 'W'"),
        ("p.json", f'{{{SMALL}, "g": 1}}', "unknown key 'g'. The known"),
        ("p.json", f'{{{SMALL}, "Ts": 1}}', "Did you mean 'sample_time'"),
        ("p.json", f"{{{SMALL}}}".replace("lower", "min"), "Did you mean 'lower'"),
        ("p.json", f'{{{SMALL}, "f": null}}', "f: is null"),
        ("p.json", f'{{{SMALL}, "binary": true}}', "unknown key 'binary'"),
        ("p.json", f"{{{SMALL}, {SMALL}}}", "'A' is repeated"),
        ("p.json", f"{{{SMALL}}}".replace("0.5", "NaN"), r"A\[0\]\[0\]: NaN"),
        ("p.json", f"{{{SMALL}}}".replace("-1", "null"), r'X.lower\[0\]: .*"-inf"'),
        ("p.json", f"{{{SMALL}}}".replace("0.5", "1e999999999"), "exponent"),
        ("p.json", f"{{{SMALL}}}".replace("0.5", "1/2"), "line 1, column 10: .*in quotes"),
        ("p.json", f"{{{SMALL},}}", "comma or a bracket"),
        ("p.json", '{"A": [[1]]}', "'X' is missing"),
        ("p.json", '{"A": [[1]], "b": [1]}', "looks like a set"),
        ("p.json", json.dumps({"format": {"name": "exactrpi-certificate"}}), "is a certificate"),
        ("p.json", "[1]", "expected a table"),
        ("p.json", " \n", "is empty"),
        ("p.json", b'{\n"name": "\xb5"}', "line 2: is not UTF-8"),
        ("p.json", "[" * 100_000, "nested"),
        ("p.json", "[" + "0," * 2_000_001 + "0]", "more than 2000000 entries"),
        ("p.json", '{"A": [' + "1e9999," * 20_000 + "0]}", "digits in all"),
        ("p.toml", "A = 1\nA = 2\n", "repeated.*line 2"),
        ("p.toml", "A = " + "[" * 100_000, "nested"),
        ("p.toml", "a" + ".a" * 100_000 + " = 1", "nested"),
        ("p.toml", "A = " + "1" * 5000, "too long"),
        ("p.toml", "A = [[1]]\n[X]\nH = [[1]]\nh = [1]\nW = 0", "X: unknown key 'W'"),
        ("p.yaml", "A: 1", "must end in"),
        ("p.mat", b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM", r"v7\.3.*save\("),
        ("p.mat", (SAMPLES / "stack.mat").read_bytes()[:-9], "damaged"),
        ("p.npz", npz(A=np.array([{}])), "A: holds pickled"),
        ("p.npz", npz(A=np.eye(2) * 1j), "A: expected real"),
        ("p.npz", npz(A=np.zeros((1500, 1500), "i1")), "limit"),
        ("p.npz", npz(A=np.eye(2), X=1, X_H=1), "given twice"),
        ("p.npz", "text", "numpy.savez"),
    ],
    ids=lambda value: ascii(value[:24]),
)
def test_refusals_name_the_file_and_the_cause(read, name, content, message):
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        read(name, content)


def test_an_mpt3_object_gets_the_line_that_converts_it(read):
    texts = [mat_element(1, text) for text in (b"X", b"MCOS", b"Polyhedron")]
    opaque = mat_element(14, mat_element(6, struct.pack("<II", 17, 0)) + b"".join(texts))
    with pytest.raises(InputError, match=r"S\.X = struct\('A', S\.X\.A, 'b', S\.X\.b, 'Ae'"):
        read("p.mat", MAT_HEADER + opaque)


def test_sizes_are_checked_before_they_are_believed(read, monkeypatch):
    header = io.BytesIO()
    shape = {"descr": "<U1000000", "fortran_order": False, "shape": (1000, 1000)}
    np.lib.format.write_array_header_1_0(header, shape)
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("A.npy", header.getvalue())
    with pytest.raises(InputError, match="damaged"):
        read("p.npz", buffer.getvalue())
    for module in ("matlab", "npz", "tables"):
        monkeypatch.setattr(f"exactrpi.formats.{module}.MAX_BYTES", 2**20)
    with pytest.raises(InputError, match="unpacks to more"):
        read("p.npz", npz(A=np.zeros(2**18)))
    with pytest.raises(InputError, match="unpacks to more"):
        read("p.mat", MAT_HEADER + mat_element(15, zlib.compress(bytes(2**21))))
    with pytest.raises(InputError, match="larger than the limit"):
        read("p.json", bytes(2**21))


def test_a_plain_problem_loads_nothing_slow():
    code = (
        "import sys, numpy, gmpy2; before = set(sys.modules); import exactrpi; "
        "exactrpi.load(sys.argv[1]); print(*set(sys.modules) - before)"
    )
    run = [sys.executable, "-c", code, SAMPLES / "format1.json"]
    loaded = set(subprocess.run(run, capture_output=True, text=True, check=True).stdout.split())
    assert not loaded & {"scipy", "sympy", "tomllib", "csv", "zipfile", "exactrpi.design"}
