"""The rows of a deep M have many thousands of digits. Most questions need only the first few."""

from collections.abc import Iterable

from ..core.rational import Integer
from ..lp.rows import HEAD_BITS, Row

_LONG_BITS, _MARK_BITS = 8192, 80


def shortened(row: Row) -> Row:
    """The row or, if it is long, about a multiple of it. That serves estimates only."""
    if row.bits() <= _LONG_BITS:
        return row
    numbers, _ = row.leading()
    shift = max(0, min(v.bit_length() for v in numbers if v) - HEAD_BITS)
    *a, low, high = (v >> shift for v in numbers)
    return Row(a, low, high, node=row.node)


def _mark(row: Row) -> tuple[Integer, ...]:
    """Leading digits, which the positive multiples of a row share."""
    numbers, _ = row.leading()
    largest = max(map(abs, numbers)) or 1
    return tuple((v << _MARK_BITS) // largest for v in numbers)


class Copies:
    """Finds a row's multiple among some rows, without a gcd for each of them."""

    def __init__(self, rows: Iterable[Row]) -> None:
        self._marked: dict[tuple[Integer, ...], list[Row]] = {}
        for row in rows:
            self._marked.setdefault(_mark(row), []).append(row)

    def of(self, row: Row) -> Row | None:
        alike = self._marked.get(_mark(row), [])
        return next((other for other in reversed(alike) if other.key() == row.key()), None)
