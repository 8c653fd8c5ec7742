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
