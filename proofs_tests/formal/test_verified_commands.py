"""What `check` and `report` make of the proved checker's answer."""

import hashlib
import sys
import zipfile
from pathlib import Path

import pytest
from problems import ROOT, cube

import exactrpi
from exactrpi.certificate import verified
from exactrpi.plots import drawing

WHOLE = exactrpi.Problem([[0.5]], cube(1))
# No theorem covers a ball with p = 3.
PART = exactrpi.Problem([[0.5]], cube(1), {"center": [0], "generators": [[0.1]], "p": 3})
# The real program gives these answers to no certificate that the Python checker accepts.
REFUSAL, CRASH = (4, "REJECTED. closure"), (2, "Out of <memory>")


@pytest.fixture
def certified(command, monkeypatch):
    """Write the certificate of a problem to c.json."""
    monkeypatch.setattr(drawing, "overview", lambda *_, **__: b"<svg/>")
    return lambda problem: exactrpi.certify(problem).save("c.json")


@pytest.fixture
def failing(certified, monkeypatch):
    """Replace the program by a script with this exit status and output, or by nothing."""
    certified(WHOLE)

    def install(reply):
        script = Path("program").absolute()
        monkeypatch.setattr(verified, "find_program", lambda: reply and script)
        if reply:
            script.write_text(
                f"#!{sys.executable} -IS\nprint({reply[1]!r})\nraise SystemExit({reply[0]})\n"
            )
            script.chmod(0o755)

    return install


def first_page(command):
    assert command("report", "c.json", "-o", "r.html")[0] == 0
    return Path("r.html").read_text().partition("</header>")[0]


@pytest.mark.parametrize(("problem", "status", "met"), [(WHOLE, 0, True), (PART, 3, None)])
def test_the_gate_needs_the_whole_claim_from_both_checkers(
    program, command, certified, problem, status, met
):
    certified(problem)
    found, data, _ = command("check", "c.json", "--verified", "--require", "safe", "--json")
    assert (found, data["required"]["met"], data["verified"]["whole"]) == (status, met, bool(met))
    assert command("check", "c.json", "--verified")[0] == status


@pytest.mark.parametrize(("reply", "status"), [(None, 2), (REFUSAL, 4), (CRASH, 3)])
def test_without_its_confirmation_nothing_passes_or_is_written(command, failing, reply, status):
    failing(reply)
    assert command("check", "c.json")[0] == 0
    assert command("check", "c.json", "--verified")[0] == status
    assert command("report", "c.json", "-o", "r.html", "--verified", "--evidence", "e")[0] == status
    assert not Path("r.html").exists() and not Path("e").exists()


@pytest.mark.parametrize(
    ("problem", "words"),
    [(WHOLE, "confirmed the whole claim too"), (PART, "did <strong>not</strong> confirm all")],
)
def test_the_first_page_says_how_much_was_confirmed(program, command, certified, problem, words):
    certified(problem)
    assert words in first_page(command)


@pytest.mark.parametrize(
    ("reply", "words"), [(None, "was not run"), (CRASH, "did <strong>not</strong> confirm all")]
)
def test_the_first_page_says_that_the_program_failed(command, failing, reply, words):
    failing(reply)
    assert words in first_page(command)
    assert "<memory>" not in Path("r.html").read_text()


def test_the_evidence_folder_carries_its_sources(program, command, certified):
    certified(WHOLE)
    for _ in range(2):
        assert command("report", "c.json", "-o", "r.html", "--verified", "--evidence", "e")[0] == 0
    digest = hashlib.sha256(Path("e/formal.zip").read_bytes()).hexdigest()
    assert f"{digest}  formal.zip" in Path("e/SHA256SUMS").read_text()
    with zipfile.ZipFile("e/formal.zip") as archive:
        assert archive.read("formal/Makefile") == (ROOT / "formal" / "Makefile").read_bytes()
        assert any(name.endswith("/Statement.v") for name in archive.namelist())
