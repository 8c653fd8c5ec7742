"""Outer derivations, safe sets with a gap, brackets as runs, and null readings."""

from checker_examples import (
    CROSSED,
    DRIFT,
    GONE,
    LINE,
    PARALLEL,
    ROOT_2,
    SAFE,
    about_set,
    analysed,
    box,
    cover,
    derived,
    edit,
    interval,
    on_line,
    rounded,
    table,
)
from checker_examples import OUTER as OUTER_TREE

from .common import LARGE, SMALL, YES, M, as_run, at_most, bracket, child, in_turn, version_2


def bounded(bound, outer, weights, scale=1, system=LINE):
    """M lies in x <= bound. The roots of LINE are x <= 8 and -x <= 3."""
    row = 2 + sum("exponents" not in step for step in outer)
    proof = {"outer": outer, "gap": derived(cover(row, weights, scale))}
    return version_2(system, claim=bracket("undetermined", at_most(bound)), proof=proof)


UP = child(1)  # x <= 4
IN_X = box([4], {0: 2}, {1: 2})
TWO_GAINS = edit(LINE, problem__A=[[["-1/2"]], [["1/4"]]])  # Row 1 has 2x <= 8 and -x <= 8.
OUTER_BOUND = bounded(4, [UP], {2: 1})
OUTER = {
    "the roots alone": (bounded(8, [], {0: 1}), 3),
    "a child": (OUTER_BOUND, 3),
    "too tight a bound": (bounded(3, [UP], {2: 1}), "gap: the slack -1"),
    "a bound from itself": (bounded(3, [UP], {3: 1}), "gap: may not be used"),
    "a bound without a cover": (edit(OUTER_BOUND, proof__gap=derived()), "gap: row 3 has no"),
    "a grandchild": (bounded(26, [child(0), child(2)], {3: 1}), 3),
    "a parent that comes later": (bounded(4, [child(2), UP], {2: 1}), "format: from 0 to 1"),
    "parent -1": (bounded(4, [child(-1)], {2: 1}), "format: from 0 to 1"),
    "the first of two children": (bounded(4, [UP], {2: 1}, 2, TWO_GAINS), 3),
    "the second": (bounded(4, [child(1, 1)], {2: 1}, 2, TWO_GAINS), "gap: misses"),
    "a third": (bounded(4, [child(1, 2)], {2: 1}, 2, TWO_GAINS), "format: from 0 to 1"),
    "a stated row, made coprime": (bounded(5, [UP, cover([2, 10], {2: 1})], {3: 1}), 3),
    "a false stated row": (bounded(3, [UP, cover([1, 3], {2: 1})], {3: 1}), "outer: slack -1"),
    "a stated row from itself": (bounded(3, [cover([1, 3], {2: 1})], {2: 1}), "outer: may not"),
    "a stated row that is too long": (bounded(8, [cover([1, 0, 8], {0: 1})], {2: 1}), "format: 3"),
    "the child of a stated row": (bounded(6, [cover([-1, 4], {1: 1}), child(2)], {3: 1}), 3),
    "a short cover": (bounded(5, [UP, IN_X, cover([1, 5], {2: 1}, box=0)], {3: 1}), 3),
    "a short cover without slack": (
        bounded(4, [UP, IN_X, cover([1, 4], {2: 1}, box=0)], {3: 1}),
        "outer: the slack",
    ),
    "a box that comes later": (
        bounded(5, [UP, cover([1, 5], {2: 1}, box=0), IN_X], {3: 1}),
        "format: from 0 to -1",
    ),
    "a false box": (bounded(8, [IN_X | {"exponents": [2]}], {0: 1}), "box: side 0"),
    # With the grain 2, the child of row 1 is 2x <= 6..8.
    "a round W": (bounded(4, [UP, cover([1, 4], {2: 1})], {3: 1}, 1, ROOT_2), 3),
    "a round W counts with high": (bounded(3, [UP], {2: 1}, 1, ROOT_2), "gap: the slack -2"),
}

# S = [-2, 2] and M = [-3, 4].
BRACKETED = version_2(
    LINE,
    claim=bracket("bracketed", SMALL, ["0"], "1", 2),
    proof=SAFE | {"outer": [UP], "gap": in_turn(3, {2: 1}, {1: 1}), "facets": [[1, 3], [1, -3]]},
)
DETERMINED = edit(BRACKETED, claim=bracket("determined", M, ["0"], "0"))
NO_GAP = edit(BRACKETED, claim=bracket("bracketed", SMALL, ["0"]), proof=SAFE)
EMPTY = version_2(  # The rows are x <= 1, -x <= 0, x <= 0 and x <= -1.
    DRIFT,
    claim=bracket("empty"),
    proof={"outer": [child(0), child(2)], "gap": in_turn(4, {3: 1, 1: 1})},
)


def stretched(center, gap, upper, lower):
    """`upper` and `lower` are the denominators of the stretched offsets."""
    proof = in_turn(3, {2: upper}, {1: lower})
    return edit(BRACKETED, claim__center=[center], claim__gap=gap, proof__gap=proof)


GAP = {
    "bracketed": (BRACKETED, 0),
    "in version 1": (edit(BRACKETED, format__version=1), "format: the claim is"),
    "another key": (edit(BRACKETED, claim__steps=1), "format: the claim is"),
    "too small": (stretched("0", "99/100", 50, 50), "gap: row 3 has the slack -1"),
    "about another center": (stretched("-1/2", "4/5", 1, 5), 0),  # [-16/5, 4]
    "too small for that center": (stretched("-1/2", "79/100", 40, 200), "gap: the slack -1"),
    "a center on the boundary": (stretched("2", "9", 1, 1), "gap: row 3 has the slack -2"),
    "a center outside": (stretched("3", "1", 1, 1), "gap: a point fails"),
    "no center": (edit(BRACKETED, claim__center=None), "format: expected a list"),
    "negative": (stretched("0", "-1", 1, 1), "gap: negative"),
    "null": (NO_GAP, 0),
    "null, with a center outside": (edit(NO_GAP, claim__center=["3"]), "gap: a point fails"),
    "null is not determined": (edit(NO_GAP, claim__status="determined"), "status: claimed"),
    "a set that is not invariant": (edit(NO_GAP, claim__set=LARGE), "invariant: the slack"),
    "a set outside X": (edit(NO_GAP, claim__set=interval(-4, 4)), "admissible: the slack"),
    "a point outside the set": (edit(NO_GAP, proof__nonempty=[1, 3]), "nonempty: a point fails"),
    "determined": (DETERMINED, 0),
    "determined, in another spelling": (edit(DETERMINED, claim__gap="0.0"), 0),
    "falsely determined": (edit(DETERMINED, claim__set=SMALL), "gap: the slack"),
    "determined with a gap": (edit(BRACKETED, claim__status="determined"), "status: claimed"),
    "bracketed without one": (edit(DETERMINED, claim__status="bracketed"), "status: claimed"),
    "an unknown status": (edit(BRACKETED, claim__status="safe"), "status: claimed"),
    "three facets": (edit(BRACKETED, claim__facets=3), "facets: claimed"),
    "a facet's point inside": (edit(BRACKETED, proof__facets__0=[1, 2]), "facets: not break"),
    "a facet without a point": (edit(BRACKETED, proof__facets__1=None), "format: a list"),
    "too few points": (edit(BRACKETED, proof__facets__1=GONE), "format: 1 entries"),
    "a needless row": (
        edit(
            NO_GAP,
            claim=bracket("bracketed", table(H=[[1], [-1], [1]], h=[2, 2, 3]), ["0"], None, 3),
            proof__admissible=in_turn(3, {0: 1}, {1: 1}),
            proof__invariant=in_turn(3, {1: 1}, {0: 1}, {1: 1}),
            proof__facets=[[1, 3], [1, -3], [1, 4]],
        ),
        "facets: a point fails",
    ),
    "empty": (EMPTY, 1),
    "empty, by a contradiction": (edit(EMPTY, proof__gap={"empty": cover(None, {3: 1, 1: 1})}), 1),
    "empty, one step early": (edit(EMPTY, proof__gap=in_turn(4, {2: 1, 1: 1})), "gap: slack -1"),
    "empty, with a set": (edit(EMPTY, claim__set=SMALL), "set: claimed"),
    "empty, with a gap": (edit(EMPTY, claim__gap="0"), "gap: claimed"),
    "an outer bound with a center": (edit(OUTER_BOUND, claim__center=["0"]), "center: claimed"),
    "an outer bound with facets": (edit(OUTER_BOUND, claim__facets=1), "facets: claimed"),
}


def judged(S, run, proof=None, **verdicts):
    return version_2(on_line(S, {"run": as_run(run)} | (proof or {}), **verdicts))


def is_M(S, run):
    return judged(S, run, {"maximal": PARALLEL}, nonempty=True, maximal=True, **YES)


def is_not_M(run, point):
    return judged(SMALL, run, {"maximal": point}, nonempty=True, maximal=False, **YES)


def is_close(run):
    return judged(
        SMALL, run, dict.fromkeys(["excess", "deficit"], PARALLEL), nonempty=True, close="2/7"
    )


M_WITHOUT_GAP = edit(NO_GAP, claim__set=M)
RUNS = {
    "maximal": (is_M(M, DETERMINED), 0),
    "in version 1": (edit(is_M(M, DETERMINED), format__version=1), "format: the claim is"),
    "a false run": (is_M(SMALL, edit(DETERMINED, claim__set=SMALL)), "gap: the slack"),
    "maximal by an outer bound": (
        is_M(M, edit(DETERMINED, claim=bracket("undetermined", M))),
        0,
    ),
    "maximal by the inner set": (is_M(SMALL, BRACKETED), "maximal: the slack -2"),
    "maximal without a gap": (is_M(SMALL, NO_GAP), "maximal: the slack -6"),
    "maximal by the roots": (edit(is_M(M, NO_GAP), problem__X=M), 0),
    "not maximal": (is_not_M(M_WITHOUT_GAP, [1, 4]), 0),
    "not maximal, by a point of the gap": (is_not_M(BRACKETED, [1, 4]), "maximal: a point fails"),
    "not maximal, by an outer bound": (is_not_M(OUTER_BOUND, [1, 4]), "maximal: not determined"),
    "not maximal, by an undetermined tree": (
        is_not_M(OUTER_TREE, [1, 4]),
        "maximal: not determined",
    ),
    "close": (is_close(DETERMINED), 0),
    "close to a bracket": (is_close(BRACKETED), "close: not known whole"),
    "M is empty": (edit(EMPTY, claim=about_set(SMALL), proof={"run": as_run(EMPTY)}), 3),
    "a tree in version 2": (version_2(on_line(M, {"maximal": CROSSED}, maximal=True, **YES)), 0),
    "an analysis": (
        version_2(analysed({"run": as_run(DETERMINED)}, finitely_determined=True)),
        "format: the claim is",
    ),
}


def unread(bound, binary, place):
    return version_2(rounded(bound, binary), **{f"proof__readings__{place}": None})


SINGLE_INEXACT = str(2**24 + 1)  # A double holds it, and a single rounds it down.
NULL_READINGS = {
    "no number changes": (unread("0.5", [24], 1), 0),
    "in version 1": (edit(unread("0.5", [24], 1), format__version=1), "format: malformed"),
    "the double is exact": (unread(SINGLE_INEXACT, [24, 53], 2), 0),
    "the single is not": (unread(SINGLE_INEXACT, [24, 53], 1), "rounded: 24 bits change"),
    "a rounding that leaves X": (unread("0.1", [53], 1), "rounded: 53 bits change"),
    "the set as written": (unread("0.5", [24], 0), "format: malformed"),
}

TABLES = {"outer": OUTER, "gap": GAP, "bracket as a run": RUNS, "null reading": NULL_READINGS}
