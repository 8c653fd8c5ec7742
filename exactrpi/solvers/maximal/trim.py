"""Tell the checker which long rows it must hold whole, so that it can trim the others."""

from collections.abc import Iterator, Sequence
from typing import Any

from ...lp.region import Region
from ...lp.rows import Cover, Point, Row
from .checker_cost import units_allow_trim
from .facets import Facets
from .tree_search import TreeSearch


def trim_entry(
    search: TreeSearch, facets: Facets | None, common: Point | Cover | None
) -> dict[str, Any] | None:
    """`proof.trim`, or None if the units are too far apart for it.

    `common` is the evidence on whether the nodes share a state.
    """
    covers = search.covers + (facets.covers if facets else [])
    covers += [*search.empty.values(), *([common] if isinstance(common, Cover) else [])]
    witnesses = [(r, w) for r, w in facets.witnesses.items() if w] if facets else []
    units = [box.exponents for box in {cover.box for cover in covers if cover.short} if box]
    units += [region.frame.exponents for region in search.regions]
    for node in {row.node for row, _ in witnesses}:
        units.append(_extents([w.point() for row, w in witnesses if row.node == node]))
    if not all(map(units_allow_trim, units)):
        return None
    whole = {row for cover in covers if not cover.short for row in (cover.row, *cover.premises)}
    # A point that floats confirmed has far more room than trimming takes. Others may have none.
    points = [(k, node.point) for k, node in enumerate(search.nodes) if node.point]
    points += [(k, common) for k in range(len(search.nodes)) if isinstance(common, Point)]
    for row, witness in witnesses:
        if isinstance(witness.place, Point):
            points.append((row.node, witness.place))
            whole.add(row)
    if search.witness and isinstance(place := search.witness[1].place, Point):
        points.append((search.witness[0], place))
    whole.update(_near(search, points))
    whole = {row for row in whole if row.depth}
    tree = search.tree
    numbers = {*map(tree.number, whole), *(tree.mirrored(row) for row in whole if tree.paired)}
    return {"whole": sorted(numbers | set(range(tree.roots)))}


def _extents(points: Sequence[Point]) -> list[int]:
    """For each state, about the exponent of the largest coordinate."""
    sizes = [[v.bit_length() - point.d.bit_length() for v in point.x] for point in points]
    return [int(max(column)) for column in zip(*sizes, strict=True)]


def _near(search: TreeSearch, points: Sequence[tuple[int, Point]]) -> Iterator[Row]:
    """The kept rows that floats cannot tell from passing through one of the points."""
    for node, region in enumerate(search.regions):
        # Every trimmed row tells exactly whether the origin satisfies it.
        if here := [point for at, point in points if at == node and any(point.x)]:
            rows = (row for row in search.kept if row.node == node)
            kept = Region(rows, region.n, search.effort, region.paired, region.frame)
            for point in here:
                yield from kept.near_rows(point)
