"""Pictures: the drawn geometry against the exact sets, and the words that go with it."""

import itertools
import sys
from fractions import Fraction

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

import exactrpi
from exactrpi import InputError, Polyhedron, Problem
from exactrpi.report.plots import plot, save_plot

SQUARE = {"lower": [-1, -1], "upper": [1, 1]}
OCTAHEDRON = Polyhedron(list(itertools.product((1, -1), repeat=3)), [1] * 8)


@pytest.fixture(scope="module")
def result(four_vertex):
    return exactrpi.certify(four_vertex)


def drawn(subject, **options):
    return subject.plot(Figure().subplots(), **options)


def legend(ax):
    return [text.get_text().replace("\n", " ") for text in ax.get_legend().get_texts()]


def area(patch):
    x, y = patch.get_xy().T
    return (x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def test_X_the_iterates_and_M_have_their_exact_areas(result):
    ax = drawn(result)
    exact = [float(result.iterate(k).area()) for k in range(6)]
    assert [area(patch) for patch in ax.patches] == pytest.approx(exact, rel=1e-4)
    assert legend(ax) == ["X, the constraints", "Iterates X₁, X₂, X₃, X₄", "M = X₅"]
    assert ax.get_title() == ""


@pytest.mark.parametrize(
    ("options", "title", "size"),
    [
        ({}, "Projection on x1 and x2", 2),
        ({"states": ["x3", 0]}, "Projection on x3 and x1", 2),
        ({"at": {}}, "Slice with x3 = 0", 2),
        ({"at": [9, 9, 0.5]}, "Slice with x3 = 0.5", 0.5),
        ({"states": np.array([0, 2]), "at": {"x2": "-3/4"}}, "Slice with x2 = -0.75", 0.125),
    ],
)
def test_projections_and_slices_say_which_they_are(options, title, size):
    ax = drawn(OCTAHEDRON, **options)
    assert (ax.get_title(), area(ax.patches[0])) == (title, pytest.approx(size))


def test_a_projection_is_the_hull_of_the_projected_vertices():
    points = np.random.default_rng(1).integers(-50, 50, (14, 4))
    ax = drawn(Polyhedron.from_vertices(points), states=[3, 1])
    shadow = Polyhedron.from_vertices(points[:, [3, 1]])
    assert area(ax.patches[0]) == pytest.approx(float(shadow.area()), rel=1e-4)


def test_twenty_states_need_no_vertices():
    ax = drawn(Polyhedron.box([-1] * 20, [*range(1, 21)]), states=[4, 19])
    assert area(ax.patches[0]) == pytest.approx(6 * 21)


def test_an_unbounded_set_fills_the_frame_on_its_side():
    ax = drawn(Polyhedron([[1, 1]], [5]))
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    inside = ax.patches[0].get_path().contains_point
    assert inside((left, bottom)) and not inside((right, top))
    assert legend(ax) == ["The set (unbounded)"]


@pytest.mark.parametrize("points", [[[0, 1], [2, 4]], [[1, 0], [1, 3]], [[3, -2]]])
def test_a_flat_set_is_a_segment_or_a_point(points):
    ax = drawn(Polyhedron.from_vertices(points))
    assert not ax.patches
    assert ax.lines[0].get_xydata() == pytest.approx(np.array(points), abs=1e-6)


def test_emptiness_is_decided_exactly():
    hair = Fraction(1, 10**30)
    assert legend(drawn(Polyhedron([[1, 0], [-1, 0]], [1, -1 - hair]))) == ["The set: EMPTY"]
    assert legend(drawn(Polyhedron.box([1 - hair, 0], [1, 1]))) == ["The set"]
    assert legend(drawn(OCTAHEDRON, at=[0, 0, 2])) == ["The set: none in this slice"]


def test_one_state_gives_a_bar_for_each_set():
    problem = Problem([[0.5]], {"lower": [-1], "upper": [1]}, {"lower": [-0.6], "upper": [0.6]})
    ax = drawn(exactrpi.certify(problem))
    assert [patch.get_xy()[:, 0].max() for patch in ax.patches] == pytest.approx([1, 0.8, 0.4])
    assert ax.get_yticklabels()[-1].get_text() == "M = X₃: EMPTY"


def test_sizes_beyond_doubles_go_into_the_label():
    ax = drawn(Polyhedron.box([0, 0], ["2e-400", "3e500"]))
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("x1 [1e-400]", "x2 [1e500]")
    assert area(ax.patches[0]) == pytest.approx(6)


def test_a_set_far_smaller_than_X_gets_a_closer_view():
    problem = Problem([[0, 0], [1, 0]], {"lower": [-1e9, -1], "upper": [1e9, 1]})
    ax = drawn(exactrpi.certify(problem))
    assert 1 < ax.get_xlim()[1] < 3
    assert legend(ax)[0] == "X, the constraints (goes beyond this view)"


def test_an_outer_bound_is_not_called_M():
    ax = drawn(exactrpi.certify(Problem([[0.6, -0.8], [0.8, 0.6]], SQUARE), max_steps=25))
    assert legend(ax)[-1] == "X₂₅: an outer bound, NOT proven invariant"
    assert ax.patches[-1].get_hatch()


@pytest.mark.parametrize("given", [SQUARE, {"vertices": [[1, 1], [1, -1], [-1, 1], [-1, -1]]}])
def test_a_refuted_set_shows_its_escape_and_no_green(four_vertex, result, given):
    ax = drawn(exactrpi.crosscheck(four_vertex, given))
    assert {"M = X₅", "The given set (REFUTED)", "Escaping trajectory"} <= set(legend(ax))
    start, *_, end = abs(ax.lines[0].get_xydata()).max(axis=1)
    assert start <= 1 < end
    assert area(ax.patches[-1]) == pytest.approx(4)
    green = drawn(result).patches[-1].get_facecolor()
    assert green not in [patch.get_facecolor() for patch in ax.patches]


def test_what_is_already_drawn_stays_in_view():
    ax = drawn(Polyhedron.box([0, 0], [1, 1]))
    Polyhedron.box([5, 5], [6, 6]).plot(ax)
    assert ax.get_xlim()[0] < 0 and ax.get_xlim()[1] > 6


def test_without_axes_a_new_figure_is_made(result):
    matplotlib.use("agg")
    from matplotlib import pyplot

    ax = result.plot()
    assert pyplot.fignum_exists(ax.figure.number)
    pyplot.close(ax.figure)


def test_names_are_not_read_as_mathematics(tmp_path):
    X = {"lower": [-1] * 3, "upper": [1] * 3}
    problem = Problem(np.eye(3) / 2, X, states=[r"$\bad{$", "<b>", "c"], units=["$^$", "", ""])
    save_plot(exactrpi.certify(problem), tmp_path / "a.svg")
    svg = (tmp_path / "a.svg").read_text("utf-8")
    assert r"$\bad{$ [$^$]" in svg and r"Projection on $\bad{$ and &lt;b&gt;" in svg


@pytest.mark.parametrize(
    ("kind", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("PDF", b"%PDF")]
)
def test_files_do_not_depend_on_the_time_or_the_style(tmp_path, monkeypatch, kind, start):
    first, second = tmp_path / f"a.{kind}", tmp_path / f"b.{kind}"
    save_plot(OCTAHEDRON, first)
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")
    with matplotlib.rc_context({"font.size": 30}):
        save_plot(OCTAHEDRON, second)
    assert first.read_bytes().startswith(start) and first.read_bytes() == second.read_bytes()


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.jpg", {}, "must end in .png"),
        ("missing/a.png", {}, "folder does not exist"),
        ("a.png", {"states": ["x1"]}, "states: has 1 entries, expected 2"),
        ("a.png", {"states": ["x1", 0]}, "two different states"),
        ("a.png", {"states": ["x1", "y"]}, "'y' is not a state; they are x1, x2, x3"),
        ("a.png", {"states": [0, -1]}, "not a position from 0 to 2"),
        ("a.png", {"at": [0, 0]}, "at: has 2 entries, expected 3"),
        ("a.png", {"at": {"x9": 1}}, "at: 'x9' is not a state"),
        ("a.png", {"at": {"x3": "much"}}, "is not a number"),
    ],
)
def test_bad_input_is_named_and_writes_nothing(tmp_path, name, options, message):
    with pytest.raises(InputError, match=message):
        save_plot(OCTAHEDRON, tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def test_only_sets_and_results_are_drawn(four_vertex):
    with pytest.raises(InputError, match="expected a Polyhedron or a certified result"):
        plot(four_vertex)


def test_a_missing_matplotlib_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(InputError, match=r'pip install "\.\[plot\]"'):
        OCTAHEDRON.plot()
