"""What a result offers a running controller: a reference governor, or a safety filter.

Both make a *choice* for a state x: a reference, an input, or an input with its plan.
"""

from fractions import Fraction
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.errors import InputError
from ..core.rational import Matrix, Vector
from ..geometry.number_formats import Precision
from ..lp.effort import Effort
from .document import Certified

if TYPE_CHECKING:
    from ..solvers.runtime.choosing import Chooser

Operation = Literal["govern", "filter", "confirm"]


class Acceptance(NamedTuple):
    """The test of a vector (x, choice) in floats. docs/assurance/c-header.md derives it.

    Attributes
    ----------
    states
        The number of entries in x.
    lower, upper
        Bounds on each entry, which the type holds exactly.
    rows
        Lines [a, b] for a·(x, choice) <= b, with a margin for the round-off in that sum.
    fallback
        For each entry of the choice, a line that gives it from (1, x, the last choice).
    limit
        The bound on an entry that the set does not bound. None if there is no such entry.
    """

    operation: Operation
    states: int
    lower: Vector
    upper: Vector
    rows: Matrix
    fallback: Matrix | None
    limit: Fraction | None


def reference_size(result: Certified) -> int:
    """The number of entries in a reference that never changes. They end the state."""
    at = _layout(result)
    return 0 if at is None else at.reference.stop - at.reference.start


def uncontrolled_states(result: Certified) -> range:
    """The reference that never changes, or the measured disturbances. Neither can contract."""
    at = _layout(result)
    return range(0) if at is None else range(at.reference.start, at.measured.stop)


def has_sensor(result: Certified) -> bool:
    """Whether the controller gets measurements or estimates, and not the true state."""
    return _has_key(result, {"sensor", "observer"})


def _has_key(result: Certified, keys: set[str]) -> bool:
    noted = result.problem.design or result.checked.notes.get("design")
    return isinstance(noted, dict) and bool(noted.keys() & keys)


def _layout(result: Certified) -> Any:
    # Rebuilding a design takes time, and most have neither key.
    if not _has_key(result, {"reference", "measured"}):
        return None
    if not (result.designed and result.designed.reduction):
        return None
    from ..design.layout import layout_of

    return layout_of(result.designed.reduction.design)


def operation_of(result: Certified) -> Operation | None:
    """The function that a C header of this result's safe set has, if there is room for it."""
    kind = result.checked.claim["kind"]
    if kind not in ("mrpi", "set", "rounded", "bracket", "plans") or not result.set_passes:
        return None
    if result.problem.m:
        return "filter" if result.problem.m == 1 and kind != "plans" else "confirm"
    return "govern" if reference_size(result) else None


def proven_acceptance(result: Certified, precision: Precision, effort: Effort) -> Acceptance:
    """A test that passes only safe choices, and always leaves one. Raises NotDecided."""
    found: Acceptance = _solver("room").with_room(result, precision, effort)
    return found


def _solver(name: str) -> Any:
    """The solvers import the results, so a result can only load them once it is called."""
    return import_module(f"..solvers.runtime.{name}", __package__)


class Operable(Certified):
    """A result whose safe set can choose a reference or an input."""

    @cached_property
    def _chooser(self) -> "Chooser":
        chooser: Chooser = _solver("choosing").Chooser(self)
        return chooser

    def govern(self, x: Any, wanted: Any, reference: Any) -> NDArray[np.float64]:
        """Move a reference towards the wanted one, as far as is safe.

        The design's reference must have ``changes = "never"``. The first call finds a slightly
        smaller set with room for round-off, so that a simulation in floats does not get stuck.

        Parameters
        ----------
        x : array_like
            The loop's true state without the reference, and not a noisy measurement or an
            estimate of it. Floats count as the values of their bits.
        wanted : array_like
            It may be infinite. An entry that is NaN keeps its reference.
        reference : array_like
            The reference of the last step.

        Returns
        -------
        ndarray
            A reference with which x lies in the safe set. That is confirmed exactly.

        Raises
        ------
        NotProven
            If no safe reference is found between the two, or the set is not proven safe.

        References
        ----------
        docs/guides/deploying.md.

        Examples
        --------
        >>> tank = closed_loop(
        ...     A=[[1]], B=[[1]], K=[[0.5]], feedback="u = -K x",
        ...     U={"lower": [-1], "upper": [1]},
        ...     reference={"lower": [-5], "upper": [5], "changes": "never"},
        ... )
        >>> certify(tank).govern([0.0], [4.0], [0.0]).round(6)
        array([2.])
        """
        if not reference_size(self):
            raise InputError('govern: needs a design whose reference has changes = "never"')
        return self._chooser.govern(x, wanted, reference)

    def filter(self, x: Any, wanted: Any) -> NDArray[np.float64]:
        """The safe input that is nearest to the wanted one.

        The first call finds a slightly smaller set with room for round-off, so that a simulation
        in floats does not get stuck. Nearest is meant within that set, in the Euclidean norm.

        Parameters
        ----------
        x : array_like
            The state. Floats count as the values of their bits.
        wanted : array_like
            It may be infinite. An entry that is NaN counts as 0.

        Returns
        -------
        ndarray
            An allowed input with which every next state lies in the safe set. That is confirmed
            exactly.

        Raises
        ------
        NotProven
            If no safe input is found for x, or the set is not proven safe.

        References
        ----------
        docs/guides/deploying.md.

        Examples
        --------
        >>> plant = Problem([[2]], {"lower": [-1], "upper": [1]}, B=[[1]])
        >>> control_invariant(plant).filter([0.25], [3.0]).round(6)
        array([0.5])
        """
        if not self.problem.m:
            raise InputError("filter: needs a problem with free inputs, which has B and no gain K")
        return self._chooser.filter(x, wanted)
