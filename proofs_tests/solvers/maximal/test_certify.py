"""The three outcomes of `certify`, on cases whose answers are known."""

import pickle
from fractions import Fraction

import brute_force as bf
import numpy as np
import pytest
from problems import JUST_EMPTY, JUST_INVARIANT, ROOT, ROTATION, UNSTABLE_PRODUCT, case, cube

import exactrpi
from exactrpi import InputError, NotDecided, Problem, SolverFault, certify, check
from exactrpi.lp.region import Region
from exactrpi.lp.rows import Cover

STRIP = {"H": [[1, 0], [-1, 0]], "h": [1, 1]}
KNOWN = {
    "just invariant": (JUST_INVARIANT, "determined", 0, 2),
    "just empty": (JUST_EMPTY, "empty", 66, None),
    "unstable product": (UNSTABLE_PRODUCT, "empty", 7, None),
    "empty X": (Problem([[0.5]], {"H": [[1], [-1]], "h": [1, -2]}), "empty", 0, None),
    "impossible row": (Problem([[0.5]], {"H": [[0]], "h": [-1]}), "empty", 0, None),
    "no rows": (Problem([[2]], {"lower": ["-inf"], "upper": ["inf"]}), "determined", 0, 0),
    "hairline facet": (
        Problem([[0.5, "0.50000000000000000001"], [0, 0.5]], cube(2)),
        *("determined", 1, 6),
    ),
    "quarter turn": (Problem([[0, -1], [1, 0]], cube(2)), "determined", 0, 4),
    "unbounded": (Problem([[0.5, 0], [1, 0.9]], STRIP, cube(2, "0.1")), "determined", 0, 2),
    "deadbeat": (
        Problem([[0, 2, 0], [0, 0, 2], [0, 0, 0]], cube(3), cube(3, "0.1")),
        *("determined", 2, 6),
    ),
    "repeated rows": (
        Problem([[0.5]], {"H": [[1], [2], [0], [-1], [-3]], "h": [1, 2, 0, 1, 9]}),
        *("determined", 0, 2),
    ),
}


@pytest.mark.parametrize("exact_only", [False, True])
@pytest.mark.parametrize("name", KNOWN)
def test_known_answers(name, exact_only):
    problem, *answer = KNOWN[name]
    result = certify(problem, exact_only=exact_only)
    assert [result.status, result.index, result.facets] == answer
    assert result.exit_status == (0 if result.status == "determined" else 1)
    assert not exact_only or result.lp_counts.floating == 0


@pytest.mark.parametrize(
    ("name", "index", "facets"),
    [
        ("index-flip-above", 3, 16),
        ("index-flip-below", 2, 14),
        ("kg1998-pendulum-00475", 35, 72),
        ("lane-lpv4", 7, 118),
        ("limon2008-tracking", 4, 22),
        ("quadrotor12", 14, 108),
        ("tube-mpc", 31, 94),
    ],
)
def test_floats_settle_real_problems_without_cddlib(name, index, facets):
    result = certify(case(name))
    assert (result.index, result.facets) == (index, facets)
    assert result.lp_counts.cddlib <= result.lp_counts.floating // 20


@pytest.mark.parametrize("exponents", [(-400, -400), (0, 12), (300, -300)])
def test_units_change_neither_the_answer_nor_the_work(four_vertex, exponents):
    unit = [Fraction(10) ** e for e in exponents]
    A = [[[M[i][k] * unit[i] / unit[k] for k in range(2)] for i in range(2)] for M in four_vertex.A]
    X, W = (
        {"lower": [-r * u for u in unit], "upper": [r * u for u in unit]}
        for r in (1, Fraction(1, 40))
    )
    result = certify(Problem(A, X, W))
    assert (result.index, result.facets, result.lp_counts.cddlib) == (5, 24, 0)


def test_a_huge_bound_in_place_of_none_does_not_blunt_the_floats():
    form = case("tube-mpc").to_dict()
    loose = [b if i < 2 or i > 7 else "1e15" for i, b in enumerate(form["X"]["h"])]
    result = certify(Problem(**form | {"X": form["X"] | {"h": loose}}))
    assert result.status == "determined"
    assert result.lp_counts.cddlib < 20


def test_an_index_of_several_hundred_passes_by_default():
    result = certify(exactrpi.load(ROOT / "benchmarks" / "problems" / "chain4-fast.json"))
    assert (result.index, result.facets) == (254, 1350)


def test_the_step_limit_gives_an_outer_bound_and_still_allows_its_own_index(four_vertex):
    assert certify(four_vertex, max_steps=5).status == "determined"
    result = certify(four_vertex, max_steps=3)
    assert (result.status, result.index, result.facets) == ("undetermined", None, None)
    assert result.exit_status == 3 and "limit of 3 steps" in result.reason
    assert bf.same_set(bf.rows_of(result.set), bf.iterate(four_vertex.to_dict(), 3))
    with pytest.raises(NotDecided):
        result.iterate(4)


def test_the_row_limit_gives_an_outer_bound():
    result = certify(ROTATION, max_rows=50)
    assert (result.status, result.steps) == ("undetermined", 11)
    assert "50 rows" in result.reason


def test_numbers_that_would_grow_too_long_end_the_run_with_a_valid_proof():
    tiny = Fraction(1, 10**9000)
    result = certify(Problem([[Fraction(3, 5) + tiny, "-4/5"], ["4/5", "3/5"]], cube(2)))
    assert result.status == "undetermined" and "size limits" in result.reason


def test_facets_that_the_checker_cannot_afford_cost_only_that_part(four_vertex, monkeypatch):
    size = len(certify(four_vertex).checked.data)
    monkeypatch.setattr(exactrpi.checker, "MAX_BYTES", size - 100)
    result = certify(four_vertex)
    assert (result.status, result.index, result.facets) == ("determined", 5, None)
    assert "limits" in result.reason


@pytest.mark.parametrize("seed", [3, 4])
def test_floats_stay_sharp_on_a_thin_diagonal_set(seed):
    """An input constraint alone bounds the states only weakly, and in no axis' direction."""
    random, n = np.random.default_rng(seed), 7
    T = random.standard_normal((n, n))
    A = T @ np.diag(np.linspace(0.55, 0.9, n)) @ np.linalg.inv(T)
    gain = random.standard_normal(n)
    result = certify(Problem(A, {"H": [gain, -gain], "h": [1, 1]}))
    assert (
        result.status == "determined" and result.lp_counts.cddlib <= result.lp_counts.floating // 10
    )


def test_iterates(four_vertex):
    result, form = certify(four_vertex), four_vertex.to_dict()
    for k in range(3):
        assert bf.same_set(bf.rows_of(result.iterate(k)), bf.iterate(form, k))
    assert not result.set.contains(result.iterate(4))
    assert result.iterate(9).equals(result.set)
    empty = certify(UNSTABLE_PRODUCT)
    assert (empty.iterate(6).is_empty(), empty.iterate(7).is_empty()) == (False, True)


def test_the_certificate_is_the_same_bytes_each_time_and_reads_back(four_vertex, tmp_path):
    first, second = tmp_path / "first.json", tmp_path / "second.json"
    result = certify(four_vertex)
    result.save(first)
    certify(Problem(**four_vertex.to_dict())).save(second)
    assert first.read_bytes() == second.read_bytes()
    for again in (
        check(first, four_vertex),
        check(result.certificate),
        pickle.loads(pickle.dumps(result)),
    ):
        assert (again.problem, again.index, again.set.h) == (four_vertex, 5, result.set.h)


def test_results_cannot_be_changed(four_vertex):
    result = certify(four_vertex)
    result.certificate["claim"]["index"] = 1
    assert result.certificate["claim"]["index"] == 5
    with pytest.raises(AttributeError):
        result.reason = "none"


def test_a_faulty_solver_gets_no_result_past_the_checker(four_vertex, monkeypatch):
    monkeypatch.setattr(Region, "settle", lambda self, row, *_: Cover(row, 1, (), ()))
    with pytest.raises(SolverFault, match="closure"):
        certify(four_vertex)


@pytest.mark.parametrize("options", [{"max_steps": -1}, {"max_rows": 0.5}, {"time_limit": -1}])
def test_bad_options(options):
    with pytest.raises(InputError):
        certify(ROTATION, **options)


def test_every_public_name_loads_and_is_visible_to_type_checkers():
    source = (ROOT / "exactrpi" / "__init__.pyi").read_text()
    for name in exactrpi.__all__:
        assert getattr(exactrpi, name).__name__ == name
        assert f"import {name} as {name}\n" in source
