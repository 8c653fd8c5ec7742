"""Steering by a stated feedback law."""

from checker_examples import LINE, ball, edit, interval, table, text

from .common import in_turn
from .inputs import PLANT

# x+ = 2x + u + w on [-2, 2], with u = -3x/2. Twice the steering rows are then -3x <= 6, 3x <= 6,
# x <= 2 and -x <= 2.
FEEDBACK = edit(
    PLANT,
    format__version=3,
    proof__invariant={
        "feedback": [[2, 0, -3]],
        "inclusion": in_turn(2, {1: 3}, {0: 3}, {0: 1}, {1: 1}),
    },
)


def feedback(*laws, **changes):
    return edit(edit(FEEDBACK, proof__invariant__feedback=[*laws]), **changes)


def shifted(offset):
    """W has moved up by 1, and U down."""
    XU = table(lower=["-inf", -4], upper=["inf", 2])
    return feedback([2, offset, -3], problem__W=interval(0, 2), problem__XU=XU)


def two_inputs(*laws):
    """x+ = 2x + u + 2v + w, where |u| <= 2 and |v| <= 1/2."""
    return feedback(
        *laws,
        problem__B=text([[[1, 2]]]),
        problem__XU=table(lower=["-inf", -2, "-1/2"], upper=["inf", 2, "1/2"]),
        proof__invariant__inclusion=in_turn(2, {1: 4}, {1: 2}, {0: 4}, {0: 2}, {0: 2}, {1: 2}),
    )


FEEDBACKS = {
    "a gain": (FEEDBACK, 0),
    "an offset": (shifted(-2), 0),
    "the offset left out": (shifted(0), "invariant: row 2 has the slack -2"),
    "too weak an input": (
        feedback([2, 0, -3], problem__XU__upper__1="2"),
        "invariant: row 2 has the slack -2",
    ),
    "another gain": (feedback([2, 0, -2]), "invariant: misses"),
    "too large a W": (
        feedback([2, 0, -3], problem__W=interval(-2, 1)),
        "invariant: row 5 has the slack -2",
    ),
    "a round W that is too large": (
        feedback([2, 0, -3], problem__W=ball([0], [[1, 1]], 2), support={"bits": 1}),
        "invariant: row 4 has the slack",
    ),
    "two inputs": (two_inputs([1, 0, -1], [4, 0, -1]), 0),
    "their laws exchanged": (two_inputs([4, 0, -1], [1, 0, -1]), "invariant: misses"),
    "a denominator of 0": (feedback([0, 0, 0]), "feedback: the denominator is 0"),
    "a negative denominator": (feedback([-2, 0, 3]), "feedback: the denominator is -2"),
    "no law": (feedback(), "format: 0 entries, not 1"),
    "a law that reads an input": (feedback([2, 0, -3, 1]), "format: 4 entries, not 3"),
    "in version 2": (edit(FEEDBACK, format__version=2), "format: malformed"),
    "without inputs": (edit(FEEDBACK, problem=LINE["problem"]), "format: malformed"),
}

TABLES = {"feedback": FEEDBACKS}
