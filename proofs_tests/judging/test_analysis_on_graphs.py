"""`analyze`, `explain` and the words of `certify` on problems with a graph of modes."""

import json
from fractions import Fraction
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from problems import cube

from exactrpi import Problem, analyze, certify, check, explain

# The controller with two failure modes of HybridSystems.jl's example.
FAILURES = Problem(
    [[[0.94, 0.56], [a, b]] for b in (0.73, 0.46) for a in (-0.35, 0.14)],
    cube(2),
    cube(2, "0.001"),
    switching={
        "edges": [
            *([0, 1, 2], [1, 0, 1], [0, 2, 0], [2, 0, 1], [1, 2, 0]),
            *([2, 1, 2], [2, 2, 0], [2, 3, 3], [3, 2, 0]),
        ]
    },
)
TRAP = Problem(
    [[[0.5]], [[0.9]]],
    cube(1),
    cube(1, "0.2"),
    switching={"edges": [[0, 0, 0], [1, 1, 1], [1, 0, 0]], "names": ["calm", "rough"]},
)


def lossy(misses):
    rule = {"misses": misses, "window": 3}
    return Problem([[[0.5]], [[1.5]]], cube(1), cube(1, "0.01"), switching=rule)


def test_the_published_constrained_radius_is_enclosed():
    found = analyze(FAILURES, time_limit=600)
    lower, upper = found.joint_spectral_radius
    assert Fraction("0.974817") <= lower < upper <= Fraction("0.974819")
    assert found.passes and check(found.certificate).nonempty_nodes == (True,) * 4


@pytest.mark.parametrize("seed", range(3))
def test_the_bounds_agree_with_all_short_cycles(seed):
    A = np.random.default_rng(seed).uniform(-1, 1, (2, 2, 2)).round(2)
    problem = Problem(A, cube(2), switching={"misses": 1, "window": 2})
    words = (w for k in range(1, 8) for w in product((0, 1), repeat=k))
    rates = [
        abs(np.linalg.eigvals(np.linalg.multi_dot([np.eye(2), *A[[*w]]]))).max() ** (1 / len(w))
        for w in words
        if not any(w[t] and w[t - 1] for t in range(len(w)))
    ]
    lower, upper = analyze(problem, max_steps=5, time_limit=6).joint_spectral_radius
    assert lower - 1e-2 <= max(rates) <= lower + 1e-6 and lower <= upper < lower + Fraction(1, 10)


def test_a_graph_tames_an_unstable_mode():
    assert analyze(lossy(1)).stable and analyze(lossy(2)).stable is False


def test_a_run_that_is_cut_short_gets_a_safe_set_for_each_node():
    assert analyze(FAILURES, max_steps=1, time_limit=600).nonempty_nodes == (True,) * 4
    why = explain(certify(FAILURES, max_steps=1), time_limit=60)
    assert "stable on every path" in why.text and why.inner.passes and not why.inner_is_point
    assert certify(FAILURES).node_set(3).contains(why.inner.node_set(3))


def test_an_empty_graph_is_explained_by_a_path():
    problem = lossy(2)
    result = certify(problem)
    why = explain(result)
    example = why.counterexample
    assert "a cycle of the graph" in why.text and len(example.matrices) == result.index
    for t, mode in enumerate(example.matrices):
        assert (*example.nodes[t : t + 2], mode) in problem.graph.edges
    assert abs(example.states[-1][0]) > 1 and example.node_names[0] in why.text


def test_an_empty_node_is_named_and_is_no_pass(command):
    Path("p.json").write_text(json.dumps(TRAP.to_dict()))
    status, data, _ = command("certify", "p.json", "--json")
    assert (status, data["node_facets"], data["common"]) == (0, [2, None], False)
    assert data["nodes"] == ["calm", "rough"] and 'node 1 ("rough")' in data["explanation"]
    assert 'node 1 ("rough"): EMPTY' in command("certify", "p.json")[1]
    found = analyze(TRAP)
    assert found.nonempty_nodes == (True, False) and not found.passes and "rough" in str(found)


@pytest.mark.parametrize(
    "words",
    [
        ["certify", "p.json", "--start", "s.json"],
        ["certify", "p.json", "--method", "standard"],
        ["analyze", "p.json", "--contractive", "s.json"],
        ["analyze", "p.json", "--minimal-set", "m.json"],
    ],
)
def test_what_needs_free_switching_refuses_a_graph(command, words):
    Path("p.json").write_text(json.dumps(TRAP.to_dict()))
    Path("s.json").write_text('{"lower": [-1], "upper": [1]}')
    status, _, errors = command(*words)
    assert status == 2 and "does not take a problem with a graph" in errors
