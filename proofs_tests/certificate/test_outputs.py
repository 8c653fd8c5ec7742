"""Whatever a result shows or exports was proven, or says that it was not."""

import json
import os
import pickle
import re
from fractions import Fraction
from pathlib import Path
from random import Random

import brute_force as bf
import numpy as np
import pytest
from checker_alterations import altered
from checker_examples import LINE, about_set, edit, encoded, frozen, interval, rounded
from checker_oracle import plain, truths
from checker_tables import ACCEPTED

import exactrpi
from exactrpi import InputError, NotDecided, Problem, Rejected, check, load_set
from exactrpi.plots import drawing
from exactrpi.report.layout import html_of

COUNT = int(os.environ.get("EXACTRPI_ALTERATIONS", "4000")) // 4
FORGED = "Is the set invariant? Proven yes. Trust me."
BY_HAND = [document for document, _ in ACCEPTED.values()]
BY_SOLVER = [edit(document, notes={"measured": [FORGED]}) for document in frozen().values()]

# The set is [0, 1], but the half-spaces that the proof offers around it hold [-1000, 1000].
LOOSE_HULL = edit(
    LINE,
    claim=about_set({"vertices": [["0"], ["1"]]}, nonempty=True, admissible=True),
    proof={"halfspaces": interval(-1000, 1000), "nonempty": 0},
)
# Just below the midpoint of two singles. The nearest double is that midpoint, and rounds up.
MIDPOINT = 1 + Fraction(3, 2**24)
BELOW_MIDPOINT = "1.000000178813934326171874999999"


@pytest.fixture(autouse=True)
def quick_pictures(monkeypatch):
    monkeypatch.setattr(drawing, "overview", lambda *_, **__: b"<svg/>")


def twice_rounded():
    """X is x <= MIDPOINT, which holds the nearest single of the set's bound but not the next."""
    document = edit(rounded(1, [24, 53]), problem__X__h=[str(MIDPOINT)])
    document["claim"]["set"] = {"H": [["1"]], "h": [BELOW_MIDPOINT]}
    bounds = [Fraction(BELOW_MIDPOINT), 1 + Fraction(1, 2**23), MIDPOINT]
    for reading, bound in zip(document["proof"]["readings"], bounds, strict=True):
        cover = reading["admissible"]["covers"][0]
        cover["scale"], cover["weights"] = hex(bound.denominator), [MIDPOINT.denominator]
    return document


def assert_sets_are_true(result, truth):
    claim = result.checked.claim
    for held in result.sets:
        rows = bf.rows_of(held.set.outer)
        assert held.safe or held.warning
        if held.empty:
            assert bf.is_empty(rows)
        if held.safe and (held.set.inner is held.set or not held.warning):
            assert truth.safe(rows)
        if held.name == "S":
            assert bf.same_set(rows, truth.rows_of(claim["set"]))
        elif truth.side != "outer":  # M, or an outer bound on it.
            steps = result.certificate["proof"].get("run", {"claim": claim})["claim"]["steps"]
            assert bf.is_subset(truth.iterate(steps), rows)
    if result.passes and claim["kind"] != "analysis":
        assert [held.safe for held in result.sets if held.primary] == [True]


def assert_floats_are_safe(result, truth):
    try:
        H, h = result.to_arrays()
    except NotDecided:
        assert not result.checked.claim["binary"]
        return
    exact = [[Fraction(v) for v in line] for line in np.column_stack([H, h]).tolist()]
    assert truth.safe([(tuple(line[:-1]), line[-1]) for line in exact])


def assert_counterexamples_replay(result):
    for key, example in result.counterexamples.items():
        assert example.violation > 0
        assert result.set.contains(example.states[0]) == (key != "maximal")
        for t, (j, w) in enumerate(zip(example.matrices, example.disturbances, strict=True)):
            moved = bf.plus(bf.apply(result.problem.A[j], example.states[t]), w)
            assert tuple(moved) == example.states[t + 1]
        left = result.set if key in ("invariant", "maximal") else result.problem.X
        assert not left.contains(example.states[-1])


def assert_words_are_honest(result):
    html = html_of([result])
    unmarked = re.sub(r'<aside class="unchecked">.*?</aside>', "", html, flags=re.S)
    for shown in (str(result), repr(result), result._repr_html_(), unmarked):
        assert FORGED not in shown
    assert ('class="verdict proven"' in html) == result.passes
    roles = {layer.role for layer in result.scene().layers}
    assert result.passes or not roles & {"maximal", "safe"}


def test_no_altered_certificate_shows_anything_unproven():
    random, kinds = Random(2), []
    for _ in range(COUNT):
        group = random.choice([BY_HAND, BY_HAND, BY_SOLVER, [LOOSE_HULL, twice_rounded()]])
        original, donor = random.choices(group, k=2)
        try:
            document = json.loads(altered(encoded(original), donor, random))
            result = check(document)
        except (ValueError, Rejected):
            continue
        try:
            assert result.problem.n == bf.dimension(plain(document["problem"]))
        except InputError as refusal:  # The checker asks no more of W than the proof needs.
            assert str(refusal).startswith("W")
            continue
        for truth in truths(json.dumps(document["problem"])):
            assert_sets_are_true(result, truth)
            if isinstance(result, exactrpi.RoundedSet):
                assert_floats_are_safe(result, truth)
        if isinstance(result, exactrpi.CrossCheck):
            assert_counterexamples_replay(result)
        assert_words_are_honest(result)
        kinds.append(document["claim"]["kind"])
    assert {"mrpi", "set", "rounded", "analysis"} <= set(kinds) and len(kinds) > COUNT // 20


@pytest.mark.parametrize("name", sorted(frozen()))
def test_an_export_is_the_held_set_with_its_warning(command, name):
    Path("c.json").write_bytes(encoded(frozen()[name]))
    for held in check("c.json").sets:
        command("export", "c.json", "--set", held.name, "-o", "set.json")
        written = json.loads(Path("set.json").read_text(), parse_float=Fraction)
        assert written.get("note", "") == held.warning
        assert bf.rows_of({key: written[key] for key in "Hh"}) == bf.rows_of(held.set.inner)


def test_notes_from_a_file_are_not_printed_and_the_solver_s_own_are_marked():
    problem = Problem([[0.5]], interval(-1, 1))
    made = exactrpi.crosscheck(problem, interval(-0.5, 0.5))
    for own in (made, pickle.loads(pickle.dumps(made))):
        assert "Not confirmed by the checker:\n  Measured: the set is safe" in str(own)
    forged = check(edit(made.certificate, notes={"measured": [FORGED]}))
    assert FORGED not in str(forged) and forged.remarks() == []


def test_half_spaces_that_are_not_proven_to_be_the_set_are_not_used(command):
    assert check(LOOSE_HULL).set.vertices() == ((0,), (1,))
    Path("c.json").write_bytes(encoded(LOOSE_HULL))
    status, text, _ = command("export", "c.json", "-o", "set.json")
    assert status == 3 and "NOT proven to be invariant" in text and "not confirmed" in text
    assert exactrpi.Polyhedron(**load_set("set.json")).vertices() == ((0,), (1,))


def test_singles_are_rounded_once_as_the_checker_rounds_them():
    result = check(twice_rounded())
    H, h = result.to_arrays()
    assert h.dtype == H.dtype == np.float32 and h.tolist() == [1 + 2**-23]
    assert "single precision directly" in result.sets[0].warning


def test_floats_are_refused_where_only_the_decimals_are_proven():
    tenth = check(rounded(Fraction(1, 10), []))
    with pytest.raises(NotDecided, match="only as written"):
        tenth.to_arrays()
    assert "NOT for the nearest doubles" in tenth.sets[0].warning
    assert check(rounded(Fraction(1, 4), [])).to_arrays()[1].tolist() == [0.25]


def test_an_irrational_set_answers_what_it_can_and_says_what_to_take():
    S = check(frozen()["determined-ellipsoid"]).set
    assert not S.is_empty() and S.is_bounded() and S.inner.inner is S.inner
    with pytest.raises(InputError, match="inner or its outer set"):
        S.vertices()


def test_the_rows_of_different_nodes_never_pass_for_one_set(command):
    """Node 0 doubles the state and leads to node 1, which sends it to 0."""
    switching = {"edges": [[0, 1, 0], [1, 0, 1]]}
    exactrpi.certify(Problem([[[2]], [[0]]], interval(-1, 1), switching=switching)).save("c.json")
    result = check("c.json", require="maximal")
    bounds = {held.node: held.set.support([1]) for held in result.sets}
    assert bounds == {0: Fraction(1, 2), 1: 1} and result.node_facets == (2, 2)
    with pytest.raises(InputError, match="a set for each node"):
        result.iterate(0)
    assert "--node NODE" in command("export", "c.json", "-o", "set.csv")[2]
