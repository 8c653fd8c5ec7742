"""`approximate` gives a safe set between proven bounds, or says why it cannot."""

import pickle
from fractions import Fraction

import brute_force as bf
import clock
import numpy as np
import pytest
from hypothesis import assume, given, settings
from problems import JUST_EMPTY, JUST_INVARIANT, ROOT, ROTATION, UNSTABLE_PRODUCT, cube, governor
from undecided import Attempts

from exactrpi import InputError, NotDecided, Problem, approximate, certify, check, load
from exactrpi.certificate.checked import seal, serialise
from exactrpi.lp.effort import Effort
from exactrpi.problem.problem import dynamics_of
from exactrpi.solvers.approximate import approximate as module
from exactrpi.solvers.approximate import rounds
from exactrpi.solvers.approximate.proving import proven
from exactrpi.solvers.approximate.result import Approximation
from exactrpi.solvers.approximate.search import draft as drafts
from exactrpi.solvers.approximate.search.closure import TooLarge, TooTight
from exactrpi.solvers.approximate.search.size_estimate import estimate_size
from exactrpi.strategies import POLYHEDRAL, problems

TURNS = [[["0.95", "0.2"], ["-0.2", "0.95"]], [["0.94", "0.24"], ["-0.2", "0.95"]]]
FAST = [[1, "0.002"], ["-0.002", "0.999"]]
TWO_MODES = [[["0.94", "0.56"], ["-0.35", "0.73"]], [["0.94", "0.56"], ["0.14", "0.46"]]]


@pytest.fixture
def without_exact(monkeypatch):
    """Small problems stand in for those whose M is out of reach."""
    monkeypatch.setattr(module._Exact, "settles", lambda *_: False)


def drafted(problem, tightening):
    with np.errstate(all="ignore"):
        return drafts.draft(estimate_size(problem.graph, Effort()), tightening, 300)


def one_round(problem, tightening=0.003):
    return Approximation(proven(problem, drafted(problem, tightening), Effort()), problem)


def assert_brackets(result, M, node=0):
    """S ⊆ M ⊆ c + (1 + g)(S − c), by the oracle's own LPs. Returns the least such g."""
    S, c = bf.rows_of(result.node_sets[node]), result.node_centers[node]
    assert bf.satisfies(S, c) and bf.is_subset(S, M)
    assert not any(c) or any(b <= 0 for _, b in S)
    if result.gap is None:
        return None
    least = max(((bf.maximize(M, a) - b) / (b - bf.dot(a, c)) for a, b in S), default=0)
    assert least <= result.gap
    return least


def test_the_set_and_its_gap_agree_with_the_exact_M():
    attempts = Attempts()

    @settings(max_examples=20)
    @given(problems(dimension=(1, 2), stable=True, disturbances=POLYHEDRAL))
    def holds(problem):
        exact = certify(problem, max_steps=12)
        assume(exact.status == "determined")
        assume(exact.set.has_interior())
        result = attempts.result(lambda: one_round(problem), TooTight, TooLarge)
        assert bf.is_invariant(problem.to_dict(), bf.rows_of(result.set))
        least = assert_brackets(result, bf.rows_of(exact.set))
        assert least is not None or not exact.set.is_bounded()
        assert least is None or result.gap < 1.1 * least + Fraction(1, 100)

    holds()
    attempts.assert_at_most(0.05)


@pytest.mark.parametrize(
    "W",
    [
        {"lower": ["-0.004", "0.001"], "upper": ["0.006", "0.004"]},
        {"vertices": [["0.005", 0], [0, "0.005"], ["-0.003", "-0.003"]]},
        {"H": [[1, 1], [-1, 0], [0, -1]], "h": ["0.005", "0.002", "0.002"]},
        *(
            {"center": [0, 0], "generators": [["0.005", 0], [0, "0.003"]], "p": p}
            for p in (1, 2, 3)
        ),
    ],
)
def test_every_form_of_W(W):
    problem = Problem(TURNS[0], cube(2), W)
    result, M = one_round(problem), certify(problem).set
    assert result.gap < 0.02 and result.numbers == "single"
    assert_brackets(result, bf.rows_of(M.outer))


def test_a_gap_is_met_with_few_rows_and_a_limit_on_rows_with_a_small_gap(without_exact):
    problem = Problem(TURNS, cube(2), cube(2, "0.002"))
    exact = certify(problem)
    coarse, fitted = approximate(problem, gap="0.05"), approximate(problem, max_facets=28)
    assert coarse.meets_request and coarse.gap <= Fraction(1, 20) and coarse.rows < exact.facets
    assert fitted.meets_request and fitted.rows <= 28 and fitted.gap < 0.05
    for result in (coarse, fitted):
        assert_brackets(result, bf.rows_of(exact.set))


def test_levelling_lowers_the_gap_of_the_same_rows(monkeypatch):
    problem = load(ROOT / "examples" / "safe_set_springs.toml")
    monkeypatch.setattr(drafts.Levelling, "thin", lambda *_: None)
    levelled = drafted(problem, 0.01)
    monkeypatch.setattr(drafts.Levelling, "level", lambda *_: None)
    plain = drafted(problem, 0.01)
    assert levelled.rows == plain.rows and levelled.gap < 0.7 * plain.gap


def test_with_fast_sampling_one_row_stands_for_many_steps():
    problem = Problem(FAST, cube(2))
    result = one_round(problem, 0.002)
    steps = result.certificate["proof"]["outer"]
    assert result.gap < 0.05 and len(steps) > 10 * result.rows
    assert any("row" in step for step in steps)  # Long rows are replaced by short ones.


def test_a_governor_without_a_margin_gets_a_bound_on_its_reference():
    result = one_round(governor(2), 0.001)
    assert result.gap < 0.05 and any(not any(a[:-1]) for a in result.H)


def test_a_conserved_sum_of_states_is_bounded_too():
    mixing = [["0.8", "0.15", "0.05"], ["0.1", "0.8", "0.1"], ["0.1", "0.05", "0.85"]]
    result = one_round(Problem(mixing, {"lower": [-1, -2, -3], "upper": [1, 2, 3]}), 0.001)
    assert result.gap < 0.05


def test_a_set_away_from_the_origin_is_stretched_about_a_point_of_its_own():
    W = {"lower": ["-0.751", "2.249"], "upper": ["-0.749", "2.251"]}
    problem = Problem(TURNS[0], {"lower": [9, 5], "upper": [11, 7]}, W)
    result = one_round(problem)
    assert result.center != (0, 0) and result.gap < 0.05
    assert_brackets(result, bf.rows_of(certify(problem).set))


def test_rows_through_the_resting_state_stay_there():
    problem = Problem([["0.5", "0.9"], ["0.1", "0.6"]], {"lower": [0, 0], "upper": [1, 1]})
    result = one_round(problem)
    assert result.set.contains([0, 0]) and result.gap < 0.02


def test_rows_through_the_resting_state_that_never_settle_are_turned_past_their_limit():
    X = {"H": [[1, 1], [-1, 0], [0, -1]], "h": [0, 1, 1]}
    result = one_round(Problem([["0.5", 0], [0, "0.9"]], X))
    assert_brackets(result, bf.rows_of({"H": [*X["H"], [0, 1]], "h": [*X["h"], 0]}))
    assert result.gap < 0.05


def test_an_unbounded_M_gives_a_safe_set_without_a_gap(without_exact):
    problem = Problem([["0.5", "0.3"], ["0.2", "0.6"]], {"H": [["0.3", "0.7"]], "h": [1]})
    result = approximate(problem, gap=0.1)
    assert (result.gap, result.meets_request, result.passes) == (None, False, True)
    assert "unbounded" in result.reason and result.set.contains([-1, -1])


def test_a_state_that_no_constraint_sees_stays_free():
    A = [["0.95", "0.2", 0], ["-0.2", "0.95", 0], [1, 0, 1]]
    result = one_round(Problem(A, {"lower": [-1, -1, "-inf"], "upper": [1, 1, "inf"]}))
    assert result.gap < 0.05 and result.set.contains([0, 0, 10**30])


def test_a_direction_that_no_constraint_sees_stays_free():
    A = [["0.95", "0.2", "0.05"], ["-0.2", "0.95", "0.2"], [0, 0, 1]]  # x1 - x3 and x2 turn.
    H = [[1, 0, -1], [-1, 0, 1], [0, 1, 0], [0, -1, 0]]
    result = one_round(Problem(A, {"H": H, "h": [1] * 4}))
    assert result.gap < 0.05 and result.set.contains([10**30, 0, 10**30])


def test_a_lopsided_M_with_too_many_rows_still_gives_a_safe_set(without_exact, monkeypatch):
    def refusing(outline, *rest):
        if not len(outline.caps):
            raise TooLarge("too many rows")
        return drafts.draft(outline, *rest)

    monkeypatch.setattr(rounds, "draft", refusing)
    result = approximate(Problem(TURNS[0], {"H": [[1, 0]], "h": [1]}), gap=1e-6)
    assert result.passes and not result.meets_request and result.set.contains([0.5, 0.5])


def test_units_do_not_matter():
    tiny = Fraction(1, 2**1500)
    A = [["0.95", Fraction("0.2") * tiny], [Fraction("-0.2") / tiny, "0.95"]]
    scaled = one_round(Problem(A, {"lower": [-tiny, -1], "upper": [tiny, 1]}))
    plain = one_round(Problem(TURNS[0], cube(2)))
    assert scaled.rows == plain.rows and scaled.numbers == "exact"
    assert scaled.gap == pytest.approx(plain.gap, abs=1e-4)
    with pytest.raises(NotDecided, match="doubles cannot hold"):
        scaled.to_arrays()


def test_each_node_of_a_graph_gets_a_set():
    edges = [[0, 0, 0], [0, 1, 1], [1, 0, 0], [1, 2, 1], [2, 0, 0]]
    W = [cube(2, "0.001"), {"lower": [0, "-0.002"], "upper": ["0.004", "0.001"]}]
    problem = Problem(TWO_MODES, cube(2), W, switching={"edges": edges})
    result, exact = one_round(problem), approximate(problem)
    assert exact.gap == 0 and 0 < result.gap < 0.05 and len(set(result.node_sets)) > 1
    for node, M in enumerate(exact.node_sets):
        assert_brackets(result, bf.rows_of(M), node)
    with pytest.raises(InputError, match="node_sets"):
        _ = result.set


def test_nodes_that_are_empty_are_proven_so():
    A = [TURNS[0], [[2, 0], [0, 2]]]
    edges = [[0, 0, 0], [1, 1, 1], [1, 0, 0], [2, 1, 0]]
    result = one_round(Problem(A, cube(2), cube(2, "0.01"), switching={"edges": edges}))
    assert [S.is_empty() for S in result.node_sets] == [False, True, True] and result.gap < 0.05
    assert [held.safe for held in result.sets if held.primary] == [True, False, False]


def test_a_cheap_M_is_returned_itself(four_vertex):
    result = approximate(four_vertex, gap=0.1)
    assert (result.status, result.gap, result.meets_request) == ("determined", 0, True)
    assert result.checked.data == certify(four_vertex).checked.data and result.rows == len(result.h)
    assert approximate(JUST_INVARIANT).set.contains([1])


@pytest.mark.parametrize("problem", [JUST_EMPTY, UNSTABLE_PRODUCT])
def test_an_empty_M_is_no_safe_set(problem):
    result = approximate(problem)
    assert (result.status, result.gap, result.rows, result.exit_status) == ("empty", None, 0, 1)
    assert not result.meets_request and not result.passes and result.set.is_empty()


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (ROTATION, "turns without decaying"),
        (Problem([["1.5", "0.1"], [0, "0.5"]], cube(2)), "unstable|no interior"),
        (JUST_INVARIANT, "use all the room"),
        (Problem([[0.5]], {"lower": [1], "upper": [2]}), "not in the interior of X"),
    ],
)
def test_it_says_why_there_is_no_set(problem, words, without_exact, monkeypatch):
    monkeypatch.setattr("exactrpi.solvers.approximate.search.closure._MOST_LOSS", 0.1)
    with pytest.raises(NotDecided, match=words):
        approximate(problem)


def test_a_request_that_cannot_be_met_still_gives_a_safe_set():
    result = approximate(Problem(TURNS[0], cube(2)), max_facets=3)
    assert result.passes and not result.meets_request and " 3" in result.reason


def test_stopping_keeps_the_best_set_so_far(without_exact):
    seen = []
    problem = Problem(TURNS, cube(2))
    options = {"progress": lambda *best: seen.append(best), "stop": lambda: len(seen) > 1}
    result = approximate(problem, gap="1e-5", **options)
    assert seen[1][1] < seen[0][1] and result.rows == seen[1][0] and result.gap < seen[0][1]
    assert not result.meets_request and "interrupted" in result.reason
    with pytest.raises(NotDecided, match="time limit"):
        approximate(problem, time_limit=0)


def test_the_time_limit_ends_the_rounds(without_exact, monkeypatch):
    clock.use(fast := clock.CountingClock(tick=0.001), monkeypatch)
    result = approximate(Problem(TURNS, cube(2)), gap="1e-5", time_limit=1)
    assert fast.monotonic() < 1.2 and result.passes and "time" in result.reason


def test_a_draft_that_is_wrong_is_never_claimed():
    problem = Problem(TURNS, cube(2))
    good = drafted(problem, 0.003)
    with pytest.raises(NotDecided, match="not so in exact numbers"):
        proven(problem, good._replace(lines=good.lines[:-1], nodes=good.nodes[:-1]), Effort())
    assert proven(problem, good._replace(gap=good.gap / 2), Effort()).claim["gap"] is None


def test_a_bracket_can_be_embedded_with_the_callers_hints():
    problem = Problem(TURNS[0], cube(2), {"H": [[1, 1], [-1, 0], [0, -1]], "h": ["0.003"] * 3})
    dynamics = dynamics_of(problem, Effort())
    claim, proof, inner, outer = rounds.quick_bracketing(problem, dynamics, 1000)
    result = Approximation(seal(serialise(problem, claim, proof, dynamics.supports, version=2)))
    assert [row.offset() for row in inner] == list(result.h)
    assert [row.offset() for row in outer] == [(1 + result.gap) * b for b in result.h]


def test_the_result_survives_a_file_and_a_pickle(tmp_path):
    result = one_round(problem := Problem(TURNS, cube(2)))
    result.save(tmp_path / "s.json")
    for copy in (check(tmp_path / "s.json", problem), pickle.loads(pickle.dumps(result))):
        assert isinstance(copy, Approximation) and (copy.gap, copy.H) == (result.gap, result.H)
    H, h = result.to_arrays()
    assert H.dtype == np.float32 and [*map(Fraction, h.tolist())] == list(result.h)


@pytest.mark.parametrize(
    "options", [{"gap": -1}, {"gap": "five"}, {"max_facets": 0}, {"time_limit": -1}, {"stop": 3}]
)
def test_bad_arguments(options, four_vertex):
    with pytest.raises(InputError):
        approximate(four_vertex, **options)
