"""Finding the set among the other variables that MATLAB, MPT3, Octave or NumPy saved."""

import io
import json
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pytest

from exactrpi import InputError, load_set
from exactrpi.formats import mat_child, mat_objects, matlab, octave_text
from exactrpi.formats.set_search import find_set
from exactrpi.geometry.given_set import read_set

SAMPLES = Path(__file__).parents[1] / "data" / "samples"
H, h = ((1, 0), (-1, F(1, 2)), (1, 1), (-1, -1)), (1, F(1, 10), F(3, 10), F(-3, 10))
SET, POINTS = {"H": H, "h": h}, {"vertices": ((0, 0), (1, F(1, 10)), (F(-1, 2), 2))}
NORMALS, OFFSETS = np.array(H, float), np.array(h, float)
ROWS, CORNERS = np.column_stack([NORMALS, OFFSETS]), np.array(POINTS["vertices"], float)
DESIGN = {"K": np.array([[0.4, 1.2]]), "P": np.eye(2), "A": np.eye(2), "Ts": np.array([[0.1]])}
OCTAVE = (SAMPLES / "workspace.txt").read_text()


@pytest.fixture(params=[".npz", ".mat", ".json"])
def read(request, tmp_path):
    def run(variables, **options):
        path = tmp_path / f"saved{request.param}"
        if request.param == ".npz":
            np.savez(path, **variables)
        elif request.param == ".mat":
            path.write_bytes(matlab.encode(variables))
        else:
            path.write_text(json.dumps({name: v.tolist() for name, v in variables.items()}))
        return load_set(path, **{"dimension": 2} | options)

    return run


@pytest.mark.parametrize("names", ["H,h", "Hf,hf", "A_term,b_term", "Ff,ff", "Xf_H,Xf_h"])
def test_the_only_set_is_taken(read, names):
    normals, offsets = names.split(",")
    variables = DESIGN | {normals: NORMALS, offsets: OFFSETS}
    for variable in (None, names, normals):
        assert read(variables, variable=variable) == SET


def test_equalities_go_with_their_set(read):
    variables = {"S_H": NORMALS[:2], "S_h": OFFSETS[:2], "S_He": NORMALS[2:3], "S_he": OFFSETS[2:3]}
    assert read(DESIGN | variables) == SET


def test_one_matrix(read):
    assert read(DESIGN | {"terminal": ROWS}) == read({"H": ROWS}) == SET
    assert read({"corners": CORNERS}) == read(DESIGN | {"c": CORNERS}, variable="c") == POINTS
    with pytest.raises(InputError, match="give the dimension"):
        read({"terminal": ROWS}, dimension=None)
    with pytest.raises(InputError, match="save its transpose"):
        read({"terminal": ROWS.T})


def test_a_lone_bound_is_not_a_vertex():
    assert find_set({"upper": [[1, 2]]}, None, 2) == {"upper": [[1, 2]]}


def test_several_sets_are_listed_and_chosen(read):
    variables = DESIGN | {"H": NORMALS, "h": OFFSETS, "V": CORNERS, "tube": ROWS[:2]}
    with pytest.raises(InputError, match=r"holds 3 sets.*--variable.*'H,h', 'V', 'tube'$"):
        read(variables)
    assert read(variables, variable="V") == POINTS
    assert read(variables, variable="tube") == {"H": H[:2], "h": h[:2]}
    assert read(variables | {"M": NORMALS, "w": OFFSETS}, variable="M, w") == SET
    with pytest.raises(InputError, match=r"no set named 'Xf'.*'H,h'"):
        read(variables, variable="Xf")


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        (DESIGN, "no set was recognised among 'K', 'P', 'A', 'Ts'"),
        (DESIGN | {"b": np.ones(2)}, "square A"),
        (
            {"H": NORMALS, "h": OFFSETS, "Heq": NORMALS, "heq": OFFSETS},
            "'Heq', which may be a part",
        ),
        ({"A": NORMALS, "b": OFFSETS, "lb": np.zeros(2)}, "'lb', which may be a part"),
        ({"A": NORMALS, "b": OFFSETS, "lb": np.zeros(2), "ub": np.ones(2)}, "holds 2 sets"),
        ({"V": CORNERS, "R": NORMALS}, "'R', which may be a part"),
        ({"A": np.eye(2), "X_H": NORMALS, "X_h": OFFSETS}, "looks like a problem"),
    ],
)
def test_no_guess_is_made(read, variables, message):
    with pytest.raises(InputError, match=message):
        read(variables)


def test_sets_inside_structs_and_lists(tmp_path):
    S = {"H": NORMALS.tolist(), "h": OFFSETS.tolist()}
    (path := tmp_path / "s.json").write_text(json.dumps({"mpc": {"N": 9, "sets": [S, S]}, "X": S}))
    with pytest.raises(InputError, match=r"'mpc.sets\{1\}', 'mpc.sets\{2\}', 'X'"):
        load_set(path)
    assert load_set(path, variable="mpc.sets{2}") == SET
    assert load_set(SAMPLES / "set.mat", variable="P") == SET


def test_an_unreadable_variable_matters_only_if_it_may_be_the_set(tmp_path):
    np.savez(path := tmp_path / "s.npz", S=ROWS, poles=[1j], done=True)
    assert load_set(path, dimension=2) == SET
    with pytest.raises(InputError, match="found complex"):
        load_set(path, dimension=2, variable="poles")
    np.savez(path, S=ROWS, other=np.array({"H": 1}))
    with pytest.raises(InputError, match="holds 2 sets"):
        load_set(path, dimension=2)


def test_files_of_one_matrix(tmp_path):
    np.save(tmp_path / "s.npy", np.asfortranarray(ROWS.astype(">f4")))
    np.savetxt(tmp_path / "s.dat", ROWS, "%16.7e", "")
    (tmp_path / "s.json").write_text(json.dumps(ROWS.tolist()))
    for name in ("s.npy", "s.dat", "s.json"):
        assert load_set(tmp_path / name, dimension=2) == SET


def test_a_pickle_is_never_loaded(tmp_path):
    class Trap:
        def __reduce__(self):
            return Path.touch, (tmp_path / "ran",)

    np.save(tmp_path / "s.npy", np.array([Trap()]))
    with pytest.raises(InputError, match="pickled"):
        load_set(tmp_path / "s.npy", dimension=2)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("name", ["s.txt", "s.dat", "s.mat"])
def test_octave_text(tmp_path, name):
    (tmp_path / name).write_text(OCTAVE, newline="\r\n")
    assert load_set(tmp_path / name) == SET
    assert load_set(tmp_path / name, binary=True)["h"][1] == F(0.1)


def test_the_other_values_in_octave_text():
    found = octave_text.variables(OCTAVE.encode())
    assert list(found) == ["P", "label", "poles", "Xf", "stacks", "done"]
    assert (found["P"].tolist(), found["label"]) == ([[3, 0], [0, 4]], "two\n# name: V")
    assert found["stacks"][0].tolist() == [[[1, 2]], [[3, np.inf]]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (" 0.10000000000000001\n", "", "Xf.b has 1 numbers, not 2"),
        ("0.10000000000000001", "0,1", "line 45: '0,1' is not a number"),
        ("0.10000000000000001", "1e999", "beyond the range"),
        ("0.10000000000000001", "NA", "NaN"),
        ("2 2 0.5", "2 1 0.5", "an entry twice"),
        ("# rows: 2", "# rows: 999999999", "limit"),
        ("# name: done", "# name: P", "P is repeated"),
        ("type: bool", "type: function handle", "with -v7"),
    ],
)
def test_damaged_octave_text(tmp_path, old, new, message):
    (tmp_path / "s.txt").write_text(OCTAVE.replace(old, new))
    with pytest.raises(InputError, match=message):
        load_set(tmp_path / "s.txt")


needs_matio = pytest.mark.skipif(not mat_objects.find_spec("matio"), reason="needs mat-io")


@needs_matio
@pytest.mark.parametrize("name", ["polyhedra.mat", "polyhedra_v73.mat"])
def test_mpt3_polyhedra(name):
    found = matlab.variables((SAMPLES / name).read_bytes())
    assert read_set(find_set(found, "Xf", 2), 2) == SET
    assert read_set(find_set(found, "steps{1}", 2), 2) == POINTS
    assert read_set(find_set(found, "steps{2}", 2), 2) == {"H": ((0, 0),), "h": (-1,)}
    assert (found["label"], found["K"].dtype) == ("µm", np.float32)
    assert found["stack"][1].tolist() == [[1, 4], [7, 10]]
    with pytest.raises(InputError, match="holds 4 sets"):
        find_set(found, None, 2)
    with pytest.raises(InputError, match="cone: has rays"):
        find_set(found, "cone", 2)


@pytest.mark.parametrize("name", ["polyhedra.mat", "polyhedra_v73.mat"])
def test_without_the_extra_there_are_two_ways_on(monkeypatch, name):
    monkeypatch.setattr(mat_objects, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"pip install 'exactrpi\[mat\]'.*save\('plain.mat'"):
        load_set(SAMPLES / name)


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("import os; os.kill(os.getpid(), 9)", "may be damaged"),
        ("print('no JSON')", "may be damaged"),
        ("import time; time.sleep(60)", "did not finish"),
    ],
)
def test_a_reader_that_crashes_or_hangs_is_an_input_error(tmp_path, monkeypatch, script, message):
    (tmp_path / "child.py").write_text(script)
    monkeypatch.setattr(mat_objects, "find_spec", lambda name: True)
    monkeypatch.setattr(mat_child, "__file__", str(tmp_path / "child.py"))
    if "sleep" in script:
        monkeypatch.setattr(mat_objects, "_SECONDS", 0.1)
    with pytest.raises(InputError, match=message):
        load_set(SAMPLES / "polyhedra_v73.mat")


@needs_matio
def test_a_v73_file_may_not_take_data_from_another_file(tmp_path):
    h5py = pytest.importorskip("h5py")
    (tmp_path / "other").write_bytes(ROWS.tobytes())
    with h5py.File(buffer := io.BytesIO((SAMPLES / "polyhedra_v73.mat").read_bytes()), "a") as file:
        outside = file.create_dataset("S", (3, 4), "f8", external=[(tmp_path / "other", 0, 96)])
        outside.attrs["MATLAB_class"] = np.bytes_("double")
    (tmp_path / "s.mat").write_bytes(buffer.getvalue())
    with pytest.raises(InputError, match="refers to other files"):
        load_set(tmp_path / "s.mat", dimension=2, variable="S")
