"""Sensors, controllers, observers, references and delays: known answers, and bad input."""

import json
import re
from fractions import Fraction

import control
import numpy as np
import pytest
from problems import ROOT
from scipy import signal
from scipy.io import savemat

from exactrpi import (
    InputError,
    analyze,
    certify,
    check,
    closed_loop,
    control_invariant,
    crosscheck,
    load,
    rounded_set,
    tube,
    write_report,
)


def within(*radii):
    return {"lower": [-r for r in radii], "upper": list(radii)}


CART = {"A": [[1, 0.1], [0, 1]], "B": [[0.005], [0.1]], "X": within(1, 1), "U": within(2)}
GAIN = {"K": [[2, 3]], "feedback": "u = -Kx"}
LAG = {"A": [[0.9]], "B": [[0.1]], "X": within(1), "U": within(1.5), "W": within(0.005)}
PI = {"num": [2.7071, -2.1234], "den": [1, -1], "input": "error"}
NOISY = {"A": [[1.1]], "B": [[1]], "K": [[0.6]], "feedback": "u = -Kx", "U": within(1)}
NOISY["sensor"] = {"noise": within(0.1)}
# After Mayne and others (2006).
OBSERVED = {"A": [[1, 1], [0, 1]], "B": [[1], [1]], "K": [[1, 1]], "feedback": "u = -Kx"}
OBSERVED |= {"sensor": {"C": [[1, 1]], "noise": within(0.05)}, "observer": {"L": [[1], [1]]}}
OBSERVED |= {"X": {"lower": [-50, -50], "upper": [3, 3]}, "U": within(3), "W": within(0.1, 0.1)}


def test_noise_counts_in_the_input_limit():
    M = certify(closed_loop(**NOISY)).set
    assert M.support([1]) == Fraction(10, 6) - Fraction(1, 10)


def test_a_counterexample_gives_the_noise():
    problem = closed_loop(**NOISY)
    example = crosscheck(problem, within(0.1)).counterexamples["invariant"]
    (x,), (following,) = example.states
    noise = example.parameters[0]["noise"]
    assert abs(noise) == Fraction(1, 10) and example.of_design
    assert following == Fraction(11, 10) * x - Fraction(6, 10) * (x + noise)


def test_the_disturbance_margin_leaves_the_noise_as_it_is():
    """|x| reaches 2 (0.06 + 0.1 a), and y = x + w may be 1."""
    output = {"C": [[1]], "F": [[1]], "Y": within(1), "W": within(0.1), "U": within(9)}
    text = str(analyze(closed_loop(**NOISY | output)))
    low, high = map(float, re.search(r"nonempty is (\S+) to (\S+)\.", text).groups())
    assert low <= 0.88 / 0.3 <= high < low + 1e-3


@pytest.mark.parametrize(
    ("design", "index", "facets"),
    [
        (OBSERVED, 3, 13),
        (LAG | {"controller": PI, "reference": within(0.9) | {"changes": "never"}}, 8, 34),
        (CART | GAIN | {"sensor": {"noise": within(0.005, 0.01)}, "dU": within(0.3)}, 1, 8),
    ],
)
def test_known_sets(design, index, facets):
    result = certify(closed_loop(**design))
    assert (result.index, result.facets, result.exactness) == (index, facets, "exact")


def test_the_added_states_have_names_and_reach_the_report(tmp_path):
    labels = {"states": ["p", "v"], "units": ["m", "m/s"], "inputs": ["<F>"], "input_units": ["N"]}
    parts = {"sensor": {"C": [[1, 0]]}, "observer": {"L": [1, 2.5]}, "delay": 2}
    problem = closed_loop(
        **CART | GAIN | labels | parts, reference=within(0.5) | {"changes": "never"}
    )
    added = ("p estimate", "v estimate", "last <F>", "<F> 2 steps ago", "p reference")
    assert problem.states[2:] == added and problem.units[2:] == ("m", "m/s", "N", "N", "m")
    write_report(check(certify(problem, max_steps=2).certificate), path := tmp_path / "r.html")
    page = path.read_text()
    assert all(f">{block}</text>" in page for block in ("Gain", "Delay", "Sensor", "Observer"))
    assert "<F>" not in page and "NOT be confirmed" not in page


def test_seeing_the_disturbance_helps():
    plant = {"A": [[1]], "B": [[1]], "X": within(1), "U": within(2), "W": within(2)}
    assert control_invariant(closed_loop(**plant)).outcome == "EMPTY"
    result = control_invariant(closed_loop(**plant, measured=[0]))
    assert result.problem.states == ("x1", "measured w1") and result.set.contains([1, 2])


@pytest.mark.parametrize("reach", [1, 3, "inf"])
def test_a_reference_up_to_the_limit_gets_a_stated_margin(reach):
    reference = {"lower": [f"-{reach}"], "upper": [reach], "changes": "never", "C": [[1, 0]]}
    problem = closed_loop(**CART | GAIN, reference=reference)
    assert any("margin was added: x1 reference <= 0.99" in line for line in problem.summary)
    result = check(certify(problem).certificate)
    assert result.passes and result.exactness == "bounded" and result.designed
    assert result.verdict.gate("maximal") == 3
    assert rounded_set(result, "single").set.contains([0.98, 0, 0.98])


def test_a_round_disturbance_beside_noise_is_enclosed():
    disc = {"center": [0, 0], "generators": [[0.003, 0], [0, 0.004]], "p": 2}
    problem = closed_loop(**CART | GAIN, W=disc, sensor={"noise": within(0.01, 0.02)})
    G, p = np.array(problem.W.generators, float), problem.W.p
    assert problem.exactness == "enclosed" and p == 2
    for angle in np.linspace(0, np.pi, 40):
        d = np.array([np.cos(angle), np.sin(angle)])
        true = np.hypot(0.003 * d[0], 0.004 * d[1]) + 0.08 * abs(d @ [0.005, 0.1])
        assert true <= np.linalg.norm(d @ G) < true + 0.02


def test_one_entry_of_a_round_disturbance_may_act_on_an_output():
    ellipse = {"center": [0, 0.1], "generators": [[0.3, 0], [0, 0.2]], "p": 2}
    problem = closed_loop(np.eye(2) / 2, W=ellipse, C=[[1, 0]], F=[[0, 2]], Y=within(1))
    assert problem.X.h == (Fraction(4, 10), Fraction(8, 10))


def test_polygons_of_noise_and_disturbance_add_exactly():
    W, noise = {"vertices": [[0], [0.1]]}, {"H": [[1], [-1]], "h": [0.2, 0.1]}
    problem = closed_loop(**NOISY | {"sensor": {"noise": noise}, "W": W})
    points = [w for (w,) in problem.W.vertices]
    assert (min(points), max(points)) == (Fraction(-12, 100), Fraction(16, 100))


def response(problem):
    """The first terms of the controller's impulse response."""
    A, B, C, D = (np.array(M, float) for M in problem.reduction.design.controller[:4])
    return [D.item(), *((C @ np.linalg.matrix_power(A, k) @ B).item() for k in range(5))]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [("tustin", "bilinear"), ("zoh", "zoh"), ("forward", "euler"), ("backward", "backward_diff")],
)
def test_discretising_agrees_with_scipy(ours, theirs):
    num, den, timing = [2, 3, 4], [0.5, 1, 0], {"time": "discrete", "sample_time": 0.1}
    top, bottom, _ = signal.cont2discrete((num, den), 0.1, theirs)
    expected = signal.lfilter(top[0], bottom, [1, 0, 0, 0, 0, 0])
    systems = [control.tf(num, den), control.tf2ss(num, den), signal.lti(num, den).to_zpk()]
    for table in [{"num": num, "den": den}, *({"system": system} for system in systems[:2])]:
        problem = closed_loop(**LAG | timing, controller=table | {"method": ours, "input": "error"})
        assert response(problem) == pytest.approx(expected)
        assert any("this discrete controller" in line for line in problem.summary)
    with pytest.raises(InputError, match=r"controller\.method: is missing"):
        closed_loop(**LAG | timing, controller={"system": systems[2], "input": "error"})


def test_discrete_systems_are_read_as_their_numbers():
    expected = closed_loop(**LAG, controller=PI).sha256
    for system in control.tf(PI["num"], PI["den"], True), signal.dlti(PI["num"], PI["den"]):
        assert (
            closed_loop(**LAG, controller={"system": system, "input": "error"}).sha256 == expected
        )
    slow = {"system": control.tf([1], [1, -1], 0.2), "input": "error"}
    with pytest.raises(InputError, match=r"sampling time 0\.2, but the plant 0\.1"):
        closed_loop(**LAG, time="discrete", sample_time=0.1, controller=slow)


def test_every_file_format_gives_the_same_loop(tmp_path):
    flat = {"A": 0.9, "B": 0.1, "delay": 1, "U": {"lower": -1.5, "upper": 1.5}, "controller": PI}
    flat |= {"sensor": {"C": 1, "noise": {"lower": -0.01, "upper": 0.01}}, "X": "|x1| <= 1"}
    flat["reference"] = {"lower": -0.1, "upper": 0.1, "changes": "freely"}
    (tmp_path / "d.json").write_text(json.dumps(flat))
    savemat(tmp_path / "d.mat", flat)

    def arrays(table, prefix=""):
        for key, v in table.items():
            yield from arrays(v, f"{prefix}{key}_") if isinstance(v, dict) else [(prefix + key, v)]

    np.savez(tmp_path / "d.npz", **dict(arrays(flat)))
    digests = {load(tmp_path / f"d.{suffix}").sha256 for suffix in ("json", "mat", "npz")}
    assert digests == {closed_loop(**flat).sha256}


def test_a_burst_limits_the_misses_in_a_row():
    graph = closed_loop(**CART | GAIN, switching={"burst": 2, "on_miss": "zero"}).graph
    assert graph.edges == ((0, 0, 0), (0, 1, 1), (1, 0, 0), (1, 2, 1), (2, 0, 0))


BUCK = {"time": "continuous", "sample_time": "1/20000", "states": ["iL", "vC"], "U": [0, 1]}
BUCK |= {"A": [[0, "-1/L"], ["1/C", "-G/C"]], "B": [["24/L"], [0]], "lqr": {"Q": 1, "R": 500}}
BUCK |= {"parameters": {"L": 220e-6, "C": 470e-6, "G": [0.125, 0.25]}, "X": within(6, 13)}


@pytest.mark.filterwarnings("ignore::exactrpi.InputWarning")
def test_a_partial_setpoint_is_completed():
    whole = closed_loop(**BUCK, setpoint=[2.25, 12]).sha256
    output = {"C": [[0, 2]], "outputs": ["twice"], "setpoint": {"twice": 24}}
    for given in {"setpoint": {"vC": 12}}, {"setpoint": [None, 12]}, output:
        assert closed_loop(**BUCK | given).sha256 == whole
    with pytest.raises(InputError, match=r"It would rest with 'iL' = 2\.25, or with 'vC' = 12\.8"):
        closed_loop(**BUCK, setpoint=[2.4, 12])


def test_a_tube_with_an_observer_and_a_terminal_gain(tmp_path):
    design = tube(closed_loop(**OBSERVED, terminal={"lqr": {"Q": 1, "R": 0.01}}), accuracy="0.001")
    used = {row.name: row.original - row.offset for row in design.tightened}
    for name, least in ("x1 <= 3", "0.55"), ("x2 <= 3", "0.9"), ("u1 <= 3", "1.5"):
        assert 0 <= used[name] - Fraction(least) < 0.001
    assert design.passes and design.terminal.set.dimension == 2
    write_report([check(result.certificate) for result in design], tmp_path / "r.html")
    assert "belong together" in (tmp_path / "r.html").read_text()


def test_a_tube_leaves_room_for_the_noise_in_the_input():
    """The error reaches 0.12, so the input's error reaches 0.6 (0.12 + 0.1)."""
    design = tube(closed_loop(**NOISY, terminal={"K": [[1]]}), accuracy="1e-6")
    bound = design.tube.constraints("U").support([1])
    assert 0 <= Fraction(868, 1000) - bound < 1e-5
    assert (((Fraction(1, 10),),),) == design.terminal.problem.A
    assert design.terminal.set.support([1]) == bound


def test_a_tube_without_constraints_shows_no_bounds():
    plant = {"A": [["-k"]], "parameters": {"k": [2, 3]}, "time": "continuous", "sample_time": 0.1}
    problem = closed_loop(**plant, W=within(1), require_constraints=False)
    design = tube(problem)
    assert design.tightened == () and design.terminal is None
    assert "<=" not in " ".join([*problem.summary, str(design)])


@pytest.mark.parametrize(("radius", "status"), [(2, 0), (1.5, 1)])
def test_a_given_tube_is_judged_without_X(command, tmp_path, radius, status):
    (tmp_path / "p.json").write_text(json.dumps({"A": [[0.5]], "W": within(1)}))
    (tmp_path / "s.json").write_text(json.dumps(within(radius)))
    code, out, _ = command("crosscheck", tmp_path / "p.json", tmp_path / "s.json")
    assert code == status and "NO constraints" in out and ("Not invariant" in out) == bool(status)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"A": [[["1", 1], [0, 1]], [[1, 1], [0, 0.9]]]}, "the observer's own model"),
        ({"reference": within(1) | {"changes": "never"}}, "leave the reference out"),
    ],
)
def test_tubes_that_have_no_meaning(change, message):
    with pytest.raises(InputError, match=message):
        tube(closed_loop(**OBSERVED | change))


FREELY, DISC = {"changes": "freely"}, {"center": [0, 0], "generators": np.eye(2), "p": 2}
POSITION = {"sensor": {"C": [[1, 0]]}}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (GAIN | {"controller": PI}, "controller: give a controller or a gain, not both"),
        (POSITION, "sensor: needs a gain or a 'controller'"),
        (GAIN | POSITION, "K: is 1 by 2, expected 1 by 1 .*add an observer"),
        (POSITION | {"lqr": {"Q": 1, "R": 1}}, "needs an observer"),
        ({"controller": PI}, "the sensor gives 2"),
        ({"controller": PI, "C": [[1, 0]]} | POSITION, "C: needs 'Y'.*sensor.C"),
        (POSITION | {"controller": {"num": [1], "den": [1]}}, "controller.input: is missing"),
        (POSITION | {"controller": PI | {"num": [1, 2, 3]}}, "lower degree"),
        (POSITION | {"controller": PI | {"method": "tustin"}}, "needs 'sample_time'"),
        (POSITION | {"controller": {"A": 1, "B": 1, "input": "error"}}, "'C' is missing"),
        (POSITION | {"controller": control.tf([1], [1, 0], True)}, "say what it takes"),
        (POSITION | {"controller": PI, "observer": {"L": [1, 1]}}, "observer: needs 'K'"),
        (
            POSITION | {"controller": PI | {"input": "sensor"}, "reference": within(1) | FREELY},
            "reference: has no effect",
        ),
        (GAIN | {"reference": within(1, 1)}, "reference.changes: is missing"),
        (GAIN | {"reference": within(1, 1) | FREELY}, "no steady state with C x = r for every r"),
        (GAIN | {"reference": within(1, 1) | FREELY, "setpoint": [0, 0]}, "not both"),
        (GAIN | {"sensor": {"nois": within(1, 1)}}, "sensor: .*'nois'"),
        (GAIN | {"sensor": {"noise": None}}, "sensor.noise: is null"),
        (GAIN | {"sensor": {"noise": DISC}}, "U: a round set acts on this constraint"),
        (GAIN | {"sensor": {"C": [["g", 0], [0, 1]]}, "parameters": {"g": [1, 2]}}, "one matrix"),
        (GAIN | {"observer": {"L": [[1, 1]]}}, "observer.L: is 1 by 2, expected 2 by 2"),
        (GAIN | {"delay": 1.5}, "delay: must be a whole number"),
        (GAIN | {"delay": 10**6}, "delay: each sample adds a state"),
        (GAIN | {"measured": [0], "W": within(1, 1)}, "measured: needs W, and a free input"),
        ({"measured": [2], "W": within(1, 1)}, "from 0 to 1"),
        ({"measured": [0], "W": DISC}, "needs W as a box"),
        (GAIN | {"F": [[1, 1]], "W": within(1, 1)}, "F: needs 'C'"),
        (GAIN | {"setpoint": {"x3": 1}}, "'x3' is not the name"),
        (GAIN | {"setpoint": {"x2": 1}}, "no steady state"),
        (GAIN | {"setpoint": {"x2": 0}}, "several steady states"),
        (GAIN | {"initial": within(1, 1, 1)}, "initial: has 3 states"),
        (GAIN | {"initial": ["x1 >= 1", "x1 <= 0"]}, "initial: is empty"),
    ],
)
def test_bad_loops_are_refused_with_the_cause(keys, message):
    with pytest.raises(InputError, match=message):
        closed_loop(**CART | keys)


def test_a_region_of_the_plant_says_that_the_other_states_start_at_zero():
    loop = LAG | {"controller": PI, "reference": within(0.9) | {"changes": "never"}}
    said = "In the starting region, these are 0: controller state, x1 reference."
    assert said in closed_loop(**loop, initial=["|x1| <= 0.1"]).summary
    assert said not in closed_loop(**loop, initial=within(0.1, 0.1, 0.1)).summary


def test_a_margin_report_says_which_value_each_verdict_is_for(command, tmp_path):
    (tmp_path / "d.json").write_text(json.dumps(NOISY | {"initial": within(0.5)}))
    assert command("margin", tmp_path / "d.json", "--vary", "noise", "-o", tmp_path / "m")[0] == 0
    assert command("report", tmp_path / "m", "-o", tmp_path / "r.html")[0] == 0
    first_page = (tmp_path / "r.html").read_text().split("</header>")[0]
    assert "Proven UNSAFE" in first_page and "Starting region" in first_page
    assert "with the noise -0.1 &lt;= v &lt;= 0.1</small>" in first_page


def test_stored_certificates_keep_matching_their_designs():
    """`check --problem` compares these fingerprints, so the reduction must not change them."""
    governor = LAG | {"controller": PI, "reference": within(0.9) | {"changes": "never"}}
    problems = [
        closed_loop(**OBSERVED),
        closed_loop(**governor),
        load(ROOT / "examples/motor.toml"),
    ]
    digests = ["fddbbd26e027e25e", "18e7059f5695c999", "fe6634a414c809f3"]
    assert [problem.sha256[:16] for problem in problems] == digests
