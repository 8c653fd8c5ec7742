"""Claims about a given set, and rounded sets."""

from checker_examples import (
    GONE,
    OUTER_RUN,
    TRIANGLE,
    cover,
    derived,
    edit,
    ends,
    interval,
    on_line,
    polygon,
    rounded,
    table,
)

from .common import BOTH, LARGE, SMALL, VOID, YES, M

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

TABLES = {
    "admissible": ADMISSIBLE,
    "invariant": INVARIANT,
    "maximal": MAXIMAL,
    "hull": HULL,
    "close": CLOSE,
    "rounded": ROUNDED,
}
