"""Verdicts on an ellipsoid. Most of the true ones have no room to spare."""

from fractions import Fraction
from math import lcm

import numpy as np
from checker_examples import GONE, ball, certificate, cover, derived, edit, interval, table, text

from .common import HAIR, at_most, child, in_turn
from .inputs import PLANT

NUDGE = 1 + Fraction(1, 10**6)


def exact(values):
    return np.vectorize(Fraction, otypes=[object])(np.array(values, dtype=object))


def squares(Q):
    """An exact LDL' factorisation, which passes over a pivot that is not positive."""
    weights, lines = [], []
    for k in range(len(Q)):
        if Q[k, k] > 0:
            line = Q[k] * (d := lcm(*(v.denominator for v in Q[k])))
            weights.append(1 / (Q[k, k] * d * d))
            lines.append([*map(int, line)] if any(line[:k]) else [*map(int, line[k:])])
            Q = Q - weights[-1] * np.outer(line, line)
    return {"weights": text(weights), "lines": lines}


def inverse(P, bound):
    unit = np.eye(len(P), dtype=int)
    block = exact(np.block([[exact(P), unit], [unit, exact(bound)]]))
    return {"bound": text(exact(bound).tolist()), "squares": squares(block)}


class Shape:
    """The image of the unit ball under x = M y + c, and proofs about it."""

    def __init__(self, M, M_inverse, c):
        self.M, self.back, self.c = exact(M), exact(M_inverse), exact(c)
        self.P = self.back.T @ self.back

    def claim(self, A, X, W, admissible=None, invariant=None, support=None, **proof):
        claim = {"kind": "ellipsoid", "P": text(self.P.tolist()), "center": text([*self.c])}
        claim |= {"admissible": admissible, "invariant": invariant}
        proof = {key.removesuffix("_proof"): value for key, value in proof.items()}
        proof["inverse"] = inverse(self.P, self.M @ self.M.T)
        document = certificate([exact(v).tolist() for v in A], X, W, claim, proof, support)
        return edit(document, format__version=3)

    def piece(self, A, w, generators, multipliers, is_ball=False):
        """The S-procedure for A x + w + G z. A is None for a starting region."""
        numbers, g = [*map(Fraction, multipliers)], len(generators)
        drift = exact(w) - self.c + (0 if A is None else exact(A) @ self.c)
        T = exact([drift, *generators, *([] if A is None else exact(A).T)]).T
        Q = -T.T @ self.P @ T
        for k, v in enumerate([1 - sum(numbers), *(numbers[:1] * g if is_ball else numbers[:g])]):
            Q[k, k] += v
        if A is not None:
            Q[1 + g :, 1 + g :] += numbers[-1] * self.P
        return {"multipliers": text(numbers)} | squares(Q)

    def by_points(self, A, points):
        multipliers = [] if A is None else ["1/2"]
        return {"by": "points", "pieces": [self.piece(A, w, [], multipliers) for w in points]}


# x+ = x/2 + w with w in [-1/2, 3/2] maps [-1, 3] onto itself.
SEGMENT, HALF = Shape([[2]], [["1/2"]], [1]), [["1/2"]]
ENDS = [["3/2"], ["-1/2"]]
LINE = SEGMENT.claim(
    [HALF],
    interval(-1, 3),
    interval("-1/2", "3/2"),
    True,
    True,
    invariant_proof=[SEGMENT.by_points(HALF, ENDS)],
)

# In y, a step halves and turns the unit disc, and W lies in the disc of radius 1/2.
TILTED = Shape([[2, "1/3"], [0, 1]], [["1/2", "-1/6"], [0, 1]], ["1/7", -2])
UPRIGHT = Shape([[2, 0], [0, "1/3"]], [["1/2", 0], [0, 3]], ["1/7", -2])
TURN = exact([["3/10", "-2/5"], ["2/5", "3/10"]])
FREE = table(H=[], h=[])
SIDES = [["3/10", 0], [0, "2/5"]]
CORNERS = [["3/10", "2/5"], ["3/10", "-2/5"], ["-3/10", "2/5"], ["-3/10", "-2/5"]]
RADII = [["1/2", 0], [0, "1/2"]]
TIPS = [["1/2", 0], ["-1/2", 0], [0, "1/2"], [0, "-1/2"]]
SHARES = ["9/50", "8/25", "1/2"]


class Step:
    """That system in x, with W scaled about its middle by a factor."""

    def __init__(self, shape=TILTED, factor=1):
        self.shape, self.A = shape, shape.M @ TURN @ shape.back
        self.middle, self.M = shape.c - self.A @ shape.c, factor * shape.M

    def columns(self, generators):
        return [self.M @ exact(g) for g in generators]

    def points(self, offsets):
        return [[*self.middle + v] for v in self.columns(offsets)]

    def ball(self, generators, p):
        return ball([*self.middle], exact(self.columns(generators)).T.tolist(), p)

    def box(self):
        upper, *_, lower = self.points(CORNERS)
        return table(lower=lower, upper=upper)

    def invariant(self, W, image):
        hints = {"bits": 8, "maximisers": []}
        return self.shape.claim([self.A], FREE, W, None, True, hints, invariant_proof=[image])

    def by_points(self, W, offsets):
        return self.invariant(W, self.shape.by_points(self.A, self.points(offsets)))

    def by(self, by, W, generators, multipliers):
        columns = self.columns(generators)
        piece = self.shape.piece(self.A, self.middle, columns, multipliers, by == "ball")
        return self.invariant(W, {"by": by, "pieces": [piece]})

    def escape(self, W, w, y=("3/5", "-4/5")):
        """The usual start is turned to (1/2, 0)."""
        start = self.shape.M @ exact(y) + self.shape.c
        proof = {"point": point(start), "matrix": 0, "w": w}
        return edit(self.invariant(W, None), claim__invariant=False, proof__invariant=proof)


def point(x):
    d = lcm(*(v.denominator for v in exact(x)))
    return [d, *(int(v * d) for v in exact(x))]


def forms_of_W(factor):
    tilted, upright = Step(TILTED, factor), Step(UPRIGHT, factor)
    vertices = table(vertices=tilted.points(CORNERS[:3]))
    return {
        "vertices": tilted.by_points(vertices, CORNERS[:3]),
        "the corners of a box": upright.by_points(upright.box(), CORNERS),
        "the sides of a box": upright.by("generators", upright.box(), SIDES, SHARES),
        "the corners of a zonotope": tilted.by_points(tilted.ball(SIDES, "inf"), CORNERS),
        "a zonotope": tilted.by("generators", tilted.ball(SIDES, "inf"), SIDES, SHARES),
        "the tips of a 1-norm ball": tilted.by_points(tilted.ball(RADII, 1), TIPS),
        "a 1-norm ball": tilted.by("ball", tilted.ball(RADII, 1), RADII, ["1/2", "1/2"]),
        "a 2-norm ball": tilted.by("ball", tilted.ball(RADII, 2), RADII, ["1/2", "1/2"]),
        "a 2-norm ball in its box": tilted.by_points(tilted.ball(SIDES, 2), CORNERS),
        "a 3-norm ball": tilted.by("generators", tilted.ball(SIDES, 3), SIDES, SHARES),
    }


TIGHT, STEP, LARGER = forms_of_W(1), Step(), Step(TILTED, NUDGE)
DISC = TIGHT["a 2-norm ball"]
ROWS = table(H=[[2], [-2]], h=[3, 1])
BOXED = {"within": interval("-1/2", "3/2"), "inclusion": in_turn(2, {0: 1}, {1: 1})}
HULL = {
    "within": table(vertices=ENDS),
    "hull": [{"vertex": 0, "rows": [0]}, {"vertex": 1, "rows": [1]}],
}


def line(**changes):
    return edit(LINE, **changes)


def halfspaces(W, evidence):
    image = LINE["proof"]["invariant"][0] | evidence
    return line(problem__W=W, support={"maximisers": []}, proof__invariant=[image])


def with_piece(**piece):
    """x+ = 0 in the unit interval, for which the matrix is diag(1 - lambda, lambda)."""
    image = {
        "by": "points",
        "pieces": [{"multipliers": ["1/2"], "weights": [], "lines": []} | piece],
    }
    return UNIT.claim([[[0]]], FREE, None, None, True, invariant_proof=[image])


def remainder(P, bound):
    """[[P, 1], [1, bound]] without any square."""
    evidence = {"bound": [bound], "squares": {"weights": [], "lines": []}}
    return edit(UNIT.claim([[[0]]], FREE, None), claim__P=[P], proof__inverse=evidence)


UNIT = Shape([[1]], [[1]], [0])
FLAT = Step(UPRIGHT)
FLAT_BOX = edit(FLAT.box(), lower__1=str(FLAT.middle[1]), upper__1=str(FLAT.middle[1]))
LEAVES = "invariant: leave too much"

SQUARES = {
    "a diagonal needs none": (with_piece(), 3),
    "a zero on the diagonal": (with_piece(multipliers=["0"]), 3),
    "a weight of 0": (with_piece(weights=["0"], lines=[[1, 1]]), 3),
    "a short line ends the long one": (
        with_piece(multipliers=["1"], weights=["1"], lines=[[1]]),
        3,
    ),
    "a negative diagonal": (with_piece(weights=["3/2"], lines=[[1, 0]]), LEAVES),
    "a negative weight": (
        with_piece(weights=["0", "-1"], lines=[[1], [1]]),
        "invariant: negative weight",
    ),
    "a long line": (with_piece(weights=["0"], lines=[[0, 0, 1]]), "format: more than 2"),
    "a weight too many": (with_piece(weights=["0"]), "format: 1 entries, not 0"),
    "the largest remainder": (remainder(["1/3"], ["12"]), 3),
    "a larger one": (remainder(["1/3"], ["11"]), "definite: leave too much in line 1"),
    "two negative entries": (remainder(["-2"], ["-2"]), "definite: leave too much in line 0"),
    "the least negative entries": (remainder(["-1"], ["-1"]), "definite: in line 0"),
    "a remainder of order 3": (
        edit(
            with_piece(multipliers=["1/3", "1/3"], weights=["1/11"], lines=[[1, 1]]),
            problem__W=ball([0], [[0]], "inf"),
            proof__invariant__0__by="generators",
        ),
        LEAVES,
    ),
    "a singular P": (remainder(["0"], ["100"]), "definite: leave too much"),
}

INVARIANT = {
    "both verdicts": (LINE, 0),
    "long numbers": (
        line(
            problem__A=[[[str(HAIR)]]],
            problem__X=interval(-9, 9),
            problem__W=table(vertices=[[1 + HAIR]]),
            proof__inverse=inverse([["1/4"]], [[4 + HAIR]]),
            proof__invariant=[SEGMENT.by_points([[HAIR]], [[1 + HAIR]])],
        ),
        0,
    ),
    **{name: (document, 3) for name, document in TIGHT.items()},
    **{f"{name}, enlarged": (document, LEAVES) for name, document in forms_of_W(NUDGE).items()},
    "a flat side is no generator": (FLAT.by("generators", FLAT_BOX, SIDES[:1], SHARES[::2]), 3),
    "a 1-norm ball without generators": (
        STEP.by_points(ball([*STEP.middle], [[], []], 1), [[0, 0]]),
        3,
    ),
    "a ball of one generator": (
        STEP.by("ball", STEP.ball(RADII[:1], 2), RADII[:1], ["1/2", "1/2"]),
        3,
    ),
    "a zonotope as a ball": (edit(DISC, problem__W__p="inf"), "format: not inside a 2-norm"),
    "a 3-norm ball as a ball": (edit(DISC, problem__W__p="3"), "format: not inside a 2-norm"),
    "a box as a ball": (line(proof__invariant__0__by="ball"), "format: not inside a 2-norm"),
    "vertices by generators": (
        edit(TIGHT["vertices"], proof__invariant__0__by="generators"),
        "format: vertices cannot",
    ),
    "taken by nothing": (line(proof__invariant__0__by="sides"), "format: a set cannot"),
    "a corner left out": (line(proof__invariant__0__pieces__1=GONE), "format: 1 entries, not 2"),
    "the corners of 200 generators": (
        line(problem__W=ball([0], [[1] * 200], "inf")),
        "format: 2 entries, not",
    ),
    "a vertex left out": (
        edit(TIGHT["vertices"], proof__invariant__0__pieces__2=GONE),
        "format: 2 entries, not 3",
    ),
    "a negative multiplier": (
        edit(DISC, proof__invariant__0__pieces__0__multipliers=["-1", "1"]),
        "invariant: multiplier is negative",
    ),
    "multipliers above 1": (with_piece(multipliers=["2"]), LEAVES),
    "a multiplier too many": (with_piece(multipliers=["0", "0"]), "format: 2 entries, not 1"),
    "a second matrix without a proof": (
        line(problem__A=[HALF, [["1"]]]),
        "format: 1 entries, not 2",
    ),
    "a second matrix": (
        line(problem__A=[HALF, [["1"]]], proof__invariant=LINE["proof"]["invariant"] * 2),
        LEAVES,
    ),
    "half-spaces in a box": (halfspaces(ROWS, BOXED), 0),
    "half-spaces beyond the box": (halfspaces(edit(ROWS, h__0="5"), BOXED), "within: slack -2"),
    "half-spaces in their vertices": (halfspaces(ROWS, HULL), 0),
    "half-spaces beyond the vertices": (
        halfspaces(edit(ROWS, h__0="5"), HULL),
        "hull: do not meet",
    ),
    "a vertex beyond the half-spaces": (
        halfspaces(table(H=[[2], [-2], [1]], h=[3, 1, 1]), HULL),
        "hull: a point fails",
    ),
    "half-spaces in half-spaces": (
        halfspaces(ROWS, BOXED | {"within": ROWS}),
        "format: a set has the keys",
    ),
}


def escapes(step):
    """W reaches (1/2, 0) in y, times the step's factor."""
    upright = Step(UPRIGHT, step.M[1, 1])
    corner, lower = upright.points([TIPS[0], ["-1/2", -1]])
    return {
        "a vertex": step.escape(table(vertices=step.points(TIPS[::-1])), 3),
        "a box": upright.escape(table(lower=lower, upper=corner), point(corner)),
        **{f"p = {p}": step.escape(step.ball(RADII, p), [7, 7, 0]) for p in (1, 2, 3, "inf")},
    }


def beyond(p, z):
    return Step(TILTED, 4).escape(Step(TILTED, 4).ball(RADII, p), z)


def leaving(W, w, start=3, **changes):
    evidence = {"point": [1, start], "matrix": 0, "w": w}
    document = line(claim__invariant=False, problem__W=W, proof__invariant=evidence)
    return edit(document, support={"maximisers": []}, **changes)


NOT_IN_W, WIDE = "invariant: not shown to be in W", interval(0, 2)
ESCAPES = {
    **{name: (document, 1) for name, document in escapes(LARGER).items()},
    **{
        f"{name}, onto the boundary": (document, "invariant: the successor is in")
        for name, document in escapes(STEP).items()
    },
    "on the 1-norm ball": (beyond(1, [7, 3, -4]), 1),
    "beyond the 1-norm ball": (beyond(1, [6, 3, -4]), NOT_IN_W),
    "on the 2-norm ball": (beyond(2, [5, 3, -4]), 1),
    "beyond the 2-norm ball": (beyond(2, [5, 4, -4]), NOT_IN_W),
    "in the 3-norm ball": (beyond(3, [13, 10, -10]), 1),
    "beyond the 3-norm ball": (beyond(3, [12, 10, -10]), NOT_IN_W),
    "on the cube": (beyond("inf", [1, 1, -1]), 1),
    "beyond the cube": (beyond("inf", [4, 3, -5]), NOT_IN_W),
    "a z over 0": (beyond("inf", [0, 0, 0]), NOT_IN_W),
    "a zonotope without generators": (leaving(ball([2], [[]], "inf"), [1]), 1),
    "half-spaces": (leaving(table(H=[[1]], h=[2]), [1, 2]), 1),
    "a w beyond the box": (leaving(interval(0, 1), [1, 2]), "invariant: a point fails"),
    "a start outside": (leaving(interval(0, 1), [1, 1], 5), "invariant: not in the ellipsoid"),
    "no such matrix": (leaving(WIDE, [1, 2], proof__invariant__matrix=1), "invariant: no move has"),
}


def limited(H, h, verdict=True, **proof):
    return TILTED.claim([TURN], table(H=H, h=h), None, verdict, **proof)


# 3x + 7y is 6 y_1 + 8 y_2 - 95/7, and so reaches -25/7 at y = (3/5, 4/5).
TOUCH, MEETS = point(TILTED.M @ exact(["3/5", "4/5"]) + TILTED.c), "admissible: not shown to meet"
ADMISSIBLE = {
    "a row that touches": (limited([[3, 7]], ["-25/7"]), 3),
    "a row that cuts": (limited([[3, 7]], [Fraction(-25, 7) * NUDGE]), MEETS),
    "a row far beyond the center": (limited([[3, 7]], [-100]), MEETS),
    "a row just beyond the center": (UNIT.claim([[[0]]], at_most(-1), None, True), MEETS),
    "a row without a normal": (limited([[0, 0]], [0]), 3),
    "a point beyond a row": (limited([[3, 7]], [-4], False, admissible_proof=TOUCH), 1),
    "a point on a row": (
        limited([[3, 7]], ["-25/7"], False, admissible_proof=TOUCH),
        "admissible: breaks no row",
    ),
    "a point outside": (
        line(claim__admissible=False, proof__admissible=[1, 4]),
        "admissible: not in the ellipsoid",
    ),
    "a bound below the inverse": (
        line(problem__X=interval(0, 2), proof__inverse=inverse([["1/4"]], [[1]])),
        "definite: leave too much",
    ),
    "a P that is not symmetric": (edit(DISC, claim__P__0__1="0"), "definite: not symmetric"),
    "a bound that is not": (edit(DISC, proof__inverse__bound__0__1="0"), "definite: not symmetric"),
    "no verdict": (line(claim__admissible=None, claim__invariant=None), 3),
    "in version 2": (line(format__version=2), "format: the claim is"),
    "with inputs": (line(problem=PLANT["problem"]), "format: the claim is"),
}

# The second mode is x+ = -x/2 + w with w in [1/2, 5/2]. No edge has the third.
FLIP = [["-1/2"]]
GRAPH = line(
    problem__A=[HALF, FLIP, [["9"]]],
    problem__W=[interval("-1/2", "3/2"), interval("1/2", "5/2"), WIDE],
    problem__X=[interval(-1, 4), interval(-2, 3)],
    problem__switching={"edges": [[0, 1, 0], [1, 0, 1]], "modes": [1, 1, 1]},
    support=[{}] * 3,
    proof__invariant=[
        *LINE["proof"]["invariant"],
        SEGMENT.by_points(FLIP, [["5/2"], ["1/2"]]),
        None,
    ],
)


def by_mode(matrix, **changes):
    evidence = {"point": [1, -1], "matrix": matrix, "w": [1, 3 if matrix == 1 else 0]}
    return edit(GRAPH, claim__invariant=False, proof__invariant=evidence, **changes)


SWITCHING = {
    "two nodes": (GRAPH, 0),
    "beyond X at the second node": (edit(GRAPH, problem__X__1=WIDE), MEETS),
    "a point beyond it": (
        edit(GRAPH, problem__X__1=WIDE, claim__admissible=False, proof__admissible=[1, 3]),
        1,
    ),
    "the W of another mode": (edit(GRAPH, problem__W__1=interval("-1/2", "3/2")), LEAVES),
    "a step by the second mode": (by_mode(1, problem__W__1=interval(0, 3)), 1),
    "a step by a mode without an edge": (by_mode(2), "invariant: no move has the matrix 2"),
}


def starting(document, lower, upper, by="points", point=(1, 1)):
    region, half = interval(lower, upper), Fraction(upper - lower, 2)
    image = SEGMENT.by_points(None, [[upper], [lower]])
    if by == "generators":
        image = {"by": by, "pieces": [SEGMENT.piece(None, [lower + half], [[half]], [half / 2])]}
    evidence = {"point": [*point], "within": region, "inclusion": BOXED["inclusion"]} | image
    return edit(document, problem__initial=region, claim__initial=True, proof__initial=evidence)


def unsafe(start, **outer):
    evidence = {"point": [1, start]} | outer
    region = {"problem__initial": interval(0, 9), "problem__X": interval(-1, 7)}
    return line(
        **region,
        problem__A=[[["-1/2"]]],
        claim__invariant=None,
        claim__initial=False,
        proof__initial=evidence,
    )


AT_NODES = [[1, 1], None]
REGIONS = {
    "by its corners": (starting(LINE, -1, 3), 0),
    "a corner outside": (starting(LINE, -1, 4), "initial: leave too much"),
    "by its sides": (starting(LINE, 0, 3, "generators"), 0),
    "a side outside": (starting(LINE, 0, 4, "generators"), "initial: leave too much"),
    "beyond its box": (
        edit(starting(LINE, -1, 3), problem__initial=interval(-1, 4)),
        "within: the slack -1",
    ),
    "by its vertices": (
        edit(
            starting(LINE, -1, 3),
            proof__initial__within=table(vertices=[[3], [-1]]),
            proof__initial__hull=HULL["hull"],
        ),
        0,
    ),
    "at every node": (starting(GRAPH, -1, 3, point=AT_NODES), 0),
    "a row of the second node": (
        edit(
            starting(GRAPH, -1, 3, point=AT_NODES),
            proof__initial__inclusion=derived(cover(2, {0: 1}), cover(3, {3: 1})),
        ),
        "within: may not be used",
    ),
    "in an ellipsoid that is not known to be invariant": (
        starting(line(claim__invariant=None), -1, 3),
        "initial: no safe set",
    ),
    "beyond a root": (unsafe(8), 1),
    "beyond an outer row": (unsafe(2, outer=[child(1)]), 1),
    "within the roots": (unsafe(7), "initial: breaks no row"),
}

TABLES = {
    "squares": SQUARES,
    "invariant ellipsoid": INVARIANT,
    "step out of an ellipsoid": ESCAPES,
    "admissible ellipsoid": ADMISSIBLE,
    "ellipsoid with switching": SWITCHING,
    "region in an ellipsoid": REGIONS,
}
