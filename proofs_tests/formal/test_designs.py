"""Both checkers agree on the designs that exactrpi writes, read them alike, and reject alike."""

import json
import os
import warnings
from random import Random

import pytest
from both_checkers import CONFIRMED, PARTLY, REJECTED_BY_BOTH, outcomes, second_opinions
from checker_alterations import altered
from checker_examples import encoded

import exactrpi

COUNT = int(os.environ.get("EXACTRPI_COMPARISONS", "4000")) // 8
BOX = {"lower": [-1, -1], "upper": [1, 1]}
SMALL = [["0.02", "0.01"], [0, "0.01"]]
NOISE = {"lower": ["-0.01"], "upper": ["0.02"]}
UNIT = {"lower": [-1], "upper": [1]}
SCALAR = {"A": [["1.1"]], "B": [[1]], "X": {"lower": [-2], "upper": [2]}, "U": UNIT, "W": NOISE}
GAIN = {"K": [["0.9"]], "feedback": "u = -Kx"}
UNCERTAIN = {"A": [["0.5", "0.1*k"], [0, "0.4"]], "parameters": {"k": [1, 2]}, "X": BOX}
SAMPLED = {
    "A": [["-k"]],
    "parameters": {"k": ["1", "1.2"]},
    "time": "continuous",
    "sample_time": "0.5",
}
SHAPES = [
    {"vertices": [*SMALL, ["-0.01", 0]]},
    *({"center": ["0.01", 0], "generators": SMALL, "p": p} for p in (1, 2, "inf")),
]
TURNING = {"A": [[-1, 1], [-1, -1]], "X": BOX, "time": "continuous", "sample_time": "0.5"}
LOOPS = [
    SCALAR | GAIN | {"states": ["level"], "inputs": ["next valve"], "delay": 1, "K": [["0.3"]]},
    SCALAR | GAIN | {"switching": {"burst": 2, "on_miss": "hold"}},
    SCALAR | GAIN | {"switching": {"misses": 1, "window": 3, "on_miss": "zero"}},
    SCALAR | GAIN | {"A": [[["1.1"]], [["0.7"]]], "switching": {"dwell": 2}},
    SCALAR | GAIN | SAMPLED,
    SCALAR | GAIN | SAMPLED | {"between_samples": True},
    *(UNCERTAIN | {"f": ["0.1*k", 0], "W": W} for W in SHAPES),
    *(TURNING | {"W": W} for W in SHAPES),
]


@pytest.fixture(scope="module")
def documents(program):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", exactrpi.InputWarning)
        results = [exactrpi.certify(exactrpi.closed_loop(**design)) for design in LOOPS]
        results.append(exactrpi.control_invariant(exactrpi.closed_loop(**SCALAR)))
        problem = exactrpi.closed_loop(**SCALAR | GAIN | SAMPLED)
        results.append(exactrpi.tube(problem, unknown_plant=True, accuracy="0.2").tube)
    assert all(result.design_confirmed for result in results)
    return [json.loads(json.dumps(result.certificate)) for result in results]


def test_each_kind_of_design_is_confirmed_by_its_theorem(program, documents):
    batch = [*map(encoded, documents)]
    assert set(outcomes(program, iter(batch))) <= {CONFIRMED, PARTLY}
    theorems = set()
    for _, output in second_opinions(program, batch):
        before, _ = output.split("\nConfirmed: the design reduces to the problem.\n")
        theorems.add(before.split()[-1])
    assert theorems == {"designs", "switching_designs", "control_designs", "tube_designs"}


def test_altered_designs(program, documents):
    random = Random(3)
    pairs = (random.choices(documents, k=2) for _ in range(COUNT))
    counts = outcomes(program, (altered(encoded(one), donor, random) for one, donor in pairs))
    assert counts[CONFIRMED] > COUNT // 40
    assert counts[REJECTED_BY_BOTH] > COUNT // 2


def test_an_older_format_has_no_design(program, documents):
    older = documents[0] | {"format": {"name": "exactrpi-certificate", "version": 2}, "design": 1}
    ((status, output),) = second_opinions(program, [encoded(older)])
    assert status == 0 and "design" not in output.lower()
