"""The sign of the feedback, and how the vertices of several uncertain matrices combine."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ..core.errors import InputError, shown
from ..core.rational import Matrix
from .uncertain import Family, check_expansion
from .variables import Setting as Setting
from .variables import Variable, corners, merged, positions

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


def check_product(N: Family, K: Family, paired: bool, variables: Sequence[Variable]) -> None:
    """A product is bounded by its vertices only if its factors vary independently."""
    if paired and N.listed and K.listed:
        raise InputError(
            f"pairing: {N.name} and K both vary, so between paired vertices {N.name} K is "
            "quadratic and can leave their hull; 'independent' covers it"
        )
    for k in range(K.rows):
        if shared := N.mask(column=k) & K.mask(row=k):
            names = ", ".join(shown(variables[j].name) for j in positions(shared))
            raise InputError(
                f"{N.name} K: column {k} of {N.name} and row {k} of K both depend on "
                f"{names}, so the product is not multi-affine and the corners do not "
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


class Axis(NamedTuple):
    """One thing that varies: a range with its two ends, or a list with its vertices' numbers."""

    name: str
    ends: tuple[Fraction, ...]
    listed: bool = False
    variable: Variable | None = None

    def setting(self, chosen: Sequence[int], shared: set[str]) -> Setting | None:
        """The mean of the chosen ends. The `shared` parameters are in other axes too."""
        mean = sum((self.ends[j] for j in chosen), Fraction(0)) / len(chosen)
        if self.variable:
            return self.variable.setting(mean, not shared & self.variable.parameters)
        if not self.listed:
            return ((self.name, mean),)
        if len(set(chosen)) == 1:
            return ((self.name, f"vertex {chosen[0] + 1}"),)
        shares = Counter(chosen).items()
        parts = (f"{Fraction(k, len(chosen))} of vertex {j + 1}" for j, k in shares)
        return ((self.name, " + ".join(parts)),)


def axes_of(families: Sequence[Family], paired: bool, variables: Sequence[Variable]) -> list[Axis]:
    """The axes of the array that `combinations` fills, the slowest first."""
    mask, groups = _freedoms(families, paired)
    used = [variables[k] for k in reversed(positions(mask))]
    axes = [Axis(v.name, (v.lower, v.upper), variable=v) for v in used]
    for group in groups:
        first = group[0]
        if first.listed:
            numbers = tuple(map(Fraction, range(len(first.members))))
            axes.append(Axis(" and ".join(family.name for family in group), numbers, listed=True))
        elif len(first.members) > 1:
            lower, upper = first.at(0, 0), first.at(-1, 0)
            axes += [
                Axis(f"{first.name}[{i}][{k}]", (lower[i][k], upper[i][k]))
                for i, k in itertools.product(range(first.rows), range(first.columns))
                if lower[i][k] < upper[i][k]
            ]
    return axes


def settings(axes: Sequence[Axis], pieces: Sequence[int] | None = None) -> list[Setting | None]:
    """The values at each point of a grid that cuts each axis into so many pieces, or into one.

    A point is None unless some values of the parameters are known to give it.
    """
    uses = Counter(name for axis in axes if axis.variable for name in axis.variable.parameters)
    shared = {name for name, count in uses.items() if count > 1}
    points = [
        [
            axis.setting(chosen, shared)
            for chosen in itertools.combinations_with_replacement(range(len(axis.ends)), count)
        ]
        for axis, count in zip(axes, pieces or [1] * len(axes), strict=True)
    ]
    return [*map(merged, itertools.product(*points))]
