"""Ellipsoids in set files, C headers, pictures and reports."""

import json
import platform
import re
import shutil
import subprocess
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pytest

from exactrpi import InputError, InputWarning, Problem, check, crosscheck, load_set, save_set
from exactrpi.certificate import verified
from exactrpi.geometry.number_formats import nearest
from exactrpi.plots.ellipse import ellipse_points

X, W = ({"lower": [-r] * 3, "upper": [r] * 3} for r in (2, 0.01))
PLANT = {"A": (np.eye(3) / 2).tolist(), "X": X, "W": W, "states": ["a", "b", "c"]}
P = [[1.1, 0.3, 0], [0.3, 0.7, 0.1], [0, 0.1, 0.9]]
GIVEN = {"P": P, "center": [0.1, 0, 0]}


def read(tmp_path, table, **options):
    (path := tmp_path / "set.json").write_text(json.dumps(table))
    return load_set(path, **options)


def test_the_forms_that_are_read(tmp_path):
    table = {"P": ((2, F("1.0000001")), (F("1.0000001"), 3)), "center": (0, 0), "level": 1}
    uneven = [[2, 1], [1.0000002, 3]]
    assert read(tmp_path, {"P": uneven}) == read(tmp_path, {"Xf": {"P": uneven}}) == table
    assert read(tmp_path, {"P": uneven, "K": [[1, 2]]}, variable="P") == table
    assert read(tmp_path, {"P_inverse": 4, "level": 2, "center": 1})["P"] == ((F(1, 4),),)
    assert "H" in read(tmp_path, {"P": uneven, "H": [[1, 0]], "h": [1]})
    moved = read(tmp_path, GIVEN | {"states": ["b", "c", "a"]}, problem=Problem(**PLANT))
    assert moved["center"] == (0, F("0.1"), 0) and moved["P"][0] == (F("0.9"), 0, F("0.1"))
    with pytest.warns(InputWarning, match="name the matrix P"):
        read(tmp_path, {"S": uneven}, dimension=2)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"Q": P}, "its inverse"),
        ({"P": P, "alpha": 3}, "passes over 'alpha'"),
        ({"P": P, "P_inverse": P}, "not both"),
        ({"P": np.linalg.cholesky(P).tolist()}, "not symmetric"),
        ({"P": [[1, 1, 0], [1, 1, 0], [0, 0, 1]]}, "not positive definite"),
        ({"P": [[1]]}, "expected 3 by 3"),
        ({"P": P, "center": [0]}, "expected 3"),
        ({"P": P, "level": 0}, "must be positive"),
    ],
)
def test_what_is_refused(tmp_path, table, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, table, dimension=3)


@pytest.fixture
def judged(command):
    Path("plant.json").write_text(json.dumps(PLANT))
    Path("given.json").write_text(json.dumps(GIVEN))
    assert command("crosscheck", "plant.json", "given.json", "-o", "safe.json")[0] == 0
    status, reply, _ = command(
        "crosscheck", "plant.json", "given.json", "--level", 9, "-o", "unsafe.json", "--json"
    )
    assert (status, reply["admissible"], reply["safe_level"]) == (1, False, "2.42828")
    return command


@pytest.mark.parametrize("option", ["--rounded", "--single"])
@pytest.mark.parametrize("name", ["e.json", "e.mat", "e.npz"])
def test_a_file_holds_exactly_the_numbers_that_are_proven(judged, name, option):
    assert judged("export", "safe.json", "-o", name)[0] == (0 if name == "e.json" else 2)
    assert judged("export", "safe.json", "-o", name, option)[0] == 0
    proven, table = check(f"{name}.cert.json", require="safe"), load_set(name, binary=True)
    assert (table["P"], table["center"]) == (proven.P, proven.center)
    assert proven.to_arrays()[0] == pytest.approx(np.array(P))


def test_what_export_refuses_or_marks(judged):
    for words in (["e.csv"], ["e.h", "--digits", 3], ["e.json", "--common"]):
        assert judged("export", "safe.json", "-o", *words)[0] == 2
    assert judged("export", "unsafe.json", "-o", "e.json", "--rounded")[0] == 2
    assert judged("export", "unsafe.json", "-o", "e.json")[0] == 1
    assert "NOT safe" in json.loads(Path("e.json").read_text())["note"]


def test_reports(judged, monkeypatch):
    monkeypatch.setattr(verified, "find_program", lambda: None)
    for name, words in (("safe", "is invariant and safe"), ("unsafe", "breaks a constraint")):
        judged("report", f"{name}.json", "-o", "report.html")
        assert words in Path("report.html").read_text()


def test_the_outlines_of_a_projection_and_a_slice():
    S = crosscheck(Problem(**PLANT), GIVEN).set
    shadow = np.array(ellipse_points(S, [0, 1], None), float)
    assert shadow.max(axis=0) == pytest.approx(
        [0.1, 0] + np.diag(np.linalg.inv(P))[:2] ** 0.5, 1e-3
    )
    cut = ellipse_points(S, [0, 2], (0, F(1, 2), 0))
    assert [float(S.level_of([a, 0.5, c])) for a, c in cut] == pytest.approx([1] * 180)
    assert ellipse_points(S, [0, 2], (0, 2, 0)) == []


DRIVER = """
#include <fenv.h>
#include <stdio.h>
static const int modes[] = {FE_TONEAREST, FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
#define RUN(name, T) for (k = 0; k < COUNT; k++) { \\
    int (*volatile test)(const T *) = name##_contains; \\
    int m; T x[3]; \\
    if (!fread(x, sizeof x, 1, stdin)) return 1; \\
    for (m = 0; m < 4; m++) { fesetround(modes[m]); putchar('0' + test(x)); } \\
    putchar(' '); \\
}
int main(void) { int k; RUN(f, float) RUN(d, double) return 0; }
"""


def trial(folder, name, kind):
    """Write a thin ellipsoid's header. Returns states near its boundary, with allowed answers."""
    info, rng = np.finfo(kind), np.random.default_rng(1)
    thin = [[100.1, 99.7, 0.3], [99.7, 100.3, 0.1], [0.3, 0.1, 0.7]]
    *lines, center = (
        [nearest(F(v), info.nmant + 1) for v in line] for line in [*thin, [0.3, 0, 1]]
    )
    problem = Problem(np.zeros((3, 3)), {"upper": [9] * 3}, {"vertices": [center]})
    result = crosscheck(problem, {"P": lines, "center": center})
    save_set(result, path := folder / f"{name}.h", prefix=name)
    accepted = F(re.search(r"at most (\S+) gets 1", path.read_text())[1])
    assert 1 - accepted < 2e4 * info.eps
    units = rng.normal(size=(300, 3))
    units /= np.linalg.norm(units, axis=1)[:, None]
    units *= 1 + rng.choice([-1, 1], (300, 1)) * float(info.eps) * 10 ** rng.uniform(0, 5, (300, 1))
    root = np.linalg.cholesky(np.array(lines, float))
    states = (np.array(center, float) + units @ np.linalg.inv(root)).astype(kind)
    levels = [result.set.level_of([F(float(v)) for v in x]) for x in states]
    allowed = [b"0" if v > 1 else b"1" if v <= accepted else b"01" for v in levels]
    assert min(map(allowed.count, (b"0", b"1", b"01"))) > 20
    for k, value in enumerate([np.nan, np.inf, -np.inf, info.max]):
        states[k, k % 3], allowed[k] = value, b"0"
    return states.tobytes(), allowed


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_the_compiled_header_against_exact_membership(tmp_path):
    trials = [trial(tmp_path, "f", np.float32), trial(tmp_path, "d", np.float64)]
    (tmp_path / "main.c").write_text(f'#include "f.h"\n#include "d.h"\n#define COUNT 300{DRIVER}')
    builds = ["-O0 -Wall -Wextra -Wconversion -pedantic -Werror", "-O3 -ffast-math"]
    if platform.machine() == "x86_64" and platform.system() == "Linux":
        builds += ["-O2 -march=native -ffp-contract=fast", "-O2 -mfpmath=387"]
    given = b"".join(states for states, _ in trials)
    for flags in builds:
        subprocess.run(["cc", *flags.split(), "main.c", "-lm"], cwd=tmp_path, check=True)
        done = subprocess.run([tmp_path / "a.out"], input=given, capture_output=True, check=True)
        expected = [answers for _, allowed in trials for answers in allowed]
        for found, allowed in zip(done.stdout.split(), expected, strict=True):
            assert set(found) <= set(allowed), flags
