"""The verdict on a starting region, for each kind of claim that can give one."""

from checker_examples import (
    DRIFT,
    GONE,
    LINE,
    OUTER,
    PARALLEL,
    ROOT_2,
    SAFE,
    cover,
    derived,
    edit,
    interval,
    on_line,
    rounded,
    table,
)

from . import inputs
from .common import BOTH, SMALL, VOID, YES, M, at_most, bracket, child, in_turn
from .switching import MISSES


def starting(document, region, verdict, **evidence):
    changes = {"proof__initial": evidence} if evidence else {}
    return edit(
        document, format__version=3, problem__initial=region, claim__initial=verdict, **changes
    )


def inside(document, region, inclusion, point=(1, 0)):
    return starting(document, region, True, point=[*point], inclusion=inclusion)


def outside(document, region, point, **outer):
    return starting(document, region, False, point=point, **outer)


# M of LINE is [-3, 4], with the facets -x <= 3 and x <= 4 in this order.
IN_M = in_turn(2, {1: 1}, {0: 1})
SAFE_REGION = inside(LINE, SMALL, IN_M)
WIDE = interval(-2, 5)
UNSAFE_REGION = outside(LINE, WIDE, [1, 5])
BRACKET = edit(LINE, claim=bracket("bracketed", SMALL, ["0"]), proof=SAFE)
STEERABLE = edit(inputs.PLANT, claim=bracket("bracketed", SMALL, ["0"]))
UNIT = interval(-1, 1)

SAFE_REGIONS = {
    "inside M": (SAFE_REGION, 0),
    "M itself": (inside(LINE, M, IN_M), 0),
    "a single point": (inside(LINE, interval(0, 0), IN_M), 0),
    "inside the kept rows": (
        inside(edit(LINE, claim__facets=None), SMALL, in_turn(2, {0: 1}, {1: 1}, {0: 1})),
        0,
    ),
    "inside X alone": (inside(LINE, WIDE, IN_M), "initial: row 3 has the slack -1"),
    "a row without a cover": (
        inside(LINE, WIDE, derived(cover(2, {1: 1}))),
        "initial: row 3 has no cover",
    ),
    "a row from itself": (inside(LINE, WIDE, in_turn(2, {1: 1}, {3: 1})), "initial: may not be"),
    "an empty region": (inside(LINE, VOID, {"empty": BOTH}), "initial: a point fails"),
    "inside an outer bound": (
        inside(OUTER, SMALL, in_turn(2, {0: 1}, {1: 1}, {0: 1})),
        "initial: no safe set",
    ),
    "inside a safe set": (inside(BRACKET, UNIT, PARALLEL), 0),
    "beyond the safe set": (inside(BRACKET, M, PARALLEL), "initial: the slack -2"),
    "inside a rounded set": (inside(rounded(1, []), UNIT, in_turn(2, {0: 1})), 0),
    "beyond a rounded set": (
        inside(rounded(1, []), SMALL, in_turn(2, {0: 1})),
        "initial: the slack -1",
    ),
    "with inputs": (inside(STEERABLE, UNIT, PARALLEL), 0),
    "with inputs, beyond C": (inside(STEERABLE, M, PARALLEL), "initial: the slack -2"),
}

UNSAFE_REGIONS = {
    "a point beyond M": (UNSAFE_REGION, 1),
    "a point on its boundary": (outside(LINE, WIDE, [1, 4]), "initial: breaks no row"),
    "a point that is no start": (outside(LINE, SMALL, [1, 5]), "initial: a point fails"),
    "beyond an outer bound": (outside(OUTER, WIDE, [1, 5]), 1),
    "beyond an empty M": (outside(DRIFT, UNIT, [1, 0]), 1),
    "beyond a safe set alone": (outside(BRACKET, M, [1, 4]), "initial: breaks no row"),
    "beyond an outer row": (outside(BRACKET, WIDE, [1, 5], outer=[child(1)]), 1),
    "beyond a root": (outside(BRACKET, interval(0, 9), [1, 9], outer=[]), 1),
    "within the outer rows": (
        outside(BRACKET, M, [1, 4], outer=[child(1)]),
        "initial: breaks no row",
    ),
    "beyond a row that does not follow": (
        outside(BRACKET, M, [1, 4], outer=[cover([1, 3], {0: 1})]),
        "outer: the slack -5",
    ),
    "within an irrational offset's interval": (
        outside(
            edit(ROOT_2, claim=OUTER["claim"], proof=OUTER["proof"]), interval(0, "3.1"), [10, 31]
        ),
        "initial: breaks no row",
    ),
    "with inputs, beyond X": (outside(STEERABLE, WIDE, [1, 5]), 1),
    "with inputs, beyond a row that an input can meet": (
        outside(STEERABLE, SMALL, [1, 2], outer=[child(0)]),
        "initial: breaks no row",
    ),
}

# MISSES has x <= 3 at node 0 and x <= 7 at node 1. Its facets are listed with node 1 first.
AT_BOTH = in_turn(2, {1: 1}, {0: 8})
NODES = {
    "safe at every node": (inside(MISSES, at_most(3), AT_BOTH, [[1, 0], None]), 0),
    "safe at one node only": (
        inside(MISSES, at_most(5), AT_BOTH, [None, [1, 0]]),
        "initial: row 3 has the slack -16",
    ),
    "unsafe at one node": (outside(MISSES, at_most(5), [[1, 5], None]), 1),
    "a point at the node where it is safe": (
        outside(MISSES, at_most(5), [None, [1, 5]]),
        "initial: breaks no row",
    ),
    "no point at any node": (outside(MISSES, at_most(5), [None, None]), "initial: no node has"),
}

FORM = {
    "not decided": (starting(LINE, SMALL, None), 3),
    "not decided, where M is empty": (starting(DRIFT, UNIT, None), 1),
    "no verdict": (edit(SAFE_REGION, claim__initial=GONE), 0),
    "no region, in version 3": (edit(LINE, format__version=3), 0),
    "in version 2": (edit(SAFE_REGION, format__version=2), "format: the keys are"),
    "a verdict in version 2": (
        edit(SAFE_REGION, format__version=2, problem__initial=GONE),
        "format: the claim is",
    ),
    "a verdict without a region": (
        edit(SAFE_REGION, problem__initial=GONE),
        "initial: no starting region",
    ),
    "a verdict of 1": (edit(SAFE_REGION, claim__initial=1), "format: the starting region is 1"),
    "no evidence": (starting(LINE, SMALL, True), "format: malformed"),
    "a region in two states": (
        starting(LINE, table(H=[[1, 0]], h=[1]), None),
        "format: 2 entries, not 1",
    ),
    "beside a given set": (
        inside(on_line(SMALL, nonempty=True, **YES), UNIT, PARALLEL),
        "initial: cannot judge",
    ),
}

TABLES = {
    "safe region": SAFE_REGIONS,
    "unsafe region": UNSAFE_REGIONS,
    "region with switching": NODES,
    "form of a region": FORM,
}
