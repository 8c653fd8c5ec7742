"""Rows that hold on the maximal set, and the outer derivation that shows it (obligation 19)."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ..lp.rows import BoundingBox, Cover, Row
from . import encode
from .claims import Proof


class _Child(NamedTuple):
    parent: Row
    position: int


class OuterRows:
    """A record of how each row came about. Only the steps that a proof needs are written.

    In a centrally symmetric problem the mirror image of a recorded row may be used as well,
    provided that each root is linked to its mirror image.

    Parameters
    ----------
    roots : list of Row
        The rows that the checker starts from, in its order.
    switching : bool
        Whether steps name their node.
    """

    def __init__(self, roots: Sequence[Row], switching: bool = False) -> None:
        self.roots, self.switching = roots, switching
        self._steps: dict[Row, _Child | Cover] = {}

    def add_child(self, row: Row, parent: Row, position: int) -> Row:
        """Record the row as the parent's child by this one of the moves into the parent's node."""
        self._steps[row] = _Child(parent, position)
        return row

    def add_covered(self, cover: Cover) -> Row:
        """Record a row that follows from recorded ones. It must be as `Dynamics.rows` makes it."""
        self._steps[cover.row] = cover
        return cover.row

    def proof(self, targets: Sequence[Row], covers: Sequence[Cover]) -> Proof:
        """The keys `outer` and `gap` of a proof, given a cover for each target from these rows."""
        numbers = {row: i for i, row in enumerate(self.roots)}
        boxes: dict[BoundingBox, int] = {}
        steps, number = list[object](), numbers.__getitem__
        used = [row for cover in covers for row in cover.premises]
        used += [row for box in _boxes(covers) for row in _premises(box)]
        for item in self._in_order(used):
            if isinstance(item, BoundingBox):
                boxes[item] = len(boxes)
                node = _premises(item)[0].node if self.switching else None
                steps.append(encode.box(item, number, node))
                continue
            step, numbers[item] = self._step(item), len(numbers)
            if isinstance(step, _Child):
                steps.append({"parent": numbers[step.parent], "child": step.position})
            else:
                stated: dict[str, Any] = {"row": encode.integers([*item.a, item.low])}
                stated |= {"node": item.node} if self.switching else {}
                place = None if step.box is None else boxes[step.box]
                steps.append({**stated, "box": place, **encode.combination(step, number)})
        numbers.update({row: len(numbers) + i for i, row in enumerate(targets)})
        return {"outer": steps, "gap": encode.derivation(covers, number, None, self.switching)}

    def _step(self, row: Row) -> _Child | Cover:
        if row in self._steps:
            return self._steps[row]
        step = self._steps[row.mirror()]
        return (
            step.mirror() if isinstance(step, Cover) else step._replace(parent=step.parent.mirror())
        )

    def _in_order(self, rows: Sequence[Row]) -> list[Row | BoundingBox]:
        """The rows and all that they rest on, in order. Chains are too long for recursion."""
        order: list[Row | BoundingBox] = []
        seen: set[Row | BoundingBox] = set(self.roots)
        stack: list[tuple[Row | BoundingBox, bool]] = [(row, False) for row in reversed(rows)]
        while stack:
            item, ready = stack.pop()
            if ready:
                order.append(item)
            elif item not in seen:
                seen.add(item)
                stack += [(item, True), *((need, False) for need in self._needs(item))]
        return order

    def _needs(self, item: Row | BoundingBox) -> Sequence[Row | BoundingBox]:
        if isinstance(item, BoundingBox):
            return _premises(item)
        step = self._step(item)
        return [step.parent] if isinstance(step, _Child) else [*step.premises, *_boxes([step])]


def _boxes(covers: Iterable[Cover]) -> list[BoundingBox]:
    return list(dict.fromkeys(cover.box for cover in covers if cover.box and cover.short))


def _premises(box: BoundingBox) -> list[Row]:
    return [row for cover in box.covers for row in cover.premises]
