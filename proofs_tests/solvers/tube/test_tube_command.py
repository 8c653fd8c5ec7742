"""`exactrpi tube`, and the other commands on its certificates."""

import json
import shutil
from fractions import Fraction
from pathlib import Path

import pytest
from problems import ROOT, ROTATION, cube

import exactrpi
from exactrpi import Polyhedron, load_set

CART = ROOT / "examples" / "tube.toml"
TUBE, TERMINAL = "out/tube.cert.json", "out/terminal.cert.json"
FREE = {"A": [[0.5]], "W": {"lower": [-1], "upper": [1]}}


def saved(form):
    Path("problem.json").write_text(json.dumps(form, default=str))
    return "problem.json"


@pytest.fixture(scope="module")
def design():
    return exactrpi.tube(exactrpi.load(CART))


@pytest.fixture
def cart(command, design):
    design.save("out")
    return command


def test_the_two_certificates_belong_together(command):
    status, data, _ = command("tube", CART, "-o", "out", "--json")
    assert (status, data["terminal"]["status"]) == (0, "determined")
    assert data["constraints"][0]["text"] == "position <= 4.04082 m"
    claim = command("check", TUBE, "--problem", CART, "--json")[1]
    assert [float(Fraction(t)) for t in claim["tightened"]] == pytest.approx(data["tightened"])
    assert all(map(Fraction.__ge__, map(Fraction, claim["tightened"]), data["tightened"]))
    digest = command("check", TERMINAL, "--json")[1]["problem_sha256"]
    assert f"Nominal problem SHA-256: {digest}" in command("check", TUBE)[1]
    assert command("plot", TUBE, "-o", "tube.svg")[0] == 0


def test_an_earlier_terminal_set_is_put_aside(cart):
    before = Path(TERMINAL).read_bytes()
    status, text, _ = cart("tube", saved(FREE), "-o", "out")
    assert status == 0 and "renamed" in text and not Path(TERMINAL).exists()
    assert Path(TERMINAL + ".old").read_bytes() == before


def test_a_failure_leaves_the_folder_as_it_was(cart):
    before = Path(TUBE).read_bytes()
    status, _, errors = cart("tube", saved(ROTATION.to_dict()), "-o", "out")
    assert status == 3 and "earlier run" in errors and Path(TUBE).read_bytes() == before
    assert cart("tube", CART, "-o", "new", "--time-limit", "0")[0] == 3
    assert not Path("new").exists()


def test_where_the_largest_terminal_set_is_out_of_reach_a_safe_one_is_given(command, monkeypatch):
    endless = {"A": [[0.5, 0], [0, 0.25]], "W": cube(2), "X": {"H": [[1, 1]], "h": [9]}}
    status, data, _ = command("tube", saved(endless), "-o", "out", "--max-steps", "20", "--json")
    assert (status, data["terminal"]["status"]) == (3, "bracketed")
    assert command("check", TERMINAL, "--require", "safe")[0] == 0
    assert command("report", TUBE, TERMINAL, "-o", "both.html")[0] == 0
    assert "not the largest such set" in Path("both.html").read_text()

    monkeypatch.setattr("exactrpi.solvers.tube.design._SECONDS_FOR_A_SAFE_SET", 0)
    status, text, _ = command("tube", "problem.json", "-o", "out", "--max-steps", "20")
    assert status == 3 and "must not be used as a terminal set" in text


def test_exit_statuses(command):
    assert command("tube", saved(FREE | {"X": cube(1)}), "-o", "out")[0] == 1
    assert command("check", TERMINAL)[0] == 1
    assert command("tube", CART, "-o", "problem.json")[0] == 2
    assert command("tube", CART, "-o", "problem.json/below")[0] == 2
    shutil.copy("problem.json", TUBE)
    assert "overwrite its own input" in command("tube", TUBE, "-o", "out")[2]


@pytest.mark.parametrize("suffix", ["json", "csv", "mat", "npz", "h"])
def test_exports_hold_the_very_numbers_that_are_proven(cart, design, suffix):
    for name, S in (("Z", design.set), ("U", design.tube.constraints("U"))):
        assert cart("export", TUBE, "--set", name, "-o", f"{name}.{suffix}")[0] == 0
        read = Polyhedron(**load_set(f"{name}.{suffix}", binary=True))
        assert (read.H, read.h) == (S.H, S.h)


def test_an_export_in_single_precision_is_a_new_tube(cart, design):
    assert cart("export", TUBE, "-o", "U.json", "--rounded", "--set", "U")[0] == 0
    assert cart("export", TUBE, "-o", "Z.json", "--digits", "4")[0] == 2
    status, text, _ = cart("export", TUBE, "-o", "Z.npz", "--single")
    assert status == 0 and "terminal set does NOT belong" in text
    single = exactrpi.check("Z.npz.cert.json")
    assert single.numbers == "single" and single.set.contains(design.set)
    assert Polyhedron(**load_set("Z.npz", binary=True)).equals(single.set)
    assert single.set.area() < design.set.area() * Fraction("1.001")


def test_the_first_page_says_what_several_matrices_mean(command):
    command("tube", saved(FREE | {"A": [[[0.5]], [[-0.25]]], "X": cube(1, 9)}), "-o", "out")
    assert command("report", TUBE, TERMINAL, "-o", "both.html")[0] == 0
    assert "same matrix" in Path("both.html").read_text().partition("</header>")[0]


def test_one_report_covers_all_three_and_refuses_a_stranger(cart):
    assert cart("report", TERMINAL, TUBE, "-o", "both.html")[0] == 0
    page = Path("both.html").read_text()
    assert "belong together" in page and "position &lt;= 4.04082 m" in page
    assert "Certificate 1: Tube" in page and "Certificate 2: Terminal set" in page
    cart("tube", CART, "-o", "other", "--single")
    status, _, errors = cart("report", TUBE, "other/terminal.cert.json", "-o", "mixed.html")
    assert status == 2 and "does not belong" in errors and not Path("mixed.html").exists()


def test_a_report_takes_the_folder(cart):
    status, data, _ = cart("report", "out", "-o", "tube.html", "--json")
    assert (status, data["outcomes"]) == (0, ["PROVEN", "PROVEN"])
    Path("bare").mkdir()
    status, _, errors = cart("report", "bare", "-o", "none.html")
    assert status == 2 and "holds no file named *.cert.json" in errors


@pytest.mark.parametrize("signal", ["X", "U"])
def test_the_header_of_a_tightened_constraint_names_its_problem(cart, design, signal):
    assert cart("export", TUBE, "--set", signal, "-o", "set.h")[0] == 0
    text = Path("set.h").read_text()
    assert f"Problem SHA-256: {design.tube.checked.verdict.problem_sha256}" in text
    assert ('x[0]: "position" in "m"' in text) == (signal == "X")
    assert "Proven:" not in text and "Set SHA-256" not in text
