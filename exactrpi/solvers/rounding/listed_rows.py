"""Proposals for rounding an invariant set of a closed loop, of which only the rows are known."""

import sys
from collections.abc import Callable, Container, Iterator, Sequence

from gmpy2 import mpq

from ...core import rational
from ...core.rational import Ratio, Vector
from ...geometry.covering import Multiples
from ...geometry.number_formats import Format, nearest, rounded_row
from ...lp.effort import Effort
from ...lp.region import Region
from ...lp.rows import Row
from ...problem.problem import Problem, dynamics_of
from ..maximal.facets import facet_rows
from ..maximal.tree_search import DEFAULT_MAX_STEPS
from .proposals import Lines, Radii, enlarged_search, rounded_lines, widening

_MARGIN = 2  # In errors of one rounding: for a row's coefficients, and for its offset.


def roundings(
    rows: Sequence[Row],
    children: Sequence[Row],
    loop: Callable[[], Problem],
    form: Format,
    effort: Effort,
) -> Iterator[Lines]:
    """The same rows with margins, and then the loop solved again within them for a larger W.

    Each row has equally many `children`, whose `normal` is the image of its own. `loop` builds
    the closed loop, with the set as its constraints.
    """
    units = Region.enclosed(rows, len(rows[0].a), effort).frame.units
    yield {0: _with_margins(rows, children, units, form)}
    problem = loop()
    dynamics = dynamics_of(problem, effort)

    def solved_again(radii: Radii) -> Lines | None:
        search = enlarged_search(dynamics, dynamics.roots(problem.graph.X), radii, effort, False)
        search.run(DEFAULT_MAX_STEPS, 20 * len(children) + 1000)
        effort.poll()
        if search.status != "determined":
            return None
        return rounded_lines(facet_rows(search), [0], units, form, {})

    yield from widening(rounded_lines(rows, [0], units, form, {}), False, form, units, solved_again)


def _with_margins(
    rows: Sequence[Row], children: Sequence[Row], units: Radii, form: Format
) -> list[Vector]:
    """A row that the format holds exactly, and that inherits no loss, stays as it is."""
    whole = {row: line for row in rows if (line := _exactly(row, form))}
    radii = [_MARGIN * mpq(form.error) * unit for unit in units]
    lost = inherited_losses(rows, children, radii, whole, Multiples(rows).of)
    lines = (
        rounded_row(row, units, form, mpq(lost[row])) if row in lost else whole[row] for row in rows
    )
    return [*dict.fromkeys(lines)]


def inherited_losses(
    rows: Sequence[Row],
    children: Sequence[Row],
    radii: Radii,
    spared: Container[Row],
    listed_as: Callable[[Row], Row | None],
) -> dict[Row, float]:
    """Each row loses its margin unless it is spared, and what its parents among the rows lost.

    `listed_as` finds a child among the rows. It takes no LP. Losses are in the scale in which a
    row's largest coefficient is 1.
    """
    margin = {
        row: rational.to_float(rational.box_support(row.a, radii) / (max(map(abs, row.a)) or 1))
        for row in rows
    }
    heirs = {row: list[tuple[Row, float]]() for row in rows}
    for i, child in enumerate(children):
        if any(child.a) and (heir := listed_as(child)):
            row = rows[i * len(rows) // len(children)]
            heirs[row].append((heir, rational.to_float(_size(row) / _size(child))))
    lost = {row: margin[row] for row in rows if row not in spared}
    changed = dict.fromkeys(lost)
    for _ in rows:  # A chain without a cycle is no longer, and a cycle has no margin anyway.
        before, changed = changed, {}
        for row in before:
            for heir, factor in heirs[row]:
                if (due := factor * (lost[row] + margin[row]) + margin[heir]) > lost.get(heir, 0):
                    lost[heir], changed[heir] = min(due, sys.float_info.max), None
    return lost


def _size(row: Row) -> Ratio:
    """The largest coefficient, as the row is written."""
    return mpq(max(map(abs, row.a))) / (row.base * row.unit)


def _exactly(row: Row, form: Format) -> Vector | None:
    """The row as it is written, or else in coprime integers, if no reading changes that."""
    for line in ((*row.normal(), row.offset()), tuple(map(rational.fraction, row.key()[:-1]))):
        in_binary = (nearest(v, bits) == v for v in line for bits in form.binary)
        if all(in_binary) and all(form.decimal(v) == v for v in line):
            return line
    return None
