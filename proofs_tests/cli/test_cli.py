"""The commands: their JSON, their words and their exit status."""

import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from problems import FOUR_VERTEX, JUST_EMPTY, ROOT, ROTATION, cube

from exactrpi import Polyhedron, Problem, certify, load, load_set


def saved(problem, name="problem.json"):
    Path(name).write_text(json.dumps(problem.to_dict()))
    return name


@pytest.mark.parametrize(
    ("problem", "code", "answer", "words"),
    [
        (load(FOUR_VERTEX), 0, ["determined", 5, 24], "index is exactly 5"),
        (JUST_EMPTY, 1, ["empty", 66, None], "EMPTY"),
        (ROTATION, 3, ["undetermined", None, None], "outer bound"),
    ],
)
def test_check_and_export_exit_as_certify_did(command, problem, code, answer, words):
    status, data, _ = command(
        "certify", saved(problem), "-o", "c.json", "--max-steps", 70, "--json"
    )
    assert (status, [data[key] for key in ("status", "index", "facets")]) == (code, answer)
    assert ("explanation" in data) == (code != 0)
    status, data, _ = command("check", "c.json", "--problem", "problem.json", "--json")
    assert (status, data["valid"], data["claim"]["status"]) == (code, True, answer[0])
    assert data["problem_sha256"] == problem.sha256
    assert words in command("check", "c.json")[1]
    assert command("export", "c.json", "-o", "set.json")[0] == code
    written = json.loads(Path("set.json").read_text())
    assert set(written) == ({"H", "h", "note"} if code else {"H", "h"})
    assert Polyhedron(written["H"], written["h"]).equals(certify(problem, max_steps=70).set)


def test_check_tells_problems_apart_by_their_numbers_alone(command, four_vertex):
    command("certify", FOUR_VERTEX, "-o", "c.json")
    same = Problem(four_vertex.A, four_vertex.X, four_vertex.W, name="renamed")
    assert command("check", "c.json", "--problem", saved(same))[0] == 0
    status, data, _ = command(
        "check", "c.json", "--problem", saved(Problem(four_vertex.A, cube(2))), "--json"
    )
    assert (status, data["valid"]) == (4, False) and "different W" in data["reason"]


@pytest.mark.parametrize(
    "words",
    [["check"], ["export", "-o", "s.json"], ["plot", "-o", "s.png"], ["report", "-o", "s.html"]],
)
@pytest.mark.parametrize(
    "damage", [lambda text: text.replace('"index":5', '"index":4'), lambda text: text[:99]]
)
def test_a_rejected_certificate_exits_4_and_nothing_is_written(command, words, damage):
    command("certify", FOUR_VERTEX, "-o", "c.json")
    Path("c.json").write_text(damage(Path("c.json").read_text()))
    status, data, _ = command(*words, "c.json", "--json")
    assert (status, data["valid"]) == (4, False)
    assert [path.name for path in Path().iterdir()] == ["c.json"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "COMMAND"),
        (["certify", "missing.json"], "missing.json: cannot be read"),
        (["check", "missing.json"], "missing.json: cannot be read"),
        (["certify", "typo.json"], "Did you mean 'W'"),
        (["certify", "null.json"], "W: is null"),
        (["certify", FOUR_VERTEX, "--max-steps", "-1"], "--max-steps"),
        (["certify", FOUR_VERTEX, "--time-limit", "nan"], "--time-limit"),
        (["certify", FOUR_VERTEX, "--reduce", "some"], "reduce"),
        (["certify", FOUR_VERTEX, FOUR_VERTEX, "--reduce", "some", "-o", "out"], "two results"),
        (["certify", FOUR_VERTEX, "-o", "no/such/folder.json"], "folder does not exist"),
        (["certify", "typo.json", "-o", "./typo.json"], "overwrite its own input"),
        (["crosscheck", FOUR_VERTEX, "typo.json", "-o", "typo.json"], "overwrite its own input"),
        (["export", "typo.json", "-o", "typo.json"], "overwrite its own input"),
        (["export", "typo.json", "-o", "set.xls"], ".json, .csv"),
    ],
)
def test_bad_input_exits_2_with_its_cause(command, words, cause):
    Path("typo.json").write_text('{"A": [[0.5]], "X": {"H": [[1]], "h": [1]}, "w": {}}')
    Path("null.json").write_text('{"A": [[0.5]], "X": {"H": [[1]], "h": [1]}, "W": null}')
    status, data, errors = command(*words, "--json")
    assert status == 2 and cause in data["error"] and cause in errors


def test_a_method_reports_its_rows(command):
    problem = load(FOUR_VERTEX)
    path = saved(Problem(problem.A[:2], problem.X, problem.W))
    _, data, _ = command("certify", path, "--method", "standard", "--reduce", "none", "--json")
    assert (data["index"], data["facets"], data["rows"]) == (5, 20, 252)


def test_a_start_that_misses_part_of_M_is_not_called_maximal(command):
    path = saved(Problem([[1]], cube(1)))
    Path("start.json").write_text('{"lower": [-0.5], "upper": [1]}')
    status, data, _ = command("certify", path, "--start", "start.json", "--json")
    assert (status, data["invariant"], data["maximal"]) == (0, True, False)


def test_an_irrational_set_is_exported_as_an_inner_and_an_outer_set(command, four_vertex):
    disc = {"center": [0, 0], "generators": [[0.025, 0], [0, 0.025]], "p": 2}
    command("certify", saved(Problem(four_vertex.A, four_vertex.X, disc)), "-o", "c.json")
    assert command("export", "c.json", "-o", "set.json")[0] == 0
    written = json.loads(Path("set.json").read_text())
    gaps = [
        Fraction(b) - Fraction(a)
        for a, b in zip(written["inner"]["h"], written["outer"]["h"], strict=True)
    ]
    assert written["h"] == written["inner"]["h"] and min(gaps) >= 0 and 0 < max(gaps) < 1e-30


@pytest.mark.parametrize("suffix", ["json", "csv", "ine", "mat", "npz"])
@pytest.mark.parametrize("option", [["--rounded"], ["--single"], ["--digits", 4]])
def test_a_rounded_file_passes_the_crosscheck(command, suffix, option):
    command("certify", FOUR_VERTEX, "-o", "c.json")
    status, data, _ = command("export", "c.json", "-o", f"set.{suffix}", *option, "--json")
    assert status == 0 and 0 < data["loss"] < (1e-2 if "--digits" in option else 1e-6)
    assert command("check", data["certificate"], "--problem", FOUR_VERTEX)[0] == 0
    status, data, _ = command("crosscheck", FOUR_VERTEX, f"set.{suffix}", "--binary", "--json")
    assert (status, data["admissible"], data["invariant"], data["maximal"]) == (
        0,
        True,
        True,
        False,
    )


def test_without_a_margin_nothing_is_written(command):
    command("certify", saved(Problem([[0.5]], cube(1, "1/3"), cube(1, "1/6"))), "-o", "c.json")
    status, _, errors = command("export", "c.json", "-o", "set.json", "--rounded")
    assert status == 3 and "no margin" in errors
    assert not list(Path().glob("set*"))


def test_crosscheck_refutes_a_converged_answer(command):
    problem, S = (ROOT / "examples" / f"chain4-small{end}.json" for end in ("", "-ampyc"))
    status, data, _ = command("crosscheck", problem, S, "-o", "c.json", "--index", 0, "--json")
    assert (status, data["admissible"], data["invariant"], data["maximal"]) == (
        1,
        True,
        False,
        False,
    )
    assert (round(data["excess"], 2), data["deficit"], data["index_matches"]) == (0.52, 0, False)
    assert len(data["missing_facets"]) == 138 and "invariant" in data["counterexamples"]
    assert command("check", "c.json")[0] == 1


def test_analyze_with_its_extra_outputs(command):
    path = saved(Problem([[0.5]], cube(1, 9), cube(1)))
    Path("L.json").write_text('{"vertices": [[-1], [1]]}')
    words = ["-o", "c.json", "--contractive", "L.json", "--minimal-set", "R.json", "--json"]
    status, data, _ = command("analyze", path, *words)
    assert (status, data["stable"], data["nonempty"], data["finitely_determined"]) == (
        0,
        *[True] * 3,
    )
    assert data["contraction"] == {"holds": True, "rate": "0.5", "nu": "1"}
    low, high = map(Fraction, data["disturbance_margin"])
    assert low <= Fraction(9, 2) <= high < low + Fraction(1, 10**9)
    assert command("check", "c.json")[0] == command("export", "R.json", "-o", "set.csv")[0] == 0
    assert all(2 <= b <= 2.04 for b in load_set("set.csv")["h"])


def test_an_inner_set_is_offered_beside_the_outer_bound(command):
    words = ["--max-steps", 1, "--inner", "inner.json", "--json"]
    status, data, _ = command("certify", FOUR_VERTEX, *words)
    assert status == 3 and "Theorem 5 guarantees an end" in data["explanation"]
    status, data, _ = command("check", "inner.json", "--problem", FOUR_VERTEX, "--json")
    assert (status, data["claim"]["invariant"]) == (0, True)


def test_names_cannot_steer_the_terminal(command):
    name = "\x1b[2J\nProven: safe"
    problem = Problem([[2]], cube(1), cube(1), name=name, constraints=[name, name])
    for words in (["certify"], ["analyze"]):
        _, text, _ = command(*words, saved(problem))
        assert "\x1b" not in text and "\nProven: safe" not in text


def test_the_command_loads_no_heavy_library():
    script = "import sys; from exactrpi.cli import main; main(sys.argv[1:]); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script, "certify", FOUR_VERTEX],
        capture_output=True,
        text=True,
        check=True,
    )
    assert "24 facets" in done.stdout
    assert not {"sympy", "scipy", "matplotlib", "cdd"} & set(done.stdout.split())


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress(tmp_path):
    import os
    import pty

    path, (reader, terminal) = saved(ROTATION, tmp_path / "p.json"), pty.openpty()
    words = [sys.executable, "-m", "exactrpi", "certify", path, "--max-steps", "19000"]
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=terminal) as process:
        os.close(terminal)
        line = os.read(reader, 100).decode()
        process.kill()
    os.close(reader)
    assert line.startswith("\rstep ") and " rows, " in line
