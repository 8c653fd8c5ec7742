"""The search spends a gap that is left over, proves only what it keeps, and gives up in time."""

import subprocess
import sys
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from problems import ROOT, cube

from exactrpi import NotDecided, Problem, approximate, load
from exactrpi.lp.effort import Effort
from exactrpi.solvers.approximate import approximate as module
from exactrpi.solvers.approximate import rounds
from exactrpi.solvers.approximate.proving import proven
from exactrpi.solvers.approximate.search import offset_lp
from exactrpi.solvers.approximate.search.closure import OutOfTime
from exactrpi.solvers.approximate.search.draft import draft
from exactrpi.solvers.approximate.search.forecast import Forecast
from exactrpi.solvers.approximate.search.levelling import Levelling
from exactrpi.solvers.approximate.search.size_estimate import estimate_size

SPRINGS = load(ROOT / "examples" / "safe_set_springs.toml")
TURN = Problem([["0.99", "0.05"], ["-0.05", "0.99"]], cube(2), cube(2, "0.0001"))


@pytest.fixture(autouse=True)
def without_exact(monkeypatch):
    monkeypatch.setattr(module._Exact, "settles", lambda *_: False)


@pytest.fixture
def proofs(monkeypatch):
    """The drafts that a proof is tried for. That of a draft with more than `most_rows` fails."""
    log = SimpleNamespace(drafts=[], most_rows=10**6)

    def logged(problem, found, *rest):
        log.drafts.append(found)
        if found.rows > log.most_rows:
            raise NotDecided("the floats were wrong")
        return proven(problem, found, *rest)

    monkeypatch.setattr(rounds, "proven", logged)
    return log


def test_a_gap_to_spare_is_spent_on_fewer_rows():
    outline = estimate_size(SPRINGS.graph, Effort())
    fine = draft(outline, 0.002, 1000)
    coarse = draft(outline, 0.002, 1000, gap=1.6 * fine.gap)
    assert coarse.rows < 0.95 * fine.rows and fine.gap < coarse.gap <= 1.6 * fine.gap
    assert Fraction(proven(SPRINGS, coarse, Effort()).claim["gap"]) <= 1.02 * coarse.gap


def test_only_the_last_draft_is_proven_and_the_first_stands_in_if_that_fails(proofs):
    reported = []
    result = approximate(TURN, gap="0.002", progress=lambda rows, _: reported.append(rows))
    assert result.meets_request and len(reported) > 1
    assert [found.rows for found in proofs.drafts] == [result.rows]
    proofs.most_rows = reported[0]
    result = approximate(TURN, gap="0.002")
    assert result.rows == reported[0] < reported[-1] and not result.meets_request


def test_a_first_draft_is_proven_at_once_if_time_is_short(proofs, monkeypatch):
    monkeypatch.setattr(rounds, "seconds_a_cover", lambda _: 1.0)
    assert approximate(TURN, gap="0.002", time_limit=10**4).meets_request
    assert proofs.drafts[0].gap > 0.002


def gives_up(added, seconds):
    """Whether a closure whose passes add these rows, at 200 rows a second, is given up."""
    clock = SimpleNamespace(rows=0)
    clock.elapsed, clock.left = lambda: clock.rows / 200, lambda: seconds - clock.rows / 200
    forecast = Forecast(estimate_size(TURN.graph, Effort()).model, clock)
    for more in added:
        clock.rows += more
        forecast.record(clock.rows, 0.1)
        if forecast.is_hopeless():
            return True
    return False


def test_only_a_closure_that_still_grows_and_lacks_the_time_is_given_up():
    growing = range(10, 210, 10)  # They take 10.5 s.
    assert gives_up(growing, 20)
    assert not gives_up(growing, 60) and not gives_up(growing[::-1], 11)


def test_without_a_polytope_the_message_names_the_ellipsoid(monkeypatch):
    monkeypatch.setattr(Forecast, "is_hopeless", lambda _: True)
    with pytest.raises(NotDecided, match=r"so many rows.*shape=.ellipsoid"):
        approximate(SPRINGS, gap="0.1")


def test_the_benchmark_of_the_plants_runs():
    words = [sys.executable, ROOT / "benchmarks" / "plants.py", "motor3"]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    assert "| motor3 | 3, 4 |" in done.stdout and done.stdout.count("| 206 | 0% |") == 2


def test_the_moved_set_is_thinned_again_within_the_same_gap(monkeypatch):
    outline = estimate_size(SPRINGS.graph, Effort())
    thinned = draft(outline, 0.005, 1000)
    assert proven(SPRINGS, thinned, Effort()).claim["gap"] is not None
    monkeypatch.setattr(Levelling, "thin", lambda *_: None)
    plain = draft(outline, 0.005, 1000)
    assert thinned.rows < plain.rows and thinned.gap <= plain.gap


def test_a_small_plant_skips_the_coarse_round_unless_time_is_short_or_that_fails(monkeypatch):
    tried = []

    def outgrown(outline, tightening, *rest):
        tried.append(tightening)
        if len(tried) == 1:
            raise OutOfTime
        return draft(outline, tightening, *rest)

    monkeypatch.setattr(rounds, "draft", outgrown)
    assert approximate(TURN, gap="0.09").meets_request
    assert tried[:2] == pytest.approx([0.005, 0.01], rel=1e-3)
    count = len(tried)
    approximate(TURN, gap="0.09", time_limit=15)
    assert tried[count] == 0.01


def test_only_the_chain_that_keeps_the_gap_wide_is_blamed():
    # Row 0 may not move out. Its children rest on row 1, which must, and on row 2, which need not.
    rows, weights = np.array([[0, 1, 2], [0, 0, 0]]), np.array([[1.0, 1, 1], [0, -1, -1]])
    given = offset_lp.Conditions(rows, weights, np.array([0.01, 0.02, 0.02]), np.arange(3))
    gaps, ones = np.array([0.0, 0.3, 0.05]), np.ones(3)
    program = offset_lp.Program(given, gaps, ones, 1e-7 * ones, 1e-3, Effort())
    assert (offset_lp.sensitivities(program, 0.1) > 0).tolist() == [True, True, False]
    assert not offset_lp.sensitivities(program, 0.29).any()
