"""Released certificates stay valid. Never regenerate these samples: add new ones."""

import json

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
# The exit status, those of `--require safe` and `maximal`, the problem's SHA-256, and the kind.
SAMPLES_2 = {
    "bracket-bracketed": (0, 0, 3, "5a5ee266", "bracket"),
    "bracket-rounded": (0, 0, 3, "5a5ee266", "rounded"),
    "control-bracketed": (0, 0, 3, "ada0c3f9", "bracket"),
    "control-determined": (0, 0, 0, "b4c3e95a", "bracket"),
    "control-empty": (1, 1, 1, "f5066539", "bracket"),
    "control-rounded": (0, 0, 3, "ada0c3f9", "rounded"),
    "control-set-maximal": (0, 0, 0, "b4c3e95a", "set"),
    "control-set-stuck": (1, 1, 1, "b4c3e95a", "set"),
    "control-undetermined": (3, 3, 3, "0171ca2e", "bracket"),
    "controllable-empty": (1, 1, 1, "b4c3e95a", "controllable"),
    "controllable-exact": (0, 3, 3, "b4c3e95a", "controllable"),
    "controllable-gap": (0, 3, 3, "e9d347ae", "controllable"),
    "switching-analysis": (0, 3, 3, "0f380cab", "analysis"),
    "switching-bracket": (0, 0, 3, "6deb8b09", "bracket"),
    "switching-determined": (0, 0, 0, "0f380cab", "mrpi"),
    "switching-empty": (1, 1, 1, "d46b0262", "mrpi"),
    "switching-partly-empty": (0, 1, 1, "679f16bd", "mrpi"),
    "switching-round": (0, 0, 0, "5da6f8ce", "mrpi"),
    "switching-rounded": (0, 0, 3, "0f380cab", "rounded"),
    "switching-set": (1, 1, 1, "0f380cab", "set"),
    "switching-undetermined": (3, 3, 3, "0f380cab", "mrpi"),
    "trimmed": (0, 0, 0, "ed3f807c", "mrpi"),
    "tube": (0, 0, 3, "77dbf1b0", "tube"),
    "tube-drift": (0, 0, 3, "59f75d6b", "tube"),
}
# The verdict on the region, the exit status, that of `--require safe`, the SHA-256, and the kind.
SAMPLES_3 = {
    "safe": (True, 0, 0, "5d221299", "mrpi"),
    "unsafe": (False, 1, 1, "3202919b", "mrpi"),
    "rounded": (True, 0, 0, "5d221299", "rounded"),
    "switching-safe": (True, 0, 0, "7fe191b3", "mrpi"),
    "switching-unsafe": (False, 1, 1, "319dfce2", "mrpi"),
    "bracket-safe": (True, 0, 0, "f62d99f3", "bracket"),
    "bound-unsafe": (False, 1, 1, "1a6636a7", "bracket"),
    "control-safe": (True, 0, 0, "8fb9f5b1", "bracket"),
    "runaway": (False, 1, 1, "63302eba", "bracket"),
    "feedback": (None, 0, 0, "4f025271", "bracket"),
    "plans": (None, 0, 0, "7441015a", "plans"),
    "control-unsafe": (False, 1, 1, "7c844cd3", "bracket"),
    "ellipsoid": (None, 0, 0, "d7cc0614", "ellipsoid"),
    "design-discrete": (None, 0, 0, "3c633d2c", "mrpi"),
    "design-sampled": (None, 0, 0, "43ff2a7f", "mrpi"),
    "design-between": (None, 0, 0, "d3173e70", "mrpi"),
    "design-tube": (None, 0, 0, "7b172bb8", "tube"),
}
# The start of the design's SHA-256.
DESIGNS = {
    "design-discrete": "e8b3fab2",
    "design-sampled": "16e6b956",
    "design-between": "06481411",
    "design-tube": "2502c98b",
}


def test_every_sample_is_listed():
    assert set(frozen()) == set(SAMPLES)
    assert set(frozen(2)) == set(SAMPLES_2)
    assert set(frozen(3)) == set(SAMPLES_3)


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


@pytest.mark.parametrize("name", SAMPLES_2)
def test_the_checker_accepts_format_2(name):
    data = (FROZEN / "format-2" / f"{name}.json").read_bytes()
    verdict = checker.check(data)
    statuses = verdict.exit_status, verdict.gate("safe"), verdict.gate("maximal")
    assert (*statuses, verdict.problem_sha256[:8], verdict.claim["kind"]) == SAMPLES_2[name]
    assert json.loads(data)["format"]["version"] == 2


@pytest.mark.parametrize("name", SAMPLES_2)
def test_the_package_reads_format_2(name):
    result = exactrpi.check(path := FROZEN / "format-2" / f"{name}.json")
    status, _, _, digest, _ = SAMPLES_2[name]
    assert (result.exit_status, result.problem.sha256[:8]) == (status, digest)
    assert result.certificate == json.loads(path.read_bytes())


@pytest.mark.parametrize("name", SAMPLES_3)
def test_the_checker_and_the_package_read_format_3(name):
    result = exactrpi.check(FROZEN / "format-3" / f"{name}.json")
    gate, kind = result.checked.verdict.gate("safe"), result.checked.claim["kind"]
    digest = result.checked.verdict.problem_sha256
    assert (result.initial, result.exit_status, gate, digest[:8], kind) == SAMPLES_3[name]
    assert (result.certificate["format"]["version"], result.problem.sha256) == (3, digest)
    assert (result.checked.verdict.design_sha256 or "")[:8] == DESIGNS.get(name, "")
    assert result.design_confirmed == (name in DESIGNS)
