"""The search on a graph of modes, against a brute force over the graph's paths."""

from collections import Counter
from itertools import islice, pairwise

import brute_force as bf
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from problems import cube

from exactrpi import InputError, Problem, certify, iterations
from exactrpi.geometry import disturbance
from exactrpi.strategies import problems, switching_problems

STEPS = 3
few = settings(max_examples=max(8, settings().max_examples // 2))


def iterates(problem, side=None):
    """X_0, X_1 and so on, each as the rows of every node. Every path contributes its rows."""
    graph = problem.graph
    steps = [{"A": mode.matrices, "W": disturbance.form(mode.W)} for mode in graph.modes]
    level = [bf.rows_of(X) for X in graph.X]
    rows = [bf.irredundant(X) for X in level]
    while True:
        yield rows
        earlier = [{} for _ in level]
        for start, end, mode in graph.edges:
            earlier[start] |= dict.fromkeys(bf.predecessor(steps[mode], level[end], side))
        level, rows = [list(new) for new in earlier], [list(old) for old in rows]
        for old, new in zip(rows, level, strict=True):
            old.extend(row for row in new if not bf.implies(old, row))


def expected(problem):
    for k, (now, following) in enumerate(pairwise(iterates(problem))):
        if all(map(bf.is_empty, now)):
            return "empty", k, now
        if all(map(bf.is_subset, now, following)):
            return "determined", k, now
        if k == STEPS:
            return "undetermined", k, now


def node_rows(result):
    return [bf.rows_of(held.set) for held in result.sets[: len(result.problem.graph.names)]]


@given(
    switching_problems(matrices=1) | switching_problems(dimension=1, modes=2),
    st.sampled_from([False, False, True]),
)
def test_every_node_matches_the_brute_force(problem, exact_only):
    status, k, sets = expected(problem)
    result = certify(problem, max_steps=STEPS, exact_only=exact_only)
    assert (result.status, result.steps) == (status, k)
    assert result.index == (None if status == "undetermined" else k)
    assert not (exact_only and result.lp_counts.floating)
    found, claim = node_rows(result), result.certificate["claim"]
    assert all(map(bf.same_set, found, sets))
    assert [alive is False for alive in claim["nonempty"]] == [*map(bf.is_empty, sets)]
    if status == "determined":
        counts = [None if bf.is_empty(rows) else len(bf.irredundant(rows)) for rows in found]
        assert claim["node_facets"] == counts
        assert claim["common"] is not bf.is_empty([row for rows in sets for row in rows])


@few
@given(problems(dimension=(1, 2)))
def test_the_graph_with_one_node_gives_M(problem):
    form = problem.to_dict()
    loop = Problem([form["A"]], form["X"], form.get("W"), switching={"edges": [[0, 0, 0]]})
    plain, result = certify(problem, max_steps=STEPS), certify(loop, max_steps=STEPS)
    assert (result.status, result.index, result.facets) == (plain.status, plain.index, plain.facets)
    assert bf.same_set(node_rows(result)[0], bf.rows_of(plain.set))


@few
@given(switching_problems(matrices=1), st.data())
def test_removing_an_edge_never_shrinks_a_set(problem, data):
    graph = problem.graph
    spare = [i for i, edge in enumerate(graph.edges) if len(graph.leaving[edge.start]) > 1]
    assume(spare)
    form, gone = problem.to_dict(), data.draw(st.sampled_from(spare))
    edges = [list(edge) for i, edge in enumerate(graph.edges) if i != gone]
    modes = [mode.matrices for mode in graph.modes]
    fewer = Problem(modes, form["X"], form["W"], switching={"edges": edges})
    before, after = (node_rows(certify(p, max_steps=STEPS)) for p in (problem, fewer))
    assert all(map(bf.is_subset, before, after))


@few
@given(switching_problems(matrices=1, disturbances=("ellipsoid", "box"), constraints="box"))
def test_round_disturbances_lie_between_the_brute_forces_bounds(problem):
    result = certify(problem, max_steps=1)
    inner, outer = (next(islice(iterates(problem, side), 1, None)) for side in ("inner", "outer"))
    for held, least, most in zip(result.sets, inner, outer, strict=False):
        assert bf.is_subset(least, bf.rows_of(held.set.outer))
        if held.role == "maximal":
            assert bf.is_subset(bf.rows_of(held.set.inner), most)


def test_the_generated_graphs_reach_every_kind_of_outcome():
    seen = Counter()

    @settings(max_examples=100)
    @given(switching_problems(dimension=1, nodes=(2, 3), modes=2))
    def count(problem):
        claim = certify(problem, max_steps=STEPS).certificate["claim"]
        seen[claim["status"]] += 1
        seen["some nodes are empty"] += {True, False} <= set(claim["nonempty"])
        seen["the nodes differ"] += len(set(claim["node_facets"] or ()) - {None}) > 1

    count()
    assert len(seen) == 5 and min(seen.values()) > 0, seen


def test_an_empty_node_empties_those_that_lead_to_it_one_step_at_a_time():
    """2 -> 1 -> 0, where node 0 drifts out of X. Node 3 is on its own."""
    edges = [[0, 0, 1], [1, 0, 0], [2, 1, 0], [3, 3, 0]]
    W = [cube(1, 0), {"vertices": [["1.5"]]}]
    problem = Problem([[[1]], [[1]]], cube(1), W, switching={"edges": edges})
    empty = [certify(problem, max_steps=k).certificate["claim"]["nonempty"] for k in (1, 2, 3)]
    assert [verdicts.count(False) for verdicts in empty] == [0, 1, 2]
    result = certify(problem)
    assert (result.status, result.index) == ("determined", 4)
    assert result.node_facets == (None, None, None, 2)


def test_nonempty_nodes_need_not_share_a_state():
    X = [{"lower": [1], "upper": [2]}, {"lower": [-2], "upper": [-1]}]
    result = certify(Problem([[[-1]]], X, switching={"edges": [[0, 1, 0], [1, 0, 0]]}))
    claim = result.certificate["claim"]
    assert (claim["nonempty"], claim["common"]) == ([True, True], False)


def test_the_methods_of_the_paper_refuse_a_graph():
    problem = Problem([[[0.5]], [[0.9]]], cube(1), switching={"dwell": 2})
    for call in (lambda: iterations(problem), lambda: certify(problem, method="standard")):
        with pytest.raises(InputError, match="graph of modes"):
            call()
