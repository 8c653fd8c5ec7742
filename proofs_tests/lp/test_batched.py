"""The batched simplex agrees with HiGHS, and its covers hold exactly."""

import numpy as np
import pytest
from scipy.optimize import linprog

from exactrpi.geometry.covering import cover_rows
from exactrpi.lp.batched import FloatPolytope
from exactrpi.lp.effort import Effort
from exactrpi.lp.frame import Frame
from exactrpi.lp.region import Region
from exactrpi.lp.rows import NOWHERE, Row


def highest(c, lines, paired):
    both = np.vstack([lines, lines * [*[-1] * len(c), 1]]) if paired else lines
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


def random_polytope(paired):
    random = np.random.default_rng(1)
    lines = np.column_stack([random.normal(size=(80, 4)), random.uniform(0.5, 2, 80)])
    polytope = FloatPolytope(4, paired, Effort())
    polytope.add(lines)
    return lines, polytope, random.normal(size=(60, 4))


@pytest.mark.parametrize("paired", [False, True])
def test_a_start_may_hold_absent_rows_repeat_a_row_or_belong_to_another_objective(paired):
    lines, polytope, objectives = random_polytope(paired)
    earlier, present = polytope.maximize(objectives).rows, np.arange(len(lines)) % 2 == 0
    polytope.restrict(present)
    cold = polytope.maximize(objectives)
    assert cold.value[0] == pytest.approx(highest(objectives[0], lines[present], paired))
    for start in (earlier, earlier[:, [0, 0, 2, 3]], earlier[::-1]):
        warm = polytope.maximize(objectives, start=start)
        assert warm.value == pytest.approx(cold.value) and present[warm.rows].all()


@pytest.mark.parametrize("paired", [False, True])
def test_a_rough_answer_is_a_feasible_point_above_the_limit_or_a_bound_below_it(paired):
    lines, polytope, objectives = random_polytope(paired)
    exact = polytope.maximize(objectives).value
    limits = exact * np.resize([0.5, 0.999, 1.001], len(exact))
    rough = polytope.maximize(objectives, limits, roughness=1.0)
    above = rough.value > limits
    assert (above == (exact > limits)).all() and (rough.value >= exact - 1e-9).all()
    heights = rough.point[above] @ lines[:, :-1].T
    assert ((abs(heights) if paired else heights) <= lines[:, -1] + 1e-9).all()
    assert ((rough.point * objectives).sum(axis=1) > limits)[above].all()
    assert (rough.value[above] > exact[above] + 1e-6).any()


def test_a_cover_that_doubles_are_sure_of_holds_in_integers():
    random, frame = np.random.default_rng(0), Frame([0, 0, 0])
    held = [Row(a, 2**59, 2**59) for a in random.integers(-(2**57), 2**57, (3, 3)).tolist()]
    multipliers, rows = random.uniform(-0.3, 0.3, (200, 3)), []
    for k, shares in enumerate(multipliers):
        slack = (-1) ** k * 2 ** (k // 8)  # From far below the rounding of doubles to far above.
        offset = int(abs(shares).sum() * 2**59) + slack
        rows.append(Row([int(v) for v in shares @ [row.a for row in held]], offset, offset))
    multipliers *= [[2.0 ** (frame.cut(held[0]).shift - frame.cut(row).shift)] for row in rows]
    targets, places = (
        np.array([frame.cut(row).floats for row in rows]),
        np.tile([0, 1, 2], (200, 1)),
    )
    scales, weights, sure = frame.rounded_covers(targets, held, places, multipliers)
    assert 20 < sure.sum() < 100
    for k in np.flatnonzero(sure):
        premises = [r if v > 0 else r.mirror() for r, v in zip(held, multipliers[k], strict=True)]
        cover = frame.short_cover(rows[k], premises, abs(multipliers[k]).tolist(), NOWHERE)
        assert (cover.scale, cover.weights) == (scales[k], abs(weights[k]).tolist())


def test_stragglers_keep_a_true_bound_and_a_feasible_point():
    random = np.random.default_rng(5)
    normals, objectives = random.normal(size=(400, 6)), random.normal(size=(200, 6))
    polytope = FloatPolytope(6, True, Effort())
    polytope.add(np.column_stack([normals, np.ones(400)]))
    best = polytope.maximize(objectives).value
    found = polytope.maximize(objectives, stragglers=0.2)
    unfinished = found.value > best + 1e-7
    assert 0 < unfinished.sum() <= 40 and (found.value > best - 1e-9).all()
    assert abs(found.point @ normals.T).max() <= 1 + 1e-9
