"""The words of a verdict, its fingerprints and its counts."""

import hashlib

import pytest
from checker_examples import (
    DRIFT,
    ELLIPSOID,
    LINE,
    OUTER,
    POLYTOPE,
    THEOREM_5,
    about_set,
    analysed,
    edit,
    encoded,
    ends,
    interval,
    on_line,
    rounded,
    table,
)
from checker_tables import (
    brackets,
    ellipsoids,
    inputs,
    plans,
    switching,
    tubes,
)
from checker_tables.common import BOTH

from exactrpi import checker


def lines(document):
    return checker.check(encoded(document)).lines


def test_the_fingerprint_is_the_specified_one():
    canonical = b'{"A":[[["-1/2"]]],"X":{"lower":["-inf"],"upper":["1f/a"]}}'
    problem = {"name": "any", "X": interval("-inf", "3.10"), "A": [[["-5e-1"]]], "units": ["m"]}
    assert checker.fingerprint(checker.Reader(1), problem) == hashlib.sha256(canonical).hexdigest()


def test_the_verdict_names_the_problem_and_the_set():
    document = edit(on_line(interval(-3, 4)), problem__name="line")
    problem, S = (
        checker.fingerprint(checker.Reader(1), v) for v in (LINE["problem"], interval(-3, 4))
    )
    assert checker.check(encoded(document)).problem_sha256 == problem
    assert lines(document)[:3] == [
        'Problem "line": states 1, matrices 1, constraints 2',
        f"Problem SHA-256: {problem}",
        f"Set SHA-256: {S}",
    ]


@pytest.mark.parametrize(
    ("document", "starts"),
    [
        (
            LINE,
            [
                "Proven: M = X_1.",
                "Proven: the determination index is exactly 1.",
                "Proven: M has an irredundant description with 2 rows.",
            ],
        ),
        (edit(LINE, claim__index=None, claim__facets=None), ["Proven: M = X_1."]),
        (
            DRIFT,
            ["Proven: M is EMPTY, because X_2 is.", "Proven: the determination index is exactly 2"],
        ),
        (OUTER, ["NOT DECIDED. Proven only: M lies inside X_1"]),
        (
            rounded("0.5", [24]),
            ["Set SHA-256", "Proven: the set is nonempty, inside X and invariant"],
        ),
        (
            ends(-3, 5, {"invariant": 1}, admissible=True, invariant=False, close="1/7"),
            [
                "Set SHA-256",
                "Is the set inside X? Proven yes.",
                "Is the set invariant? Proven NO.",
                "Is the set equal to M? Not decided.",
                "Is the set nonempty? Not decided.",
                "Proven: the set is within 1/7 of M",
            ],
        ),
        (
            edit(THEOREM_5, claim__origin=None, claim__rate_lower="0.4", proof__growth=[0]),
            [
                "Is the family uniformly exponentially stable? Proven yes.",
                "Is M nonempty? Proven yes.",
                "Is the origin in M? Not decided.",
                "Is M finitely determined? Proven yes.",
                "Proven: the joint spectral radius is at least 0.4.",
                "Proven: the joint spectral radius is at most 3/5.",
            ],
        ),
    ],
)
def test_the_verdict_states_the_claim_and_no_more(document, starts):
    pairs = zip(lines(document)[2:], starts, strict=True)
    assert [line[: len(start)] for line, start in pairs] == starts


@pytest.mark.parametrize(
    ("document", "counts"),
    [
        (LINE, {"closure": 2, "nonempty": 1, "index": 1, "facets": 2}),
        (POLYTOPE, {"closure": 2, "contraction": 1}),
        (ELLIPSOID, {"contraction": 1, "ellipsoid": 1}),
        (analysed({"growth": [0]}, rate_lower="1/2"), {"growth": 1}),
        (ends(-3, 4, {"run": None}, nonempty=True), {"hull": 2, "nonempty": 1}),
    ],
)
def test_the_verdict_counts_the_steps(document, counts):
    assert checker.check(encoded(document)).obligations == counts


@pytest.mark.parametrize("gap", ["\n", "\r", "\x1b[2K", "\u2028", "\u202e", "\x7f", " " * 200])
def test_a_name_cannot_forge_a_line_of_the_verdict(gap):
    first = lines(edit(OUTER, problem__name=f"x{gap}Proven: M = X_1."))[0]
    assert first.isascii() and first.isprintable()
    assert "Proven" not in first[70:] and len(first) < 120


def test_a_rejection_is_one_short_printable_line():
    with pytest.raises(checker.Rejected) as caught:
        checker.check(encoded(edit(LINE, claim__status="\nThe certificate is valid.\u202e" * 99)))
    message = str(caught.value)
    assert message.isascii() and message.isprintable() and len(message) < 200


INSIDE, NONEMPTY = "Is the set inside X? Proven yes.", "Is the set nonempty? Proven yes."
SAFE = "Proven: the set is nonempty, inside X and invariant. It lies in M."
IN_K = "Proven: the set lies in K, the states that can be steered into the target in 1 steps"
COMMON = "Is some state safe whichever node the system starts in?"
A_TUBE, NOMINAL = "Proven: the tube is nonempty, and an error x - z that starts in it", "Nominal"
NOT_SHOWN = "The set is NOT proven nonempty at the nodes [1, 2]"
FORMAT_2 = {
    "bracketed": (
        brackets.BRACKETED,
        [
            SAFE,
            "Proven: the set has an irredundant description with 2",
            "Proven: the gap is at most 1.",
        ],
    ),
    "no gap": (brackets.NO_GAP, [SAFE, "Nothing is proven about how much larger M is."]),
    "determined": (
        brackets.DETERMINED,
        ["Proven: the set is M.", "Proven: the gap is 0, so the set is exactly M."],
    ),
    "empty": (brackets.EMPTY, ["Proven: M is EMPTY."]),
    "outer bound": (brackets.OUTER_BOUND, ["NOT DECIDED. Proven only: M lies inside the set"]),
    "empty nodes": (
        edit(switching.DOOMED, claim__index=None),
        [
            "Proven: M is EMPTY at the nodes [1, 2].",
            f"{COMMON} Proven NO.",
            "Proven: M = X_1. It is nonempty at the other nodes, inside X",
            "Proven: M has an irredundant description with 1 rows.",
            "Proven: the nodes have [1, null, null] of those rows.",
        ],
    ),
    "nonempty nodes": (
        edit(switching.MISSES, claim__index=None, claim__facets=None, claim__node_facets=None),
        [f"{COMMON} Proven yes.", "Proven: M = X_1. It is nonempty, inside X"],
    ),
    "null nodes": (
        switching.PART_IS_M,
        [
            NOT_SHOWN,
            "Proven: the set is M. It is nonempty at the other nodes, inside X",
            "Proven: the gap is 0",
        ],
    ),
    "null nodes without a gap": (
        edit(switching.PART_IS_M, claim__status="bracketed", claim__gap=None),
        [NOT_SHOWN, "Proven: the set is nonempty at the other nodes", "Nothing is proven"],
    ),
    "rounded null nodes": (
        switching.read_as(switching.DOOMED, switching.PART, switching.PART_IS_SAFE),
        [NOT_SHOWN, "Proven: the set is nonempty at the other nodes"],
    ),
    "judged null nodes": (
        switching.PARTLY,
        [NOT_SHOWN, INSIDE, "Is the set invariant?", "Is the set equal to M?", NONEMPTY],
    ),
    "an empty set": (
        edit(inputs.PLANT, claim=about_set(interval(9, 8), nonempty=False), proof__empty=BOTH),
        ["Is the set inside X?", "Is the set control", "Is the set equal", "Is the set nonempty?"],
    ),
    "inputs": (
        inputs.PLANT,
        [
            INSIDE,
            "Is the set control-invariant? Proven yes.",
            "Is the set equal to C? Not decided.",
            NONEMPTY,
        ],
    ),
    "a gap with inputs": (
        inputs.BRACKETED,
        [
            "Proven: the set is nonempty, inside X and control-invariant. It lies in C.",
            "Proven: the gap is at most 1/2. C lies in",
        ],
    ),
    "K": (inputs.EXACT, [NONEMPTY, IN_K, "Proven: the gap is 0, so the set is exactly K."]),
    "inside K": (inputs.INSIDE, [NONEMPTY, IN_K, "Nothing is proven about how much larger K is."]),
    "K is empty": (
        inputs.UNREACHABLE,
        ["Is the set nonempty? Proven NO.", IN_K, "Proven: K is EMPTY."],
    ),
    "a tube": (tubes.TUBE, [A_TUBE, NOMINAL]),
    "a drift": (tubes.PLANAR, [A_TUBE, "The nominal system is z+ = A z + drift", NOMINAL]),
    "a rate of 1": (tubes.stable("1"), [A_TUBE, "Proven: the joint spectral radius", NOMINAL]),
    "a stable tube": (
        tubes.stable("3/5"),
        [A_TUBE, "Proven: the joint spectral radius", "Proven: the loop is stable", NOMINAL],
    ),
    "an uncertain tube": (
        tubes.UNCERTAIN,
        [A_TUBE, "This holds only if z follows the same matrix", NOMINAL],
    ),
}


@pytest.mark.parametrize("name", FORMAT_2)
def test_a_verdict_of_format_2_states_the_claim_and_no_more(name):
    document, starts = FORMAT_2[name]
    stated = [
        line for line in lines(document) if not line.startswith(("Problem", "Set ", "Target "))
    ]
    assert [line[: len(start)] for line, start in zip(stated, starts, strict=True)] == starts


def digest(form):
    return checker.fingerprint(checker.Reader(1), form)


def test_the_verdict_names_the_inputs_the_nodes_and_the_target():
    assert lines(switching.MISSES)[0].endswith("states 1, matrices 2, constraints 2, nodes 2")
    verdict = checker.check(encoded(inputs.EXACT))
    assert verdict.lines[0].endswith("states 1, matrices 1, constraints 2, inputs 1")
    assert verdict.set_sha256 == digest(interval("-1.5", "1.5"))
    assert verdict.lines[2:4] == [
        f"Set SHA-256: {verdict.set_sha256}",
        f"Target SHA-256: {digest(interval(-1, 1))}",
    ]
    assert checker.check(encoded(brackets.EMPTY)).set_sha256 is None


def test_the_fingerprint_keeps_positions_and_drops_labels():
    form = {"switching": {"edges": [[0, 17, 0]], "names": ["a"]}, "inputs": ["u"], "nodes": [None]}
    canonical = b'{"nodes":[null],"switching":{"edges":[[0,17,0]]}}'
    assert digest(form) == hashlib.sha256(canonical).hexdigest()


@pytest.mark.parametrize(
    ("document", "H", "h", "W"),
    [
        (tubes.TUBE, [[1], [-1]], [6, 1], {}),
        (tubes.DOUBLED, [[2], [-1]], [12, 1], {}),
        (tubes.DRIFTING, [[1], [-1]], [6, 1], {"W": {"vertices": [["1"]]}}),
        (tubes.PLANAR, [[1, 2]], [5], {"W": {"vertices": [["1", "0"]]}}),
    ],
)
def test_a_tube_names_its_nominal_problem(document, H, h, W):
    nominal = {"A": document["problem"]["A"], "X": table(H=H, h=h)} | W
    assert lines(document)[-1] == f"Nominal problem SHA-256: {digest(nominal)}"


def test_the_verdict_on_an_ellipsoid():
    canonical = b'{"P":[["1/4"]],"center":["1/1"]}'
    verdict = checker.check(encoded(ellipsoids.starting(ellipsoids.LINE, -1, 3)))
    assert verdict.set_sha256 == hashlib.sha256(canonical).hexdigest()
    assert verdict.lines[2:] == [
        f"Set SHA-256: {verdict.set_sha256}",
        "Is every start in the starting region safe? Proven yes.",
        "Is the set inside X? Proven yes.",
        "Is the set invariant? Proven yes.",
        "The set is the ellipsoid (x - center)' P (x - center) <= 1. Proven: P is positive "
        "definite, so the set is bounded and has an interior.",
    ]


@pytest.mark.parametrize(
    ("document", "counts"),
    [
        (ellipsoids.LINE, {"definite": 1, "admissible": 2, "invariant": 2}),
        (ellipsoids.beyond(1, [7, 3, -4]), {"definite": 1, "invariant": 1}),
        (plans.PLANS, {"nonempty": 1, "admissible": 4, "plans": 4, "invariant": 4}),
    ],
)
def test_the_counts_of_format_3(document, counts):
    assert checker.check(encoded(document)).obligations == counts
