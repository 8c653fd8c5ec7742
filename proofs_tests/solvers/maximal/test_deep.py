"""Deep trees: looking ahead, trimming long rows, and the limits on size and time."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from problems import case, cube

from exactrpi import Problem, certify
from exactrpi.lp.effort import Effort
from exactrpi.lp.frame import Frame
from exactrpi.problem import dynamics
from exactrpi.problem.problem import dynamics_of
from exactrpi.solvers.maximal import checker_cost, tree_search
from exactrpi.solvers.maximal.claim import run
from exactrpi.strategies import POLYHEDRAL, problems, switching_problems


def spiral(angle, decay, X=None):
    cosine, sine = decay * np.cos(angle), decay * np.sin(angle)
    return Problem([[cosine, -sine], [sine, cosine]], X or cube(2), cube(2, "1e-7"))


SLOW = spiral(0.01, 0.999)
LOPSIDED = spiral(0.02, 0.995, {"lower": [-1, -2], "upper": [3, 1]})


def answer(result):
    return result.status, result.index, result.facets


@pytest.mark.parametrize("problem", [SLOW, LOPSIDED, case("quadrotor12")])
def test_looking_ahead_saves_programs_and_changes_no_claim(problem, monkeypatch):
    ahead = certify(problem)
    monkeypatch.setattr(tree_search, "_FIRST_LOOK", 10**6)
    plain = certify(problem)
    assert answer(ahead) == answer(plain) and plain.status == "determined"
    assert ahead.lp_counts.floating < plain.lp_counts.floating / (2 if plain.index > 50 else 0.8)


@pytest.mark.parametrize("spare", [-1, 0, 1])
def test_the_step_limit_is_exact_inside_a_stride(spare):
    index = certify(LOPSIDED).index
    result = certify(LOPSIDED, max_steps=index + spare)
    assert result.steps == index + min(spare, 0)
    assert result.status == ("undetermined" if spare < 0 else "determined")


def test_both_sides_of_a_constraint_share_their_products(monkeypatch):
    products = []

    def counted(left, right):
        products.append(left * right)
        return products[-1]

    monkeypatch.setattr(dynamics, "mul", counted)
    H = [[1, 0], [0, 1], [-1, 0], [0, -1]]
    problem = spiral(0.02, 0.995, {"H": H, "h": [3, 1, 2, "1.5"]})
    shared, count = certify(problem), len(products)
    products.clear()
    monkeypatch.setattr(tree_search, "_opposites_together", list)
    assert answer(shared) == answer(certify(problem)) and shared.status == "determined"
    assert count < 0.9 * len(products)


@pytest.fixture
def trimming(monkeypatch):
    monkeypatch.setattr(checker_cost, "_TRIM_FROM_BITS", 0)
    monkeypatch.setattr(dynamics, "_LONG_BITS", 8)


@pytest.mark.parametrize("problem", [SLOW, LOPSIDED, case("limon2008-tracking")])
def test_a_trimmed_proof_is_accepted_and_gives_the_same_set(problem, request):
    whole = certify(problem)
    rows = whole.set.H, whole.set.h
    request.getfixturevalue("trimming")
    trimmed = certify(problem)
    assert [r.certificate["format"]["version"] for r in (whole, trimmed)] == [1, 2]
    assert "trim" in trimmed.certificate["proof"] and answer(trimmed) == answer(whole)
    assert (trimmed.set.H, trimmed.set.h) == rows


@settings(max_examples=max(8, settings().max_examples // 4))
@given(problems(matrices=(1, 2), disturbances=(*POLYHEDRAL, "ellipsoid")) | switching_problems())
def test_trimming_keeps_whole_what_ties_and_flat_sets_need(problem):
    # One entry with a long denominator makes every row long without changing the geometry much.
    form = problem.to_dict()
    form["A"][0][0][0] = Fraction(form["A"][0][0][0]) * (1 - Fraction(1, 3**400))
    problem = Problem(**form)
    expected = certify(problem, max_steps=3)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(checker_cost, "_TRIM_FROM_BITS", 0)
        patch.setattr(dynamics, "_LONG_BITS", 8)
        assert answer(certify(problem, max_steps=3)) == answer(expected)


def test_trimming_keeps_the_rows_that_show_two_nodes_to_share_no_state(trimming):
    """Nodes 0 and 1 each keep half of X, by a child whose numbers are long."""
    X = [cube(1), cube(1), {"lower": ["0.1"], "upper": [2]}, {"lower": [-2], "upper": ["-0.1"]}]
    modes, edges = (
        [[[1 - Fraction(1, 3**400)]], [[1]]],
        [[0, 2, 0], [1, 3, 0], [2, 2, 1], [3, 3, 1]],
    )
    certificate = certify(Problem(modes, X, switching={"edges": edges})).certificate
    assert certificate["claim"]["common"] is False and "trim" in certificate["proof"]


def test_a_trimmed_row_and_its_mirror_image_come_back_exactly(trimming):
    step = dynamics_of(LOPSIDED, Effort())
    lines = [step.roots(LOPSIDED.graph.X)[:1] for _ in range(2)]
    for line in lines:
        for _ in range(45):
            line += step.children(line[-1])
    (*_, kept), (*_, row) = lines
    early_twin = lines[1][-2].mirror()
    for each in lines[1]:
        step.trim(each)
    frame = Frame([3, -40])
    assert frame.cut(row).shift == frame.cut(kept).shift
    assert frame.cut(row).floats == pytest.approx(frame.cut(kept).floats, abs=1e-17)
    assert row.bits() == kept.bits() and row.trimmed and row.mirror().trimmed and early_twin.trimmed
    assert row.mirror().key() == kept.mirror().key() and row.offset() == kept.offset()
    assert early_twin.normal() == lines[0][-2].mirror().normal()


def test_the_rows_of_a_search_take_memory_in_step_with_the_depth():
    def bits_held(steps):
        rows = run(spiral(0.0005, 0.99999), Effort(), steps).search.kept
        return sum(row.leading()[0][0].bit_length() if row.trimmed else row.bits() for row in rows)

    assert bits_held(1000) < 5 * bits_held(250)  # Whole rows would take 16 times as much.


def test_the_search_ends_while_the_checker_can_afford_it(monkeypatch):
    monkeypatch.setattr(checker_cost, "MAX_WORK", 10**5)
    result = certify(SLOW)
    assert result.status == "undetermined" and "size limits" in result.reason and result.steps > 3


def test_the_time_limit_leaves_room_for_the_check(monkeypatch):
    """On a machine where checking is very slow, the search must stop long before the limit."""
    monkeypatch.setattr(checker_cost, "_pace", lambda: 0.1)
    assert certify(SLOW, time_limit=10**8).status == "determined"
    stopped = certify(SLOW, time_limit=2000)
    assert (stopped.status, stopped.reason) == ("undetermined", "the time limit passed")
