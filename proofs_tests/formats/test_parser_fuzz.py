"""Whatever a file or an expression holds, the outcome is a value or a clean refusal."""

import contextlib
import io
import json
import os
import random
import zipfile
from fractions import Fraction as F
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactrpi import InputError, load, load_set, parametric_matrices
from exactrpi.formats.set_encoding import encode_nodes, encode_set

pytestmark = pytest.mark.filterwarnings("error", "ignore::exactrpi.InputWarning")

SAMPLES = Path(__file__).parents[1] / "data" / "samples"
ROUNDS = 6 * int(os.environ.get("EXACTRPI_EXAMPLES", "50"))
PROBLEMS = ["format1.json", "format1.toml", "cells.mat", "stack.mat", "open_loop_v6.mat"]
SETS = ["set.csv", "set.ine", "set.mat", "vertices.mat", "set_release1.h", "workspace.txt"]
SEEDS = {name: (SAMPLES / name).read_bytes() for name in PROBLEMS + SETS}
SEEDS["open_loop.toml"] = (SAMPLES.parents[2] / "examples" / "open_loop.toml").read_bytes()
SEEDS["set.npz"] = encode_set(((F(1), F(2)),), (F(3),), ".npz", numbers="double", note="n")
SEEDS["set.npy"] = zipfile.ZipFile(io.BytesIO(SEEDS["set.npz"])).read("H.npy")
SEEDS["nodes.h"] = encode_nodes(
    [(((F(1), F(2)),), (F(3),)), None], ".h", dimension=2, numbers="double", note=""
).split(b"/* Returns")[0]
PIECES = [
    *(bytes([c]) for c in b'\0\1\2\5\x09\x0e\x11\x7f\x80\xff[]{}",;.#\n\t -/^e09'),
    *(b"\xff\xff\xff\x7f", b"1e9999999", b"nan", b"inf", b"null", b"true", "−²".encode()),
]


def attempt(reader, path, **options):
    try:
        reader(path, **options)
    except InputError as error:
        assert str(error).startswith(str(path)) and str(error).isprintable()


@pytest.mark.parametrize("name", SEEDS)
def test_damaged_files(tmp_path, name):
    rng, path = random.Random(name), tmp_path / name
    for _ in range(ROUNDS):
        data = bytearray(SEEDS[name])
        for _ in range(rng.randint(1, 3)):
            at, piece = rng.randrange(128 * name.endswith("mat"), len(data)), rng.choice(PIECES)
            data[at : at + rng.choice([len(piece)] * 4 + [0, 8])] = piece
        path.write_bytes(data)
        if name in SETS or name in ("set.npz", "set.npy", "nodes.h"):
            attempt(load_set, path, dimension=rng.choice([None, 1, 2]))
        else:
            attempt(load, path)


ONE = {"lower": [-1], "upper": [1]}
MODEL = {"A": [["p"]], "B": [[1]], "K": [[1]], "feedback": "u = Kx", "C": [[1]], "D": [[1]]}
MODEL |= {"E": [[1]], "parameters": {"p": [0, 1]}} | dict.fromkeys("XUYW", ONE)
SET_KEYS = ["H", "h", "A", "b", "He", "he", "V", "lower", "upper", "center", "generators", "p"]
LABELS = ["name", "states", "units", "constraints", "inputs", "input_units", "outputs", "pairing"]


def junk(rng, depth=0):
    kind = rng.randrange(6 if depth < 4 else 2)
    if kind < 2:
        return rng.choice([None, True, 0, 1, 1, -0.5, "", "p", "inf", "paired", "\x1b", [], [[1]]])
    if kind < 5:
        return [junk(rng, depth + 1) for _ in range(rng.randint(1, 2))]
    at = rng.randrange(len(SET_KEYS))
    return {key: junk(rng, depth + 1) for key in SET_KEYS[at : at + rng.randint(0, 3)]}


def test_values_of_the_wrong_type_or_shape(tmp_path):
    rng, path = random.Random(0), tmp_path / "file.json"
    for _ in range(2 * ROUNDS):
        base = rng.choice([MODEL, {"A": [[1]], "X": ONE}])
        path.write_text(json.dumps(base | {rng.choice([*base, "W", *LABELS]): junk(rng)}))
        attempt(load, path)
        at = rng.randrange(len(SET_KEYS))
        path.write_text(json.dumps({key: junk(rng) for key in SET_KEYS[at : at + 2]}))
        attempt(load_set, path)


@settings(max_examples=ROUNDS)
@given(st.lists(st.sampled_from([*"ab019.e+-*/^() ,²٣_", "**", "1e999", "inf"]), max_size=12))
def test_arbitrary_expressions(pieces):
    with contextlib.suppress(InputError):
        parametric_matrices([["".join(pieces)]], {"a": [-1, 2], "b": 0})


def combined(parts):
    return st.tuples(parts, st.sampled_from("+-*/"), parts).map(
        lambda t: f"({t[0]} {t[1]} {t[2]})" if len(t[0]) % 3 else f"{t[0]} {t[1]} -{t[2]}"
    )


@settings(max_examples=ROUNDS // 2)
@given(st.recursive(st.sampled_from(["a", "b", "c", "c**2", "(c+c)"]), combined, max_leaves=6))
def test_an_accepted_expression_means_what_python_means_and_is_multi_affine(text):
    def value(a, b):
        return eval(text, {"a": F(a), "b": F(b), "c": F(3, 7)})

    try:
        matrices = parametric_matrices([[text]], {"a": [1, 3], "b": [-2, 6], "c": "3/7"})
    except InputError:
        return
    found = [M[0][0] for M in matrices]
    assert found == [value(a, b) for b in (-2, 6) for a in (1, 3)]
    assert value(2, 2) == sum(found) / 4
