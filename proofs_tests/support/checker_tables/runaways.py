"""An empty C that no iterate shows."""

from checker_examples import LINE, ball, cover, derived, edit, interval, table

from .common import at_most, bracket
from .inputs import PLANT

# x+ = x + u + w with x <= 0, |u| <= 1 and |w| <= 2. The pairs have the rows x <= 0, u <= 1 and
# -u <= 1, and the last of them says that no input lowers x by more than 1.
RUNAWAY = edit(
    PLANT,
    format__version=3,
    problem__A=[[["1"]]],
    problem__X=at_most(0),
    problem__XU=table(lower=["-inf", -1], upper=["inf", 1]),
    problem__W=interval(-2, 2),
    claim=bracket("empty"),
    proof={
        "runaway": {"row": 0, "matrix": 0, "retreat": "1", "inclusion": derived(cover(3, {2: 1}))}
    },
)


def runaway(**changes):
    return edit(RUNAWAY, **changes)


def retreating(retreat, weight, **changes):
    evidence = {"retreat": retreat, "inclusion": derived(cover(3, {2: weight}))}
    return runaway(proof__runaway=RUNAWAY["proof"]["runaway"] | evidence, **changes)


def starting(verdict, point):
    region = {"problem__initial": interval(-2, -1), "claim__initial": verdict}
    return runaway(**region, proof__initial={"point": point, "inclusion": derived()})


RUNAWAYS = {
    "the disturbance is stronger": (RUNAWAY, 1),
    "a fraction": (retreating("3/2", 2), 1),
    "it is only as strong": (runaway(problem__W=interval(-1, 1)), "runaway: no disturbance"),
    "it is stronger the other way": (runaway(problem__W=interval(-2, 1)), "runaway: no disturb"),
    "the input understated": (
        retreating("1/2", 2, problem__W=interval(-1, 1)),
        "runaway: the slack -1",
    ),
    "a plant that comes back by itself": (runaway(problem__A=[[["2"]]]), "runaway: misses"),
    "a round W": (retreating("2", 1, problem__W=ball([0], [[2, 2]], 2), support={"bits": 1}), 1),
    "a retreat within a round W's interval": (
        retreating("2", 1, problem__W=ball([0], [[1, 1]], 2), support={"bits": 1}),
        "runaway: no disturbance",
    ),
    "another key": (runaway(claim__steps=1), "format: the claim is"),
    "a second matrix": (
        runaway(problem__A=[[["2"]], [["1"]]], problem__B=[[["1"]]] * 2, proof__runaway__matrix=1),
        1,
    ),
    "a row of XU": (runaway(proof__runaway__row=1), "format: from 0 to 0"),
    "a matrix that is not there": (runaway(proof__runaway__matrix=1), "format: from 0 to 0"),
    "in version 2": (runaway(format__version=2), "format: malformed"),
    "without inputs": (runaway(problem=LINE["problem"]), "runaway: no inputs"),
    "for an outer bound": (runaway(claim=bracket("undetermined", at_most(-9))), "status: claimed"),
    "so no region is safe": (starting(False, [1, -1]), 1),
    "a point that is no start": (starting(False, [1, 0]), "initial: a point fails"),
    "a region claimed safe": (starting(True, [1, -1]), "initial: no safe set"),
}

TABLES = {"runaway": RUNAWAYS}
