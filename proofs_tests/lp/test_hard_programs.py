"""Near ties, which long floats settle, and long tables, which are solved on working sets."""

from fractions import Fraction

import brute_force as bf
import numpy as np
import pytest
from problems import cube, governor

from exactrpi import InputError, Problem, certify
from exactrpi.lp import bounding_box, region, table
from exactrpi.lp.effort import Effort
from exactrpi.lp.region import Region, Witness
from exactrpi.lp.rows import Cover, Row
from exactrpi.solvers.maximal import node_iterate


def noisy_copies(size, seed):
    """A cube and a slanted row, each several times over with noise of this size."""
    random = np.random.default_rng(seed)
    normals = [*np.eye(3, dtype=int).tolist(), *(-np.eye(3, dtype=int)).tolist(), [1, 1, 1]]
    return [
        (tuple(v + size * int(random.integers(-9, 10)) for v in a), Fraction(1))
        for _ in range(3)
        for a in normals
    ]


@pytest.mark.parametrize("digits", [17, 40, 120, 500])
def test_rows_that_differ_by_noise_are_settled_without_cddlib(digits):
    rows, effort, kinds = noisy_copies(Fraction(1, 10**digits), digits), Effort(), set()
    for place in range(len(rows) - 7, len(rows)):
        (a, b), others = rows[place], rows[:place] + rows[place + 1 :]
        verdict = Region.enclosed([Row.of(*row) for row in others], 3, effort).settle(Row.of(a, b))
        kinds.add(type(verdict))
        if isinstance(verdict, Witness):
            x = verdict.point().coordinates()
            assert bf.satisfies(others, x) and bf.dot(a, x) > b
        else:
            assert bf.implies(others, (a, b))
    assert Witness in kinds and kinds <= {Witness, Cover} and effort.cddlib == 0


def test_matrices_that_differ_by_noise_give_the_claim_of_cddlib_alone():
    A = np.array([[0.7, 0.6, 0.1], [-0.5, 0.7, 0.2], [0.3, 0.4, 0.6]])
    noise = np.random.default_rng(0).integers(-3, 4, (3, 3)) * 2.0**-52
    problem = Problem([A, A + noise], cube(3), cube(3, "0.01"))
    fast, exact = (certify(problem, max_steps=2, exact_only=only) for only in (False, True))
    assert fast.lp_counts.cddlib == 0 and fast.steps == exact.steps == 2
    assert fast.set.equals(exact.set)


def test_a_governor_without_a_margin_ends_without_cddlib():
    result = certify(governor())
    assert (result.index, result.facets, result.lp_counts.cddlib) == (243, 490, 0)


def test_rows_that_creep_towards_a_limit_need_few_programs():
    """The cut of step k is 0.2^k deep, which is beyond the first long floats from step 74 on."""
    result = certify(Problem([[0.2, 0.9], [0, 1]], cube(2)), max_steps=200)
    assert result.steps == 200 and result.lp_counts.cddlib == 0 and result.lp_counts.basis < 100


@pytest.mark.parametrize("paired", [False, True])
def test_working_sets_find_what_the_whole_table_gives(paired, monkeypatch):
    random = np.random.default_rng(0)
    normals = random.standard_normal((1530, 3))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    offsets = [1.0] * 1500 + list(random.uniform(1, 1.004, 30))
    lines = [([*map(Fraction, a)], Fraction(b)) for a, b in zip(normals, offsets, strict=True)]

    def verdicts():
        body = Region([Row.of(*line) for line in lines[:1500]], 3, effort := Effort(), paired)
        body.enclose()
        found = [type(body.settle(Row.of(*line))) for line in lines[1500:]]
        assert effort.basis == effort.cddlib == body.float_failures == 0
        return found, [body._table.estimate(c) for c in normals[:5] + 0.1]

    kinds, heights = verdicts()
    monkeypatch.setattr(table, "_SHORT_TABLE", 10**6)
    assert verdicts() == (kinds, pytest.approx(heights)) and set(kinds) == {Cover, Witness}


def test_the_shortcuts_for_large_problems_change_no_claim(four_vertex, monkeypatch):
    for module in (region, bounding_box):
        monkeypatch.setattr(module, "MANY_STATES", 1)
    monkeypatch.setattr(node_iterate, "_LEAST_BATCH", 4)
    monkeypatch.setattr(table, "_SHORT_TABLE", -100)
    monkeypatch.setattr(table, "_SPARE_ROWS", -4)
    result = certify(four_vertex)
    assert (result.status, result.index, result.facets) == ("determined", 5, 24)


@pytest.mark.parametrize("option", [{"time_limit": "5"}, {"time_limit": True}, {"stop": 3}])
def test_unusable_settings_are_named(option):
    with pytest.raises(InputError, match=r"time limit|stop"):
        Effort(**option)
