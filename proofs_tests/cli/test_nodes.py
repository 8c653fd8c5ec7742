"""Export, plot and report on a problem with a set for each node."""

import json
import re
import shutil
import subprocess
from fractions import Fraction
from html import unescape
from pathlib import Path

import pytest
import z3
from matplotlib.figure import Figure
from problems import cube

import exactrpi
from exactrpi import InputError, Polyhedron, Problem, certify, load_set
from exactrpi.plots import drawing
from exactrpi.report.layout import html_of

NAMES = ["grow", "reset", "<b>$doomed"]
EDGES = [[0, 1, 0], [1, 0, 1], [2, 2, 0]]


def cycle(nodes=2, n=1):
    """Node 0 doubles the state, node 1 sends it to 0, and node 2 keeps doubling it."""
    A = [[[gain * (i == k) for k in range(n)] for i in range(n)] for gain in (2, 0)]
    switching = {"edges": EDGES[:nodes], "names": NAMES[:nodes]}
    return Problem(A, cube(n), cube(n, 0.125), switching=switching)


def radius(table):
    return None if table is None else Polyhedron(**table).support([1])


def words(result):
    return " ".join(unescape(re.sub("<[^>]*>", " ", html_of([result]))).split())


@pytest.fixture
def no_pictures(monkeypatch):
    monkeypatch.setattr(drawing, "overview", lambda *_, **__: b"<svg/>")


def test_a_result_gives_its_sets_by_name_and_their_common_part():
    result = certify(cycle())
    assert [S.support([1]) for S in result.node_sets] == [Fraction(7, 16), 1]
    assert result.node_set("reset") is result.node_set(1) is result.node_sets[1]
    assert result.common_set.vertices() == result.node_set("grow").vertices()
    assert [result.iterate(k, "grow").support([1]) for k in (0, 1)] == [1, Fraction(7, 16)]
    assert certify(cycle(3)).common_set.is_empty()
    for wrong in (2, -1, True, "Grow", 0.0, None):
        with pytest.raises(InputError, match="neither a number from 0 to 1 nor a name"):
            result.node_set(wrong)


def test_all_nodes_go_into_one_file_and_an_empty_one_is_null(command):
    certify(cycle(3)).save("c.json")
    status, data, _ = command("export", "c.json", "-o", "s.json", "--json")
    assert (status, data["node_rows"], data["rows"]) == (0, [2, 2, None], 4)
    assert "EMPTY at node 2" in json.loads(Path("s.json").read_text())["note"]
    assert [*map(radius, load_set("s.json")["nodes"])] == [Fraction(7, 16), 1, None]
    command("export", "c.json", "-o", "s.smt2")
    solver = z3.Solver()
    solver.from_file("s.smt2")
    assert solver.check() == z3.unsat


@pytest.mark.parametrize(
    ("nodes", "choice", "status", "size", "note"),
    [
        (2, ["--node", "reset"], 0, 1, "NOT proven invariant"),
        (2, ["--set", "M0"], 0, Fraction(7, 16), 'node 0 ("grow") only'),
        (2, ["--common"], 0, Fraction(7, 16), "safe whichever node"),
        (3, ["--node", "2"], 1, float("-inf"), "EMPTY"),
        (3, ["--common"], 1, float("-inf"), "EMPTY"),
    ],
)
def test_one_set_on_request_says_what_it_is(command, nodes, choice, status, size, note):
    certify(cycle(nodes)).save("c.json")
    found, text, _ = command("export", "c.json", "-o", "s.csv", *choice)
    assert found == status and note in text and radius(load_set("s.csv", dimension=1)) == size


def test_the_common_part_of_outer_bounds_is_not_called_safe(command):
    certify(cycle(), max_steps=0).save("c.json")
    status, text, _ = command("export", "c.json", "-o", "s.json", "--common")
    assert status == 3 and "OUTER BOUND" in text and "safe whichever" not in text.split("\n")[-3]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["export", "-o", "s.json", "--node", "0", "--common"], "not both"),
        (["export", "-o", "s.json", "--node", "7"], "from 0 to 1"),
        (["export", "-o", "s.smt2", "--node", "0"], "all nodes"),
        (["export", "-o", "s.json", "--set", "M0", "--common"], "every node"),
        (["plot", "-o", "s.png", "--node", "other"], "grow"),
        (["report", "-o", "s.html", "--node", "other"], "grow"),
    ],
)
def test_a_wrong_choice_of_nodes_writes_nothing(command, arguments, message):
    certify(cycle()).save("c.json")
    status, _, errors = command(*arguments, "c.json")
    assert status == 2 and message in errors and not list(Path().glob("s.*"))


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_the_header_takes_the_node(command):
    certify(cycle(3)).save("c.json")
    assert command("export", "c.json", "-o", "s.h", "--rounded")[0] == 0
    calls = ", ".join(f"exactrpi_contains({q}, &{x})" for x in ("near", "far") for q in range(4))
    Path("main.c").write_text(
        '#include <stdio.h>\n#include "s.h"\n'
        f'int main(void) {{ double near = 0.4, far = 0.9; printf("{"%d" * 8}", {calls}); }}\n'
    )
    subprocess.run(["cc", "main.c"], check=True)
    assert subprocess.run(["./a.out"], capture_output=True, text=True).stdout == "11000100"


def test_a_round_W_may_differ_by_mode(command):
    disc = {"center": [0, 0], "generators": [[0.1, 0], [0, 0.1]], "p": 2}
    A = [[[1, 1], [0, 1]], [[1, 0], [1, 1]], [[0, 0], [0, 0]]]
    edges = [[0, 1, 0], [1, 2, 1], [2, 0, 2]]
    result = certify(Problem(A, cube(2), [disc, cube(2, 0.1), disc], switching={"edges": edges}))
    S = result.node_set(0)
    assert any(not b.is_rational for b in S.h)
    assert [*map(float, S.h)] == pytest.approx([*map(float, S.inner.h)], abs=1e-12)
    result.save("c.json")
    assert command("export", "c.json", "-o", "s.json")[0] == 0
    assert load_set("s.json")["nodes"][0]["h"] == S.inner.h
    assert command("export", "c.json", "-o", "s.json", "--common")[0] == 0


def test_a_plot_overlays_the_nodes_or_shows_one():
    result = certify(cycle(3, n=2))
    ax = result.plot(Figure().subplots())
    legend = " ".join(text.get_text().replace("\n", " ") for text in ax.get_legend().get_texts())
    assert "Node 0: grow" in legend and re.search(r"doomed: M = X\S+: EMPTY", legend)
    assert [patch.get_xy().max() for patch in ax.patches] == pytest.approx([1, 7 / 16, 1])
    ax = result.plot(Figure().subplots(), node="grow")
    assert ax.get_title() == "Node 0: grow" and len(ax.patches) == 2


def test_a_file_has_a_panel_for_each_node(command):
    certify(cycle(3, n=3)).save("c.json")
    assert command("plot", "c.json", "-o", "p.svg")[0] == 0
    picture = unescape(Path("p.svg").read_text())
    for title in ("Node 1: reset", "Node 2: <b>$doomed", "Whichever node", "Projection on x1"):
        assert title in picture


def test_a_report_describes_the_graph_and_each_node(no_pictures):
    switching = {"edges": EDGES, "names": NAMES}
    X, W = [cube(1), cube(1, 3), cube(1)], [cube(1, 0.125), cube(1, 0.25)]
    result = certify(Problem([[[2]], [[0]]], X, W, switching=switching))
    page = words(result)
    for part in (
        "2 modes, switched by a graph of 3 nodes and 3 edges",
        "1 reset in mode 1 to node 0",
        "At node 1 (reset) No. Inequality C1 x 1 ≤ 3",
        "In mode 1 Entry at least at most w 1 -0.25 0.25",
        "No state is safe at node 2 (<b>$doomed).",
        "the system starts in No state is",
        "The modes follow the graph.",
    ):
        assert part in page
    assert "<b>$doomed" not in html_of([result]) and "in any order" not in page
    assert "the system starts in Some states are" in words(certify(cycle()))


def test_a_report_and_a_header_on_inputs_say_control_invariant(command, no_pictures):
    XU = {"H": [[0, 1], [0, -1]], "h": [1, 1]}
    problem = Problem([[1]], cube(1, 4), cube(1, 0.5), B=[[0.75]], XU=XU, inputs=["valve"])
    result = exactrpi.control_invariant(problem)
    page = words(result)
    for part in ("x⁺ = A x + B u + w", "B 1 valve x 1 0.75", "U2 valve ≥ -1", "u 1 valve"):
        assert part in page
    assert "Control-invariant set" in page and "already part of A" not in page
    result.save("c.json")
    assert command("export", "c.json", "-o", "s.h", "--rounded")[0] == 0
    assert "The set is control-invariant" in Path("s.h").read_text()
