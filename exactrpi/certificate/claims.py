"""The parts of a certificate, with the keys of docs/certificate.md. Each kind has some of them.

Evidence that has a value for each node under switching, and else one value, is typed `AtNodes`.
"""

from collections.abc import Sequence
from typing import Any, Literal, NotRequired, TypeAlias, TypedDict

AtNodes: TypeAlias = Any
SetForm: TypeAlias = Any  # {"H", "h"}, a box or vertices, or {"nodes"}, with numbers as text.
Kind = Literal[
    "mrpi", "set", "rounded", "analysis", "bracket", "controllable", "plans", "tube", "ellipsoid"
]
Question = Literal["nonempty", "admissible", "invariant", "maximal"]
Integers = list[int | str]

Combination = TypedDict("Combination", {"scale": int | str, "from": list[int], "weights": Integers})


class BoxProof(TypedDict):
    exponents: list[int]
    covers: list[Combination]
    node: NotRequired[int]


class Derivation(TypedDict):
    """Each of the `covers` is a Combination with the keys `row` and `box`."""

    boxes: list[BoxProof]
    covers: list[dict[str, Any]]


class FacetsProof(Derivation):
    """The listed rows, a point beyond each of them alone, and the derivation of the others."""

    rows: list[int]
    points: list[Integers | None]


class BoundedProof(TypedDict):
    expanded: list[int]
    box: BoxProof


class Squares(TypedDict):
    """The sum of weight * line' line. A short line has zeros before it."""

    weights: list[str]
    lines: list[Integers]


class InverseProof(TypedDict):
    """A matrix that is at least P's inverse, and the squares for [[P, I], [I, bound]]."""

    bound: list[list[str]]
    squares: Squares


class PieceProof(Squares):
    """The S-procedure for one piece: multipliers for its generators, and then for the state."""

    multipliers: list[str]


class ImageProof(TypedDict, total=False):
    """That a matrix with its W, or the starting region, leads into an ellipsoid.

    A set of half-spaces is first put `within` a box by `inclusion`, or within vertices by `hull`.
    """

    by: Literal["points", "generators", "ball"]
    pieces: list[PieceProof]
    within: SetForm
    inclusion: Derivation
    hull: Sequence[object]


class EscapeProof(TypedDict):
    """A step out of an ellipsoid. `w` is a point, a vertex's position, or the z of c + G z."""

    point: Integers
    matrix: int
    w: Integers | int


class InitialProof(ImageProof):
    """A point of the starting region, with the region's inclusion or the rows that it breaks."""

    point: AtNodes
    plan: NotRequired[list[Integers]]
    outer: NotRequired[list[dict[str, Any]]]


class RunawayProof(TypedDict):
    """A row of X and a matrix for which no input undoes as much as the disturbance can do."""

    row: int
    matrix: int
    retreat: str
    inclusion: Derivation


class NextPlan(TypedDict):
    """The rule that gives each successor a plan, and what W can add to each row under it."""

    divisor: int | str
    lines: list[Integers]
    pushes: list[str]


class Claim(TypedDict, total=False):
    """What a certificate says. A verdict is True, False, or None for not decided."""

    kind: Kind
    status: str
    set: SetForm
    P: list[list[str]]
    target: SetForm
    steps: int
    later: int
    index: int | None
    facets: int | None
    node_facets: list[int | None] | None
    gap: str | None
    center: AtNodes
    binary: Sequence[int]
    nonempty: AtNodes
    common: bool | None
    admissible: bool | None
    invariant: bool | None
    maximal: bool | None
    close: str | None
    stable: bool | None
    origin: bool | None
    finitely_determined: bool | None
    rate_lower: str | None
    rate_upper: str | None
    drift: list[str]
    tightened: list[str]
    initial: bool | None


class Embedded(TypedDict):
    """A claim about the maximal set, on which another claim rests."""

    claim: Claim
    proof: "Proof"


class Proof(TypedDict, total=False):
    """The evidence for a claim. That for a verdict is a derivation for yes, and a point for no."""

    expanded: list[int]
    closure: Derivation
    trim: dict[str, list[int]]
    nonempty: AtNodes
    empty: AtNodes
    index: AtNodes
    facets: Any
    common: Integers | Combination
    admissible: Any
    invariant: Any
    maximal: Any
    stuck: Combination
    halfspaces: SetForm
    hull: Sequence[object]
    widths: AtNodes
    excess: Any
    deficit: Any
    run: Embedded
    readings: "list[Proof | None]"
    outer: Any
    gap: Any
    sets: list[SetForm]
    bounds: list[SetForm]
    steps: "Sequence[Proof]"
    steered: Any
    growth: Sequence[int]
    quadratic: AtNodes
    polytope: dict[str, Any]
    ellipsoid: dict[str, Any]
    inner: dict[str, Any]
    bounded: BoundedProof
    tightened: Derivation
    initial: InitialProof
    runaway: RunawayProof
    next: NextPlan
    inverse: InverseProof


def safety_part(proof: Proof) -> Proof:
    """The part of a bracket's proof which shows that its set is safe."""
    return {
        "nonempty": proof["nonempty"],
        "admissible": proof["admissible"],
        "invariant": proof["invariant"],
    }
