"""Find the facets among the kept rows, and prove that no other row is needed."""

from typing import Any

from ..certificate import encode
from ..lp.region import Witness
from ..lp.rows import Cover, Row
from .search import Progress, Search


def prove_facets(search: Search, progress: Progress | None = None) -> dict[str, Any] | None:
    """The `facets` part of the proof, or None if an irrational tie leaves a row open."""
    region, tree = search.region, search.tree
    if (found := _sift(search, progress)) is None:
        search.tie()
        return None
    witnesses, covers = found
    # The search's box may rest on rows that have just gone, which would be circular.
    if used := next((cover.box for cover in covers if cover.box), None):
        box = region.prove_box(used.exponents)
        if box is None:
            for cover in covers:
                region.add(cover.row)
            region.box = None
            return prove_facets(search, progress)
        covers = [cover._replace(box=cover.box and box) for cover in covers]
    points: dict[int, Any] = {}
    for row, witness in witnesses.items():
        point = witness and witness.point()
        points[tree.number(row)] = point and encode.point(point)
        if tree.paired:
            points[tree.mirrored(row)] = point and encode.point(point.mirror())
    rows = sorted(points)
    return {"rows": rows, "points": [points[i] for i in rows], **tree.derivation(covers[::-1])}


def facet_rows(search: Search) -> list[Row]:
    """The facets without their proof, in the tree's order. After a tie, all kept rows."""
    found = _sift(search, None)
    rows = search.kept if found is None else list(found[0])
    mirrors = [row.mirror() for row in rows if search.tree.paired]
    return sorted(rows + mirrors, key=search.tree.number)


def _sift(
    search: Search, progress: Progress | None
) -> tuple[dict[Row, Witness | None], list[Cover]] | None:
    """The facets with their witnesses, and covers for the rest.

    The parent of a facet is a facet, unless the child props up a cover without slack. So the
    rows go deepest first, and most of them need neither an LP nor a point.
    """
    region, tied = search.region, search.tied()
    witnesses: dict[Row, Witness | None] = {}
    covers: list[Cover] = []
    heirs: dict[Row | None, list[Row]] = {}

    def inherits(row: Row) -> bool:
        return any(heir not in tied and heir.twin not in tied for heir in heirs.get(row, ()))

    def test(row: Row) -> Cover | Witness | None:
        if progress:
            progress(search.steps, len(region.table.rows) * (1 + region.paired))
        region.drop(row)
        verdict = region.settle(row)
        if not isinstance(verdict, Cover):
            region.add(row)
        return verdict

    for row in reversed(search.kept):
        witness = None
        if not inherits(row):
            if (verdict := test(row)) is None:
                return None
            if isinstance(verdict, Cover):
                covers.append(verdict)
                tied.update(verdict.premises if verdict.tied else ())
                continue
            witness = verdict
        witnesses[row] = witness
        heirs.setdefault(row.parent, []).append(row)
    for row, witness in witnesses.items():  # A later tie can take an inheritance away.
        if witness is None and not inherits(row):
            if not isinstance(verdict := test(row), Witness):
                return None
            witnesses[row] = verdict
    return witnesses, covers
