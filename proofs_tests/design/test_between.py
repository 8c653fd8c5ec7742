"""With `between_samples` the limits hold at all times, and without it a breach gets a warning."""

import numpy as np
import pytest
from scipy.linalg import expm

import exactrpi
from exactrpi import InputError, certify, closed_loop

BOX = {"lower": [-1, -1], "upper": [1, 1]}
TURNING = {"A": [[-0.2, 2], [-2, -0.2]], "X": BOX, "time": "continuous", "sample_time": 0.5}
SPRING = TURNING | {
    "A": [[0, 1], ["-k", -0.3]],
    "B": [[0], [1]],
    "E": [[0], [1]],
    "K": [[0.2, 1]],
    "feedback": "u = -Kx",
    "parameters": {"k": [3, 4]},
    "W": {"lower": [-0.2], "upper": [0.1]},
    "X": {"lower": [-1, -3], "upper": [1, 3]},
    "between_samples": True,
}
TIMES = 100


def responses(A, B, K, E):
    """For each time within a sample, x as a matrix on the start, and on w in each earlier slice."""
    Z = np.zeros((4, 4))
    Z[:2] = np.hstack([A, B, E])
    step = expm(Z * 0.5 / TIMES)
    start, pushes = np.identity(2), np.zeros((2, 0))
    for _ in range(TIMES):
        start = step[:2, :2] @ start - step[:2, 2:3] @ K
        pushes = np.hstack([step[:2, :2] @ pushes, step[:2, 3:]])
        yield start, pushes


def corners(result):
    return np.array(result.set.vertices(), dtype=float)


def worst(normals, start, pushes, states, low, high):
    """The largest value of each function, over the states and every disturbance."""
    effects = normals @ pushes
    return (normals @ start @ states.T).max(axis=1) + np.maximum(low * effects, high * effects).sum(
        1
    )


@pytest.mark.parametrize(("between", "low", "high"), [(True, 0.99, 1), (False, 1.13, 1.15)])
def test_the_key_removes_the_breach_at_little_cost(between, low, high):
    result = certify(closed_loop(**TURNING, between_samples=between))
    none = np.zeros((2, 1))
    runs = responses(np.array(TURNING["A"]), none, none.T, none)
    assert low <= max(abs(start @ corners(result).T).max() for start, _ in runs) <= high
    assert result.design_confirmed and result.holds_between_samples == between
    assert ("by 14% between two samples" in str(result)) != between


@pytest.fixture(scope="module")
def spring():
    return certify(closed_loop(**SPRING))


@pytest.mark.parametrize("k", [3, 3.27, 3.8, 4])
def test_no_disturbance_within_a_sample_breaks_a_limit_or_leaves_the_set(spring, k):
    states, B = corners(spring), np.array(SPRING["B"])
    runs = [*responses(np.array([[0, 1], [-k, -0.3]]), B, np.array(SPRING["K"]), B)]
    limits = np.array([[1, 0], [-1, 0], [0, 1 / 3], [0, -1 / 3]])
    assert 0.97 < max(worst(limits, *run, states, -0.2, 0.1).max() for run in runs) <= 1
    H, h = spring.set.to_arrays()
    assert (worst(H, *runs[-1], states, -0.2, 0.1) <= h).all()
    assert spring.design_confirmed


def test_the_design_is_read_back_from_its_certificate(spring):
    assert exactrpi.check(spring.certificate).designed.sha256 == spring.problem.sha256


def test_a_margin_on_W_is_not_taken_from_rows_that_depend_on_W(spring):
    assert exactrpi.analyze(spring.problem).disturbance_margin == (1, float("inf"))


def test_free_inputs_are_limited_between_the_samples_too():
    design = {"A": [[0, 1], [0, 0]], "B": [[0], [1]], "X": BOX, "U": ["-4 <= u1 <= 4"]}
    design |= {"time": "continuous", "sample_time": 0.5}
    # From here the strongest braking is back at the limit after a sample, but passes it first.
    for between in (False, True):
        result = exactrpi.control_invariant(closed_loop(**design, between_samples=between))
        assert result.design_confirmed and result.set.contains(["0.8", 1])
        assert result.set.contains(["0.99", 1]) != between


def test_an_ellipsoid_gets_the_warning_too():
    pytest.importorskip("clarabel")
    design = TURNING | {"A": [[0, 1], [-9, -0.2]], "sample_time": "1.0472"}  # Half a turn.
    assert "between two samples" in str(
        exactrpi.approximate(closed_loop(**design), shape="ellipsoid")
    )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"between_samples": "yes"}, "expected true or false"),
        ({"time": "discrete"}, "needs a continuous plant"),
        ({"W": {"vertices": [[0], [1]]}}, "W: must be a box"),
        ({"A": [[0, 1], ["-k", -1000]]}, "fastest dynamics"),
        ({"K": None, "feedback": None, "measured": [0]}, "cannot vary"),
    ],
)
def test_what_the_key_does_not_cover_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        closed_loop(**SPRING | change)


def test_a_safe_subset_in_whole_numbers_gets_the_warning_for_its_inputs():
    design = {"A": [[0, 1], [0, 0]], "B": [[0], [1]], "X": BOX, "U": ["-4 <= u1 <= 4"]}
    problem = closed_loop(**design, time="continuous", sample_time=1)
    document = exactrpi.control_invariant(problem).certificate
    document["claim"] |= {"status": "bracketed", "gap": None}
    assert "with a safe input breaks" in str(exactrpi.check(document, problem))
