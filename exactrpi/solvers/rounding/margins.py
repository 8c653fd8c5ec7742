"""Proposals for a rounded set near M: its rows with a margin for rounding, and then rounded."""

from collections.abc import Iterator, Mapping, Sequence
from operator import mul

import gmpy2
from gmpy2 import mpfr, mpq

from ...core.rational import Ratio, Vector
from ...geometry.number_formats import Enlarged, Format, margins, rounded_row
from ...geometry.overhang import Shape
from ...lp.effort import Effort
from ...lp.rows import Row
from ...problem.dynamics import Dynamics
from ..maximal.facets import facet_rows
from ..maximal.result import Result
from ..maximal.tree_search import Search

Lines = dict[int, list[Vector]]  # The lines [a, b] of each node whose set is not empty.
_SHORT_BITS = 4096  # A longer row has no exact form in any of the formats.
_SLIGHT = 1e-6


def proposals(
    result: Result, shapes: Mapping[int, Shape], form: Format, effort: Effort
) -> Iterator[Lines]:
    """Rounded sets with ever wider margins, and M's own rounding first if it loses nothing."""
    frames = (shape.region.table.frame.exponents for shape in shapes.values())
    units = [mpq(2) ** max(exponents) for exponents in zip(*frames, strict=True)]
    M = [row for shape in shapes.values() for row in shape.rows]

    def rounding(rows: Sequence[Row], inward: Mapping[Row, Ratio] | None = None) -> Lines:
        return rounded_lines(rows, list(shapes), units, form, inward or {})

    short = all(row.bits() < _SHORT_BITS for row in M)
    if lossless := short and _keys(rounding(M)) == {(row.node, row.key()) for row in M}:
        yield rounding(M)
    # Unless M has ties, its own tree also serves a problem that has changed this little.
    for margin in margins(form) if form.error < _SLIGHT else ():
        radii = [mpq(margin) * unit for unit in units]
        yield rounding(M, _inherited_margins(M, result.checked.dynamics, radii, effort))
        if margin >= 8 * form.error:
            break
    for margin in margins(form):
        search = _solved_again(result, [mpq(margin) * unit for unit in units], effort)
        if search.status != "determined" or search.empty.keys() & shapes.keys():
            break
        yield rounding(facet_rows(search))
    if not lossless:
        yield rounding(M)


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


def _solved_again(result: Result, radii: Sequence[Ratio], effort: Effort) -> Search:
    """The search with W a little larger and X a little smaller."""
    graph, plain = result.problem.graph, result.checked.dynamics
    supports = {W: Enlarged(W, effort, radii) for W in {mode.W for mode in graph.modes}}
    moves = plain.moves if result.problem.switching else None
    dynamics = Dynamics(graph.matrices, [supports[mode.W] for mode in graph.modes], moves)
    margin = supports[graph.modes[0].W].margin
    search = Search(
        dynamics, [row.moved(-margin(row.a)) for row in dynamics.roots(graph.X)], effort
    )
    search.run(3 * result.steps + 50, 20 * len(result.tree.named) + 1000)
    effort.poll()
    return search
