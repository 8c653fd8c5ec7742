"""The commands for inputs, and what the other commands do with their certificates."""

import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from plants import UNSTABLE, published
from problems import ROOT, cube

import exactrpi
from exactrpi import Rejected, check

PLANT = ROOT / "benchmarks" / "problems" / "inputs" / "double-integrator.json"


def write(name, data):
    Path(name).write_text(json.dumps(data, default=str))
    return name


def test_from_a_plant_to_a_header_and_a_report(command):
    status, data, _ = command("control-invariant", PLANT, "-o", "C.json", "--json")
    assert (status, data["status"], data["gap"]) == (0, "determined", 0)
    assert (data["index"], data["facets"]) == (6, 14) and "index" in data["unconfirmed"]
    assert command("check", "C.json", "--problem", PLANT, "--require", "maximal")[0] == 0
    assert command("export", "C.json", "-o", "C.h", "--single")[0] == 0
    assert command("crosscheck", PLANT, "C.h", "-o", "S.json", "--json")[1]["invariant"] is True
    status, data, _ = command(
        "controllable", PLANT, "C.json", "--steps", 2, "-o", "K.json", "--json"
    )
    assert (status, data["facets"]) == (0, 14) and check("K.json").set.equals(check("C.json").set)
    assert (
        command("report", "C.json", "C.h.cert.json", "S.json", "K.json", "-o", "all.html")[0] == 0
    )
    page = Path("all.html").read_text()
    assert "control-invariant" in page and "steered into the target in 2 steps" in page


def test_a_gap_that_is_not_met_exits_3_and_keeps_the_set(command):
    plant = write("p.json", {"A": [[2]], "B": [[1]], "X": cube(1, 5), "U": cube(1)})
    status, text, _ = command(
        "control-invariant", plant, "--gap", 0, "--max-steps", 15, "-o", "S.json"
    )
    assert status == 3 and "NOT met" in text
    assert command("check", "S.json", "--require", "safe")[0] == 0


def test_the_state_from_which_no_input_helps_is_shown(command):
    words = ["crosscheck", UNSTABLE, write("S.json", cube(2, 5)), "--max-steps", 2, "-o", "c.json"]
    status, text, _ = command(*words)
    assert status == 1 and "no input helps" in text
    assert command(*words, "--json")[1]["counterexamples"]["invariant"]["demands"]
    command("report", "c.json", "-o", "c.html")
    assert "not control-invariant" in Path("c.html").read_text()


def test_a_controllable_set_is_never_exported_as_safe(command):
    plant = write("p.json", {"A": [[1]], "B": [[1]], "U": cube(1)})
    assert (
        command("controllable", plant, write("T.json", cube(1)), "--steps", 2, "-o", "K.json")[0]
        == 0
    )
    command("export", "K.json", "-o", "set.json")
    assert "NOT proven invariant" in json.loads(Path("set.json").read_text())["note"]
    assert command("check", "K.json", "--require", "safe")[0] == 3


@pytest.mark.parametrize("option, name", [("--rounded", "K.npz"), ("--single", "K.h")])
def test_a_controllable_set_is_rounded_inwards(option, name, command):
    command("controllable", PLANT, write("T.json", cube(2, "1/3")), "--steps", 3, "-o", "K.json")
    status, data, _ = command("export", "K.json", "-o", name, option, "--json")
    assert (status, data["certificate"]) == (0, None) and not Path(f"{name}.cert.json").exists()
    assert "NOT proven invariant" in data["note"] and "outside the checker" in data["note"]
    K, rounded = check("K.json"), exactrpi.load_set(name, binary=True)
    inner = exactrpi.Polyhedron(rounded["H"], rounded["h"])
    assert all(map(K.set.contains, inner.vertices()))
    assert all(inner.contains([v * Fraction("0.9999") for v in x]) for x in K.set.vertices())
    assert command("export", "K.json", "-o", "K.csv", "--digits", 4)[0] == 2
    with pytest.raises(exactrpi.InputError, match="not proven invariant"):
        exactrpi.rounded_set(K)


def test_a_target_certificate_is_checked(command):
    document = exactrpi.control_invariant(published("double-integrator")).certificate
    document["claim"]["set"]["h"][0] = "6"
    assert command("controllable", PLANT, write("C.json", document), "--steps", 1)[0] == 4
    Path("cut.json").write_text(json.dumps(document)[:300])
    assert command("controllable", PLANT, "cut.json", "--steps", 1)[0] == 4


@pytest.mark.parametrize("factor", [Fraction(999_999, 10**6), Fraction(1_000_001, 10**6)])
def test_the_checker_rejects_any_moved_row_of_an_exact_set(factor):
    plant = published("double-integrator")
    for result in (exactrpi.control_invariant(plant), exactrpi.controllable(plant, cube(2), 2)):
        for i, offset in enumerate(result.h):
            document = result.certificate
            document["claim"]["set"]["h"][i] = str(offset * factor)
            with pytest.raises(Rejected):
                check(document)


def test_the_benchmark_runs_and_its_rival_agrees():
    words = [sys.executable, ROOT / "benchmarks" / "inputs.py", "chain2-s2"]
    table = subprocess.run(words, capture_output=True, text=True, check=True).stdout
    assert "| determined | 1 | 6 |" in table and "×)" in table
