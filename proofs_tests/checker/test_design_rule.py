"""No design passes that does not reduce to its problem, however little room it is given.

EXACTRPI_DESIGNS sets the number of random designs. Each has 20 alterations, and `pytest -s` shows
the counts.
"""

import hashlib
import json
import os
from collections import Counter
from fractions import Fraction
from functools import cache
from random import Random

import pytest
from checker_alterations import altered, weakened
from checker_designs import tight_design, tightened
from checker_examples import edit, encoded, frozen
from checker_oracle import design_fault, true_radii
from checker_tables import ACCEPTED_3, REJECTED_3, designs, sampled_designs
from checker_tables.common import HAIR

from exactrpi import checker

COUNT = int(os.environ.get("EXACTRPI_DESIGNS", "25"))
BY_HAND = [document for document, _ in ACCEPTED_3.values() if "design" in document]
BY_SOLVER = [edit(document, notes=None) for document in frozen(3).values() if "design" in document]
NEAR_MISSES = [d for d, why in REJECTED_3.values() if "design" in d and why[:6] != "format"]
design = cache(tight_design)


def passes(data, module=checker):
    """Whether the design is proven to reduce."""
    try:
        return module.check(data).design_sha256 is not None
    except module.Rejected:
        return False


def sampling_of(document):
    return document["reduction"]["modes"][0]["sampling"]


def shares_used(document):
    """For each radius, the largest share of it that a true solution takes."""
    sampling = sampling_of(document)
    return [
        true / Fraction(stated) if true > 0 else 0
        for key, needed in zip(("radii", "between"), true_radii(document), strict=True)
        for true, stated in zip(needed, sampling[key] or (), strict=False)
    ]


@pytest.mark.parametrize("seed", range(COUNT))
def test_a_tight_design_passes_and_a_hair_less_does_not(seed):
    assert passes(encoded(design(seed)))
    assert not any(passes(encoded(d)) for d in tightened(design(seed), HAIR))


def test_the_oracle_confirms_the_tight_designs():
    assert not any(design_fault(design(seed)) for seed in range(COUNT))


def test_true_solutions_stay_within_the_least_radii():
    sampled = [*filter(sampling_of, map(design, range(COUNT)))]
    shares = [share for document in sampled for share in shares_used(document)]
    close = sum(share > 0.9 for share in shares)
    print(f"\n{len(sampled)} plants, {len(shares)} radii, {close} used to more than 90%")
    print(f"the largest share is 1 - {float(1 - max(shares)):.1e}")
    assert 0.9 < max(shares) <= 1


@pytest.mark.parametrize("name", ["design-sampled", "design-between", "design-tube"])
def test_true_solutions_stay_within_the_radii_of_the_solver(name):
    assert 0 < max(shares_used(frozen(3)[name])) <= 1


def test_the_least_radii_do_not_drift():
    """Larger ones would refuse written certificates. The proved checker has just these."""
    samplings = [sampling_of(tight_design(seed)) for seed in range(25)]
    assert hashlib.sha256(encoded(samplings)).hexdigest()[:8] == "e4c737fa"


def alterations(count):
    random, groups = Random(1), [BY_HAND, BY_HAND, BY_SOLVER, NEAR_MISSES, None, None]
    for _ in range(count):
        group = random.choice(groups) or [design(random.randrange(COUNT)) for _ in range(2)]
        original, donor = random.choices(group, k=2)
        yield altered(encoded(original), donor, random)


def test_no_altered_design_passes_falsely():
    documents = [json.loads(data) for data in alterations(20 * COUNT) if passes(data)]
    kinds = Counter(
        (d["design"]["sample_time"] is not None, d["design"]["between_samples"]) for d in documents
    )
    false = [*filter(design_fault, documents)]
    print(f"\ntried {20 * COUNT}, accepted {len(documents)}, falsely {len(false)}: {kinds}")
    assert not false, json.dumps(false[0])
    assert len(kinds) == 3 and len(documents) > COUNT // 2
    for document in documents:  # Whatever passes can be printed, in lines that are set apart.
        title, *lines = checker.design_lines(document["design"])
        assert title.endswith(":") and all(v[:2] == "  " and v.isprintable() for v in lines)


# A rejected row of the tables, and a weaker demand that would let it pass.
WEAKER = {
    "design's steps: the plant's sign": ("require(same_matrix,", "require(True,"),
    "design's steps: a wider W": ('require(fits, "step"', 'require(True, "step"'),
    "design's limits: a lower limit on x": (
        'require(holds, "design limits"',
        'require(True, "design limits"',
    ),
    "design's limits: a negative weight": ("used and min(weights) >= 0", "used"),
    "design's W: a sum that varies": ("first == 1 and not any(others)", "first == 1"),
    "design's W: a longer segment": ("not any(others) and nonnegative", "not any(others)"),
    "design's W: a round factor that is shared in name only": (
        "if uses[i] == 1]",
        "if i in squares]",
    ),
    "design's W: a square in that disc": ("if self.W.p == 2 else 0", "if self.W.p else 0"),
    "design's rule: a longer burst at the same node": (
        'require(found, "rule"',
        'require(True, "rule"',
    ),
    "design's rule: no edges": ('require(following, "rule"', 'require(True, "rule"'),
    "design's rule: two misses in three": (
        'len(memory) < form["misses"]',
        'len(memory) < min(1, form["misses"])',
    ),
    "design's inputs: a wider range of the unknown plant": (
        "mismatch + axes(self.radii)",
        "axes(self.radii)",
    ),
    "sampled design: a drift": ('require(fits, "sampling"', 'require(True, "sampling"'),
    "sampled design: the plant's sign": ("require(not unbounded,", "require(True,"),
    "sampled design: half of the sample": ("require(sampling.steps == 1,", "require(True,"),
}


@pytest.mark.parametrize("name", WEAKER)
def test_the_oracle_catches_a_weakened_rule_on_the_tables(name):
    document, _ = REJECTED_3[name]
    assert passes(encoded(document), weakened(*WEAKER[name])) and design_fault(document)


@pytest.mark.parametrize(
    ("term", "less", "seed"),
    [
        ("entrywise(add, flow.error, self.times_G(tail))", "flow.error", 2),
        ("zip(self.changes, first.changes, strict=True)", "()", 1),
        ("entrywise(add, rounded_up(error, 4 * d), rounded)", "rounded_up(error, 4 * d)", 10),
        ("if any(map(any, self.error)):", "if False:", 1),
        ("plus_constant(end.error, variation)", "end.error", 13),
        ("plus_constant(bulge, N(r))", "bulge", 51),
        ("plus_constant(bulge, N(r))", "plus_constant(entrywise(sub, m, m), N(r))", 6),
    ],
    ids=range(7),
)
def test_true_solutions_leave_radii_that_lack_a_term(term, less, seed):
    """Each seed is the first that shows it."""
    assert max(shares_used(tight_design(seed, weakened(term, less)))) > 1


def reading(document, **changes):
    document = edit(document, **changes)
    checker.check(encoded(document))
    return [line[2:] for line in checker.design_lines(document["design"])[1:]]


def test_the_reading_of_a_discrete_design():
    assert reading(designs.DELAYED) == [
        "The plant is discrete.",
        "Outside signals:",
        "  -1 <= v1 <= 2",
        "Plant:",
        "  next x1 = x1 + u1 + w1",
        "Controller:",
        "  u1 = c1",
        "  next c1 = -0.25*x1 - 0.25*v1",
        "Disturbance:",
        "  -1 <= w1 <= 1",
        "Limits:",
        "  x1 + w1 <= 2",
        "  next c1 <= 0.5",
        "  c1 <= 5",
    ]


def test_the_reading_says_how_listed_matrices_combine():
    discrete, continuous = reading(designs.UNCERTAIN), reading(sampled_designs.RANGED)
    assert "The plant is any mixture of these 2, chosen anew at each sample." in discrete
    assert "The controller is any mixture of these 2, chosen anew at each sample." in discrete
    assert continuous[0] == "The plant is sampled every 0.5, and its input is held."
    assert continuous[2].startswith("The plant is any multi-affine interpolation of these 2 ")
    assert "the limits apply at the samples" in continuous[1]
    assert "the limits apply at all times" in reading(sampled_designs.ALWAYS)[1]


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ("0", "0"),
        ("-120", "-120"),
        ("-1/80", "-0.0125"),
        ("-2/3", "-2/3"),
        ("1e-40", "0." + "0" * 39 + "1"),
        ("1e-41", "1/1" + "0" * 41),
        (2**4096 - 1, str(2**4096 - 1)),
        (2**4096, "(a long number)"),
    ],
    ids=range(8),
)
def test_a_number_is_shown_with_all_of_its_digits(value, text):
    assert checker.decimal(Fraction(value)) == text


def test_the_reading_of_a_long_list_says_that_it_is_cut():
    def lines(count):
        plants = [[["0", "1", "1", str(k)]] for k in (1, *range(1, count))]
        return checker.design_lines(edit(designs.LOOP["design"], modes__0__plant=plants))

    assert lines(17)[3:8] == [
        "  Plant 1 of 17:",
        "    next x1 = u1 + w1 + 1",
        "  Plant 2 of 17, where it differs from the first:",
        "  Plant 3 of 17, where it differs from the first:",
        "    next x1 = u1 + w1 + 2",
    ]
    assert "  The others are in the file." in {*lines(17)} - {*lines(16)}


def test_the_reading_shows_that_a_mode_never_occurs():
    lines = reading(designs.ruled({"edges": [[0, 0, 0]]}, (0, 0)))
    assert lines[1] == "The modes follow these edges [from, to, mode], starting at 0: [[0, 0, 0]]"


def test_the_reading_shows_a_controller_without_an_input():
    mode = designs.mode([[[0, 0]]], [[[1, 0, 0]]], designs.NO_SIGNAL)
    form = edit(designs.LOOP["design"], modes=[mode], nominal={"B": [[], []], "H": []})
    form["sizes"] |= {"controller": 1, "input": 0, "disturbance": 0}
    lines = ["  Controller:", "    next c1 = x1", "  There are no limits."]
    assert checker.design_lines(form)[-3:] == lines


def test_the_readings_do_not_drift():
    """The proved checker prints the same lines."""
    readings = [checker.design_lines(document["design"]) for document in BY_HAND]
    assert hashlib.sha256(encoded(readings)).hexdigest()[:8] == "b65b91db"


def test_the_program_prints_the_reading_before_the_verdict(tmp_path, capsys):
    (path := tmp_path / "proof").write_bytes(data := encoded(designs.LOOP))
    assert checker.main([str(path)]) == 0
    lines = [*checker.design_lines(designs.LOOP["design"]), *checker.check(data).lines]
    caveat = "Every other statement above is about the problem, and may be false of the design."
    assert capsys.readouterr().out.splitlines()[1:] == [*lines, caveat]


def test_the_reading_of_a_tube_has_all_of_the_nominal_system():
    assert reading(designs.PLANNED)[-6:] == [
        "What the plan adds to the nominal system:",
        "  next x1 = g1",
        "What the plan adds to each line of X:",
        "  line 1 = 0",
        "  line 2 = 0",
        "  line 3 = g1",
    ]


@pytest.mark.parametrize(
    "label",
    ["a\nProven", "a\n", "a - b", "2*a", "next a", "a ", "a  b", "", "а", "a" * 41, 7, None],
    ids=range(12),
)
def test_a_label_that_could_mislead_is_not_shown(label):
    lines = reading(designs.LOOP, design__names=[label, "valve 2", "a" * 40])
    assert f"  next x1 = x1 + valve 2 + {'a' * 40}" in lines


@pytest.mark.parametrize("names", [["a", "a", "b"], ["u1", 0, "b"], ["a", "b"], "abc"], ids=str)
def test_labels_that_clash_or_do_not_fit_are_not_shown(names):
    assert reading(designs.LOOP, design__names=names) == reading(designs.LOOP)


def test_only_the_labels_are_outside_the_fingerprint():
    def digest(**changes):
        return checker.check(encoded(edit(designs.LOOP, **changes))).design_sha256

    assert digest() == digest(design__names=["a", "b", "c"], design__modes__0__limits__h__2="4.5")
    assert digest() != digest(design__modes__0__limits__h__2="5")


def test_the_verdict_says_at_which_nodes_the_design_starts():
    def last_lines(document):
        return checker.check(encoded(document)).lines[-2:]

    other_start = ACCEPTED_3["design's rule: edges with other numbers"][0]
    for document, nodes in ((designs.BURST, [0]), (designs.DWELL, [1, 3]), (other_start, [1])):
        assert last_lines(document) == [checker.STARTS.format(nodes), checker.REDUCES]
    assert last_lines(designs.LOOP)[0].startswith("Design SHA-256: ")


def test_the_verdict_counts_the_steps_of_the_rule():
    def counts(document):
        found = checker.check(encoded(document)).obligations
        return [found.get(name) for name in ("rule", "sampling", "step", "design limits")]

    assert counts(designs.UNCERTAIN) == [1, None, 3, 0]
    assert counts(designs.BURST) == [3, None, 2, 3]
    assert counts(sampled_designs.LAG) == [1, 1, 1, 5]


def test_an_earlier_format_proves_nothing_about_a_design(tmp_path, capsys):
    (path := tmp_path / "proof").write_bytes(encoded(edit(designs.LOOP, format__version=2)))
    assert checker.main([str(path)]) == 0
    assert "design" not in capsys.readouterr().out.lower()


def test_a_rejection_says_that_it_is_about_the_design():
    with pytest.raises(checker.Rejected, match=r"^step: .* \(in the design\)$"):
        checker.check(encoded(designs.loop(laws__0__0__0="0")))
