"""The checker confirms the step from a design to its problem, or the result says why not."""

import json
import warnings
from pathlib import Path

import pytest
from hypothesis import given, settings

import exactrpi
from exactrpi import InputWarning, certify, check, checker, closed_loop
from exactrpi.certificate import verified
from exactrpi.core.errors import Stopped
from exactrpi.design.proof import evidence
from exactrpi.strategies import designs

DATA = Path(__file__).parent.parent / "data"
BOX = {"lower": [-1, -1], "upper": [1, 1]}
SPRING = {
    "A": [[0, 1], ["-k", -1]],
    "B": [[0], [1]],
    "K": [[1, 1]],
    "feedback": "u = -Kx",
    "parameters": {"k": [1, 2]},
    "time": "continuous",
    "sample_time": "0.5",
    "X": BOX,
}
DISCRETE = {"A": [[0.5, "0.1*k"], [0, 0.4]], "parameters": {"k": [1, 2]}, "X": BOX}
SMALL = [["0.02", "0.01"], [0, "0.01"]]
SHAPES = {
    "box": {"lower": ["-0.01", 0], "upper": ["0.02", "0.01"]},
    "vertices": {"vertices": [*SMALL, ["-0.01", 0]]},
    "half-spaces": {"H": [[1, 0], [0, 1], [-1, -1]], "h": ["0.01"] * 3},
    **{f"p = {p}": {"center": ["0.01", 0], "generators": SMALL, "p": p} for p in (1, 2, "inf")},
}
MISSED = {"A": [[1.1]], "B": [[1]], "K": [[0.9]], "feedback": "u = -Kx", "U": ["-1 <= u1 <= 1"]}


def reduced(design):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        return closed_loop(**design)


def assert_confirmed(result):
    assert (result.design_confirmed, result.design_doubt) == (True, "")
    assert checker.REDUCES in result.lines


def confirm_reduction(problem):
    """Run the rule for the design alone. These problems have a W that needs no hints."""
    form = problem.to_dict()
    hints = [{}] * len(form["W"]) if isinstance(form.get("W"), list) else {}
    parts = json.loads(json.dumps(evidence.design_parts(problem)))
    document = parts | {"problem": form, "claim": {"kind": "mrpi"}}
    return checker.check_design(checker.read_system(form, hints, 3), document)


@settings(max_examples=40)
@given(designs())
def test_every_generated_discrete_design_is_confirmed(design):
    assert len(confirm_reduction(reduced(design))) == 64


@settings(max_examples=20)
@given(designs(continuous=True))
def test_every_generated_sampled_design_is_confirmed(design):
    problem = reduced(design | {"max_vertices": 3})
    if not any(S.is_empty() for S in (*problem.graph.X, *filter(None, [problem.XU]))):
        assert len(confirm_reduction(problem)) == 64


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("design", [SPRING, DISCRETE | {"f": ["0.1*k", 0]}], ids=["sampled", "f"])
def test_every_form_of_W_is_confirmed(design, shape):
    assert_confirmed(certify(reduced(design | {"W": SHAPES[shape]})))


@pytest.mark.parametrize(
    "A",
    [[[0, 1], ["-400*k", -900]], [[-1, "30*k"], [-30, -1]], [[0, "k"], [0, 0]]],
    ids=["stiff", "turning", "integrators"],
)
def test_plants_of_every_speed_are_confirmed(A):
    problem = reduced(SPRING | {"A": A, "sample_time": "0.1", "max_vertices": 9})
    assert len(confirm_reduction(problem)) == 64


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ({"burst": 2}, "at most 2 times in a row"),
        ({"misses": 2, "window": 5}, "at most 2 times in any 5 samples"),
    ],
)
def test_a_limit_on_misses_is_stated_as_the_rule(rule, words):
    result = certify(closed_loop(**MISSED, switching=rule | {"on_miss": "hold"}))
    assert_confirmed(result)
    assert words in "".join(result.design_reading)


@pytest.mark.parametrize(
    ("design", "words"),
    [
        (DISCRETE | {"B": [[0], [1]], "K": [[0, "0.1*k"]], "feedback": "u = -Kx"}, "together"),
        (DISCRETE | {"W": SHAPES["p = 2"] | {"p": 3}}, "norm other than"),
        (
            {
                "A": [[[-1]], [[-2]], [[-3]]],
                "X": ["x1 <= 1"],
                "time": "continuous",
                "sample_time": 1,
            },
            "more than two matrices",
        ),
    ],
)
def test_a_design_outside_the_rule_is_safe_and_says_why(design, words, command):
    result = certify(reduced(design))
    assert result.passes and not result.design_confirmed and words in result.design_doubt
    result.save("c.json")
    status, reply, _ = command("check", "c.json", "--json")
    assert (status, reply["design_confirmed"]) == (0, False) and words in reply["design_doubt"]


def test_evidence_that_the_checker_rejects_is_left_out(monkeypatch):
    monkeypatch.setattr(evidence, "_SPARE_BITS", -40)
    result = certify(reduced(SPRING | {"A": [[0, 1], [-1, -1]], "parameters": None}))
    assert result.passes and "design" not in result.certificate
    assert "could not follow the reduction (sampling" in result.design_doubt


def test_a_plain_problem_has_no_design_to_doubt(four_vertex):
    result = certify(four_vertex)
    assert (result.design_confirmed, result.design_doubt) == (False, "")


def test_the_proven_design_must_be_that_of_the_given_file():
    problem = reduced(SPRING | {"U": ["u1 <= 1"]})
    document = certify(problem).certificate
    assert check(document, problem).design_confirmed
    limits = document["design"]["modes"][0]["limits"]
    del limits["H"][-1], limits["h"][-1]  # What is left is true, but says nothing of the input.
    assert check(document).design_confirmed
    result = check(document, problem)
    assert not result.design_confirmed and "differs" in result.design_doubt
    assert checker.REDUCES not in result.lines


def test_a_released_certificate_is_still_about_its_file(command):
    folder = DATA / "released-design"
    words = ("check", folder / "spring.cert.json", "--problem", folder / "spring.json", "--json")
    status, reply, _ = command(*words)
    assert (status, reply["valid"], reply["design_confirmed"]) == (0, True, False)


@pytest.mark.parametrize("unknown", [True, False])
def test_the_tube_of_an_uncertain_plant_is_confirmed_if_the_plant_is_unknown(unknown):
    design = SPRING | {
        "parameters": {"k": ["1", "1.1"]},
        "U": ["-2 <= u1 <= 2"],
        "W": SHAPES["box"],
    }
    tube = exactrpi.tube(problem := reduced(design), unknown_plant=unknown, accuracy="0.2").tube
    assert tube.design_confirmed == check(tube, problem).design_confirmed == unknown
    assert ("--unknown-plant" in tube.design_doubt) != unknown


def test_a_sampled_tube_needs_a_bound_on_the_error_for_every_planned_input():
    design = SPRING | {"A": [[0, 1], [-1, -1]], "parameters": None, "W": SHAPES["box"]}
    for U in (None, ["-5 <= u1 <= 5"]):  # The gain never asks for more than 2.
        tube = exactrpi.tube(problem := reduced(design | {"U": U}), accuracy="0.2").tube
        assert "use --unknown-plant" in tube.design_doubt
    tube = exactrpi.tube(problem, unknown_plant=True, accuracy="0.2").tube
    assert_confirmed(check(tube, problem))


def test_the_report_shows_the_reading(tmp_path):
    exactrpi.write_report(certify(reduced(SPRING)), tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    assert "d/dt x2 = -2*x1 - x2 + u1" in page and "NOT those" not in page


def test_a_proved_checker_from_before_designs_is_named_as_the_cause():
    verdict = certify(reduced(DISCRETE)).checked.verdict
    with pytest.raises(exactrpi.NotDecided, match="run `make verified` again"):
        verified.compare(4, "REJECTED. The certificate is malformed: out of range.", verdict)


def test_the_dwell_time_of_a_plain_problem_is_confirmed():
    def with_dwell(dwell):
        return exactrpi.Problem([[[0.5]], [[-0.9]]], {"upper": [1]}, switching={"dwell": dwell})

    result = check(certify(with_dwell(3)).certificate, with_dwell(3))
    assert_confirmed(result)
    assert "lasts at least 3 samples" in "".join(result.design_reading)


@pytest.mark.parametrize(
    ("change", "words"),
    [({}, "limits at every sample"), ({"between_samples": True}, "limits at all times")],
)
def test_a_safe_set_ends_in_a_sentence_about_the_design(change, words):
    assert words in str(certify(reduced(SPRING | change)))
    unsafe = certify(reduced(SPRING | change | {"W": BOX}))
    assert unsafe.design_confirmed and "So every run" not in str(unsafe)


def test_the_checker_alone_says_that_only_safety_carries_over(tmp_path, capsys):
    certify(reduced(SPRING)).save(tmp_path / "c.json")
    assert checker.main([str(tmp_path / "c.json")]) == 0
    assert "may be false of the design" in capsys.readouterr().out


def test_a_proof_of_the_design_that_is_too_slow_does_not_cost_the_set(monkeypatch):
    def stopped(_):
        raise Stopped("the time limit passed")

    monkeypatch.setattr(evidence._Prover, "evidence", stopped)
    result = certify(reduced(SPRING))
    assert result.passes and "time limit" in result.design_doubt
