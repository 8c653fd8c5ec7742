"""The disturbance set W in its four forms."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from ..core import rational
from ..core.errors import InputError
from ..core.rational import Matrix, Vector, texts
from ..lp import cddlib
from ..lp.effort import Effort
from ..lp.region import Region
from ..lp.rows import Infeasible, Row
from . import forms

MAX_P_DIGITS = 40  # The checker's powers take time in proportion to them.


@dataclass(frozen=True)
class Box:
    lower: Vector
    upper: Vector


@dataclass(frozen=True)
class Hull:
    vertices: Matrix


@dataclass(frozen=True)
class Halfspaces:
    H: Matrix
    h: Vector


@dataclass(frozen=True)
class Ball:
    """center + generators · B_p, where p = None stands for infinity."""

    center: Vector
    generators: Matrix
    p: Fraction | None


Disturbance: TypeAlias = Box | Hull | Halfspaces | Ball


def none(n: int) -> Box:
    return Box((Fraction(0),) * n, (Fraction(0),) * n)


def read(value: Any, n: int, place: str = "W", binary: bool = False) -> Disturbance:
    """Validate a user's W in n dimensions. It must be nonempty and bounded."""
    if value is None:
        return none(n)
    table = form(value) if isinstance(value, Disturbance) else forms.as_table(value, place, n)
    known = [("lower", "upper"), ("vertices",), ("H", "h"), ("center", "generators", "p")]
    kind = forms.form_of(table, known, place)
    if kind == "lower":
        lower, upper = forms.box(table, place, n, binary)
        for k, (low, high) in enumerate(zip(lower, upper, strict=True)):
            if low is None or high is None:
                side = "lower" if low is None else "upper"
                raise InputError(f"{place}.{side}[{k}]: is infinite, so {place} is unbounded")
            if low > high:
                raise InputError(f"{place}: is empty, because lower[{k}] is above upper[{k}]")
        return Box(rational.vector(lower, place), rational.vector(upper, place))
    if kind == "vertices":
        if not (vertices := forms.matrix(table["vertices"], f"{place}.vertices", n, binary)):
            raise InputError(f"{place}.vertices: has no vertex, so {place} is empty")
        return Hull(vertices)
    if kind == "H":
        return _bounded(Halfspaces(*forms.halfspaces(table, place, n, binary)), n, place)
    generators = table["generators"]
    if rational.nesting(generators) < 2:  # MATLAB's jsonencode flattens one row or column.
        items = rational.flat_entries(generators, f"{place}.generators")
        generators = [items] if n == 1 else [[item] for item in items]
    generators = rational.matrix(generators, f"{place}.generators", None, binary)
    if len(generators) != n:
        raise InputError(
            f"{place}.generators: has {len(generators)} rows, expected {n} (one column a generator)"
        )
    p = (
        None
        if rational.infinite_sign(table["p"]) > 0
        else rational.number(table["p"], f"{place}.p")
    )
    if p is not None and p < 1:
        raise InputError(f"{place}.p: must be at least 1, but is {rational.brief(p)}")
    if p is not None and p.numerator >= 10**MAX_P_DIGITS:
        raise InputError(f"{place}.p: may have at most {MAX_P_DIGITS} digits")
    return Ball(rational.vector(table["center"], f"{place}.center", n, binary), generators, p)


def _bounded(W: Halfspaces, n: int, place: str) -> Halfspaces:
    region = Region(map(Row.of, W.H, W.h), n, Effort())
    try:
        for k in range(n):
            for sign, side in ((1, "above"), (-1, "below")):
                if region.maximize([sign * (i == k) for i in range(n)]) is None:
                    raise InputError(f"{place}: is unbounded: nothing limits entry {k} from {side}")
    except Infeasible:
        raise InputError(f"{place}: is empty: its half-spaces have no common point") from None
    return W


def form(W: Disturbance) -> dict[str, Any]:
    """W as a problem file has it, with numbers as text."""
    return {key: "inf" if value is None else texts(value) for key, value in vars(W).items()}


def is_irrational(W: Disturbance) -> bool:
    """Whether W's support function takes irrational values."""
    return isinstance(W, Ball) and W.p is not None and W.p > 1


def is_symmetric(W: Disturbance) -> bool:
    """True if W = -W can be read off its data."""
    match W:
        case Box(lower, upper):
            return all(low == -high for low, high in zip(lower, upper, strict=True))
        case Hull(vertices):
            return set(vertices) == {tuple(-v for v in vertex) for vertex in vertices}
        case Ball(center):
            return not any(center)
    return False


def directions(W: Disturbance) -> Matrix:
    """Differences between points of W. For half-spaces, none are known without some work."""
    match W:
        case Box(lower, upper):
            axes = zip(rational.identity(len(lower)), lower, upper, strict=True)
            return tuple(axis for axis, low, high in axes if low < high)
        case Hull((first, *others)):
            return tuple(tuple(u - v for u, v in zip(p, first, strict=True)) for p in others)
        case Ball(_, generators):
            return rational.transposed(generators)
    return ()


def scaled(W: Disturbance, factor: Fraction) -> Disturbance:
    """factor · W, for a positive factor."""

    def times(values: Vector) -> Vector:
        return tuple(factor * v for v in values)

    match W:
        case Box(lower, upper):
            return Box(times(lower), times(upper))
        case Hull(vertices):
            return Hull(tuple(map(times, vertices)))
        case Halfspaces(H, h):
            return Halfspaces(H, times(h))
    return Ball(times(W.center), tuple(map(times, W.generators)), W.p)


def shifted(W: Disturbance, constant: Vector) -> Disturbance:
    """W + constant."""

    def plus(values: Vector) -> Vector:
        return tuple(u + v for u, v in zip(values, constant, strict=True))

    match W:
        case Box(lower, upper):
            return Box(plus(lower), plus(upper))
        case Hull(vertices):
            return Hull(tuple(map(plus, vertices)))
        case Halfspaces(H, h):
            moved = zip(h, rational.apply(H, constant), strict=True)
            return Halfspaces(H, tuple(b + change for b, change in moved))
    return Ball(plus(W.center), W.generators, W.p)


def radii_of(W: Disturbance) -> Vector:
    """For each entry of w, a bound on its size."""
    box = bounding_box(W)
    return tuple(max(-low, high) for low, high in zip(box.lower, box.upper, strict=True))


def bounding_box(W: Disturbance) -> Box:
    """A box around W. It is the smallest unless W is a ball in a norm other than the ∞-norm."""
    if isinstance(W, Box):
        return W
    if isinstance(W, Ball):
        pairs = [(c, sum(map(abs, line))) for c, line in zip(W.center, W.generators, strict=True)]
        return Box(tuple(c - r for c, r in pairs), tuple(c + r for c, r in pairs))
    entries = list(zip(*vertices(W), strict=True))
    return Box(tuple(map(min, entries)), tuple(map(max, entries)))


def vertices(W: Disturbance) -> Matrix:
    """Points whose convex hull is W. Their number can be exponential in the dimension."""
    match W:
        case Hull(listed):
            return listed
        case Halfspaces(H, h):
            lines = [[*a, b] for a, b in zip(H, h, strict=True)]
            return tuple(cddlib.generators(lines, len(H[0]), Effort())[0])
        case Box(lower):
            return vertices(mapped(W, rational.identity(len(lower))))
    if is_irrational(W):
        raise InputError("W: is round, so it has no vertices")
    points, columns = {W.center: None}, rational.transposed(W.generators)
    for group in [columns] if W.p == 1 and columns else [(column,) for column in columns]:
        points = {
            tuple(u + sign * v for u, v in zip(point, column, strict=True)): None
            for point in points
            for column in group
            for sign in (1, -1)
        }
    return tuple(points)


def mapped(W: Disturbance, E: Matrix) -> Disturbance:
    """The image E W."""
    if isinstance(W, Box):
        sides = list(zip(W.lower, W.upper, strict=True))
        generators = tuple(
            tuple(e * (high - low) / 2 for e, (low, high) in zip(line, sides, strict=True))
            for line in E
        )
        return Ball(rational.apply(E, [(low + high) / 2 for low, high in sides]), generators, None)
    if isinstance(W, Ball):
        return Ball(rational.apply(E, W.center), rational.product(E, W.generators), W.p)
    return Hull(tuple(rational.apply(E, vertex) for vertex in vertices(W)))
