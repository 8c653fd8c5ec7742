"""The figures of the numerical study by Wang and Axehill that do not depend on a clock."""

import runpy
from fractions import Fraction

import brute_force as bf
import numpy as np
import pytest
from problems import ROOT

from exactrpi import certify, iterations
from exactrpi.solvers.maximal.paper.recursion import METHODS


@pytest.fixture(scope="module")
def study():
    return runpy.run_path(str(ROOT / "examples" / "paper_study.py"))


def test_four_vertices_give_index_5_with_24_facets_and_most_of_the_area(four_vertex):
    result = certify(four_vertex)
    assert (result.index, result.facets) == (5, 24)
    assert round(result.set.area() / four_vertex.X.area(), 3) == Fraction("0.809")
    assert bf.is_invariant(four_vertex.to_dict(), bf.rows_of(result.set))


@pytest.mark.parametrize(("method", "rows"), [("standard", 5460), ("self-restricted", 12500)])
def test_four_vertex_iterates_and_unreduced_rows(four_vertex, method, rows):
    result, steps = certify(four_vertex), list(iterations(four_vertex, method))
    assert [step.iterate.equals(result.iterate(step.k)) for step in steps] == [True] * 6
    # Step 4 forms X_5. Its stopping test takes most of a run, so only the slowest is run in full.
    *_, step = iterations(four_vertex, method, reduce="none", max_steps=4)
    assert step.counts.inequalities == rows


def test_the_unreduced_incremental_run_on_four_vertices(four_vertex):
    result = certify(four_vertex, method="incremental", reduce="none", time_limit=60)
    assert (result.status, result.index, result.facets, result.rows) == ("determined", 5, 24, 5460)
    steps = iterations(four_vertex, "incremental", max_steps=4)
    assert [step.iterate.equals(result.iterate(step.k)) for step in steps] == [True] * 5


@pytest.mark.parametrize("j", range(1, 7))
def test_gamma_family_j_has_index_j(study, j):
    assert certify(study["gamma_family"](j), method="standard").index == j


@pytest.mark.parametrize(("method", "rows"), list(zip(METHODS, (508, 2916, 508), strict=True)))
def test_rows_of_the_sixth_gamma_family(study, method, rows):
    problem = study["gamma_family"](6)
    found = [certify(problem, method=method, reduce=how).rows for how in ("none", "full")]
    assert found == [rows, 20]


def test_the_sweeps_follow_the_generator(study):
    sweeps = study["sweeps"](False)
    assert [(p.n, len(p.A), len(p.X.h)) for p in (sweeps["n"][10], sweeps["s"][6])] == [
        (10, 2, 20),
        (3, 6, 10),
    ]
    assert sweeps["s"][6].A[:2] == sweeps["s"][2].A
    assert set(sweeps["m_X"][6].X.H) < set(sweeps["m_X"][18].X.H)
    for problem in sweeps["n"].values():
        assert problem.X.is_bounded()
        assert np.linalg.norm(np.array(problem.A[0], dtype=float), 2) == pytest.approx(0.84)


def test_the_quick_study_prints_its_tables_and_draws_its_pictures(study, tmp_path, capsys):
    study["main"](["--quick", "--output", str(tmp_path)])
    text = capsys.readouterr().out
    assert "| facets | 24 | 24 |" in text
    assert text.count("| exactly |") == 3
    assert text.count("###") == 5
    assert [path.read_bytes()[1:4] for path in tmp_path.iterdir()] == [b"PNG"] * 3
