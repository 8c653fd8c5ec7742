"""Prove or refute that some rows imply others, in the form that the checker reads."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..geometry.long_rows import Copies
from ..geometry.nearest_row import HAIRLINE, Twins
from ..lp import exact
from ..lp.effort import Effort
from ..lp.region import Region, Witness
from ..lp.rows import Cover, Infeasible, Row
from . import encode


class Inclusion(NamedTuple):
    """`holds` is True with a derivation, False with a point, or None after an irrational tie."""

    holds: bool | None
    proof: Any = None
    strict: bool = False


def settle_cheaply(region: Region, twins: Twins, row: Row) -> Cover | Witness | None:
    """By the row's twin, or else by a float LP, unless the twin shows that it is a hairline."""
    region.effort.poll()
    twin = twins.nearest(row)
    if cover := twins.cover(row, twin):
        return cover
    if twin and max(twin.distance, abs(twin.gap)) < HAIRLINE:
        return None
    return region.settle_quickly(row)


def covers_of(region: Region, inner: Sequence[Row], outer: Sequence[Row]) -> list[Cover] | Witness:
    """A cover for each outer row that no irrational tie leaves open, or a point that breaks one.

    The region is that of the inner rows. May raise Infeasible.
    """
    twins, copies = Twins(region), Copies(inner)
    verdicts: dict[Row, Cover | Witness | None] = {}
    for row in outer:
        copy = copies.of(row) if row.low == row.high else None
        cover = exact.confirmed(exact.combination(row, [copy], region.effort)) if copy else None
        verdict = verdicts[row] = cover or settle_cheaply(region, twins, row)
        if isinstance(verdict, Witness):
            return verdict
    for row in outer:
        verdict = verdicts[row] = verdicts[row] or region.settle(row)
        if isinstance(verdict, Witness):
            return verdict
    return [verdict for verdict in verdicts.values() if isinstance(verdict, Cover)]


def include(
    inner: Sequence[Row], outer: Sequence[Row], n: int, effort: Effort, region: Region | None = None
) -> Inclusion:
    """Whether the inner rows imply the outer ones. No Row object may be among both.

    `region` is that of the inner rows, if the caller has it already.
    """
    number = encode.by_position([*inner, *outer])
    try:
        covers = covers_of(region or Region.enclosed(inner, n, effort), inner, outer)
    except Infeasible as empty:
        return Inclusion(True, {"empty": encode.combination(empty.cover, number)})
    if isinstance(covers, Witness):
        return Inclusion(False, encode.point(covers.point()))
    if len(covers) < len(outer):
        return Inclusion(None)
    return Inclusion(True, encode.derivation(covers, number), not any(c.tied for c in covers))
