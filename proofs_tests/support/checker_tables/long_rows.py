"""Trimmed rows, and covers by a contradiction."""

from checker_examples import (
    DRIFT,
    GONE,
    LINE,
    analysis,
    box,
    cover,
    derived,
    edit,
    interval,
    mrpi,
    on_line,
)

from .common import BOTH, SMALL, VOID, as_run, version_2

# LINE with the gain -N/D, which is just beyond -1/2. The rows are 0: x <= 8, 1: -x <= 3,
# 2: -N x <= 7 D, 3: N x <= 2 D and 4: -N^2 x <= D (2 D - N). Row 3 is trimmed to 2^509 x <= 2^511.
N, D = 2**599 + 1, 2**600
IN_X, IN_M = box([4], {0: 2}, {1: 2}), box([4], {3: 2}, {1: 2})
TRIMMED = version_2(
    LINE,
    problem__A=[[[f"-{N}/{D}"]]],
    proof__trim={"whole": []},
    proof__closure=derived(cover(2, {1: 1}, box=0), cover(4, {1: 1}, box=0), boxes=[IN_X]),
    proof__facets__boxes=[IN_M],
    proof__facets__covers=[cover(0, {3: 1}, box=0)],
)
EXACTLY = edit(TRIMMED, proof__closure__covers__0=cover(2, {1: N}))
TWICE = edit(
    TRIMMED,
    proof__expanded=[0, 1, 3, 3],
    proof__closure__covers=[cover(row, {1: 1}, box=0) for row in (2, 4, 5)],
)
ON_THE_EDGE = edit(TRIMMED, proof__nonempty=[hex(N), hex(2 * D)])
WHOLE = "trim: needed whole"


def inside(x):
    """A point x / d for which row 3 allows x = 2^511, with its dropped bits counted as 1."""
    return edit(TRIMMED, proof__nonempty=[hex(2**509 + 1), hex(x)])


def beyond(x):
    """A point x / d for which row 3 may hold up to x = 2^511 + 1, whatever bits it has lost."""
    return edit(TRIMMED, proof__index=[hex(2**509 - 1), hex(x)])


def wide_box(exponent):
    return edit(TRIMMED, proof__facets__boxes=[IN_M, IN_M | {"exponents": [exponent]}])


def far_bound(upper):
    """Row 2 is -x <= 2 (upper - 1), and has an exact cover."""
    return version_2(LINE, problem__X__upper=[str(upper)], proof__trim={"whole": []})


TRIM = {
    "short covers and points": (TRIMMED, 0),
    "an exact cover of a trimmed row": (EXACTLY, WHOLE),
    "an exact cover of a whole row": (edit(EXACTLY, proof__trim__whole=[2]), 0),
    "another row is whole": (edit(EXACTLY, proof__trim__whole=[3]), WHOLE),
    "version 1 trims nothing": (edit(EXACTLY, format__version=1), 0),
    "no trim is asked for": (edit(EXACTLY, proof__trim=GONE), 0),
    "a trimmed premise": (edit(TRIMMED, proof__facets__covers=[cover(0, {3: 1}, N)]), WHOLE),
    "a false short cover": (
        edit(TRIMMED, proof__closure__covers__1=cover(3, {0: 1}, box=0)),
        "closure: row 3 has the slack",
    ),
    "a second expansion": (TWICE, WHOLE),
    "a second expansion of a whole row": (edit(TWICE, proof__trim__whole=[3]), 0),
    "512 bits stay whole": (far_bound(2**511), 0),
    "513 bits do not": (far_bound(2**511 + 1), WHOLE),
    "a point on a trimmed row": (ON_THE_EDGE, "nonempty: a point fails"),
    "a point on a whole row": (edit(ON_THE_EDGE, proof__trim__whole=[3]), 0),
    "a point on the leading bits": (edit(TRIMMED, proof__nonempty=[1, 4]), "nonempty: fails"),
    "the last point that is surely inside": (inside(2**511), 0),
    "the next point": (inside(2**511 + 1), "nonempty: a point fails"),
    "the first point that is surely outside": (beyond(2**511 + 2), 0),
    "the point before it": (beyond(2**511 + 1), "index: breaks no row"),
    "units 451 bits apart": (wide_box(451), 0),
    "units 452 bits apart": (wide_box(452), "trim: 452 bits apart"),
    "a whole row that is no position": (edit(TRIMMED, proof__trim__whole=[-1]), "format: -1"),
    "an expanded row that is no position": (edit(TRIMMED, proof__expanded=[True]), "format: True"),
    "the run of an analysis": (
        edit(TRIMMED, claim=analysis(nonempty=True, origin=True), proof={"run": as_run(TRIMMED)}),
        3,
    ),
    "closeness needs the rows whole": (
        version_2(
            on_line(SMALL, {"run": as_run(TRIMMED), "widths": [[1, 0]]}, close="1"),
            problem=TRIMMED["problem"],
        ),
        WHOLE,
    ),
}

ABSURD = derived(*(cover(row, {0: 1, 1: 1}, box="empty") for row in (2, 3)))
NO_STATES = version_2(
    LINE,
    problem__X=VOID,
    claim=mrpi("empty", 0, 0),
    proof={"expanded": [0, 1], "closure": ABSURD, "empty": BOTH},
)
EMPTY_COVERS = {
    "in a closure": (NO_STATES, 1),
    "in version 1": (edit(NO_STATES, format__version=1), "format: not an integer"),
    "of one point": (edit(NO_STATES, problem__X=interval(8, 8)), "empty: the slack -1"),
    "that misses": (edit(NO_STATES, proof__closure__covers__0__weights=[2, 1]), "empty: misses"),
    "another word": (edit(NO_STATES, proof__closure__covers__0__box="void"), "format: 'void'"),
    "from deeper rows": (
        version_2(DRIFT, proof__closure=derived(cover(3, {4: 1, 1: 1}, box="empty"))),
        "closure: deeper row",
    ),
    "a contradiction that is not needed goes unread": (version_2(LINE, proof__empty=None), 0),
    "in an inclusion": (version_2(on_line(VOID, {"admissible": ABSURD}, admissible=True)), 3),
}

TABLES = {"trim": TRIM, "empty covers": EMPTY_COVERS}
