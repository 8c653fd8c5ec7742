"""Cross-checks with a set for each node, with a bracket in place of M, and with a trimmed M."""

import pickle
from fractions import Fraction

import brute_force as bf
import numpy as np
import pytest
from problems import cube

from exactrpi import InputError, Problem, certify, check, closed_loop, crosscheck
from exactrpi.solvers.maximal import checker_cost

HIT, MISS = [[0.94, 0.56], [-0.35, 0.73]], [[0.94, 0.56], [0.14, 0.46]]
LOSSY = Problem(
    [HIT, MISS], cube(2), [cube(2, "0.001"), cube(2, "0.01")], switching={"misses": 1, "window": 3}
)
DYING = Problem(
    [HIT, [[2, 0], [0, 0.5]]],
    cube(2),
    cube(2, "0.001"),
    switching={"edges": [[0, 0, 0], [1, 1, 1], [1, 0, 0]]},
)


def scaled(S, factor=1):
    return {"H": S.H, "h": [Fraction(factor) * b for b in S.h]}


def maximal(problem, factor=1):
    return [None if held.empty else scaled(held.set, factor) for held in certify(problem).sets]


def assert_follows_the_graph(problem, example):
    graph = problem.graph
    assert example.node_names == tuple(graph.names[node] for node in example.nodes)
    assert len(example.nodes) == len(example.states)
    for t, (j, w) in enumerate(zip(example.matrices, example.disturbances, strict=True)):
        assert (*example.nodes[t : t + 2], j) in graph.edges
        assert max(map(abs, w)) <= graph.modes[j].W.upper[0]
        assert example.states[t + 1] == bf.plus(bf.apply(problem.A[j], example.states[t]), w)
    assert bf.dot(example.normal, example.states[-1]) > example.offset
    assert f'"{example.node_names[-1]}"' in str(example)


def test_the_maximal_sets_are_confirmed():
    verdict = crosscheck(LOSSY, {"nodes": maximal(LOSSY)}, tolerance=0)
    assert verdict.require("maximal").close and (verdict.excess, verdict.deficit) == (0, 0)
    assert verdict.missing_facets == verdict.redundant_rows == ()
    assert verdict.node_set("missed 1 step ago").equals(certify(LOSSY).node_set(1))
    with pytest.raises(InputError, match="each node"):
        _ = verdict.set


@pytest.mark.parametrize("S", [cube(2), {"vertices": [[2, 0], [0, 1], [-1, -1]]}])
def test_one_set_stands_for_every_node(S, tmp_path):
    crosscheck(LOSSY, S).save(tmp_path / "c.json")
    verdict = check(tmp_path / "c.json")
    assert verdict.invariant is False and {"invariant", "outside"} <= set(verdict.counterexamples)
    assert verdict.admissible == ("vertices" not in S)
    for example in verdict.counterexamples.values():
        assert_follows_the_graph(LOSSY, example)


def test_sets_at_the_wrong_nodes_are_refuted():
    verdict = crosscheck(LOSSY, {"nodes": maximal(LOSSY)[::-1]})
    assert (verdict.admissible, verdict.invariant, verdict.exit_status) == (True, False, 1)
    assert_follows_the_graph(LOSSY, verdict.counterexamples["invariant"])


def test_smaller_and_rounded_sets_are_measured():
    still = Problem([HIT, MISS], cube(2), switching={"misses": 1, "window": 3})
    verdict = crosscheck(still, {"nodes": maximal(still, "0.8")})
    assert verdict.passes and verdict.maximal is False and verdict.deficit == pytest.approx(0.1)
    assert_follows_the_graph(still, verdict.counterexamples["maximal"])
    rounded = [S.to_arrays() for S in certify(LOSSY).node_sets]
    assert crosscheck(LOSSY, {"nodes": rounded}, tolerance="1e-9").close


def test_an_empty_node_is_judged():
    alive, nothing = maximal(DYING)
    verdict = crosscheck(DYING, {"nodes": [alive, nothing]}, tolerance=0)
    assert verdict.maximal and verdict.close and not verdict.passes
    assert [held.empty for held in verdict.sets if held.primary] == [False, True]
    assert crosscheck(DYING, alive).excess == float("inf")
    verdict = crosscheck(DYING, {"nodes": [None, cube(2, "0.1")]})
    assert verdict.invariant is False
    assert_follows_the_graph(DYING, verdict.counterexamples["invariant"])
    assert crosscheck(DYING, {"nodes": [None, None]}).outcome == "EMPTY"


def test_the_sets_must_match_the_nodes():
    with pytest.raises(InputError, match="lists 2 sets, but the problem has 3 nodes"):
        crosscheck(LOSSY, {"nodes": [cube(2)] * 2})


LOPSIDED = Problem([HIT, HIT], {"lower": [-1, -0.4], "upper": [2, 1]}, cube(2, "0.001"))


@pytest.mark.parametrize("problem", [LOPSIDED, Problem(HIT, cube(2)), LOSSY])
@pytest.mark.parametrize("radius", ["0.2", "0.9"])
def test_a_bracket_bounds_excess_and_deficit(problem, radius):
    true = crosscheck(problem, cube(2, radius))
    cut = crosscheck(problem, cube(2, radius), max_steps=1, time_limit=600)
    assert cut.certificate["proof"]["run"]["claim"]["kind"] == "bracket" and cut.excess is None
    for value, (lower, upper) in [
        (true.excess, cut.excess_bounds),
        (true.deficit, cut.deficit_bounds),
    ]:
        assert lower - 1e-9 <= value <= upper + 1e-9
        assert problem is LOPSIDED or upper - lower < 0.02
    assert ("outside" in pickle.loads(pickle.dumps(cut)).counterexamples) == (radius == "0.9")
    assert any(held.safe and not held.primary for held in cut.sets)


def test_a_bracket_shows_that_a_safe_set_is_not_maximal():
    problem = Problem(HIT, cube(2))
    verdict = crosscheck(problem, scaled(certify(problem).set, "0.5"), max_steps=1, time_limit=600)
    assert verdict.passes and verdict.maximal is False and verdict.excess_bounds == (0, 0)
    assert certify(problem).set.contains(verdict.counterexamples["maximal"].states[0])


@pytest.mark.parametrize("factor", [1, "0.5", "1.5"])
def test_a_deep_M_is_trimmed(monkeypatch, factor):
    c, s = np.cos(0.05), np.sin(0.05)
    problem = Problem(0.999 * np.array([[c, s], [-s, c]]), cube(2))
    M = certify(problem).set
    monkeypatch.setattr(checker_cost, "_TRIM_FROM_BITS", 0)
    monkeypatch.setattr("exactrpi.lp.rows._LONG_BITS", 600)
    verdict = crosscheck(problem, scaled(M, factor), tolerance=0)
    assert "trim" in verdict.certificate["proof"]["run"]["proof"]
    assert verdict.maximal == (factor == 1) and "No tolerance is proven" in str(verdict)


def test_a_constant_term_is_not_shown_as_a_disturbance():
    problem = closed_loop([[0.5]], X=cube(1, 4), W=cube(1, "0.25"), f=[1])
    example = crosscheck(problem, cube(1)).counterexamples["invariant"]
    assert example.disturbances == ((Fraction(5, 4),),) and example.constant == (1,)
    assert "the loop with w = (0.25) leads" in str(example)


def test_shortened_rows_measure_as_whole_ones(monkeypatch):
    c, s = np.cos(0.05), np.sin(0.05)
    problem = Problem(0.999 * np.array([[c, s], [-s, c]]), cube(2))
    whole = crosscheck(problem, cube(2, "0.9"))
    way_out = whole.counterexamples["outside"]
    monkeypatch.setattr("exactrpi.lp.rows._LONG_BITS", 600)
    short = crosscheck(problem, cube(2, "0.9"))
    assert short.excess == pytest.approx(whole.excess, rel=1e-9) and whole.excess > 0.1
    assert short.counterexamples["outside"].violation == pytest.approx(way_out.violation)
