"""The vertices of M + N K, where each of the three may be uncertain."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

from .. import rational
from ..errors import InputError, shown
from ..rational import Matrix
from .expressions import Parameters, corners
from .uncertain import Family, check_expansion

_SIGNS = {"u=-kx": -1, "u=kx": 1, "u=+kx": 1}


def sign_of(feedback: Any) -> int:
    if isinstance(feedback, str):
        typed = "".join(c for c in feedback.replace("−", "-").lower() if c not in " *·@\xa0")
        if typed in _SIGNS:
            return _SIGNS[typed]
    found = "is missing" if feedback is None else f"{shown(feedback)} is not understood"
    raise InputError(
        f'feedback: {found}. State the sign: "u = -Kx", as for the gains that lqr and place '
        'return in MATLAB and python-control, or "u = Kx", as in many papers'
    )


def check_pairing(families: list[Family], pairing: Any) -> list[str]:
    """Require a statement of how several vertex lists combine, and say what was done."""
    if pairing is not None and not (
        isinstance(pairing, str) and pairing in ("paired", "independent")
    ):
        raise InputError(f"pairing: expected 'paired' or 'independent', found {shown(pairing)}")
    lists = [family for family in families if family.listed]
    names = " and ".join(family.name for family in lists)
    if len(lists) < 2:
        return []
    if pairing is None:
        raise InputError(
            f"pairing: is missing. {names} are lists of vertices: say 'paired' if vertex j of "
            "one goes with vertex j of the other, or 'independent' for every combination"
        )
    if pairing == "independent":
        return [f"The vertices of {names} were taken in every combination."]
    if len({len(family.members) for family in lists}) > 1:
        counts = " and ".join(str(len(family.members)) for family in lists)
        raise InputError(f"pairing: {names} cannot be paired, as they have {counts} vertices")
    return [f"The vertices of {names} were paired in order."]


def _check_product(N: Family, K: Family, paired: bool, box: Parameters) -> None:
    """A product is bounded by its vertices only if its factors vary independently."""
    if paired and N.listed and K.listed:
        raise InputError(
            f"pairing: {N.name} and K both vary, so between paired vertices {N.name} K is "
            "quadratic and can leave their hull; 'independent' covers it"
        )
    for k in range(K.rows):
        if shared := N.mask(column=k) & K.mask(row=k):
            raise InputError(
                f"{N.name} K: column {k} of {N.name} and row {k} of K both depend on "
                f"{box.names(shared)}, so the product is not multi-affine and the corners do not "
                "bound it; a second parameter with the same range, used in K, covers it"
            )


def combinations(
    families: Sequence[Family], paired: bool, entries: int
) -> Iterator[tuple[Matrix, ...]]:
    """The matrices that occur together at each vertex. Each vertex costs this many entries."""
    mask = 0
    groups: dict[str, int] = {}  # Families in one group share their vertex number.
    group = {f.name: "paired" if paired and f.listed else f.name for f in families}
    for family in families:
        mask |= family.mask()
        groups[group[family.name]] = len(family.members)
    count = math.prod(groups.values()) << mask.bit_count()
    place = " with ".join(family.name for family in families)
    check_expansion(place, count, entries, sum(family.bits() for family in families))
    for corner in corners(mask):
        for choice in itertools.product(*map(range, groups.values())):
            number = dict(zip(groups, choice, strict=True))
            yield tuple(f.at(number[group[f.name]], corner) for f in families)


def together(families: Sequence[Family], paired: bool) -> list[tuple[Matrix, ...]]:
    """The distinct vertices of several matrices, such as (A, B)."""
    entries = sum(family.rows * family.columns for family in families)
    return list(dict.fromkeys(combinations(families, paired, entries)))


def vertices(
    M: Family | None, N: Family | None, K: Family | None, sign: int, paired: bool, box: Parameters
) -> list[Matrix]:
    """The distinct vertices of M + sign·N K. Without K it is M, and without M and N, sign·K."""
    if N and K:
        _check_product(N, K, paired, box)
    present = [family for family in (M, N, K) if family]
    entries = present[0].rows * present[-1].columns * (1 + (K.rows // 4 if N and K else 0))
    found: dict[Matrix, None] = {}
    for first, *rest in combinations(present, paired, entries):
        if rest:
            lines = zip(first, rational.product(*rest), strict=True)
            first = tuple(tuple(u + sign * v for u, v in zip(*pair, strict=True)) for pair in lines)
        elif K:
            first = tuple(tuple(sign * v for v in line) for line in first)
        found[first] = None
    return list(found)
