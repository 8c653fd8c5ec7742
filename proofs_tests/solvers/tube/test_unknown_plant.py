"""`tube --unknown-plant`: one fixed nominal model for an uncertain plant."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from scipy.linalg import expm

import exactrpi
from exactrpi import InputError, Problem, closed_loop, tube

TUBE = "out/tube.cert.json"
LIMITS = {
    "K": [[4, 4]],
    "feedback": "u = -Kx",
    "X": {"lower": [-1, -2], "upper": [2, 2]},
    "U": {"lower": [-5], "upper": [4]},
    "W": {"lower": [-0.1], "upper": [0.1]},
    "parameters": {"k": [-0.2, 0.1], "g": [0.9, 1.1]},
}
DISCRETE = LIMITS | {"A": [[1, 0.1], ["0.1*k", 1]], "B": [[0], ["0.1*g"]], "E": [[0], ["0.1*g"]]}
CONTINUOUS = LIMITS | {"A": [[0, 1], ["k", 0]], "B": [[0], ["g"]], "E": [[0], ["g"]]}
CONTINUOUS |= {"time": "continuous", "sample_time": 0.1}


def true_plant(form, k, g):
    """A and B. The disturbance adds to the input."""
    generator = 0.1 * np.array([[0, 1, 0], [k, 0, g], [0, 0, 0]])
    step = expm(generator) if "time" in form else np.eye(3) + generator
    return step[:2, :2], step[:2, 2]


def worst_excess(form, design, A0, B0, f0):
    """The most by which one step takes the error out of the tube, over all allowed plans."""
    H, h = design.to_arrays()
    K, worst = np.array([4, 4]), -np.inf
    errors = np.array(design.set.vertices(), float)
    plans = [
        (np.array(z, float), float(v))
        for z in design.tube.constraints("X").vertices()
        for (v,) in design.tube.constraints("U").vertices()
    ]
    assert plans
    for k, g, w in itertools.product((-0.2, -0.03, 0.1), (0.9, 1.02, 1.1), (-0.1, 0.1)):
        A, B = true_plant(form, k, g)
        for z, v in plans:
            x = (z + errors) @ A.T + np.outer(v - errors @ K + w, B)
            worst = max(worst, (((x - (A0 @ z + B0 * v + f0)) @ H.T - h) / abs(h)).max())
    return worst


def model_of(design):
    model = design.tube.nominal_model
    A, B = (np.array(model[key], float) for key in "AB")
    return A, B[:, 0], np.array(model.get("f", [0, 0]), float)


@pytest.mark.parametrize("form", [DISCRETE, CONTINUOUS])
@pytest.mark.parametrize("more", [{}, {"setpoint": [0.5, 0]}])
def test_no_plant_and_no_plan_takes_the_error_out_of_the_tube(form, more):
    design = tube(closed_loop(**form, **more), unknown_plant=True, accuracy="0.05")
    assert design.exit_status == 0 and design.tube.exactness == "enclosed"
    assert -0.05 < worst_excess(form, design, *model_of(design)) < 1e-9


def test_the_plain_tube_fails_for_a_fixed_model_and_says_so_first():
    form = DISCRETE | {"E": [[0], [0.11]]}
    design = tube(closed_loop(**form), accuracy="0.2")
    assert worst_excess(form, design, *true_plant(form, -0.05, 1), 0) > 0.01
    first = next(line for line in str(design).split("\n") if "Proven" in line or "ONLY" in line)
    assert first.startswith("CAUTION") and "--unknown-plant" in first


def test_a_simulation_with_a_delay_keeps_the_constraints():
    design = tube(closed_loop(**DISCRETE, delay=1), unknown_plant=True, accuracy="0.2")
    (A0, B0, _), (H, h) = model_of(design), design.to_arrays()
    high, low = (row.offset for row in design.tightened if row.signal == "U")
    Hx, hx = design.tube.constraints("X").to_arrays()
    random, K = np.random.default_rng(0), np.array([4, 4])
    x, z, last_u, last_v = np.zeros(2), np.zeros(2), 0.0, 0.0
    for step in range(400):
        v = np.clip(0.5 * (-1) ** (step // 25) - K @ z, -float(low), float(high))
        u = v - K @ (x - z)
        assert (Hx @ z <= hx).all() and -5 <= u <= 4
        if step % 10 == 0:
            A, B = true_plant(DISCRETE, random.choice([-0.2, 0.1]), random.choice([0.9, 1.1]))
            w = random.choice([-0.1, 0.1])
        x, z, last_u, last_v = A @ x + B * (last_u + w), A0 @ z + B0 * last_v, u, v
        assert (H @ [*(x - z), last_u - last_v] <= h).all()


def test_a_problem_without_an_input_gets_the_exact_bound():
    problem = Problem([[[0.4]], [[0.6]]], {"lower": [-10], "upper": [10]}, [-1, 1])
    design = tube(problem, unknown_plant=True, accuracy="1e-6")
    assert design.tube.nominal_model == {"A": ((0.5,),)} and "no B" in str(design)
    assert 5.999 < design.tightened[0].offset <= 6  # (1 + 0.1·10) / (1 - 0.5) is taken off.


def test_with_one_plant_the_option_changes_nothing():
    problem = Problem([[0.5]], {"upper": [5]}, [-1, 1])
    assert tube(problem, unknown_plant=True).tube.certificate == tube(problem).tube.certificate


def test_an_observer_uses_the_middle_model():
    plant = {"A": {"lower": [[0.85]], "upper": [[0.95]]}, "B": [[1]], "K": [[-0.5]]}
    problem = closed_loop(
        **plant, feedback="u = Kx", observer={"L": [[0.5]]}, X=[-5, 5], W=[-0.1, 0.1]
    )
    with pytest.raises(InputError, match="--unknown-plant"):
        tube(problem)
    assert tube(problem, unknown_plant=True, accuracy="0.1").passes


def test_no_room_is_not_blamed_on_the_plant():
    problem = Problem([[[-0.9]], [[0.9]]], {"lower": [-1], "upper": [1]}, [-0.2, 0.2])
    design = tube(problem, unknown_plant=True)
    assert design.exit_status == 1 and "plant itself may still be safe" in str(design)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"U": None}, "grows with u1"),
        ({"X": {"upper": [2, 2]}}, "grows with x1,"),
        ({"K": {"lower": [[4, 4]], "upper": [[4, 5]]}}, "K: is uncertain"),
        ({"C": [["k", 0]], "Y": [-1, 1]}, "C: is uncertain"),
        ({"C": [[1, 0]], "F": [[1]], "Y": [-1, 1]}, "F: "),
    ],
)
def test_refusals_give_the_reason(change, words):
    with pytest.raises(InputError, match=words):
        tube(closed_loop(**DISCRETE | change), unknown_plant=True)


def test_the_other_commands_keep_the_condition(command):
    Path("plant.json").write_text(json.dumps(CONTINUOUS))
    Path("other.json").write_text(json.dumps(CONTINUOUS | {"sample_time": 0.11}))
    options = ("--unknown-plant", "--accuracy", "0.2", "--json")
    status, data, _ = command("tube", "plant.json", "-o", "out", *options)
    assert status == 0 and data["nominal_model"].keys() == {"A", "B"}
    status, text, _ = command("check", TUBE, "--problem", "plant.json")
    assert status == 0 and "for as long as" in text and "the design reduces to the problem" in text
    assert command("check", TUBE, "--problem", "other.json")[0] != 0
    assert exactrpi.check(TUBE, exactrpi.load("plant.json")).passes
    assert command("plot", TUBE, "-o", "tube.svg")[0] == 0
    assert command("report", "out", "-o", "tube.html")[0] == 0
    first, _, rest = Path("tube.html").read_text().partition("</header>")
    assert "holds only while" in first and "belong together" in first
    assert "The unknown plant" in rest
    assert command("export", TUBE, "-o", "tube.h", "--single")[0] == 0
    assert "mismatch" in Path("tube.h").read_text()
    assert command("check", "tube.h.cert.json", "--problem", "plant.json")[0] == 0

    certificate = json.loads(Path(TUBE).read_text())
    wider = {"k": ["-0.2", "0.1"], "g": ["0.5", "1.5"]}
    for note in (certificate["notes"]["unknown_plant"] | {"parameters": wider}, {"A": 1}, 7):
        certificate["notes"]["unknown_plant"] = note
        edited = exactrpi.check(certificate)
        assert edited.nominal_model is None and "NOT be confirmed" in edited.cautions[0]
