"""A second opinion: z3 judges the exported claim, and shares nothing with the solver."""

from pathlib import Path

import pytest
import z3
from hypothesis import given
from hypothesis import strategies as st
from problems import FOUR_VERTEX, ROOT, cube

from exactrpi import InputError, Problem, certify, crosscheck, smtlib
from exactrpi.strategies import polyhedra, problems


def opinion(text):
    solver = z3.Solver()
    solver.from_string(text)
    return solver.check()


@given(problems(), st.data())
def test_z3_agrees_with_the_crosscheck(problem, data):
    result = certify(problem, max_steps=4)
    S = data.draw(st.one_of(st.just(result.set), st.just(result.iterate(0)), polyhedra(problem.n)))
    verdict = crosscheck(problem, S, max_steps=0)
    assert opinion(smtlib(problem, S)) == (
        z3.unsat if verdict.admissible and verdict.invariant else z3.sat
    )


def test_a_true_claim_is_unsat_and_a_refuted_set_is_sat(command):
    command("certify", FOUR_VERTEX, "-o", "true.json")
    problem, S = (ROOT / "examples" / f"chain4-small{end}.json" for end in ("", "-ampyc"))
    command("crosscheck", problem, S, "-o", "false.json")
    for name, answer in (("true", z3.unsat), ("false", z3.sat)):
        command("export", f"{name}.json", "-o", f"{name}.smt2")
        assert opinion(Path(f"{name}.smt2").read_text()) == answer


def test_a_round_W_is_refused():
    problem = Problem([[0.5]], cube(1), {"center": [0], "generators": [[0.1]], "p": 2})
    with pytest.raises(InputError, match="round"):
        smtlib(problem, cube(1))


@pytest.mark.parametrize(
    ("radii", "answer"),
    [(("0.4", 1), z3.unsat), (("0.5", 1), z3.sat), (("0.4", 1.5), z3.sat), ((None, 1), z3.sat)],
)
def test_each_edge_has_its_own_mode_and_its_own_sets(radii, answer):
    """Node 0 doubles the state and adds up to 0.2. Node 1 sends it to a point of [0, 0.4]."""
    W = [cube(1, "0.2"), {"vertices": [[0], [0.4]]}]
    problem = Problem([[[2]], [[0]]], cube(1), W, switching={"edges": [[0, 1, 0], [1, 0, 1]]})
    nodes = [None if radius is None else cube(1, radius) for radius in radii]
    assert opinion(smtlib(problem, {"nodes": nodes})) == answer


@pytest.mark.parametrize(
    ("radius", "answer"), [("0.9", z3.unsat), ("0.91", z3.sat), ("0.05", z3.sat)]
)
def test_with_inputs_some_input_must_serve_every_disturbance(radius, answer):
    XU = {"H": [[0, 1], [0, -1]], "h": [1, 1]}
    problem = Problem([[2]], cube(1, 5), {"vertices": [[-0.1], [0.1]]}, B=[[1]], XU=XU)
    assert opinion(smtlib(problem, cube(1, radius))) == answer
