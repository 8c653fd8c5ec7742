"""An empty control-invariant set gets a cause, and a proof even where no iterate is empty."""

from pathlib import Path

import pytest
from checker_examples import interval

from exactrpi import Problem, check, control_invariant, write_report

U = {"H": [[0, 1], [0, -1]], "h": [1, 1]}
DISC = {"center": [0], "generators": [[1, 1]], "p": 2}


def integrator(W, **more):
    return Problem([[1]], {"lower": [0]}, W, B=[[1]], XU=U, **more)


@pytest.mark.parametrize(
    ("W", "gain"),
    [(interval(-2, 2), "1"), ({"H": [[2], [-2]], "h": [0, 3]}, "0.5"), (DISC, "0.414")],
)
def test_a_disturbance_that_gains_on_the_input_empties_an_unbounded_set(W, gain):
    found = control_invariant(integrator(W))
    for result in (found, check(found.certificate)):
        assert (result.status, result.outcome, result.exit_status) == ("empty", "EMPTY", 1)
        assert "too weak for the limit [x1 >= 0]" in result.explanation
        assert f"at least {gain} at every step" in result.explanation


def test_an_input_that_is_just_as_strong_keeps_the_limit():
    result = control_invariant(integrator(interval(-1, 1)))
    assert result.passes and not result.explanation


def test_no_region_is_safe_then():
    result = control_invariant(integrator(interval(-2, 2), initial=interval(5, 6)))
    assert (result.initial, result.outcome) == (False, "EMPTY")


def test_a_state_that_no_input_reaches_is_named(tmp_path):
    X, W = {"lower": [-5, 0], "upper": [5, 3]}, {"lower": [0, 0], "upper": [0, 1]}
    XU = {"lower": ["-inf", "-inf", -1], "upper": ["inf", "inf", 1]}
    problem = Problem([[1, 0], [0, 1]], X, W, B=[[1], [0]], XU=XU, states=["own", "lead"])
    result = control_invariant(problem)
    assert result.certificate["format"]["version"] == 2
    assert result.explanation.startswith("No input acts on the limit [lead <= 3]")
    write_report(result, tmp_path / "report.html")
    assert "No input acts on the limit" in Path(tmp_path / "report.html").read_text()


def test_otherwise_the_constraints_of_the_proof_are_named(command):
    problem = Problem([[2]], interval(-1, 1), interval(-2, 2), B=[[1]], XU=U)
    assert "x1 <= 1" in control_invariant(problem).explanation
