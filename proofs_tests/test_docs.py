"""The manual's code runs, its links lead somewhere, and the examples work."""

import doctest
import importlib.util
import json
import pkgutil
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from problems import ROOT

import exactrpi
from exactrpi.cli.arguments import parser

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
GALLERY = ROOT / "docs" / "gallery.md"
# These have tests of their own: below, in test_paper_figures.py and in test_strategies.py.
TESTED_APART = {"gain_schedule.py", "paper_study.py", "test_your_routine.py"}
SCRIPTS = sorted({path.name for path in (ROOT / "examples").glob("*.py")} - TESTED_APART)


@pytest.fixture
def scratch(command):
    shutil.copytree(ROOT / "examples", "examples")
    return command


def run_shell_line(line, command):
    """Returns what an exactrpi command prints."""
    words = shlex.split(line, comments=True)
    expected = int(match[1]) if (match := re.search(r"# exits (\d)", line)) else 0
    if words[0] == "exactrpi":
        status, printed, _ = command(*words[1:])
        assert status == expected, line
        return printed
    if words[:2] == ["python", "-I"]:
        assert subprocess.run([sys.executable, *words[1:]]).returncode == expected, line
    elif words[0] == "make":
        assert f"\n{words[1]}:" in (ROOT / "Makefile").read_text(), line
    else:  # Installs, and scripts that have their own tests.
        paths = [word for word in words if word.startswith(("examples", "proofs_tests"))]
        assert (words[0] == "pip" or paths) and all((ROOT / p).exists() for p in paths), line
    return ""


def quotations(text):
    """The paragraphs of the block quotes, each on one line."""
    paragraphs = re.findall(r"(?:^> .*\n)+", text, re.M)
    return [" ".join(re.sub(r"(?m)^> ", "", paragraph).split()) for paragraph in paragraphs]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_code_blocks(page, scratch):
    names, text, printed = {"__name__": "manual"}, page.read_text(), ""
    shows_runs = page in (ROOT / "README.md", GALLERY)
    for language, code in re.findall(r"^```(\w+)\n(.*?)^```", text, re.M | re.S):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "sh":
            for line in code.splitlines():
                printed += run_shell_line(line, scratch)
        elif language == "toml" and shows_runs:  # The page's own command runs the file.
            files = re.findall(r"^exactrpi \S+ (\S+\.toml)", text, re.M)
            assert code in [Path(file).read_text() for file in files]
        elif language in ("json", "toml"):
            (path := Path(f"block.{language}")).write_text(code)
            is_certificate = language == "json" and "proof" in json.loads(code)
            assert scratch("check" if is_certificate else "certify", path)[0] == 0
    if shows_runs:
        assert quotations(text) and [q for q in quotations(text) if q not in printed] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_reference_names_every_option_and_every_public_name():
    commands, api = (
        (ROOT / "docs" / "reference" / f"{name}.md").read_text() for name in ("commands", "api")
    )
    assert [name for name in exactrpi.__all__ if f"`{name}`" not in api] == []
    for sub in parser()._subparsers._group_actions[0].choices.values():
        options = [action.option_strings for action in sub._actions if action.dest != "help"]
        assert [o for o in options if o and not any(word in commands for word in o)] == []


@pytest.mark.parametrize("script", SCRIPTS)
def test_examples(script, scratch, capsys, monkeypatch):
    solver = re.fullmatch(r"tube_mpc_(\w+)\.py", script)
    if solver and importlib.util.find_spec(solver[1]) is None:
        pytest.skip(f"{solver[1]} is not installed")
    monkeypatch.setattr(sys, "argv", [path := f"examples/{script}"])
    runpy.run_path(path, run_name="__main__")
    printed = capsys.readouterr().out
    assert printed and "Error" not in printed


def test_the_example_that_starts_a_cluster(scratch):
    words = [sys.executable, "examples/gain_schedule.py"]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == 0 and done.stdout and "Error" not in done.stdout, done.stderr


def test_the_gallery_draws_its_pictures(tmp_path, monkeypatch):
    """The script itself asserts that each design is confirmed, and which runs keep the limits."""
    monkeypatch.setattr(sys, "argv", ["draw.py", str(tmp_path)])
    runpy.run_path(str(ROOT / "examples" / "gallery" / "draw.py"), run_name="__main__")
    shown = re.findall(r"images/gallery/(\w+\.png)", GALLERY.read_text())
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted(shown)


def test_docstrings():
    public = {name: getattr(exactrpi, name) for name in exactrpi.__all__}
    outcomes = [
        doctest.testmod(importlib.import_module(module.name), extraglobs=public)
        for module in pkgutil.walk_packages(exactrpi.__path__, "exactrpi.")
    ]
    assert sum(o.failed for o in outcomes) == 0 < sum(o.attempted for o in outcomes)


def test_the_benchmark_runs_and_its_rivals_agree():
    problem = ROOT / "benchmarks" / "problems" / "chain6-s2.json"
    words = [ROOT / "benchmarks" / "compare.py", problem, "--limit", "0", "--rounds", "1"]
    done = subprocess.run([sys.executable, *words], capture_output=True, text=True, check=True)
    assert "| chain6-s2 | 6, 2 | 6 | 104 |" in done.stdout and "answers" not in done.stdout
