"""The proved checker and the Python checker agree, or differ for a reason in both_checkers.py.

EXACTRPI_COMPARISONS sets the number of altered certificates, and `pytest -s` shows the counts.
"""

import os
from itertools import accumulate
from random import Random

from both_checkers import CONFIRMED, PARTLY, REJECTED_BY_BOTH, outcomes
from checker_alterations import altered
from checker_examples import edit, encoded, frozen
from checker_tables import ACCEPTED, ACCEPTED_2, ACCEPTED_3, REJECTED, REJECTED_2, REJECTED_3

COUNT = int(os.environ.get("EXACTRPI_COMPARISONS", "4000"))
VALID = [document for document, _ in (ACCEPTED | ACCEPTED_2 | ACCEPTED_3).values()]
INVALID = [*REJECTED.values(), *REJECTED_2.values(), *REJECTED_3.values()]
SAMPLES = [*frozen().values(), *frozen(2).values(), *frozen(3).values()]


def test_the_accept_tables(program):
    assert set(outcomes(program, map(encoded, VALID))) == {CONFIRMED, PARTLY}


def test_the_reject_tables(program):
    counts = outcomes(program, (encoded(document) for document, _ in INVALID))
    assert counts[REJECTED_BY_BOTH] > len(INVALID) // 2
    assert not counts[CONFIRMED]


def test_the_frozen_samples(program):
    assert set(outcomes(program, map(encoded, SAMPLES))) == {CONFIRMED, PARTLY}


def alterations(count):
    by_solver = [edit(document, notes=None) for document in SAMPLES]
    near_misses = [document for document, why in INVALID if not why.startswith("format")]
    originals = [(d, encoded(d)) for d in (*VALID, *VALID, *by_solver, *by_solver, *near_misses)]
    # Each gets about the same time, except that an analysis has little to compare.
    shares = [(1 if d["claim"]["kind"] == "analysis" else 5) / len(data) for d, data in originals]
    random, weights = Random(2), [*accumulate(shares)]
    for _ in range(count):
        (_, data), (donor, _) = random.choices(originals, cum_weights=weights, k=2)
        yield altered(data, donor, random)


def test_altered_certificates(program):
    counts = outcomes(program, alterations(COUNT))
    assert counts[CONFIRMED] > COUNT // 40
    assert counts[REJECTED_BY_BOTH] > COUNT // 2
