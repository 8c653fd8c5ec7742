"""Designs with a continuous plant, at the samples and between them."""

from fractions import Fraction

from checker_examples import GONE, LINE, ball, edit, interval, table, text

from .common import FREE, HAIR
from .designs import (
    LACKS,
    NO_LINE,
    NO_SIGNAL,
    OTHER_MATRIX,
    PLANNED,
    UNIT,
    evidence,
    first_mode,
    mode,
    unclaimed,
    with_design,
)
from .inputs import within

TOO_SMALL, NO_BOUND = "sampling: is too small", "sampling: the error of state 0 has no bound"
GROWTH = "sampling: `growth` does not bound"


def sampling(order, unit, growth, points, radius, **others):
    """For one state. `growth` is the first line of G, and `points` has the lines of each step."""
    held = [[int(i == k) for k in range(len(growth))] for i in range(1, len(growth))]
    usual = {"pieces": [], "steps": 1, "halvings": 0, "between": None}
    return (
        usual
        | others
        | {
            "order": order,
            "unit": unit,
            "growth": text([growth, *held]),
            "points": text([[[line] for line in step] for step in points]),
            "radii": [str(radius)],
        }
    )


def resampled(document, **changes):
    return first_mode(document, **{f"proof__sampling__{key}": v for key, v in changes.items()})


# dx/dt = u + w under u = -3x, for the time 1/2, is LINE. The series ends after its first term.
INTEGRATOR = with_design(
    LINE,
    [1, 0, 0, 0, 1, 1],
    [mode([[[0, 1, 1, 0]]], [[[-3, 0]]], within(2), [1, 0, 0, 8])],
    [evidence([None, None], 0, sampling=sampling(1, 2, [1, 0.5, 0.5, 0], [[[1, 0.5, 0.5, 0]]], 0))],
    design__sample_time="1/2",
)
# The input's gain is between 1 and 2, and the range is cut in two.
GAINS = [[[1, 0.5, 0.5, 0], [1, 0.75, 0.5, 0], [1, 1, 0.5, 0]]]
RANGED = with_design(
    unclaimed([[["1/2"]], [["1/4"]], [[0]]], FREE, UNIT),
    [1, 0, 0, 0, 1, 1],
    [mode([[[0, 1, 1, 0]], [[0, 2, 1, 0]]], [[[-1, 0]]], within(2))],
    [evidence([None, None], 0, 1, 2, sampling=sampling(1, 4, [1, 1, 1, 0], GAINS, 0, pieces=[2]))],
    design__sample_time="1/2",
)
# dx/dt = -x + u + w under u = -x. To the order 2, x(1/2) = (5x + 3u + 3w)/8. The error G N^3/2 is
# 1/8 for each of x, u and w, which are all at most 1.
THREE_EIGHTHS = sampling(2, 16, [2, 1, 1, 0], [[["5/8", "3/8", "3/8", 0]]], "3/8")
LAG = with_design(
    unclaimed([[["1/4"]]], UNIT, within("3/4")),
    [1, 0, 0, 0, 1, 1],
    [mode([[[-1, 1, 1, 0]]], [[[-1, 0]]], UNIT, [0, 1, 0, 1])],
    [evidence([1, 1], 0, sampling=THREE_EIGHTHS)],
    design__sample_time="1/2",
)
# The same about x = 4 and u = 4. Then x+ = x/4 + 3 + the same disturbance.
SETPOINT = first_mode(
    edit(LAG, problem__X=interval(3, 5), problem__W=interval("9/4", "15/4")),
    laws=text([[[-1, 8]]]),
    limits__h=["5"],
    proof__center=["4", "4"],
)


def decay(T, ends, radius, unit, halvings=0):
    """dx/dt = a x for some a in [-1, 0], with |x| <= 1."""
    points = [[[end, 0] for end in ends]]
    proof = sampling(2, unit, [2, 0], points, radius, pieces=[1], halvings=halvings)
    return with_design(
        unclaimed([[[end]] for end in ends], UNIT, within(radius)),
        [1, 0, 0, 0, 0, 0],
        [mode([[[-1, 0]], [[0, 0]]], [[]], NO_SIGNAL)],
        [evidence([1], 0, 1, sampling=proof)],
        design__sample_time=T,
    )


# The series leaves 1/8, and the product of the changes 1/2 and 1/4 adds a quarter of 1/8.
DECAY = decay("1/2", ["5/8", 1], Fraction(5, 32), 32)
# Its square has the error 5/32 + (5/32)(1 + 5/32) + (3/8)^2/4.
SQUARED = decay("1", ["25/64", 1], Fraction(381, 1024), 1024, halvings=1)


def smaller(document, key="radii"):
    (radius,) = document["reduction"]["modes"][0]["sampling"][key]
    return resampled(document, **{key: [str(Fraction(radius) - HAIR)]})


AT_SAMPLES = {
    "an integrator": (INTEGRATOR, 0),
    "another sample time": (edit(INTEGRATOR, design__sample_time="0.49"), NO_BOUND),
    "a sample time of 0": (edit(INTEGRATOR, design__sample_time="0"), "design: no sample time"),
    "a negative sample time": (edit(LAG, design__sample_time="-1/2"), "design: no sample time"),
    "no evidence": (first_mode(INTEGRATOR, proof__sampling=None), "format: malformed"),
    "another gain": (first_mode(INTEGRATOR, laws__0__0__0="-2.99"), OTHER_MATRIX),
    "the plant's sign": (first_mode(INTEGRATOR, plant__0__0__1="-1"), NO_BOUND),
    "a wider W": (first_mode(INTEGRATOR, W=within("2.01")), LACKS),
    "a lower limit": (first_mode(INTEGRATOR, limits__h=["7.99"]), NO_LINE),
    "a drift": (
        first_mode(INTEGRATOR, plant__0__0__3="1", proof__sampling__growth__0__3="1"),
        TOO_SMALL,
    ),
    "the order 0": (resampled(INTEGRATOR, order=0), NO_BOUND),
    "a negative order": (resampled(INTEGRATOR, order=-1), "format: from 0 to 256"),
    "a unit that rounds": (resampled(INTEGRATOR, unit=1), NO_BOUND),
    "a unit of 0": (resampled(INTEGRATOR, unit=0), "sampling: the unit is 0"),
    "a negative unit": (resampled(LAG, unit=-16), "sampling: the unit is -16"),
    "halved twice": (resampled(INTEGRATOR, halvings=2, unit="0x8"), 0),
    "negative halvings": (resampled(INTEGRATOR, halvings=-1), "format: from 0 to 128"),
    "no steps": (resampled(INTEGRATOR, steps=0), "format: from 1 to 1024"),
    "half of the sample": (
        edit(resampled(DECAY, steps=2), design__sample_time="1"),
        "sampling: a constant w takes one step",
    ),
    "a negative radius": (smaller(INTEGRATOR), TOO_SMALL),
    "a radius that W lacks": (resampled(INTEGRATOR, radii=[str(HAIR)]), LACKS),
    "a range": (RANGED, 3),
    "a wider range": (first_mode(RANGED, plant__0__0__1="0.99"), NO_BOUND),
    "a missing vertex": (
        edit(RANGED, problem__A__2=GONE, reduction__modes__0__cases__2__matrix=1),
        OTHER_MATRIX,
    ),
    "a missing point": (resampled(RANGED, points__0__2=GONE), "format: 2 entries, not 3"),
    "a range that is not cut": (resampled(RANGED, pieces=[]), "sampling: a range has no pieces"),
    "a range in no pieces": (resampled(RANGED, pieces=[0]), "format: from 1 to 4095"),
    "three corners": (
        first_mode(RANGED, plant=text([[[0, gain, 1, 0]] for gain in (1, 2, 9)])),
        "sampling: a range has no pieces",
    ),
    "a lag": (LAG, 3),
    "a smaller radius": (smaller(LAG), TOO_SMALL),
    "a shorter sample time": (edit(LAG, design__sample_time="1/8"), TOO_SMALL),
    "a longer sample time": (edit(LAG, design__sample_time="0.51"), GROWTH),
    "the sign of its pole": (first_mode(LAG, plant__0__0__0="1"), TOO_SMALL),
    "too little growth": (resampled(LAG, growth__0__0="1.99"), GROWTH),
    "too little growth from w": (resampled(LAG, growth__0__2="0.99"), GROWTH),
    "no growth for the constant": (resampled(LAG, growth__3__3="0"), GROWTH),
    "more growth": (resampled(LAG, growth__0__0="3"), TOO_SMALL),
    "a negative growth": (  # For N = 2, G = -1 meets G >= 1 + N G.
        edit(resampled(DECAY, growth__0__0="-1"), design__sample_time="2"),
        GROWTH,
    ),
    "a growth of three lines": (resampled(LAG, growth__3=GONE), "format: 3 entries, not 4"),
    "a point that is off": (resampled(LAG, points__0__0__0__2="0.374"), TOO_SMALL),
    "a point that is off upwards": (resampled(LAG, points__0__0__0__2="0.376"), TOO_SMALL),
    "a point that is off, and paid for": (
        resampled(LAG, points__0__0__0__2="5/16", radii=["7/16"]),
        3,
    ),
    "a point of two lines": (
        resampled(LAG, points__0__0=text([["5/8", "3/8", "3/8", 0]] * 2)),
        "format: 2 entries, not 1",
    ),
    "no magnitude of u": (first_mode(LAG, proof__magnitudes__1=None), NO_BOUND),
    "a false magnitude of u": (first_mode(LAG, proof__magnitudes__1="0.99"), NO_LINE),
    "a negative magnitude": (first_mode(LAG, proof__magnitudes__0="-1"), NO_LINE),
    "a W that reaches further below": (first_mode(LAG, W=interval("-1.01", 0)), TOO_SMALL),
    "a W that reaches further above": (first_mode(LAG, W=interval(0, "1.01")), TOO_SMALL),
    "a round W": (first_mode(LAG, W=ball([0], [[1]], 2)), 3),
    "W by its ends": (
        first_mode(LAG, W=table(vertices=[[1], [-1]]), proof__cases__0__within=[None] * 2),
        3,
    ),
    "a setpoint": (SETPOINT, 3),
    "another setpoint": (first_mode(SETPOINT, laws__0__0__1="8.01"), LACKS),
    "a center that is no rest": (first_mode(SETPOINT, proof__center__1="3"), GROWTH),
    "an uncertain pole": (DECAY, 3),
    "no room between its ends": (smaller(DECAY), TOO_SMALL),
    "squared": (SQUARED, 3),
    "a smaller radius for the square": (smaller(SQUARED), TOO_SMALL),
    "not squared": (resampled(SQUARED, halvings=0), GROWTH),
    "a tube": (
        edit(
            first_mode(
                PLANNED,
                plant=text([[[0, 2, 2, 0]]]),
                proof__sampling=sampling(1, 1, [1, 1, 1, 0], [[[1, 1, 1, 0]]], 0),
            ),
            design__sample_time="1/2",
        ),
        0,
    ),
}

# dx/dt = u + w under u = -x/2, in two steps of 1/2. Within a step, w takes x up to 1/4 from the
# line between its ends. So x <= 4 needs x <= 15/4, 3x/4 + 1/2 <= 15/4 and x/2 + 1 <= 15/4.
HALVES = [[[1, 0.5, 0.5, 0, 0]], [[1, 1, 0.5, 0.5, 0]]]
TWO_STEPS = sampling(1, 4, [1, 0.5, 0.5, 0], HALVES, 0, steps=2, between=["1/4"])
ALWAYS = with_design(
    unclaimed([[["1/2"]]], table(H=[[1], ["3/4"], ["1/2"]], h=["15/4", "13/4", "11/4"]), UNIT),
    [1, 0, 0, 0, 1, 1],
    [mode([[[0, 1, 1, 0]]], [[["-1/2", 0]]], UNIT, [1, 0, 0, 4], [0, -1, 0, "11/4"])],
    [evidence([None, None], 0, sampling=TWO_STEPS)],
    design__sample_time="1",
    design__between_samples=True,
)
# LAG with a varying w, which adds G N^2 r/2 = 1/4 to the error. The bulge is N^2 G (I + N) m/4 =
# (3x + 3u + 3w)/16, and N r/2 = 1/4.
VARYING = edit(
    first_mode(LAG, proof__sampling__radii=["5/8"], proof__sampling__between=["23/16"]),
    problem__W=UNIT,
    design__between_samples=True,
)
# dx/dt = (1, 0) for the time 1. The limit x_1 <= 4 needs x_1 <= 3 at the start.
SHIFT = [[1, 0, 1], [0, 1, 0]]
ONE_STEP = sampling(1, 1, [1, 0, 1], [], 0, between=["0", "0"])
DRIFTING = with_design(
    unclaimed([[[1, 0], [0, 1]]], table(H=[[1, 0]], h=[3]), table(lower=[1, 0], upper=[1, 0])),
    [2, 0, 0, 0, 0, 0],
    [mode([[[0, 0, 1], [0, 0, 0]]], [[]], NO_SIGNAL, [1, 0, 4])],
    [evidence([None, None], 0, sampling=ONE_STEP | table(points=[[SHIFT]], radii=[0, 0]))],
    design__sample_time="1",
    design__between_samples=True,
)


def offset(line, value):
    return edit(ALWAYS, **{f"problem__X__h__{line}": value})


BETWEEN = {
    "an integrator": (ALWAYS, 3),
    "no room at the start": (offset(0, "3.76"), NO_LINE),
    "no room in the middle": (offset(1, "3.26"), NO_LINE),
    "no room at the end": (first_mode(offset(2, "2.76"), limits__h__1="9"), NO_LINE),
    "no room for the bulge": (smaller(ALWAYS, "between"), TOO_SMALL),
    "no room for the bulge below": (
        edit(
            first_mode(ALWAYS, limits=table(H=[[-1, 0, 0]], h=[4])),
            problem__X=table(H=[[-1], ["-3/4"], ["-1/2"]], h=[4, "13/4", "11/4"]),
        ),
        NO_LINE,
    ),
    "a limit on one state of two": (DRIFTING, 3),
    "no room for that limit at the end": (edit(DRIFTING, problem__X__h=["4"]), NO_LINE),
    "no bound between": (resampled(ALWAYS, between=None), "format: expected a list"),
    "too small a W for both steps": (edit(ALWAYS, problem__W=within("0.99")), LACKS),
    "a step left out": (resampled(ALWAYS, points__0=GONE), "format: 1 entries, not 2"),
    "a point that is off in the middle": (resampled(ALWAYS, points__0__0__0__2="1/4"), TOO_SMALL),
    "the second w too early": (
        resampled(ALWAYS, points__0__0__0=text([1, 0.5, 0, 0.5, 0])),
        TOO_SMALL,
    ),
    "halvings": (resampled(ALWAYS, halvings=1), "sampling: are not halved"),
    "a round W": (first_mode(ALWAYS, W=ball([0], [[1]], 2)), "design: W is not a box"),
    "a lag": (VARYING, 3),
    "no room for a varying w": (smaller(VARYING), TOO_SMALL),
    "no room for the lag's bulge": (smaller(VARYING, "between"), TOO_SMALL),
    "a proof for the samples only": (
        edit(resampled(LAG, between=["9"]), design__between_samples=True),
        TOO_SMALL,
    ),
}

TABLES = {"sampled design": AT_SAMPLES, "design between the samples": BETWEEN}
