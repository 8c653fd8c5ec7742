"""Graphs from rules, against brute force over sequences of modes, and loops that miss inputs."""

import itertools
import math
from fractions import Fraction as F

import pytest

from exactrpi import InputError, Problem, closed_loop
from exactrpi.design.rebuilding import confirmed, with_switching
from exactrpi.problem.problem import require_plain

UNIT, WIDE = {"lower": [-1], "upper": [1]}, {"lower": [-2], "upper": [2]}
TWO = [[[0.5]], [[2]]]
LOOP = {"A": 2, "B": 1, "K": 1.5, "feedback": "u = -Kx", "X": WIDE, "U": UNIT}


def words(graph, node, length):
    """The sequences of modes that may follow at a node."""
    paths = {((), node)}
    for _ in range(length):
        paths = {((*word, e.mode), e.end) for word, at in paths for e in graph.leaving[at]}
    return frozenset(word for word, _ in paths)


def scalars(problem):
    return [[A[0][0] for A in mode.matrices] for mode in problem.graph.modes]


@pytest.mark.parametrize(("m", "k"), [(m, k) for k in range(1, 7) for m in range(k + 1)])
def test_the_automaton_for_misses_is_right_and_least(m, k):
    graph = Problem(TWO, UNIT, switching={"misses": m, "window": k}).graph
    every = itertools.product((0, 1), repeat=k + 3)
    allowed = {word for word in every if all(sum(word[t : t + k]) <= m for t in range(4))}
    assert words(graph, 0, k + 3) == allowed
    futures = {words(graph, node, k) for node in range(len(graph.names))}
    assert len(futures) == len(set(graph.names)) == len(graph.names) == math.comb(k, m)


@pytest.mark.parametrize("dwell", [1, 2, 3])
def test_each_mode_lasts_its_dwell_time(dwell):
    graph = Problem([*TWO, [[1]]], UNIT, switching={"dwell": dwell}).graph

    def lasts(word):
        runs = [len(list(run)) for _, run in itertools.groupby((0, *word))]
        return all(length >= dwell for length in runs[:-1])

    assert words(graph, 0, 6) == set(filter(lasts, itertools.product(range(3), repeat=6)))


def test_nodes_have_readable_names():
    graph = Problem(TWO, UNIT, switching={"dwell": 2, "mode_names": ["dry", "wet"]}).graph
    assert graph.names[1:3] == ("dry for 2 steps or more", "wet for 1 step")
    graph = Problem(TWO, UNIT, switching={"misses": 2, "window": 4}).graph
    node = 0
    for mode in (1, 0, 1):
        node = next(edge.end for edge in graph.leaving[node] if edge.mode == mode)
    assert graph.names[node] == "missed 1 and 3 steps ago"


def test_the_plain_problem_is_one_node():
    problem = Problem(TWO, UNIT)
    assert (problem.switching, problem.graph.edges) == (False, ((0, 0, 0),))
    assert scalars(problem) == [[F(1, 2), 2]]


def test_modes_and_nodes_may_differ():
    edges = [[0, 1, 0], [1, 0, 1]]
    problem = Problem([[[3]], TWO], [UNIT, WIDE], [WIDE, UNIT], switching={"edges": edges})
    form = problem.to_dict()
    assert form["switching"] == {"edges": edges, "modes": [1, 2], "names": ["node 0", "node 1"]}
    assert Problem(**form) == problem
    assert problem.graph.constraints[1] == ("x1 <= 2", "x1 >= -2")
    for key in "XW":
        with pytest.raises(InputError, match=f"{key}: differs"):
            getattr(problem, key)
    with pytest.raises(InputError, match="iterations does not take"):
        require_plain(problem, "iterations")


def test_a_node_obeys_the_gains_of_the_modes_that_leave_it():
    model = LOOP | {"A": [{"lower": 1, "upper": 2}, [[3]]], "K": [[[1]], [[4]]]}
    problem = closed_loop(**model, switching={"dwell": 2})
    assert scalars(problem) == [[0, 1], [-1]]
    assert [X.support([1]) for X in problem.graph.X] == [1, F(1, 4), F(1, 4), F(1, 4)]


def test_a_miss_that_zeroes_the_input():
    problem = closed_loop(**LOOP, switching={"misses": 1, "window": 2, "on_miss": "zero"})
    assert scalars(problem) == [[F(1, 2)], [2]]
    assert problem.X.support([1]) == F(2, 3)


def test_a_miss_that_holds_the_input():
    rule = {"misses": 1, "window": 2, "on_miss": "hold"}
    problem = closed_loop(**LOOP, setpoint=0.2, switching=rule, inputs=["force"])
    hit, miss = problem.graph.modes
    assert problem.states == ("x1", "last force")
    assert (hit.matrices, hit.W.lower) == ((((F(1, 2), 0), (F(-3, 2), 0)),), (F(1, 10), F(1, 10)))
    assert (miss.matrices, miss.W.lower) == ((((2, 1), (0, 1)),), (0, 0))
    assert problem.X.support([0, 1]) == 1


def test_another_dwell_time_or_number_of_misses():
    def dwelling(dwell):
        return Problem([[[3]], TWO], UNIT, [UNIT, WIDE], switching={"dwell": dwell})

    def missing(misses):
        return closed_loop(**LOOP, switching={"misses": misses, "window": 4, "on_miss": "hold"})

    assert with_switching(dwelling(1), dwell=3) == dwelling(3)
    assert with_switching(missing(1), misses=2) == missing(2)
    assert confirmed(dwelling(2).design, dwelling(2))
    with pytest.raises(InputError, match="does not state 'misses'"):
        with_switching(dwelling(1), misses=1)
    with pytest.raises(InputError, match="a set for each node"):
        with_switching(Problem(TWO, [UNIT, WIDE], switching={"dwell": 1}), dwell=2)


@pytest.mark.parametrize("build", [Problem, closed_loop])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"switching": {"edges": [[0, 1, 0]]}}, "node 1 has no edge that leaves it"),
        ({"switching": {"edges": [[1, 1, 0]]}}, "node 0 .* nodes count from 0"),
        ({"switching": {"edges": [[0, 0, 2]]}}, r"edges\[0\]: mode 2 does not exist"),
        ({"switching": {"edges": [[0, 0]]}}, r"expected \[from, to, mode\]"),
        ({"switching": {"edges": [[0, 0.5, 0]]}}, "whole number"),
        ({"switching": {"edges": []}}, "is empty"),
        ({"switching": {"edges": [[0, 10**8, 0]]}}, "more than 4096 nodes"),
        ({"switching": {"dwell": 0}}, "from 1 to"),
        ({"switching": {"dwell": 3000}}, "more than 4096 nodes"),
        ({"switching": {"misses": 10**7, "window": 10**8}}, "more than 4096 nodes"),
        ({"switching": {"misses": 3, "window": 2}}, "more than the window"),
        ({"switching": {"misses": 1}}, "go together"),
        ({"switching": {"dwell": 1, "edges": []}}, "exactly one"),
        ({"switching": {"dwell": 1, "modes": [1, 2]}}, "adds up to 3"),
        ({"switching": {"dwell": 1, "on_miss": "zero"}}, "needs a plant"),
        ({"switching": {"misses": 1, "window": 2}, "A": [[1]]}, "needs two modes"),
        ({"switching": {"dwell": 2000}, "A": [[[[k]] for k in range(20)]] * 2}, "limit is 65536"),
        ({"switching": 5}, "switching: expected"),
        ({"X": [UNIT] * 3}, "X: lists 3 sets, but there are 4 nodes"),
        ({"W": [UNIT] * 3}, "W: lists 3"),
        ({"W": [UNIT, None]}, r"W\[1\]: is null"),
        ({"W": [UNIT] * 2, "switching": None}, "needs 'switching'"),
    ],
)
def test_bad_graphs(build, change, message):
    with pytest.raises(InputError, match=message):
        build(**{"A": TWO, "X": UNIT, "switching": {"dwell": 2}} | change)
