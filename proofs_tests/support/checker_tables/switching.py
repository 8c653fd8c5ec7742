"""Graphs of modes, and each kind of claim about them."""

from checker_examples import (
    GONE,
    SAFE,
    THEOREM_5,
    about_set,
    analysis,
    ball,
    box,
    certificate,
    cover,
    derived,
    edit,
    interval,
    mrpi,
    table,
)

from .common import (
    BOTH,
    FREE,
    NOTHING,
    SMALL,
    YES,
    as_run,
    at_most,
    bracket,
    child,
    in_turn,
    version_2,
)


def switched(gains, edges, X, W, claim, proof, modes=None, support=None):
    """A problem with one state. Unless `modes` is given, each gain is a mode."""
    document = certificate([[[gain]] for gain in gains], X, W, claim, proof, support)
    graph = {"edges": edges, "modes": modes or [1] * len(gains)}
    return version_2(document, problem__switching=graph)


def at_nodes(status, steps, nonempty, index=None, facets=None, node_facets=None, common=None):
    more = {"nonempty": nonempty, "node_facets": node_facets, "common": common}
    return mrpi(status, steps, index, facets) | more


def nodes(*parts):
    return {"nodes": [*parts]}


# x+ = x/4 + w, or x+ = 2x + w but never twice in a row, in x <= 7 and with |w| <= 1.
#   node 0:  0: x <= 7   2: x <= 24   4: 8x <= 24   5: 8x <= 64
#   node 1:  1: x <= 7   3: x <= 24                 6: 8x <= 64
ZERO, UNIT = [1, 0], interval(-1, 1)
MISSES = switched(
    ["1/4", 2],
    [[0, 0, 0], [0, 1, 1], [1, 0, 0]],
    at_most(7),
    UNIT,
    at_nodes("determined", 1, [True, True], 1, 2, [1, 1], True),
    {
        "expanded": [0, 1, 4],
        "closure": derived(cover(2, {0: 1}), cover(3, {1: 1}), cover(5, {4: 1}), cover(6, {1: 8})),
        "nonempty": [[1, 3], [1, 7]],
        "index": [[1, 4], None],
        "facets": {"rows": [1, 4], "points": [None, [1, 4]]} | derived(cover(0, {4: 1}, 8)),
        "common": [1, 3],
    },
)
# x+ = 0. Node 0 stays where it is, node 1 allows no state, and node 2 leads to node 1.
#   node 0:  0: x <= 1   3: 0 <= 1     node 1:  1: 0 <= -1   4: 0 <= -1
#   node 2:  2: x <= 1   5: 0 <= -1
DOOMED = switched(
    [0],
    [[0, 0, 0], [1, 1, 0], [2, 1, 0]],
    [at_most(1), NOTHING, at_most(1)],
    None,
    at_nodes("determined", 1, [True, False, False], 1, 1, [1, None, None], False),
    {
        "expanded": [0, 1, 2, 5],
        "closure": in_turn(3, {}, {1: 1}),
        "nonempty": [ZERO, None, None],
        "empty": [None, cover(None, {1: 1}), cover(None, {5: 1})],
        "index": [None, None, ZERO],
        "facets": {"rows": [0], "points": [[1, 2]]} | derived(),
    },
)
ALL_EMPTY = edit(
    DOOMED,
    problem__X__0=NOTHING,
    claim=at_nodes("empty", 1, [False] * 3, 1),
    proof__closure=in_turn(3, {0: 1}, {1: 1}),
    proof__empty__0=cover(None, {0: 1}),
)
ONE_EMPTY = edit(
    DOOMED,
    claim=at_nodes("undetermined", 0, [None, False, None], common=False),
    proof={"expanded": [], "closure": derived(), "empty": [None, cover(None, {1: 1}), None]},
)
LOOPS = [[0, 0, 0], [1, 1, 0]]
APART = switched(  # x+ = x, with x <= 0 at one node and x >= 1 at the other.
    [1],
    LOOPS,
    [at_most(0), interval(1, "inf")],
    None,
    at_nodes("determined", 0, [True, True], common=False),
    {
        "expanded": [0, 1],
        "closure": in_turn(2, {0: 1}, {1: 1}),
        "nonempty": [ZERO, [1, 1]],
        "common": BOTH,
    },
)


def misses(**changes):
    return edit(MISSES, **changes)


def edges(*lines):
    return misses(problem__switching__edges=[*lines])


def own_W(*W):
    """If the miss has w <= 0, node 0 has the set x <= 7/2."""
    return misses(problem__W=[*W], support=[{}, {}], proof__nonempty__0=[2, 7])


def siblings(modes, W, hints):
    """The root x <= 9 has two children under x+ = x + w, and the first must imply the second."""
    loops = [[0, 0, mode] for mode in range(len(modes))]
    proof = {"expanded": [0], "closure": in_turn(2, {1: 1})}
    claim = at_nodes("undetermined", 1, [None])
    return switched([1, 1], loops, at_most(9), W, claim, proof, modes, hints)


def boxed(node, first):
    """Rows 0 and 1 are node 0's, and 2 and 3 are node 1's. Row 4, 0 <= 1, is at node 0."""
    unit = box([1], {first: 2}, {first + 1: 2}) | {"node": node}
    proof = {"expanded": [0], "closure": derived(cover(4, {}, box=0), boxes=[unit])}
    return switched([0], LOOPS, UNIT, None, at_nodes("undetermined", 0, [None] * 2), proof)


ROUND = ball([0], [[1, 1]], 2)
GRAPH = {
    "no two misses in a row": (MISSES, 0),
    "names": (misses(problem__switching__names=["hit", "missed"]), 0),
    "in version 1": (misses(format__version=1), "format: the keys"),
    "another key": (misses(problem__switching__dwell=2), "graph: the keys"),
    "a matrix without a mode": (misses(problem__A=[[["0"]]] * 3), "graph: 2 matrices, not 3"),
    "too many matrices in the modes": (misses(problem__switching__modes=[2, 1]), "graph: not 2"),
    "a mode without a matrix": (misses(problem__switching__modes=[2, 0]), "format: from 1 to 2"),
    "a mode that does not exist": (edges([0, 0, 2]), "format: from 0 to 1"),
    "node -1": (edges([0, -1, 0]), "format: -1"),
    "an edge without a mode": (edges([0, 0]), "format: 2 entries"),
    "no edges": (edges(), "format: malformed"),
    "no way out": (edges([0, 0, 0], [0, 1, 1]), "graph: [1] have no way out"),
    "a node that is skipped": (edges([0, 0, 0], [2, 0, 1]), "graph: [1] have no way out"),
    "the edges reversed": (edges([0, 0, 0], [1, 0, 1], [0, 1, 0]), "closure: misses"),
    "a W for each mode": (own_W(UNIT, interval(-5, 0)), 0),
    "these W swapped": (own_W(interval(-5, 0), UNIT), "nonempty: a point fails"),
    "too few W": (misses(problem__W=[UNIT], support=[{}]), "format: 2 entries, not 1"),
    "too few hints": (misses(problem__W=[UNIT, UNIT], support=[{}]), "format: 1 entries, not 2"),
    "an X for each node": (misses(problem__X=[at_most(9), at_most(7)]), 0),
    "these X swapped": (misses(problem__X=[at_most(7), at_most(9)]), "facets: does not break"),
    "too few X": (misses(problem__X=[at_most(7)]), "format: 1 entries, not 2"),
    "an uncertain mode": (
        misses(
            problem__A=[[["1/4"]], [["0"]], [["2"]]],
            problem__switching__modes=[2, 1],
            claim=at_nodes("undetermined", 1, [None] * 2),
            proof={"expanded": [0, 1], "closure": in_turn(2, {0: 1}, {}, {1: 1}, {})},
        ),
        3,
    ),
    "a premise of another node": (
        misses(proof__closure__covers__1=cover(3, {0: 1})),
        "closure: may not be used",
    ),
    "children of one edge share their offset": (siblings([2], ROUND, {"bits": 8}), 3),
    "children of two edges do not": (
        siblings([1, 1], [interval(0, 0), UNIT], [{}, {}]),
        "closure: the slack -1",
    ),
    "a W of half-spaces": (
        misses(
            problem__W=at_most(1),
            support={"maximisers": [{"point": [1, 1], "from": [0], "weights": [1]}]},
        ),
        0,
    ),
    "a round W and a box": (siblings([1, 1], [ROUND, UNIT], [{"bits": 8}, {}]), 3),
    "a box at its node": (boxed(0, 0), 3),
    "a box of another node": (boxed(1, 2), "closure: another node's box"),
    "a box from another node's rows": (boxed(0, 2), "box: may not be used"),
    "a box at no node": (boxed(2, 0), "format: from 0 to 1"),
}

NODES = {
    "a claim without the nodes": (misses(claim=mrpi("determined", 1)), "format: the claim is"),
    "a point of the other node": (misses(proof__nonempty__0=[1, 7]), "nonempty: a point fails"),
    "a point missing": (
        misses(proof__nonempty__1=None, claim__facets=None),
        "nonempty: left undecided",
    ),
    "no point": (misses(proof__nonempty=[None, None]), "nonempty: no node has a point"),
    "a list too short": (misses(proof__nonempty=[ZERO]), "format: 1 entries"),
    "a node falsely empty": (misses(claim__nonempty=[True, False]), "nonempty: claimed"),
    "an index point of M": (misses(proof__index=[None, [1, 4]]), "index: breaks no row"),
    "false shares": (misses(claim__node_facets=[2, 0]), "node_facets: claimed"),
    "shares without facets": (misses(claim__facets=None), "node_facets: claimed"),
    "neither": (misses(claim__facets=None, claim__node_facets=None, claim__common=None), 0),
    "a point for each facet": (misses(proof__facets__points=[[1, 8], [1, 4]]), 0),
    "a facet's point of the other node": (
        misses(proof__facets__points=[[1, 4], [1, 4]]),
        "facets: does not break",
    ),
    "empty nodes": (DOOMED, 0),
    "an empty node left out": (edit(DOOMED, proof__empty__2=None), "nonempty: left undecided"),
    "an empty node falsely nonempty": (edit(DOOMED, claim__nonempty__2=True), "nonempty: claimed"),
    "emptied by another node's row": (
        edit(DOOMED, proof__empty__2=cover(None, {1: 1})),
        "empty: may not be used",
    ),
    "an empty node's row is open": (edit(DOOMED, proof__expanded=[0, 1, 2]), "closure: row 5"),
    "a facet of an empty node": (
        edit(DOOMED, proof__facets__rows=[0, 1], proof__facets__points=[[1, 2], ZERO]),
        "facets: not a kept row",
    ),
    "all nodes empty": (ALL_EMPTY, 1),
    "all but one": (edit(ALL_EMPTY, proof__empty__0=None), "nonempty: left undecided"),
    "empty too early": (edit(ALL_EMPTY, claim__steps=0), "empty: a row of depth 1"),
    "undetermined, with an empty node": (ONE_EMPTY, 3),
    "undetermined, falsely nonempty": (
        edit(ONE_EMPTY, claim__nonempty__0=True),
        "nonempty: claimed",
    ),
    "a common point of one node": (misses(proof__common=[1, 4]), "common: a point fails"),
    "a common point that is null": (misses(proof__common=None), "common: no node has a point"),
    "a common point with an empty node": (
        edit(DOOMED, claim__common=True, proof__common=ZERO),
        "common: a point fails",
    ),
    "a common point of an outer bound": (
        misses(
            claim=at_nodes("undetermined", 0, [None] * 2, common=True),
            proof={"expanded": [], "closure": derived(), "common": [1, 7]},
        ),
        "common: not determined",
    ),
    "common is 1": (misses(claim__common=1), "common: claimed"),
    "no common point": (APART, 0),
    "falsely no common point": (edit(APART, problem__X__0=at_most(1)), "empty: the slack -1"),
    # Node 0 has 2x <= 6..8, which is x <= 3.17 in truth, and node 1 has x >= 3.1.
    "no common point, by the low end of an offset": (
        switched(
            ["-1/2", 1],
            [[0, 0, 0], [1, 1, 1]],
            [interval(-3, "inf"), interval("3.1", "inf")],
            [ROUND, interval(0, 0)],
            at_nodes("undetermined", 1, [None] * 2, common=False),
            {
                "expanded": [0, 1],
                "closure": in_turn(3, {1: 2}),
                "common": cover(None, {2: 10, 1: 1}),
            },
            support=[{"bits": 1}, {}],
        ),
        "empty: the slack -19",
    ),
    "no common point, by no row": (edit(APART, proof__common__from=[0, 2]), "format: from 0 to 1"),
}

# For MISSES, M's rows have the children x <= 8 at both nodes, and 8x <= 24 at node 0.
M = nodes(at_most(3), at_most(7))
M_IS_SAFE = {
    "nonempty": [ZERO, ZERO],
    "admissible": in_turn(2, {0: 1}, {1: 1}),
    "invariant": in_turn(2, {0: 1}, {1: 1}, {0: 8}),
}
# These rows are 2x <= 5 and x <= 6, with the children 2x <= 12 twice, and 8x <= 20.
INNER = nodes(at_most("5/2"), at_most(6))
INNER_IS_SAFE = {
    "nonempty": [ZERO, ZERO],
    "admissible": derived(cover(2, {0: 1}, 2), cover(3, {1: 1})),
    "invariant": in_turn(2, {0: 1}, {1: 2}, {0: 4}),
}
PART = nodes(at_most(1), None, None)  # For DOOMED.
PART_IS_SAFE = {
    "nonempty": [ZERO, None, None],
    "admissible": derived(cover(3, {0: 1}), cover(4, {1: 1}), cover(5, {2: 1}, box="empty")),
    "invariant": in_turn(3, {}, {1: 1}, {2: 1}),
}
FROM_M = derived(cover(2, {1: 1}, 8), cover(3, {0: 1}))  # The run lists x <= 7 and 8x <= 24.
MAXIMAL = misses(
    claim=about_set(M, nonempty=True, maximal=True, **YES),
    proof=M_IS_SAFE | {"run": as_run(MISSES), "maximal": FROM_M},
)
PARTLY = edit(DOOMED, claim=about_set(PART, nonempty=True, **YES), proof=PART_IS_SAFE)
NOWHERE = misses(
    claim=about_set(nodes(None, None), nonempty=False),
    proof={"empty": [cover(None, {0: 1}), cover(None, {1: 1})]},
)
# The widths 1 and 2 loosen M by 1/2 and 1, and INNER to x <= 3 and x <= 7.
CLOSE = misses(
    claim=about_set(INNER, nonempty=True, close="1/2"),
    proof={
        "run": as_run(MISSES),
        "nonempty": [ZERO, ZERO],
        "widths": [[ZERO, [1, 1]], [ZERO, [1, 2]]],
        "excess": in_turn(2, {1: 1}, {0: 4}),
        "deficit": derived(cover(2, {1: 1}, 4), cover(3, {0: 1})),
    },
)


def leaks(points):
    claim = about_set(nodes(at_most(4), at_most(7)), invariant=False)
    return misses(claim=claim, proof={"invariant": points})


def read_as(system, S, *readings):
    claim = {"kind": "rounded", "set": S, "binary": [24] * (len(readings) - 1)}
    return edit(system, claim=claim, proof={"readings": [*readings]})


HALF_SHOWN = M_IS_SAFE | {"nonempty": [ZERO, None]}
SETS = {
    "maximal": (MAXIMAL, 0),
    "a point at one node": (edit(MAXIMAL, proof__nonempty__1=None), 0),
    "a false share in the run": (
        edit(MAXIMAL, proof__run__claim__node_facets=[2, 0]),
        "node_facets: claimed",
    ),
    "a false common part in the run": (
        edit(MAXIMAL, proof__run__proof__common=[1, 4]),
        "common: a point fails",
    ),
    "falsely invariant": (edit(MAXIMAL, claim__set__nodes__0=at_most(4)), "invariant: slack -8"),
    "one set for all nodes": (edit(MAXIMAL, claim__set=at_most(3)), "format: a set has the keys"),
    "vertices": (edit(MAXIMAL, claim__set=table(vertices=[[0]])), "format: a set has the keys"),
    "too few sets": (edit(MAXIMAL, claim__set=nodes(FREE)), "format: 1 entries"),
    "a leak": (leaks([[1, 4], None]), 1),
    "a leak at the wrong node": (leaks([None, [1, 4]]), "invariant: breaks no row"),
    "null nodes": (PARTLY, 0),
    "empty nodes that are written out": (
        edit(PARTLY, claim__set=nodes(at_most(1), NOTHING, NOTHING)),
        0,
    ),
    "maximal with null nodes": (
        edit(
            PARTLY,
            claim__maximal=True,
            proof__run=as_run(DOOMED),
            proof__maximal=in_turn(3, {0: 1}, {1: 1}, {2: 1}),
        ),
        0,
    ),
    "one null node does not excuse the others": (
        misses(
            claim=about_set(nodes(None, FREE), admissible=True),
            proof={"admissible": {"empty": cover(None, {0: 1})}},
        ),
        "format: malformed",
    ),
    "empty everywhere": (NOWHERE, 1),
    "empty at one node only": (
        edit(NOWHERE, claim__set__nodes__1=FREE, proof__empty__1=None),
        "empty: a node has no contradiction",
    ),
    "close": (CLOSE, 0),
    "close by the other node's width": (
        edit(CLOSE, proof__widths__1=None),
        "deficit: row 3 has the slack -1",
    ),
    "a width outside M": (edit(CLOSE, proof__widths__0__1=[1, 4]), "close: a point fails"),
    "rounded": (read_as(MISSES, M, M_IS_SAFE, M_IS_SAFE), 0),
    "rounded, with a point less": (read_as(MISSES, M, M_IS_SAFE, HALF_SHOWN), 0),
    "rounded, with null nodes": (read_as(DOOMED, PART, PART_IS_SAFE, None), 0),
}

# The child of row 1 is 8x <= 24 at node 0. The stretched rows are 2x <= 6 and 5x <= 36.
BRACKETED = misses(
    claim=bracket("bracketed", INNER, [["0"], ["0"]], "1/5", 2),
    proof=INNER_IS_SAFE
    | {
        "outer": [child(1)],
        "gap": derived(cover(3, {2: 1}, 4), cover(4, {1: 5})),
        "facets": [[1, 3], [1, 7]],
    },
)
PART_IS_M = edit(
    DOOMED,
    claim=bracket("determined", PART, [["0"], None, None], "0"),
    proof=PART_IS_SAFE | {"outer": [child(1, 1)], "gap": in_turn(4, {0: 1}, {1: 1}, {3: 1})},
)
NONE_LEFT = edit(PART_IS_M, problem=ALL_EMPTY["problem"], claim=bracket("empty"))


def stated(node):
    """The row x <= 3, which holds at node 0 only."""
    outer = [child(1), cover([1, 3], {2: 1}, 8) | {"node": node}]
    return edit(BRACKETED, proof__outer=outer, proof__gap=in_turn(4, {3: 2}, {1: 5}))


BRACKETS = {
    "bracketed": (BRACKETED, 0),
    "a node without a center is not stretched": (
        edit(BRACKETED, claim__center__1=None, proof__gap__covers__1__weights=[1]),
        "gap: row 4 has the slack -1",
    ),
    "a center of the other node": (edit(BRACKETED, claim__center__0=["6"]), "gap: a point fails"),
    "a child of the other node": (edit(BRACKETED, proof__outer=[child(1, 1)]), "format: 0 to 0"),
    "a stated row": (stated(0), 0),
    "a stated row at the wrong node": (stated(1), "outer: may not be used"),
    "null nodes": (PART_IS_M, 0),
    "null nodes, by the wrong child": (edit(PART_IS_M, proof__outer=[child(1)]), "gap: may not"),
    "an outer bound": (edit(PART_IS_M, claim=bracket("undetermined", PART)), 3),
    "empty": (NONE_LEFT, 1),
    "empty at two nodes of three": (edit(NONE_LEFT, problem=DOOMED["problem"]), "gap: misses"),
}


def analysed(proof, system=MISSES, **verdicts):
    return edit(system, claim=analysis(**verdicts), proof=proof)


def quadratic(*P):
    return analysed({"quadratic": [v and [[v]] for v in P]}, stable=True, rate_upper="3/4")


def polytope(rate):
    closure = in_turn(4, {0: 1}, {2: 1}, {1: 1}, {3: 1}, {0: 8}, {1: 8})
    proof = {"polytope": {"radii": ["1"], "expanded": [0, 1, 2, 3], "closure": closure}}
    return analysed(proof, rate_upper=rate)


RING = switched([2], [[0, 1, 0], [1, 2, 0], [2, 0, 0]], FREE, None, None, None)
ONE_NODE = version_2(
    THEOREM_5,
    problem__switching={"edges": [[0, 0, 0]], "modes": [1]},
    proof__quadratic=[[["1"]]],
    proof__inner=SAFE | {"set": nodes(SMALL), "nonempty": [ZERO]},
    proof__bounded__box__node=0,
)
ANALYSES = {
    "a cycle": (analysed({"growth": [1, 2]}, rate_lower="0.7"), 3),  # Its product is 1/2.
    "a slower cycle": (analysed({"growth": [1, 2]}, rate_lower="0.71"), "growth: more slowly"),
    "no cycle": (analysed({"growth": [1]}, stable=False, rate_lower="2"), "growth: not a cycle"),
    "a ring": (analysed({"growth": [1, 2, 0]}, RING, stable=False, rate_lower="2"), 1),
    "a ring backwards": (analysed({"growth": [2, 1, 0]}, RING, rate_lower="2"), "growth: a cycle"),
    "a P for each node": (quadratic("8", "1"), 3),  # 9/16 * 8 > 4 and 9/16 > 8/16.
    "these P swapped": (quadratic("1", "8"), "contraction: matrix 1 is too large"),
    "too small a second P": (quadratic("9", "1"), "contraction: matrix 2 is too large"),
    "a negative second P": (quadratic("8", "-1"), "contraction: not positive definite"),
    "a null P": (quadratic("8", None), "format: 1 entries"),
    "a polytope": (polytope("2"), 3),
    "too small a rate for it": (polytope("1"), "closure: row 8 has the slack"),
    "the origin at all nodes": (analysed({"run": as_run(MISSES)}, origin=True, nonempty=True), 3),
    "the origin at one node": (analysed({"run": as_run(APART)}, APART, origin=False), 3),
    "falsely at all": (analysed({"run": as_run(DOOMED)}, DOOMED, origin=True), "origin: not shown"),
    "one empty node is no empty M": (
        analysed({"run": as_run(ONE_EMPTY)}, DOOMED, nonempty=False),
        "nonempty: not shown",
    ),
    "an inner set": (edit(ONE_NODE, claim__finitely_determined=None), 3),
    "no Theorem 5": (ONE_NODE, "finitely_determined: not shown"),
    "no ellipsoid": (
        edit(ONE_NODE, proof__inner=GONE, proof__ellipsoid={"rate": "3/4", "P": [[["1/16"]]]}),
        "ellipsoid: not for switching",
    ),
}

TABLES = {
    "graph": GRAPH,
    "nodes": NODES,
    "sets at nodes": SETS,
    "brackets at nodes": BRACKETS,
    "analyses at nodes": ANALYSES,
}
