"""The batched simplex agrees with HiGHS, and its covers hold exactly."""

import numpy as np
import pytest
from scipy.optimize import linprog

from exactrpi.geometry.covering import cover_rows
from exactrpi.lp.batched import FloatPolytope
from exactrpi.lp.effort import Effort
from exactrpi.lp.region import Region
from exactrpi.lp.rows import Row


def highest(c, lines, paired):
    both = np.vstack([lines, lines * [-1, -1, -1, 1]]) if paired else lines
    return -linprog(-c, both[:, :-1], both[:, -1], bounds=(None, None)).fun


@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.parametrize("count", [3, 40])  # Few objectives go to DAQP one by one.
def test_maxima_and_their_weights(paired, count):
    random = np.random.default_rng(0)
    lines = np.column_stack([random.normal(size=(30, 3)), random.uniform(0.5, 2, 30)])
    objectives, polytope = random.normal(size=(count, 3)), FloatPolytope(3, paired, Effort())
    polytope.add(lines[:20])
    earlier = polytope.maximize(objectives)
    polytope.add(lines[20:])
    found = polytope.maximize(objectives, start=earlier.rows)
    others = polytope.maximize(objectives, without=found.rows[:, 0])
    assert np.einsum("bi,bij->bj", found.weights, lines[found.rows, :-1]) == pytest.approx(
        objectives
    )
    assert paired or found.weights.min() >= 0
    for i, c in enumerate(objectives[:3]):
        assert found.value[i] == pytest.approx(highest(c, lines, paired))
        rest = np.delete(lines, found.rows[i, 0], axis=0)
        assert others.value[i] == pytest.approx(highest(c, rest, paired))


def test_an_empty_polytope_and_an_unbounded_one():
    polytope = FloatPolytope(2, False, Effort(), wall=100)
    polytope.add(np.array([[1.0, 0, 1]]))
    assert polytope.maximize(np.eye(2)).value == pytest.approx([1, 100])
    polytope.add(np.array([[-1.0, 0, -2]]))
    assert (polytope.maximize(np.eye(2)).value == -np.inf).all()


def test_covering_many_rows_gives_covers_or_a_point_beyond_one():
    square = [Row(a, 4, 4) for a in ([1, 0], [-1, 0], [0, 1], [0, -1])]
    rows = [Row([1, 1], 9, 9), Row([2, 0], 8, 8), Row([1, 1], 8, 8), Row([1, 1], 7, 7), square[0]]
    region = Region.enclosed(square, 2, Effort())
    assert cover_rows(region, rows).point().excess(rows[3]) > 0
    verdicts = cover_rows(region, rows[:3])
    assert [(v.short, v.tied) for v in verdicts[:3]] == [
        (True, False),
        (False, True),
        (False, True),
    ]
