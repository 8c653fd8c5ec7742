"""Small certificates worked out by hand, and the means to vary them."""

import copy
import json
import re
import struct
from fractions import Fraction
from pathlib import Path

TESTS = Path(__file__).parents[1]
FROZEN = TESTS / "data" / "frozen"
GONE = object()


def encoded(document):
    return json.dumps(document).encode()


def edit(document, **changes):
    """A copy in which, say, proof__covers__0 has a new value or is GONE."""
    document = copy.deepcopy(document)
    for path, value in changes.items():
        *keys, last = (int(key) if key.isdigit() else key for key in path.split("__"))
        place = document
        for key in keys:
            place = place[key]
        if value is GONE:
            del place[last]
        else:
            place[last] = copy.deepcopy(value)
    return document


def text(value):
    return [text(v) for v in value] if isinstance(value, list) else str(value)


def table(**parts):
    return {key: text(value) for key, value in parts.items()}


def interval(lower, upper):
    return table(lower=[lower], upper=[upper])


def ball(center, generators, p):
    return table(center=center, generators=generators, p=p)


def cover(row, weights, scale=1, box=None):
    """`weights` maps each premise to its weight."""
    return {
        "row": row,
        "box": box,
        "scale": scale,
        "from": [*weights],
        "weights": [*weights.values()],
    }


def box(exponents, *sides, scale=1):
    return {"exponents": exponents, "covers": [cover(None, side, scale) for side in sides]}


def derived(*covers, boxes=()):
    return {"boxes": [*boxes], "covers": [*covers]}


def certificate(A, X, W, claim, proof, support=None):
    return {
        "format": {"name": "exactrpi-certificate", "version": 1},
        "problem": {"A": text(A), "X": X} | ({} if W is None else {"W": W}),
        "claim": claim,
        "support": support or {},
        "proof": proof,
    }


def mrpi(status, steps, index=None, facets=None):
    return {"kind": "mrpi", "status": status, "steps": steps, "index": index, "facets": facets}


def outer_bound(A, X, W, steps, expanded, closure, support=None):
    proof = {"expanded": expanded, "closure": closure}
    return certificate(A, X, W, mrpi("undetermined", steps), proof, support)


def about_set(S, **verdicts):
    names = ["nonempty", "admissible", "invariant", "maximal", "close"]
    return {"kind": "set", "set": S} | dict.fromkeys(names) | verdicts


def analysis(**verdicts):
    names = ["stable", "nonempty", "finitely_determined", "origin", "rate_lower", "rate_upper"]
    return {"kind": "analysis"} | dict.fromkeys(names) | verdicts


def frozen(version=1):
    paths = sorted((FROZEN if version == 1 else FROZEN / f"format-{version}").glob("*.json"))
    return {path.stem: json.loads(path.read_bytes()) for path in paths}


# The specification's example: x+ = -x/2 + w. Its rows are 0: x <= 8, 1: -x <= 3, 2: -x <= 14,
# 3: x <= 4 and 4: -x <= 6.
_PAGE = (TESTS.parent / "docs" / "certificate.md").read_text(encoding="utf-8")
LINE = json.loads(re.search(r"```json\n(.*?)```", _PAGE, re.DOTALL)[1])
RUN = {"claim": LINE["claim"], "proof": LINE["proof"]}
OUTER = edit(
    LINE,
    claim=mrpi("undetermined", 1),
    proof={"expanded": [0, 1], "closure": derived(cover(2, {1: 1}))},
)
OUTER_RUN = {"claim": OUTER["claim"], "proof": OUTER["proof"]}

# With h_W(a) = |a| sqrt(2) and 1 bit: 2x <= 16, -2x <= 6, -2x <= 26..28, 2x <= 6..8, -2x <= 6..12.
ROOT_2 = edit(LINE, problem__W=ball([0], [[1, 1]], 2), support={"bits": 1})

# x+ = x + 1 in [0, 1]. The rows are x <= 1, -x <= 0, x <= 0, -x <= 1 and x <= -1.
DRIFT = certificate(
    [[[1]]],
    interval(0, 1),
    table(vertices=[[1]]),
    mrpi("empty", 2, 2),
    {
        "expanded": [0, 1, 2],
        "closure": derived(cover(3, {1: 1})),
        "empty": cover(None, {4: 1, 1: 1}),
        "index": [1, 0],
    },
)

# Row 2, x + y <= 2, only touches M. Its child, row 5, is -2x <= 2, and so are rows 3 and 4.
CORNER = certificate(
    [[[-1, 0], [-1, 0]]],
    table(H=[[1, 0], [0, 1], [1, 1]], h=[1, 1, 2]),
    None,
    mrpi("determined", 1, None, 3),
    {
        "expanded": [0, 1, 2, 5],
        "closure": derived(cover(3, {5: 1}, 2), cover(4, {5: 1}, 2), cover(6, {0: 2})),
        "nonempty": [1, 0, 0],
        "facets": {"rows": [0, 1, 5], "points": [[1, 2, -5], [2, 0, 3], [1, -2, 0]]}
        | derived(cover(2, {0: 1, 1: 1})),
    },
)


def supported(W, b, support=None):
    """x+ = w stays in 2x - 3y <= b exactly if h_W(2, -3) <= b."""
    proof = {"expanded": [0], "closure": derived(cover(1, {})), "nonempty": [1, -100, 0]}
    X = table(H=[[2, -3]], h=[b])
    return certificate([[[0, 0], [0, 0]]], X, W, mrpi("determined", 0, 0), proof, support)


def line(**changes):
    return edit(LINE, **changes)


def first_cover(entry):
    return line(proof__closure__covers__0=entry)


PRIME = 2**60 - 93  # A row with this normal is its own cut in the unit box.


def hairline(radius, offset, scale=1):
    """A square, and a short cover of a fifth row that is parallel to the first."""
    H = [[PRIME, 0], [-PRIME, 0], [0, PRIME], [0, -PRIME], [PRIME, 0]]
    unit = box([0, 0], *({i: scale} for i in range(4)), scale=scale)
    closure = derived(cover(4, {0: scale}, scale, box=0), boxes=[unit])
    X = table(H=H, h=[5, 5, 5, radius, offset])
    return outer_bound([[[0, 0], [0, 0]]], X, None, 0, [], closure)


def spilling(offset, scale):
    """The first side of the box has the bound offset + 1 and the slack PRIME - 1 - scale."""
    unit = {"exponents": [0], "covers": [cover(None, {0: 1}, scale), cover(None, {1: 1})]}
    X = table(H=[[PRIME], [-PRIME]], h=[offset, 5])
    return outer_bound([[[0]]], X, None, 0, [], derived(boxes=[unit]))


def siblings(gains, roots, *covers):
    """Each of the equal roots x <= 9 has a child for each gain, with an irrational offset."""
    A, X, W = [[[g]] for g in gains], table(H=[[1]] * roots, h=[9] * roots), ROOT_2["problem"]["W"]
    return outer_bound(A, X, W, 1, [*range(roots)], derived(*covers), {"bits": 8})


PARALLEL = derived(cover(2, {0: 1}), cover(3, {1: 1}))
CROSSED = derived(cover(2, {1: 1}), cover(3, {0: 1}))
SAFE = {"nonempty": [1, 0], "admissible": PARALLEL, "invariant": CROSSED}


def on_line(S, proof=None, **verdicts):
    """A claim about a set, for the system of LINE."""
    usual = {"maximal": CROSSED, "run": RUN, "widths": [[2, -6], [3, 12]]}
    usual |= {"excess": CROSSED, "deficit": CROSSED}
    return edit(LINE, claim=about_set(S, **verdicts), proof=SAFE | usual | (proof or {}))


def ends(lower, upper, proof=None, **verdicts):
    """The same for an interval that is given by its ends."""
    bases = [{"vertex": 1, "rows": [0]}, {"vertex": 0, "rows": [1]}]
    hull = {"halfspaces": interval(lower, upper), "hull": bases, "nonempty": 0}
    return on_line(table(vertices=[[lower], [upper]]), hull | (proof or {}), **verdicts)


def polygon(vertices, H, h, *bases):
    """A set of vertices that is claimed invariant under x+ = 0. A basis is (vertex, rows)."""
    hull = [{"vertex": vertex, "rows": rows} for vertex, rows in bases]
    claim = about_set(table(vertices=vertices), invariant=True)
    proof = {"halfspaces": table(H=H, h=h), "hull": hull}
    return certificate([[[0, 0], [0, 0]]], table(H=[], h=[]), None, claim, proof)


TRIANGLE = polygon(
    [[0, 0], ["1/2", 0], [0, 1]],
    [[-1, 0], [0, -1], [2, 1]],
    [0, 0, 1],
    (0, [0, 1]),
    (1, [2, 1]),
    (2, [0, 2]),
)


def rounded(bound, binary):
    """S = X = {x <= bound} under x+ = 0, which is safe if the bound is rounded down."""

    def reading(code):
        value = struct.unpack(code, struct.pack(code, float(bound)))[0] if code else bound
        inside = cover(1, {0: Fraction(bound).denominator}, Fraction(value).denominator)
        return {
            "nonempty": [1, 0],
            "invariant": derived(cover(1, {})),
            "admissible": derived(inside),
        }

    S, codes = table(H=[[1]], h=[bound]), ["", *("f" if bits == 24 else "d" for bits in binary)]
    claim = {"kind": "rounded", "set": S, "binary": binary}
    return certificate([[[0]]], S, None, claim, {"readings": [*map(reading, codes)]})


def rates(A, proof, **verdicts):
    return certificate(A, table(H=[], h=[]), None, analysis(**verdicts), proof)


def analysed(proof, **verdicts):
    return edit(LINE, claim=analysis(**verdicts), proof=proof)


STABLE = {"stable": True, "rate_upper": "3/5"}
POLYTOPE = analysed(
    {"polytope": {"radii": ["1"], "expanded": [0, 1], "closure": CROSSED}},
    stable=True,
    rate_upper="1/2",
)
# The ellipsoid is [-4, 4], and W is as large as it may be.
ELLIPSOID = edit(
    analysed({"ellipsoid": {"rate": "3/4", "P": [["1/16"]]}}, nonempty=True, origin=True),
    problem__X=interval(-5, 5),
)
# (1 - 1/2)^2 = (2 r^2 + 2 r s + 2 s^2) / 56 at the radii r = 1 and s = 2.
TILTED = certificate(
    [[[0, 0], [0, 0]]],
    table(H=[[1, 2]], h=[17]),
    table(vertices=[["1/3", -2], [-1, "1/2"]]),
    analysis(nonempty=True),
    {"ellipsoid": {"rate": "1/2", "P": text([["1/28", "-1/56"], ["-1/56", "1/28"]])}},
)
THEOREM_5 = analysed(
    {
        "quadratic": [["1"]],
        "inner": SAFE | {"set": interval(-2, 2)},
        "bounded": {"expanded": [1], "box": box([4], {2: 2}, {1: 2})},
    },
    nonempty=True,
    origin=True,
    finitely_determined=True,
    **STABLE,
)
