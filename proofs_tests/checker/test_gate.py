"""The status of `--require`, for each line of the specification's table."""

import subprocess
import sys

import pytest
from checker_examples import DRIFT, LINE, encoded
from checker_tables import ACCEPTED, ACCEPTED_2, ACCEPTED_3, brackets

from exactrpi import checker

CASES = ACCEPTED | ACCEPTED_2
# The statuses for `--require safe` and for `--require maximal`.
GATES = {
    "format: the specification's example": (0, 0),
    "empty covers: in a closure": (1, 1),
    "graph: an uncertain mode": (3, 3),
    "graph: no two misses in a row": (0, 0),
    "nodes: empty nodes": (1, 1),
    "nodes: all nodes empty": (1, 1),
    "nodes: undetermined, with an empty node": (1, 1),
    "nodes: no common point": (0, 0),
    "admissible: nothing is claimed": (3, 3),
    "admissible: yes": (3, 3),
    "admissible: no": (1, 1),
    "stuck: no input helps": (1, 1),
    "steered: control-invariant": (0, 3),
    "steered: an empty set": (3, 3),
    "bracket as a run: maximal": (0, 0),
    "bracket as a run: not maximal": (0, 1),
    "bracket as a run: close": (3, 3),
    "bracket as a run: M is empty": (1, 1),
    "bracket as a run: a tree in version 2": (3, 3),  # It is M, but not shown to be nonempty.
    "sets at nodes: maximal": (0, 0),
    "sets at nodes: a point at one node": (3, 3),
    "sets at nodes: empty nodes that are written out": (3, 3),
    "sets at nodes: null nodes": (1, 1),
    "sets at nodes: maximal with null nodes": (1, 1),
    "sets at nodes: empty everywhere": (1, 1),
    "null reading: no number changes": (0, 3),
    "steered: rounded": (0, 3),
    "sets at nodes: rounded": (0, 3),
    "sets at nodes: rounded, with a point less": (3, 3),
    "sets at nodes: rounded, with null nodes": (1, 1),
    "gap: bracketed": (0, 3),
    "gap: null": (0, 3),
    "gap: determined": (0, 0),
    "gap: determined, in another spelling": (0, 0),
    "gap: empty": (1, 1),
    "outer: a child": (3, 3),
    "brackets at nodes: bracketed": (0, 3),
    "brackets at nodes: null nodes": (1, 1),
    "brackets at nodes: an outer bound": (3, 3),
    "brackets at nodes: empty": (1, 1),
    "brackets with inputs: determined": (0, 0),
    "tube: a tube": (0, 3),
    "tube: it touches X": (0, 3),
    "tube: no constraints": (0, 3),
    "tube: it leaves X": (3, 3),
    "tube: it leaves X by less than 1": (3, 3),
    "tube: a drift in one state of two": (3, 3),
    "tube: a drift": (3, 3),
    "controllable: exactly": (3, 3),
    "controllable: empty": (1, 1),
    "trim: the run of an analysis": (3, 3),
    "analyses at nodes: a ring": (3, 3),
}
ANSWERS = {0: "Proven.", 1: "REFUTED.", 3: "NOT PROVEN."}


@pytest.mark.parametrize("name", GATES)
def test_the_gate_is_as_specified(name):
    verdict = checker.check(encoded(CASES[name][0]))
    assert (verdict.gate("safe"), verdict.gate("maximal")) == GATES[name]


def test_an_analysis_can_only_refute():
    found = set()
    for document, _ in CASES.values():
        if document["claim"]["kind"] == "analysis":
            verdict = checker.check(encoded(document))
            found.add(
                (document["claim"]["nonempty"], verdict.gate("safe"), verdict.gate("maximal"))
            )
    assert found == {(True, 3, 3), (None, 3, 3), (False, 1, 1)}


@pytest.mark.parametrize(
    ("document", "answers"),
    [
        (LINE, (True, True)),
        (DRIFT, (False, True)),  # The empty set is M.
        (brackets.BRACKETED, (True, None)),
        (brackets.OUTER_BOUND, (None, None)),
    ],
)
def test_the_verdict_tells_safe_from_maximal(document, answers):
    verdict = checker.check(encoded(document))
    assert (verdict.safe, verdict.maximal) == answers


@pytest.fixture
def saved(tmp_path):
    def save(document):
        (path := tmp_path / "proof").write_bytes(encoded(document))
        return str(path)

    return save


@pytest.mark.parametrize(
    "name", ["bracket as a run: not maximal", "bracket as a run: close", "nodes: empty nodes"]
)
def test_main_replaces_the_status(name, saved, capsys):
    path = saved(CASES[name][0])
    assert checker.main([path]) == 0
    assert "Required" not in capsys.readouterr().out
    for word, status in zip(["safe", "maximal"], GATES[name], strict=True):
        for arguments in ([path, "--require", word], ["--require", word, path]):
            assert checker.main(arguments) == status
            last = capsys.readouterr().out.splitlines()[-1]
            assert last.startswith("Required: a nonempty set") and last.endswith(ANSWERS[status])
            assert ("maximal" in last) == (word == "maximal")


@pytest.mark.parametrize("name", ACCEPTED_3)
def test_a_gate_demands_the_starting_region(name):
    document, _ = ACCEPTED_3[name]
    verdict, asked = checker.check(encoded(document)), "initial" in document["problem"]
    assert ("holds the starting region" in verdict.gate_line("safe")) == asked
    assert not asked or (verdict.gate("safe") == 0) == (document["claim"].get("initial") is True)


def test_a_rejection_is_not_gated(saved, capsys):
    assert checker.main([saved(LINE | {"proof": {}}), "--require", "safe"]) == 4
    assert "Required" not in capsys.readouterr().out


@pytest.mark.parametrize(
    "words",
    [
        ["--require"],
        ["--require", "Safe"],
        ["--require", ""],
        ["--require=safe"],
        ["--required", "safe"],
        ["--require", "maximal", "--require", "safe"],
    ],
)
def test_a_mistyped_requirement_does_not_pass(words, saved, capsys):
    assert checker.main([saved(LINE), *words]) == checker.main([*words, saved(LINE)]) == 2
    out, err = capsys.readouterr()
    assert not out and err.startswith("usage: ") and "the arguments are" in err


@pytest.mark.parametrize(("word", "status"), [("safe", 0), ("maximal", 3)])
def test_the_file_alone_is_a_gate(word, status, saved):
    command = [sys.executable, "-I", "-S", checker.__file__, saved(brackets.BRACKETED)]
    done = subprocess.run([*command, "--require", word], capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr) == (status, "")
    assert done.stdout.endswith(ANSWERS[status] + "\n")
