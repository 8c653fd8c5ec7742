"""Covers, points and trees as JSON values."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ..lp.rows import Box, Cover, Point, Row
from ..rational import Integer
from ..sets.support import Support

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


def by_position(rows: Iterable[Row]) -> Numbering:
    return {row: i for i, row in enumerate(rows)}.__getitem__


def combination(cover: Cover, number: Numbering) -> dict[str, Any]:
    scale, *weights = integers([cover.scale, *cover.weights])
    return {"scale": scale, "from": [*map(number, cover.premises)], "weights": weights}


def box(value: Box, number: Numbering) -> dict[str, Any]:
    covers = [combination(cover, number) for cover in value.covers]
    return {"exponents": [int(e) for e in value.exponents], "covers": covers}


def derivation(
    covers: Sequence[Cover], number: Numbering, mirrored: Numbering | None = None
) -> dict[str, Any]:
    """The covers in this order, each followed by its mirror image if those are numbered."""
    boxes: dict[Box, int] = {}
    entries = []
    for cover in covers:
        place = cover.box and boxes.setdefault(cover.box, len(boxes))
        entries.append({"row": number(cover.row), "box": place, **combination(cover, number)})
        if mirrored:
            twin = {"row": mirrored(cover.row), "from": [*map(mirrored, cover.premises)]}
            entries.append(entries[-1] | twin)
    return {"boxes": [box(value, number) for value in boxes], "covers": entries}


def support_hints(support: Support) -> dict[str, Any]:
    """What the checker needs in order to evaluate W's support function."""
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


class Tree:
    """Rows numbered as the checker numbers them: the roots, then each expanded row's children.

    If `paired`, the children of a row's mirror image follow its own, without being built.
    """

    def __init__(self, roots: Sequence[Row], paired: bool = False) -> None:
        self.paired = paired
        self.expanded: list[int] = []
        self.size = len(roots)
        self._numbers = {row: i for i, row in enumerate(roots)}
        self._s = 0

    def expand(self, parent: Row, children: Sequence[Row]) -> None:
        self._s = len(children)
        self.expanded += (
            [self.number(parent), self.mirrored(parent)] if self.paired else [self.number(parent)]
        )
        self._numbers.update((child, self.size + j) for j, child in enumerate(children))
        self.size += len(children) * (1 + self.paired)

    def number(self, row: Row) -> int:
        found = self._numbers.get(row)
        return self._numbers[row.mirror()] + self._s if found is None else found

    def mirrored(self, row: Row) -> int:
        """The number of the row's mirror image."""
        if row.depth and row in self._numbers:
            return self._numbers[row] + self._s
        return self._numbers[row.mirror()]

    def derivation(self, covers: Sequence[Cover]) -> dict[str, Any]:
        return derivation(covers, self.number, self.mirrored if self.paired else None)
