"""Finding and running the proved checker, and holding its verdict against the Python checker's."""

import re

import pytest
from checker_examples import LINE, OUTER, edit, encoded, frozen
from checker_tables import ACCEPTED_2

from exactrpi import checker
from exactrpi.certificate import verified
from exactrpi.core.errors import InputError, NotDecided

VERDICT = checker.check(encoded(LINE))
DIGEST = f"Problem SHA-256: {VERDICT.problem_sha256}"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_both_confirm_the_example(program, encoding):
    confirmation = verified.confirm(encoded(LINE).decode().encode(encoding), VERDICT)
    assert confirmation.whole and confirmation.status(0) == 0
    assert "Confirmed: the determination index is exactly 1." in confirmation.lines


def test_a_part_never_gives_0(program):
    data = encoded(frozen()["analysis-determined"])
    verdict = checker.check(data)
    assert (verdict.exit_status, verified.confirm(data, verdict).status(0)) == (0, 3)


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (edit(LINE, proof__nonempty=[1, 5]), "disagrees"),
        (edit(LINE, problem__X__upper=["9"]), "different SHA-256"),
        (OUTER, "exits with 3, not 0"),
    ],
)
def test_a_disagreement_is_a_rejection(program, other, words):
    with pytest.raises(checker.Rejected, match=f"^verified: .*{words}"):
        verified.confirm(encoded(other), VERDICT)


def test_a_safe_set_with_switching_needs_a_point_at_every_node(program):
    sets = [d for d, _ in ACCEPTED_2.values() if "nodes" in (d["claim"].get("set") or ())]
    everywhere, found = "Confirmed: the set is nonempty at every node.", set()
    for document in sets:
        verdict = checker.check(data := encoded(document))
        confirmed = everywhere in verified.confirm(data, verdict).lines
        found.add((document["claim"]["kind"], confirmed))
        if not confirmed:
            with pytest.raises(checker.Rejected, match="no point at some node"):
                verified.confirm(data, verdict._replace(safe=True))
    assert found == {(kind, v) for kind in ("set", "bracket", "rounded") for v in (True, False)}


@pytest.mark.parametrize(
    ("status", "output"),
    [(0, ""), (-9, ""), (0, "CONFIRMED."), (0, DIGEST), (3, "INCOMPLETE. The stack is too small.")],
)
def test_no_verdict_confirms_nothing(status, output):
    with pytest.raises(NotDecided, match="no verdict"):
        verified.compare(status, output, VERDICT)


def test_a_missing_program_says_how_to_build_it(monkeypatch, tmp_path):
    monkeypatch.setenv(verified.VARIABLE, str(tmp_path / "absent"))
    with pytest.raises(InputError, match=r"absent is not a program.*make verified"):
        verified.confirm(encoded(LINE), VERDICT)
    monkeypatch.delenv(verified.VARIABLE)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(verified, "_PACKAGE", tmp_path / "exactrpi")
    with pytest.raises(InputError, match=r"not built.*make verified"):
        verified.confirm(encoded(LINE), VERDICT)
    with pytest.raises(InputError, match="clone"):
        verified.sources()


def test_the_sources_are_complete_and_assume_nothing():
    sources = {name: content.decode() for name, content in verified.sources().items()}
    assert {"Makefile", "axioms.txt", "program/main.ml", "statement/Statement.v"} <= set(sources)
    coq = {name.split("/")[-1]: text for name, text in sources.items() if name.endswith(".v")}
    shortcuts = r"\b(Admitted|admit|Axioms?|Parameters?|Conjecture|Unset \w+ Checking)\b"
    for name, text in coq.items():
        assert not re.search(shortcuts, text), name
        assert name == "Extract.v" or "Extract" not in text, name
        for modules in re.findall(r"From ExactRPI Require \w+ ([^.]+)\.", text):
            assert {f"{module}.v" for module in modules.split()} <= set(coq), name
