"""What `rounded_set` returns."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...certificate.bracket import WithListedSet
from ...certificate.checked import Checked, seal, serialise
from ...certificate.claims import Claim, Proof
from ...certificate.document import Certified, Measured
from ...certificate.held_set import HeldSet, numbered
from ...certificate.runtime import Operable
from ...core.errors import NotDecided
from ...core.rational import texts
from ...geometry.number_formats import Format, Numbers, binary, nearest, nearest_floats, number_type
from ...lp.effort import Effort
from ...problem.dynamics import Dynamics
from ...problem.problem import Problem
from ..maximal.initial import RegionJudge
from .proposals import Lines


class RoundedSet(WithListedSet, Operable):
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


def proven_readings(
    written: Lines, form: Format, prove: Callable[[Lines], Proof | None]
) -> list[Proof | None] | None:
    """The proof for each reading, or None if one fails. One that changes no number needs none."""
    readings: list[Proof | None] = []
    for bits in (0, *form.binary):
        lines = {
            node: [tuple(binary(v, bits) if bits else v for v in line) for line in part]
            for node, part in written.items()
        }
        if bits and lines == written:
            readings.append(None)
        elif proof := prove(lines):
            readings.append(proof)
        else:
            return None
    return readings


def sealed(
    source: Certified,
    lines: Lines,
    form: Format,
    readings: list[Proof | None],
    dynamics: Dynamics,
    remarks: list[str],
) -> Checked:
    """The checked certificate, which keeps the source's design with its proof and notes."""
    forms = {
        node: {"H": texts([line[:-1] for line in part]), "h": texts([line[-1] for line in part])}
        for node, part in lines.items()
    }
    given = {"nodes": [*map(forms.get, range(dynamics.nodes))]} if dynamics.switching else forms[0]
    claim: Claim = {"kind": "rounded", "binary": form.binary, "set": given}
    notes = source.checked.origin() | {"measured": remarks}
    by_gain = any(part and "feedback" in part["invariant"] for part in readings)
    version = 3 if by_gain else 2 if None in readings else 1
    proof: Proof = {"readings": readings}
    RegionJudge(source.problem, Effort()).answer_rounded(claim, proof, dynamics, source.checked)
    data = serialise(
        source.problem, claim, proof, dynamics.supports, notes, version, source=source.checked
    )
    return seal(data)


def loss_note(rows: int, loss: float | None) -> str:
    loses = "" if loss is None else f", and loses {loss:.2g} of the widths of the set it came from"
    return f"Measured: the set has {rows} rows{loses}."
