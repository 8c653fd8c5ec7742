"""The file, and the support function of W."""

from fractions import Fraction

from checker_examples import (
    GONE,
    LINE,
    ball,
    edit,
    interval,
    line,
    on_line,
    supported,
    table,
)

from .common import HAIR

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
    "version 4": (line(format__version=4), "format: unknown"),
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

TABLES = {
    "format": FORMAT,
    "support": SUPPORT,
}
