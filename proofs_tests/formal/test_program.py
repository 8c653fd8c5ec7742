"""The proved checker's command line, and the unproved reader in front of the theorems."""

import json
import subprocess
from fractions import Fraction

import pytest
from checker_examples import LINE, ROOT_2, TRIANGLE, edit, encoded, frozen, interval, table

from exactrpi import checker


def run(program, data, *flags):
    done = subprocess.run([program, "-", *flags], input=data, capture_output=True, check=False)
    return done.returncode, done.stdout.decode().splitlines()


def python_status(data):
    try:
        return checker.check(data).exit_status
    except checker.Rejected:
        return 4


def rows_of(program, document):
    *_, line = run(program, encoded(document), "--rows")[1]
    rows = json.loads(line.removeprefix("Rows at node 0: "))
    triples = zip(rows["H"], rows["low"], rows["high"], strict=True)
    return [
        (Fraction(int(low), int(a)), Fraction(int(high), int(a))) for (a,), low, high in triples
    ]


def test_the_example_from_a_file(program, tmp_path):
    (path := tmp_path / "line.json").write_bytes(encoded(LINE))
    done = subprocess.run([program, path], capture_output=True, text=True, check=True)
    assert f"Problem SHA-256: {checker.check(encoded(LINE)).problem_sha256}\n" in done.stdout
    assert "Theorem: claims_about_M\nConfirmed: M = X_1." in done.stdout


def test_the_rows_of_the_example(program):
    assert rows_of(program, LINE) == [(-3, -3), (4, 4)]


def test_the_rows_enclose_an_irrational_offset(program):
    _, (low, high) = rows_of(program, ROOT_2)
    assert (6 - high) ** 2 < 8 < (6 - low) ** 2  # The upper end of M is 6 - 2 sqrt(2).


@pytest.mark.parametrize("arguments", [[], ["missing.json"], ["."], ["a", "b"], ["--batch"]])
def test_misuse(program, tmp_path, arguments):
    done = subprocess.run([program, *arguments], input=b"7\n{", capture_output=True, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, b"")
    assert b"usage: exactrpi-verified" in done.stderr


def test_a_basis_may_list_its_rows_in_any_order(program):
    single_point = edit(TRIANGLE, problem__A=[[["0"] * 3] * 3], claim__set__vertices=[["0"] * 3])
    normals = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [-1, -1, -1]]
    bases = [{"vertex": 0, "rows": rows} for rows in ([1, 2, 3], [3, 2, 0], [1, 0, 3], [0, 1, 2])]
    data = encoded(
        edit(single_point, proof={"halfspaces": table(H=normals, h=[0] * 4), "hull": bases})
    )
    assert run(program, data)[0] == python_status(data) == 3


def test_an_analysis_is_confirmed_only_in_part(program):
    status, lines = run(program, encoded(frozen()["analysis-determined"]))
    assert status == 3
    assert lines[0].startswith("INCOMPLETE.") and "Theorem: claims_about_M" in lines
    assert lines[-1].startswith("Not confirmed")


def test_nothing_is_confirmed_for_another_norm(program):
    status, lines = run(program, encoded(frozen()["determined-3-ball"]))
    assert status == 3
    assert not any(line.startswith("Confirmed") for line in lines)


def with_notes(text):
    return encoded(LINE)[:-1] + b', "notes": ' + text + b"}"


@pytest.mark.parametrize(
    ("data", "status"),
    [
        (b"\xef\xbb\xbf" + encoded(LINE), 0),
        (b" \t\r\n" + encoded(LINE) + b"\n", 0),
        (encoded(LINE).replace(b'"-1/2"', rb'"\u002D1\/2"'), 0),
        (with_notes('"é€😀"'.encode()), 0),
        (with_notes(rb'"\ud83d \ud83d\ude00 \b\f\n\r\t\\\""'), 0),
        (with_notes(b"-0"), 0),
        (with_notes(b"9" * 4300), 0),
        (with_notes(b"9" * 4301), 4),
        (with_notes(b"[" * 100_000 + b"]" * 100_000), 4),
        (with_notes(rb'{"a": 1, "\u0061": 2}'), 4),
        (with_notes('{"😀": 1, '.encode() + rb'"\ud83d\ude00": 2}'), 4),
        *((with_notes(text), 4) for text in [b"01", b"+1", b"-", b"1e3", b"1.", b"[1,]", b"nul"]),
        *((with_notes(b'"%b"' % text), 4) for text in [b"\t", b"\xc0\x80", b"\xff", rb"\u12"]),
        (encoded(LINE) + b"\0", 4),
        (encoded(LINE) * 2, 4),
        (encoded(edit(LINE, problem__X__upper=["8" + "0" * 10_000 + "e-10000"])), 0),
        (encoded(edit(LINE, problem__X__upper=["8" + "0" * 10_001 + "e-10001"])), 4),
        (b"", 4),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_both_read_json_alike(program, data, status):
    assert run(program, data)[0] == python_status(data) == status


def test_sha256_at_every_length_of_the_last_block(program):
    for digits in range(1, 66):
        data = encoded(edit(LINE, problem__X=interval(-3, 16**digits)))
        digest = checker.check(data).problem_sha256
        assert f"Problem SHA-256: {digest}" in run(program, data)[1]
