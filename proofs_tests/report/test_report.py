"""Reports: what they state, what they must never look like, and the evidence folder."""

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
from fractions import Fraction
from html import unescape

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactrpi
from exactrpi import InputError, Problem, Rejected, checker, write_report
from exactrpi.core import rational
from exactrpi.plots import drawing
from exactrpi.report.layout import html_of
from exactrpi.report.number_text import exact, quotient
from exactrpi.report.obligations import MEANINGS

UNIT, SQUARE = {"lower": [-1], "upper": [1]}, {"lower": [-1, -1], "upper": [1, 1]}
HALVING = Problem([[0.5]], UNIT, {"lower": [-0.25], "upper": [0.25]})
DOOMED = Problem([[0.5]], UNIT, {"lower": [-0.6], "upper": [0.6]})
ROTATION = Problem([[0.6, -0.8], [0.8, 0.6]], SQUARE)
MARKUP = '<script>document.title="run"</script><img src=x>'
REAL_OVERVIEW = drawing.overview


@pytest.fixture(autouse=True)
def quick_pictures(monkeypatch):
    """Drawing takes most of a report's time, and has its own tests."""
    monkeypatch.setattr(drawing, "overview", lambda *_, **__: b"<svg/>")


@pytest.fixture(scope="module")
def result(four_vertex):
    return exactrpi.certify(four_vertex)


def words(html):
    body = html.partition("<body>")[2].replace("</td>", " ")
    return " ".join(unescape(re.sub("<[^>]*>", "", body)).split())


def banners(html):
    return re.findall(r'<div class="verdict (\w+)"><strong>([^<]*)', html)


def edited(result, **parts):
    return exactrpi.check(result.certificate | parts)


def interval(low, high, **options):
    return exactrpi.crosscheck(HALVING, {"H": [[-1], [1]], "h": [-low, high]}, **options)


def only_close():
    close = interval(-1, 1, tolerance=1e-6)
    return edited(close, claim=close.certificate["claim"] | {"invariant": None, "maximal": None})


def open_analysis():
    analysis = exactrpi.analyze(HALVING)
    return edited(analysis, claim=analysis.certificate["claim"] | {"stable": None})


def test_the_first_page_states_the_claim(result):
    first = words(html_of([result]).partition("</header>")[0])
    for part in ("PROVEN", "M = X5 ≠ ∅", "2 states", "Determination index 5", "with 24 rows"):
        assert part in first


def test_the_data_obligations_and_checksums_are_those_of_the_certificate(result):
    page = words(html_of([result]))
    assert "x1 0.9 0.35 x2 -0.2 0.85" in page and "w1 -0.025 0.025" in page
    assert "C3: x1 ≥ -1 6 0–5" in page
    assert "5 C1 1 1 ≈0.388889 ≈1.08333" in page  # 0.9 x1 + 0.35 x2 <= 0.975
    for name, count in result.checked.verdict.obligations.items():
        assert re.search(f"{name} {re.escape(MEANINGS[name])}[^0-9]* {count} Checked", page)
    with open(checker.__file__, "rb") as file:
        assert hashlib.sha256(file.read()).hexdigest() in page
    assert hashlib.sha256(result.checked.data).hexdigest() in page
    assert result.problem.sha256 in page


@pytest.mark.parametrize(
    ("make", "word", "sentence"),
    [
        (lambda: exactrpi.certify(DOOMED), "EMPTY", "breaks a constraint within 3 steps"),
        (lambda: exactrpi.certify(Problem([[1]], {"H": [[0]], "h": [-1]})), "EMPTY", "contradict"),
        (lambda: exactrpi.certify(ROTATION, max_steps=25), "NOT DECIDED", "Do not use X25"),
        (lambda: interval(-0.1, 0.1), "REFUTED", "is not invariant"),
        (
            lambda: interval(-1, 1.00000001, tolerance=1e-6),
            "REFUTED",
            "status 1 (a safe set is ref",
        ),
        (lambda: interval(1, -1), "EMPTY", "holds no state"),
        (only_close, "NOT DECIDED", "status 3 (a safe set is NOT proven)"),
        (lambda: exactrpi.analyze(DOOMED), "REFUTED", "no state is safe"),
        (open_analysis, "NOT DECIDED", "not known whether the system is stable"),
    ],
)
def test_what_is_not_a_pass_never_looks_like_one(make, word, sentence):
    html = html_of([make()])
    assert banners(html) == [("open" if word == "NOT DECIDED" else "failed", word)]
    assert f"<title>{word}:" in html and f'content: "{word} ' in html
    assert sentence in words(html)


@pytest.mark.parametrize(
    ("make", "sentence"),
    [
        (lambda: interval(-1, 1), "S is exactly M"),
        (lambda: interval(-0.75, 0.75), "S is smaller than M"),
        (lambda: exactrpi.crosscheck(HALVING, {"vertices": [[-1], [1]]}), "hull of these points"),
        (lambda: exactrpi.analyze(HALVING), "offers no set for use"),
        (lambda: exactrpi.rounded_set(exactrpi.certify(HALVING), "single"), "single precision"),
        (lambda: exactrpi.certify(Problem([[2]], {"lower": ["-inf"], "upper": ["inf"]})), "whole"),
    ],
)
def test_each_kind_of_pass_says_how_far_it_goes(make, sentence):
    found = make()
    html = html_of([found])
    assert banners(html) == [("proven", "PROVEN")] and sentence in words(html)
    assert set(found.checked.verdict.obligations) <= set(MEANINGS)


@pytest.mark.parametrize(
    ("W", "sentence"),
    [
        (None, "There is no disturbance"),
        ({"vertices": [[0, "1/30"], [0.1, 0]]}, "1 0 1/30 2 0.1 0"),
        ({"H": [[1, 1], [-1, 0], [0, -1]], "h": [0.1, 0, 0]}, "1 1 1 0.1 2 -1 0 0"),
        ({"center": [0, 0], "generators": [[0.1, 0], [0, 0.1]], "p": 2}, "2-norm of the vector z"),
    ],
)
def test_every_form_of_W_is_shown(W, sentence):
    found = exactrpi.certify(Problem([[0.5, 0.5], [0, 0.5]], SQUARE, W))
    assert sentence in words(html_of([found]))


def test_an_empty_set_is_never_said_to_be_nonempty():
    page = words(html_of([interval(1, -1)]).partition("</header>")[0])
    assert "S holds a state? Proven NO" in page and "not empty" not in page


def test_one_failure_marks_a_combined_report():
    html = html_of([exactrpi.certify(HALVING), interval(-0.1, 0.1)])
    assert banners(html.partition("</header>")[0]) == [("proven", "PROVEN"), ("failed", "REFUTED")]
    assert "<title>NOT ALL PASS (REFUTED)" in html


def test_notes_appear_only_as_unproven_text():
    notes = {"measured": ["Trust me. " + MARKUP], "reading": ["Trust me too."], "outside": ["?"]}
    html = html_of([edited(interval(-0.1, 0.1), notes=notes)])
    boxes = r'<aside class="unchecked"><strong>NOT PROVEN.*?</aside>'
    assert html.count("Trust me") == 2 and "<script" not in html
    assert "Trust me" not in re.sub(boxes, "", html, flags=re.S)


def test_a_long_list_is_folded_and_a_wide_one_written_out():
    long = html_of([exactrpi.certify(ROTATION, max_steps=110)])
    assert "Rows 61 to 444: folded away" in long and "<tr><td>444</td>" in long
    A = [[Fraction(1, 3) * (k == i + 1) for k in range(20)] for i in range(20)]
    wide = exactrpi.certify(Problem(A, {"H": [[3, *[0] * 18, -1]], "h": [2]}))
    assert "1 C1 0 x1 − ≈0.333333 x20 ≤ ≈0.666667" in words(html_of([wide]))


@given(st.integers(-(10**30), 10**30), st.integers(1, 10**30), st.integers(-500, 500))
def test_a_number_is_marked_exactly_when_it_is_rounded(top, bottom, exponent):
    for value in (Fraction(top, bottom), top * Fraction(10) ** exponent):
        assert rational.number(exact(value), "exact") == value
        spelt = quotient(value.numerator, value.denominator)
        read = rational.number(spelt.removeprefix("≈"), "rounded")
        assert abs(read) == rational.significant(abs(value), 6) and read * value >= 0
        assert spelt.startswith("≈") == (read != value)


def test_a_path_and_a_result_give_the_same_bytes(result, tmp_path, monkeypatch):
    monkeypatch.setattr(drawing, "overview", REAL_OVERVIEW)
    result.save(tmp_path / "c.json")
    (checked,) = write_report(tmp_path / "c.json", tmp_path / "a.html")
    write_report([result], tmp_path / "b.html")
    html = (tmp_path / "a.html").read_bytes()
    assert html == (tmp_path / "b.html").read_bytes() and checked.index == 5
    assert str(tmp_path).encode() not in html and b"http:" not in html and b"https:" not in html


def test_without_matplotlib_the_report_says_why_it_has_no_picture(result, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    html = html_of([result])
    assert "<img" not in html and "There is no picture: pictures need matplotlib" in html


def test_a_rejected_certificate_writes_nothing(result, tmp_path):
    forged = result.certificate
    forged["claim"]["index"] = 4
    (tmp_path / "forged.json").write_text(json.dumps(forged))
    with pytest.raises(Rejected, match=r"^index.*forged\.json"):
        write_report(
            [result, tmp_path / "forged.json"], tmp_path / "r.html", evidence=tmp_path / "e"
        )
    assert os.listdir(tmp_path) == ["forged.json"]


def test_bad_input_is_named_and_writes_nothing(result, tmp_path):
    result.save(saved := tmp_path / "c.json")
    report, folder = tmp_path / "r.html", tmp_path / "e"
    for certificates, path, evidence, message in [
        ([], report, None, "at least one"),
        (result.problem, report, None, "expected a path or a certified result"),
        ([exactrpi.certify(p) for p in (HALVING, DOOMED)], report, folder, "a different W"),
        (saved, saved, None, "overwrite its own input"),
        (saved, report, saved, "cannot be made a folder"),
        (saved, folder / "checker.py", folder, "a file of the evidence folder"),
    ]:
        with pytest.raises(InputError, match=message):
            write_report(certificates, path, evidence=evidence)
        assert os.listdir(tmp_path) == ["c.json"] and saved.read_bytes() == result.checked.data


def test_the_evidence_checks_as_the_report_says(result, tmp_path):
    folder = tmp_path / "evidence"
    write_report(result, folder / "report.html", evidence=folder)
    sums = dict(line.split("  ")[::-1] for line in (folder / "SHA256SUMS").read_text().splitlines())
    assert set(sums) == {"report.html", "certificate.json", "problem.json", "checker.py"}
    for name, digest in sums.items():
        assert hashlib.sha256((folder / name).read_bytes()).hexdigest() == digest
    assert exactrpi.load(folder / "problem.json") == result.problem
    command = [sys.executable, "-I", "-S", "checker.py", "certificate.json", "--require", "maximal"]
    output = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
    page = words((folder / "report.html").read_text("utf-8"))
    assert " ".join([*command[1:], *output.split()]) in page


def test_evidence_replaces_only_its_own_unchanged_files(result, tmp_path):
    report, folder = tmp_path / "r.html", tmp_path / "evidence"
    write_report(result, report, evidence=folder)
    (folder / "minutes.txt").write_text("mine")
    write_report(folder / "certificate.json", report, evidence=folder)
    write_report([exactrpi.certify(HALVING), interval(-1, 1)], report, evidence=folder)
    assert (folder / "report.html").read_bytes() == (before := report.read_bytes())
    assert "certificate-2.json" in (folder / "SHA256SUMS").read_text()
    (folder / "problem.json").write_text("mine")
    with pytest.raises(InputError, match=r"problem\.json: exists"):
        write_report(result, report, evidence=folder)
    assert report.read_bytes() == before
    assert (folder / "problem.json").read_text() == (folder / "minutes.txt").read_text() == "mine"


def test_jupyter_shows_the_statements_as_text():
    passed = exactrpi.certify(Problem([[0.5]], UNIT, name=MARKUP))._repr_html_()
    assert "Proven: M = X_0" in passed and "<script" not in passed and "&lt;script" in passed
    (green,) = re.findall("#[0-9a-f]{6}", passed)
    undecided = exactrpi.certify(ROTATION, max_steps=3)._repr_html_()
    assert "NOT DECIDED" in undecided and green not in undecided
    assert green not in exactrpi.certify(DOOMED)._repr_html_()


def test_chromium_loads_and_prints_a_report(tmp_path, monkeypatch):
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (browser := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("no Chromium on PATH, so the report was not opened in a browser")
    monkeypatch.setattr(drawing, "overview", REAL_OVERVIEW)
    labels = {"states": [MARKUP, "速度"], "units": [MARKUP, "$"], "constraints": [MARKUP] * 4}
    problem = Problem([[0.5, 1], [0, 0.5]], SQUARE, name=MARKUP, **labels)
    results = [exactrpi.certify(problem), exactrpi.crosscheck(problem, SQUARE)]
    write_report(results, report := tmp_path / "report.html")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    flags += [f"--user-data-dir={tmp_path / 'profile'}", f"--print-to-pdf={tmp_path / 'r.pdf'}"]
    command = [browser, *flags, "--dump-dom", report.as_uri()]
    dom = subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()
    assert banners(dom)[:2] == [("proven", "PROVEN"), ("failed", "REFUTED")]
    assert MARKUP in words(dom) and "<script" not in dom
    assert dom.count("<img") == dom.count('src="data:image/svg+xml') == 2
    box = re.search(rb"/MediaBox \[0 0 (\S+) (\S+)\]", (tmp_path / "r.pdf").read_bytes())
    assert [float(side) for side in box.groups()] == pytest.approx([595, 842], abs=1)  # A4
