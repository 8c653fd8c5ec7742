"""What `rounded_set` returns."""

from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...certificate.bracket import node_polyhedra
from ...certificate.document import Certified, Checked, Measured
from ...certificate.held_set import HeldSet, numbered, only_node
from ...core.errors import NotDecided
from ...geometry.number_formats import Numbers, nearest, nearest_floats, number_type
from ...geometry.polyhedron import Polyhedron
from ...problem.problem import Problem


class RoundedSet(Certified):
    """A set that is proven nonempty, admissible and invariant, as decimals and in binary.

    Attributes
    ----------
    loss : float or None
        Measured: how far M sticks out of it, as a share of M's width across the row concerned.
        None if M is not known.
    """

    loss: Measured

    def __init__(
        self, checked: Checked, problem: Problem | None = None, loss: float | None = None
    ) -> None:
        super().__init__(checked, problem)
        vars(self)["loss"] = loss

    @cached_property
    def node_sets(self) -> tuple[Polyhedron, ...]:
        """For each node the set, with its decimals as exact Fractions."""
        return node_polyhedra(self.problem, self.checked.claim["set"])

    @property
    def set(self) -> Polyhedron:
        """The set, with its decimals as exact Fractions."""
        return only_node(self.node_sets, "set")

    @property
    def numbers(self) -> Numbers:
        """The shortest binary type in which the set is proven: "single", "double" or "exact"."""
        binary = self.checked.claim["binary"]
        return "exact" if 53 not in binary else "single" if 24 in binary else "double"

    def to_arrays(self) -> tuple[NDArray[np.floating[Any]], NDArray[np.floating[Any]]]:
        """H and h as floats. These very values are proven admissible and invariant.

        They are singles if the certificate covers those, and else doubles. Raises NotDecided if
        it covers neither, and the numbers as written are not doubles already.
        """
        binary = self.checked.claim["binary"]
        lines = [(*a, b) for a, b in zip(self.H, self.h, strict=True)]
        table = nearest_floats(lines, "single" if 24 in binary else "double")
        if not binary and number_type([self.set]) == "exact":
            raise NotDecided(
                "the certificate proves the set only as written, not with its numbers rounded to "
                "floats; use H and h, which are exact"
            )
        table = table.reshape(-1, self.problem.n + 1)
        return table[:, :-1], table[:, -1]

    def claimed_sets(self) -> tuple[HeldSet, ...]:
        return tuple(numbered(self._held(v), self.problem, v) for v in range(len(self.node_sets)))

    def _held(self, node: int) -> HeldSet:
        S = self.node_sets[node]
        held = HeldSet("S", "The rounded set", S, "safe", numbers=self.numbers)
        points = [part["nonempty"] for part in self.checked.proof["readings"] if part]
        if self.problem.switching and any(point[node] is None for point in points):
            warning = "No state is proven safe at this node."
            return held._replace(role="unsafe", warning=warning, empty=S.is_empty())
        if self.numbers == "exact":
            warning = "This set is proven for its exact numbers, NOT for the nearest doubles."
            return held._replace(warning=warning)
        numbers = (v for line in (*S.H, S.h) for v in line)
        if self.numbers == "single" and any(map(_rounds_twice, numbers)):
            warning = (
                "Round these decimals to single precision directly. By way of a double they "
                "become other numbers, which are NOT proven."
            )
            return held._replace(warning=warning)
        return held


def _rounds_twice(value: Fraction) -> bool:
    return nearest(nearest(value, 53), 24) != nearest(value, 24)
