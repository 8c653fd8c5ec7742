"""exactrpi.m in real Octave, which starts once and runs calls.m. MPT3's classes are mocks."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import exactrpi
from exactrpi.formats import matlab
from exactrpi.matlab import FOLDER

pytestmark = pytest.mark.skipif(not shutil.which("octave-cli"), reason="Octave is not installed")
AWKWARD = "a b'\"$HOME`;%"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("octave")
    (scratch := folder / AWKWARD).mkdir()
    (program := folder / f"{AWKWARD}.run").symlink_to(Path(sys.executable).with_name("exactrpi"))
    settings = os.environ | {"TMPDIR": str(scratch), "EXACTRPI_PROGRAM": str(program)}
    words = ["--norc", "--no-history", "-p", FOLDER, "-p", Path(__file__).parent, "--eval", "calls"]
    done = subprocess.run(["octave-cli", *words], cwd=folder, env=settings, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return folder


@pytest.fixture(scope="module")
def seen(folder):
    return matlab.parse((folder / "seen.mat").read_bytes())


def test_the_design_arrives_with_every_digit_and_the_set_comes_back_so(folder, seen):
    problem = exactrpi.closed_loop(
        [[0, 1], ["-k", -0.2]],
        [[0], ["k/10"]],
        [[0.1 + 0.2, 4]],
        feedback="u = -Kx",
        parameters={"k": 1 / 3},
        states=["gap", "speed"],
        X=["gap <= 2 + speed", "-3 <= gap <= 3"],
    )
    result = seen["certified"]
    assert result["exit_status"] == 0 and result["problem_sha256"] == problem.sha256
    H, h = exactrpi.rounded_set(exactrpi.check(folder / seen["name"])).to_arrays()
    assert np.array_equal(result["set"]["H"], H) and np.array_equal(result["set"]["h"][:, 0], h)
    assert seen["checked"]["valid"] and seen["checked"]["exit_status"] == 0


def test_text_stays_text_and_nothing_is_left_behind(folder, seen):
    assert seen["certified"]["name"] == seen["name"] and seen["name"].endswith("é.json")
    assert set(os.listdir(folder)) == {AWKWARD, f"{AWKWARD}.run", seen["name"], "seen.mat"}
    assert os.listdir(folder / AWKWARD) == []


def test_a_tube_for_the_objects_of_mpt3(seen):
    result = seen["tube"]
    limits = [(row["signal"], row["original"]) for row in result["constraints"]]
    assert limits == [("X", "4"), ("X", "3"), ("U", "2")] and result["mpc"]["R"] == 1 / 3
    assert result["mpc"]["X_h"][:, 0] == pytest.approx([3.5, 2.5], abs=0.01)
    assert AWKWARD not in result["text"] and result["certificates"] == []


def test_an_outer_bound_does_not_look_like_a_safe_set(seen):
    result = seen["undecided"]
    assert result["exit_status"] == 3 and result["set"].size == 0
    assert result["unproven_set"]["H"].shape[1] == 2 and "NOT" in result["unproven_set"]["note"]


def test_errors_are_raised_with_our_message(seen):
    assert seen["bad"].startswith("exactrpi:input exactrpi: struct 1: top level: unknown key 'w'")
    assert "double braces" in seen["braces"] and "rate of change" in seen["rate"]
    assert seen["absent"].startswith("exactrpi:program")


def test_the_systems_of_the_control_package(seen):
    if "sampled" not in seen:
        pytest.skip("Octave's control package is not installed")
    assert "Sampled every 0.5" in seen["sampled"]["text"] and "level" in seen["sampled"]["text"]
    problem = exactrpi.closed_loop(1, 1, 0.5, feedback="u = -Kx", X=[-1, 1])
    assert problem.sha256 in seen["discrete"]["text"]
