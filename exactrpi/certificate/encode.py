"""Covers, points and trees as JSON values."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from ..core.rational import Integer
from ..geometry.support import Support
from ..lp.rows import NOWHERE, BoundingBox, Cover, Point, Row
from ..problem.dynamics import Dynamics
from .claims import BoxProof, Combination, Derivation

Numbering = Callable[[Row], int]
_SHORT = 2**53  # Longer integers become text, which no JSON tool rounds.


def integers(values: Iterable[Integer]) -> list[int | str]:
    return [int(v) if -_SHORT < v < _SHORT else hex(v) for v in values]


def read_integers(values: Iterable[int | str]) -> list[int]:
    return [int(v, 16) if isinstance(v, str) else v for v in values]


def point(value: Point) -> list[int | str]:
    return integers([value.d, *value.x])


def read_point(entry: Iterable[int | str]) -> Point:
    d, *x = read_integers(entry)
    return Point(d, x)


def at_nodes(values: Mapping[int, Any], dynamics: Dynamics) -> Any:
    """With switching, a list with a value or None for each node. Otherwise the one value."""
    spread = [*map(values.get, range(dynamics.nodes))]
    return spread if dynamics.switching else spread[0]


def by_position(rows: Iterable[Row]) -> Numbering:
    return {row: i for i, row in enumerate(rows)}.__getitem__


def combination(cover: Cover, number: Numbering) -> Combination:
    scale, *weights = integers([cover.scale, *cover.weights])
    return {"scale": scale, "from": [*map(number, cover.premises)], "weights": weights}


def box(value: BoundingBox, number: Numbering, node: int | None = None) -> BoxProof:
    """With switching, a box names its node."""
    covers = [combination(cover, number) for cover in value.covers]
    entry: BoxProof = {"exponents": [int(e) for e in value.exponents], "covers": covers}
    return entry if node is None else {"node": node, **entry}


def derivation(
    covers: Sequence[Cover],
    number: Numbering,
    mirrored: Numbering | None = None,
    switching: bool = False,
) -> Derivation:
    """The covers in this order, each followed by its mirror image if those are numbered."""
    places: dict[BoundingBox | None, int | str | None] = {None: None, NOWHERE: "empty"}
    boxes: list[BoxProof] = []
    entries: list[dict[str, Any]] = []
    for cover in covers:
        if cover.box and cover.box not in places:
            places[cover.box] = len(boxes)
            boxes.append(box(cover.box, number, cover.row.node if switching else None))
        place = places[cover.box]
        entries.append({"row": number(cover.row), "box": place, **combination(cover, number)})
        if mirrored:
            image = {"row": mirrored(cover.row), "from": [*map(mirrored, cover.premises)]}
            entries.append(entries[-1] | image)
    return {"boxes": boxes, "covers": entries}


def support_hints(support: Support | Sequence[Support], listed: bool = False) -> Any:
    """What the checker needs in order to evaluate W's support function.

    For the supports of a graph's modes it is a list, if they differ or the problem `listed` them.
    """
    if not isinstance(support, Support):
        each = listed or len(set(support)) > 1
        return [*map(support_hints, support)] if each else support_hints(support[0])
    if support.irrational:
        return {"bits": support.bits}
    if not support.rows:
        return {}
    number = by_position(support.rows)
    return {
        "maximisers": [
            {
                "point": point(at),
                "from": [*map(number, cover.premises)],
                "weights": integers(cover.weights),
            }
            for at, cover in support.optima.values()
        ]
    }


class TreeNumbering:
    """Rows numbered as the checker numbers them: the roots, then each expanded row's children.

    If `paired`, the children of a row's mirror image follow its own, without being built.
    """

    def __init__(self, roots: Sequence[Row], paired: bool = False, switching: bool = False) -> None:
        self.paired, self.switching = paired, switching
        self.expanded: list[int] = []
        self.size = self.roots = len(roots)
        self._numbers = {row: i for i, row in enumerate(roots)}
        self._mirrors: dict[Row, int] = {}  # For each built child, the number of its mirror image.

    def expand(self, parent: Row, children: Sequence[Row]) -> None:
        self.expanded.append(self.number(parent))
        self._number(children, self._numbers)
        if self.paired:
            self.expanded.append(self.mirrored(parent))
            self._number(children, self._mirrors)

    def _number(self, children: Sequence[Row], numbers: dict[Row, int]) -> None:
        for child in children:
            numbers[child] = self.size
            self.size += 1

    def number(self, row: Row) -> int:
        found = self._numbers.get(row)
        return self._mirrors[row.mirror()] if found is None else found

    def mirrored(self, row: Row) -> int:
        """The number of the row's mirror image."""
        found = self._mirrors.get(row)
        return self._numbers[row.mirror()] if found is None else found

    def derivation(self, covers: Sequence[Cover]) -> Derivation:
        mirrored = self.mirrored if self.paired else None
        return derivation(covers, self.number, mirrored, self.switching)
