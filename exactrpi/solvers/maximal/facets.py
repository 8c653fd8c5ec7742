"""Find the facets among the kept rows, and prove that no other row is needed."""

from typing import Any, NamedTuple

from ...certificate import encode
from ...certificate.claims import FacetsProof
from ...lp.region import Witness
from ...lp.rows import BoundingBox, Cover, Row
from .tree_search import Progress, TreeSearch


class Facets(NamedTuple):
    """The facets at the nonempty nodes, each with a witness unless a child vouches for it.

    `covers` are for the other kept rows. One may rest on a row that a later one removed.
    """

    witnesses: dict[Row, Witness | None]
    covers: list[Cover]

    def rows(self, tree: encode.TreeNumbering) -> list[Row]:
        """With their mirror images, in the tree's order."""
        mirrors = [row.mirror() for row in self.witnesses if tree.paired]
        return sorted([*self.witnesses, *mirrors], key=tree.number)

    def proof(self, tree: encode.TreeNumbering) -> FacetsProof:
        points: dict[int, Any] = {}
        for row, witness in self.witnesses.items():
            point = witness and witness.point()
            points[tree.number(row)] = point and encode.point(point)
            if tree.paired:
                points[tree.mirrored(row)] = point and encode.point(point.mirror())
        rows, derivation = sorted(points), tree.derivation(self.covers[::-1])
        return {"rows": rows, "points": [points[i] for i in rows], **derivation}


def prove_facets(search: TreeSearch, progress: Progress | None = None) -> Facets | None:
    """The facets with their evidence, or None if an irrational tie leaves a row open."""
    if (found := _sift(search, progress)) is None:
        search.tie()
        return None
    # The search's boxes may rest on rows that have just gone, which would be circular.
    regions, renewed = search.regions, dict[BoundingBox, BoundingBox]()
    for box, node in {cover.box: cover.row.node for cover in found.covers if cover.box}.items():
        if (proven := regions[node].renew(box)) is None:
            for cover in found.covers:
                regions[cover.row.node].add(cover.row)
            regions[node].box = None
            return prove_facets(search, progress)
        renewed[box] = proven
    covers = [cover._replace(box=cover.box and renewed[cover.box]) for cover in found.covers]
    return found._replace(covers=covers)


def facet_rows(search: TreeSearch) -> list[Row]:
    """The facets without their proof, in the tree's order. After a tie, all kept rows."""
    found = _sift(search, None) or Facets(dict.fromkeys(search.kept), [])
    return found.rows(search.tree)


def _sift(search: TreeSearch, progress: Progress | None) -> Facets | None:
    """Test the kept rows of the nonempty nodes, and drop from the regions those that can go.

    The parent of a facet is a facet, unless the child props up a cover without slack. So the
    rows go deepest first, and most of them need neither an LP nor a point.
    """
    regions, empty, tied = search.regions, search.empty, search.tied()
    witnesses: dict[Row, Witness | None] = {}
    covers: list[Cover] = []
    heirs: dict[Row | None, list[Row]] = {}

    def inherits(row: Row) -> bool:
        return any(heir not in tied and heir.opposite not in tied for heir in heirs.get(row, ()))

    def test(row: Row) -> Cover | Witness | None:
        if progress:
            progress(search.steps, (len(search.kept) - len(covers)) * (1 + search.tree.paired))
        region = regions[row.node]
        region.drop(row)
        if isinstance(verdict := region.settle(row), Cover):
            search.checker_cost.charge_covers([verdict])
        else:
            region.add(row)
            search.checker_cost.charge_point(len(region.held))
        return verdict

    for row in reversed(search.kept):
        if row.node in empty:
            continue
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
    return Facets(witnesses, covers)
