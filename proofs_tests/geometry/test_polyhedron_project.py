"""`Polyhedron.project` against the hull of the projected vertices."""

import numpy as np
import pytest

from exactrpi import InputError, Polyhedron


def test_a_projection_keeps_the_order_of_the_states():
    points = np.random.default_rng(1).integers(-9, 9, (8, 3))
    shadow = Polyhedron.from_vertices(points).project(np.array([2, 0]))
    assert shadow.equals(Polyhedron.from_vertices(points[:, [2, 0]]))


@pytest.mark.parametrize("states", [[], [0, 0], [2], [-1], ["x1"], [True]])
def test_bad_positions_are_refused(states):
    with pytest.raises(InputError, match="states"):
        Polyhedron.box([0, 0], [1, 1]).project(states)
