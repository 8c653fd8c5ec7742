"""Designs whose problem says something that is false of the plant."""

import json
from fractions import Fraction

import pytest

import exactrpi
from exactrpi import NotDecided, NotProven, Rejected, closed_loop
from exactrpi.report.layout import html_of

SAMPLED = {"time": "continuous", "sample_time": 0.5}
BOX = {"lower": [-1, -1], "upper": [1, 1]}
DECAY = {"A": [["-a"]], "parameters": {"a": [1, 2]}, **SAMPLED}
HALF_FREE = {
    **DECAY,
    "A": [["-a", 0], [0, -1]],
    "X": {"lower": ["-inf", -1], "upper": ["inf", 1]},
}
HALVING = {"A": [[1]], "B": [[1]], "K": [[0.5]], "feedback": "u = -Kx", "X": (-1, 1)}


def saved(design, name="design.json"):
    with open(name, "w") as file:
        json.dump(design, file)
    return name


@pytest.mark.filterwarnings("ignore::exactrpi.InputWarning")
def test_a_plant_that_is_unstable_between_the_grid_points_is_not_called_stable():
    A = [[-0.4999, "p"], ["1 - p", -0.4999]]  # At p = 1/2 it has the eigenvalue 0.0001.
    timing = {"time": "continuous", "sample_time": 2, "max_vertices": 4}
    problem = closed_loop(A, X=BOX, parameters={"p": [0, 1]}, **timing)
    own = exactrpi.analyze(problem, max_steps=1)
    for found in (own, exactrpi.check(own.certificate)):
        assert found.checked.claim["stable"] is True
        assert (found.stable, found.exit_status) == (None, 3)
        assert found.joint_spectral_radius[1] > 1.0002
        assert "stable? Not decided for the plant" in str(found)


def test_stability_is_decided_on_a_graph_of_sampled_modes():
    for rate, stable in ((-0.1, True), (0.1, False)):
        problem = closed_loop([[[-1]], [[rate]]], X=(-1, 1), switching={"dwell": 2}, **SAMPLED)
        assert exactrpi.check(exactrpi.analyze(problem, max_steps=3).certificate).stable is stable


def test_an_empty_enclosure_is_no_proof_about_the_plant(command):
    status, _, _ = command("certify", saved(DECAY | {"X": (0, 1)}), "-o", "c.json")
    result = exactrpi.check("c.json")
    assert (status, result.status, result.outcome) == (3, "empty", "NOT DECIDED")
    assert command("check", "c.json")[0] == command("check", "c.json", "--require", "safe")[0] == 3
    assert command("export", "c.json", "-o", "set.json")[0] == 3
    with open("set.json") as file:
        assert "only for the plant's enclosure" in json.load(file)["note"]
    for words in (str(result), html_of([result]).partition("</header>")[0]):
        assert "o state is safe" not in words and "NOT DECIDED for the plant" in words


def test_emptiness_that_the_plant_shares_is_proven():
    result = exactrpi.certify(closed_loop(**DECAY, X=(0.5, 1)))
    assert (result.outcome, exactrpi.check(result.certificate).exit_status) == ("EMPTY", 1)


def test_an_added_bound_rules_out_maximality(command):
    assert command("certify", saved(HALF_FREE), "-o", "c.json")[0] == 0
    for more in ([], ["--problem", "design.json"]):
        assert command("check", "c.json", "--require", "safe", *more)[0] == 0
        assert command("check", "c.json", "--require", "maximal", *more)[0] == 3
    older = exactrpi.check("c.json").certificate
    del older["notes"]["exactness"]
    with pytest.raises(NotProven, match="bounds that were added"):
        exactrpi.check(older, require="maximal")


def test_a_set_beyond_an_added_bound_is_not_called_outside_X_or_invariant():
    verdict = exactrpi.crosscheck(closed_loop(**HALF_FREE), {"lower": [-20, -1], "upper": [20, 1]})
    assert (verdict.checked.claim["admissible"], verdict.checked.claim["invariant"]) == (
        False,
        True,
    )
    assert (verdict.admissible, verdict.invariant, verdict.exit_status) == (True, None, 3)


def test_a_certificate_with_other_added_bounds_is_still_about_its_design(monkeypatch):
    certificate = exactrpi.certify(closed_loop(**HALF_FREE)).certificate
    monkeypatch.setattr("exactrpi.design.sampling._scale", lambda *_: Fraction(3))
    problem = closed_loop(**HALF_FREE)
    assert problem.sha256 != exactrpi.check(certificate).problem.sha256
    assert exactrpi.check(certificate, problem).passes
    with pytest.raises(Rejected):
        exactrpi.check(certificate, closed_loop(**HALF_FREE | {"sample_time": 0.4}))


def test_a_state_without_a_helpful_input_is_confirmed_on_the_plant():
    problem = closed_loop([[1]], [[1]], X=(-2, 2), U=(-1, 1), **SAMPLED)
    assert exactrpi.crosscheck(problem, (-2, 2), max_steps=2).invariant is False
    barely = exactrpi.crosscheck(problem, (-1, 1), max_steps=2)  # The plant rests at its ends.
    assert (barely.checked.claim["invariant"], barely.invariant) == (False, None)


def test_the_disturbance_margin_is_a_factor_on_W_as_typed():
    tank = {"A": [[0.9]], "B": [[0.1]], "K": [[4]], "feedback": "u = -Kx", "setpoint": [2]}
    least, most = exactrpi.analyze(
        closed_loop(**tank, X=(1.9, 10), W=(-0.04, 0.04))
    ).disturbance_margin
    assert 1.2499 < least <= 1.25 <= most < 1.2501


def test_a_counterexample_has_the_user_s_disturbance_and_parameters():
    problem = closed_loop(
        [["a"]], E=[["10*a"]], X=(-1, 1), W=(0, 0.1), parameters={"a": [0.1, 0.8]}
    )
    verdict = exactrpi.crosscheck(problem, (-1, 1))
    example = verdict.counterexamples["invariant"]
    assert (example.w, example.parameters) == (((Fraction(1, 10),),), ({"a": Fraction(4, 5)},))
    assert "with {a = 0.8} and w = (0.1)" in str(example)
    smaller = closed_loop(**problem.design | {"W": (0, 0.01)})
    for result in (verdict, exactrpi.certify(smaller), exactrpi.analyze(smaller)):
        loaded = exactrpi.check(result.certificate)
        page = html_of([loaded]).partition("How to check this again")[0].partition("</style>")[2]
        for words in (*problem.summary, str(result), str(loaded), page):
            assert "graph" not in words.replace("paragraph", "") and " node" not in words


def test_a_tube_is_not_about_a_design_with_another_drift():
    old = closed_loop(**HALVING, W=(0, 0.2))
    new = closed_loop(**HALVING, f=[0.1], W=(-0.1, 0.1))
    certificate = exactrpi.tube(old).tube.certificate
    assert exactrpi.check(certificate, old).passes
    with pytest.raises(Rejected, match="another nominal system"):
        exactrpi.check(certificate, new)


@pytest.mark.parametrize(
    ("key", "more"),
    [("B", {"B": [[1, "b"]], "K": [[0.5], [0]]}), ("C", {"C": [["b"]], "Y": (-1, 1)})],
)
def test_a_tube_cautions_about_each_uncertain_matrix(key, more):
    problem = closed_loop(**HALVING | more, W=(-0.05, 0.05), parameters={"b": [0.5, 1.5]})
    (caution,) = exactrpi.check(exactrpi.tube(problem).tube.certificate).cautions
    assert f"several matrices for {key}" in caution


def test_a_terminal_set_keeps_the_error_of_sampling():
    A = [[-0.2, "v"], ["-v", -0.2]]
    problem = closed_loop(A, X=BOX, parameters={"v": [1, 3]}, max_vertices=24, **SAMPLED)
    design = exactrpi.tube(problem, accuracy="50%")
    assert min(design.terminal.problem.W.upper) > 1e-4
    assert "The certificates belong together" in html_of(list(design))


def test_a_set_around_R_must_lie_where_the_enclosure_holds():
    problem = closed_loop(**DECAY, X=(-0.1, 0.1), W=(-1, 1))
    with pytest.raises(NotDecided, match="leaves X"):
        exactrpi.MinimalSet(problem).outer()


@pytest.mark.parametrize(("push", "mode", "value"), [(0.6, 0, None), (0.1, None, 1)])
def test_switching_limit_counts_the_user_s_modes(push, mode, value):
    f = [{"lower": [0], "upper": [push]}, [[0]]]
    found = exactrpi.switching_limit(
        closed_loop([[[0.5]], [[0.5]]], f=f, X=(-1, 1), switching={"dwell": 2})
    )
    assert (found.empty_mode and found.empty_mode.value, found.value) == (mode, value)


def test_a_flat_set_says_so_wherever_it_is_shown(command):
    unsteered = {"A": [[2, 0], [0, 1]], "B": [[0], [0.1]], "X": BOX, "U": [-1, 1]}
    command("control-invariant", saved(unsteered), "--max-steps", 2, "-o", "point.json")
    command(
        "certify",
        saved({"A": [[0, 0], [0, 0]], "X": BOX | {"upper": [1, 0], "lower": [-1, 0]}}),
        "-o",
        "flat.json",
    )
    for name, words in (("point.json", "SINGLE POINT"), ("flat.json", "FLAT")):
        result = exactrpi.check(name)
        assert words in command("check", name)[1] and words in html_of([result])
        assert words in command("export", name, "-o", "set.csv", "--json")[1]["note"]
        assert words.lower() in result.scene().layers[-1][1]


def test_a_governor_with_a_free_reference_is_exported_as_floats():
    A, K = [[1, 0, 0], [-1, 1, 1], [0, 0, 1]], [[0.7071, -0.1234, 0]]
    M = exactrpi.certify(closed_loop(A, [[1], [0], [0]], K, feedback="u = -Kx", U=(-1, 1)))
    for precision in ("double", "single"):
        rounded = exactrpi.rounded_set(M, precision)
        assert rounded.set.support([0, 0, 1]) > 1000 and "keeps x3 within" in str(rounded)


def test_a_set_that_only_added_bounds_confine_is_exported_as_singles():
    A = [[0, 1, 0], [0, 0, -1], [1.6, 4.9, -3.6]]
    X = {"lower": [-30, "-inf", "-inf"]}
    problem = closed_loop(A, E=[0, 1, 0], W=(-9, 1), X=X, time="continuous", sample_time=0.1)
    assert exactrpi.rounded_set(exactrpi.certify(problem), "single").passes


def test_a_report_shows_bounds_that_were_typed_as_single_numbers():
    scalars = {"U": {"lower": -5, "upper": 12}, "W": {"lower": -0.1, "upper": 0.1}}
    result = exactrpi.certify(closed_loop(**HALVING, **scalars, inputs="force"))
    page = html_of([exactrpi.check(result.certificate)])
    assert "<td>force</td><td>-5</td><td>12</td>" in page and "<td>-0.1</td><td>0.1</td>" in page
