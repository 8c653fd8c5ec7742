"""`check --require` and its Python counterpart pass only a proven safe set."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from checker_examples import edit, encoded, frozen, interval
from problems import FOUR_VERTEX, ROOT

import exactrpi
from exactrpi import InputError, Problem, check
from exactrpi.certificate.answer import NotProven

LINE = Problem([[-0.5]], interval(-3, 8), interval(-1, 1))  # M is [-3, 4].
DOOMED = Problem([[2]], interval(-1, 1), interval(-2, 2))
NOTHING = {"H": [[1], [-1]], "h": [0, -1]}


def judged(problem, S, **options):
    return exactrpi.crosscheck(problem, S, **options).certificate


def silently_empty():
    """The set equals M, and the claim does not mention that both are empty."""
    return edit(judged(DOOMED, NOTHING), claim__nonempty=None)


@pytest.mark.parametrize(
    ("make", "safe", "maximal"),
    [
        (lambda: frozen()["determined-box"], 0, 0),
        (lambda: frozen()["empty"], 1, 1),
        (lambda: frozen()["undetermined"], 3, 3),
        (lambda: frozen()["rounded-single"], 0, 3),
        (lambda: frozen()["analysis-determined"], 3, 3),
        (lambda: judged(LINE, interval(-3, 4)), 0, 0),
        (lambda: judged(LINE, interval(-2, 2)), 0, 1),
        (lambda: judged(LINE, interval(100, 101), tolerance=100), 1, 1),
        (lambda: judged(DOOMED, NOTHING), 1, 1),
    ],
)
def test_the_command_and_the_function_agree_on_the_gate(command, make, safe, maximal):
    Path("c.json").write_bytes(encoded(make()))
    for level, expected in (("safe", safe), ("maximal", maximal)):
        status, data, _ = command("check", "c.json", "--require", level, "--json")
        assert (status, data["required"]["met"]) == (expected, {0: True, 1: False}.get(expected))
        if expected == 0:
            assert check("c.json", require=level).passes
            continue
        with pytest.raises(NotProven, match="Required: a nonempty set") as caught:
            check("c.json", require=level)
        assert pickle.loads(pickle.dumps(caught.value)).refuted == (expected == 1)


@pytest.mark.parametrize(
    ("make", "note"),
    [
        (lambda: judged(LINE, NOTHING), "This set is EMPTY"),
        (lambda: judged(DOOMED, NOTHING), "This set is EMPTY"),
        (silently_empty, "This set is EMPTY"),
        (lambda: judged(LINE, interval(100, 101), tolerance=100), "This set is NOT safe"),
    ],
)
@pytest.mark.parametrize("name", ["s.json", "s.csv", "s.ine", "s.smt2"])
def test_an_unsafe_set_fails_the_gate_and_its_export_says_why(command, make, note, name):
    Path("c.json").write_bytes(encoded(make()))
    assert command("check", "c.json", "--require", "safe")[0] != 0
    status, text, _ = command("export", "c.json", "-o", name)
    assert status == 1 and note in text and note in Path(name).read_text()


def test_export_takes_another_set_by_its_name(command):
    Path("c.json").write_bytes(encoded(judged(LINE, interval(-2, 2))))
    assert command("export", "c.json", "--set", "M", "-o", "m.json")[0] == 0
    assert exactrpi.Polyhedron(**exactrpi.load_set("m.json")).vertices() == ((-3,), (4,))
    status, _, errors = command("export", "c.json", "--set", "R", "-o", "r.json")
    assert status == 2 and "it holds M, S" in errors


def test_a_header_gets_its_prefix_and_names_its_proof(command):
    exactrpi.certify(LINE).save("c.json")
    assert command("export", "c.json", "-o", "s.h", "--single", "--prefix", "lane")[0] == 0
    header = Path("s.h").read_text()
    assert "lane_contains" in header and LINE.sha256 in header
    assert check("s.h.cert.json").checked.verdict.set_sha256 in header


@pytest.mark.parametrize(
    "words", [["check"], ["export", "-o", "s.csv"], ["report", "-o", "r.html"]]
)
@pytest.mark.parametrize(
    ("path", "kind"),
    [
        (FOUR_VERTEX, "problem"),
        (ROOT / "examples" / "open_loop.toml", "problem"),
        (ROOT / "examples" / "chain4-small-ampyc.json", "set"),
    ],
)
def test_another_file_is_recognised(command, words, path, kind):
    status, _, errors = command(*words, path)
    assert status == 2 and f"is a {kind}, not a certificate" in errors


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda result: check(LINE), "expected a path or a dict"),
        (lambda result: check(0), "expected a path or a dict"),
        (lambda result: check(json.loads(FOUR_VERTEX.read_text())), "is a problem"),
        (lambda result: check(result.certificate, "p.json"), "expected a Problem"),
        (lambda result: check(result.certificate, require=False), "require: expected"),
        (lambda result: result.require("Safe"), "require: expected"),
        (lambda result: result.iterate("1"), "k: must be a whole number"),
        (lambda result: result.save(None), "path of a file"),
        (lambda result: exactrpi.analyze(result), "expected a Problem"),
        (lambda result: exactrpi.smtlib(result.set, LINE), "expected a Problem"),
        (lambda result: exactrpi.rounded_set(LINE), "expected the result of certify"),
        (lambda result: exactrpi.write_report(result, None), "path of a file"),
        (lambda result: exactrpi.certify(LINE, max_steps=np.eye(2)), "max_steps: must be a whole"),
        (lambda result: exactrpi.approximate(LINE, progress=True), "progress: expected a func"),
        (lambda result: exactrpi.tube(LINE, progress=True), "progress: expected a func"),
        (lambda result: exactrpi.certify(LINE, progress=3), "progress: expected a func"),
        (lambda result: result.set.contains(LINE), "point"),
        (lambda result: result.set.equals([1]), "expected a Polyhedron"),
    ],
)
def test_wrong_arguments_are_input_errors(call, message):
    with pytest.raises(InputError, match=message):
        call(exactrpi.certify(LINE))


@pytest.mark.parametrize("kind", ["a cross-check", "an analysis"])
def test_rounding_says_which_certificate_it_needs(kind, command):
    result = exactrpi.analyze(LINE) if "analysis" in kind else exactrpi.crosscheck(LINE, LINE.X)
    result.save("c.json")
    status, _, errors = command("export", "c.json", "-o", "set.h", "--rounded")
    assert status == 2 and f"c.json: is {kind}. Rounding starts from" in errors
