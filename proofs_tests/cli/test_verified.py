"""What `check` and `report` make of the proved checker's answer. A script stands in for it."""

import hashlib
import sys
import zipfile
from pathlib import Path

import pytest
from problems import ROOT, cube

import exactrpi
from exactrpi.certificate import verified
from exactrpi.plots import drawing

HALVING = exactrpi.Problem([[0.5]], cube(1))
DIGEST = f"Problem SHA-256: {HALVING.sha256}"
WHOLE = (0, f"CONFIRMED. All of it.\n{DIGEST}")
PART = (3, f"INCOMPLETE. Only <a part>.\n{DIGEST}")
REFUSAL, CRASH = (4, "REJECTED. closure"), (2, "Out of memory")


@pytest.fixture
def answer(command, monkeypatch):
    """Make the proved checker give this exit status and output, or with None be missing."""
    exactrpi.certify(HALVING).save("c.json")
    monkeypatch.setattr(drawing, "overview", lambda *_, **__: b"<svg/>")

    def install(reply):
        program = Path("program").absolute()
        monkeypatch.setattr(verified, "find_program", lambda: reply and program)
        if reply:
            program.write_text(
                f"#!{sys.executable} -IS\nprint({reply[1]!r})\nraise SystemExit({reply[0]})\n"
            )
            program.chmod(0o755)

    return install


@pytest.mark.parametrize(("reply", "status", "met"), [(WHOLE, 0, True), (PART, 3, None)])
def test_the_gate_needs_the_whole_claim_from_both_checkers(command, answer, reply, status, met):
    answer(reply)
    found, data, _ = command("check", "c.json", "--verified", "--require", "safe", "--json")
    assert (found, data["required"]["met"], data["verified"]["whole"]) == (status, met, bool(met))
    assert command("check", "c.json", "--verified")[0] == status


@pytest.mark.parametrize(("reply", "status"), [(None, 2), (REFUSAL, 4), (CRASH, 3)])
def test_without_its_confirmation_nothing_passes_or_is_written(command, answer, reply, status):
    answer(reply)
    assert command("check", "c.json")[0] == 0
    assert command("check", "c.json", "--verified")[0] == status
    assert command("report", "c.json", "-o", "r.html", "--verified", "--evidence", "e")[0] == status
    assert not Path("r.html").exists() and not Path("e").exists()


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        (None, "was not run"),
        (WHOLE, "confirmed the whole claim too"),
        (PART, "did <strong>not</strong> confirm all"),
        (CRASH, "did <strong>not</strong> confirm all"),
    ],
)
def test_the_first_page_says_which_checkers_confirmed(command, answer, reply, words):
    answer(reply)
    assert command("report", "c.json", "-o", "r.html")[0] == 0
    html = Path("r.html").read_text()
    assert words in html.partition("</header>")[0] and "<a part>" not in html


def test_the_evidence_folder_carries_its_sources(command, answer):
    answer(WHOLE)
    for _ in range(2):
        assert command("report", "c.json", "-o", "r.html", "--verified", "--evidence", "e")[0] == 0
    digest = hashlib.sha256(Path("e/formal.zip").read_bytes()).hexdigest()
    assert f"{digest}  formal.zip" in Path("e/SHA256SUMS").read_text()
    with zipfile.ZipFile("e/formal.zip") as archive:
        assert archive.read("formal/Makefile") == (ROOT / "formal" / "Makefile").read_bytes()
        assert any(name.endswith("/Statement.v") for name in archive.namelist())
