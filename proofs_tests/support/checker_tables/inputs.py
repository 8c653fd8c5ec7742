"""Control inputs: steering by elimination, stuck states, and controllable sets."""

from checker_examples import (
    GONE,
    LINE,
    PARALLEL,
    RUN,
    about_set,
    analysis,
    ball,
    box,
    certificate,
    cover,
    derived,
    edit,
    interval,
    table,
    text,
)

from .common import BOTH, NOTHING, SMALL, VOID, YES, as_run, bracket, child, in_turn, version_2


def within(radius):
    return interval(f"-{radius}", radius)


def steered(*weights, eliminations=1):
    """A proof that keeps every row, for a set of two rows."""
    return {"eliminations": [derived()] * eliminations, "inclusion": in_turn(2, *weights)}


# x+ = 2x + u + w with |x| <= 4, |u| <= 3 and |w| <= 1. C is [-2, 2], which no iterate reaches.
# Its steering rows are u <= 3, -u <= 3, 2x + u <= 1 and -2x - u <= 1. Without u they are
# 0 <= 6, -2x <= 4, 2x <= 4 and 0 <= 2.
STEERED = steered({}, {1: 2}, {0: 2}, {})
SAFE = {"nonempty": [1, 0], "admissible": PARALLEL, "invariant": STEERED}
PLANT = version_2(
    certificate([[[2]]], within(4), within(1), about_set(SMALL, nonempty=True, **YES), SAFE),
    problem__B=[[["1"]]],
    problem__XU=table(lower=["-inf", -3], upper=["inf", 3]),
)


def plant(**changes):
    return edit(PLANT, **changes)


def with_row(row, *covers, boxes=(), inclusion=None):
    """XU has a third row. In the elimination it is row 4, after S's rows and |u| <= 3."""
    return plant(
        problem__XU=table(H=[[0, 1], [0, -1], row[:2]], h=[3, 3, row[2]]),
        proof__invariant__eliminations=[derived(*covers, boxes=boxes)],
        proof__invariant__inclusion=inclusion or STEERED["inclusion"],
    )


def on_states(bound):
    return with_row([1, 0, bound], inclusion=in_turn(2, {0: 1}, {}, {1: 2}, {0: 2}, {}))


def round_W(radius, weight):
    """With h_W(a) = |a| sqrt(2), the radius may be 3 - sqrt(2) at most."""
    return plant(
        problem__W=ball([0], [[1, 1]], 2),
        support={"bits": 1},
        claim=about_set(within(radius), invariant=True),
        proof__invariant=steered({}, {1: weight}, {0: weight}, {}),
    )


# x+ = 2x + u + 2v + w. Without v and then u, the rows are 0 <= 2, 0 <= 4, 0 <= 2, -2x <= 4,
# 2x <= 4 and 0 <= 6.
TWO_INPUTS = plant(
    problem__B=text([[[1, 2]]]),
    problem__XU=table(lower=["-inf", -1, -1], upper=["inf", 1, 1]),
    proof__invariant=steered({}, {}, {}, {1: 2}, {0: 2}, {}, eliminations=2),
)
# x+ = u or x+ = -u. Each can be steered into [1, 2], but not by the same input.
EITHER_SIGN = plant(
    problem__A=text([[[0]], [[0]]]),
    problem__B=text([[[1]], [[-1]]]),
    problem__W=GONE,
    claim=about_set(interval(1, 2), invariant=True),
    proof__invariant=steered(*[{}] * 9),
)
IN_XU = box([2, 3], {0: 2}, {1: 2}, {2: 2}, {3: 2})
ENDS = {
    "halfspaces": SMALL,
    "hull": [{"vertex": 1, "rows": [0]}, {"vertex": 0, "rows": [1]}],
    "nonempty": 0,
}
STEERING = {
    "control-invariant": (PLANT, 0),
    "labels": (plant(problem__inputs=["force"]), 0),
    "in version 1": (plant(format__version=1), "format: the keys"),
    "with switching": (plant(problem__switching={"edges": [], "modes": []}), "format: the keys"),
    "XU without B": (plant(problem__B=GONE), "format: the keys"),
    "B without XU": (plant(problem__XU=GONE), "format: malformed"),
    "no input": (plant(problem__B=[[[]]]), "format: from 1 to 200"),
    "two B for one A": (plant(problem__B=[[["1"]]] * 2), "format: 2 entries, not 1"),
    "a B with two lines": (plant(problem__B=[[["1"], ["1"]]]), "format: 2 entries, not 1"),
    "an XU in u alone": (plant(problem__XU=within(3)), "format: 1 entries, not 2"),
    "a tree": (plant(claim=RUN["claim"], proof=RUN["proof"]), "format: the claim is"),
    "a tree as a run": (plant(proof__run=RUN), "format: the claim is"),
    "an analysis": (plant(claim=analysis()), "format: the claim is"),
    "too large a set": (plant(claim__set=interval(-2, 3)), "invariant: row 4 has the slack -1"),
    "too weak an input": (plant(problem__XU__upper__1="2"), "invariant: row 3 has the slack -1"),
    "a pair left out": (plant(proof__invariant=steered({}, {1: 2}, {0: 2})), "invariant: row 5"),
    "no elimination": (plant(proof__invariant__eliminations=[]), "format: 0 entries"),
    "a covered row": (with_row([0, 1, 5], cover(4, {2: 1})), 0),
    "a row covered with the set's help": (with_row([1, 1, 5], cover(4, {0: 1, 2: 1})), 0),
    "falsely": (with_row([0, 1, 2], cover(4, {2: 1})), "invariant: row 4 has the slack -1"),
    "a row that covers itself": (with_row([0, 1, 2], cover(4, {4: 1})), "invariant: may not"),
    "a cover for a row of the set": (with_row([1, 0, 1], cover(0, {4: 1})), "format: from 2 to 6"),
    "a short cover": (with_row([0, 1, 5], cover(4, {2: 1}, box=0), boxes=[IN_XU]), 0),
    "a row without the input": (on_states(2), 0),
    "that row cuts the set": (on_states(1), "invariant: row 2 has the slack -1"),
    "two inputs": (TWO_INPUTS, 0),
    "two inputs, one too weak": (
        edit(TWO_INPUTS, problem__XU__lower__2="0"),
        "invariant: row 6 has the slack -2",
    ),
    "one input for all matrices": (EITHER_SIGN, "invariant: row 10 has the slack -2"),
    "a round W": (round_W("3/2", 4), 3),
    "a round W counts with low": (round_W(2, 4), "invariant: row 3 has the slack -2"),
    "so it does in a row without the input": (  # That row is 2x <= 6..8.
        edit(
            round_W(2, 1),
            problem__A=[[["-1/2"]]],
            problem__B=[[["0"]]],
            claim__set=interval(-3, 4),
            proof__invariant=steered({1: 1}, {0: 1}, {}),
        ),
        "invariant: row 3 has the slack -2",
    ),
    "an empty set": (
        plant(claim=about_set(VOID, invariant=True), proof__invariant={"empty": BOTH}),
        3,
    ),
    "falsely an empty set": (plant(proof__invariant={"empty": BOTH}), "empty: the slack"),
    "vertices": (plant(claim__set=table(vertices=[[-2], [2]]), proof=SAFE | ENDS), 0),
    "rounded": (
        plant(
            claim={"kind": "rounded", "set": table(H=[[1], [-1]], h=[2, 2]), "binary": [53]},
            proof={"readings": [SAFE, None]},
        ),
        0,
    ),
}


def stuck(point, weights):
    """The steering rows of [-2, 3] are u <= 3, -u <= 3, 2x + u <= 2 and -2x - u <= 1."""
    proof = {"invariant": point, "stuck": {"from": [*weights], "weights": [*weights.values()]}}
    return plant(claim=about_set(interval(-2, 3), invariant=False), proof=proof)


STUCK = {
    "no input helps": (stuck([1, 3], {2: 1, 1: 1}), 1),
    "one just does": (stuck([2, 5], {2: 1, 1: 1}), "invariant: breaks no row"),
    "a point outside the set": (stuck([1, 4], {2: 1, 1: 1}), "invariant: a point fails"),
    "the input is left": (edit(stuck([1, 2], {2: 1}), claim__set=SMALL), "stuck: do not cancel"),
    "a negative weight": (stuck([1, 0], {2: 1, 0: -1}), "stuck: wrong sign"),
    "no such row": (stuck([1, 3], {4: 1}), "stuck: may not be used"),
    "no row": (stuck([1, 3], {}), "invariant: breaks no row"),
    "between two matrices": (
        edit(
            EITHER_SIGN,
            claim__invariant=False,
            proof={"invariant": [1, 1], "stuck": {"from": [4, 5], "weights": [1, 1]}},
        ),
        1,
    ),
    # The sum is 4x <= 7..8. In truth it is 4x <= 7.17, so an input does help at 1.79.
    "a round W counts with high": (
        edit(
            round_W(2, 1),
            claim__invariant=False,
            proof={"invariant": [100, 179], "stuck": {"from": [2, 1], "weights": [1, 1]}},
        ),
        "invariant: breaks no row",
    ),
}

# The outer rows start as x <= 4, -x <= 4, u <= 3 and -u <= 3. Then come 2x + u <= 3 and its mirror.
FIRST = [child(0), child(1)]
BRACKETED = plant(
    claim=bracket("bracketed", SMALL, ["0"], "1/2"),
    proof__outer=FIRST,
    proof__gap=derived(cover(6, {4: 1, 3: 1}, 2), cover(7, {5: 1, 2: 1}, 2)),
)
SECOND = [cover([1, 0, 3], {4: 1, 3: 1}, 2), cover([-1, 0, 3], {5: 1, 2: 1}, 2), child(6), child(7)]
DETERMINED = plant(
    problem__X=SMALL,
    claim=bracket("determined", SMALL, ["0"], "0"),
    proof__outer=[],
    proof__gap=in_turn(4, {0: 1}, {1: 1}),
)
EMPTY = edit(
    BRACKETED,
    problem__W=within(5),
    claim=bracket("empty"),
    proof__gap={"empty": cover(None, {4: 1, 5: 1})},
)
BRACKETS = {
    "one step": (BRACKETED, 0),
    "too small a gap": (
        edit(BRACKETED, claim__gap="1/4", proof__gap=in_turn(6, {4: 1, 3: 1}, {5: 1, 2: 1})),
        "gap: row 6 has the slack -1",
    ),
    "two steps": (
        edit(
            BRACKETED,
            claim__gap="1/4",
            proof__outer=FIRST + SECOND,
            proof__gap=in_turn(10, {8: 1, 3: 1}, {9: 1, 2: 1}),
        ),
        0,
    ),
    "a parent with an input": (edit(BRACKETED, proof__outer=[child(2)]), "outer: do not cancel"),
    "a bound that ignores the input": (
        edit(BRACKETED, proof__gap__covers__0=cover(6, {4: 1}, 2)),
        "gap: misses by 1 in state 1",
    ),
    "determined": (DETERMINED, 0),
    "empty": (EMPTY, 1),
    "falsely empty": (edit(EMPTY, problem__W=within(1)), "empty: the slack -7"),
    "as a run": (
        plant(
            problem__X=SMALL,
            claim__maximal=True,
            proof__run=as_run(DETERMINED),
            proof__maximal=PARALLEL,
        ),
        0,
    ),
}


def link(scale, weight, factor=1):
    """For a set |scale x| <= b. `factor` is the input's coefficient in the target's children."""
    return {
        "admissible": derived(cover(2, {0: 1}, scale), cover(3, {1: 1}, scale)),
        "steered": steered({}, {1: weight}, {0: weight}, {}),
        "maximal": in_turn(6, {4: 1, 3: factor}, {5: 1, 2: factor}),
    }


def reaching(S, gap, *links, **proof):
    """K is [-3/2, 3/2] for one step into [-1, 1], and [-7/4, 7/4] for two."""
    claim = {"kind": "controllable", "target": within(1), "steps": len(links), "set": S}
    claim |= {"nonempty": True, "center": None, "gap": gap, "facets": None}
    return plant(claim=claim, proof={"nonempty": [1, 0], "sets": [], "steps": [*links]} | proof)


EXACT = reaching(within("3/2"), "0", link(2, 1))
TWO_STEPS = reaching(within("7/4"), "0", link(2, 1), link(4, 1, 2), sets=[within("3/2")])
INSIDE = reaching(within(1), None, link(1, 2))
NEAR = edit(
    INSIDE,
    claim__gap="1/2",
    claim__center=["0"],
    proof__bounds=[within("3/2")],
    proof__gap=PARALLEL,
)
UNREACHABLE = edit(  # The target is narrower than W.
    reaching(NOTHING, None, {"maximal": in_turn(6, {4: 1, 5: 1})}, empty=cover(None, {0: 1})),
    claim__target=interval(0, 1),
    claim__nonempty=False,
)
CONTROLLABLE = {
    "exactly": (EXACT, 0),
    "not control-invariant": (
        edit(EXACT, claim__target=interval(1, 3), claim__set=interval("-1/2", "5/2")),
        0,
    ),
    "without inputs": (edit(EXACT, problem=LINE["problem"]), "format: has no inputs"),
    "another key": (edit(EXACT, claim__status="determined"), "format: the claim is"),
    "no steps": (edit(EXACT, claim__steps=0, proof__steps=[]), "format: from 1 to 20000"),
    "more steps than shown": (edit(EXACT, claim__steps=2), "format: 1 entries, not 2"),
    "a point outside": (edit(EXACT, proof__nonempty=[1, 2]), "nonempty: a point fails"),
    "too large a set": (edit(EXACT, claim__set=within("5/2")), "steered: the slack -2"),
    "too small a set": (reaching(within("1/2"), "0", link(2, 1)), "maximal: the slack -2"),
    "a set outside X": (edit(EXACT, problem__X=within(1)), "admissible: the slack -1"),
    "X bounds K": (
        edit(
            INSIDE,
            problem__X=within(1),
            claim__gap="0",
            proof__steps__0__maximal=in_turn(6, {0: 1}, {1: 1}),
        ),
        0,
    ),
    "a needless center": (edit(EXACT, claim__center=["0"]), "center: claimed"),
    "facets": (edit(EXACT, claim__facets=2, proof__facets=[[1, 2], [1, -2]]), 0),
    "false facets": (edit(EXACT, claim__facets=1, proof__facets=[[1, 2], [1, -2]]), "facets: 1"),
    "two steps": (TWO_STEPS, 0),
    "a set between that is too large": (
        edit(TWO_STEPS, proof__sets=[within("5/2")]),
        "steered: the slack",
    ),
    "a last set that is too large": (edit(TWO_STEPS, claim__set=within("9/4")), "steered: slack"),
    "no set between": (edit(TWO_STEPS, proof__sets=[]), "format: 0 entries, not 1"),
    "no gap": (edit(INSIDE, proof__steps__0__maximal=GONE), 0),
    "a gap": (NEAR, 0),
    "too small a gap": (
        edit(NEAR, claim__gap="1/4", proof__gap=in_turn(2, {0: 2}, {1: 2})),
        "gap: the slack -1",
    ),
    "a center outside": (edit(NEAR, claim__center=["2"]), "gap: a point fails"),
    "too small a bound": (edit(NEAR, proof__bounds=[within("1/2")]), "maximal: the slack -2"),
    "a gap after two steps": (
        edit(
            TWO_STEPS,
            claim__gap="0.0",
            claim__center=["0"],
            proof__bounds=[within("3/2"), within("7/4")],
            proof__gap=PARALLEL,
        ),
        0,
    ),
    "a bound too many": (
        edit(NEAR, proof__bounds=[within("3/2"), within("1/2")]),
        "format: malformed",
    ),
    "empty": (UNREACHABLE, 1),
    "falsely empty": (edit(UNREACHABLE, claim__target=within(1)), "maximal: the slack -1"),
    "a set that is not empty": (
        edit(EXACT, claim__nonempty=False, claim__gap=None, proof__empty=BOTH),
        "empty: the slack",
    ),
    "empty with a gap": (edit(UNREACHABLE, claim__gap="0"), "gap: claimed"),
    "neither empty nor nonempty": (edit(UNREACHABLE, claim__nonempty=None), "nonempty: claimed"),
}

TABLES = {
    "steered": STEERING,
    "stuck": STUCK,
    "brackets with inputs": BRACKETS,
    "controllable": CONTROLLABLE,
}
