"""What is said and drawn where sampling meets reports, plots, free inputs and C headers."""

import re

import numpy as np
import pytest
from matplotlib.figure import Figure

import exactrpi

SPRING = {
    "A": [[0, 1], [-4, -0.4]],
    "B": [[0], [1]],
    "W": (-0.01, 0.01),
    "X": {"lower": [-1, -1.8], "upper": [1, 1.8]},
    "U": (-2, 2),
    "time": "continuous",
    "sample_time": 0.3,
    "states": ["angle", "rate"],
    "inputs": ["torque"],
}
GAIN = {"K": [[-0.3, 0.6]], "feedback": "u = -Kx"}
LAG = {"A": [[0.5]], "B": [[1]], "W": (-0.1, 0.1), "X": (-1, 1), "U": (-1, 1)}


@pytest.fixture(scope="module")
def always():
    return exactrpi.certify(exactrpi.closed_loop(**SPRING, **GAIN, between_samples=True))


@pytest.fixture(scope="module")
def steered():
    return exactrpi.control_invariant(exactrpi.closed_loop(**SPRING))


def test_the_report_folds_the_added_rows_and_keeps_the_lines_of_the_reading(always, tmp_path):
    exactrpi.write_report(always, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "Plant:\n  d/dt angle = rate" in page
    assert page.count("(added for the time between samples)") > 20
    unfolded = re.sub(r"(?s)<details>.*?</details>", "", page)
    assert unfolded.count("(added for the time between samples)") == 1
    assert "A parameter or an input that changes within a sample" in page


def test_reading_a_design_does_not_say_that_its_limits_hold(always):
    assert "must hold at all times" in " ".join(always.problem.reading)


def test_the_plot_has_the_given_box_and_a_legend_that_covers_nothing(always):
    upper, lower = Figure(figsize=(5, 8)).subplots(2)
    always.plot(upper)
    corners = np.unique(upper.patches[0].get_xy().round(6), axis=0)
    assert corners.tolist() == [[-1, -1.8], [-1, 1.8], [1, -1.8], [1, 1.8]]
    legend = upper.get_legend().get_window_extent()
    assert not legend.overlaps(upper.bbox) and not legend.overlaps(lower.bbox)


def test_free_inputs_get_the_warning_of_a_breach(steered):
    planned = exactrpi.control_invariant(steered.problem, horizon=2)
    for result in (steered, planned):
        (share,) = re.findall(r"with a safe input breaks angle .* by (\d+)%", str(result))
        assert 5 <= int(share) <= 8  # A fine simulation under the filter finds 7%.


def test_an_enclosure_offers_no_input_outside_X(steered):
    assert steered.safe_inputs([0, "1.81"]).is_empty()
    assert not steered.safe_inputs([0, "1.8"]).is_empty()


def test_a_switching_plant_has_a_common_safe_state_and_a_named_start():
    rule = {"misses": 1, "window": 2, "on_miss": "zero"}
    words = str(exactrpi.certify(exactrpi.closed_loop(**SPRING, **GAIN, switching=rule)))
    assert "whichever node the system starts in? Proven yes." in words
    assert 'The design starts at node 0 ("no recent miss").' in words


@pytest.mark.parametrize("sensor", [{}, {"sensor": {"noise": (-0.01, 0.01)}}])
def test_a_governor_says_that_it_needs_the_true_state(sensor, tmp_path):
    reference = {"lower": [-0.5], "upper": [0.5], "changes": "never"}
    loop = exactrpi.closed_loop(**LAG, K=[[0.5]], feedback="u = -Kx", reference=reference, **sensor)
    exactrpi.save_set(exactrpi.certify(loop), tmp_path / "set.h", precision="double")
    header = (tmp_path / "set.h").read_text()
    assert "exactrpi_govern(" in header and header.count("TRUE") == len(sensor)


def test_plans_name_their_entries_and_the_first_measured_disturbance(tmp_path):
    problem = exactrpi.closed_loop(**LAG, measured=[0], inputs=["flow"], initial=(-0.5, 0.5))
    assert "does NOT cover another measured disturbance" in " ".join(problem.reading)
    planned = exactrpi.control_invariant(problem, horizon=1)
    exactrpi.save_set(planned, tmp_path / "plans.h", precision="double")
    header = (tmp_path / "plans.h").read_text()
    assert 'x[1]: "measured w1"' in header and 'x[2]: "flow"' in header


def test_an_ellipsoid_has_no_rows():
    verdict = exactrpi.crosscheck(exactrpi.Problem([[0.5]], X=(-1, 1)), {"P": [[1]]})
    for name in "Hh":
        with pytest.raises(exactrpi.InputError, match="use P and center"):
            getattr(verdict, name)
