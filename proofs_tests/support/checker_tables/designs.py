"""Designs with a discrete plant that reduce to their problems, or fail to by one entry."""

from checker_examples import (
    GONE,
    LINE,
    ball,
    derived,
    edit,
    interval,
    outer_bound,
    table,
    text,
)

from . import inputs, switching, tubes
from .common import FREE, HAIR, at_most, in_turn

SIZES = ("plant", "controller", "free", "outside", "input", "disturbance")
NO_SIGNAL, UNIT = table(lower=[], upper=[]), interval(-1, 1)
LACKS, NO_LINE = "step: W lacks a disturbance", "design limits: lacks a line"
OTHER_MATRIX = "step: not the problem's matrix"


def mode(plant, laws, W, *limits):
    """A limit is a line [a, b] on (x, c, u, c+, w)."""
    limits = table(H=[line[:-1] for line in limits], h=[line[-1] for line in limits])
    return {"plant": text(plant), "laws": text(laws), "W": W, "limits": limits}


def evidence(magnitudes, *matrices, sampling=None):
    """About the center 0, for a problem whose W is a box."""
    return {
        "center": ["0"] * len(magnitudes),
        "magnitudes": [v if v is None else str(v) for v in magnitudes],
        "sampling": sampling,
        "middle": None,
        "cases": [{"matrix": j, "within": [None]} for j in matrices],
    }


def summed(weights):
    return {"from": [*weights], "weights": text([*weights.values()])}


def with_design(document, sizes, modes, proofs, sums=(), **changes):
    design = {
        "sizes": dict(zip(SIZES, sizes, strict=True)),
        "sample_time": None,
        "between_samples": False,
        "outside": NO_SIGNAL,
        "modes": modes,
        "rule": {"edges": [[0, 0, 0]]},
        "nominal": None,
    }
    reduction = {"memories": [[0, [0]]], "modes": proofs, "derived": [[*map(summed, sums)]]}
    return edit(edit(document, format__version=3, design=design, reduction=reduction), **changes)


def unclaimed(A, X, W, support=None):
    """A claim that is true of every problem, so that only the design is at stake."""
    return outer_bound(A, X, W, 0, [], derived(), support)


def first_mode(document, **changes):
    """Changes to mode 0 of the design. Those that start with `proof` are to its evidence."""
    paths = {
        f"reduction__modes__0{key[5:]}" if key[:5] == "proof" else f"design__modes__0__{key}": value
        for key, value in changes.items()
    }
    return edit(document, **paths)


# x+ = x + u + w under u = -3x/2 is LINE. Its -x <= 3 keeps u <= 9/2.
LIMITS = [1, 0, 0, 8], [-1, 0, 0, 3], [0, 1, 0, "9/2"]
LOOP = with_design(
    LINE,
    [1, 0, 0, 0, 1, 1],
    [mode([[[1, 1, 1, 0]]], [[["-3/2", 0]]], UNIT, *LIMITS)],
    [evidence([None, None], 0)],
    [{1: "3/2"}],
)
# u = 3 - 3x/2 holds x at 2. Then x+ = -x/2 + 3 + w, and u <= 15/2.
SETPOINT = first_mode(
    edit(LOOP | unclaimed([[["-1/2"]]], interval(-3, 8), interval(2, 4)), format__version=3),
    laws=text([[["-3/2", 3]]]),
    limits__h__2="15/2",
    proof__center=["2", "1"],
    proof__magnitudes=["6", None],
)
# The plant's gain is 1 or 2, and the controller's is -1/2 or -1/4.
UNCERTAIN = with_design(
    unclaimed([[["1/2"]], [["3/4"]], [[0]]], FREE, UNIT),
    [1, 0, 0, 0, 1, 1],
    [mode([[[1, 1, 1, 0]], [[1, 2, 1, 0]]], [[["-1/2", 0]], [["-1/4", 0]]], UNIT)],
    [evidence([None, None], 0, 1, 2, 0)],
)
# The command c+ = -(x + v)/4 acts a sample later. The limits are x + w <= 2, c+ <= 1/2 and c <= 5.
DELAYED = with_design(
    unclaimed(
        [[[1, 1], ["-1/4", 0]]],
        table(H=[[1, 0], ["-1/4", 0], [0, 1]], h=[1, "1/4", 5]),
        table(lower=[-1, "-1/2"], upper=[1, "1/4"]),
    ),
    [1, 1, 0, 1, 1, 1],
    [
        mode(
            [[[1, 1, 1, 0]]],
            [[[0, 1, 0, 0], ["-1/4", 0, "-1/4", 0]]],
            UNIT,
            [1, 0, 0, 0, 1, 2],
            [0, 0, 0, 1, 0, "1/2"],
            [0, 1, 0, 0, 0, 5],
        )
    ],
    [evidence([None, None], 0)],
    design__outside=interval(-1, 2),
)
NOISE_BY_ENDS = edit(
    DELAYED,
    design__outside=table(vertices=[[-1], [2]]),
    reduction__modes__0__cases__0__within=[None, None],
)


def loop(**changes):
    return first_mode(LOOP, **changes)


def sums(*entries):
    return edit(LOOP, reduction__derived=[[*map(summed, entries)]])


READING = {
    "a loop": (LOOP, 0),
    "with labels": (edit(LOOP, design__names=["level", "flow", "leak"]), 0),
    "with labels of any kind": (edit(LOOP, design__names={"a": [None]}), 0),
    "no evidence": (edit(LOOP, reduction=GONE), "format: malformed"),
    "a null design": (edit(LOOP, design=None), "format: malformed"),
    "another key": (edit(LOOP, design__delay=1), "format: the design has the keys"),
    "a key left out": (edit(LOOP, design__nominal=GONE), "format: the design has the keys"),
    "another size": (edit(LOOP, design__sizes__output=1), "format: the sizes are"),
    "true for a size": (edit(LOOP, design__sizes__input=True), "format: not an integer"),
    "a negative size": (edit(LOOP, design__sizes__free=-1), "format: from 0 to 400"),
    "no plant states": (edit(LOOP, design__sizes__plant=0), "format: from 1 to 400"),
    "other states than the problem's": (
        edit(LOOP, design=DELAYED["design"]),
        "design: the problem has 1 states",
    ),
    "0 for false": (edit(LOOP, design__between_samples=0), "format: `between_samples` is"),
    "between the samples of a discrete plant": (
        edit(LOOP, design__between_samples=True),
        "design: no sample time",
    ),
    "no mode": (
        edit(
            LOOP,
            design__modes=[],
            design__rule={"dwell": {"name": "Proven: anything"}},
            reduction={"memories": [], "modes": [], "derived": [[]]},
        ),
        "design: there is no mode",
    ),
    "another key of a mode": (loop(name="idle"), "format: a mode has"),
    "no plant": (loop(plant=[], proof__cases=[]), "design: no plant or no law"),
    "no law": (loop(laws=[], proof__cases=[]), "design: no plant or no law"),
    "a plant without f": (loop(plant=text([[[1, 1, 1]]])), "format: 3 entries, not 4"),
    "a plant of two lines": (loop(plant=text([[[1, 1, 1, 0]] * 2])), "format: 2 entries, not 1"),
    "a law without its constant": (loop(laws=text([[["-3/2"]]])), "format: 1 entries, not 2"),
    "a law without a line": (loop(laws=[[]]), "format: 0 entries, not 1"),
    "limits as a box": (loop(limits=UNIT), "format: the limits are not"),
    "a short limit": (loop(limits__H__0=["1", "0"]), "format: 2 entries, not 3"),
    "an empty box": (loop(W=interval(HAIR, 0)), "design: a set is empty"),
    "a box of one point": (loop(W=interval(1, 1)), 0),
    "no vertices": (loop(W=table(vertices=[])), "design: a set is empty"),
    "W by half-spaces": (loop(W=at_most(1)), "design: a set has"),
    "a 3-ball": (loop(W=ball([0], [[1]], 3)), "design: a ball has p"),
    "a ball of two lines": (loop(W=ball([0], [[1], [1]], 2)), "format: 2 entries, not 1"),
    "evidence for two modes": (
        edit(LOOP, reduction__modes=LOOP["reduction"]["modes"] * 2),
        "format: 2 entries, not 1",
    ),
    "a short center": (loop(proof__center=["0"]), "format: 1 entries, not 2"),
    "too few magnitudes": (loop(proof__magnitudes=[None]), "format: 1 entries, not 2"),
    "sampling": (loop(proof__sampling={}), "format: a discrete plant is not sampled"),
    "false for a middle": (loop(proof__middle=False), "format: `middle` is not"),
}

STEPS = {
    "another gain": (loop(laws__0__0__0="-1.500001"), OTHER_MATRIX),
    "the gain's sign": (loop(laws__0__0__0="3/2"), OTHER_MATRIX),
    "the plant's sign": (loop(plant__0__0__1="-1"), OTHER_MATRIX),
    "a wider W": (loop(W=interval(-1, 1 + HAIR)), LACKS),
    "a wider W below": (loop(W=interval(-1 - HAIR, 1)), LACKS),
    "a narrower W": (loop(W=interval("-1/2", 1)), 0),
    "a larger E": (loop(plant__0__0__2="-1.01"), LACKS),
    "a drift": (loop(plant__0__0__3=str(HAIR)), LACKS),
    "a matrix that is not there": (loop(proof__cases__0__matrix=1), "format: from 0 to 0"),
    "false for a matrix": (loop(proof__cases__0__matrix=False), "format: not an integer"),
    "no case": (loop(proof__cases=[]), "format: 0 entries, not 1"),
    "a setpoint": (SETPOINT, 3),
    "another setpoint": (first_mode(SETPOINT, laws__0__0__1="2.99"), LACKS),
    "the center is free": (first_mode(SETPOINT, proof__center=["3", "-7"]), 3),
    "two plants and two laws": (UNCERTAIN, 3),
    "a wider range": (first_mode(UNCERTAIN, plant__1__0__1="2.01"), OTHER_MATRIX),
    "a missing vertex": (
        edit(UNCERTAIN, problem__A__2=GONE, reduction__modes__0__cases__2__matrix=0),
        OTHER_MATRIX,
    ),
    "a missing case": (first_mode(UNCERTAIN, proof__cases__3=GONE), "format: 3 entries, not 4"),
    "cases by law first": (
        first_mode(UNCERTAIN, proof=evidence([None] * 2, 0, 2, 1, 0)),
        OTHER_MATRIX,
    ),
    "a delay and noise": (DELAYED, 3),
    "another stored command": (first_mode(DELAYED, laws__0__1__1="0.01"), OTHER_MATRIX),
    "more noise": (edit(DELAYED, design__outside=interval(-1, 2 + HAIR)), LACKS),
    "noise by its ends": (NOISE_BY_ENDS, 3),
    "more noise at the second end": (
        edit(NOISE_BY_ENDS, design__outside__vertices__1=["2.01"]),
        LACKS,
    ),
    "an end without a proof": (
        first_mode(NOISE_BY_ENDS, proof__cases__0__within=[None]),
        "format: 1 entries, not 2",
    ),
}

LIMITED = {
    "a lower limit on x": (loop(limits__h__0=str(8 - HAIR)), NO_LINE),
    "a higher limit on x": (loop(limits__h__0="9"), 0),
    "a lower limit on u": (loop(limits__h__2="4.49"), NO_LINE),
    "the sign of a limit": (loop(limits__H__2__1="-1"), NO_LINE),
    "a limit that follows but is not derived": (sums(), NO_LINE),
    "a sum of sums": (sums({1: 3}, {2: "1/2"}), 0),
    "a sum of two lines": (sums({0: 0, 1: "3/2"}), 0),
    "a weaker twin": (sums({1: "3/2"}, {0: 1, 1: "5/2"}), 0),
    "only the weaker twin": (sums({0: 1, 1: "5/2"}), NO_LINE),
    "a negative weight": (
        first_mode(sums({0: "-3/2", 1: 0}), limits__h__2="4"),
        "design limits: bad weights",
    ),
    "a small negative weight": (sums({0: -HAIR}), "design limits: bad weights"),
    "a sum of nothing": (sums({}), "design limits: bad weights"),
    "a sum of itself": (sums({2: 1}), "format: from 0 to 1"),
    "sums for no node": (edit(LOOP, reduction__derived=[]), "format: 0 entries, not 1"),
    "a limit on w alone": (loop(limits=table(H=[[0, 0, -1]], h=[1])), 0),
    "a limit that w breaks": (loop(limits=table(H=[[0, 0, -1]], h=[1 - HAIR])), NO_LINE),
    "a limit that cancels": (loop(limits=table(H=[[3, 2, 0]], h=[0])), 0),
    "no room for w": (first_mode(DELAYED, limits__h__0="1.99"), NO_LINE),
    "no room for the noise": (first_mode(DELAYED, limits__h__1="0.49"), NO_LINE),
    "no room for the noise's ends": (first_mode(NOISE_BY_ENDS, limits__h__1="0.49"), NO_LINE),
    "a limit on the stored command": (first_mode(DELAYED, limits__h__2="4.99"), NO_LINE),
    "no room for the setpoint": (first_mode(SETPOINT, limits__h__2="7.49"), NO_LINE),
    "a magnitude that fails above": (first_mode(SETPOINT, proof__magnitudes__0="5.99"), NO_LINE),
    "a magnitude that fails below": (first_mode(SETPOINT, proof__center__0="3.01"), NO_LINE),
    "a limit under the second law": (
        edit(
            first_mode(UNCERTAIN, limits=table(H=[[0, -1, 0]], h=[1])),
            problem__X=table(H=[["1/2"]], h=[1]),
        ),
        NO_LINE,
    ),
}


def combined(center, *generators):
    """Each argument maps positions to coefficients."""
    first, *others = ([[i, str(v)] for i, v in c.items()] for c in (center, *generators))
    return {"center": first, "generators": others}


def split(generator, first, second):
    return {"generator": generator, "ends": [first, second]}


def inside(own, W, *proofs):
    """x+ = w in the plane, with w in the design's own set, and the problem's W."""
    support = {"maximisers": []} if "H" in W else {"bits": 8} if W and W.get("p") == "2" else None
    return with_design(
        unclaimed([[[0, 0], [0, 0]]], FREE, W or None, support),
        [2, 0, 0, 0, 0, 2],
        [mode([[[0, 0, 1, 0, 0], [0, 0, 0, 1, 0]]], [[]], own)],
        [evidence([None, None], 0)],
        reduction__modes__0__cases__0__within=[*proofs],
    )


def rectangle(first, second):
    return table(lower=[-first, -second], upper=[first, second])


def scaled(radius, p, center=(0, 0)):
    return ball([*center], [[radius, 0], [0, radius]], p)


def ray(end):
    return table(lower=[0, 0], upper=[end, 0])


SQUARE, ORIGIN = rectangle(1, 1), table(vertices=[[0, 0]])
DIAMOND = table(vertices=[[2, 0], [0, 2], [-2, 0], [0, -2]])
CORNERS = split(
    0,
    split(1, combined({2: "1/2", 3: "1/2"}, {}, {}), combined({1: "1/2", 2: "1/2"}, {}, {})),
    split(1, combined({0: "1/2", 3: "1/2"}, {}, {}), combined({0: "1/2", 1: "1/2"}, {}, {})),
)
SEGMENT, HALVES = table(vertices=[[0, 0], [2, 0]]), {0: "1/2", 1: "1/2"}
AXES = combined({}, {0: 1}, {1: 1})
ALONG_X = ball([0, 0], [[1, 1], [0, 0]], 2)  # It reaches the square root of 2.


def in_disc(first, second, radius=5):
    share = (f"{length}/{radius}" for length in (first, second))
    proof = combined({}, *({k: v} for k, v in enumerate(share)))
    return inside(rectangle(first, second), scaled(radius, 2), proof)


WITHIN = {
    "half-spaces": (inside(SQUARE, table(H=[[1, -2]], h=[3]), None), 3),
    "closer half-spaces": (inside(SQUARE, table(H=[[1, -2]], h=[3 - HAIR]), None), LACKS),
    "a box that is empty in one entry": (
        inside(rectangle(1, -1), SQUARE, None),
        "design: is empty",
    ),
    "a proof for a box": (inside(SQUARE, SQUARE, AXES), "format: need no proof"),
    "no proof for a ball": (inside(SQUARE, scaled(1, "inf"), None), "format: malformed"),
    "vertices in a box": (inside(DIAMOND, rectangle(2, 2), *[None] * 4), 3),
    "the last vertex outside": (
        inside(DIAMOND, table(lower=[-2, "-1.99"], upper=[2, 2]), *[None] * 4),
        LACKS,
    ),
    "no W": (inside(ORIGIN, {}, combined({0: 1})), 3),
    "no W, but a disturbance": (
        inside(ray(2), {}, combined({0: 1}, {}, {})),
        "step: a combination misses",
    ),
    "corner by corner": (inside(SQUARE, DIAMOND, CORNERS), 3),
    "a wrong corner": (
        inside(SQUARE, DIAMOND, edit(CORNERS, ends__1__ends__1=CORNERS["ends"][1]["ends"][0])),
        "step: a combination misses",
    ),
    "one end only": (inside(SQUARE, DIAMOND, edit(CORNERS, ends__1=GONE)), "format: not 2"),
    "a third generator": (inside(SQUARE, DIAMOND, edit(CORNERS, generator=2)), "format: 0 to 1"),
    "a segment": (inside(ray(2), SEGMENT, combined(HALVES, {0: "-1/2", 1: "1/2"}, {})), 3),
    "a longer segment": (
        inside(ray(3), SEGMENT, combined({0: "1/4", 1: "3/4"}, {0: "-3/4", 1: "3/4"}, {})),
        LACKS,
    ),
    "factors that sum to 2": (inside(table(vertices=[[4, 0]]), SEGMENT, combined({1: 2})), LACKS),
    "factors that sum to 0": (inside(ORIGIN, table(vertices=[[2, 0]]), combined({})), LACKS),
    "a negative factor": (
        inside(table(vertices=[[3, 0]]), SEGMENT, combined({0: "-1/2", 1: "3/2"})),
        LACKS,
    ),
    "a sum that varies": (
        inside(ray(4), table(vertices=[[2, 0]]), combined({0: 1}, {0: 1}, {})),
        LACKS,
    ),
    "a vertex that the center lacks": (
        inside(rectangle(1, 0), SEGMENT, combined({0: 1}, {0: "-1/2", 1: "1/2"}, {})),
        LACKS,
    ),
    "a vertex that nothing uses": (inside(ray(0), SEGMENT, combined({0: 1}, {1: 0}, {})), 3),
    "a position twice": (
        inside(ORIGIN, SEGMENT, {"center": [[0, "5"], [0, "1"]], "generators": []}),
        "format: from 1 to 1",
    ),
    "a negative position": (inside(ORIGIN, SEGMENT, combined({-2: 1})), "format: from 0 to 1"),
    "a pair of three": (
        inside(ORIGIN, SEGMENT, {"center": [[0, "1", "1"]], "generators": []}),
        "format: 3 entries, not 2",
    ),
    "a generator left out": (
        inside(SQUARE, scaled(1, "inf"), combined({}, {0: 1})),
        "format: 1 entries, not 2",
    ),
    "a zonotope": (inside(SQUARE, scaled(1, "inf"), AXES), 3),
    "a zonotope that is too low": (
        inside(rectangle(1, 1 + HAIR), scaled(1, "inf"), combined({}, {0: 1}, {1: 1 + HAIR})),
        LACKS,
    ),
    "a zonotope with a center": (
        inside(SQUARE, scaled(2, "inf", (1, 0)), combined({0: "-1/2"}, {0: "1/2"}, {1: "1/2"})),
        3,
    ),
    "a zonotope whose center is too far": (
        inside(SQUARE, scaled(2, "inf", (2, 0)), combined({0: -1}, {0: "1/2"}, {1: "1/2"})),
        LACKS,
    ),
    "a 1-ball": (inside(SQUARE, scaled(2, 1), combined({}, {0: "1/2"}, {1: "1/2"})), 3),
    "too small a 1-ball": (inside(SQUARE, scaled(1, 1), AXES), LACKS),
    "a 1-ball where a disc would do": (edit(in_disc(3, 4), problem__W__p="1"), LACKS),
    "a rectangle in a disc": (in_disc(3, 4), 3),
    "a rectangle that leaves the disc": (in_disc(4, 4), LACKS),
    "a disc in itself": (inside(scaled(1, 2), scaled(1, 2), AXES), 3),
    "a square in that disc": (inside(scaled(1, "inf"), scaled(1, 2), AXES), LACKS),
    "a square of three generators in that disc": (
        inside(
            ball([0, 0], [[1, 0, 0], [0, 1, 0]], "inf"),
            scaled(1, 2),
            combined({}, {0: 1}, {1: 1}, {}),
        ),
        LACKS,
    ),
    "an ellipse that leaves the disc": (
        inside(ball([0, 0], [[1, 0], [0, 2]], 2), scaled(1, 2), combined({}, {0: 1}, {1: 2})),
        LACKS,
    ),
    "a disc that is moved": (
        inside(scaled(4, 2, (1, 0)), scaled(4, 2), combined({0: "1/4"}, {0: 1}, {1: 1})),
        LACKS,
    ),
    "two round factors in one direction": (
        inside(ALONG_X, scaled(1, 2), combined({}, {0: 1}, {0: 1})),
        LACKS,
    ),
    "a round factor that is shared in name only": (
        inside(ball([0, 0], [[0, 1], [0, 1]], 2), scaled(1, 2), combined({}, {0: 0}, {0: 1, 1: 1})),
        LACKS,
    ),
    "a round factor beside a center": (
        inside(ball([0, 3], [[4], [0]], 2), scaled(5, 2), combined({1: "3/5"}, {0: "4/5"})),
        3,
    ),
    "a round factor beside too far a center": (
        inside(ball([0, 4], [[4], [0]], 2), scaled(5, 2), combined({1: "4/5"}, {0: "4/5"})),
        LACKS,
    ),
    "round factors after a split": (
        inside(
            ball([0, 0], [[1, 0, 0], [0, 1, 0]], 2),
            scaled(1, 2),
            split(2, *[combined({}, {0: 1}, {1: 1}, {})] * 2),
        ),
        LACKS,
    ),
    "a 3-ball in the problem": (
        edit(inside(SQUARE, scaled(9, 3), AXES), support={"bits": 8}),
        "design: a ball has p",
    ),
}

# The two modes of MISSES, of which the second never occurs twice in a row.
HIT, MISS = (mode([[[gain, 1, 0]]], [[]], UNIT, [1, 0, 7]) for gain in ("1/4", 2))


def ruled(rule, *memories, problem=switching.MISSES):
    nodes = 1 + max(start for start, _, _ in problem["problem"]["switching"]["edges"])
    return with_design(
        problem,
        [1, 0, 0, 0, 0, 1],
        [HIT, MISS],
        [evidence([None], 0), evidence([None], 1)],
        design__rule=rule,
        reduction__memories=[[node, [*memory]] for node, *memory in memories],
        reduction__derived=[[]] * nodes,
    )


def graph(*edges, X=None, W=UNIT):
    nodes = 1 + max(start for start, _, _ in edges)
    claim = switching.at_nodes("undetermined", 0, [None] * nodes)
    proof, support = {"expanded": [], "closure": derived()}, [{}] * 2 if type(W) is list else None
    return switching.switched(["1/4", 2], [*edges], X or at_most(7), W, claim, proof, None, support)


def window(misses, length):
    return {"misses": misses, "window": length}


EDGES = switching.MISSES["problem"]["switching"]["edges"]
BURST = ruled({"burst": 1}, (0, 0), (1, 1))
ANY_ORDER = graph([0, 0, 0], [0, 0, 1])
TWICE = graph([0, 0, 0], [0, 1, 1], [1, 0, 0], [1, 2, 1], [2, 0, 0])
# Nodes 0 and 1 are the first and the later steps of mode 0, and nodes 2 and 3 those of mode 1.
SETTLING = [0, 1, 0], [1, 1, 0], [1, 2, 1], [2, 3, 1], [3, 3, 1], [3, 0, 0]
AGES = (0, 0, 1), (1, 0, 2), (2, 1, 1), (3, 1, 2)
DWELL = ruled({"dwell": 2}, *AGES, problem=graph(*SETTLING))
NO_NODE, NO_MOVES, NOT_FRESH = "rule: has no node", "rule: has no moves", "rule: a fresh memory"


def by_mode(first, second):
    return ruled({"burst": 1}, (0, 0), (1, 1), problem=graph(*EDGES, W=[first, second]))


def by_node(first, second, limit):
    document = ruled({"burst": 1}, (0, 0), (1, 1), problem=graph(*EDGES, X=[first, second]))
    return edit(document, design__modes__1__limits__h=[str(limit)])


RULES = {
    "a burst": (BURST, 0),
    "a longer burst": (edit(BURST, design__rule__burst=2), NO_NODE),
    "a longer burst at the same node": (ruled({"burst": 2}, (0, 0), (1, 1), (1, 2)), NO_MOVES),
    "a longer burst with its graph": (
        ruled({"burst": 2}, (0, 0), (1, 1), (2, 2), problem=TWICE),
        3,
    ),
    "no burst": (edit(ruled({"burst": 0}, (0, 0)), reduction__modes__1=None), 0),
    "a negative burst": (ruled({"burst": -1}, (0, 0)), "format: from 0 to 4096"),
    "true for a burst": (edit(BURST, design__rule__burst=True), "format: not an integer"),
    "a burst with one mode": (edit(LOOP, design__rule={"burst": 0}), "rule: no rule for 1 modes"),
    "two rules": (edit(BURST, design__rule__dwell=1), "rule: no rule for 2 modes"),
    "nodes exchanged": (ruled({"burst": 1}, (1, 0), (0, 1)), NO_MOVES),
    "a memory twice": (ruled({"burst": 1}, (0, 0), (1, 1), (0, 1)), "rule: listed twice"),
    "no memories": (ruled({"burst": 1}), NOT_FRESH),
    "a node that is not there": (ruled({"burst": 1}, (0, 0), (2, 1)), "format: from 0 to 1"),
    "a negative memory": (ruled({"burst": 1}, (0, 0), (1, 1), (0, -1)), "format: from 0 to 4096"),
    "a memory with a third entry": (
        edit(BURST, reduction__memories__0=[0, [0], 0]),
        "format: 3 entries, not 2",
    ),
    "a miss that is another matrix": (
        edit(BURST, design__modes__1__plant__0__0__0="3"),
        OTHER_MATRIX,
    ),
    "a miss with a lower limit": (edit(BURST, design__modes__1__limits__h=["6"]), NO_LINE),
    "a miss with a matrix of the other mode": (
        edit(
            BURST,
            design__modes__1__plant=MISS["plant"] + HIT["plant"],
            reduction__modes__1=evidence([None], 1, 0),
        ),
        NO_MOVES,
    ),
    "a W for each mode": (by_mode(UNIT, interval(-2, 2)), 3),
    "too small a W for the miss": (by_mode(UNIT, interval(-1, 0)), LACKS),
    "too small a W for the hit": (by_mode(interval(-1, 0), UNIT), LACKS),
    "a W by mode, and not by node": (
        ruled({"burst": 0}, (1, 0), problem=graph([1, 1, 0], [0, 0, 1], W=[UNIT, interval(0, 0)])),
        3,
    ),
    "a limit only where its mode can act": (by_node(at_most(6), at_most(7), 6), 3),
    "a limit at the wrong node": (by_node(at_most(7), at_most(6), 6), NO_LINE),
    "a limit missing at the last node": (by_node(at_most(7), at_most(8), 7), NO_LINE),
    "a matrix without an edge": (
        ruled({"burst": 1}, (0, 0), (0, 1), problem=graph([0, 0, 0])),
        "rule: no edge has the matrix 1",
    ),
    "one miss in two": (ruled(window(1, 2), (0,), (1, 1)), 0),
    "one miss in three": (ruled(window(1, 3), (0,), (1, 1), (0, 2)), 0),
    "an age left out": (ruled(window(1, 3), (0,), (1, 1)), NO_NODE),
    "two misses in three": (ruled(window(2, 3), (0,), (1, 1), (0, 2), (1, 1, 2)), NO_MOVES),
    "two misses in three with their graph": (
        ruled(window(2, 3), (0,), (1, 1), (0, 2), (2, 1, 2), problem=TWICE),
        3,
    ),
    "one miss in one": (ruled(window(1, 1), (0,)), NO_MOVES),
    "one miss in one with its graph": (ruled(window(1, 1), (0,), problem=ANY_ORDER), 3),
    "no misses": (ruled(window(0, 2), (0,)), 0),
    "a window of 0": (ruled(window(0, 0), (0,)), "format: from 1 to 4096"),
    "a dwell time": (DWELL, 3),
    "a shorter dwell time": (
        ruled({"dwell": 1}, (1, 0, 1), (3, 1, 1), problem=graph(*SETTLING)),
        NO_MOVES,
    ),
    "a dwell time of 1": (ruled({"dwell": 1}, (0, 0, 1), (0, 1, 1), problem=ANY_ORDER), 3),
    "an age of the mode left out": (
        ruled({"dwell": 3}, (0, 0, 1), (0, 0, 3), (0, 1, 1), (0, 1, 3), problem=ANY_ORDER),
        NO_NODE,
    ),
    "a dwell time of 0": (edit(DWELL, design__rule__dwell=0), "format: from 1 to 4096"),
    "no way back": (
        ruled({"dwell": 2}, *AGES, problem=graph(*SETTLING[:-1])),
        "rule: mode 0 has no moves from node 3 to 0",
    ),
    "a memory of a third mode": (
        ruled({"dwell": 2}, *AGES, (0, 2, 1), problem=graph(*SETTLING)),
        "format: from 0 to 1",
    ),
    "edges": (ruled({"edges": EDGES}, (0, 0), (1, 1)), 0),
    "edges with other numbers": (ruled({"edges": [[0, 5, 0], [5, 0, 1]]}, (1, 0), (0, 5)), 0),
    "a further edge": (ruled({"edges": [*EDGES, [1, 1, 1]]}, (0, 0), (1, 1)), NO_MOVES),
    "an edge of a third mode": (ruled({"edges": [[0, 0, 2]]}, (0, 0)), "format: from 0 to 1"),
    "an edge of four entries": (ruled({"edges": [[0, 0, 0, 1]]}, (0, 0)), "format: not 3"),
    "no edges": (edit(LOOP, design__rule__edges=[]), "rule: no way out"),
    "a dead end": (ruled({"edges": [[0, 1, 1]]}, (0, 0), (1, 1)), "rule: no way out"),
    "edges that avoid the start": (ruled({"edges": [[1, 1, 0]]}, (0, 1)), NOT_FRESH),
    "one mode of a problem without a graph": (
        edit(LOOP, design__rule={"dwell": 1}, reduction__memories=[[0, [0, 1]]]),
        0,
    ),
}

# x+ = 2x + u + w with u = g, for the problem PLANT.
OPEN = with_design(
    inputs.PLANT,
    [1, 0, 1, 0, 1, 1],
    [mode([[[2, 1, 1, 0]]], [[[0, 1, 0]]], UNIT, [-1, 0, 0, 4], [0, 1, 0, 3])],
    [evidence([None, None], 0)],
)
# LOOP with u = g - 3x/2. The third line of X is u <= 9/2, of which the error may take 3.
PLANNED = with_design(
    edit(
        tubes.TUBE,
        problem__X=table(H=[[1], [-1], ["-3/2"]], h=[8, 3, "9/2"]),
        claim__tightened=["6", "1", "3/2"],
        proof__tightened=in_turn(2, {0: 1}, {1: 1}, {1: 1}),
    ),
    [1, 0, 1, 0, 1, 1],
    [mode([[[1, 1, 1, 0]]], [[["-3/2", 1, 0]]], UNIT, *LIMITS)],
    [evidence([None, None], 0)],
    design__nominal=table(B=[[1]], H=[[0], [0], [1]]),
)
# The plant's A is 1 +- 1/16. With |x| <= 8 that takes half of the problem's W.
UNKNOWN = first_mode(
    PLANNED,
    plant=text([[["15/16", 1, 1, 0]], [["17/16", 1, 1, 0]]]),
    W=interval("-1/2", "1/2"),
    proof=evidence([8, None], 0, 0) | {"middle": [["1", "1"]]},
)
# x+ = w in the plane, for a problem that adds x_1 to the first state. That does no harm at x_1 = 0.
FLAT = edit(
    first_mode(inside(SQUARE, SQUARE, None), proof__middle=text([[1, 0], [0, 0]])),
    problem__A=text([[[1, 0], [0, 0]]]),
    problem__X=rectangle(0, 1),
)
ONLY_A_TUBE = "design: only a tube has `nominal`"

FREE_INPUTS = {
    "an open loop": (OPEN, 0),
    "another B": (first_mode(OPEN, plant__0__0__1="1.01"), OTHER_MATRIX),
    "a lower limit on the input": (first_mode(OPEN, limits__h__1="2.99"), NO_LINE),
    "a lower limit on the state": (first_mode(OPEN, limits__h__0="3.99"), NO_LINE),
    "a closed loop for a problem with inputs": (
        edit(OPEN, design=LOOP["design"]),
        "design: the problem has 1 inputs",
    ),
    "a free input that the problem lacks": (
        edit(LOOP, design=OPEN["design"]),
        "design: the problem has 0 inputs",
    ),
    "a tube": (PLANNED, 0),
    "a tube without `nominal`": (edit(PLANNED, design=LOOP["design"]), ONLY_A_TUBE),
    "`nominal` without a tube": (edit(LOOP, design=PLANNED["design"]), ONLY_A_TUBE),
    "another key of `nominal`": (edit(PLANNED, design__nominal__A=[]), "format: `nominal` has"),
    "another nominal B": (edit(PLANNED, design__nominal__B=[["-1"]]), OTHER_MATRIX),
    "a line that forgets the plan": (edit(PLANNED, design__nominal__H__2=["0"]), NO_LINE),
    "a line left out": (edit(PLANNED, design__nominal__H__2=GONE), "format: 2 entries, not 3"),
    "two nominal matrices": (
        edit(PLANNED, problem__A=[[["-1/2"]], [["0"]]]),
        "design: several matrices",
    ),
    "an unknown plant": (UNKNOWN, 0),
    "an unknown plant without a middle": (first_mode(UNKNOWN, proof__middle=None), OTHER_MATRIX),
    "a wider range of the unknown plant": (first_mode(UNKNOWN, plant__1__0__0="1.07"), LACKS),
    "a mismatch without a bound": (
        first_mode(UNKNOWN, proof__magnitudes__0=None),
        "step: a mismatch has no bound",
    ),
    "a mismatch in B without a bound": (
        first_mode(UNKNOWN, plant__0__0__1="1.01"),
        "step: a mismatch has no bound",
    ),
    "a mismatch in one state of two": (FLAT, "step: a mismatch has no bound"),
    "a mismatch with the bound 0": (first_mode(FLAT, proof__magnitudes__0="0"), 3),
    "a mismatch with a false bound": (first_mode(UNKNOWN, proof__magnitudes__0="7"), NO_LINE),
    "a mismatch about a center": (
        first_mode(UNKNOWN, proof__center__0="5/2", proof__magnitudes__0="11/2"),
        0,
    ),
    "a middle of two lines": (
        first_mode(UNKNOWN, proof__middle=[["1", "1"]] * 2),
        "format: 2 entries, not 1",
    ),
}

TABLES = {
    "design": READING,
    "design's steps": STEPS,
    "design's limits": LIMITED,
    "design's W": WITHIN,
    "design's rule": RULES,
    "design's inputs": FREE_INPUTS,
}
