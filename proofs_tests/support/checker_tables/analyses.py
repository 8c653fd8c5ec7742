"""Stability, and the verdicts of an analysis."""

from fractions import Fraction

from checker_examples import (
    DRIFT,
    ELLIPSOID,
    GONE,
    OUTER_RUN,
    POLYTOPE,
    ROOT_2,
    RUN,
    SAFE,
    STABLE,
    THEOREM_5,
    TILTED,
    analysed,
    analysis,
    ball,
    cover,
    derived,
    edit,
    ends,
    interval,
    mrpi,
    rates,
    table,
    text,
)

from .common import HAIR, LARGE, M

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


INNER_ENDS = edit(ends(-3, 4)["proof"], set=table(vertices=[[-3], [4]]), admissible=GONE)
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
    "inner vertices need no covers": (
        analysed({"inner": INNER_ENDS}, nonempty=True),
        3,
    ),
    "inner vertices outside X": (
        edit(analysed({"inner": INNER_ENDS}, nonempty=True), problem__X=interval(-3, 3)),
        "admissible: a point fails",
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
    "growth": GROWTH,
    "contraction": CONTRACTION,
    "ellipsoid": ELLIPSOIDS,
    "verdicts": VERDICTS,
}
