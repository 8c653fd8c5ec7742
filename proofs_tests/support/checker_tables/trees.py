"""Claims about M, proven by a tree of rows."""

from checker_examples import (
    CORNER,
    DRIFT,
    GONE,
    LINE,
    OUTER,
    PRIME,
    ROOT_2,
    box,
    cover,
    derived,
    edit,
    first_cover,
    hairline,
    interval,
    line,
    mrpi,
    outer_bound,
    siblings,
    spilling,
    table,
)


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

TABLES = {
    "box": BOX,
    "closure": CLOSURE,
    "nonempty": NONEMPTY,
    "index": INDEX,
    "facets": FACETS,
    "empty": EMPTY,
    "outer bound": OUTER_BOUND,
}
