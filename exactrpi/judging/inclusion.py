"""Prove or refute that some rows imply others, in the form that the checker reads."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..certificate import encode
from ..lp import exact
from ..lp.effort import Effort
from ..lp.region import Region, Witness
from ..lp.rows import Cover, Infeasible, Row


class Inclusion(NamedTuple):
    """`holds` is True with a derivation, False with a point, or None after an irrational tie."""

    holds: bool | None
    proof: Any = None
    strict: bool = False


def include(inner: Sequence[Row], outer: Sequence[Row], n: int, effort: Effort) -> Inclusion:
    """Whether the inner rows imply the outer ones. No Row object may be among both."""
    region, number = Region.enclosed(inner, n, effort), encode.by_position([*inner, *outer])
    twins = {row.key(): row for row in inner if row.low == row.high}
    verdicts: dict[Row, Cover | Witness | None] = {}
    for row in outer:
        twin = twins.get(row.key())
        cover = exact.confirmed(exact.combination(row, [twin], effort)) if twin else None
        verdicts[row] = cover or region.settle_quickly(row)
    # A plain failure makes a better counterexample than a hairline one, and costs no exact LP.
    failures = [(row, v.point()) for row, v in verdicts.items() if isinstance(v, Witness)]
    if failures:
        frame = region.table.frame
        _, point = max(failures, key=lambda f: frame.relative_excess(*f))
        return Inclusion(False, encode.point(point))
    try:
        for row in outer:
            verdict = verdicts[row] = verdicts[row] or region.settle(row)
            if isinstance(verdict, Witness):
                return Inclusion(False, encode.point(verdict.point()))
    except Infeasible as empty:
        return Inclusion(True, {"empty": encode.combination(empty.cover, number)})
    covers = [verdict for verdict in verdicts.values() if isinstance(verdict, Cover)]
    if len(covers) < len(outer):
        return Inclusion(None)
    return Inclusion(True, encode.derivation(covers, number), not any(c.tied for c in covers))
