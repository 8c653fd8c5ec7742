"""The states that can be steered into a target in N steps: the feasible region of an MPC."""

import warnings
from collections.abc import Callable
from functools import cached_property
from typing import Any

from ...certificate.answer import Outcome
from ...certificate.bracket import WithGap, percent, set_form, stretched
from ...certificate.checked import Checked, respelt, seal, serialise
from ...certificate.document import Certified
from ...certificate.held_set import HeldSet
from ...certificate.restating import Answers
from ...checker import MAX_DEPTH
from ...core import rational
from ...core.errors import InputError, InputWarning, NotDecided, check_callback, check_count, within
from ...core.labels import column_order
from ...core.rational import Vector, read_share
from ...geometry.given_set import polyhedron_from, read_set
from ...geometry.inward_rounding import rounded_inwards
from ...geometry.number_formats import Precision, check_precision
from ...geometry.polyhedron import Polyhedron
from ...lp.effort import Effort
from ...problem.problem import Problem
from .control_system import ControlSystem, require_inputs
from .gap import DEFAULT_GAP
from .plan_result import NO_ROWS, PlannedSet
from .safe_inputs import inputs_at, pairs_into
from .search import Progress
from .step_sets import Chains

_NOT_INVARIANT = "It is NOT proven invariant."


class Controllable(WithGap):
    """A set of states that can be steered into the target in `steps` steps.

    If `gap` is 0, it is the set K of all such states. Otherwise S ⊆ K ⊆ c + (1 + gap)(S − c).
    """

    def __init__(
        self, checked: Checked, problem: Problem | None = None, gap_missed: bool = False
    ) -> None:
        super().__init__(checked, problem)
        vars(self)["_gap_missed"] = gap_missed

    @property
    def outcome(self) -> Outcome:
        """A pass says that the states can be steered into the target, not that they are safe."""
        if self.nonempty:
            return "PROVEN"
        return "EMPTY" if self.exactness == "exact" else "NOT DECIDED"

    @cached_property
    def _answers(self) -> Answers:
        return {"nonempty": self.nonempty or None, "empty": False}

    @property
    def nonempty(self) -> bool:
        """Whether the set has a state."""
        return bool(self.checked.claim["nonempty"])

    @property
    def steps(self) -> int:
        return int(self.checked.claim["steps"])

    @cached_property
    def center(self) -> Vector | None:
        """The point c about which the set is stretched, if the gap is above 0."""
        given = self.checked.claim["center"]
        return None if given is None else rational.vector(respelt(given), "center")

    @cached_property
    def stages(self) -> tuple[Polyhedron, ...]:
        """The target, and the sets for 1 to N steps. If K is empty they are only outer bounds."""
        claim = self.checked.claim
        forms = [claim["target"], *self.checked.proof["sets"], claim["set"]]
        return tuple(polyhedron_from(respelt(form), self.problem.n) for form in forms)

    @property
    def target(self) -> Polyhedron:
        return self.stages[0]

    @property
    def set(self) -> Polyhedron:
        return self.stages[-1]

    def steering_inputs(self, state: Any, steps: int | None = None) -> Polyhedron:
        """The allowed inputs that take this state into `stages[steps - 1]` for certain.

        `steps` is the number of steps that are left, by default all. The answer is proven
        nonempty for each state of `stages[steps]`.
        """
        check_count(steps := self.steps if steps is None else steps, "steps", 1)
        if steps > self.steps:
            raise InputError(f"steps: is {steps}, but the result is for {self.steps}")
        if not self.nonempty:
            raise InputError(f"no state can be steered into the target in {self.steps} steps")
        return inputs_at(pairs_into(self.problem, self.stages[steps - 1]), state, self.problem.n)

    def rounded(self, precision: Precision = "double") -> Polyhedron:
        """A nonempty subset of the set whose numbers are all doubles, or all singles.

        Each of its states can be steered into the target too. That it is a subset is found in
        exact arithmetic, but not confirmed by the checker. Raises NotDecided if none is found.

        Examples
        --------
        >>> U = {"H": [[0, 1], [0, -1]], "h": [1, 1]}
        >>> plant = Problem([[3]], {"lower": [-5], "upper": [5]}, B=[[1]], XU=U)
        >>> result = controllable(plant, {"lower": [-1], "upper": [1]}, 1)
        >>> 0.6666 < result.rounded("single").support([1]) <= result.set.support([1])
        True
        """
        check_precision(precision)
        if not self.nonempty:
            raise NotDecided("the set is empty, so there is nothing to round")
        inner = rounded_inwards(self.set, precision)
        if inner is None or inner.is_empty():
            raise NotDecided(
                f"no subset with numbers of {precision} precision was found. That happens with a "
                "flat set, and with numbers outside that type's range"
            )
        return inner

    def claimed_sets(self) -> tuple[HeldSet, ...]:
        warning = "This is the target as it was given. Nothing is proven of it here."
        target = HeldSet("target", "The target", self.target, "iterate", warning, primary=False)
        within_reach = f"can be steered into the target in {self.steps} steps"
        if not self.nonempty:
            warning = f"This set is EMPTY: no state {within_reach}."
            return HeldSet("K", "K", self.set, "unsafe", warning, empty=True), target
        warning = f"Each state of this set {within_reach}. {_NOT_INVARIANT}"
        name = "K" if self.gap == 0 else "S"
        held = HeldSet(
            name, f"{name}: {self.steps} steps from the target", self.set, "plain", warning
        )
        if not (self.gap and self.center):
            return held, target
        rows = stretched(self.set.integer_rows, self.center, self.gap)
        outer = HeldSet(
            "outer",
            f"S stretched by {percent(self.gap)}: it contains K",
            Polyhedron.from_integer_rows(rows, self.problem.n),
            "bound",
            f"This is an OUTER BOUND on the states that {within_reach}. {_NOT_INVARIANT}",
            primary=False,
        )
        return outer, held, target


def controllable(
    problem: Problem,
    target: Any,
    steps: int,
    *,
    gap: Any = DEFAULT_GAP,
    binary: bool = False,
    time_limit: float | None = None,
    progress: Progress | None = None,
    stop: Callable[[], bool] | None = None,
) -> Controllable:
    """Compute the states that can be steered robustly into a target, with a checked proof.

    K_0 is the target. K_(k+1) has the states of X with one allowed input that takes all their
    successors into K_k. Each input may depend on the state that has been reached.

    Parameters
    ----------
    problem : Problem
        It has B and no gain.
    target : Polyhedron, dict, object with .A and .b, or certified result
        A result gives the set that it has proven, such as the terminal set from `certify`.
    steps : int
        The horizon N. The set is K_N.
    gap : number
        The gap to meet where K_N cannot be written exactly: with a round W, and where several
        vertex matrices make its numbers too long.
    binary : bool
        Read the target's floats as the exact values of their bits.
    time_limit, progress, stop
        As for `control_invariant`. At the limit NotDecided is raised.

    Returns
    -------
    Controllable

    Raises
    ------
    InputError, NotDecided
        For a problem without free inputs, and if nothing is proven in time.

    References
    ----------
    docs/certificate.md, obligation 25.

    Examples
    --------
    >>> U = {"H": [[0, 1], [0, -1]], "h": [1, 1]}
    >>> plant = Problem([[1]], {"lower": [-5], "upper": [5]}, B=[[1]], XU=U)
    >>> controllable(plant, {"lower": [0], "upper": [1]}, 3).set.vertices()
    ((Fraction(-3, 1),), (Fraction(4, 1),))
    """
    require_inputs(problem, "controllable")
    check_callback(progress, "progress")
    check_count(steps, "steps", 1)
    if steps > MAX_DEPTH:
        raise InputError(f"steps: is {steps}, and the limit is {MAX_DEPTH}")
    wanted, effort = read_share(gap, "gap"), Effort(False, time_limit, stop)
    plant, (T, remarks) = ControlSystem(problem, effort), _read_target(target, problem, binary)
    rows = plant.dynamics.rows(T.H, T.h)
    with effort.before_the_checker():
        claim, proof, reached, reason = Chains(plant, rows, int(steps), progress).solve(wanted)
    if reason and claim["nonempty"]:
        remarks.append(f"The set is not exact, because {reason}.")
    claim["target"] = set_form(rows)
    data = serialise(problem, claim, proof, plant.dynamics.support, {"measured": remarks})
    missed = claim["nonempty"] and (reached is None or reached > wanted)
    return Controllable(seal(data), problem, missed)


def _read_target(target: Any, problem: Problem, binary: bool) -> tuple[Polyhedron, list[str]]:
    """The target, and remarks on where it came from."""
    n = problem.n
    if not isinstance(target, Certified):
        return polyhedron_from(read_set(target, n, binary, "target"), n), []
    with within("target"):
        held, theirs = _proven_set(target, n), target.problem
        order = column_order(theirs.states, theirs.units, problem.states, problem.units)
    source = f"the problem with the SHA-256 {target.checked.verdict.problem_sha256}"
    remarks = [f"The target is the set {held.name} of a checked certificate, about {source}."]
    if not isinstance(held.set, Polyhedron):
        remarks.append(
            "Its offsets are irrational, so a rational set just inside it is the target."
        )
        warnings.warn(f"target: {remarks[-1]}", InputWarning, stacklevel=3)
    if order != sorted(order):
        remarks.append("Its states were put in the order of the problem's, by their names.")
    S = held.set.inner
    return Polyhedron([[a[k] for k in order] for a in S.H], S.h, dimension=n), remarks


def _proven_set(result: Certified, n: int) -> HeldSet:
    if isinstance(result, PlannedSet):
        raise InputError(f"{NO_ROWS}, so it cannot be a target")
    found = [held for held in result.sets if held.primary]
    if result.problem.n != n:
        raise InputError(f"is about {result.problem.n} states, but the problem has {n}")
    if len(found) != 1:
        count = "several sets" if found else "no set of its own"
        raise InputError(f"the certificate holds {count}; export one with --set, and give that")
    if not result.set_passes:
        raise InputError(
            f"the certificate's verdict is {result.set_outcome}, so its set is no proven target. "
            "To use it all the same, export it and give that file"
        )
    return found[0]
