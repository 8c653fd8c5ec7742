"""A `bracket` claim: a safe set S, and a gap g with S ⊆ M ⊆ c + (1 + g)(S − c) (obligation 20)."""

import re
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from gmpy2 import mpq

from ..core import rational
from ..core.rational import Vector, texts
from ..geometry.given_set import polyhedron_from
from ..geometry.number_formats import Numbers, number_type
from ..geometry.polyhedron import Polyhedron
from ..lp.rows import Point, Row
from ..problem.dynamics import Dynamics
from ..problem.problem import Problem
from .checked import respelt
from .claims import Claim, SetForm
from .document import Certified
from .held_set import HeldSet, by_node, numbered, only_node

_SHORT_WHOLE = re.compile(r"-?[0-9]{1,15}")


def stretched(rows: Sequence[Row], center: Vector, gap: Fraction) -> list[Row]:
    """The rows of c + (1 + gap)(S − c), scaled as the checker scales them."""
    point = Point.of(center)
    return [row.moved(mpq(gap) * (row.low - point.value(row.a))) for row in rows]


def bracket_claim(
    sets: Sequence[Sequence[Row] | None],
    centers: Sequence[Vector | None],
    gap: Fraction | None,
    switching: bool = False,
    facets: int | None = None,
) -> Claim:
    """The claim for a safe set, given its rows and its center at each node, or None if empty."""
    forms = [None if rows is None else set_form(rows) for rows in sets]
    points = [None if center is None else texts(center) for center in centers]
    return {
        "kind": "bracket",
        "status": "determined" if gap == 0 else "bracketed",
        "gap": None if gap is None else texts(gap),
        "facets": facets,
        "center": points if switching else points[0],
        "set": {"nodes": forms} if switching else forms[0],
    }


def bracket_rows(
    problem: Problem, claim: Claim, dynamics: Dynamics
) -> tuple[list[Row] | None, list[Row]]:
    """The rows of a claim's safe set if it has one, and those that it shows M to satisfy."""
    rows = dynamics.roots(node_polyhedra(problem, claim["set"]))
    if claim["status"] in ("empty", "undetermined"):
        return None, rows
    if claim["gap"] is None:
        return rows, dynamics.roots(problem.graph.X)
    gap, outer = rational.number(claim["gap"], "gap"), []
    for node, center in enumerate(by_node(problem, claim["center"])):
        own = [row for row in rows if row.node == node]
        outer += own if center is None else stretched(own, rational.vector(center, "center"), gap)
    return rows, outer


def bound_claim(form: SetForm) -> Claim:
    """The claim that this set is an outer bound on the maximal set."""
    unknown: Claim = {"kind": "bracket", "gap": None, "facets": None, "center": None}
    return {**unknown, "status": "undetermined", "set": form}


def set_form(rows: Sequence[Row]) -> SetForm:
    """Rational rows as {"H", "h"}, in the numbers that they were made from."""
    lines = [[_text(mpq(v) / (row.base * row.unit)) for v in (*row.a, row.low)] for row in rows]
    return {"H": [line[:-1] for line in lines], "h": [line[-1] for line in lines]}


def _text(value: Any) -> str:
    """Most numbers of a safe set are whole, and those are quick to write."""
    return str(value.numerator.digits()) if value.denominator == 1 else rational.text(value)


class WithGap(Certified):
    """A set S inside a maximal set, which S holds once it is stretched about a center c."""

    _gap_missed = False

    @property
    def exit_status(self) -> int:
        """As the checker's, but 3 if the set does not meet the gap that was asked for."""
        return 3 if self._gap_missed and self.initial is not False else super().exit_status

    @cached_property
    def gap(self) -> Fraction | None:
        """A proven g such that c + (1 + g)(S − c) holds the maximal set, or else None."""
        text = self.checked.claim["gap"]
        return None if text is None else rational.number(respelt(text), "gap")

    @property
    def facets(self) -> int | None:
        """The number of rows if none of them is redundant, or None if that is not proven."""
        facets: int | None = self.checked.claim["facets"]
        return facets


class WithListedSet(Certified):
    """A result whose claim lists the rows of its set, with decimals as exact Fractions."""

    @cached_property
    def node_sets(self) -> tuple[Polyhedron, ...]:
        """For each node, the set. If a status is "undetermined", it is only an outer bound."""
        return node_polyhedra(self.problem, self.checked.claim["set"])

    @property
    def set(self) -> Polyhedron:
        return only_node(self.node_sets, "set")


class Bracket(WithGap, WithListedSet):
    """A set S that is proven safe, and how much larger the maximal set M can be at most.

    With switching there is a set and a center for each node, and one gap for all.
    """

    _may_round_arrays = False

    @property
    def status(self) -> str:
        """One of "determined" (S is M), "bracketed", "empty" (M is) and "undetermined"."""
        return str(self.checked.claim["status"])

    @cached_property
    def node_centers(self) -> tuple[Vector | None, ...]:
        """For each node, the point c of S, or None where S has none."""
        given = self.checked.claim["center"]
        return tuple(
            None if point is None else rational.vector(respelt(point), "center")
            for point in by_node(self.problem, given)
        )

    @property
    def center(self) -> Vector | None:
        """The point c about which S is stretched."""
        return only_node(self.node_centers, "center")

    @cached_property
    def rows(self) -> int:
        """The number of inequalities, over all nodes at which the set is not empty."""
        return len(self._offsets) or super().rows

    @property
    def _offsets(self) -> list[str]:
        """Those of a single safe set that is given by rows. To read all its numbers takes long."""
        is_single = self.status == "bracketed" and not self.problem.switching
        return list(self.checked.claim["set"].get("h", ())) if is_single else []

    def _largest_on_sets(self) -> Iterator[tuple[int, Callable[[Any], Any]]]:
        """Short whole numbers, as `approximate` writes them, are doubles as they stand."""
        from ..design.breach import largest_on_rows

        h = None if self.problem.m else self._offsets  # With inputs, the pairs (x, u) are needed.
        H = self.checked.claim["set"]["H"] if h else []
        if h and all(_SHORT_WHOLE.fullmatch(str(v)) for line in (h, *H) for v in line):
            yield 0, largest_on_rows(np.array(H, float), np.array(h, float))
        else:
            yield from super()._largest_on_sets()

    @property
    def flatness(self) -> list[str]:
        """A sentence if the set is flat. It is not if the origin lies strictly within each row."""
        if (offsets := self._offsets) and min(rational.vector(respelt(offsets), "h")) > 0:
            return []
        return super().flatness

    @cached_property
    def numbers(self) -> Numbers:
        """The shortest type that holds every number of S exactly: "single", "double" or "exact"."""
        return number_type(self.node_sets)

    def claimed_sets(self) -> tuple[HeldSet, ...]:
        nodes = range(len(self.node_sets))
        return (*filter(None, map(self._stretched, nodes)), *map(self._held, nodes))

    def _held(self, node: int) -> HeldSet:
        M, S = self.maximal_name, self.node_sets[node]
        if self.status == "undetermined":
            label = f"An outer bound on {M}, NOT proven invariant"
            warning = f"This is an OUTER BOUND on {M}. It is not proven invariant."
            held = HeldSet("outer", label, S, "bound", warning)
        elif self.status == "empty":
            warning = f"{M} is EMPTY: the one row says 0 <= -1."
            held = HeldSet(M, M, S, "unsafe", warning, empty=True)
        elif not self._is_nonempty(node):
            warning = "No state is proven safe at this node."
            held = HeldSet("S", "S", S, "unsafe", warning, empty=self.node_sets[node].is_empty())
        elif self.status == "determined":
            held = HeldSet(M, M, S, "maximal", numbers=self.numbers)
        else:
            held = HeldSet("S", "S, the safe set", S, "safe", numbers=self.numbers)
        return numbered(held, self.problem, node)

    def _is_nonempty(self, node: int) -> bool:
        return by_node(self.problem, self.checked.proof["nonempty"])[node] is not None

    def _stretched(self, node: int) -> HeldSet | None:
        center, M = self.node_centers[node], self.maximal_name
        if not self.gap or center is None:
            return None
        rows = stretched(self.node_sets[node].integer_rows, center, self.gap)
        outer = Polyhedron.from_integer_rows(rows, self.problem.n)
        label = f"S stretched by {percent(self.gap)}: it contains {M}"
        warning = f"This is an OUTER BOUND on {M}. It is not proven invariant, or inside X."
        return numbered(
            HeldSet("outer", label, outer, "bound", warning, primary=False), self.problem, node
        )

    @property
    def maximal_name(self) -> str:
        """The maximal set is called M, or C where there are inputs."""
        return "C" if self.problem.m else "M"


def node_polyhedra(problem: Problem, form: Any) -> tuple[Polyhedron, ...]:
    """The set of a checked claim at each node."""
    parts = by_node(problem, form["nodes"] if form and problem.switching else form)
    nothing = {"H": [[0] * problem.n], "h": [-1]}
    return tuple(polyhedron_from(respelt(part or nothing), problem.n) for part in parts)


def percent(gap: Fraction) -> str:
    """A gap for people to read. It is rounded up, so it is still a bound."""
    return f"{rational.brief(100 * gap, 3, 1)}%"


def gap_in_words(gap: Fraction | None, maximal: str = "M", enclosed: bool = False) -> str:
    states = "every safe state" + " of the enclosure" * enclosed
    if gap is None:
        return f"{maximal} may be larger by any amount."
    if gap == 0:
        return f"It holds {states}."
    return f"Stretched by {percent(gap)} about its center, it would hold {states}."
