"""What the commands say beside their answer: warnings, what was read, causes and remedies."""

import json
import shlex
from pathlib import Path

import pytest
from problems import FOUR_VERTEX, ROTATION, cube

from exactrpi import Problem
from exactrpi.cli import cause_finder
from exactrpi.core import deadline

SPIRAL = Problem([[0.99, 0.05], [-0.05, 0.99]], cube(2), cube(2, "0.001"))


def saved(problem, name="my problem.json"):
    Path(name).write_text(json.dumps(problem.to_dict()))
    return name


@pytest.mark.parametrize(("name", "warned"), [("c.h", True), ("c.json", False), ("c.cert", False)])
def test_an_extension_that_promises_another_format_gets_a_warning(command, name, warned):
    status, data, errors = command("certify", FOUR_VERTEX, "-o", name, "--json")
    assert status == 0 and Path(name).exists()
    assert errors.startswith("exactrpi: warning: c.h: ") == warned == ("warnings" in data)
    assert errors.count("\n") == warned


def test_commands_say_what_they_read(command):
    Path("set.json").write_text('{"lower": [-1, -1], "upper": [1, 1]}')
    read = "Read: 2 states, 0 inputs, 4 vertices."
    assert command("certify", FOUR_VERTEX)[1].startswith(read)
    assert command("crosscheck", FOUR_VERTEX, "set.json", "--json")[1]["read"] == [
        read,
        "Read from set.json: 4 inequalities in (x1, x2).",
    ]
    assert read in command("certify", "missing.json", FOUR_VERTEX)[1].splitlines()[2]


def test_a_variable_picks_one_of_several_sets(command):
    Path("sets.json").write_text(json.dumps({"good": cube(1, 3), "bad": cube(1)}, default=str))
    path = saved(Problem([[0.5]], cube(1, 9), cube(1)))
    found = [command("crosscheck", path, "sets.json", "--variable", v)[0] for v in ("good", "bad")]
    assert found == [0, 1]


@pytest.mark.parametrize(
    "limits",
    [["--max-steps", 2], ["--max-steps=3", "--max-rows", 10], ["--time-limit", 0, "--max-rows=9"]],
)
def test_the_suggested_command_finishes_the_run(command, monkeypatch, limits):
    monkeypatch.setattr(deadline, "_GRACE", 600.0)
    status, data, _ = command("certify", "-o", "c.json", *limits, "--json", "--", saved(SPIRAL))
    program, *words = shlex.split(data["command"])
    assert (status, program) == (3, "exactrpi")
    status, data, _ = command(*words)
    assert (status, data["status"], data["certificate"]) == (0, "determined", "c.json")


def test_an_undecided_run_points_to_approximate(command):
    data = command("certify", saved(SPIRAL), "--max-steps", 1, "--json")[1]
    assert command(*shlex.split(data["approximate"])[1:])[0] == 0
    assert command("check", "safe.cert.json", "--require", "safe")[0] == 0


def test_no_command_is_suggested_without_a_guarantee(command):
    assert "command" not in command("certify", saved(ROTATION), "--max-steps", 2, "--json")[1]


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (ROTATION, "unit circle"),
        (Problem(SPIRAL.A, {"lower": [0, -1], "upper": [1, 1]}), "boundary of X, at x1 >= 0"),
        (SPIRAL, "Theorem 5 guarantees an end"),
    ],
)
def test_a_run_that_lasts_shows_its_cause_once_on_stderr(command, monkeypatch, problem, words):
    monkeypatch.setattr(cause_finder, "GLANCE", (0, 60))
    monkeypatch.setattr(cause_finder, "SEARCH", (0, 61))
    _, data, errors = command("certify", saved(problem), "--max-steps", 3, "--json")
    assert errors.startswith("exactrpi: still running.") and errors.count("\n") == 1
    assert words in errors and data["status"] == "undetermined"
