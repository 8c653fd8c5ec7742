"""Certificates of format 1 stay valid. Never regenerate these samples: add new ones."""

import pytest
from checker_examples import FROZEN, frozen

import exactrpi
from exactrpi import checker

KEYS = {
    "mrpi": ["status", "steps", "index", "facets"],
    "set": ["nonempty", "admissible", "invariant", "maximal", "close"],
    "rounded": ["binary"],
    "analysis": ["stable", "nonempty", "finitely_determined", "origin"],
}
CLASSES = {"mrpi": "Result", "set": "CrossCheck", "rounded": "RoundedSet", "analysis": "Analysis"}
# The exit status, the start of the problem's SHA-256, and the claim.
SAMPLES = {
    "analysis-determined": (0, "9b977376", [True, True, True, True]),
    "analysis-ellipsoid": (0, "9b977376", [True, True, True, True]),
    "analysis-empty": (1, "626d0372", [True, False, True, False]),
    "analysis-inner": (0, "ebd409f3", [True, True, True, True]),
    "analysis-polytope": (0, "21fef410", [True, True, True, True]),
    "analysis-undecided": (3, "9b555346", [True, None, None, None]),
    "analysis-unstable": (1, "bf5cd0b1", [False, False, True, False]),
    "determined-3-ball": (0, "07346eb3", ["determined", 2, 2, 8]),
    "determined-box": (0, "d6d17dfa", ["determined", 1, 1, 8]),
    "determined-diamond": (0, "5b49f71f", ["determined", 2, 2, 8]),
    "determined-ellipsoid": (0, "e8ab1368", ["determined", 2, 2, 8]),
    "determined-flat": (0, "fc953479", ["determined", 1, 1, 4]),
    "determined-halfspaces": (0, "fbbddb81", ["determined", 1, 1, 7]),
    "determined-no-W": (0, "21b6fd69", ["determined", 1, 1, 7]),
    "determined-unbounded": (0, "442a7423", ["determined", 1, 1, 2]),
    "determined-vertices": (0, "fb5e8f7f", ["determined", 2, 2, 8]),
    "determined-zonotope": (0, "2f3b47f6", ["determined", 2, 2, 8]),
    "empty": (1, "626d0372", ["empty", 5, 5, None]),
    "rounded-decimal": (0, "9b977376", [[53]]),
    "rounded-double": (0, "9b977376", [[53]]),
    "rounded-single": (0, "9b977376", [[24, 53]]),
    "set-close": (0, "9b977376", [True, True, True, False, "0.05"]),
    "set-maximal": (0, "9b977376", [True, True, True, True, None]),
    "set-refuted": (1, "9b977376", [True, True, False, False, None]),
    "set-vertices": (0, "9b977376", [True, True, True, True, "0.01"]),
    "undetermined": (3, "eab0ee8c", ["undetermined", 2, None, None]),
}


def test_every_sample_is_listed():
    assert set(frozen()) == set(SAMPLES)


@pytest.mark.parametrize("name", SAMPLES)
def test_the_checker_accepts(name):
    verdict = checker.check((FROZEN / f"{name}.json").read_bytes())
    claim = [verdict.claim[key] for key in KEYS[verdict.claim["kind"]]]
    assert (verdict.exit_status, verdict.problem_sha256[:8], claim) == SAMPLES[name]


@pytest.mark.parametrize("name", SAMPLES)
def test_the_package_reads(name):
    result = exactrpi.check(FROZEN / f"{name}.json")
    kind, (status, digest, claim) = result.certificate["claim"]["kind"], SAMPLES[name]
    assert type(result) is getattr(exactrpi, CLASSES[kind])
    assert (result.exit_status, result.problem.sha256[:8]) == (status, digest)
    for key, value in zip(KEYS[kind], claim, strict=True):
        assert key in ("close", "binary", "origin") or getattr(result, key) == value
