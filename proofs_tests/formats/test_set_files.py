"""Set files are read as meant or refused, and are written so that they read back."""

import io
import json
from fractions import Fraction as F
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from exactrpi import InputError, Polyhedron, load_set, save_set
from exactrpi.core.errors import InputWarning
from exactrpi.formats.set_encoding import encode_nodes, encode_set

SAMPLES = Path(__file__).parents[1] / "data" / "samples"
H, h = ((1, 0), (-1, F(1, 2)), (1, 1), (-1, -1)), (1, F(1, 10), F(3, 10), F(-3, 10))
SET, POINTS = {"H": H, "h": h}, {"vertices": ((0, 0), (1, F(1, 10)), (F(-1, 2), 2))}
BODY = "1,0,1\n-1,0.5,0.1\n1,1,0.3\n-1,-1,-0.3\n"
NOTE = 'begin */ #error ??/\n1,2,3\nlinearity 1 1 "µ,=1+1\r\x1b end \\'


@pytest.fixture
def read(tmp_path):
    def run(name, content, dimension=2):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return load_set(tmp_path / name, dimension=dimension)

    return run


@pytest.mark.parametrize("name", ["set.csv", "set.ine", "set.mat"])
def test_frozen_samples(name):
    assert load_set(SAMPLES / name) == SET


def test_vertices(read):
    assert load_set(SAMPLES / "vertices.mat") == POINTS
    assert load_set(SAMPLES / "vertices_text.mat") == POINTS
    assert read("v.json", '{"V": [[0, 0], [1, 0.1], ["-1/2", 2]], "name": "v"}') == POINTS
    assert read("v.csv", "0 0\n1 0.1\n-0.5 2") == POINTS
    assert read("v.csv", "x1 (m),x2 [m/s]\n0,0\n1,0.1\n-0.5,2", None) == POINTS
    ext = "V-representation\nbegin\n***** 3 rational\n1 0 0\n1 1 1/10\n1 -1/2 2\nend\n*Totals"
    assert read("v.ext", ext) == POINTS


def test_json_forms(read):
    table = {"A": [[1, 0], [-1, 0.5]], "b": [[1], [0.1]], "Aeq": [[1, 1]], "beq": 0.3, "note": ""}
    assert read("s.json", json.dumps(table)) == SET
    box = read("s.json", '{"lower": ["-inf", 0], "upper": [2, Infinity]}')
    assert box == {"H": ((1, 0), (0, -1)), "h": (2, 0)}
    export = '{"H": [[1, 0]], "h": ["1/3"], "bound": "inner", "inner": {}, "outer": {}}'
    assert read("s.json", export) == {"H": ((1, 0),), "h": (F(1, 3),)}


@pytest.mark.parametrize(
    "content",
    [
        BODY,
        BODY.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-8-sig"),
        BODY.replace(",", "\t").replace("-", "−").encode("utf-16"),
        BODY.replace(",", "   ").replace("\n", "\r"),
        BODY.replace("0.5", '"0,5"').replace("0.1", '"0,1"').replace("0.3", "3/10"),
        ("Safe set, in µm\n,,\nfirst,second,limit\n\n" + BODY + ",,\n").encode("cp1252"),
        "sep=;\n" + BODY.replace(",", ";"),
        "# H1,H2,h\n" + BODY + "0,1,inf\n",
        "".join(f",{line},\n" for line in ("a1,a2,b\n" + BODY).split()),
    ],
)
def test_csv_as_people_save_it(read, content):
    assert read("S.CSV", content) == SET


INE = (SAMPLES / "set.ine").read_text()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("s.csv", "0,1,2\n" + BODY, "pandas"),
        ("s.csv", ",x1,x2\n0,5,6\n1,7,8", "counts the lines"),
        ("s.csv", "x1,x2\n1,5,6\n2,7,8", "names 2 columns"),
        ("s.csv", "x1,x2,x3\n" + BODY, "has 3 entries, expected 2"),
        ("s.csv", "b,A1,A2\n" + BODY, "must be the last"),
        ("s.csv", "H2,H1,h\n" + BODY, "out of order"),
        ("s.csv", "H1,H2\n1,0\n0,1", "column h is missing"),
        ("s.csv", "1,0,\n0,1,", "empty column"),
        ("s.csv", "1 m,0 m,2 m\n" + BODY, "line 1, column 1"),
        ("s.csv", "1;0;1,234", "thousands"),
        ("s.csv", "1;0;1.234", "thousands"),
        ("s.csv", "1;0.5;1,5", "also has points"),
        ("s.csv", "1,O,1\n" + BODY, "line 1, column 2"),
        ("s.csv", "#REF!,0,1\n" + BODY, "line 1, column 1"),
        ("s.csv", "NaN,NaN,NaN\n" + BODY, "NaN"),
        ("s.csv", BODY + "1,,2", "line 5, column 2"),
        ("s.csv", BODY + "1,2,", "line 5: has 2 cells"),
        ("s.csv", "1,2,3,4", "has 4 columns"),
        ("s.csv", "H1,H2,h", "no line of numbers"),
        ("s.csv", b"PK\x03\x04", "workbook"),
        ("s.ine", INE.replace("3 3", "4 3"), "announces 4 by 3"),
        ("s.ine", INE.replace("linearity 1", "linearity 2"), "a count"),
        ("s.ine", INE.replace("linearity", "linarity"), "may change the set"),
        ("s.ine", INE + "nonnegative", "may change the set"),
        ("s.ine", INE.replace("H-", "V-"), "ray or a line"),
        ("s.ine", INE.replace("end", ""), "'end'"),
        ("s.ext", INE.replace("H-representation", ""), "add the line"),
        ("s.json", '{"H": [[1, 0]], "h": [1], "Hee": []}', "unknown key 'Hee'"),
        ("s.json", '{"H": [[1, 0]]}', "'h' is missing"),
        ("s.json", '{"vertices": []}', "at least one"),
        ("s.json", '{"format": {"name": "exactrpi-certificate"}}', "exactrpi export"),
        ("s.json", (SAMPLES / "format1.json").read_text(), "looks like a problem"),
        ("s.xlsx", "", "must end in"),
        ("s.mat", (SAMPLES / "refused_v4.mat").read_bytes(), "-v7"),
        ("s.mat", (SAMPLES / "refused_complex.mat").read_bytes(), "V: is complex"),
        ("s.mat", (SAMPLES / "refused_huge.mat").read_bytes(), "limit"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_refusals_name_the_file_and_the_cause(read, name, content, message):
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        read(name, content)


def test_a_csv_file_must_say_what_the_dimension_cannot(read):
    with pytest.raises(InputError, match="add the header"):
        read("s.csv", BODY, None)
    with pytest.raises(InputError, match="decimal commas"):
        read("s.csv", "1,5\n-2,5", 1)


@pytest.mark.parametrize("suffix", [".json", ".csv", ".ine"])
def test_exact_sets_read_back(read, tmp_path, suffix):
    S = Polyhedron([[F(1, 3), F(-(3**40_000), 7**20_000)], ["1e-400", 0]], [1, "-2.5"])
    save_set(S, tmp_path / f"saved{suffix}")
    assert load_set(tmp_path / f"saved{suffix}") == {"H": S.H, "h": S.h}
    assert read(f"s{suffix}", encode_set(H, h, suffix, numbers="exact", note=NOTE), None) == SET


@pytest.mark.parametrize("numbers", ["double", "single"])
@pytest.mark.parametrize("suffix", [".json", ".csv", ".ine", ".mat", ".npz"])
def test_rounded_sets_read_back(read, tmp_path, suffix, numbers):
    assert read(f"s{suffix}", encode_set(H, h, suffix, numbers=numbers, note=NOTE), None) == SET
    save_set(SimpleNamespace(H=H, h=h, numbers=numbers), tmp_path / f"saved{suffix}")
    saved = (tmp_path / f"saved{suffix}").read_bytes()
    assert saved == encode_set(H, h, suffix, numbers=numbers, note="")


def test_json_is_text_when_exact_and_numbers_when_rounded():
    exact = json.loads(encode_set(H[:2], h[:2], ".json", numbers="exact", note=""))
    assert exact == {"H": [["1", "0"], ["-1", "0.5"]], "h": ["1", "0.1"]}
    rounded = json.loads(encode_set(H[:2], h[:2], ".json", numbers="double", note=NOTE))
    assert rounded == {"H": [[1, 0], [-1, 0.5]], "h": [1, 0.1], "note": NOTE}


def test_single_precision_is_rounded_once():
    just_above_a_tie = 1 + F(1, 2**24) + F(1, 10**30)
    data = encode_set(((just_above_a_tie,),), (F(1),), ".npz", numbers="single", note="")
    stored = np.load(io.BytesIO(data))["H"]
    assert stored.dtype == np.float32 and stored.item() == 1 + 2**-23


@pytest.mark.parametrize(
    ("value", "suffix", "numbers", "message"),
    [
        *((1, suffix, "exact", "--rounded") for suffix in (".mat", ".npz", ".h")),
        (1, ".xlsx", "exact", "one of"),
        ("1/3", ".json", "double", "terminating"),
        ("1e39", ".h", "single", "range"),
        ("1e-400", ".mat", "double", "range"),
    ],
)
def test_nothing_is_written_with_other_values(value, suffix, numbers, message):
    with pytest.raises(InputError, match=message):
        encode_set(((F(value),),), (F(1),), suffix, numbers=numbers, note="")


@pytest.mark.parametrize(
    "error",
    [
        *("#NV", "#WERT!", "#N/A", "#¡VALOR!", "#¿NOMBRE?", "#Н/Д", "#ЗНАЧ!", "#名前?", "#Δ/Υ"),
        *("#PUUTTUU!", "#NENÍ_K_DISPOZICI", "#Fehler", "####", "Err:502", "Fehler:502", "NA"),
    ],
)
def test_a_row_with_a_spreadsheet_error_is_never_dropped(read, error):
    for delimiter in ",;\t ":
        rows = BODY.replace(",", delimiter).splitlines()
        for broken in ([error] * 3, [error, "0", "1"], [f'"{error}"'] * 3):
            for at in (0, 2, 4):
                with pytest.raises(InputError, match=f"line {at + 1}, column 1"):
                    read("s.csv", "\n".join([*rows[:at], delimiter.join(broken), *rows[at:]]))


def test_an_error_alone_on_its_line(read):
    for error in ("#NV", "#Н/Д", "#ЗНАЧ!", "#¿NOMBRE?"):
        with pytest.raises(InputError, match=f"line 5: has 1 cells.*{error}"):
            read("s.csv", BODY + error)
    with pytest.raises(InputError, match="line 2, column 1: '#NV' is a spreadsheet's error"):
        read("s.csv", "1\n#NV\n-1", 1)


@pytest.mark.parametrize(
    "comment", ["#", "#####", "#TODO", "#H1,H2,h", "#1,0,7", "# NV,0,1", "#see below, 3", "%1,0,7"]
)
def test_comments_stay_comments(read, comment):
    assert read("s.csv", f"{comment}\n{BODY}{comment}") == SET


@pytest.mark.parametrize(
    "content",
    [
        "lower,upper\n-1,3\n-inf,2",
        "# lb ub\n-1 3\n-inf 2",
        "Upper bound [m];Lower bound [m]\n3;-1\n2;-Inf",
        "xmin,xmax\n-1,3\n-inf,2",
    ],
)
def test_a_table_of_bounds_is_a_box(read, content):
    assert read("s.csv", content) == {"H": ((1, 0), (0, 1), (-1, 0)), "h": (3, 2, 1)}


def test_bounds_are_not_taken_for_anything_else_in_silence(read):
    with pytest.raises(InputError, match="just the two columns"):
        read("s.csv", "state,lower,upper\n1,-1,1\n2,-2,2")
    with pytest.raises(InputError, match="has 3 entries, expected 2"):
        read("s.csv", "lower,upper\n-1,1\n-2,2\n-3,3")
    for content in ("unten,oben\n-1,1\n-2,2", "-1,-2\n1,2"):
        with pytest.warns(InputWarning, match="two vertices"):
            assert len(read("s.csv", content)["vertices"]) == 2


TRIANGLE = {"H": ((6, 1), (-1, 0), (0, -1)), "h": (3, 0, 0)}
DIAGONAL = {"H": ((1, 0), (-1, 0), (1, -1), (-1, 1)), "h": (1, 1, 0, 0)}
CDDEXEC_OUTPUTS = {
    "rep-of-segment": {"vertices": ((F(1, 30), F(4, 15)), (1, F(-7, 10)))},
    "repall-of-segment": SET,
    "redcheck-of-segment": SET,
    "redcheck-of-implicit-equality": SET,
    "rep-of-diagonal": DIAGONAL,
    "repall-of-diagonal": DIAGONAL,
    "rep-of-triangle": TRIANGLE,
    "repall-of-triangle": TRIANGLE,
}


def cddexec_output(case):
    return (SAMPLES / "cddexec" / f"{case}.out").read_text()


@pytest.mark.parametrize("name", ["s.ine", "s.ext", "s.txt", "s.out"])
@pytest.mark.parametrize("case", CDDEXEC_OUTPUTS)
def test_the_output_of_cddexec(read, name, case):
    assert read(name, cddexec_output(case)) == CDDEXEC_OUTPUTS[case]


def test_tables_of_cddexec_need_no_title(read):
    lines = cddexec_output("repall-of-segment").splitlines(keepends=True)
    assert read("s.ine", "".join(line for line in lines if "_file:" not in line)) == SET


def test_two_outputs_of_cddexec_in_one_file_are_refused(read):
    with pytest.raises(InputError, match="one line 'begin'"):
        read("s.ine", cddexec_output("rep-of-triangle") + cddexec_output("rep-of-segment"))


def test_a_set_for_each_node(read, tmp_path):
    nodes = {"nodes": [SET, None, {"H": (), "h": ()}, {"H": H[:1], "h": h[:1]}]}
    save_set(nodes, tmp_path / "s.json")
    assert load_set(tmp_path / "s.json") == nodes
    pairs = [node and (node["H"], node["h"]) for node in nodes["nodes"]]
    for suffix in (".json", ".h"):
        data = encode_nodes(pairs, suffix, dimension=2, numbers="single", note=NOTE)
        assert read(f"s{suffix}", data, None) == nodes
    with pytest.raises(InputError, match="holds one set"):
        save_set(nodes, tmp_path / "s.csv")
    with pytest.raises(InputError, match=r"nodes\[1\].*has 1 entries, expected 2"):
        read("s.json", '{"nodes": [{"V": [[0, 0]]}, {"V": [[0]]}]}', None)


def test_what_was_loaded_and_a_pair_can_be_saved(tmp_path):
    for S in (SET, (H, h)):
        save_set(S, tmp_path / "s.csv")
        assert load_set(tmp_path / "s.csv") == SET


def test_arguments_of_the_wrong_type(tmp_path):
    path = SAMPLES / "set.csv"
    calls = {
        "path of a file": [lambda: load_set(None), lambda: load_set(0), lambda: save_set("s", SET)],
        "dimension": [lambda: load_set(path, dimension="2"), lambda: load_set(path, dimension=0)],
        "variable": [lambda: load_set(path, variable=1), lambda: load_set(path, variable="H")],
        "binary": [lambda: load_set(path, binary="no")],
        "expected a set": [lambda: save_set(3, tmp_path / "s.csv")],
        "half-spaces": [lambda: save_set(POINTS, tmp_path / "s.csv")],
        "prefix": [lambda: save_set(SET, tmp_path / "s.h", prefix=1)],
        "cannot be written": [lambda: save_set(SET, "\0.csv")],
    }
    for message, group in calls.items():
        for call in group:
            with pytest.raises(InputError, match=message):
                call()
    assert not list(tmp_path.iterdir())
