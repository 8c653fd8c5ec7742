"""The pictures of a report: a slice beside the projection, and none of them twice."""

import base64
import re
from pathlib import Path

import pytest
from problems import cube

import exactrpi
from exactrpi import InputError, Problem
from exactrpi.report.layout import html_of

COUPLED = [[0.5, 0, 1], [0, 0.5, 0], [0, 0, 0.5]]


def pictures(html):
    """The texts in each picture."""
    images = (base64.b64decode(data).decode() for data in re.findall('base64,([^"]*)', html))
    return [re.findall(r">([^<>]+)</text>", image) for image in images]


def test_states_and_at_choose_the_two_panels(command):
    problem = Problem(COUPLED, cube(3), states=["gap", "speed", "force"])
    exactrpi.certify(problem).save("c.json")
    view = ["--states", "speed", "gap", "--at", "force=0.75"]
    assert command("report", "c.json", "-o", "r.html", *view)[0] == 0
    (texts,) = pictures(Path("r.html").read_text("utf-8"))
    assert {"Projection on speed and gap", "Slice with force = 0.75"} <= set(texts)


def test_the_slice_meets_a_set_that_lacks_the_origin_and_is_not_drawn_twice():
    X, W = {"lower": [-1, -1, 1], "upper": [1, 1, 3]}, {"vertices": [[0, 0, 2]]}
    (texts,) = pictures(html_of([exactrpi.certify(Problem([[0] * 3] * 3, X, W))]))
    assert "Slice with x3 = 2: the same" in texts and texts.count("x1") == 1


def test_a_combined_report_points_back_to_a_picture():
    result = exactrpi.certify(Problem([[0.5]], cube(1)))
    html = html_of([result, exactrpi.check(result), exactrpi.rounded_set(result)])
    assert len(pictures(html)) == 2 and html.count("is on the first page") == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"states": ["x1", "y"]}, "'y' is not a state"),
        ({"at": [0, 0]}, "at: has 2 entries, expected 3"),
        ({"evidence": 3}, "expected the path of a file"),
    ],
)
def test_a_bad_view_writes_nothing(tmp_path, options, message):
    result = exactrpi.certify(Problem(COUPLED, cube(3)))
    with pytest.raises(InputError, match=message):
        exactrpi.write_report(result, tmp_path / "r.html", **options)
    assert not list(tmp_path.iterdir())
