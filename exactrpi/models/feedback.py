"""The sign of the feedback, and how the vertices of several uncertain matrices combine."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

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


def check_product(N: Family, K: Family, paired: bool, box: Parameters) -> None:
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


def _freedoms(families: Sequence[Family], paired: bool) -> tuple[int, list[list[Family]]]:
    """The parameters in use, and the groups of families that share their vertex number."""
    mask, groups = 0, dict[str, list[Family]]()
    for family in families:
        mask |= family.mask()
        groups.setdefault("paired" if paired and family.listed else family.name, []).append(family)
    return mask, list(groups.values())


def combinations(
    families: Sequence[Family], paired: bool, entries: int
) -> Iterator[tuple[Matrix, ...]]:
    """The matrices that occur together at each vertex. Each vertex costs this many entries."""
    mask, groups = _freedoms(families, paired)
    counts = [len(group[0].members) for group in groups]
    place = " with ".join(family.name for family in families)
    bits = sum(family.bits() for family in families)
    check_expansion(place, math.prod(counts) << mask.bit_count(), entries, bits)
    for corner in corners(mask):
        for choice in itertools.product(*map(range, counts)):
            number = {f.name: j for group, j in zip(groups, choice, strict=True) for f in group}
            yield tuple(f.at(number[f.name], corner) for f in families)


def axes_of(families: Sequence[Family], paired: bool) -> list[int]:
    """The shape of the array that `combinations` fills, with an axis for each thing that varies."""
    mask, groups = _freedoms(families, paired)
    ends = [2] * mask.bit_count()
    for first, *_ in groups:
        count = len(first.members)
        ends += [count] if first.listed else [2] * (count.bit_length() - 1)
    return ends
