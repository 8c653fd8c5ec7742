"""The generators reach the systems that matter, keep their promises, and catch a wrong routine."""

import runpy
from collections import Counter
from types import FunctionType

import brute_force as bf
import numpy as np
import pytest
from hypothesis import Phase, given, settings
from problems import ROOT

from exactrpi import InputError, certify
from exactrpi.strategies import POLYHEDRAL, ROUND, problems

EXAMPLE = str(ROOT / "examples" / "test_your_routine.py")


def traits(problem):
    form, result = problem.to_dict(), certify(problem, max_steps=4)
    yield result.status
    if result.status == "empty" and result.index > 1:
        yield "empty after step 1"
    if result.status == "determined":
        rows = bf.rows_of(result.set)
        if result.index > 1:
            yield "index above 1" + (", several matrices" if len(set(problem.A)) > 1 else "")
        if not bf.has_interior(rows):
            yield "flat"
        if not result.set.is_bounded():
            yield "unbounded"
        # A row that touches M without being one of its own.
        if any(bf.maximize(rows, a) == b for a, b in set(bf.at_time(form, 1)) - set(rows)):
            yield "tie"


def test_the_default_problems_reach_every_kind_of_outcome():
    seen = Counter()

    @settings(max_examples=300)
    @given(problems())
    def collect(problem):
        seen.update(traits(problem))

    collect()
    wanted = ["determined", "empty", "undetermined", "empty after step 1", "flat", "unbounded"]
    wanted += ["tie", "index above 1", "index above 1, several matrices"]
    assert min(seen[trait] for trait in wanted) >= 3, seen


def test_every_form_of_W_occurs():
    seen = set()

    @settings(max_examples=150)
    @given(problems(dimension=2, matrices=1, disturbances=POLYHEDRAL + ROUND))
    def collect(problem):
        form = problem.to_dict()
        W = form.get("W", {"none": None})
        seen.add(W.get("p", next(iter(W))))
        if not bf.is_round(form) and not bf.in_disturbance(form, [0, 0]):
            seen.add("misses the origin")

    collect()
    assert seen >= {"none", "lower", "vertices", "H", "inf", "1", "2", "3", "misses the origin"}


def radius(A):
    return max(abs(np.linalg.eigvals(A)))


@given(problems(dimension=(2, 4), matrices=2, stable=True), problems(stable=False))
def test_sizes_and_stability_are_as_asked(stable, unstable):
    A, B = np.array(stable.A, dtype=float)
    assert 2 <= stable.n <= 4
    assert max(map(radius, (A, B, A @ B, A @ A @ B))) < 1
    assert radius(np.array(unstable.A[0], dtype=float)) > 0.999


@given(problems(symmetric=True, badly_scaled=True))
def test_symmetric_problems_are_symmetric(problem):
    form = problem.to_dict()
    for a, b in bf.rows_of(form["X"]):
        mirror = tuple(-v for v in a)
        assert (mirror, b) in bf.rows_of(form["X"])
        assert bf.support(form, a) == bf.support(form, mirror)


@pytest.mark.parametrize(
    "options",
    [{"dimension": 0}, {"matrices": (3, 2)}, {"disturbances": ["sphere"]}, {"constraints": []}],
)
def test_bad_options_are_refused_at_once(options):
    with pytest.raises(InputError, match=f"^{next(iter(options))}: "):
        problems(**options)


def test_the_example_passes_its_routine_and_catches_one_that_ignores_W():
    example = runpy.run_path(EXAMPLE)
    test = example["test_my_routine_finds_the_maximal_set"]
    test()
    body, routine = test.hypothesis.inner_test, example["my_routine"]

    @settings(phases=[Phase.generate])
    @given(problems(dimension=2, constraints=["box"], disturbances=["box"], stable=True))
    def without_W(problem):
        namespace = {"my_routine": lambda A, H, h, *W: routine(A, H, h, 0, 0)}
        FunctionType(body.__code__, example | namespace)(problem)

    with pytest.raises(AssertionError, match="not safe"):
        without_W()
