"""The hull of many vertices, against cddlib, and its bases against the checker."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from problems import cube

from exactrpi import Polyhedron, Problem, crosscheck
from exactrpi.geometry.overhang import PointSet
from exactrpi.lp.rows import Point

RANDOM = np.random.default_rng(0)
GRID = list(product([-1, 0, 1], repeat=4))
CLOUDS = {
    "plane": RANDOM.uniform(-1, 1, (60, 2)),
    "space": RANDOM.uniform(-1, 1, (40, 3)).round(3),
    "grid": GRID,
    "repeated": [point for point in GRID if sum(map(abs, point)) <= 2] * 2,
    "nearly coplanar": np.array(list(product([-1, -0.3, 1], repeat=3)) * 2)
    + RANDOM.integers(-2, 3, (54, 3)) * 2.0**-52,
    "five": RANDOM.integers(-1, 2, (36, 5)),
    "flat": [(*point[:3], 0) for point in GRID],
}


@pytest.mark.parametrize("name", CLOUDS)
def test_the_rows_are_the_facets_and_the_checker_confirms_them(name):
    points, n = CLOUDS[name], len(CLOUDS[name][0])
    verdict = crosscheck(Problem(np.eye(n), cube(n, 2)), {"vertices": points})
    assert verdict.invariant and "hull" in verdict.certificate["proof"]
    expected = Polyhedron.from_vertices(points)
    if name == "flat":
        assert verdict.set.equals(expected)
    else:
        ours, theirs = ([row.key() for row in S.integer_rows] for S in (verdict.set, expected))
        assert sorted(ours) == sorted(theirs)


def test_the_highest_point_is_found_beyond_the_precision_of_floats():
    tiny, huge = Fraction(1, 10**40), Fraction(10**400)
    cloud = PointSet([Point.of([huge * (1 + k * tiny), Fraction(-k)]) for k in (0, 2, 1)])
    assert [cloud.highest(a) for a in ([1, 0], [-1, 0], [0, 1], [1, 10**361])] == [1, 0, 0, 0]
