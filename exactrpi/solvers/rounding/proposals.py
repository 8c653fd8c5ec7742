"""Proposals for a rounded set near M: its rows with a margin for rounding, and then rounded."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from operator import mul
from typing import TypeVar

import gmpy2
from gmpy2 import mpfr, mpq

from ...core import rational
from ...core.rational import Ratio, Vector
from ...geometry.number_formats import Enlarged, Format, margins, rounded_row
from ...geometry.overhang import Shape
from ...lp.effort import Effort
from ...lp.rows import Row
from ...problem.dynamics import Dynamics
from ..maximal.facets import facet_rows
from ..maximal.result import Result
from ..maximal.tree_search import TreeSearch

Lines = dict[int, list[Vector]]  # The lines [a, b] of each node whose set is not empty.
Radii = Sequence[Ratio]
T = TypeVar("T")
_SHORT_BITS = 4096  # A longer row has no exact form in any of the formats.
_SLIGHT = 1e-6  # Below this error a margin seldom changes which rows are facets.


def widening(
    plain: T,
    lossless: bool,
    form: Format,
    units: Sequence[Ratio],
    solve: Callable[[Radii], T | None],
) -> Iterator[T]:
    """Rounded sets with ever wider margins, until `solve` finds none within one.

    The `plain` rounding, without a margin, comes first if it loses nothing, and otherwise last.
    """
    if lossless:
        yield plain
    for margin in margins(form):
        if (found := solve([mpq(margin) * unit for unit in units])) is None:
            break
        yield found
    if not lossless:
        yield plain


def enlarged_search(
    dynamics: Dynamics, roots: Sequence[Row], radii: Radii, effort: Effort, least_index: bool = True
) -> TreeSearch:
    """A search from these roots, with W larger and the roots tighter by a box of these radii."""
    supports = {S: Enlarged(S.W, effort, radii, S.bits) for S in dynamics.supports}
    enlarged = dynamics.with_supports([supports[S] for S in dynamics.supports])
    tighter = [row.moved(-rational.box_support(row.a, radii)) for row in roots]
    return TreeSearch(enlarged, tighter, effort, least_index=least_index)


def proposals(
    result: Result, shapes: Mapping[int, Shape], form: Format, effort: Effort
) -> Iterator[Lines]:
    """Roundings of M, for `widening` margins."""
    frames = (shape.region.frame.exponents for shape in shapes.values())
    units = [mpq(2) ** max(exponents) for exponents in zip(*frames, strict=True)]
    M, dynamics = [row for shape in shapes.values() for row in shape.rows], result.checked.dynamics

    def rounding(rows: Sequence[Row], inward: Mapping[Row, Ratio] | None = None) -> Lines:
        return rounded_lines(rows, list(shapes), units, form, inward or {})

    def solved_again(radii: Radii) -> Lines | None:
        search = enlarged_search(dynamics, dynamics.roots(result.problem.graph.X), radii, effort)
        search.run(3 * result.steps + 50, 20 * len(result.tree.named) + 1000)
        effort.poll()
        lost = search.status != "determined" or search.empty.keys() & shapes.keys()
        return None if lost else rounding(facet_rows(search))

    short = all(row.bits() < _SHORT_BITS for row in M)
    lossless = short and _keys(rounding(M)) == {(row.node, row.key()) for row in M}
    # Unless M has ties, its own tree also serves a problem that has changed this little.
    for margin in margins(form) if form.error < _SLIGHT and not lossless else ():
        radii = [mpq(margin) * unit for unit in units]
        yield rounding(M, _inherited_margins(M, dynamics, radii, effort))
        if margin >= 8 * form.error:
            break
    yield from widening(rounding(M), lossless, form, units, solved_again)


def rounded_lines(
    rows: Sequence[Row],
    nodes: Sequence[int],
    units: Sequence[Ratio],
    form: Format,
    inward: Mapping[Row, Ratio],
) -> Lines:
    """The distinct rounded rows at each of these nodes."""
    lines: dict[int, dict[tuple[tuple[int, int], ...], Vector]] = {node: {} for node in nodes}
    for row in rows:
        if row.node in lines and any(row.leading()[0][:-2]):
            line = rounded_row(row, units, form, inward.get(row, 0))
            # Fractions are slow to hash.
            lines[row.node].setdefault(tuple(v.as_integer_ratio() for v in line), line)
    return {node: list(distinct.values()) for node, distinct in lines.items()}


def _keys(lines: Lines) -> set[tuple[int, tuple[int, ...]]]:
    return {(node, Row.of(a, b).key()) for node, part in lines.items() for *a, b in part}


def _inherited_margins(
    rows: Sequence[Row], dynamics: Dynamics, radii: Sequence[Ratio], effort: Effort
) -> dict[Row, Ratio]:
    """What a smaller X and a larger W take off each offset, once the largest coefficient is 1.

    A root loses its own margin, and a child what its parent has lost and the parent's margin.
    """
    lost: dict[Row, mpfr] = {}  # In the scale of the row's leading bits.
    with gmpy2.context(precision=128):
        for row in rows:
            line = [row]
            while line[-1] not in lost and line[-1].parent:
                line.append(line[-1].parent)
            for heir in reversed(line):
                effort.poll()
                if heir not in lost:
                    lost[heir] = _lost(heir, lost, dynamics, radii)
        return {row: mpq(lost[row] / (max(map(abs, _normal(row))) or 1)) for row in rows}


def _lost(row: Row, lost: Mapping[Row, mpfr], dynamics: Dynamics, radii: Sequence[Ratio]) -> mpfr:
    a = _normal(row)
    if row.parent is None or not any(a):
        return mpfr(sum(map(mul, map(abs, a), radii)))
    before = _normal(row.parent)
    k = max(range(len(a)), key=lambda k: abs(a[k]) * radii[k])
    image = sum(map(mul, before, dynamics.columns[row.matrix][k])) / dynamics.denominator
    return (lost[row.parent] + sum(map(mul, map(abs, before), radii))) * a[k] / (image or a[k])


def _normal(row: Row) -> list[mpfr]:
    return [*map(mpfr, row.leading()[0][:-2])]
