"""A control-invariant set that is given by plans."""

from checker_examples import LINE, ball, cover, edit, interval, table

from .common import child, in_turn
from .inputs import PLANT

# x+ = 2x + u + w with |x| <= 4, |u| <= 3 and |w| <= 1. The plans are |2x + u| <= 1 and |u| <= 3,
# and the next input is -3y/2. At the next plan, twice the rows are then +-y <= 2 and -+3y <= 6.
ROWS = [[2, 1], [-2, -1], [0, 1], [0, -1]]
PLANS = edit(
    PLANT,
    format__version=3,
    problem__X=interval(-2, 2),
    claim={"kind": "plans", "later": 0, "set": table(H=ROWS, h=[1, 1, 3, 3])},
    proof={
        "nonempty": [1, 0, 0],
        "admissible": in_turn(4, {0: 1, 3: 1}, {1: 1, 2: 1}, {2: 1}, {3: 1}),
        "next": {"divisor": 2, "lines": [[0, -3, 0, 0]], "pushes": ["1", "1", "3", "3"]},
        "invariant": in_turn(4, {0: 1}, {1: 1}, {1: 3}, {0: 3}),
    },
)
PLANS = edit(PLANS, proof__admissible__covers__0__scale=2, proof__admissible__covers__1__scale=2)


def plans(**changes):
    return edit(PLANS, **changes)


def with_later(line):
    """A further entry v <= 1, whose next value is line . (1, y, x, u, v) / 2."""
    H = [*([*a, 0] for a in ROWS), [0, 0, 1]]
    admissible = in_turn(5, {0: 1, 3: 1}, {1: 1, 2: 1}, {2: 1}, {3: 1})
    return plans(
        claim={"kind": "plans", "later": 1, "set": table(H=H, h=[1, 1, 3, 3, 1])},
        proof__nonempty=[1, 0, 0, 0],
        proof__admissible=edit(admissible, covers__0__scale=2, covers__1__scale=2),
        proof__next__lines=[[0, -3, 0, 0, 0], line],
        proof__next__pushes=["1", "1", "3", "3", "0"],
        proof__invariant=in_turn(5, {0: 1}, {1: 1}, {1: 3}, {0: 3}, {4: 1}),
    )


def planned(bound, *laws, document=PLANS, inclusion=None):
    """The starts |x| <= bound. The law u = -3x/2 turns the rows into +-x <= 2 and -+3x <= 6."""
    inclusion = inclusion or in_turn(2, {0: 1}, {1: 1}, {1: 3}, {0: 3})
    evidence = {"point": [1, 0], "plan": [*laws], "inclusion": inclusion}
    region = interval(-bound, bound)
    return edit(document, problem__initial=region, claim__initial=True, proof__initial=evidence)


def with_later_law(*laws):
    inclusion = in_turn(2, {0: 1}, {1: 1}, {1: 3}, {0: 3}, {})
    return planned(2, *laws, document=with_later([1, 0, 0, 0, 1]), inclusion=inclusion)


def unsafe(start, **outer):
    """With |x| <= 4, the child 2x + u <= 3 and -u <= 3 give x <= 3."""
    evidence = {"point": [2, start]} | outer
    regions = {"problem__X": interval(-4, 4), "problem__initial": interval(0, 9)}
    return plans(**regions, claim__initial=False, proof__initial=evidence)


OUTER = [child(0), cover([1, 0, 3], {4: 1, 3: 1}, 2)]
REGIONS = {
    "every start has a plan": (planned(2, [2, 0, -3]), 0),
    "a start without one": (planned(3, [2, 0, -3]), "initial: row 2 has the slack -1"),
    "no law": (planned(2), "format: 0 entries, not 1"),
    "a law for a further entry": (with_later_law([2, 0, -3], [1, 1, 0]), 0),
    "that law too large": (with_later_law([2, 0, -3], [1, 2, 0]), "initial: row 6 has the slack"),
    "the laws in the other order": (with_later_law([1, 1, 0], [2, 0, -3]), "initial: misses"),
    "beyond a root": (unsafe(9), 1),
    "without a plan, but within the roots": (unsafe(7), "initial: breaks no row"),
    "beyond an outer row": (unsafe(7, outer=OUTER), 1),
    "on an outer row": (unsafe(6, outer=OUTER), "initial: breaks no row"),
}

CASES = {
    "plans of one input": (PLANS, 0),
    "a further entry": (with_later([1, 0, 0, 0, 1]), 0),
    "that entry grows": (with_later([2, 0, 0, 0, 1]), "invariant: row 9 has the slack -1"),
    "a point that is no plan": (plans(proof__nonempty=[1, 1, 0]), "nonempty: a point fails"),
    "a point at infinity": (plans(proof__nonempty=[0, 0, 0]), "format: the denominator 0"),
    "a state outside X": (plans(problem__X=interval(-2, 1)), "admissible: row 4 has the slack -2"),
    "an input beyond its limit": (plans(problem__XU__upper__1="2"), "admissible: row 6"),
    "a push understated": (plans(problem__W=interval(-1, 2)), "plans: may add more than"),
    "a push that leaves no room": (
        plans(problem__W=interval(-1, 2), proof__next__pushes=["2", "1", "3", "6"]),
        "invariant: row 4 has the slack -1",
    ),
    "a round W": (
        plans(problem__W=ball([0], [[1, 1]], 2), support={"bits": 1}),
        "plans: may add more than",
    ),
    "a push within a round W's interval": (
        plans(
            problem__W=ball([0], [[1, 1]], 2),
            support={"bits": 1},
            proof__next__pushes=["2", "2", "9", "9"],
        ),
        "plans: may add more than",
    ),
    "a divisor of 1": (plans(proof__next__divisor=1), "invariant: row 4 misses"),
    "200 further entries": (plans(claim__later=200), "format: 2 entries, not 202"),
    "201 further entries": (plans(claim__later=201), "format: from 0 to 200"),
    "a push left out": (plans(proof__next__pushes=["1", "1", "3"]), "format: 3 entries, not 4"),
    "a second matrix": (
        plans(problem__A=[[["2"]], [["3"]]], problem__B=[[["1"]]] * 2),
        "invariant: row 5 misses",
    ),
    "a divisor of 0": (plans(proof__next__divisor=0), "plans: the divisor is 0"),
    "no rule for the input": (plans(proof__next__lines=[]), "format: 0 entries, not 1"),
    "rows that are too short": (plans(claim__later=1), "format: 2 entries, not 3"),
    "a gap": (plans(claim__gap="0"), "format: the claim is"),
    "a region that is not decided": (
        plans(problem__initial=interval(0, 1), claim__initial=None),
        3,
    ),
    "in version 2": (plans(format__version=2), "format: the claim is"),
    "without inputs": (plans(problem=LINE["problem"]), "format: no inputs"),
}

TABLES = {"plans": CASES, "region with plans": REGIONS}
