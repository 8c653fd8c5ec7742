"""The float path, cddlib alone and the brute force agree, whatever the float solver does."""

import random
from unittest import mock

import brute_force as bf
import daqp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactrpi import certify
from exactrpi.strategies import POLYHEDRAL, ROUND, problems

STEPS = 3
SOLVE = daqp.solve
few = settings(max_examples=max(8, settings().max_examples // 6))


def assert_right(result, form):
    status, steps, rows = bf.last_iterate(form, STEPS)
    assert (result.status, result.steps) == (status, steps)
    assert result.index == (None if status == "undetermined" else steps)
    found = bf.rows_of(result.set)
    assert bf.same_set(found, rows)
    if status == "determined":
        assert result.facets == len(found) == len(bf.irredundant(found))


@given(problems())
def test_both_paths_match_the_brute_force(problem):
    exact = certify(problem, max_steps=STEPS, exact_only=True)
    assert exact.lp_counts.floating == 0
    for result in (certify(problem, max_steps=STEPS), exact):
        assert_right(result, problem.to_dict())


@few
@given(problems(dimension=(1, 2), badly_scaled=True))
def test_both_paths_match_the_brute_force_in_any_units(problem):
    for exact_only in (False, True):
        assert_right(certify(problem, max_steps=STEPS, exact_only=exact_only), problem.to_dict())


def noise(rng, size):
    return np.array([rng.uniform(-2, 2) for _ in range(size)])


def raises(rng, y, weights):
    raise rng.choice([RuntimeError, ValueError, MemoryError, ZeroDivisionError])("on purpose")


# Each takes the true point and multipliers, and gives a point, multipliers and an exit flag.
FAULTS = {
    "garbage": lambda rng, y, w: (noise(rng, len(y)), noise(rng, len(w)), 1),
    "nan point": lambda rng, y, w: (y * np.nan, w, 1),
    "nan multipliers": lambda rng, y, w: (y, w * np.nan, 1),
    "huge": lambda rng, y, w: (y * 1e11, w * rng.choice([1e11, 1e300]), 1),
    "short point": lambda rng, y, w: (y[1:], w, 1),
    "long multipliers": lambda rng, y, w: (y, np.append(w, [1.0, 1.0]), 1),
    "columns": lambda rng, y, w: rng.choice([(y[:, None], w, 1), (y, w[:, None], 1)]),
    "nothing": lambda rng, y, w: (None, None, 1),
    "origin": lambda rng, y, w: (0 * y, 0 * w, 1),
    "slightly outside": lambda rng, y, w: (y * (1 + 10.0 ** -rng.randint(1, 15)), w, 1),
    "slightly short": lambda rng, y, w: (0.9 * y, w * (1 - 10.0 ** -rng.randint(1, 15)), 1),
    "other rows": lambda rng, y, w: (y, np.roll(w, rng.randint(1, 3)), 1),
    "other signs": lambda rng, y, w: (-y, -w, 1),
    "fails": lambda rng, y, w: (y, w, rng.choice([-1, -2, -3, -4, 0, 2])),
    "raises": raises,
}


def faulty_solver(kinds, seed, share):
    rng = random.Random(seed)

    def solve(H, f, G, *bounds, **options):
        y, value, flag, info = SOLVE(H, f, G, *bounds, **options)
        if rng.random() >= share:
            return y, value, flag, info
        truth = (np.array(y), np.array(info["lam"])) if flag == 1 else (0 * f, np.zeros(len(G)))
        y, weights, flag = FAULTS[rng.choice(kinds)](rng, *truth)
        return y, value, flag, {**info, "lam": weights}

    return mock.patch("daqp.solve", side_effect=solve)


@pytest.mark.parametrize("kind", FAULTS)
def test_no_fault_changes_the_four_vertex_claim(four_vertex, kind):
    with faulty_solver([kind], 0, 1) as solver:
        result = certify(four_vertex)
    assert solver.called
    assert (result.status, result.index, result.facets) == ("determined", 5, 24)


@given(
    st.one_of(problems(disturbances=POLYHEDRAL + ROUND), problems(badly_scaled=True)),
    st.lists(st.sampled_from(list(FAULTS)), min_size=1, max_size=3),
    st.integers(0, 1000),
    st.sampled_from([0.3, 1, 0.05]),
    st.sampled_from([None, None, "standard", "incremental"]),
)
def test_no_mix_of_faults_changes_a_claim(problem, kinds, seed, share, method):
    expected = certify(problem, max_steps=2)
    with faulty_solver(kinds, seed, share):
        result = certify(problem, max_steps=2, method=method)
    assert (result.status, result.index) == (expected.status, expected.index)
    if not bf.is_round(problem.to_dict()):
        assert result.set.equals(expected.set)
        if result.facets != expected.facets:  # Only a flat set can have two such descriptions.
            assert not bf.has_interior(bf.rows_of(result.set))
