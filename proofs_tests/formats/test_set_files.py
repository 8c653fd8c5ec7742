"""Set files are read as meant or refused, and are written so that they read back."""

import io
import json
import shutil
import subprocess
from fractions import Fraction as F
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from exactrpi import InputError, Polyhedron, load_set, save_set
from exactrpi.formats.set_file import encode_set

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


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
@pytest.mark.parametrize(("numbers", "kind"), [("double", np.float64), ("single", np.float32)])
def test_the_header_compiles_to_the_nearest_floats(tmp_path, numbers, kind):
    offsets = (F("1e-30"), F(10**25), *h[2:])
    (tmp_path / "s.h").write_bytes(encode_set(H, offsets, ".h", numbers=numbers, note=NOTE))
    (tmp_path / "main.c").write_text(
        '#include <stdio.h>\n#include "s.h"\nint main(void) { int i;\n'
        'for (i = 0; i < EXACTRPI_ROWS; i++) printf("%a %a ", exactrpi_H[i][1], exactrpi_h[i]);\n'
        "return 0; }\n"
    )
    subprocess.run(["cc", "-std=c99", "-Wall", "-Werror", "main.c"], cwd=tmp_path, check=True)
    words = subprocess.run([tmp_path / "a.out"], capture_output=True, text=True).stdout.split()
    expected = [float(kind(float(v))) for a, b in zip(H, offsets, strict=True) for v in (a[1], b)]
    assert list(map(float.fromhex, words)) == expected
