"""For each obligation, certificates with their exit status or with the start of their rejection.

A rejection is written "obligation: words in the message".
"""

from fractions import Fraction

from checker_examples import (
    CORNER,
    DRIFT,
    ELLIPSOID,
    GONE,
    LINE,
    OUTER,
    OUTER_RUN,
    POLYTOPE,
    PRIME,
    ROOT_2,
    RUN,
    SAFE,
    STABLE,
    THEOREM_5,
    TILTED,
    TRIANGLE,
    analysed,
    analysis,
    ball,
    box,
    cover,
    derived,
    edit,
    ends,
    hairline,
    interval,
    mrpi,
    on_line,
    outer_bound,
    polygon,
    rates,
    rounded,
    siblings,
    spilling,
    supported,
    table,
    text,
)


def line(**changes):
    return edit(LINE, **changes)


def first_cover(entry):
    return line(proof__closure__covers__0=entry)


FORMAT = {
    "the specification's example": (LINE, 0),
    "labels and notes": (
        line(
            problem__name="a",
            problem__states=["x"],
            problem__units=["m"],
            problem__constraints=[],
            notes=[None],
        ),
        0,
    ),
    "other spellings": (line(problem__A=[[["-5e-1"]]], problem__X=interval("-1.5e1/5", "08.0")), 0),
    "hexadecimal": (line(proof__nonempty=["0xf", "-0x2d"]), 0),
    "decimal text for an integer": (line(proof__nonempty=["1", 0]), "format: expected an integer"),
    "text after an integer": (line(proof__nonempty=["0x1\n", 0]), "format: expected an integer"),
    "true for an integer": (line(proof__nonempty=[True, 0]), "format: expected an integer"),
    "a float": (line(notes=1.5), "format: floating-point"),
    "NaN": (line(notes=float("nan")), "format: floating-point"),
    "an integer for a number": (line(problem__X__upper=[8]), "format: as text"),
    "an Arabic digit": (line(problem__X__upper=["٨"]), "format: as text"),
    "a line break in a number": (line(problem__X__upper=["8\n"]), "format: as text"),
    "a zero denominator": (line(problem__X__upper=["8/0"]), "format: as text"),
    "the wrong infinity": (line(problem__X__upper=["-inf"]), "format: as text"),
    "text for a list": (line(problem__X__upper="8"), "format: expected a list"),
    "a table for a list": (line(problem__X__upper={"8": 1}), "format: expected a list"),
    "a table for the tree": (line(proof__expanded={}), "format: expected a list"),
    "a list for a table": (line(problem__X=["lower", "upper"]), "format: malformed"),
    "a long line": (line(problem__A=[[["-1/2", "0"]]]), "format: 2 entries, not 1"),
    "a second matrix of another size": (
        line(problem__A=[[["0"]], [["0"], ["0"]]]),
        "format: 2 entries",
    ),
    "a long point": (line(proof__nonempty=[1, 0, 0]), "format: 3 entries, not 2"),
    "a point over 0": (line(proof__nonempty=[0, 0]), "format: denominator 0"),
    "a point over -1": (line(proof__nonempty=[-1, 0]), "format: denominator -1"),
    "version 2": (line(format__version=2), 0),
    "version 3": (line(format__version=3), "format: unknown"),
    "version true": (line(format__version=True), "format: unknown"),
    "the format's keys in another order": (
        line(format={"version": 1, "name": "exactrpi-certificate"}),
        0,
    ),
    "a misspelt W": (line(problem__W=GONE, problem__w=interval(-9, 9)), "format: the keys are"),
    "a null W": (line(problem__W=None), "format: malformed"),
    "two forms of W": (line(problem__W__vertices=[["9"]]), "format: W has"),
    "two forms of X": (line(problem__X__H=[["9"]]), "format: a set has"),
    "another claim beside it": (line(claim__stable=True), "format: the claim is"),
    "an unknown kind": (line(claim__kind="M"), "format: the claim is"),
    "an unknown status": (line(claim__status="index"), "format: the claim is"),
    "no proof": (line(proof=GONE), "format: malformed"),
    "true for the steps": (line(claim__steps=True), "format: not an integer"),
    "expanding row -1": (
        line(proof__expanded=[0, 1, -1]),
        "format: -1 is not an integer from 0",
    ),
    "expanding a row to come": (line(proof__expanded=[0, 1, 4]), "format: 4 is not an integer"),
    "1 for a verdict": (on_line(interval(-3, 4), admissible=1), "format: the claim is"),
}

G = [[1, "1/2", 0], [0, 1, "1/3"]]  # (2, -3) G = (2, -2, -1).
WEDGE = table(H=[[1, 0], [0, -1], [-1, 1]], h=[1, "1/2", 1])
CORNERS = {"maximisers": [{"point": [2, 2, -1], "from": [0, 1], "weights": [4, 3]}]}
SUPPORTS = {
    "none": (None, "0", None),
    "box": (table(lower=[-1, "-1/2"], upper=["1/4", 7]), "2", None),
    "flat box": (table(lower=[1, 1], upper=[1, 1]), "-1", None),
    "vertices": (table(vertices=[[0, 1], ["1/3", -1], [1, 0]]), "11/3", None),
    "zonotope": (ball([1, 1], G, "inf"), "4", None),
    "diamond": (ball([1, 1], G, 1), "1", None),
    "diamond without generators": (ball([1, 1], [[], []], 1), "-1", None),
    "ellipsoid": (ball([1, 1], G, 2), "2", {"bits": 1}),
    "half-spaces": (WEDGE, "7/2", CORNERS),
}
HAIR = Fraction(1, 10**30)


def wedge(**changes):
    return supported(WEDGE, 9, {"maximisers": [CORNERS["maximisers"][0] | changes]})


def round_ball(p, b, bits=64):
    return supported(ball([1, 1], G, p), b, {"bits": bits})


SUPPORT = {
    **{
        f"{name}, just fitting": (supported(W, h, hints), 0)
        for name, (W, h, hints) in SUPPORTS.items()
    },
    **{
        f"{name}, just too large": (supported(W, Fraction(h) - HAIR, hints), "closure: slack")
        for name, (W, h, hints) in SUPPORTS.items()
    },
    # The 3-norm of (2, 2, 1) is the cube root of 17, 2.571281590658235355...
    "p = 3/2, just fitting": (round_ball("3/2", "1.57128159065823536"), 0),
    "p = 3/2, just too large": (round_ball("3/2", "1.57128159065823535"), "closure: slack"),
    "p below 1": (round_ball("0.99", 99), "support: p is"),
    "no bits": (round_ball(2, 99, 0), "format: not an integer from 1 to 4096"),
    "an empty box": (line(problem__W=interval(1, -1)), "support: W is empty"),
    "a box that is empty in one state": (
        supported(table(lower=[0, 1], upper=[1, 0]), 9),
        "support: W is empty",
    ),
    "no vertices": (line(problem__W={"vertices": []}), "support: W is empty"),
    "a maximiser outside W": (wedge(point=[1, 2, 0]), "support: a point fails"),
    "a maximiser off one row": (wedge(point=[1, 1, 0]), "support: bad maximiser"),
    "a negative weight": (wedge(weights=[4, -1]), "support: bad maximiser"),
    "a zero weight": (wedge(**{"from": [0, 1, 1], "weights": [4, 3, 0]}), 0),
    "another direction": (wedge(weights=[1, 1]), "support: no maximiser"),
    "no direction": (wedge(**{"from": [], "weights": []}), "support: no maximiser"),
    "empty half-spaces": (edit(wedge(), problem__W__h__2="-2"), "support: a point fails"),
    "an unbounded W and its minimiser": (
        supported(
            table(H=[[-2, 3]], h=[0]),
            9,
            {"maximisers": [{"point": [1, 0, 0], "from": [0], "weights": [1]}]},
        ),
        "support: no maximiser",
    ),
}


# LINE with the needless root x <= 9 as row 2. Then row 3 is -x <= 14 and row 4 is x <= 4.
def spare_root(closure):
    return edit(OUTER, problem__X=table(H=[[1], [-1], [1]], h=[8, 3, 9]), proof__closure=closure)


def in_box(*sides):
    return spare_root(derived(cover(2, {0: 1}, box=0), boxes=[box([4], *sides)]))


def facets_in_box(*sides):
    short = derived(cover(0, {3: 1}, box=0), boxes=[box([4], *sides)])
    return line(proof__facets=LINE["proof"]["facets"] | short)


BOX = {
    "from the roots": (in_box({0: 2}, {1: 2}), 3),
    "circular in the closure": (in_box({2: 2}, {1: 2}), "box: rows [2] may not be used"),
    "deeper than its cover": (in_box({4: 2}, {1: 2}), "closure: row 2 rests on a deeper row"),
    "from the facets": (facets_in_box({3: 2}, {1: 2}), 0),
    "circular in the facets": (facets_in_box({0: 2}, {1: 2}), "box: rows [0] may not be used"),
    "a side is missing": (in_box({0: 2}), "format: 1 entries, not 2"),
    "the sides are swapped": (in_box({1: 2}, {0: 2}), "box: side 0"),
    "a side from nothing": (in_box({0: 2}, {}), "box: side 1"),
    "the largest radius": (hairline(2**60 - 99, 11), 3),
    "one more": (hairline(2**60 - 98, 11), "box: side 3 has the slack 0"),
    "the largest radius, scaled": (hairline(2**60 - 99, 11, 3), 3),
    "one more, scaled": (hairline(2**60 - 98, 11, 3), "box: side 3 has the slack 0"),
    "the largest spill": (spilling(-1, PRIME - 2), 3),
    "a negative bound excuses no spill": (spilling(-2, PRIME - 1), "box: side 0 has the slack 0"),
    "too large an exponent": (
        edit(hairline(5, 11), proof__closure__boxes__0__exponents__0=2**20),
        "format: from -1048576 to 1048575",
    ),
}

TWINS = table(H=[[1], [1]], h=[1, 1])
CLOSURE = {
    "a scaled cover": (first_cover(cover(2, {1: 3, 0: 0}, 3)), 0),
    "a premise of the same depth": (first_cover(cover(2, {1: 2, 3: 1})), 0),
    "a premise covered before": (line(proof__closure__covers__1=cover(4, {1: 1, 2: 0})), 0),
    "a premise covered after": (first_cover(cover(2, {4: 1})), "closure: rows [4] may not"),
    "a premise one deeper": (
        spare_root(derived(cover(2, {4: 1}))),
        "closure: rests on a deeper row",
    ),
    "a deeper premise in a short cover": (
        spare_root(derived(cover(2, {4: 1}, box=0), boxes=[box([4], {0: 2}, {1: 2})])),
        "closure: rests on a deeper row",
    ),
    "a root from nothing": (
        outer_bound([[[1]]], table(H=[[0]], h=[0]), None, 0, [], derived(cover(0, {}))),
        3,
    ),
    "a row from itself": (first_cover(cover(2, {2: 1})), "closure: may not be used"),
    "twins from each other": (
        outer_bound([[[1]]], TWINS, None, 0, [], derived(cover(0, {1: 1}), cover(1, {0: 1}))),
        "closure: may not be used",
    ),
    "true for a premise": (first_cover(cover(2, {True: 1})), "closure: may not be used"),
    "premise -4": (first_cover(cover(2, {-4: 1})), "closure: may not be used"),
    "a negative weight": (first_cover(cover(2, {0: -1})), "closure: wrong sign"),
    "one negative weight of two": (first_cover(cover(2, {1: 0, 0: -1})), "closure: wrong sign"),
    "scale 0": (first_cover(cover(2, {}, 0)), "closure: wrong sign"),
    "another normal": (first_cover(cover(2, {1: 2})), "closure: row 2 misses by -1 in state 0"),
    "another second entry": (
        edit(CORNER, proof__closure__covers__2=cover(6, {2: 2})),
        "closure: in state 1",
    ),
    "no slack": (first_cover(cover(2, {1: 2, 0: 1})), 0),
    "slack -1": (
        edit(first_cover(cover(2, {1: 3, 3: 2})), problem__X__upper=["9"]),
        "closure: row 2 has the slack -1",
    ),
    "a weight too many": (line(proof__closure__covers__0__weights=[1, 1]), "format: 2 entries"),
    "an open row": (
        line(proof__closure__covers__1=GONE),
        "closure: row 4 is kept but not expanded",
    ),
    "a box that is not there": (first_cover(cover(2, {1: 1}, box=0)), "format: not an integer"),
    "a short cover with slack 1": (hairline(5, 11), 3),
    "a short cover with slack 0": (hairline(5, 10), "closure: row 4 has the slack 0"),
    "a scaled short cover with slack 0": (hairline(5, 10, 3), "closure: row 4 has the slack 0"),
    "irrational offsets": (ROOT_2, 0),
    "a conclusion counts with low": (
        edit(ROOT_2, problem__X__lower=["-5/2"], proof__closure__covers__0__scale=2),
        "closure: row 4 has the slack -6",
    ),
    "a premise counts with high": (
        edit(
            ROOT_2,
            problem__X__upper=["7/2"],
            proof__closure__covers__0__weights=[2],
            proof__facets__covers__0__weights=[2],
        ),
        "facets: row 0 has the slack -2",
    ),
    "a sibling between two others": (siblings([2, 3, 4], 1, cover(2, {1: 1, 3: 1}, 2)), 3),
    "a sibling beyond another": (siblings([2, 4], 1, cover(2, {1: 2})), "closure: slack"),
    "a cousin": (siblings([2], 2, cover(3, {2: 1})), "closure: slack"),
    "a sibling and a cousin": (siblings([2, 2], 2, cover(2, {3: 1, 4: 1}, 2)), "closure: slack"),
    "roots are not siblings": (
        outer_bound([[[1]]], edit(TWINS, h__1="2"), None, 0, [], derived(cover(0, {1: 1}))),
        "closure: slack -1",
    ),
}

NONEMPTY = {
    "on the boundary": (line(proof__nonempty=[2, 8]), 0),
    "just outside": (
        line(proof__nonempty=[10**30, 4 * 10**30 + 1]),
        "nonempty: tested row 2 by 1",
    ),
    "far outside": (line(proof__nonempty=[1, -(2**300)]), "nonempty: by about 2^300"),
    "outside the first row": (
        edit(CORNER, proof__nonempty=[1, 2, -9]),
        "nonempty: fails tested row 0",
    ),
    "on low": (edit(ROOT_2, proof__nonempty=[1, 3]), 0),
    "between low and high": (edit(ROOT_2, proof__nonempty=[4, 13]), "nonempty: a point fails"),
    "X is everything": (
        line(
            problem__X=interval("-inf", "inf"),
            claim=mrpi("determined", 0, 0, 0),
            proof={
                "expanded": [],
                "closure": derived(),
                "nonempty": [1, 0],
                "facets": derived() | {"rows": [], "points": []},
            },
        ),
        0,
    ),
}

INDEX = {
    "not claimed": (line(claim__index=None, proof__index=GONE), 0),
    "on the boundary of X_0": (line(proof__index=[1, 8]), 0),
    "outside X_0": (line(proof__index=[1, 9]), "index: a point fails"),
    "on the boundary of M": (line(proof__index=[2, 8]), "index: breaks no row"),
    "on high": (edit(ROOT_2, proof__index=[1, 4]), "index: breaks no row"),
    "one less": (line(claim__index=0), "index: 0 is claimed, 1 shown"),
    "true": (line(claim__index=True), "index: True is claimed"),
    "too few steps": (line(claim=mrpi("determined", 0)), "index: the deepest kept row"),
    "too many steps": (line(claim=mrpi("determined", 2, 2)), "index: the deepest kept row"),
    "of an outer bound": (edit(OUTER, claim__index=1, proof__index=[1, 5]), "index: None shown"),
    "empty, but earlier": (edit(DRIFT, claim=mrpi("empty", 3, 3)), "index: a point fails"),
    "empty, with an open root": (
        edit(
            DRIFT,
            proof__expanded=[0, 2],
            proof__closure=derived(),
            proof__empty=cover(None, {3: 1, 1: 1}),
        ),
        "closure: row 1 is kept",
    ),
    "empty, with an open row just before": (edit(DRIFT, proof__closure=derived()), 1),
}


def facets(rows, points, *covers):
    return line(
        claim__facets=len(rows), proof__facets={"rows": rows, "points": points} | derived(*covers)
    )


TOUCHING = {"rows": [0, 1, 2, 5], "points": [[1, 2, -5], [2, 0, 3], None, [1, -2, 0]]}
BY_3 = cover(0, {3: 1})
FACETS = {
    "not claimed": (line(claim__facets=None, proof__facets=GONE), 0),
    "a point for each": (facets([3, 1], [[1, 5], [1, -4]], BY_3), 0),
    "one more": (line(claim__facets=3), "facets: 3 is claimed, 2 shown"),
    "of an outer bound": (edit(OUTER, claim__facets=2), "facets: None shown"),
    "a covered row": (facets([4, 3], [None, None]), "facets: not a kept row"),
    "a row twice": (facets([1, 1, 3], [None, None, [1, 5]], BY_3), "facets: listed twice"),
    "a row left out": (facets([1, 3], [None, [1, 5]]), "facets: row 0 has no cover"),
    "a cover from an unlisted row": (facets([1], [[1, -4]], BY_3), "facets: may not be used"),
    "a redundant row": (facets([0, 1, 3], [[1, 9], None, [1, 5]]), "facets: a point fails"),
    "a point on its row": (facets([1, 3], [None, [1, 4]], BY_3), "facets: does not break"),
    "a leaf without a point": (facets([1, 3], [None, None], BY_3), "facets: row 3 is needed"),
    "a parent of a covered row": (
        facets([0, 1, 3], [None, None, [1, 5]]),
        "facets: row 0 is needed",
    ),
    "a point too few": (facets([1, 3], [None], BY_3), "format: 1 entries"),
    "ties, with points": (CORNER, 0),
    "a child tied in the closure": (
        edit(CORNER, claim__facets=4, proof__facets=TOUCHING | derived()),
        "facets: row 2 is needed",
    ),
    "a child tied in the facets": (
        edit(
            CORNER,
            claim__facets=4,
            proof__expanded=[0, 1, 2, 3, 4, 5],
            proof__closure=derived(cover(6, {0: 1}), cover(7, {0: 1}), cover(8, {0: 2})),
            proof__facets=TOUCHING | derived(cover(3, {5: 1}, 2), cover(4, {5: 1}, 2)),
        ),
        "facets: row 2 is needed",
    ),
    "a child tied to its sibling": (
        edit(
            LINE,
            problem__A=[[["-1/2"]]] * 2,
            proof__expanded=[0, 1, 4],
            proof__closure=derived(*(cover(i, {1: 1}) for i in (2, 3, 6, 7)), cover(5, {4: 1})),
            proof__facets={"rows": [1, 4], "points": [None, [1, 5]]} | derived(cover(0, {4: 1})),
        ),
        "facets: row 1 is needed",
    ),
}


def no_states(upper):
    proof = {"expanded": [], "closure": derived(), "empty": cover(None, {0: 1, 1: 1})}
    return line(problem__X=interval(1, upper), claim=mrpi("empty", 0, 0), proof=proof)


EMPTY = {
    "at step 2": (DRIFT, 1),
    "by step 3": (edit(DRIFT, claim=mrpi("empty", 3)), 1),
    "by a step beyond the limit": (edit(DRIFT, claim=mrpi("empty", 20_001)), "format: to 20000"),
    "by step 1": (edit(DRIFT, claim=mrpi("empty", 1)), "empty: a row of depth 2"),
    "from the start": (no_states(0), 1),
    "a single point": (no_states(1), "empty: slack -1"),
    "one row": (edit(DRIFT, proof__empty=cover(None, {4: 1})), "empty: misses by"),
    "a covered row": (
        edit(DRIFT, proof__empty=cover(None, {4: 1, 3: 1})),
        "empty: may not be used",
    ),
}

OUTER_BOUND = {
    "X_1": (OUTER, 3),
    "an open row": (edit(OUTER, claim__steps=2), "outer bound: row 3 is kept"),
    "a deeper row": (edit(OUTER, claim__steps=0), "outer bound: a kept row has depth 1"),
}

M, SMALL, LARGE = interval(-3, 4), interval(-2, 2), interval(-3, 5)
VOID, BOTH = interval(9, 8), cover(None, {0: 1, 1: 1})
YES = {"admissible": True, "invariant": True}
ADMISSIBLE = {
    "nothing is claimed": (edit(on_line(M), proof={}), 3),
    "yes": (on_line(interval(-3, 8), admissible=True), 3),
    "falsely yes": (on_line(interval(-3, 9), admissible=True), "admissible: slack -1"),
    "a root left out": (
        on_line(M, {"admissible": derived(cover(2, {0: 1}))}, admissible=True),
        "admissible: row 3 has no cover",
    ),
    "a root from itself": (
        on_line(M, {"admissible": derived(cover(2, {2: 1}))}, admissible=True),
        "admissible: may not",
    ),
    "no": (on_line(interval(-3, 9), {"admissible": [1, 9]}, admissible=False), 1),
    "no, by a point of X": (
        on_line(interval(-3, 9), {"admissible": [1, 8]}, admissible=False),
        "admissible: breaks no row",
    ),
    "no, by a point outside the set": (
        on_line(M, {"admissible": [1, 9]}, admissible=False),
        "admissible: a point fails",
    ),
    "an empty set": (on_line(VOID, {"admissible": {"empty": BOTH}}, admissible=True), 3),
    "falsely an empty set": (
        on_line(M, {"admissible": {"empty": BOTH}}, admissible=True),
        "empty: slack",
    ),
    "vertices": (ends(-3, 8, admissible=True), 3),
    "vertices, falsely": (ends(-3, 9, admissible=True), "admissible: a point fails"),
    "vertices, no": (ends(-3, 9, {"admissible": 1}, admissible=False), 1),
    "vertex -1": (ends(-3, 9, {"admissible": -1}, admissible=False), "format: not an integer"),
}

INVARIANT = {
    "yes": (on_line(M, invariant=True), 3),
    "safe": (on_line(M, nonempty=True, **YES), 0),
    "falsely yes": (on_line(LARGE, invariant=True), "invariant: slack -1"),
    "no": (on_line(LARGE, {"invariant": [1, 5]}, invariant=False), 1),
    "falsely no": (on_line(M, {"invariant": [1, 4]}, invariant=False), "invariant: breaks no row"),
    "vertices": (ends(-3, 4, nonempty=True, **YES), 0),
    "vertices, falsely": (ends(-3, 5, invariant=True), "invariant: a point fails"),
    "vertices without a hull": (
        edit(ends(-3, 4, invariant=True), proof__hull=GONE),
        "invariant: not shown to be S",
    ),
    "no, without a hull": (
        edit(ends(-3, 5, {"invariant": 1}, invariant=False), proof__hull=GONE),
        1,
    ),
    "falsely nonempty": (on_line(VOID, nonempty=True), "nonempty: a point fails"),
    "not nonempty": (on_line(VOID, {"empty": BOTH}, nonempty=False), 1),
    "falsely not nonempty": (on_line(M, {"empty": BOTH}, nonempty=False), "empty: slack"),
    "no support is needed unless claimed": (
        edit(
            on_line(M, {"run": None}), problem__W=table(H=[[1]], h=[1]), support={"maximisers": []}
        ),
        3,
    ),
}

MAXIMAL = {
    "yes": (on_line(M, maximal=True, **YES), 0),
    "falsely yes": (on_line(SMALL, maximal=True, **YES), "maximal: slack"),
    "from an outer bound": (
        on_line(
            M,
            {"run": OUTER_RUN, "maximal": derived(cover(3, {2: 1}), cover(4, {1: 1}))},
            maximal=True,
            **YES,
        ),
        0,
    ),
    "without invariance": (on_line(LARGE, maximal=True, admissible=True), "maximal: not claimed"),
    "without admissibility": (on_line(M, maximal=True, invariant=True), "maximal: not claimed"),
    "no": (on_line(SMALL, {"maximal": [1, 3]}, maximal=False, nonempty=True, **YES), 0),
    "safe, unless it is empty": (on_line(SMALL, **YES), 3),
    "no, as it is not invariant": (
        on_line(LARGE, {"invariant": [1, 5], "run": None}, invariant=False, maximal=False),
        1,
    ),
    "no, by a point outside M": (
        on_line(M, {"maximal": [1, 5]}, maximal=False),
        "maximal: a point fails",
    ),
    "no, by a point of the set": (
        on_line(M, {"maximal": [1, 4]}, maximal=False),
        "maximal: breaks no row",
    ),
    "no, by a point of X": (
        on_line(M, {"maximal": [1, 5], "run": None}, maximal=False),
        "maximal: M is not determined",
    ),
    "a false run": (
        edit(on_line(M), proof__run__proof__nonempty=[1, 5]),
        "nonempty: a point fails",
    ),
    "a run of another kind": (
        edit(on_line(M), proof__run__claim__kind="set"),
        "format: the claim is",
    ),
}

TETRAHEDRON = edit(
    polygon(
        [[1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, 0]],
        [[-1, 0, 0], [0, -1, 0], [0, 0, -1], [1, 1, 1]],
        [0, 0, 0, 1],
        *((k, [i for i in range(4) if i != k]) for k in range(4)),
    ),
    problem__A=[[["0"] * 3] * 3],
)
HULL = {
    "a triangle": (TRIANGLE, 3),
    "a tetrahedron": (TETRAHEDRON, 3),
    "a vertex outside": (edit(TRIANGLE, claim__set__vertices__1=["1", "0"]), "hull: a point fails"),
    "a vertex inside": (edit(TRIANGLE, claim__set__vertices__1=["1/3", "0"]), "hull: do not meet"),
    "a row twice": (edit(TRIANGLE, proof__hull__0__rows=[0, 0]), "hull: do not meet"),
    "a basis too short": (edit(TRIANGLE, proof__hull__0__rows=[0]), "format: 1 entries"),
    "a basis left out": (edit(TRIANGLE, proof__hull__2=GONE), "hull: leave a direction out"),
    "no bases": (edit(TRIANGLE, proof__hull=[]), "hull: leave a direction out"),
    "one end": (edit(ends(-3, 4), proof__hull__1=GONE), "hull: leave a direction out"),
    "cones that fold back": (
        polygon(
            [[0, 0]], [[1, 0], [1, 1], [0, 1]], [0, 0, 0], (0, [0, 1]), (0, [1, 2]), (0, [0, 2])
        ),
        "hull: leave a direction out",
    ),
    "a single point": (
        polygon(
            [[0, 0]], [[1, 0], [-1, -1], [0, 1]], [0, 0, 0], (0, [0, 1]), (0, [1, 2]), (0, [0, 2])
        ),
        3,
    ),
}

CLOSE = {
    "exactly": (on_line(M, close="0", nonempty=True), 0),
    "not shown nonempty": (on_line(M, close="0"), 3),
    "the whole deficit": (on_line(SMALL, close="2/7", nonempty=True), 0),
    "half the deficit": (on_line(SMALL, close="1/7"), "deficit: slack -1"),
    "the whole excess": (
        on_line(LARGE, {"invariant": [1, 5]}, close="1/7", invariant=False, nonempty=True),
        0,
    ),
    "none of the excess": (on_line(LARGE, close="0"), "excess: slack -1"),
    "vertices": (ends(-3, 5, close="1/7", nonempty=True), 0),
    "vertices, falsely": (ends(-3, 5, close="0.14"), "excess: a point fails"),
    "vertices without a hull": (
        edit(ends(-3, 4, close="0"), proof__hull=GONE),
        "close: not known whole",
    ),
    "an outer bound": (on_line(M, {"run": OUTER_RUN}, close="0"), "close: not known whole"),
    "widths from outside M": (
        on_line(SMALL, {"widths": [[1, -3], [1, 11]]}, close="1/7"),
        "close: a point fails",
    ),
    "a negative tolerance": (on_line(M, {"widths": [[1, 0]]}, close="-1/2"), "close: negative"),
}

ROUNDED = {
    "decimals": (rounded("0.1", []), 0),
    "a double below": (rounded("0.3", [53]), 0),
    "a double above": (rounded("0.1", [53]), "admissible: slack"),
    "a single below": (rounded("0.7", [24]), 0),
    "a single above": (rounded("0.3", [53, 24]), "admissible: slack"),
    "both": (rounded("0.7", [24, 53]), 0),
    "a reading left out": (edit(rounded("0.1", []), claim__binary=[53]), "format: 1 entries"),
    "another precision": (rounded("0.5", [52]), "format: precisions"),
    "a precision twice": (rounded("0.5", [53, 53]), "format: precisions"),
    "below the normal range": (rounded("1e-39", [24]), "rounded: out of range"),
    "a box": (edit(rounded("0.5", []), claim__set=interval(0, 0)), "rounded: H and h"),
    "another claim beside it": (
        edit(rounded("0.5", []), claim__maximal=True),
        "format: the claim is",
    ),
    "not invariant": (edit(rounded("0.5", []), problem__W=interval(1, 1)), "invariant: slack"),
    "not nonempty": (
        edit(rounded("0.5", []), proof__readings__0__nonempty=[1, 1]),
        "nonempty: a point fails",
    ),
}

SHEARS, TURN = [[[0, 2], [0, 0]], [[0, 0], [2, 0]]], [[["3/5", "-4/5"], ["4/5", "3/5"]]]
GROWTH = {
    "the radius itself": (analysed({"growth": [0, 0, 0]}, rate_lower="1/2"), 3),
    "just more": (
        analysed({"growth": [0]}, rate_lower=str(Fraction(1, 2) + HAIR)),
        "growth: more slowly",
    ),
    "no product": (analysed({"growth": []}, rate_lower="2"), "growth: more slowly"),
    "rate 0": (analysed({"growth": [0]}, rate_lower="0"), "format: not positive"),
    "a product of stable vertices": (
        rates(SHEARS, {"growth": [0, 1]}, rate_lower="2", stable=False),
        1,
    ),
    "one of them": (rates(SHEARS, {"growth": [0, 0]}, rate_lower="1e-9"), "growth: more slowly"),
    "a rotation is not stable": (rates(TURN, {"growth": [0]}, rate_lower="1", stable=False), 1),
    "a rate below 1": (
        rates(TURN, {"growth": [0]}, rate_lower="0.99", stable=False),
        "stable: False is not shown",
    ),
}


def quadratic(A, P, rate, **verdicts):
    return rates(A, {"quadratic": text(P)}, rate_upper=rate, **verdicts)


CONTRACTION = {
    "just above the radius": (quadratic(TURN, [[1, 0], [0, 1]], str(1 + HAIR)), 3),
    "the radius itself": (quadratic(TURN, [[1, 0], [0, 1]], "1"), "contraction: matrix 0"),
    "weights that fit": (quadratic(SHEARS[:1], [[1, 0], [0, 17]], "1/2", stable=True), 3),
    "weights for the transpose": (
        quadratic(SHEARS[:1], [[17, 0], [0, 1]], "1/2"),
        "contraction: matrix 0",
    ),
    "the second matrix": (quadratic(SHEARS, [[1, 0], [0, 17]], "1/2"), "contraction: matrix 1"),
    "a rate of 2/5": (quadratic([[["1/2"]]], [[1]], "2/5"), "contraction: matrix 0"),
    "a P without a rate": (quadratic([[[2]]], [[1]], None), 3),
    "a negative P": (quadratic([[[2]]], [[-1]], "1/2"), "contraction: not positive definite"),
    "a skew P": (quadratic(TURN, [[1, 1], [0, 1]], "9"), "contraction: not symmetric"),
    "a negative rate": (quadratic([[[2]]], [[1]], "-3"), "format: not positive"),
    "rate 1 is not stable": (
        quadratic([[[0]]], [[1]], "1", stable=True),
        "stable: True is not shown",
    ),
    "no rate": (analysed({}, stable=True), "stable: True is not shown"),
    "a polytope": (POLYTOPE, 3),
    "a polytope at rate 1": (
        edit(POLYTOPE, problem__A=[[["-1"]]], claim=analysis(rate_upper="1")),
        3,
    ),
    "a polytope at too low a rate": (
        edit(POLYTOPE, claim__rate_upper="1/4", proof__polytope__closure=derived(cover(2, {1: 2}))),
        "closure: slack",
    ),
    "a polytope with an open row": (
        edit(POLYTOPE, proof__polytope__closure=derived()),
        "contraction: row 2 is kept",
    ),
    "one radius 0 of two": (
        rates(TURN, {"polytope": {"radii": ["1", "0"]}}, rate_upper="1/2"),
        "contraction: a radius",
    ),
    "radius 0": (edit(POLYTOPE, proof__polytope__radii=["0"]), "contraction: a radius"),
}

ELLIPSOIDS = {
    "the largest W": (ELLIPSOID, 3),
    "W reaches higher": (
        edit(ELLIPSOID, problem__W=interval(0, 1 + HAIR)),
        "ellipsoid: W is too large",
    ),
    "W reaches lower": (
        edit(ELLIPSOID, problem__W=interval(-1 - HAIR, 0)),
        "ellipsoid: W is too large",
    ),
    "a round W": (
        edit(ELLIPSOID, problem__W=ball([0], [["0.6", "0.8"]], 2), support={"bits": 3}),
        3,
    ),
    "a round W counts with high": (
        edit(ELLIPSOID, problem__W=ball([0], [[1, "0.1"]], 2), support={"bits": 1}),
        "ellipsoid: W is too large",
    ),
    "tilted": (TILTED, 3),
    "tilted, with a wider W": (
        edit(TILTED, problem__W__vertices__1__0="-1.01"),
        "ellipsoid: W is too large",
    ),
    "tilted, with a higher W": (
        edit(TILTED, problem__W__vertices__1__1="2.01"),
        "ellipsoid: W is too large",
    ),
    "tilted, in a narrower X": (edit(TILTED, problem__X__h=["16"]), "ellipsoid: reaches row 0"),
    "touching X": (edit(ELLIPSOID, problem__X=interval(-4, 5)), "ellipsoid: reaches row 1"),
    "X misses the origin": (edit(ELLIPSOID, problem__X=interval(5, 9)), "ellipsoid: reaches row 1"),
    "a row with offset 1": (edit(ELLIPSOID, problem__X=table(H=[[0]], h=[1])), 3),
    "rate 1": (edit(ELLIPSOID, proof__ellipsoid__rate="1"), "ellipsoid: the rate"),
    "rate 0": (edit(ELLIPSOID, proof__ellipsoid__rate="0"), "ellipsoid: the rate"),
    "too low a rate": (edit(ELLIPSOID, proof__ellipsoid__rate="1/2"), "contraction: matrix 0"),
}

DRIFT_RUN = {"claim": DRIFT["claim"], "proof": DRIFT["proof"]}
STILL = {
    "expanded": [0, 1],
    "closure": derived(cover(2, {0: 1}), cover(3, {1: 1})),
    "nonempty": [1, 1],
}


def at_rest(lower, evidence, **verdicts):
    """x+ = x in [lower, 2], with a run or an inner set to show that all of it is invariant."""
    X = interval(lower, 2)
    inner = SAFE | {"set": X, "nonempty": [1, 1], "invariant": STILL["closure"]}
    both = {"run": {"claim": mrpi("determined", 0), "proof": STILL}, "inner": inner}
    return edit(analysed({evidence: both[evidence]}, **verdicts), problem={"A": [[["1"]]], "X": X})


def drifting(**verdicts):
    return edit(DRIFT, claim=analysis(**verdicts), proof={"run": DRIFT_RUN})


def near_origin(verdict):
    """Row 3 of the run is 2x <= -2..0."""
    run = edit(RUN, claim=mrpi("determined", 1), proof__nonempty=[1, -4])
    problem = ROOT_2["problem"] | {"X": interval(-8, 8), "W": ball([-7], [[1, 1]], 2)}
    return edit(ROOT_2, problem=problem, claim=analysis(origin=verdict), proof={"run": run})


def theorem_5(**changes):
    return edit(THEOREM_5, **changes)


NOT_FINITE = "finitely_determined: True is not shown"
VERDICTS = {
    "a determined run": (
        analysed(
            {"run": RUN, "quadratic": [["1"]]}, nonempty=True, finitely_determined=True, **STABLE
        ),
        0,
    ),
    "a determined run is not empty": (
        analysed({"run": RUN}, nonempty=False),
        "nonempty: False is not shown",
    ),
    "an outer bound is not nonempty": (
        analysed({"run": OUTER_RUN}, nonempty=True),
        "nonempty: True is not shown",
    ),
    "an outer bound is not finite": (
        analysed({"run": OUTER_RUN}, finitely_determined=True),
        NOT_FINITE,
    ),
    "an outer bound with the origin": (
        analysed({"run": OUTER_RUN}, origin=True),
        "origin: True is not shown",
    ),
    "never infinite": (
        analysed({}, finitely_determined=False),
        "finitely_determined: False is not",
    ),
    "an empty run": (drifting(nonempty=False, finitely_determined=True, origin=False), 1),
    "an empty run is not nonempty": (drifting(nonempty=True), "nonempty: True is not shown"),
    "the origin on the boundary": (at_rest(0, "run", origin=True), 3),
    "it is not outside": (at_rest(0, "run", origin=False), "origin: False is not shown"),
    "the origin outside": (at_rest(1, "run", origin=False), 3),
    "it is not inside": (at_rest(1, "run", origin=True), "origin: True is not shown"),
    "the origin between low and high": (near_origin(True), "origin: True is not shown"),
    "nor is it outside": (near_origin(False), "origin: False is not shown"),
    "all but finite determination": (theorem_5(claim__finitely_determined=None), 3),
    "the origin in an inner set": (at_rest(0, "inner", origin=True, nonempty=True), 3),
    "the origin outside an inner set": (
        at_rest(1, "inner", origin=True),
        "origin: True is not shown",
    ),
    "a false inner set": (theorem_5(proof__inner__set=LARGE), "invariant: slack"),
    "Theorem 5": (THEOREM_5, 0),
    "Theorem 5 by an ellipsoid": (
        theorem_5(
            problem=ELLIPSOID["problem"],
            proof__inner=GONE,
            proof__ellipsoid=ELLIPSOID["proof"]["ellipsoid"],
        ),
        0,
    ),
    "Theorem 5 with a set that touches X": (theorem_5(proof__inner__set=M), NOT_FINITE),
    "Theorem 5 with vertices": (
        theorem_5(proof__inner=ends(-3, 4)["proof"] | {"set": table(vertices=[[-3], [4]])}),
        NOT_FINITE,
    ),
    "Theorem 5 without a set": (theorem_5(proof__inner=GONE, claim__nonempty=None), NOT_FINITE),
    "Theorem 5 without stability": (
        theorem_5(claim__rate_upper="1", claim__stable=None),
        NOT_FINITE,
    ),
    "Theorem 5 without a bound": (theorem_5(proof__bounded=GONE), NOT_FINITE),
    "Theorem 5 with a false bound": (theorem_5(proof__bounded__box__exponents=[1]), "box: side 0"),
}

TABLES = {
    "format": FORMAT,
    "support": SUPPORT,
    "box": BOX,
    "closure": CLOSURE,
    "nonempty": NONEMPTY,
    "index": INDEX,
    "facets": FACETS,
    "empty": EMPTY,
    "outer bound": OUTER_BOUND,
    "admissible": ADMISSIBLE,
    "invariant": INVARIANT,
    "maximal": MAXIMAL,
    "hull": HULL,
    "close": CLOSE,
    "rounded": ROUNDED,
    "growth": GROWTH,
    "contraction": CONTRACTION,
    "ellipsoid": ELLIPSOIDS,
    "verdicts": VERDICTS,
}
CASES = {
    f"{group}: {name}": case for group, cases in TABLES.items() for name, case in cases.items()
}
ACCEPTED = {name: case for name, case in CASES.items() if isinstance(case[1], int)}
REJECTED = {name: case for name, case in CASES.items() if name not in ACCEPTED}
