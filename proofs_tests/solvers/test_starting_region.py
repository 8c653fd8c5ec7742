"""Each solver's verdict on a starting region, the run that fails, and what the commands say."""

import json
import pickle
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest
from checker_examples import frozen, interval
from problems import ROOT

import exactrpi
from exactrpi import InputError, Problem, approximate, certify, check, control_invariant
from exactrpi.certificate.answer import NotProven
from exactrpi.checker import Rejected
from exactrpi.core import rational
from exactrpi.solvers.approximate import approximate as approximating

HAIR = Fraction(1, 10**30)
SPRING = (ROOT / "examples" / "starting_region.toml").read_text()
SQUARE = {"lower": [-1, -1], "upper": [1, 1]}
TURNS = [[["0.99", "0.05"], ["-0.05", "0.99"]], [["0.99", "0.06"], ["-0.04", "0.99"]]]


def on_line(region):
    """M is [-3, 4]."""
    return Problem([[-0.5]], interval(-3, 8), interval(-1, 1), initial=region)


def square(radius):
    return {"lower": [-radius] * 2, "upper": [radius] * 2}


def assert_is_a_failing_run(result):
    problem, run = result.problem, result.unsafe_run
    assert problem.initial.contains(run.states[0]) and run.violation > 0
    for t, (j, w) in enumerate(zip(run.matrices, run.disturbances, strict=True)):
        moved = rational.apply(problem.A[j], run.states[t])
        assert run.states[t + 1] == tuple(u + v for u, v in zip(moved, w, strict=True))
    assert not problem.graph.X[run.nodes[-1] if run.nodes else 0].contains(run.states[-1])


@pytest.fixture
def without_M(monkeypatch):
    """`approximate` as on a problem whose M is out of reach."""
    monkeypatch.setattr(approximating._Exact, "settles", lambda *_: False)


@pytest.mark.parametrize("solver", [certify, approximate])
@pytest.mark.parametrize(
    ("region", "safe"),
    [
        (interval(-3, 4), True),
        (interval(1, 1), True),
        ({"vertices": [[0], [2]]}, True),
        (interval(-3, 4 + HAIR), False),
        (interval(-3 - HAIR, 4), False),
        ({"lower": [0]}, False),
    ],
)
def test_the_verdict_is_exact(solver, region, safe):
    result = solver(on_line(region))
    for each in (result, check(result.certificate), pickle.loads(pickle.dumps(result))):
        assert (each.initial, each.passes, each.exit_status) == (safe, safe, 1 - safe)
        assert each.outcome == ("PROVEN" if safe else "REFUTED") and each.set_outcome == "PROVEN"
        assert str(each).startswith("Is every start in the starting region safe? Proven")
    if not safe:
        assert_is_a_failing_run(result)
        with pytest.raises(NotProven, match=r"holds the starting region\. REFUTED"):
            result.require("safe")


@pytest.mark.parametrize("seed", range(12))
def test_the_verdict_and_the_scale_agree_with_M(seed):
    random = Random(seed)

    def matrix():
        return [[Fraction(random.randint(-6, 6), 13) for _ in range(2)] for _ in range(2)]

    W = [square(Fraction(1, 20)), {"vertices": [[0, 0], ["0.1", 0], [0, "0.05"]]}][seed % 2]
    rule = {"misses": 1, "window": 2} if seed % 3 == 0 else None
    loop = {"A": [[[3 * v / 2 for v in row] for row in matrix()], matrix()], "X": SQUARE, "W": W}
    radius = Fraction(random.randint(5, 10), 10)
    M = certify(Problem(**loop, switching=rule))
    result = certify(Problem(**loop, switching=rule, initial=square(radius)))
    assert result.initial is all(S.contains(result.problem.initial) for S in M.node_sets)
    if not result.initial:
        assert_is_a_failing_run(result)
    if M.passes and (factor := result.initial_scaling.factor):
        for more, safe in ((1, True), (Fraction(1002, 1000), False)):
            scaled = Problem(**loop, switching=rule, initial=square(radius * factor * more))
            assert certify(scaled).initial is safe


def test_a_problem_without_a_region_keeps_its_format():
    result = certify(on_line(None))
    assert result.certificate["format"]["version"] == 1 and result.initial is None and result.passes
    assert "initial" not in json.dumps(result.certificate) and "region" not in str(result)


def test_an_empty_region_is_refused():
    with pytest.raises(InputError, match="initial"):
        on_line({"H": [[1], [-1]], "h": [0, -1]})


@pytest.mark.parametrize(("proven", "asked"), [(1, 2), (None, 1), (1, None)])
def test_a_certificate_is_about_one_region(proven, asked):
    first, second = (on_line(radius and interval(-radius, radius)) for radius in (proven, asked))
    with pytest.raises(Rejected, match="with a different initial"):
        check(certify(first).certificate, second)


def test_an_unsafe_start_is_found_beyond_the_last_iterate():
    result = certify(Problem(TURNS, SQUARE, initial=square(Fraction(8, 10))), max_steps=1)
    assert (result.status, result.initial, result.exit_status) == ("undetermined", False, 1)
    assert len(result.unsafe_run.matrices) > 1
    assert_is_a_failing_run(result)


def test_an_outer_bound_proves_no_region_safe():
    result = certify(Problem([[0, 2], [0, 0]], SQUARE, initial=square(HAIR)), max_steps=0)
    assert (result.initial, result.outcome, result.exit_status) == (None, "NOT DECIDED", 3)


def test_a_trimmed_tree_holds_a_region_that_has_no_box():
    problem = frozen(2)["trimmed"]["problem"]
    M = certify(Problem(**problem))
    deepest = max(M.tree.listed, key=lambda row: row.depth)
    touching = {"H": [*M.H, deepest.normal()], "h": [*M.h, deepest.offset()]}
    assert certify(Problem(**problem, initial=touching)).initial


def test_approximate_refines_only_until_it_holds_the_region(without_M):
    small, large = (
        approximate(Problem(TURNS[0], SQUARE, initial=square(Fraction(radius))))
        for radius in ("0.3", "0.78")
    )
    assert small.initial and large.initial and large.set.contains(large.problem.initial)
    assert small.gap > large.gap and small.rows < large.rows


def test_approximate_says_how_far_an_unsafe_region_must_shrink(without_M):
    result = approximate(Problem(TURNS, SQUARE, initial=square(Fraction(9, 10))))
    assert result.initial is False and 0.6 < result.initial_scaling.factor < 1
    assert not result.initial_scaling.largest
    assert_is_a_failing_run(result)


def test_approximate_refutes_a_region_where_there_is_no_safe_set(without_M):
    result = approximate(Problem([[2]], interval(-1, 1), interval(-1, 1), initial=interval(0, 0)))
    assert (result.status, result.outcome, result.exit_status) == ("undetermined", "REFUTED", 1)


@pytest.mark.parametrize(("radius", "safe"), [("0.5", True), ("0.9995", True), ("1.0005", False)])
def test_with_inputs_the_gap_is_narrowed_until_the_region_is_decided(radius, safe):
    """C is [-1, 1], which no iterate reaches."""
    U, region = {"H": [[0, 1], [0, -1]], "h": [1, 1]}, interval(f"-{radius}", radius)
    result = control_invariant(Problem([[2]], interval(-5, 5), B=[[1]], XU=U, initial=region))
    assert (result.initial, result.exit_status) == (safe, 1 - safe)
    assert result.safe_inputs([0]).contains([0])
    assert safe or "no choice of the inputs" in str(result)


def test_a_rounded_set_proves_the_region_only_if_it_holds_it():
    loop = {"A": [[0, 3], [0, 0]], "X": SQUARE}
    for edge, verdict in (("0.3", True), ("1/3", None)):
        M = certify(Problem(**loop, initial={"lower": [0, 0], "upper": [0, edge]}))
        rounded = exactrpi.rounded_set(M, "single")
        assert M.initial and rounded.initial is verdict and rounded.set_outcome == "PROVEN"


def test_a_rounded_set_keeps_the_refutation():
    assert exactrpi.rounded_set(certify(on_line(interval(0, 5))), "single").initial is False


def test_a_safe_region_that_is_not_invariant_is_pointed_to_the_key():
    assert "`initial`" in str(exactrpi.crosscheck(on_line(None), interval(0, 1)))
    assert "`initial`" not in str(exactrpi.crosscheck(on_line(None), interval(0, 5)))
    assert "`initial`" not in str(exactrpi.crosscheck(on_line(None), interval(-2, 2)))


def test_a_claim_that_is_silent_on_the_region_passes_no_gate():
    verdict = exactrpi.crosscheck(on_line(interval(0, 8)), interval(-2, 2))
    assert "Nothing is proven about the starting region." in str(verdict)
    with pytest.raises(NotProven, match="NOT PROVEN"):
        verdict.require("safe")


def spring_with(corner):
    lower = [-v for v in corner]
    text = SPRING.replace("[-0.5, -0.5], upper = [0.5, 0.5]", f"{lower}, upper = {corner}")
    Path("spring.toml").write_text(text)
    return "spring.toml"


@pytest.mark.parametrize("word", ["certify", "approximate"])
@pytest.mark.parametrize(("corner", "safe"), [([0.5, 0.5], True), ([0.9, 0.6], False)])
def test_the_commands_answer_for_a_sampled_plant(command, word, corner, safe):
    design = spring_with(corner)
    status, data, _ = command(word, design, "-o", "cert.json", "--json")
    assert (status, data["initial"]) == (1 - safe, safe)
    for more in ([], ["--require", "safe"], ["--problem", design]):
        status, again, _ = command("check", "cert.json", "--json", *more)
        assert (status, again["initial"], again["unsafe_run"]) == (
            1 - safe,
            safe,
            data["unsafe_run"],
        )
    if not safe:
        run = data["unsafe_run"]
        assert run["of_design"] and run["row"].startswith("position") and run["parameters"][0]["k"]
    assert command("check", "cert.json", "--problem", spring_with([0.1, 0.1]))[0] == 4


def test_a_region_that_only_the_enclosure_fails_is_not_decided(command):
    M = certify(exactrpi.load(spring_with([1, 1])))
    edge = float(min(b / sum(map(abs, a)) for a, b in zip(M.H, M.h, strict=True)))
    status, out, _ = command("certify", spring_with([edge + 1e-9] * 2), "-o", "cert.json")
    assert status == 3 and "Only the enclosure fails" in out
    result = check("cert.json")
    assert (result.initial, result.outcome, result.exit_status) == (None, "NOT DECIDED", 3)
    assert command("check", "cert.json", "--require", "safe")[0] == 3
    Path("enclosure.json").write_text(json.dumps(result.problem.to_dict()))
    assert command("check", "cert.json", "--problem", "enclosure.json")[0] == 3


def test_the_report_and_the_plot_show_the_region_and_the_run(command):
    pytest.importorskip("matplotlib")
    command("certify", spring_with([0.9, 0.6]), "-o", "cert.json")
    command("report", "cert.json", "-o", "report.html")
    first_page = Path("report.html").read_text().partition("</header>")[0]
    assert "<strong>REFUTED</strong> <span>The starting region is NOT safe" in first_page
    assert "-0.9 m ≤ position ≤ 0.9 m" in first_page and "A run that breaks a limit" in first_page
    assert command("plot", "cert.json", "-o", "run.svg")[0] == 0
    picture = Path("run.svg").read_text()
    assert all(words in picture for words in ("The starting region", "the limit", ">time<", ">k<"))
