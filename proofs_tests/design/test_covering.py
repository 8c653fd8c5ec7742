"""A covering disturbance set holds every image with its remainder, and little more."""

import random
from fractions import Fraction as F

import pytest

from exactrpi.core.arrays import as_matrix, as_vector, exact
from exactrpi.design.disturbance_cover import cover, image
from exactrpi.geometry import disturbance
from exactrpi.geometry.support import Support
from exactrpi.lp.effort import Effort

ROUND = {"center": [0, 0], "generators": [[1, 0], [0, 1]]}
SETS = [
    {"lower": [-1, 0], "upper": [1, 2]},
    {"vertices": [[1, 0], [0, 1], [-1, -1]]},
    *(ROUND | {"p": p} for p in (1, 1.5, 2, 5)),
]


@pytest.mark.parametrize("n", [2, 5])
@pytest.mark.parametrize("given", SETS)
def test_the_cover_holds_every_image(given, n):
    draw, W = random.Random(n), disturbance.read(given, 2)

    def numbers(*shape, scale):
        count = n * (shape[0] if shape else 1)
        return exact([F(draw.randint(-9, 9), scale) for _ in range(count)]).reshape(n, *shape)

    middle, radii = numbers(2, scale=1), abs(numbers(scale=1000))
    maps = [
        (as_matrix(middle + numbers(2, scale=1000)), as_vector(numbers(scale=1000)))
        for _ in range(4)
    ]
    found = Support(cover(W, maps, radii), Effort())
    images = [Support(image(W, *pair), Effort()) for pair in maps]
    for a in (as_vector(numbers(scale=1)) for _ in range(15)):
        needed = max(S.bounds(a)[1] for S in images) + abs(exact(a)) @ radii
        assert needed <= found.bounds(a)[0] <= needed + 2 * sum(map(abs, a))


def test_a_thin_round_set_gets_its_whole_remainder():
    W = disturbance.read({"center": [0], "generators": [[1]], "p": 2}, 1)
    E = as_matrix(exact([[1], [0], [0]]))
    found = Support(cover(W, [(E, (0, 0, 0))], exact([0, F(1, 100), F(1, 100)])), Effort())
    for a, needed in [((0, 1, 1), F(2, 100)), ((1, 10, 10), F(12, 10))]:
        assert needed <= found.bounds(list(map(F, a)))[0]
    assert found.bounds([F(1), F(0), F(0)])[1] < F(11, 10)
