"""The LP layer against the brute-force oracle, and cddlib on the inputs that trouble it."""

import sys
from fractions import Fraction
from math import inf

import brute_force as bf
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactrpi import Polyhedron, image
from exactrpi.core.errors import NotDecided, Stopped
from exactrpi.lp import cddlib
from exactrpi.lp.cddlib import bindings, guard
from exactrpi.lp.effort import Effort
from exactrpi.lp.region import Region, Witness
from exactrpi.lp.rows import Infeasible, Row

small = st.integers(-3, 3).map(Fraction)
hair = st.sampled_from([0, 0, 0, 1, -1]).map(lambda v: Fraction(v, 10**25))
entries = st.builds(lambda u, v: u + v, small, hair)


@st.composite
def programs(draw):
    row = st.tuples(st.tuples(*[entries] * draw(st.integers(1, 3))), entries)
    return draw(st.lists(row, max_size=7)), draw(row)


def region_of(rows, n, exact_only):
    region = Region([Row.of(*row) for row in rows], n, Effort(exact_only))
    region.enclose()
    return region


@given(programs(), st.booleans())
def test_settle(program, exact_only):
    rows, (a, b) = program
    try:
        verdict = region_of(rows, len(a), exact_only).settle(Row.of(a, b))
    except Infeasible:
        assert bf.is_empty(rows)
        return
    if isinstance(verdict, Witness):
        x = verdict.point().coordinates()
        assert bf.satisfies(rows, x) and bf.dot(a, x) > b
    else:
        assert verdict is not None and bf.implies(rows, (a, b))


@given(programs(), st.booleans())
def test_maximize_and_inside(program, exact_only):
    rows, (a, _) = program
    region, direction = region_of(rows, len(a), exact_only), Row.of(a, Fraction(0))
    try:
        optimum, point = region.maximize(direction.a), region.inside()
    except Infeasible as empty:
        cover = empty.cover
        lines = zip(*((*r.a, r.high) for r in cover.premises), strict=True)
        assert [bf.dot(cover.weights, line) for line in lines] == [0] * len(a) + [-cover.scale]
        assert min(cover.weights) > 0 and cover.scale > 0
        return
    assert bf.satisfies(rows, point.coordinates())
    assert (bf.dot(a, optimum.point.coordinates()) if optimum else inf) == bf.maximize(rows, a)


AWKWARD = {
    "no rows": ([], [], inf),
    "zero row": ([[0, 0]], [0], inf),
    "impossible zero row": ([[0, 0]], [-1], -inf),
    "empty": ([[1, 0], [-1, 0]], [-1, 0], -inf),
    "empty and homogeneous but for one row": ([[1, 1], [-1, 0], [0, -1]], [-1, 0, 0], -inf),
    "line": ([[1, 1], [-1, -1]], [2, -2], 2),
    "cone": ([[1, 0], [0, 1]], [0, 0], 0),
    "origin": ([[1, 0], [0, 1], [-1, -1]], [0, 0, 0], 0),
    "segment": ([[1, 0], [-1, 0], [0, 1], [0, -1], [0, 0]], [1, -1, 2, 2, 0], 3),
}


@pytest.fixture(params=["in this process", "apart"])
def either_way(request, monkeypatch):
    if request.param == "apart":
        monkeypatch.setattr(guard, "IN_PROCESS_COST", 0)


@pytest.mark.parametrize("name", AWKWARD)
def test_every_call_into_cddlib_survives_awkward_sets(name):
    H, h, top = AWKWARD[name]
    S = Polyhedron(H, h, dimension=2)
    assert S.support([1, 1]) == top
    assert image(S, [[1, 0], [0, 1]]).equals(S) and S.reduced().equals(S)
    if S.is_bounded() and not S.is_empty():
        assert Polyhedron.from_vertices(S.vertices()).equals(S)
    status, point = cddlib.maximize([1, 1], [[*a, b] for a, b in zip(H, h, strict=True)], Effort())
    assert sum(point) == top if abs(top) < inf else status != "optimal"


def test_numbers_beyond_pythons_digit_limit_and_the_range_of_doubles(either_way):
    limit, huge = sys.get_int_max_str_digits(), Fraction(10**5000 + 1, 3)
    status, point = cddlib.maximize([1, 1], [[1, 0, huge], [0, huge, 1]], Effort())
    assert (status, point) == ("optimal", [huge, 1 / huge])
    assert sys.get_int_max_str_digits() == limit


def test_generators_with_a_line(either_way):
    vertices, rays = cddlib.generators([[1, 0, 1], [-1, 0, 1]], 2, Effort())
    assert sorted(v[0] for v in vertices) == [-1, 1]
    assert sorted((r[0], r[1] > 0) for r in rays) == [(0, False), (0, True)]


def test_a_long_cddlib_call_is_stopped(wall_clock):
    n = 26  # The cube's 2^26 vertices would take days.
    lines = [[s * (i == k) for i in range(n)] + [1] for k in range(n) for s in (1, -1)]
    with pytest.raises(Stopped):
        cddlib.generators(lines, n, Effort(time_limit=0.3))


def test_a_crash_of_the_other_process_is_reported(monkeypatch, tmp_path):
    (script := tmp_path / "crash.py").write_text("import os; os._exit(9)")
    monkeypatch.setattr(bindings, "__file__", str(script))
    monkeypatch.setattr(guard, "IN_PROCESS_COST", 0)
    with pytest.raises(NotDecided, match="abnormally"):
        cddlib.maximize([1], [[1, 1]], Effort())
