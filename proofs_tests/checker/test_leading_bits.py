"""Tests on leading bits against plain exact arithmetic, on the boundary and just beside it."""

from collections import Counter
from fractions import Fraction
from math import floor
from random import Random

import pytest

from exactrpi import checker
from exactrpi.checker import Point, Row


def signed(random, bits):
    """Often all ones or a power of two, for which rounding down loses the most or nothing."""
    size = random.choice([random.getrandbits(bits), random.getrandbits(bits), 2**bits - 1, 2**bits])
    return random.choice([1, -1]) * size


def value(row, point):
    return Fraction(sum(u * v for u, v in zip(row.a, point.x, strict=True)), point.d)


def near(random, a, point, bits):
    """A row with this normal, through the point or up to 2^bits from it."""
    offset = floor(value(Row(a, 0, 0), point)) + random.choice([0, 1, -1, signed(random, bits)])
    return Row(a, offset, offset + random.choice([0, 0, 1, 2**bits]))


def cloud(random, n):
    """Points whose coordinates have units of their own, and rows that each pass near a point."""
    units = [random.choice([0, 0, 5, 40, 90]) for _ in range(n)]
    denominators = random.choice([[1], [1, 3], [2**70 - 1, 2**69], [2**200]])
    points = [
        Point(random.choice(denominators), [signed(random, 20 + unit) for unit in units])
        for _ in range(random.randint(1, 5))
    ]
    length = random.choice([100, 300, 700])
    normals = [[signed(random, length - unit) for unit in units] for _ in range(8)]
    reach = max(length + 20 - denominators[0].bit_length(), 0)
    rows = [
        near(random, a, random.choice(points), max(reach - random.randint(15, 35), 0))
        for a in normals
    ]
    return points, rows


@pytest.mark.parametrize(("n", "count"), [(1, 150), (2, 150), (5, 60), (checker.MAX_STATES, 4)])
def test_the_screening_passes_no_row_that_a_point_fails(n, count):
    random, seen = Random(n), Counter()
    for _ in range(count):
        points, rows = cloud(random, n)
        held = [
            checker.TrimmedRow(r) if r.bits() > 512 and random.random() < 0.5 else r for r in rows
        ]
        for point, doubtful in zip(points, checker.doubtful_rows(held, points), strict=True):
            doubtful = set(doubtful)
            seen.update((value(row, point) <= row.low, i in doubtful) for i, row in enumerate(rows))
    assert set(seen) == {(True, False), (True, True), (False, True)}


@pytest.mark.parametrize("n", [1, 3, checker.MAX_STATES])
@pytest.mark.parametrize("unit", [-100, 0, 100])
def test_the_screening_leaves_only_a_thin_layer_in_doubt(n, unit):
    """At the corners of the points' box, with the largest numbers that a field must hold."""
    top, d = (2**64 - 1) << max(unit, 0), 2**63 << max(-unit, 0)
    points, a = [Point(d, [sign * top] * n) for sign in (1, -1)], [(2**200 - 1) << 100] * n
    reach = floor(value(Row(a, 0, 0), points[0]))
    offsets = [reach - 1, reach + 1, reach + n * (reach >> 23), -reach - 1, reach << 40]
    rows = [Row(a, b, b) for b in offsets] + [Row([-v for v in a], reach - 1, reach - 1)]
    assert [[*found] for found in checker.doubtful_rows(rows, points)] == [[0, 1, 3], [3, 5]]


def test_many_points_are_judged_as_each_alone():
    random, seen = Random(1), Counter()
    for _ in range(300):
        points, rows = cloud(random, n := random.randint(1, 3))
        points, rows = points[:2], rows[:2]
        exempt = random.choice([[], [random.randrange(2) for _ in points]])
        inside = all(
            value(row, point) <= row.low or exempt[k : k + 1] == [i]
            for k, point in enumerate(points)
            for i, row in enumerate(rows)
        )
        try:
            checker.check_many_inside(checker.System(n), points, rows, "hull", exempt)
        except checker.Rejected as error:
            assert not inside and str(error).startswith("hull: a point fails")
        else:
            assert inside
        seen[inside] += 1
    assert min(seen[True], seen[False]) > 30


def test_a_trimmed_row_decides_rightly_or_not_at_all():
    random, seen = Random(1), Counter()
    for _ in range(3000):
        n, dropped = random.randint(1, 3), random.choice([2, 3, 100])
        point = Point(
            random.choice([1, 7, 2**30]), [signed(random, random.choice([1, 30])) for _ in range(n)]
        )
        row = near(random, [signed(random, 512 + dropped) for _ in range(n)], point, dropped + 33)
        if row.bits() <= 512:
            continue
        trimmed, exact = checker.TrimmedRow(row), value(row, point)
        inside, outside = trimmed.excess(point) <= 0, trimmed.is_broken_by(point)
        doubt = (2 * Fraction(sum(map(abs, point.x)), point.d) + 1) * 2 ** (row.bits() - 512)
        assert exact <= row.low if inside else exact > row.low - doubt
        assert exact > row.high if outside else exact <= row.high + doubt
        seen[inside, outside] += 1
    assert len(seen) == 3 and min(seen.values()) > 100


def test_the_cut_of_a_trimmed_row_is_that_of_the_whole_row():
    random = Random(1)
    for _ in range(500):
        lengths = [random.randint(513, 900), *random.choices([0, 30, 500, 900], k=2)]
        random.shuffle(lengths)
        *a, low = (random.choice([1, -1]) * (random.getrandbits(k) | 1 << k) for k in lengths)
        row, least = (
            Row(a, low, low + random.choice([0, 1, abs(low) // 9])),
            random.randint(-451, 0),
        )
        exponents = [random.choice([least, least + 451, 0]) for _ in a]
        assert checker.TrimmedRow(row).cut(exponents) == row.cut(exponents)


@pytest.mark.parametrize("exponents", [[452, 1], [-452, -1], [226, -226]])
def test_a_trimmed_row_is_not_cut_in_units_that_are_far_apart(exponents):
    with pytest.raises(checker.Rejected, match=r"^trim: the units are 452 bits apart"):
        checker.TrimmedRow(Row([2**600, 1], 1, 1)).cut(exponents)


def test_the_screening_counts_with_the_low_end_of_an_offset():
    rows = [Row([1], 0, 100), Row([1], 99, 100)]
    assert [[*found] for found in checker.doubtful_rows(rows, [Point(1, [1])])] == [[0]]


def test_the_largest_products_stay_in_their_fields():
    n, top = checker.MAX_STATES, 2**64 - 1
    rows = [Row([sign * top] * n, 0, 0) for sign in (1, -1)]
    points = [Point(2**63, [sign * top] * n) for sign in (1, -1)]
    assert [[*found] for found in checker.doubtful_rows(rows, points)] == [[0], [1]]


def test_a_cut_keeps_both_ends_of_an_offset():
    assert Row([2**70 - 1], -1, 2**20).cut([0]) == ([2**60 - 1], -1, 2**10 + 1)
