"""Projection by elimination agrees with cddlib's, which goes through the vertices."""

import random
from fractions import Fraction

import pytest
from plants import shadow

from exactrpi import Polyhedron
from exactrpi.geometry.covering import cover_rows
from exactrpi.geometry.projection.fourier_motzkin import PairSums
from exactrpi.lp.effort import Effort
from exactrpi.lp.region import Region


@pytest.mark.parametrize("seed", range(30))
def test_bounded_unbounded_flat_and_empty_sets(seed):
    chance = random.Random(seed)
    width = chance.randint(2, 5)
    H = [[chance.randint(-3, 3) for _ in range(width)] for _ in range(chance.randint(1, 11))]
    h = [chance.randint(-1, 5) for _ in H]
    if seed % 4 == 0:
        H, h = [*H, [-v for v in H[0]]], [*h, -h[0]]
    P, kept = Polyhedron(H, h), chance.sample(range(width), chance.randint(1, width))
    projected = P.project(kept)
    assert projected.equals(shadow(P, kept))
    assert len(projected.reduced().h) == len(projected.h)


@pytest.mark.parametrize("unit", [1, Fraction(10**400), Fraction(1, 10**400)])
@pytest.mark.parametrize(("depth", "rows"), [(Fraction(1, 10**30), 5), (0, 4)])
def test_a_hairline_facet_is_kept_in_any_units(unit, depth, rows):
    square = [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0]]
    P = Polyhedron([*square, [1, 0, unit], [0, 1, -unit]], [1, 1, 1, 1, 1, 1 - depth])
    assert len(P.project([0, 1]).h) == rows


def test_all_sums_are_covered_in_floats():
    circle = [(1 - t * t, 2 * t, 1 + t * t) for t in (Fraction(k, 5) for k in range(-20, 21))]
    cones = Polyhedron(
        [[x, y, s * r] for s in (1, -1) for x, y, r in circle], [r for *_, r in circle] * 2
    )
    sums, effort = PairSums.without_last(cones.integer_rows), Effort()
    region = Region.enclosed(cones.project([0, 1]).integer_rows, 2, effort)
    assert len(cover_rows(region, [*map(sums.row, range(len(sums)))])) == len(sums) == 41**2
    assert effort.floating < len(sums) and effort.cddlib < 10
