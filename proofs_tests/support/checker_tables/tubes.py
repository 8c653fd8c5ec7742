"""A tube for the error, and the constraints that it tightens."""

from checker_examples import CROSSED, LINE, PARALLEL, edit, interval, table

from .common import SMALL, in_turn, version_2
from .inputs import PLANT

# The error of LINE stays in [-2, 2], which leaves [-1, 6] of X = [-3, 8] to the nominal state.
TUBE = version_2(
    LINE,
    claim={
        "kind": "tube",
        "set": SMALL,
        "drift": ["0"],
        "tightened": ["6", "1"],
        "rate_upper": None,
    },
    proof={"nonempty": [1, 0], "invariant": CROSSED, "tightened": PARALLEL},
)
DRIFTING = edit(TUBE, problem__W=interval(0, 2), claim__drift=["1"])
DOUBLED = edit(TUBE, problem__X=table(H=[[2], [-1]], h=[16, 3]), claim__tightened=["12", "1"])
UNCERTAIN = edit(  # The second matrix gives the children 0 <= 2.
    TUBE, problem__A=[[["-1/2"]], [["0"]]], proof__invariant=in_turn(2, {1: 1}, {}, {0: 1}, {})
)
PLANAR = edit(  # x+ = (1, 0), which is the drift itself.
    TUBE,
    problem={
        "A": [[["0", "0"], ["0", "0"]]],
        "X": table(H=[[1, 2]], h=[5]),
        "W": table(vertices=[[1, 0]]),
    },
    claim__set=table(H=[[1, 2]], h=[0]),
    claim__drift=["1", "0"],
    claim__tightened=["5"],
    proof={"nonempty": [1, 0, 0], "invariant": in_turn(1, {}), "tightened": in_turn(1, {0: 1})},
)


def tube(**changes):
    return edit(TUBE, **changes)


def stable(rate):
    return tube(claim__rate_upper=rate, proof__quadratic=[["1"]])


def lower_bound(bound, tightened):
    return tube(problem__X__lower=[bound], claim__tightened__1=tightened)


TUBES = {
    "a tube": (TUBE, 0),
    "in version 1": (tube(format__version=1), "format: the claim is"),
    "with inputs": (tube(problem=PLANT["problem"]), "format: the claim is"),
    "with switching": (
        tube(problem__switching={"edges": [[0, 0, 0]], "modes": [1]}),
        "format: the claim is",
    ),
    "another key": (tube(claim__facets=2), "format: the claim is"),
    "a point outside": (tube(proof__nonempty=[1, 3]), "nonempty: a point fails"),
    "too narrow": (tube(claim__set=interval(-1, 1)), "invariant: the slack -1"),
    "tightened too little": (tube(claim__tightened__0="7"), "tightened: row 2 has the slack -1"),
    "tightened more": (tube(claim__tightened__0="5"), 0),
    "a constraint left out": (tube(claim__tightened=["6"]), "format: 1 entries, not 2"),
    "X as it is written": (DOUBLED, 0),
    "tightened too little for that": (
        edit(DOUBLED, claim__tightened__0="14"),
        "tightened: the slack -1",
    ),
    "it touches X": (lower_bound("-2", "0"), 0),
    "it leaves X": (lower_bound("-1", "-1"), 0),
    "it leaves X by less than 1": (lower_bound("-1.5", "-0.5"), 0),
    "no constraints": (
        tube(problem__X=table(H=[], h=[]), claim__tightened=[], proof__tightened=in_turn(2)),
        0,
    ),
    "a drift": (DRIFTING, 0),
    "the drift left out": (edit(DRIFTING, claim__drift=["0"]), "invariant: the slack -2"),
    "the drift reversed": (edit(DRIFTING, claim__drift=["-1"]), "invariant: the slack -4"),
    "a drift of a half": (
        tube(
            problem__W=interval("-1/2", "3/2"),
            claim__drift=["1/2"],
            proof__invariant=in_turn(2, {1: 2}, {0: 2}),
        ),
        0,
    ),
    "a drift in two states": (tube(claim__drift=["0", "0"]), "format: 2 entries, not 1"),
    "two matrices": (UNCERTAIN, 0),
    "too large a second matrix": (edit(UNCERTAIN, problem__A__1=[["1"]]), "invariant: row 3"),
    "stable": (stable("3/5"), 0),
    "a rate of 1": (stable("1"), 0),
    "a drift in one state of two": (PLANAR, 0),
    "a negative rate": (stable("-3/5"), "format: not positive"),
    "a rate of 0": (stable("0"), "format: not positive"),
    "a false rate": (stable("2/5"), "contraction: too large"),
}

TABLES = {"tube": TUBES}
