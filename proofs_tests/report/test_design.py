"""The open-loop design in a report, and the cause that an unstable loop gets first."""

import re
from html import unescape

import pytest
from checker_examples import edit
from problems import ROOT, cube

import exactrpi
from exactrpi.plots import drawing
from exactrpi.report.layout import html_of

PLANT = {"A": [[1, 0.1], [0, 1]], "B": [[0.005], [0.1]], "K": [[2, 3]], "X": cube(2)}


@pytest.fixture(autouse=True)
def quick_pictures(monkeypatch):
    monkeypatch.setattr(drawing, "overview", lambda *_, **__: b"<svg/>")


@pytest.fixture(scope="module")
def cart():
    return exactrpi.certify(exactrpi.load(ROOT / "examples" / "open_loop.toml")).certificate


def page(result):
    body = html_of([result]).partition("<body>")[2]
    return " ".join(unescape(re.sub("<[^>]*>", " ", body)).split())


def test_a_file_s_report_shows_the_design_and_so_does_that_of_its_rounded_set(cart):
    result = exactrpi.check(cart)
    for shown in (page(result), page(exactrpi.rounded_set(result))):
        for part in (
            "x⁺ = A x + B u + E w",
            "u = −K x",
            "inverse_mass 1/2 to 1",
            "T * inverse_mass",
        ):
            assert part in shown
        assert "K position velocity force 2 3" in shown and "position 0.005 velocity 0.1" in shown


@pytest.mark.parametrize(
    "change",
    [
        {"notes__design__K": [["2", "3.000000000000000000001"]]},
        {"notes__design__feedback": "u = Kx"},
        {"notes__design__U__upper": ["3"]},
        {"notes__design": "<script>"},
    ],
)
def test_a_design_that_gives_another_problem_is_not_shown(cart, change):
    shown = page(exactrpi.check(edit(cart, **change)))
    assert "NOT be confirmed" in shown and "the gain" not in shown


def test_a_plain_problem_has_no_design(four_vertex):
    shown = page(exactrpi.certify(four_vertex))
    assert "The design" not in shown and "NOT be confirmed" not in shown


def test_an_unstable_loop_is_named_before_the_proof_s_own_reason():
    problem = exactrpi.closed_loop(**PLANT, feedback="u = Kx", W=cube(2, "0.01"))
    shown = page(exactrpi.check(exactrpi.certify(problem).certificate))
    parts = ("EMPTY", "The loop is unstable", "other sign of K", "breaks a constraint")
    assert sorted(parts, key=shown.index) == list(parts)


def test_a_sampled_plant_shows_its_period_and_that_the_model_encloses_it():
    plant = {"A": [["-a"]], "parameters": {"a": [1, 2]}, "time": "continuous", "sample_time": 0.5}
    W = {"center": [0], "generators": [[0.125]], "p": "inf"}
    result = exactrpi.certify(exactrpi.closed_loop(**plant, X=cube(1), W=W))
    first, rest = page(exactrpi.check(result.certificate)).split("1. Terms")
    assert "encloses a sampled continuous-time plant" in first
    for part in ("dx/dt = A x + w", "Sample time 0.5", "a 1 to 2", "generators col. 1 w 1 0.125"):
        assert part in rest


@pytest.mark.parametrize(
    ("model", "part"),
    [
        ({"B": [[[0], [0.1]], [[0], [0.11]]]}, "B (2) u 1 x 1 0 x 2 0.11"),
        ({"B": {"lower": [[0], [0.1]], "upper": [[0], [0.11]]}}, "B, upper u 1"),
        ({"K": None, "lqr": {"Q": [[1, 0], [0, 1]], "R": 1}}, "these weights is NOT confirmed"),
        ({"setpoint": [0.25, 0]}, "u = −K (x − setpoint)"),
        ({"f": [0, 0.001]}, "x⁺ = A x + B u + f"),
        ({"C": [[1, 1]], "Y": {"upper": [1]}}, "the output y = C x"),
        ({"XU": {"H": [[1, 0, 1]], "h": [2]}}, "x 1 x 2 u 1 ≤ bound 1 1 0 1 2"),
        ({"W": {"vertices": [[0, 0.001], [0, 0]]}}, "No. w 1 w 2 1 0 0.001"),
    ],
)
def test_every_part_of_a_design_is_shown(model, part):
    problem = exactrpi.closed_loop(**PLANT | model, feedback="u = -Kx")
    assert part in page(exactrpi.certify(problem))


def test_a_constant_term_does_not_pass_for_a_disturbance():
    box = {"lower": [-1], "upper": [1]}
    plain, shifted = (exactrpi.closed_loop([[0.5]], X=box, **f) for f in ({}, {"f": [0.25]}))
    remark = "w is not the disturbance alone"
    assert remark not in html_of([exactrpi.certify(plain)])
    html = html_of([exactrpi.crosscheck(shifted, {"lower": [0], "upper": [0.25]})])
    assert "W includes the constant term" in html.partition("</header>")[0]
    assert remark in html.partition("Disturbances W")[2].partition("</section>")[0]
    assert remark not in html.partition("A step out of S")[2]  # Its w is the user's own.
